"""Holds the values of each column to its declared range."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sparewise.findings import choices
from sparewise.reading.findings import Findings
from sparewise.reading.table.columns import Columns
from sparewise.settings.columns import COLUMNS, Column
from sparewise_model.arrays import Floats, Mask
from sparewise_model.errors import InputError


def check(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> None:
    """Values outside a column's range become invalid, and prices become those of one spare."""
    for name, column in COLUMNS.items():
        if column.limits is None:
            continue
        rule = column.limits_in_words
        if name in defaults and not _holds(column, np.array(defaults[name])):
            raise InputError(f"defaults: {name} {rule}")
        if name not in columns.values:
            continue
        values, cells = columns.values[name], columns.cells[name]
        bad = ~_holds(column, values) & ~np.isnan(values)
        in_percent = column.limits[1] <= 1 and _holds(column, values[bad] / 100).any()
        as_percent = [choices.unit(name, "percent")] if in_percent else []
        findings.bad_rows("out-of-range", name, bad, rule, cells, choices=as_percent)
        values = values.round() if column.kind == "count" else values
        columns.values[name] = np.where(bad, np.nan, values)
        columns.invalid[name] = columns.invalid[name] | bad
    if "cost" in columns.values and "price_unit" in {*columns.values, *defaults}:
        columns.values["cost"] = columns.values["cost"] / filled(columns, "price_unit", defaults)


def filled(columns: Columns, name: str, defaults: Mapping[str, Any]) -> Floats:
    """A blank cell takes the default, or else the column's declared value."""
    return columns.filled(name, defaults, COLUMNS[name].blank)


def _holds(column: Column, values: Floats) -> Mask:
    least, most = column.limits or (-np.inf, np.inf)
    with np.errstate(invalid="ignore"):
        whole = np.abs(values - np.round(values)) < 1e-9 if column.kind == "count" else True
    return (values >= least) & (values <= most) & whole
