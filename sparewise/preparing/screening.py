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

_TAIL_PER_VARIANCE = 40  # an uncertain rate lengthens a table by this many times its cv²
# If most units fail this often in one mission, their lives were probably not meant in hours.
_TOO_MANY_FAILURES, _MOST_UNITS = 50, 0.7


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
        demand = renewals * rows.installed * (1 + _TAIL_PER_VARIANCE * rows.rate_cv**2)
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
    if not parts.unitless or not failing.any():
        return
    if np.mean(failures[failing] >= _TOO_MANY_FAILURES) >= _MOST_UNITS:
        column = parts.unitless[0]
        example = '"per million h"' if column == "rate" else "y"
        findings.warn(
            f"{column} has no unit, so hours were assumed, and a typical unit then fails"
            f" {np.median(failures[failing]):,.0f} times in the mission. If the unit is wrong, name"
            f" it, as in --units {column}={example}."
        )
