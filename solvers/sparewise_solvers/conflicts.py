"""Which limits stand in each other's way, in a problem that has no plan."""

from itertools import combinations

import numpy as np

from sparewise_model.arrays import Ints, Mask
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.search import Clock, OutOfTime
from sparewise_solvers.solve import Task, solve

_ANY_PLAN = 1.0  # a gap that the first plan closes
_MOST_SETS = 200


def has_plan(problem: Problem | Generated, limits: Ints, clock: Clock) -> bool:
    """Under those limits alone."""
    return _met(problem, limits, clock) is not None


def _met(problem: Problem | Generated, limits: Ints, clock: Clock) -> Mask | None:
    """All the limits that some plan within the given ones meets."""
    within = problem.within(limits)
    # The fewest spares is an objective that every problem has.
    if isinstance(within, Generated):
        counting = within.minimising(within.quantity + 1.0)
        solution = solve(counting, Task(_ANY_PLAN, clock))
        choice = solution.choice
    else:
        covered = np.asarray(within.limits.covers.any(axis=0))[within.bundle]
        smaller = within.alone(covered, within.start[:-1])
        solution = solve(
            smaller.problem.minimising(smaller.problem.quantity + 1.0), Task(_ANY_PLAN, clock)
        )
        choice = None if solution.choice is None else smaller.lift(solution.choice)
    if choice is not None:
        return problem.overrun(choice) <= 0
    if not solution.proven:
        raise KeyboardInterrupt if clock.interrupted else OutOfTime
    return None


def smallest_conflict(problem: Problem | Generated, limits: Ints, clock: Clock) -> Ints:
    """A smallest subset of `limits`, which conflict, that does so too.

    Among very many limits it is a subset from which none can be dropped.
    """
    sets = (s for size in range(1, len(limits)) for s in combinations(limits.tolist(), size))
    met: list[Mask] = []
    for tried, subset in enumerate(sets):
        if tried == _MOST_SETS:
            return _irreducible(problem, limits, clock)
        if not any(plan[list(subset)].all() for plan in met):
            if (plan := _met(problem, np.array(subset), clock)) is None:
                return np.array(subset)
            met.append(plan)
    return limits


def _irreducible(problem: Problem | Generated, limits: Ints, clock: Clock) -> Ints:
    for limit in limits:
        if not has_plan(problem, others := limits[limits != limit], clock):
            limits = others
    return limits
