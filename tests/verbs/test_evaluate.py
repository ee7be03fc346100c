"""The figures of an allowance that the user gives, and of each part by quantity."""

import pandas as pd
import pytest

import sparewise as sw


def test_an_allowance_s_violations(three_parts):
    parts = three_parts.parts.assign(on_hand=[0, 0, 4], pack=[2, 1, 1], max_quantity=[9, 4, 9])
    scenario = three_parts.replace(parts=parts, min_support=0.9, budget=100, min_part_support=0.71)
    broken = sw.evaluate(scenario, [7, 5, 3]).violations
    assert [(v.setting, v.part) for v in broken] == [
        ("min_support", None),
        ("budget", None),
        ("min_support", "3"),
        ("max_quantity", "2"),
        ("on_hand", "3"),
        ("pack", "1"),
    ]
    assert (broken[1].limit, broken[1].value) == (100, 7 * 1500 + 5 * 3540)


@pytest.mark.parametrize(
    ("stock", "said"),
    [
        ("nmae", "neither a file nor a header"),
        ({"9": 1}, "not in the parts table"),
        ({"1": 1.5}, "whole number"),
        ([1, 2], "each of the 3 parts"),
        ("name", "not a number"),
        (pd.DataFrame({"part": ["1", "1"], "quantity": [1, 2]}), "must agree"),
    ],
)
def test_a_bad_stock(three_parts, stock, said):
    with pytest.raises(sw.InputError, match=said):
        sw.evaluate(three_parts, stock)


def test_a_part_missing_from_the_stock_is_said(three_parts):
    result = sw.evaluate(three_parts, {1: 7})
    assert result.parts["quantity"].tolist() == [7, 0, 0]
    assert "part 2, part 3" in result.warnings[0]


def test_tables_mark_the_allowed_range():
    table = sw.tables(sw.example("paper"))
    assert table[table["allowed"]].groupby("part")["quantity"].agg(list).tolist() == [
        [7, 8],
        [5, 6],
        [3, 4, 5],
    ]


@pytest.mark.parametrize("fleet", [{}, {"ships": [{"name": "One"}, {"name": "Two"}]}])
def test_a_depot_s_plan_is_judged_without_the_depot(tmp_path, fleet):
    parts = pd.DataFrame({"part": ["A", "B"], "mtbf": [300, 900], "cost": 5, "lead_time": "60 d"})
    alone = sw.Scenario(
        parts, supply="continuous", min_availability=0.9, objective="min-cost", **fleet
    )
    plan = sw.solve(alone, parts=parts.assign(depot_on_hand=1), depot={"ship_time": "5 d"})
    assert plan.depot["quantity"].any()
    plan.save(tmp_path / "plan.json")
    judged = sw.evaluate(alone, tmp_path / "plan.json")
    assert judged.parts["quantity"].tolist() == plan.parts["quantity"].tolist()
    assert any("depot stock is not counted" in warning for warning in judged.warnings)
