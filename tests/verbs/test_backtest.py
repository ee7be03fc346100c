"""The back-test of single parts and small kits. Every history here is synthetic."""

import json

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.backtesting import backtest
from sparewise.plot import backtest as picture
from sparewise.scenario import inputs_of
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.kits import stocked
from sparewise_model.learning.usage.replay import Outcome


def lumpy(parts=300, months=24, seed=0):
    rng = np.random.default_rng(seed)
    chance, batch = rng.beta(2, 4, (parts, 1)), rng.lognormal(0.5, 0.6, (parts, 1))
    size = np.ceil(batch * rng.lognormal(0, 0.6, (parts, months)))
    return (size * (rng.random((parts, months)) < chance)).astype(int)


def sheet(counts):
    months = pd.period_range("2020-01", periods=counts.shape[1], freq="M").astype(str)
    price = np.random.default_rng(1).lognormal(3, 1.5, len(counts)).round(2) + 0.01
    names = pd.DataFrame({"part": [f"P{n}" for n in range(len(counts))], "cost": price})
    return names.join(pd.DataFrame(counts, columns=months))


def scenario(counts, mission="3 mo"):
    return sw.Scenario(parts=sheet(counts), mission=mission)


def history_of(counts):
    return inputs_of(scenario(counts)).lists[0].records.history


@pytest.fixture(scope="module")
def result():
    return backtest(scenario(lumpy()))


def test_lumpy_demand_keeps_our_promise_and_breaks_poissons(result):
    assert (result.kits.promised, result.parts.promised) == (0.9, 0.95)
    assert result.kits.achieved >= 0.9
    assert result.parts.achieved >= 0.94
    assert result.poisson.kits.high < 0.6
    assert list(result.by_window["planned_from"]) == [9, 12, 15, 18, 21]
    assert not result.warnings


def test_it_is_shown_drawn_and_saved(result, tmp_path):
    result.save(tmp_path / "backtest.json")
    saved = json.loads((tmp_path / "backtest.json").read_text())
    assert saved["windows"] == len(saved["by_window"]) == 5
    for scores in (saved, saved["poisson"]):
        assert (
            list(scores["kits"]) == list(scores["parts"]) == ["promised", "achieved", "low", "high"]
        )
    assert f"{result.kits.achieved:.1%}" in repr(result)
    widths = [bar.get_width() for bar in picture(result).axes[0].patches]
    assert widths == list(result.table.query("of == 'kits'")["achieved"])


def test_the_seed_decides_the_kits():
    known = scenario(lumpy(60, 9))
    first, again, other = (backtest(known, seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["cost"] != other["cost"]


def test_later_months_change_no_earlier_plan():
    counts = lumpy(80, 18)
    counts[:20, :15] = 0
    changed = counts.copy()
    changed[:, 15:] = 40 * lumpy(80, 3, seed=9)
    before, after = (backtest(scenario(each)).by_window for each in (counts, changed))
    pd.testing.assert_frame_equal(before[:-1], after[:-1])
    decided = ["tested", "cost", "poisson_cost"]
    pd.testing.assert_frame_equal(before[decided], after[decided])
    assert after["kits"].iloc[-1] < 0.1 < before["kits"].iloc[-1]
    # Nor do the parts that only the later months name.
    without = backtest(sw.Scenario(parts=sheet(counts)[20:], mission="3 mo")).by_window
    pd.testing.assert_frame_equal(before, without)


def test_kits_cost_hardly_more_than_the_solvers_optimum():
    excess = []
    for seed in range(5):
        counts = lumpy(20, 24, seed)
        plan = sw.solve(scenario(counts), objective="min-cost", min_support=0.9, gap=0)
        history, everything = history_of(counts), np.arange(20)
        tables = replay.learned(history, 3)
        quantity = stocked(tables, history.price, everything[None], 0.9)[0]
        assert (
            sw.evaluate(plan.scenario, dict(zip(plan.parts["part"], quantity, strict=True))).support
            >= 0.9
        )
        excess.append(history.price @ quantity / plan.cost - 1)
    assert min(excess) > -1e-9
    assert np.mean(excess) < 0.005


def test_the_interval_covers_the_truth_although_kits_share_parts():
    rng, covered = np.random.default_rng(3), 0
    for _ in range(200):
        outcomes = []
        for _ in range(3):
            lasted = rng.random(200) < 0.9 ** (1 / 20)
            kits = rng.permuted(np.tile(lasted, (20, 1)), axis=1).reshape(-1, 20)
            outcomes.append(Outcome(kits.all(axis=1).mean(), 0, 200 / 20))
        found = replay.score(0.9, outcomes)
        covered += found.low <= 0.9 <= found.high
    assert covered >= 188


def test_a_jump_in_demand_misses_the_promise_and_says_so():
    counts = lumpy(200, 9) * np.repeat([1, 20], [6, 3])
    assert "The promise was missed" in " ".join(backtest(scenario(counts)).warnings)


def test_one_ruinous_window_is_a_miss():
    assert replay.score(0.9, [Outcome(share, 0, 30) for share in (0.9, 0.9, 0.9, 0.1)]).missed


def test_a_short_list_and_a_broken_mission_are_said():
    found = backtest(scenario(lumpy(5, 24), "75 d"), min_support=0.8, min_part_support=0.99)
    assert (found.kits.promised, found.parts.promised) == (0.8, 0.99)
    for words in ("a mission of 2 months was tested", "Fewer than 20 parts", "too few trials"):
        assert words in " ".join(found.warnings)


@pytest.mark.parametrize("periods", [1, 3, 7, 12, 25])
def test_the_history_that_is_asked_for_is_just_enough(periods):
    needed = replay.periods_needed(periods)
    history = history_of(lumpy(3, needed))
    assert history.origins(periods)
    assert not history.before(needed - 1).origins(periods)


def test_what_cannot_be_tested_is_refused_by_name(three_parts):
    with pytest.raises(sw.InputError, match="It has 8 months, and a mission of 6 months takes 9"):
        backtest(scenario(lumpy(30, 8), "6 mo"))
    with pytest.raises(sw.InputError, match="needs usage by period"):
        backtest(three_parts)
    with pytest.raises(sw.InputError, match="kit is 0"):
        backtest(three_parts, kit=0)
    assert "too short" in sw.evaluate(scenario(lumpy(30, 8)), [0] * 30, mission="6 mo").notes[0]


def test_a_fleet_pools_its_ships():
    ships = [
        {"name": "A", "parts": sheet(lumpy(40, 12)), "mission": "3 mo"},
        {"name": "B", "parts": sheet(lumpy(80, 12, seed=1)), "mission": "6 mo"},
    ]
    found = backtest(sw.Scenario(ships=ships))
    each = found.by_window
    assert list(each["ship"]) == ["A", "A", "B"]
    assert found.parts.achieved == pytest.approx(np.average(each["parts"], weights=each["tested"]))
