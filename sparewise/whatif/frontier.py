"""The cost curve: the best plan at each level of whole-kit support."""

from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from sparewise.explaining import causes
from sparewise.preparing.case import Case
from sparewise.results import Plan
from sparewise.scenario import Scenario
from sparewise.solving import prepared, solve
from sparewise.whatif.outcomes import Row, attempt, tidy
from sparewise_model.arrays import Floats
from sparewise_model.errors import InfeasibleError, InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import COLUMN, OBJECTIVES
from sparewise_solvers.search import Clock, Guess, OutOfTime

_SPACE = ("max_volume", "max_weight")
_MOST_RISK, _LEAST_RISK = np.log(2), -np.log(0.999)  # the usual range: support from 0.5 to 0.999
_NIL = 1e-3  # below this ceiling no curve is of use, so the usual range is tried and explained
_MOST_POINTS = 1000


def frontier(
    scenario: Scenario,
    points: int | Sequence[float] = 12,
    *,
    lift_space: bool = False,
    progress: Callable[[str], None] | None = None,
) -> pd.DataFrame:
    """A row for each level of `min_support` (in a fleet, each ship's), with its whole `plan`.

    `points` is a number of levels, or the levels themselves. Budgets are lifted, and with
    `lift_space` the caps on volume and weight too. An objective of support or shortage becomes
    min-cost. `attrs` holds the `budget`, the `ceiling` at which the limits end the curve (or None),
    and `warnings`. Ctrl-C keeps the points that are finished.
    """
    base = _unbounded(scenario, lift_space)
    case, clock = prepared(base)
    if conflicts := causes.part_conflicts(case):
        raise InfeasibleError(conflicts)
    ceiling, ending = _ceiling(case, clock)
    if isinstance(points, Integral) and 2 <= int(points) <= _MOST_POINTS:
        levels = _levels(case, int(points), ceiling, scenario.min_support).tolist()
    elif isinstance(points, Sequence | np.ndarray) and len(points):
        levels = [base.replace(min_support=level).min_support for level in points]
        if not all(levels):
            raise InputError("A level of support must be above 0.")
    else:
        raise InputError(f"points must be a number from 2 to {_MOST_POINTS}, or a list of levels.")

    rows: list[Row] = [{"status": "interrupted"}] * len(levels)
    plans: list[Plan | None] = [None] * len(levels)
    stopped = None
    try:
        for at, level in enumerate(levels):
            if progress:
                progress(f"Point {at + 1} of {len(levels)}")
            rows[at], plans[at], _ = attempt(
                base.replace(min_support=level), case, _guess(plans[:at])
            )
            if (plan := plans[at]) and plan.stopped == "interrupted":
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        stopped = "interrupted"
    if isinstance(points, Integral) and all(row["status"] == "infeasible" for row in rows):
        solve(base.replace(min_support=levels[0]))  # which raises, with the causes
    curve = tidy(({"min_support": level} for level in levels), rows)
    if not ending and len(none := curve["min_support"][curve["status"] == "infeasible"]):
        ending = [f"No plan reaches a support of {none.min():g}. Solve at that level to see why."]
    curve["plan"] = pd.Series(plans, dtype=object)
    curve.attrs = {
        "objective": base.objective,
        "budget": scenario.budget,
        "ceiling": ceiling,
        "stopped": stopped,
        "warnings": [*case.assembly.warnings, *ending],
    }
    return curve


def _guess(plans: Sequence[Plan | None]) -> Guess | None:
    """The prices of the next point, from those of the last two."""
    guesses = [guess for plan in plans[-2:] if plan and (guess := plan._solution.guess)]
    return guesses[1].beyond(guesses[0]) if len(guesses) == 2 else next(iter(guesses), None)


def _unbounded(scenario: Scenario, lift_space: bool) -> Scenario:
    lifted = ("budget", "min_support", *_SPACE * lift_space)
    ships = [
        {name: value for name, value in ship.items() if name not in lifted}
        for ship in scenario._settings.given().get("ships", [])
    ]
    kept = OBJECTIVES[scenario.objective].measure in COLUMN
    objective = scenario.objective if kept else "min-cost"
    changes = dict.fromkeys(lifted) | {"min_support": 0.5, "objective": objective, "ships": ships}
    return scenario._replaced(changes)


def _ceiling(case: Case, clock: Clock) -> tuple[float | None, list[str]]:
    """The highest support that every ship can reach, if that ends the curve; and why."""
    fleet, lowest = case.fleet, (1.0, "")
    for floor in (r for r in fleet.requirements if r.setting == "min_support"):
        others = tuple(r for r in fleet.requirements if r.ship == floor.ship and r is not floor)
        try:
            reached = causes.nearest(case, floor, others, clock, gap=2e-3)
        except OutOfTime:
            continue
        caps = [fleet.describe(r) for r in others if r.setting in _SPACE]
        reason = " and ".join(caps) or "The parts' bounds and the floors on utilization"
        lowest = min(lowest, (1.0 if reached is None else reached, reason))
    ceiling, reason = lowest
    if ceiling >= 0.99999:
        return None, []
    option = " To go past that, lift them: --lift-space." * reason.startswith(_SPACE)
    return ceiling, [
        f"The curve ends at a support of about {ceiling:.4g}, set by {reason}.{option}"
    ]


def _levels(case: Case, points: int, ceiling: float | None, floor: float | None) -> Floats:
    """Evenly spaced in the logarithm of risk, and through the scenario's own floor."""
    fewest = Allowance(case.fleet, case.tables, case.allowed.lowest)
    free = max(fewest.risk[ship.parts].sum() for ship in case.fleet.ships)  # below it, no change
    own = -np.log(floor) if floor else np.nan
    least = max(np.fmin(min(_LEAST_RISK, free / 100), own / 2), 1e-10)
    if ceiling is not None and ceiling > _NIL:  # a little inside it, where plans are not yet rare
        edge = -np.log(ceiling)
        least = max(least, own if edge <= own <= 1.02 * edge else 1.02 * edge)
    most = max(min(np.fmax(max(_MOST_RISK, 4 * least), own), free), 1.5 * least)
    risk = np.geomspace(most, least, points)
    step = 10 ** (np.floor(np.log10(np.minimum(-np.expm1(-risk), np.exp(-risk)))) - 2)
    rounded = np.array([float(f"{p:.13g}") for p in np.floor(np.exp(-risk) / step + 1e-6) * step])
    levels = rounded if len(set(rounded)) == points else np.exp(-risk)
    if floor and least * (1 - 1e-9) <= own <= most:
        levels[np.abs(np.log(risk / own)).argmin()] = floor
    return levels
