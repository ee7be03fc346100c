"""The numerical methods over the whole practical range, against mpmath and against identities."""

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import sparewise as sw
from sparewise_model.demand import renewal
from sparewise_model.lifetimes import Gamma, Weibull


def run_out(mission, **part):
    return sw.tables(sw.Scenario(pd.DataFrame([part]), mission=mission))["run_out"].to_numpy()


def assert_accurate(ours, expected):
    """1e-7 everywhere, and 0.1% wherever the chance of running out is above 1e-7."""
    expected = np.asarray(expected, dtype=float)
    ours = np.pad(ours, (0, len(expected)))[: len(expected)]
    np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-7)
    np.testing.assert_allclose(ours[expected > 1e-7], expected[expected > 1e-7], rtol=1e-3)


def by_collocation(life, shape, horizon):
    row = [np.array([value], dtype=float) for value in (shape, horizon, 0, np.inf, 1)]
    count, failed = renewal.replacements(life, *row)
    assert not failed.any()
    return np.cumsum(count[0][::-1])[::-1][1:]


def weibull_series(shape, horizon, counts, terms):
    """P(X > n) by the series of McShane, Adrian, Bradlow and Fader (2008), in 90 digits."""
    with mp.workdps(90):
        c, x = mp.mpf(shape), mp.mpf(horizon) ** shape
        first = [mp.gamma(c * j + 1) / mp.factorial(j) for j in range(terms)]
        weight = [(-x) ** j / mp.gamma(c * j + 1) for j in range(terms)]
        alpha, left, tails = first, mp.mpf(1), []
        for n in range(counts):
            assert abs(alpha[-1] * weight[-1]) < 1e-15
            left -= (-1) ** n * mp.fdot(alpha, weight)
            tails.append(left)
            alpha = [mp.fdot(alpha[:j], first[j:0:-1]) for j in range(terms)]
        return tails


# The reference needs thousands of terms where a low shape meets a long mission. The gamma identity
# and the renewal theorem below cover that corner.
@pytest.mark.parametrize(
    ("shape", "x"),
    [
        (shape, x)
        for shape in (0.3, 0.5, 0.9, 1.5, 3.5, 8, 20)
        for x in (1e-6, 0.015, 0.25, 1.0, 1.6, 2.8, 4.0, 12.0)
        if x ** (1 / shape) <= 16 and (shape > 0.3 or x < 2)
    ],
)
def test_weibull_against_high_precision(shape, x):
    horizon = x ** (1 / shape)
    ours = run_out(horizon, distribution="weibull", shape=shape, scale=1)
    expected = weibull_series(shape, horizon, len(ours), int(45 + 12 * x / min(shape, 1) ** 1.6))
    assert_accurate(ours, expected)
    assert_accurate(by_collocation(Weibull(), shape, horizon), expected)


@pytest.mark.parametrize("lives", [1e-6, 0.01, 1, 30, 1000])
@pytest.mark.parametrize("shape", [0.3, 1, 2.5, 20])
def test_gamma_by_the_general_method_equals_its_closed_form(shape, lives):
    expected = special.gammainc(shape * np.arange(1, 2 * lives + 200), shape * lives)
    assert_accurate(by_collocation(Gamma(), shape, shape * lives), expected)


@pytest.mark.parametrize("lives", [1e-6, 2, 1000])
def test_shape_one_is_exponential(lives):
    expected = stats.poisson.sf(np.arange(2 * lives + 30), lives)
    assert_accurate(by_collocation(Weibull(), 1, lives), expected)
    for name in ("weibull", "gamma"):
        assert_accurate(run_out(lives, distribution=name, shape=1, scale=1, age=0.7), expected)


@pytest.mark.parametrize(
    ("part", "life"),
    [
        ({"distribution": "weibull", "shape": 0.3, "scale": 1}, stats.weibull_min(0.3)),
        ({"distribution": "weibull", "shape": 20, "scale": 1}, stats.weibull_min(20)),
        ({"distribution": "lognormal", "mu": 0, "sigma": 0.6}, stats.lognorm(0.6)),
        ({"distribution": "normal", "mean": 1, "sd": 0.8}, stats.truncnorm(-1.25, np.inf, 1, 0.8)),
    ],
)
def test_a_thousand_lives_meet_the_renewal_theorem(part, life):
    """The mean count tends to T / mean + (cv² - 1) / 2.

    A heavy tail leaves a remainder. To second order, and in mean lives, it is the integral of
    (t - T - cv² - 1) S(t) from T on.
    """
    mean, variance = life.stats()
    with np.errstate(over="ignore"):
        remainder = integrate.quad(
            lambda t: (t - variance / mean**2 - 1) * life.sf((1000 + t) * mean), 0, np.inf
        )[0]
    expected = 1000 + (variance / mean**2 - 1) / 2 - remainder
    assert run_out(1000 * mean, **part).sum() == pytest.approx(expected, abs=1e-6 + remainder / 50)


@pytest.mark.parametrize("age", [0, 0.4, 2.0])
@pytest.mark.parametrize(
    ("part", "life"),
    [
        ({"distribution": "weibull", "shape": 0.6, "scale": 1}, stats.weibull_min(0.6)),
        ({"distribution": "gamma", "shape": 3, "scale": 0.4}, stats.gamma(3, scale=0.4)),
        ({"distribution": "lognormal", "mu": 0, "sigma": 1.2}, stats.lognorm(1.2)),
        (
            {"distribution": "normal", "mean": 1, "sd": 0.6},
            stats.truncnorm(-1 / 0.6, np.inf, 1, 0.6),
        ),
    ],
)
def test_the_first_two_failures_of_a_worn_unit_by_quadrature(part, life, age):
    def second(t):
        return life.pdf(age + t) / life.sf(age) * life.cdf(1.5 - t)

    expected = [
        1 - life.sf(age + 1.5) / life.sf(age),
        integrate.quad(second, 0, 1.5, epsabs=1e-10)[0],
    ]
    assert_accurate(run_out(1.5, age=age, **part), expected)


@pytest.mark.parametrize(
    ("limit", "mission", "age"), [(0.7, 3, 0), (0.7, 2.8, 0), (1.5, 9, 1.1), (0.2, 5, 0.15)]
)
def test_an_exponential_life_with_a_limit_against_its_exact_sum(limit, mission, age):
    """A life cut at L has the transform (1 + s e^(-L (s + 1))) / (s + 1), which inverts exactly."""

    def ends_within(count):
        total = mp.mpf(0)
        for first in (0, 1):
            for others in range(count):
                cut = first * (mp.mpf(limit) - age) + others * mp.mpf(limit)
                if (left := mission - cut) > 1e-9 * mission:
                    cuts = first + others  # s = (s + 1) - 1, expanded
                    erlang = [
                        mp.gammainc(count - j, 0, left, regularized=True) if j < count else 1
                        for j in range(cuts + 1)
                    ]
                    signs = [mp.binomial(cuts, j) * (-1) ** (cuts - j) for j in range(cuts + 1)]
                    total += mp.binomial(count - 1, others) * mp.exp(-cut) * mp.fdot(signs, erlang)
        return total

    ours = run_out(mission, mtbf=1, life_limit=limit, age=age)
    with mp.workdps(60):
        assert_accurate(ours, [ends_within(count) for count in range(1, len(ours) + 1)])


def test_thousands_installed():
    one = -np.diff(np.array(weibull_series(2, 0.9, 14, 60), dtype=float), prepend=1)
    expected = 1 - np.fft.irfft(np.fft.rfft(one, 1 << 14) ** 5000).cumsum()
    assert_accurate(
        run_out(0.9, distribution="weibull", shape=2, scale=1, installed=5000), expected
    )


def test_a_table_that_cannot_reach_its_accuracy_is_refused(monkeypatch):
    monkeypatch.setattr(renewal, "_SIZES", (4, 5, 6, 7))
    with pytest.raises(sw.InputError, match="part Seal cannot be computed to 1e-7"):
        run_out(5, part="Seal", distribution="lognormal", mu=0, sigma=0.3)
