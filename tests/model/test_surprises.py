"""Surprises, and tables at round quantities. Every history here is synthetic."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from sparewise_model.demand import ladder, withdrawals
from sparewise_model.demand.tables import from_counts
from sparewise_model.fleet import Withdrawals
from sparewise_model.learning.surprises import MONTH, Surprises
from sparewise_model.learning.totals import Consumption
from sparewise_model.learning.usage import forecast
from sparewise_model.learning.usage.drawing import draw
from tests.model.test_usage import history, lumpy, parts_of


def drawn_for(story, months, monthly=0.05, batch=4.0, thinning=1.3):
    one = np.ones(len(story))
    surprises = Surprises(one * monthly / MONTH, one * batch, one * thinning)
    return Withdrawals(np.arange(len(story)), one * months * MONTH, story, surprises)


def tables_of(drawn):
    return from_counts(withdrawals.on_rungs(drawn), np.ones(len(drawn.stock), dtype=bool))


def total_of(batches, size):
    return Consumption(*np.array([[batches], [24 * MONTH], [size]]), np.array([False]))


def scipys_tail(story, months, x):
    """Of one part's ordinary demand."""
    if isinstance(story, Consumption):
        mean = story.rate[0] * months * MONTH
        chance = 1 / (story.size[0] * (1 + months / 24))
        return stats.nbinom(mean * chance / (1 - chance), chance).sf(x)
    every, busy = np.arange(x.max() + 1), stats.betabinom(months, story.busy[0], story.idle[0])
    chance = busy.pmf(0) * (every == 0)
    for k in range(1, months + 1):
        extra = stats.betanbinom(int(k * story.evenness[0]), story.stop[0], story.more[0])
        chance = chance + busy.pmf(k) * extra.pmf(every - k)
    return (1 - np.cumsum(chance))[x]


@pytest.mark.parametrize(
    ("story", "error"),
    [
        (parts_of((2, 9, 2, 7, 30)), 1e-7),
        (total_of(5.0, 12.0), 1e-7),
        (total_of(5.0, 4000.0), 1e-7),
        (parts_of((3, 3, 1, 6, 1500)), 0.02),  # bulk, and so by its moments
        (parts_of((12, 1, 8, 50, 3000)), 0.02),
    ],
)
def test_the_tail_is_the_formula_at_every_rung(story, error):
    tables = tables_of(drawn_for(story, 3))
    x = tables.quantity[tables.tail > 1e-5]
    ordinary = scipys_tail(story, 3, x).clip(0) ** 1.3
    expected = ordinary + (1 - ordinary) * (1 - np.exp(-0.15)) * (1 + x / 4) ** -2.0 * (x < 4000)
    # The ordinary table ends at a millionth, which thinned is under 2e-8.
    assert tables.tail[: len(x)] == pytest.approx(expected, rel=error, abs=2e-8)


def test_between_rungs_the_figures_are_near_those_of_every_unit_and_no_better():
    drawn = drawn_for(story := total_of(5.0, 40.0), 3, batch=40.0, thinning=1)
    x, tables = np.arange(40_001), tables_of(drawn)
    ordinary = scipys_tail(story, 3, x)
    tail = ordinary + (1 - ordinary) * (1 - np.exp(-0.15)) * (1 + x / 40) ** -2.0 * (x < 40_000)
    some, part = x[:3000], np.zeros(3000, dtype=np.int64)
    for column, exact in (("tail", tail), ("shortage", np.cumsum(tail[::-1])[::-1])):
        ratio = tables.at(column, some, part) / exact[:3000]
        assert ratio.min() > 1 - 1e-9
        assert ratio.max() < 1.02
    assert tables.at("used", some, part)[1:] == pytest.approx(np.cumsum(tail)[:2999], rel=0.002)
    assert np.exp(-tables.at("risk", some, part)) == pytest.approx(tables.at("support", some, part))


def test_the_rungs_rise_by_a_tenth_at_most():
    assert ladder.RUNGS[:103].tolist() == [*range(101), 110, 120]
    assert (ladder.RUNGS[101:] / ladder.RUNGS[100:-1]).max() == pytest.approx(1.1)


@pytest.mark.parametrize(("months", "thinning"), [(3, 1), (3, 1.4), (0.5, 2), (12, 1.8)])
def test_the_story_that_is_simulated_has_the_tail_of_the_table(months, thinning):
    story = parts_of((2, 9, 1, 7, 30), (12, 0.1, 8, 50, 600))
    drawn, rng, runs = (
        drawn_for(story, months, 0.1, 30.0, thinning),
        np.random.default_rng(1),
        50_000,
    )
    tables = tables_of(drawn)
    missions = drawn.surprises.strike(
        drawn.hours,
        draw(story, drawn.hours, runs, rng),
        lambda rows: draw(story[rows], drawn.hours[rows], 1, rng)[0],
        rng,
    )
    for part in range(2):
        mine = tables.part == part
        below = np.searchsorted(np.sort(missions[:, part]), tables.quantity[mine], "right") / runs
        assert np.abs(below - tables.support[mine]).max() < 1.95 / np.sqrt(runs)  # Kolmogorov's


def with_surprises(rng, counts, chance, size=3):
    usual = counts.sum(axis=1, keepdims=True) / np.maximum((counts > 0).sum(axis=1), 1)[:, None]
    large = np.maximum(usual, 1) * rng.pareto(2, counts.shape) * size
    return counts + (large * (rng.random(counts.shape) < chance)).astype(int)


def planned(known, months):
    drawn = forecast.forecast(known)
    return tables_of(replace(drawn, hours=drawn.hours * months * MONTH))


def seen_over_stated(chance, size, surprises=True):
    """At a risk of 1e-3 a part, over the twenty quarters after three years."""
    rng = np.random.default_rng(2)
    counts = with_surprises(rng, lumpy(rng, 2000, 36 + 3 * 20), chance, size)
    drawn = forecast.forecast(history(counts[:, :36]))
    drawn = drawn_for(drawn.story, 3, 0, thinning=1) if not surprises else drawn
    tables = tables_of(replace(drawn, hours=np.full(2000, 3 * MONTH)))
    carried = tables.fewest(np.full(2000, 1e-3))
    seen = (counts[:, 36:].reshape(2000, 20, 3).sum(axis=2) > carried[:, None]).sum()
    return seen / (20 * tables.at("tail", carried).sum())


@pytest.mark.parametrize("chance", [0, 0.02])
def test_a_risk_of_a_thousandth_holds_within_twice_on_later_months(chance):
    assert seen_over_stated(chance, 1) < 2


def test_surprises_far_above_the_priors_flatter_far_less_than_they_would_unheeded():
    assert seen_over_stated(0.02, 3) < seen_over_stated(0.02, 3, surprises=False) / 2


def test_a_list_that_surprises_is_learnt_to():
    rng = np.random.default_rng(3)
    calm = lumpy(rng, 1500, 36)
    rates = [
        forecast.forecast(history(counts)).surprises.rate.mean()
        for counts in (calm, with_surprises(rng, calm, 0.03))
    ]
    assert rates[1] > 2 * rates[0]


def test_a_long_lists_order_does_not_change_what_is_learnt():
    rng = np.random.default_rng(4)
    known = history(lumpy(rng, 2500, 12), price=rng.integers(0, 9, 2500))
    shuffled = known.of(rng.permutation(2500))
    one, other = (tuple(forecast.temper(each, {})) for each in (known, shuffled))
    assert one == pytest.approx(other, rel=1e-3)


def test_with_no_window_nothing_is_thinned():
    assert (forecast.forecast(history(np.ones((3, 5)))).surprises.thinning == 1).all()


@pytest.mark.parametrize("monthly", [4, 100, 60_000])
@pytest.mark.parametrize("risk", [0.1, 1e-2, 1e-4])
def test_steady_demand_is_stocked_alike_from_weeks_months_or_quarters(monthly, risk):
    days = np.random.default_rng(5).poisson(monthly / 28, (1, 28 * 36))
    carried = []
    for length in (7, 28, 84):
        counts = days.reshape(1, -1, length).sum(axis=2)
        carried += [planned(history(counts, length / 28 * MONTH), 3).fewest(np.array([risk]))[0]]
    assert max(carried) <= 1.4 * min(carried)
    assert min(carried) > 3 * monthly


@pytest.mark.parametrize("period", [0.25, 1, 3, 12])
@pytest.mark.parametrize("years", [1, 3, 10])
def test_a_mission_of_years_gets_no_less_than_its_average_use(period, years):
    counts = np.random.default_rng(6).poisson([[2 * period], [100 * period]], (2, int(36 / period)))
    tables = planned(history(counts, period * MONTH), 12 * years)
    average = counts.mean(axis=1) / period * 12 * years
    assert (tables.fewest(np.full(2, 0.2)) >= average).all()


def test_a_dear_part_never_drawn_does_not_inherit_the_batches_of_cheap_ones():
    counts = np.zeros((10, 24), dtype=int)
    counts[:6] = 100 * np.random.default_rng(7).poisson(1, (6, 24))
    known = history(counts, price=np.where(np.arange(10) < 6, 0.05, 4000))
    assert planned(known, 3).fewest(np.full(10, 0.025))[6:].max() <= 5


def test_a_part_never_drawn_is_not_expected_in_batches_of_more_than_are_installed():
    counts = np.zeros((8, 24), dtype=int)
    counts[:6] = 100 * np.random.default_rng(8).poisson(1, (6, 24))
    known = replace(history(counts), installed=np.array([1] * 7 + [np.nan]))
    batch = forecast.forecast(known).story.batch
    assert batch[6] < 1.2 < 50 < batch[7]
    assert (batch[:6] > 100).all()
