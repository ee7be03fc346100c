"""Consumables under two limits, where the relaxation mixes quantities that are far apart."""

from itertools import pairwise, product

import numpy as np
import pytest

from sparewise_model.arrays import offsets
from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import price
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


@pytest.mark.parametrize("seed", range(5))
def test_the_round_around_the_mean_finds_the_optimum_and_cuts_off_no_plan(seed):
    problem, best = cheap_or_light(seed)
    search = Search(problem, 0, Clock())
    price(search)
    core.around_the_mean(search)
    assert search.value == pytest.approx(best, rel=1e-9)
    assert search.bound <= best * (1 + 1e-12)


def beside_lumps(seed):
    """A consumable and five parts of large steps, under two limits that may leave no plan."""
    rng = np.random.default_rng(seed)
    sizes = np.array([12, 3, 3, 3, 3, 3])
    start, part = offsets(sizes), np.repeat(np.arange(6), sizes)
    quantity = np.arange(start[-1]) - start[part]
    cost, weight = rng.uniform(1, 9, (2, 6))[:, part] * quantity / sizes[part]
    short = rng.uniform(1, 3, 6)[part] * 0.1 ** (quantity / sizes[part])
    measures = np.array([cost, 0 * cost, weight, short])
    plans = np.array(list(product(*(range(*ends) for ends in pairwise(start)))))
    sums = measures[:, plans].sum(axis=2)
    cap = np.quantile(sums[2:], rng.uniform(0.15, 0.35), axis=1) + 1e-7
    limits = Limits(np.arange(2), np.array([2, 3]), cap, np.ones((2, 1), dtype=bool))
    problem = Problem(start, 0 * sizes, quantity, measures, limits, np.array([0.0, 1.0]))
    return problem, sums[0, (sums[2:] <= cap[:, None]).all(axis=0)].min(initial=np.inf)


def test_large_steps_beside_small_ones_cut_off_no_plan():
    for problem, best in map(beside_lumps, range(20)):
        solution = solve(problem, Task(0, Clock()))
        assert solution.proven
        assert solution.value == pytest.approx(best, rel=1e-9)
        assert all(step.bound <= best * (1 + 1e-12) for step in solution.rounds)
