"""A good plan from the relaxation, found by rounding it from the largest steps to the smallest.

Rounding a large step upsets the limits, and the LP restores them with smaller ones. The last steps
are so small that a slight margin in each limit absorbs them.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.problem import NUMERATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.highs import LinearProgram
from sparewise_solvers.search import Clock

_BATCH = 0.7  # steps down to this share of the largest fractional one are fixed together


def step_sizes(problem: Problem, prices: Floats, choice: Ints) -> Floats:
    """How much each option changes the priced use of the limits from its part's choice."""
    change = problem.measures - np.repeat(problem.measures[:, choice], problem.sizes, axis=1)
    return problem.charge(prices, np.abs(change, out=change))


def dive(problem: Problem, prices: Floats, loss: float, clock: Clock) -> Ints | None:
    """A plan for a linear objective, with margins that cost about `loss`. None if it fails."""
    limits, part = problem.limits, problem.part
    excess, room = problem.excess(problem.measures), presolve.room(problem)
    unit = np.maximum(room, 1e-200)
    worth = prices * unit
    binding = np.maximum(worth, 1e-3 * worth.max(initial=0) + 1e-200)
    margin = np.minimum(loss / max(np.count_nonzero(prices), 1) / binding, 1e-3)

    lower = np.concatenate([np.full(len(limits), -np.inf), np.ones(problem.parts)])
    lp = LinearProgram(lower, np.concatenate([1e3 * (1 - margin), np.ones(problem.parts)]))
    row, column = np.nonzero(limits.covers[:, problem.bundle[part]])
    each, rows = np.arange(problem.options), np.arange(len(limits))
    lp.add_columns(
        problem.options + len(limits),  # the last columns stretch one limit each, at a penalty
        np.concatenate([column, each, problem.options + rows]),
        np.concatenate([row, len(limits) + part, rows]),
        np.concatenate(
            [
                1e3 * excess[limits.measure[row], column] / unit[row],
                np.ones(problem.options),
                -1e3 * np.ones(len(limits)),
            ]
        ),
    )
    scale = max(excess[NUMERATOR].max(), 1e-200)
    penalty = 30 * (binding + scale * 1e-3) + 30 * scale
    lp.set_costs(np.concatenate([excess[NUMERATOR], penalty]) * (1e3 / scale))

    priced = problem.best(problem.measures[NUMERATOR] + problem.charge(prices))
    size = -problem.least(-step_sizes(problem, prices, priced))
    free = np.ones(problem.parts, dtype=bool)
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
        others = fixed[part]
        others[choice] = False
        lp.cap_columns(np.flatnonzero(others), 0)
        free &= ~fixed
    return best
