"""The LP that completes a partial plan, in which any share of a move between options may be taken.

It has a row for each limit and no other, so it is quick. It only suggests prices and an order of
parts, and so may ignore that a part's moves come in order.
"""

import numpy as np

from sparewise_model.arrays import Floats, Mask
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.mip.highs import LinearProgram
from sparewise_solvers.search import Clock

_LEAST_PRICE = 0.1  # that a limit is taken to have, as a share of what the others are worth
_PENALTY = 30.0  # the most that a limit is charged, in times its price
_ANY_SHARE = 0.3  # a power that lets a small fraction of a move count for nearly as much as half


class CompletionLP:
    """`adds` has a row for each option, as a partial plan of the tree has."""

    def __init__(self, problem: Problem, adds: Floats, prices: Floats, clock: Clock) -> None:
        self._clock, self._base, self._prices = clock, adds[problem.start[:-1]], prices
        later = np.delete(np.arange(problem.options), problem.start[:-1])
        moves, self._part = adds[later] - adds[later - 1], problem.part[later]
        self._start, self._size = problem.start - np.arange(problem.parts + 1), np.abs(moves[:, 1:])
        mean = np.abs(moves).mean(axis=0) + 1e-100
        self._worth = max(mean[0], prices @ mean[1:])
        self.typical = self._worth / np.maximum(prices, _LEAST_PRICE * self._worth / mean[1:])
        self.doubt = _doubt(problem, adds, np.append(1, prices))

        # A column for each move, then one that stretches each limit at a penalty.
        use = np.vstack([moves[:, 1:] / self.typical, -np.eye(len(prices))]).clip(-1e9, 1e9)
        self._lp = LinearProgram(np.full(len(prices), -np.inf), np.zeros(len(prices)))
        column, limit = np.nonzero(use)
        self._lp.add_columns(len(use), column, limit, use[column, limit])
        self._lp.set_costs(np.append(moves[:, 0] / self._worth, np.full(len(prices), _PENALTY)))
        self._lp.cap_columns(np.arange(len(moves)), 1)

    def fix(self, part: int) -> None:
        """Take out a part that the partial plans have chosen for."""
        self._lp.cap_columns(np.arange(self._start[part], self._start[part + 1]), 0)

    def solve(self, plans: Floats, left: Mask) -> tuple[Floats, Floats]:
        """Prices for each partial plan; and by part, how much of it their LPs leave undecided."""
        every, undecided = np.ones(plans.shape), np.zeros(len(self._part))
        for row, plan in zip(every, plans + left @ self._base, strict=True):
            for limit, over in enumerate(plan[1:] / self.typical):
                self._lp.cap_row(limit, -over)
            if (solution := self._lp.solve(self._clock)) is None:
                row[1:] = self._prices
                continue
            share = solution[0][: len(self._part)]
            row[1:] = (-solution[1]).clip(0) * self._worth / self.typical
            undecided += np.minimum(share, 1 - share).clip(0) ** _ANY_SHARE * (self._size @ row[1:])
        return every, np.bincount(self._part, undecided, len(left)) / len(plans)


def _doubt(problem: Problem, adds: Floats, prices: Floats) -> Floats:
    """By part: high where a move from its best option gains much and gives about as much."""
    change = adds - adds[problem.best(adds @ prices)[problem.part]]
    reduced_cost = (change @ prices).clip(0)
    traded = (np.abs(change) @ prices - reduced_cost).clip(1e-100)
    return -problem.least(-traded * np.exp(-reduced_cost / traded))
