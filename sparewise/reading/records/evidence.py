"""What the records say of each row, and the columns that give a count of failures or a total."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.wording import listed
from sparewise.reading.headers.spans import usage_span
from sparewise.reading.records.life_records import LifeRecords
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.table.optional import Extra, Optionals
from sparewise_model.arrays import Floats, Ints, Mask, Texts

STATED, LIVES, PERIODS, FAILURES, TOTAL = range(5)

_WEEK = 168.0  # a span with no unit that is shorter was probably not meant in hours
_ALIKE = 0.02  # two spans this close are the same, as a year and 360 days are


@dataclass(eq=False)
class Evidence:
    """What is known of each row, besides its stated life."""

    source: Ints  # by row: what it rests on
    failures: Floats = field(default_factory=lambda: np.zeros(0))  # by row, like the next four
    hours: Floats = field(default_factory=lambda: np.zeros(0))
    used: Floats = field(default_factory=lambda: np.zeros(0))
    span: Floats = field(default_factory=lambda: np.zeros(0))
    batch: Floats = field(default_factory=lambda: np.zeros(0))
    drawn: Drawn | None = None
    counts: Ints | None = None  # (part, period)
    whole: Drawn | None = None  # in a fleet, the usage that `drawn` was taken from
    known: Texts = field(default_factory=lambda: np.zeros(0, object))  # with earlier numbers
    offers: Sequence[Choice] = ()  # of columns that hold numbers which only the usage has
    lives: LifeRecords | None = None
    lives_of: Ints | None = None  # by part: its place in `lives`, or -1


def read_failures(evidence: Evidence, extra: Extra, optionals: Optionals) -> None:
    columns, defaults = extra.columns, optionals.reading.defaults
    lacking, name = ~columns.given("hours", defaults), [choices.column("hours")]
    text = "failures need the unit-hours in which they were seen."
    extra.findings.bad_rows("no-hours", "hours", lacking, text, choices=name)
    evidence.failures = np.nan_to_num(columns.filled("failures", defaults))
    evidence.hours = np.nan_to_num(columns.filled("hours", defaults), nan=1e30)


def read_totals(
    evidence: Evidence, extra: Extra, optionals: Optionals, stock: Ints, rows: Mask
) -> None:
    columns, findings, defaults = extra.columns, extra.findings, optionals.reading.defaults
    titles = [optionals.table.headers[header.place] for header in extra.found.get("used", ())]
    spans = np.array([usage_span(title, known=True) for title in titles], dtype=float)
    if len(np.unique(spans)) > 1:
        text = f"{listed(map(repr, titles), len(titles))} each give usage. Choose one."
        each_title = [choices.column("used", title) for title in titles]
        findings.fault("two-usages", "used", text, choices=each_title)
    in_header = spans[0] if titles else np.nan
    span = columns.filled("used_over", defaults, in_header)
    if in_header > 0:
        findings.notes.append(f"{titles[0]!r} is of {in_header / 730:.3g} months")
        differs = np.abs(span / in_header - 1) > _ALIKE
        text = f"differs from {titles[0]!r}. Keep one of them."
        findings.bad_rows("spans-differ", "used_over", differs, text)
    lacking = np.isnan(span) & ~columns.given("used_over", defaults)
    text = "usage needs the time in which it was used."
    over = Choice("Give the time in which they were used", "defaults.used_over", None, "TIME")
    findings.bad_rows("no-span", "used", lacking, text, choices=[over])
    if np.isnan(in_header) and not any(header.unit for header in extra.found.get("used_over", ())):
        text = 'is less than a week. Give its unit, as in "24 mo".'
        months = [choices.unit("used_over", "mo")] if "used_over" in extra.found else []
        findings.bad_rows("short-span", "used_over", span < _WEEK, text, choices=months)
    evidence.used = np.nan_to_num(columns.filled("used", defaults))
    evidence.span, evidence.batch = np.nan_to_num(span, nan=1e30), columns.filled("batch", defaults)
    for name, values in (("used_over", span), ("batch", evidence.batch)):
        each = pd.Series(np.where(rows, values, np.nan)).groupby(stock)
        differ = each.transform("max").to_numpy() > each.transform("min").to_numpy()
        text = "rows of one part add their usage, so they must agree here."
        findings.bad_rows("rows-differ", name, differ, text)
