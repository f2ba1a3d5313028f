"""Chooses the way to the best plan."""

from __future__ import annotations

from railplan.i18n import Message
from railplan.siding import constructive
from railplan.siding.problem import Method, Plan, Siding
from railplan.siding.search import search
from railplan.solver.progress import Progress


def solve(siding: Siding, progress: Progress[Plan]) -> None:
    for plan in constructive.plans(siding):
        progress.offer(plan)
    if siding.method is Method.MODEL:
        from railplan.siding import model

        progress.note(Message("The integer model was used, as Method asks."))
        model.solve(siding, progress)
    elif shortcut := constructive.shortcut(siding):
        progress.note(Message(shortcut.value))
        progress.raise_bound(progress.objective)
    else:
        progress.note(Message("No ready-made schedule is sure to be best here, so the orders of meets were searched."))
        search(siding, progress)
