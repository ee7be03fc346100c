"""A fleet with a depot at given prices, where each store picks alone at each level."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, offsets, ranges
from sparewise_model.optimisation.echelons import ABSENT, Echelons
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR
from sparewise_solvers.mip.core import lowest

_ROUNDING = 1e-14  # of a sum, relative to the sizes of its terms
_LISTS = 2048  # in one batch, whose options stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Priced:
    """Every plan within the limits scores at least `bound` plus its reduced costs."""

    problem: Echelons
    rate: Floats  # (measure, bundle): an option's score is its measures at these rates
    terms: Floats  # that every plan's score has

    @classmethod
    def at(cls, problem: Echelons, q: float | None, prices: Floats) -> "Priced":
        """The score is N - qD, or with no q nothing, plus the priced overruns."""
        lists, limits = problem.lists, problem.limits
        rate = lists.rates(prices)
        if q is not None:
            rate[NUMERATOR], rate[DENOMINATOR] = 1, -q * lists.is_ratio
        constant = [0, 0] if q is None else lists.constant * [1, -q]
        return cls(problem, rate, np.append(constant, -prices * limits.cap))

    @cached_property
    def bound(self) -> float:
        lists, options = self.problem.lists, self.cheapest[self.cheapest != ABSENT]
        terms = self.rate[:, lists.bundle[lists.part[options]]] * lists.measures[:, options]
        sizes = np.abs(terms).sum() + np.abs(self.terms).sum()
        return float(terms.sum() + self.terms.sum() - _ROUNDING * sizes)

    @cached_property
    def cheapest(self) -> Ints:
        """Each part's best combination."""
        tied = np.flatnonzero(self._of_level == 0)
        return self.best(tied[np.searchsorted(tied, self.problem.first[:-1])])

    def best(self, levels: Ints) -> Ints:
        """The best combination at each of those levels, with the fewest spares among equals."""
        rows = self.problem.table[levels]
        options, start, excess = self._excess(rows[rows != ABSENT])
        tied = np.flatnonzero(excess == 0)
        rows[rows != ABSENT] = options[tied[np.searchsorted(tied, start[:-1])]]
        return rows

    def reduced_cost(self) -> Floats:
        """By option: that of the best combination which has it."""
        problem = self.problem
        excess = self._excess(np.arange(problem.lists.parts))[2]
        return excess + np.repeat(self._of_level[problem.level], problem.lists.sizes)

    def neighbours(self, count: int) -> Ints:
        """About that many of least reduced cost, each a store away from its level's best."""
        problem = self.problem
        levels = lowest(self._of_level, count + len(self.cheapest))
        rows = problem.table[levels[np.isfinite(self._of_level[levels])]]
        options, _, excess = self._excess(rows[rows != ABSENT])
        reduced_cost = excess + self._of_level[problem.level[problem.lists.part[options]]]
        near = options[lowest(reduced_cost, count + self.cheapest.size)]
        own = problem.lists.part[near]
        levels, place = np.unique(problem.level[own], return_inverse=True)
        mine = problem.table[levels[place]] == own[:, None]
        return np.where(mine, near[:, None], self.best(levels)[place])

    @cached_property
    def _least(self) -> Floats:
        """Each list's lowest score."""
        lists, least = self.problem.lists, []
        for at in range(0, lists.parts, _LISTS):
            start = lists.start[at : at + _LISTS + 1]
            score = self._score(slice(at, at + _LISTS), slice(start[0], start[-1]))
            least.append(np.minimum.reduceat(score, start[:-1] - start[0]))
        return np.concatenate(least)

    @cached_property
    def _of_level(self) -> Floats:
        """The reduced cost of a level's best combination."""
        problem = self.problem
        total = np.where(problem.barred, np.inf, np.bincount(problem.level, self._least))
        return total - np.minimum.reduceat(total, problem.first[:-1])[problem.owner]

    def _excess(self, chosen: Ints) -> tuple[Ints, Ints, Floats]:
        """Those lists' options, where each list starts among them, and their scores above its."""
        lists = self.problem.lists
        sizes = lists.sizes[chosen]
        options = ranges(lists.start[chosen], sizes)
        excess = self._score(chosen, options) - np.repeat(self._least[chosen], sizes)
        return options, offsets(sizes), excess

    def _score(self, chosen: Ints | slice, options: Ints | slice) -> Floats:
        lists = self.problem.lists
        sizes, bundle = lists.sizes[chosen], lists.bundle[chosen]
        score = np.zeros(sizes.sum())
        for measure in np.flatnonzero(self.rate.any(axis=1)):
            score += np.repeat(self.rate[measure, bundle], sizes) * lists.measures[measure, options]
        return score
