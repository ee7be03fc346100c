"""A problem in which some parts have too many options to list, so they are generated at prices.

Such a part is several stocks that are chosen together, such as one part number at a depot and on
every ship. Each stock has a list of quantities, and an option of the part is a *combination*: one
from each list. `Problem`s of the one shape are made from a few combinations at a time.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, distinct
from sparewise_model.optimisation.problem import Limits, Problem

ABSENT = -1  # fills out a combination of fewer stocks than the widest


@dataclass(frozen=True, eq=False)
class Combinations(Columns):
    options: Ints  # (combination, stock): an option of the lists, or ABSENT
    risk: Floats  # that its stocks have only together, beyond the sum of those options' measures

    @classmethod
    def adding_up(cls, options: Ints) -> Self:
        return cls(options, np.zeros(len(options)))

    def distinct(self) -> Self:
        return self[distinct(list(self.options.T))[0]]

    def among(self, options: Ints) -> Self:
        """Those that have no other options, with each numbered by its place there."""
        place = options.searchsorted(self.options)
        absent = self.options == ABSENT
        inside = (absent | (options.take(place, mode="clip") == self.options)).all(axis=1)
        return replace(self, options=np.where(absent, ABSENT, place))[inside]

    def lifted(self, options: Ints) -> Self:
        """The way back."""
        return replace(
            self, options=np.where(self.options == ABSENT, ABSENT, options[self.options])
        )


@dataclass(frozen=True, eq=False)
class Listed:
    """Some of a generated problem's options, as a problem of the one shape."""

    problem: Problem
    lift: Callable[[Ints], Ints]  # from its plans to those of the generated problem
    lower: Callable[[Ints], Ints]  # and back, for a plan whose options it has


@dataclass(frozen=True, eq=False)
class Generated(ABC):
    """A plan is a `choice` of an option of `lists` for each stock.

    What it shares with `Problem` has the same name, so that much can be done to either.
    """

    lists: Problem

    @property
    def limits(self) -> Limits:
        return self.lists.limits

    @property
    def quantity(self) -> Ints:
        return self.lists.quantity

    def within(self, kept: Mask | Ints) -> Self:
        return replace(self, lists=self.lists.within(kept))

    def minimising(self, score: Floats) -> Self:
        return replace(self, lists=self.lists.minimising(score))

    def capping(self, values: Floats, cap: float) -> Self:
        return replace(self, lists=self.lists.capping(values, cap))

    def value(self, choice: Ints) -> float:
        listed = self.combined(self.combinations(choice))
        return listed.problem.value(listed.lower(choice))

    def overrun(self, choice: Ints) -> Floats:
        listed = self.combined(self.combinations(choice))
        return listed.problem.overrun(listed.lower(choice))

    @property
    def is_hopeless(self) -> bool:
        """Has some part no option at all?"""
        return False

    def sample(self) -> Self | None:
        """A far smaller problem with much the same prices, if it is worth having one."""
        return None

    @property
    @abstractmethod
    def fewest(self) -> Ints:
        """The least quantity of each stock."""

    @property
    @abstractmethod
    def extremes(self) -> Combinations:
        """Each part's with the fewest spares, and with the most."""

    @abstractmethod
    def combinations(self, choice: Ints) -> Combinations:
        """Those of a plan."""

    @abstractmethod
    def combined(self, combinations: Combinations) -> Listed:
        """The problem that has those as options. They are distinct, and each part has one."""

    @abstractmethod
    def only(self, keep: Mask) -> tuple[Self, Ints] | None:
        """With no other options of the lists; and those that are left. None if no plan is."""
