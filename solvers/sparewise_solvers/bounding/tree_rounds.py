"""Dinkelbach's rounds by trees, for up to about a thousand parts under several limits."""

import numpy as np

from sparewise_model.arrays import Mask
from sparewise_model.optimisation.problem import DENOMINATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.bounding.beam_search import Tree
from sparewise_solvers.dinkelbach import ratio_bound
from sparewise_solvers.mip import core
from sparewise_solvers.mip.twins import kinship
from sparewise_solvers.relaxation.lagrangian import Regrets, Relaxation
from sparewise_solvers.search import Search

BEAMS = (16, 256, 2048, 16_384)  # narrow ones find good plans, and wide ones give the proof
FIRST_CORE = 80  # options for each limit, in the first tree
_PROGRESS = 0.9  # the share of the gap that a beam may leave, for a wider one to be tried
_MOST_PLANS = 10_000_000  # partial ones, over all the levels of a tree
_MOST_LIMITS = 30
_MOST_PARTS = 1500  # that still have a choice
_MOST_OPTIONS = 100  # of one part. A consumable's multiply the partial plans
_UNLIKE = 0.7  # the least share of parts that are not twins, whose partial plans would tie


def by_trees(search: Search, relaxation: Relaxation) -> None:
    """A narrow beam on a core, then ever wider ones on all that could matter, while they gain."""
    problem, prices = search.problem, relaxation.prices
    if not 1 < len(problem.limits) <= _MOST_LIMITS:
        return
    for number, beam in enumerate(BEAMS):
        level = relaxation.level if search.value == np.inf else search.target
        regrets = Regrets.at(problem, *problem.linear(level), prices)
        options = regrets.regret <= (np.inf if search.value == np.inf else max(-regrets.floor, 0))
        if not number:
            if not _suits(problem, options):
                return
            ranks = np.where(options, core.rank(problem, prices, regrets.regret), np.inf)
            options &= core.lowest_by_bundle(problem, ranks, FIRST_CORE) | relaxation.mix()
            options[problem.best(regrets.regret)] = True
        before = search.value - search.bound
        _round(search, relaxation, level, options, regrets, beam)
        gained = search.value < np.inf and search.value - search.bound <= _PROGRESS * before
        if search.closed or (number and not gained):
            return


def _suits(problem: Problem, options: Mask) -> bool:
    sizes = np.add.reduceat(options, problem.start[:-1], dtype=np.int64)
    free = np.flatnonzero(sizes > 1)
    if len(free) > _MOST_PARTS or sizes.max() > _MOST_OPTIONS:
        return False
    some = problem.alone(free, problem.start[:-1]).problem
    return len(free) > 0 and len(np.unique(kinship(some))) >= _UNLIKE * len(free)


def _round(
    search: Search, relaxation: Relaxation, level: float, options: Mask, regrets: Regrets, beam: int
) -> None:
    """As `dinkelbach.iterate`, with a tree in place of the MILP."""
    problem, least = search.problem, np.inf
    if (smaller := presolve.reduced(problem, options, passes=2)) is not None:
        linear = smaller.problem.minimising(*smaller.problem.linear(level))
        if not (linear.parts and len(linear.limits)):
            return
        prices = relaxation.prices[np.searchsorted(problem.limits.number, linear.limits.number)]
        wanted = np.inf if search.value == np.inf else 0.0
        size = problem.fraction(problem.best(regrets.regret))[DENOMINATOR]
        beam = min(beam, _MOST_PLANS // linear.parts)
        found = Tree(linear, prices, search.clock).search(
            wanted, beam, search.tolerance(level) * size
        )
        search.offer(None if found.choice is None else smaller.lift(found.choice))
        least = found.bound
    search.prove(ratio_bound(problem, level, min(least, regrets.outside(options)), regrets))
    search.record("tree", int(options.sum()), level)
