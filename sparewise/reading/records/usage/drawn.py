"""Usage as whole counts by part and period, whichever form it came in."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sparewise.findings import Finding, refusal
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage.calendars import Calendar
from sparewise_model.arrays import Floats, Ints, Texts
from sparewise_model.errors import InputError
from sparewise_model.learning.usage.learning import netted

MOST_PERIODS = 2_000
MOST_COUNTS = 50_000_000  # parts times periods
MOST_QUANTITY = 1_000_000_000  # in a cell, and of one part in one period

_DECIMALS = 6  # a sum of fractions is whole if it is so to this many places
_BUSY = 10  # parts drawn in a usual period, from which a period with none is no accident
_TOO_FEW = 0.4  # of the parts drawn in the periods beside it
_BESIDE = 6  # periods

BEGINNING = Choice("Give the day on which the records begin", "usage_from", None, "DATE")
END = Choice("Give the day on which the records end", "usage_to", None, "DATE")


@dataclass(frozen=True, eq=False)
class Account:
    """How a ledger was read."""

    places: Mapping[str, int]  # of the columns that were read, such as part and date
    counted: Ints  # the lines that reach a listed part's usage, by their numbers in Excel


@dataclass(frozen=True, eq=False)
class Drawn:
    labels: Texts  # the distinct parts
    counts: Ints  # (part, period), oldest first
    periods: range
    calendar: Calendar
    source: str
    digest: str
    how_read: str
    warnings: list[Finding]
    signed: Ints | None = None  # as `counts`, before returns were netted; None if there are none
    ships: Texts | None = None  # by row, if it tells ships apart; a part then has a row for each
    account: Account | None = None  # of a ledger

    @property
    def period(self) -> float:
        """In hours."""
        return self.calendar.hours


def check_span(source: str, parts: int, periods: range, calendar: Calendar) -> None:
    if not periods:
        text = (
            f"{source} covers no whole {calendar.name}. Give a longer record, or say what it"
            " covers."
        )
        raise refusal("usage-too-short", text, choices=[BEGINNING, END])
    if len(periods) > MOST_PERIODS or parts * len(periods) > MOST_COUNTS:
        raise refusal(
            "usage-too-long",
            f"{source} has {counted(parts, 'part')} over {calendar.span(periods)}. The limits are"
            f" {MOST_PERIODS:,} periods, and {MOST_COUNTS:,} for parts times periods.",
            choices=[BEGINNING],
        )


def tally(
    labels: Texts, net: Floats, periods: range, calendar: Calendar, findings: Findings, digest: str
) -> Drawn:
    """`net` is issues less returns by part and period, and is overwritten."""
    signed = None
    if (net < 0).any():
        signed = np.ceil(net.round(_DECIMALS).clip(-MOST_QUANTITY, MOST_QUANTITY)).astype(np.int64)
    _net_returns(net, findings)
    net.round(_DECIMALS, out=net)
    if len(large := labels[net.max(axis=1) > MOST_QUANTITY]):
        raise InputError(
            f"{findings.source}: more than {MOST_QUANTITY:,} were drawn in one {calendar.name},"
            " which"
            f" is the limit, of {listed(map(repr, large), len(large))}."
        )
    counts = net.astype(np.int64)
    if (fractions := net > counts).any():
        counts += fractions
        findings.notes.append(f"{counted(int(fractions.sum()), 'fraction')} rounded up")
    question_quiet_periods(np.count_nonzero(counts, axis=0), periods, calendar, findings)
    notes = [
        f"usage of {counted(len(set(labels)), 'part')} over {calendar.span(periods)}",
        *findings.notes,
    ]
    how_read = f"{findings.source}: {'; '.join(notes)}."
    return Drawn(
        labels,
        counts,
        periods,
        calendar,
        findings.source,
        digest,
        how_read,
        findings.warnings,
        signed,
    )


def _net_returns(net: Floats, findings: Findings) -> None:
    rows = np.flatnonzero(net.min(axis=1) < 0)
    if not len(rows):
        return
    returned = -net[rows].clip(None, 0).sum()
    net[rows], owed = netted(net[rows])
    for amount, fate in (
        (returned + owed.sum(), "netted against the issues of earlier periods"),
        (-owed.sum(), "left out, with no issue before them"),
    ):
        if amount := round(amount, _DECIMALS):
            findings.notes.append(f"returns of {amount:,.10g} {fate}")


def is_busy(parts_drawn: Ints) -> bool:
    """Given the number of parts drawn in each period: would an empty period be a surprise?"""
    used = parts_drawn[parts_drawn > 0]
    return len(used) > 0 and bool(np.median(used) >= _BUSY)


def question_quiet_periods(
    drawn: Ints, periods: range, calendar: Calendar, findings: Findings
) -> None:
    """`drawn` is the number of parts drawn in each period."""
    if not drawn.any():
        findings.warn("nothing-drawn", f"nothing was drawn in {calendar.span(periods)}.")
        return
    doubted = np.zeros(len(drawn), dtype=bool)
    for step, end, choice in ((1, "first", BEGINNING), (-1, "last", END)):
        if low := _low_start(drawn[::step]):
            doubted[::step][:low] = True
            findings.warn(
                "quiet-end",
                f"little or nothing was drawn in the {end}"
                f" {calendar.span(periods[::step][:low][::step])}, which counted as quiet. If the"
                " record is incomplete there, leave that out.",
                choices=[choice],
            )
    said = any(warning.code == "thin-span" for warning in findings.warnings)
    if not said and is_busy(drawn) and len(empty := np.flatnonzero((drawn == 0) & ~doubted)):
        names = listed((calendar.label(periods[place]) for place in empty), len(empty))
        findings.warn(
            "quiet-periods",
            f"nothing was drawn in {names}. Check that no records are missing there.",
        )


def _low_start(drawn: Ints) -> int:
    """How many periods at the start are too low for chance, against those that follow them."""
    low = 0
    for length in range(1, len(drawn)):
        usual = np.median(drawn[length : length + _BESIDE])
        if drawn[:length].max() < _TOO_FEW * usual:
            expected, seen = usual * length, drawn[:length].sum()
            if (expected - seen) ** 2 >= _BUSY * expected:  # about three standard deviations
                low = length
        if length > len(drawn) / 2 and drawn[:length].any():
            break
    return low
