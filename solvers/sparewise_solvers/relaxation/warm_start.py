"""A quick try at prices that are roughly known: from a similar problem, or a sample of this one.

No proof rests on the guess.
"""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Mask, ranges
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.heuristics.dive import dive
from sparewise_solvers.mip import core
from sparewise_solvers.relaxation.lagrangian import Relaxation, price, priced_bound
from sparewise_solvers.search import Clock, Guess, Search

_LEEWAY = 0.2  # keeps the options that a change of prices by this share could make best
SAMPLE = 500  # parts for each limit
_LEAST_SAVING = 10  # times as many parts as the sample
_CORRECTIONS = 3  # of the sample's caps, after which its prices are within about a tenth
_EVEN_SHARE = 0.2  # of the mean size, added to each part's so that none stands for too many
_LONG, _SPREAD = 32, 16  # options a part from which a few are taken, and how many


def shortlist(search: Search) -> None:
    """Price and dive on the options that are close calls, and prove the bound on all of them."""
    if not (guess := search.guess or _rough_guess(search)):
        return
    problem = search.problem
    close = problem.restricted(np.concatenate([_close(p, guess) for _, p in problem.pieces()]))
    inner = Search(close.problem, search.gap, search.clock)
    if not close.problem.parts or not (relaxation := price(inner)):
        return
    search.guess = inner.guess
    try:
        dive(inner, attempts=2)
    finally:
        search.offer(inner.choice, close)
    search.prove(priced_bound(problem, relaxation.q, relaxation.prices))
    search.record("shortlist", close.problem.options, relaxation.q)


def _close(problem: Problem, guess: Guess) -> Mask:
    reduced_cost = problem.linear(guess.q)[0] + problem.charge(guess.prices)
    best = problem.best(reduced_cost)
    reduced_cost -= problem.each(reduced_cost[best])
    return reduced_cost <= _LEEWAY * core.move_sizes(problem, guess.prices, best)


def _rough_guess(search: Search) -> Guess | None:
    """None if no sample is much smaller than the problem."""
    problem, sample = search.problem, SAMPLE * len(search.problem.limits)
    if 0 < _LEAST_SAVING * sample <= problem.parts:
        return _from_some_parts(problem, sample, search.clock)
    if problem.options >= _LONG * problem.parts:
        return _from_some_options(problem, search.clock)
    return None


def _from_some_options(problem: Problem, clock: Clock) -> Guess | None:
    """Where parts have very many options, as for lumpy demand: the prices of a few of each."""
    stride = np.maximum(problem.sizes // _SPREAD, 1)
    counts = (problem.sizes - 1) // stride + 1
    keep = np.zeros(problem.options, dtype=bool)
    places = ranges(np.zeros_like(counts), counts) * np.repeat(stride, counts)
    keep[np.repeat(problem.start[:-1], counts) + places] = True
    keep[problem.start[1:] - 1] = True
    rough = Search(problem.restricted(keep).problem, 2e-3, clock)
    price(rough)
    return rough.guess


def _from_some_parts(problem: Problem, count: int, clock: Clock) -> Guess | None:
    """The prices of a sample, in which each part stands for 1 / its chance of being taken.

    Limits are tighter than a sample is accurate. So the sample only says how totals change from
    those of a whole plan: at first the fullest, and then the best at the last prices.
    """
    chance = _chances(problem, count)
    choice, guess = problem.start[1:] - 1, None
    piece = problem.alone(np.diff(np.cumsum(chance) // 1, prepend=0) > 0, choice)
    if not piece.problem.parts:
        return None
    weights = 1 / np.repeat(chance[piece.free], piece.problem.sizes)
    sample = replace(piece.problem, measures=piece.problem.measures * weights)
    for left in reversed(range(_CORRECTIONS)):
        own = np.searchsorted(piece.options, choice[piece.free])
        rest = problem.totals(choice) - sample.totals(own)
        limits = replace(problem.limits, cap=problem.limits.cap - problem.limits.usage(rest))
        corrected = replace(sample, limits=limits, constant=problem.constant + rest[:2].sum(axis=1))
        relaxation, guess = Relaxation(corrected, clock), None
        if relaxation.find_room():  # if not, its prices lead to the plan that is nearest to fitting
            relaxation.optimise(1e-4)
            guess = Guess(relaxation.q, relaxation.prices)
        if left:
            choice = problem.cheapest(guess.q if guess else None, relaxation.prices)
    return guess


def _chances(problem: Problem, count: int) -> Floats:
    """Of each part being taken, for about `count` in all. Larger moves are likelier."""
    first, last = problem.start[:-1], problem.start[1:] - 1
    size = np.zeros(problem.parts)
    for values in problem.measures:
        move = np.abs(values[last] - values[first]) / problem.sizes
        size += move / (move.sum() + 1e-200)
    size += _EVEN_SHARE * size.mean() + 1e-200
    return np.minimum(count * size / size.sum(), 1)
