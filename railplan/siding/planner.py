"""The siding, as the command line, the worker and the pages see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from railplan.display.report import Summary, Table
from railplan.i18n import N_
from railplan.planner import Planner, Sample
from railplan.siding import report, rules, sheets
from railplan.siding.problem import Plan, Siding
from railplan.solver.progress import Progress
from railplan.solver.result import Violation
from railplan.workbook.book import Book, Tables

if TYPE_CHECKING:
    import plotly.graph_objects as go


class SidingPlanner(Planner[Siding, Plan]):
    schema = sheets.SCHEMA
    samples = (
        Sample(
            "siding.xlsx",
            N_("Clearing the line"),
            N_("Eleven constructed trains wait after a closure, and the line is to be cleared soonest."),
        ),
        Sample(
            "siding-due-times.xlsx",
            N_("Trains with due times"),
            N_("Fourteen constructed trains, some of them urgent, with the least lateness in all."),
        ),
    )
    objective_label = N_("Finishing time or lateness (minutes)")

    def template(self) -> tuple[Mapping[str, Any], Tables]:
        return {"Run time 1": 15, "Run time 2": 10, "Headway": 4}, sheets.train_rows((3, 2), ((30, 45, 80), (40, 60)))

    def problem(self, book: Book) -> Siding:
        return sheets.read_siding(book)

    def solve(self, problem: Siding, progress: Progress[Plan]) -> None:
        from railplan.siding.solving import solve

        solve(problem, progress)

    def judge(self, problem: Siding, plan: Plan) -> list[Violation]:
        return rules.judge(problem, plan)

    def objective(self, problem: Siding, plan: Plan) -> float:
        return rules.objective(problem, plan)

    def plan_to_json(self, problem: Siding, plan: Plan | None) -> dict[str, Any]:
        return sheets.to_json(problem, plan)

    def plan_from_json(self, problem: Siding, tables: Mapping[str, Any]) -> Plan:
        return sheets.from_json(problem, tables)

    def plan_to_sheets(self, problem: Siding, plan: Plan) -> Tables:
        return sheets.to_sheets(problem, plan)

    def held_plan(self, problem: Siding, book: Book) -> Plan | None:
        return sheets.from_sheets(problem, book)

    def summary(self, problem: Siding, plan: Plan) -> Summary:
        return report.summary(problem, plan)

    def tables(self, problem: Siding, plan: Plan) -> list[Table]:
        return [
            table for table in (report.trains_table(problem, plan), report.waits_table(problem, plan)) if table.rows
        ]

    def chart(self, problem: Siding, plan: Plan, baseline: tuple[Siding, Plan] | None = None) -> go.Figure:
        from railplan.siding.charts import graph

        return graph(problem, plan, baseline)

    def changes(self, problem: Siding, plan: Plan, baseline: tuple[Siding, Plan]) -> Table:
        return report.changes(problem, plan, baseline)


PLANNER = SidingPlanner()
