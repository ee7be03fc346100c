"""An allowance that the user already has: a column of the parts table, or a list of its own."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.formats.cells import texts
from sparewise.formats.plain import unguarded
from sparewise.formats.wording import counted, listed
from sparewise.preparing.assembly import Assembly
from sparewise.preparing.manifest import Manifest
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.rows import margins
from sparewise.reading.stock.sources import QUANTITIES, as_table
from sparewise.reading.table.columns import read_columns
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.columns import MOST_UNITS
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Floats, Ints, Texts
from sparewise_model.errors import InputError

_ASHORE = ("depotquantity", "depot", "ashore")  # the first that a table has
_SKIPPED, _UNKNOWN = -1, -2  # in the place of a part's index


def read_stock(
    stock: Any, assembly: Assembly, decimal: Any, lenient: bool = False
) -> tuple[Ints, list[Finding]]:
    """Each part's quantity, then the depot's; and warnings. One that is not given is `on_hand`.

    If `lenient`, parts that are not in the parts table are passed over, and not refused.
    """
    manifests, unknown = assembly.manifests, list[str]()
    if isinstance(stock, str) and all(_place(m.source.table, stock) is not None for m in manifests):
        aboard = [_from_column(m, _place(m.source.table, stock) or 0, decimal) for m in manifests]
        quantity = np.concatenate([*aboard, _ashore_from_columns(assembly, decimal)])
    elif isinstance(stock, str) and not Path(stock).suffix and not os.path.exists(stock):
        known = manifests[0].source.table.headers
        raise InputError(
            f"stock: {stock!r} is neither a file nor a header of every parts table."
            f"{vocabulary.nearest(stock, known)} The headers are {listed(known, len(known), 30)}."
        )
    else:
        quantity, unknown = _from_list(as_table(stock, assembly.fleet), assembly, decimal, lenient)
    fleet, depot = assembly.fleet, assembly.fleet.depot
    quantity, ashore = np.split(quantity, [len(fleet.parts)])
    missing = np.flatnonzero(np.isnan(quantity))
    names = listed(map(fleet.describe_part, missing), len(missing))
    warning = f"stock gives no quantity for {names}. Each counts as its on_hand, or 0."
    quantity[missing] = fleet.parts.on_hand[missing]
    warnings = [Finding("stock-lacks", warning)] if len(missing) else []
    if unknown:
        text = (
            f"stock has {listed(unknown, len(unknown))}, which the parts table has not. Such stock"
            " is not counted, nor offered for landing."
        )
        warnings.append(Finding("stock-has-more", text))
    if depot is not None:
        if len(labels := depot.parts.label[np.isnan(ashore)]):
            text = (
                f"stock gives no depot_quantity for {listed(labels, len(labels))}. Each counts as"
                " its depot_on_hand, or 0."
            )
            warnings.append(Finding("stock-lacks", text))
        ashore = np.where(np.isnan(ashore), depot.parts.on_hand, ashore)
    return np.concatenate([quantity, ashore]).astype(np.int64), warnings


def _place(table: Table, header: str) -> int | None:
    places = recognition.places(table.headers, header)
    named = [
        at
        for at, h in enumerate(table.headers)
        if (r := recognition.recognise(h)) and r.column == header
    ]
    return next(iter(places or named), None)


def _quantities(table: Table, place: int, decimal: Any, findings: Findings) -> Floats:
    found = {"quantity": [recognition.Header("quantity", place=place)]}
    values = read_columns(table, found, Reading(decimal=decimal), findings).values["quantity"]
    bad = (values < 0) | (values > MOST_UNITS) | (values % 1 > 0)
    findings.bad_rows("", "quantity", bad, "must be a whole number from 0.", table.columns[place])
    return values


def _refuse(findings: Findings) -> None:
    if findings.faults:
        lines = [
            f"- {findings.finding(problem, named=False).message}" for problem in findings.faults
        ]
        head = f"The stock in {findings.source} has {counted(len(lines), 'problem')}:"
        raise InputError("\n".join([head, *lines]))


def _extremes(values: Floats, part: Ints, count: int) -> tuple[Floats, Floats]:
    """Each part's least and greatest value; NaN if it has none."""
    least, most = np.full((2, count), np.nan)
    np.fmin.at(least, part, values)
    np.fmax.at(most, part, values)
    return least, most


def _by_part(values: Floats, part: Ints, count: int, rows: Ints, findings: Findings) -> Floats:
    least, most = _extremes(values[rows], part, count)
    differ = np.zeros(len(values), dtype=bool)
    differ[rows] = (most > least)[part]
    message = "a part has one stock, so its rows must agree or be blank."
    findings.bad_rows("", "quantity", differ, message, values)
    _refuse(findings)
    return most


def _from_column(manifest: Manifest, place: int, decimal: Any) -> Floats:
    table = manifest.source.table
    findings = Findings(table.source, table.numbers)
    values = _quantities(table, place, decimal, findings)
    findings.faults = [p for p in findings.faults if p.rows is None or manifest.kept[p.rows].any()]
    return _by_part(values, manifest.stock, len(manifest.parts), manifest.rows, findings)


def _place_ashore(table: Table) -> int | None:
    keys = list(map(vocabulary.key, table.headers))
    return next((keys.index(key) for key in _ASHORE if key in keys), None)


def _ashore_from_columns(assembly: Assembly, decimal: Any) -> Floats:
    """The depot's stock, from each parts table that has a column for it."""
    if (depot := assembly.fleet.depot) is None:
        return np.zeros(0)
    stated = [
        np.full(len(manifest.parts), np.nan)
        if (place := _place_ashore(manifest.source.table)) is None
        else _from_column(manifest, place, decimal)
        for manifest in assembly.manifests
    ]
    least, most = _extremes(np.concatenate(stated), depot.of, len(depot.parts))
    if len(differ := depot.parts.label[most > least]):
        raise InputError(
            f"The ships' lists differ in depot_quantity for {listed(differ, len(differ))}. The"
            " depot has one stock of a part, so they must agree or be blank."
        )
    return most


def _from_list(
    table: Table, assembly: Assembly, decimal: Any, lenient: bool
) -> tuple[Floats, list[str]]:
    fleet, keys = assembly.fleet, [vocabulary.key(header) for header in table.headers]
    counts = next((keys.index(key) for key in QUANTITIES if key in keys), None)
    label = _place(table, "part")
    label = _place(table, "name") if label is None else label
    by_ship = fleet.ships[0].name is not None and ("ship" in keys or len(fleet.ships) > 1)
    if label is None or counts is None or (by_ship and "ship" not in keys):
        needed = "ship, part and quantity" if by_ship else "part and quantity"
        raise InputError(f"The stock in {table.source} needs the columns {needed}.")
    if "total" not in map(vocabulary.key, fleet.parts.label[-margins.LAST_ROWS :]):
        table = margins.without_totals(table, label, [counts])
    findings = table.findings()
    values, labels = _quantities(table, counts, decimal, findings), texts(table.columns[label])
    ships = texts(table.columns[keys.index("ship")]) if by_ship else np.full(len(labels), "")

    part = _matched(ships, labels, assembly, by_ship)
    held, of_depot = np.full(len(part), _SKIPPED), np.zeros(len(part), dtype=bool)
    if fleet.depot is not None:
        known = pd.Index(fleet.depot.parts.label)
        held = np.maximum(
            *(known.get_indexer(list(each)) for each in (labels, map(unguarded, labels)))
        )
        if "ship" in keys:
            of_depot = np.array(
                [vocabulary.key(s) == "depot" for s in texts(table.columns[keys.index("ship")])]
            )
        part[of_depot] = np.where(held[of_depot] >= 0, _SKIPPED, _UNKNOWN)
    message = (
        "not in the parts table. Check its spelling and any leading zeros, or remove the row."
        " To pass over parts that you have dropped, say --on-bad-row skip."
    )
    if not lenient or (part == _UNKNOWN).all():  # then it is some other list
        findings.bad_rows("", "part", part == _UNKNOWN, message, labels)
    unknown = list(dict.fromkeys(labels[part == _UNKNOWN]))
    rows = np.flatnonzero(part >= 0)
    aboard = _by_part(values, part[rows], len(fleet.parts), rows, findings)
    if fleet.depot is None:
        return aboard, unknown
    if (place := _place_ashore(table)) is not None:
        values = np.where(of_depot, values, _quantities(table, place, decimal, findings))
    else:
        values = np.where(of_depot, values, np.nan)
    rows = np.flatnonzero(held >= 0)
    ashore = _by_part(values, held[rows], len(fleet.depot.parts), rows, findings)
    return np.concatenate([aboard, ashore]), unknown


def _matched(ships: Texts, labels: Texts, assembly: Assembly, by_ship: bool) -> Ints:
    """The part that each line names."""
    fleet = assembly.fleet
    names = np.array([ship.name if by_ship else "" for ship in fleet.ships], dtype=object)
    index = {
        pair: at
        for at, pair in enumerate(zip(names[fleet.ship_of], fleet.parts.label, strict=True))
    }
    for row in assembly.skipped:
        index.setdefault((row.get("ship", "") if by_ship else "", row["part"]), _SKIPPED)
    pairs = zip(ships, labels, strict=True)
    return np.array(
        [index.get(p, index.get((unguarded(p[0]), unguarded(p[1])), _UNKNOWN)) for p in pairs],
        dtype=np.int64,
    )
