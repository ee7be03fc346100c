"""Which rows rest on which records.

A row with no life takes any records that it has. One with a life takes them as `trust` says. Of
several kinds the most detailed wins: lives of units, usage by period, failures, a total.
"""

import os
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sparewise.formats.wording import listed
from sparewise.reading import headers
from sparewise.reading.findings import Findings
from sparewise.reading.life_records import LifeRecords, read_lives_file
from sparewise.reading.optional import Extra, Optionals
from sparewise.reading.spans import usage_span
from sparewise.reading.usage import files, matching, periods, wide
from sparewise.reading.usage.drawn import Drawn
from sparewise.settings.schema import Records
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError

STATED, LIVES, PERIODS, FAILURES, TOTAL = range(5)

_WEEK = 168.0  # a span with no unit that is shorter was probably not meant in hours
_ALIKE = 0.02  # two spans this close are the same, as a year and 360 days are
_TRUST = "To learn from records beside the lives, say --trust both; if not, --trust stated."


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
    lives: LifeRecords | None = None
    lives_of: Ints | None = None  # by part: its place in `lives`, or -1


def gather(
    optionals: Optionals,
    settings: Records,
    labels: Texts,
    stock: Ints,
    lifeless: Mask,
    findings: Findings,
) -> Evidence:
    """`labels` are by part, and `stock` and `lifeless` by row."""
    evidence = Evidence(np.full(len(stock), STATED, dtype=np.int8))
    willing = lifeless | (settings.trusted != "stated")
    unused: list[int] = []

    def rest(rows: Mask, source: int) -> Mask:
        taken = rows & willing & (evidence.source == STATED)
        evidence.source[taken] = source
        return taken

    if settings.lives is not None:
        evidence.lives = read_lives_file(settings.lives, settings, settings.lives_sheet)
        evidence.lives_of = _matched(evidence.lives, labels, findings)
        rest((evidence.lives_of >= 0)[stock], LIVES)

    places = _own_periods(optionals, settings)
    named, covered = _by_period(
        evidence, optionals, settings, places, labels, stock, willing, findings
    )
    rest(named, PERIODS)

    counted = optionals.read(("failures", "hours"), findings)
    totals = optionals.read(("used", "used_over", "batch"), findings)
    for extra, column, source in ((counted, "failures", FAILURES), (totals, "used", TOTAL)):
        given = extra.columns.given(column, settings.defaults)
        if (rows := rest(given, source)).any():
            (_failures if source == FAILURES else _totals)(evidence, extra, optionals, stock, rows)
            findings.adopt(extra.findings, rows)
            optionals.take(extra)
        elif column in extra.found and (given & ~willing).any():
            unused.append(extra.found[column][0].place)
    rest(covered, PERIODS)

    if (evidence.source == PERIODS).any():
        optionals.periods = places
    elif not willing.all():
        unused += places
    if unused and settings.trust is None:
        optionals.offer(unused, findings, _TRUST)
    return evidence


def _own_periods(optionals: Optionals, settings: Records) -> list[int]:
    """The places of the parts table's own columns of usage, unless `usage` is another table."""
    usage, parts = settings.usage, getattr(settings, "parts", None)
    if isinstance(usage, pd.DataFrame):
        same = usage.equals(parts)
    else:
        is_file = isinstance(parts, str | os.PathLike)
        same = usage is None or (is_file and os.path.abspath(usage) == os.path.abspath(parts or ""))
    if not same or settings.usage_sheet not in (None, settings.sheet):
        return []
    titles = optionals.table.headers
    others = (*settings.ignore, *settings.columns.values())
    ignored = {place for header in others for place in headers.places(titles, header)}
    return [place for place in periods.period_places(titles) if place not in ignored]


def _by_period(
    evidence: Evidence,
    optionals: Optionals,
    settings: Records,
    places: list[int],
    labels: Texts,
    stock: Ints,
    willing: Mask,
    findings: Findings,
) -> tuple[Mask, Mask]:
    """The rows whose part the usage names, and all those that it covers."""
    table, nothing = optionals.table, np.zeros(len(stock), dtype=bool)
    if not places:
        if settings.usage is None:
            return nothing, nothing
        evidence.drawn = files.read_usage(settings)
        evidence.counts, named, notes, warnings = matching.for_parts(
            evidence.drawn, labels, table.source
        )
        findings.notes += notes
        findings.warnings += warnings
        return named[stock], ~nothing
    # Among rows with lives, one whose periods are all blank may just as well have no records.
    asked = settings.usage is not None or willing.all()
    filled = np.any([table.filled(place) for place in places], axis=0)
    named = np.bincount(stock, filled)[stock] > 0
    if not asked and not (named & willing).any():
        return nothing, nothing
    try:
        evidence.drawn = wide.from_table(table, labels[stock], settings)
    except InputError as error:
        if asked:
            raise
        findings.bad_rows(
            None, named & willing, f"it has no life, and its usage is refused. {error}"
        )
        return nothing, nothing
    evidence.counts = evidence.drawn.counts
    return named, named | asked


def _matched(lives: LifeRecords, labels: Texts, findings: Findings) -> Ints:
    place = pd.Index(lives.labels).get_indexer(pd.Index(labels))
    strangers = lives.labels[~np.isin(np.arange(len(lives.labels)), place)]
    names = listed(map(repr, strangers), len(strangers))
    if len(strangers) == len(lives.labels):
        ours = listed(map(repr, labels), len(labels), 5)
        raise InputError(
            f"No part of {lives.source} is in {findings.source}. The one has {names}, and the other"
            f" {ours}. Part numbers must be the same text in both."
        )
    if len(strangers):
        spelt = {loosely(label).lstrip("0") for label in labels[place < 0]}
        if near := [label for label in strangers if loosely(label).lstrip("0") in spelt]:
            raise InputError(
                f"{lives.source} has {listed(map(repr, near), len(near))}, which {findings.source}"
                " spells with other case, spaces or leading zeros. Write them alike."
            )
        findings.notes.append(f"{names} only in {lives.source}")
    return place


def _failures(
    evidence: Evidence, extra: Extra, optionals: Optionals, stock: Ints, rows: Mask
) -> None:
    columns, defaults = extra.columns, optionals.reading.defaults
    message = 'failures need the unit-hours in which they were seen: --columns hours="HEADER".'
    extra.findings.bad_rows("hours", ~columns.given("hours", defaults), message)
    evidence.failures = np.nan_to_num(columns.filled("failures", defaults))
    evidence.hours = np.nan_to_num(columns.filled("hours", defaults), nan=1e30)


def _totals(
    evidence: Evidence, extra: Extra, optionals: Optionals, stock: Ints, rows: Mask
) -> None:
    columns, findings, defaults = extra.columns, extra.findings, optionals.reading.defaults
    titles = [optionals.table.headers[header.place] for header in extra.found.get("used", ())]
    spans = np.array([usage_span(title, known=True) for title in titles], dtype=float)
    if len(np.unique(spans)) > 1:
        findings.problem(
            "used",
            f"{listed(map(repr, titles), len(titles))} each give usage. Choose one, as in"
            f' --columns used="{titles[0]}".',
        )
    in_header = spans[0] if titles else np.nan
    span = columns.filled("used_over", defaults, in_header)
    if in_header > 0:
        findings.notes.append(f"{titles[0]!r} is of {in_header / 730:.3g} months")
        differs = np.abs(span / in_header - 1) > _ALIKE
        findings.bad_rows("used_over", differs, f"differs from {titles[0]!r}. Keep one of them.")
    lacking = np.isnan(span) & ~columns.given("used_over", defaults)
    message = 'usage needs the time in which it was used, as in --defaults used_over="2 y".'
    findings.bad_rows("used", lacking, message)
    message = 'is less than a week. Give its unit, as in "24 mo" or --units used_over=mo.'
    if np.isnan(in_header) and not any(header.unit for header in extra.found.get("used_over", ())):
        findings.bad_rows("used_over", span < _WEEK, message)
    evidence.used = np.nan_to_num(columns.filled("used", defaults))
    evidence.span, evidence.batch = np.nan_to_num(span, nan=1e30), columns.filled("batch", defaults)
    for name, values in (("used_over", span), ("batch", evidence.batch)):
        each = pd.Series(np.where(rows, values, np.nan)).groupby(stock)
        differ = each.transform("max").to_numpy() > each.transform("min").to_numpy()
        findings.bad_rows(
            name, differ, "rows of one part add their usage, so they must agree here."
        )
