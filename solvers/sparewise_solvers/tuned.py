"""The default solver: prices, a rounded plan, and MILPs on a small core until the gap is proven."""

from functools import partial

import numpy as np

from sparewise_solvers.bounding import decomposition
from sparewise_solvers.bounding.branching import split
from sparewise_solvers.bounding.sweeping import by_sweeps
from sparewise_solvers.bounding.tree_rounds import by_trees
from sparewise_solvers.heuristics.dive import dive
from sparewise_solvers.mip.core import widen
from sparewise_solvers.relaxation.lagrangian import Relaxation, price
from sparewise_solvers.search import Search

_VERY_MANY = 400_000  # options, among which a first MILP gains next to nothing
MANY_BLOCKS = 25  # from here on, sweeping all at once beats solving each
_SHALLOW = 40  # splits within splits, well inside Python's limit on recursion
FEWEST_TO_DIVE = 400  # with fewer options, no step is small enough to end a dive


def tuned(search: Search) -> None:
    shared, block = decomposition.numbered(search.problem)
    if many := block.max() + 1 >= MANY_BLOCKS:  # any shared limits may well be slack
        by_sweeps(search, block, shared, np.zeros(len(shared)), search.bound)
    if search.closed or not (relaxation := price(search)):
        return
    if many and relaxation.prices[shared].any():
        by_sweeps(search, block, shared, relaxation.prices, relaxation.level)
        if search.closed:
            return
    _finish(search, relaxation)


def _finish(search: Search, relaxation: Relaxation, depth: int = 0) -> None:
    """Each step is left out once the gap is closed, except the first MILP, which often gains."""
    if search.problem.options >= FEWEST_TO_DIVE:
        dive(search, relaxation, attempts=1 if decomposition.find(search.problem)[1] else 4)
    if not search.closed:
        decomposition.by_blocks(search, relaxation, tuned)
    if not search.closed and not depth and search.problem.options >= FEWEST_TO_DIVE:
        by_trees(search, relaxation)
    if not search.closed:
        split(search, relaxation, partial(_finish, depth=depth + 1), depth < _SHALLOW)
    if not search.closed or search.problem.options < _VERY_MANY:
        widen(search, relaxation)
