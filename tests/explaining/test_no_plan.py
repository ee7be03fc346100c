"""When no plan exists, the causes say what would work, and it does."""

from pathlib import Path

import pandas as pd
import pytest

import sparewise as sw
from sparewise.analysing.obstacles import nearest
from sparewise_solvers.search import OutOfTime
from tests import oracle


def causes(scenario):
    with pytest.raises(sw.InfeasibleError) as refusal:
        sw.solve(scenario)
    return refusal.value.causes


def put_back(settings, cause):
    key = (
        {"groups": {cause.group: cause.attainable}}
        if cause.group
        else {cause.setting: cause.attainable}
    )

    def changed(level):
        groups = {"groups": level.get("groups", {}) | key["groups"]} if cause.group else {}
        return level | key | groups

    if cause.ship is None:
        return changed(settings)
    return settings | {
        "ships": [changed(s) if s["name"] == cause.ship else s for s in settings["ships"]]
    }


def test_support_against_a_budget(three_parts):
    found = causes(three_parts.replace(min_support=0.9, budget=60_000))
    assert [(c.setting, c.attainable) for c in found] == [
        ("min_support", 0.84683),
        ("budget", 63_780),
    ]


def test_every_part_whose_floors_contradict_is_named():
    parts = pd.DataFrame({"part": ["A", "B", "C"], "mtbf": [10_000, 100, 5000], "cost": 1})
    scenario = sw.Scenario(parts, mission=1000, min_part_support=0.95, min_part_utilization=0.5)
    first, second = causes(scenario)
    # One spare of A is used with chance 1 - exp(-0.1) = 0.095163, and none lasts with 0.904837.
    assert (first.part, first.setting, first.attainable) == ("A", "min_utilization", 0.095162)
    assert "min_support 0.904837" in first.message
    assert "--on-conflict support" in first.message
    assert second.part == "C"
    plan = sw.solve(scenario.replace(on_conflict="support"))
    assert plan.parts["quantity"][[0, 2]].tolist() == [1, 1]
    assert "part A, part C" in plan.warnings[0]


def test_where_no_single_change_is_enough_a_smallest_conflict_is_given(three_parts):
    limits = {
        "min_support": 0.9,
        "max_shortage": 0.2,
        "budget": 20_000,
        "max_volume": 6,
        "max_weight": 99,
    }
    found = causes(three_parts.replace(defaults={"volume": 1, "weight": 1}, **limits))
    assert [cause.attainable for cause in found] == [None, None]
    floor, cap = (cause.setting for cause in found)
    assert floor in ("min_support", "max_shortage")
    assert cap in ("budget", "max_volume")


@pytest.mark.parametrize("kind", [oracle.ship, oracle.fleet])
def test_putting_a_value_back_gives_a_plan(kind):
    checked = 0
    for known in map(kind, range(120)):
        found = causes(sw.Scenario(**known.settings)) if known.best is None else ()
        for cause in found:
            if cause.attainable is not None and cause.part is None and "alone" not in cause.message:
                assert sw.solve(sw.Scenario(**put_back(known.settings, cause))).status == "optimal"
                checked += 1
    assert checked > 15


def test_on_a_large_ship_too():
    ship = sw.load(
        Path(__file__).parents[2] / "benchmarks/ships/ship-3000", min_support=0.92, gap=0.01
    )
    found = causes(ship)
    assert found[0].setting == "min_support"
    for cause in found:
        assert not sw.solve(ship.replace(**{cause.setting: cause.attainable})).violations


def test_the_ship_and_group_are_named(three_parts):
    parts = three_parts.parts.assign(group=["hull", "hull", "power"], volume=1)
    ships = [{"name": "Roomy"}, {"name": "Cramped", "max_volume": 10}]
    found = causes(three_parts.replace(parts=parts, groups={"hull": 0.9}, ships=ships))
    assert [(c.setting, c.ship, c.group) for c in found] == [
        ("max_volume", "Cramped", None),
        ("groups", "Cramped", "hull"),
    ]
    assert "group hull on Cramped" in found[1].message


@pytest.mark.parametrize("rescued", [False, True])
def test_a_value_that_time_leaves_open_does_not_hold_up_the_others(
    three_parts, monkeypatch, rescued
):
    scenario = three_parts.replace(min_support=0.9, budget=60_000)
    shares = []

    def slow_on_support(case, requirement, others, clock, *gap):
        shares.append(clock.seconds)
        if requirement.setting == "min_support" and not (rescued and gap):
            raise OutOfTime
        return nearest(case, requirement, others, clock, *gap)

    monkeypatch.setattr("sparewise.analysing.obstacles.nearest", slow_on_support)
    with pytest.raises(sw.InfeasibleError) as caught:
        sw.solve(scenario, time_limit=3000)
    said = {cause.setting: cause.message for cause in caught.value.causes}
    assert set(said) == {"budget", "min_support" if rescued else "time_limit"}
    assert "it needs to be" in said["budget"]
    assert not rescued or "would work. Time ran out" in said["min_support"]
    assert max(shares) <= 300


def test_a_fixed_quantity_that_is_in_the_way_is_named(write):
    parts = write("part,mtbf,cost,group\na,900,40,g\nb,5000,300,h\n")
    request = {"mission": "90 d", "min_support": 0.9, "groups": {"g": 0.9}}
    with pytest.raises(sw.InfeasibleError) as caught:
        sw.solve(sw.Scenario(parts, **request, fixed={"a": 1, "b": 9}))
    assert [(cause.setting, cause.part) for cause in caught.value.causes] == [("fixed", "a")]
