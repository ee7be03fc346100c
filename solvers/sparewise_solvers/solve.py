"""What surrounds every solver: presolve, plans that cost nothing, ties, and being cut short."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Ints, Mask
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
_FEW_PARTS, _TIE_SECONDS = 50, 5.0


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


def solve(problem: Problem, task: Task, start: Ints | None = None) -> Solution:
    """The best plan found before the gap was proven, time ran out or Ctrl-C was pressed."""
    if problem.constant[DENOMINATOR] == 0:
        free = _fewest(problem, problem.measures[DENOMINATOR] == 0, None, task)
        if free.choice is not None:
            return Solution(free.choice, np.nan, np.nan, proven=True)
        if not free.proven:
            return Solution(None, np.inf, -np.inf, proven=False)

    solution = _search(problem, start, task)
    if solution.choice is None or task.clock.interrupted:
        return solution
    return replace(solution, choice=_among_equals(problem, solution.choice, task))


def _among_equals(problem: Problem, choice: Ints, task: Task) -> Ints:
    """An equally good plan with fewer spares, if a brief search finds one."""
    brief = replace(task, clock=task.clock.share(0.5, _TIE_SECONDS))
    thorough = task.gap == 0 or problem.parts <= _FEW_PARTS
    if thorough and not problem.is_ratio and not problem.resolution:
        # Sums of prices, volumes or weights often tie, so the value becomes one more limit.
        capped = problem.capping(
            problem.measures[NUMERATOR], problem.totals(choice)[NUMERATOR].sum() * (1 + 1e-13)
        )
        fewest = _fewest(capped, np.ones(problem.options, dtype=bool), choice, brief).choice
        return choice if fewest is None else fewest
    # Otherwise, parts that make no difference to the objective, such as free ones.
    tied = _tied(problem, choice)
    places = np.flatnonzero(tied)
    if (places[np.searchsorted(places, problem.start[:-1])] < choice).any():
        fewest = _fewest(problem, tied, choice, replace(brief, gap=max(task.gap, 1e-3))).choice
        if fewest is not None and problem.fraction(fewest)[DENOMINATOR] > 0:
            return fewest
    return choice


def _tied(problem: Problem, choice: Ints) -> Mask:
    """The options that would leave the plan's value as it is."""
    value, tied = problem.value(choice), []
    for options, piece in problem.pieces():
        score = piece.linear(value)[0]
        taken = choice[slice(*np.searchsorted(choice, [options.start, options.stop]))]
        tied.append(score == piece.each(score[taken - options.start]))
    return np.concatenate(tied)


def _fewest(problem: Problem, keep: Mask, start: Ints | None, task: Task) -> Solution:
    """The plan of fewest spares among those options."""
    if not problem.has_one_of(keep):
        return Solution(None, np.inf, np.inf, proven=True)
    smaller = problem.restricted(keep)
    counting = smaller.problem.minimising(smaller.problem.quantity.astype(float))
    solution = _search(counting, smaller.lower(start), replace(task, report=None, guess=None))
    if solution.choice is None:
        return solution
    return replace(solution, choice=smaller.lift(solution.choice))


def _search(problem: Problem, start: Ints | None, task: Task) -> Solution:
    search = Search(problem, task.gap, task.clock, task.report, task.guess, task.steps)
    search.offer(start)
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
