import datetime
import re
import shutil
import struct
import subprocess

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import railplan
from railplan.workbook.files import load
from tests.workbook.books import (
    csv_files,
    exported,
    faults,
    is_the_line,
    line,
    ods,
    read,
    same,
    template,
    unzipped,
    xlsx,
    zipped,
)


def dressed(book):
    """The line with merged cells and real times."""
    trains, runs = book["Trains"], book["Run times"]
    trains["E2"], trains["F2"] = datetime.time(6, 30), 7 / 24
    trains["E3"], trains["F3"] = datetime.timedelta(minutes=1110), 1.0625
    trains["F2"].number_format, trains["F3"].number_format = "h:mm AM/PM", "[h]:mm"
    runs["D2"] = datetime.time(0, 12)
    runs.merge_cells("A2:A3")
    runs.merge_cells("D2:D3")
    book["Stations"].insert_rows(1)
    book["Stations"]["A1"] = "The line"
    book["Stations"].merge_cells("A1:C1")


def test_merged_cells_and_time_cells():
    assert is_the_line(read(line(), dressed))


def test_the_1904_date_system():
    def dress(book):
        book.epoch = CALENDAR_MAC_1904
        dressed(book)
        book["Trains"]["F3"] = datetime.datetime(1904, 1, 2, 1, 30)
        book["Settings"].append(["Date", datetime.date(2026, 10, 15)])

    assert same(read(line(), dress), read(line(), settings={"Date": "2026-10-15"}))


def test_a_percent_cell():
    def dress(book):
        book["Classes"]["C2"].number_format = "0%"

    grids = line() | {"Classes": [["Class", "Speed (km/h)", "Slack (%)"], ["slow", 40, 0.07]]}
    assert read(grids, dress).tables["Classes"][0]["Slack"] == 7


def test_formulas_without_values_and_errors_are_not_blanks():
    grids = line()
    grids["Run times"][1][4], grids["Run times"][2][4] = "=D2+2", "#N/A"
    assert [fault.split(". ")[0] for fault in faults(grids)] == [
        "Run times!E2: The cell holds a formula that has never been calculated",
        "Run times!E3: The cell shows the error #N/A",
    ]


@pytest.mark.parametrize("cached", [b"2", b"0"])
def test_a_formula_counts_by_its_cached_value(cached):
    grids = line()
    grids["Stations"][1][2] = "=1+1"
    parts, stations = unzipped(xlsx(grids)), "xl/worksheets/sheet2.xml"
    content = zipped(parts | {stations: re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % cached, parts[stations])})
    if cached == b"2":
        assert is_the_line(read(content))
    else:  # what libraries store in place of a result
        assert "never been calculated" in faults(content)[0]


def test_an_xls_whose_sectors_form_a_ring():
    def entry(name, kind, child, start):
        fields = struct.pack("<HBBiii36xii4x", 2 * len(name) + 2, kind, 1, -1, -1, child, start, 512)
        return name.encode("utf-16-le").ljust(64, b"\0") + fields

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<HHHHH10xii4xiiiiii", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, 2, 1, -2, 0, 0)
    sectors = [header.ljust(512, b"\xff"), struct.pack("<4i", -3, -2, -2, -2).ljust(512, b"\xff")]
    sectors += [(entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, -1, 0)).ljust(512, b"\0"), bytes(1024)]
    with pytest.raises(railplan.InputError, match="damaged") as error:
        read(b"".join(sectors))
    assert "ring" in str(error.value.__cause__)


def test_macros_and_a_wrong_suffix_do_not_matter():
    parts = unzipped(xlsx(line())) | {"xl/vbaProject.bin": b"\0"}
    for name in ("book.xlsm", "book.xls", "book.csv", "book"):
        assert is_the_line(railplan.read({name: zipped(parts)}))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "csv"])
def test_saved_again_by_libreoffice(tmp_path, tmp_path_factory, suffix):
    siding, with_formulas, with_error = template("siding"), line(), line()
    with_formulas["Stations"][1][2], with_formulas["Stations"][3][2] = "=1+1", '=IF(1,"",1)'
    with_error["Stations"][1][2] = "=NA()"
    files = {"prayer": exported(template("prayer")), "yard": exported(template("yard"), None, "fa")}
    files |= {"plan": exported(siding, railplan.solve(siding)), "error": xlsx(with_error)}
    files |= {"dressed": xlsx(with_formulas, lambda book: suffix == "csv" or dressed(book))}
    for name, content in files.items():
        (tmp_path / f"{name}.xlsx").write_bytes(content)
    every_sheet = "csv:Text - txt - csv (StarCalc):59,34,76,1,,0,false,true,false,false,false,-1"
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", every_sheet if suffix == "csv" else suffix]
    subprocess.run([*command, "--outdir", tmp_path / "out", *tmp_path.glob("*.xlsx")], check=True, capture_output=True)

    def again(name):
        return railplan.read(min((tmp_path / "out").glob(f"{name}[-.]*")))

    for module in ("prayer", "yard"):
        assert same(again(module), template(module))
    assert railplan.check(again("plan")) == []
    assert is_the_line(again("dressed"))
    with pytest.raises(railplan.InputError, match="Stations!C2: The cell shows the error #N/A"):
        again("error")


def test_ods_repeats_notes_and_uncalculated_formulas():
    cell = '<table:table-cell office:value-type="string"><office:annotation><text:p>note</text:p></office:annotation>'
    cell += "<text:p>a<text:s/>b</text:p></table:table-cell>"
    cell += (
        '<table:table-cell table:number-columns-repeated="2" office:value-type="time" office:time-value="PT25H30M"/>'
    )
    cell += '<table:table-cell table:formula="of:=1"/><table:table-cell table:number-columns-repeated="16000"/>'
    empty = '<table:table-row table:number-rows-repeated="1048575"><table:table-cell/></table:table-row>'
    [[name, *times, formula]] = load({"a.ods": ods(f"<table:table-row>{cell}</table:table-row>{empty}")})["Trains"]
    assert (name, times) == ("a b", [datetime.timedelta(minutes=1530)] * 2)
    assert "never been calculated" in str(formula.problem)


def renamed(name):
    return {
        title: [[name if cell == "Qom" else cell for cell in row] for row in rows] for title, rows in line().items()
    }


@pytest.mark.parametrize(
    ("encoding", "separator", "name"),
    [
        ("utf-8", ",", "قم"),
        ("utf-8-sig", ";", "Qom, west"),
        ("utf-16", "\t", "قم"),
        ("utf-16-le", "\t", "成都"),
        ("cp1256", ",", "گرمسار"),
        ("cp1256", "؛", "قم"),
        ("cp1252", ";", "Zürich"),
        ("cp1251", ";", "Москва"),
        ("gbk", ",", "成都西"),
    ],
)
def test_csv_encodings_and_separators(encoding, separator, name):
    files = csv_files(renamed(name), encoding, separator)
    if separator == ";":
        files = {file: content.replace(b".5", b",5") for file, content in files.items()}
    assert same(railplan.read(files), read(renamed(name)))


def test_a_csv_set_as_folder_zip_member_or_uploads(tmp_path):
    files = csv_files(line(), name="my line - {}.csv")
    files["my line - Trains.csv"] = b"sep=,\r\n" + files["my line - Trains.csv"]
    for name, content in (files | {"holiday.csv": b"\0\1\2"}).items():
        (tmp_path / name).write_bytes(content)
    archive = {"set.zip": zipped({f"folder/{name}": content for name, content in files.items()})}
    for source in (files, archive, tmp_path, tmp_path / "my line - Stations.csv"):
        case = railplan.read(source)
        assert is_the_line(case)
        assert not case.book.own


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"12.5", b"12,5", "more cells than there are headings"),
        (b"Qom", b'"Qom', "never closed"),
        (b"Q", b"\0", "not a readable"),
    ],
)
def test_a_broken_csv_file_names_its_cause(old, new, cause):
    files = csv_files(line())
    files["Stations.csv"] = files["Stations.csv"].replace(old, new)
    with pytest.raises(railplan.InputError, match=cause) as error:
        railplan.read(files)
    assert [fault.where for fault in error.value.faults] == ["Stations"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not a workbook"),
        (b"%PDF-1.7", "is not a workbook"),
        (zipped({"word/document.xml": "<a/>"}), "is not a workbook"),
        (xlsx(line())[:3000], "damaged or incomplete"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "damaged or incomplete"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "protected by a password"),
        (ods("", "<manifest:encryption-data/>"), "protected by a password"),
    ],
    ids=range(7),
)
def test_unreadable_files_get_one_sentence(content, cause):
    [fault] = faults(content)
    assert cause in fault
