"""What surrounds the search of any problem: plans that cost nothing, and ties."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Ints, Mask
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers.generation.searching import search_generated
from sparewise_solvers.listed import SOLVERS, Solution, Task, search_listed

__all__ = ["SOLVERS", "Solution", "Task", "solve"]

_FEW_PARTS, _TIE_SECONDS = 50, 5.0
_GENERATED_TIE_GAP, _GENERATED_TIE_SECONDS = 1e-2, 3.0


def solve(problem: Problem | Generated, task: Task, start: Ints | None = None) -> Solution:
    """The best plan found before the gap was proven, time ran out or Ctrl-C was pressed."""
    lists = _lists(problem)
    if lists.constant[DENOMINATOR] == 0:  # a plan that costs nothing has no ratio, and is best
        free = _fewest(problem, lists.measures[DENOMINATOR] == 0, None, task)
        if free.choice is not None:
            return Solution(free.choice, np.nan, np.nan, proven=True)
        if not free.proven:
            return Solution(None, np.inf, -np.inf, proven=False)

    if isinstance(problem, Problem):
        solution = search_listed(problem, start, task)
    else:
        solution = search_generated(problem, start, task)
    if solution.choice is None or task.clock.interrupted:
        return solution
    return replace(solution, choice=_among_equals(problem, solution.choice, task))


def _lists(problem: Problem | Generated) -> Problem:
    return problem if isinstance(problem, Problem) else problem.lists


def _among_equals(problem: Problem | Generated, choice: Ints, task: Task) -> Ints:
    """An equally good plan with fewer spares, if a brief search finds one."""
    lists, brief = _lists(problem), replace(task, clock=task.clock.share(0.5, _TIE_SECONDS))
    values = lists.measures[NUMERATOR]
    if isinstance(problem, Problem):
        thorough = problem.parts <= _FEW_PARTS
    else:  # it matters where the objective does not count some, such as the weight ashore
        thorough = bool(((values[choice] == 0) & (lists.quantity[choice] > problem.fewest)).any())
        clock = task.clock.share(0.5, _GENERATED_TIE_SECONDS)
        brief = replace(task, gap=_GENERATED_TIE_GAP, clock=clock)
    if (thorough or task.gap == 0) and not lists.is_ratio and not lists.resolution:
        # Sums of prices, volumes or weights often tie, so the value becomes one more limit.
        capped = problem.capping(values, values[choice].sum() * (1 + 1e-13))
        fewest = _fewest(capped, np.ones(lists.options, dtype=bool), choice, brief).choice
        return choice if fewest is None else fewest
    if isinstance(problem, Generated):
        return choice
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


def _fewest(problem: Problem | Generated, keep: Mask, start: Ints | None, task: Task) -> Solution:
    """The plan of fewest spares among those options."""
    task = replace(task, report=None, guess=None)
    if isinstance(problem, Problem) and problem.has_one_of(keep):
        smaller = problem.restricted(keep)
        counting = smaller.problem.minimising(smaller.problem.quantity + 0.0)
        solution = search_listed(counting, smaller.lower(start), task)
        lift: Callable[[Ints], Ints] = smaller.lift
    elif isinstance(problem, Generated) and (left := problem.only(keep)):
        fewer, options = left
        start = None if start is None else options.searchsorted(start)
        solution = search_generated(fewer.minimising(fewer.quantity + 0.0), start, task)
        lift = options.take
    else:
        return Solution(None, np.inf, np.inf, proven=True)
    return solution if solution.choice is None else replace(solution, choice=lift(solution.choice))
