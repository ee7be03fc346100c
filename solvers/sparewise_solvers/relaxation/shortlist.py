"""A quick try at a problem whose prices are roughly known, as at the next point of a frontier."""

import numpy as np

from sparewise_model.arrays import Mask
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.heuristics.dive import dive
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import price, priced_bound
from sparewise_solvers.search import Guess, Search

_LEEWAY = 0.2  # keeps the options that a change of prices by this share could make best


def from_guess(search: Search, guess: Guess) -> None:
    """Price and dive on the options that are close calls, and prove the bound on all of them."""
    problem = search.problem
    close = problem.restricted(np.concatenate([_close(p, guess) for _, p in problem.pieces()]))
    inner = Search(close.problem, search.gap, search.clock)
    if not close.problem.parts or not (relaxation := price(inner)):
        return
    search.guess = inner.guess
    try:
        dive(inner, relaxation, attempts=2)
    finally:
        search.offer(None if inner.choice is None else close.lift(inner.choice))
    search.prove(priced_bound(problem, relaxation.level, relaxation.prices))
    search.record("shortlist", close.problem.options, relaxation.level)


def _close(problem: Problem, guess: Guess) -> Mask:
    regret = problem.linear(guess.level)[0] + problem.charge(guess.prices)
    best = problem.best(regret)
    regret -= problem.each(regret[best])
    return regret <= _LEEWAY * core.step_sizes(problem, guess.prices, best)
