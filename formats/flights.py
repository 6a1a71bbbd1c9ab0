"""The flights table."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

import numpy as np

from gaterl.core import UNKNOWN, Clock, Flights, InputError
from gaterl.formats import cells, clocks, limits
from gaterl.formats.clocks import DAY, Reading
from gaterl.formats.deciding import decide
from gaterl.formats.flight_times import TIMES, read_times
from gaterl.formats.settings import ReadOptions
from gaterl.formats.table import Table, pick
from gaterl.formats.time_column import TimeColumn, is_date

COUNTS = ("pax_in", "pax_out")


def read_flights(
    table: Table,
    options: ReadOptions,
    other_times: Sequence[TimeColumn],
    skip_bad_rows: bool,
    day: date | None = None,
) -> tuple[Flights, Reading]:
    """The flights, or those on the ground on `day`, and how their times were read."""
    columns = [TimeColumn(table, name) for name in TIMES]
    columns[0].share_date()
    columns[1].share_date([not given for given in columns[0].given()])
    reading = decide(columns[:2], [*columns[2:], *other_times], options)
    used = {"flight", "long_haul", *TIMES, *COUNTS}
    used |= {column.date_column for column in columns if column.date_column and column.took_dates}
    if reading.clock.style == "clock":
        _refuse_unused_dates(table, used)
    fields = read_times(columns, reading, options) | read_details(table, options)

    names, rows = table["flight"], list(range(len(table)))
    if day is not None:
        stays = zip(fields["arrival"], fields["departure"], strict=True)
        # A row with one unreadable time might be of any day.
        known = [(UNKNOWN, UNKNOWN) if UNKNOWN in stay else stay for stay in stays]
        rows = on_day(day, known, reading.clock, table)
    table.reject_repeats("flight", "flight", ((index, names[index]) for index in rows))
    kept = table.only(rows) if day else table
    rows = list(pick(rows, kept.good_rows(skip_bad_rows)))
    limits.require_within(limits.FLIGHTS, len(rows), "flights", table.place, "Pick a day.")

    flights = Flights(
        pick(names, rows),
        **{name: np.array(pick(values, rows)) for name, values in fields.items()},
        columns={name: pick(table[name], rows) for name in table.columns if name not in used},
    )
    _note_oddities(table, flights)
    return flights, reading


def read_details(table: Table, options: ReadOptions) -> dict[str, list[int]]:
    """Check the format's columns other than times, and convert those that are not text."""
    table.read("flight", cells.name, "")
    table.read("size", partial(read_size, options.settings.sizes), "")
    count = partial(cells.passengers, decimal_mark=table.decimal_mark(*COUNTS))
    counts = {name: table.read(name, count, 0) for name in COUNTS}
    return counts | {"long_haul": table.read("long_haul", cells.flag, 0)}


def read_size(sizes: Sequence[str], text: str) -> str:
    if text and text not in sizes:
        raise InputError(
            f"unknown size {cells.quoted(text)}. Use one of {cells.listed(sizes, 30)}, or list "
            "your own under sizes in scenario.toml."
        )
    return text


def on_day(day: date, stays: Sequence[tuple[int, int]], clock: Clock, table: Table) -> list[int]:
    """The stays that start or end on a day, and those whose times are too bad to tell."""
    if clock.style != "dates":
        raise InputError(f"The times have no dates, so {day} cannot be picked. Remove the day.")
    hours = range(clocks.midnight(day, clock), clocks.midnight(day + timedelta(1), clock))
    kept = [
        index
        for index, (start, end) in enumerate(stays)
        if start in hours or end in hours or start == end == UNKNOWN
    ]
    if not kept:
        raise InputError(f"{table.place}: no flight arrives or leaves on {day}. Pick another day.")
    parked = sum(UNKNOWN < start < hours.start and end >= hours.stop for start, end in stays)
    table.note(
        f"kept the {len(kept):,} of {len(stays):,} flights that arrive or leave on {day}"
        + (f", but not the {parked:,} parked all that day." if parked else ".")
    )
    return kept


def _refuse_unused_dates(table: Table, used: set[str]) -> None:
    """Several days' clock times would otherwise fall on one day."""
    for name in table.columns.keys() - used:
        texts = set(table[name]) - {""}
        if len(texts) > 1 and all(not text.isdecimal() and is_date(text) for text in texts):
            raise InputError(
                f"{table.place}, column {table.headers[name]}: holds dates, and the times have "
                "none. Rename it date, arrival_date or departure_date, or remove it."
            )


def _note_oddities(table: Table, flights: Flights) -> None:
    if not len(table):
        table.note("there are no flights.")
    late = flights.departure - flights.arrival > 14 * DAY
    if names := [flights.names[index] for index in late.nonzero()[0]]:
        table.note(f"{cells.listed(names)} would stay over two weeks. Check the times.")
    early = (flights.actual_arrival != UNKNOWN) & (flights.actual_arrival < flights.arrival - 360)
    if names := [flights.names[index] for index in early.nonzero()[0]]:
        table.note(f"{cells.listed(names)} would arrive over 6 hours early. Check the days.")
    statuses = zip(flights.names, flights.column("status"), strict=True)
    if names := [name for name, status in statuses if status.lower().startswith("cancel")]:
        table.note(f"cancelled flights get gates too. Remove the rows of {cells.listed(names)}.")
