"""Saved runs, key figures and comparison, from a solve to the reports."""

import re

import jdatetime
import openpyxl
from playwright.sync_api import expect

import railplan
from railplan.i18n import catalogue
from railplan.runs.store import Store
from tests.browser.driver import Server
from tests.runs.cases import endless, meeting, solved, wait_until

ODD_NAME = "=1+1 <img src=http://pictures.invalid/a.png> [x](y)"


def cells(path):
    return [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]


def test_solve_restart_key_figures_compare_export(visit, tmp_path):
    store = Store(tmp_path / "data")
    first = store.save(*solved(365, "</script><b>101"), "First")
    railplan.export(meeting(362), None, tmp_path / "Second.xlsx")
    railplan.export(endless(), None, tmp_path / "Cut off.xlsx")
    with Server(tmp_path) as server:
        planner = visit(server)
        planner.open("single-track")
        planner.upload(tmp_path / "Second.xlsx")
        planner.solve(100)
        planner.upload(tmp_path / "Cut off.xlsx")
        planner.start_solve(3600)
        cut_off, second, _first = (run.id for run in store.runs())
        wait_until(lambda: store.load(cut_off)[1].plan)

        server.kill()
        server.start()
        planner.page.reload()
        planner.expect_text("This run was interrupted")
        planner.expect_text("The last plan that it had found is kept")

        planner.go("runs")
        planner.press(f"delete-{cut_off}")
        assert store.find(cut_off)
        planner.press("confirm")
        expect(planner.keyed(f"run-{cut_off}")).to_have_count(0)
        planner.press(f"rename-{first}")
        planner.page.get_by_label("New name").fill(ODD_NAME)
        planner.press("confirm")
        planner.expect_text("[x](y)")
        planner.press(f"approve-{second}")
        assert railplan.check(railplan.read(planner.download(f"export-{second}"))) == []

        planner.go("kpis")
        for words in ("Approved plan", "Second", "▼ 6 better"):
            planner.expect_text(words)
        [named, *_] = [cell for cell in cells(planner.download("report-excel")) if cell.value == ODD_NAME]
        assert named.data_type == "s"
        report = planner.download("report-html")

        planner.go("compare")
        expect(planner.page.get_by_test_id("stDataFrame")).to_contain_text("Earliest departure")
        planner.tab("Changes in the plan")
        expect(planner.page.get_by_test_id("stDataFrame")).to_contain_text("102")
        planner.tab("Overlay")
        expect(planner.keyed("overlay").locator(".main-svg").first).to_be_visible()

        planner.go("runs")
        planner.press(f"open-{first}")
        planner.wait_for_results()
        assert planner.page.url.endswith(f"/single-track?run={first}")

    planner.page.goto(report.as_uri())
    expect(planner.page.locator(".js-plotly-plot")).to_have_count(2)
    expect(planner.page.locator("section").first).to_contain_text(ODD_NAME)
    assert planner.page.pdf().startswith(b"%PDF")


def assert_persian(dashboard):
    """No English sentence or label of the catalogue is on the page, which runs from the right and fits."""
    shown = set(re.split(r"[\n\t]", dashboard.text))
    assert not {text for text in shown if catalogue("fa").get(text, text) != text}
    main = dashboard.page.get_by_test_id("stMainBlockContainer")
    assert main.evaluate("main => getComputedStyle(main).direction") == "rtl"
    assert main.evaluate("main => main.scrollWidth <= innerWidth")


def test_a_full_pass_in_persian(visit, tmp_path):
    fa = catalogue("fa")
    with Server(tmp_path) as server:
        planner = visit(server)
        planner.open()
        planner.switch_language()
        assert_persian(planner)
        assert planner.page.evaluate("[...document.fonts].some(f => f.family == 'Vazirmatn' && f.status == 'loaded')")

        planner.go("prayer")
        planner.upload(planner.download("template"))
        planner.solve(100)
        planner.fill(fa["Date"], "۱۴۰۵/۰۱/۰۱")
        planner.expect_text(
            fa["These results are out of date: the data or settings have changed since. Solve again to update them."]
        )
        planner.solve(100)
        planner.page.reload()
        planner.wait_for_results()
        assert_persian(planner)
        plan = planner.download()
        assert fa["Stations"] in openpyxl.load_workbook(plan).sheetnames
        assert str(railplan.read(plan).settings["Date"]) == "2026-03-21"

        for page in ("runs", "compare", "kpis"):
            planner.go(page)
            assert_persian(planner)
        planner.expect_text(
            jdatetime.date.fromgregorian(date=Store(tmp_path / "data").runs()[0].created.astimezone()).strftime(
                "%Y/%m/%d"
            )
        )
        assert fa["Key figures"] in openpyxl.load_workbook(planner.download("report-excel")).sheetnames
        assert '<html lang="fa" dir="rtl">' in planner.download("report-html").read_text(encoding="utf-8")
