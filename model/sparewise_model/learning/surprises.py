"""Demand that a part's own record gave no sign of: a batch far above its usual, or its first.

With S(x) = P(X > x) for the ordinary demand, and ε the chance of a surprise in the mission,

    S′(x) = S(x)^κ + (1 - S(x)^κ) ε (1 + x / b)^-2.

So the demand is the larger of an ordinary one, thinned by κ, and a surprise on a scale b of c times
the part's monthly batch. Surprises come at w (1 + n)^-γ a month to a part that was drawn in n
months, and no oftener than its ordinary demands do. w, γ, κ and c belong to the whole list.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import erf

from sparewise_model.arrays import Columns, Floats, Ints

MONTH = 730.0  # hours
WINDOW = 3 * MONTH  # in which a list's surprises are counted
REACH = 1000.0  # no surprise is larger than this many batches
_MOST_DRAWS = 1000  # a draw that is the largest of so many stays unthinned, which is the safe side


@dataclass(frozen=True, eq=False)
class Surprises(Columns):
    """Each row is a part."""

    rate: Floats  # an hour; 0 where its demand is taken to hold none
    batch: Floats  # b
    thinning: Floats  # κ, from 1 to 2

    def chance(self, hours: Floats) -> Floats:
        return -np.expm1(-self.rate * hours)

    def _thinning(self, hours: Floats) -> Floats:
        """κ is learnt on quarters. Demand drifts further in a longer time, so it then fades."""
        return 1 + (self.thinning - 1) * np.sqrt(WINDOW / np.maximum(hours, WINDOW))

    def unthinned(self) -> "Surprises":
        return Surprises(self.rate, self.batch, np.ones(len(self)))

    def beyond(self, hours: Floats, ordinary: Floats, x: Ints, reach: Floats) -> Floats:
        """S′(x) as (row, x), from S(x). No surprise is larger than its row's `reach`."""
        thinned = ordinary ** self._thinning(hours)[:, None]
        batch = self.batch[:, None]
        surprise = np.square(batch / (batch + x))
        surprise *= self.chance(hours)[:, None]
        surprise *= x < reach[:, None]
        return thinned + (1 - thinned) * surprise

    def total(self, hours: Floats, x: Ints) -> Floats:
        """(row, x): the chance that all the surprises in that time add up to more than x.

        The sum is taken as the largest of them, stretched to have the sum's mean.
        """
        number = np.maximum(self.rate * hours, 1e-100)[:, None]
        largest = np.sqrt(np.pi * number) * erf(np.sqrt(number)) + np.expm1(-number)
        batch = self.batch[:, None] * number / largest
        return -np.expm1(-number * np.square(batch / (batch + x))) * (
            x < REACH * self.batch[:, None]
        )

    def sizes(self, rng: np.random.Generator) -> Ints:
        """A random surprise for each row. Only the simulation uses this, like the next."""
        batches = np.minimum((1 - rng.random(len(self))) ** -0.5 - 1, REACH)
        return np.ceil(self.batch * batches).astype(np.int64)

    def strike(
        self, hours: Floats, demand: Ints, again: Callable[[Ints], Ints], rng: np.random.Generator
    ) -> Ints:
        """From ordinary missions as (run, row), to whole ones. `again` draws more for given rows.

        The largest of N draws has the tail S^(κ - 1), if N stops at j with chance (κ - 1) / j. That
        is Sibuya's distribution. So S^κ is the tail of the lesser of it and the first draw.
        """
        demand, power = demand.copy(), self._thinning(hours) - 1
        run, row = np.nonzero((demand > 0) & (power > 0))
        largest, draws = np.zeros(len(row), dtype=np.int64), 0
        while len(row):
            largest, draws = np.maximum(largest, again(row)), draws + 1
            lower = largest < demand[run, row]
            stops = lower & (rng.random(len(row)) * draws < power[row])
            demand[run[stops], row[stops]] = largest[stops]
            going = lower & ~stops & (draws < _MOST_DRAWS)
            run, row, largest = run[going], row[going], largest[going]
        run, row = np.nonzero(rng.random(demand.shape) < self.chance(hours))
        demand[run, row] = np.maximum(demand[run, row], self[row].sizes(rng))
        return demand


class Exposure(NamedTuple):
    """What a part's record says of its surprises, by the month whatever the records' period."""

    months: Floats  # n
    batch: Floats
    most: Floats  # its ordinary demands a month


class Temper(NamedTuple):
    """How apt a list is to surprise."""

    often: float  # w
    settling: float  # γ
    thinning: float  # κ
    size: float = 1.0  # c

    def surprises(self, exposure: Exposure) -> Surprises:
        monthly = np.minimum(self.often * (1 + exposure.months) ** -self.settling, exposure.most)
        thinning = np.full(len(monthly), self.thinning)
        return Surprises(monthly / MONTH, self.size * exposure.batch, thinning)
