"""Many blocks under a shared limit: each becomes one part, whose options are its Pareto front.

Where only two measures count, such as cost and risk, few of a block's plans are not beaten in both
by another. Only those that are nearly its best at the shared limit's price are listed. What is left
is a knapsack under the shared limit alone.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, offsets
from sparewise_model.optimisation.problem import NUMERATOR, Problem
from sparewise_solvers.bounding.decomposition import numbered, solve_piece
from sparewise_solvers.bounding.dynamic_program import Blocks, Plans, Sweep
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.search import Found

_FIRST_WIDTH, _GROWTH = 1 / 64, 4  # how far from its block's best a plan may be, in tolerances
_MOST_WIDENINGS = 10
_BEAM = 512
_MOST_CELLS = 10_000_000  # of one sweep, after which there is no wider one


@dataclass(frozen=True, eq=False)
class Priced:
    """The blocks' best plans at the shared limits' prices. No plan's N - qD is below `least`."""

    blocks: Blocks
    score: Floats  # by option, with its charge at those prices
    own: Floats  # the prices of the blocks' own limits
    choice: Ints
    least: float


def two_measures(problem: Problem) -> Floats | None:
    """(2, option): the objective's measure and one more, if the limits cap no other."""
    others = [
        problem.measures[measure]
        for measure in np.unique(problem.limits.measure)
        if not np.array_equal(problem.measures[measure], problem.measures[NUMERATOR])
    ]
    if problem.is_ratio or len(others) != 1:
        return None
    return np.array([problem.measures[NUMERATOR], others[0]])


def by_fronts(subproblem: Subproblem, priced: Priced, pair: Floats) -> None:
    """Rounds on ever wider fronts, until one holds every plan that could be better."""
    search, blocks = subproblem.search, priced.blocks
    if search.closed or not blocks.fits(priced.choice).all():
        return
    best, size = blocks.total(priced.score[priced.choice]), subproblem.denominator()
    width = _FIRST_WIDTH * size * search.tolerance(search.bound)
    for _ in range(_MOST_WIDENINGS):
        sweep = Sweep(blocks, priced.score, priced.own, best + width, pair)
        plans = sweep.run(_BEAM, search.clock)
        if len(np.unique(plans.block)) < len(best):
            return
        knapsack, order = _knapsack(search.problem, plans, subproblem.q)
        allowed = 0.5 * size * search.tolerance(search.bound)
        found, bound = solve_piece(search, knapsack, None, allowed, search.clock.share(0.5))
        if found is not None:
            chosen, found = np.isin(np.arange(len(order)), order[found]), priced.choice.copy()
            plans.put(chosen, found)
        outside = priced.least + float((sweep.bound - best).min())
        noise = float(sweep.noise[1].sum())
        subproblem.conclude(Found(found, min(bound, outside) - noise, "fronts"))
        if search.closed or bound <= outside or sweep.cells * _GROWTH > _MOST_CELLS:
            return
        width = min(width * _GROWTH, bound - priced.least)


def _knapsack(problem: Problem, plans: Plans, q: float) -> tuple[Problem, Ints]:
    """The round at `q` with a part for each block; and which of the plans each option is."""
    quantity = plans.sums(problem.quantity + 0.0).astype(np.int64)
    order, limits = np.lexsort((quantity, plans.block)), problem.limits[numbered(problem)[0]]
    sizes = np.bincount(plans.block)
    joined = replace(
        problem,
        start=offsets(sizes),
        bundle=np.zeros(len(sizes), dtype=np.int64),
        quantity=quantity[order],
        measures=np.array([plans.sums(values)[order] for values in problem.measures]),
        limits=replace(limits, covers=np.ones((len(limits), 1), dtype=bool)),
    )
    return joined.linearised(q), order
