"""The values that each column may hold."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sparewise.reading.findings import MEASURES, Findings
from sparewise.reading.table.columns import Columns
from sparewise.settings.schema import SUPPLY_TIMES
from sparewise_model.arrays import Floats, Mask
from sparewise_model.errors import InputError

MOST_UNITS = 1_000_000_000  # in any count: installed, on hand, a pack or a bound

_COUNTS = (
    "installed",
    "min_quantity",
    "max_quantity",
    "on_hand",
    "pack",
    "batch",
    "failures",
    "needed",
    "depot_on_hand",
)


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
    **dict.fromkeys(
        ("duty", "min_utilization", "repair_share"), (lambda x: (x >= 0) & (x <= 1), _SHARE)
    ),
    **dict.fromkeys(("pack", "batch"), _whole(1)),
    **dict.fromkeys(
        SUPPLY_TIMES, (lambda x: (x >= 0) & (x <= 1e9), "must be from 0 to 1e9 hours.")
    ),
    "used": (lambda x: (x >= 0) & (x <= MOST_UNITS), f"must be from 0 to {MOST_UNITS:,}."),
    "used_over": (lambda x: (x >= 1) & (x <= 1e30), "must be a time of at least an hour."),
    "hours": (lambda x: (x > 1e-9) & (x <= 1e30), "must be above 0."),
    "min_support": (lambda x: (x >= 0) & (x < 1), _SHARE.replace("to 1", "to below 1")),
    "k_factor": (lambda x: (x >= 1e-9) & (x <= 1e9), "must be above 0 (from 1e-9 to 1e9)."),
    **dict.fromkeys(
        ("life_limit", "calendar_limit"),
        (lambda x: x > 1e-100, "must be above 0. Leave it blank where there is none."),
    ),
    "price_unit": (lambda x: (x >= 1e-9) & (x <= 1e9), "must be above 0 (from 1e-9 to 1e9)."),
    "rate_cv": (lambda x: (x >= 0) & (x <= 10), "must be from 0 to 10. For 30% write 0.3."),
}


def check(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> None:
    """Values outside a column's range become invalid, and prices become those of one spare."""
    for name, (holds, rule) in _RULES.items():
        if name in defaults and not holds(np.array(defaults[name])):
            raise InputError(f"defaults: {name} {rule.format(name)}")
        if name in columns.values:
            values = columns.values[name]
            with np.errstate(invalid="ignore"):
                bad = ~holds(values) & ~np.isnan(values)
            findings.bad_rows("", name, bad, rule.format(name), columns.cells[name])
            columns.values[name] = np.where(
                bad, np.nan, values.round() if name in _COUNTS else values
            )
            columns.invalid[name] = columns.invalid[name] | bad
    if "cost" in columns.values and "price_unit" in {*columns.values, *defaults}:
        columns.values["cost"] = columns.values["cost"] / columns.filled("price_unit", defaults, 1)
