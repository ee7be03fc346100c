"""The options of a fleet with a depot, which are too many to list.

An option is a stock ashore together with a quantity on each ship entry. Given that stock, the ships
do not affect each other, so each *level* of it has a list of quantities for each, and these lists
stand for all their combinations. `Problem`s of the one shape are made from a few of them.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, distinct, offsets, ranges
from sparewise_model.optimisation.problem import Limits, Problem

ABSENT = -1  # in a combination, where a ship entry does not have the part


@dataclass(frozen=True, eq=False)
class Echelons:
    """`lists` has a part for each store at each level. A store is a ship's part, or the depot's.

    A plan is a `choice` of an option of `lists` for each store: the ships' first, then the depot's.
    """

    lists: Problem
    store: Ints  # by list
    level: Ints  # by list, numbered through all the depot's parts
    first: Ints  # the levels of the depot's part i are first[i]:first[i + 1]
    barred: Mask  # by level: on some ship, the part's own floors allow no quantity
    table: Ints  # (level, ship entry and then the depot): its list, or ABSENT

    @property
    def limits(self) -> Limits:
        return self.lists.limits

    @property
    def quantity(self) -> Ints:
        return self.lists.quantity

    @cached_property
    def owner(self) -> Ints:
        """The depot's part, by level."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    @property
    def hopeless(self) -> Mask:
        """The depot's parts whose every level is barred."""
        return np.logical_and.reduceat(self.barred, self.first[:-1])

    def within(self, kept: Mask | Ints) -> "Echelons":
        return replace(self, lists=self.lists.within(kept))

    def only(self, kept: Mask) -> tuple["Echelons", Ints]:
        """Those levels alone, without any part that has none; and the options that are left."""
        old, levels, lists = self.lists, np.flatnonzero(kept), np.flatnonzero(kept[self.level])
        sizes = old.sizes[lists]
        options = ranges(old.start[lists], sizes)
        table, place = self.table[levels], np.cumsum(kept[self.level]) - 1
        smaller = Echelons(
            replace(
                old,
                start=offsets(sizes),
                bundle=old.bundle[lists],
                quantity=old.quantity[options],
                measures=old.measures.take(options, axis=1),
            ),
            store=np.unique(self.store[lists], return_inverse=True)[1],
            level=np.searchsorted(levels, self.level[lists]),
            first=offsets(np.unique(self.owner[levels], return_counts=True)[1]),
            barred=self.barred[levels],
            table=np.where(table == ABSENT, ABSENT, place[table]),
        )
        return smaller, options

    def overrun(self, choice: Ints) -> Floats:
        return self._use(choice).sum(axis=1) - self.limits.cap

    def _use(self, options: Ints) -> Floats:
        """(limit, option)"""
        covered = self.limits.covers[:, self.lists.bundle[self.lists.part[options]]]
        return self.lists.measures[self.limits.measure[:, None], options] * covered

    def choice(self, combinations: Ints) -> Ints:
        """From one combination for each of the depot's parts."""
        options = combinations[combinations != ABSENT]
        return options[np.argsort(self.store[self.lists.part[options]])]

    def combined(self, combinations: Ints) -> tuple[Problem, Ints]:
        """The problem whose options are those rows of options; and the rows, in its order."""
        rows = combinations[distinct(list(combinations.T))[0]]
        owner = self.owner[self.level[self.lists.part[rows[:, -1]]]]
        quantity = (self.quantity[rows] * (rows != ABSENT)).sum(axis=1)
        order = np.lexsort((quantity, owner))
        rows, count = rows[order], len(self.limits)
        measures = np.zeros((2 + count, len(rows)))
        for column in rows.T:
            measures[:2] += self.lists.measures[:2, column] * (column != ABSENT)
            measures[2:] += self._use(column) * (column != ABSENT)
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
        return problem, rows

    def linked(self, keep: Mask) -> tuple[Problem, Ints]:
        """The problem of all combinations of those options, and the options in its order.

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
        return problem, options
