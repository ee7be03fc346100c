"""Frontiers, sweeps, stress and comparisons."""

import inspect
import json
import multiprocessing
import os
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise.preparing import case

GRID = {"mission": ["100 d", 3000], "budget": [30_000, 90_000], "factors.life": [0.8, 1]}


@pytest.fixture(scope="module")
def ship(three_parts):
    return three_parts.replace(min_support=0.9)


@pytest.fixture(scope="module")
def poisson_plan():
    parts = pd.DataFrame({"part": ["A", "B"], "mtbf": [500, 1000], "cost": [10, 1], "now": [2, 2]})
    return sw.evaluate(sw.Scenario(parts, mission=1000, min_support=0.9), [4, 3])


def test_each_point_of_a_frontier_is_a_separate_solve(frigate_plan):
    scenario = frigate_plan.scenario.replace(gap=1e-3)
    curve = sw.frontier(scenario, 5)
    assert curve["status"].eq("optimal").all()
    assert 0.9 in curve["min_support"].tolist()
    assert curve["spend"].max() > scenario.budget
    assert "max_volume and max_weight" in curve.attrs["warnings"][0]
    for point in curve.itertuples():
        alone = sw.solve(scenario.replace(min_support=point.min_support, budget=None))
        assert point.plan.value == point.value == pytest.approx(alone.value, rel=1e-3)
    with pytest.raises(sw.InfeasibleError):
        sw.solve(
            scenario.replace(min_support=curve.attrs["ceiling"] + 0.001, budget=None, time_limit=1)
        )
    assert sw.frontier(scenario, 2, lift_space=True)["min_support"].max() == 0.999


def test_a_frontier_of_support_minimises_cost(three_parts):
    curve = sw.frontier(three_parts.replace(objective="max-support", budget=1), [0.9])
    assert (curve.attrs["objective"], curve["value"][0]) == ("min-cost", 63_780)


def test_a_frontier_with_no_point_says_why(three_parts):
    cramped = three_parts.replace(defaults={"weight": 1, "min_quantity": 1}, max_weight=2)
    with pytest.raises(sw.InfeasibleError, match="max_weight"):
        sw.frontier(cramped)
    due = pd.DataFrame({"life_limit": [100], "cost": 1, "volume": 1})
    with pytest.raises(sw.InfeasibleError, match="max_volume"):
        sw.frontier(sw.Scenario(due, mission=1000, max_volume=5))
    fleet = three_parts.replace(min_cost_ratio=0.6, ships=[{"name": "A"}])
    assert "No plan reaches" in sw.frontier(fleet, 4).attrs["warnings"][0]


def test_a_fleet_s_frontier_is_in_each_ship_s_support(three_parts):
    ships = [{"name": "A", "count": 2, "min_support": 0.99, "budget": 1}, {"name": "B"}]
    curve = sw.frontier(three_parts.replace(ships=ships, objective="min-cost"), [0.9])
    assert curve["spend"][0] == 3 * 63_780


def test_a_sweep_has_a_row_for_every_case(ship, monkeypatch):
    tabulated, tabulate = [], case.tabulate
    monkeypatch.setattr(case, "tabulate", lambda *given: tabulated.append(1) or tabulate(*given))
    rows = sw.sweep(ship, GRID).set_index(list(GRID))
    assert len(tabulated) == 4
    assert rows["status"].tolist() == ["infeasible", "infeasible", "optimal", "optimal"] * 2
    assert rows.loc[(3000, 90_000, 1), "cost_ratio"] == pytest.approx(0.596535, abs=1e-6)
    # Lives of 0.8 over 2,400 hours are lives of 1 over 3,000.
    assert rows.loc[(2400, 90_000, 0.8), "cost_ratio"] == pytest.approx(0.596535, abs=1e-6)
    assert sw.sweep(ship, {"factors.cost": [1.1]})["spend"][0] == pytest.approx(63_780 * 1.1)


def test_a_sweep_over_the_gap_keeps_the_one_asked_beside_the_one_proven(ship):
    rows = sw.sweep(ship, gap=[0.5, 0.25])
    assert rows["gap_asked"].tolist() == [0.5, 0.25]
    assert (rows["gap"] <= rows["gap_asked"]).all()
    assert sw.plot.sweep(rows).axes[0].lines[0].get_xdata().tolist() == [0.25, 0.5]


def test_a_sweep_is_the_same_on_processes_threads_and_dask(ship):
    from distributed import LocalCluster

    here = sw.sweep(ship, GRID)
    pd.testing.assert_frame_equal(sw.sweep(ship, GRID, jobs=2), here)
    with ThreadPoolExecutor(3) as threads:
        pd.testing.assert_frame_equal(sw.sweep(ship, GRID, executor=threads), here)
    workers = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**workers) as cluster:
        pd.testing.assert_frame_equal(
            sw.sweep(ship, GRID, scheduler=cluster.scheduler_address), here
        )


def test_a_dask_client_serves_as_an_executor(ship):
    from distributed import Client

    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        swept = sw.sweep(ship, min_support=[0.9], executor=client)
    assert swept["status"].tolist() == ["optimal"]


def test_a_lost_worker_keeps_the_finished_cases(ship):
    class LosesItsWorker(ProcessPoolExecutor):
        def submit(self, job, scenario, changes):
            dies = changes["min_support"] == 0.7
            return super().submit(os._exit, 1) if dies else super().submit(job, scenario, changes)

    with LosesItsWorker(1, multiprocessing.get_context("spawn")) as pool:
        rows = sw.sweep(ship, min_support=[0.5, 0.6, 0.7, 0.8], executor=pool)
    assert rows["status"].tolist() == ["optimal", "optimal", "error", "error"]


def test_ctrl_c_keeps_the_finished_cases(ship):
    def interrupt(line):
        if "2 of" in line:
            raise KeyboardInterrupt

    rows = sw.sweep(ship, min_support=[0.5, 0.6, 0.7], progress=interrupt)
    assert rows["status"].tolist() == ["optimal", "optimal", "interrupted"]
    assert sw.frontier(ship, 3, progress=interrupt)["status"].tolist() == [
        "optimal",
        "interrupted",
        "interrupted",
    ]


def test_a_failed_case_is_a_row_and_a_misspelling_is_not(ship):
    assert sw.sweep(ship, objective=["min-weight", "min-cost"])["status"].tolist() == [
        "error",
        "optimal",
    ]
    with pytest.raises(sw.InputError, match="Did you mean budget"):
        sw.sweep(ship, bugdet=[1])


def kit(a, b, mean_a=2.0, mean_b=1.0):
    return stats.poisson.cdf(a, mean_a) * stats.poisson.cdf(b, mean_b)


def test_stress(poisson_plan):
    rows = sw.stress(poisson_plan, mission=[1.5], life=[0.5])
    assert rows["support"].tolist() == pytest.approx([kit(4, 3, 3, 1.5), kit(4, 3, 4, 2)])
    assert rows["weakest"].tolist() == ["A", "A"]


def test_sensitivity(poisson_plan):
    rows = sw.sensitivity(poisson_plan, 0.2)
    assert rows["shorter"].tolist() == pytest.approx([kit(4, 3, 2.5), kit(4, 3, 2, 1.25)])
    assert rows["longer"][0] == pytest.approx(kit(4, 3, 2 / 1.2))


def test_compare(poisson_plan):
    found = sw.compare(poisson_plan, stock="now")
    rule = stats.poisson.ppf(np.sqrt(0.9), [2, 1])
    assert found.totals["support"].to_dict() == pytest.approx(
        {"plan": kit(4, 3), "current": kit(2, 2), "item by item": kit(*rule)}
    )
    assert found.totals["extra_spend"].tolist() == [0, -21, rule @ [10, 1] - 43]
    assert found.parts.iloc[0].tolist() == ["A", 4, 2, rule[0]]
    assert "item by item" in repr(found)


def test_next_spares(poisson_plan):
    rows = sw.next_spares(poisson_plan, 3)
    assert rows[["part", "quantity"]].to_numpy().tolist() == [["B", 4], ["A", 5], ["B", 5]]
    assert rows["support"].tolist() == pytest.approx([kit(4, 4), kit(5, 4), kit(5, 5)])


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx", ".html"])
def test_a_sweep_over_data_frames_can_be_saved(three_parts, suffix, tmp_path):
    cases = sw.sweep(three_parts, parts=[three_parts.parts, three_parts.parts.head(2)])
    sw.save(cases, path := tmp_path / f"cases{suffix}")
    said = pd.read_excel(path, None, engine="calamine") if suffix == ".xlsx" else path.read_bytes()
    assert "a table of 2 rows" in str(said)


@pytest.mark.parametrize(("platform", "started"), [("win32", 61), ("linux", 64)])
def test_windows_gets_no_more_jobs_than_it_can_wait_for(
    platform, started, three_parts, monkeypatch
):
    def pool(jobs, *_):
        sizes.append(jobs)
        return ThreadPoolExecutor(1)

    sizes, module = [], inspect.getmodule(sw.sweep)
    monkeypatch.setattr(module, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(module, "ProcessPoolExecutor", pool)
    assert sw.sweep(three_parts, min_support=[0.8], jobs=64)["status"].tolist() == ["optimal"]
    assert sizes == [started]


def test_a_saved_table_offers_choices_and_the_terminal_flags(tmp_path):
    parts = pd.DataFrame({"part": ["a", "b"], "mtbf": 900, "cost": 5, "weight": 1, "needed": 1})
    scenario = sw.Scenario(parts, mission=1000, min_support=0.6, max_weight=6)
    curve = sw.frontier(scenario, 2)
    assert "lift_space" in curve.attrs["warnings"][0]
    for table in (curve, sw.sweep(scenario, mission=[900, None]), sw.tables(scenario)):
        assert " --redundancy" in table.attrs["warnings"][-1]
        json.dumps(table.attrs)  # as `to_parquet` does
        sw.save(table, report := tmp_path / "table.html")
        sw.save(table, book := tmp_path / "table.xlsx")
        sheet = pd.read_excel(book, "Warnings", engine="calamine")
        for words in (report.read_text("utf-8"), sheet.to_csv()):
            assert "The planner can choose" in words
            assert not re.search(r"\s--[a-z]", words)


def test_a_sweep_shows_any_kind_of_value_and_the_warnings_of_its_cases(command, write, tmp_path):
    parts = write("part,mtbf,cost,criticality,needed\na,900,5,A,1\nb,700,9,B,1\n")
    scenario = sw.load(parts, mission=1000, min_support=0.9)
    assert scenario.warnings
    kinds = {"essential": [["A", "B"]], "fixed": [{"a": 9}], "parts": [parts]}
    cases = sw.sweep(scenario, kinds, redundancy=["cold", "hot"])
    assert not cases.attrs["warnings"]
    for suffix in ("csv", "xlsx", "json", "html"):
        sw.save(cases, tmp_path / f"cases.{suffix}")
    saved = pd.read_excel(tmp_path / "cases.xlsx", engine="calamine")
    assert saved.iloc[0, :3].tolist() == ["A, B", "a=9", str(parts)]
    assert json.loads((tmp_path / "cases.json").read_bytes())[0]["essential"] == ["A", "B"]
    (warning,) = sw.sweep(scenario, redundancy=[None, "cold"]).attrs["warnings"]
    assert "Other cases differ" in warning
    flags = ["--mission", "1000", "--min-support", "0.9", "--vary", "essential=A,B"]
    assert "optimal" in command("sweep", parts, *flags).out
