"""Times of resupply, settings of the other mode, and stock ashore, as a planner gives them."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from tests.resupply import (
    DEPOT,
    PARTS,
    SHIPS,
    VOYAGE,
    alone,
    behind_a_depot,
    figures,
    fleet,
    reached,
    ship,
)


@pytest.mark.parametrize(
    ("header", "cells", "settings"),
    [
        ("Lead time (days)", [30, 120, 90], {}),
        ("lead_time", [720, 2880, 2160], {}),
        ("lead_time", [30, 120, 90], {"units": {"lead_time": "d"}}),
        ("Wait", ["30 d", "2880 h", "90 days"], {"columns": {"lead_time": "Wait"}}),
        ("采购周期(天)", [30, 120, 90], {}),
    ],
)
def test_lead_times_are_read_in_their_unit(header, cells, settings):
    parts = PARTS.drop(columns="lead_time").assign(**{header: cells})
    result = sw.evaluate(ship(parts, **settings), [2, 1, 1])
    assert figures(alone(), [2, 1, 1]) == reached(result)
    assert not [w for w in result.warnings if "lead_time=" in w]


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"lead_time": [30, 180, 270]}, "--units lead_time=d"),
        ({"ship_time": 5}, "--units ship_time=d"),
        ({"repair_share": 0.5, "repair_time": 4}, "--units repair_time=d"),
        ({"repair_time": "4 d"}, "repair time is not used"),
        ({"age": 100}, "age is not used"),
    ],
)
def test_what_may_be_misread_or_is_not_used_is_said(columns, doubt):
    assert doubt in " ".join(sw.solve(ship(PARTS.assign(**columns), depot=DEPOT)).warnings)


SUPPLIED = {"supply": "continuous", "mission": None}
MONTH = {"defaults": {"lead_time": "30 d"}}


@pytest.mark.parametrize(
    ("parts", "settings", "message", "advice"),
    [
        (PARTS, {"mission": "30 d"}, "no use for mission.*--mission none", {"mission": None}),
        (PARTS, {"factors": {"age": 2}}, "no use for factors.age", {"factors": None}),
        (PARTS, {"method": "equivalent-rate"}, "no use for method", {"method": None}),
        (PARTS, {"factors": {"ship_time": 2}}, "ship_time needs a depot", {"depot": DEPOT}),
        (PARTS, VOYAGE | {"min_availability": 0.9}, "no use for min_availability", SUPPLIED),
        (PARTS, VOYAGE | {"max_delay": 9}, "no use for max_delay", SUPPLIED),
        (PARTS, VOYAGE | {"depot": DEPOT}, "no use for depot.*--supply continuous", SUPPLIED),
        (PARTS, VOYAGE | {"factors": {"lead_time": 2}}, "no use for factors.lead_time", SUPPLIED),
        (PARTS, VOYAGE | {"objective": "max-availability", "budget": 9000}, "max-avail", SUPPLIED),
        (
            PARTS.drop(columns="lead_time"),
            {},
            "needs a column with the lead time.*--defaults lead_time",
            MONTH,
        ),
        (PARTS.assign(lead_time=["3 d", None, "4 d"]), {}, "lead_time, row 2: blank", MONTH),
        (PARTS, {"depot": {"budget": 900}}, "--depot ship_time=TIME", {"depot": DEPOT}),
        (
            PARTS.assign(ship_time=["1 d", None, "1 d"]),
            {"depot": {}},
            "ship_time, row 2",
            {"depot": DEPOT},
        ),
        (
            PARTS.assign(repair_share=0.5),
            {},
            "needs a column with the repair time.*--defaults repair_time",
            {"defaults": {"repair_time": "3 d"}},
        ),
        (PARTS, {"ships": [{"name": "Depot"}], "depot": DEPOT}, "named depot", {"ships": SHIPS}),
    ],
)
def test_a_refusal_names_its_cause_and_its_advice_works(parts, settings, message, advice):
    with pytest.raises(sw.InputError, match=message):
        sw.solve(ship(parts, **settings))
    assert sw.solve(ship(parts, **settings | advice)).status == "optimal"


ABOARD, ASHORE = [1, 0, 1], [4, 2, 0]
LINES = pd.DataFrame({"ship": np.repeat(["A", "B"], 3), "part": [*PARTS["part"]] * 2})
AT_THE_DEPOT = pd.DataFrame({"ship": "Depot", "part": PARTS["part"], "quantity": ASHORE})


@pytest.mark.parametrize(
    ("columns", "stock"),
    [
        ({}, LINES.assign(quantity=ABOARD * 2, depot_quantity=ASHORE * 2)),
        ({}, pd.concat([LINES.assign(quantity=ABOARD * 2), AT_THE_DEPOT])),
        ({"current": ABOARD, "depot_quantity": ASHORE}, "current"),
        ({"current": ABOARD, "depot_on_hand": ASHORE}, "current"),
    ],
)
def test_a_stock_is_judged_ashore_and_aboard(columns, stock):
    result = sw.evaluate(fleet(PARTS.assign(**columns)), stock)
    assert figures(behind_a_depot(ASHORE), ABOARD) == reached(result)


def test_two_figures_for_one_stock_ashore_are_refused():
    with pytest.raises(sw.InputError, match="must agree"):
        sw.evaluate(fleet(), LINES.assign(quantity=1, depot_quantity=range(6)))
    ships = [{"name": f"S{n}", "parts": PARTS.assign(now=1, depot_quantity=n)} for n in (1, 2)]
    with pytest.raises(sw.InputError, match="differ in depot_quantity for seal"):
        sw.evaluate(fleet(ships=ships), "now")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("ships", [SHIPS, []])
def test_a_saved_plan_reads_back_with_its_depot(tmp_path, suffix, ships):
    scenario = fleet(PARTS.assign(depot_on_hand=[0, 1, 0], max_quantity=1), ships=ships)
    saved = sw.solve(scenario)
    saved.save(path := tmp_path / f"plan.{suffix}")
    back = sw.evaluate(scenario, path)
    assert saved.depot["buy"].any()
    assert back.depot.equals(saved.depot)
    assert (back.availability, back.spend, back.warnings) == (saved.availability, saved.spend, [])
