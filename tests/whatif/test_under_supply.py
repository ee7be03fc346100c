"""Frontiers, sweeps, stress and comparisons with a depot. Expected values come from scipy."""

from itertools import product

import numpy as np
import pytest

import sparewise as sw
from tests.resupply import (
    DEPOT,
    LEAD,
    MTTR,
    PARTS,
    RATE,
    VOYAGE,
    behind_a_depot,
    figures,
    fleet,
    fleet_plan,
    held,
    reached,
    ship,
)


def test_the_frontier_runs_along_availability_up_to_the_time_to_fit():
    curve = sw.frontier(fleet(), points=4)
    assert curve.attrs["ceiling"] == pytest.approx(np.exp(-RATE @ MTTR), abs=1e-5)
    assert curve["spend"].is_monotonic_increasing
    for level, each in zip(curve["min_availability"], curve["plan"], strict=True):
        assert figures(behind_a_depot(held(each)[1]), held(each)[0])[0] >= level


def test_the_frontier_names_a_depot_s_budget_that_ends_it():
    scant = fleet(PARTS.assign(max_quantity=1), depot=DEPOT | {"budget": 3000})
    (ending,) = sw.frontier(scant, points=2).attrs["warnings"]
    assert "depot" in ending


def test_a_sweep_changes_the_times_as_an_edited_list_would():
    cases = sw.sweep(fleet(gap=0), {"depot.ship_time": ["1 d", "9 d"], "factors.lead_time": [1, 2]})
    for (_, case), (hours, factor) in zip(
        cases.iterrows(), product([24, 216], [1, 2]), strict=True
    ):
        edited = sw.solve(fleet(PARTS.assign(lead_time=LEAD * factor, ship_time=hours), gap=0))
        away = behind_a_depot(held(edited)[1], LEAD * factor, hours)
        assert figures(away, held(edited)[0]) == reached(edited)
        assert case["spend"] == edited.spend


def test_stress_keeps_the_stock_ashore_and_aboard():
    plan = fleet_plan()
    aboard, ashore = held(plan)
    slower = figures(behind_a_depot(ashore, LEAD * 2), aboard)
    shorter = figures(behind_a_depot(ashore, rate=RATE * 2), aboard, RATE * 2)
    cases = sw.stress(plan, lead_time=[2], life=[0.5])
    assert cases[["availability", "fill_rate", "delay"]].to_numpy() == pytest.approx(
        np.array([slower, shorter])
    )
    with pytest.raises(sw.InputError, match="no use for mission"):
        sw.stress(plan, mission=[2])
    with pytest.raises(sw.InputError, match="no use for lead_time"):
        sw.stress(ship(**VOYAGE), lead_time=[2])


def test_sensitivity_changes_one_part_s_life_on_every_ship():
    plan = fleet_plan()
    (aboard, ashore), found = held(plan), sw.sensitivity(plan).set_index("part")
    for part, (side, factor) in product(PARTS["part"], [("shorter", 0.8), ("longer", 1.2)]):
        rate = RATE / np.where(PARTS["part"] == part, factor, 1)
        expected = figures(behind_a_depot(ashore, rate=rate), aboard, rate)[0]
        assert found.loc[part, side] == pytest.approx(expected)


def test_a_comparison_shows_the_depot():
    plan = fleet_plan()
    compared = sw.compare(chosen=plan, alone=fleet(depot=None))
    ashore = compared.parts.query("ship == 'depot'").set_index("part").loc[PARTS["part"]]
    assert list(ashore["chosen"]) == list(held(plan)[1])
    assert not ashore["alone"].any()
    assert compared.totals.loc["alone", "spend"] == plan.without_depot.spend


def test_the_next_spare_counts_on_the_depot():
    plan = fleet_plan()
    (aboard, ashore), first = held(plan), sw.next_spares(plan, 1).iloc[0]
    away, more = behind_a_depot(ashore), aboard + (PARTS["part"] == first["part"])
    gain = figures(away, more)[0] / figures(away, aboard)[0]
    assert first["support"] == pytest.approx(plan.support * gain ** first["buy"])
