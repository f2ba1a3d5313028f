"""Why there is no plan."""

from __future__ import annotations

from railplan.formation import rules
from railplan.formation.problem import Plan, Problem, Step
from railplan.i18n import Message
from railplan.solver.progress import Progress
from railplan.solver.result import Violation

_MOST_LISTED = 12


def rule_out_by_tracks(problem: Problem, progress: Progress[Plan]) -> None:
    """No plan exists where the trains that must run already need more sort tracks than a yard has."""
    forced = tuple(Step(start, end, end) for start, end in sorted(problem.forced))
    if shortages := [broken for broken in rules.judge(problem, forced) if broken.rule == "F4"]:
        progress.prove_infeasible()
        progress.note(Message("The neighbour trains and forced trains alone need more Sort tracks than there are."))
        note_violations(shortages, progress)


def note_nearest(problem: Problem, plan: Plan, progress: Progress[Plan]) -> None:
    progress.note(
        Message("No plan keeps all the limits. There would be one if these limits were raised to what it needs:")
        if progress.is_infeasible
        else Message("The nearest attempt would be a plan if these limits were raised to what it needs:")
    )
    note_violations(rules.judge(problem, plan), progress)
    if problem.forced or problem.forbidden:
        progress.note(Message("The forced and forbidden trains may be the cause. Try without them."))


def note_violations(violations: list[Violation], progress: Progress[Plan]) -> None:
    for violation in violations[:_MOST_LISTED]:
        progress.note(violation.message)
    if len(violations) > _MOST_LISTED:
        progress.note(Message("{count} more limits are exceeded.", count=len(violations) - _MOST_LISTED))
