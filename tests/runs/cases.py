"""Cases and waits that the tests of runs and pages share."""

import time
from functools import cache

import railplan


def _line(stations, trains, block_minutes):
    names = [f"S{number}" for number in range(stations)]
    return railplan.Case.from_tables(
        "single-track",
        {},
        {
            "Stations": [{"Station": name, "Km": 10 * index} for index, name in enumerate(names)],
            "Trains": [
                {
                    "Train": name,
                    "Class": "freight",
                    "From": names[-(index % 2)],
                    "To": names[index % 2 - 1],
                    "Earliest departure": leaves,
                }
                | ({"Latest departure": leaves + slack} if slack else {})
                for index, (name, leaves, slack) in enumerate(trains)
            ],
            "Run times": [
                {"Class": "freight", "From": names[block], "To": names[block + 1], "Min": block_minutes(block)}
                for block in range(stations - 1)
            ],
        },
    )


def meeting(second_leaves=365, name="101"):
    """Two trains cross two 10-minute blocks. The first waits at the middle for as long as the second leaves later."""
    return _line(3, [(name, 360, 0), ("102", second_leaves, 0)], lambda block: 10)


@cache
def solved(second_leaves=365, name="101"):
    """The meeting with its best plan, worked out by hand."""
    case, meet = meeting(second_leaves, name), second_leaves + 10
    times = {
        name: [(None, 360), (370, meet), (meet + 10, None)],
        "102": [(None, second_leaves), (meet, meet), (meet + 10, None)],
    }
    rows = [
        {
            "train": train,
            "station": f"S{2 - index if train == '102' else index}",
            "arrival": arrival,
            "departure": leaves,
        }
        for train, stays in times.items()
        for index, (arrival, leaves) in enumerate(stays)
    ]
    plan = case.planner.plan_from_json(case.problem, {"timetable": rows})
    objective = case.planner.objective(case.problem, plan)
    return case, railplan.Result(case.module, railplan.Status.OPTIMAL, objective, objective, 0.1, plan, floor=40)


def endless():
    """A plan comes at once and a proof never, so the solve lasts until it is stopped."""
    trains = [(str(100 + index), 300 + 23 * index, 20) for index in range(36)]
    return _line(30, trains, lambda block: 7 + block * 5 % 11)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return value
