"""Every cell of the paper that reproduces. docs/validation.md lists those that do not."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.scenario import examples

MISSIONS = range(600, 1600, 100)
PRINTED = pd.read_csv(
    examples()["paper"] / "printed.csv", comment="#", dtype={"row": str}
).set_index(["table", "row"])
GAMMA = {"distribution": "gamma", "shape": 1.3, "rate": 0.002}
WEIBULL = {"distribution": "weibull", "shape": 2, "scale": 1000}


def over_missions(life, floor):
    """One row for each mission length, by way of `duty`."""
    parts = pd.DataFrame([life | {"duty": mission / 1500} for mission in MISSIONS])
    return sw.Scenario(parts, mission=1500, min_part_support=floor)


def assert_printed(ours, table, row):
    np.testing.assert_allclose(ours, PRINTED.loc[table, row], rtol=0, atol=5e-5)


def test_table_1():
    sized = sw.paper.sizing(over_missions(GAMMA, 0.9))
    assert_printed(sized["quantity_analytic"], 1, "N1")
    assert_printed(sized["quantity_simulated"], 1, "N3")
    misprinted = np.isin(MISSIONS, [1100, 1500])
    assert_printed(sized["quantity_approximate"] + misprinted, 1, "N2")
    assert sized["quantity"].equals(sized.filter(like="quantity_").max(axis=1))


@pytest.mark.parametrize(
    ("table", "life", "floor"),
    [(2, GAMMA, 0.9), (3, GAMMA, 0.75), (6, WEIBULL, 0.9), (7, WEIBULL, 0.75)],
)
def test_the_tables_of_utilization(table, life, floor):
    sized = sw.paper.sizing(over_missions(life, floor), at="approximate", runs=40_000)
    assert_printed(sized["utilization_approximate"], table, "L2")
    if life is GAMMA:
        assert_printed(sized["utilization_analytic"], table, "L1")
    np.testing.assert_allclose(
        sized["utilization_simulated"], sized["utilization_analytic"], atol=0.008
    )


@pytest.mark.parametrize(
    ("table", "parameter", "percent"),
    [(5, "rate", p) for p in (2, 4, 6, 8, 10)] + [(4, "shape", p) for p in (2, 4, 8)],
)
def test_the_tables_of_sensitivity(table, parameter, percent):
    found = sw.paper.sensitivity(
        over_missions(GAMMA, 0.9), parameter, [percent / 100], baseline="approximate"
    )
    expected = PRINTED.loc[table, f"{percent}%"].copy()
    if (table, percent) == (4, 2):
        expected["1300"] = 0.1088  # printed as 0.0106
    # The paper subtracts values that it has already rounded.
    lower, baseline, higher = found[["lower", "baseline", "higher"]].round(4).to_numpy().T
    np.testing.assert_allclose(np.maximum(abs(lower - baseline), abs(higher - baseline)), expected)
    np.testing.assert_allclose(found["error"], expected, rtol=0, atol=1e-4)


def test_table_9():
    for method, highest in (("equivalent-rate", [8, 6, 4]), ("exact", [8, 6, 5])):
        found = sw.paper.ranges(sw.example("paper").replace(method=method))
        assert (found["lowest"].tolist(), found["highest"].tolist()) == ([7, 5, 3], highest)


def test_table_10():
    ranked = sw.paper.schemes(sw.example("paper").replace(method="equivalent-rate"))
    printed = {
        "753": 0.7552,
        "853": 0.7379,
        "763": 0.7183,
        "754": 0.7086,
        "863": 0.7035,
        "854": 0.6944,
        "764": 0.6784,
        "864": 0.6660,
    }
    assert ranked[["1", "2", "3"]].astype(str).agg("".join, axis=1).tolist() == list(printed)
    assert ranked["cost_ratio"].round(4).tolist() == list(printed.values())


def test_the_closed_form_for_exponential_parts():
    assert sw.paper.exponential_utilization(0.36, 1) == pytest.approx(1 - np.exp(-0.36))
    table = sw.tables(sw.Scenario(pd.DataFrame({"rate": [0.002]}), mission=3000))[1:]
    np.testing.assert_allclose(
        sw.paper.exponential_utilization(6, table["quantity"]), table["utilization"]
    )
