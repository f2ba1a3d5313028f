"""The timetable that a line page shows, with the widgets that its tabs share."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import streamlit as st

from railplan.case import Case
from railplan.display.report import Table
from railplan.i18n import _, language
from railplan.line.problem import Line, Timetable
from railplan.solver.result import Result, Violation
from railplan.ui import widgets

if TYPE_CHECKING:
    import plotly.graph_objects as go

Value = TypeVar("Value")


@dataclass(frozen=True)
class Shown:
    case: Case
    plan: Timetable
    result: Result[Timetable] | None
    """None for the workbook's own timetable."""
    violations: Sequence[Violation] = ()

    @property
    def line(self) -> Line:
        return self.case.problem

    @cached_property
    def _stamp(self) -> int:
        names = [station.name for station in self.line.stations] + [train.name for train in self.line.trains]
        return zlib.crc32(repr(names).encode())

    def key(self, name: str) -> str:
        """A widget's key. Filters outlast a new solve, but not a change of trains or stations."""
        return f"{self.case.module}-{'plan' if self.result else 'check'}-{name}-{self._stamp}"

    def remember(self, key: Hashable, make: Callable[[], Value]) -> Value:
        return widgets.remember(self.result, key, make) if self.result else make()

    def table(self, key: Hashable, make: Callable[[], Table]) -> None:
        table = self.remember(key, make)
        widgets.show_table(table, self.key(table.title))

    def chart(self, name: str, options: Hashable, make: Callable[[], go.Figure]) -> None:
        widgets.show_chart(self.remember((name, options), make), name if self.result else f"checked-{name}")

    def choose(self, label: str, options: Sequence[str], name: str) -> int:
        key = self.key(f"{name}-{language()}")
        chosen = st.radio(label, options, horizontal=True, label_visibility="collapsed", key=key)
        return options.index(chosen)

    def section(self, name: str, most_blocks: int | None = None) -> tuple[int, int]:
        """Two different stations, in line order."""
        names = [station.name for station in self.line.stations]
        last = len(names) - 1
        left, right = st.columns(2)
        one = left.selectbox(_("From station"), names, key=self.key(f"{name}-from"))
        other = right.selectbox(_("To station"), names, min(last, most_blocks or last), key=self.key(f"{name}-to"))
        first, second = sorted((names.index(one), names.index(other)))
        return (first, second) if first < second else (max(first - 1, 0), min(second + 1, last))
