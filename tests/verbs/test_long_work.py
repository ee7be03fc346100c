"""The time limit and progress, outside the search. The clock is mocked."""

import time
from itertools import count

import numpy as np
import pandas as pd
import pytest

import sparewise as sw
from sparewise.formats.display import summary_of
from sparewise_model import pacing
from sparewise_solvers.search import Clock

PARTS = pd.DataFrame({"part": ["a", "b"], "installed": 3, "mtbf": [900, 4000], "cost": [5, 7]})
VOYAGE = {"mission": 2160, "min_support": 0.9, "objective": "min-cost"}
SUPPLY = {"supply": "continuous", "min_availability": 0.9, "objective": "min-cost"}
LIVES = pd.DataFrame({"part": "a", "time": [500, 800, 1100, 1500], "failed": 1})
USED = PARTS[["part", "cost"]].assign(**{f"2024-{m:02}": [m % 3, m % 2] for m in range(1, 13)})
RECORDS = [{"parts": PARTS, "lives": LIVES}, {"parts": USED}]
SUPPLIED = PARTS.assign(lead_time=720)


@pytest.fixture
def now(monkeypatch):
    """A clock that stands still unless a test moves it."""
    seconds = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: seconds[0])
    return seconds


def tick(monkeypatch):
    """From here on, a second passes at each look at the clock."""
    monkeypatch.setattr(time, "perf_counter", count(0.0).__next__)


@pytest.mark.parametrize("records", RECORDS)
def test_learning_ends_at_the_time_limit(monkeypatch, records):
    tick(monkeypatch)
    with pytest.raises(sw.TimeLimitError, match="of 3 s ran out while learning"):
        sw.Scenario(**records, **VOYAGE, time_limit=3)


def test_a_check_that_runs_out_of_time_has_a_blocking_doubt(monkeypatch):
    tick(monkeypatch)
    check = sw.check(USED, **VOYAGE, time_limit=3)
    assert check.scenario is None
    assert "time limit" in check.doubts[0].message


@pytest.mark.parametrize("records", RECORDS)
def test_learning_counts_in_the_time_of_a_solve(now, records):
    def six_seconds(line):
        if line.startswith(("Fitting", "Learning", "Listing")):
            now[0] += 6

    with pacing.heard_by(six_seconds):
        scenario = sw.Scenario(**records, **VOYAGE, time_limit=10)
    with pytest.raises(sw.TimeLimitError, match="while listing"):
        sw.solve(scenario, progress=six_seconds)
    # A new limit is for the work that is still to do.
    assert sw.solve(scenario, progress=six_seconds, time_limit=10).status == "optimal"


@pytest.mark.parametrize(
    "settings",
    [
        VOYAGE | {"parts": PARTS.assign(needed=2), "redundancy": "hot"},
        SUPPLY | {"parts": SUPPLIED},
        SUPPLY | {"parts": SUPPLIED, "depot": {"ship_time": 100}},
    ],
)
def test_tables_end_at_the_time_limit(monkeypatch, settings):
    scenario = sw.Scenario(**settings)
    tick(monkeypatch)
    with pytest.raises(sw.TimeLimitError, match="while computing the tables"):
        sw.solve(scenario, time_limit=4)


def test_the_quick_backtest_says_when_it_had_no_time(monkeypatch):
    plan = sw.solve(sw.Scenario(USED, **VOYAGE))
    monkeypatch.setattr(Clock, "left", 0.0)
    assert "No back-test: the time limit" in summary_of(plan).text()


def test_a_plan_outlives_its_time_limit(now):
    plan = sw.solve(sw.Scenario(SUPPLIED, **SUPPLY, depot={"ship_time": 100}, time_limit=5))
    now[0] += 100
    assert sw.simulate(plan, runs=50).runs == 50


def test_a_solve_names_its_phases_before_its_rounds():
    lines = []
    sw.solve(sw.Scenario(PARTS, **VOYAGE), progress=lines.append)
    assert [line.split()[0] for line in lines[:3]] == ["Computing", "Listing", "Searching;"]
    assert "bound" in lines[3]


@pytest.mark.parametrize("settings", [VOYAGE | {"parts": PARTS}, SUPPLY | {"parts": SUPPLIED}])
def test_a_simulation_reports_its_runs(settings):
    lines = []
    sw.simulate(sw.Scenario(**settings), [3, 2], runs=200, progress=lines.append)
    assert lines[0].startswith("Simulated 0 of 200")


def test_a_backtest_reports_each_origin_of_the_request_and_both_models():
    lines = []
    found = sw.backtest(sw.Scenario(USED, **VOYAGE), progress=lines.append)
    assert len(set(lines)) == 3 * found.windows


def test_batches_on_threads_keep_their_order_and_their_check():
    batches = np.split(np.arange(60_000), 6)
    assert pacing.in_parallel(min, batches) == list(range(0, 60_000, 10_000))

    def refuse():
        raise TimeoutError

    with pacing.checked_by(refuse), pytest.raises(TimeoutError):
        pacing.in_parallel(min, batches)
