"""The tuned solver: prices, regrets, and a small core that widens until the gap is proven."""

import numpy as np

from sparewise_model.arrays import Floats, Mask, classes
from sparewise_model.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.dinkelbach import iterate
from sparewise_solvers.dive import dive, step_sizes
from sparewise_solvers.highs import Effort
from sparewise_solvers.prices import Regrets, Relaxation
from sparewise_solvers.search import Search

FIRST_CORE = 12  # alternatives to the best plan in the first MILP
_GROWTH = 4
_DIVE_OPTIONS = 80  # for each limit
_NODES = 300  # for a core that is too small to prove anything


def tuned(search: Search) -> Relaxation:
    problem = search.problem
    relaxation = Relaxation(problem, search.clock)
    relaxation.add(problem.start[:-1])
    relaxation.add(problem.start[1:] - 1)
    if not relaxation.find_room():
        search.prove(np.inf)
        return relaxation
    relaxation.optimise(max(search.gap / 50, 1e-8))
    search.prove(relaxation.bound())
    search.record("prices", problem.options, relaxation.level)
    _dive(search, relaxation)
    _widen(search, relaxation)
    return relaxation


def _dive(search: Search, relaxation: Relaxation) -> None:
    problem, prices, level = search.problem, relaxation.prices, relaxation.level
    regret = Regrets.at(problem, *problem.linear(level), prices).regret
    best = problem.best(regret)
    rank = _rank(problem, prices, regret)
    size = max(np.abs(problem.fraction(best)[NUMERATOR]), 1e-100)
    mix = relaxation.mix()
    mix[best] = True
    loss = 0.2 * max(search.gap, 1e-5) * size
    for attempt in range(4):
        core = mix | _lowest_by_bundle(problem, rank, _DIVE_OPTIONS * 2**attempt)
        if (smaller := presolve.reduced(problem, core, passes=1)) is None:
            continue
        inner = smaller.problem.minimising(*smaller.problem.linear(level))
        inner_prices = prices[np.searchsorted(problem.limits.number, inner.limits.number)]
        margin = loss if search.choice is not None else loss * 8**attempt
        choice = dive(inner, inner_prices, margin, search.clock) if inner.parts else inner.start[:0]
        search.offer(None if choice is None else smaller.lift(choice))
        search.record("dive", inner.options, level)
        if search.closed or search.choice is not None and core.all():
            return


def _rank(problem: Problem, prices: Floats, regret: Floats) -> Floats:
    """Low for the options most worth having in a core; infinite for each part's best.

    Regret alone would fill the core with tiny steps, which cannot make up for a large one.
    """
    best = problem.best(regret)
    size = step_sizes(problem, prices, best)
    rank = regret / np.sqrt(size + regret + 1e-200)
    rank[size < 0.2 * regret] = 1e200  # these buy nothing
    rank[best] = np.inf
    return rank


def _lowest_by_bundle(problem: Problem, rank: Floats, count: int) -> Mask:
    """`count` options for each limit, shared among the bundles that it covers."""
    covers = problem.limits.covers
    parts = np.bincount(problem.bundle, minlength=covers.shape[1])
    share = (covers * parts / np.maximum(covers @ parts, 1)[:, None]).sum(axis=0)
    bundle = problem.bundle[problem.part]
    chosen = np.zeros(problem.options, dtype=bool)
    for options in classes(bundle):
        wanted = int(count * share[bundle[options[0]]]) + 1
        chosen[options[_lowest(rank[options], wanted)]] = True
    return chosen


def _lowest(rank: Floats, count: int) -> Mask:
    chosen = np.zeros(len(rank), dtype=bool)
    chosen[np.argpartition(rank, count)[:count] if count < len(rank) else slice(None)] = True
    return chosen


def _widen(search: Search, relaxation: Relaxation) -> None:
    """Dinkelbach rounds on growing cores, up to one that holds every option that could matter."""
    problem, prices, size = search.problem, relaxation.prices, FIRST_CORE
    while True:
        level = relaxation.level if search.choice is None else search.target
        regrets = Regrets.at(problem, *problem.linear(level), prices)
        alive = regrets.regret <= (np.inf if search.choice is None else -regrets.floor)
        core = np.zeros(problem.options, dtype=bool)
        core[problem.best(regrets.regret)] = True
        if search.choice is None:
            core |= relaxation.mix()
        else:
            core[search.choice] = True
        complete = np.count_nonzero(alive & ~core) <= 2 * size
        if complete:
            core |= alive
        else:
            rank = np.where(alive & ~core, _rank(problem, prices, regrets.regret), np.inf)
            core |= _lowest(rank, size)
        effort = Effort(nodes=None if complete else _NODES, heuristics=search.choice is None)
        better = iterate(search, level, core, regrets, effort)
        if search.closed or complete and not better:
            return
        size *= 1 if complete else _GROWTH
