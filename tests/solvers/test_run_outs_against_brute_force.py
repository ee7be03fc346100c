"""Plans for few run-outs or for a voyage's fill rate, against every plan of small ships."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from tests import oracle
from tests.oracle import MISSION, SUMS
from tests.solvers import test_classes_against_brute_force as classes
from tests.solvers import test_depot_against_brute_force as depots

FIGURE = {"min-run-outs": "run_outs", "min-cost": "spend", "cost-ratio": "cost_ratio"}
ADDED = [*SUMS, "run_outs"]


def a_ship(rng, kind, size):
    """Its settings, and the totals of the schemes that meet them."""
    if kind == "classes":
        ship = classes.random_ship(rng, size)
        totals = classes.schemes(ship, MISSION)
    else:
        parts = oracle.random_parts(rng, size, extras=kind == "packs")
        if kind == "busy":  # where the first spares do least, so that run-outs are not convex
            parts = parts.assign(rate=rng.uniform(2, 6, size) / MISSION, max_quantity=8)
            parts = parts.assign(min_support=0, cost=rng.uniform(1, 9, size).round(1))
        ship, totals = {"parts": parts}, oracle.schemes(parts, MISSION)
    if totals.empty:
        return a_ship(rng, kind, size)
    near, asked = totals.iloc[rng.integers(len(totals))], rng.integers(4)
    if asked != 0:
        cap = float(near["run_outs"] * rng.choice([1.0001, 1.2, 0.7]) + 1e-9)
        share = asked == 1 and 0 < cap < near["counted"]
        ship["max_run_outs"] = f"{100 * cap / near['counted']:.15f}%" if share else cap
        totals = totals[totals["run_outs"] <= cap]
    if asked in (0, 3):
        ship["min_fill_rate"] = floor = max(near["fill_rate"], 0) * rng.choice([0.9999, 0.9])
        totals = totals[totals["fill_rate"] >= floor - 1e-12]
    if rng.random() < 0.3:
        ship["max_weight"] = near["weight"] * 1.2
    return ship, oracle.within(totals, ship)


def check(seed, settings, totals):
    rng, (objective, figure) = np.random.default_rng(seed), list(FIGURE.items())[seed % 3]
    budget = {"budget": rng.choice(totals["spend"]) * 1.0001 if len(totals) else 1e15}
    scenario = sw.Scenario(**settings, **budget, mission=MISSION, objective=objective, gap=0)
    if totals.empty:
        with pytest.raises(sw.InfeasibleError):
            sw.solve(scenario)
        return
    plan, totals = sw.solve(scenario), oracle.within(totals, budget)
    assert plan.status == "optimal"
    if objective != "cost-ratio":
        best = totals[figure].min()
        closed = 2e-9 if figure == "run_outs" else 2e-9 * best
        assert (plan.value, plan.bound) == pytest.approx((best, best), abs=closed)
    elif (totals["cost"] == 0).any():
        assert plan.cost == 0
    else:
        assert plan.value == pytest.approx((totals["used"] / totals["cost"]).max(), rel=1e-8)


@pytest.mark.parametrize("kind", ["plain", "busy", "packs", "classes"])
@pytest.mark.parametrize("seed", range(15))
def test_a_ship(seed, kind):
    check(seed, *a_ship(np.random.default_rng([seed, len(kind), ord(kind[1])]), kind, 4))


@pytest.mark.parametrize("seed", range(18))
def test_a_fleet_counts_its_sisters(seed):
    rng, ships, whole = np.random.default_rng(seed), [], np.zeros((1, len(ADDED)))
    for name in "XY":
        ship, totals = a_ship(rng, rng.choice(["busy", "packs", "classes"]), rng.integers(2, 4))
        ships.append(ship | {"name": name, "count": int(rng.integers(1, 4))})
        own = totals[ADDED].to_numpy() * ships[-1]["count"]
        whole = (whole[:, None] + own).reshape(-1, len(ADDED))
    check(seed, {"ships": ships}, pd.DataFrame(whole, columns=ADDED))


@pytest.mark.parametrize("seed", range(100, 115))
def test_with_resupply_and_a_depot(seed):
    depots.check(seed, list(FIGURE.items())[seed % 3], ["max_run_outs"])
