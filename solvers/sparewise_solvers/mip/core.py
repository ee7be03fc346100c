"""The core problem: the options of least reduced cost, widened until it holds all that matter."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, classes, ranges
from sparewise_model.optimisation.problem import Problem
from sparewise_model.pacing import checkpoint
from sparewise_solvers.dinkelbach import Subproblem, by_milp
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.mip.twins import kinship
from sparewise_solvers.search import Search

FIRST_CORE = 12  # alternatives to the best plan in the first MILP
_GROWTH = 4
_FAR = 50  # spares between the quantities that the relaxation mixes, for a part to be a consumable
_WINDOW = 12  # quantities on each side of a consumable's mean
_NODES = 300  # for a core that is too small to prove anything, or while cheaper steps are untried


def first_cores(search: Search) -> None:
    """Brief MILPs on the two smallest cores. They mostly suffice."""
    size, kin = FIRST_CORE, None
    while True:
        complete, better = _on_core(search, size, _NODES, kin)
        if search.closed or (not better if complete else size > FIRST_CORE):
            return
        size *= 1 if complete else _GROWTH
        kin = kinship(search.problem) if kin is None else kin


def wider_cores(search: Search) -> None:
    """MILPs on growing cores, until a complete one has no better plan."""
    size, kin = FIRST_CORE * _GROWTH**2, kinship(search.problem)
    while not search.closed:
        complete, better = _on_core(search, size, None, kin)
        if complete and not better:
            return
        size *= 1 if complete else _GROWTH


def _on_core(search: Search, size: int, nodes: int | None, kin: Ints | None) -> tuple[bool, bool]:
    """Whether the core held all that matter, and so got `nodes`; and whether the plan improved."""
    problem, relaxation, subproblem = search.problem, search.relaxation, Subproblem.next(search)
    core = relaxation.mix() if search.choice is None else np.zeros(problem.options, dtype=bool)
    core[subproblem.cheapest] = True
    if search.choice is not None:
        core[search.choice] = True
    others = np.flatnonzero(subproblem.alive() & ~core)
    if not (complete := len(others) <= 2 * size):
        ranks = rank(problem, relaxation.prices, subproblem.lagrangian.reduced_cost)
        others = others[lowest(ranks[others], size)]
    core[others] = True
    effort = Effort(nodes=nodes if complete else _NODES, heuristics=search.value == np.inf)
    return complete, by_milp(subproblem, core, effort, kin)


def around_the_mean(search: Search) -> None:
    """A round on the quantities around the relaxation's mean, where it mixes two far apart.

    A consumable's reduced cost can be flat over thousands of quantities, and then does not say
    which of them fit under several limits.
    """
    problem, core = search.problem, search.relaxation.mix()
    away = np.abs(problem.quantity - search.relaxation.mean()[problem.part])
    far = np.bincount(problem.part[core & (away > _FAR)], minlength=problem.parts) > 0
    if far.any():
        subproblem = Subproblem.next(search)
        core |= away <= np.where(far, _WINDOW, 1)[problem.part]
        core[subproblem.cheapest] = True
        by_milp(subproblem, core, Effort(nodes=_NODES))


def move_sizes(problem: Problem, prices: Floats, choice: Ints) -> Floats:
    """How much each option changes the priced use of the limits from its part's choice."""
    rates, sizes = problem.rates(prices), np.zeros(problem.options)
    for measure in np.flatnonzero(rates.any(axis=1)):  # one at a time, to spare memory
        values, rate = problem.measures[measure], rates[measure]
        change = problem.each(values[choice])
        np.abs(np.subtract(change, values, out=change), out=change)
        change *= rate[0] if len(rate) == 1 else rate.take(problem.option_bundle)
        sizes += change
    return sizes


def rank(problem: Problem, prices: Floats, reduced_cost: Floats) -> Floats:
    """Low for the options most worth having in a core; infinite for each part's best.

    Reduced cost alone would fill the core with tiny moves, which cannot make up for a large one.
    """
    best = problem.best(reduced_cost)
    size = move_sizes(problem, prices, best)
    ranks = reduced_cost / np.sqrt(size + reduced_cost + 1e-200)
    ranks[size < 0.2 * reduced_cost] = 1e200  # these buy nothing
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
