"""From a table's columns to its rows of positions, as they are stated."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sparewise.formats.wording import counted
from sparewise.reading.findings import Findings
from sparewise.reading.parts.lives import read_lives
from sparewise.reading.table import rules
from sparewise.reading.table.columns import Columns
from sparewise_model.arrays import Floats
from sparewise_model.fleet import KNOWN, Positions
from sparewise_model.lifetimes import EXPONENTIAL


def read_positions(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> Positions:
    """For a mission of one hour. A bad row never fails."""

    def filled(name: str) -> Floats:
        return rules.filled(columns, name, defaults)

    limit, age, rate_cv = filled("life_limit"), filled("age"), filled("rate_cv")
    calendar = filled("calendar_limit")
    scheduled = columns.given("life_limit", defaults) | columns.given("calendar_limit", defaults)
    if "calendar_limit" in columns.values:
        findings.notes.append("calendar_limit runs whether or not the unit does")
    kind, shape, scale = read_lives(columns, defaults, scheduled, findings)
    if "rate_cv" in defaults:  # a default serves only the rows that can have one
        rate_cv[np.isnan(columns.number("rate_cv")) & ((kind != EXPONENTIAL) | scheduled)] = 0
    rate_cv[np.isinf(scale)] = 0
    for undefined, other in (
        (kind != EXPONENTIAL, "a life that is not exponential"),
        (np.isfinite(limit), "life_limit"),
        (np.isfinite(calendar), "calendar_limit"),
        (age > 0, "age"),
    ):
        message = f"the model does not define rate_cv together with {other}. Blank one of them."
        findings.bad_rows(
            "undefined-rate-cv",
            "rate_cv",
            undefined & (rate_cv > 0),
            message,
            columns.cells.get("rate_cv"),
        )
    if "installed" in columns.values and "installed" not in defaults:
        blank = np.isnan(columns.values["installed"]) & ~columns.invalid["installed"]
        if count := int(blank.sum()):
            findings.notes.append(f"installed taken as 1 in {counted(count, 'blank cell')}")
    installed = filled("installed").astype(np.int64)
    return Positions(
        kind=kind,
        shape=shape,
        scale=scale / filled("k_factor"),
        installed=np.maximum(installed, 1),
        horizon=filled("duty") * (installed > 0),
        age=age,
        life_limit=limit,
        calendar_limit=np.where(installed > 0, calendar, np.inf),
        rate_cv=rate_cv,
        belief=np.full(columns.rows, KNOWN, dtype=np.int32),
    )
