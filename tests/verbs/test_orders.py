"""Orders of more than one: their figures, the levels that a store loads, and those it has."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from tests.resupply import PARTS, fleet, ship

PACKED = PARTS.assign(pack=[10, 1, 3], mtbf=[900, 9000, 30_000])
TWO = pd.DataFrame({"part": ["a"], "mtbf": 500, "lead_time": 1000, "cost": 1})  # in a lead time


def by_sums(mean, maximum, order):
    """Support, fill rate, shortage and use, from the distribution of X + U."""
    k = np.arange(200)
    away = np.convolve(stats.poisson.pmf(k, mean), np.ones(order) / order)[:200]
    short, used = away @ (k - maximum).clip(0), away @ np.minimum(k, maximum)
    return away[: maximum + 1].sum(), away[:maximum].sum(), short, used


@pytest.mark.parametrize(
    ("pack", "maximum", "support", "fill_rate"),
    [(10, 10, 0.886467, 0.800001), (4, 7, 0.981288, 0.945843)],
)
def test_the_reference_values(pack, maximum, support, fill_rate):
    found = sw.evaluate(ship(TWO.assign(pack=pack)), [maximum])
    assert (found.support, found.fill_rate) == pytest.approx((support, fill_rate), abs=1e-6)
    assert found.parts.loc[0, "reorder_point"] == maximum - pack
    assert not any(v.setting == "pack" for v in found.violations)


def test_a_table_is_that_of_the_sum_and_a_low_maximum_cuts_the_order():
    scenario = ship(TWO.assign(pack=6))
    for line in sw.tables(scenario).itertuples():
        n = line.quantity
        ours = (line.support, line.fill_rate, line.shortage, np.nan_to_num(line.utilization * n))
        assert ours == pytest.approx(by_sums(2, n, min(6, n + 1)), abs=1e-12)
        assert line.allowed == (n == 0 or n >= 5)
    low, none = (sw.evaluate(scenario, [n]) for n in (2, 0))
    assert low.levels.iloc[0].tolist() == ["a", -1, 2, 3]
    assert any("no room for a whole pack" in text for text in low.warnings)
    assert none.levels.iloc[0].tolist() == ["a", -1, 0, 1]


@pytest.mark.parametrize("order", [7, 144, 1000])
def test_round_quantities_are_round_reorder_points(order):
    used = pd.DataFrame({"part": ["a"], "used": 900, "span": "3 y", "lead_time": "60 d", "cost": 1})
    singly, packed = ship(used), ship(used.assign(pack=order))
    table = sw.tables(singly)
    lines = sw.tables(packed).query("allowed and quantity > 0")
    assert (lines["quantity"] - order + 1).tolist()[:150] == table["quantity"].tolist()[:150]
    for line in lines.iloc[[0, 30, 105, 140]].itertuples():
        window = np.arange(line.quantity - order + 1, line.quantity + 1)
        for name in ("run_out", "fill_rate", "shortage"):
            mean = np.interp(window, table["quantity"], table[name]).mean()
            assert getattr(line, name) == pytest.approx(mean, rel=1e-9)
    plan = sw.solve(packed, min_availability=0.995)
    best = lines["quantity"][lines["availability"] >= 0.995].min()
    assert plan.parts["quantity"].tolist() == [best]


@pytest.mark.parametrize("make", [ship, fleet])
def test_simulation_places_the_orders(make):
    parts = PACKED.assign(repair_share=[0, 0, 0.5], repair_time=300, installed=[4, 1, 6], needed=4)
    plan = sw.solve(make(parts.assign(needed=[4, 1, 5]), redundancy="hot", min_availability=0.8))
    assert plan.levels["order_quantity"].max() == 10
    check = sw.simulate(plan, runs=6000)
    for name in ("fill_rate", "shortage", "cost_ratio", "run_outs"):
        figure = getattr(check, name)
        assert abs(figure.computed - figure.simulated) < figure.high - figure.low


def test_an_order_quantity_is_read_only_where_a_setting_asks():
    parts = PACKED.assign(**{"Order qty": [4, None, None]})

    def orders(**settings):
        return sw.evaluate(ship(parts, **settings), [20, 20, 20]).parts["order_quantity"].tolist()

    assert orders() == [10, 1, 3]
    assert orders(columns={"order_quantity": "Order qty"}) == [4, 1, 3]
    assert orders(defaults={"order_quantity": 2}) == [4, 2, 2]
    with pytest.raises(sw.InputError, match=r"no use for defaults\.order_quantity"):
        sw.solve(sw.Scenario(PARTS, mission=9, min_support=0.9, defaults={"order_quantity": 2}))


def test_what_is_never_ordered_has_no_order_quantity():
    parts = PACKED.assign(repair_share=[1, 0, 0], repair_time=500, duty=[1, 1, 0], on_hand=1)
    assert sw.solve(ship(parts)).parts["order_quantity"].tolist() == [1, 1, 1]


def test_stock_aboard_is_made_up_to_a_whole_order_unless_a_bound_forbids():
    parts = TWO.assign(mtbf=1e6, pack=10, on_hand=2)
    plan = sw.solve(ship(parts))
    assert plan.parts["quantity"].tolist() == [9]
    assert "whole order" in plan.reasons[0]
    assert sw.solve(ship(parts.assign(max_quantity=5))).parts["quantity"].tolist() == [5]
    assert sw.solve(ship(parts, fixed={"a": 3})).levels.iloc[0].tolist() == ["a", -1, 3, 4]


def test_orders_have_a_limit():
    with pytest.raises(sw.InputError, match="order quantities add up to"):
        sw.solve(ship(TWO.assign(pack=10**8)))


@pytest.mark.parametrize(
    "levels",
    [
        {"quantity": 7, "reorder_point": 3},
        {"quantity": 7, "order_quantity": 4},
        {"Stock": 1, "Min": 3, "Max": 7},
        {"Reorder level": 3, "Maximum": 7, "ROQ": 2},
    ],
)
def test_a_stores_own_levels_are_judged(levels, tmp_path):
    stock = pd.DataFrame([{"part": "a"} | levels])
    stock.to_csv(path := tmp_path / "stock.csv", index=False)
    found = sw.evaluate(ship(TWO), path)
    assert found.fill_rate == pytest.approx(0.945843, abs=1e-6)
    assert any("plus the order quantity" in text for text in found.warnings) == ("ROQ" in levels)
    assert sw.evaluate(ship(TWO), found).fill_rate == found.fill_rate
    assert sw.simulate(found, runs=9, factors={"cost": 2}).fill_rate.computed == found.fill_rate


def test_levels_in_the_parts_table_are_judged_and_compared():
    scenario = ship(TWO.assign(Max=5, ROP=1, on_hand=5), ignore=["Max"])
    assert sw.evaluate(scenario, "Max").fill_rate == pytest.approx(by_sums(2, 5, 4)[1])
    assert sw.evaluate(scenario, "on_hand").fill_rate == pytest.approx(by_sums(2, 5, 1)[1])
    (change,) = sw.compare(scenario, stock="Max").changes.itertuples()
    assert (change.buy, change.present_reorder_point, change.reorder_point) == (0, 1, 4)


@pytest.mark.parametrize("make", [ship, fleet])
def test_a_saved_plan_reads_back_with_its_orders(make, tmp_path):
    plan, loose = sw.solve(make(PACKED)), make(PACKED.drop(columns="pack"))
    for suffix in ("csv", "json", "xlsx"):
        plan.save(path := tmp_path / f"plan.{suffix}")
        again = sw.evaluate(loose, path)
        assert (again.availability, again.warnings) == (pytest.approx(plan.availability), [])
    sheet = pd.read_excel(path, "Levels", engine="calamine")
    assert sheet.to_numpy().tolist() == plan.levels.to_numpy().tolist()
    assert sw.evaluate(loose, sheet).availability == pytest.approx(plan.availability)


def test_an_edited_quantity_keeps_its_order_quantity():
    edited = sw.solve(ship(PACKED)).parts.assign(quantity=20)
    assert sw.evaluate(ship(PACKED), edited).parts["reorder_point"].tolist() == [10, 19, 17]


def test_behind_a_depot_the_order_quantity_is_the_depots():
    plan = sw.solve(fleet(PACKED))
    assert set(plan.parts["order_quantity"]) == {1}
    assert plan.depot.loc[0, "order_quantity"] == 10
    levels = plan.levels.assign(reorder_point=0).drop(columns="order_quantity")
    assert any("ships draw each unit" in w for w in sw.evaluate(fleet(), levels).warnings)


def test_landing_early_is_judged_with_the_orders_of_today():
    parts = pd.concat([TWO, TWO.assign(part="b")]).assign(Max=[30, 2], ROP=[0, 1])
    said = " ".join(repr(sw.compare(ship(parts, ignore=["Max"]), stock="Max")).split())
    kept = sw.solve(ship(parts, ignore=["Max"])).parts["quantity"][0]
    now = by_sums(2, 30, 30)[0] * by_sums(2, 2, 1)[0]
    early = by_sums(2, kept, kept + 1)[0] * by_sums(2, 2, 1)[0]
    assert f"take it from {now:.1%} to {early:.1%}" in said


def test_a_comparison_says_whose_maximum_cuts_the_order():
    warnings = sw.compare(ship(TWO.assign(pack=10, on_hand=2))).warnings
    assert [text.partition(" has")[0] for text in warnings] == ["current: The maximum"]


def test_a_stores_own_min_and_max_are_not_pressed_into_limits():
    with pytest.raises(sw.InputError, match=r"(?s)today's reorder point.*today's maximum"):
        ship(TWO.assign(Min=1, Max=5))


def test_a_heap_of_a_cheap_part_is_pointed_out():
    parts = pd.DataFrame({"part": ["washer"], "cost": 0.001, "used": 600})
    store = ship(
        parts.assign(span="3 y", lead_time="60 d"), objective="max-availability", budget=50
    )
    assert any("years' use" in note and "washer" in note for note in sw.solve(store).notes)
    capped = sw.solve(store, defaults={"max_quantity": 900})
    assert not any("years' use" in note for note in capped.notes)


def test_a_blank_reorder_point_is_not_made_up_in_silence():
    stock = pd.DataFrame({"part": PARTS["part"], "Min": [None, 0, None], "Max": [9, 2, 1]})
    (warning,) = sw.evaluate(ship(), stock).warnings
    assert "no reorder point" in warning


def test_levels_that_would_keep_a_surplus_say_so():
    parts = pd.DataFrame(
        {"part": ["seal", "pump"], "mtbf": [750, 20_000], "cost": [12, 900], "on_hand": [40, 0]}
    ).assign(lead_time="60 d")
    store = sw.Scenario(parts, supply="continuous", objective="min-cost", min_availability=0.95)
    kept, free = sw.solve(store), sw.solve(store, ignore=["on_hand"])
    (note,) = (each for each in kept.notes if "today's stock" in each)
    assert "seal" in note
    assert "pump" not in note
    assert free.levels["maximum"][0] < kept.levels["maximum"][0] == 40
    assert not any("today's stock" in each for each in free.notes)


def test_an_edit_of_the_sheet_levels_is_not_passed_over_in_silence(tmp_path):
    store = sw.Scenario(PACKED, supply="continuous", objective="min-cost", min_fill_rate=0.9)
    sw.solve(store).save(path := tmp_path / "plan.xlsx")
    assert not sw.evaluate(store, path).warnings
    book = openpyxl.load_workbook(path)
    book["Levels"]["C2"].value += 1
    book.save(path)
    assert [doubt.code for doubt in sw.evaluate(store, path).doubts] == ["levels-sheet-differs"]


def test_no_plan_names_the_order_that_stock_aboard_is_made_up_to():
    parts = TWO.assign(pack=10, on_hand=2)
    with pytest.raises(sw.InfeasibleError, match=r"room for a whole order.*needs to be 7"):
        sw.solve(sw.Scenario(parts, supply="continuous", objective="max-availability", budget=3))
