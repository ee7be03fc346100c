"""Seeded properties that hold for every kind of part."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

TIMES = ["mtbf", "mean", "sd", "age", "life_limit"]


def every_kind(seed, count=60):
    rng = np.random.default_rng(seed)
    rows = []
    for number in range(count):
        life = rng.lognormal(np.log(900), 0.8)
        lives = [
            {"distribution": "exponential", "mtbf": life},
            {"distribution": "gamma", "mtbf": life, "shape": rng.uniform(0.4, 8)},
            {"distribution": "weibull", "mtbf": life, "shape": rng.uniform(0.5, 6)},
            {"distribution": "lognormal", "mean": life, "sd": life * rng.uniform(0.2, 2)},
            {"distribution": "normal", "mean": life, "sd": life * rng.uniform(0.08, 1)},
            {"mtbf": life, "rate_cv": rng.uniform(0.1, 1.2)},
            {"life_limit": life},
        ]
        row = lives[number % len(lives)]
        if "rate_cv" not in row:
            row |= {"age": life * rng.uniform(0, 1.2)} if rng.random() < 0.5 else {}
            row |= {"life_limit": life * rng.uniform(0.4, 1.5)} if rng.random() < 0.4 else {}
        use = {"installed": rng.integers(1, 4), "duty": rng.choice([0.4, 1])}
        rows.append({"part": f"P{number}", "k_factor": rng.choice([1, 1.5]), **use, **row})
    return pd.DataFrame(rows).assign(cost=lambda t: 10.0 + t.index)


@pytest.mark.parametrize("seed", range(4))
def test_support_rises_and_utilization_falls_with_quantity(seed):
    steps = sw.tables(sw.Scenario(every_kind(seed), mission=1500)).groupby("part")
    assert steps["support"].diff().min() >= 0
    assert steps["utilization"].diff().max() <= 1e-15
    assert steps["support"].last().min() > 1 - 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_time_unit_changes_nothing(seed):
    hours = every_kind(seed)
    days = hours.assign(**{name: hours[name] / 24 for name in TIMES})
    expected = sw.tables(sw.Scenario(hours, mission=1440))
    relabelled = sw.Scenario(days, mission="60 d", units=dict.fromkeys(TIMES, "d"))
    for scenario in (sw.Scenario(days, mission=60), relabelled):
        pd.testing.assert_frame_equal(sw.tables(scenario), expected, rtol=0, atol=1e-8)


def assert_chance_alone(estimates, runs):
    """Each simulated support is a binomial share, and the means are within twice their interval."""
    lasted = (estimates["support_simulated"] * runs).round()
    chance = stats.binom(runs, estimates["support_computed"])
    assert np.minimum(chance.cdf(lasted), chance.sf(lasted - 1)).min() > 1e-5
    for name in ("cost_ratio", "shortage"):
        off = (estimates[f"{name}_simulated"] - estimates[f"{name}_computed"]).abs()
        width = estimates[f"{name}_high"] - estimates[f"{name}_low"]
        assert not (off > 1.1 * width + 1e-9).any()


@pytest.mark.parametrize("seed", range(3))
def test_simulation_agrees_for_every_kind_of_part(seed):
    scenario = sw.Scenario(every_kind(seed), mission=1500, min_part_support=0.7)
    simulated = sw.simulate(scenario, runs=20_000, seed=seed)
    assert_chance_alone(simulated.parts, 20_000)


def test_simulation_agrees_for_pooled_rows_groups_and_sisters():
    parts = every_kind(9, 28)
    parts = parts.assign(part=parts.index // 3, cost=parts.index // 3 + 1, group=list("abcd") * 7)
    ships = [{"name": "A", "count": 3}, {"name": "B", "mission": 700}]
    scenario = sw.Scenario(parts, mission=1500, min_support=0.8, ships=ships)
    simulated = sw.simulate(scenario, runs=20_000)
    for estimates in (simulated.parts, simulated.groups, simulated.ships):
        assert_chance_alone(estimates, 20_000)
    assert simulated.support.computed == pytest.approx(0.8**4, abs=0.01)
    assert simulated.support.simulated == pytest.approx(simulated.support.computed, abs=0.012)


def test_intervals_cover_about_95_in_100():
    parts = pd.DataFrame({"mtbf": np.full(1000, 400.0), "cost": 1, "stock": 3})
    estimates = sw.simulate(sw.Scenario(parts, mission=1000), "stock", runs=1000).parts
    for name in ("support", "cost_ratio", "shortage"):
        low, computed, high = (estimates[f"{name}_{n}"] for n in ("low", "computed", "high"))
        assert 0.93 < computed.between(low, high).mean() < 0.975


def test_a_seed_repeats_a_simulation():
    plan = sw.solve(sw.example("paper"))
    first, again, other = (sw.simulate(plan, runs=500, seed=seed).support for seed in (1, 1, 2))
    assert first == again != other


def test_a_simulation_keeps_no_runs():
    plan, peaks = sw.solve(sw.example("paper")), []
    for runs in (400_000, 1_200_000):
        tracemalloc.start()
        sw.simulate(plan, runs=runs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
