"""The default solve: first-fit at once, then the search on one core, and the bounds and models on the other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from railplan.i18n import Message
from railplan.solver.progress import Progress
from railplan.yard.bounds.system import Bound
from railplan.yard.desk import Desk, Part
from railplan.yard.hump_wait import wait_note
from railplan.yard.problem import Yard, YardPlan

if TYPE_CHECKING:
    from railplan.yard.search.annealing import Cooling

SECONDS_A_GROUP = 0.025  # beyond this, several runs of the search do better than one
RETIMED_TRAINS, MADE_UP_GROUPS = 10, 150  # how much one model takes on as it rolls through the horizon
FINISH = 0.15  # the part of the time that is kept for finishing the best plan


def solve(yard: Yard, progress: Progress[YardPlan]) -> None:
    desk = Desk(yard, progress)
    bounds = {part: Bound(part.practice, part.system) for part in desk.parts}
    for part, bound in bounds.items():
        part.raise_bound(bound.value)
    # A small yard is proven before the compiled search would have loaded.
    if is_small := all(part.is_small for part in desk.parts):
        _note_hump_waits(desk)
        _bound_by_batching(desk, bounds)
        _prove(desk, min(3.0, progress.remaining / 3))

    def bound_and_finish() -> None:
        if not is_small:
            _bound_by_batching(desk, bounds)
            _note_hump_waits(desk)
        for part, seconds in desk.shares(0.5 * progress.remaining):
            for value in bounds[part].by_pricing(seconds, progress):
                part.raise_bound(value)
        _prove(desk, 0.8 * progress.remaining)
        _explore(desk, is_first=False)
        for part, seconds in desk.shares(0.7 * progress.remaining):
            _apply_models(part, seconds, progress)
        _finish(desk)

    def explore_and_finish() -> None:
        _explore(desk, is_first=True)
        _finish(desk)

    if not progress.is_over:
        progress.say(Message("Improving the hump order and the make-up of trains."))
        progress.together(explore_and_finish, bound_and_finish)


def _note_hump_waits(desk: Desk) -> None:
    for part in desk.parts:
        if part.system.trains:
            seconds = min(0.05 * desk.progress.time_limit, 2.0) / len(desk.parts)
            desk.progress.note(wait_note(part.practice, part.system, seconds, desk.progress))


def _bound_by_batching(desk: Desk, bounds: dict[Part, Bound]) -> None:
    for part, _seconds in desk.shares():
        for value in bounds[part].by_batching():
            part.raise_bound(value)
            if desk.progress.is_over:
                return


def _prove(desk: Desk, seconds: float) -> None:
    for part, share in desk.shares(seconds):
        if part.is_small:
            from railplan.yard.models.whole import WholeModel

            model = WholeModel(part.practice, part.system)
            model.solve(share, desk.progress, part.offer, part.raise_bound, part.is_proven)


def _explore(desk: Desk, is_first: bool) -> None:
    """Run the search afresh for as long as there is time. The first runs are short, for those who stop early."""
    if desk.progress.is_over:
        return
    from railplan.yard.search import annealing

    progress = desk.progress
    for part, _seconds in desk.shares():
        annealing.prepare(part.draft, progress)
    reserve = FINISH * progress.remaining
    if is_first:
        _search(desk, annealing.AFRESH, min(1.0, 0.04 * progress.remaining))
    while not progress.is_over and (left := progress.remaining - reserve) > reserve / 2:
        longest = SECONDS_A_GROUP * sum(len(part.system.groups) for part, _seconds in desk.shares())
        _search(desk, annealing.AFRESH, left / max(1, round(left / max(longest, 0.05))))


def _finish(desk: Desk) -> None:
    while not desk.progress.is_over:
        from railplan.yard.search import annealing

        for cooling, share in ((annealing.REHEAT, 0.5), (annealing.POLISH, 0.3)):
            _search(desk, cooling, max(0.05, min(share * desk.progress.remaining, FINISH * desk.progress.time_limit)))


def _search(desk: Desk, cooling: Cooling, seconds: float) -> None:
    from railplan.yard.search.annealing import search

    for part, share in desk.shares(seconds):
        part.offer(search(part.draft, cooling, share, desk.next_seed(), desk.progress))


def _apply_models(part: Part, seconds: float, progress: Progress[YardPlan]) -> None:
    """Roll the make-up model and then the humping model through the horizon."""
    from railplan.yard.models.humping import retime
    from railplan.yard.models.make_up import make_up_again

    until = progress.remaining - seconds
    for groups in _stretches(part):
        if progress.is_over or (left := progress.remaining - until) < seconds / 2:
            break
        draft = part.draft
        if chosen := {index for index, consist in enumerate(draft.consists) if consist.groups[0] in groups}:
            part.offer(make_up_again(draft, chosen, left / 6, progress))
    for first in range(0, len(part.system.trains), RETIMED_TRAINS - 2):
        if progress.is_over or (left := progress.remaining - until) <= 0:
            break
        draft = part.draft
        if trains := set(list(draft.humps())[first : first + RETIMED_TRAINS]):
            part.offer(retime(draft, trains, left / 4, progress))


def _stretches(part: Part) -> Iterator[set[int]]:
    for groups in part.system.directions.values():
        for first in range(0, len(groups), MADE_UP_GROUPS):
            yield set(groups[first : first + MADE_UP_GROUPS])
