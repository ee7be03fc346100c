"""Limits that leave no plan a real chance."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise import solving
from sparewise_solvers.search import Step

PARTS = pd.DataFrame({"part": ["A"], "mtbf (h)": [10], "cost": [10], "weight": [2]})
TIGHT = {"mission": 1000, "objective": "max-support", "budget": 50}


def test_the_warning_says_what_would_give_a_real_chance():
    plan = sw.solve(sw.Scenario(PARTS, max_weight=5000, **TIGHT))
    (warning,) = plan.warnings
    assert plan.status == "optimal"
    assert "any real chance" in warning
    assert f"budget about {10 * stats.poisson(100).ppf(0.9):,.0f} (not 50)" in warning
    assert "weight about" not in warning


def test_a_ship_s_own_limit_is_named():
    ships = [{"name": "Aurora", "max_weight": 10}, {"name": "Boreas"}]
    (warning,) = sw.solve(sw.Scenario(PARTS, ships=ships, **TIGHT | {"budget": 9000})).warnings
    assert re.search(r"on each ship, make .* on Aurora about 226 kg \(not 10 kg\)\.", warning)


def test_money_is_not_blamed_where_a_maximum_is_in_the_way():
    (warning,) = sw.solve(sw.Scenario(PARTS.assign(max_quantity=3), **TIGHT)).warnings
    assert "own bounds are in the way" in warning


def test_ships_that_each_have_a_real_chance_are_not_hopeless():
    ships = [{"name": "Sister", "count": 40}]
    scenario = sw.Scenario(PARTS, ships=ships, min_support=0.5, **TIGHT | {"budget": 40_000})
    plan = sw.solve(scenario)
    assert plan.support == pytest.approx(stats.poisson(100).cdf(100) ** 40, rel=1e-6)
    assert plan.support < 1e-6
    assert not plan.warnings


def test_the_search_ends_early_and_says_so(monkeypatch):
    def endless(search):
        search.offer(search.problem.start[:-1])
        search.record("dive", search.problem.options, search.value)
        while True:
            search.clock.check()

    def solve(problem, task, run=solving.solvers.solve):
        steps = (*(s for s in task.steps if s.name == "prices"), Step("closing", "", endless))
        return run(problem, replace(task, steps=steps))

    monkeypatch.setattr(solving, "_HOPELESS_SECONDS", 0.0)
    monkeypatch.setattr(solving.solvers, "solve", solve)
    plan = sw.solve(sw.Scenario(pd.concat([PARTS, PARTS.assign(part="B")]), **TIGHT))
    assert (plan.status, plan.stopped) == ("feasible", None)
    (warning,) = plan.warnings
    assert "ended early" in warning
