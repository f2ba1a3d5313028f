"""A plan's figures and tables, in one form for pages, workbooks and the managers' report.

Titles, labels and units are English texts marked with ``N_``; whoever shows them translates them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from railplan.i18n import Message

Format = Literal["text", "integer", "number", "clock", "percent"]
"""``clock`` is minutes from 00:00, and ``percent`` runs from 0 to 100."""


@dataclass(frozen=True)
class Kpi:
    key: str
    """Stored with saved runs, so it never changes."""
    label: str
    value: float | None
    unit: str = ""
    format: Format = "number"
    better: Literal["lower", "higher"] | None = None
    help: str = ""
    detail: Message | str = ""
    """A short line under the figure, such as the name of the busiest block."""


@dataclass(frozen=True)
class Field:
    label: str | Message
    """Wrap a user's own name as ``Message("{name}", name=...)``, so that it is not translated."""
    format: Format = "text"


@dataclass(frozen=True)
class Table:
    title: str
    """Also the exported sheet's name: at most 31 characters, and not the name of an input sheet."""
    fields: Sequence[Field]
    rows: Sequence[Sequence[Any]]
    """Numbers, None, users' texts (shown as they are) and messages (translated)."""
    note: Message | None = None
    frozen_columns: int = 1


@dataclass(frozen=True)
class Summary:
    kpis: Sequence[Kpi]
    """The first is the module's headline figure; the managers' page shows the first four."""
    attention: Sequence[Message] = ()
