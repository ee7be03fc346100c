"""The usual rules, and a store replayed under resupply, against plain loops."""

import numpy as np
import pytest
from scipy.stats import poisson

from sparewise_model.learning.usage import rules, serving


def shelf(mean, price, lowest=0, highest=np.inf, pack=1, order=1):
    columns = np.broadcast_arrays(mean, mean, price, lowest, highest, pack, order)
    return rules.Shelf(*map(np.array, columns))


RNG = np.random.default_rng(0)
MEAN, PRICE = RNG.lognormal(0, 1.5, 200) * (RNG.random(200) < 0.9), RNG.lognormal(3, 1, 200)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (rules.cover, np.ceil(0.4 * MEAN)),
        (rules.cover, np.ceil(300 * MEAN)),
        (rules.service_level, poisson.ppf(0.6, MEAN)),
        (rules.service_level, poisson.ppf(0.99999, MEAN)),
    ],
)
def test_a_rule_s_own_money_buys_its_own_quantities(rule, expected):
    assert list(rules.stocked(rule, shelf(MEAN, PRICE), PRICE @ expected)) == list(expected)


@pytest.mark.parametrize("rule", rules.RULES.values())
@pytest.mark.parametrize("money", [2e4, 1e6, 1e9])
def test_a_rule_spends_the_money_in_whole_packs_within_bounds(rule, money):
    highest, pack = np.where(np.arange(200) % 5, np.inf, 8), 1 + np.arange(200) % 4
    quantity = rules.stocked(rule, shelf(MEAN, PRICE, 1, highest, pack), money)
    assert money <= PRICE @ quantity <= 1.005 * money
    assert np.all((quantity <= highest) & ((quantity - 1) % pack == 0))
    assert np.all(quantity[MEAN == 0] == 1)


def test_with_order_quantities_a_rule_sets_the_reorder_point():
    expected = np.where(MEAN > 0, np.ceil(3 * MEAN) + 9, 0)
    found = rules.stocked(rules.cover, shelf(MEAN, PRICE, order=10), PRICE @ expected)
    assert list(found) == list(expected)


def test_money_too_little_for_a_dear_part_goes_to_the_others():
    assert list(rules.stocked(rules.cover, shelf([1.0, 1.0], [1000.0, 1.0]), 50)) == [0, 50]


def store(demand, origin, most, order, lead, below):
    """Day by day, ten to a period. It starts `below` its maximum."""
    net, due, unfilled, waited = most - below, [], 0, 0
    for day in range(10 * len(demand)):
        if day % 10 == 0:
            drawn = demand[day // 10]
            unfilled += (day >= 10 * origin) * (drawn - min(drawn, max(net, 0)))
            net -= drawn
            while net + order * len(due) <= most - order:
                due.append(day + round(10 * lead))
        net, due = net + order * due.count(day), [each for each in due if each != day]
        waited += day >= 10 * origin and net < 0
    return unfilled, waited / (10 * (len(demand) - origin))


@pytest.mark.parametrize("lead", [0, 0.3, 1, 2.5, 4])
@pytest.mark.parametrize("order", [1, 4])
def test_a_replay_under_resupply_equals_a_store_run_day_by_day(lead, order):
    counts, most = np.random.default_rng(1).geometric(0.3, (12, 20)) - 1, np.arange(3, 15)
    each = np.ones(12, dtype=int)
    served = serving.resupplied(counts, 6, most, 0 * each, order * each, lead * each)
    expected = [
        np.mean([store(row, 6, n, order, lead, below) for below in range(order)], axis=0)
        for row, n in zip(counts, most, strict=True)
    ]
    assert np.c_[served.unfilled, served.ran_out] == pytest.approx(np.array(expected))
