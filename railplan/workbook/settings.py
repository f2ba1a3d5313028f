"""The Settings sheet, and the settings given in place of its own."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from railplan.i18n import Message
from railplan.workbook.book import Book, Grid, letters, plain
from railplan.workbook.cells import CellError, CellReader, is_blank, shown
from railplan.workbook.layout import cell_at, filled_rows, heading_row
from railplan.workbook.names import Labels, did_you_mean, label_key, one_of
from railplan.workbook.numbers import decimal_signs
from railplan.workbook.schema import MODULE, SETTING, SETTINGS, UNIT, VALUE, Column
from railplan.workbook.units import find_heading

_MAX_ROWS = 1_000


class Entry(NamedTuple):
    name: str
    name_cell: str
    value: Any
    value_cell: str
    unit: str = ""


def entries(title: str, grid: Grid) -> list[Entry]:
    """The sheet's settings as typed. Without its two headings, each value stands next to its name."""
    number, headings = heading_row(grid, Labels((SETTING, VALUE, UNIT)))
    indexes = {heading.name: index for index, heading in reversed(headings.items())}
    if SETTING not in indexes and VALUE not in indexes:
        number, indexes = 0, {}
    found = []
    for (at, row), _ in zip(filled_rows(grid, number), range(_MAX_ROWS), strict=False):
        first = next(index for index, cell in enumerate(row) if not is_blank(cell))
        left = indexes.get(SETTING, max(0, indexes.get(VALUE, first + 1) - 1))
        right = indexes.get(VALUE, left + 1)
        name, value = cell_at(row, left), cell_at(row, right)
        if not (is_blank(name) and is_blank(value)) and not (number and row == grid[number - 1]):
            unit = shown(cell_at(row, indexes[UNIT]) or "") if UNIT in indexes else ""
            cells = f"{title}!{letters(left)}{at}", f"{title}!{letters(right)}{at}"
            found.append(Entry("" if name is None else shown(name), cells[0], value, cells[1], unit))
    return found


def match_settings(book: Book, typed: list[Entry], overrides: Mapping[str, Any]) -> dict[str, Entry]:
    """The entries by the names of their settings, with the overrides in place."""
    columns = {column.name: column for column in book.schema.settings}
    labels = Labels([*columns, MODULE])
    given: dict[str, Entry] = {}
    for entry in typed:
        if not (heading := find_heading(labels, entry.name)):
            if not is_blank(entry.value) or labels.misspelt(entry.name):  # else a title or a remark
                _unknown(book, labels, entry)
        elif heading.name in given:
            problem = Message("“{name}” is already in {cell}.", name=entry.name, cell=given[heading.name].name_cell)
            book.fault(entry.name_cell, problem, Message("Remove or rename one of the two."))
        else:
            given[heading.name] = entry._replace(unit=heading.unit or entry.unit)
    for name, value in overrides.items():
        entry = Entry(name, "", value, "")
        if not (heading := find_heading(labels, name)):
            _unknown(book, labels, entry)
        elif heading.name != MODULE:
            given[heading.name] = Entry(name, name, plain(columns[heading.name], value), name, heading.unit)
        elif label_key(str(value)) != label_key(book.schema.module):
            problem = Message("The module cannot be changed from outside the workbook.")
            book.fault(name, problem, Message("Change Module in the Settings sheet."))
    return given


def _unknown(book: Book, labels: Labels, entry: Entry) -> None:
    near = labels.nearest(entry.name)
    problem = Message("There is no setting called “{name}”.", name=entry.name)
    if not entry.name:
        problem = Message("{column} is blank.", column=Message(SETTING))
    remedy = did_you_mean(Message(near)) if near else one_of(column.name for column in book.schema.settings)
    book.fault(entry.name_cell, problem, remedy)


def read_settings(book: Book, given: dict[str, Entry], first_day: Callable[[], datetime.date | None]) -> None:
    signs = decimal_signs(entry.value for entry in given.values())
    for column in book.schema.settings:
        entry = given.get(column.name, Entry(column.name, SETTINGS, None, SETTINGS))
        book.setting_cells[column.name] = entry.value_cell
        reader = CellReader(column, entry.unit, [entry.value], lambda: signs, first_day)
        try:
            book.settings[column.name] = _value(column, reader, entry.value, column.name in given)
        except CellError as error:
            book.fault(entry.value_cell, error.problem, error.remedy)
            book.settings[column.name] = column.default
            book.unread.add(SETTINGS)
        for doubt in reader.doubts:
            book.warn(entry.value_cell, doubt)


def _value(column: Column, reader: CellReader, cell: Any, is_listed: bool) -> Any:
    value = None if column.blank_is_off and label_key(shown(cell)) == "off" else reader.read(cell)
    if value is None and column.required:
        problem = Message("The setting {name} has no value.", name=Message(column.name))
        raise CellError(problem, Message("Give it in the Settings sheet. {help}", help=Message(column.help)))
    return column.default if value is None and not (column.blank_is_off and is_listed) else value
