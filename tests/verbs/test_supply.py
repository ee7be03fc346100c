"""Plans under continuous supply and with a depot. Expected values come from scipy."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from tests.resupply import (
    COST,
    DEPOT,
    LEAD,
    MTTR,
    PARTS,
    RATE,
    K,
    alone,
    behind_a_depot,
    figures,
    fleet,
    fleet_plan,
    held,
    reached,
    ship,
)


@pytest.mark.parametrize(
    ("limit", "met"),
    [
        ({"min_availability": 0.95}, lambda found: found[0] >= 0.95),
        ({"min_fill_rate": 0.97}, lambda found: found[1] >= 0.97),
        ({"max_delay": "0.5 d"}, lambda found: found[2] <= 12),
    ],
)
def test_one_ship_gets_the_cheapest_stock_for_each_limit(limit, met):
    result, away = sw.solve(ship(**{"min_availability": None} | limit), gap=0), alone()
    stocks = (stock for stock in product(range(8), repeat=3) if met(figures(away, stock)))
    assert result.spend == min(COST @ stock for stock in stocks)
    assert figures(away, result.parts["quantity"]) == reached(result)
    assert result.depot.empty
    assert result.without_depot is None


def test_a_budget_buys_the_highest_availability():
    result = sw.solve(ship(min_availability=None, objective="max-availability", budget=7000), gap=0)
    stocks, away = (s for s in product(range(25), range(3), range(4)) if COST @ s <= 7000), alone()
    assert result.availability == pytest.approx(max(figures(away, s)[0] for s in stocks))


def test_repair_aboard_shortens_the_time_away():
    repaired = PARTS.assign(repair_share=[None, "50%", "100%"], repair_time=[None, "6 d", "1 d"])
    repaired.loc[2, "lead_time"] = None
    result = sw.evaluate(ship(repaired), [2, 1, 0])
    assert figures(alone(np.array([720, 1512, 24])), [2, 1, 0]) == reached(result)


def test_a_fleet_s_availability_is_the_geometric_mean_of_its_ships():
    result = sw.evaluate(fleet(depot=None), [2, 1, 1, 0, 0, 0])
    first, second = (figures(alone(), stock)[0] for stock in ([2, 1, 1], [0, 0, 0]))
    assert list(result.ships["availability"]) == pytest.approx([first, second])
    assert result.availability == pytest.approx((first**4 * second) ** 0.2)


def test_a_plan_with_a_depot_has_the_exact_figures_and_counts_its_cost():
    plan = fleet_plan()
    aboard, ashore = held(plan)
    assert plan.status == "optimal"
    assert figures(behind_a_depot(ashore), aboard) == reached(plan)
    assert plan.spend == plan.purchases["spend"].sum() == COST @ (5 * aboard + ashore)
    owed = [
        stats.poisson.pmf(K, m) @ (K - s).clip(0)
        for m, s in zip(5 * RATE * LEAD, ashore, strict=True)
    ]
    assert list(plan.depot["shortage"]) == pytest.approx(owed)


def test_the_saving_is_against_the_best_plan_with_no_depot():
    plan = fleet_plan()
    away = alone()
    each = min(COST @ s for s in product(range(6), repeat=3) if figures(away, s)[0] >= 0.95)
    assert plan.without_depot.spend == 5 * each
    assert f"the depot saves {5 * each - plan.spend:,.0f}" in str(plan.summary())


def test_one_ship_behind_an_empty_depot_waits_for_both_times():
    result = sw.solve(ship(depot=DEPOT | {"budget": 0}))
    assert not result.depot["quantity"].any()
    assert figures(alone(LEAD + 120), result.parts["quantity"]) == reached(result)


def test_stock_ashore_is_not_bought_again():
    plan = fleet_plan()
    result = sw.solve(fleet(PARTS.assign(depot_on_hand=held(plan)[1]), gap=0))
    assert result.spend == 5 * COST @ held(plan)[0]


def test_a_standby_covers_one_unit_that_is_away_or_being_fitted():
    pair = PARTS[1:2].assign(installed=2, needed=1)
    result, rate = sw.evaluate(ship(pair, redundancy="cold"), [1]), RATE[1]
    up = stats.poisson.pmf([0, 1], rate * 8) @ stats.poisson.cdf([2, 1], rate * 2880)
    assert result.availability == pytest.approx(up)
    assert result.support == pytest.approx(stats.poisson.cdf(2, rate * 2880))


def test_only_essential_classes_count():
    result = sw.evaluate(ship(PARTS.assign(criticality=[1, 2, 2]), essential=[1]), [2, 0, 0])
    mean = RATE[0] * 720
    assert result.availability == pytest.approx(stats.poisson.cdf(2, mean) * np.exp(-2 * RATE[0]))
    assert result.fill_rate == pytest.approx(stats.poisson.cdf(1, mean))


def test_an_uncertain_rate_gives_a_negative_binomial():
    result = sw.evaluate(ship(PARTS[:1].assign(rate_cv=0.5)), [2])
    chance = 4 / (4 + RATE[0] * 720)
    assert result.support == pytest.approx(stats.nbinom.cdf(2, 4, chance))
    # A demand is likelier where the rate is high, so it sees one more degree of freedom.
    assert result.fill_rate == pytest.approx(stats.nbinom.cdf(1, 5, chance))


def test_usage_gives_the_demand_and_a_depot_calls_it_approximate():
    months = pd.period_range("2022-01", periods=48, freq="M").astype(str)
    drawn = np.random.default_rng(14).poisson(RATE[:, None] * 730 * 10, (3, 48))
    usage = pd.DataFrame(drawn, columns=months).assign(part=PARTS["part"])
    result = sw.solve(ship(PARTS.drop(columns="mtbf"), usage=usage, depot=DEPOT))
    assert list(result.parts["yearly_demand"]) == pytest.approx(12 * drawn.mean(axis=1), rel=0.4)
    assert "waits at the depot are approximate" in " ".join(result.warnings)


def test_tables_have_the_fill_rate_and_availability_by_quantity():
    seal = sw.tables(ship()).query("part == 'seal'")
    count, mean = seal["quantity"], RATE[0] * 720
    assert list(seal["fill_rate"]) == pytest.approx(stats.poisson.cdf(count - 1, mean))
    up = stats.poisson.cdf(count, mean) * np.exp(-2 * RATE[0])
    assert list(seal["availability"]) == pytest.approx(up)


def test_the_causes_of_no_plan_give_values_that_work():
    plan = fleet_plan()
    with pytest.raises(sw.InfeasibleError, match="time to fit") as refused:
        sw.solve(ship(min_availability=0.999))
    assert refused.value.causes[0].attainable == pytest.approx(np.exp(-RATE @ MTTR), abs=1e-6)
    with pytest.raises(sw.InfeasibleError) as refused:
        sw.solve(fleet(budget=500))
    assert [(c.setting, c.attainable) for c in refused.value.causes] == [("budget", plan.spend)]
    scant = fleet(PARTS.assign(max_quantity=0), min_availability=0.8, depot=DEPOT | {"budget": 100})
    with pytest.raises(sw.InfeasibleError, match="depot") as refused:
        sw.solve(scant)
    (needed,) = (c.attainable for c in refused.value.causes if "budget" in c.setting)
    assert sw.solve(scant, depot=DEPOT | {"budget": needed}).availability >= 0.8


def test_the_squadron_is_as_the_manual_says():
    result = sw.solve(sw.example("squadron"))
    assert (result.status, result.warnings) == ("optimal", [])
    assert (result.spend, result.without_depot.spend) == pytest.approx((3.01e6, 4.54e6), rel=3e-3)
