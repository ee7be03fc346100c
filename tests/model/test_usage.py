"""Demand learned from usage by period. Every history here is synthetic."""

import numpy as np
import pytest
from scipy import stats

from sparewise_model.demand import ladder
from sparewise_model.demand import usage as tables
from sparewise_model.demand.tables import from_counts
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.usage import priors
from sparewise_model.learning.usage.drawing import draw
from sparewise_model.learning.usage.learning import History, Usage, learn


def history(counts, period=MONTH, price=np.nan, rate=np.nan, worth=0.5):
    """`rate` is stated by the period."""
    counts = np.asarray(counts, dtype=np.int64)
    price, rate, worth = (np.full(len(counts), value, float) for value in (price, rate, worth))
    return History(counts, period, price, price * np.nan, rate / period, worth)


def lumpy(rng, parts, periods):
    chance, batch = rng.beta(1, 3, (parts, 1)), rng.lognormal(0.7, 0.8, (parts, 1))
    size = np.ceil(batch * rng.lognormal(0, 0.6, (parts, periods)))
    return (size * (rng.random((parts, periods)) < chance)).astype(int)


def demand(usage, hours):
    return tables.demand(usage, hours, tables.length(usage, hours), np.full(len(hours), np.inf))


def stock(known, periods, support):
    count = demand(learn(known), np.full(len(known.counts), periods * known.period))
    return from_counts(count).fewest(np.full(len(count), 1 - support))


def parts_of(*rows):
    """Each row is busy, idle, evenness, stop and more."""
    return Usage(np.full(len(rows), MONTH), *np.array(rows, dtype=float).T)


KINDS = parts_of((2, 9, 1, 7, 30), (12, 0.1, 8, 50, 600), (0.1, 14, 1, 6, 0.01), (3, 3, 1, 6, 5e3))


@pytest.mark.parametrize("months", [1, 4])
def test_tables_are_scipys_beta_binomial_of_beta_negative_binomials(months):
    count = demand(parts_of((2, 9, 2, 7, 30)), np.array([months * MONTH]))[0]
    x, busy = np.arange(len(count)), stats.betabinom(months, 2, 9)
    batches = (
        busy.pmf(k) * stats.betanbinom(2 * k, 7, 30).pmf(x - k) for k in range(1, months + 1)
    )
    expected = sum(batches) + busy.pmf(0) * (x == 0)
    assert count[:-1] == pytest.approx(expected[:-1], rel=1e-9)
    assert 0 < 1 - expected.sum() <= tables.LAST_TAIL
    assert count.sum() == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("guess", [1, 101, 102, 5000])
@pytest.mark.parametrize("until", [0, 40, 110, 111, np.inf])
def test_the_tail_at_the_rungs_is_scipys_whatever_the_guess_of_its_length(guess, until):
    one = np.ones(1)
    tail = tables.exactly_beyond(parts_of((2, 9, 2, 7, 30)), MONTH * one, guess * one, until * one)
    x = ladder.RUNGS[:140]
    expected = 2 / 11 * (1 - np.cumsum(np.append(0, stats.betanbinom(2, 7, 30).pmf(range(x[-1])))))
    expected = expected[x] * (x < until) * (expected[x] > 2 / 11 * tables.LAST_TAIL)
    assert tail.padded(np.array([0]), len(x))[0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("months", [0.3, 3, 7.5])
def test_draws_agree_with_the_tables(months):
    hours, runs = np.full(len(KINDS), months * MONTH), 100_000
    count, drawn = demand(KINDS, hours), draw(KINDS, hours, runs, np.random.default_rng(1))
    for part in range(len(KINDS)):
        below = np.cumsum(count[part])
        seen = np.cumsum(np.bincount(drawn[:, part], minlength=len(below)))[: len(below)] / runs
        assert np.abs(seen - below).max() < 1.95 / np.sqrt(runs)  # Kolmogorov's, at 0.001


@pytest.mark.parametrize("months", [0, 1e-6, 0.5, 1 - 1e-9, 1, 2.25, 14])
def test_the_mean_is_the_rate_times_the_hours_and_the_length_is_foreseen(months):
    hours = np.full(len(KINDS), months * MONTH)
    count = demand(KINDS, hours)
    assert from_counts(count).mean == pytest.approx(KINDS.rate * hours, rel=100 * tables.LAST_TAIL)
    assert (count.sizes <= 2 * tables.length(KINDS, hours)).all()


def test_a_prior_is_recovered_from_many_parts():
    rng = np.random.default_rng(2)
    busy = rng.binomial(40, rng.beta(1.5, 6, 20_000)).astype(float)
    assert priors.fitted(busy, 40 - busy, (0.5, 2.0)) == pytest.approx((1.5, 6), rel=0.05)


@pytest.mark.parametrize(
    ("parts", "recorded", "ahead", "period"),
    [(1500, 36, 3, MONTH), (1500, 3, 3, MONTH), (1500, 104, 13, 168), (1500, 5, 1, 8760)]
    + [(parts, recorded, 3, MONTH) for parts, recorded in ((5, 24), (30, 6))],
)
def test_single_parts_last_as_often_as_promised(parts, recorded, ahead, period):
    rng, lasted = np.random.default_rng(3), []
    for _ in range(max(1, 600 // parts)):
        counts = lumpy(rng, parts, recorded + ahead)
        carried = stock(history(counts[:, :recorded], period), ahead, 0.95)
        lasted += list(counts[:, recorded:].sum(axis=1) <= carried)
    assert 0.935 <= np.mean(lasted) <= 0.99


def test_a_steady_part_is_not_stocked_as_a_lumpy_one_even_among_them():
    rng = np.random.default_rng(4)
    counts = lumpy(rng, 500, 36)
    counts[:20] = rng.poisson(100, (20, 36))
    carried = stock(history(counts), 3, 0.95)[:20] / stats.poisson(300).ppf(0.95)
    assert carried.min() >= 1
    assert carried.max() < 1.5


def test_one_bulk_part_among_parts_drawn_singly_keeps_its_batches():
    counts = (np.random.default_rng(5).random((500, 36)) < 0.1).astype(int)
    counts[0] = 0
    counts[0, [5, 17, 30]] = 2000
    assert learn(history(counts)).batch[0] > 0.7 * 2000


def test_a_part_never_used_may_still_be_needed():
    for periods in (0, 1, 24):
        usage = learn(history(np.zeros((3, periods))))
        assert ((usage.rate > 0) & (usage.rate * MONTH < 1 / (1 + periods))).all()


def test_the_order_of_the_parts_does_not_matter():
    rng = np.random.default_rng(6)
    known = history(lumpy(rng, 400, 24), price=rng.integers(0, 9, 400))
    order = rng.permutation(400)
    assert learn(known.of(order)).rate == pytest.approx(learn(known).rate[order], rel=1e-12)


@pytest.mark.parametrize("rate", [0.01, 1, 50])
def test_without_records_the_stated_life_is_the_mean(rate):
    usage = learn(history(np.zeros((1, 0)), rate=rate))
    assert usage.rate[0] * MONTH == pytest.approx(rate, rel=1e-5)


@pytest.mark.parametrize("worth", [0.5, 25])
@pytest.mark.parametrize("stated", [0, 0.001, 0.1, 10])
def test_ample_records_overrule_a_wrong_stated_life(stated, worth):
    counts = np.random.default_rng(7).poisson(1.0, (1000, 63))
    known = history(counts[:, :60], rate=stated, worth=worth)
    assert learn(known).rate.mean() * MONTH == pytest.approx(1, rel=0.2)
    assert (counts[:, 60:].sum(axis=1) <= stock(known, 3, 0.95)).mean() >= 0.94


def test_a_stated_life_protects_a_part_with_few_records():
    counts = np.zeros((200, 3))  # by chance: the first fails once in three months
    rate = np.where(np.arange(200) == 0, 1 / 3, np.nan)
    alone, stated = (stock(history(counts, rate=r, worth=4), 12, 0.95)[0] for r in (np.nan, rate))
    assert stats.poisson(4).cdf(alone) < 0.1
    assert stats.poisson(4).cdf(stated) >= 0.94
