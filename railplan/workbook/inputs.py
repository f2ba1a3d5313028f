"""Writing the sheets that are read again: with notes and drop-downs from the schema, and the user's own beside them."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from railplan.i18n import N_, _, language
from railplan.workbook.book import OWN_COLUMNS, Book, Tables, identities, letters, plain
from railplan.workbook.reference import form, heading_note
from railplan.workbook.schema import MODULE, SETTING, SETTINGS, VALUE, Column, Kind, Sheet
from railplan.workbook.writer import RULED, WIDEST, Writer, displayed, finish, number_format, put, put_clock, width_for

_SPARE_ROWS = 1_000  # below a table, which have its drop-downs too
_WORDS = (Kind.NAME, Kind.TEXT, Kind.YES_NO, Kind.CHOICE)


class InputSheets:
    """Claims its titles at once, so that no report takes one."""

    def __init__(self, writer: Writer, book: Book, tables: Tables) -> None:
        self._writer, self._book, self._tables = writer, book, tables
        names = (SETTINGS, *(sheet.name for sheet in book.schema.sheets))
        self._titles = {name: writer.claim(_(name)) for name in names}
        self._own_titles = {title: writer.claim(title) for title in book.own if title != OWN_COLUMNS}

    def write_settings(self) -> None:
        writer, page = self._writer, self._writer.sheet(self._titles[SETTINGS])
        labels = [_(SETTING), _(VALUE), _(N_("What to type")), _(N_("Meaning"))]
        writer.headings(page, 0, labels, [True] * len(labels))
        words, aside = writer.text_style(**RULED), writer.text_style(text_wrap=True, font_color="#6B7785", **RULED)
        for index, text in enumerate((_(MODULE), self._book.schema.module, None, None)):
            put(page, 1, index, text, words)
        columns = self._book.schema.settings
        for row, column in enumerate(columns, 2):
            value = self._book.settings[column.name]
            put(page, row, 0, _(column.name), words)
            _put_value(page, row, 1, column, value, writer.text_style(num_format=_format(column, [value]), **RULED))
            put(page, row, 2, str(form(column)), aside)
            put(page, row, 3, _(column.help), aside)
            self._offer_choices(page, row, row, 1, column)
        finish(page, [max(len(_(column.name)) for column in columns) + 4, 20, 30, WIDEST], 0, 1)

    def write_sheet(self, sheet: Sheet) -> None:
        writer, page = self._writer, self._writer.sheet(self._titles[sheet.name])
        rows = self._tables.get(sheet.name, ())
        own = self._own_columns(sheet, rows)
        labels = [*(_(column.name) for column in sheet.columns), *own]
        writer.headings(
            page, 0, labels, [*(column.kind in _WORDS for column in sheet.columns), *(True for _name in own)]
        )
        widths, styles = [], []
        for index, column in enumerate(sheet.columns):
            values = [row.get(column.name) for row in rows]
            make = writer.text_style if column.kind in _WORDS else writer.style
            alignment = {} if column.kind in _WORDS else {"align": "right"}
            styles.append(make(num_format=_format(column, values), **alignment))
            ruled = make(num_format=_format(column, values), **alignment, **RULED)
            for row, value in enumerate(values, 1):
                _put_value(page, row, index, column, value, ruled)
            widths.append(
                width_for(labels[index], map(displayed, values), "clock" if column.kind is Kind.CLOCK else "text")
            )
            page.write_comment(0, index, heading_note(column), {"width": 280, "height": 120, "font_size": 10})
            self._offer_choices(page, 1, len(rows) + _SPARE_ROWS, index, column)
        for index, (label, cells) in enumerate(own.items(), len(sheet.columns)):
            for row, cell in enumerate(cells, 1):
                put(page, row, index, displayed(cell), writer.text_style(**RULED))
            widths.append(width_for(label, map(displayed, cells)))
        finish(page, widths, 0, 1, styles)

    def write_own_sheets(self) -> None:
        for title, claimed in self._own_titles.items():
            page = self._writer.sheet(claimed)
            for row, cells in enumerate(self._book.own[title]):
                for index, cell in enumerate(cells):
                    put(page, row, index, displayed(cell))
            page.autofit()

    def _own_columns(self, sheet: Sheet, rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
        cells: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, label, identity, cell in self._book.own.get(OWN_COLUMNS, ()):
            if name == sheet.name:
                cells[label][identity] = cell
        order = identities(sheet, rows) if cells else []
        return {label: [column.get(identity) for identity in order] for label, column in cells.items()}

    def _offer_choices(self, page: Any, first: int, last: int, index: int, column: Column) -> None:
        source: str | list[str] = [
            _(choice) for choice in (("yes", "no") if column.kind is Kind.YES_NO else column.choices)
        ]
        if len(column.refers) == 1 and self._tables.get(column.refers[0][0]):
            [(sheet, name)] = column.refers
            letter = letters([other.name for other in self._book.schema.sheet(sheet).columns].index(name))
            title = self._titles[sheet].replace("'", "''")
            source = f"='{title}'!${letter}$2:${letter}${len(self._tables[sheet]) + _SPARE_ROWS}"
        if source:  # other entries are let through: the reader takes more spellings, and explains what it does not
            page.data_validation(first, index, last, index, {"validate": "list", "source": source, "show_error": False})


def _format(column: Column, values: Sequence[Any]) -> str:
    if column.kind is Kind.CLOCK:
        return number_format("clock", values)
    # As text, a name like 1-2 is not turned into a date when it is typed.
    return {Kind.NAME: "@", Kind.TEXT: "@", Kind.DATE: "yyyy-mm-dd"}.get(column.kind, "General")


def _put_value(page: Any, row: int, index: int, column: Column, value: Any, style: Any) -> None:
    if isinstance(value, datetime.date):
        _put_date(page, row, index, value, style)
    elif value is not None and column.kind is Kind.CLOCK:
        put_clock(page, row, index, value if 0 <= value < 1e6 else plain(column, value), style)
    else:
        put(page, row, index, _(value) if value and column.kind is Kind.CHOICE else displayed(value), style)


def _put_date(page: Any, row: int, index: int, day: datetime.date, style: Any) -> None:
    if language() == "fa":
        import jdatetime

        put(page, row, index, jdatetime.date.fromgregorian(date=day).strftime("%Y/%m/%d"), style)
    elif day.year < 1903:  # such a date cell would read as a time past 24:00
        put(page, row, index, day.isoformat(), style)
    else:
        page.write_datetime(row, index, day, style)
