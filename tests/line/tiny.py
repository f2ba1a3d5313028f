"""Small lines made in code: by hand for the rules, at random for the solvers."""

import random
from dataclasses import replace

from railplan.line import rules
from railplan.line.problem import Block, Line, Path, Prayers, Station, Train
from railplan.solver.progress import Progress


def train(name, origin, destination, earliest=0, latest=None, run=10, slack=0, stop=0, **more):
    blocks = abs(destination - origin)
    stops = (0, *[stop] * (blocks - 1), 0)
    latest = earliest if latest is None else latest
    return Train(
        name, "any", origin, destination, earliest, latest, (run,) * blocks, (run + slack,) * blocks, stops, **more
    )


def line(*trains, size=3, tracks=None, double=False, headway=0, closures=(), **more):
    """Stations A, B, C, ..., all with a prayer hall."""
    stations = tuple(Station("ABCDEFGH"[at], 10 * at, tracks, True) for at in range(size))
    return Line(stations, (Block(double, headway, closures),) * (size - 1), trains, **more)


def path(*times):
    """Departure, arrival, departure, ..., arrival."""
    return Path((times[0], *times[1::2]), (*times[0::2], times[-1]))


def prayers(fajr, size=3, window=5, stop=20, at_origin=60, delay_weight=0):
    """Dhuhr and Maghrib are at 12:00 and 18:00 everywhere."""
    calls = (((fajr,) * size, (720,) * size, (1080,) * size),)
    return Prayers(window, (stop,) * 3, (at_origin,) * 3, calls, delay_weight)


def progress_for(line, seconds=300, seed=0):
    progress = Progress("line", lambda p: rules.objective(line, p), lambda p: rules.judge(line, p), seconds, seed)
    progress.floor = sum(map(line.cost_alone, line.trains))
    return progress


def random_line(seed, most_stations=4, most_trains=3, spread=6, unit=1):
    """A random combination of all the rules, in whole multiples of ``unit`` minutes."""
    rng = random.Random(seed)

    def chance(share):
        return rng.random() < share

    def minutes(low, high):
        return unit * rng.randint(low, high)

    size, repeats = rng.randint(3, most_stations), chance(0.3)
    stations = tuple(Station(f"S{at}", at, rng.choice((None, None, 1, 2, 2)), chance(0.7)) for at in range(size))
    blocks = []
    for _ in range(size - 1):
        start = minutes(0, spread + 4)
        blocks.append(Block(chance(0.3), minutes(0, 1), ((start, start + minutes(1, 3)),) if chance(0.1) else ()))
    trains = []
    for number in range(rng.randint(2, most_trains)):
        origin, destination = rng.sample(range(size), 2) if chance(0.3) else rng.sample((0, size - 1), 2)
        runs = tuple(minutes(1, 3) for _ in range(abs(destination - origin)))
        stops = (0, *(minutes(1, 3) * chance(0.3) for _ in runs[1:]), 0)
        earliest = minutes(0, spread) + (1440 - 3 * unit) * (repeats and chance(0.5))
        most = tuple(run + unit * chance(0.4) for run in runs)
        made = Train(
            f"T{number}", "any", origin, destination, earliest, earliest + minutes(0, spread), runs, most, stops
        )
        made = replace(made, weight=rng.choice((1, 1, 2, 1.5)))
        if chance(0.2):
            made = replace(made, max_journey=made.fastest_journey + minutes(0, 4))
        elif chance(0.1):
            times = [made.latest]
            for run, stop in zip(runs, stops[1:], strict=True):
                times += [times[-1] + run, times[-1] + run + stop + minutes(0, 1)]
            made = replace(made, fixed=path(*times[:-1]))
        trains.append(made)
    fajr = minutes(2, spread + 4)
    calls = ((tuple(fajr + unit * (at // 2) for at in range(size)), (720,) * size, (1080,) * size),)
    praying = Prayers(minutes(1, 4), (minutes(1, 2),) * 3, (minutes(1, 3),) * 3, calls, rng.choice((0, 0, 0.5, 2)))
    options = (chance(0.4), chance(0.5), chance(0.3), repeats, praying if chance(0.35) else None)
    return Line(stations, tuple(blocks), tuple(trains), *options)
