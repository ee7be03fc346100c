"""Continuous supply and a depot, as a planner meets them. Expected values come from scipy."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

PARTS = pd.DataFrame(
    {
        "part": ["seal", "pump", "card"],
        "installed": [4, 1, 2],
        "mtbf": [6000, 9000, 30_000],
        "cost": [40, 2500, 1800],
        "lead_time": ["30 d", "120 d", "90 d"],
        "mttr": [2, 8, 1],
    }
)
RATE = (PARTS["installed"] / PARTS["mtbf"]).to_numpy()
COST, MTTR, LEAD = PARTS["cost"].to_numpy(), PARTS["mttr"].to_numpy(), np.array([720, 2880, 2160])
SHIPS = [{"name": "A", "count": 4}, {"name": "B"}]
DEPOT = {"ship_time": "5 d"}
K = np.arange(60)


def ship(parts=PARTS, **settings):
    usual = {"supply": "continuous", "objective": "min-cost", "min_availability": 0.95}
    return sw.Scenario(parts, **usual | settings)


def fleet(parts=PARTS, **settings):
    return ship(parts, **{"ships": SHIPS, "depot": DEPOT} | settings)


def behind_a_depot(ashore, lead=LEAD, ship_time=120, rate=RATE):
    """P(X = k) by part, on one of five like ships."""
    rows = []
    for m, hours, stock in zip(rate, lead, ashore, strict=True):
        owed = stats.binom.pmf(K[:, None], np.maximum(K - stock, 0), 1 / 5)
        owed = owed @ stats.poisson.pmf(K, 5 * m * hours)
        rows.append(np.convolve(owed, stats.poisson.pmf(K, m * ship_time))[: len(K)])
    return np.array(rows)


def figures(away, aboard, rate=RATE):
    """A ship's availability, fill rate and delay."""
    over = K - np.array(aboard)[:, None]
    return (
        (away * (over <= 0)).sum(axis=1).prod() * np.exp(-rate @ MTTR),
        rate @ (away * (over < 0)).sum(axis=1) / rate.sum(),
        (away * over.clip(0)).sum() / rate.sum(),
    )


def alone(hours=LEAD):
    return stats.poisson.pmf(K, (RATE * hours)[:, None])


def reached(result):
    return pytest.approx((result.availability, result.fill_rate, result.delay), rel=1e-8)


def held(plan):
    """Aboard ship B, and ashore."""
    return plan.parts["quantity"].to_numpy()[3:], plan.depot["quantity"].to_numpy()


@pytest.fixture(scope="module")
def plan():
    return sw.solve(fleet(gap=0))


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


def test_a_plan_with_a_depot_has_the_exact_figures_and_counts_its_cost(plan):
    aboard, ashore = held(plan)
    assert plan.status == "optimal"
    assert figures(behind_a_depot(ashore), aboard) == reached(plan)
    assert plan.spend == plan.purchases["spend"].sum() == COST @ (5 * aboard + ashore)
    owed = [
        stats.poisson.pmf(K, m) @ (K - s).clip(0)
        for m, s in zip(5 * RATE * LEAD, ashore, strict=True)
    ]
    assert list(plan.depot["shortage"]) == pytest.approx(owed)


def test_the_saving_is_against_the_best_plan_with_no_depot(plan):
    away = alone()
    each = min(COST @ s for s in product(range(6), repeat=3) if figures(away, s)[0] >= 0.95)
    assert plan.without_depot.spend == 5 * each
    assert f"the depot saves {5 * each - plan.spend:,.0f}" in str(plan.summary())


def test_one_ship_behind_an_empty_depot_waits_for_both_times():
    result = sw.solve(ship(depot=DEPOT | {"budget": 0}))
    assert not result.depot["quantity"].any()
    assert figures(alone(LEAD + 120), result.parts["quantity"]) == reached(result)


def test_stock_ashore_is_not_bought_again(plan):
    result = sw.solve(fleet(PARTS.assign(depot_on_hand=held(plan)[1]), gap=0))
    assert result.spend == 5 * COST @ held(plan)[0]


@pytest.mark.parametrize(
    ("header", "cells", "settings"),
    [
        ("Lead time (days)", [30, 120, 90], {}),
        ("lead_time", [720, 2880, 2160], {}),
        ("lead_time", [30, 120, 90], {"units": {"lead_time": "d"}}),
        ("Wait", ["30 d", "2880 h", "90 days"], {"columns": {"lead_time": "Wait"}}),
        ("采购周期(天)", [30, 120, 90], {}),
    ],
)
def test_lead_times_are_read_in_their_unit(header, cells, settings):
    parts = PARTS.drop(columns="lead_time").assign(**{header: cells})
    result = sw.evaluate(ship(parts, **settings), [2, 1, 1])
    assert figures(alone(), [2, 1, 1]) == reached(result)
    assert not [w for w in result.warnings if "lead_time=" in w]


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"lead_time": [30, 180, 270]}, "--units lead_time=d"),
        ({"ship_time": 5}, "--units ship_time=d"),
        ({"repair_share": 0.5, "repair_time": 4}, "--units repair_time=d"),
        ({"repair_time": "4 d"}, "repair_time is not used"),
        ({"age": 100}, "age is not used"),
    ],
)
def test_what_may_be_misread_or_is_not_used_is_said(columns, doubt):
    assert doubt in " ".join(sw.solve(ship(PARTS.assign(**columns), depot=DEPOT)).warnings)


VOYAGE = {"supply": "none", "mission": "30 d", "min_availability": None, "min_support": 0.9}
SUPPLIED = {"supply": "continuous", "mission": None}
MONTH = {"defaults": {"lead_time": "30 d"}}


@pytest.mark.parametrize(
    ("parts", "settings", "message", "advice"),
    [
        (PARTS, {"mission": "30 d"}, "no use for mission.*--mission none", {"mission": None}),
        (PARTS, {"factors": {"age": 2}}, "no use for factors.age", {"factors": None}),
        (PARTS, {"method": "equivalent-rate"}, "no use for method", {"method": None}),
        (PARTS, {"factors": {"ship_time": 2}}, "ship_time needs a depot", {"depot": DEPOT}),
        (PARTS, VOYAGE | {"min_availability": 0.9}, "no use for min_availability", SUPPLIED),
        (PARTS, VOYAGE | {"min_fill_rate": 0.9}, "no use for min_fill_rate", SUPPLIED),
        (PARTS, VOYAGE | {"max_delay": 9}, "no use for max_delay", SUPPLIED),
        (PARTS, VOYAGE | {"depot": DEPOT}, "no use for depot.*--supply continuous", SUPPLIED),
        (PARTS, VOYAGE | {"factors": {"lead_time": 2}}, "no use for factors.lead_time", SUPPLIED),
        (PARTS, VOYAGE | {"objective": "max-availability", "budget": 9000}, "max-avail", SUPPLIED),
        (PARTS.drop(columns="lead_time"), {}, "needs a lead_time.*--defaults lead_time", MONTH),
        (PARTS.assign(lead_time=["3 d", None, "4 d"]), {}, "lead_time, row 2: blank", MONTH),
        (PARTS, {"depot": {"budget": 900}}, "--depot ship_time=TIME", {"depot": DEPOT}),
        (
            PARTS.assign(ship_time=["1 d", None, "1 d"]),
            {"depot": {}},
            "ship_time, row 2",
            {"depot": DEPOT},
        ),
        (
            PARTS.assign(repair_share=0.5),
            {},
            "needs a repair_time.*--defaults repair_time",
            {"defaults": {"repair_time": "3 d"}},
        ),
        (PARTS, {"ships": [{"name": "Depot"}], "depot": DEPOT}, "named depot", {"ships": SHIPS}),
    ],
)
def test_a_refusal_names_its_cause_and_its_advice_works(parts, settings, message, advice):
    with pytest.raises(sw.InputError, match=message):
        sw.solve(ship(parts, **settings))
    assert sw.solve(ship(parts, **settings | advice)).status == "optimal"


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


ABOARD, ASHORE = [1, 0, 1], [4, 2, 0]
LINES = pd.DataFrame({"ship": np.repeat(["A", "B"], 3), "part": [*PARTS["part"]] * 2})
AT_THE_DEPOT = pd.DataFrame({"ship": "Depot", "part": PARTS["part"], "quantity": ASHORE})


@pytest.mark.parametrize(
    ("columns", "stock"),
    [
        ({}, LINES.assign(quantity=ABOARD * 2, depot_quantity=ASHORE * 2)),
        ({}, pd.concat([LINES.assign(quantity=ABOARD * 2), AT_THE_DEPOT])),
        ({"current": ABOARD, "depot_quantity": ASHORE}, "current"),
        ({"current": ABOARD, "depot_on_hand": ASHORE}, "current"),
    ],
)
def test_a_stock_is_judged_ashore_and_aboard(columns, stock):
    result = sw.evaluate(fleet(PARTS.assign(**columns)), stock)
    assert figures(behind_a_depot(ASHORE), ABOARD) == reached(result)


def test_two_figures_for_one_stock_ashore_are_refused():
    with pytest.raises(sw.InputError, match="must agree"):
        sw.evaluate(fleet(), LINES.assign(quantity=1, depot_quantity=range(6)))
    ships = [{"name": f"S{n}", "parts": PARTS.assign(now=1, depot_quantity=n)} for n in (1, 2)]
    with pytest.raises(sw.InputError, match="differ in depot_quantity for seal"):
        sw.evaluate(fleet(ships=ships), "now")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("ships", [SHIPS, []])
def test_a_saved_plan_reads_back_with_its_depot(tmp_path, suffix, ships):
    scenario = fleet(PARTS.assign(depot_on_hand=[0, 1, 0], max_quantity=1), ships=ships)
    saved = sw.solve(scenario)
    saved.save(path := tmp_path / f"plan.{suffix}")
    back = sw.evaluate(scenario, path)
    assert saved.depot["buy"].any()
    assert back.depot.equals(saved.depot)
    assert (back.availability, back.spend, back.warnings) == (saved.availability, saved.spend, [])


def test_tables_have_the_fill_rate_and_availability_by_quantity():
    seal = sw.tables(ship()).query("part == 'seal'")
    count, mean = seal["quantity"], RATE[0] * 720
    assert list(seal["fill_rate"]) == pytest.approx(stats.poisson.cdf(count - 1, mean))
    up = stats.poisson.cdf(count, mean) * np.exp(-2 * RATE[0])
    assert list(seal["availability"]) == pytest.approx(up)


def test_the_frontier_runs_along_availability_up_to_the_time_to_fit():
    curve = sw.frontier(fleet(), points=4)
    assert curve.attrs["ceiling"] == pytest.approx(np.exp(-RATE @ MTTR), abs=1e-5)
    assert curve["spend"].is_monotonic_increasing
    for level, each in zip(curve["min_availability"], curve["plan"], strict=True):
        assert figures(behind_a_depot(held(each)[1]), held(each)[0])[0] >= level


def test_the_frontier_names_a_depot_s_budget_that_ends_it():
    scant = fleet(PARTS.assign(max_quantity=1), depot=DEPOT | {"budget": 3000})
    (ending,) = sw.frontier(scant, points=2).attrs["warnings"]
    assert "depot" in ending


def test_a_sweep_changes_the_times_as_an_edited_list_would():
    cases = sw.sweep(fleet(gap=0), {"depot.ship_time": ["1 d", "9 d"], "factors.lead_time": [1, 2]})
    for (_, case), (hours, factor) in zip(
        cases.iterrows(), product([24, 216], [1, 2]), strict=True
    ):
        edited = sw.solve(fleet(PARTS.assign(lead_time=LEAD * factor, ship_time=hours), gap=0))
        away = behind_a_depot(held(edited)[1], LEAD * factor, hours)
        assert figures(away, held(edited)[0]) == reached(edited)
        assert case["spend"] == edited.spend


def test_stress_keeps_the_stock_ashore_and_aboard(plan):
    aboard, ashore = held(plan)
    slower = figures(behind_a_depot(ashore, LEAD * 2), aboard)
    shorter = figures(behind_a_depot(ashore, rate=RATE * 2), aboard, RATE * 2)
    cases = sw.stress(plan, lead_time=[2], life=[0.5])
    assert cases[["availability", "fill_rate", "delay"]].to_numpy() == pytest.approx(
        np.array([slower, shorter])
    )
    with pytest.raises(sw.InputError, match="no use for mission"):
        sw.stress(plan, mission=[2])
    with pytest.raises(sw.InputError, match="no use for lead_time"):
        sw.stress(ship(**VOYAGE), lead_time=[2])


def test_sensitivity_changes_one_part_s_life_on_every_ship(plan):
    (aboard, ashore), found = held(plan), sw.sensitivity(plan).set_index("part")
    for part, (side, factor) in product(PARTS["part"], [("shorter", 0.8), ("longer", 1.2)]):
        rate = RATE / np.where(PARTS["part"] == part, factor, 1)
        expected = figures(behind_a_depot(ashore, rate=rate), aboard, rate)[0]
        assert found.loc[part, side] == pytest.approx(expected)


def test_a_comparison_shows_the_depot(plan):
    compared = sw.compare(chosen=plan, alone=fleet(depot=None))
    ashore = compared.parts.query("ship == 'depot'").set_index("part").loc[PARTS["part"]]
    assert list(ashore["chosen"]) == list(held(plan)[1])
    assert not ashore["alone"].any()
    assert compared.totals.loc["alone", "spend"] == plan.without_depot.spend


def test_the_next_spare_counts_on_the_depot(plan):
    (aboard, ashore), first = held(plan), sw.next_spares(plan, 1).iloc[0]
    away, more = behind_a_depot(ashore), aboard + (PARTS["part"] == first["part"])
    gain = figures(away, more)[0] / figures(away, aboard)[0]
    assert first["support"] == pytest.approx(plan.support * gain ** first["buy"])


def test_the_causes_of_no_plan_give_values_that_work(plan):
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


def test_no_picture_speaks_of_a_voyage(plan):
    pictures = [
        sw.plot.part(plan, "pump", ship="A"),
        sw.plot.part(fleet(), "pump", ship="A"),
        sw.plot.limits(plan),
        sw.plot.risks(plan),
        sw.plot.convergence(plan),
        sw.plot.frontier(sw.frontier(fleet(), points=[0.9]), plan),
        sw.plot.sweep(sw.sweep(fleet(), {"factors.lead_time": [1, 2]}), "support"),
        sw.plot.stress(sw.stress(plan, lead_time=[1, 2], life=[1])),
        sw.plot.tornado(sw.sensitivity(plan)),
    ]
    texts = [text for each in pictures for text in each.findobj(lambda a: hasattr(a, "get_text"))]
    words = " ".join(text.get_text() for text in texts).lower()
    assert not [w for w in ("mission", "run out", "running out", "probability") if w in words]
    assert f"{held(plan)[1][1]} at the depot" in words


def test_the_outputs_show_where_parts_are_held_and_what_that_saves(plan, tmp_path):
    for suffix in ("xlsx", "html", "json"):
        plan.save(tmp_path / f"plan.{suffix}")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    ashore = list(held(plan)[1])
    assert list(sheets["Depot"]["held ashore"]) == ashore
    assert list(sheets["Allowance"]["depot_quantity"]) == ashore * 2
    for text in ((tmp_path / "plan.html").read_text("utf-8"), sheets["Summary"].to_csv()):
        assert "the depot saves" in text
        assert not [w for w in (" mission", "run out", "runs out", "running out") if w in text]
    saved = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert [line["quantity"] for line in saved["depot"]] == ashore


def test_a_plan_for_a_fill_rate_explains_a_low_availability():
    many = pd.concat([PARTS] * 30).assign(part=range(90))
    said = str(sw.solve(ship(many, min_availability=None, min_fill_rate=0.8)).summary())
    assert "Availability is low because it needs every part at once" in said
    assert "Most demands that wait" in said
    assert "Availability is low" not in str(sw.solve(ship(many, min_availability=0.3)).summary())


def test_the_squadron_is_as_the_manual_says():
    result = sw.solve(sw.example("squadron"))
    assert (result.status, result.warnings) == ("optimal", [])
    assert (result.spend, result.without_depot.spend) == pytest.approx((3.01e6, 4.54e6), rel=3e-3)
