"""A good plan from the relaxation, found by rounding it from the largest moves to the smallest.

Rounding a large move upsets the limits, and the LP restores them with smaller ones. The last moves
are so small that a slight margin in each limit absorbs them.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import NUMERATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.mip import core
from sparewise_solvers.mip.highs import LinearProgram
from sparewise_solvers.relaxation.lagrangian import Lagrangian
from sparewise_solvers.search import Clock, Search

_OPTIONS = 80  # for each limit
_BATCH = 0.7  # moves down to this share of the largest fractional one are fixed together


def dive(search: Search, attempts: int) -> None:
    """Offer the search a plan. A limit that an attempt breaks gets a wider margin in the next."""
    problem, prices, q = search.problem, search.relaxation.prices, search.relaxation.q
    reduced_cost = Lagrangian.at(problem, q, prices).reduced_cost
    best, ranks = problem.best(reduced_cost), core.rank(problem, prices, reduced_cost)
    mix = search.relaxation.mix()
    mix[best] = True
    # The first margins together cost about a fifth of the gap.
    size = abs(problem.fraction(best)[NUMERATOR])
    loss = 0.2 * max(min(search.gap, 1e-3) * size, 1e-5 * size, problem.resolution)
    room = np.maximum(presolve.room(problem), 1e-200)
    worth = np.maximum(prices * room, 1e-3 * (prices * room).max(initial=0) + 1e-200)
    margin = room * np.minimum(loss / max(int(np.count_nonzero(prices)), 1) / worth, 1e-3)
    for attempt in range(attempts):
        options = mix | core.lowest_by_bundle(problem, ranks, _OPTIONS * (1 + attempt))
        if (smaller := presolve.reduced(problem, options, passes=1)) is None:
            continue
        inner = smaller.problem.linearised(q)
        kept = np.searchsorted(problem.limits.number, inner.limits.number)
        choice = smaller.lift(_round_off(inner, prices[kept], margin[kept], search.clock))
        search.offer(choice)
        search.record("dive", inner.options, q)
        overrun = problem.overrun(choice)
        if search.closed or ((overrun <= 0).all() and (attempt or options.all())):
            return
        if (overrun > 0).any():
            margin = 2 * (margin + overrun.clip(0))


def _round_off(problem: Problem, prices: Floats, margin: Floats, clock: Clock) -> Ints:
    """The best plan met on the way, for a linear objective; or the last, if none is allowed."""
    choice = problem.best(problem.measures[NUMERATOR] + problem.charge(prices))
    if not problem.parts:
        return choice
    size = -problem.least(-core.move_sizes(problem, prices, choice))
    lp, free = _relaxed(problem, prices, margin), np.ones(problem.parts, dtype=bool)
    best, value = None, np.inf
    while solution := lp.solve(clock):
        x = solution[0][: problem.options]
        choice = problem.best(-x)
        if problem.allows(choice) and problem.value(choice) < value:
            best, value = choice, problem.value(choice)
        fractional = free & (x[choice] < 1 - 1e-9)
        if not fractional.any():
            break
        fixed = free & (size >= _BATCH * size[fractional].max())
        others = fixed[problem.part]
        others[choice] = False
        lp.cap_columns(np.flatnonzero(others), 0)
        free &= ~fixed
    return choice if best is None else best


def _relaxed(problem: Problem, prices: Floats, margin: Floats) -> LinearProgram:
    """A column for each option, then one that stretches each limit at a penalty."""
    limits, part = problem.limits, problem.part
    excess, room = problem.excess(), np.maximum(presolve.room(problem), 1e-200)
    lower = np.concatenate([np.full(len(limits), -np.inf), np.ones(problem.parts)])
    upper = np.concatenate([1e3 * (1 - margin / room).clip(0), np.ones(problem.parts)])
    lp = LinearProgram(lower, upper)
    row, column = np.nonzero(limits.covers[:, problem.option_bundle])
    usage = (1e3 * excess[limits.measure[row], column] / room[row]).clip(0, 1e9)
    each, rows = np.arange(problem.options), np.arange(len(limits))
    lp.add_columns(
        problem.options + len(limits),
        np.concatenate([column, each, problem.options + rows]),
        np.concatenate([row, len(limits) + part, rows]),
        np.concatenate([usage, np.ones(problem.options), np.full(len(limits), -1e3)]),
    )
    scale = max(excess[NUMERATOR].max(), 1e-200)
    penalty = 30 * (prices * room + scale)
    lp.set_costs((np.concatenate([excess[NUMERATOR], penalty]) * (1e3 / scale)).clip(0, 1e12))
    return lp
