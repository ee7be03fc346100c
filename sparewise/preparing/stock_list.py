"""An allowance that the user already has: a column of the parts table, or a list of its own."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparewise.findings import Finding, Place
from sparewise.formats.wording import listed
from sparewise.preparing.assembly import Assembly
from sparewise.preparing.manifest import Manifest
from sparewise.reading.headers import recognition
from sparewise.reading.stock import lines
from sparewise.reading.stock.sources import KIND, as_table, levels_beside
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet


class Stock(NamedTuple):
    """Each ship's parts, and then the depot's."""

    quantity: Ints
    orders: Floats  # the order quantity; NaN where the stock does not tell it
    warnings: list[Finding]


def read_stock(stock: Any, assembly: Assembly, decimal: Any, lenient: bool = False) -> Stock:
    """A quantity that is not given is `on_hand`.

    If `lenient`, parts that are not in the parts table are passed over, and not refused.
    """
    manifests = assembly.manifests
    if isinstance(stock, str) and all(_place(m.source.table, stock) is not None for m in manifests):
        values, warnings = _from_columns(assembly, stock, decimal)
    elif isinstance(stock, str) and not Path(stock).suffix and not os.path.exists(stock):
        known = manifests[0].source.table.headers
        raise InputError(
            f"stock: {stock!r} is neither a file nor a header of every parts table."
            f"{vocabulary.nearest(stock, known)} The headers are {listed(known, len(known), 30)}."
        )
    else:
        table = as_table(stock, assembly.fleet)
        values, warnings = lines.from_list(
            table, assembly.fleet, assembly.skipped, decimal, lenient
        )
        if assembly.fleet.supply is not None and (levels := levels_beside(stock, table)):
            warnings += _disagreement(levels, values, assembly, decimal)
    fleet, depot = assembly.fleet, assembly.fleet.depot
    quantity, ashore = np.split(values[0], [len(fleet.parts)])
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
        if len(batched := np.flatnonzero(values[1, : len(quantity)] > 1)):
            text = (
                "Behind a depot, ships draw each unit as it is used. These figures hold only if the"
                " reorder point aboard is raised to one below the maximum for"
                f" {listed(map(fleet.describe_part, batched), len(batched))}."
            )
            warnings.append(Finding("ships-draw-singly", text))
    return Stock(np.concatenate([quantity, ashore]).astype(np.int64), values[1], warnings)


def _disagreement(levels: Table, values: Floats, assembly: Assembly, decimal: Any) -> list[Finding]:
    """A warning, if only one of a saved workbook's two lists was edited."""
    with suppress(InputError):
        other, _ = lines.from_list(levels, assembly.fleet, assembly.skipped, decimal, True)
        if not (np.abs(other - values) > 0).any():
            return []
    text = (
        "the sheet Levels differs from the sheet Allowance, which is the one that was judged. To"
        " judge Levels, save it as a file of its own."
    )
    return [Finding("levels-sheet-differs", text, place=Place(levels.source))]


def _place(table: Table, header: str) -> int | None:
    places = recognition.places(table.headers, header)
    named = [
        at
        for at, h in enumerate(table.headers)
        if (r := recognition.recognise(h)) and r.column == header
    ]
    return next(iter(places or named), None)


def _from_columns(assembly: Assembly, header: str, decimal: Any) -> tuple[Floats, list[Finding]]:
    """As `lines.from_list`. The depot's stock is from each parts table that has a column for it."""
    fleet, aboard, ashore, warnings = assembly.fleet, list[Floats](), list[Floats](), []
    for manifest in assembly.manifests:
        table, rows = manifest.source.table, (manifest.kept, manifest.stock)
        place = {name: each[0].place for name, each in KIND.candidates(table.headers).items()}
        place = _beside(manifest, place | {"quantity": _place(table, header) or 0}, fleet)
        for stores, prefix in [(aboard, ""), *([(ashore, "depot_")] if fleet.depot else [])]:
            values, found = lines.from_columns(table, place, *rows, decimal, prefix)
            stores.append(values)
            warnings += found
        if (at := place.get("reorder_point")) is not None:
            text = f"{table.headers[at]!r} was read as the reorder point of the stock {header!r}."
            warnings.append(Finding("reorder-points-read", text, "minor"))
    if (depot := fleet.depot) is None:
        return np.hstack(aboard), warnings
    ends = [lines.extremes(row, depot.of, len(depot.parts)) for row in np.hstack(ashore)]
    least, most = np.stack(ends, 1)
    if len(differ := depot.parts.label[(most > least).any(axis=0)]):
        raise InputError(
            f"The ships' lists differ in depot_quantity for {listed(differ, len(differ))}. The"
            " depot has one stock of a part, so they must agree or be blank."
        )
    return np.hstack([*aboard, most]), warnings


def _beside(manifest: Manifest, place: dict[str, int], fleet: Fleet) -> dict[str, int]:
    """A reorder point goes with a maximum, and not with what happens to be aboard.

    The list's own order quantity is read only where a setting asks, so it is left out here.
    """
    aboard = [each.place for each in manifest.source.read.get("on_hand", [])]
    if fleet.supply is None or place["quantity"] in aboard:
        return {name: place[name] for name in ("quantity", "depot_quantity") if name in place}
    if place.get("maximum") == place["quantity"] and "minimum" in place:
        place.setdefault("reorder_point", place["minimum"])
    own = ("order_quantity", *(name for name, at in place.items() if at == place["quantity"]))
    return {name: at for name, at in place.items() if name not in own or name == "quantity"}
