"""Consumables under two limits, where the relaxation mixes quantities that are far apart."""

import numpy as np
import pytest

from sparewise_model.problem import Limits, Problem
from sparewise_solvers import core
from sparewise_solvers.prices import price
from sparewise_solvers.search import Clock, Search
from sparewise_solvers.solve import Task, solve

SIZE = 800


def cheap_or_light(seed):
    """Two parts cover one shortage. The cheap one is heavy, so weight needs some of each."""
    rng = np.random.default_rng(seed)
    quantity = np.arange(SIZE)
    cost = np.outer(rng.uniform([1, 3], [2, 4]), quantity)
    weight = np.outer(rng.uniform([3, 1], [4, 2]), quantity)
    short = np.tile(SIZE - quantity, (2, 1)).astype(float)
    around = rng.integers(200, 600, 2)
    cap = np.array([each[[0, 1], around].sum() for each in (weight, short)]) + 0.5
    costs, weights, shorts = (np.add.outer(*each) for each in (cost, weight, short))
    best = costs[(weights <= cap[0]) & (shorts <= cap[1])].min()
    measures = np.array([cost, 0 * cost, weight, short]).reshape(4, -1)
    limits = Limits(np.arange(2), np.array([2, 3]), cap, np.ones((2, 1), dtype=bool))
    start, bundle = np.arange(3) * SIZE, np.zeros(2, dtype=np.int64)
    problem = Problem(start, bundle, np.tile(quantity, 2), measures, limits, np.array([0.0, 1.0]))
    return problem, best


@pytest.mark.parametrize("seed", range(8))
def test_the_round_around_the_mean_finds_the_optimum_and_cuts_off_no_plan(seed):
    problem, best = cheap_or_light(seed)
    search = Search(problem, 0, Clock())
    core._between(search, price(search))
    assert search.value == pytest.approx(best, rel=1e-9)
    assert search.bound <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_whole_solve_is_within_its_gap(seed):
    problem, best = cheap_or_light(seed)
    solution = solve(problem, Task(1e-2, Clock()))
    assert solution.proven
    assert solution.bound <= best * (1 + 1e-12)
    assert best * (1 - 1e-12) <= solution.value <= best * 1.011
