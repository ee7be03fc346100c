"""Lagrangian decomposition: a problem falls into blocks once its few shared limits have a price.

A MILP of many independent blocks is far harder than its blocks one by one. At the shared limits'
prices each block is solved alone, and their bounds add up. One block is then solved again under
what the others leave of the shared limits, which gives a plan.
"""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, classes
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem, Restriction
from sparewise_solvers import presolve
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.relaxation.lagrangian import price
from sparewise_solvers.search import Clock, Found, OutOfTime, Search

_FIRST_GAP = 1.6e-2
_NEARLY = 12  # times the finest gap, within which a pass takes nearly as long as the finest does
_LEAST_SECONDS = 0.5
FEW_LIMITS = 3  # under so few, blocks pay only if each has a limit of its own and no other


def find(problem: Problem) -> tuple[Mask, list[Ints]]:
    """The shared limits, and each block's parts."""
    shared, block = numbered(problem)
    return shared, classes(block) if block.any() else []


def numbered(problem: Problem) -> tuple[Mask, Ints]:
    """The shared limits, and each part's block."""
    limits, present = problem.limits, np.zeros(problem.limits.covers.shape[1], dtype=bool)
    present[problem.bundle] = True
    row, bundle = (each[present[limits.entries[1]]] for each in limits.entries)
    shared = np.bincount(row, minlength=len(limits)) == present.sum()
    # The more limits are shared, the less likely that one block can settle them all.
    if shared.sum() > 2:
        return shared, np.zeros(problem.parts, dtype=np.int64)
    row, bundle, block = row[~shared[row]], bundle[~shared[row]], np.arange(len(present))
    while True:  # each bundle takes the lowest number among those that share a limit with it
        lowest = np.full(len(limits), len(present))
        np.minimum.at(lowest, row, block[bundle])
        if (block[bundle] == lowest[row]).all():
            return shared, np.unique(block[problem.bundle], return_inverse=True)[1]
        np.minimum.at(block, bundle, lowest[row])


def _priced_blocks(problem: Problem, q: float, prices: Floats) -> tuple[list[Restriction], float]:
    """Each block's share of N - q × D with the shared limits priced in, and the constant."""
    shared, blocks = find(problem)
    score, constant = problem.linear(q)
    priced = problem.minimising(score + problem.charge(prices * shared))
    pieces = []
    for parts in blocks:
        own = ~shared & problem.limits.covers[:, problem.bundle[parts]].any(axis=1)
        piece = priced.within(own).alone(parts, problem.start[:-1])
        pieces.append(replace(piece, problem=replace(piece.problem, constant=np.array([0.0, 1.0]))))
    return pieces, constant - float((prices * shared) @ problem.limits.cap)


def pays(search: Search) -> bool:
    problem = search.problem
    shared, blocks = find(problem)
    entangled = len(blocks) < len(problem.limits) or search.relaxation.prices[shared].any()
    return bool(blocks) and not (entangled and len(problem.limits) <= FEW_LIMITS)


def by_blocks(search: Search) -> None:
    """Passes over the blocks, each to a finer gap, so that there is a good plan early."""
    problem, prices, q = search.problem, search.relaxation.prices, search.relaxation.q
    shared, blocks = find(problem)
    choice = problem.cheapest(q, prices) if search.choice is None else search.choice.copy()
    # Where a shared limit binds, some of the gap is kept for settling it.
    finest = (0.6 if prices[shared].any() else 0.9) * search.tolerance(q) / max(abs(q), 1e-200)
    gap = _FIRST_GAP
    while not search.closed:
        if search.value < np.inf:
            gap = min(gap, 0.3 * (search.value - search.bound) / abs(search.value or 1))
            q = search.value
        if gap < _NEARLY * finest:
            gap = finest
        allowed = gap * abs(q) * problem.fraction(choice)[DENOMINATOR] / len(blocks)
        began, unspent = search.clock.elapsed, allowed * len(blocks)
        pieces, least = _priced_blocks(problem, q, prices)
        noise = 1e-14 * (abs(least) + np.abs(problem.measures[NUMERATOR, choice]).sum())
        for done, piece in enumerate(pieces):
            clock = search.clock.share(min(2 / (len(pieces) - done + 2), 0.5))
            start = piece.lower(np.where(piece.free, choice, piece.base))
            own = max(unspent / (len(pieces) - done), allowed)
            found, bound = solve_piece(search, piece.problem, start, own, clock)
            least += bound
            if found is not None:
                choice[piece.free] = piece.options[found]
                unspent -= piece.problem.value(found) - bound
        Subproblem(search, q, prices).conclude(Found(choice.copy(), least - noise, "blocks"))
        if gap == finest and problem.is_ratio and least < noise and not search.closed:
            search.prove(q + (least - noise) / _least_denominator(search))
            search.record("prices", problem.options, q)
        # Settling may find nothing, so a block gets about as long as it took in the pass.
        seconds = max(2 * (search.clock.elapsed - began) / len(blocks), _LEAST_SECONDS)
        if shared.any():
            some = blocks if gap == finest else blocks[:2]
            _settle(search, some, choice, allowed, seconds)
        # A pass at a ratio that was still far off loses some of its bound, and is run again.
        far_off = problem.is_ratio and q - search.value > search.tolerance(q)
        if gap == finest and not far_off:
            return
        gap /= 4


def _least_denominator(search: Search) -> float:
    """Of any plan within the limits, by its own prices: nearer than a round can tell."""
    problem = search.problem
    linear = problem.minimising(problem.measures[DENOMINATOR], problem.constant[DENOMINATOR])
    price(least := Search(linear, 1e-2, search.clock))
    return max(least.bound, 1e-100)


def _settle(
    search: Search, blocks: list[Ints], choice: Ints, allowed: float, seconds: float
) -> None:
    """Let one block after another take up what the priced plan leaves of the shared limits."""
    for parts in blocks:
        if search.closed:
            return
        piece = search.problem.alone(parts, choice)
        linear = piece.problem.linearised(search.problem.value(choice))
        clock = search.clock.share(0.2, seconds)
        if search.offer(solve_piece(search, linear, piece.lower(choice), allowed, clock)[0], piece):
            search.record("blocks", piece.problem.options, search.value)


def solve_piece(
    whole: Search, problem: Problem, start: Ints | None, allowed: float, clock: Clock
) -> tuple[Ints | None, float]:
    """A plan and a bound for a linear objective, to an absolute gap or until the clock runs out."""
    if (smaller := presolve.reduced(replace(problem, resolution=allowed), passes=2)) is None:
        return None, np.inf
    search = Search(smaller.problem, 0.0, clock, steps=whole.steps)
    cheapest = smaller.problem.best(smaller.problem.measures[NUMERATOR])
    search.offer(smaller.lower(start))
    search.offer(cheapest)
    search.prove(smaller.problem.value(cheapest))
    try:
        search.run("pricing", "closing")
    except OutOfTime:
        if clock.parent:
            clock.parent.check()
    return None if search.choice is None else smaller.lift(search.choice), search.bound
