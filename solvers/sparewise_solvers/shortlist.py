"""A quick try at a problem whose prices are roughly known, as at the next point of a frontier."""

import numpy as np

from sparewise_model.arrays import ranges
from sparewise_solvers import core
from sparewise_solvers.dive import dive
from sparewise_solvers.prices import Regrets, price, priced_bound
from sparewise_solvers.search import Guess, Search

_LEEWAY = 0.2  # keeps the options that a change of prices by this share could make best
_LONG, _MANY = 32, 200_000  # options a part, and in all, from which it pays to guess first
_SPREAD = 16  # options a part give prices well within the leeway


def rough_guess(search: Search) -> Guess | None:
    """Where parts have very many options, as for lumpy demand: the prices of a few of each."""
    problem = search.problem
    if problem.options < max(_LONG * problem.parts, _MANY):
        return None
    stride = np.maximum(problem.sizes // _SPREAD, 1)
    counts = (problem.sizes - 1) // stride + 1
    keep = np.zeros(problem.options, dtype=bool)
    steps = ranges(np.zeros_like(counts), counts) * np.repeat(stride, counts)
    keep[np.repeat(problem.start[:-1], counts) + steps] = True
    keep[problem.start[1:] - 1] = True
    rough = Search(problem.restricted(keep).problem, _LEEWAY / 100, search.clock)
    price(rough)
    return rough.guess


def from_guess(search: Search, guess: Guess) -> None:
    """Price and dive on the options that are close calls, and prove the bound on all of them."""
    problem = search.problem
    regret = Regrets.at(problem, *problem.linear(guess.level), guess.prices).regret
    steps = core.step_sizes(problem, guess.prices, problem.best(regret))
    close = problem.restricted(regret <= _LEEWAY * steps)
    inner = Search(close.problem, search.gap, search.clock)
    if not close.problem.parts or not (relaxation := price(inner)):
        return
    dive(inner, relaxation, attempts=2)
    search.guess = inner.guess
    search.offer(None if inner.choice is None else close.lift(inner.choice))
    search.prove(priced_bound(problem, relaxation.level, relaxation.prices))
    search.record("shortlist", close.problem.options, relaxation.level)
