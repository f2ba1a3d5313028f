"""The SQLite file behind the store: where it lies, its format, and how an older one is brought up to date."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from railplan.i18n import Message

# Step n turns format n into format n + 1. A released step never changes: append a new one (docs/saved-runs.md).
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE runs (
            id TEXT PRIMARY KEY,
            module TEXT NOT NULL,
            name TEXT NOT NULL,
            created TEXT NOT NULL,
            author TEXT NOT NULL,
            state TEXT NOT NULL,
            process TEXT,
            status TEXT,
            approved INTEGER NOT NULL DEFAULT 0,
            summary TEXT
        )""",
        "CREATE UNIQUE INDEX one_approved_plan ON runs (module) WHERE approved",
        "CREATE TABLE inputs (run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, grids TEXT NOT NULL)",
        "CREATE TABLE results (run TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE, result TEXT NOT NULL)",
    ),
]


class StoreError(OSError):
    """The store cannot be read or written; ``message`` says why."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message

    def __str__(self) -> str:
        return str(self.message)


def data_folder() -> Path:
    return Path(os.environ.get("RAILPLAN_DATA") or platformdirs.user_data_dir("railplan", appauthor=False)).expanduser()


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    """All of its statements take effect, or none does."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=30, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.execute("PRAGMA foreign_keys = ON")
            _migrate(database, path)
            with database:
                database.execute("BEGIN")
                yield database
    except StoreError:
        raise
    except (sqlite3.DatabaseError, OSError) as error:
        problem = Message(
            "The saved runs in {path} cannot be read or written ({reason}). "
            "See that the disk has free space and that the folder may be written to.",
            path=str(path),
            reason=str(error),
        )
        raise StoreError(problem) from error


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    if _version(database) == len(MIGRATIONS):
        return
    with database:
        # Asked again under the lock, since another process may have been first.
        database.execute("BEGIN IMMEDIATE")
        version = _version(database)
        if version > len(MIGRATIONS):
            raise StoreError(
                Message("The saved runs in {path} come from a newer railplan. Update railplan.", path=str(path))
            )
        for step in MIGRATIONS[version:]:
            for statement in step:
                database.execute(statement)
        database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
