"""The back-test of the user's own request on a whole list. Every history here is synthetic."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sparewise as sw
from tests.verbs.test_backtest import lumpy, sheet

REQUEST = {"mission": "3 mo", "objective": "min-cost", "max_run_outs": "5%", "gap": 0}
RESUPPLY = {"supply": "continuous", "objective": "min-cost", "min_fill_rate": 0.95}
RESUPPLY |= {"defaults": {"lead_time": "2.5 mo"}}


def lines_of(found, way="plan"):
    return found.replays[found.replays["stocked_by"] == way]


def by_hand(counts, origin, table=sheet, periods=3, **settings):
    """The plan from a sheet that ends at the origin, and each part's demand in the window."""
    plan = sw.solve(sw.Scenario(table(counts[:, :origin]), **settings))
    return plan, counts[:, origin : origin + periods].sum(axis=1)


def with_extras(counts):
    rows = np.arange(len(counts))
    return sheet(counts).assign(pack=1 + rows % 3, on_hand=rows % 2, present=rows % 7)


@pytest.fixture(scope="module")
def counts():
    counts = lumpy(120, 12)
    counts[:15, :6] = 0  # not yet used at the first origin
    return counts


@pytest.fixture(scope="module")
def found(counts):
    scenario = sw.Scenario(with_extras(counts), **REQUEST, min_part_support=0.8)
    return sw.backtest(scenario, stock="present")


def test_each_window_is_the_plan_that_the_earlier_sheet_gives(counts, found):
    expected = []
    for origin in (6, 9):
        plan, drawn = by_hand(counts, origin, with_extras, **REQUEST, min_part_support=0.8)
        short = (drawn - plan.parts["quantity"]).clip(lower=0)
        stated = [plan.run_outs, plan.support, plan.fill_rate]
        seen = [(short > 0).sum(), not short.any(), 1 - short.sum() / drawn.sum()]
        expected.append([*np.ravel([stated, seen], order="F"), plan.cost])
    assert [*np.ravel(found.plan[:3]), found.plan.cost] == pytest.approx(np.mean(expected, axis=0))


def test_the_present_allowance_meets_the_same_windows(counts, found):
    table = with_extras(counts)
    out = [(counts[:, at : at + 3].sum(axis=1) > table["present"]).sum() for at in (6, 9)]
    assert found.stock == pytest.approx((np.mean(out), table["present"] @ table["cost"]))


def test_the_rules_have_no_less_money_and_hardly_more(found):
    for rule in ("cover", "service_level"):
        more = lines_of(found, rule)["cost"].to_numpy() / lines_of(found)["cost"].to_numpy() - 1
        assert np.all((more > -1e-9) & (more < 0.006))


def test_it_is_in_every_output(found, tmp_path):
    for suffix in ("json", "xlsx", "html"):
        found.save(tmp_path / f"found.{suffix}")
    saved = json.loads((tmp_path / "found.json").read_text())
    assert saved["plan"]["run_outs"] == found.plan.run_outs._asdict()
    assert saved["rules"]["cover"] == found.rules["cover"]._asdict()
    assert list(saved["stock"]) == ["run_outs", "cost"]
    assert openpyxl.load_workbook(tmp_path / "found.xlsx")["Whole list"].max_row == 5
    assert "Same months of cover" in (tmp_path / "found.html").read_text(encoding="utf-8")
    bars = [bar.get_width() for bar in sw.plot.backtest(found).axes[0].patches]
    rivals = [each.run_outs for each in (*found.rules.values(), found.stock)]
    assert bars == [found.plan.run_outs.achieved, *rivals]


def test_the_command_takes_a_stock(command, tmp_path):
    with_extras(lumpy(20, 6)).to_csv(path := tmp_path / "parts.csv", index=False)
    done = command("backtest", path, "--mission", "3 mo", "--stock", "present", "--json")
    assert (done.json["plan"], done.json["rules"]) == (None, None)
    assert done.json["stock"]["cost"] > 0


@pytest.mark.parametrize("later", ["surprises", "returns"])
def test_no_later_period_reaches_a_plan(later):
    counts = lumpy(60, 12)
    counts[:10] = 0
    counts[20, 4] = -1
    changed = counts.copy()
    changed[:, 9:] = 300 if later == "surprises" else -(counts[:, :9].sum(axis=1) // 4)[:, None]
    settings = REQUEST | {"usage_sign": "positive", "trust": "both"}
    never = np.where(np.arange(60) < 5, 0, np.nan)  # a rate of 0 stands until a demand is seen
    before, after = (
        sw.backtest(sw.Scenario(sheet(each).assign(rate=never), **settings)).replays
        for each in (counts, changed)
    )
    decided = ["planned_from", "cost", *(name for name in before if name.endswith("promised"))]
    pd.testing.assert_frame_equal(before[decided], after[decided], rtol=1e-12, atol=0)
    assert not before["run_outs"].equals(after["run_outs"])


def test_a_window_with_no_plan_is_reported():
    counts = lumpy(40, 12)
    counts[:, 6:9] *= 30
    budget = 2 * by_hand(counts, 6, **REQUEST)[0].cost
    found = sw.backtest(sw.Scenario(sheet(counts), **REQUEST, budget=budget), stock=[1] * 40)
    assert list(lines_of(found)["status"]) == ["optimal", "infeasible"]
    assert "In 1 of 2 windows (planned from 9 months), no plan met" in " ".join(found.warnings)
    assert found.stock.run_outs == (counts[:, 6:9].sum(axis=1) > 1).sum()
    none = sw.backtest(sw.Scenario(sheet(counts), **REQUEST, budget=1))
    assert none.plan is None
    assert "In 2 of 2 windows" in repr(none)


def test_a_request_that_cannot_be_solved_still_has_its_kits():
    found = sw.backtest(sw.Scenario(sheet(lumpy(30, 6)).drop(columns="cost"), **REQUEST))
    assert (found.plan, found.windows) == (None, 1)
    assert "The request was not replayed" in found.warnings[0]


def test_a_fleet_shares_its_budget_and_counts_its_sisters():
    own = [lumpy(30, 9), lumpy(20, 9, seed=1)]

    def fleet(months):
        a, b = (sheet(each[:, :months]) for each in own)
        ships = [
            {"name": "A", "parts": a, "count": 2},
            {"name": "B", "parts": b, "mission": "1 mo"},
        ]
        return sw.Scenario(ships=ships, mission="3 mo", objective="min-run-outs", budget=9000)

    last, plan = lines_of(sw.backtest(fleet(9))).iloc[-1], sw.solve(fleet(6))
    drawn = np.r_[own[0][:, 6:].sum(axis=1), own[1][:, 6]]
    out = (drawn > plan.parts["quantity"]) @ np.repeat([2, 1], [30, 20])
    figures = last[["run_outs", "run_outs_promised", "cost"]]
    assert list(figures) == pytest.approx([out, plan.run_outs, plan.cost])


def test_only_essential_parts_with_usage_are_counted():
    def mixed(counts):
        table = sheet(counts).assign(criticality=["A", "B"] * 15)
        lives = pd.DataFrame({"part": ["L1", "L2"], "cost": 9, "mtbf": 900, "criticality": "A"})
        return pd.concat([table, lives], ignore_index=True)

    counts, settings = lumpy(30, 6), REQUEST | {"essential": ["A"], "max_run_outs": 2}
    found = sw.backtest(sw.Scenario(mixed(counts), **settings))
    plan, drawn = by_hand(counts, 3, mixed, **settings)
    counted = plan.parts[:30:2]
    expected = (1 - counted["support"]).sum(), (drawn[::2] > counted["quantity"]).sum()
    assert found.plan.run_outs == pytest.approx(expected)
    assert found.plan.cost == pytest.approx(plan.cost)
    assert "Only 15 of the 17 parts" in repr(found)


def test_records_of_three_ships_test_a_third_of_the_mission():
    counts = lumpy(30, 6)
    last = lines_of(sw.backtest(sw.Scenario(sheet(counts), **REQUEST, usage_factor=0.3))).iloc[-1]
    plan, drawn = by_hand(counts, 5, periods=1, **REQUEST | {"mission": "1 mo"})
    assert last["cost"] == pytest.approx(plan.cost)
    assert last["run_outs"] == (drawn > plan.parts["quantity"]).sum()


def test_levels_are_replayed_with_their_lead_time_and_order_quantities():
    counts = lumpy(40, 18)
    found = sw.backtest(sw.Scenario(with_extras(counts), **RESUPPLY))
    plan, met = by_hand(counts, 6, with_extras, **RESUPPLY)[0], 0
    for row, line in zip(counts, plan.parts.itertuples(), strict=True):
        positions = np.arange(line.reorder_point + 1, line.quantity + 1)[:, None]
        on_hand = (positions - row[5:-1] - row[4:-2]).clip(0)
        met += np.minimum(row[6:], on_hand).mean(axis=0).sum()
    assert plan.parts["order_quantity"].max() == 3
    assert found.plan.fill_rate == pytest.approx((plan.fill_rate, met / counts[:, 6:].sum()))
    assert "the fill rate was" in repr(found)


def test_a_depot_is_refused_by_name():
    scenario = sw.Scenario(sheet(lumpy(4, 6)), **RESUPPLY, depot={"ship_time": 100})
    with pytest.raises(sw.InputError, match="cannot replay a depot"):
        sw.backtest(scenario)
    assert "No back-test: the stock of a depot" in " ".join(sw.evaluate(scenario, [1] * 4).notes)


def line_of(counts, **settings):
    plan = sw.solve(sw.Scenario(sheet(counts), **settings))
    (line,) = (line for line in (*plan.notes, *plan.warnings) if "Back-test" in line)
    return line, line in plan.warnings


def test_a_plan_s_line_agrees_with_the_whole_replay(counts, found):
    line, warned = line_of(counts, **REQUEST)
    whole = sw.backtest(sw.Scenario(sheet(counts), **REQUEST)).plan.run_outs
    words = line.partition(": ")[2].split()
    assert (float(words[-2]), int(words[0])) == pytest.approx(2 * np.array(whole), abs=1)
    assert not warned


@pytest.mark.parametrize("settings", [REQUEST, RESUPPLY, {"mission": "3 mo", "min_support": 0.9}])
def test_a_plan_warns_when_its_history_refutes_it(settings):
    line, warned = line_of(lumpy(80, 9) * np.repeat([1, 100], [6, 3]), **settings)
    assert warned
    assert "The promise was missed" in line


def test_a_sample_says_what_it_cannot_show():
    line, warned = line_of(lumpy(700, 9), mission="3 mo", min_support=0.9, objective="min-cost")
    assert "a sample of 600 parts" in line
    assert "can refute a 90% chance that nothing runs out, but not confirm it" in line
    assert not warned
