"""Dinkelbach's rounds by the dynamic program, and the search for a shared limit's best price."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.bounding import pareto
from sparewise_solvers.bounding.decomposition import numbered
from sparewise_solvers.bounding.dynamic_program import ROUNDING, Blocks
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.heuristics.repair import mend
from sparewise_solvers.search import Found, Search

_MOST_ROUNDS = 12
_ROUGH = 1e-2  # the gap of a round whose q is still far from the optimum
_FIRST_FACTOR, _FARTHEST = 1.05, 100  # on a price, while the best is not yet bracketed
_SETTLED = 1e-3  # a relative change of price too small to lift the bound


def sweep_unpriced(search: Search) -> None:
    """All blocks at once, in the hope that any shared limits are slack."""
    shared, block = numbered(search.problem)
    by_sweeps(search, block, shared, np.zeros(len(shared)), search.bound)


def sweep_priced(search: Search) -> None:
    """All blocks at once, at the prices of the shared limits, if they have any."""
    shared, block = numbered(search.problem)
    if search.relaxation.prices[shared].any():
        by_sweeps(search, block, shared, search.relaxation.prices, search.relaxation.q)


def sweep_each_limit(search: Search) -> None:
    """All parts as one block. Each binding limit in turn is kept exactly, and the others priced."""
    prices, one = search.relaxation.prices, np.zeros(search.problem.parts, dtype=np.int64)
    for limit in np.flatnonzero(prices) if len(prices) > 1 else range(len(prices)):
        if not search.closed:
            by_sweeps(search, one, np.arange(len(prices)) != limit, prices, search.relaxation.q)


def by_sweeps(search: Search, block: Ints, shared: Mask, prices: Floats, first_q: float) -> None:
    """The `shared` limits are kept only by their prices, and then by mending the plan."""
    problem, prices = search.problem, prices * shared
    blocks, choice, bracket = Blocks.of(problem, block, ~shared), search.choice, _Bracket(problem)
    several = len(blocks.room.T) > 1
    pair = pareto.two_measures(problem) if several and prices.any() else None
    for _ in range(_MOST_ROUNDS):
        q, before, rough = search.next_q(first_q), search.value, choice is None
        score, constant = problem.linear(q)
        score += problem.charge(prices)
        own, all_prices = blocks.prices(score), prices.copy()
        all_prices[blocks.limit[blocks.limit >= 0]] = own[blocks.limit >= 0]
        subproblem = Subproblem(search, q, all_prices)
        if (size := subproblem.denominator(choice)) <= 0:
            return
        value = problem.value(subproblem.cheapest if choice is None else choice)
        allowed = (_ROUGH * abs(value) if rough else 0.3 * search.tolerance(value)) * size
        choice, least = blocks.minimise(score, own, choice, allowed, search.clock)
        paid = float(prices @ problem.limits.cap)
        least += constant - paid - ROUNDING * (abs(constant) + abs(paid))
        subproblem.conclude(Found(choice, max(least, subproblem.lagrangian.bound), "sweep"))
        moved = bracket.next_prices(prices, choice, q) if several else None
        if pair is not None and moved is None:
            return pareto.by_fronts(
                subproblem, pareto.Priced(blocks, score, own, choice, least), pair
            )
        if pair is None and prices.any() and not search.closed:
            mend(search, choice, q, all_prices)
            search.record("repair", problem.options, q)
        stuck = (search.value == before and not rough) or search.choice is None
        if search.closed or (stuck and moved is None):
            return
        prices = prices if moved is None else moved


class _Bracket:
    """The best price of one shared limit, when the blocks' plans are whole.

    It is not the relaxation's, since small blocks overshoot their own floors.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._factor = problem, _FIRST_FACTOR
        self._plans: dict[bool, tuple[Ints, float]] = {}  # the last that broke it, and that kept it

    def next_prices(self, prices: Floats, choice: Ints, q: float) -> Floats | None:
        """After the plan that is best at those prices. None if they cannot be bettered."""
        if np.count_nonzero(prices) != 1:
            return None
        price, over = prices.max(), float(self._problem.overrun(choice)[prices.argmax()])
        self._plans[over > 0] = choice, over
        if len(self._plans) == 1:
            factor, self._factor = self._factor if over > 0 else 1 / self._factor, self._factor**2
            return prices * factor if factor < _FARTHEST and 1 / factor < _FARTHEST else None
        (broke, above), (kept, below) = self._plans[True], self._plans[False]
        score = self._problem.linear(q)[0]
        factor = float((score[kept] - score[broke]).sum()) / (above - below) / price
        return prices * factor if factor > 0 and abs(factor - 1) > _SETTLED else None
