import pytest

import railplan
from railplan.siding import rules
from railplan.siding.problem import Run
from tests.siding.cases import case

A1, B1 = Run(0, 10, 10, 15), Run(0, 5, 10, 20)


def broken(counts, *runs, headway=3):
    return [violation.rule for violation in rules.judge(case((10, 5), headway, counts).problem, runs)]


@pytest.mark.parametrize(
    ("counts", "runs", "expected"),
    [
        ((1, 1), (A1, B1), []),
        ((1, 1), (A1, Run(5, 10, 10, 20)), []),
        ((1, 1), (A1, Run(15, 20, 20, 30)), []),
        ((1, 1), (A1, None), ["S1"]),
        ((1, 0), (Run(-1, 9, 9, 14),), ["S1"]),
        ((1, 0), (Run(0, 11, 11, 16),), ["S1"]),
        ((1, 0), (Run(0, 10, 9, 14),), ["S1"]),
        ((2, 0), (A1, Run(3, 13, 13, 18)), []),
        ((2, 0), (A1, Run(2, 12, 13, 18)), ["S2"]),
        ((2, 0), (Run(0, 10, 12, 17), Run(3, 13, 13, 18)), ["S2"]),
        ((1, 1), (A1, Run(0, 5, 9, 19)), ["S3"]),
        ((1, 1), (A1, Run(14, 19, 19, 29)), ["S3"]),
        ((1, 1), (Run(0, 10, 11, 16), B1), ["S4"]),
        ((2, 0), (Run(0, 10, 14, 19), Run(3, 13, 17, 22)), ["S4"]),
    ],
)
def test_each_rule(counts, runs, expected):
    assert broken(counts, *runs) == expected


@pytest.mark.parametrize(("objective", "value"), [("makespan", 20), ("max lateness", 8), ("total tardiness", 8)])
def test_objectives(objective, value):
    assert rules.objective(case((10, 5), 3, (1, 1), objective, ([16], [12])).problem, (A1, B1)) == value


def held(*rows):
    keys = ("Train", "Station", "Arrival", "Departure")
    return case((10, 5), 3, (1, 1)).vary(tables={"Timetable": [dict(zip(keys, row, strict=True)) for row in rows]})


def test_a_hand_made_timetable_is_checked_through_midnight():
    first = [("A1", "station 1", None, "23:55"), ("A1", "siding", "00:05", None), ("A1", "Station 2", "00:10", None)]
    second = [("b1", "Station 2", None, "24:07"), ("B1", "Siding", None, "00:12"), ("B1", "Station 1", "00:22", None)]
    [violation] = railplan.check(held(*first, *second))
    assert (violation.rule, violation.trains, violation.time) == ("S3", ("B1", "A1"), 1447)


def test_stale_rows_stop_a_check_but_not_a_solve():
    stale = held(("C9", "Siding", "00:05", None), ("A1", "Siding", "00:05", None))
    assert railplan.solve(stale).objective == 20
    with pytest.raises(railplan.InputError) as error:
        railplan.check(stale)
    assert [fault.where for fault in error.value.faults] == ["Timetable!A2", "Timetable!A3"]


def test_lateness_needs_a_due_time():
    with pytest.raises(railplan.InputError, match="Trains!C2: No train has a due time"):
        case((10, 5), 3, (1, 1), "max lateness")
