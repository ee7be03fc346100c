"""Dates and periods as people write them, and as databases and programs print them.

A general parser such as dateutil's fills in what a text lacks, and picks an order for each date by
itself. Here a text gives its day under every order, so that a whole column can decide.
"""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from sparewise.reading.records.usage import calendars, clock
from sparewise.reading.records.usage.calendars import Calendar
from sparewise.reading.records.usage.spellings import BESIDE_DAY, MONTHS

_YEARS = range(1950, 2100)
_PIVOT = 69  # as in POSIX: 68 is 2068, and 69 is 1969
_EXCEL_1970 = 25_569
_WORD = re.compile(r"\d+|[^\W\d_]+")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?(?:t?\d{6}z?|\.0)?")
_ZONE = re.compile(r"(?<=^\d{4}-\d\d-\d\d)(?:z|[-+]\d\d:\d\d)$")  # of a date in XML
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}  # Japan's, by the year before the first
_ERA = re.compile(r"^(令和|平成|[rh](?=\d\d?[./]\d\d?[./]\d))(\d\d?|元)")
_EASTERN = re.compile(  # weekdays, and halves of the day
    r"(?:星期|周|週)[一二三四五六日天]|[月火水木金土日]曜日?|\([月火水木金土日]\)|[上下]午|午[前後]|오[전후]"
)
_AS_CHINESE = str.maketrans("년월일号", "年月日日")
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
    ymd: int | None

    def day(self, order: str) -> int | None:
        return {"dmy": self.dmy, "mdy": self.mdy, "ymd": self.ymd}[order]


@lru_cache(maxsize=1 << 16)
def dated(text: str) -> Dated | None:
    if len(text) > clock.LONGEST:
        return None
    text = _plain(text)
    if serial := _SERIAL.fullmatch(text):
        day = int(serial[1]) - _EXCEL_1970
        return _sure(calendars.DAYS, day) if int(calendars.shown(day)[:4]) in _YEARS else None
    compact = _COMPACT.fullmatch(text)
    words = list(filter(None, compact.groups())) if compact else _WORD.findall(text)
    figures = [word for word in words if word.isdecimal()]
    names = [w for w in words if not (w.isdecimal() or w in _FILLERS or _IDLE.fullmatch(w))]
    names = _without_asides(names, figures)
    if len(names) > 1 or not figures:
        return None
    if not names:
        if "年" in words and len(figures) > 1:  # the year comes first, however short
            figures[0] = str(_year(figures[0])).zfill(4)
        return _in_figures(figures, words[0] in ("fy", "cy"))
    if names[0] in MONTHS:
        after = words[words.index(figures[0]) :]
        return _with_month(str(MONTHS[names[0]]), figures, names[0] in after)
    if names[0] in _MARKED and len(figures) == 2:
        lengths = [len(figure) for figure in figures]
        leads = lengths[0] == 4 or (words[0] != names[0] and lengths in ([2, 1], [2, 2]))
        year, number = figures if leads else reversed(figures)
        return _numbered(_MARKED[names[0]], year, int(number))
    return None


def _plain(text: str) -> str:
    text = _ZONE.sub("", unicodedata.normalize("NFKC", text).casefold().strip("' "))
    text = _EASTERN.sub(" ", clock.without_time(text)).translate(_AS_CHINESE)
    text = _ERA.sub(lambda era: str(_ERAS[era[1]] + int(era[2].replace("元", "1"))), text)
    return re.sub(r"(?<=\d)t$", "", text.strip("' "))


def _without_asides(names: list[str], figures: list[str]) -> list[str]:
    """Weekdays, and words such as "de". Only a date that is whole without them may have them."""
    rest = [name for name in names if name not in BESIDE_DAY]
    if rest[:1] == ["mar"] and (len(rest) > 1 or len(figures) == 3):  # Tuesday, and not March
        rest = rest[1:]
    return rest if len(figures) == 3 or any(name in MONTHS for name in rest) else names


def _sure(calendar: Calendar, day: int | None) -> Dated | None:
    return None if day is None else Dated(calendar, day, day, day)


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
    return _either(_day(year, second, first), _day(year, first, second), _day(*figures))


def _either(dmy: int | None, mdy: int | None, ymd: int | None) -> Dated | None:
    return None if (dmy, mdy, ymd) == (None, None, None) else Dated(calendars.DAYS, dmy, mdy, ymd)


def _with_month(month: str, figures: list[str], between: bool) -> Dated | None:
    """A month's name `between` two short numbers leaves open which is the year: 24-Jan-05."""
    if len(figures) == 1:
        return _sure(calendars.MONTHS, _day(figures[0], month))
    if len(figures) != 2:
        return None
    first, last = figures
    year_last, year_first = _day(last, month, first), _day(first, month, last)
    if len(first) == 4:
        return _sure(calendars.DAYS, year_first)
    if len(last) == 4 or not between:
        return _sure(calendars.DAYS, year_last)
    return _either(year_last, year_last, year_first)


def _numbered(calendar: Calendar, year: str, number: int) -> Dated | None:
    if calendar.months:
        return _sure(calendar, _day(year, str((number - 1) * calendar.months + 1)))
    with suppress(ValueError, OverflowError):
        return _sure(calendar, calendars.day_of(date.fromisocalendar(_year(year), number, 1)))
    return None
