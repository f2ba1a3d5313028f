"""Finds timetables for a line, and bounds on how good they can be (docs/line-solving.md)."""

from __future__ import annotations

from railplan.line.problem import Line, Timetable
from railplan.solver.progress import Progress


def solve(line: Line, progress: Progress[Timetable]) -> None:
    # Imported here, so that a part of this package can be used without loading numba.
    from railplan.line.solving.strategy import Strategy

    Strategy(line, progress).run()
