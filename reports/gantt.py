"""Lays a plan out as a Gantt chart: groups of rows, and the bars and marks in each row."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from gaterl.core import APRON, Activity, Scenario
from gaterl.core.checker.figures import PlaceChange
from gaterl.core.checker.stays import Stay, Visit
from gaterl.core.problem import problem_data
from gaterl.reports.reasons import Reason


@dataclass
class Bar:
    """A flight's unbroken time in one place. `kind` names its colour."""

    flight: int
    start: int
    end: int
    kind: str
    wait: int = 0
    parked: tuple[int, int] | None = None  # where that is only a part of the bar
    towed_in: bool = False
    towed_out: bool = False
    changed_in: bool = False  # its arrival is not at the published place
    changed_out: bool = False
    lane: int = 0
    room: int | None = None  # minutes from its start to the next bar's, which its name may fill


class Mark(NamedTuple):
    """A time when a gate cannot be used: `buffer`, `closure`, `blocked` or `neighbour`."""

    kind: str
    start: int
    end: int
    lane: int = 0


@dataclass
class Row:
    name: str
    bars: list[Bar]
    marks: list[Mark] = field(default_factory=list)
    gate: int = APRON
    published: list[Stay] = field(default_factory=list)  # stops that were moved from here

    @property
    def lanes(self) -> int:
        return max([0, *(bar.lane for bar in self.bars), *(mark.lane for mark in self.marks)]) + 1


class RowGroup(NamedTuple):
    name: str
    rows: list[Row]
    contact: bool = False

    def hides(self, row: Row) -> bool:
        """An airport can have hundreds of remote stands on which nothing happens."""
        return not (self.contact or row.bars or row.marks)


def lay_out(
    scenario: Scenario, visits: list[Visit], off: Mapping[int, Reason], changes: list[PlaceChange]
) -> list[RowGroup]:
    """Piers of contact gates, then remote stands, then `APRON` and flights the plan leaves out."""
    gates, buffer = scenario.gates, scenario.settings.buffer
    bars, changed = defaultdict(list), {(c.stop.flight, c.activity) for c in changes}
    for visit in visits:
        for gate, bar in _bars(scenario, visit, off):
            bar.changed_in = not bar.towed_in and (bar.flight, Activity.ARRIVAL) in changed
            bar.changed_out = not bar.towed_out and (bar.flight, Activity.DEPARTURE) in changed
            bars[gate].append(bar)

    rows = [Row(name, _in_lanes(bars[gate]), gate=gate) for gate, name in enumerate(gates.names)]
    for row in rows if buffer else ():
        row.marks += [Mark("buffer", b.end, b.end + buffer, b.lane) for b in row.bars]
    problem = problem_data(scenario)
    for held, beside, least in problem.conflicts.tolist():
        large = (bar for bar in bars[held] if problem.size[bar.flight] >= least)
        kind = "neighbour" if least else "blocked"
        rows[beside].marks += [Mark(kind, bar.start, bar.end + buffer) for bar in large]
    for stop in dict.fromkeys(c.published for c in changes if c.published.gate != APRON):
        rows[stop.gate].published.append(stop)
    for closure in scenario.closures:
        row = rows[closure.gate]
        covered = [b.lane for b in row.bars if b.start < closure.end and closure.start < b.end]
        lane = max(covered, default=-1) + 1
        row.marks.append(Mark("closure", closure.start, closure.end, lane))

    groups = _by_pier(scenario, rows)
    planned = {visit[0].flight for visit in visits}
    spans = enumerate(zip(scenario.arrival.tolist(), scenario.departure.tolist(), strict=True))
    missing = [Bar(flight, *span, "missing") for flight, span in spans if flight not in planned]
    for name, loose in (("APRON", bars[APRON]), ("Not in the plan", missing)):
        if loose:
            groups.append(RowGroup(name, _row_for_each_lane(loose)))
    return groups


def _bars(scenario: Scenario, visit: Visit, off: Mapping[int, Reason]) -> Iterator[tuple[int, Bar]]:
    for gate, run in groupby(visit, key=lambda stay: stay.gate):
        stays = list(run)
        first, last = stays[0], stays[-1]
        parked = next(((s.start, s.end) for s in stays if s.activity == Activity.PARKING), None)
        if all(stay.activity == Activity.PARKING for stay in stays):
            kind, parked = "parking", None
        elif gate != APRON and scenario.gates.contact[gate]:
            kind = "contact"
        else:
            kind = off[first.flight].cause.name.lower()
        towed_in, towed_out = first is not visit[0], last is not visit[-1]
        wait = 0 if towed_in else first.wait
        yield (
            gate,
            Bar(first.flight, first.start, last.end, kind, wait, parked, towed_in, towed_out),
        )


def _in_lanes(bars: list[Bar]) -> list[Bar]:
    """Give each bar the first lane that is free, so that none hides another."""
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    last: dict[int, Bar] = {}
    bars.sort(key=lambda bar: (bar.start, bar.end))
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        bar.lane = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (bar.end, bar.lane))
        if before := last.get(bar.lane):
            before.room = bar.start - before.start
        last[bar.lane] = bar
    return bars


def _row_for_each_lane(bars: list[Bar]) -> list[Row]:
    lanes = defaultdict(list)
    for bar in _in_lanes(bars):
        lanes[bar.lane].append(bar)
        bar.lane = 0
    return [Row("", lane) for lane in lanes.values()]


def _by_pier(scenario: Scenario, rows: list[Row]) -> list[RowGroup]:
    contact, pier = scenario.gates.contact.tolist(), scenario.gates.column("pier")
    piers = defaultdict(list)
    for row in sorted(rows, key=lambda row: not contact[row.gate]):
        piers[contact[row.gate], pier[row.gate]].append(row)
    return [RowGroup(_heading(*key), members, key[0]) for key, members in piers.items()]


def _heading(contact: bool, pier: str) -> str:
    if not pier:
        return "Contact gates" if contact else "Remote stands"
    name = pier if pier.lower().startswith("pier") else f"Pier {pier}"
    return name if contact else f"{name}, remote stands"
