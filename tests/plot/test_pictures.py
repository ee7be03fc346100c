"""What the pictures of plans and of many solves show."""

import numpy as np
import pandas as pd
from scipy import stats

import sparewise as sw

# Over 1,000 h, the demands are Poisson with means 2 and 0.5. Three more of A give a support of 0.9.
PARTS = pd.DataFrame(
    {"part": ["A", "B"], "mtbf": [500, 2000], "cost": [30, 400], "on_hand": [1, 9]}
)
VOYAGE = sw.Scenario(PARTS, mission=1000, min_support=0.9, objective="min-cost", currency="€")


def written(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_the_pictures_draw_the_figures(three_parts):
    ship = three_parts.replace(min_support=0.9)
    plan, curve = sw.solve(ship), sw.frontier(ship.replace(budget=70_000), 4)
    cost_curve = sw.plot.frontier(curve, plan).axes[0].lines
    assert cost_curve[0].get_xdata().tolist() == curve["spend"].tolist()
    assert [line.get_xdata()[0] for line in cost_curve[1:]] == [70_000, 63_780]
    support = sw.plot.part(plan, 1).axes[0].lines[0]
    np.testing.assert_allclose(support.get_ydata(), stats.poisson.cdf(support.get_xdata(), 6))
    cases = sw.sweep(ship, budget=[1, 90_000], method=["exact", "equivalent-rate"])
    figures = [sw.plot.limits(plan), sw.plot.risks(plan), sw.plot.convergence(plan)]
    figures += [sw.plot.sweep(cases), sw.plot.sweep(cases, "support", heat_map=True)]
    figures += [sw.plot.stress(sw.stress(plan)), sw.plot.tornado(sw.sensitivity(plan))]
    for figure in figures:
        assert figure.axes[0].get_xlabel()
        assert figure._repr_png_().startswith(b"\x89PNG")


def test_pictures_show_the_currency():
    curve = sw.frontier(VOYAGE, points=2, budget=5000)
    assert sw.plot.frontier(curve).axes[0].get_xlabel() == "Spend (€)"
    assert "€90 against €5,000" in written(sw.plot.limits(sw.solve(VOYAGE, budget=5000)))


def test_a_depot_s_budget_is_money_too():
    supplied = {"supply": "continuous", "mission": None, "defaults": {"lead_time": 500}}
    scenario = VOYAGE.replace(depot={"ship_time": 24, "budget": 5000}, **supplied)
    stock = PARTS[["part"]].assign(quantity=[1, 9], depot_quantity=[2, 1])
    assert "€460 against €5,000" in written(sw.plot.limits(sw.evaluate(scenario, stock)))


def test_where_not_all_limits_fit_a_cap_comes_before_any_floor():
    result = sw.evaluate(VOYAGE, [4, 9], budget=5000, min_cost_ratio=0.9)
    assert written(sw.plot.limits(result, count=1)) == ["€90 against €5,000"]
