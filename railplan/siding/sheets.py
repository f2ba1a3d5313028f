"""The siding's workbook and JSON, and the ways between them and a problem or plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from railplan.clock import DAY, not_before
from railplan.i18n import N_, Message
from railplan.siding.problem import PLACES, Method, Objective, Plan, Run, Siding, Train
from railplan.workbook.book import Book, Row, Tables
from railplan.workbook.faults import Fault, InputError
from railplan.workbook.schema import Column, Kind, Schema, Sheet

MAX_TRAINS = 2_000
MAX_MODEL_TRAINS = 60
_LATEST = 3 * MAX_TRAINS * DAY


def _run_time(name: str, help: str) -> Column:
    return Column(name, Kind.MINUTES, help, required=True, unit=N_("minutes"), least=0.1, most=DAY)


_TRAIN = Column(N_("Train"), Kind.NAME, N_("The train's number or name."), required=True)
SCHEMA = Schema(
    "siding",
    (
        _run_time(N_("Run time 1"), N_("Between station 1 and the siding.")),
        _run_time(N_("Run time 2"), N_("Between the siding and station 2.")),
        Column(
            N_("Headway"),
            Kind.MINUTES,
            N_("The least time between two trains of one direction leaving their station, or the siding."),
            default=0.0,
            unit=N_("minutes"),
            most=DAY,
        ),
        Column(
            N_("Objective"),
            Kind.CHOICE,
            N_(
                "What to make least. Makespan: when the last train arrives. Max lateness: how late the latest train "
                "is. Total tardiness: the minutes by which trains are late, added up."
            ),
            default=Objective.MAKESPAN.value,
            choices=tuple(objective.value for objective in Objective),
        ),
        Column(
            N_("Method"),
            Kind.CHOICE,
            N_("Automatic is the quickest. The integer model gives a second opinion on a few trains."),
            default=Method.AUTOMATIC.value,
            choices=tuple(method.value for method in Method),
        ),
    ),
    (
        Sheet(
            N_("Trains"),
            N_("The trains, which are all ready at 00:00."),
            (
                _TRAIN,
                Column(N_("From"), Kind.INTEGER, N_("The station where it waits: 1 or 2."), True, least=1, most=2),
                Column(
                    N_("Due"),
                    Kind.MINUTES,
                    N_("When it should arrive, in minutes from the start or as 01:30. Blank: it is never late."),
                    unit=N_("minutes"),
                    least=-_LATEST,
                    most=_LATEST,
                ),
            ),
            key=("Train",),
            max_rows=MAX_TRAINS,
        ),
        # Its trains refer to no sheet, so that rows left over from before an edit do not prevent a new solve.
        Sheet(
            N_("Timetable"),
            N_("A plan to check: three rows for each train."),
            (
                _TRAIN,
                Column(N_("Station"), Kind.CHOICE, N_("A place on its route."), required=True, choices=PLACES),
                Column(N_("Arrival"), Kind.CLOCK, N_("Blank at the origin."), most=_LATEST),
                Column(N_("Departure"), Kind.CLOCK, N_("Blank at the destination."), most=_LATEST),
            ),
            required=False,
            key=("Train", "Station"),
            max_rows=3 * MAX_TRAINS,
            holds_plan=True,
        ),
    ),
)


def train_rows(counts: Sequence[int], dues: Sequence[Sequence[Any]] = ((), ())) -> Tables:
    """Trains A1, A2, … at station 1 and B1, B2, … at station 2; those beyond their list of due times have none."""
    rows = [
        {"Train": f"{'AB'[side]}{number}", "From": side + 1, "Due": due}
        for side, count in enumerate(counts)
        for number, due in zip_longest(range(1, count + 1), dues[side][:count])
    ]
    return {"Trains": rows}


def read_siding(book: Book) -> Siding:
    rows, settings = book.rows("Trains"), book.settings
    if book.is_sound("Trains"):
        if not rows:
            book.fault("Trains", Message("There are no trains."), Message("List at least one train."))
        elif settings["Objective"] != Objective.MAKESPAN and all(row["Due"] is None for row in rows):
            problem = Message("No train has a due time, so none can be late.")
            book.fault(rows[0].cell("Due"), problem, Message("Fill in Due, or choose makespan as the objective."))
    if settings["Method"] == Method.MODEL and len(rows) > MAX_MODEL_TRAINS:
        problem = Message("The integer model takes at most {limit} trains.", limit=MAX_MODEL_TRAINS)
        book.fault(book.setting_cell("Method"), problem, Message("Choose automatic."))
    book.raise_faults()
    return Siding(
        (settings["Run time 1"], settings["Run time 2"]),
        settings["Headway"],
        tuple(Train(row["Train"], row["From"] - 1, row["Due"]) for row in rows),
        Objective(settings["Objective"]),
        Method(settings["Method"]),
    )


def _calls(siding: Siding, plan: Plan) -> Iterator[tuple[str, str, float | None, float | None]]:
    for train, run in zip(siding.trains, plan, strict=True):
        if run is not None:
            yield train.name, train.route[0], None, run.leaves
            yield train.name, train.route[1], run.reaches_siding, run.leaves_siding
            yield train.name, train.route[2], run.arrives, None


def to_json(siding: Siding, plan: Plan | None) -> dict[str, Any]:
    keys, calls = ("train", "station", "arrival", "departure"), () if plan is None else _calls(siding, plan)
    return {"timetable": [dict(zip(keys, call, strict=True)) | {"prayer": None} for call in calls]}


def from_json(siding: Siding, tables: Mapping[str, Any]) -> Plan:
    times: dict[str, list[float]] = defaultdict(list)
    for row in tables["timetable"]:
        times[row["train"]] += [time for time in (row["arrival"], row["departure"]) if time is not None]
    return tuple(Run(*times[train.name]) if train.name in times else None for train in siding.trains)


def to_sheets(siding: Siding, plan: Plan) -> Tables:
    keys = ("Train", "Station", "Arrival", "Departure")
    return {"Timetable": [dict(zip(keys, call, strict=True)) for call in _calls(siding, plan)]}


def from_sheets(siding: Siding, book: Book) -> Plan | None:
    listed: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in book.rows("Timetable"):
        listed[row["Train"]][row["Station"]] = row
    trains, runs, faults = {train.name: train for train in siding.trains}, {}, []
    for name, rows in listed.items():
        where = next(iter(rows.values())).cell("Train")
        if name not in trains:
            problem = Message("Train {train} is not in the Trains sheet.", train=name)
            faults.append(Fault(where, problem, Message("Add it there, or remove its rows.")))
        elif run := _run([rows.get(place) for place in trains[name].route]):
            runs[name] = run
        else:
            remedy = Message("Give its departure, its times at the siding, and its arrival.")
            faults.append(Fault(where, Message("Train {train} lacks a time.", train=name), remedy))
    if faults:
        raise InputError(faults)
    return tuple(runs.get(train.name) for train in siding.trains) if listed else None


def _run(rows: list[Row | None]) -> Run | None:
    """One time is enough for a train that passes the siding."""
    origin, middle, end = ((row["Arrival"], row["Departure"]) if row else (None, None) for row in rows)
    at_siding = [time for time in middle if time is not None]
    if origin[1] is None or end[0] is None or not at_siding:
        return None
    times = [origin[1]]
    for time in (at_siding[0], at_siding[-1], end[0]):
        # A time far too early is past midnight; one slightly too early stays, to be reported.
        times.append(not_before(time, times[-1] - DAY / 2))
    return Run(*times)
