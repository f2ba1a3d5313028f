import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import railplan
from railplan.modules import MODULES
from railplan.runs import database
from railplan.runs.database import StoreError
from railplan.runs.store import State, Store
from tests.runs.cases import solved

VERSION_1 = Path(__file__).with_name("version-1.sqlite")


def test_a_run_comes_back_whole(store):
    case, result = solved()
    run_id = store.save(case, result, "x'); DROP TABLE runs; -- برنامه", "Sara")

    [run] = Store().runs()
    again, found = Store().load(run_id)

    assert (run.id, run.name, run.author) == (run_id, "x'); DROP TABLE runs; -- برنامه", "Sara")
    assert (run.module, run.state, run.status) == ("single-track", State.DONE, railplan.Status.OPTIMAL)
    assert list(run.summary.kpis) == list(case.planner.summary(case.problem, result.plan).kpis)
    assert (again.settings, again.tables) == (case.settings, case.tables)
    assert railplan.to_json(again, found) == railplan.to_json(case, result)


def test_the_environment_moves_the_folder(store, tmp_path):
    store.save(*solved(), "one")
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["runs.sqlite"]


def test_rename_approve_and_delete(store):
    first, second = (store.save(*solved(), name) for name in ("first", "second"))
    store.rename(first, "winter")
    store.approve(second)
    store.approve(first)
    assert [(run.name, run.is_approved) for run in store.runs()] == [("second", False), ("winter", True)]

    store.approve(first, False)
    store.delete(second)
    assert [(run.name, run.is_approved) for run in store.runs()] == [("winter", False)]
    assert store.find(second) is None
    with pytest.raises(KeyError):
        store.load(second)


def test_a_run_deleted_while_it_is_solved_stays_deleted(store):
    case, result = solved()
    run_id = store.begin(case, "gone")
    store.delete(run_id)
    store.finish(run_id, case, result, State.DONE)
    assert store.runs() == []


def test_recovery_leaves_a_living_servers_run_alone(store):
    store.begin(solved()[0], "running")
    store.recover()
    assert store.runs()[0].state is State.RUNNING


@pytest.fixture
def old_store(store):
    store.path.parent.mkdir()
    shutil.copy(VERSION_1, store.path)
    return store


def test_a_version_1_store_opens_whole(old_store):
    runs = old_store.runs()
    assert {run.module for run in runs} == set(MODULES)
    assert [run.name for run in runs if run.is_approved] == ["single-track template"]
    for run in runs:
        case, result = old_store.load(run.id)
        assert case.planner.judge(case.problem, result.plan) == []
        assert case.planner.objective(case.problem, result.plan) == pytest.approx(result.objective)
        assert run.summary.kpis[0].key == case.planner.summary(case.problem, result.plan).kpis[0].key


def test_an_older_store_is_migrated(old_store, monkeypatch):
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, ("UPDATE runs SET name = name || '!'",)])
    assert old_store.runs() == old_store.runs()
    assert {run.name for run in old_store.runs()} == {f"{module} template!" for module in MODULES}


def test_a_failed_migration_changes_nothing(old_store, monkeypatch):
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, ("DELETE FROM runs", "NONSENSE")])
    with pytest.raises(StoreError):
        old_store.runs()
    assert old_store.path.read_bytes() == VERSION_1.read_bytes()


def test_a_newer_store_is_refused(old_store):
    with closing(sqlite3.connect(old_store.path)) as connection:
        connection.execute("PRAGMA user_version = 999")
    with pytest.raises(StoreError, match="newer railplan"):
        old_store.runs()


def test_a_damaged_store_is_reported_and_kept(old_store):
    old_store.path.write_text("not a database" * 100)
    with pytest.raises(StoreError, match="cannot be read or written"):
        old_store.save(*solved(), "one")
    assert old_store.path.read_text() == "not a database" * 100


def test_a_disk_that_fills_up_loses_no_run_and_leaves_nothing_half_written(store):
    pytest.importorskip("resource")
    kept = store.save(*solved(), "kept")
    program = f"""
import resource
from railplan.runs.store import Store
case, result = Store().load({kept!r})
resource.setrlimit(resource.RLIMIT_FSIZE, ({store.path.stat().st_size + 6000},) * 2)
Store().save(case, result, "long" * 10_000)
"""
    failed = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True)

    assert "See that the disk has free space" in failed.stderr
    assert [run.name for run in store.runs()] == ["kept"]
    assert store.load(kept)[1].plan == solved()[1].plan
    assert list(store.path.parent.iterdir()) == [store.path]
