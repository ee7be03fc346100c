"""A depot behind the ships. With D units on order and a stock of s, it owes B = max(D - s, 0).

If it orders Q at a time, D has the U of `orders` added.

A ship that makes a share f of the depot's demand then has

    X = its demand in (r R + (1 - r) ship_time) hours + Binomial(B, f)

units away. That is exact for Poisson demand that is served in turn. Other demand comes in bursts,
which fall on one ship, and just when the depot is short. For it X is approximate: the worse, at
each quantity, of that distribution and two others with the variance that the bursts add.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Ragged, by_width, offsets, ranges
from sparewise_model.demand import counts, orders, pipeline, sources
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.errors import InputError
from sparewise_model.fleet import Depot, Fleet, Supply
from sparewise_model.pacing import checkpoint

MOST_ENTRIES = 60_000_000  # over all parts, ship entries and depot stocks; about 6 GB
_NEGLIGIBLE = 1e-15  # a thousandth of the least chance at which options end
_CELLS = 1 << 22  # in one batch of (stock, part, quantity)


@dataclass(eq=False)
class Network:
    """What every stock of the depot would mean for every ship."""

    fleet: Fleet

    def __post_init__(self) -> None:
        assert self.fleet.depot is not None
        assert self.fleet.supply is not None
        self._depot: Depot = self.fleet.depot
        self._supply: Supply = self.fleet.supply
        self._hours = pipeline.turnaround(self._supply, self._supply.ship_time)
        self._own = self._during(self._hours)
        self._rate = _moments(self._own)[0] / self._hours
        self._steady = pipeline.is_steady(self.fleet)
        # Sisters share an uncertain rate, so together they are one ship over a longer time.
        ordered = 1 - self._supply.repair_share
        self._ordering = ordered * self._depot.lead_time[self._depot.of]
        each = self._during(self._ordering * self.fleet.sisters)
        self._on_order = counts.pooled(each, self._depot.of)
        whole = np.bincount(self._depot.of, self._rate * ordered * self.fleet.sisters)[
            self._depot.of
        ]
        self._share = np.minimum(self._rate * ordered / np.where(whole > 0, whole, 1), 1)

    def _during(self, hours: Floats) -> Ragged:
        return sources.demand(sources.during(self.fleet, hours))

    @cached_property
    def ashore(self) -> Tables:
        """The depot's own tables, of D."""
        return orders.ordered(from_counts(self._on_order), self._depot.parts.order_quantity)

    def at(self, stock: Ints) -> Tables:
        """The ships' tables, given the depot's stock of each part."""
        return self.over(stock, np.ones_like(stock))

    def over(self, stocks: Ints, number: Ints, blank: int = 0) -> Tables:
        """A table for each of the ships' parts, at each of that number of stocks of the depot's.

        `stocks` has them end to end, rising for each part. Then come `blank` tables of no demand.
        """
        of = self._depot.of
        part = np.repeat(np.arange(len(of)), number[of])
        stock = stocks[ranges(offsets(number)[of], number[of])]
        order = orders.size(self._depot.parts.order_quantity[of[part]], stock)
        # A run is a part's rows with one size of order. In it, B = max(due - (stock - Q + 1), 0).
        new = (np.diff(part, prepend=-1) != 0) | (np.diff(order, prepend=0) != 0)
        first, run, stock = np.flatnonzero(new), np.cumsum(new) - 1, stock - order + 1
        due = orders.past_the_cycle(self._on_order.take(of[part[first]]), order[first])
        runs = self._away(part[first], due, np.append(first, len(part)), stock)
        none = (len(part) + np.arange(blank), Ragged(np.ones(blank), np.arange(blank + 1)))
        away = Ragged.gathered(len(part) + blank, [*runs, none])
        steady = np.append(self._steady[part], np.ones(blank, dtype=bool))
        if len(rows := np.flatnonzero(~steady)):
            worse = _worse(away.take(rows), self._bursts(part[rows], stock[rows], due, run[rows]))
            others = np.flatnonzero(steady)
            away = Ragged.gathered(len(away), [(rows, worse), (others, away.take(others))])
        checkpoint()
        tables = from_counts(away)
        waits = pipeline.waiting(tables, steady)
        tables = pipeline.in_service(
            self.fleet, np.pad(part, (0, blank)), tables, self._rate, waits
        )
        for values in (tables.unfilled, tables.downtime, tables.rate, tables.per_demand):
            values[len(values) - blank :] = 0
        return tables

    def _away(
        self, part: Ints, due: Ragged, start: Ints, stock: Ints
    ) -> Iterator[tuple[Ints, Ragged]]:
        """P(X = k) for the rows start[r]:start[r + 1] of each run r, whose stocks are given.

        Going down from the largest stock, each unit less is one more that is owed wherever D is
        above it, and to this ship with chance f.
        """
        depth, share = due.sizes, self._share[part]
        most = share * depth
        width = self._own.sizes[part] + np.minimum(depth, most + 8 * np.sqrt(most) + 10).astype(
            np.int64
        )
        if (np.diff(start) * width.astype(float)).sum() > 3 * MOST_ENTRIES:
            raise self._too_large(np.bincount(part, np.diff(start) * width))
        total = 0
        for alike in by_width(depth):
            alike = alike[np.argsort(width[alike])]
            cells = np.cumsum(width[alike] * (np.diff(start)[alike] + 1)) // _CELLS
            for parts in np.split(alike, np.flatnonzero(np.diff(cells)) + 1):
                sizes = np.diff(start)[parts]
                rows, mine = ranges(start[parts], sizes), np.repeat(np.arange(len(parts)), sizes)
                own, on_order = self._own.padded(part[parts]), due.padded(parts)
                block = np.empty((len(rows), width[parts].max()))
                self._downwards(block, own, on_order, share[parts], mine, stock[rows])
                piece = Ragged.trimmed(block, _NEGLIGIBLE)
                if (total := total + len(piece.values)) > MOST_ENTRIES:
                    raise self._too_large(np.bincount(part, np.diff(start) * width))
                yield rows, piece

    def _downwards(
        self, block: Floats, own: Floats, on_order: Floats, share: Floats, part: Ints, stock: Ints
    ) -> None:
        """Fills `block` (row, k), whose rows are each one of a batch's parts at a stock."""
        own, on_order = np.ascontiguousarray(own.T), np.ascontiguousarray(on_order.T)
        depth, stock = len(on_order), np.minimum(stock, len(on_order) - 1)
        order, enough = np.argsort(stock), np.cumsum(on_order, axis=0)
        edges = np.searchsorted(stock[order], np.arange(depth + 1))
        short = np.zeros((block.shape[1], len(share)))  # (k, part): P(X = k and D > s)
        for level in range(depth - 1, int(stock.min()) - 1, -1):
            checkpoint()
            if len(rows := order[edges[level] : edges[level + 1]]):
                at = part[rows]
                chance = short.take(at, axis=1)
                chance[: len(own)] += enough[level, at] * own.take(at, axis=1)
                block[rows] = chance.T
            short[: len(own)] += on_order[level] * own
            reached = short[: len(own) + depth - level]
            owed = reached[:-1] * share
            reached[:-1] -= owed
            reached[1:] += owed

    def _bursts(self, part: Ints, stock: Ints, due: Ragged, at: Ints) -> Ragged:
        """The worse of two counts with the mean and, roughly, the variance of X."""
        dispersion, unsure = (values[part] for values in self._unsteadiness)
        own, own_variance = (values[part] for values in _moments(self._own))
        ashore, share = from_counts(due), self._share[part]
        entry = ashore.entry(stock, at)
        owed = ashore.shortage[entry]
        # E[B²] = shortage(s) + 2 Σ shortage(t) over t > s.
        each = np.split(ashore.shortage, ashore.start[1:-1])
        later = np.concatenate([np.cumsum(table[::-1])[::-1] for table in each])
        square = 2 * later[entry] - owed
        mean, variance = (moment[at] for moment in _moments(due))
        sisters = share * self.fleet.sisters[part]  # the entry's share of the depot's demand
        with_order = (square + (stock - mean) * owed) / np.maximum(variance, 1e-300)  # of B on D
        together = unsure * own * (sisters * mean * with_order + (1 - sisters) * owed) * share
        spread = (
            own_variance
            + dispersion * share * (1 - share) * owed
            + share**2 * (square - owed**2 + unsure * (1 - sisters) ** 2 * square)
            + 2 * together
        )
        away = np.maximum(own + share * owed, 1e-100)
        cv = np.sqrt(np.maximum(spread - away, 0)) / away
        return _worse(counts.poisson(away, cv), _one_burst(away, cv))

    @cached_property
    def _unsteadiness(self) -> tuple[Floats, Floats]:
        """By part, d and c in: variance of the demand = d × mean + c × mean²."""
        hours = np.maximum(self._ordering, self._hours)
        (mean, one), (_, two) = (_moments(self._during(times * hours)) for times in (1, 2))
        mean = np.maximum(mean, 1e-100)
        unsure = np.maximum(two - 2 * one, 0) / (2 * mean**2)
        return np.maximum(one / mean - unsure * mean, 1), unsure

    def _too_large(self, entries: Floats | Ints) -> InputError:
        largest = ", ".join(map(self.fleet.describe_part, np.argsort(-entries)[:3]))
        return InputError(
            f"The depot's tables are past the limit of {MOST_ENTRIES:,} entries. They grow with the"
            f" square of the demand in a lead time, which is largest for {largest}. Check its"
            " units, or plan such consumables apart, with no depot."
        )


def _moments(count: Ragged) -> tuple[Floats, Floats]:
    """Each row's mean and variance."""
    k = ranges(np.zeros_like(count.sizes), count.sizes)
    mean = np.add.reduceat(count.values * k, count.start[:-1])
    off = k - np.repeat(mean, count.sizes)
    return mean, np.add.reduceat(count.values * off**2, count.start[:-1])


def _one_burst(mean: Floats, cv: Floats) -> Ragged:
    """Nothing or a geometric count, with the moments of `counts.poisson`; nothing if cv ≤ 1.

    A rare burst is more often of middling size than a negative binomial allows.
    """
    extra = np.maximum(mean * (1 + cv**2) / 2, _NEGLIGIBLE)  # a burst's mean, less 1
    some, onward = np.where(cv > 1, mean / (1 + extra), 0), extra / (1 + extra)
    last = np.log(_NEGLIGIBLE / np.maximum(some, _NEGLIGIBLE)) / np.log(onward)
    sizes = last.astype(np.int64) + 2
    k, start = ranges(np.zeros_like(sizes), sizes), offsets(sizes)
    chance = np.repeat(some / extra, sizes) * np.repeat(onward, sizes) ** k
    chance[start[:-1]] = 1 - some
    return Ragged(chance, start)


def _worse(one: Ragged, other: Ragged) -> Ragged:
    """Row by row, the count whose every P(X ≥ k) is the larger of the two."""
    pieces = []
    for rows in by_width(np.maximum(one.sizes, other.sizes)):
        blocks = [each.padded(rows) for each in (one, other)]
        at_least = np.zeros((len(rows), max(block.shape[1] for block in blocks) + 1))
        for block in blocks:
            mine = at_least[:, : block.shape[1]]
            np.maximum(mine, np.cumsum(block[:, ::-1], axis=1)[:, ::-1], out=mine)
        pieces.append((rows, Ragged.trimmed(-np.diff(at_least), _NEGLIGIBLE)))
    return Ragged.gathered(len(one), pieces)
