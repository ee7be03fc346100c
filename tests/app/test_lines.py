"""What the list of the allowance is made from."""

import pandas as pd

import sparewise as sw
from sparewise.app.lines import prepared

PARTS = pd.DataFrame({"part": ["P-1", "S-2"], "mtbf": [2160, 1080], "weight": [40, 1]})
REQUEST = {"mission": 2160, "min_support": 0.9, "objective": "min-weight"}


def lines_of(source, **settings):
    check = sw.check(source, **REQUEST, **settings)
    return prepared(sw.solve(check.scenario), check)


def test_a_user_s_own_columns_are_not_taken_for_the_plan_s():
    lines = lines_of(PARTS.assign(ship="MV Example", depot_quantity=7, spend="high"))
    assert not {"ship", "depot_quantity", "spend"} & set(lines)


def test_spend_is_shown_where_only_some_parts_have_a_price():
    lines = lines_of(PARTS.assign(cost=[1000, None]))
    assert lines["spend"][0] == 2 * 1000  # by the Poisson table, 2 last 92% of missions


def test_each_ship_s_descriptions_are_found_under_its_own_header():
    ships = [
        {"name": "A", "parts": PARTS.assign(Description=["Fire pump", "Shaft seal"])},
        {"name": "B", "parts": PARTS.assign(Name=["Bilge pump", "Door seal"])},
    ]
    lines = lines_of(None, ships=ships)
    assert lines["name"].tolist() == ["Fire pump", "Shaft seal", "Bilge pump", "Door seal"]
