"""The search of a problem whose options are all listed: presolve, a solver, and being cut short."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Ints
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_model.pacing import checked_by
from sparewise_solvers import presolve
from sparewise_solvers.dinkelbach import textbook
from sparewise_solvers.enumeration import enumerate_all
from sparewise_solvers.search import Clock, Guess, OutOfTime, Round, Search, Step
from sparewise_solvers.tuned import STEPS

SOLVERS: dict[str, Callable[[Search], None]] = {
    "tuned": lambda search: search.run("pricing", "closing"),
    "textbook": textbook,
    "enumeration": enumerate_all,
}


@dataclass(frozen=True, eq=False)
class Solution:
    """`proven` with no choice means that no plan exists. The value of 0 / 0 is NaN."""

    choice: Ints | None
    value: float
    bound: float
    proven: bool
    gap: float = 0.0
    rounds: tuple[Round, ...] = ()
    guess: Guess | None = None

    @classmethod
    def of(cls, search: Search) -> "Solution":
        if search.choice is None:
            return cls(None, np.inf, search.bound, search.closed, np.inf)
        ending = (search.value, search.bound, search.closed, search.reached)
        return cls(search.choice, *ending, tuple(search.rounds), search.guess)


@dataclass(frozen=True)
class Task:
    """How to solve."""

    gap: float
    clock: Clock
    solver: str = "tuned"
    report: Callable[[Round], None] | None = None
    guess: Guess | None = None
    steps: tuple[Step, ...] = STEPS  # of the tuned solver


def search_listed(
    problem: Problem, start: Ints | None, task: Task, beat: float = np.inf
) -> Solution:
    """With no start, only a plan below `beat` is of use."""
    search = Search(problem, task.gap, task.clock, task.report, task.guess, task.steps)
    if not search.offer(start):
        search.value = beat
    try:
        with checked_by(task.clock.check):
            if task.solver == "tuned":
                search.run("opening")
            if not search.closed:
                _presolved(search, task.solver)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        task.clock.interrupt()
    return Solution.of(search)


def _presolved(search: Search, solver: str) -> None:
    problem = search.problem
    if solver == "enumeration":  # the oracle does not rely on presolve
        smaller = problem.restricted(np.ones(problem.options, dtype=bool))
    elif presolve.is_not_worth_a_copy(problem):
        smaller = problem.whole()
    elif (reduced := presolve.reduced(problem, passes=1)) is not None:
        smaller = reduced
    else:
        search.prove(np.inf)
        return
    if not smaller.problem.is_ratio and smaller.problem.constant[DENOMINATOR] == 0:
        search.prove(np.inf)  # only plans that cost nothing are left, and `solve` found none
        return
    inner = replace(
        search, problem=smaller.problem, choice=smaller.lower(search.choice), guess=None
    )
    try:
        if inner.problem.parts:
            inner.prove(_plain_bound(inner.problem))
            SOLVERS[solver](inner)
        else:
            inner.offer(np.zeros(0, dtype=np.int64))
            inner.prove(np.inf)
    finally:
        if inner.choice is not None:
            search.choice, search.value = smaller.lift(inner.choice), inner.value
        search.prove(inner.bound)
        if inner.guess:
            prices = np.zeros(len(problem.limits))
            prices[np.isin(problem.limits.number, inner.problem.limits.number)] = inner.guess.prices
            search.guess = Guess(inner.guess.q, prices)


def _plain_bound(problem: Problem) -> float:
    """A bound that ignores the limits. A ratio of sums is no lower than its lowest term's."""
    if not problem.is_ratio:
        return problem.value(problem.best(problem.measures[NUMERATOR]))
    numerator, denominator = np.column_stack([problem.measures[:2], problem.constant])
    return float((numerator[denominator > 0] / denominator[denominator > 0]).min())
