"""The yard's workbook, and the way from it to a problem."""

from __future__ import annotations

from collections import defaultdict

from railplan.clock import DAY, not_before
from railplan.i18n import N_, Message
from railplan.workbook.book import Book, Row
from railplan.workbook.schema import Column, Kind, Schema, Sheet
from railplan.yard.problem import Group, Inbound, Practice, System, Yard

MAX_DAYS = 400
MAX_TRAINS, MAX_GROUPS = 20_000, 100_000
LATEST = (MAX_DAYS + 1) * DAY


def _minutes(name: str, help: str, default: float | None, blank_is_off: bool = False) -> Column:
    return Column(name, Kind.MINUTES, help, default=default, unit=N_("minutes"), most=LATEST, blank_is_off=blank_is_off)


def _count(name: str, help: str, most: int, required: bool = True, default: int | None = None) -> Column:
    return Column(name, Kind.INTEGER, help, required=required, default=default, least=1, most=most)


def _name(name: str, help: str, sheet: str = "") -> Column:
    return Column(name, Kind.NAME, help, required=True, refers=((sheet, name),) if sheet else ())


def _tonnes(name: str, help: str, default: float | None = None) -> Column:
    return Column(name, Kind.NUMBER, help, required=default is None, default=default, unit=N_("tonnes"), most=1e6)


_SETTINGS = (
    Column(N_("Start"), Kind.CLOCK, N_("When the plan begins."), default=360.0, most=LATEST),
    Column(N_("End"), Kind.CLOCK, N_("When the plan ends; 30:00 is 06:00 on the next day."), default=1800.0),
    _minutes(N_("Inspection"), N_("From a train's arrival until it may be humped."), 0.0),
    _minutes(N_("Hump gap"), N_("The least time between two trains on one hump."), 0.0),
    Column(
        N_("Hump order"),
        Kind.CHOICE,
        N_("Whether trains are humped in order of arrival, or in any order."),
        default="arrival",
        choices=(N_("arrival"), N_("free")),
    ),
    _count(N_("Min wagons"), N_("The fewest wagons with which a train is pulled out."), 1000, False, 1),
    _count(N_("Max wagons"), N_("The most wagons in an outbound train."), 1000, False, 70),
    _tonnes(N_("Max weight"), N_("The greatest weight of an outbound train."), 4800.0),
    _minutes(
        N_("Order tolerance"),
        N_("How long after a nearer group a farther one may still join the same train. Blank: any order."),
        20.0,
        blank_is_off=True,
    ),
    _minutes(
        N_("Max accumulation"),
        N_("The longest time from an outbound train's first group to its last. Blank: no limit."),
        None,
        blank_is_off=True,
    ),
    _minutes(N_("Pull time"), N_("How long a pull-out holds its engine and its track."), 5.0),
    _minutes(
        N_("Carry-over penalty"), N_("The extra time counted for each wagon still in the yard at the end."), 480.0
    ),
    _minutes(N_("Hump set-up"), N_("Where Hump time is blank: the time for each train."), 5.0),
    _minutes(N_("Hump time per wagon"), N_("Where Hump time is blank: the time for each wagon."), 0.2),
    _minutes(
        N_("Hump time per direction"), N_("Where Hump time is blank: the time for each direction in the train."), 1.0
    ),
    Column(N_("Day shift"), Kind.CLOCK, N_("When the day shift begins."), default=360.0, most=DAY),
    Column(N_("Night shift"), Kind.CLOCK, N_("When the night shift begins."), default=1080.0, most=DAY),
)
_INPUTS = (
    Sheet(
        N_("Systems"),
        N_("The parts of the yard, such as up and down. They share nothing."),
        (
            _name(N_("System"), N_("The system's name.")),
            _count(N_("Humps"), N_("How many trains can be humped at once."), 20),
            _count(N_("Tracks"), N_("Classification tracks; each gathers one outbound train at a time."), 1000),
            _count(N_("Pull engines"), N_("Engines that pull finished trains out."), 50),
            _count(N_("Receiving tracks"), N_("Tracks for waiting trains; you are warned if more wait."), 1000, False),
        ),
        key=("System",),
        max_rows=50,
    ),
    Sheet(
        N_("Destinations"),
        N_("Where wagons go from this yard."),
        (
            _name(N_("Destination"), N_("The destination's name.")),
            _name(N_("Direction"), N_("An outbound train takes wagons of one direction only.")),
            _count(N_("Order"), N_("The destination's place along its direction; 1 is nearest."), 100_000),
        ),
        key=("Destination",),
        max_rows=2000,
    ),
    Sheet(
        N_("Arrivals"),
        N_("The inbound trains. One that arrives before Start is already in the yard."),
        (
            _name(N_("Train"), N_("The inbound train's number or name.")),
            _name(N_("System"), N_("The system that receives the train."), "Systems"),
            Column(
                N_("Arrival"), Kind.CLOCK, N_("When the train arrives in the yard."), True, least=-LATEST, most=LATEST
            ),
            _minutes(N_("Hump time"), N_("How long humping takes. Blank: worked out from the settings."), None),
            Column(N_("Through"), Kind.YES_NO, N_("A through train is inspected and leaves."), default=False),
        ),
        key=("Train",),
        max_rows=MAX_TRAINS,
    ),
    Sheet(
        N_("Groups"),
        N_("The wagons of each inbound train, by destination. A group is never split."),
        (
            Column(N_("Group"), Kind.NAME, N_("The group's name. Blank: its train and its place in that train.")),
            _name(N_("Train"), N_("The inbound train that brings the group."), "Arrivals"),
            _name(N_("Destination"), N_("Where the group goes."), "Destinations"),
            _count(N_("Wagons"), N_("The number of wagons in the group."), 100_000),
            _tonnes(N_("Weight"), N_("The weight of the whole group.")),
        ),
        max_rows=MAX_GROUPS,
    ),
)
# These refer to no input sheet, so that a plan left over from other traffic never stops a new solve.
_PLAN = (
    Sheet(
        N_("Humping"),
        N_("The plan: where and when each train is humped."),
        (
            _name(N_("Train"), N_("The inbound train's number or name.")),
            Column(N_("Hump"), Kind.INTEGER, N_("The hump's number within its system.")),
            Column(N_("Start"), Kind.CLOCK, N_("When humping begins. Blank: the train is not humped.")),
        ),
        required=False,
        max_rows=MAX_TRAINS,
        holds_plan=True,
    ),
    Sheet(
        N_("Outbound"),
        N_("The plan: each outbound train's track and pull-out."),
        (
            _name(N_("Outbound train"), N_("The outbound train's name.")),
            _name(N_("System"), N_("The system that makes the train up.")),
            Column(N_("Classification track"), Kind.INTEGER, N_("The track's number within its system."), True),
            Column(N_("Pull start"), Kind.CLOCK, N_("When the pull-out begins. Blank: still open at the end.")),
            Column(N_("Engine"), Kind.INTEGER, N_("The engine's number within its system.")),
        ),
        required=False,
        key=("Outbound train",),
        max_rows=MAX_GROUPS,
        holds_plan=True,
    ),
    Sheet(
        N_("Make-up"),
        N_("The plan: the outbound train that each humped group joins."),
        (
            _name(N_("Outbound train"), N_("The outbound train's name.")),
            _name(N_("Group"), N_("The group's name.")),
        ),
        required=False,
        max_rows=MAX_GROUPS,
        holds_plan=True,
    ),
)
SCHEMA = Schema("yard", _SETTINGS, _INPUTS + _PLAN)


def read_yard(book: Book) -> Yard:
    _check_settings(book)
    _check_groups(book)
    groups = _groups(book)
    if book.is_sound("Groups", "Destinations"):
        _check_hump_times(book, groups)
    book.raise_faults()
    practice = _practice(book)
    inbound: dict[tuple[str, bool], list[Inbound]] = defaultdict(list)
    for row in sorted(book.rows("Arrivals"), key=lambda row: row["Arrival"]):
        load = groups[row["Train"]]
        earliest = max(practice.start, row["Arrival"] + practice.inspection)
        train = Inbound(row["Train"], row["System"], row["Arrival"], earliest, _hump_time(book, row, load), tuple(load))
        inbound[train.system, row["Through"]].append(train)
    systems = (
        System(
            row["System"],
            row["Humps"],
            row["Tracks"],
            row["Pull engines"],
            row["Receiving tracks"],
            tuple(inbound[row["System"], False]),
            tuple(inbound[row["System"], True]),
        )
        for row in book.rows("Systems")
    )
    return Yard(practice, tuple(systems))


def _practice(book: Book) -> Practice:
    settings = book.settings
    start, end = settings["Start"], not_before(settings["End"], settings["Start"])
    return Practice(
        start=start,
        end=end if end > start else end + DAY,
        inspection=settings["Inspection"],
        hump_gap=settings["Hump gap"],
        in_arrival_order=settings["Hump order"] == "arrival",
        min_wagons=settings["Min wagons"],
        max_wagons=settings["Max wagons"],
        max_weight=settings["Max weight"],
        order_tolerance=settings["Order tolerance"],
        max_accumulation=settings["Max accumulation"],
        pull_time=settings["Pull time"],
        carry_over=settings["Carry-over penalty"],
        day_shift=settings["Day shift"] % DAY,
        night_shift=settings["Night shift"] % DAY,
    )


def _groups(book: Book) -> dict[str, list[Group]]:
    """Each train's groups. One without a name is called after its train and its place in it, as in 101/2."""
    places = {row["Destination"]: row for row in book.rows("Destinations")}
    taken = {row["Group"] for row in book.rows("Groups")}
    groups: dict[str, list[Group]] = defaultdict(list)
    for row in book.rows("Groups"):
        if (place := places.get(row["Destination"])) is None:
            continue
        train, name = row["Train"], row["Group"]
        if name is None:
            name = f"{train}/{len(groups[train]) + 1}"
            while name in taken:
                name += "+"
            taken.add(name)
        groups[train].append(
            Group(name, train, row["Destination"], place["Direction"], place["Order"], row["Wagons"], row["Weight"])
        )
    return groups


def _hump_time(book: Book, row: Row, groups: list[Group]) -> float:
    if row["Hump time"] is not None:
        return float(row["Hump time"])
    for_wagons = book.settings["Hump time per wagon"] * sum(group.wagons for group in groups)
    for_directions = book.settings["Hump time per direction"] * len({group.direction for group in groups})
    return round(book.settings["Hump set-up"] + for_wagons + for_directions, 6)


def _check_settings(book: Book) -> None:
    settings = book.settings
    if settings["Min wagons"] > settings["Max wagons"]:
        book.fault(
            book.setting_cell("Min wagons"),
            Message("Min wagons is above Max wagons, so no train could leave."),
            Message("Lower Min wagons to {most} or less.", most=settings["Max wagons"]),
        )
    if settings["End"] - settings["Start"] > MAX_DAYS * DAY:
        book.fault(
            book.setting_cell("End"),
            Message("The plan covers more than {days} days.", days=MAX_DAYS),
            Message("Plan a shorter period."),
        )


def _check_groups(book: Book) -> None:
    to_hump = {row["Train"] for row in book.rows("Arrivals") if not row["Through"]}
    first_use: dict[str, Row] = {}
    for row in book.rows("Groups"):
        if row["Group"] is not None and (first := first_use.setdefault(row["Group"], row)) is not row:
            book.fault(
                row.cell("Group"),
                Message("Group “{name}” is already in {cell}.", name=row["Group"], cell=first.cell("Group")),
                Message("Give each group its own name, or leave the name blank."),
            )
        for column, limit in (("Wagons", "Max wagons"), ("Weight", "Max weight")):
            if row["Train"] in to_hump and row[column] > book.settings[limit]:
                book.fault(
                    row.cell(column),
                    Message(
                        "This group fits no outbound train: it has {size}, and {limit} is {most}.",
                        size=row[column],
                        limit=Message(limit),
                        most=book.settings[limit],
                    ),
                    Message("Split it into smaller groups, or raise {limit}.", limit=Message(limit)),
                )


def _check_hump_times(book: Book, groups: dict[str, list[Group]]) -> None:
    for row in book.rows("Arrivals"):
        if not row["Through"] and _hump_time(book, row, groups[row["Train"]]) < 0.1:
            book.fault(
                row.cell("Hump time"),
                Message("Train {train} would be humped in no time.", train=row["Train"]),
                Message("Enter its Hump time in minutes, or mark it as a through train."),
            )
