"""Saved runs: the inputs, plan and figures of every solve."""

from __future__ import annotations

import datetime
import json
import secrets
import sqlite3
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import psutil

from railplan.case import Case
from railplan.display.report import Summary
from railplan.runs import records
from railplan.runs.database import data_folder, transaction
from railplan.solver.result import Result, Status
from railplan.workbook.faults import InputError

LONGEST_NAME = 120


class State(StrEnum):
    """How far a run got. The values are stored."""

    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"
    OUT_OF_MEMORY = "out of memory"
    FAILED = "failed"

    @property
    def is_over(self) -> bool:
        return self not in (State.WAITING, State.RUNNING)


@dataclass(frozen=True)
class Run:
    """A saved run without its inputs and plan, which ``Store.load`` gives."""

    id: str
    module: str
    name: str
    created: datetime.datetime
    author: str
    state: State
    status: Status | None
    is_approved: bool
    summary: Summary | None
    """None until the run is over, and where it has no plan."""


class Store:
    """Safe to use from any thread or process. Every method may raise StoreError, and then changes nothing."""

    def __init__(self, folder: Path | None = None) -> None:
        self.path = (folder or data_folder()) / "runs.sqlite"

    def save(self, case: Case, result: Result[Any], name: str, author: str = "", state: State = State.DONE) -> str:
        """Keep a finished solve, and return its id."""
        ending = _ending(case, result, state)
        with transaction(self.path) as database:
            run_id = _insert(database, case, name, author)
            _end(database, run_id, *ending)
        return run_id

    def begin(self, case: Case, name: str, author: str = "") -> str:
        """Keep the inputs of a solve that this process is about to run."""
        with transaction(self.path) as database:
            return _insert(database, case, name, author)

    def checkpoint(self, run_id: str, record: records.Record) -> None:
        with transaction(self.path) as database:
            _put_result(database, run_id, records.to_text(record))

    def finish(self, run_id: str, case: Case, result: Result[Any], state: State) -> None:
        ending = _ending(case, result, state)
        with transaction(self.path) as database:
            _end(database, run_id, *ending)

    def recover(self) -> None:
        """Close the runs whose server has died, each with the last plan that it had."""
        with transaction(self.path) as database:
            unfinished = database.execute("SELECT id, process FROM runs WHERE process IS NOT NULL").fetchall()
        for run_id, process in unfinished:
            if process == _identity(int(process.partition(":")[0])):
                continue
            try:
                self.finish(run_id, *self.load(run_id), State.INTERRUPTED)
            except (InputError, KeyError):  # unreadable or just deleted, which must not hold up the others
                with transaction(self.path) as database:
                    database.execute(
                        "UPDATE runs SET state = ?, process = NULL WHERE id = ?", (State.INTERRUPTED, run_id)
                    )

    def runs(self) -> list[Run]:
        """Newest first."""
        with transaction(self.path) as database:
            return [_run(row) for row in database.execute("SELECT * FROM runs ORDER BY rowid DESC")]

    def find(self, run_id: str) -> Run | None:
        with transaction(self.path) as database:
            row = database.execute("SELECT * FROM runs WHERE id = ?", (run_id,)).fetchone()
        return None if row is None else _run(row)

    def load(self, run_id: str) -> tuple[Case, Result[Any]]:
        """Raises KeyError where there is no such run."""
        with transaction(self.path) as database:
            query = "SELECT grids, result FROM inputs LEFT JOIN results USING (run) WHERE run = ?"
            row = database.execute(query, (run_id,)).fetchone()
        if row is None:
            raise KeyError(run_id)
        case = Case.from_grids(json.loads(row["grids"]))
        return case, records.unpack_result(case, json.loads(row["result"] or "null"))

    def sizes(self, run_id: str) -> dict[str, int]:
        """The number of rows in each input sheet."""
        with transaction(self.path) as database:
            row = database.execute("SELECT grids FROM inputs WHERE run = ?", (run_id,)).fetchone()
        return {sheet: len(rows) - 1 for sheet, rows in json.loads(row["grids"] if row else "{}").items()}

    def rename(self, run_id: str, name: str) -> None:
        with transaction(self.path) as database:
            database.execute("UPDATE runs SET name = ? WHERE id = ?", (name, run_id))

    def approve(self, run_id: str, is_approved: bool = True) -> None:
        """A module has one approved plan, so approving a run withdraws the one before."""
        with transaction(self.path) as database:
            if is_approved:
                others = "UPDATE runs SET approved = 0 WHERE module = (SELECT module FROM runs WHERE id = ?)"
                database.execute(others, (run_id,))
            database.execute("UPDATE runs SET approved = ? WHERE id = ?", (is_approved, run_id))

    def delete(self, run_id: str) -> None:
        with transaction(self.path) as database:
            database.execute("DELETE FROM runs WHERE id = ?", (run_id,))


def _identity(pid: int) -> str | None:
    """Names a living process; the start time tells it from a later one with the same number."""
    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else f"{pid}:{process.create_time():.0f}"
    except psutil.Error:
        return None


def _insert(database: sqlite3.Connection, case: Case, name: str, author: str) -> str:
    run_id, grids = secrets.token_hex(6), records.to_text(case.book.grids())
    created = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
    database.execute(
        "INSERT INTO runs (id, module, name, created, author, state, process) VALUES (?, ?, ?, ?, ?, ?, ?)",
        (run_id, case.module, name, created, author, State.RUNNING, _identity(psutil.Process().pid)),
    )
    database.execute("INSERT INTO inputs VALUES (?, ?)", (run_id, grids))
    return run_id


def _put_result(database: sqlite3.Connection, run_id: str, result: str) -> None:
    # A run that was deleted meanwhile stays deleted.
    database.execute("INSERT OR REPLACE INTO results SELECT id, ? FROM runs WHERE id = ?", (result, run_id))


def _ending(case: Case, result: Result[Any], state: State) -> tuple[State, Status, str | None, str]:
    """Worked out before the transaction, so that the file is locked only briefly."""
    summary = None
    if result.plan is not None:
        summary = records.to_text(records.pack_summary(case.planner.summary(case.problem, result.plan)))
    return state, result.status, summary, records.to_text(records.pack_result(case, result))


def _end(
    database: sqlite3.Connection, run_id: str, state: State, status: Status, summary: str | None, result: str
) -> None:
    query = "UPDATE runs SET state = ?, status = ?, summary = ?, process = NULL WHERE id = ?"
    database.execute(query, (state, status, summary, run_id))
    _put_result(database, run_id, result)


def _run(row: sqlite3.Row) -> Run:
    return Run(
        id=row["id"],
        module=row["module"],
        name=row["name"],
        created=datetime.datetime.fromisoformat(row["created"]),
        author=row["author"],
        state=State(row["state"]),
        status=row["status"] and Status(row["status"]),
        is_approved=bool(row["approved"]),
        summary=row["summary"] and records.unpack_summary(json.loads(row["summary"])),
    )
