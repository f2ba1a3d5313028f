"""Judge any yard plan by rules Y1 to Y7. This shares no code with the models or the search."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby

from railplan.clock import clock
from railplan.i18n import N_, Message
from railplan.solver.result import Violation
from railplan.yard.problem import Humping, Outbound, System, Yard, YardPlan

SLACK = 0.009  # minutes; half a second, so that times rounded in a spreadsheet pass
Span = tuple[float, float, str]


def wagon_hours(yard: Yard, plan: YardPlan) -> float:
    """The objective: each wagon counts from its arrival until it has left, or until End plus the penalty."""
    practice, minutes = yard.practice, 0.0
    for name, group in yard.groups.items():
        train = plan.placed.get(name)
        gone = practice.never if train is None or train.pull_start is None else train.pull_start + practice.pull_time
        minutes += group.wagons * (gone - yard.trains[group.train].arrival)
    return minutes / 60


def judge(yard: Yard, plan: YardPlan) -> list[Violation]:
    systems = {system.name: system for system in yard.systems}
    broken = [*_humping(yard, plan, systems), *_each_group_once(yard, plan)]
    if yard.practice.in_arrival_order:
        broken += [violation for system in yard.systems for violation in _arrival_order(system, plan)]
    for train in plan.outbound:
        broken += [*_make_up(yard, train), *_far_to_near(yard, plan, train), *_accumulation(yard, plan, train)]
    broken += [*_tracks(yard, plan, systems), *_pull_outs(yard, plan, systems)]
    return sorted(broken, key=lambda violation: violation.rule)


def _broken(rule: str, train: str, time: float | None, text: str, /, **values: object) -> Violation:
    return Violation(rule, Message(text, train=train, **values), (train,), time=time)


def _clashes(rule: str, uses: dict[tuple[str, int], list[Span]], gap: float, text: str) -> Iterator[Violation]:
    for (system, number), spans in uses.items():
        free, holder = float("-inf"), ""
        for start, end, train in sorted(spans):
            if start < free - SLACK:
                values = {"system": system, "number": number, "time": clock(start), "free": clock(free)}
                yield Violation(rule, Message(text, train=train, other=holder, **values), (holder, train), time=start)
            if end + gap > free:
                free, holder = end + gap, train


def _humping(yard: Yard, plan: YardPlan, systems: dict[str, System]) -> Iterator[Violation]:
    uses = defaultdict(list)
    for name, times in Counter(job.train for job in plan.humping).items():
        if times > 1:
            yield _broken("Y1", name, plan.humped[name].start, N_("Train {train} is humped more than once."))
    for job in plan.humping:
        train = yard.trains[job.train]
        uses[train.system, job.hump].append((job.start, job.end, job.train))
        if job.start < train.earliest - SLACK:
            text = N_("Train {train} is humped at {time}, but is not ready before {earliest}.")
            yield _broken("Y1", job.train, job.start, text, time=clock(job.start), earliest=clock(train.earliest))
        if abs(job.end - job.start - train.hump_time) > SLACK:
            text = N_("Train {train} needs {minutes} minutes on the hump.")
            yield _broken("Y1", job.train, job.start, text, minutes=train.hump_time)
        if job.end > yard.practice.end + SLACK:
            text = N_("Humping train {train} lasts until {time}, after the end of the plan.")
            yield _broken("Y1", job.train, job.start, text, time=clock(job.end))
        if not 1 <= job.hump <= systems[train.system].humps:
            text = N_("Train {train} uses hump {number}, which its system does not have.")
            yield _broken("Y1", job.train, job.start, text, number=job.hump)
    text = N_("Train {train} takes hump {number} of {system} at {time}, but train {other} holds it until {free}.")
    yield from _clashes("Y1", uses, yard.practice.hump_gap, text)


def _arrival_order(system: System, plan: YardPlan) -> Iterator[Violation]:
    latest, ahead = float("-inf"), ""
    for _arrival, together in groupby(system.trains, key=lambda train: train.arrival):
        starts = [(plan.humped[t.name].start if t.name in plan.humped else float("inf"), t.name) for t in together]
        for start, name in starts:
            if start < latest - SLACK:
                text = N_("Train {train} is humped ahead of train {other}, which arrived earlier.")
                yield _broken("Y1", name, start, text, other=ahead)
        latest, ahead = max((latest, ahead), *starts)


def _each_group_once(yard: Yard, plan: YardPlan) -> Iterator[Violation]:
    places = Counter(name for train in plan.outbound for name in train.groups)
    for name, group in yard.groups.items():
        job = plan.humped.get(group.train)
        if job is None and places[name]:
            text = N_("Group {group} is in an outbound train, but its train {train} is not humped.")
            yield _broken("Y2", group.train, None, text, group=name)
        elif job is not None and places[name] != 1:
            text = N_("Group {group} of train {train} is in {count} outbound trains; it must be in exactly one.")
            yield _broken("Y2", group.train, job.end, text, group=name, count=places[name])


def _make_up(yard: Yard, train: Outbound) -> Iterator[Violation]:
    practice, groups, time = yard.practice, [yard.groups[name] for name in train.groups], train.pull_start
    wagons, weight = sum(group.wagons for group in groups), sum(group.weight for group in groups)
    if strangers := [group.name for group in groups if yard.trains[group.train].system != train.system]:
        text = N_("Outbound train {train} has groups from another system: {groups}.")
        yield _broken("Y2", train.name, time, text, groups=strangers)
    if len(directions := sorted({train.direction} | {group.direction for group in groups})) > 1:
        text = N_("Outbound train {train} mixes directions: {directions}.")
        yield _broken("Y3", train.name, time, text, directions=directions)
    if wagons > practice.max_wagons:
        text = N_("Outbound train {train} has {wagons} wagons; the most allowed is {most}.")
        yield _broken("Y3", train.name, time, text, wagons=wagons, most=practice.max_wagons)
    if weight > practice.max_weight + 1e-3:
        text = N_("Outbound train {train} weighs {weight} tonnes; the most allowed is {most}.")
        yield _broken("Y3", train.name, time, text, weight=weight, most=practice.max_weight)
    if time is not None and wagons < practice.min_wagons:
        text = N_("Outbound train {train} is pulled out with {wagons} wagons; it needs {least}.")
        yield _broken("Y3", train.name, time, text, wagons=wagons, least=practice.min_wagons)


def _humpings(yard: Yard, plan: YardPlan, train: Outbound) -> dict[str, Humping]:
    """The humping that brings each of the train's groups."""
    return {name: job for name in train.groups if (job := plan.humped.get(yard.groups[name].train))}


def _far_to_near(yard: Yard, plan: YardPlan, train: Outbound) -> Iterator[Violation]:
    if (tolerance := yard.practice.order_tolerance) is None:
        return
    ready = sorted((yard.groups[name].order, job.end, name) for name, job in _humpings(yard, plan, train).items())
    first, near = float("inf"), ""
    for _order, alike in groupby(ready, key=lambda entry: entry[0]):
        times = [(time, name) for _, time, name in alike]
        for time, name in times:
            if time > first + tolerance + SLACK:
                text = N_(
                    "In outbound train {train}, group {far} is ready {minutes} minutes after the nearer group {near}; "
                    "the most allowed is {most}."
                )
                yield _broken("Y4", train.name, time, text, far=name, near=near, minutes=time - first, most=tolerance)
        first, near = min((first, near), *times)


def _accumulation(yard: Yard, plan: YardPlan, train: Outbound) -> Iterator[Violation]:
    ready = [job.end for job in _humpings(yard, plan, train).values()]
    if (most := yard.practice.max_accumulation) is not None and ready and max(ready) - min(ready) > most + SLACK:
        text = N_("Outbound train {train} gathers for {minutes} minutes; the most allowed is {most}.")
        yield _broken("Y5", train.name, max(ready), text, minutes=max(ready) - min(ready), most=most)


def _tracks(yard: Yard, plan: YardPlan, systems: dict[str, System]) -> Iterator[Violation]:
    uses = defaultdict(list)
    for train in plan.outbound:
        freed = yard.practice.end if train.pull_start is None else train.pull_start + yard.practice.pull_time
        taken = min((job.start for job in _humpings(yard, plan, train).values()), default=freed)
        uses[train.system, train.track].append((taken, freed, train.name))
        if not 1 <= train.track <= systems[train.system].tracks:
            text = N_("Outbound train {train} uses track {number}, which its system does not have.")
            yield _broken("Y6", train.name, taken, text, number=train.track)
    text = N_("Train {train} takes track {number} of {system} at {time}, but train {other} holds it until {free}.")
    yield from _clashes("Y6", uses, 0, text)


def _pull_outs(yard: Yard, plan: YardPlan, systems: dict[str, System]) -> Iterator[Violation]:
    uses = defaultdict(list)
    for train in plan.outbound:
        if (start := train.pull_start) is None:
            continue
        end, engine = start + yard.practice.pull_time, train.engine or 0
        uses[train.system, engine].append((start, end, train.name))
        ready = max((job.end for job in _humpings(yard, plan, train).values()), default=start)
        if start < ready - SLACK:
            text = N_("Outbound train {train} is pulled out at {time}, but is not complete before {ready}.")
            yield _broken("Y7", train.name, start, text, time=clock(start), ready=clock(ready))
        if end > yard.practice.end + SLACK:
            text = N_("Pulling out train {train} lasts until {time}, after the end of the plan.")
            yield _broken("Y7", train.name, start, text, time=clock(end))
        if not 1 <= engine <= systems[train.system].engines:
            text = N_("Outbound train {train} uses engine {number}, which its system does not have.")
            yield _broken("Y7", train.name, start, text, number=engine)
    text = N_("Train {train} takes engine {number} of {system} at {time}, but train {other} holds it until {free}.")
    yield from _clashes("Y7", uses, 0, text)
