"""The train formation problem and its plans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from railplan.formation.routes import Link, Routes
from railplan.i18n import N_

Pair = tuple[str, str]
"""Two yards: the ends of a train or a flow, or a yard and a destination."""


class Method(StrEnum):
    OPTIMISATION = N_("optimisation")
    TEST = N_("direct-train test")
    ENUMERATION = N_("enumeration")


@dataclass(frozen=True)
class Yard:
    accumulation: float | None
    """Hours; a yard without it forms no direct train."""
    sorting_time: float = 0.0
    sorting_cost: float = 0.0
    capacity: float | None = None
    sort_tracks: int | None = None
    position: tuple[float, float] | None = None


@dataclass(frozen=True)
class Flow:
    origin: str
    destination: str
    wagons: float
    max_sortings: int | None = None


class Step(NamedTuple):
    """At this yard, the wagons for this destination leave on the train to ``next``."""

    yard: str
    destination: str
    next: str


Plan = tuple[Step, ...]


@dataclass(frozen=True)
class Problem:
    train_size: float
    wagon_hour_cost: float
    yards: Mapping[str, Yard]
    links: tuple[Link, ...]
    flows: tuple[Flow, ...]
    """One for each pair of different yards with wagons to send."""
    forced: frozenset[Pair] = frozenset()
    forbidden: frozenset[Pair] = frozenset()
    method: Method = Method.OPTIMISATION
    has_lengths: bool = True
    """False for yards in a line without Links, whose links all count as 1 km."""
    existing: Plan | None = field(default=None, compare=False)
    """The workbook's own plan, which may break rules."""

    @cached_property
    def routes(self) -> Routes:
        return Routes(self.yards, self.links)

    def train_cost(self, yard: str) -> float:
        """The daily cost of gathering wagons for one train that this yard forms."""
        return self.wagon_hour_cost * (self.yards[yard].accumulation or 0.0) * self.train_size

    def wagon_cost(self, yard: str) -> float:
        """The cost of sorting one passing wagon at this yard."""
        return self.wagon_hour_cost * self.yards[yard].sorting_time + self.yards[yard].sorting_cost

    def spare_tracks(self, yard: str) -> int:
        """How many direct trains the yard has tracks for; negative where its neighbours alone need more."""
        tracks = self.yards[yard].sort_tracks
        return len(self.yards) if tracks is None else tracks - len(self.routes.neighbours[yard])

    def may_run(self, train: Pair) -> bool:
        return self.yards[train[0]].accumulation is not None and train not in self.forbidden
