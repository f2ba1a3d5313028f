"""Loading numba searches, which are compiled once and then cached on disk."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core import event

from railplan.solver.progress import Progress

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"cache": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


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


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing. Without reference counts, passing it a tuple of arrays is free."""
    _forget_stale_code(Path(inspect.getfile(function)).parent)
    return cast(Function, njit(nogil=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Like ``kernel``, for a function that only compiled code calls, which spares compiling its Python entry."""
    _forget_stale_code(Path(inspect.getfile(function)).parent)
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    dispatcher: Any = njit(**options)(function)
    typed_call = dispatcher.get_call_template
    # numba would otherwise compile a separate copy for each constant that the function is called with.
    dispatcher.get_call_template = lambda args, kws: typed_call(tuple(map(types.unliteral, args)), kws)
    return cast(Function, dispatcher)


@cache
def _forget_stale_code(folder: Path) -> None:
    """numba notices a change to a function's own file, but not to the files of the functions compiled into it."""
    sources = [
        source
        for source in folder.glob("*.py")
        if re.search(rb"^@(kernel|helper)|np\.dtype", source.read_bytes(), re.M)
    ]
    newest = max(source.stat().st_mtime for source in sources)
    for index in folder.glob("__pycache__/*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < newest:
                index.unlink()
