"""A sheet with a row for each part and a column for each period."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sparewise.formats.cells import texts
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import (
    calendars,
    movements,
    roles,
    selection,
    spellings,
    splits,
)
from sparewise.reading.records.usage.calendars import Calendar
from sparewise.reading.records.usage.days import question_future
from sparewise.reading.records.usage.drawn import BEGINNING, END, Drawn, check_span, is_busy, tally
from sparewise.reading.records.usage.periods import misdated, period_places, periods_of
from sparewise.reading.records.usage.quantities import read_quantities
from sparewise.reading.records.usage.signs import issue_sign
from sparewise.reading.records.usage.suspects import Counted
from sparewise.reading.records.usage.values import Values
from sparewise.reading.rows import margins
from sparewise.reading.rows.sifting import without_totals
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Floats, Texts
from sparewise_model.errors import InputError


def from_table(table: Table, labels: Texts, settings: Records) -> Drawn:
    """For a parts table that has periods of its own. `labels` is each row's part."""
    if settings.usage_where:
        raise InputError(
            f"usage_where picks lines of a file of usage, and {table.source} is the parts list."
        )
    return _read(table, labels, settings, Findings(table.source, table.numbers), {})


def from_sheet(table: Table, settings: Records, known: Texts | None) -> Drawn:
    """For a file of usage alone. The parts are in the first column, unless a header says where."""
    places, naming = period_places(table.headers), Findings(table.source, table.numbers)
    found = spellings.kind(settings.usage_columns).headers(table, naming)
    label = found["part"].place if "part" in found else 0
    if "part" not in settings.usage_columns:
        taken = {"part": label} | {str(place): place for place in places if place != label}
        label = roles.of_parts(table, taken, known) or label
    if settings.one_per_line:
        naming.fault("not-a-ledger", None, "one_per_line is for a ledger, and this has periods.")
    if label in places:
        naming.fault(
            "usage-lacks-parts",
            None,
            "No column names the parts.",
            choices=[spellings.naming("part")],
        )
    if typed := movements.mixed_column(table, {label, *places, *selection.places(table, settings)}):
        naming.fault(
            "movements-in-sheet",
            None,
            f"{typed!r} seems to hold movement types, and every row of a wide sheet counts. Keep"
            " only the net issues, or give the ledger itself.",
        )
    refuse_if_bad(naming)
    table = margins.without_continuations(table, [label, *places])
    table = _without_units_row(table, label)
    table = without_totals(table, [label], places, settings.decimal, known)
    table, picked = selection.selected(table, settings)
    labels, findings = texts(table.columns[label]), table.findings()
    findings.bad_rows("no-part", table.headers[label], labels == "", "a part is needed.")
    findings.notes.append(f"parts from {table.headers[label]!r}")
    ship = Values.of(table, found["ship"].place) if "ship" in found else None
    read = {label, *places, *([found["ship"].place] if ship else [])}
    if passed := [header for place, header in enumerate(table.headers) if place not in read]:
        findings.notes.append(f"passed over {listed(map(repr, passed), len(passed))}")
    sites = roles.of_others(table, {*read, *picked})
    return _read(table, labels, settings, findings, sites, ship)


def _without_units_row(table: Table, label: int) -> Table:
    first = np.arange(len(table.numbers)) == 0
    if not first.any() or table.row(0)[label] or any(map(str.isdigit, "".join(table.row(0)))):
        return table
    return table.without(first, f"row {table.numbers[0]} passed over as units")


def _read(
    table: Table,
    labels: Texts,
    settings: Records,
    findings: Findings,
    others: Mapping[int, str | None],
    ship: Values | None = None,
) -> Drawn:
    """`others` are the roles of the columns that may tell ships apart."""
    if not len(labels):
        raise InputError(f"{table.source} has a header but no parts.")
    places = np.array(period_places(table.headers))
    calendar, periods = periods_of(
        [table.headers[at] for at in places], settings.date_order, findings
    )
    if wrong := misdated(table.headers):
        names = listed(map(repr, wrong), len(wrong))
        findings.fault(
            "bad-periods", None, f"The headers {names} look like periods, but there are none such."
        )
    places = places[np.argsort(periods)]
    held = range(int(periods.min()), int(periods.max()) + 1)
    if not findings.faults:  # cells outside usage_from and usage_to are not judged
        kept = _within(held, calendar, settings, findings)
        check_span(table.source, len(labels), kept, calendar)
        places, held = places[kept.start - held.start : kept.stop - held.start], kept
    by_row = read_quantities(table, places.tolist(), settings.decimal, findings, blanks=True)
    by_row *= issue_sign(by_row, settings.usage_sign, findings)
    refuse_if_bad(findings)

    filled = _filled_in(
        replace(table, columns=[table.columns[at] for at in places]), by_row, settings
    )
    for blank, choice in ((held[: filled.start], BEGINNING), (held[filled.stop :], END)):
        if blank:
            findings.warn(
                "blank-end",
                f"{calendar.span(blank)} left out, being blank for every part. If nothing was drawn"
                " then, write 0, or say what the sheet covers.",
                choices=[choice],
            )
    by_row, held = by_row[filled], held[filled]
    question_future(calendar.start(held[-1]), findings)
    _question_short_rows(table, places[filled][-1], labels, findings)
    if calendar == calendars.DAYS:
        by_row, held, calendar = _by_month(by_row, held, findings)
    parts = Values("", *pd.factorize(labels))
    parts = parts.split_by(ship) if ship else parts
    part, distinct = parts.codes, parts.names
    if repeats := len(labels) - len(distinct):
        lines = Counted(table, np.arange(len(part)), part, by_row.sum(axis=0))
        splits.question(lines, others, findings)
        by_row = np.array([np.bincount(part, period) for period in by_row])
        findings.notes.append(f"{counted(repeats, 'row')} added to an earlier row of the same part")
    usage = tally(distinct, np.ascontiguousarray(by_row.T), held, calendar, findings, table.digest)
    return replace(usage, ships=ship.of_each(parts)) if ship else usage


def _within(held: range, calendar: Calendar, settings: Records, findings: Findings) -> range:
    first, last = calendar.start(held.start), calendar.start(held.stop) - 1
    if settings.usage_from:
        first = max(first, calendars.day_of(settings.usage_from))
    if settings.usage_to:
        last = min(last, calendars.day_of(settings.usage_to))
    kept = calendar.whole(first, last)
    if left := len(held) - len(kept):
        findings.notes.append(
            f"{counted(left, calendar.name)} left out, not wholly within usage_from and usage_to"
        )
    return kept


def _filled_in(periods: Table, by_row: Floats, settings: Records) -> slice:
    """Without the columns at either end that are wholly blank, where that cannot mean 0."""
    drawn = np.count_nonzero(by_row, axis=1)
    if drawn[0] and drawn[-1]:
        return slice(0, len(drawn))
    filled = np.array([periods.filled(place).sum() for place in range(len(drawn))])
    writes_zeros = (filled > drawn).any()
    if not (writes_zeros or is_busy(drawn)):
        return slice(0, len(drawn))
    first, last = np.flatnonzero(filled)[[0, -1]].tolist()
    return slice(0 if settings.usage_from else first, len(drawn) if settings.usage_to else last + 1)


def _question_short_rows(table: Table, last: int, labels: Texts, findings: Findings) -> None:
    """Among rows that write 0 in the last period, a blank may be a record that stops early."""
    blank, zeros = ~table.filled(last), pd.Series(table.columns[last]).isin([0, "0"]).sum()
    if 0 < (count := int(blank.sum())) < zeros:
        findings.warn(
            "record-stops",
            f"{table.headers[last]} is blank for {listed(map(repr, labels[blank]), count, 5)},"
            " where other parts have 0. Blanks counted as 0: too low, if a record stops early.",
        )


def _by_month(by_day: Floats, days: range, findings: Findings) -> tuple[Floats, range, Calendar]:
    months = calendars.MONTHS.whole(days[0], days[-1])
    check_span(findings.source, by_day.shape[1], months, calendars.MONTHS)
    *starts, end = (
        calendars.MONTHS.start(m) - days[0] for m in range(months.start, months.stop + 1)
    )
    findings.notes.append("days added up by month")
    if left := len(days) - (end - starts[0]):
        findings.notes.append(f"{counted(left, 'day')} of partial months left out")
    return np.add.reduceat(by_day[:end], starts), months, calendars.MONTHS
