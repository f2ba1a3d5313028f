"""The default solve: first-fit at once, then the search on one core, and bounds, models and search on the other."""

from __future__ import annotations

from collections.abc import Iterable

from railplan.i18n import Message
from railplan.solver.progress import Progress
from railplan.yard.bounds.system import Bound
from railplan.yard.desk import Desk, Part
from railplan.yard.hump_wait import wait_note
from railplan.yard.problem import Yard, YardPlan


def solve(yard: Yard, progress: Progress[YardPlan]) -> None:
    desk = Desk(yard, progress)
    bounds = {part: Bound(part.practice, part.system) for part in desk.parts}
    # A small yard is proven before the compiled search would have loaded.
    if is_small := all(part.is_small for part in desk.parts):
        _note_hump_waits(desk)
    for part, bound in bounds.items():
        part.raise_bound(bound.value)
    if is_small:
        _prove(desk, min(3.0, progress.remaining / 3))

    def bound_first() -> None:
        for part, _seconds in desk.shares():
            _record(part, bounds[part].by_batching(), progress)
        for part, _seconds in desk.shares():
            _record(part, bounds[part].by_pricing(progress), progress)
        if not is_small:
            _note_hump_waits(desk)
        _prove(desk, 0.7 * progress.remaining)
        for part, seconds in desk.shares(0.5 * progress.remaining):
            _record(part, bounds[part].by_timing(seconds, progress), progress)
        _improve(desk, is_second=True)

    if not progress.is_over:
        progress.say(Message("Improving the hump order and the make-up of trains."))
        progress.together(lambda: _improve(desk, is_second=False), bound_first)
    elif not is_small:
        _note_hump_waits(desk)


def _record(part: Part, bounds: Iterable[float], progress: Progress[YardPlan]) -> None:
    for bound in bounds:
        part.raise_bound(bound)
        if progress.is_over:
            return


def _note_hump_waits(desk: Desk) -> None:
    seconds = min(0.06 * desk.progress.time_limit, 3.0) / max(1, len(desk.parts))
    for part in desk.parts:
        if part.system.trains:
            desk.progress.note(wait_note(part.practice, part.system, seconds, desk.progress))


def _prove(desk: Desk, seconds: float) -> None:
    for part, share in desk.shares(seconds):
        if part.is_small:
            from railplan.yard.models.whole import WholeModel

            model = WholeModel(part.practice, part.system)
            if draft := model.solve(share, desk.progress, part.raise_bound, part.is_proven):
                part.offer(draft)


def _improve(desk: Desk, is_second: bool) -> None:
    if not desk.progress.is_over:
        from railplan.yard.improving import Improver

        Improver(desk, is_second).run()
