"""Run-outs and a voyage's fill rate, through every verb. The list is synthetic."""

import json

import highspy
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

MEAN, COST = np.array([0.2, 1, 2, 30]), np.array([500, 100, 10, 4])
PARTS = pd.DataFrame(
    {"part": ["card", "pump", "seal", "filter"], "mtbf": 1000 / MEAN, "cost": COST}
)
STOCK = np.array([0, 1, 3, 28])


def ship(parts=PARTS, **settings):
    return sw.Scenario(parts, **{"mission": 1000, "objective": "min-cost", "gap": 0} | settings)


def tails(stock, mean=MEAN):
    return stats.poisson.sf(np.asarray(stock), mean)


def fill_rate(stock, mean=MEAN):
    short = [stats.poisson.sf(np.arange(n, 200), m).sum() for n, m in zip(stock, mean, strict=True)]
    return 1 - sum(short) / sum(mean)


def test_the_figures_count_sisters_and_only_essential_parts():
    parts = PARTS.assign(criticality=["B", "A", "A", "A"])
    fleet = ship(parts, essential="A", ships=[{"name": "X", "count": 3}])
    found = sw.evaluate(fleet, STOCK)
    assert found.run_outs == pytest.approx(3 * tails(STOCK)[1:].sum())
    assert found.ships["run_outs"][0] == pytest.approx(tails(STOCK)[1:].sum())
    assert found.classes.set_index("class")["run_outs"]["B"] == pytest.approx(tails(STOCK)[0])
    assert found.fill_rate == pytest.approx(fill_rate(STOCK[1:], MEAN[1:]))
    drawn = np.random.default_rng(0).poisson(MEAN[1:], (20_000, 3, 3)) > STOCK[1:]
    ends = np.quantile(drawn.sum(axis=(1, 2)), [0.05, 0.95])
    assert [found.run_outs_low, found.run_outs_high] == list(ends)


def test_a_share_is_of_each_ship_s_own_parts():
    ships = [{"name": "X", "count": 2}, {"name": "Y", "parts": PARTS[:2]}]
    plan = sw.solve(ship(max_run_outs=" 10 %", ships=ships))
    assert list(plan.limits["limit"]) == pytest.approx([0.4, 0.2])
    assert plan.scenario.max_run_outs == "10%"
    assert "at most 10% of the parts" in plan.summary()


@pytest.mark.parametrize(
    ("value", "said"),
    [(0, "above 0"), ("-1%", "above 0"), ("101%", "at most 100%"), ("few", '"1%"'), (True, '"1%"')],
)
def test_a_cap_that_means_nothing_is_refused(value, said):
    with pytest.raises(sw.InputError, match=f"max_run_outs.*{said}"):
        ship(max_run_outs=value)


@pytest.mark.parametrize("asked", [{"max_run_outs": "1%"}, {"min_fill_rate": 0.999}])
def test_each_choice_of_no_plan_gives_one(asked):
    scenario = ship(budget=300, **asked)
    with pytest.raises(sw.InfeasibleError) as refusal:
        sw.solve(scenario)
    assert {cause.setting for cause in refusal.value.causes} == {"budget", *asked}
    for cause in refusal.value.causes:
        assert sw.solve(scenario, **cause.choices[0].applied({})).status == "optimal"
        harder = cause.attainable * (1.001 if cause.setting == "min_fill_rate" else 0.999)
        with pytest.raises(sw.InfeasibleError):
            sw.solve(scenario, **{cause.setting: harder})


@pytest.mark.parametrize("mode", [{}, {"supply": "continuous", "mission": None}])
def test_a_simulation_bears_them_out(mode):
    parts = PARTS.assign(lead_time=1000, installed=[2, 2, 1, 1], needed=1)
    fleet = ship(parts, redundancy="hot", ships=[{"name": "X", "count": 2}], **mode)
    simulated = sw.simulate(fleet, STOCK, runs=3000)
    for computed, _, low, high in (simulated.run_outs, simulated.fill_rate):
        assert low <= computed <= high < 1.1 * low


def test_explain_says_what_a_spare_does_to_them():
    plan = sw.solve(ship(max_run_outs=0.3))
    said, stock = sw.explain(plan, "pump"), plan.parts["quantity"].to_numpy()
    before, after = tails(stock).sum(), tails(stock - np.array([0, 1, 0, 0])).sum()
    assert "pass the limit of 0.3 on run-outs" in said.reason
    assert f"number of run-outs from {before:.3g} to {after:.3g}" in said.reason


@pytest.mark.parametrize(
    ("asked", "setting"),
    [
        ({"max_run_outs": 0.3}, "max_run_outs"),
        ({"max_run_outs": "5%"}, "max_run_outs"),
        ({"objective": "min-run-outs", "budget": 500}, "max_run_outs"),
        ({"min_fill_rate": 0.95}, "min_fill_rate"),
    ],
)
def test_the_frontier_runs_along_what_is_asked(asked, setting):
    curve = sw.frontier(ship(**asked), 4)
    assert curve["spend"].is_monotonic_increasing
    assert curve["spend"].nunique() == 4
    assert setting not in asked or asked[setting] in list(curve[setting])
    again = sw.solve(ship(**{setting: curve[setting][2]}))
    assert curve["spend"][2] == again.spend
    drawn = sw.plot.frontier(curve).axes[0].lines[0].get_ydata()
    assert list(drawn) == list(curve[setting[4:]])


def test_the_frontier_ends_where_the_room_does():
    scenario = ship(PARTS.assign(volume=1.0), max_run_outs=1.5, max_volume=40)
    curve, best = sw.frontier(scenario, 3), sw.solve(scenario, objective="min-run-outs")
    assert curve.attrs["ceiling"] == pytest.approx(best.run_outs, rel=3e-3)
    assert set(curve["status"]) == {"optimal"}


@pytest.mark.parametrize(
    ("asked", "name", "figure"),
    [
        ({"max_run_outs": 2}, "run_outs", lambda mean: tails(STOCK, mean).sum()),
        ({"min_fill_rate": 0.5}, "fill_rate", lambda mean: fill_rate(STOCK, mean)),
    ],
)
def test_stress_and_sensitivity(asked, name, figure):
    held = sw.evaluate(ship(**asked), STOCK)
    assert sw.stress(held, mission=[1.5], life=[])[name][0] == pytest.approx(figure(1.5 * MEAN))
    lines = sw.sensitivity(held).set_index("part")
    assert lines["shorter"]["seal"] == pytest.approx(figure(MEAN / [1, 1, 0.8, 1]))
    assert lines["longer"]["filter"] == pytest.approx(figure(MEAN / [1, 1, 1, 1.2]))


def test_the_next_spares_of_a_busy_part_come_together():
    stock = np.array([0, 1, 6, 0])
    first = sw.next_spares(sw.evaluate(ship(max_run_outs=2), stock), 1).iloc[0]
    units = np.arange(1, 80)
    worth = stats.poisson.cdf(units, 30) / units
    assert first["part"] == "filter"
    assert worth[first["quantity"] - 1] > 0.95 * worth.max()
    assert first["run_outs"] == pytest.approx(tails([0, 1, 6, first["quantity"]]).sum())


def test_item_by_item_shares_the_run_outs_even_where_support_is_nil():
    parts = pd.concat([PARTS, pd.DataFrame([{"part": "oil", "mtbf": 1, "cost": 9}])])
    compared = sw.compare(ship(parts, max_run_outs=1.5))
    assert compared.plans["plan"].support == 0
    rule = compared.plans["item by item"].parts["quantity"]
    assert list(rule) == list(stats.poisson.isf(1.5 / 5, [*MEAN, 1000]))


@pytest.mark.parametrize("asked", [{"max_run_outs": "8%"}, {"min_fill_rate": 0.98}])
def test_the_exported_model_has_the_same_optimum(asked, tmp_path):
    plan = sw.solve(ship(**asked), write_model=tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(plan.spend)


@pytest.mark.parametrize("asked", [{"max_run_outs": 0.005}, {"min_fill_rate": 0.9999}])
def test_what_is_offered_for_landing_keeps_the_limit(asked):
    changes = sw.compare(ship(PARTS.assign(on_hand=70), **asked)).changes.set_index("part")
    kept = changes["keep"][PARTS["part"]].to_numpy()
    assert (kept < 70).all()
    assert tails(kept).sum() <= asked.get("max_run_outs", 4)
    assert fill_rate(kept) >= asked.get("min_fill_rate", 0)


def test_every_output_has_them(tmp_path):
    plan = sw.solve(ship(max_run_outs=0.9))
    span = f"{plan.run_outs_low} to {plan.run_outs_high}"
    assert f"({span})" in plan.summary()
    for suffix in ("json", "xlsx", "html"):
        plan.save(tmp_path / f"plan.{suffix}")
    saved = json.loads((tmp_path / "plan.json").read_bytes())
    names = ("run_outs", "run_outs_low", "run_outs_high", "fill_rate")
    assert [saved[name] for name in names] == [getattr(plan, name) for name in names]
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "Summary", engine="calamine").to_csv()
    for text in (sheet, (tmp_path / "plan.html").read_text("utf-8")):
        assert f"of 4 parts; nine times in ten, {span}" in text
    swept = sw.sweep(plan.scenario, max_run_outs=[0.9, "22.5%"])
    assert swept[list(names)].to_numpy().tolist() == [[saved[name] for name in names]] * 2
