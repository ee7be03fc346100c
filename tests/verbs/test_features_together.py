"""Records, classes, standbys, fixed quantities, skipped rows and a fleet, all in one scenario."""

import pickle

import pandas as pd
import pytest

import sparewise as sw

PARTS = pd.DataFrame(  # synthetic
    {
        "part": ["007", "filter", "injector", "card", "pump", "idle", "bad"],
        "installed": [2, 3, 1, 4, 2, 1, 1],
        "needed": [1, 2, None, None, 1, None, None],
        "mtbf (h)": [3000, None, None, None, 9000, 50_000, "unknown"],
        "failures": [None, None, None, 3, None, None, None],
        "hours (h)": [None, None, None, 20_000, None, None, None],
        "cost": [100, 20, 500, 60, 900, 300, 5],
        "criticality": list("AABBACA"),
        "on_hand": [0, 2, 0, 1, 0, 60, 0],
        "lead_time (d)": [30, 20, 60, 40, 50, 10, 10],
    }
)
USAGE = pd.DataFrame({"part": ["filter"]} | {f"2024-{n:02}": [n % 3] for n in range(1, 13)})
LIVES = pd.DataFrame({"part": "injector", "time": [1900, 3100, 4300, 6000], "failed": [1, 1, 1, 0]})
MODES = {
    "voyage": {"mission": "90 d", "min_support": 0.9},
    "depot": {"supply": "continuous", "min_availability": 0.9, "depot": {"ship_time": "3 d"}},
}


@pytest.fixture(scope="module", params=MODES)
def plan(request):
    scenario = sw.Scenario(
        PARTS,
        usage=USAGE,
        lives=LIVES,
        on_bad_row="skip",
        essential=["A", "B"],
        criticality={"A": 0.95},
        redundancy="cold",
        fixed={"pump": 2},
        objective="min-cost",
        ships=[{"name": "Sisters", "count": 3}, {"name": "Other", "fixed": {"idle": 60}}],
        **MODES[request.param],
    )
    return sw.solve(scenario)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_the_saved_plan_reads_back(plan, suffix, tmp_path):
    plan.save(path := tmp_path / f"plan{suffix}")
    again = sw.evaluate(pickle.loads(pickle.dumps(plan.scenario)), path)
    assert (again.support, again.spend) == pytest.approx((plan.support, plan.spend))
    assert again.partial
    assert not again.violations


def test_idle_stock_is_offered_for_landing_unless_it_is_fixed(plan):
    idle = sw.compare(plan).changes.query("part == 'idle' and land > 0")
    assert idle["ship"].tolist() == ["Sisters"]


@pytest.mark.parametrize(
    ("key", "first", "value"),
    [("redundancy", "cold", None), ("usage_factor", 1, 3), ("ships.Sisters.count", 3, 6)],
)
def test_a_sweep_keeps_no_tables_that_its_setting_changes(plan, key, first, value):
    cases = sw.sweep(plan.scenario, {key: [first, value]})
    afresh = sw.solve(plan.scenario, **{key: value})
    assert afresh.support != plan.support
    assert cases["support"].tolist() == pytest.approx([plan.support, afresh.support])


def test_changes_from_a_plan_with_a_depot_to_one_without_say_what_they_leave_out():
    ships = [{"name": "Sisters", "count": 9}]
    pooled = sw.solve(sw.Scenario(PARTS[:1], ships=ships, objective="min-cost", **MODES["depot"]))
    alone = sw.solve(pooled.scenario, depot=None)
    assert pooled.depot["quantity"].any()
    assert "plan 2 has stock at a depot" in " ".join(sw.compare(alone, pooled).warnings)
    assert "has stock at a depot" not in " ".join(sw.compare(pooled, alone).warnings)
