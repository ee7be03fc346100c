"""Which rows rest on which records.

A row with no life takes any records that it has. One with a life takes them as `trust` says. Of
several kinds the most detailed wins: lives of units, usage by period, failures, a total.
"""

import os
from dataclasses import replace

import numpy as np
import pandas as pd

from sparewise.findings import choices, findings_of, refusal
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.misplaced import explained
from sparewise.reading.records import renumbering
from sparewise.reading.records.evidence import (
    FAILURES,
    LIVES,
    PERIODS,
    STATED,
    TOTAL,
    Evidence,
    read_failures,
    read_totals,
)
from sparewise.reading.records.life_records import LifeRecords, read_lives_file
from sparewise.reading.records.renumbering import Numbers
from sparewise.reading.records.usage import files, matching, periods, wide
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.ships import Ledgers
from sparewise.reading.table.optional import Optionals
from sparewise.settings.schema import Reading, Records, ShipSettings
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.errors import InputError


def gather(
    optionals: Optionals,
    settings: Records,
    labels: Texts,
    stock: Ints,
    lifeless: Mask,
    findings: Findings,
    ledgers: Ledgers | None = None,
) -> Evidence:
    """`labels` are by part, and `stock` and `lifeless` by row."""
    evidence = Evidence(np.full(len(stock), STATED, dtype=np.int8))
    willing = lifeless | (settings.trusted != "stated")
    unused: list[int] = []
    numbers = renumbering.read_numbers(optionals, labels, stock, findings)
    evidence.known = numbers.known

    def rest(rows: Mask, source: int) -> Mask:
        taken = rows & willing & (evidence.source == STATED)
        evidence.source[taken] = source
        return taken

    if settings.lives is not None:
        with explained(settings.lives, "lives", _on_sheet(settings, settings.lives_sheet)):
            evidence.lives = read_lives_file(
                settings.lives, settings, settings.lives_sheet, numbers
            )
        evidence.lives_of = _matched(evidence.lives, labels, optionals, findings, bool(ledgers))
        rest((evidence.lives_of >= 0)[stock], LIVES)

    places = _own_periods(optionals, settings)
    if places or settings.usage is None:
        named, covered = _by_period(
            evidence, optionals, settings, places, labels[stock], stock, willing, findings
        )
    else:
        with explained(settings.usage, "usage", _on_sheet(settings, settings.usage_sheet)):
            drawn = _drawn(evidence, settings, ledgers, findings)
        covered = np.full(len(stock), drawn is not None)
        named = (
            _from_usage(evidence, drawn, numbers, labels, optionals, findings)[stock]
            if drawn
            else covered
        )
    _mention_earlier_numbers(evidence, optionals, places, findings)
    rest(named, PERIODS)

    counted = optionals.read(("failures", "hours"), findings)
    totals = optionals.read(("used", "used_over", "batch"), findings)
    for extra, column, source in ((counted, "failures", FAILURES), (totals, "used", TOTAL)):
        given = extra.columns.given(column, settings.defaults)
        if (rows := rest(given, source)).any():
            if source == FAILURES:
                read_failures(evidence, extra, optionals)
            else:
                read_totals(evidence, extra, optionals, stock, rows)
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
        optionals.offer(unused, findings)
    return evidence


def _on_sheet(settings: Records, sheet: str | None) -> Reading:
    return Reading(sheet=sheet, encoding=settings.encoding)


def _drawn(
    evidence: Evidence, settings: Records, ledgers: Ledgers | None, findings: Findings
) -> Drawn | None:
    if ledgers and isinstance(settings, ShipSettings):
        evidence.whole, own = ledgers.own(settings, evidence.known, findings)
        return own
    if header := settings.usage_columns.get("ship"):
        text = f"usage_columns gives {header!r} as the ship, and there is no fleet."
        raise refusal(
            "ships-without-fleet", text, choices=[choices.fleet_by(header, "usage_columns")]
        )
    return files.read_usage(settings, evidence.known)


def _from_usage(
    evidence: Evidence,
    drawn: Drawn,
    numbers: Numbers,
    labels: Texts,
    optionals: Optionals,
    findings: Findings,
) -> Mask:
    """Gives the parts that it names."""
    shared = drawn is evidence.whole  # then only the fleet can tell what no list has
    evidence.drawn = drawn = replace(drawn, labels=numbers.renamed(drawn.labels, findings))
    strangers = drawn.labels[part_numbers.match(drawn.labels, labels) < 0]
    evidence.offers = list(renumbering.offers(optionals, strangers))
    evidence.counts, named = matching.for_parts(drawn, labels, findings, evidence.offers)
    said = any(each.code == "few-parts-match" for each in findings.warnings)
    if len(strangers) and not said and not shared:
        findings.warnings += matching.unlisted(drawn, labels, findings.source, evidence.offers)
    return named


def _mention_earlier_numbers(
    evidence: Evidence, optionals: Optionals, places: list[int], findings: Findings
) -> None:
    """Where there are records beside the list, and no warning offers the column already."""
    beside = evidence.lives is not None or (evidence.drawn is not None and not places)
    offered = {choice.setting for each in findings.warnings for choice in each.choices}
    if not beside or "replaces" in optionals.taken or "columns.replaces" in offered:
        return
    if (place := optionals.place_of("replaces")) is not None:
        optionals.mention("replaces", choices.column("replaces", optionals.table.headers[place]))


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
    ignored = {place for header in others for place in recognition.places(titles, header)}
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
    """The rows whose part the usage names, and all those that it covers. `labels` are by row."""
    table, nothing = optionals.table, np.zeros(len(stock), dtype=bool)
    if not places:
        return nothing, nothing
    # Among rows with lives, one whose periods are all blank may just as well have no records.
    asked = settings.usage is not None or willing.all()
    filled = np.any([table.filled(place) for place in places], axis=0)
    named = np.bincount(stock, filled)[stock] > 0
    if not asked and not (named & willing).any():
        return nothing, nothing
    try:
        evidence.drawn = wide.from_table(table, labels, settings)
    except InputError as error:
        if asked:
            raise
        text = "it has no life, and its usage is refused."
        findings.bad_rows("usage-refused", None, named & willing, text)
        findings.warnings += [replace(each, severity="warning") for each in findings_of(error)]
        return nothing, nothing
    evidence.counts = evidence.drawn.counts
    return named, named | asked


def _matched(
    lives: LifeRecords, labels: Texts, optionals: Optionals, findings: Findings, in_fleet: bool
) -> Ints:
    place = pd.Index(lives.labels).get_indexer(pd.Index(labels))
    strangers = lives.labels[~np.isin(np.arange(len(lives.labels)), place)]
    names = listed(map(repr, strangers), len(strangers))
    offers = list(renumbering.offers(optionals, strangers))
    if len(strangers) == len(lives.labels):
        ours = listed(map(repr, labels), len(labels), 5)
        text = (
            f"No part of {lives.source} is in {findings.source}. The one has {names}, and the other"
            f" {ours}. Part numbers must be the same text in both."
        )
        if not in_fleet:  # there they may all be of other ships
            raise refusal("no-lives-match", text, choices=offers)
        findings.warn("no-lives-match", text, choices=offers)
    elif offers:
        text = f"{lives.source} has lives of {names}, which were not counted."
        findings.warn("lives-not-listed", text, choices=offers)
    elif len(strangers):
        findings.notes.append(f"{names} only in {lives.source}")
    return place
