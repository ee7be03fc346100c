"""The range of run-outs, against scipy's distributions and direct convolution."""

import numpy as np
import pytest
from scipy import stats

from sparewise_model.run_outs import likely_range


def by_convolution(tail, times, from_usage):
    chance = np.ones(1)
    for p, ships in zip(tail[~from_usage], times[~from_usage], strict=True):
        chance = np.convolve(chance, stats.binom.pmf(np.arange(ships + 1), ships, p))
    if mean := tail[from_usage] @ times[from_usage]:
        variance, most = mean + (0.3 * mean) ** 2, times[from_usage].sum()
        count = stats.nbinom(mean**2 / (variance - mean), mean / variance)
        chance = np.convolve(chance, [*count.pmf(np.arange(most)), count.sf(most - 1)])
    return tuple(np.searchsorted(np.cumsum(chance), [0.05, 0.95]))


@pytest.mark.parametrize("seed", range(40))
def test_it_has_the_quantiles_of_the_two_counts_together(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([1, 3, 20, 300])
    tail = rng.random(size) ** rng.choice([0.05, 1, 10])
    case = tail, rng.choice([0, 1, 1, 4], size), rng.random(size) < rng.choice([0, 0.5, 1])
    low, high = likely_range(*case)
    assert (low, high) == by_convolution(*case)
    assert 0 <= low <= high <= case[1].sum()


def test_many_sisters_are_binomial():
    found = likely_range(np.full(2000, 0.3), np.full(2000, 10_000), np.zeros(2000, bool))
    assert found == tuple(stats.binom.ppf([0.05, 0.95], 20_000_000, 0.3))


@pytest.mark.parametrize(("tail", "count"), [(0.0, 0), (1.0, 3)])
def test_what_is_certain_has_no_spread(tail, count):
    assert likely_range(np.full(3, tail), np.ones(3, int), np.zeros(3, bool)) == (count, count)
