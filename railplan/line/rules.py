"""Judges any timetable by rules L1-L9 and P1. It shares no code with the solving, so it can catch its mistakes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

from railplan.clock import DAY, clock
from railplan.i18n import Message
from railplan.line.problem import PRAYERS, Line, Path, Timetable, Train
from railplan.solver.result import Violation

TOLERANCE = 0.009  # minutes; just over half a second, so that times typed to the second pass
Running = list[tuple[Train, Path]]


@dataclass(frozen=True)
class Held:
    """Where a train's passengers hold one prayer; ``place`` is None where P1 is broken."""

    day: int
    prayer: int
    place: Literal["origin", "station", "destination"] | None
    station: int | None
    after_call: float | None
    """Minutes from the call to the departure from the origin, or to the arrival elsewhere."""


class Stay(NamedTuple):
    start: float
    end: float
    train: str


def objective(line: Line, timetable: Timetable) -> float:
    return sum(train_cost(line, train, path) for train, path in zip(line.trains, timetable, strict=True) if path)


def train_cost(line: Line, train: Train, path: Path) -> float:
    if line.counts_from_earliest:
        cost = train.weight * (path.end - train.earliest)
    else:
        standing = sum(left - came for came, left in zip(path.arrivals, path.departures, strict=True))
        cost = train.weight * (path.end - path.start) + standing
    if line.prayers and line.prayers.delay_weight:
        waits = (held.after_call or 0.0 for held in prayers_held(line, train, path) if held.place == "station")
        cost += line.prayers.delay_weight * sum(waits)
    return cost


def prayers_held(line: Line, train: Train, path: Path) -> list[Held]:
    """Every prayer from the planning day to the day on which the train arrives."""
    if line.prayers is None:
        return []
    days = range(int(path.end // DAY) + 1)
    return [_held(line, train, path, day, prayer) for day in days for prayer in range(len(PRAYERS))]


def _held(line: Line, train: Train, path: Path, day: int, prayer: int) -> Held:
    prayers = line.prayers
    assert prayers is not None
    after_call = path.start - prayers.call(day, prayer, train.origin)
    if after_call >= prayers.at_origin[prayer] - TOLERANCE:
        return Held(day, prayer, "origin", train.origin, after_call)
    after_call = path.end - prayers.call(day, prayer, train.destination)
    if after_call <= prayers.window + TOLERANCE:
        return Held(day, prayer, "destination", train.destination, after_call)
    stops = []
    for at, station in enumerate(train.route[1:-1], 1):
        spare = path.departures[at] - path.arrivals[at] - train.stops[at]
        if line.stations[station].has_prayer_hall and spare >= prayers.stops[prayer] - TOLERANCE:
            after_call = path.arrivals[at] - prayers.call(day, prayer, station)
            if -TOLERANCE <= after_call <= prayers.window + TOLERANCE:
                stops.append((max(0.0, after_call), station))
    if not stops:
        return Held(day, prayer, None, None, None)
    after_call, station = min(stops)
    return Held(day, prayer, "station", station, after_call)


def judge(line: Line, timetable: Timetable) -> list[Violation]:
    broken: list[Violation] = []
    running: Running = []
    for train, path in zip(line.trains, timetable, strict=True):
        if path is None:
            message = Message("Train {train} is not in the timetable.", train=train.name)
            broken.append(Violation("L1", message, (train.name,)))
            continue
        running.append((train, path))
        for rule in (_window, _run_times, _planned_stops, _journey, _fixed_times, _closures, _prayers):
            broken += rule(line, train, path)
    for shared_rule in (_blocks, _order, _station_tracks, _one_per_direction):
        broken += shared_rule(line, running)
    return broken


def _window(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    if not train.earliest - TOLERANCE <= path.start <= train.latest + TOLERANCE:
        message = Message(
            "Train {train} leaves at {time}, outside its window of {earliest} to {latest}.",
            train=train.name,
            time=clock(path.start),
            earliest=clock(train.earliest),
            latest=clock(train.latest),
        )
        yield Violation("L1", message, (train.name,), (line.stations[train.origin].name,), path.start)


def _run_times(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    for at, (least, most) in enumerate(zip(train.min_runs, train.max_runs, strict=True)):
        taken = path.arrivals[at + 1] - path.departures[at]
        if not least - TOLERANCE <= taken <= most + TOLERANCE:
            here, there = (line.stations[station].name for station in train.route[at : at + 2])
            message = Message(
                "Train {train} takes {taken} minutes from {here} to {there}; it must take {least} to {most}.",
                train=train.name,
                taken=taken,
                here=here,
                there=there,
                least=least,
                most=most,
            )
            yield Violation("L2", message, (train.name,), (here, there), path.departures[at] + taken / 2)


def _planned_stops(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    for at, station in enumerate(train.route[1:-1], 1):
        stood = path.departures[at] - path.arrivals[at]
        if stood < train.stops[at] - TOLERANCE:
            name = line.stations[station].name
            message = Message(
                "Train {train} stands {stood} minutes at {station}; its planned stop is {planned}.",
                train=train.name,
                stood=stood,
                station=name,
                planned=train.stops[at],
            )
            yield Violation("L3", message, (train.name,), (name,), path.arrivals[at])


def _journey(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    if train.max_journey is not None and path.end - path.start > train.max_journey + TOLERANCE:
        message = Message(
            "The journey of train {train} takes {taken} minutes; at most {most} are allowed.",
            train=train.name,
            taken=path.end - path.start,
            most=train.max_journey,
        )
        yield Violation("L7", message, (train.name,), (line.stations[train.destination].name,), path.end)


def _fixed_times(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    if train.fixed is None:
        return
    for at, station in enumerate(train.route):
        moves = (path.arrivals[at] - train.fixed.arrivals[at], path.departures[at] - train.fixed.departures[at])
        if max(map(abs, moves)) > TOLERANCE:
            name = line.stations[station].name
            message = Message(
                "Train {train} is fixed, but its time at {station} differs.", train=train.name, station=name
            )
            yield Violation("L1", message, (train.name,), (name,), path.arrivals[at])
            return


def _closures(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    for at, block in enumerate(train.blocks):
        enters, leaves = path.departures[at], path.arrivals[at + 1]
        for start, end in line.blocks[block].closures:
            for shift in _shifts(line, enters, leaves, start, end):
                if enters < end + shift - TOLERANCE and leaves > start + shift + TOLERANCE:
                    here, there = line.stations[block].name, line.stations[block + 1].name
                    message = Message(
                        "Train {train} is between {here} and {there} while the line is closed, {start} to {end}.",
                        train=train.name,
                        here=here,
                        there=there,
                        start=clock(start),
                        end=clock(end),
                    )
                    yield Violation("L4", message, (train.name,), (here, there), max(enters, start + shift))


def _prayers(line: Line, train: Train, path: Path) -> Iterator[Violation]:
    for held in prayers_held(line, train, path):
        if held.place is None and line.prayers is not None:
            calls = [line.prayers.call(held.day, held.prayer, station) for station in train.route]
            at = next((at for at, call in enumerate(calls) if path.departures[at] >= call), len(calls) - 1)
            message = Message(
                "Train {train} has no stop for the {prayer} prayer, called at about {time}.",
                train=train.name,
                prayer=Message(PRAYERS[held.prayer]),
                time=clock(round(calls[at])),
            )
            yield Violation("P1", message, (train.name,), (line.stations[train.route[at]].name,), path.arrivals[at])


def _shifts(line: Line, start: float, end: float, other_start: float, other_end: float) -> range:
    """The whole days by which the other period, moved, can touch this one (L9)."""
    if not line.repeats_daily:
        return range(1)
    return range(math.floor((start - other_end) / DAY) * DAY, math.ceil((end - other_start) / DAY) * DAY + 1, DAY)


def _laid_out(line: Line, stays: list[Stay], gap: float) -> list[Stay]:
    """The stays in order of time; with a daily repeat, those that begin in one day, after those that reach into it."""
    if not line.repeats_daily:
        return sorted(stays)
    copies = []
    for start, end, train in stays:
        first = start % DAY
        for back in range(0, int(first + end - start + gap + TOLERANCE) + 1, DAY):
            copies.append(Stay(first - back, first - back + end - start, train))
    return sorted(copies)


def _overlaps(line: Line, stays: list[Stay], gap: float) -> Iterator[tuple[Stay, Stay]]:
    present: list[Stay] = []
    for stay in _laid_out(line, stays, gap):
        present = [ahead for ahead in present if stay.start < ahead.end + gap - TOLERANCE]
        if stay.start >= 0 or not line.repeats_daily:
            yield from ((ahead, stay) for ahead in present if ahead.start < stay.end + gap - TOLERANCE)
        present.append(stay)


def _own_time(stays: list[Stay], stay: Stay) -> float:
    """When this stay begins in the timetable itself, not in one of its daily copies."""
    return next(own.start for own in stays if own.train == stay.train)


def _blocks(line: Line, running: Running) -> Iterator[Violation]:
    tracks: dict[tuple[int, int], list[Stay]] = defaultdict(list)
    for train, path in running:
        for at, block in enumerate(train.blocks):
            track = train.direction if line.blocks[block].is_double else 0
            tracks[block, track].append(Stay(path.departures[at], path.arrivals[at + 1], train.name))
    for (block, _), stays in sorted(tracks.items()):
        headway, here, there = line.blocks[block].headway, line.stations[block].name, line.stations[block + 1].name
        for ahead, behind in _overlaps(line, stays, headway):
            time = _own_time(stays, behind)
            message = Message(
                "Train {behind} enters the block between {here} and {there} at {time}, "
                "but after train {ahead} it is only free from {free}.",
                behind=behind.train,
                ahead=ahead.train,
                here=here,
                there=there,
                time=clock(time),
                free=clock(time + ahead.end + headway - behind.start),
            )
            yield Violation("L4", message, (ahead.train, behind.train), (here, there), time)


def _order(line: Line, running: Running) -> Iterator[Violation]:
    if line.allows_overtaking:
        return
    entries = [(train, path, dict(zip(train.blocks, path.departures, strict=False))) for train, path in running]
    for (one, path, enters), (other, other_path, other_enters) in combinations(entries, 2):
        is_apart = not line.repeats_daily and (path.end < other_path.start or other_path.end < path.start)
        if one.direction != other.direction or is_apart:
            continue
        leads = [(block, other_enters[block] - time) for block, time in enters.items() if block in other_enters]
        orders = [lead // DAY if line.repeats_daily else lead >= 0 for _, lead in leads]
        change = next((at for at in range(1, len(orders)) if orders[at] != orders[0]), None)
        if change is not None:
            block = leads[change][0]
            station = line.stations[block if one.direction == 1 else block + 1].name
            passer, passed = (one, other) if orders[change] > orders[0] else (other, one)
            message = Message(
                "Train {passer} overtakes train {passed} at {station}, but overtaking is not allowed.",
                passer=passer.name,
                passed=passed.name,
                station=station,
            )
            time = (enters if passer is one else other_enters)[block]
            yield Violation("L5", message, (passed.name, passer.name), (station,), time)


def _station_stays(running: Running) -> dict[int, list[Stay]]:
    stays: dict[int, list[Stay]] = defaultdict(list)
    for train, path in running:
        for at, station in enumerate(train.route[1:-1], 1):
            stays[station].append(Stay(path.arrivals[at], path.departures[at], train.name))
    return stays


def _station_tracks(line: Line, running: Running) -> Iterator[Violation]:
    if all(station.tracks is None for station in line.stations):
        return
    for index, stays in sorted(_station_stays(running).items()):
        station = line.stations[index]
        if station.tracks is None:
            continue
        present: list[Stay] = []
        for stay in _laid_out(line, stays, 2 * TOLERANCE):
            present = [*(ahead for ahead in present if stay.start <= ahead.end + 2 * TOLERANCE), stay]
            if len(present) > station.tracks and (stay.start >= 0 or not line.repeats_daily):
                trains, time = tuple(member.train for member in present), _own_time(stays, stay)
                message = Message(
                    "At {time} {station} holds trains {trains}, but it has tracks for only {tracks}.",
                    time=clock(time),
                    station=station.name,
                    trains=list(trains),
                    tracks=station.tracks,
                )
                yield Violation("L6", message, trains, (station.name,), time)


def _one_per_direction(line: Line, running: Running) -> Iterator[Violation]:
    for direction in (1, -1) if line.one_per_direction else ():
        for index, stays in sorted(_station_stays([run for run in running if run[0].direction == direction]).items()):
            for ahead, behind in _overlaps(line, stays, 0.0):
                station, time = line.stations[index].name, _own_time(stays, behind)
                message = Message(
                    "Train {behind} arrives at {station} at {time}, before train {ahead} has left.",
                    behind=behind.train,
                    ahead=ahead.train,
                    station=station,
                    time=clock(time),
                )
                yield Violation("L8", message, (ahead.train, behind.train), (station,), time)
