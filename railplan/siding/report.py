"""A plan's figures and tables."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from railplan.display.report import Field, Kpi, Summary, Table
from railplan.i18n import N_, Message
from railplan.siding.problem import Plan, Run, Siding, Train, running
from railplan.siding.rules import TOLERANCE

_MOST_NAMED = 12
_MINUTES = N_("minutes")


class Wait(NamedTuple):
    train: Train
    run: Run
    passing: list[str]


def waits(siding: Siding, plan: Plan) -> list[Wait]:
    """The trains that stand in the siding, in order of time."""
    runs = sorted(running(siding, plan), key=lambda pair: pair[1].reaches_siding)
    times = [run.reaches_siding for _, run in runs]
    found = []
    for train, run in runs:
        if run.wait > TOLERANCE:
            first, last = (
                bisect_left(times, run.reaches_siding - TOLERANCE),
                bisect_right(times, run.leaves_siding + TOLERANCE),
            )
            found.append(Wait(train, run, [other.name for other, _ in runs[first:last] if other.side != train.side]))
    return found


def lateness(train: Train, run: Run) -> float | None:
    return None if train.due is None else run.arrives - train.due


def summary(siding: Siding, plan: Plan) -> Summary:
    runs, standing = running(siding, plan), waits(siding, plan)
    measured = [(minutes, train.name) for train, run in runs if (minutes := lateness(train, run)) is not None]
    late = sorted((pair for pair in measured if pair[0] > TOLERANCE), reverse=True)
    end, last = max(((run.arrives, train.name) for train, run in runs), default=(0.0, ""))
    kpis = [Kpi("makespan", N_("Last arrival"), end, format="clock", better="lower", detail=last)]
    if measured:
        worst, name = max(measured)
        help = N_("Below 0 when every train is early.")
        kpis += [
            Kpi("max lateness", N_("Greatest lateness"), worst, _MINUTES, better="lower", help=help, detail=name),
            Kpi("total tardiness", N_("Total lateness"), sum(pair[0] for pair in late), _MINUTES, better="lower"),
            Kpi("late trains", N_("Late trains"), len(late), "", "integer", "lower"),
        ]
    kpis += [
        Kpi("stops", N_("Trains that wait in the siding"), len(standing), "", "integer", "lower"),
        Kpi("standing", N_("Time in the siding"), sum(wait.run.wait for wait in standing), _MINUTES, better="lower"),
        Kpi("trains", N_("Trains"), len(runs), format="integer"),
    ]
    kpis.sort(key=lambda kpi: kpi.key != siding.objective)
    attention = [
        Message("Train {train} arrives {minutes} minutes late.", train=name, minutes=minutes)
        for minutes, name in late[:5]
    ]
    return Summary(kpis, attention)


def trains_table(siding: Siding, plan: Plan) -> Table:
    times = (N_("Departure"), N_("Reaches the siding"), N_("Leaves the siding"), N_("Arrival"))
    fields = [Field(N_("Train")), Field(N_("From")), *(Field(label, "clock") for label in times)]
    fields += [Field(N_("Due"), "clock"), Field(N_("Lateness (minutes)"), "number")]
    shown = len(fields) - (2 if all(train.due is None for train in siding.trains) else 0)
    rows = [
        (train.name, Message(train.route[0]), *run, train.due, lateness(train, run))[:shown]
        for train, run in running(siding, plan)
    ]
    return Table(N_("Journeys"), fields[:shown], rows)


def waits_table(siding: Siding, plan: Plan) -> Table:
    fields = (
        Field(N_("Train")),
        Field(N_("From")),
        Field(N_("Reaches the siding"), "clock"),
        Field(N_("Leaves the siding"), "clock"),
        Field(N_("Stands (minutes)"), "number"),
        Field(N_("Waits for")),
    )
    rows = [
        (train.name, Message(train.route[0]), run.reaches_siding, run.leaves_siding, run.wait, awaited(passing))
        for train, run, passing in waits(siding, plan)
    ]
    return Table(N_("Waits in the siding"), fields, rows)


def awaited(passing: list[str]) -> Message:
    if len(passing) > _MOST_NAMED:
        return Message("{count} trains, {first} to {last}", count=len(passing), first=passing[0], last=passing[-1])
    return Message("{name}", name=passing) if passing else Message("the headway behind the train ahead")


def changes(siding: Siding, plan: Plan, baseline: tuple[Siding, Plan]) -> Table:
    now, before = ({train.name: run for train, run in running(*each)} for each in ((siding, plan), baseline))
    rows = []
    for name in now | before:
        old, new = before.get(name), now.get(name)
        if not (old and new) or max(abs(one - two) for one, two in zip(old, new, strict=True)) > TOLERANCE:
            shift = new.arrives - old.arrives if old and new else None
            rows.append((name, old and old.leaves, new and new.leaves, old and old.arrives, new and new.arrives, shift))
    times = (N_("Departure before"), N_("Departure"), N_("Arrival before"), N_("Arrival"))
    fields = [Field(N_("Train")), *(Field(label, "clock") for label in times), Field(N_("Change (minutes)"), "number")]
    return Table(N_("Trains that changed"), fields, rows)
