"""Fleets, groups, shared stocks, stock aboard and packs."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise_model.demand import positions
from tests import oracle


def value(**settings):
    """-1 stands for no plan, and -2 for a cost ratio that is undefined."""
    try:
        found = sw.solve(sw.Scenario(**settings)).value
    except sw.InfeasibleError:
        return -1
    return -2 if found is None else found


@pytest.mark.parametrize("seed", range(36))
def test_a_fleet_of_one_is_the_ship(seed):
    settings = oracle.ship(seed, extras=True).settings
    assert value(**settings, ships=[{"name": "Only"}]) == pytest.approx(
        value(**settings), rel=1e-9, abs=1e-9
    )


def test_two_sisters_are_two_entries_with_the_same_plan(three_parts):
    fleet = three_parts.replace(
        objective="max-support", budget=120_000, ships=[{"name": "A", "count": 2}]
    )
    sisters = sw.solve(fleet)
    assert sisters.parts["quantity"].tolist() == [11, 7, 4]  # the best for 60,000 each
    assert sisters.support == pytest.approx(0.846834**2, abs=2e-6)
    same = three_parts.parts.assign(min_quantity=[11, 7, 4], max_quantity=[11, 7, 4])
    entries = sw.solve(fleet.replace(parts=same, ships=[{"name": "A"}, {"name": "B"}]))
    for name in ("support", "shortage", "cost_ratio", "spend"):
        assert getattr(sisters, name) == pytest.approx(getattr(entries, name))
    assert sisters.purchases["buy"].tolist() == entries.purchases["buy"].tolist() == [22, 14, 8]
    assert sisters.ships["spend"].tolist() == [59_280]


def test_common_tables_are_computed_once(three_parts, monkeypatch):
    sizes, demand = [], positions.demand
    monkeypatch.setattr(positions, "demand", lambda rows: sizes.append(len(rows)) or demand(rows))
    sw.tables(
        three_parts.replace(ships=[{"name": "A"}, {"name": "B"}, {"name": "C", "mission": 10}])
    )
    assert sizes == [6]


def test_rows_of_one_part_share_a_stock_and_all_their_groups():
    parts = pd.DataFrame(
        {
            "part": ["seal", "belt", "seal"],
            "mtbf": [500, 1000, 250],
            "cost": [3, 1, None],
            "on_hand": [2, 0, 2],
            "group": ["Hull", "hull", "power"],
        }
    )
    result = sw.evaluate(sw.Scenario(parts, mission=1000), {"seal": 7, "belt": 1})
    seal, belt = stats.poisson.cdf([7, 1], [6, 1])
    assert result.parts["support"].tolist() == pytest.approx([seal, belt])
    assert (result.cost, result.spend) == (22, 16)
    assert result.groups["support"].tolist() == pytest.approx([seal * belt, seal])
    assert result.groups["utilization"][1] == pytest.approx(
        stats.poisson.sf(np.arange(7), 6).mean()
    )
    with pytest.raises(sw.InputError, match=r"cost, row 1 \('3'\), row 3 \('4'\)"):
        sw.solve(sw.Scenario(parts.fillna(4), mission=1, min_support=0.5))


def test_stock_aboard_is_surplus_and_never_a_reason_for_no_plan():
    parts = pd.DataFrame(
        {"mtbf": [1000, 100], "cost": 1, "on_hand": [9, 1], "pack": 4, "max_quantity": [5, 99]}
    )
    plan = sw.solve(
        sw.Scenario(parts, mission=1000, min_part_support=0.9, min_part_utilization=0.5)
    )
    # Poisson: 2 spares give 0.9197 at a mean of 1, and 14 give 0.9165 at a mean of 10.
    assert plan.parts[["quantity", "buy", "surplus"]].to_numpy().tolist() == [
        [9, 0, 7],
        [17, 16, 0],
    ]
    assert "above the maximum quantity" in plan.warnings[0]


def test_the_gain_from_more_of_a_limit_is_near_that_of_a_second_solve(frigate_plan):
    ship = frigate_plan.scenario.replace(objective="max-support", gap=1e-4)
    plan = sw.solve(ship)
    for setting, gain in plan.limits.dropna(subset="gain")[["setting", "gain"]].to_numpy():
        more = sw.solve(ship.replace(**{setting: getattr(ship, setting) * 1.01}))
        # The estimate ignores what whole spares lose against the relaxation, the first round.
        rounding = max(each.history["bound"][0] - each.support for each in (plan, more))
        assert gain == pytest.approx(more.support - plan.support, abs=rounding)
        assert gain > rounding


def test_the_example_fleet():
    plan = sw.solve(sw.example("fleet").replace(gap=1e-3))
    ships = plan.ships
    assert (plan.status, ships["count"].sum()) == ("optimal", 12)
    assert plan.spend == pytest.approx(plan.scenario.budget, rel=1e-3)
    assert plan.purchases["spend"].sum() == pytest.approx(ships["spend"] @ ships["count"])
    assert plan.support == pytest.approx((ships["support"] ** ships["count"]).prod())


PRICED = pd.DataFrame({"part": ["a", "b"], "mtbf": [2000, 5000], "lead_time": 2160}).assign(
    cost=[100, 50], volume=[0.1, 0.1], weight=[1, 5]
)
OTHER = PRICED.assign(part=["c", "d"], mtbf=[900, 3000])
CAPS = [("budget", "cost", 500), ("max_volume", "volume", 0.6), ("max_weight", "weight", 14)]
DEPOT = {"supply": "continuous", "depot": {"ship_time": 700}}


def two_ships(other, column, own, **settings):
    ships = [{"name": "A", "parts": PRICED, **own}, {"name": "B", "parts": other}]
    aim = {"min_support": 0.85, "objective": "min-weight" if column == "cost" else "min-cost"}
    return sw.solve(sw.Scenario(ships=ships, gap=0, **aim, **settings))


@pytest.mark.parametrize("service", [{"mission": 2160}, DEPOT])
@pytest.mark.parametrize(("cap", "column", "most"), CAPS)
def test_a_ships_cap_needs_no_figures_of_another_ship(cap, column, most, service):
    whole = two_ships(OTHER, column, {cap: most}, **service)
    for lacking in (OTHER.drop(columns=column), OTHER.assign(**{column: [1, None]})):
        plan = two_ships(lacking, column, {cap: most}, **service)
        assert (plan.status, plan.value) == ("optimal", pytest.approx(whole.value))
    if "mission" in service:
        with pytest.raises(sw.InfeasibleError, match=f"{cap}.* it needs to be"):
            two_ships(lacking, column, {cap: most / 100}, **service)


@pytest.mark.parametrize(("cap", "column", "most"), CAPS)
def test_a_shared_cap_needs_the_figures_of_every_ship(cap, column, most):
    for shared in ({"mission": 2160, cap: most}, DEPOT | {f"depot.{cap}": most}):
        with pytest.raises(sw.InputError, match=f"--columns {column}="):
            two_ships(OTHER.drop(columns=column), column, {}, **shared)
