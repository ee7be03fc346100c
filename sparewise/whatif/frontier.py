"""The cost curve: the best plan at each level of whole-kit support."""

from collections.abc import Callable, Sequence
from numbers import Integral
from threading import Event
from typing import Unpack

import numpy as np
import pandas as pd

from sparewise.analysing import obstacles
from sparewise.explaining import no_plan
from sparewise.figures import MODES, REQUIREMENTS
from sparewise.findings import messages
from sparewise.preparing.case import Case
from sparewise.preparing.inputs import Inputs
from sparewise.results import Plan, assessment_of
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.solving import best_plan, prepared
from sparewise.whatif.outcomes import Row, attempt, tidy
from sparewise_model.arrays import Floats
from sparewise_model.errors import InfeasibleError, InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import COLUMN, OBJECTIVES
from sparewise_solvers.search import Clock, Guess, OutOfTime

_SPACE = ("max_volume", "max_weight")
_MOST_RISK, _LEAST_RISK = np.log(2), -np.log(0.999)  # the usual range: support from 0.5 to 0.999
_NIL = 1e-3  # below this ceiling no curve is of use, so the usual range is tried and explained
_NO_CEILING = 0.99999  # limits that allow this much end no curve that anyone draws
_CEILING_GAP = 2e-3  # the ceiling is only shown to four digits
_INSIDE = 1.02  # times the ceiling's risk: a little inside it, where plans are not yet rare
_MOST_POINTS = 1000


@with_keywords
def frontier(
    scenario: Scenario,
    points: int | Sequence[float] = 12,
    *,
    lift_space: bool = False,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **settings: Unpack[Changes],
) -> pd.DataFrame:
    """A row for each level of `min_support` (in a fleet, each ship's), with its whole `plan`.

    Under continuous supply the levels are of `min_availability`.

    `points` is a number of levels, or the levels themselves. Budgets are lifted, and with
    `lift_space` the caps on volume and weight too. An objective of support, shortage or
    availability becomes min-cost. `attrs` holds the `budget`, the `ceiling` at which the limits end
    the curve (or None), and `warnings`. Ctrl-C, or setting `stop`, keeps the finished points.
    """
    inputs = inputs_of(scenario, settings)
    floor = _floor_of(inputs)
    base = _unbounded(inputs, lift_space)
    case, clock = prepared(base, stop=stop)
    if found := obstacles.contradictions(case):
        raise InfeasibleError(no_plan.causes(case, found))
    ceiling, ending = _ceiling(case, clock)
    if isinstance(points, Integral) and 2 <= int(points) <= _MOST_POINTS:
        levels = _levels(case, int(points), ceiling, getattr(inputs.settings, floor)).tolist()
    elif isinstance(points, Sequence | np.ndarray) and len(points):
        levels = [getattr(base.replaced({floor: level}).settings, floor) for level in points]
        if not all(levels):
            raise InputError("A level of support or availability must be above 0.")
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
                base.replaced({floor: level}), case, _guess(plans[:at]), stop
            )
            if (plan := plans[at]) and plan.stopped == "interrupted":
                raise KeyboardInterrupt
    except KeyboardInterrupt:
        stopped = "interrupted"
    if isinstance(points, Integral) and all(row["status"] == "infeasible" for row in rows):
        # This raises, with the causes.
        best_plan(*prepared(base.replaced({floor: levels[0]}), case))
    curve = tidy(({floor: level} for level in levels), rows, MODES[inputs.settings.supply])
    if not ending and len(none := curve[floor][curve["status"] == "infeasible"]):
        missed = f"{none.min():g} for {REQUIREMENTS[floor].total.name}"
        ending = [f"No plan reaches {missed}. Solve at that level to see why."]
    curve["plan"] = pd.Series(plans, dtype=object)
    curve.attrs = {
        "objective": base.settings.objective,
        "budget": inputs.settings.budget,
        "ceiling": ceiling,
        "stopped": stopped,
        "warnings": [*messages(case.assembly.warnings), *ending],
    }
    return curve


def _floor_of(inputs: Inputs) -> str:
    """The setting that the curve runs along."""
    return MODES[inputs.settings.supply].floor.setting


def _guess(plans: Sequence[Plan | None]) -> Guess | None:
    """The prices of the next point, from those of the last two."""
    solutions = [assessment_of(plan).solution for plan in plans[-2:] if plan]
    guesses = [solution.guess for solution in solutions if solution and solution.guess]
    return guesses[1].beyond(guesses[0]) if len(guesses) == 2 else next(iter(guesses), None)


def _unbounded(inputs: Inputs, lift_space: bool) -> Inputs:
    lifted = ("budget", _floor_of(inputs), *(_SPACE if lift_space else ()))
    ships = [
        {name: value for name, value in ship.items() if name not in lifted}
        for ship in inputs.settings.given().get("ships", [])
    ]
    objective = inputs.settings.objective
    if OBJECTIVES[objective].measure not in COLUMN:
        objective = "min-cost"
    changes = dict.fromkeys(lifted) | {
        _floor_of(inputs): 0.5,
        "objective": objective,
        "ships": ships,
    }
    return inputs.replaced(changes)


def _ceiling(case: Case, clock: Clock) -> tuple[float | None, list[str]]:
    """The highest support that every ship can reach, if that ends the curve; and why."""
    fleet, lowest = case.fleet, (1.0, "", False)
    for floor in (r for r in fleet.requirements if r.setting == _floor_of(case.inputs)):
        others = tuple(
            r for r in fleet.requirements if (r.ship == floor.ship or r.ashore) and r is not floor
        )
        try:
            reached = obstacles.nearest(case, floor, others, clock, gap=_CEILING_GAP)
        except OutOfTime:
            continue
        caps = [fleet.describe(r) for r in others if r.setting in _SPACE or r.ashore]
        reason = " and ".join(caps) or (
            "the time to fit, and the parts' bounds"
            if fleet.supply
            else "the parts' bounds and the floors on utilization"
        )
        by_space = any(r.setting in _SPACE for r in others)
        lowest = min(lowest, (reached[0] if reached and reached[1] else 1.0, reason, by_space))
    ceiling, reason, by_space = lowest
    if ceiling >= _NO_CEILING:
        return None, []
    option = " To go past that, lift them: --lift-space." if by_space else ""
    name = MODES[case.settings.supply].headline.name
    return ceiling, [
        f"The curve ends where {name} is about {ceiling:.4g}, set by {reason}.{option}"
    ]


def _levels(case: Case, points: int, ceiling: float | None, floor: float | None) -> Floats:
    """Evenly spaced in the logarithm of risk, and through the scenario's own floor."""
    fewest = Allowance(case.fleet, case.tables, case.allowed.lowest)
    # Allowing more risk than this changes nothing.
    free = max(fewest.kit_risk[ship.parts].sum() for ship in case.fleet.ships)
    own = -np.log(floor) if floor else np.nan
    least = max(np.fmin(min(_LEAST_RISK, free / 100), own / 2), 1e-10)
    if ceiling is not None and ceiling > _NIL:
        edge = -np.log(ceiling)
        least = max(least, own if edge <= own <= _INSIDE * edge else _INSIDE * edge)
    most = max(min(np.fmax(max(_MOST_RISK, 4 * least), own), free), 1.5 * least)
    risk = np.geomspace(most, least, points)
    rounded = _round_levels(risk)
    levels = rounded if len(set(rounded)) == points else np.exp(-risk)
    if floor and least * (1 - 1e-9) <= own <= most:
        levels[np.abs(np.log(risk / own)).argmin()] = floor
    return levels


def _round_levels(risk: Floats) -> Floats:
    """Supports rounded down to three digits of themselves or, near 1, of their complement."""
    step = 10 ** (np.floor(np.log10(np.minimum(-np.expm1(-risk), np.exp(-risk)))) - 2)
    return np.array([float(f"{p:.13g}") for p in np.floor(np.exp(-risk) / step + 1e-6) * step])
