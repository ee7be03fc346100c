"""Dates and periods as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import calendars
from sparewise.reading.records.usage.calendars import Calendar
from sparewise.reading.records.usage.spellings import MONTHS

ORDERS = ("dmy", "mdy")
EITHER_ORDER = (
    Choice("The day comes first", "date_order", "dmy"),
    Choice("The month comes first", "date_order", "mdy"),
)
TIME_OF_DAY = re.compile(r"[ Tt]\d\d?:\d\d[^\n]*")  # with any zone: the day counts as written

_YEARS = range(1950, 2100)
_PIVOT = 69  # as in POSIX: 68 is 2068, and 69 is 1969
_EXCEL_1970 = 25_569
_LONGEST = 60  # characters
_WORD = re.compile(r"\d+|[^\W\d_]+")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?(?:t?\d{6}z?|\.0)?")
_THREE_PAIRS = re.compile(r"(\d\d)[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
_IDLE = re.compile(r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|st|nd|rd|th")
_FILLERS = {"年", "月", "日", "月份", "年度", "年第", "fy", "cy", "m", "of"}
_MARKED = {
    **dict.fromkeys(("w", "wk", "week", "cw", "kw", "周"), calendars.WEEKS),
    **dict.fromkeys(("q", "qtr", "quarter", "季度"), calendars.QUARTERS),
    "h": calendars.HALVES,
}


@dataclass(frozen=True)
class Dated:
    calendar: Calendar  # the kind of period that the text names: DAYS for a full date
    dmy: int | None  # its first day, if the day comes before the month
    mdy: int | None

    def day(self, order: str) -> int | None:
        return self.dmy if order == "dmy" else self.mdy


@lru_cache(maxsize=1 << 16)
def dated(text: str) -> Dated | None:
    if len(text) > _LONGEST:
        return None
    text = TIME_OF_DAY.sub("", unicodedata.normalize("NFKC", text).casefold()).strip("' ")
    if serial := _SERIAL.fullmatch(text):
        day = int(serial[1]) - _EXCEL_1970
        return _sure(calendars.DAYS, day) if int(calendars.shown(day)[:4]) in _YEARS else None
    compact = _COMPACT.fullmatch(text)
    words = list(filter(None, compact.groups())) if compact else _WORD.findall(text)
    figures = [word for word in words if word.isdecimal()]
    names = [w for w in words if not (w.isdecimal() or w in _FILLERS or _IDLE.fullmatch(w))]
    if len(names) > 1 or not figures:
        return None
    if not names:
        if "年" in words and len(figures) > 1:  # the year comes first, however short
            figures[0] = str(_year(figures[0])).zfill(4)
        return _in_figures(figures, words[0] in ("fy", "cy"))
    if names[0] in MONTHS:
        return _with_month(str(MONTHS[names[0]]), figures)
    if names[0] in _MARKED and len(figures) == 2:
        lengths = [len(figure) for figure in figures]
        leads = lengths[0] == 4 or (words[0] != names[0] and lengths in ([2, 1], [2, 2]))
        year, number = figures if leads else reversed(figures)
        return _numbered(_MARKED[names[0]], year, int(number))
    return None


def possible_orders(dates: Iterable[Dated]) -> list[str]:
    """Those under which the most dates exist. Only one is given if it makes no difference."""
    dates = [each for each in dates if each.dmy != each.mdy]
    valid = {order: sum(each.day(order) is not None for each in dates) for order in ORDERS}
    best = [order for order in ORDERS if valid[order] == max(valid.values())]
    return best if dates else best[:1]


def year_first(text: str) -> int | None:
    """The day of a date such as 24/01/15, were its year to come first."""
    match = _THREE_PAIRS.match(text)
    return _day(*match.groups()) if match else None


def ask_order(example: str, findings: Findings, where: str = "") -> None:
    text = f"{where}Nothing shows whether {example!r} has the day or the month first."
    findings.fault("which-date-order", None, text, choices=EITHER_ORDER)


def _sure(calendar: Calendar, day: int | None) -> Dated | None:
    return None if day is None else Dated(calendar, day, day)


def _year(text: str) -> int:
    """0, which no date has, if it is not a year."""
    if len(text) == 2:
        return int(text) + (2000 if int(text) < _PIVOT else 1900)
    return int(text) if len(text) == 4 and int(text) in _YEARS else 0


def _day(year: str, month: str, day: str = "1") -> int | None:
    with suppress(ValueError, OverflowError):
        return calendars.day_of(date(_year(year), int(month), int(day)))
    return None


def _in_figures(figures: list[str], is_year: bool) -> Dated | None:
    if len(figures) == 1:
        year = figures[0] if is_year or len(figures[0]) == 4 else ""
        return _sure(calendars.YEARS, _day(year, "1"))
    if len(figures) == 2:
        if is_year and len(figures[1]) != 1 and _year(figures[1]) == _year(figures[0]) + 1:
            return _sure(calendars.YEARS, _day(figures[0], "1"))  # FY2023/24
        month, year = sorted(figures, key=len)
        return _sure(calendars.MONTHS, _day(year, month)) if len(year) == 4 else None
    if len(figures) != 3:
        return None
    if len(figures[0]) == 4:
        return _sure(calendars.DAYS, _day(*figures))
    first, second, year = figures
    dmy, mdy = _day(year, second, first), _day(year, first, second)
    return None if dmy is None and mdy is None else Dated(calendars.DAYS, dmy, mdy)


def _with_month(month: str, figures: list[str]) -> Dated | None:
    if len(figures) == 1:
        return _sure(calendars.MONTHS, _day(figures[0], month))
    if len(figures) != 2:
        return None
    day, year = reversed(figures) if len(figures[0]) == 4 else figures
    return _sure(calendars.DAYS, _day(year, month, day))


def _numbered(calendar: Calendar, year: str, number: int) -> Dated | None:
    if calendar.months:
        return _sure(calendar, _day(year, str((number - 1) * calendar.months + 1)))
    with suppress(ValueError, OverflowError):
        return _sure(calendar, calendars.day_of(date.fromisocalendar(_year(year), number, 1)))
    return None
