"""Dinkelbach's rounds by sweeps, for a problem of one limit or of many small blocks."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.problem import DENOMINATOR
from sparewise_solvers.dinkelbach import ratio_bound
from sparewise_solvers.prices import Regrets
from sparewise_solvers.repair import mend
from sparewise_solvers.search import Search
from sparewise_solvers.sweep import Blocks

_MOST_ROUNDS = 12
_ROUGH = 1e-2  # the gap of a round whose level is still far from the optimum


def by_sweeps(search: Search, block: Ints, shared: Mask, prices: Floats, level: float) -> None:
    """The `shared` limits are kept only by their prices, and then by mending the plan."""
    problem, prices = search.problem, prices * shared
    blocks, choice = Blocks.of(problem, block, ~shared), search.choice
    charge, paid = problem.charge(prices), float(prices @ problem.limits.cap)
    for _ in range(_MOST_ROUNDS):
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
        if search.closed or (search.value == before and not rough) or search.choice is None:
            return
