"""What a ship's mission and method show to be wrong with its rows, or doubtful."""

import numpy as np

from sparewise.reading.findings import Findings
from sparewise.reading.parts_list import PartsList
from sparewise_model.arrays import Floats, Mask
from sparewise_model.demand import positions
from sparewise_model.fleet import Positions

MOST_DEMAND = 5_000_000  # of one row
MOST_TOTAL_DEMAND = 50_000_000  # of all rows together
MOST_RENEWALS = 20_000  # at one position, where the demand has no closed form


def screen(parts: PartsList, rows: Positions, method: str) -> tuple[Findings, Floats]:
    """The findings, and roughly the length of each row's table."""
    findings = Findings(parts.findings.source, parts.findings.numbers, parts.findings.headers)
    if method == "equivalent-rate":
        message = "method equivalent-rate cannot express it. Use method exact."
        findings.bad_rows("age", rows.age > 0, message)
        findings.bad_rows("life_limit", np.isfinite(rows.life_limit), message)
        rows = positions.equivalent_rate(rows)
    with np.errstate(over="ignore"):
        failures = rows.horizon / positions.mean_life(rows)
        renewals = np.maximum(failures, rows.horizon / rows.life_limit)
        demand = renewals * rows.installed * (1 + 40 * rows.rate_cv**2)
    check = "Check the units of its life and of the mission."
    too_much = demand > MOST_DEMAND
    findings.bad_rows(None, too_much, f"demand is past the limit of {MOST_DEMAND:,}. {check}")
    findings.bad_rows(
        None,
        (renewals > MOST_RENEWALS) & ~positions.has_closed_form(rows) & ~too_much,
        f"a position is past the limit of {MOST_RENEWALS:,} replacements for such a life. {check}",
    )
    _doubt_units(parts, failures, np.isfinite(rows.scale) & (rows.horizon > 0), findings)
    return findings, demand


def _doubt_units(parts: PartsList, failures: Floats, failing: Mask, findings: Findings) -> None:
    if parts.unitless and failing.any() and np.mean(failures[failing] >= 50) >= 0.7:
        column = parts.unitless[0]
        example = '"per million h"' if column == "rate" else "y"
        findings.warn(
            f"{column} has no unit, so hours were assumed, and a typical unit then fails"
            f" {np.median(failures[failing]):,.0f} times in the mission. If the unit is wrong, name"
            f" it, as in --units {column}={example}."
        )
