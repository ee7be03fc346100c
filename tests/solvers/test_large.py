"""What very large problems do, at sizes that can be checked: sampling, and work by stretches."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.analysing import assessment
from sparewise_model import arrays
from sparewise_model.optimisation import problem
from sparewise_solvers import tuned
from sparewise_solvers.relaxation import warm_start
from sparewise_solvers.search import Clock
from sparewise_solvers.solve import Task, solve
from tests.solvers.steps import forcing
from tests.solvers.test_option_problems import random_problem


def as_if_large(monkeypatch, sample, stretch):
    monkeypatch.setattr(warm_start, "SAMPLE", sample)
    monkeypatch.setattr(warm_start, "_LEAST_SAVING", 1)
    monkeypatch.setattr(problem, "_ONE_PIECE", 0)
    monkeypatch.setattr(arrays, "_STRETCH_CELLS", stretch)


@pytest.mark.parametrize("seed", range(40))
def test_prices_from_a_sample_cut_off_no_plan(seed, monkeypatch):
    as_if_large(monkeypatch, sample=1, stretch=7)
    small, best = random_problem(seed)
    solution = solve(small, Task(0, Clock(), steps=forcing("shortlist")))
    assert solution.proven
    assert solution.value == pytest.approx(best, rel=1e-9, abs=0)
    assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)


def test_a_sample_leads_to_the_plan_and_the_gain_of_the_whole(monkeypatch):
    rng = np.random.default_rng(0)
    parts = pd.DataFrame(rng.lognormal([7, 3], 0.7, (4000, 2)), columns=["mtbf", "cost"])
    cheapest = sw.solve(sw.Scenario(parts, mission=1000, min_support=0.8, objective="min-cost"))
    scenario = sw.Scenario(parts, mission=1000, objective="min-shortage", budget=cheapest.spend)
    whole = sw.solve(scenario)
    more = whole.value - sw.solve(scenario.replace(budget=1.01 * cheapest.spend)).value

    as_if_large(monkeypatch, sample=300, stretch=5000)
    monkeypatch.setattr(tuned, "_MANY_OPTIONS", 0)
    monkeypatch.setattr(assessment, "_SAMPLE", 1000)
    sampled = sw.solve(scenario)
    assert sampled.history["step"].tolist() == ["shortlist"]
    assert sampled.status == "optimal"
    assert sampled.bound <= whole.value
    assert whole.bound <= sampled.value
    assert sampled.limits["gain"].item() == pytest.approx(more, rel=0.05)


def test_with_no_limit_each_part_takes_its_best(monkeypatch):
    as_if_large(monkeypatch, sample=1, stretch=7)
    free = random_problem(1)[0].within(np.arange(0))
    solution = solve(free, Task(0, Clock(), steps=forcing("separable")))
    assert [each.step for each in solution.rounds] == ["separable"]
    assert solution.proven
    assert solution.value == pytest.approx(
        sum(map(min, np.split(free.measures[0], free.start[1:-1])))
    )
