"""Rough prices for a very large problem, from a small one like it. No proof rests on them."""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, ranges
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.relaxation.lagrangian import Relaxation, price
from sparewise_solvers.search import Clock, Guess, Search

MANY_OPTIONS = 200_000  # from here on, it pays to guess first
SAMPLE = 500  # parts for each limit
_LEAST_SAVING = 10  # times as many parts as the sample
_CORRECTIONS = 3  # of the sample's caps, after which its prices are within about a tenth
_EVEN_SHARE = 0.2  # of the mean size, added to each part's so that none stands for too many
_LONG, _SPREAD = 32, 16  # options a part from which a few are taken, and how many


def rough_guess(search: Search) -> Guess | None:
    """None if the problem is quick to price as it is."""
    problem, sample = search.problem, SAMPLE * len(search.problem.limits)
    if problem.options < MANY_OPTIONS:
        return None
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
    steps = ranges(np.zeros_like(counts), counts) * np.repeat(stride, counts)
    keep[np.repeat(problem.start[:-1], counts) + steps] = True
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
            guess = Guess(relaxation.level, relaxation.prices)
        if left:
            choice = problem.cheapest(guess.level if guess else None, relaxation.prices)
    return guess


def _chances(problem: Problem, count: int) -> Floats:
    """Of each part being taken, for about `count` in all. Larger steps are likelier."""
    first, last = problem.start[:-1], problem.start[1:] - 1
    size = np.zeros(problem.parts)
    for values in problem.measures:
        step = np.abs(values[last] - values[first]) / problem.sizes
        size += step / (step.sum() + 1e-200)
    size += _EVEN_SHARE * size.mean() + 1e-200
    return np.minimum(count * size / size.sum(), 1)
