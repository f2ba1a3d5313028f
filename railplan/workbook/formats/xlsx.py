""".xlsx and .xlsm files.

They are read here because no library gives merged cells, errors and uncalculated formulas in one bounded pass.
"""

from __future__ import annotations

import datetime
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from railplan.workbook.book import Grid
from railplan.workbook.formats.grid import UNCALCULATED, Loaded, Style, style_of, styled
from railplan.workbook.formats.packed import Attributes, Package, walk
from railplan.workbook.times import EPOCH_1900, EPOCH_1904

_BUILT_IN: dict[int, Style] = {9: "percent", 10: "percent"}
_BUILT_IN |= dict.fromkeys((*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "time")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def read_xlsx(package: Package) -> Loaded:
    main = next(path for _, kind, path in _relations(package, "") if kind == "officeDocument")
    relations = list(_relations(package, main))
    parts = {kind: path for _, kind, path in relations}
    paths = {name: path for name, kind, path in relations if kind == "worksheet"}
    elements = package.elements(main)
    flags = {name for _, given in elements for name, value in given.items() if value in ("1", "true")}
    sheets = [
        (attributes["name"], package.read(paths[value]))
        for tag, attributes in elements
        for name, value in attributes.items()
        if tag == "sheet" and name.endswith(":id") and value in paths
    ]
    strings = _shared_strings(package.read(parts["sharedStrings"])) if "sharedStrings" in parts else []
    styles = _styles(package.elements(parts["styles"])) if "styles" in parts else []
    loaded = Loaded()
    for title, xml in sheets:
        sheet = _Sheet(loaded, loaded.new_sheet(title), strings, styles, flags)
        walk(xml, sheet.start, sheet.end, sheet.add_text)
        loaded.fill_merged(sheet.grid, sheet.merged)
    return loaded


def _relations(package: Package, part: str) -> Iterator[tuple[str, str, str]]:
    """The id, kind and path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    for tag, link in package.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
            yield link["Id"], link["Type"].rpartition("/")[2], path


def _styles(elements: list[tuple[str, Attributes]]) -> list[Style]:
    formats, styles, section = dict(_BUILT_IN), [], ""
    for tag, attributes in elements:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            formats[int(attributes["numFmtId"])] = style_of(attributes["formatCode"])
        elif tag == "xf" and section == "cellXfs":
            styles.append(formats.get(int(attributes.get("numFmtId", 0)), "number"))
    return styles


class _Text:
    """Gathers the text of a string or value, without its phonetic guide."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.is_wanted = self.is_phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self.is_phonetic |= tag == "rPh"
        self.is_wanted = tag in ("t", "v") and not self.is_phonetic

    def add_text(self, text: str) -> None:
        if self.is_wanted:
            self.pieces.append(text)

    def take(self) -> str:
        text = "".join(self.pieces)
        self.pieces, self.is_phonetic = [], False
        return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _shared_strings(xml: bytes) -> list[str]:
    strings, text = [], _Text()

    def end(tag: str) -> None:
        text.is_wanted = False
        if tag == "si":
            strings.append(text.take())

    walk(xml, text.start, end, text.add_text)
    return strings


@cache
def _column(letters: str) -> int:
    if not 0 < len(letters) <= 3:
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column(letters)


class _Sheet(_Text):
    def __init__(self, loaded: Loaded, grid: Grid, strings: list[str], styles: list[Style], flags: set[str]) -> None:
        super().__init__()
        self.loaded, self.grid, self.strings, self.styles = loaded, grid, strings, styles
        self.epoch = EPOCH_1904 if "date1904" in flags else EPOCH_1900
        # Programs that write formulas without calculating them store 0, and ask Excel to calculate on opening.
        self.no_results = ("", "0") if "fullCalcOnLoad" in flags else ("",)
        self.merged: list[tuple[int, int, int]] = []
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.has_formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.has_formula, self.pieces = attributes, False, []
            self.row, self.column = _position(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "f":
            self.has_formula = True
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            (top, left), (bottom, _) = _position(corners[0]), _position(corners[-1])
            self.merged.append((top, bottom, left))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        self.is_wanted = False
        if tag == "c" and (value := self._value(self.take(), self.cell.get("t", "n"))) not in (None, ""):
            self.loaded.put(self.grid, self.row, self.column, value)

    def _value(self, text: str, kind: str) -> Any:
        if self.has_formula and kind == "n" and text in self.no_results:
            return UNCALCULATED
        if not text:
            return None
        match kind:
            case "n":
                style = int(self.cell.get("s", 0))
                return styled(float(text), self.styles[style] if style < len(self.styles) else "number", self.epoch)
            case "s":
                return self.strings[int(text)]
            case "b":
                return text in ("1", "true")
            case "e":
                return "#ERROR!" if text not in ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!") else text
            case "d" if text[4:5] == "-":
                days = (datetime.datetime.fromisoformat(text.rstrip("Z")) - self.epoch) / datetime.timedelta(days=1)
                return styled(days, "time", self.epoch)
        return text
