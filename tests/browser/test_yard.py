"""The marshalling yard page, from a sample to a checked work plan."""

import openpyxl

import railplan


def test_solve_read_study_and_check(dashboard):
    dashboard.open("yard")
    dashboard.load_sample(0)
    dashboard.solve(60)
    dashboard.expect_text("Gain over first-come working")
    dashboard.expect_text("Classification track 2")
    for tab, text in (
        ("Hump sequence", "Hump work list"),
        ("Outbound trains", "Engine work list"),
        ("Wagons in the yard", "Before the hump"),
        ("Find a group", "(20 wagons for Semnan) arrives on train 101"),
        ("By shift", "Dwell saved against first-come working"),
        ("Bottleneck", "Find what limits the yard"),
    ):
        dashboard.tab(tab)
        dashboard.expect_text(text)

    path = dashboard.download()
    assert railplan.check(railplan.read(path)) == []
    book = openpyxl.load_workbook(path)
    assert {"Hump work list", "Engine work list"} <= set(book.sheetnames)
    for row in book["Outbound"].iter_rows(min_row=2):
        row[2].value = 1
    book.save(path)
    dashboard.switch_language()
    dashboard.expect_text("گلوگاه")
    dashboard.switch_language()
    dashboard.upload(path)
    dashboard.check()
    dashboard.expect_text("takes track 1 of Main")
    dashboard.expect_text("The trains that break a rule are outlined.")
