"""Repair and the sweep, each alone, against brute force on their own kinds of problem."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise_model.arrays import offsets
from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_solvers.bounding import decomposition, dynamic_program, pareto
from sparewise_solvers.bounding.sweeps import by_sweeps
from sparewise_solvers.heuristics.repair import mend
from sparewise_solvers.search import Clock, Search
from sparewise_solvers.solve import Task, solve
from tests.solvers.steps import forcing


def in_blocks(seed, shared=False, two_measures=False):
    """Near twins, wide prices or anything; in one to four blocks of up to three limits."""
    rng = np.random.default_rng(seed)
    count, kind, is_ratio = int(rng.integers(4, 10)), seed % 3, seed % 2 == 0
    sizes = np.full(count, 3) if kind == 0 else rng.integers(1, 5, count)
    start, number = offsets(sizes), int(rng.integers(1, 5))
    measures = rng.random((5, start[-1]))
    if kind == 0:
        measures = np.tile(measures[:, :3], count) * (1 + 1e-4 * measures)
    elif kind == 1:
        measures[:2] *= np.repeat(10.0 ** rng.uniform(-2, 7, count), sizes)
    measures[0] = -measures[1] * rng.random(start[-1]) if is_ratio else measures[0]
    measures[1] *= is_ratio
    if two_measures:  # the objective's own, and one that falls as it rises
        is_ratio, measures[1], measures[2] = False, 0, measures[0]
        measures[3] = measures[4] = np.abs(measures[3] - measures[0] / np.abs(measures[0]).max())
        number = min(number + 1, count)
    bundle = np.arange(count) % number
    rows = [
        (2 + m, np.arange(number) == b)
        for b in range(number)
        for m in range(rng.choice([0, 1, 1, 1, 2, 3]))
    ]
    rows += [(4, np.ones(number, dtype=bool))] * (shared or not rows)
    measure, covers = (np.array(each) for each in zip(*rows, strict=True))
    usage = np.vstack([measures[:2], measures[measure] * covers[:, np.repeat(bundle, sizes)]])
    sums = np.zeros((len(usage), 1))
    for first, last in pairwise(start):
        sums = (sums[:, :, None] + usage[:, None, first:last]).reshape(len(usage), -1)
    cap = np.quantile(sums[2:], rng.choice([0.1, 0.4, 0.7]), axis=1, method="lower") * (1 + 1e-12)
    sums = sums[:, (sums[2:] <= cap[:, None]).all(axis=0)]
    best = (sums[0] / sums[1] if is_ratio else sums[0]).min(initial=np.inf)
    quantity = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
    limits = Limits(np.arange(len(cap)), measure, cap, covers)
    return Problem(start, bundle, quantity, measures, limits, np.array([0.0, not is_ratio])), best


@pytest.mark.parametrize("seed", range(120))
def test_sweeps_alone_prove_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(dynamic_program, "_FIRST_BEAM", 1)
    problem, best = in_blocks(seed)
    shared, block = decomposition.numbered(problem)
    search = Search(problem, 0, Clock())
    whole = np.zeros_like(block) if shared.any() else block
    by_sweeps(search, whole, np.zeros_like(shared), np.zeros(len(shared)), -1.0)
    assert search.closed
    assert search.value == pytest.approx(best, rel=1e-9, abs=0)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in search.rounds)


@pytest.mark.parametrize("seed", range(60))
def test_sweeps_under_a_shared_limit_cut_off_no_plan(seed, monkeypatch):
    monkeypatch.setattr(dynamic_program, "_FIRST_BEAM", 1)
    monkeypatch.setattr(dynamic_program, "_MOST_CELLS", 40)  # so that it often gives up
    problem, best = in_blocks(seed, shared=True)
    solution = solve(problem, Task(0, Clock(), steps=forcing("unpriced sweep", "priced sweep")))
    assert solution.proven
    assert solution.value == pytest.approx(best, rel=1e-9, abs=0)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)


@pytest.mark.parametrize("beam", [1, 512])
def test_pareto_fronts_cut_off_no_plan_and_close_the_gap(beam, monkeypatch):
    monkeypatch.setattr(pareto, "_BEAM", beam)
    steps, ran, closed = forcing("priced sweep"), 0, 0
    for seed in range(1, 240, 2):
        problem, best = in_blocks(seed, shared=True, two_measures=True)
        solution = solve(problem, Task(1e-3, Clock(), steps=steps))
        assert solution.proven
        assert solution.value == pytest.approx(best, rel=1e-3, abs=0)
        assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)
        ran += any(step.step == "fronts" for step in solution.rounds)
        closed += [step.step for step in solution.rounds[-1:]] == ["fronts"]
    assert ran > 15
    assert closed > (10 if beam > 1 else 0)


def test_a_mended_plan_keeps_the_limits_and_no_single_move_betters_it():
    mended = 0
    for problem, best in (in_blocks(seed) for seed in range(1, 120, 2)):
        search = Search(problem, 0, Clock())
        if mend(search, problem.start[:-1], 0, np.zeros(len(problem.limits))):
            mended += 1
            assert search.value >= best * (1 - 1e-12)
            for option, part in enumerate(problem.part):
                moved = np.where(np.arange(problem.parts) == part, option, search.choice)
                assert not problem.allows(moved) or problem.value(moved) >= search.value
    assert mended > 20


@pytest.mark.parametrize("seed", range(4))
def test_consumables_against_every_pair_of_quantities(seed):
    rng = np.random.default_rng(seed)
    demand, cost = rng.uniform(3000, 9000, 2), rng.uniform(0.3, 2, 2).round(2)
    budget = round(float(demand @ cost) * rng.uniform(0.5, 1.02), 2)
    parts = pd.DataFrame({"rate": demand / 1000, "cost": cost})
    plan = sw.solve(sw.Scenario(parts, mission=1000, budget=budget, objective="min-shortage"))
    first = np.arange(int(budget / cost[0]) + 1)
    pair = first, np.floor((budget - first * cost[0]) / cost[1] + 1e-9)
    short = [
        m * stats.poisson(m).sf(n - 1) - n * stats.poisson(m).sf(n)
        for m, n in zip(demand, pair, strict=True)
    ]
    best = (short[0] + short[1]).min()
    assert plan.status == "optimal"
    assert plan.bound - 1e-6 <= best <= plan.value + 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_sweeps_that_keep_limits_by_any_price_cut_off_no_plan(seed):
    """In blocks, the shared limit's price then moves. In one block, all but one have a price."""
    problem, best = in_blocks(seed, shared=True)
    shared, block = decomposition.numbered(problem)
    if seed % 4 > 1 or shared.sum() != 1:
        shared, block = np.arange(len(shared)) != seed % len(shared), np.zeros_like(block)
    search, prices = Search(problem, 0, Clock()), np.random.default_rng(seed).random(len(shared))
    by_sweeps(search, block, shared, prices, -1.0)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in search.rounds)
    assert search.value >= best * (1 - 1e-12 * np.sign(best))
    assert search.rounds or search.bound == best == np.inf
