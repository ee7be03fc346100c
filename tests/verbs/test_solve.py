"""Plans against published and independently computed optima."""

import os
import signal
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.preparing import case
from sparewise_solvers import search

SHIPS = Path(__file__).parents[2] / "benchmarks" / "ships"


@pytest.mark.parametrize("solver", ["tuned", "textbook", "enumeration"])
@pytest.mark.parametrize(
    ("floors", "settings", "quantities", "ratio", "support"),
    [
        (True, {"method": "equivalent-rate"}, [7, 5, 3], "0.7552", None),
        (True, {}, [7, 5, 3], "0.8173", "0.3787"),
        (False, {"min_support": 0.9}, [11, 7, 5], "0.596535", "0.904755"),
        (False, {"objective": "max-support", "budget": 60_000}, [11, 7, 4], "0.636040", "0.846834"),
    ],
)
def test_the_three_parts(three_parts, solver, floors, settings, quantities, ratio, support):
    plan = sw.solve(
        (sw.example("paper") if floors else three_parts).replace(solver=solver, **settings)
    )
    assert (plan.status, plan.parts["quantity"].tolist()) == ("optimal", quantities)
    for ours, known in ((plan.cost_ratio, ratio), (plan.support, support)):
        assert known is None or f"{ours:.{len(known) - 2}f}" == known


# The reference tables are good to about 1e-7, hence 1e-5 beside the gap.
@pytest.mark.parametrize(
    ("ship", "objective", "best_known", "none_beats"),
    [
        ("ship-200", "cost-ratio", 0.175007, 0.175024),
        ("ship-3000", "cost-ratio", 0.170782, 0.170785),
        ("ship-10000", "cost-ratio", 0.139906, 0.139908),
        ("ship-200", "min-cost", 286_995.91, 286_995.91),
        ("ship-200", "min-weight", 3958.832, 3958.832),
        ("ship-200", "min-volume", 3.77141, 3.77141),
        ("ship-200", "max-support", 0.906257, 0.906257),
        ("ship-200", "min-shortage", 0.109956, 0.109956),
    ],
)
def test_the_reference_ships(ship, objective, best_known, none_beats):
    plan = sw.solve(sw.load(SHIPS / ship, objective=objective))
    sign = -1 if objective.startswith("min") else 1
    assert plan.status == "optimal"
    assert plan.gap <= 1e-4
    assert plan.value == pytest.approx(best_known, rel=1.1e-4)
    assert sign * (plan.value / none_beats - 1) <= 1e-5
    assert sign * (plan.bound / best_known - 1) >= -1e-5


def test_a_budget_is_inclusive():
    parts = pd.DataFrame({"mtbf": [1000, 1000], "cost": [0.1, 0.2], "min_quantity": 1})
    assert sw.solve(sw.Scenario(parts, mission=10, budget=0.3)).parts["quantity"].tolist() == [1, 1]


def test_the_empty_plan_has_no_cost_ratio(three_parts):
    plan = sw.solve(three_parts.replace(mission=1, min_support=0.9, min_cost_ratio=0.9))
    assert (plan.status, plan.cost, plan.cost_ratio, plan.value) == ("optimal", 0, None, None)


def test_among_equal_plans_the_fewest_spares_win():
    parts = pd.DataFrame({"mtbf": [1000, 1000], "cost": [0, 10]})
    plan = sw.solve(sw.Scenario(parts, mission=1000, min_support=0.9))
    # Poisson(1): P(2) = 0.9197, so the free part needs 0.9786, which is P(3) = 0.9810.
    assert plan.parts["quantity"].tolist() == [3, 2]


def test_a_tie_in_cost_between_parts_goes_to_the_fewer_spares():
    parts = pd.DataFrame({"rate": [1.4, 3.8, 1.2], "cost": [1, 1, 2]})
    plan = sw.solve(sw.Scenario(parts, mission=1, objective="min-cost", min_support=0.8))
    assert (plan.spend, plan.parts["quantity"].sum()) == (15, 12)  # 4, 7 and 2 also cost 15


@pytest.mark.parametrize("solver", ["tuned", "textbook", "enumeration"])
def test_free_parts_that_do_not_fit(solver):
    parts = pd.DataFrame(
        {"mtbf": [500, 600, 700, 1e5], "cost": [0, 0, 0, 5], "volume": [1, 1, 1, 20]}
    )
    for some in (parts, parts[:3]):
        with pytest.raises(sw.InfeasibleError):
            sw.solve(sw.Scenario(some, mission=1000, min_support=0.9, max_volume=10, solver=solver))


def test_a_tiny_cap_on_shortage_gets_the_options_that_it_needs():
    parts = pd.DataFrame({"mtbf": [10], "cost": 1, "rate_cv": 1})
    plan = sw.solve(sw.Scenario(parts, mission=1000, max_shortage=1e-11, objective="min-cost"))
    # The demand is geometric, so the shortage is 100 (100 / 101) ** N.
    assert plan.spend == pytest.approx(np.log(1e13) / np.log(1.01), abs=1)


@pytest.mark.parametrize("objective", ["cost-ratio", "min-weight", "max-support"])
def test_an_objective_needs_something_to_push_against(three_parts, objective):
    with pytest.raises(sw.InputError, match="push against"):
        sw.solve(three_parts.replace(objective=objective, defaults={"weight": 1}))


def test_the_shortcut_warns_where_it_hides_a_broken_floor():
    parts = pd.DataFrame([{"distribution": "weibull", "shape": 4, "scale": 100, "cost": 1}])
    plan = sw.solve(sw.Scenario(parts, mission=3000, min_support=0.8, method="equivalent-rate"))
    assert plan.support >= 0.8 > plan.exact.support
    assert "min_support is 0.8" in plan.warnings[0]


def test_a_plan_that_fails_its_check_is_never_shown(three_parts, monkeypatch):
    build = case.build_problem
    monkeypatch.setattr(case, "build_problem", lambda *given: build(*given, margin=0.5))
    with pytest.raises(RuntimeError, match="failed its check: min_support"):
        sw.solve(three_parts.replace(min_support=0.9))


def test_the_history_closes_the_gap():
    plan = sw.solve(sw.load(SHIPS / "ship-200"))
    assert plan.history["step"].iloc[[0, -1]].tolist() == ["prices", "milp"]
    assert plan.history["bound"].is_monotonic_decreasing
    assert plan.history.iloc[-1][["value", "bound"]].tolist() == pytest.approx(
        [plan.value, plan.bound]
    )


def test_a_time_limit_gives_the_best_plan_so_far(monkeypatch):
    found = []
    monkeypatch.setattr(search.Clock, "elapsed", property(lambda _: 1e6 if found else 0.0))
    progress = lambda line: "no plan" in line or found.append(line)  # noqa: E731
    plan = sw.solve(sw.load(SHIPS / "ship-200", gap=0), progress=progress)
    assert (plan.status, plan.stopped) == ("feasible", "time_limit")
    assert plan.value < 0.175007 < plan.bound
    assert "not proven optimal" in plan.warnings[0]
    with pytest.raises(sw.TimeLimitError):
        sw.solve(sw.load(SHIPS / "ship-200"))


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.usefixtures("ctrl_c_is_heard")
def test_ctrl_c_inside_highs_keeps_the_plan(monkeypatch):
    def ctrl_c(_):
        if not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    class Interrupted(highspy.Highs):
        def run(self):
            self.cbMipImprovingSolution.subscribe(ctrl_c)
            return super().run()

    sent = []
    monkeypatch.setattr(highspy, "Highs", Interrupted)
    plan = sw.solve(sw.load(SHIPS / "ship-200", solver="textbook", gap=0))
    assert (plan.status, plan.stopped) == ("feasible", "interrupted")
    assert plan.support >= 0.9


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(("objective", "optimum"), [("min-cost", 63_780), ("cost-ratio", 0)])
def test_the_exported_model_has_the_same_optimum(three_parts, tmp_path, suffix, objective, optimum):
    path = tmp_path / f"model{suffix}"
    sw.solve(three_parts.replace(min_support=0.9, objective=objective), write_model=path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    taken = np.array(solver.getLp().col_names_)[np.array(solver.getSolution().col_value) > 0.5]
    assert solver.getObjectiveValue() == pytest.approx(optimum, abs=1e-6)
    assert sorted(name for name in taken if "carry" in name) == [
        "carry_1_1_11",
        "carry_2_2_7",
        "carry_3_3_5",
    ]


def test_the_frigate_s_space_binds(frigate_plan):
    use = frigate_plan.limits.set_index("setting")["use"]
    assert frigate_plan.status == "optimal"
    assert use[["min_support", "max_volume", "max_weight"]].min() > 0.999
