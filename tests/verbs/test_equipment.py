"""Whole equipments, with each verb and beside each other feature. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from tests.equipments import true_support

PARTS = pd.DataFrame(
    [
        ("seal", "Pump", 0.8, 4.0, "A", "wet"),
        ("bearing", "Pump", 0.4, 9.0, "B", "dry"),
        ("whole", "", 0.1, 30.0, "A", "wet"),
        ("card", "Radar", 0.5, 20.0, "B", "dry"),
        ("lamp", "", 1.0, 1.0, "B", "dry"),
    ],
    columns=["part", "equipment", "rate", "cost", "criticality", "group"],
)
KINDS = pd.DataFrame(
    {"equipment": ["Pump", "Radar"], "installed": [2, 1], "needed": 1, "standby": "cold"}
).assign(spare=["whole", ""])
REQUEST = {"mission": 1, "min_support": 0.95, "objective": "min-cost", "gap": 0}


@pytest.fixture(scope="module")
def ship():
    return sw.Scenario(PARTS, equipment=KINDS, **REQUEST)


@pytest.fixture(scope="module")
def plan(ship):
    return sw.solve(ship)


def of_pumps(quantity):
    seal, bearing, whole = quantity[:3]
    return true_support([0.8, 0.4], [seal, bearing], 2, 1, True, whole, 0.1)


def of_ship(quantity):
    radar, lamp = (
        true_support([r], [n], 1, 1, True) for r, n in zip([0.5, 1], quantity[3:], strict=True)
    )
    return of_pumps(quantity) * radar * lamp


def test_each_equipment_has_its_figures_with_the_riskiest_first(plan):
    table, parts = plan.equipment.set_index("equipment"), plan.parts[:3]
    assert table["support"].is_monotonic_increasing
    assert table["support"]["Pump"] == pytest.approx(of_pumps(list(parts["quantity"])))
    assert table["cost"]["Pump"] == parts["quantity"] @ PARTS["cost"][:3]
    used = (parts["utilization"] * parts["quantity"]).sum()
    assert table["utilization"]["Pump"] == pytest.approx(used / parts["quantity"].sum())
    keys = {"equipment", "one_of", "support", "support_is", "utilization", "cost"}
    assert plan.to_dict()["equipment"][0].keys() >= keys


def test_the_workbook_and_the_report_have_them(plan, tmp_path, monkeypatch):
    monkeypatch.setattr("sparewise.writing.pictures.embedded", lambda _: [])
    for name in ("plan.xlsx", "plan.html"):
        plan.save(tmp_path / name)
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "Equipment", engine="openpyxl")
    assert sheet["support"].tolist() == pytest.approx(plan.equipment["support"].tolist())
    assert "<td>Radar</td>" in (tmp_path / "plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("objective", ["cost-ratio", "min-cost", "max-support", "min-shortage"])
def test_with_no_standbys_or_whole_spares_it_is_the_plain_list(objective):
    request = REQUEST | {"objective": objective, "budget": 200}
    plain = sw.solve(sw.Scenario(PARTS, **request))
    listed = sw.solve(sw.Scenario(PARTS, equipment=KINDS[["equipment"]], **request))
    assert listed.parts["quantity"].tolist() == plain.parts["quantity"].tolist()
    assert listed.support == pytest.approx(plain.support, rel=1e-12)


@pytest.mark.parametrize(("price", "carried"), [(15, True), (500, False)])
def test_a_whole_spare_is_carried_where_it_is_cheaper_than_its_parts(price, carried):
    parts = pd.DataFrame({"part": [*"abcdef", "whole"], "equipment": "Pump"})
    parts = parts.assign(rate=[0.04] * 6 + [0], cost=[10] * 6 + [price])
    kinds = pd.DataFrame({"equipment": ["Pump"], "spare": "whole"})
    quantity = sw.solve(sw.Scenario(parts, equipment=kinds, **REQUEST)).parts["quantity"]
    assert (quantity[6] > 0, quantity[:6].sum() == 0) == (carried, carried)


def test_explain_speaks_of_the_equipment(plan):
    why, quantity = sw.explain(plan, "seal"), list(plan.parts["quantity"])
    assert why.equipment == "Pump"
    assert "Pump (1 of 2 needed, cold standby" in why.reason
    for line in why.alternatives.itertuples():
        assert line.support == pytest.approx(of_ship([line.quantity, *quantity[1:]]))
    with pytest.raises(sw.InputError, match=r"is an equipment.*bearing, seal, whole"):
        sw.explain(plan, "pump")


def test_a_fleet_s_ships_each_have_their_own(ship, plan):
    ships = [
        {"name": "Pair", "count": 2},
        {"name": "Single", "equipment": KINDS.assign(installed=1)},
    ]
    fleet, single = sw.solve(ship, ships=ships), sw.solve(ship, equipment=ships[1]["equipment"])
    assert single.cost > plan.cost
    assert fleet.cost == pytest.approx(2 * plan.cost + single.cost)
    assert fleet.support == pytest.approx(plan.support**2 * single.support)
    assert fleet.equipment["ship"].value_counts().to_dict() == {"Pair": 2, "Single": 2}


def test_the_list_in_a_fleet_s_workbook_is_no_ship(plan, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "fleet.xlsx") as book:
        for name, table in {"Kinds": KINDS, "A": PARTS, "B": PARTS}.items():
            table.to_excel(book, sheet_name=name, index=False)
    fleet = sw.solve(sw.Scenario(path, fleet="sheets", equipment=path, **REQUEST))
    assert fleet.ships["cost"].tolist() == [plan.cost] * 2


@pytest.mark.parametrize(
    ("setting", "table", "code"),
    [
        ({"criticality": {"A": 0.995}}, "classes", "equipment-across-classes"),
        ({"groups": {"wet": 0.995}}, "groups", "equipment-across-groups"),
    ],
)
def test_a_floor_on_some_of_its_parts_holds_for_the_whole_equipment(ship, setting, table, code):
    plan = sw.solve(ship, **setting)
    pumps = of_pumps(list(plan.parts["quantity"]))
    assert pumps >= 0.995
    assert getattr(plan, table)["support"].max() == pytest.approx(pumps)
    assert code in [doubt.code for doubt in plan.doubts]


def test_a_fixed_quantity_is_kept_and_counted(ship):
    plan = sw.solve(ship, fixed={"seal": 0, "whole": 3})
    assert plan.parts["quantity"][[0, 2]].tolist() == [0, 3]
    assert plan.support == pytest.approx(of_ship(list(plan.parts["quantity"])))


def test_each_point_of_a_frontier_is_the_best_plan(ship):
    curve = sw.frontier(ship, [0.8, 0.9, 0.99])
    costs = [sw.solve(ship, min_support=floor).cost for floor in (0.8, 0.9, 0.99)]
    assert curve["cost"].tolist() == pytest.approx(costs)


def test_a_sweep_may_vary_the_list(ship, plan):
    table = sw.sweep(ship, equipment=[KINDS, KINDS.assign(installed=3)])
    assert table["cost"][0] == plan.cost > table["cost"][1]


def test_what_compare_would_land_keeps_the_floor(ship):
    aboard = np.array([9, 0, 2, 6, 9])
    plan = sw.solve(ship, parts=PARTS.assign(on_hand=aboard))
    changes = sw.compare(plan).changes.set_index("part")
    kept = plan.parts["quantity"] - changes["land"].reindex(PARTS["part"], fill_value=0).to_numpy()
    assert kept.sum() < aboard.sum()
    assert of_ship(list(kept)) >= 0.95


def test_what_cannot_be_done_is_refused_by_name(ship, tmp_path):
    with pytest.raises(sw.InputError, match="equipment"):
        sw.solve(ship, write_model=tmp_path / "model.lp")
    with pytest.raises(sw.InputError, match="equipment"):
        sw.paper.schemes(ship)


@pytest.mark.parametrize("setting", ["equipment_sheet", "usage_sheet", "lives_sheet"])
def test_a_sheet_without_its_file_is_not_passed_over_in_silence(setting):
    parts = pd.DataFrame({"part": ["seal"], "mtbf": 900, "cost": 5})
    (doubt,) = sw.check(parts, **REQUEST, **{setting: "Kinds"}).doubts
    assert doubt.code == "setting-without-file"


def test_a_list_of_several_ships_equipments_is_not_given_to_each():
    kinds = pd.concat([KINDS.assign(Vessel="Alpha"), KINDS.assign(Vessel="Bravo")])
    (doubt,) = sw.check(PARTS, equipment=kinds, **REQUEST).doubts
    assert "a list of its own" in doubt.plain
