""".xlsx and .xlsm files, through the parts of openpyxl's reader.

``load_workbook`` itself gives either formulas or their values, no merged cells when it streams, and no limits.
"""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterator
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from railplan.workbook.book import Grid
from railplan.workbook.formats.grid import UNCALCULATED, Loaded, Style, style_of, styled
from railplan.workbook.formats.packed import Package

_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))
_ESCAPED_CONTROL = re.compile("_x00[01][0-9A-Fa-f]_")


def read_xlsx(content: bytes, package: Package) -> Loaded:
    reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
    reader.archive = package
    reader.read_manifest()
    reader.read_workbook()
    found = [(sheet.name, link) for sheet, link in reader.parser.find_sheets() if link.Type.endswith("/worksheet")]
    # Every sheet is measured before any is parsed, so that too large a workbook is refused quickly.
    sheets = {title: package.open(link.target) for title, link in found}
    reader.read_strings()
    settings = dict(package.elements(reader.parser.workbook_part_name))
    is_uncalculated = settings.get("calcPr", {}).get("fullCalcOnLoad") in ("1", "true")
    loaded, styles = Loaded(), _styles(package)
    for title, source in sheets.items():
        parser = _SheetParser(source, reader.shared_strings, reader.wb.epoch, styles, is_uncalculated)
        loaded.read_lazily(title, _fill(loaded, loaded.new_sheet(title), parser))
    return loaded


def _fill(loaded: Loaded, grid: Grid, parser: WorkSheetParser) -> Iterator[None]:
    for _, cells in parser.parse():
        for cell in cells:
            if cell["value"] not in (None, ""):
                loaded.put(grid, cell["row"] - 1, cell["column"] - 1, cell["value"])
        yield
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    loaded.fill_merged(grid, ((area.min_row - 1, area.max_row - 1, area.min_col - 1) for area in merged))


def _styles(package: Package) -> list[Style]:
    """Only the number formats: openpyxl's whole stylesheet refuses a file over an unusual font or fill."""
    formats = BUILTIN_FORMATS | dict.fromkeys(_EAST_ASIAN_DATES, "y")
    styles, section = [], ""
    for tag, attributes in package.elements("xl/styles.xml") if "xl/styles.xml" in package.names else ():
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            formats[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif tag == "xf" and section == "cellXfs":
            styles.append(style_of(formats.get(int(attributes.get("numFmtId", 0)), "")))
    return styles


class _SheetParser(WorkSheetParser):
    def __init__(
        self,
        source: io.BytesIO,
        strings: list[str],
        epoch: datetime.datetime,
        styles: list[Style],
        is_uncalculated: bool,
    ) -> None:
        super().__init__(source, strings, data_only=True, epoch=epoch)
        self._styles = dict(enumerate(styles))
        # Programs that write formulas without calculating them store 0, and ask Excel to calculate on opening.
        self._no_results = (None, 0) if is_uncalculated else (None,)

    def parse_extensions(self, element: Any) -> None:
        """openpyxl would warn that it loses them on saving."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        value, kind = cell["value"], cell["data_type"]
        if kind == "n" and value in self._no_results and element.find(FORMULA_TAG) is not None:
            cell["value"] = UNCALCULATED
        elif kind == "n" and value is not None:
            cell["value"] = styled(float(value), self._styles.get(cell["style_id"], "number"), self.epoch)
        elif kind == "e" and value not in ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"):
            cell["value"] = "#ERROR!"
        elif isinstance(value, datetime.datetime):
            cell["value"] = styled((value - self.epoch) / datetime.timedelta(days=1), "time", self.epoch)
        elif isinstance(value, str) and "_x" in value:
            cell["value"] = _ESCAPED_CONTROL.sub(" ", value).replace("_x005F_", "_")
        return cell
