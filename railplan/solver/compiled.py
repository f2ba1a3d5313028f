"""Loading numba searches, which are compiled once and then cached on disk."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from numba.core import event

from railplan.solver.progress import Progress

Value = TypeVar("Value")


def announcing(progress: Progress[Any], first_call: Callable[[], Value]) -> Value:
    """Make a search's first call, and tell the user if that has to compile it."""
    with ExitStack() as stack:

        class Announcer(event.Listener):
            def on_start(self, _event: event.Event) -> None:
                if not progress.is_compiling:
                    stack.enter_context(progress.compiling())

            def on_end(self, _event: event.Event) -> None:
                """Nested functions end one by one; the announcement lasts for the whole call."""

        with event.install_listener("numba:compile", Announcer()):
            return first_call()
