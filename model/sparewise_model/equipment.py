"""Equipments: k of n like ones must work, and whole spares may be aboard.

A failed part is replaced from its own stock, or else its equipment is replaced by a whole spare, or
else that equipment is lost. Nothing is stripped. An equipment's *slack* is the number of times that
it can do without a part: its standbys and its whole spares, n - k + P. Unlike equipments that stand
in for each other serve one *function*, and any other equipment has a function to itself.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, Texts, classes

NONE = -1  # in the place of an equipment, or of a whole spare
MOST_SLACK = 24  # no more standbys and whole spares count. The work grows with its square


@dataclass(frozen=True, eq=False)
class Equipments(Columns):
    """Each row is one kind of equipment on one ship."""

    name: Texts
    one_of: Texts  # the name of its function; "" if it is needed itself
    function: Ints  # numbered from 0
    installed: Ints
    needed: Ints
    cold: Mask
    spare: Ints  # the part that is a whole spare of it, or NONE

    @property
    def has_slack(self) -> Mask:
        return (self.installed > self.needed) | (self.spare != NONE)

    @property
    def is_joint(self) -> Mask:
        """Its risk is not the sum of its parts' own."""
        return self.has_slack | (np.bincount(self.function)[self.function] > 1)


@dataclass(frozen=True, eq=False)
class Outfit:
    """Equipments, and the rows of positions that are in them.

    Such a row's `installed` is for all the equipments that run.
    """

    kinds: Equipments
    of_row: Ints  # each row's equipment, or NONE
    each: Ints  # by row: its positions in one equipment
    stock: Ints  # by row: its part

    @cached_property
    def owner(self) -> Ints:
        """By part: the equipment that has all its rows, or NONE."""
        owner = np.empty(self.stock.max() + 1, dtype=np.int64)
        owner[self.stock] = self.of_row
        owner[self.stock[owner[self.stock] != self.of_row]] = NONE
        return owner

    @cached_property
    def shared(self) -> Mask:
        """The parts that serve an equipment and something else. They get no credit for slack."""
        return (np.bincount(self.stock, self.of_row != NONE) > 0) & (self.owner == NONE)

    @cached_property
    def is_spare(self) -> Mask:
        """By row."""
        return np.append(self.kinds.spare, NONE)[self.of_row] == self.stock

    @cached_property
    def function(self) -> Ints:
        """By part: the function whose risk it has a share in. NONE if its risk is its own."""
        return self._joint[self.owner]

    @cached_property
    def row_function(self) -> Ints:
        """The same by row, with those of shared parts."""
        return self._joint[self.of_row]

    @property
    def _joint(self) -> Ints:
        return np.append(np.where(self.kinds.is_joint, self.kinds.function, NONE), NONE)

    @cached_property
    def members(self) -> list[Ints]:
        """Each equipment's own parts, with its whole spare."""
        order = np.argsort(self.owner, kind="stable")
        first = np.searchsorted(self.owner[order], np.arange(len(self.kinds)))
        return [*np.split(order, first)[1:]]

    @cached_property
    def some_part(self) -> Ints:
        """By equipment: that of one of its rows."""
        part = np.empty(len(self.kinds) + 1, dtype=np.int64)
        part[self.of_row] = self.stock
        return part[:-1]

    @cached_property
    def teams(self) -> list[Ints]:
        """Each function's equipments."""
        return classes(self.kinds.function)

    def any_row(self, holds: Mask) -> Mask:
        """By equipment."""
        return np.bincount(self.of_row + 1, holds, len(self.kinds) + 1)[1:] > 0

    def summed(self, by_part: Floats | Ints) -> Floats:
        """By equipment, over its own parts."""
        return np.bincount(self.owner + 1, by_part, len(self.kinds) + 1)[1:].astype(float)


def either(one: Floats, other: Floats) -> Floats:
    """The risk that both of two independent things fail, from the risk of each."""
    first = -np.expm1(-one)
    both = first * -np.expm1(-other)
    with np.errstate(divide="ignore"):
        return np.where(both < 0.5, -np.log1p(-both), -np.logaddexp(-one, np.log(first) - other))
