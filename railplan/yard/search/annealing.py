"""One run of the search, from hot to cold within a given time."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

from railplan.solver.compiled import announcing
from railplan.solver.progress import Progress
from railplan.yard.draft import Consist, Draft
from railplan.yard.search.moves import anneal
from railplan.yard.search.schedule import load, reprice
from railplan.yard.search.state import State, new_state, read, write

STEPS = 100
SLICE = 0.04  # seconds
STRICT_FROM = 0.93  # the part of a run after which short trains are priced as what they are: open
Range = tuple[float, float]


@dataclass(frozen=True)
class Cooling:
    """Each figure moves geometrically from its first value to its second."""

    temperature: Range
    """In units of a mean group waiting for the mean time between two trains."""
    impatience: Range
    track_price: Range
    """For using a track that is not there, in shortest trains waiting for as long."""


AFRESH = Cooling((3.0, 0.08), (2.5, 150.0), (0.1, 100.0))
REHEAT = Cooling((0.8, 0.04), (8.0, 200.0), (3.0, 300.0))
POLISH = Cooling((0.15, 0.005), (1e6, 1e6), (1e4, 1e6))


def prepare(draft: Draft, progress: Progress[Any]) -> None:
    """Load the compiled search, or compile it, so that no run's time goes on that."""
    state = new_state(draft.practice, draft.system, 0)
    write(state, draft)
    state.yard.impatience = math.inf
    announcing(progress, lambda: (load(state), reprice(state), anneal(state, 0, 1.0)))


def search(draft: Draft, cooling: Cooling, seconds: float, seed: int, progress: Progress[Any]) -> Draft:
    """A valid draft, which need not be better than the given one."""
    began = time.monotonic()
    state = new_state(draft.practice, draft.system, seed)
    write(state, draft)
    state.yard.impatience = cooling.impatience[0]
    load(state)
    scale, tries, step = state.groups.wagons.mean() * state.yard.spacing[0], 200, -1
    while (done := (time.monotonic() - began) / seconds) < 0.97 and not progress.is_over:
        if int(done * STEPS) != step:
            step = int(done * STEPS)
            impatience = _between(cooling.impatience, done / STRICT_FROM) if done < STRICT_FROM else math.inf
            _set_prices(state, impatience, _between(cooling.track_price, done))
        before = time.monotonic()
        anneal(state, tries, scale * _between(cooling.temperature, done))
        pace = min(SLICE, seconds / STEPS) / max(time.monotonic() - before, 1e-6)
        tries = max(50, int(tries * min(pace, 2.0)))
    _set_prices(state, math.inf, 1e6)
    anneal(state, tries, 0.0)
    while not progress.is_over and (overrun := (time.monotonic() - began) / seconds) < 1.15:
        if overrun > 1 and not state.yard.excess[0]:
            break
        anneal(state, tries, scale * (1.0 if state.yard.excess[0] else 0.002))
    return within_tracks(read(state, draft.practice, draft.system))


def _between(ends: Range, done: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** done


def _set_prices(state: State, impatience: float, track_price: float) -> None:
    state.yard.impatience, state.yard.track_price = impatience, track_price * state.yard.min_wagons
    reprice(state)


def within_tracks(draft: Draft) -> Draft:
    """Stop humping at the first train that would need a track too many."""
    system, practice = draft.system, draft.practice
    beyond = [draft.consists[index] for index, track in draft.tracks().items() if track > system.tracks]
    if not beyond:
        return draft
    stop = draft.track_span(beyond[0])[0]
    consists = []
    for groups, pull in draft.consists:
        if kept := tuple(group for group in groups if draft.start(group) < stop):
            is_long_enough = sum(system.groups[group].wagons for group in kept) >= practice.min_wagons
            consists.append(Consist(kept, pull if is_long_enough else None))
    return Draft(practice, system, [None if at is None or at >= stop else at for at in draft.starts], consists)
