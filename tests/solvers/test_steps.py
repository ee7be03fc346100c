"""The list of steps: none but the last is needed for a proof, and the history says what ran."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import sparewise as sw
from sparewise_solvers.mip import milp
from sparewise_solvers.search import Clock
from sparewise_solvers.solve import Task, solve
from sparewise_solvers.tuned import STEPS
from tests.solvers.steps import without
from tests.solvers.test_option_problems import random_problem
from tests.solvers.test_shortcuts import in_blocks

ROOT = Path(__file__).parents[2]


@cache
def problems():
    """Each with its optimum by brute force. They are quick, and between them go a long way."""
    in_one = map(random_problem, (0, 1, 19, 23, 25, 30, 40))
    return [*in_one, in_blocks(5, shared=True), in_blocks(8, shared=True)]


def assert_no_round_cuts_off(solution, best):
    assert all(step.bound <= best + 1e-12 * abs(best) for step in solution.rounds)
    assert solution.value >= best * (1 - 1e-12 * np.sign(best))


def test_these_problems_reach_every_method_of_the_closing():
    solutions = (solve(problem, Task(0, Clock())) for problem, _ in problems())
    ran = {each.step for solution in solutions for each in solution.rounds}
    assert ran >= {"dive", "blocks", "tree", "milp", "repair", "sweep"}


@pytest.mark.parametrize("name", [s.name for s in STEPS if s.name not in ("prices", "wider cores")])
def test_the_optimum_is_proven_with_any_step_switched_off(name):
    for problem, best in problems():
        solution = solve(problem, Task(0, Clock(), steps=without(name)))
        assert solution.proven
        assert solution.value == pytest.approx(best, rel=1e-9, abs=0)
        assert_no_round_cuts_off(solution, best)


@pytest.mark.parametrize("step", [s for s in STEPS if s.stage == "closing"], ids=lambda s: s.name)
def test_a_closing_step_alone_claims_no_more_than_is_true(step):
    steps = (*(each for each in STEPS if each.name == "prices"), step)
    for problem, best in problems():
        solution = solve(problem, Task(0, Clock(), steps=steps))
        assert_no_round_cuts_off(solution, best)
        if solution.proven or step.name == "wider cores":
            assert solution.proven
            assert solution.value == pytest.approx(best, rel=1e-9, abs=0)


def test_a_step_that_is_switched_off_is_off_in_blocks_too(monkeypatch):
    monkeypatch.setattr(milp, "minimise", None)
    steps = tuple(step for step in STEPS if "core" not in step.name)
    tasks = ((problem, Task(0, Clock(), steps=steps)) for problem, _ in problems())
    assert "blocks" in {each.step for task in tasks for each in solve(*task).rounds}


@pytest.fixture
def milps(monkeypatch):
    """An entry for each time that HiGHS is given a MILP."""
    calls, real = [], milp.solve_milp
    monkeypatch.setattr(milp, "solve_milp", lambda *given: calls.append(1) or real(*given))
    return calls


@pytest.mark.parametrize("solver", ["tuned", "textbook"])
def test_the_history_of_the_papers_example_names_a_milp_only_if_one_ran(milps, solver):
    history = sw.solve(sw.load(ROOT / "data" / "paper"), solver=solver).history
    assert list(history) == ["step", "options", "level", "value", "bound", "seconds"]
    assert not milps
    assert set(history["step"]) - {"prices"} == {"presolve"}


def test_a_round_is_called_milp_exactly_if_highs_ran_in_it(milps):
    steps, seen = without("blocks"), set()  # that has MILPs within it

    def report(done):
        assert (done.step == "milp") == bool(milps)
        seen.add(done.step)
        milps.clear()

    for problem, _ in problems():
        milps.clear()
        solve(problem, Task(0, Clock(), report=report, steps=steps))
    assert seen >= {"milp", "presolve"}
