"""Small, ordinary lists of the kinds that are slow for a plain MILP. All are synthetic.

Times are in units of `sw.solve` on ship-3000 in the same run.
"""

from collections.abc import Callable, Iterator

import families
import numpy as np
import pandas as pd
import solving
from measuring import Line
from robustness import attempt, contradict

import sparewise as sw

ORDINARY, HARD = 20, 200  # the targets, in units
_PATIENCE = 1.5  # times the target, after which a solve is cut short
_SECOND_SEARCH = 3  # units, at the least

Variants = dict[str, sw.Scenario]


def _variants(scenario: sw.Scenario, floor: str, *objectives: str) -> Variants:
    """The cheapest plan above a floor, and other objectives under one limit or several."""
    cheapest = scenario.replace(objective="min-cost")
    rough = sw.solve(cheapest.replace(gap=0.02))
    weight = float(rough.parts["quantity"] @ scenario.parts["weight"])
    free = scenario.replace(**{floor: None}, budget=rough.spend)
    more = {"budget": 1.1 * rough.spend, "max_weight": weight}
    variants = {"min-cost": cheapest, "min-cost, more limits": cheapest.replace(**more)}
    for objective in objectives:
        base = free if objective in ("max-support", "min-shortage") else scenario
        variants[objective] = base.replace(objective=objective)
        variants[f"{objective}, more limits"] = base.replace(objective=objective, **more)
    return variants


def consumables(seed: int) -> Variants:
    """Three parts that are used by the ten thousand, and a pump."""
    rng = np.random.default_rng(seed)
    demand = np.append(rng.uniform(1e4, 1e5, 3), 0.25)
    table = pd.DataFrame(
        {
            "mtbf": 1000 / demand,
            "cost": np.append(rng.uniform(0.3, 1.5, 3).round(2), 900),
            "weight": np.append(rng.uniform(0.01, 0.05, 3).round(3), 30),
        }
    )
    scenario = sw.Scenario(table, mission=1000, max_shortage=rng.uniform(0.05, 0.4) * demand.sum())
    return _variants(scenario, "max_shortage", "min-shortage")


def _widely_priced(seed: int) -> pd.DataFrame:
    prices = 10 ** np.random.default_rng([seed, 1]).uniform(-2, 7, 300)
    return families.parts(300, seed).assign(cost=prices.round(2))


def wide_prices(seed: int) -> Variants:
    scenario = sw.Scenario(_widely_priced(seed), mission=1000, min_support=0.95)
    return _variants(scenario, "min_support", "cost-ratio", "max-support")


def near_miss(seed: int) -> Variants:
    """Cheap parts fill a cap on shortage to its last digits, where HiGHS's plans just break it."""
    scenario = sw.Scenario(_widely_priced(seed), mission=1000, max_shortage=20)
    return _variants(scenario, "max_shortage", "min-shortage")


def _twins(count: int, kinds: int, seed: int, life: float) -> pd.DataFrame:
    """Copies of a few parts, whose lives differ by about a hundredth."""
    rng = np.random.default_rng([seed, 2])
    table = families.parts(kinds, seed)[["cost", "volume", "weight"]]
    table["mtbf"] = life * rng.lognormal(0, 1, kinds)
    table = table.iloc[rng.integers(kinds, size=count)].reset_index(drop=True)
    return table.assign(mtbf=table["mtbf"] * rng.uniform(0.99, 1.01, count))


def near_twins(seed: int) -> Variants:
    scenario = sw.Scenario(_twins(300, 6, seed, 3000), mission=1000, min_support=0.01)
    return _variants(scenario, "min_support", "cost-ratio", "max-support")


def fifteen_twins(seed: int) -> Variants:
    """Fifteen busy parts of three kinds, under four limits close around one plan."""
    table = _twins(15, 3, seed, 10)
    scenario = sw.Scenario(table, mission=1000, min_support=0.5, objective="min-weight")
    rough = sw.solve(scenario.replace(gap=0.01))
    limited = scenario.replace(
        min_cost_ratio=0.995 * rough.cost_ratio,
        max_shortage=1.02 * rough.shortage,
        max_volume=1.005 * float(rough.parts["quantity"] @ table["volume"]),
    )
    return {name: limited.replace(objective=name) for name in ("min-cost", "cost-ratio")}


def _in_blocks(scenario: sw.Scenario) -> Variants:
    cheapest = scenario.replace(objective="min-cost")
    budget = 1.1 * sw.solve(cheapest.replace(gap=0.02)).spend
    return {
        "cost-ratio": scenario,
        "min-cost": cheapest,
        "max-support": scenario.replace(objective="max-support", budget=budget),
    }


def small_ships(seed: int, count: int = 300) -> Variants:
    table = families.parts(2 * count, seed)
    ships = [{"name": f"Ship {n + 1}", "parts": table[2 * n : 2 * n + 2]} for n in range(count)]
    return _in_blocks(sw.Scenario(ships=ships, mission=families.MISSION, min_support=0.9))


def groups(seed: int, count: int = 300) -> Variants:
    table = families.parts(20 * count, seed).assign(group=np.arange(20 * count) // 20)
    floors = {str(group): 0.97 for group in range(count)}
    return _in_blocks(sw.Scenario(table, mission=families.MISSION, groups=floors))


KINDS: dict[str, tuple[Callable[[int], Variants], int]] = {
    "Consumables": (consumables, ORDINARY),
    "Prices from cents to millions": (wide_prices, ORDINARY),
    "The same under a cap on shortage": (near_miss, ORDINARY),
    "300 near twins": (near_twins, ORDINARY),
    "15 near twins under four limits": (fifteen_twins, HARD),
    "300 ships of two parts": (small_ships, ORDINARY),
    "6,000 parts in 300 groups": (groups, ORDINARY),
}


def measure(work: str, cases: Variants, unit: float, target: int) -> Line:
    """A second search, at gap 0, must not beat the bound."""
    runs, false = [], 0
    for name, scenario in cases.items():
        seconds, plan = attempt(scenario.replace(gap=1e-4, time_limit=_PATIENCE * target * unit))
        brief = max(_SECOND_SEARCH * unit, min(seconds, target * unit / 4))
        false += contradict(plan, attempt(scenario.replace(gap=0, time_limit=brief))[1])
        runs.append((seconds / unit, name, bool(plan and plan.status == "optimal")))
    (units, slowest, _), proven = max(runs), sum(run[2] for run in runs)
    return Line(
        f"{work}: {len(runs)} solves",
        f"{proven} proven, {false} contradicted; median {np.median([run[0] for run in runs]):.1f}"
        f" units, slowest {units:.0f} ({slowest})",
        f"{target} units",
        units <= target and proven == len(runs) and not false,
    )


def lists(quick: bool) -> Iterator[Line]:
    unit = solving.unit()
    yield Line("A unit: `sw.solve` on ship-3000", f"{unit:.2f} s")
    for work, (family, target) in KINDS.items():
        seeds = (1,) if quick else range(1, 11)
        cases = {f"{name}, seed {n}": case for n in seeds for name, case in family(n).items()}
        yield measure(work, cases, unit, target)
    if not quick:
        for work, larger in (("3,000 ships", small_ships), ("3,000 groups", groups)):
            yield measure(work, larger(1, 3000), unit, 10 * ORDINARY)
