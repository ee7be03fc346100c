"""A consumable's stock ashore, tried in strides, against the search of every stock."""

from functools import cache

import pandas as pd
import pytest

import sparewise as sw
from sparewise_model.demand import depot
from tests.resupply import fleet

RAGS = pd.DataFrame({"part": ["rag"], "mtbf": 30, "lead_time": 900, "cost": 2})  # 150 on order
REQUESTS = {
    "min-cost": {},
    "cost-ratio": {},
    "max-availability": {"budget": 450, "min_availability": None},
}


def solved(objective, pack=1, **settings):
    asked = REQUESTS[objective] | {"objective": objective, "gap": 0} | settings
    return sw.solve(fleet(RAGS.assign(pack=pack), **asked))


best = cache(solved)


@pytest.fixture
def strides(monkeypatch):
    return lambda: monkeypatch.setattr(depot, "MOST_ENTRIES", 30_000)


@pytest.mark.parametrize(("objective", "pack"), [*((o, 1) for o in REQUESTS), ("min-cost", 20)])
def test_the_best_plan_lies_between_the_plan_and_its_bound(strides, objective, pack):
    optimum = best(objective, pack).value
    strides()
    plan = solved(objective, pack)
    low, high = sorted([plan.value, plan.bound])
    assert low * (1 - 1e-9) <= optimum <= high * (1 + 1e-9)
    assert (plan.status, plan.stopped) == ("feasible", None)
    assert objective != "min-cost" or high - low < 6 * 2  # the price of one stride
    assert any("steps of 6 for rag" in text for text in plan.warnings)


def test_a_gap_wider_than_a_stride_is_proven(strides):
    strides()
    plan = solved("min-cost", gap=0.05)
    assert (plan.status, plan.warnings) == ("optimal", [])


def test_no_plan_is_not_claimed_of_the_stocks_passed_over(strides):
    strides()
    with pytest.raises(sw.InfeasibleError, match="may have been passed over"):
        solved("min-cost", budget=100)


def test_a_consumable_drawn_by_the_thousand_is_planned():
    plan = sw.solve(fleet(RAGS.assign(mtbf=0.3), gap=0.01))
    assert plan.status == "optimal"
    assert 15_000 + 2_000 < plan.cost / 2 < 1.04 * (15_000 + 2_000)  # on order, and on their way
