"""Near twins that are joined into one part, against brute force."""

from itertools import pairwise, product

import numpy as np
import pytest

from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_solvers.mip import twins
from sparewise_solvers.search import Clock
from sparewise_solvers.solve import Task, solve

PARTS, SIZE = 6, 4


def near_twins(seed, is_ratio=False):
    """Two kinds, under limits on weight and on two measures that fall, in one or two bundles."""
    rng = np.random.default_rng(seed)
    kind, quantity = np.arange(PARTS) % 2, np.arange(SIZE)
    cost, weight = rng.uniform(1, 9, (2, 2))[:, kind, None] * (quantity + 1)
    decay = rng.uniform(0.3, 0.7, (2, 2))[:, kind] * rng.uniform(0.98, 1.02, (2, PARTS))
    risk, short = decay[:, :, None] ** (quantity + 1)
    objective = [short - 1, cost] if is_ratio else [cost, 0 * cost]
    measures = np.array([*objective, weight, risk, short]).reshape(5, -1)
    start = np.arange(PARTS + 1) * SIZE
    bundle = (np.arange(PARTS) >= rng.choice([4, PARTS])).astype(int)
    covers = np.array([[True, True], [True, False], [True, True]])
    around = start[:-1] + rng.integers(1, 3, PARTS)
    cap = (measures[2:, around] * covers[:, bundle]).sum(axis=1) * rng.uniform(1, 1.1, 3)
    limits = Limits(np.arange(3), np.arange(2, 5), cap, covers)
    constant = np.array([0.0, not is_ratio])
    return Problem(start, bundle, np.tile(quantity, PARTS), measures, limits, constant), around


def optimum(problem):
    plans = np.array(list(product(*(range(*ends) for ends in pairwise(problem.start)))))
    limits, each = problem.limits, problem.measures[:, plans]
    used = (each[limits.measure] * limits.covers[:, None, problem.bundle]).sum(axis=2)
    values = each[0].sum(axis=1) / (problem.constant[1] + each[1].sum(axis=1))
    return values[(used <= limits.cap[:, None]).all(axis=0)].min()


@pytest.mark.parametrize("seed", range(24))
def test_joining_keeps_the_optimum_and_the_start(seed, monkeypatch):
    if seed % 2:  # so that it gives up comparing, and joining
        monkeypatch.setattr(twins, "_MOST_KEPT", 1)
        monkeypatch.setattr(twins, "_MOST_WAYS", 16)
    problem, start = near_twins(seed)
    joined = twins.joined(problem, twins.kinship(problem), start, Clock())
    assert joined.problem.parts < problem.parts
    assert optimum(joined.problem) == pytest.approx(optimum(problem), rel=1e-12)
    assert joined.lift(joined.start).tolist() == start.tolist()
    last = joined.problem.start[1:] - 1
    assert problem.totals(joined.lift(last)) == pytest.approx(joined.problem.totals(last))


@pytest.mark.parametrize("seed", range(12))
def test_near_twins_are_solved_to_the_optimum(seed):
    problem, _ = near_twins(seed, is_ratio=seed % 2 == 0)
    solution, best = solve(problem, Task(0, Clock())), optimum(problem)
    assert solution.proven
    assert solution.value == pytest.approx(best, rel=1e-9)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)
