"""Each part's quantity and order quantity, as two rows, from the lines of a stock.

One that is not given is NaN.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts, texts
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.rows.sifting import without_totals
from sparewise.reading.stock import levels
from sparewise.reading.stock.sources import KIND
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet

DEPOT_DROPPED = Finding(
    "depot-dropped", "The plan's depot stock is not counted: this scenario has no depot."
)
_SKIP = Choice("Pass over parts that the list no longer has", "on_bad_row", "skip")
_UNKNOWN, _SKIPPED = -1, -2  # in the place of a part's index


def from_columns(
    table: Table,
    place: Mapping[str, int],
    kept: Mask,
    stock: Ints,
    decimal: str | None,
    prefix: str = "",
) -> tuple[Floats, list[Finding]]:
    """Of a parts table; and warnings. `stock` is the part of each row that is `kept`."""
    findings, part = Findings(table.source, table.numbers), np.full(len(kept), _SKIPPED)
    part[kept] = stock
    values = _values(table, place, decimal, findings, prefix)
    findings.faults = [f for f in findings.faults if f.rows is None or kept[f.rows].any()]
    return _by_part(values, part, int(stock.max()) + 1, findings), findings.warnings


def from_list(
    table: Table,
    fleet: Fleet,
    skipped: Sequence[Mapping[str, Any]],
    decimal: str | None,
    lenient: bool,
) -> tuple[Floats, list[Finding]]:
    """The ships' quantities and then the depot's; and warnings."""
    of_headers = Findings(table.source, table.numbers)
    place = {name: header.place for name, header in KIND.headers(table, of_headers).items()}
    place = levels.places(table, place, resupplied=fleet.supply is not None)
    if fleet.supply is None:
        place = {name: at for name, at in place.items() if name in ("ship", "part", "quantity")}
    by_ship = fleet.ships[0].name is not None and ("ship" in place or len(fleet.ships) > 1)
    if not place.keys() >= {"part", "quantity", *(["ship"] if by_ship else [])}:
        needed = "ship, part and quantity" if by_ship else "part and quantity"
        raise InputError(f"The stock in {table.source} needs the columns {needed}.")
    refuse_if_bad(of_headers)
    if len(table.numbers):
        known = pd.unique(fleet.parts.label)
        table = without_totals(table, [place["part"]], [place["quantity"]], decimal, known)
    findings, labels = table.findings(), texts(table.columns[place["part"]])
    values = _values(table, place, decimal, findings)

    column = table.columns[place["ship"]] if "ship" in place else np.full(len(labels), "", object)
    whose, names = distinct_texts(column)
    ships = part_numbers.match(names, np.array([s.name or "" for s in fleet.ships], dtype=object))
    ashore = np.array([vocabulary.key(name) == "depot" for name in names], dtype=bool)
    of_depot = (ashore if fleet.depot else ashore & (ships < 0))[whose]
    ship = np.where(of_depot, _UNKNOWN, ships[whose] if by_ship else 0)
    part = _matched(ship, labels, fleet, skipped, findings)
    part[of_depot] = _SKIPPED
    if fleet.depot is not None:
        held = part_numbers.match(labels, fleet.depot.parts.label)
        held[(part < 0) & ~of_depot & ~np.isin(labels, fleet.depot.parts.label)] = _UNKNOWN
        part[of_depot & (held < 0)] = _UNKNOWN
    elif of_depot.any():
        findings.warnings.append(DEPOT_DROPPED)
    _question_strangers(part == _UNKNOWN, labels, lenient, findings)
    quantity = _by_part(values, part, len(fleet.parts), findings)
    if fleet.depot is not None:
        values = np.where(of_depot, values, _values(table, place, decimal, findings, "depot_"))
        quantity = np.hstack([quantity, _by_part(values, held, len(fleet.depot.parts), findings)])
    return quantity, findings.warnings


def _values(
    table: Table,
    place: Mapping[str, int],
    decimal: str | None,
    findings: Findings,
    prefix: str = "",
) -> Floats:
    """By line."""
    if (at := place.get(f"{prefix}quantity")) is None:
        return np.full((2, len(table.numbers)), np.nan)
    quantity = levels.whole_numbers(table, at, decimal, findings)
    orders = levels.order_quantities(table, place, quantity, decimal, findings, prefix)
    findings.headers["quantity"] = table.headers[at]
    return np.array([quantity, orders])


def _matched(
    ship: Ints,
    labels: Texts,
    fleet: Fleet,
    skipped: Sequence[Mapping[str, Any]],
    findings: Findings,
) -> Ints:
    """The part that each line names."""
    part = np.full(len(labels), _UNKNOWN)
    for at, each in enumerate(fleet.ships):
        own = np.arange(len(fleet.parts))[each.parts]
        left_out = (row["part"] for row in skipped if row.get("ship", each.name) == each.name)
        known = pd.unique(np.array([*fleet.parts.label[own], *left_out], dtype=object))
        parts = np.concatenate([own, np.full(len(known) - len(own), _SKIPPED), [_UNKNOWN]])
        part[ship == at] = parts[part_numbers.match_aloud(labels[ship == at], known, findings)]
    return part


def _question_strangers(unknown: Mask, labels: Texts, lenient: bool, findings: Findings) -> None:
    if not lenient or unknown.all():  # then it is some other list
        text = "not in the parts table. Check its spelling, or remove the row."
        skip = [] if unknown.all() else [_SKIP]
        findings.bad_rows("stock-unlisted", "part", unknown, text, labels, choices=skip)
    elif len(names := pd.unique(labels[unknown])):
        text = (
            f"stock has {listed(names, len(names))}, which the parts table has not. Such stock"
            " is not counted, nor offered for landing."
        )
        findings.warnings.append(Finding("stock-has-more", text))


def extremes(values: Floats, part: Ints, count: int) -> tuple[Floats, Floats]:
    """Each part's least and greatest value; NaN if it has none."""
    least, most = np.full((2, count), np.nan)
    np.fmin.at(least, part, values)
    np.fmax.at(most, part, values)
    return least, most


def _by_part(values: Floats, part: Ints, count: int, findings: Findings) -> Floats:
    least, most = np.stack([extremes(row[part >= 0], part[part >= 0], count) for row in values], 1)
    differ = (part >= 0) & (most > least).any(axis=0)[part.clip(0)]
    text = "a part has one stock, so its rows must agree or be blank."
    findings.bad_rows("stock-differs", "quantity", differ, text, values[0])
    refuse_if_bad(findings)
    return most
