"""How far the figures of continuous supply are from simulation, where they are approximate.

    python benchmarks/supply_errors.py [WORD]

prints the table in docs/validation.md, or the cases with that word in their name. Each case is a
synthetic list, stocked at least cost for an availability of 0.9 on each ship.
"""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import sparewise as sw

PARTS, RUNS, MONTHS, YEAR = 20, 10_000, 36, 8760.0
FLEETS = {"no depot": (), "6 sisters": (6,), "3 unlike": (1, 1, 1)}

Case = tuple[str, dict[str, Any], dict[str, Any]]  # its name, columns and settings

_rng = np.random.default_rng(0)
YEARLY = 10 ** _rng.uniform(-0.5, 1, PARTS)  # demands on one ship
LIST = pd.DataFrame(
    {
        "part": [f"P{at}" for at in range(PARTS)],
        "cost": np.round(10 ** _rng.uniform(1, 3.5, PARTS)),
        "lead_time": 24.0 * _rng.integers(30, 180, PARTS),
    }
)
REPAIRED = {"repair_share": 0.5, "repair_time": 100}
PACKS = {"pack": _rng.choice([1, 4, 10], PARTS)}


def worn(shape: float, installed: int = 2) -> dict[str, Any]:
    mean = installed * YEAR / YEARLY
    return {"distribution": "weibull", "shape": shape, "mtbf": mean, "installed": installed}


def lives() -> Iterator[Case]:
    skewed = {"distribution": "lognormal", "sigma": 1.5, "mtbf": YEAR / YEARLY}
    limit = {"life_limit": 4 * YEAR / YEARLY, "installed": 4}
    yield "Exponential, packs", {"mtbf": YEAR / YEARLY} | PACKS, {}
    yield "Weibull, shape 3", worn(3), {}
    yield "Shape 3, packs", worn(3) | PACKS, {}
    yield "Shape 3, half repaired", worn(3) | REPAIRED, {}
    yield "Weibull, shape 0.7", worn(0.7), {}
    yield "Shape 0.7, packs", worn(0.7) | PACKS, {}
    yield "Shape 0.7, half repaired", worn(0.7) | REPAIRED, {}
    yield "Lognormal, sigma 1.5", skewed, {}
    yield "Shape 3, limit at half the mean", worn(3, 4) | {"life_limit": 2 * YEAR / YEARLY}, {}
    yield "Only a limit, 1 position", {"life_limit": YEAR / YEARLY}, {}
    yield "Only a limit, 4 positions", limit, {}
    yield "Only a limit, 4 positions, packs", limit | PACKS, {}
    yield "Only a limit, 4 positions, half repaired", limit | REPAIRED, {}


def records() -> Iterator[Case]:
    rng = np.random.default_rng(1)
    yield "rate_cv 1", {"mtbf": YEAR / YEARLY, "rate_cv": 1}, {}
    yield "3 failures seen", {"failures": 3, "unit_hours": 3 * YEAR / YEARLY}, {}
    total = {"used": np.ceil(3 * YEARLY), "span": 3 * YEAR}
    batches = total | {"used": 4 * total["used"], "batch": 4}
    yield "A total", total, {}
    yield "A total, batch 4", batches, {}
    yield "A total, batch 4, packs", batches | PACKS, {}
    busy = rng.random((PARTS, MONTHS)) < YEARLY[:, None] / 12
    months = pd.period_range("2022-01", periods=MONTHS, freq="M").astype(str)
    usage = pd.DataFrame(busy * rng.geometric(0.3, busy.shape), columns=months)
    usage.insert(0, "part", LIST["part"])
    yield "Monthly usage", {}, {"usage": usage}
    yield "Monthly usage, packs", PACKS, {"usage": usage}
    yield "Monthly usage, half repaired", REPAIRED, {"usage": usage}


def row(case: Case, fleet: str) -> str:
    name, columns, settings = case
    if counts := FLEETS[fleet]:
        ships = [{"name": f"S{at}", "count": count} for at, count in enumerate(counts)]
        settings = settings | {"ships": ships, "depot": {"ship_time": "7 d"}}
    scenario = sw.Scenario(LIST.assign(**columns), supply="continuous", **settings)
    plan = sw.solve(scenario, objective="min-cost", min_availability=0.9, gap=1e-3)
    check = sw.simulate(plan, runs=RUNS)
    cells = [
        f"{each.computed:.3f} | {each.simulated:.3f} ± {(each.high - each.low) / 2:.3f}"
        for each in (check.availability, check.fill_rate)
    ]
    ratio = check.shortage.simulated / check.shortage.computed
    return f"| {name} | {fleet} | {' | '.join(cells)} | {ratio:.2f} |"


def main(word: str = "") -> None:
    print("| demand | fleet | availability | simulated | fill rate | simulated | backorders |")
    print("|---|---|---|---|---|---|---|")
    for case, fleet in product([*lives(), *records()], FLEETS):
        if word in f"{case[0]} {fleet}":
            print(row(case, fleet), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
