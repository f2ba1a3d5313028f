"""Depth-first branch and bound over the ways to settle conflicts. It can pause, and goes on where it left off."""

from __future__ import annotations

from typing import Any

import numpy as np

from railplan.line.solving.conflicts import find_conflicts, list_options
from railplan.line.solving.records import NEVER, Network
from railplan.line.solving.timing import add_arc, restore, save
from railplan.solver.compiled import helper, kernel

FOUND, EXHAUSTED, PAUSED = range(3)


@helper
def take(net: Network, option: Any, cutoff: float) -> float:
    """Add an option's arcs, as ``add_arc`` does."""
    value = 0.0
    for index in range(option.count):
        value = add_arc(net, option.tails[index], option.heads[index], option.lengths[index], cutoff)
        if value >= cutoff:
            return value
    arc = net.arcs[net.state[0].num_arcs - 1]
    arc.pair, arc.day, arc.side = option.pair, option.day, option.side
    arc.other_tail, arc.other_head, arc.other_length = option.other_tail, option.other_head, option.other_length
    return value


@kernel
def plant(net: Network, cutoff: float) -> None:
    """Make the present network the root of a new search for timetables of a value below the cutoff."""
    state = net.state[0]
    state.depth, state.is_new, state.is_partial, state.cutoff, state.least_cut = 0, 1, 0, cutoff, NEVER


@helper
def _make_room(net: Network) -> None:
    """When memory runs out, give up the choices so far: the search goes on below them, but proves nothing."""
    state = net.state[0]
    level = net.levels[state.depth]
    first_option = net.levels[state.depth - 1].last_option if state.depth else 0
    if (
        state.depth + 2 >= len(net.levels)
        or level.saved + 2 * state.num_active + state.num_arcs > len(net.saved)
        or first_option + 2 * state.most_options + 2 > len(net.options)
    ):
        state.depth, state.is_partial = 0, 1


@helper
def _departure_from_guide(net: Network, option: Any) -> float:
    minutes = 0.0
    for index in range(min(option.count, 3)):
        minutes += max(
            0.0, net.guide[option.tails[index]] + option.lengths[index] - net.guide[option.heads[index]] - 1e-3
        )
    return minutes


@helper
def _branch(net: Network, num_conflicts: int) -> bool:
    """Open a level on the conflict that costs most to settle. Returns whether the network is at its best option."""
    state, options = net.state[0], net.options
    depth, level = state.depth, net.levels[state.depth]
    first = net.levels[depth - 1].last_option if depth else 0
    save(net, depth)
    best_score, best_cut, num_best, is_there, is_clean = -1.0, NEVER, 0, False, True
    for number in range(num_conflicts):
        at = first + num_best
        count, kept, least_cut, branches, is_there = list_options(net, net.candidates[number], at), 0, NEVER, 0.0, False
        for index in range(at, at + count):
            if not is_clean:
                restore(net, depth)
            value, is_clean, is_there = take(net, options[index], state.cutoff), False, False
            state.work += 1
            if value >= state.cutoff:
                least_cut = min(least_cut, value)
                continue
            # Sorted from best to worst, through the spare slot after the last.
            rank = value + 1e6 * _departure_from_guide(net, options[index]) if state.is_guided else value
            if state.jitter:
                rank += state.jitter * np.random.random()
            options[index].value, options[index].rank, slot = value, rank, at + kept
            options[at + count] = options[index]
            while slot > at and options[slot - 1].rank >= rank:
                options[slot] = options[slot - 1]
                slot -= 1
            options[slot] = options[at + count]
            kept += 1
            is_there = slot == at
            # The tree below an option grows with the room that is left under the cutoff.
            branches += 2.0 ** (-(value - level.value) / state.doubling)
        score = 1.0 / (branches + 1e-30)
        if score > best_score:
            best_score, best_cut, num_best = score, least_cut, kept
            for index in range(kept if at != first else 0):
                options[first + index] = options[at + index]
        else:
            is_there = False
        if kept <= 1:
            break
    state.least_cut = min(state.least_cut, best_cut)
    level.next_option, level.last_option = first, first + num_best
    state.depth += 1
    return is_there


@kernel
def explore(net: Network, most_work: int) -> int:
    """Search until a timetable is FOUND (it is in ``times``), the tree is EXHAUSTED, or this much work is done.

    Once exhausted, and unless ``is_partial``, no timetable but those found has a value below ``least_cut``.
    """
    state = net.state[0]
    pause = state.work + most_work
    while state.work < pause:
        is_there = False
        if state.is_new:
            state.is_new = 0
            state.work += 1
            num_conflicts = find_conflicts(net)
            if num_conflicts == 0:
                return FOUND
            if state.num_arcs + 4 > len(net.arcs):
                state.is_partial = 1
            else:
                _make_room(net)
                is_there = _branch(net, num_conflicts)
        if state.depth == 0:
            return EXHAUSTED
        level = net.levels[state.depth - 1]
        option = net.options[level.next_option]
        if level.next_option == level.last_option:
            state.depth -= 1
        elif option.value >= state.cutoff:
            state.least_cut = min(state.least_cut, option.value)
            level.next_option += 1
        else:
            level.next_option += 1
            if not is_there:
                restore(net, state.depth - 1)
                take(net, option, NEVER)
            state.is_new = 1
    return PAUSED
