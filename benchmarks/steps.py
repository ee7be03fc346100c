"""For each of the solver's steps, a case that is slower without it. All are synthetic."""

from collections.abc import Callable, Iterator

import families
import slow
from measuring import Line, timed

import sparewise as sw
from sparewise.preparing.case import prepare
from sparewise.scenario import inputs_of
from sparewise_model.measures import OBJECTIVES
from sparewise_solvers.search import Clock
from sparewise_solvers.solve import Task, solve
from sparewise_solvers.tuned import STEPS

_NEEDED = "prices"  # the later steps cannot run without it
_WORTH, _PATIENCE = 1.5, 5  # times as long: enough to earn a place, and to stop waiting


def _floors_alone() -> sw.Scenario:
    parts = families.parts(50_000, 1)
    return sw.Scenario(parts, mission=families.MISSION, min_part_support=0.99, objective="min-cost")


CASES: dict[str, tuple[str, Callable[[], sw.Scenario]]] = {
    "separable": ("50,000 parts with a floor each", _floors_alone),
    "shortlist": ("30,000 parts", lambda: families.ship(30_000, 1)),
    "unpriced sweep": ("300 groups", lambda: slow.groups(1)["min-cost"]),
    "priced sweep": ("300 ships on one budget", lambda: slow.small_ships(1)["max-support"]),
    "dive": ("1,000 parts", lambda: families.ship(1000, 2)),
    "blocks": ("3 ships of 300 parts", lambda: sw.Scenario(ships=families.fleet_ships(3, 300, 1))),
    "tree": ("one of those ships", lambda: sw.Scenario(**families.fleet_ships(3, 300, 1)[0])),
    "first cores": ("30 parts", lambda: families.ship(30, 1)),
    "large tree": (
        "the frigate's least volume",
        lambda: sw.example("frigate").replace(objective="min-volume"),
    ),
    "mean core": ("consumables", lambda: slow.consumables(7)["min-shortage, more limits"]),
    "repair": ("consumables", lambda: slow.consumables(1)["min-shortage"]),
    "sweep": ("prices from cents to millions", lambda: slow.wide_prices(3)["min-cost"]),
    "wider cores": ("near twins", lambda: slow.near_twins(1)["max-support, more limits"]),
}


def slowdown(scenario: sw.Scenario, name: str, repeats: int) -> tuple[float, bool]:
    """How many times as long the search takes without that step, and if it ends with a proof."""
    problem = prepare(inputs_of(scenario, {}), "solve").problem(OBJECTIVES[scenario.objective])
    whole, solution = timed(lambda: solve(problem, Task(1e-4, Clock())), repeats)
    if not solution.proven:
        raise RuntimeError("with every step, the search should end with a proof")
    rest = tuple(step for step in STEPS if step.name not in (name, f"large {name}"))
    seconds, solution = timed(
        lambda: solve(problem, Task(1e-4, Clock(_PATIENCE * whole), steps=rest)), repeats
    )
    return seconds / whole, solution.proven


def earnings(quick: bool) -> Iterator[Line]:
    for name in (step.name for step in STEPS if step.name != _NEEDED):
        case, scenario = CASES[name]
        ratio, proven = slowdown(scenario(), name, 1 if quick else 2)
        yield Line(
            f"Without the step `{name}`: {case}",
            f"{ratio:.1f}× the time" + ", and no proof" * (not proven),
            f"{_WORTH}×, or no proof",
            ratio >= _WORTH or not proven,
        )
