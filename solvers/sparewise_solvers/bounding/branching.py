"""Branching on a part whose move is so large that it alone holds the gap open.

The relaxation buys a fraction of a gas turbine. Each half of the problem is priced afresh, which
lifts the bound for all its options at once, where a MILP would need thousands of them in its core.
"""

import numpy as np

from sparewise_solvers import presolve
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import price
from sparewise_solvers.search import Search

FEWEST_OPTIONS = 300  # HiGHS is quicker on fewer
_CONSUMABLE = 200  # options of one part that could matter, on which each node of a MILP is slow
_SHALLOW = 40  # splits within splits, well inside Python's limit on recursion


def may_pay(search: Search) -> bool:
    return search.value < np.inf or _is_eager(search)


def _is_eager(search: Search) -> bool:
    """Beside consumables under several limits, a shallow branch is split whatever that gains."""
    problem, shallow = search.problem, search.depth < _SHALLOW
    return shallow and len(problem.limits) > 1 and problem.sizes.max() >= _CONSUMABLE


def split(search: Search) -> None:
    """Unless eager, it does nothing if the halves are not much nearer to closed than the whole."""
    problem, subproblem, target = search.problem, Subproblem.next(search), search.next_q(np.inf)
    alive, mix = subproblem.alive(), search.relaxation.mix()
    moves = core.move_sizes(problem, search.relaxation.prices, subproblem.cheapest) * mix
    if np.count_nonzero(alive) - problem.parts < FEWEST_OPTIONS or not moves.any():
        return
    consumable = np.bincount(problem.part[alive], minlength=problem.parts) >= _CONSUMABLE
    mixed = np.bincount(problem.part[mix], minlength=problem.parts) > 1
    lumps = moves * (mixed & ~consumable)[problem.part]
    eager = _is_eager(search) and consumable.any() and lumps.any()
    if eager:
        moves = lumps
    elif search.value == np.inf:
        return
    mine = problem.part == problem.part[moves.argmax()]
    above = np.arange(problem.options) > np.flatnonzero(mine & mix)[0]
    halves = [
        presolve.reduced(problem, alive & ~(mine & side), passes=2) for side in (above, ~above)
    ]
    branches = []
    for half in filter(None, halves):
        if not half.problem.parts:
            return
        branch = Search(half.problem, search.gap, search.clock, steps=search.steps)
        branch.value, branch.bound, branch.depth = search.value, search.bound, search.depth + 1
        branch.choice = half.lower(search.choice)
        price(branch)
        branches.append((half, branch))
    left = (max(target - branch.bound, 0) / (target - search.bound) for _, branch in branches)
    if not eager and sum(share**2 for share in left) > 0.9:
        return
    try:
        for half, branch in sorted(branches, key=lambda entry: entry[1].bound):
            if search.value < branch.value:
                branch.choice, branch.value = None, search.value
            try:
                branch.run("closing")
            finally:
                search.offer(branch.choice, half)
    finally:  # the options that were left out cannot be in a plan below the target
        search.prove(min([target, *(branch.bound for _, branch in branches)]))
        search.record("split", sum(half.problem.options for half, _ in branches), subproblem.q)
