"""Beam search for a fleet with a depot. A part's level is chosen first, and then each ship's stock.

Partial plans and prices are rows, as in `beam_search.py`. The prices bound what is still to come
over every level and quantity, so the combinations are never listed.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, offsets, ranges
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.generated import ABSENT
from sparewise_solvers.bounding.beam_search import MOST_AT_ONCE, highest, root_of, traced
from sparewise_solvers.generation.completion_mix import CompletionMix
from sparewise_solvers.search import Clock, Found

_SCATTERED, _SCATTER = 40, 1.5  # the first prices, and the most that their logarithms spread
_NEWEST = 60  # prices that are kept, besides those that give some partial plan its bound
_FEWEST_LPS, _PLANS_AN_LP = 2, 30  # after each part; and more as the square root of the plans
_FADING = 0.5  # of a part's claim to be next, each time that LPs are solved
_DOUBT = 0.3  # the weight of its moves among the first prices, beside that claim
_WITHIN_A_PART = 2  # times the beam, since no LP has judged those partial plans yet


@dataclass(frozen=True, eq=False)
class _Partial(Columns):
    row: Floats
    parent: Ints  # its place in the depth before
    option: Ints  # its last
    level: Ints  # among those of the part in hand
    bound: Floats
    by: Ints  # the prices that give that bound


class LevelTree:
    """For one search, of N - qD. No level is barred. The first `prices` affect only its speed."""

    def __init__(self, problem: Echelons, q: float, prices: Floats, clock: Clock) -> None:
        lists, self._problem, self._clock = problem.lists, problem, clock
        score, constant = lists.linear(q)
        self._adds = np.column_stack([score, *problem.use(np.arange(lists.options))])
        sizes = np.maximum.reduceat(np.abs(self._adds), lists.start[:-1])
        sizes = np.maximum.reduceat(sizes, np.flatnonzero(np.diff(problem.store, prepend=-1)))
        self._root = root_of(np.append(constant, -lists.limits.cap), sizes)
        self._least_use = self._cheapest(np.eye(len(self._root))[1:])[0]
        spread = np.linspace(0, _SCATTER, _SCATTERED)[:, None]
        scattered = prices * np.random.default_rng(0).lognormal(
            0, spread, (_SCATTERED, len(prices))
        )
        self._prices = np.column_stack([np.ones(_SCATTERED), scattered])
        self._least, best = self._cheapest(self._prices)
        self._completion = CompletionMix(self._adds, best, prices, clock)
        self._left = np.ones(len(problem.first) - 1, dtype=bool)
        self._claim = np.zeros(len(self._left))

    def search(self, wanted: float, beam: int) -> Found:
        """As `Tree.search`."""
        none, left = np.zeros(1, dtype=np.int64), self._left
        plans = _Partial(self._root[None], none, none, none, np.zeros(1), none)
        dropped, trail = np.inf, []
        while left.any():
            part = int(np.where(left, self._claim + _DOUBT * self._completion.doubt, -1).argmax())
            left[part] = False
            self._completion.fix(part)
            table, to_come = self._stores(part)
            for turn, lists in enumerate(table.T):
                self._clock.check()
                if (children := self._children(plans, lists, turn == 0)) is None:
                    return Found(None, -np.inf, "tree")
                plans = self._bounded(children, to_come[:, turn], wanted)
                if is_last := turn == table.shape[1] - 1:  # until then, a use may yet fall
                    plans = plans[(plans.row[:, 1:] + self._least_use @ left).max(axis=1) <= 0]
                if is_last and len(plans) and left.any():
                    plans = self._repriced(plans, wanted, beam)
                if len(plans) > (width := beam if is_last else _WITHIN_A_PART * beam):
                    order = np.argpartition(plans.bound, width)
                    plans, dropped = plans[order[:width]], min(dropped, plans.bound[order[width]])
                if not len(plans):
                    return Found(None, min(wanted, dropped), "tree")
                trail.append((plans.parent, plans.option))
        best = int(plans.row[:, 0].argmin())
        return Found(traced(trail, best), min(plans.row[best, 0], dropped), "tree")

    def _stores(self, part: int) -> tuple[Ints, Floats]:
        """(level, turn): its lists, from the depot's. And by prices, the least added after each."""
        lists = self._problem.lists
        table = self._problem.table[slice(*self._problem.first[part : part + 2]), ::-1]
        table = table[:, table[0] != ABSENT]
        sizes = lists.sizes[table.ravel()]
        priced = self._adds[ranges(lists.start[table.ravel()], sizes)] @ self._prices.T
        least = np.minimum.reduceat(priced, offsets(sizes)[:-1]).reshape(*table.shape, -1)
        to_come = np.zeros_like(least)
        to_come[:, :-1] = np.cumsum(least[:, :0:-1], axis=1)[:, ::-1]
        return table, to_come + self._least @ self._left

    def _children(self, plans: _Partial, lists: Ints, is_depot: bool) -> _Partial | None:
        """With each level, or else each option of the list at their level. None if too many."""
        start, sizes = self._problem.lists.start[lists], self._problem.lists.sizes[lists]
        count = np.full(len(plans), len(lists)) if is_depot else sizes[plans.level]
        if count.sum() > 2 * MOST_AT_ONCE:
            return None
        parent, rank = np.repeat(np.arange(len(plans)), count), ranges(0 * count, count)
        level = rank if is_depot else plans.level[parent]
        option = start[level] if is_depot else start[level] + rank
        row = plans.row[parent] + self._adds[option]
        return _Partial(row, parent, option, level, plans.bound[parent], plans.by[parent])

    def _bounded(self, plans: _Partial, to_come: Floats, wanted: float) -> _Partial:
        """Most fail at their parents' prices, which are tried first."""
        first = np.einsum("pr,pr->p", plans.row, self._prices[plans.by])
        plans = plans[~(first + to_come[plans.level, plans.by] >= wanted)]
        plans.bound[:], plans.by[:] = highest(plans.row, self._prices, to_come, plans.level)
        return plans[plans.bound < wanted]

    def _repriced(self, plans: _Partial, wanted: float, beam: int) -> _Partial:
        """With the prices of some of them, which replace old ones that bound none."""
        ranked = np.argsort(plans.bound)[:beam]
        lps = int(_FEWEST_LPS + np.sqrt(len(ranked) / _PLANS_AN_LP))
        some = ranked[np.unique(np.arange(lps) * len(ranked) // lps)]
        new, undecided = self._completion.solve(plans.row[some], self._left)
        self._claim = _FADING * self._claim + undecided
        least, best = self._cheapest(new)
        self._completion.add(best, self._left)
        bound, by = highest(plans.row, new, least @ self._left)
        higher = bound > plans.bound
        plans.bound[higher], plans.by[higher] = bound[higher], len(self._prices) + by[higher]
        plans = plans[plans.bound < wanted]
        kept: Mask = np.bincount(plans.by, minlength=len(self._prices) + len(new)) > 0
        kept[-_NEWEST:] = True
        plans.by[:] = (np.cumsum(kept) - 1)[plans.by]
        self._prices = np.vstack([self._prices, new])[kept]
        self._least = np.vstack([self._least, least])[kept]
        return plans

    def _cheapest(self, prices: Floats) -> tuple[Floats, Ints]:
        """(prices, part): the least priced score; and (·, ·, store) a combination that has it."""
        problem, each = self._problem, np.arange(len(prices))[:, None, None]
        of_list, option = _least(prices @ self._adds.T, problem.lists.start)
        of_level = np.where(problem.table == ABSENT, 0, of_list[:, problem.table]).sum(axis=2)
        least, level = _least(of_level, problem.first)
        lists = problem.table[level]
        return least, np.where(lists == ABSENT, ABSENT, option[each, lists])


def _least(values: Floats, start: Ints) -> tuple[Floats, Ints]:
    """Of each run of each row; and a place where it is."""
    least = np.minimum.reduceat(values, start[:-1], axis=1)
    is_above = values > np.repeat(least, np.diff(start), axis=1)
    places = np.where(is_above, 0, np.arange(values.shape[1]))
    return least, np.maximum.reduceat(places, start[:-1], axis=1)
