"""Take out what no plan within the limits can use, and the limits that no plan can break."""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Mask
from sparewise_model.optimisation.problem import Problem, Restriction

_MANY_OPTIONS = 4_000_000  # from here on, memory counts for more than a slightly smaller problem
_NEARLY_ALL = 0.8


def room(problem: Problem) -> Floats:
    """What is left of each limit when every part uses as little of it as it can."""
    least = problem.by_bundle(problem.lowest)
    return problem.limits.cap - problem.limits.usage(least)


def fitting(problem: Problem) -> Mask:
    """The options that break no limit on their own."""
    limits, left = problem.limits, room(problem)
    fits, (row, bundle) = np.ones(problem.options, dtype=bool), limits.entries
    least = np.full((len(problem.measures), limits.covers.shape[1]), np.inf)
    np.minimum.at(least, (limits.measure[row], bundle), left[row])
    for measure in np.unique(limits.measure):
        most = least[measure]
        if (problem.highest[measure] - problem.lowest[measure] > most[problem.bundle]).any():
            fits &= problem.excess(measure) <= most[problem.option_bundle]
    return fits


def is_not_worth_a_copy(problem: Problem) -> bool:
    """Is the problem very large, and would presolve leave nearly all of it?"""
    if problem.options < _MANY_OPTIONS or (room(problem) <= 0).any():
        return False
    return bool(fitting(problem).mean() > _NEARLY_ALL)


def reduced(problem: Problem, keep: Mask | None = None, passes: int = 20) -> Restriction | None:
    """The problem on those options, presolved. None if that shows that there is no plan."""
    keep = fitting(problem) if keep is None else keep.copy()
    while True:
        if not problem.has_one_of(keep):
            return None
        smaller = problem.restricted(keep)
        inner = smaller.problem
        if (room(inner) < 0).any():
            return None
        if (passes := passes - 1) == 0 or (fits := fitting(inner)).all():
            break
        keep[smaller.options[~fits]] = False
    most = inner.limits.usage(inner.by_bundle(inner.highest))
    if (needed := most > inner.limits.cap).all():
        return smaller
    return replace(smaller, problem=inner.within(needed))
