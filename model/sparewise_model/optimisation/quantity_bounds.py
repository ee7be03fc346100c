"""The quantities that each part's own floors and bounds allow."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet, Parts, Requirement
from sparewise_model.measures import LIMITS, RUN_OUTS, SUPPORT

TOLERANCE = 1e-12  # every floor and cap is checked to this, relatively


@dataclass(frozen=True, eq=False)
class Ranges:
    """A part may carry lowest, lowest + pack, ... up to highest, unless its floors conflict."""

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
    supported = tables.count(tables.support < tables.each(parts.min_support * (1 - TOLERANCE)))
    lowest = round_up(parts, np.maximum(supported, parts.min_quantity))
    well_used = _round_down(parts, _most_well_used(parts.min_utilization, tables))
    return Ranges(lowest, well_used, _round_down(parts, parts.max_quantity))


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


def round_up(parts: Parts, quantity: Floats | Ints) -> Ints:
    """To stock aboard plus whole packs."""
    packs = np.ceil((quantity - parts.on_hand).clip(0) / parts.pack)
    return parts.on_hand + parts.pack * packs.astype(np.int64)


def _round_down(parts: Parts, quantity: Floats) -> Floats:
    return parts.on_hand + parts.pack * np.floor((quantity - parts.on_hand).clip(0) / parts.pack)


def _most_well_used(floor: Floats, tables: Tables) -> Floats:
    """Utilization falls with quantity. Past the table's end it is mean / N."""
    if not floor.any():
        return np.full(len(floor), np.inf)
    floor = floor * (1 - TOLERANCE)
    within = tables.count(tables.used >= tables.each(floor) * tables.quantity) - 1
    beyond = np.divide(tables.mean, floor, out=np.full(len(floor), np.inf), where=floor > 0)
    return np.where(within < tables.sizes - 1, within, np.maximum(np.floor(beyond), within))
