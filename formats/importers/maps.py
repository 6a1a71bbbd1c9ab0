"""A map: a TOML file that says where a scenario's columns are in someone's own files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from gaterl.core import InputError
from gaterl.core.errors import unknown
from gaterl.formats import cells
from gaterl.formats.headers import TABLES
from gaterl.formats.settings import ReadOptions, options_from_toml, read_day, read_toml

SHIPPED = Path(__file__).parents[1] / "maps"

_REQUIRED = {name: schema.required for name, schema in TABLES.items()} | {
    "distances": (),
    "arrivals": ("flight", "tail", "arrival"),
    "departures": ("flight", "tail", "departure"),
}


@dataclass(frozen=True)
class Column:
    """The cells under `headers` are joined, split into a list, and translated, in that order."""

    headers: tuple[str, ...]
    join: str
    split: str
    values: Mapping[str, str]
    constant: str
    match: tuple[str, ...]


@dataclass(frozen=True)
class Section:
    """One table of a map. `where` keeps the rows that have one of the values under each header."""

    name: str
    file: str
    sheet: str
    where: Mapping[str, tuple[str, ...]]
    columns: Mapping[str, Column]


@dataclass(frozen=True)
class Map:
    sections: Mapping[str, Section]
    options: ReadOptions
    day: date | None
    longest_stay: int | None


def read_map(path: Path) -> Map:
    """Read a map file, or the shipped map of that name."""
    if not path.is_file() and (shipped := SHIPPED / f"{path.stem}.toml").is_file():
        path = shipped if path.parent == Path() else path
    given = read_toml(path)
    try:
        _table(given, "the map", [*_REQUIRED, "settings", "day", "longest_stay"])
        sections = {name: _section(name, given[name]) for name in _REQUIRED if name in given}
        if {"flights", "arrivals", "departures"} & {*sections} not in (
            {"flights"},
            {"arrivals", "departures"},
        ):
            raise InputError("Give either [flights], or both [arrivals] and [departures].")
        day = read_day(str(given["day"])) if "day" in given else None
        longest_stay = given.get("longest_stay")
        if longest_stay is not None and (type(longest_stay) is not int or longest_stay < 0):
            raise InputError("longest_stay must be whole minutes, 0 or more.")
        settings = _table(given.get("settings", {}), "settings")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return Map(sections, options_from_toml(path, settings), day, longest_stay)


def _section(name: str, given: Any) -> Section:
    _table(given, name, ["file", "sheet", "where", "columns"])
    columns = {
        cells.key(column): _column(f"{name}.columns.{column}", rule)
        for column, rule in _table(given.get("columns", {}), f"{name}.columns").items()
    }
    # With no columns, a table's own headers are read.
    lacking = [column for column in _REQUIRED[name] if column not in columns]
    if lacking and (columns or name not in TABLES):
        raise InputError(f"[{name}.columns] lacks {', '.join(lacking)}. Name its header there.")
    if columns and name == "distances":
        raise InputError("[distances] takes no columns. Give only its file or sheet.")
    if any(column.match for column in columns.values()) and name != "transfers":
        raise InputError(f"[{name}.columns] has a match, which only transfers take. Remove it.")
    where = _table(given.get("where", {}), f"{name}.where")
    wanted = {header: _texts(values) for header, values in where.items()}
    return Section(name, str(given.get("file", "")), str(given.get("sheet", "")), wanted, columns)


def _column(name: str, given: Any) -> Column:
    rule = given if isinstance(given, dict) else {"from": given}
    _table(rule, name, ["from", "join", "split", "values", "value", "match"])
    headers, match = _texts(rule.get("from", [])), _texts(rule.get("match", []))
    if bool(headers) == ("value" in rule):
        raise InputError(f"Give {name} either from, with its header, or one value for all rows.")
    if match and len(match) != len(headers):
        raise InputError(f"Give {name} as many headers in match as in from.")
    values = _table(rule.get("values", {}), f"{name}.values")
    return Column(
        headers,
        str(rule.get("join", " ")),
        str(rule.get("split", "")),
        {cells.clean(old): "|".join(_texts(new)) for old, new in values.items()},
        "|".join(_texts(rule.get("value", ""))),
        match,
    )


def _table(given: Any, name: str, keys: Collection[str] = ()) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{name} must be a table. Start it with the line [{name}].")
    for key in given:
        if keys and key not in keys:
            raise unknown(f"key of {name}", key, keys)
    return given


def _texts(given: Any) -> tuple[str, ...]:
    return tuple(map(str, given if isinstance(given, list) else [given]))
