"""The day of each line of a ledger, and the periods that the ledger covers."""

import datetime

import numpy as np
import pandas as pd

from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts, text
from sparewise.formats.wording import counted
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import calendars
from sparewise.reading.records.usage.calendars import Calendar
from sparewise.reading.records.usage.clock import (
    ORDINAL,
    UNIX_TIME,
    from_ordinal,
    from_unix_time,
    to_the_hour,
    without_time,
)
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.drawn import BEGINNING, END
from sparewise.reading.records.usage.orders import FIRST, order_of
from sparewise.settings.schema import Records
from sparewise_model.arrays import Ints, Texts

_SAMPLE = 1000  # cells, from which to see whether dates have times
_FEWEST_ON_CALENDAR = {"week": 4, "year": 2}  # distinct dates; fewer could line up by chance
_FEWEST_ON_OTHER_CALENDAR = 3
_LONG_WEEKEND = 4  # days at the end of a month that may pass with no line, however busy the store
_WELL_SHORT = 1.5  # times the longest quiet spell that nine months in ten stay within
_STRAY_GAP = 90  # days at least, and
_STRAY_GAPS = 20  # times the usual gap, between a stray date and the rest
_STRAY_SHARE = 0.02  # of the lines at most
_DECADE = 3653  # days. A gap so long is suspect in any ledger
_THIN = 1 / 3  # of the periods have a line, at most, in a span that the lines cannot fill


def read_days(cells: Texts, order: str | None, findings: Findings) -> tuple[Ints, Calendar | None]:
    """Each line's day; and the kind of period, if the lines name periods rather than days."""
    codes, shown = distinct_texts(_without_times(cells))
    dates = [dated(each) for each in shown]
    rows = np.searchsorted(np.maximum.accumulate(codes), np.arange(len(shown)))  # the first of each
    order = order or order_of(dates, list(shown), rows, findings)
    message = "not a date, such as 2024-01-31."
    if any(when and (when.dmy != when.mdy or when.dmy != when.day(order)) for when in dates):
        findings.notes.append(f"dates have the {FIRST[order]} first")
        message = f"not a date with the {FIRST[order]} first."
    days = [when.day(order) if when else None for when in dates]
    findings.bad_rows(
        "not-a-date", "date", np.array([day is None for day in days])[codes], message, cells
    )

    kinds = {when.calendar for when in dates if when}
    if len(kinds) > 1:
        own = np.array([when.calendar.name if when else "" for when in dates])[codes]
        names, times = np.unique(own[own != ""], return_counts=True)
        usual = names[times.argmax()]
        message = f"the other lines each name a {usual}."
        findings.bad_rows("unlike-periods", "date", (own != usual) & (own != ""), message, cells)
    named = next(iter(kinds - {calendars.DAYS}), None)
    return np.array([day or 0 for day in days])[codes], named


def _without_times(cells: Texts) -> Texts:
    """So that a million moments become a thousand days before any is parsed."""
    sample = list(map(text, cells[:: len(cells) // _SAMPLE + 1]))
    for form, day_of in ((UNIX_TIME, from_unix_time), (ORDINAL, from_ordinal)):
        if sample and all(map(form.fullmatch, sample)):
            return np.fromiter(map(day_of, map(text, cells)), dtype=object, count=len(cells))
    if cells.dtype != object:
        return np.floor(cells) if (cells < 1e5).all() else cells  # Excel's serial numbers
    days = list(map(without_time, sample))
    if days == sample:
        return cells
    cut = to_the_hour if days == [without_time(to_the_hour(s)) for s in sample] else without_time
    each = (c.date() if isinstance(c, datetime.datetime) else cut(str(c)) for c in cells)
    codes, unlike = distinct_texts(np.fromiter(each, dtype=object, count=len(cells)))
    return np.array(list(map(without_time, unlike)), dtype=object)[codes]


def covered(
    days: Ints, named: Calendar | None, settings: Records, findings: Findings
) -> tuple[Calendar, range]:
    """The kind of period, and the periods that the ledger covers in full."""
    first = calendars.day_of(settings.usage_from) if settings.usage_from else None
    last = calendars.day_of(settings.usage_to) if settings.usage_to else None
    inside = days[(days >= (-np.inf if first is None else first))]
    inside = inside[inside <= (np.inf if last is None else last)]
    if not len(inside):
        findings.fault(
            "no-issue-within",
            None,
            f"Its issues run from {calendars.shown(days.min())} to {calendars.shown(days.max())},"
            " and none"
            " is within usage_from and usage_to.",
        )
        return calendars.MONTHS, range(0)
    dates, lines = np.unique(inside, return_counts=True)
    _refuse_strays(days, dates, lines, (first is None, last is None), findings)
    if not named:
        findings.notes.append(
            f"lines dated {calendars.shown(dates[0])} to {calendars.shown(dates[-1])}"
        )
    calendar = named or _calendar(np.unique(days), dates)
    start, stop = calendar.period(dates[0]), calendar.period(dates[-1]) + 1
    slack = _slack(dates) if calendar == calendars.MONTHS else np.inf
    if first is None:
        first = dates[0] if dates[0] - calendar.start(start) > slack else calendar.start(start)
    if last is None:
        last = (
            dates[-1] if calendar.start(stop) - 1 - dates[-1] > slack else calendar.start(stop) - 1
        )
    periods = calendar.whole(first, last)
    ends = ((first, -1, "usage_from", "starts"), (last, 1, "usage_to", "stops"))
    for day, beside, setting, verb in ends:
        if (period := calendar.period(day)) == calendar.period(day + beside):
            label = calendar.label(period)
            findings.notes.append(f"the partial {calendar.name} {label} left out")
            if getattr(settings, setting) is None:
                findings.warn(
                    "partial-period",
                    f"the ledger {verb} on {calendars.shown(day)}, so {label} was left out as"
                    " partial.",
                    choices=[Choice(f"The records cover all of {label}", setting, label)],
                )
    if quiet := sum(not start <= period < stop for period in periods):
        findings.notes.append(
            f"{counted(quiet, 'quiet ' + calendar.name)} beyond the dates of issues"
        )
    question_future(max(dates[-1], calendar.start(periods.stop - 1)), findings)
    _question_thin_span(dates, int(lines.sum()), calendar, findings)
    return calendar, periods


def question_future(last: int, findings: Findings) -> None:
    """Only a warning, since a plan must not depend on the day on which it is made."""
    if last > calendars.day_of(datetime.date.today()) + 1:  # it is tomorrow in some zones
        findings.warn(
            "future-dates",
            f"the usage runs to {calendars.shown(last)}, which is in the future, and all of it was"
            " counted. Check how its dates were read, and that it holds no plans or forecasts.",
            choices=[END],
        )


def _question_thin_span(dates: Ints, lines: int, calendar: Calendar, findings: Findings) -> None:
    """A few lines over a few years are a slow store. Many, or over decades, are misdated."""
    held = np.unique(calendar.periods(dates))
    span = range(held[0], held[-1] + 1)
    if len(held) <= _THIN * len(span) and (lines > len(span) or np.ptp(dates) > _DECADE):
        findings.warn(
            "thin-span",
            f"its {counted(lines, 'line')} fall in only {len(held):,} of {calendar.span(span)}, and"
            " the rest counted as quiet, which lowers the plan. Check the dates, and that no"
            " records are missing.",
            choices=[BEGINNING],
        )


def _calendar(*each: Ints) -> Calendar:
    """By the first of these sets of dates that is evenly spaced."""
    for dates in each:
        calendar = calendars.calendar_of(dates)
        fewest = _FEWEST_ON_CALENDAR.get(
            "week" if calendar.days else calendar.name, _FEWEST_ON_OTHER_CALENDAR
        )
        if calendar != calendars.MONTHS and len(dates) >= fewest:
            return calendar
    return calendars.MONTHS


def _slack(dates: Ints) -> float:
    """The days that may pass with no line before a month counts as partial."""
    if len(dates) < 2:
        return np.inf
    longest = pd.Series(np.diff(dates)).groupby(calendars.months_of(dates[1:])).max()
    return max(_LONG_WEEKEND, _WELL_SHORT * float(longest.quantile(0.9, "lower")))


def _refuse_strays(
    days: Ints, dates: Ints, lines: Ints, open_ends: tuple[bool, bool], findings: Findings
) -> None:
    """A few lines far from the rest would add years of quiet periods."""
    if len(dates) < 2:
        return
    gaps, before, total = np.diff(dates), np.cumsum(lines)[:-1], lines.sum()
    far = gaps > min(max(_STRAY_GAP, _STRAY_GAPS * np.quantile(gaps, 0.5, method="lower")), _DECADE)
    few = np.where(gaps > _DECADE, total / 2, min(max(2, _STRAY_SHARE * total), total / 4))
    early = np.flatnonzero(far & (before <= few) & (2 * before < total) & open_ends[0])
    late = np.flatnonzero(far & (total - before <= few) & open_ends[1])
    first, last = dates[early.max(initial=-1) + 1], dates[late.min(initial=len(gaps))]
    findings.bad_rows(
        "stray-dates",
        "date",
        ((days < first) | (days > last)) & (days >= dates[0]) & (days <= dates[-1]),
        f"far from the other dates, which run from {calendars.shown(first)} to"
        f" {calendars.shown(last)}."
        " Correct it, or say what the ledger covers.",
        choices=[end for end, strays in ((BEGINNING, early), (END, late)) if len(strays)],
    )
