"""Tables that are easily misread. The right quantities are Poisson quantiles at 0.95 in a year."""

import re
from pathlib import Path

import pytest

import sparewise as sw

CASES = Path(__file__).parents[1] / "data" / "cases"
RIGHT = {
    "annual-rate.csv": [0, 1],
    "count-header.csv": [16, 25, 16],
    "error-as-part.csv": [84, 25],
    "mixed-percent.xlsx": [8, 12],
    "note-of-two-lines.csv": [15, 8],
    "power-of-ten.csv": [3],
    "rounded-pair.csv": [2, 2],
    "section-rows.csv": [4, 3],
    "subtotals.csv": [3, 2, 4, 1],
    "total-above-footer.csv": [3, 2, 4],
    "total-labelled.csv": [4, 4, 4],
}


def solve(name, **settings):
    goal = {"mission": 8760, "min_part_support": 0.95, "objective": "min-cost"}
    return sw.solve(sw.Scenario(CASES / name, defaults={"cost": 1}, **goal, **settings))


def said(plan):
    return " ".join(plan.warnings)


@pytest.mark.parametrize("name", RIGHT)
def test_read_rightly_as_it_stands(name):
    assert solve(name).parts["quantity"].tolist() == RIGHT[name]


@pytest.mark.parametrize(
    ("name", "advice", "setting", "right"),
    [
        ("failure-modes.csv", "--repeats modes", {"repeats": "modes"}, [7, 4]),
        ("indented-bom.csv", "--levels multiply", {"levels": "multiply"}, [9, 7, 4]),
        (
            "percent-rate.csv",
            '--columns installed="Drive count"',
            {"columns": {"installed": "Drive count"}},
            [12, 4],
        ),
    ],
)
def test_a_warning_s_advice_gives_the_right_plan(name, advice, setting, right):
    assert advice in said(solve(name))
    plan = solve(name, **setting)
    assert (plan.parts["quantity"].tolist(), said(plan)) == (right, "")


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("error-as-part.csv", "#N/A"),
        ("installed-year.csv", '--ignore "Installed"'),
        ("line-mtbf.csv", "of the whole line"),
        ("price-unit.csv", '--columns price_unit="Price unit"'),
    ],
)
def test_warned_of(name, named):
    assert named in said(solve(name))


def test_a_price_for_a_hundred():
    plan = solve("price-unit.csv", columns={"price_unit": "Price unit"})
    assert plan.cost == pytest.approx(1831.95)


def test_short_chinese_names():
    plan = solve("gbk-short-names.csv")
    assert plan.parts["part"].tolist() == ["1号", "A泵", "O型"] or "--encoding" in said(plan)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("delivery-eta.csv", "says how often each part fails"),
        ("formulas-not-calculated.xlsx", "(?s)row 2.*formula.*row 3"),
    ],
)
def test_refused(name, cause):
    with pytest.raises(sw.InputError, match=cause):
        solve(name)


def test_a_planner_s_list_solves_with_the_settings_that_its_refusal_suggests():
    goal = {"mission": "90 d", "min_support": 0.9}
    with pytest.raises(sw.InputError) as refusal:
        sw.solve(sw.Scenario(CASES / "planner.xlsx", **goal))
    assert re.search(r'(?s)--columns installed="Qty".*--on-bad-row skip', str(refusal.value))
    advice = {"columns": {"installed": "Qty"}, "on_bad_row": "skip"}
    plan = sw.solve(sw.Scenario(CASES / "planner.xlsx", **goal, **advice))
    assert sorted(plan.skipped["part"]) == ["NA-1371", "PU-1308", "ST-1231"]
    assert 0 < plan.parts.set_index("part").loc["NA-1350", "quantity"] < 150
    assert plan.support >= 0.9
    assert len(plan.groups) == 6
