"""The core: the options of least regret, widened until it holds every one that could matter."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, classes, ranges
from sparewise_model.optimisation.problem import Problem
from sparewise_model.pacing import checkpoint
from sparewise_solvers.bounding.sweeping import by_sweeps
from sparewise_solvers.dinkelbach import iterate
from sparewise_solvers.heuristics.repair import mend
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.mip.twins import kinship
from sparewise_solvers.relaxation.lagrangian import Regrets, Relaxation
from sparewise_solvers.search import Search

FIRST_CORE = 12  # alternatives to the best plan in the first MILP
_GROWTH = 4
_FAR = 50  # spares between the quantities that the relaxation mixes, for a part to be a consumable
_WINDOW = 12  # quantities on each side of a consumable's mean
_MOST_PRICED = 2  # limits with a price, beyond which sweeps seldom close the gap
_NODES = 300  # for a core that is too small to prove anything, or before the shortcuts are tried


def widen(search: Search, relaxation: Relaxation) -> None:
    """Dinkelbach rounds on growing cores. Shortcuts help once the first few have not sufficed."""
    problem, prices, size = search.problem, relaxation.prices, FIRST_CORE
    helped, kin = False, None
    while True:
        level = relaxation.level if search.value == np.inf else search.target
        regrets = Regrets.at(problem, *problem.linear(level), prices)
        alive = regrets.regret <= (np.inf if search.value == np.inf else -regrets.floor)
        core = relaxation.mix() if search.choice is None else np.zeros(problem.options, dtype=bool)
        core[problem.best(regrets.regret)] = True
        if search.choice is not None:
            core[search.choice] = True
        others = np.flatnonzero(alive & ~core)
        if not (complete := len(others) <= 2 * size):
            others = others[lowest(rank(problem, prices, regrets.regret)[others], size)]
        core[others] = True
        final = complete and helped
        effort = Effort(nodes=None if final else _NODES, heuristics=search.value == np.inf)
        better = iterate(search, level, core, regrets, effort, kin)
        if search.closed or (final and not better):
            return
        kin = kinship(problem) if kin is None else kin
        if not helped and (size > FIRST_CORE if not complete else not better):
            helped = True
            _shortcuts(search, relaxation, problem.best(regrets.regret))
            if search.closed:
                return
        size *= 1 if complete else _GROWTH


def _shortcuts(search: Search, relaxation: Relaxation, priced: Ints) -> None:
    if len(search.problem.limits) > 1:
        _between(search, relaxation)
    for start in (search.choice, priced):
        if start is not None and not search.closed:
            mend(search, start, relaxation.level, relaxation.prices)
    search.record("repair", search.problem.options, relaxation.level)
    # A sweep keeps one limit exactly, and the others by their prices.
    prices, one = relaxation.prices, np.zeros(search.problem.parts, dtype=np.int64)
    for limit in np.flatnonzero(prices) if len(prices) > 1 else range(len(prices)):
        if not search.closed and np.count_nonzero(prices) <= _MOST_PRICED:
            by_sweeps(search, one, np.arange(len(prices)) != limit, prices, relaxation.level)


def _between(search: Search, relaxation: Relaxation) -> None:
    """A round on the quantities around the relaxation's mean, where it mixes two far apart.

    A consumable's regret can be flat over thousands of quantities, and then does not say which of
    them fit under several limits.
    """
    problem, core = search.problem, relaxation.mix()
    away = np.abs(problem.quantity - relaxation.mean()[problem.part])
    far = np.bincount(problem.part[core & (away > _FAR)], minlength=problem.parts) > 0
    if search.closed or not far.any():
        return
    level = relaxation.level if search.value == np.inf else search.target
    regrets = Regrets.at(problem, *problem.linear(level), relaxation.prices)
    core |= away <= np.where(far, _WINDOW, 1)[problem.part]
    core[problem.best(regrets.regret)] = True
    iterate(search, level, core, regrets, Effort(nodes=_NODES))


def step_sizes(problem: Problem, prices: Floats, choice: Ints) -> Floats:
    """How much each option changes the priced use of the limits from its part's choice."""
    rates, sizes = problem.rates(prices), np.zeros(problem.options)
    for measure in np.flatnonzero(rates.any(axis=1)):  # one at a time, to spare memory
        values, rate = problem.measures[measure], rates[measure]
        change = problem.each(values[choice])
        np.abs(np.subtract(change, values, out=change), out=change)
        change *= rate[0] if len(rate) == 1 else rate.take(problem.option_bundle)
        sizes += change
    return sizes


def rank(problem: Problem, prices: Floats, regret: Floats) -> Floats:
    """Low for the options most worth having in a core; infinite for each part's best.

    Regret alone would fill the core with tiny steps, which cannot make up for a large one.
    """
    best = problem.best(regret)
    size = step_sizes(problem, prices, best)
    ranks = regret / np.sqrt(size + regret + 1e-200)
    ranks[size < 0.2 * regret] = 1e200  # these buy nothing
    ranks[best] = np.inf
    return ranks


def lowest_by_bundle(problem: Problem, ranks: Floats, count: int) -> Mask:
    """`count` options for each limit, shared among the bundles that it covers."""
    covers = problem.limits.covers
    parts = np.bincount(problem.bundle, minlength=covers.shape[1])
    share = (covers * parts / np.maximum(covers @ parts, 1)[:, None]).sum(axis=0)
    chosen = np.zeros(problem.options, dtype=bool)
    for members in classes(problem.bundle):
        checkpoint()
        options = ranges(problem.start[members], problem.sizes[members])
        wanted = int(count * share[problem.bundle[members[0]]]) + 1
        chosen[options[lowest(ranks[options], wanted)]] = True
    return chosen


def lowest(ranks: Floats, count: int) -> Ints:
    return np.argpartition(ranks, count)[:count] if count < len(ranks) else np.arange(len(ranks))
