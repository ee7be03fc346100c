"""Support, use and shortage of every part at every quantity."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width
from sparewise_model.demand import ladder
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
class Counted:
    """The demand that equipments' support counts, for the parts where it is more than their own.

    Part i has the tables first[i]:first[i + 1]: none, one, or one for each number of whole spares.
    """

    tables: "Tables"
    first: Ints
    most: Ints  # by equipment: the whole spares that count
    memoryless: Mask  # by equipment: its own parts all fail at constant rates


@dataclass(frozen=True, eq=False)
class Tables:
    """A part's entries begin at `start`, with N = 0. Its last entry holds for all larger N.

    They are for every N, or where the part is `rounded` for the rungs of the ladder.
    """

    start: Ints
    support: Floats  # the chance that its rows keep working: with no standbys, P(X ≤ N)
    tail: Floats  # 1 - support, kept apart because that sum loses it
    used: Floats  # E[min(X, N)]
    shortage: Floats  # E[X] - used
    beyond: Floats  # P(X > N)
    bounded: Mask  # by part: its support is only a lower bound
    rounded: Mask  # by part
    shift: Ints  # by part, of its ladder
    # Under continuous supply only.
    unfilled: Floats = field(default_factory=_none)  # the demands an hour that find no spare
    downtime: Floats = field(default_factory=_none)  # -ln availability
    rate: Floats = field(default_factory=_none)  # by part: demands an hour
    per_demand: Floats = field(default_factory=_none)  # by part: 1 / that of its ship's whole kit
    counted: Counted | None = None  # with equipments only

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
        place = np.arange(len(self.used)) - np.repeat(self.start[:-1], self.sizes)
        return self.quantity_at(place, self.part) if self._any_rounded else place

    @property
    def part(self) -> Ints:
        """For each entry."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @cached_property
    def _any_rounded(self) -> bool:
        return bool(self.rounded.any())

    def quantity_at(self, place: Ints, part: Ints | slice = slice(None)) -> Ints:
        """N, for those places in those parts' tables."""
        if not self._any_rounded:
            return place
        return np.where(self.rounded[part], ladder.rung(place, self.shift[part]), place)

    def onward(self, steps: Ints) -> Ints:
        """For each entry, the one with its part's `steps` more spares."""
        return self.entry(self.quantity + np.repeat(steps, self.sizes), self.part)

    def entry(self, quantity: Ints, part: Ints | slice = slice(None)) -> Ints:
        """The last whose N is at most that quantity."""
        first = self.start[:-1][part]
        entry = first + quantity
        if self._any_rounded:
            high = np.flatnonzero((quantity > ladder.ROUND_FROM) & self.rounded[part])
            entry[high] = first[high] + ladder.below(quantity[high], self.shift[part][high])
        return np.minimum(entry, self.start[1:][part] - 1, out=entry)

    def at(self, column: str, quantity: Ints, part: Ints | slice = slice(None)) -> Floats:
        """That column at any quantities. Between two rungs it runs straight."""
        entry = self.entry(quantity, part)
        values = getattr(self, column)[entry]
        if not self._any_rounded:
            return values
        high = np.flatnonzero((quantity > ladder.ROUND_FROM) & self.rounded[part])
        part = np.arange(len(self.rounded))[part][high] if isinstance(part, slice) else part[high]
        place, shift = entry[high] - self.start[part], self.shift[part]
        past = quantity[high] - (low := ladder.rung(place, shift))
        if len(off := np.flatnonzero((past > 0) & (place + 1 < self.sizes[part]))):
            step = ladder.rung(place[off] + 1, shift[off]) - low[off]
            values[high[off]] = self._between(column, entry[high[off]], past[off] / step)
        return values

    def _between(self, column: str, entry: Ints, share: Floats) -> Floats:
        if column == "risk":
            return logarithm(*(self._between(each, entry, share) for each in ("support", "tail")))
        values = getattr(self, column)
        return values[entry] + share * (values[entry + 1] - values[entry])

    def each(self, value: Floats) -> Floats:
        """A value for each part, repeated for each of its entries."""
        return np.repeat(value, self.sizes)

    def count(self, holds: Mask) -> Ints:
        """For each part, the N of the first entry at which a condition has ceased to hold."""
        return self.quantity_at(np.add.reduceat(holds, self.start[:-1], dtype=np.int64))

    def fewest(self, tail: Floats) -> Ints:
        """The smallest quantity of each part whose chance of running out is at most `tail`."""
        return self.count(self.tail > self.each(tail))


def from_counts(count: Ragged, rounded: Mask | None = None) -> Tables:
    """From each part's P(X = k), or where it is `rounded` its chance of each step of the ladder.

    Sums run from their small end, to keep small values accurate.
    """
    rounded = np.zeros(len(count), dtype=bool) if rounded is None else rounded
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
        in_step = _in_steps(tail, rounded[rows])
        used[1:] = _running(in_step[:-1])
        shortage = _running(in_step[::-1])[::-1]
        for column, values in zip(columns, (support, tail, used, shortage), strict=True):
            column[entries] = values

    in_parallel(fill, list(by_width(count.sizes)))
    support, tail, used, shortage = columns[:, :-1]
    bounded, shift = np.zeros(len(count), dtype=bool), np.zeros(len(count), dtype=np.int64)
    return Tables(count.start, support, tail, used, shortage, tail, bounded, rounded, shift)


def _in_steps(tail: Floats, rounded: Mask) -> Floats:
    """(k, row): the sum of P(X > x) over the x from one entry up to the next."""
    rungs = ladder.RUNGS[ladder.ROUND_FROM : len(tail)]
    if not rounded.any() or not len(rungs):
        return tail
    high, sums = slice(ladder.ROUND_FROM, ladder.ROUND_FROM + len(rungs) - 1), tail.copy()
    further = (np.diff(rungs)[:, None] - 1) * rounded
    sums[high] += further * (tail[high] + tail[1:][high]) / 2
    return sums


def _running(block: Floats) -> Floats:
    """Cumulative sums down the columns. On a wide block, a loop is quicker than numpy's."""
    if block.shape[1] < len(block):
        return np.cumsum(block, axis=0)
    sums = block.copy()
    for before, row in pairwise(sums):
        row += before
    return sums
