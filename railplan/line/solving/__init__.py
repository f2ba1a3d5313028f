"""Finds timetables for a line, and bounds on how good they can be."""

from railplan.line.problem import Line, Timetable
from railplan.solver.progress import Progress


def solve(line: Line, progress: Progress[Timetable]) -> None:
    progress.floor = sum(line.cost_alone(train) for train in line.trains)
