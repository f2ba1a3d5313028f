"""The headline figures, for the whole plan and by shift, and what needs attention."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railplan.clock import DAY, clock
from railplan.display.report import Field, Kpi, Summary, Table
from railplan.i18n import N_, Message
from railplan.yard.first_fit import first_fit_plan
from railplan.yard.problem import Practice, System
from railplan.yard.rules import wagon_hours
from railplan.yard.usage import Reason, Stay, Usage

LONG_DWELL = 480.0
BUSY = 85.0  # per cent


@dataclass(frozen=True)
class Period:
    """The part of the plan that falls in the same hours of each day."""

    practice: Practice
    begins: float = 0.0
    lasts: float = DAY

    def ends_in(self, time: float) -> bool:
        """Work that finishes at the change of shift belongs to the shift that did it."""
        return (time - 1e-6 - self.begins) % DAY <= self.lasts

    def minutes(self, spans: Iterable[tuple[float, float]]) -> float:
        return sum(self._elapsed(end) - self._elapsed(start) for start, end in spans)

    def _elapsed(self, time: float) -> float:
        days, rest = divmod(min(max(time, self.practice.start), self.practice.end) - self.begins, DAY)
        return days * self.lasts + min(rest, self.lasts)

    def use(self, spans: Iterable[tuple[float, float]], units: int) -> float | None:
        return _share(self.minutes(spans), units * self.minutes([(self.practice.start, self.practice.end)]))


def summary(usage: Usage) -> Summary:
    kpis = measures(usage, Period(usage.yard.practice))
    usual = wagon_hours(usage.yard, first_fit_plan(usage.yard))
    gain = Kpi(
        "gain",
        N_("Gain over first-come working"),
        _share(usual - wagon_hours(usage.yard, usage.plan), usual),
        format="percent",
        better="higher",
        help=N_(
            "Wagon-hours saved, carry-over penalty included, against humping trains as they come and "
            "putting each group on the first track that takes it."
        ),
    )
    left = sum(stay.group.wagons for stay in usage.stays if not stay.has_left)
    kpis[3:3] = [gain, Kpi("left", N_("Wagons left at the end"), left, N_("wagons"), "integer", "lower")]
    return Summary(kpis, list(attention(usage)))


def measures(usage: Usage, period: Period) -> list[Kpi]:
    """Dwell counts in the shift in which a wagon leaves, or in the last one if it stays."""
    ended = [stay for stay in usage.stays if period.ends_in(stay.until)]
    humped = [stay for stay in usage.stays if stay.humping and period.ends_in(stay.humping.end)]
    mean = sum(stay.group.wagons * stay.dwell for stay in ended) / _wagons(ended) / 60 if ended else None
    longest = max((stay.dwell / 60 for stay in ended), default=None)
    slow = _share(_wagons(stay for stay in ended if stay.dwell > LONG_DWELL), _wagons(ended))
    waits = [
        (usage.wait(train), train.name)
        for train in usage.yard.trains.values()
        if train.earliest < usage.yard.practice.end and period.ends_in(train.earliest + max(usage.wait(train), 1e-3))
    ]
    wait, waiter = max(waits, default=(None, ""))
    humps, tracks, engines = use_of(usage, usage.yard.systems, period)
    hours, wagons = N_("hours"), N_("wagons")
    about_dwell = N_("From arrival to the end of the pull-out, or to the end of the plan for wagons that stay.")
    about_wait = N_(
        "From the end of inspection until humping begins. A train may be held on purpose, so that wagons leave sooner."
    )
    return [
        Kpi("mean_dwell", N_("Mean dwell"), mean, hours, better="lower", help=about_dwell),
        Kpi(
            "dispatched", N_("Wagons dispatched"), _wagons(s for s in ended if s.has_left), wagons, "integer", "higher"
        ),
        Kpi("over_8_hours", N_("Wagons over 8 hours"), slow, format="percent", better="lower"),
        Kpi("humped", N_("Wagons humped"), _wagons(humped), wagons, "integer", "higher"),
        Kpi("longest_dwell", N_("Longest dwell"), longest, hours, better="lower", help=about_dwell),
        Kpi(
            "hump_wait",
            N_("Longest hump wait"),
            wait,
            N_("minutes"),
            "integer",
            "lower",
            about_wait,
            waiter if wait else "",
        ),
        Kpi(
            "hump_use", N_("Use of humps"), humps, format="percent", help=N_("The gap after each train counts as use.")
        ),
        Kpi("track_use", N_("Use of tracks"), tracks, format="percent"),
        Kpi("engine_use", N_("Use of engines"), engines, format="percent"),
    ]


def use_of(usage: Usage, systems: Iterable[System], period: Period) -> tuple[float | None, float | None, float | None]:
    """The shares of their time for which these systems' humps, tracks and engines are taken."""
    systems, gap = list(systems), usage.yard.practice.hump_gap
    humping = [(job.start, job.end + gap) for system in systems for job in usage.humping_in(system)]
    formed = [formed for system in systems for formed in usage.formed_in(system)]
    pulls = [(one.train.pull_start, one.freed) for one in formed if one.train.pull_start is not None]
    return (
        period.use(humping, sum(system.humps for system in systems)),
        period.use([(one.taken, one.freed) for one in formed], sum(system.tracks for system in systems)),
        period.use(pulls, sum(system.engines for system in systems)),
    )


def by_shift(usage: Usage) -> Table:
    practice = usage.yard.practice
    day = (practice.night_shift - practice.day_shift) % DAY
    periods = (
        Period(practice, practice.day_shift, day),
        Period(practice, practice.night_shift, DAY - day),
        Period(practice),
    )
    rows: list[list[object]] = [
        [Message(kpis[0].label), Message(kpis[0].unit) if kpis[0].unit else "%", *(_rounded(kpi.value) for kpi in kpis)]
        for kpis in zip(*(measures(usage, period) for period in periods), strict=True)
    ]
    usual = Usage(usage.yard, first_fit_plan(usage.yard))
    saved = [_rounded(_standing(usual, period) - _standing(usage, period)) for period in periods]
    rows.append([Message("Dwell saved against first-come working"), Message("wagon-hours"), *saved])
    names = N_("Day shift"), N_("Night shift"), N_("Whole plan")
    return Table(
        N_("By shift"),
        [Field(N_("Figure")), Field(N_("Unit")), *(Field(name, "number") for name in names)],
        rows,
        Message(
            "The day shift runs from {day} to {night}. A wagon's dwell counts in the shift in which it leaves, "
            "or in the last shift if it stays.",
            day=clock(practice.day_shift),
            night=clock(practice.night_shift),
        ),
    )


def _standing(usage: Usage, period: Period) -> float:
    return sum(stay.group.wagons * period.minutes([(stay.inbound.arrival, stay.until)]) for stay in usage.stays) / 60


def attention(usage: Usage) -> Iterator[Message]:
    for system in usage.yard.systems:
        if short := [train.name for train in system.trains if usage.reasons.get(train.name) is Reason.TRACKS]:
            yield Message(
                "{system} has too few classification tracks ({tracks}), so these trains wait at the hump: {trains}.",
                system=system.name,
                tracks=system.tracks,
                trains=_first_few(short),
            )
        most, time = usage.receiving(system).peak()
        if system.receiving_tracks is not None and most > system.receiving_tracks:
            yield Message(
                "At {time}, {system} holds {count} inbound trains but has {tracks} receiving tracks.",
                time=clock(time),
                system=system.name,
                count=most,
                tracks=system.receiving_tracks,
            )
        humps, _tracks, engines = use_of(usage, [system], Period(usage.yard.practice))
        for share, text in (
            (humps, N_("The humps of {system} are busy {share}% of the time.")),
            (engines, N_("The pull engines of {system} are busy {share}% of the time.")),
        ):
            if share is not None and share >= BUSY:
                yield Message(text, system=system.name, share=round(share))
    if slow := _wagons(stay for stay in usage.stays if stay.dwell > LONG_DWELL):
        yield Message("Wagons that stay in the yard for more than 8 hours: {count}.", count=slow)
    if late := [name for name, train in usage.yard.trains.items() if train.arrival > usage.yard.practice.end]:
        yield Message("These trains arrive after the end of the plan: {trains}.", trains=_first_few(late))
    if empty := [name for name, train in usage.yard.trains.items() if not train.groups]:
        yield Message("These trains have no wagons in Groups: {trains}.", trains=_first_few(empty))


def _first_few(names: list[str]) -> list[str]:
    return names if len(names) <= 8 else [*names[:6], f"… (+{len(names) - 6})"]


def _wagons(stays: Iterable[Stay]) -> int:
    return sum(stay.group.wagons for stay in stays)


def _share(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole > 0 else None


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 1)
