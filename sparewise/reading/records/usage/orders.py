"""Whether a ledger's dates have the day, the month or the year first."""

from collections.abc import Iterable, Sequence

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import calendars
from sparewise.reading.records.usage.dates import Dated
from sparewise_model.arrays import Ints

FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}

_YEAR = 365.25  # days
# Days of the month that are taken for years spread a ledger over up to 31 of them.
_USUAL_SPAN, _LONG_SPAN, _LONGEST_SPAN = 3 * _YEAR, 10 * _YEAR, 26 * _YEAR
_FAR_SHORTER = 4  # times
_FEWEST_TO_TELL = 8  # distinct dates


def possible_orders(dates: Iterable[Dated]) -> list[str]:
    """Of dmy and mdy, those under which the most dates exist; one, if it makes no difference."""
    dates = [each for each in dates if each.dmy != each.mdy]
    valid = {order: sum(each.day(order) is not None for each in dates) for order in ("dmy", "mdy")}
    best = [order for order in valid if valid[order] == max(valid.values())]
    return best if dates else best[:1]


def ask_order(example: str, findings: Findings, where: str = "") -> None:
    text = f"{where}Nothing shows whether {example!r} has the day or the month first."
    findings.fault("which-date-order", None, text, choices=_choices(["dmy", "mdy"]))


def order_of(
    dates: Sequence[Dated | None], shown: Sequence[str], rows: Ints, findings: Findings
) -> str:
    """Of distinct dates, each with its text and its first row. A doubt is a finding."""
    known = [when for when in dates if when]
    orders = possible_orders(known)
    usual, by_year = _days(known, orders[0]), _days(known, "ymd")
    named = all(when.dmy == when.mdy for when in known)
    if by_year is None or (usual is not None and not _rivals(by_year, usual, named)):
        if len(orders) > 1:
            at = next(at for at, when in enumerate(dates) if when and when.dmy != when.mdy)
            ask_order(shown[at], findings, f"{findings.rows(rows[at : at + 1])}: ")
        return orders[0]
    example = next(s for s, w in zip(shown, dates, strict=True) if w and w.ymd != w.day(orders[0]))
    runs = f"they run from {_ends(by_year)}"
    if usual is not None:
        runs += f", and with the {FIRST[orders[0]]} first from {_ends(usual)}"
    offers = _choices(["ymd", *orders])
    if usual is not None and _is_far_likelier(by_year, usual):
        text = f"dates such as {example!r} were read with the year first. So {runs}."
        findings.warn("year-taken-first", text, choices=offers)
    else:
        text = f"Dates such as {example!r} may have the year first. If so {runs}."
        findings.fault("year-first", None, text, choices=offers)
    return "ymd"


def _choices(orders: Sequence[str]) -> list[Choice]:
    return [Choice(f"The {FIRST[order]} comes first", "date_order", order) for order in orders]


def _days(dates: Sequence[Dated], order: str) -> Ints | None:
    """Sorted and distinct; None unless every date exists in that order."""
    days = [when.day(order) for when in dates]
    return None if not days or None in days else np.unique(np.array(days))


def _ends(days: Ints) -> str:
    return f"{calendars.shown(days[0])} to {calendars.shown(days[-1])}"


def _is_regular(days: Ints) -> bool:
    """One date in each period, as in a record of monthly totals."""
    steps = np.diff(calendars.calendar_of(days).periods(days))
    return len(days) > 2 and bool((steps == 1).all())


def _rivals(by_year: Ints, usual: Ints, named: bool) -> bool:
    """Is the year as likely to be first as last? With `named` months it is seldom first."""
    if _is_regular(usual) and np.ptp(usual) < _LONGEST_SPAN:
        return False
    if _is_regular(by_year) and len(by_year) >= _FEWEST_TO_TELL and not _is_regular(usual):
        return True
    return bool(np.ptp(by_year) < np.ptp(usual) > (_USUAL_SPAN if named else 0))


def _is_far_likelier(by_year: Ints, usual: Ints) -> bool:
    spread = np.ptp(usual) > max(_LONG_SPAN, _FAR_SHORTER * np.ptp(by_year))
    return bool(spread) and len(by_year) >= _FEWEST_TO_TELL
