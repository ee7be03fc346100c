"""The simulation of continuous supply, against the computed figures and closed forms."""

import json

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise_model.simulation.resupply import runs

FIGURES = ("support", "cost_ratio", "shortage", "availability", "fill_rate", "delay")
CHANCE = 2.2  # half-widths of a 95% interval: passed once in 60,000 comparisons


def poisson_parts(seed, count=6):
    rng = np.random.default_rng(seed)
    installed = rng.integers(1, 4, count)
    return pd.DataFrame(
        {
            "part": [f"P{at}" for at in range(count)],
            "cost": 10.0 * np.arange(1, count + 1),
            "mtbf": rng.uniform(1000, 4000, count),
            "installed": installed,
            "needed": rng.integers(1, installed + 1),
            "duty": rng.choice([1, 0.5], count),
            "lead_time": 400.0 + 200 * np.arange(count),
            "repair_share": rng.choice([0, 0.4, 1], count),
            "repair_time": rng.uniform(100, 900, count),
            "mttr": rng.choice([0, 60], count),
            "group": rng.choice(["hull", "deck"], count),
            "criticality": np.resize(["vital", "vital", "minor"], count),
            "held": rng.integers(0, 3, count),
        }
    )


def one_part(spares, **columns):
    table = pd.DataFrame([{"part": "A", "cost": 1, "lead_time": 500} | columns])
    return sw.evaluate(sw.Scenario(table, supply="continuous"), [spares])


def assert_agrees(frame, figures=FIGURES):
    for name in figures:
        computed, simulated, low, high = (
            frame[f"{name}_{field}"] for field in ("computed", "simulated", "low", "high")
        )
        assert (computed.isna() == simulated.isna()).all()
        reach = CHANCE * np.maximum(high - simulated, simulated - low)
        assert not (abs(computed - simulated) > reach).any(), frame.filter(like=name)


def fleet(depot):
    lists = {"A": poisson_parts(1), "B": poisson_parts(2, 5)}
    ships = [{"name": n, "parts": t, "count": 3 if n == "A" else 1} for n, t in lists.items()]
    scenario = sw.Scenario(
        ships=ships, supply="continuous", redundancy="hot", essential=["vital"], **depot
    )
    stock = pd.concat([t.assign(ship=n, quantity=t["held"]) for n, t in lists.items()])
    stock["depot_quantity"] = stock.index % 3
    return sw.evaluate(scenario, stock[["ship", "part", "quantity", "depot_quantity"]])


@pytest.mark.parametrize("depot", [{}, {"depot": {"ship_time": 120}}])
def test_poisson_demand_agrees_at_every_level(depot):
    result = sw.simulate(fleet(depot), runs=20_000)
    for frame in (result.parts, result.groups, result.classes, result.ships):
        assert len(frame)
        assert_agrees(frame)
    assert len(result.depot) == (6 if depot else 0)
    assert_agrees(result.depot, ["shortage"])
    for name in FIGURES[bool(depot) :]:
        estimate = getattr(result, name)
        assert abs(estimate.computed - estimate.simulated) < estimate.high - estimate.low
        assert estimate.high - estimate.low < 0.08 * estimate.simulated
    assert result.support.computed < result.support.high


def test_ships_on_an_empty_depot_are_independent_and_on_a_stocked_one_are_not():
    table = pd.DataFrame([{"part": "A", "cost": 1, "mtbf": 1000, "lead_time": 1000}])
    ships = [{"name": "S", "parts": table, "count": 4}]
    scenario = sw.Scenario(ships=ships, supply="continuous", depot={"ship_time": 0})
    for ashore, none_owed in ((0, np.exp(-4)), (4, np.exp(-4) * (1 + 4 + 8 + 32 / 3 + 32 / 3))):
        stock = pd.DataFrame([{"ship": "S", "part": "A", "quantity": 0, "depot_quantity": ashore}])
        support = sw.simulate(scenario, stock).support
        assert support.simulated == pytest.approx(none_owed, abs=support.high - support.low)
    assert support.computed < support.low


@pytest.mark.parametrize("spares", [0, 2, 5])
@pytest.mark.parametrize(
    "demand",
    [
        {"mtbf": 400, "rate_cv": 0.8, "repair_share": 0.3, "repair_time": 100},
        {"failures": 3, "unit_hours": 1200},
        {"used": 40, "span": 8760, "batch": 4},
    ],
)
def test_uncertain_and_batched_demand_agrees_with_no_depot(demand, spares):
    assert_agrees(sw.simulate(one_part(spares, **demand), runs=20_000).parts)


def test_a_depot_next_door_to_one_ship_is_part_of_its_stock_also_for_batches():
    demand = {"used": 40, "span": 8760, "batch": 4}
    together = one_part(5, **demand)
    stock = pd.DataFrame([{"part": "A", "quantity": 2, "depot_quantity": 3}])
    apart = sw.simulate(together.scenario.replace(depot={"ship_time": 0}), stock, runs=20_000)
    for name in ("support", "shortage"):
        _, simulated, low, high = getattr(apart, name)
        assert simulated == pytest.approx(getattr(together, name), abs=high - low)


def test_a_plan_for_lumpy_demand_behind_a_depot_keeps_its_promise():
    table = poisson_parts(0)[["part", "cost", "lead_time"]].assign(used=np.arange(2, 14, 2))
    ships = [{"name": "S", "parts": table.assign(span=17_520), "count": 6}]
    scenario = sw.Scenario(ships=ships, supply="continuous", depot={"ship_time": 168})
    plan = sw.solve(scenario, objective="min-cost", min_availability=0.95)
    result = sw.simulate(plan, runs=20_000)
    for figure in (result.availability, result.fill_rate):
        assert figure.simulated - 0.02 < figure.computed < figure.high


@pytest.mark.parametrize("lead_time", [300, 1460, 2000])
def test_usage_by_period_agrees_with_no_depot(lead_time):
    rng = np.random.default_rng(0)
    months = pd.period_range("2022-01", periods=24, freq="M").astype(str)
    usage = pd.DataFrame(rng.poisson(3, (4, 24)) * (rng.random((4, 24)) < 0.5), columns=months)
    usage.insert(0, "part", list("ABCD"))
    parts = pd.DataFrame({"part": list("ABCD"), "cost": 1, "lead_time": lead_time})
    scenario = sw.Scenario(parts, usage=usage, supply="continuous")
    assert_agrees(sw.simulate(scenario, [0, 2, 5, 9], runs=20_000).parts)


def test_fitted_lives_agree_with_no_depot_where_positions_are_many():
    hours = 20_000 * np.random.default_rng(0).weibull(1.5, 8)
    lives = pd.DataFrame({"part": "A", "time": hours, "failed": 1})
    parts = pd.DataFrame([{"part": "A", "cost": 1, "installed": 40, "lead_time": 500}])
    scenario = sw.Scenario(parts, lives=lives, supply="continuous")
    assert_agrees(sw.simulate(scenario, [2], runs=3000).parts)


@pytest.mark.parametrize(
    "life",
    [
        {"distribution": "weibull", "shape": 3, "scale": 900, "life_limit": 800, "duty": 0.7},
        {"distribution": "weibull", "shape": 0.6, "scale": 900},
        {"distribution": "lognormal", "mean": 900, "sd": 500, "age": 700},
    ],
)
def test_with_no_spares_any_life_has_the_backorders_of_its_long_run_rate(life):
    assert_agrees(sw.simulate(one_part(0, installed=2, **life)).parts, ["shortage", "delay"])


def test_units_that_fall_due_together_find_too_few_spares():
    """Every 2,000 hours four are replaced from three spares, and one waits for 500."""
    result = sw.simulate(one_part(3, installed=4, life_limit=2000))
    assert result.fill_rate.simulated == pytest.approx(0.75)
    assert result.support.simulated == pytest.approx(0.75, abs=0.015)
    assert (result.fill_rate.computed, result.support.computed) == pytest.approx((0.75, 0.75))


@pytest.mark.parametrize("spares", [1, 4])
def test_intervals_cover_also_where_waits_are_rare(spares):
    stock = [spares] * 400
    table = pd.DataFrame({"part": range(400), "cost": 1, "mtbf": 1000, "rate_cv": 0.5})
    scenario = sw.Scenario(table.assign(lead_time=500), supply="continuous")
    parts = sw.simulate(scenario, stock, runs=300).parts
    for name in FIGURES:
        inside = parts[f"{name}_computed"].between(parts[f"{name}_low"], parts[f"{name}_high"])
        assert inside.mean() > 0.925
        assert spares > 1 or inside.mean() < 1


def test_the_long_run_figures_are_absent_on_a_voyage():
    voyage = sw.simulate(sw.Scenario(poisson_parts(0), mission=500), "held", runs=10)
    assert (voyage.availability, voyage.delay) == (None, None)
    assert not {"availability", "delay", "depot"} & set(voyage.to_dict())
    assert voyage.depot.empty


def test_results_are_seeded_and_saved(tmp_path):
    evaluation = fleet({"depot": {"ship_time": 120}})
    result = sw.simulate(evaluation, runs=50, seed=3)
    for suffix in ("json", "csv", "xlsx"):
        result.save(tmp_path / f"check.{suffix}")
    saved = json.loads((tmp_path / "check.json").read_text())
    assert saved["depot"] == sw.simulate(evaluation, runs=50, seed=3).to_dict()["depot"]
    assert set(saved["parts"][0]["delay"]) == {"computed", "simulated", "low", "high"}
    assert "Fill rate" in str(result)


def test_a_run_with_no_demand_says_nothing_of_the_fill_rate():
    result = sw.simulate(one_part(1, mtbf=1e12), runs=1)
    assert (result.support.simulated, result.support.low) == (1, 0)
    assert result.fill_rate.simulated is None


def test_the_work_is_limited(monkeypatch):
    monkeypatch.setattr(runs, "MOST_EVENTS", 10_000)
    result = sw.simulate(one_part(1, mtbf=10))
    assert 90 < result.runs <= 100
    assert "runs fit in the limit" in result.warnings[-1]
    with pytest.raises(sw.InputError, match="Most are for part A"):
        sw.simulate(one_part(1, mtbf=1))
