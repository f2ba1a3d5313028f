"""One solve, as the server sees it: the worker process, its reports, and its saved run."""

from __future__ import annotations

import json
import logging
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any

import psutil

from railplan.case import Case
from railplan.i18n import Message
from railplan.paths import PACKAGE
from railplan.runs import records
from railplan.runs.database import StoreError
from railplan.runs.store import State, Store
from railplan.solver.result import Result

log = logging.getLogger("railplan")
# -P keeps a folder called "railplan" in the working directory from being taken for the package.
WORKER = [sys.executable, "-P", "-m", "railplan.runs.worker"]
OVERRUN = 1.5  # seconds past the limit, or past Stop, after which the last reported plan is the result
LONGEST_START = LONGEST_COMPILATION = 300.0


def memory_limit() -> float:
    """Bytes that one worker may use."""
    megabytes = os.environ.get("RAILPLAN_MEMORY_MB")
    return float(megabytes) * 2**20 if megabytes else psutil.virtual_memory().total / 2


class Job:
    """Saved as a run where it has a name. Any thread may read it; ``result`` is set before ``state`` is over."""

    def __init__(self, case: Case, time_limit: float, name: str | None = None, author: str = "") -> None:
        self.case, self.time_limit, self.name, self.author = case, time_limit, name, author
        self.state = State.WAITING
        self.result: Result[Any] | None = None
        self.best: float | None = None
        self.gap: float | None = None
        self.stage: Message | None = None
        self.pid: int | None = None
        self.run_id: str | None = None
        self.unsaved: Message | None = None
        """Why the store did not take the result."""
        self._store = Store()
        self._record: records.Record | None = None
        self._began: float | None = None
        self._stopped: float | None = None
        self._is_compiling = False
        if name is not None:
            with suppress(StoreError):  # tried again, and reported, at the end
                self.run_id = self._store.begin(case, name, author)

    @property
    def elapsed(self) -> float:
        return 0.0 if self._began is None else time.monotonic() - self._began

    @property
    def is_stopping(self) -> bool:
        return self._stopped is not None

    def ask_to_stop(self) -> None:
        self._stopped = self._stopped or time.monotonic()

    def run(self) -> None:
        """Return when the job is over, whatever becomes of its worker."""
        self.state, ending = State.RUNNING, State.FAILED
        try:
            ending = self._run_worker()
        except Exception:
            log.exception("a worker could not be run")
        self.end(ending)

    def end(self, state: State) -> None:
        try:
            self.result = records.unpack_result(self.case, self._record)
            self.save(state)
        except Exception:
            log.exception("a result could not be taken over")
            self.result, state = records.unpack_result(self.case, None), State.FAILED
            self.save(state)
        finally:
            self._record, self.state = None, state

    def save(self, state: State) -> None:
        if self.name is None or self.result is None:
            return
        try:
            if self.run_id is None:
                self.run_id = self._store.save(self.case, self.result, self.name, self.author, state)
            else:
                self._store.finish(self.run_id, self.case, self.result, state)
            self.unsaved = None
        except StoreError as error:
            self.unsaved = error.message

    def _run_worker(self) -> State:
        search_path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
        worker = subprocess.Popen(
            WORKER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": search_path}
        )
        self.pid = worker.pid
        reports: queue.SimpleQueue[records.Record] = queue.SimpleQueue()
        threading.Thread(target=_read, args=(worker.stdout, reports), daemon=True).start()
        state = State.FAILED
        try:
            _tell(worker, {"grids": self.case.book.grids(), "time_limit": self.time_limit})
            state = self._watch(worker, reports)
        finally:
            if self._is_compiling and state in (State.DONE, State.STOPPED):
                threading.Thread(target=_dismiss, args=(worker, LONGEST_COMPILATION), daemon=True).start()
            else:
                _dismiss(worker, 0)
        return state

    def _watch(self, worker: subprocess.Popen[bytes], reports: queue.SimpleQueue[records.Record]) -> State:
        launched, limit, was_told = time.monotonic(), memory_limit(), False
        while True:
            with suppress(queue.Empty):
                if state := self._take(reports.get(timeout=0.1)):
                    return State.STOPPED if state is State.DONE and was_told else state
            if _memory(worker.pid) > limit:
                return State.OUT_OF_MEMORY
            if self._stopped is not None and not was_told:
                _tell(worker, "stop")
                was_told = True
            if not reports.empty():
                continue
            if self._stopped is not None and time.monotonic() > self._stopped + OVERRUN:
                return State.STOPPED
            if self.elapsed > self.time_limit + OVERRUN:
                return State.DONE
            if self._began is None and time.monotonic() > launched + LONGEST_START:
                return State.FAILED

    def _take(self, report: records.Record) -> State | None:
        """Note a report, and return the state in which it ends the job, if it does."""
        self._is_compiling = report.get("is_compiling", False)
        if "has_begun" in report:
            self._began = time.monotonic()
        if "best" in report:
            self.best, self.gap = report["best"], report["gap"]
            self.stage = report["stage"] and Message.from_json(report["stage"])
        if "result" in report:
            self._record = report["result"]
            if self.run_id is not None and "state" not in report:
                with suppress(StoreError):
                    self._store.checkpoint(self.run_id, report["result"])
        return State(report["state"]) if "state" in report else None


def _tell(worker: subprocess.Popen[bytes], request: object) -> None:
    assert worker.stdin is not None
    with suppress(OSError):  # a dead worker is noticed by the end of its reports
        worker.stdin.write(records.to_text(request).encode() + b"\n")
        worker.stdin.flush()


def _read(pipe: IO[bytes], reports: queue.SimpleQueue[records.Record]) -> None:
    with pipe, suppress(ValueError):  # a killed worker may leave half a line
        for line in pipe:
            if line.startswith(b"{"):
                reports.put(json.loads(line))
    reports.put({"state": State.INTERRUPTED})


def _memory(pid: int) -> int:
    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0


def _dismiss(worker: subprocess.Popen[bytes], patience: float) -> None:
    with suppress(subprocess.TimeoutExpired):
        worker.wait(patience)
    worker.kill()
    worker.wait()
    assert worker.stdin is not None
    with suppress(OSError):
        worker.stdin.close()
