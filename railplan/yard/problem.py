"""A marshalling yard's traffic, and a plan for it. Times are minutes from 00:00."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Group:
    """Wagons that arrive together for one destination, and stay together."""

    name: str
    train: str
    destination: str
    direction: str
    order: int
    """The destination's place along its direction; 1 is nearest."""
    wagons: int
    weight: float


@dataclass(frozen=True)
class Inbound:
    name: str
    system: str
    arrival: float
    earliest: float
    """When it has been inspected and the plan has begun."""
    hump_time: float
    groups: tuple[Group, ...]

    @cached_property
    def wagons(self) -> int:
        return sum(group.wagons for group in self.groups)


@dataclass(frozen=True)
class System:
    name: str
    humps: int
    tracks: int
    engines: int
    receiving_tracks: int | None
    trains: tuple[Inbound, ...]
    """The trains to hump, in order of arrival."""
    through: tuple[Inbound, ...] = ()

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        return tuple(group for train in self.trains for group in train.groups)

    @cached_property
    def carriers(self) -> tuple[int, ...]:
        """For each of ``groups``, the index of the train that brings it."""
        return tuple(index for index, train in enumerate(self.trains) for _group in train.groups)

    @cached_property
    def directions(self) -> dict[str, list[int]]:
        """The indices of each direction's groups."""
        found: dict[str, list[int]] = {}
        for index, group in enumerate(self.groups):
            found.setdefault(group.direction, []).append(index)
        return found


@dataclass(frozen=True)
class Practice:
    """How the yard is worked: the settings, which all its systems share."""

    start: float
    end: float
    inspection: float
    hump_gap: float
    in_arrival_order: bool
    min_wagons: int
    max_wagons: int
    max_weight: float
    order_tolerance: float | None
    max_accumulation: float | None
    pull_time: float
    carry_over: float
    day_shift: float
    night_shift: float

    @property
    def never(self) -> float:
        """The time until which the objective counts a wagon that does not leave."""
        return self.end + self.carry_over


@dataclass(frozen=True)
class Yard:
    practice: Practice
    systems: tuple[System, ...]

    @cached_property
    def trains(self) -> dict[str, Inbound]:
        """The trains to hump; through trains are not among them."""
        return {train.name: train for system in self.systems for train in system.trains}

    @cached_property
    def groups(self) -> dict[str, Group]:
        return {group.name: group for system in self.systems for group in system.groups}


@dataclass(frozen=True)
class Humping:
    train: str
    hump: int
    start: float
    end: float


@dataclass(frozen=True)
class Outbound:
    name: str
    system: str
    direction: str
    track: int
    pull_start: float | None
    """None while the train is still open at the end."""
    engine: int | None
    groups: tuple[str, ...]
    """Far to near."""


@dataclass(frozen=True)
class YardPlan:
    humping: tuple[Humping, ...]
    outbound: tuple[Outbound, ...]

    @cached_property
    def humped(self) -> dict[str, Humping]:
        return {job.train: job for job in self.humping}

    @cached_property
    def placed(self) -> dict[str, Outbound]:
        """Each group's outbound train."""
        return {group: train for train in self.outbound for group in train.groups}
