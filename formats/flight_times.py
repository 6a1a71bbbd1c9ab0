"""A flight's four times, each read in the light of the others."""

from gaterl.core import UNKNOWN, Clock
from gaterl.formats import cells, clocks
from gaterl.formats.clocks import DAY, Reading
from gaterl.formats.settings import ReadOptions
from gaterl.formats.stamps import is_hhmm
from gaterl.formats.table import Table
from gaterl.formats.time_column import TimeColumn

TIMES = ("arrival", "departure", "actual_arrival", "actual_departure")


def read_times(
    columns: list[TimeColumn], reading: Reading, options: ReadOptions
) -> dict[str, list[int]]:
    """The minutes of the columns `TIMES`. A row whose times cannot be is marked bad."""
    table = columns[0].table
    arrival = columns[0].minutes(reading, after=[0] * len(table) if options.origin else [])
    earliest = [0 if options.origin and time == UNKNOWN else time for time in arrival]
    base = _without_added_days(columns[0], earliest)
    departure = columns[1].minutes(reading, after=earliest, base=base)
    _note_next_days(columns[1], arrival, departure, reading.clock)
    pairs = zip(arrival, base, _without_added_days(columns[1], departure), strict=True)
    base = [other if time == UNKNOWN else own for time, own, other in pairs]
    lone = _complete_lone_rows(table, columns, arrival, departure, options.lone_stay)
    actual_arrival = columns[2].minutes(reading, near=arrival, base=base)
    actual_departure = columns[3].minutes(reading, near=departure, base=base)

    for index in range(len(table)):
        if index in table.problems:
            continue
        landed = arrival[index] if actual_arrival[index] == UNKNOWN else actual_arrival[index]
        if departure[index] < arrival[index]:
            _reject_backwards(columns[1], index, arrival[index], reading.clock)
        elif UNKNOWN < actual_departure[index] < landed:
            if index in lone and actual_arrival[index] == UNKNOWN:
                actual_arrival[index] = actual_departure[index] - (options.lone_stay or 0)
            else:
                _reject_backwards(columns[3], index, landed, reading.clock)
    return dict(zip(TIMES, (arrival, departure, actual_arrival, actual_departure), strict=True))


def _without_added_days(column: TimeColumn, minutes: list[int]) -> list[int]:
    """The times less their +1, which puts them on the day that the row counts from."""
    return [
        time - DAY * stamp.days if stamp and stamp.days and time != UNKNOWN else time
        for time, stamp in zip(minutes, column.stamps, strict=True)
    ]


def _reject_backwards(column: TimeColumn, index: int, arrival: int, clock: Clock) -> None:
    flight = column.table["flight"][index]
    why = (
        f"{column.texts[index]} is before the arrival of {flight}, {clocks.spell(arrival, clock)}."
    )
    if clock.style == "minutes" and is_hhmm(arrival) and arrival >= 1200:
        why += ' If the times are HHMM, set time_format = "hhmm" in scenario.toml.'
    column.table.reject(index, column.name, why)


def _complete_lone_rows(
    table: Table,
    columns: list[TimeColumn],
    arrival: list[int],
    departure: list[int],
    stay: int | None,
) -> set[int]:
    """Fill in the missing time of each row with only one. Returns those with only a departure."""
    only_departing, count = set(), 0
    for index, given in enumerate(zip(columns[0].given(), columns[1].given(), strict=True)):
        if all(given):
            continue
        if not any(given):
            table.reject(index, "arrival", "the row has neither an arrival nor a departure.")
        elif stay is None:
            why = "is empty. Fill it in, or set lone_stay in scenario.toml to the minutes on the "
            table.reject(index, TIMES[given[0]], why + "ground of such a flight.")
        elif arrival[index] != UNKNOWN:
            departure[index], count = arrival[index] + stay, count + 1
        elif departure[index] != UNKNOWN:
            arrival[index], count = departure[index] - stay, count + 1
            only_departing.add(index)
    if count:
        rows = cells.counted(count, "row")
        table.note(f"{rows} with only an arrival or a departure got a stay of {stay} minutes.")
    return only_departing


def _note_next_days(
    column: TimeColumn, arrival: list[int], departure: list[int], clock: Clock
) -> None:
    def day(minute: int) -> object:
        return minute // DAY if clock.style == "clock" else clocks.local(minute, clock).date()

    rows = [
        str(column.table.rows[index])
        for index, stamp in enumerate(column.stamps)
        if stamp and stamp.seconds is not None and stamp.seconds < 60 * DAY
        if not stamp.dates and stamp.days is None and clock.style != "minutes"
        if UNKNOWN not in (arrival[index], departure[index])
        if day(departure[index]) != day(arrival[index]) and day(departure[index]) != 0
    ]
    if rows:
        column.table.note(
            f"{cells.counted(len(rows), 'departure')} earlier than the arrival "
            f"{'was' if len(rows) == 1 else 'were'} read as the next day: row {cells.listed(rows)}."
        )
