"""A workbook that has been read and found sound."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from railplan.modules import MODULES
from railplan.planner import Planner
from railplan.workbook.book import Book, Grids, Tables, grids_of


@dataclass(frozen=True, eq=False)
class Case:
    """Public: ``module``, ``settings``, ``tables`` and ``vary``. Make one with ``railplan.read``."""

    module: str
    book: Book
    problem: Any

    @classmethod
    def from_grids(cls, grids: Grids, module: str | None = None, settings: Mapping[str, Any] | None = None) -> Case:
        from railplan.workbook.reader import detect_module, parse

        titles = {name: entry.title for name, entry in MODULES.items()}
        module = detect_module(grids, list(MODULES), lambda name: MODULES[name].planner.schema, module, titles)
        planner = MODULES[module].planner
        book = parse(grids, planner.schema, settings or {})
        return cls(module, book, planner.problem(book))

    @classmethod
    def from_tables(cls, module: str, settings: Mapping[str, Any], tables: Tables) -> Case:
        return cls.from_grids(grids_of(MODULES[module].planner.schema, settings, tables))

    @property
    def planner(self) -> Planner[Any, Any]:
        return MODULES[self.module].planner

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.book.settings)

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        return self.book.values()

    def vary(self, settings: Mapping[str, Any] | None = None, tables: Tables | None = None) -> Case:
        """A copy with these settings and whole tables replaced, checked like any workbook."""
        changed = grids_of(self.book.schema, self.book.settings, {**self.tables, **(tables or {})})
        return Case.from_grids(self.book.grids() | changed, self.module, settings)
