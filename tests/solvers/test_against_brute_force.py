"""Whole scenarios against tests/oracle.py."""

import math

import numpy as np
import pytest

import sparewise as sw
from tests import oracle


def check(known, **changes):
    scenario = sw.Scenario(**known.settings | changes)
    if known.best is None:
        with pytest.raises(sw.InfeasibleError) as refusal:
            sw.solve(scenario)
        assert refusal.value.causes
        return
    plan = sw.solve(scenario)
    assert plan.status == "optimal"
    if math.isnan(known.best):
        assert (plan.cost, plan.cost_ratio) == (0, None)
        return
    value, bound = plan.value, plan.bound
    if scenario.objective == "max-support":
        value, bound = -np.log([value, bound])
    closed = 1e-9 if scenario.objective in ("max-support", "min-shortage") else 1e-9 * known.best
    assert abs(value - known.best) <= closed + scenario.gap * value + 1e-13 * value
    sign = oracle.OBJECTIVES[scenario.objective][1]
    assert sign * (bound - known.best) <= closed + 1e-13 * value


@pytest.mark.parametrize("seed", range(300))
def test_a_ship(seed):
    check(oracle.ship(seed))


@pytest.mark.parametrize("seed", range(1000, 1120))
def test_a_ship_with_groups_packs_pooled_rows_and_stock(seed):
    check(oracle.ship(seed, extras=True))


@pytest.mark.parametrize("seed", range(2000, 2150))
def test_a_fleet(seed):
    check(oracle.fleet(seed))


@pytest.mark.parametrize("seed", range(3000, 3060))
def test_a_wide_gap_still_bounds_the_optimum(seed):
    check(oracle.ship(seed) if seed % 5 else oracle.fleet(seed), gap=0.05)


@pytest.mark.parametrize("solver", ["textbook", "enumeration"])
@pytest.mark.parametrize("seed", range(4000, 4036))
def test_the_other_solvers(seed, solver):
    check(oracle.ship(seed) if seed % 5 else oracle.fleet(seed), solver=solver)
