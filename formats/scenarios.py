"""Reads a scenario from a folder, a workbook or a lone flights file."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Literal

import numpy as np

from gaterl.core import UNKNOWN, Clock, Closure, Flights, Gates, InputError, Scenario, Transfers
from gaterl.formats import cells, clocks, extras, workbook
from gaterl.formats.finding import find_table
from gaterl.formats.flight_times import TIMES
from gaterl.formats.flights import read_flights
from gaterl.formats.gates import identical_gates, read_gates
from gaterl.formats.headers import GATES, PUBLISHED, TABLES, TableSchema
from gaterl.formats.plan_tables import with_published
from gaterl.formats.settings import ReadOptions, options_from_sheet, options_from_toml
from gaterl.formats.sources import Sheet, open_sheets
from gaterl.formats.table import Table

SETTINGS_FILE = "scenario.toml"
SUFFIXES = (".csv", ".tsv", ".txt", *workbook.SUFFIXES)


def read_scenario(
    path: Path | str,
    *,
    gates: str | int | Path | None = None,
    skip_bad_rows: bool = False,
    published: Path | str | Literal[False] | None = None,
) -> Scenario:
    """Read a folder, a workbook, or a flights file with `gates`: a file of them, or how many.

    `published` is a plan's file to take in place of the scenario's own, or False to take none.
    The scenario's `notes` say what was assumed or left out.
    """
    path, notes = Path(path), list[str]()
    skip = [name for name, own in (("gates", gates), ("published", published)) if own is not None]
    options, sheets = (_folder if path.is_dir() else _file)(path, notes, skip)
    tables = {name: find_table(found, TABLES[name], notes) for name, found in sheets.items()}
    if published:
        tables["published"] = read_table(Path(published), PUBLISHED, options.encoding, notes)
    if "gates" not in tables and gates is None:
        lacking = "gates.csv" if path.is_dir() else "sheet named gates"
        add = f"Add a {lacking}, or pass" if path.is_dir() or sheets["flights"][0].name else "Pass"
        raise InputError(f"{path} has no gates. {add} --gates with a file of them or their number.")
    scenario = assemble(tables, options, gates, skip_bad_rows)
    return replace(scenario, name=path.resolve().name if path.is_dir() else path.stem)


def assemble(
    tables: Mapping[str, Table],
    options: ReadOptions,
    gates: str | int | Path | None,
    skip_bad_rows: bool,
    day: date | None = None,
) -> Scenario:
    """The scenario of some tables, by their names in the format. They share one list of notes."""
    source = tables["flights"]
    shut = extras.closure_times(tables["closures"]) if "closures" in tables else []
    flights, reading = read_flights(source, options, shut, skip_bad_rows, day)
    stands = _gates(tables, gates, flights, options)
    if "neighbours" in tables:
        sizes = options.settings.sizes
        stands = extras.with_neighbours(stands, tables["neighbours"], flights, sizes, skip_bad_rows)
    left_out = set(source["flight"]) - {"", *flights.names}
    closures: tuple[Closure, ...] = ()
    transfers, distances, preferences = Transfers(), None, {}
    if shut:
        start = only_day(flights, reading.clock)
        closures = extras.read_closures(shut, stands, reading, start, skip_bad_rows)
    if "transfers" in tables:
        transfers = extras.read_transfers(tables["transfers"], flights, left_out, skip_bad_rows)
    if "distances" in tables:
        distances = extras.read_distances(tables["distances"], stands)
    if "preferences" in tables:
        preferences = extras.read_preferences(tables["preferences"], flights, stands, skip_bad_rows)
    scenario = Scenario(
        flights, stands, options.settings, closures, transfers, distances, preferences,
        reading.clock, notes=tuple(source.notes),
    )  # fmt: skip
    if not options.origin:
        scenario = from_first_day(scenario)
    if "published" in tables:
        scenario = with_published(scenario, tables["published"], left_out, skip_bad_rows)
    return scenario


def first_day(flights: Flights, clock: Clock) -> date | None:
    """The day of the first scheduled arrival, which is a dated scenario's origin by default."""
    if clock.style != "dates" or not len(flights):
        return None
    return clocks.local(flights.arrival.min(), clock).date()


def only_day(flights: Flights, clock: Clock) -> int:
    """The minute that starts the day of all arrivals, or `UNKNOWN` if there is no such day."""
    day = first_day(flights, clock)
    if day is None or day != clocks.local(flights.arrival.max(), clock).date():
        return UNKNOWN
    return clocks.midnight(day, clock)


def from_first_day(scenario: Scenario) -> Scenario:
    """The same scenario, which has no published plan yet, with minute 0 on its first day."""
    day = first_day(scenario.flights, scenario.clock)
    if day is None or day == scenario.clock.origin:
        return scenario
    shift = clocks.midnight(day, scenario.clock)
    times = {name: getattr(scenario.flights, name) for name in TIMES}
    moved = {name: np.where(old == UNKNOWN, old, old - shift) for name, old in times.items()}
    return replace(
        scenario,
        flights=replace(scenario.flights, **moved),
        closures=tuple(
            replace(shut, start=shut.start - shift, end=shut.end - shift)
            for shut in scenario.closures
        ),
        clock=replace(scenario.clock, origin=day),
    )


def table_files(folder: Path, name: str) -> list[Path]:
    """The files of a folder that would be read as the table `name`."""
    return [p for p in _files(folder) if p.stem.lower() == name and p.suffix.lower() in SUFFIXES]


def own_sheets(sheets: list[Sheet], name: str) -> list[Sheet]:
    """The sheet with a table's name, or else all that might hold it."""
    return [sheet for sheet in sheets if cells.key(sheet.name or "") == name] or sheets


def read_table(path: Path, schema: TableSchema, encoding: str | None, notes: list[str]) -> Table:
    return find_table(
        own_sheets(open_sheets(path, encoding, notes), schema.name.split()[0]), schema, notes
    )


def _gates(
    tables: Mapping[str, Table],
    given: str | int | Path | None,
    flights: Flights,
    options: ReadOptions,
) -> Gates:
    source = tables["flights"]
    if given is None:
        table = tables["gates"]
    elif not isinstance(given, Path) and re.fullmatch(r"-?\d{1,18}", str(given)):
        return identical_gates(int(given))
    else:
        table = read_table(Path(str(given)), GATES, options.encoding, source.notes)
    return read_gates(table, flights, source, options.settings.sizes)


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Check the path.") from error


def _folder(
    folder: Path, notes: list[str], skip: list[str]
) -> tuple[ReadOptions, dict[str, list[Sheet]]]:
    read = [path for path in _files(folder) if path.name.lower() == SETTINGS_FILE]
    options = options_from_toml(read[0]) if read else ReadOptions()
    sheets = {}
    for name in TABLES:
        read += (paths := table_files(folder, name))
        if len(paths) > 1:
            raise InputError(f"{folder} has both {paths[0].name} and {paths[1].name}. Keep one.")
        if paths and name not in skip:
            sheets[name] = own_sheets(open_sheets(paths[0], options.encoding, notes), name)
    if "flights" not in sheets:
        raise InputError(
            f"{folder} has no flights.csv. Add it, or name the flights file itself, with --gates."
        )
    unread = (path.name for path in _files(folder) if path not in read and path.is_file())
    _note_near_misses(folder, unread, notes)
    return options, sheets


def _file(
    path: Path, notes: list[str], skip: list[str]
) -> tuple[ReadOptions, dict[str, list[Sheet]]]:
    beside = path.parent / SETTINGS_FILE
    options = options_from_toml(beside) if beside.is_file() and path.exists() else ReadOptions()
    sheets = open_sheets(path, options.encoding, notes)
    named = {cells.key(sheet.name or ""): sheet for sheet in sheets}
    if "settings" in named:
        options = options_from_sheet(named.pop("settings"))
    elif beside.is_file():
        notes.append(f"Settings were taken from {beside}.")
    found = {name: [named.pop(name)] for name in TABLES if name in named}
    _note_near_misses(path, (sheet.name or "" for sheet in named.values()), notes)
    if "flights" not in found and not named:
        raise InputError(f"{path} has no sheet of flights. Add one, named flights.")
    found = {name: sheet for name, sheet in found.items() if name not in skip}
    return options, {"flights": list(named.values())} | found


def _note_near_misses(place: Path, unread: Iterable[str], notes: list[str]) -> None:
    for name in unread:
        stem = cells.key(name.partition(".")[0])
        if like := get_close_matches(stem, [*TABLES, "settings", "scenario"], 1, cutoff=0.85):
            is_settings = like[0] in ("settings", "scenario")
            folder_name = SETTINGS_FILE if is_settings else f"{like[0]}.csv"
            due = folder_name if place.is_dir() else "settings" if is_settings else like[0]
            if due != "flights":
                notes.append(f"{place}: {name} was not read. If it should be, name it {due}.")
