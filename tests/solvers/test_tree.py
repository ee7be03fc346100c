"""The tree of partial plans, alone, against brute force and against a MILP."""

import numpy as np
import pytest
from scipy import optimize, sparse, stats

from sparewise_model.arrays import offsets
from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_solvers.bounding import beam_search
from sparewise_solvers.relaxation.lagrangian import price
from sparewise_solvers.search import Clock, Search
from tests.solvers.test_option_problems import random_problem


@pytest.mark.parametrize("seed", range(1, 160, 2))
def test_a_wide_beam_is_exact_and_a_narrow_one_cuts_off_no_plan(seed, monkeypatch):
    """At any prices, with nothing to beat, and with a score just above or below the optimum."""
    monkeypatch.setattr(beam_search, "_NEWEST", 1)
    monkeypatch.setattr(beam_search, "_LAST_BEAM", 1)
    problem, best = random_problem(seed)
    prices = np.random.default_rng(seed).lognormal(-1, 2, len(problem.limits)) * (seed % 5 > 0)
    for wanted in (np.inf, best * 1.05, best * 0.999):
        wide = beam_search.Tree(problem, prices, Clock()).search(wanted, 100_000)
        assert wide.bound == pytest.approx(min(best, wanted), rel=1e-9)
        if best < wanted:
            assert problem.allows(wide.choice)
            assert problem.value(wide.choice) == pytest.approx(best, rel=1e-12)
        for narrow in ((2, 0.0), (100_000, np.inf)):
            assert beam_search.Tree(problem, prices, Clock()).search(wanted, *narrow).bound <= best


def under_floors_and_caps(seed, count=40):
    """Least cost, with a floor on each of three groups, and caps just above one good plan's."""
    rng = np.random.default_rng(seed)
    quantity, part = np.tile(np.arange(7), count), np.repeat(np.arange(count), 7)
    risk = -stats.poisson.logcdf(quantity, rng.uniform(0.05, 1, count)[part])
    cost, volume, weight = rng.lognormal(0, 1, (3, count))[:, part] * quantity
    measures, bundle = np.array([cost, 0 * cost, risk, volume, weight]), np.arange(count) % 3
    covers = np.vstack([np.eye(3, dtype=bool), np.ones((2, 3), dtype=bool)])
    measure = np.array([2, 2, 2, 3, 4])
    use = measures[measure] * covers[:, bundle[part]]
    blend = (cost + volume + weight + 300 * risk).reshape(count, 7).argmin(axis=1)
    cap = use[:, blend + 7 * np.arange(count)].sum(axis=1) * [1.1, 1.1, 1.1, 1.02, 1.02]
    one_each = optimize.LinearConstraint(sparse.kron(sparse.eye(count), np.ones(7)), 1, 1)
    within = optimize.LinearConstraint(use / cap[:, None] * 1e3, ub=1e3)
    best = optimize.milp(
        cost, constraints=[one_each, within], integrality=1, options={"mip_rel_gap": 0}
    )
    limits = Limits(np.arange(5), measure, cap, covers)
    start = offsets(np.full(count, 7))
    return Problem(start, bundle, quantity, measures, limits, np.array([0.0, 1.0])), best.fun


@pytest.mark.parametrize("seed", range(6))
def test_trees_alone_prove_the_optimum_of_a_milp(seed, monkeypatch):
    monkeypatch.setattr(beam_search, "BEAMS", (4, 64, 4096))
    monkeypatch.setattr(beam_search, "FIRST_CORE", 4)
    problem, best = under_floors_and_caps(seed)
    search = Search(problem, 0, Clock())
    price(search)
    beam_search.by_beams(search, most_parts=100)
    assert search.closed
    assert search.value == pytest.approx(best, rel=1e-7)
    assert all(step.bound <= best * (1 + 1e-7) for step in search.rounds)
