"""The default solve."""

from __future__ import annotations

from railplan.solver.progress import Progress
from railplan.yard.first_fit import first_fit_plan
from railplan.yard.problem import Yard, YardPlan


def solve(yard: Yard, progress: Progress[YardPlan]) -> None:
    progress.offer(first_fit_plan(yard))
