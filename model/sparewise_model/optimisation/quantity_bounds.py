"""The quantities that each part's own floors and bounds allow."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets, stretches
from sparewise_model.demand import ladder
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet, Parts, Requirement
from sparewise_model.measures import LIMITS, RUN_OUTS, SUPPORT

TOLERANCE = 1e-12  # every floor and cap is checked to this, relatively


@dataclass(frozen=True, eq=False)
class Ranges:
    """A part may carry from lowest to highest, in whole packs, unless its floors conflict."""

    lowest: Ints  # the least that meets the support floor and `min_quantity`
    well_used: Floats  # the most that the utilization floor lets it buy up to; may be infinite
    bounded: Floats  # the most that `max_quantity` lets it buy up to; may be infinite

    @property
    def highest(self) -> Floats:
        """Where the two floors conflict, the support floor wins here."""
        return np.minimum(np.maximum(self.well_used, self.lowest), self.bounded)

    @property
    def underused(self) -> Mask:
        return self.lowest > self.well_used

    @property
    def overfull(self) -> Mask:
        return self.lowest > self.bounded

    def holding(self, held: Mask, quantity: Ints) -> "Ranges":
        """With those parts allowed only their quantity."""
        lowest, bounded = (np.where(held, quantity, end) for end in (self.lowest, self.bounded))
        return Ranges(lowest, self.well_used, bounded)


def allowed(parts: Parts, tables: Tables) -> Ranges:
    """Stock aboard is always allowed: the upper limits only restrict buying."""
    floor = parts.min_support * (1 - TOLERANCE)
    supported = tables.count(tables.support < tables.each(floor)) if floor.any() else 0
    lowest = round_up(parts, np.maximum(supported, parts.min_quantity))
    well_used = _round_down(parts, _most_well_used(parts.min_utilization, tables))
    return Ranges(lowest, well_used, _round_down(parts, parts.max_quantity))


def offered(parts: Parts, rounded: Mask, lowest: Ints, highest: Ints) -> tuple[Ints, Ints]:
    """The quantities that a plan chooses among, end to end, and where each part's start.

    They go by the pack. For a `rounded` part they then follow the ladder, in whole packs. None lies
    between 0 and `least_stocked`.
    """
    least = least_stocked(parts)
    if not (gap := (lowest == 0) & (least > 1)).any():
        return _in_steps(parts, rounded, lowest, highest)
    highest = np.where(gap & (highest < least), 0, highest)
    gap &= highest > 0
    quantity, start = _in_steps(parts, rounded, np.where(gap, least, lowest), highest)
    return np.insert(quantity, start[:-1][gap], 0), start + offsets(gap.astype(np.int64))


def _in_steps(parts: Parts, rounded: Mask, lowest: Ints, highest: Ints) -> tuple[Ints, Ints]:
    shift = parts.order_quantity - 1
    by_pack = np.where(rounded, np.clip(ladder.ROUND_FROM + shift, lowest, highest), highest)
    sizes = (by_pack - lowest) // parts.pack + 1
    first = ladder.below(lowest + (sizes - 1) * parts.pack, shift) + 1
    rungs = np.where(by_pack < highest, ladder.below(highest - 1, shift) + 2 - first, 0)
    start = offsets(sizes + rungs)
    quantity = np.empty(start[-1], dtype=np.int64)
    for some, options in stretches(start):
        part = np.repeat(np.arange(some.start, some.stop), (sizes + rungs)[some])
        step = np.arange(options.start, options.stop) - start[part]
        quantity[options] = lowest[part] + parts.pack[part] * step
        if len(high := np.flatnonzero(step >= sizes[part])):
            part = part[high]
            rung = ladder.rung(first[part] + step[high] - sizes[part], shift[part])
            quantity[options][high] = np.minimum(round_up(parts, rung, part), highest[part])
    if not (rungs * (parts.pack - 1)).any():
        return quantity, start
    new = np.diff(quantity, prepend=-1) != 0  # a large pack can take in several rungs
    new[start[:-1]] = True
    return quantity[new], offsets(np.add.reduceat(new, start[:-1], dtype=np.int64))


def fewer(parts: Parts, tables: Tables, quantity: Ints, part: Ints) -> Ints:
    """The next quantity down that a plan is offered."""
    step, shift = np.maximum(quantity - parts.pack[part], 0), tables.shift[part]
    rung = round_up(parts, ladder.rung(ladder.below(step, shift), shift), part)
    step = np.where(tables.rounded[part], np.minimum(step, rung), step)
    return step * (step >= least_stocked(parts, part))


def more(parts: Parts, tables: Tables, quantity: Ints, part: Ints) -> Ints:
    """The next one up."""
    step = np.maximum(quantity + parts.pack[part], least_stocked(parts, part))
    shift = tables.shift[part]
    rung = round_up(parts, ladder.rung(ladder.below(quantity, shift) + 1, shift), part)
    return np.where(tables.rounded[part], np.maximum(step, rung), step)


def equal_share(fleet: Fleet, tables: Tables, floors: Iterable[Requirement]) -> Ints:
    """The item-by-item rule: each part meets its own floors, and an equal share of every risk."""
    parts = fleet.parts
    risk = np.full(len(parts), np.inf)
    for floor in floors:
        scope = fleet.scope(floor)
        share = LIMITS[floor.setting].to_solver(floor.value) / max(len(risk[scope]), 1)
        if LIMITS[floor.setting] == RUN_OUTS:  # a chance, and not yet a risk
            share = SUPPORT.to_solver(1 - share)
        risk[scope] = np.minimum(risk[scope], share)
    tail = np.minimum(-np.expm1(-risk), 1 - parts.min_support * (1 - TOLERANCE))
    return np.maximum(tables.fewest(tail), parts.min_quantity.astype(np.int64))


def round_up(parts: Parts, quantity: Floats | Ints, part: Ints | slice = slice(None)) -> Ints:
    """To stock aboard plus whole packs; and unless that is 0, to `least_stocked`."""
    aboard, pack = parts.on_hand[part], parts.pack[part]
    whole = aboard + pack * np.ceil((quantity - aboard).clip(0) / pack).astype(np.int64)
    return np.maximum(whole, least_stocked(parts, part) * (whole > 0))


def least_stocked(parts: Parts, part: Ints | slice = slice(None)) -> Ints:
    """Q - 1, which has room for a whole order; or less, if its bounds rule out that and 0."""
    least = parts.order_quantity[part] - 1
    if not least.any():
        return least
    most = np.maximum(parts.max_quantity[part], parts.on_hand[part])
    return np.where(needed(parts, part) > 0, np.minimum(least, most), least).astype(np.int64)


def needed(parts: Parts, part: Ints | slice = slice(None)) -> Floats:
    """The least that a part carries, whatever its demand."""
    return np.maximum(parts.on_hand[part], parts.min_quantity[part])


def _round_down(parts: Parts, quantity: Floats) -> Floats:
    whole = parts.on_hand + parts.pack * np.floor((quantity - parts.on_hand).clip(0) / parts.pack)
    return np.where(whole < least_stocked(parts), parts.on_hand, whole)


def _most_well_used(floor: Floats, tables: Tables) -> Floats:
    """Utilization falls with quantity. Past the table's end, no more are used."""
    if not floor.any():
        return np.full(len(floor), np.inf)
    floor = floor * (1 - TOLERANCE)
    last = tables.entry(tables.count(tables.used >= tables.each(floor) * tables.quantity) - 1)
    within = tables.quantity_at(last - tables.start[:-1])
    most = tables.used[tables.start[1:] - 1]
    beyond = np.divide(most, floor, out=np.full(len(floor), np.inf), where=floor > 0)
    return np.where(last < tables.start[1:] - 1, within, np.maximum(np.floor(beyond), within))
