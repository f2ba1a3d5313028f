"""Seeded properties of every module's workbook."""

import json
import random
from contextlib import suppress
from datetime import datetime, timedelta

import pytest

import railplan
from railplan.modules import MODULES
from railplan.workbook.schema import Kind
from tests.workbook.books import csv_files, exported, read, same, template, unzipped, xlsx, zipped

ODD_NAMES = ["=1+1", "<b>x</b>", "[a](http://b)", "<r>x</r>", "_x0041_", "@a", "+", "علی\u200cآباد", "成都", 'a,"b";']
JUNK = [None, "", "-", "x", 0, -1, 1e300, 1e-9, 0.5, 3, 10**6, "25:99", "9999:00", "#N/A", "=A1", True, "۱۲", "1,234"]
JUNK += [datetime(2026, 1, 1, 5), timedelta(hours=-3), "Total", "{x}", "a\nb", "1405/01/01", "UTC+99", "../x"]
every_module = pytest.mark.parametrize("module", MODULES)


def varied(module, chance):
    """The template with odd names, fractional run times, and clock times off the whole second."""
    case, names = template(module), {}
    tables, shift = case.tables, chance.choice([0, 0.5, chance.random()])
    for name, rows in tables.items():
        for row, column in ((row, column) for row in rows for column in case.book.schema.sheet(name).columns):
            if (value := row[column.name]) is None:
                continue
            if column.kind is Kind.NAME:
                odd = chance.choice(ODD_NAMES)
                row[column.name] = names.setdefault(value, odd + str(len(names)) if odd in names.values() else odd)
            elif column.kind is Kind.CLOCK:
                row[column.name] += shift
            elif column.kind in (Kind.MINUTES, Kind.HOURS):
                row[column.name] *= 1 + shift / 3
    return case.vary(tables=tables)


@every_module
@pytest.mark.parametrize("seed", range(4))
def test_write_then_read_gives_the_same_problem(module, seed):
    case = varied(module, random.Random(seed))
    stored = railplan.Case.from_grids(json.loads(json.dumps(case.book.grids())))
    for copy in (
        stored,
        read(exported(case, None, "fa" if seed % 2 else "en")),
        railplan.read(csv_files(case.book.grids())),
    ):
        assert same(copy, case)
        assert copy.book.grids() == case.book.grids()


@every_module
@pytest.mark.parametrize("seed", range(6))
def test_an_untidy_copy_gives_the_same_problem(module, seed):
    chance, case = random.Random(seed), template(module)
    digits = str.maketrans("0123456789", chance.choice(["۰۱۲۳۴۵۶۷۸۹", "٠١٢٣٤٥٦٧٨٩", "０１２３４５６７８９"]))

    def untidy(cell):
        if cell is None:
            return chance.choice([None, "-", " "])
        if isinstance(cell, str):
            return chance.choice([cell, f" {cell}\u200f"])
        return chance.choice([cell, str(cell), str(cell).replace(".", "٫").translate(digits)])

    grids = {}
    for title, (head, *rows) in chance.sample(list(case.book.grids().items()), len(case.book.grids())):
        order, margin = chance.sample(range(len(head)), len(head)), [None] * chance.randrange(3)
        grids[title.lower()] = [["Planning office"], [], [*margin, *(head[at].upper() for at in order), "Remark"]]
        for row in rows:
            grids[title.lower()] += [[*margin, *(untidy(row[at]) for at in order)], *[[]] * chance.randrange(2)]
    assert same(read(grids), case)


def damaged(grids, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        rows = grids[title := chance.choice(list(grids))]
        row = chance.choice(rows or [[None]])
        match chance.randrange(12):
            case 0 if len(grids) > 1:
                del grids[title]
            case 1:
                del rows[chance.randrange(len(rows) + 1) :]
            case 2:
                rows.append(list(row))
            case 3 if rows:
                rows.remove(row)
            case 4 | 5:
                row[chance.randrange(len(row))] = chance.choice(chance.choice(rows or [row]))
            case _:
                row[chance.randrange(len(row))] = chance.choice(JUNK)
    return grids


@every_module
def test_damaged_cells_give_a_plan_or_an_input_error(module):
    chance, clean, accepted = random.Random(module), template(module), []
    for _ in range(150):
        try:
            accepted.append(railplan.Case.from_grids(damaged(clean.book.grids(), chance)))
        except railplan.InputError as error:
            assert all(str(fault.problem) and str(fault.remedy) for fault in error.faults)
    assert 0 < len(accepted) < 150
    for case in accepted[:3]:
        result = railplan.solve(case, 0.3)
        assert result.plan is None or railplan.check(read(exported(case, result))) == []


@every_module
def test_damaged_bytes_give_a_case_or_an_input_error(module):
    chance, content, refused = random.Random(module), xlsx(template(module).book.grids()), 0

    def spoiled(original):
        at = chance.randrange(len(original))
        return original[:at] + chance.choice([b"", b"9", b"\0", chance.randbytes(2)]) + original[at + 1 :]

    for _ in range(20):
        parts, files = unzipped(content), csv_files(template(module).book.grids())
        part, file = chance.choice(list(parts)), chance.choice(list(files))
        sources = [{"a.xlsx": spoiled(content)}, {"a.xlsx": zipped(parts | {part: spoiled(parts[part])})}]
        for source in [*sources, files | {file: spoiled(files[file])}]:
            refused += 1
            with suppress(railplan.InputError):
                railplan.read(source)
                refused -= 1
    assert 0 < refused < 60
