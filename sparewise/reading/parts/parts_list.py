"""A parts table, read and checked as far as that can be done without a mission or an objective."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Refusal, choices
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import MEASURES, Fault, Findings
from sparewise.reading.headers import doubts, lookalikes, recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.misplaced import refuse_if_misplaced
from sparewise.reading.parts import equipment
from sparewise.reading.parts.equipment import Membership
from sparewise.reading.parts.importance import Importance, read_importance
from sparewise.reading.parts.lives import LIFE_COLUMNS, LIFELESS
from sparewise.reading.parts.positions import read_positions
from sparewise.reading.parts.resupply import Resupply, read_resupply
from sparewise.reading.parts.stocks import read_stocks
from sparewise.reading.records.evidence import PERIODS, STATED, TOTAL, Evidence
from sparewise.reading.records.gathering import gather
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.records.usage.ships import Ledgers
from sparewise.reading.rows import repeats
from sparewise.reading.rows.sifting import LIVES, Sifted, sift
from sparewise.reading.table import rules
from sparewise.reading.table.columns import Columns, describe, read_columns
from sparewise.reading.table.loading import Table, load_table
from sparewise.reading.table.optional import Optionals
from sparewise.settings import vocabulary
from sparewise.settings.schema import Records, Requirements
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.fleet import Parts, Positions

_NO_LIFE = "a column that says how often each part fails, such as mtbf, or how many were used"
_NO_PART = "a column of part numbers"
_OF_LIVES = (*LIVES, "installed", "duty", "k_factor", "age", "rate_cv")  # usage allows for them all
_BY_SHEET = Choice("Plan a fleet, with a ship for each sheet", "fleet", "sheets")
_USAGE = Choice("Plan from a record of what was used", "usage", None, "FILE")


@dataclass(frozen=True, eq=False)
class PartsList:
    """Bad rows are still here, with harmless values. `findings` says which they are."""

    table: Table
    findings: Findings
    shown: Mapping[int, Texts]  # by place: the recognised columns, cleaned, in their own units
    label_place: int | None  # of the `part` column
    parts: Parts
    positions: Positions  # by row, for a mission of one hour
    stock: Ints  # by row
    names: Texts | None  # by row
    groups: Mapping[str, Ints]  # each group's rows
    read: Mapping[str, Sequence[Header]]  # the headers that hold each column
    passed: Sequence[str]  # the headers that were passed over
    absent: Collection[str]  # the measures that have neither a column nor a default
    unitless: Sequence[str]  # the life columns for which hours were assumed
    evidence: Evidence
    counted: Mask  # the rows whose `installed` is stated
    periods: Sequence[int]  # the places of the columns of usage by period
    lifeless: Mask  # the rows that state no life
    importance: Importance
    resupply: Resupply | None  # None on a voyage
    equipment: Membership | None

    @property
    def rescued(self) -> Mask:
        """The rows that have records and no life."""
        return self.lifeless & (self.evidence.source != STATED)

    @property
    def how_read(self) -> str:
        notes = [counted(len(self.stock), "row"), *self.findings.notes]
        return f"{self.table.source}: {'; '.join(notes)}."

    def faults(self, needed: Mapping[str, str]) -> list[Fault]:
        """Those that matter, given the measures that are needed and what needs each."""
        problems = [problem for problem in self.findings.faults if problem.matters(needed)]
        for column in (column for column in needed if column in self.absent):
            text = f"{needed[column]} needs a column with {vocabulary.in_words(column)}."
            offered = (choice for each in self.findings.warnings for choice in each.choices)
            offers = [choice for choice in offered if choice.setting == f"columns.{column}"]
            offers += [choices.column(column), choices.default(column)]
            problems.insert(
                0, Fault("no-column", column, text + _others(self.passed), choices=offers)
            )
        return problems


def read_parts(source: Any, reading: Requirements, ledgers: Ledgers | None = None) -> PartsList:
    """A ship of a fleet may be given its rows, and the `ledgers` that it shares.

    "Material" holds part numbers, unless the usage has none of them and goes by the names.
    """
    rows = source if isinstance(source, Sifted) else find_parts(source, reading)
    table = rows.table if isinstance(rows, Sifted) else rows
    reading = equipment.with_its_header(table, reading)
    try:
        return _parts_list(rows, reading, ledgers)
    except Refusal as refused:
        spelt = {title: recognition.further_spelling(title) for title in table.headers}
        numbers = [title for title, header in spelt.items() if header and header.column == "part"]
        if numbers and any(each.code == "few-parts-match" for each in refused.findings):
            with suppress(Refusal):
                ignore = (*reading.ignore, *numbers)
                return _parts_list(rows, reading.model_copy(update={"ignore": ignore}), ledgers)
        raise


def _parts_list(rows: Table | Sifted, reading: Requirements, ledgers: Ledgers | None) -> PartsList:
    rows = rows if isinstance(rows, Sifted) else sift(rows, reading)
    sifted, found, passed, columns, findings = _read(rows, reading)
    table, defaults = sifted.table, reading.defaults
    rules.check(columns, defaults, findings)
    of_lives, of_stocks, of_records = (findings.aside() for _ in range(3))
    stated = read_positions(columns, defaults, of_lives)
    parts, stock = read_stocks(columns, defaults, of_stocks)

    lifeless, optionals = _lifeless(of_lives), Optionals(table, reading, found)
    evidence = gather(optionals, reading, parts.label, stock, lifeless, of_records, ledgers)

    recorded = evidence.source != STATED
    if recorded.any() or not {*found, *defaults}.isdisjoint(LIVES):  # such rows need no life
        left = (f.among(~recorded) if f.code in LIFELESS else f for f in of_lives.faults)
        of_lives.faults = list(filter(None, left))
    else:  # said once, and not for every row
        of_lives.faults = [_no_lives(table, passed)]
    lacking = any(f.code in ("no-lives", "no-span") for f in (*of_lives.faults, *of_records.faults))
    if lacking and reading.usage is None and reading.lives is None:
        refuse_if_misplaced(table, "parts")

    installed = rules.filled(columns, "installed", defaults)
    membership = equipment.read_membership(
        optionals, reading, columns, parts.label, stock, stated.installed, of_records
    )
    importance = read_importance(optionals, reading, installed, of_records)
    resupply = read_resupply(optionals, reading, stock, of_records)
    optionals.mention_further(passed, ("cost", "on_hand"))
    parts = resupply.ordering(parts) if resupply else parts
    optionals.say_unasked(of_records)

    read = found | optionals.taken
    taken = {header.place for each in read.values() for header in each}.union(optionals.periods)
    passed = [place for place in passed if place not in taken]
    findings.notes += describe(table, read, passed)
    unexplained = [place for place in passed if place not in sifted.explained]
    by_use = lifeless.all() and np.isin(evidence.source, (PERIODS, TOTAL)).all()
    moot = _OF_LIVES if by_use and "standbys" not in reading.asks else ()
    unitless = doubts.question(table, read, unexplained, reading, findings, moot)
    for other in (of_lives, of_stocks, of_records):
        findings.adopt(other)
    doubted = {p.column for p in findings.faults if p.rows is None}  # its unit or its header
    for name in (name for name in MEASURES if name in doubted and name in found):
        parts = replace(parts, **{name: np.full(len(parts), np.nan)})
    return PartsList(
        table=table,
        findings=findings,
        shown=columns.shown
        | {found[n][0].place: w for n, w in columns.words.items() if n in found},
        label_place=found["part"][0].place if "part" in found else None,
        parts=parts,
        positions=stated if membership is None else membership.aboard(stated),
        stock=stock,
        names=columns.words.get("name"),
        groups=_groups(columns, defaults),
        read=read,
        passed=[table.headers[place] for place in passed],
        absent=[name for name in MEASURES if name not in found and name not in defaults],
        unitless=[name for name in unitless if name in LIFE_COLUMNS],
        evidence=evidence,
        counted=columns.given("installed", defaults),
        importance=importance,
        resupply=resupply,
        equipment=membership,
        periods=optionals.periods,
        lifeless=lifeless,
    )


def find_parts(source: Any, reading: Records) -> Table:
    """A table with lives wins over one with records alone."""

    def with_lives(row: Sequence[str]) -> tuple[int, bool]:
        named = recognition.columns_named(row, reading)
        return len(named), len(named) > 1 and not named.isdisjoint(LIVES)

    def with_records(row: Sequence[str]) -> tuple[int, bool]:
        named = recognition.columns_named(row, reading)
        own = {
            h.column for cell in row if (h := recognition.recognise(cell, optional=True))
        } | named
        recorded = bool(own & {"used", "failures"} or period_places(row))
        return len(named) + recorded, bool(named & {"part", "name"}) and recorded

    elsewhere = reading.usage is not None or reading.lives is not None
    plain = elsewhere or not set(reading.defaults).isdisjoint(LIVES)
    return load_table(
        source,
        reading,
        with_lives,
        _NO_PART if elsewhere else _NO_LIFE,
        fallback=None if plain else with_records,
        choices=[choices.column("part" if elsewhere else "mtbf")],
        every_sheet=[] if getattr(reading, "name", "") else [_BY_SHEET],
    )


def _lifeless(of_lives: Findings) -> Mask:
    lifeless = np.zeros(len(of_lives.numbers), dtype=bool)
    for problem in of_lives.faults:
        if problem.code in LIFELESS:
            lifeless[problem.rows] = True
    return lifeless


def _no_lives(table: Table, passed: Sequence[int]) -> Fault:
    text = f"The table needs {_NO_LIFE}.{_others([table.headers[place] for place in passed])}"
    rates = [choices.column("rate", title) for title in lookalikes.rates(table, passed)]
    offers = [*rates, choices.column("mtbf"), _USAGE, choices.column("used")]
    return Fault("no-lives", None, text, choices=offers)


def _others(passed: Sequence[str]) -> str:
    return f" The other headers are {listed(map(repr, passed), len(passed), 20)}." if passed else ""


def _read(
    sifted: Sifted, reading: Requirements
) -> tuple[Sifted, dict[str, list[Header]], list[int], Columns, Findings]:
    """The rows that count, the headers found and passed over, and the columns."""
    table = sifted.table
    findings = table.findings()
    findings.warnings += sifted.warnings
    found, passed = recognition.match(table.headers, reading, findings)
    passed = sorted(passed + lookalikes.drop_shares(table, found, reading))
    columns = read_columns(table, found, reading, findings)
    found |= equipment.add_column(table, reading, columns, findings)
    if sifted.sections is not None:
        own = columns.words.get("group", sifted.sections)
        columns.words["group"] = np.where(own == "", sifted.sections, own)
    if sifted.parents is not None:
        counts = rules.filled(columns, "installed", reading.defaults)
        with np.errstate(over="ignore", invalid="ignore"):  # the rules refuse what is too large
            columns.values["installed"] = sifted.parents * counts
        columns.invalid.setdefault("installed", np.zeros(columns.rows, dtype=bool))
    shares, again = repeats.counted_again(table, columns, passed, reading.repeats, findings)
    sifted = replace(sifted, explained=(*sifted.explained, shares))
    if again.any():
        once = reading.model_copy(update={"repeats": "add"})
        return _read(sifted.without(again, "further failure modes"), once)
    return sifted, found, passed, columns, findings


def _groups(columns: Columns, defaults: Mapping[str, Any]) -> dict[str, Ints]:
    """Names that differ only in case or spacing are one group."""
    if "group" not in columns.words and "group" not in defaults:
        return {}
    names = columns.words.get("group", np.full(columns.rows, "", dtype=object))
    place, unlike = pd.factorize(np.where(names == "", defaults.get("group", ""), names))
    spelt: dict[str, str] = {}
    same, groups = pd.factorize(
        np.array([spelt.setdefault(vocabulary.loosely(n), n) for n in unlike], object)
    )
    members = pd.Series(np.arange(columns.rows)).groupby(same[place]).indices
    return {name: members[at] for at, name in enumerate(groups) if name}
