"""Compiles the searches ahead of time, so that nobody's first solve has to wait for that."""

from __future__ import annotations

import threading
import time

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

import railplan
from railplan.modules import MODULES

QUIET = 2.0  # seconds of solving without a compilation, after which all have been made
LONGEST = 900.0


def prepare(module: str) -> None:
    """Solve the module's largest sample until it needs no more code."""
    stop, has_plan = threading.Event(), threading.Event()
    samples = (sample.path for sample in MODULES[module].planner.samples)
    case = railplan.read(max(samples, key=lambda path: path.stat().st_size))
    with event.install_recorder("numba:compile") as compilations:

        def stop_when_quiet() -> None:
            seen = -1
            has_plan.wait()
            while seen != len(compilations.buffer):
                with global_compiler_lock:
                    seen = len(compilations.buffer)
                time.sleep(QUIET)
            stop.set()

        threading.Thread(target=stop_when_quiet, daemon=True).start()
        railplan.solve(case, LONGEST, stop=stop, on_progress=lambda now: None if now.plan is None else has_plan.set())
    for thread in threading.enumerate():
        if thread.name == "railplan-solve":
            thread.join()
