"""Excel and CSV files that are fit to print, in the current language, in which text is never a formula."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from numbers import Real
from typing import Any

import xlsxwriter

from railplan.clock import DAY, clock
from railplan.display.report import Format, Table
from railplan.display.words import heading
from railplan.i18n import _, language
from railplan.workbook.contents import REPORT_MARK
from railplan.workbook.output import Target, write_whole

HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F4E79", "text_wrap": True, "valign": "vcenter"}
RULED = {"bottom": 1, "bottom_color": "#D9DEE5", "valign": "top"}
TITLE, ASIDE = {"bold": True, "font_size": 14}, {"font_color": "#6B7785", "font_size": 9}
WIDEST = 60
_PAGE_WIDTH, _LANDSCAPE_WIDTH = 90, 170  # in characters, which still print legibly on A4


class Writer:
    """A workbook in the making."""

    def __init__(self) -> None:
        self._content = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._titles = {"history"}  # Excel keeps this one for itself

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def claim(self, title: str) -> str:
        """A title that Excel allows and that no other sheet has."""
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:31].strip("' ") or "_"
        title, copies = base, 1
        while title.casefold() in self._titles:
            copies += 1
            title = f"{base[:25]} ({copies})"
        self._titles.add(title.casefold())
        return title

    def sheet(self, claimed_title: str) -> Any:
        sheet = self._book.add_worksheet(claimed_title)
        if language() == "fa":
            sheet.right_to_left()
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        return sheet

    def save(self, target: Target) -> None:
        self._book.close()
        write_whole(target, self._content.getvalue())

    def text_style(self, **properties: Any) -> Any:
        """Latin names would otherwise stand at the far side of a right-to-left column."""
        return self.style(align="right" if language() == "fa" else "left", **properties)

    def headings(self, sheet: Any, row: int, labels: Sequence[str], are_text: Sequence[bool]) -> None:
        for index, (label, is_text) in enumerate(zip(labels, are_text, strict=True)):
            put(
                sheet,
                row,
                index,
                label,
                self.text_style(**HEADING) if is_text else self.style(align="right", **HEADING),
            )

    def report_sheet(self, title: str, heading: str) -> Any:
        """A sheet for people only, with its title in the first two rows."""
        sheet = self.sheet(self.claim(title))
        sheet.hide_gridlines(2)
        put(sheet, 0, 0, heading, self.text_style(**TITLE))
        put(sheet, 1, 0, _(REPORT_MARK), self.text_style(**ASIDE))
        return sheet

    def paragraph(self, sheet: Any, row: int, text: str, widths: Sequence[float], **properties: Any) -> None:
        """Text that wraps across these columns."""
        style = self.text_style(text_wrap=True, valign="top", **properties)
        if len(widths) > 1:
            sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        put(sheet, row, 0, text, style)
        sheet.set_row(row, min(400, 15 * math.ceil(1.1 * (len(text) + 1) / sum(widths)) + 2))

    def table(self, table: Table) -> None:
        sheet = self.report_sheet(_(table.title), _(table.title))
        labels = [heading(field) for field in table.fields]
        widths = []
        for index, field in enumerate(table.fields):
            values = [displayed(row[index]) for row in table.rows]
            figures = self.style(align="right", num_format=number_format(field.format, values), **RULED)
            words = self.text_style(text_wrap=True, **RULED) if field.format == "text" else figures
            for row, value in enumerate(values, 4):
                (put_clock if field.format == "clock" else put)(sheet, row, index, value, words)
            widths.append(width_for(labels[index], values, field.format))
        self.headings(sheet, 3, labels, [field.format == "text" for field in table.fields])
        if table.note is not None:
            self.paragraph(sheet, 2, str(table.note), widths[:12])
        finish(sheet, widths, 3, table.frozen_columns)


def write_tables(tables: Sequence[Table], target: Target) -> None:
    writer = Writer()
    for table in tables:
        writer.table(table)
    writer.save(target)


def table_to_csv(table: Table) -> bytes:
    """UTF-8 with the mark by which Excel recognises it."""

    def entry(value: Any, form: Format) -> str:
        if isinstance(value := displayed(value), float | int):
            if form != "clock":
                return f"{round(value, 6):.15g}"
            value = clock(value)
        text = "" if value is None else value
        return f"'{text}" if re.match(r"\s*[-=+@]|[\t\r]", text) else text

    content = io.StringIO()
    lines = csv.writer(content)
    lines.writerow(entry(heading(field), "text") for field in table.fields)
    for row in table.rows:
        lines.writerow(entry(value, field.format) for value, field in zip(row, table.fields, strict=True))
    return content.getvalue().encode("utf-8-sig")


def displayed(value: Any) -> str | float | None:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return None if value is None else str(value)


def put(sheet: Any, row: int, column: int, value: str | float | None, style: Any = None) -> None:
    if value is None or value == "":
        sheet.write_blank(row, column, None, style)
    elif not isinstance(value, str):
        sheet.write_number(row, column, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, value, style)


def put_clock(sheet: Any, row: int, column: int, minutes: str | float | None, style: Any) -> None:
    if isinstance(minutes, float | int):  # Excel cannot show a negative time
        minutes = minutes / DAY if minutes >= 0 else clock(minutes)
    put(sheet, row, column, minutes, style)


def number_format(form: Format, values: Iterable[Any]) -> str:
    """With seconds or decimals only where some value has them."""
    numbers = [value for value in values if isinstance(value, float | int)]
    if form == "clock":
        return "[hh]:mm:ss" if any(round(value * 60) % 60 for value in numbers) else "[hh]:mm"
    if form == "text":
        return "General"
    most = 0 if form == "integer" else 1 if form == "percent" or max(map(abs, numbers), default=0) >= 100 else 2
    digits = next((n for n in range(most) if all(round(value, n) == round(value, most) for value in numbers)), most)
    return f"#,##0.{'0' * digits}".rstrip(".") + ('"%"' if form == "percent" else "")


def width_for(label: str, values: Iterable[Any], form: Format = "text") -> float:
    """Wide enough for every value; a long heading wraps."""

    def length(value: Any) -> float:
        if isinstance(value, str):  # Chinese characters are twice as wide
            return len(value) + (0 if value.isascii() else sum(letter >= "\u2e80" for letter in value))
        return 0 if value is None else len(clock(value) if form == "clock" else f"{value:,.2f}")

    longest_word = max(map(len, label.split()), default=0)
    longest = max(map(length, islice(values, 20_000)), default=0)
    return min(WIDEST, max(5, longest, 1.1 * longest_word, min(len(label), 0.6 * len(label) + 4)) + 2)


def finish(
    sheet: Any, widths: Sequence[float], heading_row: int, frozen_columns: int, styles: Sequence[Any] = ()
) -> None:
    """Set the columns, and keep the headings in sight on screen and on every printed page."""
    for index, width in enumerate(widths):
        sheet.set_column(index, index, width, styles[index] if index < len(styles) else None)
    sheet.freeze_panes(heading_row + 1, frozen_columns)
    sheet.repeat_rows(heading_row)
    if frozen_columns:
        sheet.repeat_columns(0, frozen_columns - 1)
    if sum(widths) > _PAGE_WIDTH:
        sheet.set_landscape()
    sheet.fit_to_pages(max(1, math.ceil(sum(widths) / _LANDSCAPE_WIDTH)), 0)
