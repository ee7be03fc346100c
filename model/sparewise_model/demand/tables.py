"""Support, use and shortage of every part at every quantity."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width
from sparewise_model.pacing import in_parallel

_CERTAIN_LOSS = 800.0  # stands for the infinite risk of a support of 0: exp(-800) is 0 as a double


def logarithm(chance: Floats, complement: Floats) -> Floats:
    """-ln chance, from whichever of the two is the more accurate."""
    risk, large = np.minimum(complement, 0.5), complement >= 0.5
    for step in (np.negative, np.log1p, np.negative):
        step(risk, out=risk)
    with np.errstate(divide="ignore"):
        risk[large] = np.minimum(-np.log(chance[large]), _CERTAIN_LOSS)
    return risk


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Tables:
    """Part i with N spares is entry start[i] + N. A part's last entry holds for all larger N."""

    start: Ints
    support: Floats  # the chance that its rows keep working: with no standbys, P(X ≤ N)
    tail: Floats  # 1 - support, kept apart because that sum loses it
    used: Floats  # E[min(X, N)]
    shortage: Floats  # E[X] - used
    beyond: Floats  # P(X > N)
    bounded: Mask  # by part: its support is only a lower bound
    # Under continuous supply only.
    unfilled: Floats = field(default_factory=_none)  # the demands an hour that find no spare
    downtime: Floats = field(default_factory=_none)  # -ln availability
    rate: Floats = field(default_factory=_none)  # by part: demands an hour
    per_demand: Floats = field(default_factory=_none)  # by part: 1 / that of its ship's whole kit

    @cached_property
    def risk(self) -> Floats:
        """-ln support."""
        return logarithm(self.support, self.tail)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def mean(self) -> Floats:
        return self.shortage[self.start[:-1]]

    @property
    def quantity(self) -> Ints:
        """N, for each entry."""
        return np.arange(len(self.used)) - np.repeat(self.start[:-1], self.sizes)

    def onward(self, steps: Ints) -> Ints:
        """For each entry, the one with its part's `steps` more spares."""
        later = np.arange(len(self.used)) + np.repeat(steps, self.sizes)
        return np.minimum(later, np.repeat(self.start[1:] - 1, self.sizes))

    def entry(self, quantity: Ints, part: Ints | slice = slice(None)) -> Ints:
        entry = self.start[:-1][part] + quantity
        return np.minimum(entry, self.start[1:][part] - 1, out=entry)

    def each(self, value: Floats) -> Floats:
        """A value for each part, repeated for each of its entries."""
        return np.repeat(value, self.sizes)

    def count(self, holds: Mask) -> Ints:
        """For each part, the number of entries at which a condition holds."""
        return np.add.reduceat(holds, self.start[:-1], dtype=np.int64)

    def fewest(self, tail: Floats) -> Ints:
        """The smallest quantity of each part whose chance of running out is at most `tail`."""
        return self.count(self.tail > self.each(tail))


def from_counts(count: Ragged) -> Tables:
    """From each part's P(X = k). Sums run from their small end, to keep small values accurate."""
    columns = np.empty((4, len(count.values) + 1))  # the padding is written to the last entry

    def fill(rows: Ints) -> None:
        # (k, row), so that each step of a sum takes all the rows at once.
        quantity = np.arange(count.sizes[rows].max())[:, None]
        inside = quantity < count.sizes[rows]
        entries = np.where(inside, count.start[rows] + quantity, len(count.values))
        chance = count.values.take(entries, mode="clip") * inside
        tail, used = np.zeros_like(chance), np.zeros_like(chance)
        tail[:-1] = np.minimum(_running(chance[:0:-1])[::-1], 1)
        below = _running(chance)
        support, large = 1 - tail, tail >= 0.5
        np.copyto(support, below, where=large)
        np.subtract(1, below, out=tail, where=large)
        used[1:] = _running(tail[:-1])
        shortage = _running(tail[::-1])[::-1]
        for column, values in zip(columns, (support, tail, used, shortage), strict=True):
            column[entries] = values

    in_parallel(fill, list(by_width(count.sizes)))
    support, tail, used, shortage = columns[:, :-1]
    bounded = np.zeros(len(count), dtype=bool)
    return Tables(count.start, support, tail, used, shortage, tail, bounded)


def _running(block: Floats) -> Floats:
    """Cumulative sums down the columns. On a wide block, a loop is quicker than numpy's."""
    if block.shape[1] < len(block):
        return np.cumsum(block, axis=0)
    sums = block.copy()
    for before, row in pairwise(sums):
        row += before
    return sums
