"""Branching on a part whose step is so large that it alone holds the gap open.

The relaxation buys a fraction of a gas turbine. Each half of the problem is priced afresh, which
lifts the bound for all its options at once, where a MILP would need thousands of them in its core.
"""

from collections.abc import Callable

import numpy as np

from sparewise_solvers import presolve
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import Regrets, Relaxation, price
from sparewise_solvers.search import Search

FEWEST_OPTIONS = 300  # HiGHS is quicker on fewer
_CONSUMABLE = 200  # options of one part that could matter, on which each node of a MILP is slow

Finish = Callable[[Search, Relaxation], None]


def split(search: Search, relaxation: Relaxation, finish: Finish, shallow: bool) -> None:
    """Does nothing unless the halves are much nearer to being closed than the whole.

    But beside consumables under several limits, a `shallow` branch is split in any case.
    """
    problem, prices, planned = search.problem, relaxation.prices, search.value < np.inf
    eager = shallow and len(problem.limits) > 1 and problem.sizes.max() >= _CONSUMABLE
    if not (planned or eager):
        return
    target = search.target if planned else np.inf
    level = target if planned else relaxation.level
    regrets = Regrets.at(problem, *problem.linear(level), prices)
    alive, mix = regrets.regret <= (-regrets.floor if planned else np.inf), relaxation.mix()
    steps = core.step_sizes(problem, prices, problem.best(regrets.regret)) * mix
    if np.count_nonzero(alive) - problem.parts < FEWEST_OPTIONS or not steps.any():
        return
    consumable = np.bincount(problem.part[alive], minlength=problem.parts) >= _CONSUMABLE
    mixed = np.bincount(problem.part[mix], minlength=problem.parts) > 1
    lumps = steps * (mixed & ~consumable)[problem.part]
    if eager := eager and consumable.any() and lumps.any():
        steps = lumps
    elif not planned:
        return
    mine = problem.part == problem.part[steps.argmax()]
    above = np.arange(problem.options) > np.flatnonzero(mine & mix)[0]
    halves = [
        presolve.reduced(problem, alive & ~(mine & side), passes=2) for side in (above, ~above)
    ]
    branches = []
    for half in filter(None, halves):
        if not half.problem.parts:
            return
        branch = Search(
            half.problem, search.gap, search.clock, value=search.value, bound=search.bound
        )
        branch.choice = half.lower(search.choice)
        branches.append((half, branch, price(branch)))
    left = (max(target - branch.bound, 0) / (target - search.bound) for _, branch, _ in branches)
    if not eager and sum(share**2 for share in left) > 0.9:
        return
    try:
        for half, branch, priced in sorted(branches, key=lambda entry: entry[1].bound):
            if search.value < branch.value:
                branch.choice, branch.value = None, search.value
            try:
                if priced and not branch.closed:
                    finish(branch, priced)
            finally:
                search.offer(None if branch.choice is None else half.lift(branch.choice))
    finally:  # the options that were left out cannot be in a plan below the target
        search.prove(min([target, *(branch.bound for _, branch, _ in branches)]))
        search.record("split", sum(half.problem.options for half, _, _ in branches), level)
