"""The posterior of a Weibull life, against closed forms and a plain grid."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from sparewise_model.learning.lives.beliefs import Beliefs, believe, of_rates
from sparewise_model.learning.lives.units import Units

NAN = np.nan
# time, failed, count, entry, upper
RECORDS = {
    "none failed": [(800, 0, 3, 0, NAN), (300, 0, 1, 100, NAN)],
    "one": [(400, 1, 1, 0, NAN), (900, 0, 4, 0, NAN)],
    "late": [
        (400, 1, 1, 0, NAN),
        (700, 1, 2, 500, NAN),
        (1200, 1, 1, 0, NAN),
        (900, 0, 6, 200, NAN),
    ],
    "intervals": [
        (0, 1, 2, 0, 500),
        (500, 1, 3, 0, 1000),
        (600, 1, 1, 300, NAN),
        (1000, 0, 9, 0, NAN),
    ],
}


def units_of(*parts):
    rows = [(part, *row) for part, rows in enumerate(parts) for row in rows]
    part, time, failed, count, entry, upper = np.array(rows).T
    return Units(part.astype(int), time, failed > 0, count.astype(int), entry, upper)


def belief(units, shape=NAN, mean=NAN, worth=NAN):
    parts = units.part.max() + 1
    return believe(units, parts, *(np.full(parts, float(x)) for x in (shape, mean, worth)))


def on_a_grid(rows, shape=1.5, mean=NAN, worth=NAN):
    """Shapes, scales and weights, straight from the prior and the likelihood."""
    k = np.geomspace(0.3, 20, 150)[:, None]
    log_scale = np.log(1000) + np.sinh(np.linspace(-2.7, 5, 2500))
    scale, width = np.exp(log_scale), np.gradient(log_scale)
    weight = width * np.ones_like(k)
    for time, failed, count, entry, upper in rows:
        hazard, until, before = ((age / scale) ** k for age in (time, upper, entry))
        chance = np.exp(before - hazard)
        if failed:
            chance *= k * hazard / time if np.isnan(upper) else -np.expm1(hazard - until)
        weight = weight * chance**count
    failures = sum(row[1] * row[2] for row in rows)
    if np.isnan(mean):
        marginal = (k * weight).sum(axis=1, keepdims=True) if failures else 1
        weight *= (1000 / scale) ** (k / 2 * (failures <= 2))
        weight *= marginal / weight.sum(axis=1, keepdims=True)
    else:
        ratio = mean / (scale * special.gamma(1 + 1 / k))
        weight *= ratio**worth * np.exp(-worth * ratio)
    weight *= stats.norm.pdf(np.log(k / shape) / 0.5)
    return k, scale, weight / weight.sum()


@pytest.mark.parametrize("stated", [(), (1, 3000, 0.5), (3, 500, 8)])
@pytest.mark.parametrize("name", RECORDS)
def test_nodes_and_draws_follow_the_posterior(name, stated):
    beliefs = belief(units_of(*RECORDS.values()), *stated)[np.array([list(RECORDS).index(name)])]
    grid = on_a_grid(RECORDS[name], *stated)
    draws = (*beliefs.draw(np.random.default_rng(0), 50_000), 1 / 50_000)
    for age in (300, 1500):
        exact, by_nodes, drawn = (
            np.sum(weight * -np.expm1(-((age / scale) ** shape)))
            for shape, scale, weight in (grid, beliefs.nodes(), draws)
        )
        assert by_nodes == pytest.approx(exact, rel=0.01)
        assert drawn == pytest.approx(exact, rel=0.03)


def test_given_the_shape_the_rate_is_gamma():
    time, _, count, entry, _ = np.array(RECORDS["late"]).T
    shape, scale = belief(units_of(RECORDS["late"])).draw(np.random.default_rng(1), 200_000)
    events = ((time / scale) ** shape - (entry / scale) ** shape) @ count
    chances = [0.01, 0.5, 0.99, 0.999]
    assert np.quantile(events, chances) == pytest.approx(stats.gamma.ppf(chances, 4), rel=0.02)


@pytest.mark.parametrize("factor", [1e-6, 8760])
def test_the_unit_of_time_makes_no_difference(factor):
    units = units_of(*RECORDS.values(), [(0, 1, 3, 0, 500)])
    ages = {name: getattr(units, name) * factor for name in ("time", "entry", "upper")}
    for mean in (NAN, 2000):
        shape, scale, _ = belief(units, NAN, mean, 0.5).nodes()
        other = belief(replace(units, **ages), NAN, mean * factor, 0.5).nodes()
        assert other[0] == pytest.approx(shape, rel=1e-6)
        assert other[1] == pytest.approx(scale * factor, rel=1e-5)


def test_a_million_failures_leave_no_doubt():
    time = stats.weibull_min.ppf((np.arange(1000) + 0.5) / 1000, 2.5, scale=700)
    shape, scale, _ = belief(units_of([(t, 1, 1000, 0, NAN) for t in time]), 1, 7000, 0.5).nodes()
    assert shape == pytest.approx(2.5, rel=0.005)
    assert scale == pytest.approx(700, rel=0.005)


@pytest.mark.parametrize("failures", [0.5, 3, 40])
def test_an_uncertain_rate_gives_the_negative_binomial_s_tail(failures):
    shape, scale, weight = of_rates(np.array([failures]), np.array([1000.0])).nodes()
    exact = stats.nbinom(failures, 1000 / 21_000)
    stock = exact.ppf([0.5, 0.9, 0.995, 0.999])
    assert (shape == 1).all()
    assert weight[0] @ stats.poisson.sf(stock, 20_000 / scale.T) == pytest.approx(
        exact.sf(stock), rel=0.02
    )


def test_beliefs_join():
    joined = Beliefs.joined(
        [Beliefs.none(), belief(units_of(RECORDS["one"])), of_rates(*np.ones((2, 1)))]
    )
    assert joined.oldest.tolist() == [900, np.inf]
    assert joined.central()[1][1] == pytest.approx(1 / np.log(2))
