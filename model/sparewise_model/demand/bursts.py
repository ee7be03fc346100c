"""Demand that comes in bursts, or at an uncertain rate, behind a depot.

A burst falls on one ship, and just when the depot is short, and no exact form is known. With Y the
units that the depot owes a ship,

- the ordinary X has its mean and, roughly, its variance, in the worse of two shapes;
- a surprise aboard comes on top, less the stock ashore that it finds;
- a demand waits if what it would find with a full depot, and Y, are more than N;
- both lie between the figures of ships that are served at once, and of ships with no depot.

Every table is held at the rungs of the ladder.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from sparewise_model.arrays import Columns, Floats, Ints, Mask, Ragged, classes, offsets, ranges
from sparewise_model.demand import counts, flows, ladder, orders, pipeline, sources
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.fleet import Fleet
from sparewise_model.learning.surprises import REACH
from sparewise_model.pacing import in_parallel

_NEGLIGIBLE = 1e-15
_TINY = 1e-100  # stands for a mean of 0
_CELLS = 1 << 18  # in one batch
_CALM = flows.POOLED._replace(surprises=False)


class _Alone(NamedTuple):
    """For a ship with no depot, by rung: P(X > N), and the share of the demands that wait."""

    beyond: Ragged
    waits: Ragged
    rate: Floats


@dataclass(frozen=True, eq=False)
class _Rows(Columns):
    """Each is a ship's part at a stock ashore. Means and variances leave out its surprises."""

    part: Ints
    stock: Ints
    order: Ints
    mean: Floats  # of X
    variance: Floats
    owed: Floats  # the mean of Y, as a demand finds it
    owed_variance: Floats
    emptied: Floats  # the chance that the depot owes anything


@dataclass(eq=False)
class Bursts:
    """`fleet` holds only demand, and arrays are by its parts. `of` numbers the depot's from 0."""

    fleet: Fleet
    of: Ints
    sisters: Ints
    lead_time: Floats  # to the depot

    def __post_init__(self) -> None:
        assert self.fleet.supply is not None
        supply = self.fleet.supply
        self._hours = pipeline.turnaround(supply, supply.ship_time)
        self._ordering = (1 - supply.repair_share) * self.lead_time
        self._near = self._alone(supply.ship_time)
        self._far = self._alone(supply.ship_time + self.lead_time)
        self.rate = self._far.rate
        # Sisters share an uncertain rate, so together they are one ship over a longer time.
        self.on_order = self._pooled(*self._count(self._ordering * self.sisters, flows.POOLED))
        calm = self._count(self._ordering * self.sisters, _CALM)
        self._whole, self._calm = from_counts(*self.on_order), from_counts(*self._pooled(*calm))
        each = np.maximum(from_counts(*calm).mean, _TINY)
        self._share = each / np.bincount(self.of, each)[self.of] / self.sisters
        self._own = _moments(from_counts(*self._count(self._hours, _CALM)))
        self._surprises, self._batch = np.zeros(len(self.of)), np.ones(len(self.of))
        for drawn in self.fleet.withdrawals:
            self._surprises[drawn.stock] = drawn.surprises.rate * drawn.hours
            self._batch[drawn.stock] = drawn.surprises.batch

    @property
    def width(self) -> Ints:
        """The most entries that a table of each part has."""
        return np.maximum(self._far.waits.sizes, self._near.waits.sizes) + 1

    def _alone(self, hours: Floats) -> _Alone:
        away, waits, rate = pipeline.units_away(pipeline.delivered_in(self.fleet, hours))
        return _Alone(_at_rungs(away, away.beyond), _at_rungs(away, waits), rate)

    def _count(self, hours: Floats, flow: sources.Flow) -> tuple[Ragged, Mask]:
        return sources.on_rungs(sources.during(self.fleet, hours), flow)

    def _pooled(self, count: Ragged, rounded: Mask) -> tuple[Ragged, Mask]:
        """From the ships' parts to the depot's."""
        coarse, pieces = np.bincount(self.of, rounded) > 0, []
        if len(rows := np.flatnonzero(~coarse[self.of])):
            parts, pool = np.unique(self.of[rows], return_inverse=True)
            pieces.append((parts, counts.pooled(count.take(rows), pool)))
        if len(rows := np.flatnonzero(coarse[self.of])):
            parts, pool = np.unique(self.of[rows], return_inverse=True)
            tables = from_counts(count.take(rows), rounded[rows])
            tail = counts.pooled(_at_rungs(tables, tables.beyond), pool, ladder.added)
            pieces.append((parts, ladder.steps(tail)))
        return Ragged.gathered(len(coarse), pieces), coarse

    @cached_property
    def _unsteadiness(self) -> tuple[Floats, Floats]:
        """By part, d and c in: variance of the demand = d × mean + c × mean²."""
        hours = np.maximum(self._ordering, self._hours)
        (mean, one), (_, two) = (
            _moments(from_counts(*self._count(times * hours, _CALM))) for times in (1, 2)
        )
        mean = np.maximum(mean, _TINY)
        unsure = np.maximum(two - 2 * one, 0) / (2 * mean**2)
        return np.maximum(one / mean - unsure * mean, 1), unsure

    def at(self, part: Ints, stock: Ints, order: Ints) -> tuple[Ragged, Ragged]:
        """For parts in order, each at a stock ashore: X's steps, and the demands that wait."""
        rows = self._rows(part, stock, order)
        pieces = in_parallel(
            lambda some: (some, self._tails(rows[some])), list(self._batches(part))
        )
        beyond, waits = (
            Ragged.gathered(len(part), ((some, both[at]) for some, both in pieces)) for at in (0, 1)
        )
        count = ladder.steps(beyond)
        sizes = np.maximum(count.sizes, waits.sizes + 1)
        return count.widened(sizes), waits.widened(sizes)

    def _batches(self, part: Ints) -> Iterator[Ints]:
        """The rows of parts whose tables are about as long."""
        number, width = np.bincount(part, minlength=len(self.of)), self.width
        for parts in classes(width // 16):
            cells = np.cumsum(width[parts] * (width[parts] + number[parts])) // _CELLS
            for some in np.split(parts, np.flatnonzero(np.diff(cells)) + 1):
                yield ranges(offsets(number)[some], number[some])

    def _rows(self, part: Ints, stock: Ints, order: Ints) -> _Rows:
        calm, at, share = self._calm, self.of[part], self._share[part]
        mean, variance = (moment[at] for moment in _moments(calm))
        window, squares = orders.Window(calm, at, stock, order), _squares(calm)
        owed, square = window.mean(calm.shortage), window.mean(squares)
        product = window.mean(squares + calm.quantity * calm.shortage)  # E[B D]
        with_order = np.maximum(product - mean * owed, 0) / np.maximum(variance, _TINY)

        # Once a surprise has emptied the depot, the ordinary demand that follows it waits too.
        whole, short = orders.Window(self._whole, at, stock, order), window.mean(calm.beyond)
        emptied = whole.mean(self._whole.beyond)
        surprises = np.bincount(self.of, self._surprises * self._ordering * self.sisters)[at]
        chance = np.maximum(emptied - short * np.exp(-surprises), 0)
        most = np.minimum(whole.mean(self._whole.shortage), mean) - owed
        further = np.minimum(chance * mean / 2, most).clip(0)
        square = square + further * (variance / np.maximum(mean, _TINY) + 2 * mean / 3 + 2 * owed)
        owed = np.maximum(owed + further, _TINY)

        dispersion, unsure = self._unsteadiness
        # Its share of what is owed varies with its own batches, and with those of the other ships.
        pooled = np.bincount(self.of, dispersion * self._share * self.sisters)[at]
        dispersion, unsure = dispersion[part], unsure[part]
        batches = (1 - 2 * share) * dispersion + share * pooled
        batches = np.minimum(batches, (1 - share) * square / owed)
        sisters = share * self.sisters[part]  # the entry's share of the depot's demand
        spread = np.maximum(square - owed**2, 0) + unsure * (1 - sisters) ** 2 * square
        spread = share * batches * owed + share**2 * spread
        # A high rate brings both more demands and more that is owed: the covariance of Y with it.
        with_rate = unsure * (sisters * mean * with_order + (1 - sisters) * owed) * share
        own, own_variance = (moment[part] for moment in self._own)
        mine, found = np.maximum(share * owed, _TINY), share * owed + with_rate
        total = own_variance + spread + 2 * own * with_rate
        return _Rows(part, stock, order, own + mine, total, found, spread * found / mine, emptied)

    def _tails(self, rows: _Rows) -> tuple[Ragged, Ragged]:
        parts, place = np.unique(rows.part, return_inverse=True)
        x = ladder.RUNGS[: self.width[parts].max()]
        aboard, ashore = self._surprised(rows, x)
        beyond = _with_moments(rows.mean, rows.variance, x)
        beyond -= (1 - beyond) * np.expm1(-aboard - ashore)
        owed = _with_moments(rows.owed, rows.owed_variance, x)
        owed -= (1 - owed) * np.expm1(-ashore)

        case = np.arange(len(place)) - np.maximum.accumulate(
            np.where(np.diff(place, prepend=-1) != 0, np.arange(len(place)), 0)
        )
        chance = np.zeros((len(parts), case.max() + 1, len(x)))
        chance[place, case] = -np.diff(owed, prepend=1)
        waits = ladder.plus(chance, self._near.waits.padded(parts, len(x)))[place, case]
        waits += owed[:, -1:]

        further = np.minimum(ladder.below(x + rows.stock[:, None] - 1) + 1, len(x) - 1)

        def between(values: Floats, near: Ragged, far: Ragged) -> Ragged:
            least, most = (each.padded(parts, len(x))[place] for each in (near, far))
            least = np.maximum(least, np.take_along_axis(most, further, axis=1))
            return Ragged.trimmed(np.maximum(np.minimum(values, most), least), _NEGLIGIBLE)

        return (
            between(beyond, self._near.beyond, self._far.beyond),
            between(waits, self._near.waits, self._far.waits),
        )

    def _surprised(self, rows: _Rows, x: Ints) -> tuple[Floats, Floats]:
        """(row, x): the mean number of surprises that pass x: on their way, and still owed."""
        part = rows.part
        if not self._surprises[part].any():
            return np.zeros((1, 1)), np.zeros((1, 1))
        rate, batch = self._surprises[part, None], self._batch[part, None]

        def root(size: Floats) -> Floats:
            """Of the chance that a surprise is larger."""
            return batch / (batch + size) * (size < REACH * batch)

        # Half a lead time's demand comes before a surprise, and half waits behind it.
        half, emptied = self._calm.mean[self.of[part], None] / 2, rows.emptied[:, None] / 2
        room = np.maximum(x - rows.mean[:, None], 0)
        less = np.maximum(room - half * self._share[part, None], 0)
        low, high = (
            np.maximum(s[:, None] - half, 0) for s in (rows.stock - rows.order + 1, rows.stock)
        )
        owed = emptied * root(less) ** 2 + (1 - emptied) * root(less + low) * root(less + high)
        return rate * self._hours[part, None] * root(room) ** 2, rate * self._ordering[
            part, None
        ] * owed


def _at_rungs(tables: Tables, values: Floats) -> Ragged:
    """A column whose last entry is 0."""
    sizes = ladder.below(np.maximum(tables.quantity_at(tables.sizes - 1) - 1, 0)) + 1
    rung, part = ladder.RUNGS[ranges(0 * sizes, sizes)], np.repeat(np.arange(len(sizes)), sizes)
    return Ragged(values[tables.entry(rung, part)], offsets(sizes))


def _squares(tables: Tables) -> Floats:
    """By entry, E[max(X - N, 0)²]: the shortage at N, and twice that at each larger quantity."""
    return 2 * orders.onwards(tables, tables.shortage) - tables.shortage


def _moments(tables: Tables) -> tuple[Floats, Floats]:
    return tables.mean, np.maximum(_squares(tables)[tables.start[:-1]] - tables.mean**2, 0)


def _with_moments(mean: Floats, variance: Floats, x: Ints) -> Floats:
    """(row, x): P(X > x), for the worse of a negative binomial and of one geometric burst or none.

    A rare burst is more often of middling size than a negative binomial allows.
    """
    mean = np.maximum(mean, _TINY)[:, None]
    excess = np.maximum(variance[:, None] / mean - 1, 1e-9)
    shape, onward = mean / excess, excess / (1 + excess)
    k, log_none = x[: ladder.ROUND_FROM][:-1], -shape * np.log1p(excess)
    chances = np.exp(log_none) * np.cumprod(onward * (shape + k) / (k + 1), axis=1)
    tail = np.zeros((len(mean), len(x)))
    tail[:, : len(k) + 1] = -np.expm1(log_none) - np.cumsum(
        np.pad(chances, ((0, 0), (1, 0))), axis=1
    )
    going = np.arange(len(mean))
    for at in range(len(k) + 1, len(x)):
        going = going[tail[going, at - 1] > _NEGLIGIBLE]
        tail[going, at] = betainc(x[at] + 1, shape[going, 0], onward[going, 0])
    extra = (mean + excess) / 2  # a burst's mean, less 1
    burst = np.where(excess > mean, mean / (1 + extra), 0) * (extra / (1 + extra)) ** x
    return np.maximum(tail, burst)
