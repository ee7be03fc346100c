"""k of n, against a Markov chain, published values and the simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from tests import markov

MISSION, RUNS = 1000, 20_000
CHANCE = 4.5  # standard errors: passed once in 150,000 comparisons
WEAR = {"distribution": "weibull", "shape": 3, "scale": 900}
LIVES = [
    WEAR,
    WEAR | {"age": 600},
    WEAR | {"life_limit": 700},
    WEAR | {"duty": 0.6},
    {"distribution": "weibull", "shape": 0.6, "scale": 1500},
    {"distribution": "gamma", "shape": 2.5, "scale": 300},
    {"rate": 1e-3, "life_limit": 800},
]


def row(needed, installed, standby, **life):
    return {"needed": needed, "installed": installed, "standby": standby, **life}


def scenario(stocks, mission=MISSION, **settings):
    """Each of `stocks` is the rows of one part."""
    lines = [{"part": f"P{at}", **each} for at, rows in enumerate(stocks) for each in rows]
    return sw.Scenario(pd.DataFrame(lines), mission=mission, redundancy="cold", **settings)


def random_rows(rng, count, kinds):
    return [
        row(
            int(rng.integers(1, installed + 1)),
            int(installed),
            rng.choice(kinds),
            rate=10 ** rng.uniform(-2, 0.5) / MISSION,
            duty=rng.choice([1, 1, 0.3]),
        )
        for installed in rng.integers(1, 6, count)
    ]


def assert_follow_the_chain(stocks):
    case = scenario(stocks)
    for rows, (_, table) in zip(stocks, sw.tables(case).groupby("part", sort=False), strict=True):
        expected = markov.supports(rows, len(table) - 1, MISSION, rows[0].get("rate_cv", 0))
        assert table["support"].to_numpy() == pytest.approx(expected, abs=1e-9)
        assert table["run_out"].to_numpy() == pytest.approx(1 - expected, rel=1e-7, abs=1e-12)
    assert "support_is" not in sw.evaluate(case, [0] * len(stocks)).parts


def sailed(stocks, spares, **settings):
    """The evaluated parts, and by how many standard errors the simulation is above each."""
    result = sw.evaluate(scenario(stocks, **settings), [spares] * len(stocks))
    parts = sw.simulate(result, runs=RUNS, seed=spares).parts
    computed = result.parts["support"]
    error = np.sqrt(computed * (1 - computed) / RUNS) + 1 / RUNS
    return result.parts, (parts["support_simulated"] - computed) / error


@pytest.mark.parametrize("standby", ["cold", "hot"])
def test_one_row_follows_the_chain(standby):
    rng = np.random.default_rng(0)
    assert_follow_the_chain([random_rows(rng, 1, [standby]) for _ in range(40)])


@pytest.mark.parametrize("kinds", [["cold"], ["hot"], ["cold", "hot"]])
def test_rows_on_one_stock_follow_the_chain(kinds):
    rng = np.random.default_rng(1)
    assert_follow_the_chain([random_rows(rng, rng.integers(1, 5), kinds) for _ in range(30)])


@pytest.mark.parametrize("rate_cv", [0.25, 0.5, 1])
def test_an_uncertain_rate_follows_the_chain(rate_cv):
    rng = np.random.default_rng(2)
    rows = random_rows(rng, 12, ["hot", "hot", "cold"])
    assert_follow_the_chain([[each | {"rate_cv": rate_cv}] for each in rows])


def test_wide_margins_and_heavy_demand_follow_the_chain():
    hot, cold = row(5, 60, "hot", rate=2e-3), row(2, 40, "cold", rate=2e-2)
    assert_follow_the_chain([[hot], [cold], [hot, row(1, 3, "cold", rate=1e-3)]])


def test_margins_too_wide_to_follow_give_a_marked_bound():
    rows = [row(300, 800, "hot", rate=9e-4)]
    part = sw.evaluate(scenario([rows]), [0]).parts.iloc[0]
    assert part["support_is"] == "a lower bound"
    assert part["support"] <= stats.binom.sf(299, 800, np.exp(-0.9))


@pytest.mark.parametrize("idle", [{"duty": 0}, {"rate": 0}, {"installed": 0, "needed": 0}])
def test_a_row_that_cannot_fail_takes_no_margin_away(idle):
    other = row(1, 1, "cold", rate=1e-3) | idle
    assert_follow_the_chain([[row(1, 3, kind, rate=1e-3), other] for kind in ("cold", "hot")])


def test_a_cold_row_with_a_calendar_limit_is_a_bound_even_if_none_falls_due():
    rows = [row(1, 3, "cold", rate=1e-3, calendar_limit=5 * MISSION)]
    part = sw.evaluate(scenario([rows]), [1]).parts.iloc[0]
    assert part["support_is"] == "a lower bound"
    assert part["support"] <= markov.supports(rows, 1, MISSION)[1]


@pytest.mark.parametrize("shape", [0.6, 1, 3])
def test_the_bound_holds_for_standbys_that_wait_and_expire(shape):
    """`simulate` lets such standbys run. Here one unit of three runs, and the others only age."""
    rng, limit, runs = np.random.default_rng(5), 700, 1000

    def lasts(spares):
        now, due, life = 0, [limit] * 3, 900 * rng.weibull(shape)  # the first unit runs
        while due:
            first = int(np.argmin([min(due[0], now + life), *due[1:]]))
            then = due[first] if first else min(due[0], now + life)
            if then >= MISSION:
                return True
            life = life - (then - now) if first else 900 * rng.weibull(shape)
            due[first : first + 1] = [then + limit] if spares > 0 else []
            now, spares = then, spares - 1
        return False

    rows = [row(1, 3, "cold", **WEAR | {"shape": shape}, calendar_limit=limit)]
    for spares, bound in enumerate(sw.tables(scenario([rows]))["support"][:5]):
        share = np.mean([lasts(spares) for _ in range(runs)])
        assert share >= bound - CHANCE * np.sqrt(bound * (1 - bound) / runs)


@pytest.mark.parametrize(
    ("given", "mission", "published", "digits"),
    [
        (row(3, 4, "hot", rate=-np.log(0.9) / 100), 100, 0.9477, 4),
        (row(4, 6, "hot", rate=-np.log(0.8) / 100), 100, 0.90112, 5),
        (row(1, 2, "cold", rate=0.01), 100, 0.7358, 4),
        (row(2, 3, "cold", distribution="weibull", shape=2, scale=100), 50, 0.9364, 4),
    ],
)
def test_published_values(given, mission, published, digits):
    """From public tutorials and the docstrings of RePyability 0.15. They have no spares."""
    assert round(sw.evaluate(scenario([[given]], mission), [0]).support, digits) == published


@pytest.mark.parametrize("spares", [0, 1, 3])
def test_the_simulation_agrees_with_what_is_called_exact(spares):
    rng = np.random.default_rng(3)
    stocks = [[row(k, n, "cold", **life)] for life in LIVES for k, n in [(1, 2), (2, 4)]]
    stocks += [random_rows(rng, count, ["cold", "hot"]) for count in (1, 1, 2, 2, 3, 3)]
    stocks += [[row(2, 4, kind, rate=1e-3, rate_cv=0.8)] for kind in ("cold", "hot")]
    parts, above = sailed(stocks, spares)
    assert "support_is" not in parts
    assert above.abs().max() < CHANCE


@pytest.mark.parametrize("spares", [0, 2, 4])
def test_the_simulation_is_never_below_a_lower_bound(spares):
    unsure = {"rate": 1e-3, "rate_cv": 1}
    stocks = [[row(1, 3, "hot", **life)] for life in LIVES]
    stocks += [
        [row(1, 2, "hot", **unsure), row(1, 3, "hot", **unsure)],
        [row(1, 2, "cold", **unsure), row(1, 2, "cold", rate=1e-3)],
        [row(1, 2, "cold", **WEAR), row(1, 3, "cold", **WEAR)],
        [row(1, 1, "cold", rate=2e-4), row(1, 3, "hot", **WEAR)],
        [row(1, 3, "cold", rate=5e-4, calendar_limit=700)],
        [row(1, 3, "cold", **WEAR, calendar_limit=700, duty=0.5)],
    ]
    parts, above = sailed(stocks, spares)
    assert set(parts["support_is"]) == {"a lower bound"}
    assert above.min() > -CHANCE
    assert above.max() > CHANCE  # so the simulation does not just repeat the bound


@pytest.mark.parametrize("records", ["used", "usage", "lives"])
def test_standbys_of_parts_known_from_records(records):
    rng, names = np.random.default_rng(4), ["P0", "P1", "P2"]
    months = [f"2025-{month:02}" for month in range(1, 13)]
    usage = pd.DataFrame(rng.poisson(2, (3, 12)), columns=months).assign(part=names)
    lives = pd.DataFrame({"part": names * 8, "time": 900 * rng.weibull(3, 24), "failed": True})
    cells = {"Annual usage": 20} if records == "used" else {}
    settings = {"used": {}, "usage": {"usage": usage}, "lives": {"lives": lives}}[records]
    cold, hot = row(1, 2, "cold", **cells), row(1, 3, "hot", **cells)
    parts, above = sailed([[cold], [hot], [cold, hot]], 2, **settings)
    assert parts["support_is"].tolist() == ["exact", "a lower bound", "a lower bound"]
    assert above[0] < CHANCE
    assert above.min() > -CHANCE


def test_the_simulated_kit_counts_essential_parts_and_sisters():
    rows = [row(1, 3, "hot", rate=1e-3), row(1, 2, "cold", rate=5e-4), row(1, 2, "hot", rate=2e-3)]
    parts = pd.DataFrame(rows).assign(part=list("abc"), criticality=list("ABC"), cost=1)
    parts = parts.assign(min_quantity=1, max_quantity=1)
    ships = [{"name": name, "parts": parts, "count": n} for name, n in (("X", 2), ("Y", 1))]
    settings = {"mission": MISSION, "redundancy": "cold", "essential": ["A", "B"]}
    found = sw.simulate(sw.Scenario(ships=ships, **settings), runs=RUNS)
    a, b, c = (markov.supports([each], 1, MISSION)[1] for each in rows)
    close = CHANCE * 0.5 / RUNS**0.5
    assert found.support.computed == pytest.approx((a * b) ** 3, abs=1e-9)
    assert found.support.simulated == pytest.approx((a * b) ** 3, abs=close)
    for frame, expected in ((found.ships, [a * b] * 2), (found.classes, [a, b, c] * 2)):
        assert frame["support_computed"].tolist() == pytest.approx(expected, abs=1e-9)
        assert frame["support_simulated"].tolist() == pytest.approx(expected, abs=close)
