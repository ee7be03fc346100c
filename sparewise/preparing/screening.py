"""What a ship's mission and method show to be wrong with its rows, or doubtful."""

from dataclasses import replace

import numpy as np

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.preparing.learnt import LearntList
from sparewise.preparing.sense import EXACT
from sparewise.preparing.service import Service
from sparewise.reading.findings import Findings
from sparewise_model.arrays import Floats, Mask
from sparewise_model.demand import positions, sources, withdrawals
from sparewise_model.demand.pipeline import turnaround
from sparewise_model.fleet import KNOWN, Positions
from sparewise_model.learning.lives.beliefs import Beliefs
from sparewise_model.lifetimes import LIFETIMES, WEIBULL

MOST_DEMAND = 5_000_000  # of one row
MOST_TOTAL_DEMAND = 50_000_000  # of all rows together
MOST_RENEWALS = 20_000  # at one position, where the demand has no closed form

_UNITS_A_RUNG = 1e6  # so that round quantities have a limit too, far below what a sum can hold
_WELL_PAST = 1.5  # times the oldest age seen: beyond it, a fitted life is mostly guesswork
_OFTEN = 0.05  # if fewer units outlive that age, what becomes of them hardly matters
# If most units fail this often in one mission, their lives were probably not meant in hours.
_TOO_MANY_FAILURES, _MOST_UNITS = 50, 0.7


def screen(parts: LearntList, service: Service, method: str) -> tuple[Findings, Floats]:
    """The findings, and roughly the length of each row's table."""
    findings = parts.findings.aside()
    rows = service.rows
    hours: Floats = np.ones(len(parts.parts))
    if (supply := service.supply) is None:
        _doubt_ages(parts.records.beliefs, rows, findings)
    else:
        _doubt_the_long_run(rows, findings)
        text, unknown = "needs the time in which it delivers.", np.isnan(supply.ship_time)
        time = [Choice("Give that time", "depot.ship_time", None, "TIME")]
        if unknown.all():
            findings.fault("no-ship-time", None, f"The depot {text}", choices=time)
        else:
            rest = unknown[parts.stock]
            findings.bad_rows("no-ship-time", "ship_time", rest, f"the depot {text}", choices=time)
        hours = turnaround(supply, supply.lead_time + np.nan_to_num(supply.ship_time))
        rows = positions.in_the_long_run(replace(rows, horizon=rows.horizon * hours[parts.stock]))
    if method == "equivalent-rate":
        dated = np.isfinite(rows.calendar_limit)
        for column, bad in (
            ("age", rows.age > 0),
            ("life_limit", np.isfinite(rows.life_limit) & ~dated),
            ("calendar_limit", dated),
        ):
            text = "method equivalent-rate cannot express it."
            findings.bad_rows("needs-exact", column, bad, text, choices=[EXACT])
        rows = positions.equivalent_rate(rows)
    with np.errstate(over="ignore"):
        failures = rows.horizon / _shortest_mean(parts.records.beliefs, rows)
        renewals = np.maximum(failures, rows.horizon / rows.life_limit)
        demand = renewals * rows.installed * (1 + withdrawals.TAIL_PER_VARIANCE * rows.rate_cv**2)
    # Usage that is all of a part's demand is held at round quantities.
    by_unit = np.bincount(parts.stock, demand, len(parts.parts)) > 0
    for each in service.withdrawals:
        each = replace(each, hours=each.hours * hours[each.stock])
        whole = by_unit[each.stock] | (each.surprises.rate == 0)
        entries = withdrawals.length(each)
        entries /= np.where(whole, 1, _UNITS_A_RUNG)
        by_part = np.bincount(each.stock, entries, len(parts.parts))
        demand += (by_part / np.bincount(parts.stock))[parts.stock]
    check = f"Check the units of its life and of {'its lead time' if supply else 'the mission'}."
    too_much = demand > MOST_DEMAND
    findings.bad_rows(
        "too-much-demand", None, too_much, f"demand is past the limit of {MOST_DEMAND:,}. {check}"
    )
    too_many = (renewals > MOST_RENEWALS) & ~positions.has_closed_form(rows) & ~too_much
    past = f"a position is past the limit of {MOST_RENEWALS:,} replacements for such a life."
    findings.bad_rows(
        "too-many-renewals", None, too_many & (rows.belief == KNOWN), f"{past} {check}"
    )
    findings.bad_rows(
        "too-many-renewals", None, too_many & (rows.belief != KNOWN), f"{past} {sources.TOO_SHORT}"
    )
    _doubt_units(parts, failures, np.isfinite(rows.scale) & (rows.horizon > 0), findings)
    return findings, demand


def _shortest_mean(beliefs: Beliefs, rows: Positions) -> Floats:
    """Of the lives that each row's table is computed for."""
    mean, fitted = positions.mean_life(rows), rows.belief != KNOWN
    if fitted.any():
        shape, scale, _ = beliefs.nodes()
        shortest = (LIFETIMES[WEIBULL].mean(shape) * scale).min(axis=1) / beliefs.central()[1]
        mean[fitted] = shortest[rows.belief[fitted]] * rows.scale[fitted]
    return mean


def _doubt_ages(beliefs: Beliefs, rows: Positions, findings: Findings) -> None:
    fitted = np.flatnonzero(rows.belief != KNOWN)
    reached = np.minimum(rows.age + rows.horizon, rows.life_limit)[fitted]
    # Where every unit seen has failed, few will live to such an age.
    oldest, some = beliefs.oldest[rows.belief[fitted]], rows[fitted]
    with np.errstate(over="ignore"):
        outlives = np.exp(-((oldest / some.scale) ** some.shape)) > _OFTEN
    if len(beyond := fitted[(reached > _WELL_PAST * oldest) & outlives]):
        findings.warn(
            "past-oldest-age",
            "the mission takes units well past the oldest age in lives, so wear that sets in later"
            " is not known, and the support may be too high.",
            rows=beyond,
        )


def _doubt_the_long_run(rows: Positions, findings: Findings) -> None:
    if (rows.age > 0).any():
        findings.warn(
            "age-unused",
            "age is not used: in the long run, today's ages make no difference.",
            minor=True,
        )


def _doubt_units(parts: LearntList, failures: Floats, failing: Mask, findings: Findings) -> None:
    if not parts.unitless or not failing.any():
        return
    if np.mean(failures[failing] >= _TOO_MANY_FAILURES) >= _MOST_UNITS:
        column, span = parts.unitless[0], "a lead time" if parts.resupply else "the mission"
        units = ("per million h", "per h") if column == "rate" else ("y", "h")
        findings.warn(
            "hours-too-short",
            f"{column} has no unit, so hours were assumed, and a typical unit then fails"
            f" {np.median(failures[failing]):,.0f} times in {span}.",
            column=column,
            choices=[choices.unit(column, unit) for unit in units],
        )
