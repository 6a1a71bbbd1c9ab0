"""The columns of each kind of table, and the other names that people give them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gaterl.formats import limits
from gaterl.formats.cells import key

# Words that leave a header's meaning as it is: "Arrival time (local)" is "arrival".
_FILLER = {"time", "datetime", "local", "lt", "utc", "min", "minutes", "hhmm", "hh", "mm", "of"}
_SHORT = {
    "arr": "arrival", "arrive": "arrival", "arrives": "arrival",
    "dep": "departure", "dept": "departure", "depart": "departure", "departs": "departure",
    "sched": "scheduled", "sch": "scheduled", "planned": "scheduled", "act": "actual",
    "flt": "flight", "no": "number", "nr": "number", "num": "number", "passengers": "pax",
    "blocks": "block", "maximum": "max",
}  # fmt: skip


@dataclass(frozen=True)
class TableSchema:
    """`columns` maps each column to its other names, best first, with spaces between them."""

    name: str
    required: tuple[str, ...]
    columns: Mapping[str, str] = field(default_factory=dict)
    most_rows: int = limits.CELLS
    remedy: str = "Add or rename a column, or describe the layout in a map for gaterl import table."

    def match(self, header: Sequence[str]) -> dict[str, list[int]]:
        """Where each column is in a header. Two places mean that it is in doubt."""
        places = defaultdict(list)
        for place, text in enumerate(header):
            if text:
                places[_gist(text)].append(place)
        found = {}
        for column, others in (dict.fromkeys(self.required, "") | dict(self.columns)).items():
            for name in (column, *others.split()):
                if candidates := places.get(_gist(name)):
                    exact = [place for place in candidates if key(header[place]) == key(name)]
                    found[column] = exact or candidates
                    places[_gist(name)] = [p for p in candidates if p not in found[column]]
                    break
        return found


def _gist(header: str) -> str:
    plain = re.sub("date_(and_)?time", "datetime", key(header))
    words = [_SHORT.get(word, word) for word in plain.split("_")]
    meant = [word for word in words if word not in _FILLER] or words
    return "".join(meant).removesuffix("time") or "time"


_FLIGHT = (
    "flight_id turn turn_id flight_number flight_name flight_code arrival_flight inbound_flight "
    "arrival_flight_number callsign id 航班号 航班"
)
_GATE = (
    "stand gate_id gate_name gate_number stand_id stand_name stand_number bay 登机口 停机位 机位"
)
_IN_BLOCK, _OFF_BLOCK = "in_block on_block block_in", "off_block out_block block_off"

FLIGHTS = TableSchema(
    "flights",
    ("flight", "arrival", "departure"),
    {
        "flight": _FLIGHT,
        "arrival": "scheduled_arrival arrival_scheduled sta sibt scheduled_in_block "
        f"scheduled_on_block 计划到达时间 到达时间 到达时刻 {_IN_BLOCK} eta ata aibt",
        "departure": "scheduled_departure departure_scheduled std sobt scheduled_off_block "
        f"计划出发时间 出发时间 出发时刻 {_OFF_BLOCK} etd atd aobt",
        "actual_arrival": "arrival_actual aibt actual_in_block actual_on_block ata 实际到达时间 "
        + _IN_BLOCK,
        "actual_departure": f"departure_actual aobt actual_off_block atd 实际出发时间 {_OFF_BLOCK}",
        "arrival_date": "date_arrival scheduled_arrival_date sta_date in_block_date 到达日期",
        "departure_date": "date_departure scheduled_departure_date std_date off_block_date "
        "出发日期",
        "actual_arrival_date": "ata_date",
        "actual_departure_date": "atd_date",
        "date": "flight_date scheduled_date datum 日期 day",
        "size": "size_code aircraft_size",
        "airline": "carrier airline_code",
        "handler": "ground_handler handling_agent",
        "long_haul": "",
        "pax_in": "arrival_pax arriving_pax inbound_pax pax_arrival",
        "pax_out": "departure_pax departing_pax outbound_pax pax_departure",
        "gate": _GATE,
    },
    limits.FLIGHTS,
)
GATES = TableSchema(
    "gates",
    ("gate",),
    {
        "gate": f"{_GATE} gates stands name id",
        "kind": "",
        "max_size": "max_aircraft_size size",
        "pier": "concourse",
        "blocks": "",
    },
    limits.GATES,
)
CLOSURES = TableSchema(
    "closures",
    ("gate", "start", "end"),
    {
        "gate": _GATE,
        "start": "from begin closed_from",
        "end": "to until closed_until",
        "start_date": "from_date",
        "end_date": "to_date",
        "date": "",
    },
)
TRANSFERS = TableSchema(
    "transfers",
    ("from_flight", "to_flight", "passengers"),
    {"from_flight": "from arrival_flight", "to_flight": "to departure_flight"},
)
DISTANCES = TableSchema("distances", ("terminal",), {"from": "from_to gate stand"})
PREFERENCES = TableSchema(
    "preferences", ("airline", "gate", "weight"), {"airline": "carrier", "gate": _GATE}
)
NEIGHBOURS = TableSchema(
    "neighbours",
    ("gate", "neighbour", "size"),
    {
        "gate": _GATE,
        "neighbour": "neighbor neighbour_gate neighbor_gate adjacent_gate adjacent_stand",
        "size": "min_size size_code aircraft_size",
    },
)
PLAN = TableSchema(
    "plan rows",
    ("flight", "gate"),
    {
        "flight": _FLIGHT,
        "gate": _GATE,
        "start": f"from begin {_IN_BLOCK}",
        "end": f"to until {_OFF_BLOCK}",
        "start_date": "",
        "end_date": "",
        "activity": "",
    },
    3 * limits.FLIGHTS,
    "Add or rename a column.",
)
PUBLISHED = replace(PLAN, name="published rows")
_OPTIONAL = (CLOSURES, TRANSFERS, DISTANCES, PREFERENCES, NEIGHBOURS, PUBLISHED)
# A scenario's tables, by the names of their files or sheets.
TABLES = {schema.name.split()[0]: schema for schema in (FLIGHTS, GATES, *_OPTIONAL)}
