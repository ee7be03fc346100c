"""An allowance that the user already has: a column of the parts table, or a list of its own."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from sparewise.findings import Finding
from sparewise.formats.wording import listed
from sparewise.preparing.assembly import Assembly
from sparewise.preparing.manifest import Manifest
from sparewise.reading.headers import recognition
from sparewise.reading.stock import lines
from sparewise.reading.stock.sources import KIND, as_table
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints
from sparewise_model.errors import InputError


def read_stock(
    stock: Any, assembly: Assembly, decimal: Any, lenient: bool = False
) -> tuple[Ints, list[Finding]]:
    """Each part's quantity, then the depot's; and warnings. One that is not given is `on_hand`.

    If `lenient`, parts that are not in the parts table are passed over, and not refused.
    """
    manifests, warnings = assembly.manifests, list[Finding]()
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
        table = as_table(stock, assembly.fleet)
        quantity, warnings = lines.from_list(
            table, assembly.fleet, assembly.skipped, decimal, lenient
        )
    fleet, depot = assembly.fleet, assembly.fleet.depot
    quantity, ashore = np.split(quantity, [len(fleet.parts)])
    missing = np.flatnonzero(np.isnan(quantity))
    names = listed(map(fleet.describe_part, missing), len(missing))
    warning = f"stock gives no quantity for {names}. Each counts as its on_hand, or 0."
    quantity[missing] = fleet.parts.on_hand[missing]
    if len(missing):
        warnings.insert(0, Finding("stock-lacks", warning))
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


def _from_column(manifest: Manifest, place: int, decimal: Any) -> Floats:
    return lines.from_column(manifest.source.table, place, manifest.kept, manifest.stock, decimal)


def _ashore_from_columns(assembly: Assembly, decimal: Any) -> Floats:
    """The depot's stock, from each parts table that has a column for it."""
    if (depot := assembly.fleet.depot) is None:
        return np.zeros(0)
    stated = [
        _from_column(manifest, found[0].place, decimal)
        if (found := KIND.candidates(manifest.source.table.headers).get("depot_quantity"))
        else np.full(len(manifest.parts), np.nan)
        for manifest in assembly.manifests
    ]
    least, most = lines.extremes(np.concatenate(stated), depot.of, len(depot.parts))
    if len(differ := depot.parts.label[most > least]):
        raise InputError(
            f"The ships' lists differ in depot_quantity for {listed(differ, len(differ))}. The"
            " depot has one stock of a part, so they must agree or be blank."
        )
    return most
