"""Classes of criticality and standbys, as a planner writes them and through every verb."""

import highspy
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

PLAN = {"mission": 1000, "min_support": 0.9, "objective": "min-cost"}
MATTERS = {"essential": "A,B", "criticality": {"A": 0.97, "C": 0.5}, "redundancy": "cold"}
INSTALLED, NEEDED = np.array([3, 2, 2, 1, 4, 1]), np.array([1, 1, 2, 1, 3, 1])
MTBF = np.array([900, 1500, 2000, 800, 1200, 700])
SHARED = {"part": list("pprstu"), "cost": 1}


def table(classes="AABBCC", **columns):
    usual = {"part": list("pqrstu"), "criticality": list(classes), "installed": INSTALLED}
    usual |= {"needed": NEEDED, "mtbf": MTBF, "cost": [400, 900, 150, 60, 20, 300]}
    return pd.DataFrame(usual | columns)


def solve(parts, **settings):
    return sw.solve(sw.Scenario(parts, **PLAN | settings))


def carried(plan):
    return plan.parts["quantity"].tolist()


def cold(quantity, mission=1000):
    """Each part's support: those needed run, and the standbys are so many more spares."""
    return stats.poisson.cdf(quantity + INSTALLED - NEEDED, NEEDED * mission / MTBF)


def warned(plan, *words):
    return any(all(word in line for word in words) for line in plan.warnings)


@pytest.fixture(scope="module")
def ship():
    return sw.Scenario(table(), **PLAN, **MATTERS)


@pytest.fixture(scope="module")
def plan(ship):
    return sw.solve(ship)


def test_support_and_money_by_class(plan):
    support = cold(carried(plan)).reshape(3, 2).prod(axis=1)
    money = (table()["cost"].to_numpy() * carried(plan)).reshape(3, 2).sum(axis=1)
    assert plan.classes["support"].tolist() == pytest.approx(support)
    assert plan.classes["cost"].tolist() == pytest.approx(money)
    assert plan.support == pytest.approx(support[0] * support[1])
    assert (support >= [0.97, 0.9, 0.5]).all()
    assert not plan.warnings


@pytest.mark.parametrize("form", ["frame", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["A", "a", "B", " b", "C", "C"], "abc"),
        ([1, 1, 2, 2, 3, 3], [1, 2, 3]),
        ([1, 1, 2, None, 3, 3], [1, 2, 3]),
        (
            ["Vital", "VITAL", *["Essential"] * 2, *["Desirable"] * 2],
            ["vital", "Essential", "Desirable"],
        ),
        (["High", "High", "Low", "Low", "None", "None"], ["High", "Low", "None"]),
    ],
)
def test_classes_as_planners_write_them(cells, names, form, plan, tmp_path):
    parts, (first, second, third) = table(cells), names
    if form != "frame":
        write, parts = parts.to_csv if form == "csv" else parts.to_excel, tmp_path / f"parts.{form}"
        write(parts, index=False)
    floors = {first: 0.97, third: 0.5}
    found = solve(parts, essential=[first, second], criticality=floors, redundancy="cold")
    assert carried(found) == carried(plan)


def test_numbers_in_a_scenario_file(plan, tmp_path):
    table([1, 1, 2, None, 3, 3]).to_csv(tmp_path / "parts.csv", index=False)
    (tmp_path / "s.toml").write_text(
        'parts = "parts.csv"\nredundancy = "cold"\nessential = [1, 2]\n'
        "criticality = { 1 = 0.97, 3 = 0.5 }\ndefaults = { criticality = 2 }\n"
    )
    found = sw.solve(sw.load(tmp_path / "s.toml", **PLAN))
    assert carried(found) == carried(plan)
    assert not found.warnings


@pytest.mark.parametrize("blank", [None, "n/a", "-", "."])
def test_a_blank_class_is_essential(blank, plan):
    found = solve(table(["A", "A", blank, "B", "C", "C"]), **MATTERS)
    assert carried(found) == carried(plan)
    assert warned(found, "row 3: no class")


def test_a_blank_row_is_essential_though_its_part_has_a_lesser_class():
    found = solve(table(["C", "", "A", "A", "C", "C"], **SHARED), essential="A")
    assert found.support == pytest.approx(found.parts["support"][:3].prod())
    assert warned(found, "row 2: no class")


def test_a_part_has_its_most_critical_class_and_a_lost_floor_is_told():
    found = solve(table("BAAACC", **SHARED), essential="A", criticality={"B": 0.999})
    assert found.parts["class"][0] == "A"
    assert warned(found, "row 1: their class's floor does not cover them")


@pytest.mark.parametrize("slip", ["Vitl", "V"])
def test_a_misspelt_class(slip):
    found = solve(table(["Vital", slip, *["Other"] * 4]), criticality={"Vital": 0.99})
    assert warned(found, "row 2", repr(slip), "If it is 'Vital'")


def test_parts_under_no_floor():
    found = solve(table(), essential="A")
    assert carried(found)[2:] == [0] * 4
    assert warned(found, "4 parts of class B, C under no floor")
    assert not warned(solve(table(), essential="A", min_part_support=0.5), "no floor")


@pytest.mark.parametrize(
    ("parts", "settings", "message"),
    [
        (table(needed=[4, 1, 1, 1, 1, 1]), {}, "row 1 .*more are needed than are installed"),
        (table(needed=[1, 0, 1, 1, 1, 1]), {}, "row 2 .*at least 1 is needed"),
        (table(needed=[1.5, 1, 1, 1, 1, 1]), {}, "row 1 .*whole number"),
        (table(standby=["tepid", *[""] * 5]), {}, "row 1 .*must be cold or hot"),
        (table().drop(columns="needed"), {}, "needs a column with the number needed"),
        (table().drop(columns="criticality"), {}, "needs a column with the criticality"),
        (table(), {"criticality": {"D": 0.9}}, "no part is in 'D'. There are A, B, C"),
        (table(), {"essential": "D"}, "essential: no part is in 'D'"),
        (table(), {"criticality": {"A": 99}}, "for 99% write 0.99"),
        (table(), {"redundancy": "yes"}, "'cold' or 'hot'"),
    ],
)
def test_errors(parts, settings, message):
    with pytest.raises(sw.InputError, match=message):
        solve(parts, **MATTERS | settings)


def test_a_row_s_own_standby_wins(plan):
    parts = table(standby=["Cold", "passive", "no", "no", "cold", ""])
    assert carried(solve(parts, **MATTERS | {"redundancy": "hot"})) == carried(plan)


@pytest.mark.parametrize("objective", ["min-cost", "cost-ratio", "max-support", "min-shortage"])
def test_columns_that_change_nothing(objective):
    asked = {"objective": objective, "budget": 9000}
    plain = solve(table().drop(columns=["criticality", "needed"]), **asked)
    for kind in ("cold", "hot"):
        found = solve(table(needed=INSTALLED), essential="A,B,C", redundancy=kind, **asked)
        assert carried(found) == carried(plain)
    unasked = solve(table(), **asked)
    assert carried(unasked) == carried(plain)
    (line,) = set(unasked.warnings) - set(plain.warnings)
    assert all(flag in line for flag in ("--criticality", "--essential", "--redundancy"))


def test_a_fleet():
    ships = [
        {"name": "X", "parts": table(), "criticality": {"B": 0.99}},
        {"name": "Y", "parts": table("CCCCCC"), "count": 2},
        {"name": "Z", "parts": table("112233"), "essential": [3]},
    ]
    found = sw.solve(sw.Scenario(ships=ships, **PLAN, essential="A", redundancy="cold"))
    x, y, z = np.reshape(carried(found), (3, 6))
    assert found.ships["support"].tolist() == pytest.approx(
        [cold(x)[:2].prod(), 1, cold(z)[4:].prod()]
    )
    assert cold(x)[2:4].prod() >= 0.99
    assert not y.any()
    assert warned(found, "under no floor", "on Y")


def test_a_group_s_floor_covers_parts_that_are_not_essential():
    found = solve(table(group=list("ghhhhg")), **MATTERS, groups={"g": 0.99})
    assert cold(carried(found))[[0, 5]].prod() >= 0.99


def test_stock_aboard(plan):
    assert solve(table(on_hand=carried(plan)), **MATTERS).spend == 0


def test_records():
    parts = table(used=[30, 0, 8, 2, 9, 1], used_over="12 mo").drop(columns="mtbf")
    without = sw.tables(sw.Scenario(parts, **PLAN)).query("part == 'p'")["support"].tolist()
    found = solve(parts, **MATTERS)
    assert found.parts["support"][0] == pytest.approx(without[carried(found)[0] + 2])


def test_evaluate_tables_and_stress(ship, plan):
    bare = sw.evaluate(ship, dict.fromkeys("pqrstu", 0))
    assert bare.support == pytest.approx(cold(0)[:4].prod())
    assert sw.tables(ship).query("quantity == 1")["support"].tolist() == pytest.approx(cold(1))
    longer = sw.stress(plan, mission=[2], life=[1])["support"][0]
    assert longer == pytest.approx(cold(carried(plan), 2000)[:4].prod())


def test_simulate(plan):
    found = sw.simulate(plan, runs=10_000, seed=1).classes["support_simulated"].to_numpy()
    support = cold(carried(plan)).reshape(3, 2).prod(axis=1)
    assert (abs(found - support) < 4 * np.sqrt(support * (1 - support) / 10_000)).all()


def test_frontier_sweep_and_compare(ship, plan):
    for floor, each in sw.frontier(ship, [0.9, 0.99])[["min_support", "plan"]].to_numpy():
        assert cold(carried(each))[:4].prod() >= floor
    swept = sw.sweep(ship, {"criticality.A": [0.9, 0.97], "redundancy": ["cold", "hot"]})
    for floor, kind, cost in swept[["criticality.A", "redundancy", "cost"]].to_numpy():
        assert cost == sw.solve(ship, criticality={"A": floor, "C": 0.5}, redundancy=kind).cost
    assert "item by item" in str(sw.compare(plan))


def test_causes_of_no_plan(ship, plan):
    with pytest.raises(sw.InfeasibleError, match=f"class A 0.97.*needs to be {plan.cost:,.0f}"):
        sw.solve(ship, budget=100)
    with pytest.raises(sw.InfeasibleError, match=f"class A 0.97 .*{cold(1)[:2].prod():.4f}"):
        solve(table(max_quantity=[1, 1, 9, 9, 9, 9]), **MATTERS)


def test_the_exported_model(ship, plan, tmp_path):
    sw.solve(ship, write_model=tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(plan.cost)


def test_outputs_show_the_classes(plan, tmp_path):
    for suffix in ("xlsx", "html"):
        plan.save(tmp_path / f"plan.{suffix}")
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "Classes", engine="openpyxl")
    assert sheet["cost"].tolist() == plan.classes["cost"].tolist()
    for text in (str(plan.summary()), (tmp_path / "plan.html").read_text(encoding="utf-8")):
        assert f"{plan.classes['cost'][0]:,.0f}" in text
        assert "Whole-kit support (essential)" in text


def test_the_example_saves_what_the_manual_says():
    cutter = sw.example("cutter")
    alike = sw.solve(cutter, essential=(), criticality=None, redundancy=None)
    assert round(1 - sw.solve(cutter).cost / alike.cost, 2) == 0.79
