"""The default solve: first-fit at once, then the search on one core, and the bounds and models on the other."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Iterator

from railplan.i18n import Message
from railplan.solver.progress import Progress
from railplan.yard.bounds.system import Bound
from railplan.yard.desk import Desk, Part
from railplan.yard.draft import Draft
from railplan.yard.hump_wait import wait_note
from railplan.yard.problem import Yard, YardPlan
from railplan.yard.search import runs

SECONDS_A_GROUP = 0.008  # beyond this, several runs of the search do better than one
MENDING_TRIES = 5
RETIMED_TRAINS, MADE_UP_GROUPS = 10, 150  # how much one model takes on as it rolls through the horizon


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

    def bound_and_search() -> None:
        if not is_small:
            _bound_by_batching(desk, bounds)
            _note_hump_waits(desk)
        for part, _seconds in desk.shares():
            for value in bounds[part].by_pricing(progress):
                part.raise_bound(value)
        _prove(desk, 0.8 * progress.remaining)
        _search(desk, 1)

    if not progress.is_over:
        progress.say(Message("Improving the hump order and the make-up of trains."))
        progress.together(lambda: _search(desk, 0), bound_and_search)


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
            if draft := model.solve(share, desk.progress, part.raise_bound, part.is_proven):
                part.offer(draft)


def _search(desk: Desk, thread: int) -> None:
    """Whole runs, then runs over parts of the best draft, then a polish; the second thread also applies the models."""
    progress, rng = desk.progress, random.Random(2 * desk.progress.seed + thread)
    if progress.is_over:
        return
    from railplan.yard.search.annealing import prepare, search

    for part, _seconds in desk.shares():
        prepare(part.draft, progress)

    def mended(draft: Draft, part: Part, until: float) -> Draft:
        """Push a promising draft's first shortage of tracks later and later, until none is left or it will not move."""
        failures = 0
        while failures < MENDING_TRIES and draft.cost < part.draft.cost and draft.short_from < math.inf:
            if progress.is_over or time.monotonic() > until:
                break
            tried = search(draft, runs.around_shortage(draft, progress.remaining, rng), progress)
            is_better = tried.short_from > draft.short_from and tried.cost < part.draft.cost
            draft, failures = (tried, 0) if is_better else (draft, failures + 1)
        return draft

    def sweep(choose: Callable[[Draft, float, random.Random], runs.Run], seconds: float) -> None:
        for part, share in desk.shares(seconds, backwards=bool(thread)):
            until = time.monotonic() + share
            while not progress.is_over and (left := until - time.monotonic()) > share / 10:
                draft = part.draft
                part.offer(mended(search(draft, choose(draft, left, rng), progress), part, until + share / 2), draft)

    def left_before(share: float) -> float:
        return 0.0 if progress.is_over else progress.remaining - (1 - share) * progress.time_limit

    if not thread:  # for those who stop early
        sweep(runs.afresh, min(1.0, 0.04 * progress.remaining))
    longest = max(0.1, SECONDS_A_GROUP * len(desk.yard.groups))
    while (left := max(left_before(0.62), 0.0)) > 0.05 * progress.time_limit:
        sweep(runs.afresh, left / max(1, round(left / longest)))
    for part, seconds in desk.shares(left_before(0.75) if thread else 0.0):
        _apply_models(part, seconds, progress)
    while (left := left_before(0.94)) > 0.01 * progress.time_limit:
        sweep(runs.in_part, min(left, 2.0))
    for part, seconds in desk.shares(0.8 * progress.remaining if thread else 0.0):
        _apply_models(part, seconds, progress)
    while not progress.is_over:
        sweep(runs.polish, max(0.05, 0.6 * progress.remaining))


def _apply_models(part: Part, seconds: float, progress: Progress[YardPlan]) -> None:
    """Roll the make-up model and then the humping model through the horizon."""
    if seconds <= 0:
        return
    from railplan.yard.models.humping import retime
    from railplan.yard.models.make_up import make_up_again

    until = progress.remaining - seconds
    for groups in _stretches(part):
        if progress.is_over or (left := progress.remaining - until) < seconds / 2:
            break
        draft = part.draft
        if chosen := {index for index, consist in enumerate(draft.consists) if consist.groups[0] in groups}:
            part.offer(make_up_again(draft, chosen, left / 6, progress), draft)
    for first in range(0, len(part.system.trains), RETIMED_TRAINS - 2):
        if progress.is_over or (left := progress.remaining - until) <= 0:
            break
        draft = part.draft
        if trains := set(list(draft.humps())[first : first + RETIMED_TRAINS]):
            part.offer(retime(draft, trains, left / 4, progress), draft)


def _stretches(part: Part) -> Iterator[set[int]]:
    for groups in part.system.directions.values():
        for first in range(0, len(groups), MADE_UP_GROUPS):
            yield set(groups[first : first + MADE_UP_GROUPS])
