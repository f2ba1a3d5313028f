import railplan


def test_the_form_leads_to_a_graph_and_a_schedule(dashboard):
    dashboard.open("single-track?mode=siding")
    for key, typed in {"Run time 1": "20", "Run time 2": "۱۰", "Headway": "x", "trains-0": "5"}.items():
        dashboard.keyed(f"siding-{key}").locator("input").fill(typed)
    dashboard.press("siding-submit")
    dashboard.expect_text("“x” is not a number.")
    dashboard.keyed("siding-Headway").locator("input").fill("3")
    dashboard.press("siding-submit")
    dashboard.solve(30)
    dashboard.wait_for(".st-key-siding-graph .scatterlayer .trace")
    for text in ("Best possible plan", "one-stop case", "01:18", "Waits in the siding"):
        dashboard.expect_text(text)
    schedule = railplan.read(dashboard.download())
    assert len(schedule.tables["Trains"]) == 9
    assert railplan.check(schedule) == []
