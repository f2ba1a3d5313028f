"""How a solve ended, in plain words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from railplan.i18n import Message, _
from railplan.runs.store import Run, State
from railplan.solver.result import Result, Status
from railplan.ui import formats

MISHAPS = {
    State.STOPPED: Message("The solve was stopped before its time was up."),
    State.INTERRUPTED: Message(
        "This run was interrupted: the server was shut down, or the system ended the solve, "
        "as it does when memory runs short."
    ),
    State.OUT_OF_MEMORY: Message("The solve ran out of memory. Try a smaller case, or a computer with more memory."),
    State.FAILED: Message("The solve failed through a fault in railplan. The server's log has the details."),
}
_STATES = {
    State.RUNNING: Message("Being solved"),
    State.INTERRUPTED: Message("Interrupted"),
    State.OUT_OF_MEMORY: Message("Out of memory"),
    State.FAILED: Message("Failed"),
}
STATUSES = {
    Status.OPTIMAL: Message("Best possible plan"),
    Status.FEASIBLE: Message("Valid plan"),
    Status.INFEASIBLE: Message("No plan is possible"),
    Status.NO_PLAN: Message("No plan found"),
}


def standing(run: Run) -> Message:
    return _STATES.get(run.state) or STATUSES[run.status or Status.NO_PLAN]


def run_label(run: Run) -> str:
    return f"\u2068{run.name}\u2069 · \u2066{formats.moment(run.created)}\u2069"


def run_labels(runs: Sequence[Run]) -> dict[str, str]:
    """For a list to choose from, newest first. Their numbers tell apart runs of one name and minute."""
    return {run.id: f"{len(runs) - index}. {run_label(run)}" for index, run in enumerate(runs)}


def waiting(place: int) -> str:
    return _("Waiting for other solves to finish: number {place} in the queue.", place=place)


def percent(gap: float) -> str:
    """Rounded up, since it is an upper limit."""
    return f"{math.ceil(gap * 1000 - 1e-9) / 10:g}"


def explanation(result: Result[Any], objective_label: str) -> str:
    """What is known about the plan, and no more."""
    if result.objective is None:
        return _("These data and settings contradict each other.") if result.status is Status.INFEASIBLE else ""
    value = f"{_(objective_label)}: {formats.number(result.objective - result.floor)}."
    if result.status is Status.OPTIMAL:
        return f"{value} {_('It keeps every rule, and it is proven that no plan is better.')}"
    if result.bound is None or result.gap is None or result.gap >= 1:
        return f"{value} {_('It keeps every rule. A better plan may exist; more time may find one.')}"
    room = _(
        "It keeps every rule. No plan can go below {bound}, so a better one could save at most {gap}%.",
        bound=formats.number(result.bound - result.floor),
        gap=percent(result.gap),
    )
    return f"{value} {room}"
