"""The plan that the formation page shows, with the widgets that its tabs share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import streamlit as st

from railplan.case import Case
from railplan.display.report import Table
from railplan.formation.costing import Costing
from railplan.formation.problem import Plan
from railplan.solver.result import Result, Violation
from railplan.ui import widgets

if TYPE_CHECKING:
    import plotly.graph_objects as go

Value = TypeVar("Value")


@dataclass(frozen=True)
class Shown:
    case: Case
    costing: Costing
    result: Result[Plan] | None
    """None for the workbook's own plan."""
    violations: Sequence[Violation] = ()

    def key(self, name: str) -> str:
        return f"formation-{'plan' if self.result else 'check'}-{name}-{hash(tuple(self.costing.problem.yards))}"

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        return widgets.remember(self.result, key, make) if self.result else make()

    def table(self, key: Hashable, make: Callable[[], Table]) -> None:
        table = self.remember(("table", key), make)
        widgets.show_table(table, self.key(table.title))

    def chart(self, name: str, options: Hashable, make: Callable[[], go.Figure]) -> None:
        widgets.show_chart(self.remember(("chart", name, options), make), name if self.result else f"checked-{name}")

    def pick(self, label: str, yards: Sequence[str], placeholder: str, name: str) -> str | None:
        return st.selectbox(label, yards, None, placeholder=placeholder, key=self.key(name))
