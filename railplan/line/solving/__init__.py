"""Finds timetables for a line, and bounds on how good they can be (docs/line-solving.md)."""

from __future__ import annotations

from railplan.line.problem import Line, Timetable
from railplan.solver.progress import Progress


def solve(line: Line, progress: Progress[Timetable]) -> None:
    progress.floor = sum(map(line.cost_alone, line.trains))
    if line.existing is not None:
        progress.offer(line.existing)
    # Loading numba takes a moment, in which the workbook's own timetable can already stand as a plan.
    from railplan.line.solving.strategy import Strategy

    Strategy(line, progress).run()
