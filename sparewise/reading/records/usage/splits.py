"""Columns that split the lines that count, in a way that is not understood."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.findings.choices import Choice, fleet_by
from sparewise.formats.wording import SHOWN, listed, percent
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, routes, selection
from sparewise.reading.records.usage.meanings import OTHER
from sparewise.reading.records.usage.values import MOST_KINDS, Values, sample, shown
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Ints

_FEW = 12  # values, of a column that nothing else is known of
_RECURRING = 3  # lines for each of them, on average
_MOST_UNKNOWN = 3  # such columns are asked about at a time
_STEM = re.compile(r"(?<=\D)\d.*", re.DOTALL)
_CODE = re.compile(r"[01]|\d{3,4}")  # any other number is an amount or a count
_PERSON = re.compile(r"\S+@\S+|[A-Z]\. ?[A-Z][a-z]+|[A-Z][a-z]+,? [A-Z]\.|[a-z]+\.[a-z]+")


@dataclass(frozen=True, eq=False)
class Counted:
    """The lines that count for the parts of the list."""

    table: Table
    rows: Ints
    part: Ints
    quantities: Floats
    days: Ints | None = None
    typed: bool = True  # does anything tell issues from receipts?

    def values(self, place: int) -> Values:
        return Values.of(self.table, place).among(self.rows)


def question(lines: Counted, roles: Mapping[int, str | None], findings: Findings) -> None:
    """`roles` are those of the places that are still open. Those that split alike are one doubt."""
    asked: list[Values] = []

    def is_new(values: Values) -> bool:
        new = len(values.names) < 2 or not any(values.follows(old.codes) for old in asked)
        asked.extend([values] if new else [])
        return new

    if sites := _sites(lines, roles):
        asked.append(sites)
        count = len(sites.names)
        factor = Choice(
            f"Plan for the average of the {count:,}", "usage_factor", f"{1 / count:.6g}"
        )
        of_ships = meanings.topic(sites.header) == "ship"
        fleet = [fleet_by(sites.header, "usage_columns")] if of_ships else []
        findings.warn(
            "several-sites",
            f"the use of {count:,} ships or stores was added up, as if it were one's."
            f" {_has(sites, lines)}",
            choices=[*_each(sites, lines), factor, *fleet, selection.every(sites.header)],
        )
    doubted = [*_not_demand(lines, roles), *_unknown(lines, roles)[:_MOST_UNKNOWN]]
    for values, likely in ((values, likely) for values, likely in doubted if is_new(values)):
        first = [selection.only(values.header, likely)] if 0 < len(likely) <= 2 * SHOWN else []
        first = first if len(likely) < len(values.names) else []
        findings.warn(
            "lines-in-doubt",
            f"some lines may not be this ship's demand, and were counted. {_has(values, lines)}",
            choices=[*first, *_each(values, lines), selection.every(values.header)],
        )


def _has(values: Values, lines: Counted) -> str:
    shares = values.shares(lines.quantities)
    each = (f"{shown(name)} ({percent(share)})" for name, share in shares.items())
    return f"By share of the quantity, {values.header!r} has {listed(each, len(shares))}."


def _each(values: Values, lines: Counted) -> list[Choice]:
    names = list(values.shares(lines.quantities))[:SHOWN]
    return [selection.only(values.header, [name]) for name in names if len(names) > 1]


def _sites(lines: Counted, roles: Mapping[int, str | None]) -> Values | None:
    """The first column of several ships; or else of stores, if a part is drawn from several."""
    for wanted in ("ship", "store", "source"):
        for place in (place for place, role in roles.items() if role == wanted):
            values = lines.values(place)
            if wanted == "source":
                if any(meanings.place(name) != "store" for name in values.names):
                    continue
                values = values.renamed(routes.site)
            if len(values.names) > 1 and (wanted == "ship" or not values.follows(lines.part)):
                return values
    return None


def _is_bad(name: str) -> bool:
    return not meanings.is_value(name, "either") and meanings.direction(name) == OTHER


def _is_good(name: str) -> bool:
    sound = meanings.is_value(name, "done") or meanings.is_value(name, "either")
    return sound or bool(meanings.direction(name))


def _not_demand(
    lines: Counted, roles: Mapping[int, str | None]
) -> Iterator[tuple[Values, Sequence[str]]]:
    """Columns whose header or words say that they matter; with the values that likely count."""
    for place, role in roles.items():
        if role in ("kind", "status", "void", "destination"):
            values = lines.values(place)
            good = list(filter(_is_good, values.names))
            if role == "destination":
                good = [n for n in values.names if meanings.place(n) in ("use", "customer")]
                doubtful = not lines.typed and len(good) < len(values.names)
                alone = meanings.place(values.names[0]) is not None
            else:
                doubtful = len(good) < len(values.names)
                alone = role == "void" or _is_bad(values.names[0])
                alone |= role == "kind" and not lines.typed and bool(values.names[0])
                doubtful &= len(values.names) == 1 or not _is_of_parts(values, lines, role)
            if doubtful and (len(values.names) > 1 or alone):
                yield values, good
        elif role == "supplier" and not lines.typed:
            values = lines.values(place)
            if not values.renamed(lambda name: name and "given").follows(lines.part):
                yield values, [""]
        elif role == "document" and not lines.typed:
            stems = {_STEM.sub("", name) for name in sample(lines.table, place)}
            if len(stems) <= _FEW and any(map(meanings.has_prefix, stems)):
                values = lines.values(place).renamed(lambda name: _STEM.sub("*", name))
                if any(map(meanings.has_prefix, values.names)):
                    yield values, [n for n in values.names if not meanings.has_prefix(n)]
        elif role in ("harmless", None) and _has_bad_words(lines, place, role):
            values = lines.values(place)
            bad = list(filter(_is_bad, values.names))
            if bad and (len(bad) == len(values.names) or not values.follows(lines.part)):
                yield values, [name for name in values.names if name not in bad]


def _is_of_parts(values: Values, lines: Counted, role: str | None) -> bool:
    """A kind or status that each part keeps over many lines is the part's own."""
    many = len(lines.part) >= _RECURRING * len(np.unique(lines.part))
    return many and values.follows(lines.part) and not any(map(_is_bad, values.names))


def _has_bad_words(lines: Counted, place: int, role: str | None) -> bool:
    """A cost centre may be numbered 101, and a part named "Transfer pump"."""
    names = sample(lines.table, place)
    if len(names) > MOST_KINDS:
        return False
    if any(meanings.is_value(name, "void") for name in names):
        return True
    if lines.typed or (role == "harmless" and any(name[0].isdecimal() for name in names)):
        return False
    bad, good = sum(map(_is_bad, names)), sum(map(_is_good, names))
    return bad > 0 and bad + good > len(names) / 2 and (role is None or good > 0)


def _unknown(lines: Counted, roles: Mapping[int, str | None]) -> list[tuple[Values, Sequence[str]]]:
    """Columns of a few values that recur, and that neither the part nor the day decides."""
    found: list[tuple[Values, Sequence[str]]] = []
    for place, role in roles.items():
        if role is not None and (role != "source" or lines.typed):
            continue
        names = sample(lines.table, place)
        if not 0 < len(names) <= _FEW or any(map(_PERSON.fullmatch, names)):
            continue
        if not all(_CODE.fullmatch(name) or any(map(str.isalpha, name)) for name in names):
            continue
        values = lines.values(place)
        if not 1 < len(values.names) <= len(values.codes) / _RECURRING:
            continue
        if lines.typed and ("" in values.names or set(names) <= {"0", "1"}):
            continue  # beside types only a site can matter, and every line has one
        if not all(map(_is_good, values.names)) and not _is_derived(values, lines):
            found.append((values, list(filter(_is_good, values.names))))
    return found


def _is_derived(values: Values, lines: Counted) -> bool:
    """From the part; or from the part and quantity, as an amount is; or from the month."""
    if values.follows(lines.part):
        return True
    if all(len(name) > 1 and name.isdecimal() for name in values.names):
        amount, distinct = pd.factorize(lines.quantities)
        if values.follows(pd.factorize(lines.part * len(distinct) + amount)[0]):
            return True
    if lines.days is None:
        return False
    spans = pd.Series(lines.days).groupby(values.codes).agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].to_numpy()[1:] > spans["max"].to_numpy()[:-1]).all())
