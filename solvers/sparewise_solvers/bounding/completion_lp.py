"""The LP that completes a partial plan, in which any share of a move between options may be taken.

It has a row for each limit and no other, so it is quick. It only suggests prices and an order of
parts, and so may ignore that a part's moves come in order.
"""

from abc import ABC, abstractmethod

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.mip.highs import LinearProgram
from sparewise_solvers.search import Clock

_LEAST_PRICE = 0.1  # that a limit is taken to have, as a share of what the others are worth
_PENALTY = 30.0  # the most that a limit is charged, in times its price
ANY_SHARE = 0.3  # a power that lets a small fraction of a move count for nearly as much as half


class Completion(ABC):
    """Its columns are moves from each part's `base`. `sizes` are of some, and set its scale.

    After the limits' rows come any on the shares of each part's moves, up to `most`.
    """

    doubt: Floats  # by part: high for those that a tree should take early

    def __init__(
        self, base: Floats, sizes: Floats, prices: Floats, clock: Clock, most: Floats
    ) -> None:
        self._clock, self._base, self._prices = clock, base, prices
        mean, limits = sizes.mean(axis=0) + 1e-100, np.arange(len(prices))
        self._worth = max(mean[0], prices @ mean[1:])
        self.typical = self._worth / np.maximum(prices, _LEAST_PRICE * self._worth / mean[1:])
        upper = np.append(np.zeros(len(limits)), most)
        self._lp = LinearProgram(np.full(len(upper), -np.inf), upper)
        # The first columns each stretch a limit, at a penalty.
        self._lp.add_columns(len(limits), limits, limits, -np.ones(len(limits)))
        self._costs = np.full(len(limits), _PENALTY)

    def _add_moves(self, moves: Floats, part: Ints) -> None:
        """`part` is each one's row of shares, or empty if there are none."""
        use = (moves[:, 1:] / self.typical).clip(-1e9, 1e9)
        column, limit = np.nonzero(use)
        self._lp.add_columns(
            len(use),
            np.append(column, np.arange(len(part))),
            np.append(limit, len(self._prices) + part),
            np.append(use[column, limit], np.ones(len(part))),
        )
        self._costs = np.append(self._costs, moves[:, 0] / self._worth)
        self._lp.set_costs(self._costs)

    def solve(self, plans: Floats, left: Mask) -> tuple[Floats, Floats]:
        """Prices for each partial plan; and by part, how much of it their LPs leave undecided."""
        every, undecided, count = np.ones(plans.shape), np.zeros(len(left)), len(self._prices)
        for row, plan in zip(every, plans + left @ self._base, strict=True):
            for limit, over in enumerate(plan[1:] / self.typical):
                self._lp.cap_row(limit, -over)
            if (solution := self._lp.solve(self._clock)) is None:
                row[1:] = self._prices
                continue
            row[1:] = (-solution[1][:count]).clip(0) * self._worth / self.typical
            undecided += self._undecided(solution[0][count:], row[1:])
        return every, undecided / len(plans)

    @abstractmethod
    def fix(self, part: int) -> None:
        """Take out a part that the partial plans have chosen for."""

    @abstractmethod
    def _undecided(self, share: Floats, prices: Floats) -> Floats:
        """By part, from each move's share."""


class CompletionLP(Completion):
    """`adds` has a row for each option, as a partial plan of the tree has."""

    def __init__(self, problem: Problem, adds: Floats, prices: Floats, clock: Clock) -> None:
        later = np.delete(np.arange(problem.options), problem.start[:-1])
        moves, self._part = adds[later] - adds[later - 1], problem.part[later]
        super().__init__(adds[problem.start[:-1]], np.abs(moves), prices, clock, np.zeros(0))
        self._start = len(prices) + problem.start - np.arange(problem.parts + 1)
        self._size = np.abs(moves[:, 1:])
        self.doubt = _doubt(problem, adds, np.append(1, prices))
        self._add_moves(moves, later[:0])
        self._lp.cap_columns(np.arange(self._start[0], self._start[-1]), 1)

    def fix(self, part: int) -> None:
        self._lp.cap_columns(np.arange(self._start[part], self._start[part + 1]), 0)

    def _undecided(self, share: Floats, prices: Floats) -> Floats:
        each = np.minimum(share, 1 - share).clip(0) ** ANY_SHARE * (self._size @ prices)
        return np.bincount(self._part, each, len(self._base)).astype(float)


def _doubt(problem: Problem, adds: Floats, prices: Floats) -> Floats:
    """By part: high where a move from its best option gains much and gives about as much."""
    change = adds - adds[problem.best(adds @ prices)[problem.part]]
    reduced_cost = (change @ prices).clip(0)
    traded = (np.abs(change) @ prices - reduced_cost).clip(1e-100)
    return -problem.least(-traded * np.exp(-reduced_cost / traded))
