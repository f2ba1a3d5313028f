"""A line, its trains and a timetable for them. Stations are numbered in line order, and block n follows station n."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from railplan.clock import DAY
from railplan.i18n import N_

PRAYERS = (N_("Fajr"), N_("Dhuhr"), N_("Maghrib"))


@dataclass(frozen=True)
class Station:
    name: str
    km: float
    tracks: int | None = None
    has_prayer_hall: bool = False
    position: tuple[float, float] | None = None
    """Latitude and longitude."""


@dataclass(frozen=True)
class Block:
    is_double: bool = False
    headway: float = 0.0
    closures: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Path:
    """A train's times along its route. Both times are the departure at its origin, and the arrival at its end."""

    arrivals: tuple[float, ...]
    departures: tuple[float, ...]

    @property
    def start(self) -> float:
        return self.departures[0]

    @property
    def end(self) -> float:
        return self.arrivals[-1]


Timetable = tuple[Path | None, ...]
"""A path for each of the line's trains, in their order. Only a hand-made timetable may lack one."""


@dataclass(frozen=True)
class Train:
    """Its tuples follow its route: ``stops`` has an entry for each station, the run times one for each block."""

    name: str
    train_class: str
    origin: int
    destination: int
    earliest: float
    latest: float
    min_runs: tuple[float, ...]
    max_runs: tuple[float, ...]
    stops: tuple[float, ...]
    weight: float = 1.0
    max_journey: float | None = None
    fixed: Path | None = None

    @property
    def direction(self) -> int:
        return 1 if self.destination > self.origin else -1

    @cached_property
    def route(self) -> range:
        return range(self.origin, self.destination + self.direction, self.direction)

    @cached_property
    def blocks(self) -> range:
        """The blocks it crosses, in running order."""
        return self.route[:-1] if self.direction == 1 else self.route[1:]

    @cached_property
    def fastest_journey(self) -> float:
        return sum(self.min_runs) + sum(self.stops)


@dataclass(frozen=True)
class Prayers:
    """Rule P1. ``stops`` and ``at_origin`` have an entry for each of PRAYERS."""

    window: float
    stops: tuple[float, ...]
    at_origin: tuple[float, ...]
    calls: tuple[tuple[tuple[float, ...], ...], ...]
    """By day, prayer and station, in minutes from 00:00 of that day. Later days repeat the last one given."""
    delay_weight: float = 0.0

    def call(self, day: int, prayer: int, station: int) -> float:
        return day * DAY + self.calls[min(day, len(self.calls) - 1)][prayer][station]


@dataclass(frozen=True)
class Line:
    stations: tuple[Station, ...]
    blocks: tuple[Block, ...]
    trains: tuple[Train, ...]
    counts_from_earliest: bool = False
    """The prayer module's objective: a late start costs, and standing costs nothing of its own."""
    allows_overtaking: bool = False
    one_per_direction: bool = False
    repeats_daily: bool = False
    prayers: Prayers | None = None
    existing: Timetable | None = None
    """The workbook's Timetable sheet."""

    def cost_alone(self, train: Train) -> float:
        """The train's share of the objective with no other train, closure or prayer in its way."""
        standing = 0.0 if self.counts_from_earliest else sum(train.stops)
        return train.weight * train.fastest_journey + standing
