"""The solver on arbitrary arrays: no convexity, no order, and limits that overlap in any way."""

from itertools import pairwise

import numpy as np
import pytest

from sparewise_model.arrays import offsets
from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_solvers.search import Clock, Guess
from sparewise_solvers.solve import Task, solve


def random_problem(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 5, rng.integers(5, 11))
    start, limits, bundles = offsets(sizes), rng.integers(1, 5), rng.integers(1, 4)
    scale = np.repeat(10.0 ** rng.uniform(-4, 10 if seed % 3 == 0 else -3, len(sizes)), sizes)
    measures = rng.random((2 + limits, start[-1])) * scale
    is_ratio = seed % 2 == 0
    measures[0] *= -rng.random(start[-1]) if is_ratio else 1
    measures[1] *= is_ratio
    bundle = np.arange(len(sizes)) % bundles
    covers = (rng.random((limits, bundles)) < 0.6) | (np.arange(bundles) == 0)
    # Every plan, by outer sums.
    usage = measures * np.vstack([np.ones((2, bundles)), covers])[:, np.repeat(bundle, sizes)]
    sums = np.zeros((len(measures), 1))
    for first, last in pairwise(start):
        sums = (sums[:, :, None] + usage[:, None, first:last]).reshape(len(measures), -1)
    cap = np.quantile(sums[2:], rng.choice([0.002, 0.03, 0.2]), axis=1, method="lower") * (
        1 + 1e-12
    )
    sums = sums[:, (sums[2:] <= cap[:, None]).all(axis=0)]
    best = (sums[0] / sums[1] if is_ratio else sums[0]).min(initial=np.inf)
    quantity = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
    rows = Limits(np.arange(limits), 2 + np.arange(limits), cap, covers)
    return Problem(start, bundle, quantity, measures, rows, np.array([0.0, not is_ratio])), best


@pytest.mark.parametrize("seed", range(200))
def test_the_optimum_is_found_and_no_round_cuts_it_off(seed):
    problem, best = random_problem(seed)
    solution = solve(problem, Task(0, Clock()))
    assert solution.proven
    assert solution.value == pytest.approx(best, rel=1e-9, abs=0)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)


@pytest.mark.parametrize("seed", range(60))
def test_a_wrong_guess_of_the_prices_does_no_harm(seed):
    problem, best = random_problem(seed)
    prices = np.random.default_rng(seed).lognormal(-1, 1, len(problem.limits))
    solution = solve(problem, Task(0, Clock(), guess=Guess(-0.3, prices)))
    assert solution.proven
    assert solution.value == pytest.approx(best, rel=1e-9, abs=0)


def test_these_problems_use_every_step_and_make_the_core_widen():
    steps, widened = set(), 0
    for seed in range(200):
        rounds = solve(random_problem(seed)[0], Task(0, Clock())).rounds
        steps |= {step.step for step in rounds}
        cores = [step.options for step in rounds if step.step in ("milp", "presolve")]
        widened += len(cores) > 1 and max(cores) > cores[0]
    assert steps >= {"prices", "dive", "blocks", "tree", "milp"}
    assert widened >= 5
