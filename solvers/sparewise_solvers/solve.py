"""What surrounds every solver: presolve, plans that cost nothing, ties, and being cut short."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Ints, Mask
from sparewise_model.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.dinkelbach import textbook
from sparewise_solvers.enumeration import enumerate_all
from sparewise_solvers.search import Clock, OutOfTime, Round, Search
from sparewise_solvers.tuned import tuned

SOLVERS: dict[str, Callable[[Search], None]] = {
    "tuned": tuned,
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


def solve(
    problem: Problem,
    gap: float,
    clock: Clock,
    solver: str = "tuned",
    report: Callable[[Round], None] | None = None,
) -> Solution:
    """The best plan found before the gap was proven, time ran out or Ctrl-C was pressed."""
    if problem.constant[DENOMINATOR] == 0:
        free = _fewest(problem, problem.measures[DENOMINATOR] == 0, gap, clock, solver)
        if free.choice is not None:
            return Solution(free.choice, np.nan, np.nan, proven=True)
        if not free.proven:
            return Solution(None, np.inf, -np.inf, proven=False)

    solution = _search(problem, None, gap, clock, solver, report)
    if solution.choice is None or clock.interrupted:
        return solution
    # Parts that make no difference to the objective, such as free ones, get the fewest that do.
    score = problem.linear(solution.value)[0]
    taken = np.repeat(solution.choice, problem.sizes)
    tied = score == score[taken]
    if np.count_nonzero(tied[: len(taken)] & (np.arange(len(taken)) < taken)):
        fewest = _fewest(problem, tied, max(gap, 1e-3), clock, solver, solution.choice).choice
        if fewest is not None and problem.fraction(fewest)[DENOMINATOR] > 0:
            return replace(solution, choice=fewest)
    return solution


def _fewest(
    problem: Problem, keep: Mask, gap: float, clock: Clock, solver: str, start: Ints | None = None
) -> Solution:
    """The plan of fewest spares among those options."""
    if not np.logical_or.reduceat(keep, problem.start[:-1]).all():
        return Solution(None, np.inf, np.inf, proven=True)
    smaller = problem.restricted(keep)
    counting = smaller.problem.minimising(smaller.problem.quantity.astype(float))
    solution = _search(counting, smaller.lower(start), gap, clock, solver, None)
    if solution.choice is None:
        return solution
    return replace(solution, choice=smaller.lift(solution.choice))


def _search(
    problem: Problem,
    start: Ints | None,
    gap: float,
    clock: Clock,
    solver: str,
    report: Callable[[Round], None] | None,
) -> Solution:
    if solver == "enumeration":  # the oracle does not rely on presolve
        smaller = problem.restricted(np.ones(problem.options, dtype=bool))
    elif (reduced := presolve.reduced(problem, passes=2)) is not None:
        smaller = reduced
    else:
        return Solution(None, np.inf, np.inf, proven=True)
    search = Search(smaller.problem, gap, clock, report)
    search.offer(smaller.lower(start))
    try:
        if smaller.problem.parts:
            search.prove(_plain_bound(smaller.problem))
            SOLVERS[solver](search)
        else:
            search.offer(np.zeros(0, dtype=np.int64))
            search.prove(np.inf)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        clock.interrupted = True
    if search.choice is None:
        return Solution(None, np.inf, search.bound, search.closed, np.inf)
    difference = search.value - search.bound
    reached = 0.0
    if difference > search.resolution(search.value):
        reached = difference / abs(search.value) if search.value else np.inf
    choice, rounds = smaller.lift(search.choice), tuple(search.rounds)
    return Solution(choice, search.value, search.bound, search.closed, reached, rounds)


def _plain_bound(problem: Problem) -> float:
    """A bound that ignores the limits. A ratio of sums is no lower than its lowest term's."""
    if not problem.is_ratio:
        return problem.value(problem.best(problem.measures[NUMERATOR]))
    numerator, denominator = np.column_stack([problem.measures[:2], problem.constant])
    return float((numerator[denominator > 0] / denominator[denominator > 0]).min())
