"""Orders of Q at a time, under continuous supply.

An order is placed whenever the stock on hand and on order, less what is owed, falls to N - Q. That
sum is then uniform on N - Q + 1 ... N, and independent of the demand in a lead time. So X becomes
X + U, with U uniform on 0 ... Q - 1, and a figure at N is the mean of those that single orders give
at N - Q + 1 ... N. A maximum below Q - 1 has orders of N + 1.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparewise_model.arrays import Floats, Ints, Ragged, by_width, offsets, ranges
from sparewise_model.demand.tables import Tables, logarithm

MOST_ORDERED = 20_000_000  # all parts' Q together, since each unit is an entry in a table


def size(order_quantity: Ints, maximum: Ints) -> Ints:
    """Of the orders that are placed."""
    return np.minimum(order_quantity, maximum + 1)


def ordered(singly: Tables, order_quantity: Ints) -> Tables:
    """From the tables for single orders. Each grows by Q - 1 entries, which come first."""
    if not len(some := np.flatnonzero(order_quantity > 1)):
        return singly
    shift = order_quantity - 1
    tables = replace(singly, start=offsets(singly.sizes + shift), shift=shift)
    sizes, kept = tables.sizes[some], ranges(tables.start[:-1] + shift, singly.sizes)
    part, entries = np.repeat(some, sizes), ranges(tables.start[some], sizes)
    maximum = tables.quantity_at(entries - tables.start[part], part)
    window = Window(singly, part, maximum, size(order_quantity[part], maximum))
    columns = {name: window.mean(getattr(singly, name)) for name in ("shortage", "beyond")}
    columns["used"] = window.mean(singly.used, rising=True) + (window.size - 1) / 2
    columns["support"], columns["tail"] = window.chances(singly.support, singly.tail)
    if len(singly.downtime):  # a depot's own tables have neither
        columns["unfilled"] = window.mean(singly.unfilled)
        up, down = np.exp(-singly.downtime), -np.expm1(-singly.downtime)
        columns["downtime"] = logarithm(*window.chances(up, down))
    whole: dict[str, Any] = {}
    for name, values in columns.items():
        whole[name] = np.empty(tables.start[-1])
        whole[name][kept] = getattr(singly, name)
        whole[name][entries] = values
    return replace(tables, **whole)


@dataclass(eq=False)
class Window:
    """Means of a table's columns, each over `size` quantities that end at `maximum`."""

    tables: Tables
    part: Ints
    maximum: Ints
    size: Ints

    def chances(self, chance: Floats, complement: Floats) -> tuple[Floats, Floats]:
        """Of one that rises with the quantity. The smaller of the two is the more accurate."""
        chance, complement = self.mean(chance, rising=True), self.mean(complement)
        small = complement < 0.5
        return np.where(small, 1 - complement, chance), np.where(small, complement, 1 - chance)

    def mean(self, values: Floats, rising: bool = False) -> Floats:
        """Sums run from the small end. Between two entries, the column runs straight."""
        steps, slope = _straight(self.tables, values)
        sums = _running(Ragged(_first(values, slope, steps), self.tables.start), rising)
        (low, below), (high, above) = self._ends
        whole = sums[high] - sums[low] if rising else sums[low] - sums[high]
        whole += _first(values[high], slope[high], above) - _first(values[low], slope[low], below)
        return np.maximum(whole, 0) / self.size

    @cached_property
    def _ends(self) -> list[tuple[Ints, Ints]]:
        """For the window's first quantity, and that after its last: the entry, and how far past."""
        ends, quantity = (self.maximum + 1 - self.size, self.maximum + 1), self.tables.quantity
        entries = [self.tables.entry(end, self.part) for end in ends]
        return [(at, end - quantity[at]) for at, end in zip(entries, ends, strict=True)]


def onwards(tables: Tables, values: Floats) -> Floats:
    """By entry, a column's sum over that quantity and all above it. It ends in 0."""
    steps, slope = _straight(tables, values)
    return _running(Ragged(_first(values, slope, steps), tables.start), forwards=False)


def _straight(tables: Tables, values: Floats) -> tuple[Ints, Floats]:
    """From each entry to the next: the units, and the column's slope. Both are 0 from the last."""
    steps = np.diff(tables.quantity, append=0).clip(0)
    return steps, np.diff(values, append=0) / np.maximum(steps, 1) * (steps > 0)


def _first(value: Floats, slope: Floats, count: Ints) -> Floats:
    """The sum of so many values on a straight line."""
    return count * (value + slope * (count - 1) / 2)


def _running(rows: Ragged, forwards: bool) -> Floats:
    """Within each row, the sum of the values before each; or else of that one and those after."""
    sums = np.empty(len(rows.values))
    for some in by_width(rows.sizes):
        block = rows.padded(some)
        if forwards:
            block = np.pad(np.cumsum(block[:, :-1], axis=1), ((0, 0), (1, 0)))
        else:
            block = np.cumsum(block[:, ::-1], axis=1)[:, ::-1]
        inside = np.arange(block.shape[1]) < rows.sizes[some, None]
        sums[ranges(rows.start[some], rows.sizes[some])] = block[inside]
    return sums


def past_the_cycle(count: Ragged, order: Ints) -> Ragged:
    """max(X - U, 0), from P(X = k). A reorder point r is short of its excess over r + 1."""
    if (order == 1).all():
        return count
    k, q = ranges(np.zeros_like(order), count.sizes), np.repeat(order, count.sizes)
    at_least, inside = _running(count, forwards=False), k + q < np.repeat(count.sizes, count.sizes)
    further = at_least.take(np.arange(len(k)) + q, mode="clip") * inside
    chance = np.where(q == 1, count.values, (at_least - further) / q)
    chance[count.start[:-1]] = np.add.reduceat(count.values * (q - k).clip(0) / q, count.start[:-1])
    return Ragged(chance, count.start)
