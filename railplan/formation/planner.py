"""Train formation, as the command line, the worker and the pages see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from railplan.display.report import Summary, Table
from railplan.formation import example, figures, report, rules, sheets
from railplan.formation.costing import Costing
from railplan.formation.problem import Plan, Problem, Step
from railplan.i18n import N_
from railplan.planner import Planner, Sample
from railplan.solver.progress import Progress
from railplan.solver.result import Violation
from railplan.workbook.book import Book, Tables

if TYPE_CHECKING:
    import plotly.graph_objects as go


class FormationPlanner(Planner[Problem, Plan]):
    schema = sheets.SCHEMA
    samples = (
        Sample(
            "formation-lecture-1.xlsx",
            N_("Four yards: the direct-train test"),
            N_("The first worked example in Yaghini's lecture, small enough to follow by hand."),
        ),
        Sample(
            "formation-lecture-2.xlsx",
            N_("Four yards: all ten plans"),
            N_("The second worked example in Yaghini's lecture, which lists every plan."),
        ),
        Sample(
            "formation-iran.xlsx",
            N_("Iran's freight network"),
            N_("44 real yards and their links. Demand, yard figures and the existing plan are constructed."),
        ),
    )
    objective_label = N_("Daily cost")

    def template(self) -> tuple[Mapping[str, Any], Tables]:
        return example.SETTINGS, example.FIRST

    def problem(self, book: Book) -> Problem:
        return sheets.read_problem(book)

    def solve(self, problem: Problem, progress: Progress[Plan]) -> None:
        from railplan.formation.methods import solve

        solve(problem, progress)

    def judge(self, problem: Problem, plan: Plan) -> list[Violation]:
        return rules.judge(problem, plan)

    def objective(self, problem: Problem, plan: Plan) -> float:
        return rules.cost(problem, plan)

    def plan_to_json(self, problem: Problem, plan: Plan | None) -> dict[str, Any]:
        return {"routing": [step._asdict() for step in plan or ()]}

    def plan_from_json(self, problem: Problem, tables: Mapping[str, Any]) -> Plan:
        return tuple(Step(row["yard"], row["destination"], row["next"]) for row in tables["routing"])

    def plan_to_sheets(self, problem: Problem, plan: Plan) -> Tables:
        return sheets.plan_sheets(plan)

    def held_plan(self, problem: Problem, book: Book) -> Plan | None:
        return problem.existing

    def summary(self, problem: Problem, plan: Plan) -> Summary:
        return figures.summary(Costing(problem, plan))

    def tables(self, problem: Problem, plan: Plan) -> list[Table]:
        return report.tables(Costing(problem, plan))

    def chart(self, problem: Problem, plan: Plan, baseline: tuple[Problem, Plan] | None = None) -> go.Figure:
        from railplan.formation.charts import picture

        return picture(Costing(problem, plan), other=Costing(*baseline) if baseline else None)

    def changes(self, problem: Problem, plan: Plan, baseline: tuple[Problem, Plan]) -> Table:
        return report.changes(Costing(problem, plan), Costing(*baseline))


PLANNER = FormationPlanner()
