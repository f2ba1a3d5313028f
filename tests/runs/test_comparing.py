from dataclasses import replace

from railplan.display.words import cell
from railplan.runs.differences import input_differences
from railplan.runs.overview import standings
from tests.runs.cases import meeting, solved


def shown(store, **baselines):
    [standing] = standings(store, {"single-track": baselines["chosen"]} if baselines else {})
    return standing.run.name, standing.baseline and standing.baseline.name


def test_managers_see_the_approved_or_latest_plan_against_the_one_before(store):
    ids = {name: store.save(*solved(), name) for name in "abc"}
    store.begin(meeting(), "no plan yet")
    assert shown(store) == ("c", "b")
    assert shown(store, chosen=ids["a"]) == ("c", "a")
    assert shown(store, chosen=None) == ("c", None)
    assert shown(store, chosen="deleted") == ("c", "b")

    store.approve(ids["a"])
    assert shown(store) == ("a", None)
    assert shown(store, chosen=ids["c"]) == ("a", "c")


def test_the_trend_runs_from_old_to_new(store):
    for leaves in (365, 362):
        store.save(*solved(leaves), str(leaves))
    [standing] = standings(store, {})
    [(first, more), (second, less)] = standing.trend()
    assert (first.name, second.name) == ("365", "362")
    assert more.value > less.value


def test_a_baseline_with_other_trains_is_pointed_out(store):
    case, result = solved(365)
    store.save(case, result, "both")
    assert not standings(store, {})[0].mismatches
    alone = case.vary(tables={"Trains": case.tables["Trains"][:1]})
    store.save(alone, replace(result, plan=result.plan[:1]), "one")
    assert str(standings(store, {})[0].attention[0]).endswith("Trains: 1 rows, against 2.")


def differences(baseline, case):
    return [[cell(value, "text") for value in row] for row in input_differences(baseline, case).rows]


def test_changed_settings_cells_and_rows_are_listed():
    case = meeting(370, name="103").vary({"Overtaking": True})
    assert differences(meeting(), case) == [
        ["Settings", "", "Overtaking", "no", "yes"],
        ["Trains", "101", "", "listed", "not listed"],
        ["Trains", "102", "Earliest departure", "06:05", "06:10"],
        ["Trains", "103", "", "not listed", "listed"],
    ]


def test_the_order_of_rows_is_a_difference():
    case = meeting()
    assert differences(case, meeting()) == []
    turned = case.vary(tables={"Trains": case.tables["Trains"][::-1]})
    assert differences(case, turned) == [["Trains", "", "", "", "rows in another order"]]
