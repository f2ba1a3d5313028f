"""Tries every timetable in whole minutes, with the rule checker as the only judge."""

from functools import cache

from railplan.line import rules
from railplan.line.solving.layout import only
from tests.line.tiny import path


def _paths(train, most_delay):
    if train.fixed:
        return [train.fixed]
    runs = [([start], 0) for start in range(train.earliest, train.latest + 1)]
    for at, (least, most) in enumerate(zip(train.min_runs, train.max_runs, strict=True)):
        if at:
            stop = train.stops[at]
            runs = [
                ([*t, t[-1] + stop + wait], lost + wait) for t, lost in runs for wait in range(most_delay - lost + 1)
            ]
        runs = [([*t, t[-1] + run], lost + run - least) for t, lost in runs for run in range(least, most + 1)]
    return [path(*times) for times, lost in runs if lost <= most_delay]


def least_cost(line, most_delay):
    """The best objective among timetables in which no train loses more than this on its way; None if there is none."""
    options = []
    for number, train in enumerate(line.trains):
        alone = only(line, [number])
        valid = (p for p in _paths(train, most_delay) if not rules.judge(alone, (p,)))
        options.append(sorted(((rules.train_cost(line, train, p), p) for p in valid), key=lambda option: option[0]))
    if not all(options):
        return None
    best = float("inf")

    @cache
    def fit(one, first, two, second):
        return not rules.judge(only(line, [one, two]), (options[one][first][1], options[two][second][1]))

    def extend(picked, cost):
        nonlocal best
        number = len(picked)
        if number == len(options):
            if not rules.judge(line, tuple(options[n][at][1] for n, at in enumerate(picked))):
                best = cost
            return
        rest = sum(own[0][0] for own in options[number + 1 :])
        for at, (own, _) in enumerate(options[number]):
            if cost + own + rest >= best:
                break
            if all(fit(n, other, number, at) for n, other in enumerate(picked)):
                extend([*picked, at], cost + own)

    extend([], 0)
    return best if best < float("inf") else None
