"""The check of sense on a plan from usage, and its reasons. Every history here is synthetic."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sparewise as sw
from tests.verbs.test_backtest import lumpy, sheet

PARTS, MONTHS, IDLE, VITAL = 240, 12, 30, 12
VOYAGE = {"mission": "3 mo", "objective": "min-cost"}
BETTER = {"max_run_outs": "1%", "min_part_support": 0.9}


@pytest.fixture(scope="module")
def counts():
    counts = lumpy(PARTS, MONTHS)
    counts[-IDLE:] = 0
    return counts


@pytest.fixture(scope="module")
def table(counts):
    rows = np.arange(PARTS)
    classes = np.select([rows < VITAL, rows < VITAL + 5], ["Vital", "Nice"], "Other")
    return sheet(counts).assign(cost=1.0 + rows % 17, criticality=classes)


@pytest.fixture(scope="module")
def store(table):
    return sw.Scenario(table, **VOYAGE)


@pytest.fixture(scope="module")
def thin(store):
    return sw.solve(store, min_support=0.95)


@pytest.fixture(scope="module")
def better(store):
    return sw.solve(store, **BETTER)


def doubt_of(plan):
    return next((each for each in plan.doubts if each.code == "thin-promise"), None)


def test_months_of_use_and_the_share_never_drawn(counts, table, better):
    money = better.parts["quantity"] * table["cost"]
    monthly = counts.mean(axis=1) @ table["cost"]
    assert better.months_of_use == pytest.approx(money.sum() / monthly, rel=2e-3)
    assert better.never_drawn_share == pytest.approx(money[~counts.any(axis=1)].sum() / money.sum())
    assert better.never_drawn_share > 0


def test_they_count_sisters_their_pace_and_the_depot():
    parts = pd.DataFrame({"part": ["A", "B"], "Used in 2 years": [48, 0], "cost": [10, 100]})
    fleet = {"ships": [{"name": "S", "count": 3, "usage_factor": 0.5}], "depot": {"ship_time": 99}}
    scenario = sw.Scenario(parts.assign(lead_time="30 d"), supply="continuous", **fleet)
    stock = pd.DataFrame({"ship": "S", "part": ["A", "B"], "quantity": [2, 1]})
    result = sw.evaluate(scenario, stock.assign(depot_quantity=[4, 2]))
    assert result.months_of_use == pytest.approx((100 + 500) / (3 * 1 * 10), rel=2e-3)
    assert result.never_drawn_share == pytest.approx(500 / 600)


def test_a_plan_from_stated_lives_has_none_of_it():
    parts = pd.DataFrame({"part": range(PARTS), "mtbf": 90_000, "cost": 5})
    plan = sw.solve(sw.Scenario(parts, **VOYAGE, min_support=0.95))
    assert (plan.months_of_use, plan.outlook, doubt_of(plan)) == (None, [], None)
    assert not sw.check(parts, **VOYAGE).proposal


def test_a_long_list_leads_with_what_will_run_out(better, tmp_path, monkeypatch):
    monkeypatch.setattr("sparewise.writing.pictures.embedded", lambda _: [])  # they take seconds
    lead = f"About 2.4 parts will run out ({better.run_outs_low} to {better.run_outs_high})"
    assert better.summary().splitlines()[1].startswith(lead)
    better.save(tmp_path / "plan.html")
    better.save(tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx").worksheets[0].values
    for text in ((tmp_path / "plan.html").read_text("utf-8"), str([*cells]), better.summary()):
        assert lead in text
        assert "months of use" in text
        assert "in parts never drawn" in text
    assert "run_outs=" in repr(better)


def test_the_lead_does_not_hide_the_parts_that_are_not_essential(store):
    plan = sw.solve(store, **BETTER, essential="Vital")
    others = re.search(r"About ([\d.]+) of the others will run out", plan.outlook[0])[1]
    assert float(others) == pytest.approx((1 - plan.parts["support"][VITAL:]).sum(), rel=0.05)


def test_the_request_is_proposed_and_never_imposed(table, thin, better):
    assert sw.check(table, **VOYAGE, min_support=0.95).proposal == BETTER
    assert not sw.check(table[:50], **VOYAGE, min_support=0.95).proposal
    assert thin.support >= 0.95
    assert thin.outlook[0].startswith("On paper")
    assert doubt_of(better) is None


def test_each_offer_costs_and_gives_what_it_says(store, thin, better):
    doubt = doubt_of(thin)
    quoted = re.findall(r"about ([\d.]+) (?:parts|of those).*?for about ([\d,]+)", doubt.plain)
    assert f"the {VITAL} of class “Vital”" in doubt.plain
    given = (
        sw.solve(store, **choice.applied({"min_support": 0.95}, "Vital" if choice.needs else None))
        for choice in doubt.choices
    )
    for (run_outs, spend), plan, counted in zip(quoted, given, (0, VITAL), strict=True):
        assert float(spend.replace(",", "")) == pytest.approx(plan.spend, rel=0.01)
        assert float(run_outs) == pytest.approx((1 - plan.parts["support"][counted:]).sum(), 0.05)
        assert doubt_of(plan) is None


def test_with_no_classes_it_says_how_to_mark_them(table):
    plain = table.drop(columns="criticality")
    plan = sw.solve(sw.Scenario(plain, **VOYAGE, min_support=0.95))
    assert [choice.setting for choice in doubt_of(plan).choices] == ["max_run_outs"]
    assert "mark them in a column" in doubt_of(plan).plain


def test_the_most_support_for_a_budget_is_doubted_too(store, thin):
    assert doubt_of(sw.solve(store, objective="max-support", budget=thin.spend))
    assert not doubt_of(sw.solve(store, objective="max-support", budget=thin.spend / 20))


def test_a_reason_is_the_part_s_own_evidence():
    histories = {
        "Used 24 in 2 years, up to 1 in a month. Expect 3.": ("is drawn steadily", [1] * 24),
        "Used 12 in 2 years, up to 6 in a month. Expect 1.5.": ("bursts", ([6] + [0] * 11) * 2),
        "Used 5 in 2 years, all 5 in a month.": ("not drawn in the last year", [5] + [0] * 23),
        "Used 2 in 2 years, up to 1 in a month.": ("now and then", ([1] + [0] * 11) * 2),
        "Used none in 2 years.": ("could still be needed", [0] * 24),
    }
    counts = np.array([history for _, history in histories.values()])
    scenario = sw.Scenario(sheet(counts).assign(cost=[10, 1, 10, 100, 10]), **VOYAGE)
    plan = sw.solve(scenario, min_support=0.97)
    each = zip(histories.items(), plan.reasons, plan.parts["quantity"], strict=True)
    for (record, (pattern, _)), reason, quantity in each:
        assert reason.startswith(record)
        assert f"Carry {quantity}" in reason
        assert pattern in reason
    assert "it is cheap" in plan.reasons[1]
    assert "though it is dear" in plan.reasons[3]
    assert sw.explain(plan, plan.parts["part"][1]).reason.count("Carry") == 1


def test_a_part_with_a_stated_life_says_what_that_gives():
    parts = pd.DataFrame({"part": [*"ABC"], "mtbf": [500, 2000, 4000], "cost": [1, 10, 100]})
    plan = sw.solve(sw.Scenario(parts, mission=1000, min_support=0.9, objective="min-cost"))
    first, second, third = plan.parts["quantity"]
    assert plan.reasons[0].startswith(f"Expect 2 from its stated life. Carry {first}, as it is ch")
    assert plan.reasons[1].startswith(f"Expect 0.5 from its stated life. Carry {second}. ")
    assert plan.reasons[2].startswith(f"Expect 0.25 from its stated life. Carry {third}, though")


def test_no_reason_is_about_the_search_and_a_stock_far_above_its_record_says_so(counts, thin):
    assert not thin.reasons.str.contains("close call|search").any()
    used, quantity = counts.sum(axis=1), thin.parts["quantity"]
    is_said = thin.reasons.str.contains("far beyond its record")
    assert is_said.any()
    assert (quantity > 3 * used)[is_said].all()
