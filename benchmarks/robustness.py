"""Every family and objective: no false `optimal`, no long overrun, and the slowest case."""

from collections.abc import Iterator
from itertools import product

import families
import numpy as np
from measuring import Line, timed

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
    yield Line(work, f"longest overrun {max(overruns):.2f} s", "2 s", max(overruns) <= 2)


def worst(quick: bool) -> Iterator[Line]:
    count, limit = (2, 5) if quick else (8, 30)
    ships = families.fleet_ships(count, 300, 1)
    for gap in (1e-3, 1e-4):
        singly = [sw.Scenario(**ship, gap=gap, time_limit=limit) for ship in ships]
        fleet = [sw.Scenario(ships=ships, gap=gap, time_limit=2 * limit)]
        for work, scenarios in ((f"{count} ships of 300 parts", singly), ("As a fleet", fleet)):
            seconds, plans = zip(*map(attempt, scenarios), strict=True)
            gaps = [plan.gap if plan else np.inf for plan in plans]
            proven = sum(reached <= gap for reached in gaps)
            yield Line(
                f"{work}, each with eight tight limits, to {gap:g}",
                f"{proven} of {len(plans)} proven; median {np.median(seconds):.1f} s, slowest"
                f" {max(seconds):.1f} s; widest gap {max(gaps):.1e}",
            )
