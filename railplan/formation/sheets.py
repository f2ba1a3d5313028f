"""The formation workbook, and the way from it to a problem and back."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

from railplan.formation.problem import Flow, Method, Pair, Plan, Problem, Step, Yard
from railplan.formation.routes import Link, Routes
from railplan.i18n import N_, Message
from railplan.workbook.book import Book, Row, Tables
from railplan.workbook.schema import Column, Kind, Schema, Sheet

MAX_YARDS = 1_000
MAX_LEGS = 10_000_000  # ways for a flow to ride from one yard of its route to a later one, over all flows
FORCE, FORBID = N_("force"), N_("forbid")
_WAGONS_A_DAY = N_("wagons a day")


def _yard(name: str, help: str) -> Column:
    return Column(name, Kind.NAME, help, required=True, refers=(("Yards", "Yard"),))


SETTINGS = (
    Column(
        N_("Train size"),
        Kind.NUMBER,
        N_("Wagons in a full train."),
        required=True,
        unit=N_("wagons"),
        positive=True,
        most=10_000,
    ),
    Column(
        N_("Wagon-hour cost"),
        Kind.NUMBER,
        N_("What one wagon standing for one hour costs, in the same money as Sorting cost."),
        required=True,
        most=1e9,
    ),
    Column(
        N_("Method"),
        Kind.CHOICE,
        N_("Optimisation suits any network. The direct-train test is a hand method; enumeration needs a short line."),
        default=Method.OPTIMISATION.value,
        choices=tuple(method.value for method in Method),
    ),
)
YARDS = Sheet(
    N_("Yards"),
    N_("The yards where trains are formed and wagons are sorted."),
    (
        Column(N_("Yard"), Kind.NAME, N_("The yard's name."), required=True),
        Column(
            N_("Accumulation"),
            Kind.HOURS,
            N_("Gathering wagons for a train costs this many hours × Train size a day. Blank: forms no direct train."),
            unit=N_("hours"),
            most=1_000,
        ),
        Column(
            N_("Sorting time"),
            Kind.HOURS,
            N_("The time that a passing wagon loses when it is sorted here."),
            default=0.0,
            unit=N_("hours"),
            most=1_000,
        ),
        Column(N_("Sorting cost"), Kind.NUMBER, N_("The cost of sorting one wagon here."), default=0.0, most=1e9),
        Column(
            N_("Capacity"),
            Kind.NUMBER,
            N_("The most passing wagons that the yard can sort. Blank: unlimited."),
            unit=_WAGONS_A_DAY,
        ),
        Column(
            N_("Sort tracks"),
            Kind.INTEGER,
            N_("The most yards that this one can form trains for, its neighbours counted. Blank: unlimited."),
            most=1_000_000,
        ),
        Column(N_("Latitude"), Kind.NUMBER, N_("Degrees north, for the map."), least=-90, most=90),
        Column(N_("Longitude"), Kind.NUMBER, N_("Degrees east, for the map."), least=-180, most=180),
    ),
    key=("Yard",),
    max_rows=MAX_YARDS,
)
LINKS = Sheet(
    N_("Links"),
    N_("The lines between neighbouring yards, used both ways. Without them the yards form a line in their order."),
    (
        _yard(N_("From"), N_("The yard at one end.")),
        _yard(N_("To"), N_("The yard at the other end.")),
        Column(N_("Km"), Kind.NUMBER, N_("The length of the link."), required=True, positive=True, most=100_000),
    ),
    required=False,
    max_rows=5_000,
)
DEMAND = Sheet(
    N_("Demand"),
    N_("Wagons to send each day, loaded or empty: as rows, or as a matrix with origins down and destinations across."),
    (
        _yard(N_("From"), N_("The yard where the wagons start.")),
        _yard(N_("To"), N_("The yard that the wagons are bound for.")),
        Column(
            N_("Wagons"),
            Kind.NUMBER,
            N_("Rows for the same two yards are added up."),
            required=True,
            unit=_WAGONS_A_DAY,
            most=1_000_000,
        ),
        Column(
            N_("Max sortings"),
            Kind.INTEGER,
            N_("For an urgent flow, the most times that it may be sorted on its way."),
            most=MAX_YARDS,
        ),
    ),
    max_rows=100_000,
    matrix=("From", "To", "Wagons"),
)
TRAIN_RULES = Sheet(
    N_("Train rules"),
    N_("Direct trains that must run, or must not."),
    (
        _yard(N_("From"), N_("The yard that forms the train.")),
        _yard(N_("To"), N_("The yard where the train ends.")),
        Column(
            N_("Rule"),
            Kind.CHOICE,
            N_("A forced train runs and is paid for; a forbidden one never runs."),
            required=True,
            choices=(FORCE, FORBID),
        ),
    ),
    required=False,
    key=("From", "To"),
    max_rows=20_000,
)
ROUTING = Sheet(
    N_("Routing"),
    N_("A plan to check or compare with, such as today's: a row for each yard and destination where wagons flow."),
    (
        _yard(N_("Yard"), N_("The yard where the wagons stand.")),
        _yard(N_("Destination"), N_("The yard that the wagons are bound for.")),
        _yard(N_("Next"), N_("The yard where the train that takes them ends.")),
    ),
    required=False,
    holds_plan=True,
)
SCHEMA = Schema("formation", SETTINGS, (YARDS, LINKS, DEMAND, TRAIN_RULES, ROUTING))


def read_problem(book: Book) -> Problem:
    yards = {row["Yard"]: _read_yard(book, row) for row in book.rows("Yards")}
    links = _read_links(book) if book.tables.get("Links") else tuple(Link(*ends, 1.0) for ends in pairwise(yards))
    if book.is_sound("Yards", "Links"):
        routes = Routes(yards, links)
        _check_reach(book, routes)
        _check_train_rules(book, routes, yards)
    book.raise_faults()
    rules = {(row["From"], row["To"]): row["Rule"] for row in book.rows("Train rules")}
    problem = Problem(
        train_size=book.settings["Train size"],
        wagon_hour_cost=book.settings["Wagon-hour cost"],
        yards=yards,
        links=links,
        flows=_read_flows(book),
        forced=frozenset(train for train, rule in rules.items() if rule == FORCE),
        forbidden=frozenset(train for train, rule in rules.items() if rule == FORBID),
        method=Method(book.settings["Method"]),
        has_lengths=bool(book.tables.get("Links")),
        existing=tuple(Step(row["Yard"], row["Destination"], row["Next"]) for row in book.rows("Routing")) or None,
    )
    if not problem.flows:
        book.fault("Demand", Message("There are no wagons to send."), Message("Enter the wagons between two yards."))
    _check_size(book, problem)
    _check_method(book, problem)
    book.raise_faults()
    _warn_of_blank_accumulation(book, problem)
    return problem


def plan_sheets(plan: Plan) -> Tables:
    return {"Routing": [{"Yard": yard, "Destination": goal, "Next": stop} for yard, goal, stop in plan]}


def _read_yard(book: Book, row: Row) -> Yard:
    latitude, longitude = row["Latitude"], row["Longitude"]
    if (latitude is None) != (longitude is None):
        book.fault(
            row.cell("Latitude" if latitude is None else "Longitude"),
            Message("{yard} has only half a position.", yard=row["Yard"]),
            Message("Give both Latitude and Longitude, or neither."),
        )
    position = None if latitude is None else (latitude, longitude)
    return Yard(
        row["Accumulation"], row["Sorting time"], row["Sorting cost"], row["Capacity"], row["Sort tracks"], position
    )


def _read_links(book: Book) -> tuple[Link, ...]:
    links: dict[frozenset[str], Link] = {}
    for row in book.rows("Links"):
        link = Link(row["From"], row["To"], row["Km"])
        if link.start == link.end:
            _fault_same_yard(book, row)
        elif (first := links.setdefault(frozenset((link.start, link.end)), link)).km != link.km:
            book.fault(
                row.cell("Km"),
                Message("The link between {start} and {end} is already given as {km} km.", **first._asdict()),
                Message("Keep one row: a link is used both ways."),
            )
    return tuple(links.values())


def _read_flows(book: Book) -> tuple[Flow, ...]:
    flows: dict[Pair, Flow] = {}
    for row in book.rows("Demand"):
        flow = Flow(row["From"], row["To"], row["Wagons"], row["Max sortings"])
        if not flow.wagons:
            continue
        if flow.origin == flow.destination:
            book.warnings.append(
                Message("Wagons from {yard} to itself need no train and are left out.", yard=flow.origin)
            )
            continue
        if earlier := flows.get((flow.origin, flow.destination)):
            # They travel together (F2), so the stricter limit holds for both.
            limits = [limit for limit in (earlier.max_sortings, flow.max_sortings) if limit is not None]
            flow = replace(flow, wagons=earlier.wagons + flow.wagons, max_sortings=min(limits, default=None))
        flows[flow.origin, flow.destination] = flow
    return tuple(flows.values())


def _fault_same_yard(book: Book, row: Row) -> None:
    problem = Message("Both ends are {yard}.", yard=row["To"])
    book.fault(row.cell("To"), problem, Message("Name two different yards."))


def _check_reach(book: Book, routes: Routes) -> None:
    """One fault for each two parts of the network that should be joined, however many rows need it."""
    part: dict[str, str] = {}
    for yard in routes.neighbours:
        if yard not in part:
            part |= dict.fromkeys(routes.tree(yard).km, yard)
    reported = set()
    for row in [*(row for row in book.rows("Demand") if row["Wagons"]), *book.rows("Train rules")]:
        parts = frozenset((part[row["From"]], part[row["To"]]))
        if len(parts) == 2 and parts not in reported:
            reported.add(parts)
            island = min([list(routes.tree(yard).km) for yard in sorted(parts)], key=len)
            book.fault(
                row.cell("To"),
                Message("No chain of links leads from {start} to {end}.", start=row["From"], end=row["To"]),
                Message("In Links, join one of these yards to the rest: {yards}.", yards=island[:8]),
            )


def _check_train_rules(book: Book, routes: Routes, yards: dict[str, Yard]) -> None:
    for row in book.rows("Train rules"):
        start, end = row["From"], row["To"]
        if start == end:
            _fault_same_yard(book, row)
        elif routes.hop(start, end) == end:
            problem = Message("{start} and {end} are neighbours, whose trains always run.", start=start, end=end)
            book.fault(row.cell("To"), problem, Message("Remove this rule."))
        elif row["Rule"] == FORCE and yards[start].accumulation is None:
            book.fault(
                row.cell("From"),
                Message("{start} has no Accumulation, so it cannot form a train to {end}.", start=start, end=end),
                Message("Give its Accumulation in Yards, or remove this rule."),
            )


def _check_size(book: Book, problem: Problem) -> None:
    legs = 0
    places: set[Pair] = set()
    for flow in problem.flows:
        route = problem.routes.route(flow.origin, flow.destination)
        legs += len(route) * (len(route) - 1) // 2
        places.update((yard, flow.destination) for yard in route[:-1])
        if legs > MAX_LEGS or len(places) > ROUTING.max_rows:
            book.fault(
                "Demand",
                Message("There are too many flows on routes this long to plan at once."),
                Message("Leave out the stations that sort no wagons, and add their wagons to the nearest yard."),
            )
            return


def _check_method(book: Book, problem: Problem) -> None:
    if problem.method is Method.ENUMERATION:
        from railplan.formation.enumeration import obstacle

        if reason := obstacle(problem):
            book.fault(book.setting_cell("Method"), reason, Message("Choose optimisation."))


def _warn_of_blank_accumulation(book: Book, problem: Problem) -> None:
    blank = {name for name, yard in problem.yards.items() if yard.accumulation is None}
    routes = (problem.routes.route(flow.origin, flow.destination) for flow in problem.flows if blank)
    if held_back := sorted({yard for route in routes for yard in route[:-2]} & blank):
        book.warnings.append(
            Message("These yards form no direct train, as their Accumulation is blank: {yards}.", yards=held_back)
        )
