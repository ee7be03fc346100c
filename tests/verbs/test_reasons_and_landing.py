"""On seeded ships in every mode, `evaluate` bears out each reason and each offer to land."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sparewise as sw

COUNT = 10
VOYAGE = {"mission": 1000, "min_support": 0.8}
SUPPLY = {"supply": "continuous", "objective": "min-cost"}
SISTERS = {"ships": [{"name": "A", "count": 3}]}
MODES = {
    "ratio": VOYAGE | {"groups": {"{now}": 0.97}, "min_part_support": 0.96},
    "weight": VOYAGE | {"objective": "min-weight", "max_shortage": 0.1},
    "classes": VOYAGE | {"objective": "min-cost", "criticality": {"B": 0.9}, "essential": ["A"]},
    "standbys": VOYAGE | {"objective": "min-cost", "redundancy": "hot"},
    "shortcut": VOYAGE | {"objective": "min-cost", "method": "equivalent-rate"},
    "budget": VOYAGE | SISTERS | {"objective": "max-support", "budget": 4500},
    "shortage": {"mission": 1000, "objective": "min-shortage", "max_weight": 70},
    "well used": {"mission": 1000, "objective": "max-support", "min_cost_ratio": 0.1},
    "fill rate": SUPPLY | {"min_fill_rate": 0.97, "max_delay": 5},
    "depot": SUPPLY | SISTERS | {"min_availability": 0.97, "depot": {"ship_time": "5 d"}},
    "available": SUPPLY | SISTERS | {"objective": "max-availability", "budget": 4000},
}
# What a reason says, and the setting that the step it names must then break.
CLAIMS = {
    "asked for the whole kit|own floor": "min_support",
    "asked for {now}": "groups",
    "asked for class B": "criticality",
    "asked for availability": "min_availability",
    "fill rate": "min_fill_rate",
    "cost ratio": "min_cost_ratio",
    "on shortage": "max_shortage",
    "average wait": "max_delay",
    "budget": "budget",
    " kg": "max_weight",
    "minimum quantity": "min_quantity",
    "maximum quantity": "max_quantity",
}


@cache
def planned(mode, seed):
    rng = np.random.default_rng(seed)
    demand = rng.lognormal(-1, 1, COUNT)
    demand[2] /= 100  # so that its stock is plainly too large
    parts = pd.DataFrame(
        {
            "part": [f"P{at}" for at in range(COUNT)],
            "rate": demand / 2000,
            "installed": 2,
            "needed": rng.choice([1, 2], COUNT),
            "cost": rng.lognormal(4, 1, COUNT),
            "weight": rng.lognormal(0, 0.5, COUNT),
            "group": np.resize(["{now}", "b", "b"], COUNT),
            "criticality": np.resize(["A", "B"], COUNT),
            "on_hand": np.resize([0, 0, 9, 0, 1], COUNT),
            "pack": np.resize([1, 1, 1, 3], COUNT),
            "min_quantity": [5] + [0] * (COUNT - 1),
            "max_quantity": [None, 6] + [None] * (COUNT - 2),
            "lead_time": "30 d",
        }
    )
    return sw.solve(sw.Scenario(parts, gap=0, **MODES[mode]))


def stock_of(plan):
    return plan.parts.filter(["ship", "part", "quantity", "depot_quantity"])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("mode", MODES)
def test_every_reason_is_true(mode, seed):
    plan, checked = planned(mode, seed), 0
    for at, reason in enumerate(plan.reasons):
        on_a_voyage = "mission" in MODES[mode]  # under resupply a maximum moves by single units
        stock, pack = stock_of(plan), 3 if at % 4 == 3 and on_a_voyage else 1
        if step := ("more" in reason) - ("fewer" in reason.lower() or "least" in reason):
            stock.loc[at, "quantity"] += step * pack
        changed = sw.evaluate(plan.scenario, stock)
        broken = {violation.setting for violation in changed.violations}
        claimed = {name for words, name in CLAIMS.items() if re.search(words, reason)}
        assert claimed <= broken if claimed else not broken, reason
        assert ("a pack" in reason.lower()) <= (pack > 1)
        if figure := re.search(r"(?:out|waiting|equipment) (is )?([\d.]+)%", reason):
            support = (plan if figure[1] else changed).parts["support"][at]
            assert float(figure[2]) == pytest.approx(100 * (1 - support), rel=0.06, abs=5e-4)
        checked += len(claimed)
    assert checked


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("mode", MODES)
def test_every_floor_holds_after_landing(mode, seed):
    plan = planned(mode, seed)
    stock, lines = stock_of(plan), sw.compare(plan).changes
    aboard = lines[lines["ship"] != "depot"] if "ship" in lines else lines
    moved = aboard.set_index("part").reindex(stock["part"])[["buy", "land"]].fillna(0).to_numpy()
    stock["quantity"] = np.resize([0, 0, 9, 0, 1], COUNT) + moved[:, 0] - moved[:, 1]
    left = sw.evaluate(plan.scenario, stock)
    assert {violation.setting for violation in left.violations} <= {"on_hand"}
    assert lines["land"].sum() > 0
    if MODES[mode].get("objective") == "max-support":
        assert left.support >= plan.support**1.01 * (1 - 1e-12)
    if mode == "shortage":
        assert left.shortage <= 1.01 * plan.shortage
    if mode == "available":
        assert left.availability >= plan.availability**1.01 * (1 - 1e-12)
