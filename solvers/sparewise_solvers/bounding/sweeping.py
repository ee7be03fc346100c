"""Dinkelbach's rounds by sweeps, for a problem of one limit or of many small blocks."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import DENOMINATOR, Problem
from sparewise_solvers.bounding.dynamic_program import Blocks
from sparewise_solvers.dinkelbach import ratio_bound
from sparewise_solvers.heuristics.repair import mend
from sparewise_solvers.relaxation.lagrangian import Regrets
from sparewise_solvers.search import Search

_MOST_ROUNDS = 12
_ROUGH = 1e-2  # the gap of a round whose level is still far from the optimum
_FIRST_STEP, _FARTHEST = 1.05, 100  # factors on a price, while the best is not yet bracketed
_SETTLED = 1e-3  # a relative change of price too small to lift the bound


def by_sweeps(search: Search, block: Ints, shared: Mask, prices: Floats, level: float) -> None:
    """The `shared` limits are kept only by their prices, and then by mending the plan."""
    problem, prices = search.problem, prices * shared
    blocks, choice = Blocks.of(problem, block, ~shared), search.choice
    bracket = _Bracket(problem)
    for _ in range(_MOST_ROUNDS):
        charge, paid = problem.charge(prices), float(prices @ problem.limits.cap)
        level = level if search.choice is None else search.target
        score, constant = problem.linear(level)
        score = score + charge
        own = blocks.prices(score)
        all_prices = prices.copy()
        all_prices[blocks.limit[blocks.limit >= 0]] = own[blocks.limit >= 0]
        regrets = Regrets.at(problem, *problem.linear(level), all_prices)
        typical = problem.best(regrets.regret) if choice is None else choice
        size = problem.fraction(typical)[DENOMINATOR]
        if size <= 0:
            return
        value = problem.value(typical)
        allowed = (_ROUGH * abs(value) if choice is None else 0.3 * search.tolerance(value)) * size
        rough = choice is None
        choice, least = blocks.minimise(score, own, choice, allowed, search.clock)
        least += constant - paid - 1e-14 * (abs(constant) + abs(paid))
        search.prove(ratio_bound(problem, level, max(least, regrets.floor), regrets))
        if least == np.inf:
            return
        before = search.value
        search.offer(choice)
        if prices.any() and not search.closed:
            mend(search, choice, level, all_prices)
        search.record("sweep", problem.options, level)
        moved = bracket.next_prices(prices, choice, level) if len(blocks.room.T) > 1 else None
        stuck = (search.value == before and not rough) or search.choice is None
        if search.closed or (stuck and moved is None):
            return
        prices = prices if moved is None else moved


class _Bracket:
    """The best price of one shared limit, when the blocks' plans are whole.

    It is not the relaxation's, since small blocks overshoot their own floors.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._step = problem, _FIRST_STEP
        self._plans: dict[bool, tuple[Ints, float]] = {}  # the last that broke it, and that kept it

    def next_prices(self, prices: Floats, choice: Ints, level: float) -> Floats | None:
        """After the plan that is best at those prices. None if they cannot be bettered."""
        if np.count_nonzero(prices) != 1:
            return None
        price, over = prices.max(), float(self._problem.overrun(choice)[prices.argmax()])
        self._plans[over > 0] = choice, over
        if len(self._plans) == 1:
            factor, self._step = self._step if over > 0 else 1 / self._step, self._step**2
            return prices * factor if factor < _FARTHEST and 1 / factor < _FARTHEST else None
        (broke, above), (kept, below) = self._plans[True], self._plans[False]
        score = self._problem.linear(level)[0]
        factor = float((score[kept] - score[broke]).sum()) / (above - below) / price
        return prices * factor if factor > 0 and abs(factor - 1) > _SETTLED else None
