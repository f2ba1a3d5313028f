"""Where on a sheet its table lies: the headings, and the rows that hold data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from railplan.i18n import Message
from railplan.workbook import units
from railplan.workbook.book import Book, Grid, Place, letters
from railplan.workbook.cells import is_blank, shown
from railplan.workbook.names import Labels, did_you_mean, fold, label_key
from railplan.workbook.schema import Sheet

_TITLE_ROWS = 50
_TOTALS = {label_key(word) for word in ("total", "totals", "sum", "grand total", "جمع", "جمع کل", "مجموع")}


@dataclass
class Layout:
    """A sheet's data as columns of untyped cells, each with an entry for every place."""

    places: list[Place] = field(default_factory=list)
    cells: dict[str, list[Any]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    own: dict[str, dict[int, Any]] = field(default_factory=dict)
    """The user's extra columns: by heading, the cells that are filled, by their position among the places."""


def filled_rows(grid: Grid, start: int = 0) -> Iterator[tuple[int, list[Any]]]:
    """The rows that are not empty, with the numbers that the spreadsheet shows."""
    rows = enumerate(islice(grid, start, None), start + 1)
    return ((number, row) for number, row in rows if row and not all(map(is_blank, row)))


def cell_at(row: Sequence[Any], index: int) -> Any:
    return row[index] if index < len(row) else None


def heading_row(grid: Grid, labels: Labels) -> tuple[int, dict[int, units.Heading]]:
    """The number of the row that names most columns, and those columns by their index."""
    best: tuple[int, dict[int, units.Heading]] = (0, {})
    for number, row in islice(filled_rows(grid), _TITLE_ROWS):
        found = {index: heading for index, cell in enumerate(row) if (heading := units.find_heading(labels, cell))}
        if len({heading.name for heading in found.values()}) > len({heading.name for heading in best[1].values()}):
            best = (number, found)
    return best


def find_layout(book: Book, sheet: Sheet, title: str, grid: Grid, names: Collection[str]) -> Layout | None:
    """None, with faults in the book, where the table cannot be found. ``names`` may label a matrix, and are folded."""
    labels = Labels(column.name for column in sheet.columns)
    number, headings = heading_row(grid, labels)
    found = {heading.name for heading in headings.values()}
    missing = [column.name for column in sheet.columns if column.required and column.name not in found]
    if missing and sheet.matrix and (matrix := _matrix(book, sheet.matrix, title, grid, names)):
        return matrix
    if not headings:
        if not any(filled_rows(grid)):
            return Layout()
        remedy = Message("Put these headings above the data: {columns}.", columns=[Message(name) for name in missing])
        book.fault(f"{title}!A1", Message("The sheet has no row of headings."), remedy)
        return None
    head, faults = grid[number - 1], len(book.faults)
    indexes = _indexes(book, title, number, headings)
    own = {
        index: shown(cell) for index, cell in enumerate(head) if index not in indexes.values() and not is_blank(cell)
    }
    _check_absent(book, title, number, own, [name for name in labels.names if name not in found], missing)
    if len(book.faults) > faults:
        return None
    layout = Layout(units={name: headings[index].unit for name, index in indexes.items()})
    required = [indexes[column.name] for column in sheet.columns if column.required]
    rows = list(islice(_data_rows(book, title, grid, number, indexes, required), sheet.max_rows + 2))
    if rows and _is_units_row(rows[0][1], required):
        below = rows.pop(0)[1]
        layout.units |= {name: shown(unit) for name, index in indexes.items() if (unit := cell_at(below, index))}
    addresses = {name: letters(index) for name, index in indexes.items()}
    layout.places = [Place(title, at, addresses) for at, _ in rows]
    layout.cells = {name: [cell_at(row, index) for _, row in rows] for name, index in indexes.items()}
    _set_aside(book, title, layout, rows, own, set(indexes.values()))
    return layout


def _indexes(book: Book, title: str, number: int, headings: dict[int, units.Heading]) -> dict[str, int]:
    """Of “Km” and “Km (old)” the first is meant, but between two of one standing there is no telling."""

    def standing(index: int) -> bool:
        return bool(headings[index].unit) and not units.is_unit(headings[index].unit)

    indexes: dict[str, int] = {}
    for index in sorted(headings, key=standing):
        first = indexes.setdefault(headings[index].name, index)
        if first != index and standing(first) == standing(index):
            problem = Message(
                "The column {column} is also in {cell}.",
                column=Message(headings[index].name),
                cell=f"{letters(first)}{number}",
            )
            book.fault(f"{title}!{letters(index)}{number}", problem, Message("Remove or rename one of the two."))
    return indexes


def _check_absent(
    book: Book, title: str, number: int, own: dict[int, str], absent: list[str], missing: list[str]
) -> None:
    needed, others = Labels(missing), Labels(absent)
    unexplained = dict.fromkeys(missing)
    for index, heading in own.items():
        if meant := others.misspelt(heading) or needed.nearest(heading):
            unexplained.pop(meant, None)
            problem = Message("There is no column called “{name}”.", name=heading)
            book.fault(f"{title}!{letters(index)}{number}", problem, did_you_mean(Message(meant)))
    for name in unexplained:
        problem = Message("The column {column} is missing.", column=Message(name))
        book.fault(f"{title}!A{number}", problem, Message("Add it, with its name in this row."))


def _data_rows(
    book: Book, title: str, grid: Grid, number: int, indexes: dict[str, int], required: list[int]
) -> Iterator[tuple[int, list[Any]]]:
    """Leaves out headings repeated for each printed page, totals, and remarks."""
    head = [grid[number - 1][index] for index in indexes.values()]
    for at, row in filled_rows(grid, number):
        cells = [cell_at(row, index) for index in indexes.values()]
        if cells == head:
            continue
        filled = [cell for cell in cells if not is_blank(cell)]
        if not filled:
            continue
        has_gap = any(is_blank(cell_at(row, index)) for index in required)
        if _is_total(next(cell for cell in row if not is_blank(cell))) and (has_gap or not _has_data_below(grid, at)):
            book.warn(f"{title}!A{at}", Message("This row is taken for a total and is not read."))
        elif has_gap and len(filled) == 1 and _is_remark(grid, at, filled[0]):
            book.warn(f"{title}!A{at}", Message("This row is taken for a remark and is not read."))
        else:
            yield at, row


def _is_remark(grid: Grid, number: int, cell: object) -> bool:
    """A sentence, or any text that stands apart under the table."""
    is_footer = all(map(is_blank, grid[number - 2])) and not _has_data_below(grid, number)
    return isinstance(cell, str) and (is_footer or len(cell.split()) > 5 or ": " in cell)


def _has_data_below(grid: Grid, number: int) -> bool:
    return any(sum(not is_blank(cell) for cell in row) > 1 for row in grid[number : number + _TITLE_ROWS])


def _set_aside(
    book: Book, title: str, layout: Layout, rows: list[tuple[int, list[Any]]], own: dict[int, str], used: set[int]
) -> None:
    cells: dict[int, dict[int, Any]] = {}
    for position, (_, row) in enumerate(rows):
        for index, cell in enumerate(row):
            if cell is not None and index not in used and not is_blank(cell):
                cells.setdefault(index, {})[position] = cell
    for index in sorted(cells):
        heading = own.get(index) or f"({letters(index)})"
        layout.own[heading if heading not in layout.own else f"{heading} ({letters(index)})"] = cells[index]
    if layout.own:
        book.warn(title, Message("These columns are not read: {columns}.", columns=list(layout.own)[:10]))


def _is_units_row(row: list[Any], required: list[int]) -> bool:
    has_gap = any(is_blank(cell_at(row, index)) for index in required)
    return has_gap and all(is_blank(cell) or units.is_unit(shown(cell)) for cell in row)


def _is_total(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) < 20 and label_key(cell) in _TOTALS


def _matrix(book: Book, columns: tuple[str, str, str], title: str, grid: Grid, names: Collection[str]) -> Layout | None:
    def is_name(cell: object) -> bool:
        return not is_blank(cell) and fold(shown(cell)) in names

    def is_label(cell: object) -> bool:
        return is_name(cell) or not (is_blank(cell) or _is_total(cell))

    for number, head in islice(filled_rows(grid), _TITLE_ROWS):
        labels = [index for index, cell in enumerate(head) if is_label(cell)]
        known = [index for index in labels if is_name(head[index])]
        if known and known[0] > 0 and 2 * len(known) >= len(labels) - 1:
            rows = list(filled_rows(grid, number))
            sides = Counter(index for _, row in rows for index, cell in enumerate(row[: known[0]]) if is_name(cell))
            if sides:
                break
    else:
        return None
    side = sides.most_common(1)[0][0]
    down, across, value = columns
    corner = [Labels((down, across)).find(word) for word in re.split(r"[\\/]", shown(head[side]))]
    if corner == [across, down]:
        down, across = across, down
    rows = [(at, row) for at, row in rows if is_name(cell_at(row, side)) or not _is_total(cell_at(row, side))]
    indexes = list(range(side + 1, max(len(row) for _, row in [(0, head), *rows])))
    indexes = [index for index in indexes if is_name(cell_at(head, index)) or not _is_total(cell_at(head, index))]
    _check_labels(book, {f"{title}!{letters(index)}{number}": cell_at(head, index) for index in indexes})
    _check_labels(book, {f"{title}!{letters(side)}{at}": cell_at(row, side) for at, row in rows})
    addresses = {
        index: {down: letters(side), across: f"{letters(index)}{number}", value: letters(index)} for index in indexes
    }
    layout = Layout(cells={name: [] for name in columns})
    for at, row in rows:
        for index, cell in enumerate(row):
            if index not in addresses or is_blank(cell) or cell in (0, "0"):
                continue
            origin, goal = cell_at(row, side), cell_at(head, index)
            if cell in ("x", "X", "×", "*") and fold(shown(origin)) == fold(shown(goal)):
                continue
            layout.places.append(Place(title, at, addresses[index]))
            for name, entry in ((down, origin), (across, goal), (value, cell)):
                layout.cells[name].append(entry)
    return layout


def _check_labels(book: Book, labels: dict[str, Any]) -> None:
    first: dict[str, str] = {}
    for where, label in labels.items():
        if not is_blank(label) and first.setdefault(fold(shown(label)), where) != where:
            problem = Message("“{name}” is already in {cell}.", name=shown(label), cell=first[fold(shown(label))])
            book.fault(where, problem, Message("Remove or rename one of the two."))
