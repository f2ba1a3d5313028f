"""The exported workbook: a summary and tables to hand out, then the plan and the inputs, which can be read again."""

from __future__ import annotations

from typing import Any

from railplan import i18n
from railplan.case import Case
from railplan.display import words
from railplan.display.report import Field, Table
from railplan.i18n import N_, Message, _
from railplan.modules import MODULES
from railplan.solver.result import Result
from railplan.workbook.book import Tables
from railplan.workbook.inputs import InputSheets
from railplan.workbook.output import Target
from railplan.workbook.schema import VALUE, Kind, Sheet
from railplan.workbook.writer import RULED, Writer, number_format, put, put_clock

_SUMMARY_WIDTHS = (38, 14, 16, 50)


def write_schedule(case: Case, result: Result[Any] | None, target: Target, language: str | None = None) -> None:
    """Without a plan, the inputs alone, and an empty sheet for each that they leave out."""
    if language not in (None, *i18n.LANGUAGES):
        raise ValueError(f"language must be one of {', '.join(i18n.LANGUAGES)}")
    plan = None if result is None else result.plan
    planned: Tables = {} if plan is None else case.planner.plan_to_sheets(case.problem, plan)
    tables = {**case.tables, **planned}
    sheets = case.book.schema.sheets
    with i18n.speaking(language or i18n.language()):
        writer = Writer()
        inputs = InputSheets(writer, case.book, tables)
        if result is not None:
            _write_summary(writer, case, result)
        for table in [] if plan is None else case.planner.tables(case.problem, plan):
            writer.table(table)
        for sheet in sheets:
            if sheet.name in planned:
                inputs.write_sheet(sheet)
        inputs.write_settings()
        for sheet in sheets:
            if sheet.name not in planned and (plan is None or sheet.name in tables):
                inputs.write_sheet(sheet)
        for sheet in sheets:
            if sheet.name in planned and sheet.name in case.book.tables:
                writer.table(_replaced(case, sheet))
        inputs.write_own_sheets()
        writer.save(target)


def _replaced(case: Case, sheet: Sheet) -> Table:
    """The plan that the workbook held before, whose place the new one takes."""
    fields = [Field(column.name, "clock" if column.kind is Kind.CLOCK else "text") for column in sheet.columns]
    rows = [list(row.values.values()) for row in case.book.tables[sheet.name]]
    return Table(_("{sheet}, before", sheet=Message(sheet.name)), fields, rows)


def _write_summary(writer: Writer, case: Case, result: Result[Any]) -> None:
    page = writer.report_sheet(_("Summary"), _(MODULES[case.module].title))
    for index, width in enumerate(_SUMMARY_WIDTHS):
        page.set_column(index, index, width)
    page.fit_to_pages(1, 0)
    writer.paragraph(page, 3, str(words.STATUSES[result.status]), _SUMMARY_WIDTHS, bold=True)
    writer.paragraph(page, 4, words.explanation(result, case.planner.objective_label), _SUMMARY_WIDTHS)
    row, attention = 6, []
    if result.plan is not None:
        summary = case.planner.summary(case.problem, result.plan)
        attention = list(summary.attention)
        writer.headings(page, row, [_("Figure"), _(VALUE), _("Unit"), _("Remarks")], [True, False, True, True])
        plain = writer.text_style(text_wrap=True, **RULED)
        for at, kpi in enumerate(summary.kpis, row + 1):
            form = "percent" if kpi.unit == "%" else kpi.format
            figure = writer.style(align="right", bold=True, num_format=number_format(form, [kpi.value]), **RULED)
            put(page, at, 0, _(kpi.label), plain)
            (put_clock if form == "clock" else put)(page, at, 1, kpi.value, figure)
            put(page, at, 2, words.unit(kpi), plain)
            put(page, at, 3, str(kpi.detail), plain)
        row += len(summary.kpis) + 2
    for title, lines in ((N_("Needs attention"), attention), (N_("Notes"), [*result.notes, *case.book.warnings])):
        if lines:
            writer.paragraph(page, row, _(title), _SUMMARY_WIDTHS, bold=True)
            for at, line in enumerate(lines, row + 1):
                writer.paragraph(page, at, str(line), _SUMMARY_WIDTHS)
            row += len(lines) + 2
