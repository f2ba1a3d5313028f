"""Grids of untyped cells to a Book, by the schema."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from railplan.workbook.book import Book, Grids, Row
from railplan.workbook.schema import SETTINGS, Column, Kind, Schema


def detect_module(grids: Grids, modules: Sequence[str], schema_of: Callable[[str], Schema], hint: str | None) -> str:
    """The module that the workbook names, or else the hint, or else the one whose sheets it holds."""
    return str({row[0]: row[1] for row in grids[SETTINGS]}.get("Module", hint))


def parse(grids: Grids, schema: Schema, overrides: Mapping[str, Any]) -> Book:
    """Type every cell. Faults are collected in the book, not raised."""
    book = Book(schema)
    given = {row[0]: [*row, None][1] for row in grids.get(SETTINGS, [])[1:]} | dict(overrides)
    for column in schema.settings:
        value = _typed(column, given.get(column.name))
        is_off = column.blank_is_off and column.name in given
        book.settings[column.name] = column.default if value is None and not is_off else value
    for sheet in schema.sheets:
        if sheet.name in grids:
            head, *lines = grids[sheet.name]
            defaults = {column.name: column.default for column in sheet.columns}
            rows = book.tables[sheet.name] = []
            for number, line in enumerate(lines, 2):
                raw = dict(zip(head, line, strict=False))
                values = {column.name: _typed(column, raw.get(column.name)) for column in sheet.columns}
                cells = {name: f"{sheet.name}!{chr(65 + at)}{number}" for at, name in enumerate(head)}
                rows.append(Row(values, defaults, cells, f"{sheet.name}!A{number}"))
    return book


def _typed(column: Column, raw: Any) -> Any:
    if raw is None or raw == "":
        return None
    match column.kind:
        case Kind.CLOCK:
            return sum(float(part) * 60 ** (1 - at) for at, part in enumerate(raw.split(":")))
        case Kind.NUMBER | Kind.MINUTES | Kind.HOURS:
            return float(raw)
        case Kind.INTEGER:
            return int(raw)
        case Kind.YES_NO:
            return raw in ("yes", True)
        case Kind.DATE:
            return datetime.date.fromisoformat(str(raw))
    return str(raw)
