"""Units typed in a heading or after a number, which are converted and never just dropped."""

from __future__ import annotations

from typing import NamedTuple

from railplan.workbook.names import Labels, fold, label_key, split_remark, tidy
from railplan.workbook.schema import Column, Kind

_SIZES: dict[str, dict[str, float]] = {
    "time": {
        "s sec secs second seconds ثانیه": 1 / 60,
        "m min mins minute minutes دقیقه": 1,
        "h hr hrs hour hours ساعت": 60,
        "d day days روز": 1440,
    },
    "length": {
        "m metre metres meter meters متر": 0.001,
        "km kilometres kilometers کیلومتر": 1,
        "mi mile miles": 1.609344,
    },
    "speed": {"km/h kmh kph km/hr کیلومتربرساعت کیلومتردرساعت": 1, "mph": 1.609344, "m/s متربرثانیه": 3.6},
    "weight": {"t ton tons tonne tonnes تن": 1, "kg کیلوگرم": 0.001},
    "share": {"% ٪ percent درصد": 1},
    "angle": {"° deg degree degrees درجه": 1},
    "wagons": {"wagon wagons واگن": 1},
}
_UNITS = {
    quantity: {fold(word): size for words, size in sizes.items() for word in words.split()}
    for quantity, sizes in _SIZES.items()
}
_OWN = {
    "km": "length",
    "km/h": "speed",
    "tonnes": "weight",
    "%": "share",
    "degrees": "angle",
    "wagons": "wagons",
    "wagons a day": "wagons",
}


class Heading(NamedTuple):
    name: str
    unit: str = ""
    """Whatever followed the name; it need not be a unit."""


def is_unit(text: str) -> bool:
    word = _word(text)
    return any(word in units for units in _UNITS.values()) or label_key(text) in ("hhmm", "hmm", "hhmmss", "yesno")


def factor(column: Column, unit: str) -> float | None:
    """What to multiply by to get the column's own unit, if the text is a unit of its quantity."""
    if column.kind in (Kind.MINUTES, Kind.HOURS):
        size = _UNITS["time"].get(_word(unit))
        return size and size / (60 if column.kind is Kind.HOURS else 1)
    quantity = _OWN.get(column.unit or column.name.lower())
    return _UNITS[quantity].get(_word(unit)) if quantity else None


def find_heading(labels: Labels, typed: object) -> Heading | None:
    """Reads “Min”, “Min (minutes)”, “Min [s]” and “Min, hours”."""
    if name := labels.find(typed):
        return Heading(name)
    if not isinstance(typed, str) or len(typed) > 200:
        return None
    label, remark = split_remark(typed)
    if not remark:
        label, _, remark = tidy(typed.replace("_", " ").replace(",", " ")).rpartition(" ")
        if not is_unit(remark):
            return None
    found = find_heading(labels, label)
    return found and Heading(found.name, found.unit if is_unit(found.unit) else remark)


def _word(text: str) -> str:
    return fold(text.removeprefix("in ")).strip("()[].")
