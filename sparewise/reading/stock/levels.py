"""The order quantities that a stock states, or that its reorder points imply."""

from collections.abc import Mapping

import numpy as np

from sparewise.reading.findings import Findings
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table.columns import NumberReader
from sparewise.reading.table.loading import Table
from sparewise.settings.columns import MOST_UNITS
from sparewise.settings.vocabulary import key
from sparewise_model.arrays import Floats

_POINT, _ORDER = "reorder_point", "order_quantity"


def whole_numbers(
    table: Table, place: int, decimal: str | None, findings: Findings, least: int = 0
) -> Floats:
    findings.headers["quantity"] = table.headers[place]
    reader = NumberReader(table, [place], decimal, findings)
    values = reader.read(Header("quantity", place=place), None, lenient=True).values
    bad = (values < least) | (values > MOST_UNITS) | (values % 1 > 0)
    text = f"must be a whole number from {least}."
    findings.bad_rows("stock-not-whole", "quantity", bad, text, table.columns[place])
    return values


def places(table: Table, found: Mapping[str, int], resupplied: bool) -> dict[str, int]:
    """The columns that count. Beside a reorder point, the quantity is the maximum."""
    place = dict(found)
    if is_a_plan(table):  # other headers there are the parts table's own, passed through
        ours = all(name in table.headers for name in (_POINT, _ORDER))
        for name in (_POINT, _ORDER, f"depot_{_POINT}", f"depot_{_ORDER}"):
            place.pop(name, None)
            if ours and name in table.headers:
                place[name] = table.headers.index(name)
        return place
    named = "quantity" in place and key(table.headers[place["quantity"]]) == "quantity"
    has_levels = resupplied and not named and not place.keys().isdisjoint((_POINT, "minimum"))
    if "maximum" in place and (has_levels or "quantity" not in place):
        place["quantity"] = place["maximum"]
    if "minimum" in place and place.get("maximum", -1) == place.get("quantity"):
        place.setdefault(_POINT, place["minimum"])
    return place


def is_a_plan(table: Table) -> bool:
    return {"quantity", "support", "utilization"} <= set(table.headers)


def order_quantities(
    table: Table,
    place: Mapping[str, int],
    maximum: Floats,
    decimal: str | None,
    findings: Findings,
    prefix: str = "",
) -> Floats:
    """By line; NaN where nothing is stated, or nothing is stocked."""
    point, order = (
        whole_numbers(table, place[prefix + name], decimal, findings, least)
        if prefix + name in place
        else np.full(len(maximum), np.nan)
        for name, least in ((_POINT, -1), (_ORDER, 0))
    )
    stocked, implied = maximum > 0, np.maximum(maximum - point, 1)
    order = np.where(order > 0, order, np.nan)  # a stores system's 0 is none
    differ = stocked & (np.abs(maximum - point - order) > 0)
    if is_a_plan(table):  # most likely, its quantity was edited
        held = np.where(differ & (point < 0), np.nan, np.where(np.isnan(order), implied, order))
        taken = "The order quantity is kept. To move a reorder point, clear the order quantity."
    else:
        held, taken = np.fmax(order, implied), "The lower reorder point of the two is judged."
    if differ.any():
        text = f"the maximum is not the reorder point plus the order quantity. {taken}"
        findings.warn("levels-differ", text, rows=np.flatnonzero(differ))
    if (high := stocked & (point >= maximum) & ~differ).any():
        text = "the reorder point is not below the maximum, so each unit is taken as reordered."
        findings.warn("reorder-point-high", text, rows=np.flatnonzero(high), minor=True)
    blank = (maximum > 1) & np.isnan(point) & np.isnan(order)
    if prefix + _POINT in place and blank.any():
        text = "there is no reorder point, so the parts list's order quantity, or 1, is judged."
        findings.warn("reorder-point-blank", text, rows=np.flatnonzero(blank))
    return np.where(stocked, held, np.nan)
