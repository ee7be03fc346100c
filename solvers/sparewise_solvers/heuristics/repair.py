"""Repair and fill: from a plan that is nearly right, the best move of one part at a time.

Where moves are tiny, as for consumables, or range from cents to millions, rounding lands beside the
limits. One part's quantity can then take up exactly what is missing, or what is left.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.search import Search

_MOST_MOVES = 200
_DIGITS = 3  # to which two moves count as equally good
_MOST_CELLS = 20_000_000  # of options, over all the moves on one plan


def repair(search: Search) -> None:
    """Mend the best plan, and the one that is cheapest at the prices."""
    q, prices = search.relaxation.q, search.relaxation.prices
    for start in (search.choice, search.problem.cheapest(search.next_q(q), prices)):
        if start is not None and not search.closed:
            mend(search, start, q, prices)
    search.record("repair", search.problem.options, q)


def mend(search: Search, choice: Ints, q: float, prices: Floats) -> bool:
    """Bring a plan within the limits, then improve it. Returns whether it is the best so far."""
    problem, choice = search.problem, choice.copy()
    limits, score = problem.limits, problem.linear(q)[0]
    priced = score + problem.charge(prices)
    for _ in range(min(_MOST_MOVES, _MOST_CELLS // problem.options)):
        search.clock.check()
        over, taken = problem.overrun(choice), choice[problem.part]
        gain, broken = score - score[taken], np.flatnonzero(over > 0)
        options = np.arange(problem.options) if len(broken) else np.flatnonzero(gain < 0)
        change = problem.measures[:, options] - problem.measures[:, taken[options]]
        bundle = problem.option_bundle[options]
        fits = (change <= _left(problem, over)[:, bundle]).all(axis=0)
        options, change, bundle = options[fits], change[:, fits], bundle[fits]
        if len(broken):
            worst = broken[0]
            mended = -change[limits.measure[worst]] * limits.covers[worst, bundle] / over[worst]
            move = _repairing(gain[options], np.minimum(mended, 1))
        else:
            move = _filling(gain[options], priced[options] - priced[taken[options]])
        if move is None:
            break
        choice[problem.part[options[move]]] = options[move]
    return search.offer(choice)


def _left(problem: Problem, over: Floats) -> Floats:
    """(measure, bundle): how much more would break a limit, or break one further."""
    left = np.full((len(problem.measures), problem.limits.covers.shape[1]), np.inf)
    row, bundle = problem.limits.entries
    np.minimum.at(left, (problem.limits.measure[row], bundle), np.maximum(-over[row], 0))
    return left


def _filling(gain: Floats, reduced_cost: Floats) -> int | None:
    """Of moves that gain, the one that wastes least at the prices; among equals the largest."""
    return (
        int(np.lexsort((gain, np.round(reduced_cost / -gain, _DIGITS)))[0]) if len(gain) else None
    )


def _repairing(gain: Floats, mended: Floats) -> int | None:
    """The move that is cheapest for the share of an overrun it mends; among equals the largest."""
    if not len(helps := np.flatnonzero(mended > 1e-9)):
        return None
    rate = gain[helps] / mended[helps]
    least = np.flatnonzero(rate <= rate.min() + 10.0**-_DIGITS * abs(rate.min()))
    return int(helps[least[mended[helps[least]].argmax()]])
