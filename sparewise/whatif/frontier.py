"""The cost curve: the best plan at each level of service."""

from collections.abc import Callable, Sequence
from numbers import Integral
from threading import Event
from typing import Unpack

import numpy as np
import pandas as pd

from sparewise.analysing import obstacles
from sparewise.explaining import no_plan
from sparewise.figures import MODES, Service, shown_for
from sparewise.findings import Finding, as_attrs
from sparewise.preparing.case import Case
from sparewise.preparing.inputs import Inputs
from sparewise.results import Plan, assessment_of
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.solving import best_plan, prepared
from sparewise.whatif.levels import Level, spaced
from sparewise.whatif.outcomes import Row, attempt, tidy
from sparewise_model.errors import InfeasibleError, InputError
from sparewise_model.measures import COLUMN, OBJECTIVES
from sparewise_solvers.search import Clock, Guess, OutOfTime

_SPACE = ("max_volume", "max_weight")
_NO_CEILING = 1e-5  # limits that allow so little risk end no curve that anyone draws
_CEILING_GAP = 2e-3  # the ceiling is only shown to four digits
_MOST_POINTS = 1000


@with_keywords
def frontier(
    scenario: Scenario,
    points: int | Sequence[float | str] = 12,
    *,
    lift_space: bool = False,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
    **settings: Unpack[Changes],
) -> pd.DataFrame:
    """A row for each level of `min_support` (in a fleet, each ship's), with its whole `plan`.

    Under continuous supply the levels are of `min_availability`. Where the scenario asks for few
    run-outs they are of `max_run_outs`, and where a voyage asks for a fill rate, of that.

    `points` is a number of levels, or the levels themselves. Budgets are lifted, and with
    `lift_space` the caps on volume and weight too. An objective of service, such as max-support,
    becomes min-cost. `attrs` holds the `budget`, the `ceiling` at which the limits end
    the curve (or None), and `warnings`. Ctrl-C, or setting `stop`, keeps the finished points.
    """
    return curve_of(inputs_of(scenario, settings), points, None, lift_space, progress, stop)


def curve_of(
    inputs: Inputs,
    points: int | Sequence[float | str],
    like: Case | None,
    lift_space: bool = False,
    progress: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> pd.DataFrame:
    """The tables of `like` are used again if they can be."""
    along = shown_for(inputs.settings.given())[0]
    floor = along.limit.setting
    base = _unbounded(inputs, floor, lift_space)
    case, clock = prepared(base, like, stop)
    if found := obstacles.contradictions(case):
        raise InfeasibleError(no_plan.causes(case, found))
    ceiling, ending = _ceiling(case, along, clock)
    if isinstance(points, Integral) and 2 <= int(points) <= _MOST_POINTS:
        own = getattr(inputs.settings, floor)
        levels: list[Level] = spaced(case, along.figure, int(points), ceiling, own)
    elif isinstance(points, Sequence | np.ndarray) and len(points):
        levels = [getattr(base.replaced({floor: level}).settings, floor) for level in points]
        if not all(levels):
            raise InputError("A level of the curve must be above 0.")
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
        easiest = along.worst_of(none) if none.dtype.kind == "f" else none.iloc[0]
        missed = f"{easiest if isinstance(easiest, str) else f'{easiest:g}'} for {along.name}"
        ending = [
            Finding("curve-ends", f"No plan reaches {missed}. Solve at that level to see why.")
        ]
    curve["plan"] = pd.Series(plans, dtype=object)
    curve.attrs = {
        "objective": base.settings.objective,
        "leading": along.name,
        "budget": inputs.settings.budget,
        "ceiling": ceiling,
        "stopped": stopped,
        **as_attrs([*case.assembly.warnings, *ending]),
    }
    return curve


def _guess(plans: Sequence[Plan | None]) -> Guess | None:
    """The prices of the next point, from those of the last two."""
    solutions = [assessment_of(plan).solution for plan in plans[-2:] if plan]
    guesses = [solution.guess for solution in solutions if solution and solution.guess]
    return guesses[1].beyond(guesses[0]) if len(guesses) == 2 else next(iter(guesses), None)


def _unbounded(inputs: Inputs, floor: str, lift_space: bool) -> Inputs:
    lifted = ("budget", floor, *(_SPACE if lift_space else ()))
    ships = [
        {name: value for name, value in ship.items() if name not in lifted}
        for ship in inputs.settings.given().get("ships", [])
    ]
    objective = inputs.settings.objective
    if OBJECTIVES[objective].measure not in COLUMN:
        objective = "min-cost"
    changes = dict.fromkeys(lifted) | {floor: 0.5, "objective": objective, "ships": ships}
    return inputs.replaced(changes)


def _ceiling(case: Case, along: Service, clock: Clock) -> tuple[float | None, list[Finding]]:
    """The best service that every ship can reach, if that ends the curve; and why."""
    fleet, worst = case.fleet, (0.0, 0.0, "", False)
    for floor in (r for r in fleet.requirements if r.setting == along.limit.setting):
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
        if reached and reached[1]:
            worst = max(worst, (along.figure.to_solver(reached[0]), reached[0], reason, by_space))
    risk, ceiling, reason, by_space = worst
    if risk <= _NO_CEILING * (1 + _NO_CEILING):
        return None, []
    option = " To go past that, lift them with the option lift_space." if by_space else ""
    text = f"The curve ends where {along.name} is about {ceiling:.4g}, set by {reason}.{option}"
    return ceiling, [Finding("curve-ends", text)]
