"""One sound plan, and a change that breaks each rule."""

from dataclasses import replace

import pytest

from railplan.yard.problem import Humping, Outbound, YardPlan
from railplan.yard.rules import judge, wagon_hours
from tests.yard.tiny import yard

TRAINS = {"A": (0, 10, [("E1", 6), ("W1", 10)]), "B": (5, 10, [("E2", 6)])}
A, B = Humping("A", 1, 0, 10), Humping("B", 1, 10, 20)
EAST, WEST = Outbound("East", "S", "E", 1, 20, 1, ("B/1", "A/1")), Outbound("West", "S", "W", 2, 10, 1, ("A/2",))


def broken(settings=(), humping=(A, B), outbound=(EAST, WEST)):
    violations = judge(yard(TRAINS, settings).problem, YardPlan(humping, outbound))
    assert all("{" not in str(violation) for violation in violations)
    return [violation.rule for violation in violations]


def test_a_sound_plan_and_its_wagon_hours():
    assert broken({"Order tolerance": 10, "Max accumulation": 10}) == []
    problem = yard(TRAINS).problem
    assert wagon_hours(problem, YardPlan((A, B), (EAST, WEST))) == pytest.approx((6 * 25 + 6 * 20 + 10 * 15) / 60)
    assert wagon_hours(problem, YardPlan((), ())) == pytest.approx((16 * 600 + 6 * 595) / 60)


@pytest.mark.parametrize(
    ("settings", "rules"),
    [
        ({"Inspection": 1}, ["Y1"]),
        ({"Start": 1}, ["Y1"]),
        ({"Hump gap": 1}, ["Y1"]),
        ({"Min wagons": 11}, ["Y3"]),
        ({"Max wagons": 11}, ["Y3"]),
        ({"Max weight": 599}, ["Y3"]),
        ({"Order tolerance": 9}, ["Y4"]),
        ({"Max accumulation": 9}, ["Y5"]),
        ({"Pull time": 11}, ["Y7"]),
        ({"End": 24}, ["Y7"]),
        ({"End": 19}, ["Y1", "Y7"]),
    ],
)
def test_a_tighter_setting_breaks_its_rule(settings, rules):
    assert broken(settings) == rules


@pytest.mark.parametrize(
    ("humping", "rules"),
    [
        ((A, replace(B, hump=2)), ["Y1"]),
        ((A, replace(B, end=19)), ["Y1"]),
        ((A, B, Humping("A", 1, 50, 60), A), ["Y1", "Y1"]),
        ((A,), ["Y2"]),
    ],
)
def test_wrong_humping(humping, rules):
    assert broken(humping=humping) == rules


def test_arrival_order_binds_unhumped_trains_too():
    only_b = {"humping": (B,), "outbound": (Outbound("East", "S", "E", 1, None, None, ("B/1",)),)}
    assert broken(**only_b) == ["Y1"]
    assert broken({"Hump order": "free"}, **only_b) == []


@pytest.mark.parametrize(
    ("outbound", "rules"),
    [
        ((EAST,), ["Y2"]),
        ((EAST, WEST, replace(WEST, name="Again", track=3, pull_start=50)), ["Y2"]),
        (
            (replace(EAST, groups=("B/1", "A/2")), replace(WEST, groups=("A/1",), direction="E", pull_start=None)),
            ["Y3"],
        ),
        ((EAST, replace(WEST, track=1)), ["Y6"]),
        ((EAST, replace(WEST, track=6)), ["Y6"]),
        ((replace(EAST, pull_start=19), WEST), ["Y7"]),
        ((EAST, replace(WEST, pull_start=16)), ["Y7"]),
        ((EAST, replace(WEST, engine=2)), ["Y7"]),
    ],
)
def test_wrong_outbound_trains(outbound, rules):
    assert broken(outbound=outbound) == rules
