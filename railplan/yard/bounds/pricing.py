"""Put a price on each group of one direction, until the outbound trains that are worth forming share no group.

Any prices give a bound (a Lagrangian relaxation of Y2) that respects whole groups, weight, Y4 and Y5. The trains met
on the way are the make-up model's candidates.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from railplan.solver.compiled import announcing
from railplan.solver.progress import Progress
from railplan.yard.bounds.best_trains import best_trains
from railplan.yard.draft import HAIR
from railplan.yard.problem import Practice, System


@dataclass(frozen=True)
class Priced:
    most_saved: float
    trains: set[tuple[int, ...]]


def price_groups(
    practice: Practice,
    system: System,
    groups: Sequence[int],
    ready: np.ndarray,
    lags: np.ndarray | None,
    rounds: int,
    progress: Progress[Any],
) -> Priced:
    """``ready`` has a time for each of the groups, and ``lags[g, h]`` the least time from g's being ready to h's."""
    kept = [place for place in np.argsort(ready) if ready[place] + practice.pull_time <= practice.end + HAIR]
    if not kept:
        return Priced(0.0, set())
    names = np.array(groups)[kept]
    members = [system.groups[group] for group in names]
    wagons, weights = np.array([group.wagons for group in members]), np.array([g.weight for g in members], dtype=float)
    worth = np.maximum(practice.never - practice.pull_time - ready[kept], 0.0)
    clashes = np.zeros((len(kept), len(kept)), dtype=bool)
    if lags is not None:
        clashes = _clashes(practice, np.array([group.order for group in members]), lags[np.ix_(kept, kept)])
    limits = practice.min_wagons, practice.max_wagons, practice.max_weight + HAIR
    chosen = np.empty((len(kept), min(len(kept), practice.max_wagons) + 1), dtype=np.int64)
    table, counters = np.empty((len(kept) + 1, practice.max_wagons + 1)), np.empty((2, len(kept) + 1), dtype=np.int64)
    gains, uses = np.empty(len(kept)), np.empty(len(kept))

    def surplus() -> float:
        return best_trains(wagons, weights, worth, prices, clashes, *limits, chosen, uses, table, counters, gains)

    prices, drift, trains = wagons * worth, np.zeros(len(kept)), set()
    best = prices.sum() + announcing(progress, surplus)
    gathering = max(10.0, float(np.ptp(worth)) * min(1.0, practice.min_wagons / wagons.sum()))
    for turn, step in enumerate(np.geomspace(gathering / 2, gathering / 500, rounds)):
        if progress.is_over:
            break
        best = min(best, prices.sum() + surplus())
        drift += 0.2 * (np.minimum(uses, 4) - 1 - drift)
        prices = np.clip(prices + step * wagons * drift, 0.0, wagons * worth)
        if turn > rounds // 3 and turn % 4 == 0:
            trains |= {tuple(row[1 : row[0] + 1]) for row in chosen[chosen[:, 0] > 0].tolist()}
    return Priced(float(best), {tuple(sorted(names[list(train)].tolist())) for train in trains})


def _clashes(practice: Practice, orders: np.ndarray, lags: np.ndarray) -> np.ndarray:
    clashes = np.zeros(lags.shape, dtype=bool)
    if practice.order_tolerance is not None:
        clashes |= (orders[:, None] < orders) & (lags > practice.order_tolerance + HAIR)
    if practice.max_accumulation is not None:
        clashes |= lags > practice.max_accumulation + HAIR
    return np.ascontiguousarray(clashes | clashes.T)
