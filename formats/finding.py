"""Finds the table in a sheet, among titles, blank rows and footers."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from gaterl.core import InputError
from gaterl.formats import cells, limits
from gaterl.formats.headers import TableSchema
from gaterl.formats.sources import Sheet
from gaterl.formats.table import Table

HEADER_WITHIN = 100  # rows from the top

_TOTAL = re.compile(r"((grand |sub)?totals?|summe|gesamt|合计|总计)( *[:：].*| \d+| .*s)?", re.I)
_REMARK = re.compile(
    r"(source|notes?|generated|exported|printed|page|end of|totals?)\b|[`=*_~-]{3}"
    r"|\(?\d+ (rows|records|flights|gates|stands)",
    re.IGNORECASE,
)
_SENTENCE = re.compile(r".*(: |：)|(\S+\s+){3}\S")


class Header(NamedTuple):
    sheet: Sheet
    separator: str
    row: int
    texts: list[str]
    found: dict[str, list[int]]
    lacks: list[str]
    rest: Iterator[tuple[int, list[str]]]


def find_table(sheets: Sequence[Sheet], schema: TableSchema, notes: list[str]) -> Table:
    """The table in the one sheet that has the schema's columns."""
    headers = [_best_header(sheet, schema) for sheet in sheets]
    complete = [header for header in headers if not header.lacks]
    if len(complete) > 1:
        raise InputError(
            f"More than one table could hold the {schema.name}: "
            f"{'; '.join(str(header.sheet) for header in complete)}. "
            "Name the one that does, or remove the others."
        )
    header = min(headers, key=lambda header: len(header.lacks))
    if not any(header.texts):
        raise InputError(
            f"{header.sheet} is empty. It needs the columns {', '.join(schema.required)}."
        )
    if header.lacks:
        raise InputError(
            f"{header.sheet}, row {header.row}: no column {' or '.join(header.lacks)}. The header "
            f"has {cells.listed(map(cells.quoted, filter(None, header.texts)), 20)}. "
            + schema.remedy
        )
    return _read_rows(header, schema, notes)


def _best_header(sheet: Sheet, schema: TableSchema) -> Header:
    """The row that is most like the schema's header, under the separator that makes it so."""
    headers, failures = [], []
    for separator in sheet.separators:
        rows = enumerate(sheet.rows(separator), 1)
        try:
            headers.append(_first_header(sheet, separator, rows, schema))
        except InputError as error:
            failures.append(error)
    if failures and all(header.lacks for header in headers):
        raise failures[0]
    return max(headers, key=_likeness)


def _likeness(header: Header) -> tuple[int, int, int]:
    return -len(header.lacks), len(header.found), sum(map(bool, header.texts))


def _first_header(
    sheet: Sheet, separator: str, rows: Iterator[tuple[int, list[str]]], schema: TableSchema
) -> Header:
    best = Header(sheet, separator, 1, [], {}, list(schema.required), rows)
    ahead: list[tuple[int, list[str]]] = []
    for number, row in islice(rows, HEADER_WITHIN):
        ahead.append((number, row))
        texts = [cells.clean(text) for text in row[: 4 * limits.GATES]]
        found = schema.match(texts)
        lacks = [column for column in schema.required if column not in found]
        header = Header(sheet, separator, number, texts, found, lacks, rows)
        # A title such as "Gates" can pass for a header, so a better one may still follow.
        after_title = sum(map(bool, best.texts)) == 1 and not (lacks or texts == best.texts)
        if _likeness(header) > _likeness(best) or after_title:
            best, ahead = header, []
        if not best.lacks and (len(ahead) > 10 or len(schema.required) > 1):
            break
    return best._replace(rest=chain(ahead, rows))


def _read_rows(header: Header, schema: TableSchema, notes: list[str]) -> Table:
    table = Table(str(header.sheet), [], {}, {}, header.separator, notes)
    clean = lru_cache(2**16)(cells.clean)  # Equal cells then share their memory.
    width, size = len(header.texts), 0
    rows: list[list[str]] = []
    remedy = "Split it into parts."
    for number, raw in header.rest:
        size += len(raw) or 10
        if size > limits.CELLS or len(rows) > schema.most_rows + HEADER_WITHIN:
            break
        if any(raw) and any(row := list(map(clean, raw))) and row != header.texts:
            rows.append(row)
            table.rows.append(number)
    limits.require_within(limits.CELLS, size, "cells", table.place, remedy)

    required = [header.found[column][0] for column in schema.required]
    whole = len(rows) <= schema.most_rows + HEADER_WITHIN
    while rows and whole and _is_footer(rows[-1], required, [header.row, *table.rows[-2:]]):
        text = next(filter(None, rows.pop()))
        table.note(f"row {table.rows.pop()}, {cells.quoted(text)}, was taken for a footer.")
    limits.require_within(schema.most_rows, len(rows), schema.name, table.place, remedy)

    for index, row in enumerate(rows):
        if len(row) != width:
            if any(row[width:]):
                why = "the row has more cells than the header. Put a cell that holds"
                table.reject(index, str(width + 1), f"{why} '{table.separator}' in quotes.")
            rows[index] = row[:width] + [""] * (width - len(row))
    columns = zip(*rows, strict=True) if rows else [()] * width
    for name, text, column in zip(_names(header, table), header.texts, columns, strict=True):
        if text or any(column):
            table.columns[name], table.headers[name] = column, text or name
    _note_guesses(table, header, schema)
    return table


def _is_footer(row: list[str], required: list[int], numbers: list[int]) -> bool:
    filled = [text for text in row if text]
    complete = all(place < len(row) and row[place] for place in required)
    if _TOTAL.fullmatch(filled[0]):
        return not complete or row.index(filled[0]) in required
    if _REMARK.match(filled[0]):
        return len(filled) == 1 or not complete
    # Any one of these could also be a bad row, or a gate with a long name.
    signs = (not complete, numbers[-1] - numbers[-2] > 1, bool(_SENTENCE.match(filled[0])))
    return len(filled) == 1 and sum(signs) >= 2


def _names(header: Header, table: Table) -> list[str]:
    known = {}
    for column, places in header.found.items():
        if len(places) > 1:
            texts = " and ".join(cells.quoted(header.texts[place]) for place in places)
            raise InputError(
                f"{table.place}, row {header.row}: the columns {texts} could each be {column}. "
                "Rename or remove all but one."
            )
        known[places[0]] = column
    names, taken = [], set(known.values())
    for place, text in enumerate(header.texts):
        name = known.get(place) or cells.key(text) or f"column_{place + 1}"
        while place not in known and name in taken:
            name += f"_{place + 1}"
        names.append(name)
        taken.add(name)
    return names


def _note_guesses(table: Table, header: Header, schema: TableSchema) -> None:
    renamed = [
        f"{table.headers[column]} as {column}"
        for column in header.found
        if cells.key(table.headers[column]) != cells.key(column)
    ]
    if renamed and schema.columns:
        table.note(f"read {', '.join(renamed)}.")
    others = [name for name in table.columns if name not in header.found]
    for column in schema.columns:
        if column not in table and (like := get_close_matches(column, others, 1, cutoff=0.88)):
            table.note(f"{table.headers[like[0]]} was not read as {column}. Rename it if it is.")
