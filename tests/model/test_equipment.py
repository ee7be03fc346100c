"""An equipment's support, against a Markov chain of the true system and against the simulation."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from tests.equipments import true_support

ENGINE, TURBINE = {"a": (0.5, 1), "b": (0.3, 1), "c": (0.2, 0)}, {"d": (0.4, 1), "e": (0.1, 0)}
PUMP = {"seal": (0.8, 1), "bearing": (0.4, 0), "whole": (0.1, 1)}


def judged(members, **kinds):
    """`members` has, for each equipment, each part's rate and stock."""
    rows = [(p, name, *each) for name, parts in members.items() for p, each in parts.items()]
    parts = pd.DataFrame(rows, columns=["part", "equipment", "rate", "quantity"])
    equipment = pd.DataFrame({"equipment": list(members), **kinds})
    ship = sw.Scenario(parts.drop(columns="quantity"), equipment=equipment, mission=1)
    return sw.evaluate(ship, parts[["part", "quantity"]])


@pytest.mark.parametrize(
    ("members", "kinds", "support"),
    [
        ({"engine": ENGINE}, {"installed": 2, "needed": 1, "standby": "cold"}, 0.9454501638),
        ({"engine": ENGINE, "turbine": TURBINE}, {"one_of": "drive"}, 0.9573624967),
        ({"pump": PUMP}, {"spare": "whole"}, 0.8230460150),
    ],
)
def test_reference_values(members, kinds, support):
    result = judged(members, **kinds)
    assert result.support == pytest.approx(support, abs=1e-9)
    assert set(result.equipment["support_is"]) == {"exact"}


def test_a_hot_pair_is_a_little_below_its_reference_value():
    result = judged({"engine": ENGINE}, installed=2, needed=1, standby="hot")
    assert 1 < (1 - result.support) / (1 - 0.8679981156) < 1.1
    assert result.equipment["support_is"][0] == "a lower bound"


def small_system(seed):
    rng = np.random.default_rng(seed)
    count, installed = rng.integers(1, 4), int(rng.integers(1, 5))
    rates, stock = rng.uniform(0.05, 0.9, count), rng.integers(0, 3, count)
    shape = installed, int(rng.integers(1, installed + 1)), bool(rng.integers(2))
    whole = int(rng.integers(3)), rng.choice([0, 0.2])
    members = {f"p{at}": each for at, each in enumerate(zip(rates, stock, strict=True))}
    kinds = {"installed": shape[0], "needed": shape[1], "standby": "cold" if shape[2] else "hot"}
    result = judged({"E": members | {"whole": whole[::-1]}}, spare="whole", **kinds)
    return result, true_support(rates, stock, *shape, *whole), shape[2] or shape[0] == shape[1]


@pytest.mark.parametrize("seed", range(30))
def test_against_a_markov_chain(seed):
    result, true, is_exact = small_system(seed)
    assert result.equipment["support_is"][0] == ("exact" if is_exact else "a lower bound")
    assert result.support <= true + 1e-12
    if is_exact:
        assert result.support == pytest.approx(true, abs=1e-9)
    else:
        assert 1 - result.support < 1.25 * (1 - true)


def errors_above(estimate, value, runs):
    """How many standard errors the simulated support is above that value."""
    return (estimate.simulated - value) / np.sqrt(value * (1 - value) / runs)


@pytest.mark.parametrize("seed", range(8))
def test_the_simulation_meets_the_markov_chain(seed):
    result, true, _ = small_system(seed)
    assert abs(errors_above(sw.simulate(result, runs=20_000).support, true, 20_000)) < 3.5


LIVES = {
    "early failures": {"distribution": "weibull", "shape": 0.6, "scale": [3, 6, 20]},
    "wear": {"distribution": "weibull", "shape": 2.5, "scale": [0.7, 1.3, 3]},
    "old": {"distribution": "weibull", "shape": 3, "scale": [0.9, 1.5, 4], "age": [0.5, 1, 2]},
    "a hump": {"distribution": "lognormal", "sigma": 1.5, "mu": [0.7, 1.4, 3]},
    "changed by hours": {"rate": [0.3, 0.4, 0.05], "life_limit": [0.6, None, None]},
    "changed by date": {"rate": [0.3, 0.4, 0.05], "calendar_limit": [0.6, None, None]},
    "uncertain rates": {"rate": [0.9, 0.4, 0.05], "rate_cv": 1},
    "usage": {"Used in 2 years": [3, 1, 0]},
}


def with_lives(lives, standby, spares, installed=2, needed=1, stock=(1, 0)):
    parts = pd.DataFrame({"part": ["a", "b", "whole"], "equipment": "E", **LIVES[lives]})
    kinds = {"installed": installed, "needed": needed, "standby": standby, "spare": "whole"}
    ship = sw.Scenario(
        parts,
        equipment=pd.DataFrame([{"equipment": "E", **kinds}]),
        mission="1 y" if lives == "usage" else 1,
    )
    return sw.evaluate(ship, {"a": stock[0], "b": stock[1], "whole": spares})


@pytest.mark.parametrize(("standby", "spares"), [("cold", 0), ("cold", 1), ("hot", 2)])
@pytest.mark.parametrize("lives", LIVES)
def test_other_lives_never_fall_below_the_figure(lives, standby, spares):
    result = with_lives(lives, standby, spares)
    above = errors_above(sw.simulate(result, runs=10_000).support, result.support, 10_000)
    assert above > -3
    assert above < 3 or result.equipment["support_is"][0] == "a lower bound"


def test_a_shared_part_gets_no_credit_for_standbys():
    parts = pd.DataFrame({"part": ["s", "s", "a"], "equipment": ["E", "F", "E"], "rate": 0.5})
    kinds = pd.DataFrame({"equipment": ["E", "F"], "installed": 2, "needed": 1, "standby": "cold"})
    result = sw.evaluate(sw.Scenario(parts, equipment=kinds, mission=1), {"s": 1, "a": 0})
    # At most one failure of s, in the two that run; and at most one of a, which the standby covers.
    assert result.support == pytest.approx(2 * np.exp(-1) * 1.5 * np.exp(-0.5))
    assert any(doubt.code == "shared-parts" for doubt in result.doubts)
    assert sw.simulate(result, runs=2000).support.low > result.support
