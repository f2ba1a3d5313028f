"""For each group, the most rewarding outbound train that it completes: a knapsack with clashes, compiled."""

from __future__ import annotations

import math

import numpy as np
from numba import njit

MOST_STEPS = 20_000


@njit(cache=True, nogil=True, _nrt=False)
def best_trains(
    wagons: np.ndarray,
    weights: np.ndarray,
    worth: np.ndarray,
    prices: np.ndarray,
    clashes: np.ndarray,
    min_wagons: int,
    max_wagons: int,
    max_weight: float,
    chosen: np.ndarray,
    uses: np.ndarray,
    table: np.ndarray,
    counters: np.ndarray,
    gains: np.ndarray,
) -> float:
    """An upper limit on the sum of these trains' savings above their groups' prices. Groups come in order of time.

    Each row of ``chosen`` gets a train's size and its groups, and ``uses`` how many trains want each group. The last
    three arrays are working space.
    """
    items, stack, total = counters[0], counters[1], 0.0
    for last in range(len(wagons)):
        uses[last] = chosen[last, 0] = 0
        own = wagons[last] * worth[last] - prices[last]
        hope = own
        for group in range(last):
            if not clashes[last, group]:
                hope += max(0.0, wagons[group] * worth[last] - prices[group])
        count = 0
        for group in range(last - 1, -1, -1):
            gain = wagons[group] * worth[last] - prices[group]
            if not clashes[last, group] and hope + min(gain, 0.0) > 0 and wagons[group] + wagons[last] <= max_wagons:
                items[count], gains[count] = group, gain
                count += 1
        # table[i, n]: the most that items from i on add to a train of n wagons, weight and clashes apart.
        for length in range(wagons[last], max_wagons + 1):
            table[count, length] = 0.0 if length >= min_wagons else -math.inf
        for item in range(count - 1, -1, -1):
            size = wagons[items[item]]
            for length in range(wagons[last], max_wagons + 1):
                added = gains[item] + table[item + 1, length + size] if length + size <= max_wagons else -math.inf
                table[item, length] = max(table[item + 1, length], added)
        limit = own + table[0, wagons[last]]
        if limit <= 0:
            continue
        # Depth first, and at first only for trains as good as the table promises.
        best, steps = 0.0, 0
        for wanted in (limit - 1e-6, 0.8 * limit, 0.0):
            depth, item, length, weight, value = 0, 0, wagons[last], weights[last], own
            while steps < MOST_STEPS:
                steps += 1
                if length >= min_wagons and value > max(best, wanted):
                    best, chosen[last, 0], chosen[last, 1] = value, depth + 1, last
                    for level in range(depth):
                        chosen[last, level + 2] = items[stack[level]]
                bar = max(best + 1e-7, wanted) - value
                if item < count and table[item, length] > bar:
                    group = items[item]
                    fits = length + wagons[group] <= max_wagons and weight + weights[group] <= max_weight
                    fits = fits and gains[item] + table[item + 1, length + wagons[group]] > bar
                    for level in range(depth if fits else 0):
                        fits = fits and not clashes[group, items[stack[level]]]
                    if fits:
                        stack[depth], depth = item, depth + 1
                        length, weight, value = length + wagons[group], weight + weights[group], value + gains[item]
                elif depth:
                    depth -= 1
                    item = stack[depth]
                    group = items[item]
                    length, weight, value = length - wagons[group], weight - weights[group], value - gains[item]
                else:
                    break
                item += 1
            if best > 0:
                break
        total += best + 1e-6 if steps < MOST_STEPS else limit
        for level in range(chosen[last, 0]):
            uses[chosen[last, level + 1]] += 1
    return total
