"""A fleet with a depot at given prices, where each store picks alone at each level."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets, ranges
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.generated import ABSENT, Combinations
from sparewise_solvers.generation.level_tree import LevelTree
from sparewise_solvers.generation.pricing import Core, Priced
from sparewise_solvers.mip.core import lowest
from sparewise_solvers.search import Clock, Found

_LISTS = 2048  # in one batch, whose options stay in the processor's cache
_MOST_LINKS = 400_000_000  # cells of a core's table of limits by store
_MOST_PARTS, _MOST_LIMITS, _MOST_OPTIONS = 500, 60, 150_000  # of a tree
_MOST_PLANS = 10_000_000  # partial ones, over all its depths
_MOST_MEASURES = 20_000_000  # cells of its measures: for each option, one for each level of a part


@dataclass(frozen=True, eq=False)
class PricedLevels(Priced[Echelons]):
    has_linked_cores = True

    @cached_property
    def cheapest(self) -> Combinations:
        tied = np.flatnonzero(self._of_level == 0)
        levels = tied[np.searchsorted(tied, self.problem.first[:-1])]
        return Combinations.adding_up(self._best(levels))

    def by_tree(self, room: float, beam: int, clock: Clock) -> Found | None:
        problem, stores = self.problem, self.cheapest.options.size
        if len(self.cheapest) > _MOST_PARTS or not 0 < len(problem.limits) <= _MOST_LIMITS:
            return None
        if np.count_nonzero(keep := self._reduced_cost() <= room) > _MOST_OPTIONS:
            return None
        if (left := problem.only(keep)) is None:
            return Found(None, 0.0, "presolve")
        tree = LevelTree(left[0], self.q or 0.0, self.prices, clock)
        found = tree.search(np.inf if room == np.inf else 0.0, min(beam, _MOST_PLANS // stores))
        return found if found.choice is None else replace(found, choice=left[1][found.choice])

    def core(self, room: float, size: int, choice: Ints | None, bound: float) -> Core | None:
        """Combinations multiply with the ships, so it has their options, linked to the levels."""
        problem, reduced_cost = self.problem, self._reduced_cost()
        cheapest, reach = problem.choice(self.cheapest.options), room
        keep = np.isfinite(reduced_cost) & (reduced_cost <= room)
        if np.count_nonzero(keep) > 2 * (kept := len(cheapest) + size):
            reach = np.partition(reduced_cost, kept)[kept]
            keep &= reduced_cost <= reach
        keep[cheapest] = True
        if choice is not None:
            keep[choice] = True
        self._complete_levels(keep)
        options, levels = np.count_nonzero(keep), np.unique(problem.level[problem.lists.part[keep]])
        deepest = np.bincount(problem.owner[levels]).max()
        if options * float(len(cheapest)) > _MOST_LINKS or options * deepest > _MOST_MEASURES:
            return None
        return Core(problem.linked(keep), reach)

    def _complete_levels(self, keep: Mask) -> None:
        """Gives every store an option at each level that is used."""
        best = self._best(np.unique(self.problem.level[self.problem.lists.part[keep]]))
        keep[best[best != ABSENT]] = True

    def _best(self, levels: Ints) -> Ints:
        """The best combination at each of those levels, with the fewest spares among equals."""
        rows = self.problem.table[levels]
        options, start, excess = self._excess(rows[rows != ABSENT])
        tied = np.flatnonzero(excess == 0)
        rows[rows != ABSENT] = options[tied[np.searchsorted(tied, start[:-1])]]
        return rows

    def _reduced_cost(self) -> Floats:
        """By option: that of the best combination which has it."""
        problem = self.problem
        excess = self._excess(np.arange(problem.lists.parts))[2]
        return excess + np.repeat(self._of_level[problem.level], problem.lists.sizes)

    def neighbours(self, count: int) -> Combinations:
        """Each is a store away from its level's best."""
        problem = self.problem
        levels = lowest(self._of_level, count + len(self.cheapest))
        rows = problem.table[levels[np.isfinite(self._of_level[levels])]]
        options, _, excess = self._excess(rows[rows != ABSENT])
        reduced_cost = excess + self._of_level[problem.level[problem.lists.part[options]]]
        near = options[lowest(reduced_cost, count + self.cheapest.options.size)]
        own = problem.lists.part[near]
        levels, place = np.unique(problem.level[own], return_inverse=True)
        mine = problem.table[levels[place]] == own[:, None]
        return Combinations.adding_up(np.where(mine, near[:, None], self._best(levels)[place]))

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
