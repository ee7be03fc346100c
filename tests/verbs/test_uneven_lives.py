"""Under continuous supply: lives that are not exponential, and changes on schedule."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from tests.resupply import fleet, ship

PARTS = pd.DataFrame(
    {"part": list("abcd"), "cost": [190, 1000, 60, 420], "lead_time": [720, 1440, 2160, 1440]}
).assign(installed=4)
MTBF = np.array([20_000, 7500, 3000, 1500])
LIVES = {
    "packs": {"mtbf": MTBF, "pack": 10},
    "yearly changes": {"calendar_limit": "1 y"},
    "early failures": {"distribution": "weibull", "shape": 0.7, "mtbf": MTBF},
    "skewed": {"distribution": "lognormal", "sigma": 1, "mtbf": MTBF / 4},
    "wear": {"distribution": "weibull", "shape": 3, "mtbf": MTBF},
}


@pytest.mark.parametrize(
    ("shape", "support", "fill_rate"), [(0.6, 0.868982, 0.70623), (3, 0.968952, 0.91063)]
)
def test_the_closed_forms_of_gamma_lives(shape, support, fill_rate):
    row = {"part": "a", "distribution": "gamma", "shape": shape, "mtbf": 1000, "installed": 3}
    found = sw.evaluate(ship(pd.DataFrame([row | {"lead_time": 800, "cost": 1}])), [4])
    assert (found.support, found.fill_rate) == pytest.approx((support, fill_rate), abs=1e-5)


@pytest.mark.parametrize("make", [ship, fleet])
@pytest.mark.parametrize("lives", LIVES)
def test_a_plan_keeps_its_promise_and_alone_is_exact(lives, make):
    check = sw.simulate(sw.solve(make(PARTS.assign(**LIVES[lives]), gap=0.01)), runs=3000)
    for figure in (check.availability, check.fill_rate):
        chance = figure.high - figure.low
        assert figure.simulated >= figure.computed - chance
        assert make is fleet or figure.simulated <= figure.computed + chance


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        (LIVES["yearly changes"], "may fall due together"),
        (LIVES["wear"] | {"repair_share": 0.5, "repair_time": 100}, "on the safe side"),
    ],
)
def test_a_figure_that_is_not_exact_says_so(columns, said):
    assert any(said in note for note in sw.solve(ship(PARTS.assign(**columns))).notes)
    assert not any(said in note for note in sw.solve(ship(PARTS.assign(**LIVES["wear"]))).notes)
