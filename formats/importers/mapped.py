"""Reads files in any layout, as a map describes them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from fnmatch import fnmatch
from pathlib import Path

from gaterl.core import InputError, Scenario
from gaterl.formats import cells, limits
from gaterl.formats.finding import find_table
from gaterl.formats.flight_times import TIMES
from gaterl.formats.headers import TABLES, TableSchema
from gaterl.formats.importers.maps import Column, Section, read_map
from gaterl.formats.importers.turns import link_tables
from gaterl.formats.scenarios import assemble
from gaterl.formats.sources import Sheet, open_sheets
from gaterl.formats.table import Table

_TIMES = (*TIMES, "start", "end")


def read_mapped(
    files: Sequence[Path | str],
    map_file: Path | str,
    *,
    gates: str | int | Path | None = None,
    day: date | None = None,
    skip_bad_rows: bool = False,
) -> Scenario:
    """Read `files` by a map file, or by a shipped map's name. `gates` and `day` override it."""
    layout, notes = read_map(Path(map_file)), list[str]()
    options, day = layout.options, day or layout.day
    sections = {n: s for n, s in layout.sections.items() if n != "gates" or gates is None}
    if "gates" not in sections and gates is None:
        raise InputError(f"{map_file} has no [gates]. Add it, or pass --gates FILE or --gates N.")
    sheets = [s for path in files for s in open_sheets(Path(path), options.encoding, notes)]
    sources = {name: _source(section, sheets, notes) for name, section in sections.items()}
    tables = {name: _mapped(sources[name], section) for name, section in sections.items()}
    for path in map(Path, files):
        if not any(table.place.startswith(str(path)) for table in sources.values()):
            notes.append(f"{path} was not read: the map names nothing in it.")

    if "arrivals" in tables:
        sides = tables.pop("arrivals"), tables.pop("departures")
        tables["flights"], options = link_tables(*sides, layout, day, skip_bad_rows)
        day = None
    if "transfers" in sections:
        tables["transfers"] = _matched(tables, sources, sections["transfers"])
    scenario = assemble(tables, options, gates, skip_bad_rows, day)
    return replace(scenario, name=Path(files[0]).stem)


def _source(section: Section, sheets: list[Sheet], notes: list[str]) -> Table:
    """The rows that a section describes, with its columns under their own headers."""
    fitting = [
        sheet
        for sheet in sheets
        if not section.file or fnmatch(sheet.path.name.lower(), Path(section.file).name.lower())
        if not section.sheet or cells.key(sheet.name or "") == cells.key(section.sheet)
    ]
    if not fitting:
        wanted = ", sheet ".join(filter(None, [section.file, section.sheet]))
        raise InputError(
            f"The map's [{section.name}] names {wanted}, "
            f"which is not among: {'; '.join(map(str, sheets))}. Correct its file or sheet."
        )
    headers = [header for column in section.columns.values() for header in column.headers]
    if headers:
        required = tuple(dict.fromkeys([*headers, *section.where]))
        schema = TableSchema(section.name, required, {}, limits.IMPORTED_ROWS, "Correct the map.")
    else:
        schema = TABLES[section.name]
        schema = replace(schema, required=(*schema.required, *section.where))
    table = find_table(fitting, schema, notes)
    if not section.where:
        return table
    tests = [(table[header], values) for header, values in section.where.items()]
    rows = [i for i in range(len(table)) if all(column[i] in values for column, values in tests)]
    table.note(f"where keeps {len(rows):,} of {len(table):,} rows as {section.name}.")
    return table.only(rows)


def _mapped(source: Table, section: Section) -> Table:
    if not section.columns:
        return source
    table = replace(source, columns={}, headers={}, problems=dict(source.problems))
    dates = {
        name: column.headers[0]
        for name, column in section.columns.items()
        if name in _TIMES and len(column.headers) == 2
    }
    for name, column in section.columns.items():
        # Kept apart, a date and a time may each be in any spelling, numbers included.
        if day := dates.get(name):
            date_name = _date_column(name, dates)
            table.columns[date_name], table.headers[date_name] = source[day], source.headers[day]
            column = replace(column, headers=column.headers[1:])
        table.headers[name] = " + ".join(source.headers[h] for h in column.headers) or name
        table.columns[name] = _cells(source, column)
    return table


def _date_column(time: str, dates: dict[str, str]) -> str:
    """A date that several times share is the first one's: the others may be past midnight."""
    sharing = [name for name in _TIMES if dates.get(name) == dates[time]]
    return "date" if sharing[:2] == ["arrival", "departure"] else f"{sharing[0]}_date"


def _cells(source: Table, column: Column) -> list[str]:
    def translate(text: str) -> str:
        if text in column.values or not column.split:
            return column.values.get(text, text)
        items = cells.items(text.replace(column.split, "|"))
        return "|".join(column.values.get(item, item) for item in items)

    if not column.headers:
        return [column.constant] * len(source)
    parts = zip(*(source[header] for header in column.headers), strict=True)
    return [translate(column.join.join(filter(None, row))) for row in parts]


def _matched(tables: dict[str, Table], sources: dict[str, Table], section: Section) -> Table:
    """The transfers, with each flight that `match` finds by other columns than its name."""
    transfers, rows = tables["transfers"], set(range(len(tables["transfers"])))
    for name, column in section.columns.items():
        if not column.match:
            continue
        if "flights" not in sources:
            raise InputError("The map's match needs [flights]. Name the flights themselves.")
        flights = sources["flights"]
        found = TableSchema("flights", column.match).match(list(flights.headers.values()))
        if lacking := [header for header in column.match if header not in found]:
            raise InputError(
                f"{flights.place} has no column {lacking[0]}. Correct the map's match."
            )
        columns = list(flights.columns.values())
        keys = zip(*(columns[found[header][0]] for header in column.match), strict=True)
        names: dict[tuple[str, ...], str] = {}
        for key, flight in zip(keys, tables["flights"]["flight"], strict=True):
            names[key] = "" if key in names else flight
        own = zip(*(sources["transfers"][header] for header in column.headers), strict=True)
        transfers.columns[name] = [names.get(key, "") for key in own]
        rows -= {index for index, flight in enumerate(transfers[name]) if not flight}
    if lost := len(transfers) - len(rows):
        transfers.note(f"left out {cells.counted(lost, 'row')} matching no single flight.")
    return transfers.only(sorted(rows))
