"""The search for good timetables: a first plan at once, then rounds of beam searches, each polished by annealing."""

from __future__ import annotations

import random
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from railplan.line.problem import Line, Timetable
from railplan.line.solving.annealing import anneal, seed_random
from railplan.line.solving.beam import Beam, is_corridor
from railplan.line.solving.branching import EXHAUSTED, FOUND, explore, plant
from railplan.line.solving.layout import paths_of, times_of
from railplan.line.solving.network import build
from railplan.line.solving.records import EPSILON, NEVER
from railplan.line.solving.sweeping import Order, load_sweeping, sweep_line
from railplan.line.solving.timing import ARC_WORDS, EVENT_WORDS, HEAD_WORDS, pack, packed_size, unpack
from railplan.solver.progress import Progress

BEAM_BYTES = 120e6  # the most memory that one beam may take
MANY_DECISIONS = 1000  # from here on only the corridor's beam is quick enough to be wide


@dataclass(frozen=True)
class Draft:
    """A timetable with the decisions behind it. It may overrun latest departures and longest journeys."""

    packed: Any
    times: Any

    @property
    def value(self) -> float:
        return float(self.packed[0])


@dataclass
class Best:
    """The best draft of all searches on one line."""

    draft: Draft | None = None


class Search:
    """One thread's search."""

    def __init__(self, line: Line, progress: Progress[Timetable], best: Best, seed: int) -> None:
        self.line, self.progress, self.best, self.random = line, progress, best, random.Random(seed)
        self.overrun_price = 100 * sum(train.weight + 1 for train in line.trains)
        self.net = build(line, overrun_price=self.overrun_price)
        self.state = self.net.state[0]
        self.slice = max(200, 4_000_000 // len(self.net.events))
        self.until = progress.time_limit
        self.sweep_pace: float | None = None
        self.last_offer = -1.0

    @cached_property
    def root(self) -> Draft:
        return self._draft()

    def load(self, whole: bool = False) -> None:
        """Have the compiled code ready: what a first plan needs, or the whole."""
        root = self.root.packed
        unpack(self.net, root)
        plant(self.net, NEVER)
        explore(self.net, 0)
        if whole:
            anneal(self.net, root, root, self.root.times, 0.0, False, 0)
            load_sweeping(self.net)

    def is_late(self) -> bool:
        return self.progress.is_over or self.progress.elapsed >= self.until

    def first_plan(self) -> None:
        """Settle the conflicts in order of time; after a dead end, start again with some chance in the choices."""
        if self.line.existing is not None:
            self.follow(times_of(self.line, self.line.existing))
        work, jitter = 2000 + 2 * len(self.net.events), 0.0
        while not self.is_late() and self._dive(work, jitter) != EXHAUSTED and self.best.draft is None:
            work, jitter = int(work * 1.1), self.state["run_time"] * 10 ** self.random.uniform(-0.5, 1.5)

    def follow(self, times: Any) -> Draft | None:
        """Take over the decisions of a timetable from elsewhere, as far as they work, and time them exactly."""
        self.net.guide[: len(times)], self.state["is_guided"] = times, 1
        outcome = self._dive(2000 + 4 * len(self.net.events), 0.0)
        self.state["is_guided"] = 0
        return self._draft() if outcome == FOUND else None

    def improve(self, until: float) -> None:
        """Search until the solve has run this many seconds."""
        self.until, began = until, self.progress.elapsed
        seed_random(self.random.getrandbits(31))
        self._adopt()
        if self.best.draft is None:
            self.first_plan()
        if self.best.draft is None:
            return
        span = until - began
        self._anneal(self.best.draft, min(0.3, span / 20), 1.0, 0.3)
        if is_corridor(self.line) and self.best.draft.packed[2] > MANY_DECISIONS:
            self._corridor_rounds(began + 0.6 * span)
            self._anneal(self.best.draft, until - self.progress.elapsed, 0.5, 0.1)
        orders = list(Order)
        self.random.shuffle(orders)
        number = 0
        while not self.is_late():
            self._adopt()
            left = until - self.progress.elapsed
            # Short rounds come first, so that a planner who stops early has a good plan too.
            seconds = min(left, span / 6, 0.6 * 1.4**number)
            if left < 0.2 * span or self._overruns(self.best.draft):
                self._anneal(self.best.draft, seconds, self.random.uniform(1.0, 2.5), 0.4)
            else:
                kept = self.random.uniform(0.15, 0.6) if number >= len(orders) and self.random.random() < 0.4 else 0.0
                draft = self._sweep(kept, orders[number % len(orders)], 0.5 * seconds)
                self._anneal(draft or self.best.draft, 0.5 * seconds, self.random.uniform(1.5, 3.5), 0.5)
            number += 1

    def _dive(self, work: int, jitter: float) -> int:
        unpack(self.net, self.root.packed)
        self.state["by_time"], self.state["jitter"] = 1, jitter
        plant(self.net, NEVER / 2)
        give_up = self.state["work"] + work
        outcome = explore(self.net, self.slice)
        while outcome not in (FOUND, EXHAUSTED) and self.state["work"] < give_up and not self.progress.is_over:
            outcome = explore(self.net, self.slice)
        self.state["by_time"], self.state["jitter"] = 0, 0.0
        if outcome == FOUND:
            self._share(self._draft())
        return outcome

    def _adopt(self) -> None:
        """Go on from the solve's best plan where another method found it."""
        plan, draft = self.progress.plan, self.best.draft
        if plan is not None and (draft is None or self.progress.objective < self.progress.floor + draft.value - 0.01):
            self.follow(times_of(self.line, plan))

    def _anneal(self, start: Draft, seconds: float, hot: float, cold: float) -> None:
        """Temperatures are in units of the mean cost of a decision."""
        current, best, times = start.packed.copy(), start.packed.copy(), start.times.copy()
        unpack(self.net, current)
        costly = np.count_nonzero(self.net.arcs["flow"][self.state["num_base_arcs"] : self.state["num_arcs"]] > EPSILON)
        overruns, began, shared = self._overruns(start), time.monotonic(), start.value
        unit = self.overrun_price if overruns else start.value / max(1, int(costly))
        while (share := (time.monotonic() - began) / max(seconds, 0.01)) < 1 and not self.is_late():
            anneal(self.net, current, best, times, unit * hot * (cold / hot) ** share, overruns, self.slice)
            if best[0] < shared and (overruns or self.progress.elapsed > self.last_offer + 1):
                shared = best[0]
                self._share(draft := Draft(best.copy(), times.copy()))
                if overruns and not self._overruns(draft):
                    return
        if best[0] < shared:
            self._share(Draft(best, times))

    def _sweep(self, kept: float, order: Order, seconds: float) -> Draft | None:
        assert self.best.draft is not None
        start = self.best.draft.packed
        unpack(self.net, start)
        widest = BEAM_BYTES / (32 * packed_size(self.net) + 16000)
        pace = self.sweep_pace or start[2] ** 2 * 3e-7
        width = int(min(seconds / pace / (1 - kept), widest, 2000))
        if width < 3:
            return None
        began = time.monotonic()
        packed = sweep_line(self.net, start, kept, order, width, self.is_late)
        if packed is None:
            return None
        self.sweep_pace = (time.monotonic() - began) / width / (1 - kept)
        unpack(self.net, packed)
        plant(self.net, NEVER / 2)
        if explore(self.net, self.slice) != FOUND:
            return None
        self._share(draft := self._draft())
        return draft

    def _corridor_rounds(self, until: float) -> None:
        """Beams over strips of a few trains: a narrow one to find the pace, then ones that fill the time."""
        assert self.best.draft is not None
        starts = self.best.draft.times[self.net.trains["first"]].tolist()
        width, widest = (
            50,
            int(BEAM_BYTES / (8 * (3 * len(starts) + 2 * len(self.line.blocks)) + 20 * len(starts) + 800)),
        )
        while width >= 50 and not self.is_late():
            began, height = self.progress.elapsed, self.random.choice((3, 4, 5))
            times = Beam(self.line, starts, self.random.random() < 0.5, 15).search(width, height, self.is_late)
            if times is None:
                return
            pace = (self.progress.elapsed - began) / width
            self.follow(np.concatenate([[0.0], times.ravel()]))
            width = int(min(0.9 * (until - self.progress.elapsed) / pace, 12 * width, widest))
            if self.progress.elapsed > until - 2:
                return

    def _draft(self) -> Draft:
        packed = np.zeros(HEAD_WORDS + EVENT_WORDS * len(self.net.events) + ARC_WORDS * len(self.net.arcs))
        pack(self.net, packed)
        return Draft(packed, self.net.times.copy())

    def _overruns(self, draft: Draft) -> bool:
        starts, ends = (draft.times[self.net.trains[field]] for field in ("first", "last"))
        return any(
            train.fixed is None and (start > train.latest + 1e-5 or end - start > (train.max_journey or NEVER) + 1e-5)
            for train, start, end in zip(self.line.trains, starts, ends, strict=True)
        )

    def _share(self, draft: Draft) -> None:
        if self.best.draft is None or draft.value < self.best.draft.value - 1e-5:
            self.best.draft, self.last_offer = draft, self.progress.elapsed
            if not self._overruns(draft):
                self.progress.offer(paths_of(self.line, draft.times.tolist()))
