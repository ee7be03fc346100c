"""Which headers of a wide sheet are periods, and which period each is."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import calendars
from sparewise.reading.records.usage.calendars import Calendar
from sparewise.reading.records.usage.dates import Dated, dated
from sparewise.reading.records.usage.orders import ask_order, possible_orders
from sparewise.reading.records.usage.spellings import BESIDE_PERIOD
from sparewise_model.arrays import Ints

_NUMBER = re.compile(r"[-+]?[\d.,]*\d-?")
_DIGIT = re.compile(r"\d")
_WORDS = "|".join(sorted(BESIDE_PERIOD, key=len, reverse=True))
_BESIDE = re.compile(rf"(?<![a-z])(?:{_WORDS})(?![a-z])")
_ALSO_WORDS = re.compile(r"(?<![a-z])(?:set|out|ago)(?![a-z])", re.IGNORECASE)  # and months
_DATES_A_NUMBER = 6  # a header has hardly any cells that are plain numbers; a row of data has


@lru_cache(maxsize=1 << 14)
def _period(header: str) -> Dated | None:
    return dated(_BESIDE.sub("", header.casefold()).strip(" _")) if _DIGIT.search(header) else None


def period_places(headers: Sequence[str]) -> list[int]:
    """The places of the headers that are periods; none unless the row heads a wide sheet.

    Periods longer than the rest, such as a year after its months, are totals.
    """
    found = {place: when for place, header in enumerate(headers) if (when := _period(header))}
    worded = {place for place in found if _ALSO_WORDS.search(headers[place])}
    if not any(found[place].calendar.months in (0, 1) for place in found.keys() - worded):
        found = {place: when for place, when in found.items() if place not in worded}  # "Out 2024"
    if len(found) < 2:
        return []
    kinds = {
        p: calendars.MONTHS if w.calendar == calendars.DAYS else w.calendar
        for p, w in found.items()
    }
    ((usual, _),) = Counter(kinds.values()).most_common(1)
    places = [place for place, kind in kinds.items() if kind == usual]
    numbers = sum(bool(_NUMBER.fullmatch(h)) for p, h in enumerate(headers) if p not in found)
    if len({found[place] for place in places}) < 2 or numbers * _DATES_A_NUMBER > len(places):
        return []
    if all(_NUMBER.fullmatch(headers[place]) for place in places):  # lives or prices, perhaps
        days = np.unique([found[place].dmy or found[place].mdy or 0 for place in places])
        calendar = _calendar(days, [found[place] for place in places])
        serials = all(len(headers[place]) == 5 for place in places)
        if np.median(np.diff(calendar.periods(days)) if len(days) > 1 else 0) != 1:
            return []
        if serials and (len(days) < 3 or calendar == calendars.DAYS):
            return []
    return places


def misdated(headers: Sequence[str]) -> list[str]:
    """The headers that are written as the periods are and name none, such as 2024-13."""
    forms = {_DIGIT.sub("0", headers[place]) for place in period_places(headers)}
    return [
        header for header in headers if not _period(header) and _DIGIT.sub("0", header) in forms
    ]


def _calendar(days: Ints, dates: Sequence[Dated]) -> Calendar:
    """`days` are sorted and distinct."""
    if named := next((each.calendar for each in dates if each.calendar != calendars.DAYS), None):
        return named
    if len(days) > 1 and (usual := np.median(np.diff(days))) <= 7:
        return calendars.WEEKS if usual == 7 else calendars.DAYS
    return calendars.calendar_of(days)


def periods_of(
    headers: Sequence[str], order: str | None, findings: Findings
) -> tuple[Calendar, Ints]:
    """The period of each of these headers. They must leave no gap, and name none twice."""
    dates = [when for header in headers if (when := _period(header))]
    readings = [
        _reading(headers, dates, each) for each in ([order] if order else possible_orders(dates))
    ]
    sound = [reading for reading in readings if not reading[2]]
    if len(sound) > 1:
        example = next(h for h, when in zip(headers, dates, strict=True) if when.dmy != when.mdy)
        ask_order(example, findings)
    calendar, periods, faults = (sound or sorted(readings, key=lambda r: np.ptp(r[1])))[0]
    for fault in faults:
        findings.fault("bad-periods", None, fault)
    return calendar, periods


def _reading(
    headers: Sequence[str], dates: Sequence[Dated], order: str
) -> tuple[Calendar, Ints, list[str]]:
    days = np.array([each.day(order) or 0 for each in dates])
    if wrong := [h for h, when in zip(headers, dates, strict=True) if when.day(order) is None]:
        names = listed(map(repr, wrong), len(wrong))
        return calendars.DAYS, days, [f"The headers {names} are not dates in the order {order}."]
    calendar = _calendar(np.unique(days), dates)
    periods, faults = calendar.periods(days), []
    times = Counter(periods.tolist())
    if twice := [h for h, period in zip(headers, periods, strict=True) if times[period] > 1]:
        names = listed(map(repr, twice), len(twice))
        faults.append(
            f"The headers {names} name a {calendar.name} more than once. Keep one for each."
        )
    if len(missing := np.setdiff1d(np.arange(periods.min(), periods.max()), periods)):
        names = listed(map(calendar.label, missing), len(missing))
        faults.append(
            f"There is no column for the {calendar.name} {names}."
            " Correct the headers, or add a column of 0 where nothing was drawn."
        )
    return calendar, periods, faults
