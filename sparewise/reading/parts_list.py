"""A parts table, read and checked as far as that can be done without a mission or an objective."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparewise.formats.wording import counted, listed
from sparewise.reading import doubts, headers, margins
from sparewise.reading.columns import Columns, describe, read_columns
from sparewise.reading.findings import MEASURES, Findings, Problem
from sparewise.reading.lives import LIFE_COLUMNS, read_lives
from sparewise.reading.stocks import read_stocks
from sparewise.reading.table import Table, load_table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError
from sparewise_model.fleet import Parts, Positions
from sparewise_model.lifetimes import EXPONENTIAL

MOST_UNITS = 1_000_000_000  # in any count: installed, on hand, a pack or a bound

_COUNTS = ("installed", "min_quantity", "max_quantity", "on_hand", "pack")
_LIVES = (*LIFE_COLUMNS, "life_limit")
_NO_LIFE = 'a column that gives the life, such as mtbf. Name it with --columns mtbf="HEADER"'


def _whole(least: int) -> tuple[Callable[[Floats], Mask], str]:
    return (
        lambda x: (x >= least) & (x <= MOST_UNITS) & (np.abs(x - np.round(x)) < 1e-9),
        f"must be a whole number from {least} to {MOST_UNITS:,}.",
    )


_SHARE = "must be a share from 0 to 1. For 95% write 0.95 or 95%, or say --units {}=percent."
_RULES: dict[str, tuple[Callable[[Floats], Mask], str]] = {
    **dict.fromkeys(_COUNTS, _whole(0)),
    **dict.fromkeys(
        (*MEASURES, "age"), (lambda x: (x >= 0) & (x <= 1e30), "must be from 0 to 1e30.")
    ),
    **dict.fromkeys(("duty", "min_utilization"), (lambda x: (x >= 0) & (x <= 1), _SHARE)),
    "pack": _whole(1),
    "min_support": (lambda x: (x >= 0) & (x < 1), _SHARE.replace("to 1", "to below 1")),
    "k_factor": (lambda x: (x >= 1e-9) & (x <= 1e9), "must be above 0 (from 1e-9 to 1e9)."),
    "life_limit": (lambda x: x > 1e-100, "must be above 0. Leave it blank where there is none."),
    "rate_cv": (lambda x: (x >= 0) & (x <= 10), "must be from 0 to 10. For 30% write 0.3."),
}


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
    passed: Sequence[str]  # the headers that were passed over
    absent: Collection[str]  # the measures that have neither a column nor a default
    unitless: Sequence[str]  # the life columns for which hours were assumed

    @property
    def how_read(self) -> str:
        notes = [counted(len(self.stock), "row"), *self.findings.notes]
        return f"{self.table.source}: {'; '.join(notes)}."

    def problems(self, needed: Mapping[str, str]) -> list[Problem]:
        """Those that matter, given the measures that are needed and what needs each."""
        problems = [problem for problem in self.findings.problems if problem.matters(needed)]
        others = f" The other headers are {listed(map(repr, self.passed), len(self.passed), 20)}."
        for column in (column for column in needed if column in self.absent):
            fix = f'Name it with --columns {column}="HEADER", or give every part the same with'
            message = f"{needed[column]} needs a {column} column. {fix} --defaults {column}=1."
            problems.insert(0, Problem(column, message + others if self.passed else message))
        return problems


def read_parts(source: Any, reading: Reading) -> PartsList:
    def judge(row: Sequence[str]) -> tuple[int, bool]:
        named = headers.columns_named(row, reading)
        return len(named), len(named) > 1 and not named.isdisjoint(_LIVES)

    table = _trimmed(load_table(source, reading, judge, _NO_LIFE), reading)
    findings, defaults = table.findings(), reading.defaults
    found, passed = headers.match(table.headers, reading, findings)
    columns = read_columns(table, found, reading, findings)
    findings.notes += describe(table, found, passed)
    _check(columns, defaults, findings)
    unitless = doubts.question(table, found, passed, reading, findings)

    before = len(findings.problems)
    positions = _positions(columns, defaults, findings)
    if {*found, *defaults}.isdisjoint(_LIVES):
        del findings.problems[before:]  # they would say this once for every row
        findings.problem(None, f"The table needs {_NO_LIFE}.")
    parts, stock = read_stocks(columns, defaults, findings)
    return PartsList(
        table=table,
        findings=findings,
        shown=columns.shown | {found[n][0].place: words for n, words in columns.words.items()},
        label_place=found["part"][0].place if "part" in found else None,
        parts=parts,
        positions=positions,
        stock=stock,
        names=columns.words.get("name"),
        groups=_groups(columns, defaults),
        passed=[table.headers[place] for place in passed],
        absent=[name for name in MEASURES if name not in found and name not in defaults],
        unitless=[name for name in unitless if name in LIFE_COLUMNS],
    )


def _trimmed(table: Table, reading: Reading) -> Table:
    table = margins.with_units_row(table)
    found, _ = headers.match(table.headers, reading, Findings(table.source, table.numbers))
    label = next((found[name][0].place for name in ("part", "name") if name in found), None)
    lives = [header.place for name in _LIVES for header in found.get(name, ())]
    table = margins.without_continuations(table, [h.place for hs in found.values() for h in hs])
    table = margins.without_totals(table, label, lives)
    if not len(table.numbers):
        raise InputError(f"{table.source} has a header but no parts.")
    return table


def _check(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> None:
    """Values outside a column's range become invalid."""
    for name, (holds, rule) in _RULES.items():
        if name in defaults and not holds(np.array(defaults[name])):
            raise InputError(f"defaults: {name} {rule.format(name)}")
        if name in columns.values:
            values = columns.values[name]
            with np.errstate(invalid="ignore"):
                bad = ~holds(values) & ~np.isnan(values)
            findings.bad_rows(name, bad, rule.format(name), columns.cells[name])
            columns.values[name] = np.where(
                bad, np.nan, values.round() if name in _COUNTS else values
            )
            columns.invalid[name] = columns.invalid[name] | bad


def _positions(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> Positions:
    def filled(name: str, blank: float) -> Floats:
        values = columns.number(name)
        return np.where(np.isnan(values), defaults.get(name, blank), values)

    limit, age, rate_cv = filled("life_limit", np.inf), filled("age", 0), filled("rate_cv", 0)
    scheduled = np.isfinite(limit) | columns.invalid.get("life_limit", False)
    kind, shape, scale = read_lives(columns, defaults, scheduled, findings)
    if "rate_cv" in defaults:  # a default serves only the rows that can have one
        rate_cv[np.isnan(columns.number("rate_cv")) & ((kind != EXPONENTIAL) | scheduled)] = 0
    rate_cv[np.isinf(scale)] = 0
    for undefined, other in (
        (kind != EXPONENTIAL, "a life that is not exponential"),
        (np.isfinite(limit), "life_limit"),
        (age > 0, "age"),
    ):
        message = f"the model does not define rate_cv together with {other}. Blank one of them."
        findings.bad_rows(
            "rate_cv", undefined & (rate_cv > 0), message, columns.cells.get("rate_cv")
        )
    if "installed" in columns.values and "installed" not in defaults:
        blank = np.isnan(columns.values["installed"]) & ~columns.invalid["installed"]
        if count := int(blank.sum()):
            findings.notes.append(f"installed taken as 1 in {counted(count, 'blank cell')}")
    installed = filled("installed", 1).astype(np.int64)
    return Positions(
        kind=kind,
        shape=shape,
        scale=scale / filled("k_factor", 1),
        installed=np.maximum(installed, 1),
        horizon=filled("duty", 1) * (installed > 0),
        age=age,
        life_limit=limit,
        rate_cv=rate_cv,
    )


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
