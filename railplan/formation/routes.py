"""Shortest routes (rule F1)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple


class Link(NamedTuple):
    start: str
    end: str
    km: float


class Tree(NamedTuple):
    """Every yard that reaches one destination, nearest first, with its next yard and its distance."""

    towards: dict[str, str]
    km: dict[str, float]


class Routes:
    """Between routes of equal length, each yard takes the one whose next yard comes first by name."""

    def __init__(self, yards: Iterable[str], links: Iterable[Link]) -> None:
        self.neighbours: dict[str, dict[str, float]] = {yard: {} for yard in yards}
        for start, end, km in links:
            self.neighbours[start][end] = self.neighbours[end][start] = km
        self._trees: dict[str, Tree] = {}

    def tree(self, destination: str) -> Tree:
        if destination not in self._trees:
            tree, queue = Tree({}, {}), [(0.0, destination, destination)]
            while queue:
                km, yard, towards = heapq.heappop(queue)
                if yard not in tree.km:
                    tree.towards[yard], tree.km[yard] = towards, km
                    for other, length in self.neighbours[yard].items():
                        if other not in tree.km:
                            heapq.heappush(queue, (km + length, other, yard))
            self._trees[destination] = tree
        return self._trees[destination]

    def hop(self, yard: str, destination: str) -> str | None:
        """The neighbour that comes next on the route, if there is a route."""
        return self.tree(destination).towards.get(yard)

    def route(self, origin: str, destination: str) -> list[str]:
        """The yards passed, both ends included."""
        towards, yards = self.tree(destination).towards, [origin]
        while yards[-1] != destination:
            yards.append(towards[yards[-1]])
        return yards

    def rivals(self, yard: str, destination: str) -> list[str]:
        """The other neighbours through which the route would be just as short."""
        towards, km = self.tree(destination)
        return [
            other
            for other, length in self.neighbours[yard].items()
            if other != towards[yard] and math.isclose(length + km[other], km[yard])
        ]

    @cached_property
    def line(self) -> list[str] | None:
        """The yards from end to end, where the network is one line without branches."""
        ends = [yard for yard, others in self.neighbours.items() if len(others) == 1]
        if len(ends) != 2 or ends[0] not in self.tree(ends[1]).km:
            return None
        yards = self.route(*ends)
        is_plain = len(yards) == len(self.neighbours) and all(len(others) <= 2 for others in self.neighbours.values())
        return yards if is_plain else None
