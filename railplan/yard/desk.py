"""The best draft and bound of each system. Systems share nothing, so these add up to the yard's plan and bound."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from itertools import count

from railplan.solver.progress import Progress, tolerance
from railplan.yard.draft import Draft, assemble
from railplan.yard.first_fit import first_fit
from railplan.yard.problem import System, Yard, YardPlan

SMALL_TRAINS, SMALL_GROUPS = 10, 26  # the largest system that the whole model is given


class Desk:
    """Safe to share between threads. It starts with the first-fit plan."""

    def __init__(self, yard: Yard, progress: Progress[YardPlan]) -> None:
        self.yard, self.progress, self.lock = yard, progress, threading.Lock()
        self.parts = [Part(self, system) for system in yard.systems]
        self._seeds = count(progress.seed % 2**31 * 2**20)
        late = [train for train in yard.trains.values() if train.arrival > yard.practice.end]
        progress.floor = sum(train.wagons * (yard.practice.never - train.arrival) for train in late) / 60
        progress.offer(assemble(yard, [part.draft for part in self.parts]))

    def next_seed(self) -> int:
        return next(self._seeds)

    def shares(self, seconds: float = 0.0) -> Iterator[tuple[Part, float]]:
        """The systems that can still be improved, and their shares of this time, while the solve lasts."""
        parts = [part for part in self.parts if part.system.groups and not part.is_proven()]
        groups = sum(len(part.system.groups) for part in parts)
        for part in parts:
            if not self.progress.is_over:
                yield part, seconds * len(part.system.groups) / groups


class Part:
    def __init__(self, desk: Desk, system: System) -> None:
        self._desk, self.practice, self.system = desk, desk.yard.practice, system
        self.draft, self.bound = first_fit(self.practice, system), -math.inf
        self.is_small = len(system.trains) <= SMALL_TRAINS and len(system.groups) <= SMALL_GROUPS

    def is_proven(self) -> bool:
        return self.draft.cost - self.bound <= tolerance(self.draft.cost) / (2 * len(self._desk.parts))

    def offer(self, draft: Draft) -> None:
        desk = self._desk
        with desk.lock:
            if draft.cost < self.draft.cost - 1e-6 and draft.fits():
                drafts = [draft if part is self else part.draft for part in desk.parts]
                if desk.progress.offer(assemble(desk.yard, drafts)):
                    self.draft = draft

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self._desk.progress.raise_bound(sum(part.bound for part in self._desk.parts))
