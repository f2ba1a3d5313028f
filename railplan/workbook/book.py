"""A workbook's contents as typed values, each of which remembers its cell."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from railplan.clock import clock
from railplan.i18n import Message
from railplan.workbook.faults import Fault, InputError
from railplan.workbook.schema import SETTINGS, Column, Kind, Schema

Grids = dict[str, list[list[Any]]]
"""Sheet titles with their rows of untyped cells, from A1 on."""
Tables = Mapping[str, Sequence[Mapping[str, Any]]]
"""Sheet names with their rows of typed values; a column left out is blank."""


@dataclass
class Row:
    values: dict[str, Any]
    """Every column of the sheet; a blank cell is None here, and its default through ``row[column]``."""
    defaults: Mapping[str, Any]
    cells: Mapping[str, str]
    where: str
    sound: bool = True

    def __getitem__(self, column: str) -> Any:
        value = self.values[column]
        return self.defaults[column] if value is None else value

    def cell(self, column: str) -> str:
        return self.cells.get(column, self.where)


@dataclass
class Book:
    schema: Schema
    settings: dict[str, Any] = field(default_factory=dict)
    """Every setting of the schema, with defaults applied."""
    setting_cells: dict[str, str] = field(default_factory=dict)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def rows(self, sheet: str) -> list[Row]:
        """The rows that were read without a fault; none where the sheet is absent."""
        return [row for row in self.tables.get(sheet, ()) if row.sound]

    def is_sound(self, *sheets: str) -> bool:
        """Whether these sheets were read whole, so that checks across their rows mean something."""
        return all(
            all(row.sound for row in self.tables[name]) if name in self.tables else not self.schema.sheet(name).required
            for name in sheets
        )

    def setting_cell(self, name: str) -> str:
        return self.setting_cells.get(name, SETTINGS)

    def fault(self, where: str, problem: Message, remedy: Message) -> None:
        self.faults.append(Fault(where, problem, remedy))

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)

    def values(self) -> dict[str, list[dict[str, Any]]]:
        """A copy of the tables that is safe to change and hand to ``Case.vary``."""
        return {name: [dict(row.values) for row in rows] for name, rows in self.tables.items()}

    def grids(self) -> Grids:
        return grids_of(self.schema, self.settings, self.values())


def grids_of(schema: Schema, settings: Mapping[str, Any], tables: Tables) -> Grids:
    """Lay typed values out as a clean English workbook of JSON values, which reads back to the same values."""
    listed = [
        [column.name, plain(column, settings[column.name])] for column in schema.settings if column.name in settings
    ]
    grids: Grids = {SETTINGS: [["Setting", "Value"], ["Module", schema.module], *listed]}
    for sheet in schema.sheets:
        if sheet.name in tables:
            rows = [[plain(column, row.get(column.name)) for column in sheet.columns] for row in tables[sheet.name]]
            grids[sheet.name] = [[column.name for column in sheet.columns], *rows]
    return grids


def plain(column: Column, value: Any) -> Any:
    """A typed value as a user would type it."""
    if value is None or isinstance(value, str):
        return value
    if column.kind is Kind.CLOCK:
        seconds = round(value * 60, 4)
        if seconds == round(seconds):
            return clock(value)
        return f"{clock(seconds // 60)}:{seconds % 60:07.4f}"
    if column.kind is Kind.YES_NO:
        return "yes" if value else "no"
    return value.isoformat() if column.kind is Kind.DATE else value
