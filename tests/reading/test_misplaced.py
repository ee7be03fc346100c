"""A table in the wrong place is told so, in one finding. All are synthetic."""

from itertools import permutations

import pytest

import sparewise as sw

REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}
TABLES = {
    "parts": "Onboard list\npart,MTBF,cost\nA,900,10\nB,2500,20\n",
    "usage": "Stock No.,Issue date,Qty issued\n"
    + "".join(f"A,2024-0{month}-15,2\n" for month in range(1, 9)),
    "lives": "part,time,failed\nA,400,yes\nA,700,yes\nB,900,no\n",
}
LOOKS = {"parts": "a parts list", "usage": "a record of usage", "lives": "a record of lives"}


@pytest.mark.parametrize(("kind", "place"), list(permutations(TABLES, 2)))
def test_each_table_in_each_other_place(write, kind, place):
    given = {"parts": write(TABLES["parts"]), place: write(TABLES[kind], "it.csv")}
    (doubt,) = sw.check(given.pop("parts"), **given, **REQUEST).doubts
    assert doubt.code == "wrong-place"
    assert f"looks like {LOOKS[kind]}" in doubt.text


def test_a_ledger_with_prices_and_an_odd_header_is_still_asked_for_it(write):
    usage = write("part,date,how many,cost\nA,2024-01-01,1,5\nB,2024-02-01,1,5\n", "usage.csv")
    (doubt,) = sw.check(write(TABLES["parts"]), usage=usage, **REQUEST).doubts
    assert doubt.code == "ledger-lacks-column"


def test_headings_stay_headings_when_usage_is_added(write):
    parts = write("part,MTBF,cost\nENGINE ROOM,,\nA,900,10\nPump b,2500,20\nFan c,2500,20\n")
    plan = sw.solve(sw.load(parts, usage=write(TABLES["usage"], "usage.csv"), **REQUEST))
    assert plan.parts["part"].tolist() == ["A", "Pump b", "Fan c"]
