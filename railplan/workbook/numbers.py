"""Numbers typed as text, in any digits and with any decimal sign."""

from __future__ import annotations

import re
from collections.abc import Iterable

from railplan.workbook.names import latin_digits, tidy

_SIGNS = str.maketrans("−–،’", "--,'")
_NUMBER = re.compile(r"([-+]?[\d.,٫][\d.,٫٬' ]*(?:[eE][-+]?\d{1,3})?)\s*(\D*)")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PERSIAN_SLASH = re.compile(r"(?<=[۰-۹٠-٩])/(?=[۰-۹٠-٩])")
_WITH_DECIMAL_SIGN = {
    sign: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{groups}٬' ]\d{{3}})+)([{sign}٫]\d*)?([eE][-+]?\d+)?")
    for sign, groups in (".,", ",.")
}


def split_number(text: str) -> tuple[str, str] | None:
    """A number in Latin digits, and the words after it."""
    match = _NUMBER.fullmatch(latin_digits(_PERSIAN_SLASH.sub("٫", tidy(text))).translate(_SIGNS))
    return (match[1].strip(), match[2]) if match and re.search(r"\d", match[1]) else None


def readings(number: str) -> dict[str, float]:
    """The number's value for each decimal sign under which it is well formed: 1,234 has two values."""
    values = {}
    for sign, form in _WITH_DECIMAL_SIGN.items():
        if form.fullmatch(number):
            digits = re.sub(rf"[^\d{sign}٫eE+-]", "", number)
            values[sign] = float(digits.replace(sign, ".").replace("٫", "."))
    return values


def decimal_signs(cells: Iterable[object]) -> set[str]:
    """The decimal signs that these cells show beyond doubt."""
    signs = set()
    for text in {cell for cell in cells if isinstance(cell, str) and len(cell) < 40 and not cell.isdecimal()}:
        if (parts := split_number(text)) and not _EITHER_WAY.fullmatch(parts[0]):
            signs |= set(values) if len(values := readings(parts[0])) == 1 else set()
    return signs
