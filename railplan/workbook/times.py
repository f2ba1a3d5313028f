"""Clock times, durations and dates in the forms that people and spreadsheets write."""

from __future__ import annotations

import datetime
import re
from contextlib import suppress

from railplan.clock import DAY
from railplan.workbook.names import latin_digits, tidy

EPOCH_1900, EPOCH_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
_CLOCK = re.compile(r"(-)?(\d{1,5}) ?[:h] ?([0-5]?\d)(?: ?: ?([0-5]?\d(?:[.,٫]\d+)?))?(?: ?min|m)?")
_HALF_DAY = re.compile(
    r"(?P<am>a\.? ?m\.?|ق\.? ?ظ\.?|قبل ?از ?ظهر|صبح|بامداد)|(?P<pm>p\.? ?m\.?|ب\.? ?ظ\.?|بعد ?از ?ظهر|عصر)"
)
_DAYS_AFTER = re.compile(r"(.+?) ?\(?\+ ?(\d) ?(?:d|days?)?\)?")
_DAYS_BEFORE = re.compile(r"(\d{1,3}) days?,? (.+)")
_DATE = re.compile(r"(\d{1,4}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{1,4})(?:[ t,]+(.+))?")
_MONTH_NAMES = ("%d %B %Y", "%d %b %Y", "%B %d %Y", "%b %d %Y", "%d %b %y")
_JALALI_YEARS, _GREGORIAN_YEARS = range(1278, 1579), range(1900, 2200)


def settled(minutes: float, slack: float = 0.005) -> float:
    """Without the noise of a stored fraction of a day, by which 06:30 is 06:29:59.997; ``slack`` is in seconds."""
    return float(round(minutes)) if abs(minutes - round(minutes)) * 60 <= slack else round(minutes * 60, 6) / 60


def minutes_of_days(days: float) -> float:
    """A fraction that was cut short, such as 0.27083, is as exact as its last digit."""
    digits = len(f"{days:.12f}".rstrip("0").partition(".")[2])
    return settled(days * DAY, max(0.005, 86_400 * 10.0**-digits if digits >= 4 else 0))


def is_surely_days(number: float) -> bool:
    """Whether this is a whole number of minutes in days, and neither decimal hours nor a time like 6.30."""

    def is_whole(value: float) -> bool:
        return abs(value - round(value)) < 1e-3

    return abs(number) < 1e5 and is_whole(number * DAY) and not is_whole(number * 60) and not is_whole(number * 100)


def _plain(text: str) -> str:
    return latin_digits(tidy(text.replace("\u200c", " "))).lower().replace("−", "-")


def read_time(text: str) -> float | None:
    """Minutes from 06:30, 6:30:15, 25:30, 6:30 PM, 01:30+1 or “1 day, 1:30:00”."""
    text, days = _plain(text), 0
    if match := _DAYS_AFTER.fullmatch(text):
        text, days = match[1], int(match[2])
    elif match := _DAYS_BEFORE.fullmatch(text):
        text, days = match[2], int(match[1])
    if half := _HALF_DAY.search(text):
        text = text.replace(half[0], "", 1).strip().replace(".", ":")
        text += "" if ":" in text else ":00"
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hours = int(match[2])
    if half:
        if hours > (12 if half["am"] else 23) or match[1]:
            return None
        hours = hours % 12 + (12 if half["pm"] else 0)
    minutes = hours * 60 + int(match[3]) + float(re.sub("[,٫]", ".", match[4] or "0")) / 60
    return settled(days * DAY + (-minutes if match[1] else minutes))


def read_dates(text: str) -> tuple[list[datetime.date], float | None]:
    """Every day that the text can mean (01/02/2026 has two), and the time of day after it, if any."""
    text = _plain(text)
    if not (match := _DATE.fullmatch(text)):
        for form in _MONTH_NAMES:
            with suppress(ValueError):
                return [datetime.datetime.strptime(" ".join(re.split(r"[-,. ]+", text)), form).date()], None
        return [], None
    first, middle, last = map(int, match.groups()[:3])
    if len(match[1]) == 4:
        orders = [(first, middle, last)]
    else:
        is_day_first = last in _JALALI_YEARS or "." in text[:6]
        orders = [(last, middle, first)] + ([] if is_day_first else [(last, first, middle)])
    time = read_time(match[4]) if match[4] else None
    if match[4] and time is None:
        return [], None
    return sorted({day for order in orders if (day := _day(*order))}), time


def _day(year: int, month: int, day: int) -> datetime.date | None:
    with suppress(ValueError):
        if year in _JALALI_YEARS:
            import jdatetime

            year, month, day = jdatetime.date(year, month, day).togregorian().timetuple()[:3]
        if year in _GREGORIAN_YEARS:
            return datetime.date(year, month, day)
    return None
