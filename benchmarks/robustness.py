"""Every family and objective: no false `optimal`, no long overrun, and the slowest case."""

from collections.abc import Iterator
from itertools import product

import families
import numpy as np
from measuring import Line, timed
from solving import unit

import sparewise as sw

OBJECTIVES = ("cost-ratio", "min-cost", "min-weight", "min-volume", "max-support", "min-shortage")


def attempt(scenario: sw.Scenario) -> tuple[float, sw.Plan | None]:
    def solve() -> sw.Plan | None:
        try:
            return sw.solve(scenario)
        except sw.TimeLimitError:
            return None

    return timed(solve)


def _beats(plan: sw.Plan, other: sw.Plan) -> bool:
    """Is one's value past the other's bound?"""
    sign = -1 if plan.objective.startswith("min") else 1
    return sign * (plan.value - other.bound) > 2e-9 * max(abs(plan.value), 1)


def contradict(plan: sw.Plan | None, rival: sw.Plan | None) -> bool:
    return bool(plan and rival and (_beats(rival, plan) or _beats(plan, rival)))


def proofs(quick: bool) -> Iterator[Line]:
    """A second search must not beat the bound: textbook on the smallest, else one at gap 0."""
    sizes, seeds = ((30, 1000), (1,)) if quick else ((30, 200, 1000, 10_000), (1, 2))
    runs, false, overruns = [], 0, []
    for count, family, seed in product(sizes, families.FAMILIES, seeds):
        ship = families.ship(count, seed, family, time_limit=60)
        for objective in OBJECTIVES:
            seconds, plan = attempt(scenario := ship.replace(objective=objective))
            solver = "textbook" if count == 30 else "tuned"
            again, rival = attempt(scenario.replace(gap=0, time_limit=0.5, solver=solver))
            false += contradict(plan, rival)
            proven = bool(plan and plan.status == "optimal")
            runs.append((seconds, f"{count:,} parts, {family}, {objective}", proven))
            overruns.append(again - 0.5)
    seconds, slowest, _ = max(runs)
    yield Line(
        f"{len(runs)} solves over all families and objectives, up to {sizes[-1]:,} parts",
        f"{sum(run[2] for run in runs)} proven, {false} contradicted; median"
        f" {np.median([run[0] for run in runs]):.2f} s; slowest {seconds:.1f} s ({slowest})",
        "none contradicted",
        not false,
    )

    cases = [(3000, "tight", "textbook", 3)]
    cases += [] if quick else [(10_000, "tight", "textbook", 10), (100_000, "aged", "tuned", 1)]
    cases += [] if quick else [(100_000, family, "tuned", 10) for family in families.FAMILIES]
    for count, family, solver, limit in cases:
        scenario = families.ship(count, 1, family, gap=0, solver=solver, time_limit=limit)
        overruns.append(attempt(scenario)[0] - limit)
    work = f"{len(overruns)} solves at gap 0 under time limits of 0.5 to {cases[-1][-1]} s"
    yield Line(work, f"longest overrun {max(overruns):.2f} s", "1 s", max(overruns) <= 1)


def worst(quick: bool) -> Iterator[Line]:
    """Ships of 300 parts, each with eight tight limits."""
    count, seeds = (2, (1,)) if quick else (8, (1, 2, 3))
    one, alone, together = unit(), list[float](), list[float]()
    proven = True
    for seed in seeds:
        ships = families.fleet_ships(count, 300, seed)
        scenarios = [*(sw.Scenario(**ship) for ship in ships), sw.Scenario(ships=ships)]
        seconds, plans = zip(*(attempt(s.replace(time_limit=120)) for s in scenarios), strict=True)
        proven &= all(plan and plan.status == "optimal" for plan in plans)
        alone += seconds[:-1]
        together.append(seconds[-1] / sum(seconds[:-1]))
    yield Line(
        f"{len(alone)} ships of 300 parts, each with eight tight limits",
        f"median {np.median(alone) / one:.0f} units ({np.median(alone):.1f} s), slowest"
        f" {max(alone) / one:.0f}; {'all' if proven else 'not all'} proven",
        "200 units",
        proven and max(alone) <= 200 * one,
    )
    found = f"{', '.join(f'{ratio:.1f}' for ratio in together)}× the time"
    work = f"Each {count} as one fleet, against one by one"
    yield Line(work, found, "2×", proven and max(together) <= 2)
