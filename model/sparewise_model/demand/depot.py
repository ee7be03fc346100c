"""A depot behind the ships. With D units on order and a stock of s, it owes B = max(D - s, 0).

If it orders Q at a time, D has the U of `orders` added.

A ship that makes a share f of the depot's demand then has

    X = its demand in (r R + (1 - r) ship_time) hours + Binomial(B, f)

units away. That is exact for Poisson demand that is served in turn. `bursts` has other demand.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width, offsets, ranges
from sparewise_model.demand import counts, flows, orders, pipeline, positions, schedules
from sparewise_model.demand.bursts import Bursts
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.errors import InputError
from sparewise_model.fleet import Depot, Fleet
from sparewise_model.pacing import checkpoint

MOST_ENTRIES = 60_000_000  # over all parts, ship entries and depot stocks; about 6 GB
_NEGLIGIBLE = 1e-15  # a thousandth of the least chance at which options end
_CONSUMABLE = 100  # units on order, from which strides save enough
_CELLS = 1 << 22  # in one batch of (stock, part, quantity)


@dataclass(eq=False)
class Network:
    """What every stock of the depot would mean for every ship."""

    fleet: Fleet

    def __post_init__(self) -> None:
        fleet, supply, depot = self.fleet, self.fleet.supply, self.fleet.depot
        assert supply is not None
        assert depot is not None
        self._depot: Depot = depot
        self.lumpy = np.bincount(depot.of, ~is_steady(fleet)) > 0  # by the depot's part
        self._lumpy = lumpy = self.lumpy[depot.of]
        hours, ordered = pipeline.turnaround(supply, supply.ship_time), 1 - supply.repair_share
        rows = fleet.positions
        each = rows.installed * rows.horizon / positions.in_the_long_run(rows).scale
        self._rate: Floats = np.where(lumpy, 0.0, np.bincount(fleet.stock, each, len(fleet.parts)))
        whole = np.bincount(depot.of, self._rate * ordered * fleet.sisters)
        self._share = np.minimum(self._rate * ordered / np.where(whole > 0, whole, 1)[depot.of], 1)
        self._due = whole * depot.lead_time
        self._own, self._on_order = (
            counts.poisson(m, 0 * m) for m in (self._rate * hours, self._due)
        )
        if lumpy.any():
            of = np.unique(depot.of[lumpy], return_inverse=True)[1]
            lead_time = depot.lead_time[depot.of[lumpy]]
            self._bursts = Bursts(fleet.demand_on(lumpy), of, fleet.sisters[lumpy], lead_time)
            self._rate[lumpy] = self._bursts.rate

    @cached_property
    def ashore(self) -> Tables:
        """The depot's own tables, of D."""
        count, rounded = self._on_order, self.lumpy.copy()
        if self.lumpy.any():
            lumps, rounded[self.lumpy] = self._bursts.on_order
            count = count.replaced([(np.flatnonzero(self.lumpy), lumps)])
        return orders.ordered(from_counts(count, rounded), self._depot.parts.order_quantity)

    @cached_property
    def stride(self) -> Ints:
        """By the depot's part: 1, unless there is no room for the tables of every stock."""
        depth = self._on_order.sizes[self._depot.of]
        if depth @ self._width(np.arange(len(depth)), depth).astype(float) <= MOST_ENTRIES:
            return np.ones(len(self._due), dtype=np.int64)
        return np.where(self._due >= _CONSUMABLE, np.sqrt(self._due) / 2, 1).astype(np.int64)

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
        width = self._width(np.arange(len(of)), self._on_order.sizes[of]) / 3  # most are shorter
        if self.lumpy.any():
            width[self._lumpy] = self._bursts.width
        if (entries := number[of] * width).sum() > MOST_ENTRIES:
            raise self._too_large(entries)

        rounded = np.pad(self._lumpy[part], (0, blank))
        pieces = [(len(part) + np.arange(blank), Ragged(np.ones(blank), np.arange(blank + 1)))]
        if len(rows := np.flatnonzero(~self._lumpy[part])):
            exact = self._exactly(part[rows], stock[rows], order[rows])
            pieces += [(rows[some], piece) for some, piece in exact]
        if len(rows := np.flatnonzero(rounded)):
            own = (np.cumsum(self._lumpy) - 1)[part[rows]]
            count, lumps = self._bursts.at(own, stock[rows], order[rows])
            pieces.append((rows, count))
        checkpoint()
        tables = from_counts(Ragged.gathered(len(rounded), pieces), rounded)
        waits = pipeline.waiting(tables, np.ones(len(rounded), dtype=bool))
        if len(rows):
            waits[np.repeat(rounded, tables.sizes)] = lumps.values
        tables = pipeline.in_service(
            self.fleet, np.pad(part, (0, blank)), tables, self._rate, waits
        )
        for values in (tables.unfilled, tables.downtime, tables.rate, tables.per_demand):
            values[len(values) - blank :] = 0
        return tables

    def _width(self, part: Ints, depth: Ints) -> Ints:
        """Enough entries for a table of X, where that of D has `depth`."""
        most = self._share[part] * depth
        owed = np.minimum(depth, most + 8 * np.sqrt(most) + 10)
        return self._own.sizes[part] + owed.astype(np.int64)

    def _exactly(self, part: Ints, stock: Ints, order: Ints) -> Iterator[tuple[Ints, Ragged]]:
        """A run is a part's rows with one size of order. There, B = max(due - (s - Q + 1), 0)."""
        first = np.flatnonzero((np.diff(part, prepend=-1) != 0) | (np.diff(order, prepend=0) != 0))
        due = orders.past_the_cycle(self._on_order.take(self._depot.of[part[first]]), order[first])
        return self._away(part[first], due, np.append(first, len(part)), stock - order + 1)

    def _away(
        self, part: Ints, due: Ragged, start: Ints, stock: Ints
    ) -> Iterator[tuple[Ints, Ragged]]:
        """P(X = k) for the rows start[r]:start[r + 1] of each run r, whose stocks are given.

        Going down from the largest stock, each unit less is one more that is owed wherever D is
        above it, and to this ship with chance f.
        """
        depth, share = due.sizes, self._share[part]
        width = self._width(part, depth)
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

    def _too_large(self, entries: Floats | Ints) -> InputError:
        largest = ", ".join(map(self.fleet.describe_part, np.argsort(-entries)[:3]))
        return InputError(
            f"The depot's tables are past the limit of {MOST_ENTRIES:,} entries. They grow with the"
            f" number of parts and their demand in a lead time, and are largest for {largest}."
            " Check its units, count it in a larger unit, or plan such parts apart, with no depot."
        )


def is_steady(fleet: Fleet) -> Mask:
    """The parts whose demand a depot takes as Poisson at a known rate. Wear only evens it out."""
    runs = fleet.any_row(flows.comes_in_runs(fleet.positions))
    return pipeline.is_sure(fleet) & ~runs & ~schedules.several(fleet)
