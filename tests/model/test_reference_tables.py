"""The tables against values computed elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import sparewise as sw

COUNTS = pd.read_csv(Path(__file__).parents[1] / "data" / "counts.csv")


def table(mission, **part):
    return sw.tables(sw.Scenario(pd.DataFrame([part]), mission=mission))


@pytest.mark.parametrize("case", COUNTS["case"].unique())
def test_reference_counts(case):
    known = COUNTS[COUNTS["case"] == case].set_index("quantity")
    part = known.iloc[0].drop(["case", "support", "utilization"]).dropna()
    scenario = sw.Scenario(pd.DataFrame([part.drop("mission")]), mission=part["mission"])
    ours = pd.concat([sw.evaluate(scenario, [quantity]).parts for quantity in known.index])
    np.testing.assert_allclose(ours["support"], known["support"], rtol=0, atol=1e-7)
    np.testing.assert_allclose(ours["utilization"], known["utilization"], rtol=0, atol=1e-7)
    out = (1 - known["support"]).to_numpy()
    np.testing.assert_allclose(1 - ours["support"][out > 1e-7], out[out > 1e-7], rtol=1e-3)


# Tijms, A First Course in Stochastic Models, Table 8.1.1: the renewal function for a mean of 1.
@pytest.mark.parametrize(
    ("shape", "time", "printed"),
    [
        *zip(
            [2.101349] * 5,
            (0.2, 0.6, 1, 1.5, 2.5),
            ["0.0261", "0.2422", "0.6091", "1.124", "2.125"],
            strict=True,
        ),
        *zip(
            [0.720905] * 5,
            (0.2, 1, 2, 5, 7.5),
            ["0.3841", "1.357", "2.428", "5.485", "7.995"],
            strict=True,
        ),
    ],
)
def test_tijms_renewal_function(shape, time, printed):
    mean = table(time, distribution="weibull", shape=shape, mtbf=1)["shortage"][0]
    assert mean == pytest.approx(float(printed), abs=10.0 ** -len(printed.split(".")[1]))


def test_countr_mean_and_variance():
    """The help page of evCount in the R package Countr."""
    ours = table(1, distribution="weibull", shape=1.35, scale=2.56 ** (-1 / 1.35))
    mean = ours["run_out"].sum()
    variance = ((2 * ours["quantity"] + 1) * ours["run_out"]).sum() - mean**2
    assert (mean, variance) == pytest.approx((1.968046, 1.348214), abs=1e-6)


@pytest.mark.parametrize("demand", [1e-6, 0.3, 7, 800, 100_000])
def test_exponential_demand_is_poisson(demand):
    ours = table(demand, mtbf=1000, installed=2000, duty=0.5)
    np.testing.assert_allclose(
        ours["run_out"], stats.poisson.sf(ours["quantity"], demand), rtol=1e-8, atol=1e-15
    )
    assert ours["run_out"].iloc[-1] < 1e-9 <= ours["run_out"].iloc[-2]


@pytest.mark.parametrize(("demand", "cv"), [(0.01, 0.3), (4, 1.0), (30, 2.5), (5000, 0.1)])
def test_an_uncertain_rate_is_negative_binomial(demand, cv):
    ours = table(demand, mtbf=3, installed=3, rate_cv=cv)
    expected = stats.nbinom.sf(ours["quantity"], 1 / cv**2, 1 / (1 + demand * cv**2))
    np.testing.assert_allclose(ours["run_out"], expected, rtol=1e-8, atol=1e-15)


def test_installed_positions_are_convolved_not_run_longer():
    one = -np.diff(special.gammainc(4 * np.arange(1, 30), 6.0), prepend=1)
    expected = np.convolve(np.convolve(one, one), one).cumsum()
    ours = table(600, distribution="gamma", shape=4, scale=100, installed=3)
    np.testing.assert_allclose(ours["support"], expected[: len(ours)], atol=1e-12)


@pytest.mark.parametrize(
    ("mission", "age", "due"),
    [
        (1000, 0, 3),
        (900, 0, 2),
        (900 * (1 + 1e-10), 0, 2),
        (901, 0, 3),
        (900, 1, 3),
        (100, 300, 1),
        (700, 999, 3),
    ],
)
def test_a_part_with_only_a_life_limit_is_replaced_on_schedule(mission, age, due):
    ours = table(mission, life_limit=300, age=age, installed=2)
    assert ours["support"].tolist() == [0] * (2 * due) + [1]


def test_k_factor_shortens_lives_and_leaves_the_life_limit():
    life = {"distribution": "weibull", "shape": 2, "life_limit": 700}
    pd.testing.assert_frame_equal(
        table(2000, scale=1500, k_factor=3, **life), table(2000, scale=500, **life)
    )


@pytest.mark.parametrize("idle", [{"duty": 0, "mtbf": 5}, {"rate": 0}, {"installed": 0, "mtbf": 5}])
def test_no_demand(idle):
    assert table(1000, **idle)["support"].tolist() == [1]
