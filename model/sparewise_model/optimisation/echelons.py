"""The options of a fleet with a depot, which are too many to list.

An option is a stock ashore together with a quantity on each ship entry. Given that stock, the ships
do not affect each other, so each *level* of it has a list of quantities for each, and these lists
stand for all their combinations. `Problem`s of the one shape are made from a few of them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets
from sparewise_model.optimisation.generated import ABSENT, Combinations, Generated, Listed
from sparewise_model.optimisation.problem import NUMERATOR, Limits

_MANY_OPTIONS = 500_000  # from here on, the first prices come from a sample of the parts
_SAMPLE, _FEWEST_SAMPLED = 20, 20  # one part in so many, if that makes enough


@dataclass(frozen=True, eq=False)
class Echelons(Generated):
    """`lists` has a part for each store at each level. A store is a ship's part, or the depot's.

    A plan has the ships' stores first, and then the depot's.
    """

    store: Ints  # by list
    level: Ints  # by list, numbered through all the depot's parts
    first: Ints  # the levels of the depot's part i are first[i]:first[i + 1]
    barred: Mask  # by level: on some ship, the part's own floors allow no quantity
    table: Ints  # (level, ship entry and then the depot): its list, or ABSENT

    @cached_property
    def owner(self) -> Ints:
        """The depot's part, by level."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def hopeless(self) -> Mask:
        """The depot's parts whose every level is barred."""
        return np.logical_and.reduceat(self.barred, self.first[:-1])

    @property
    def is_hopeless(self) -> bool:
        return bool(self.hopeless.any())

    @property
    def fewest(self) -> Ints:
        first = np.flatnonzero(np.diff(self.store, prepend=-1))
        return np.minimum.reduceat(self.quantity[self.lists.start[:-1]], first)

    @property
    def extremes(self) -> Combinations:
        start, levels = self.lists.start, np.flatnonzero(~self.barred)
        first = np.searchsorted(levels, self.first)
        low, high = self.table[levels[first[:-1]]], self.table[levels[first[1:] - 1]]
        options = np.vstack([start[low], start[high + 1] - 1])
        return Combinations.adding_up(np.where(np.vstack([low, high]) == ABSENT, ABSENT, options))

    def only(self, keep: Mask) -> tuple[Self, Ints] | None:
        empty = ~np.logical_or.reduceat(keep, self.lists.start[:-1])
        fewer = replace(self, barred=self.barred | (np.bincount(self.level, empty) > 0))
        return None if fewer.is_hopeless else fewer.at_levels(~fewer.barred, keep)

    def sample(self) -> Self | None:
        """Parts of every size, under their share of each limit."""
        lists, parts = self.lists, len(self.first) - 1
        if lists.options < _MANY_OPTIONS or parts < _SAMPLE * _FEWEST_SAMPLED:
            return None
        ends = lists.measures[NUMERATOR, [lists.start[:-1], lists.start[1:] - 1]]
        size = np.bincount(self.level, np.abs(ends).max(axis=0))[self.first[:-1]]
        chosen = np.argsort(size)[_SAMPLE // 2 :: _SAMPLE]
        sample, _ = self.at_levels(np.isin(self.owner, chosen), np.ones(lists.options, dtype=bool))
        limits = replace(lists.limits, cap=lists.limits.cap * len(chosen) / parts)
        return replace(sample, lists=replace(sample.lists, limits=limits))

    def at_levels(self, kept: Mask, keep: Mask) -> tuple[Self, Ints]:
        """Those options at those levels, without any part that has none; and the options."""
        levels, lists = np.flatnonzero(kept), np.flatnonzero(kept[self.level])
        options = np.flatnonzero(keep & np.repeat(kept[self.level], self.lists.sizes))
        table, place = self.table[levels], np.cumsum(kept[self.level]) - 1
        smaller = replace(
            self,
            lists=self.lists.taking(options),
            store=np.unique(self.store[lists], return_inverse=True)[1],
            level=np.searchsorted(levels, self.level[lists]),
            first=offsets(np.unique(self.owner[levels], return_counts=True)[1]),
            barred=self.barred[levels],
            table=np.where(table == ABSENT, ABSENT, place[table]),
        )
        return smaller, options

    def use(self, options: Ints) -> Floats:
        """(limit, option)"""
        covered = self.limits.covers[:, self.lists.bundle[self.lists.part[options]]]
        return self.lists.measures[self.limits.measure[:, None], options] * covered

    def choice(self, rows: Ints) -> Ints:
        """From the options of one combination for each of the depot's parts."""
        options = rows[rows != ABSENT]
        return options[np.argsort(self.store[self.lists.part[options]])]

    def combinations(self, choice: Ints) -> Combinations:
        ashore = choice[len(choice) - (len(self.first) - 1) :]
        lists = self.table[self.level[self.lists.part[ashore]]]
        return Combinations.adding_up(np.where(lists == ABSENT, ABSENT, choice[self.store[lists]]))

    def combined(self, combinations: Combinations) -> Listed:
        rows = combinations.options
        owner = self.owner[self.level[self.lists.part[rows[:, -1]]]]
        quantity = (self.quantity[rows] * (rows != ABSENT)).sum(axis=1)
        order = np.lexsort((quantity, owner))
        rows, count = rows[order], len(self.limits)
        measures = np.zeros((2 + count, len(rows)))
        for column in rows.T:
            measures[:2] += self.lists.measures[:2, column] * (column != ABSENT)
            measures[2:] += self.use(column) * (column != ABSENT)
        covers, sizes = np.ones((count, 1), dtype=bool), np.bincount(owner)
        limits = replace(self.limits, measure=2 + np.arange(count), covers=covers)
        problem = replace(
            self.lists,
            start=offsets(sizes),
            bundle=np.zeros_like(sizes),
            quantity=quantity[order],
            measures=measures,
            limits=limits,
        )

        def lower(choice: Ints) -> Ints:
            taken = self.combinations(choice).options[problem.part]
            return np.flatnonzero((rows == taken).all(axis=1))

        return Listed(problem, lambda choice: self.choice(rows[choice]), lower)

    def linked(self, keep: Mask) -> Listed:
        """The problem of all combinations of those options.

        Its parts are the stores. For each ship and level, a limit lets the ship take an option of
        that level only if the depot does.
        """
        options = np.flatnonzero(keep)  # in the order of stores, and then of levels
        store, level = (each[self.lists.part[options]] for each in (self.store, self.level))
        levels, place = np.unique(level, return_inverse=True)
        rank = np.arange(len(levels)) - np.searchsorted(self.owner[levels], self.owner[levels])
        stores = int(store[-1]) + 1
        sign = np.where(store < stores - (len(self.first) - 1), 1.0, -1.0)
        taken = sign * (rank[place] == np.arange(rank.max() + 1)[:, None])

        open_ = np.bincount(self.owner[levels])[self.owner[levels]] > 1
        row, entry = np.nonzero((self.table[levels, :-1] != ABSENT) & open_[:, None])
        links = np.zeros((len(row), stores), dtype=bool)
        for column in (entry, -1):
            links[np.arange(len(row)), self.store[self.table[levels[row], column]]] = True
        old, bundle = self.limits, self.lists.bundle[np.searchsorted(self.store, np.arange(stores))]
        limits = Limits(
            np.arange(len(old) + len(row)),
            np.concatenate([old.measure, len(self.lists.measures) + rank[row]]),
            np.concatenate([old.cap, np.zeros(len(row))]),
            np.vstack([old.covers[:, bundle], links]),
        )
        problem = replace(
            self.lists,
            start=offsets(np.bincount(store)),
            bundle=np.arange(stores),
            quantity=self.quantity[options],
            measures=np.vstack([self.lists.measures[:, options], taken]),
            limits=limits,
        )
        return Listed(problem, options.take, options.searchsorted)
