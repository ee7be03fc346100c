"""A scenario after validation: ships, their parts, the positions that use them, and requirements.

A single ship is a fleet of one. Under continuous supply, positions and withdrawals are those of one
hour. Times are in hours, volumes in m³ and weights in kg.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, Texts
from sparewise_model.equipment import Outfit
from sparewise_model.learning.lives.beliefs import Beliefs
from sparewise_model.learning.surprises import Surprises
from sparewise_model.learning.totals import Consumption
from sparewise_model.learning.usage.learning import Usage

DUE = 1e-9  # a unit that falls due this close to the mission's end, relatively, is not replaced
# The limits that count only essential parts.
OF_THE_KIT = (
    "min_support",
    "max_shortage",
    "max_run_outs",
    "min_availability",
    "min_fill_rate",
    "max_delay",
)
KNOWN = -1  # in the place of a belief, where the life's parameters are taken as known


@dataclass(frozen=True, eq=False)
class Positions(Columns):
    """Each row is `installed` identical positions that run for `horizon` hours."""

    kind: Ints  # the place in LIFETIMES
    shape: Floats
    scale: Floats  # in service, so after `k_factor`; infinite if it never fails
    installed: Ints
    horizon: Floats
    age: Floats
    life_limit: Floats  # infinite if none
    calendar_limit: Floats  # likewise; in service it is also folded into `life_limit`
    rate_cv: Floats
    belief: Ints  # its row in the fleet's `beliefs`, or KNOWN; shape and scale are then central


@dataclass(frozen=True, eq=False)
class Redundancy(Columns):
    """By row of positions: the row works until more than `margin` of its n positions are empty.

    In a cold row the standbys wait, so its `installed` is only the k = n - margin that run.
    """

    margin: Ints
    cold: Mask

    @classmethod
    def none(cls, rows: int) -> "Redundancy":
        return cls(np.zeros(rows, dtype=np.int64), np.zeros(rows, dtype=bool))


@dataclass(frozen=True, eq=False)
class Parts(Columns):
    """Each row is one stock on one ship."""

    label: Texts
    cost: Floats  # of one spare, like volume and weight; NaN if unknown
    volume: Floats
    weight: Floats
    min_support: Floats  # 0 if none, like the next two
    min_utilization: Floats
    min_quantity: Floats
    max_quantity: Floats  # infinite if none
    on_hand: Ints
    pack: Ints  # 1 under continuous supply, where a pack is an order quantity
    order_quantity: Ints  # 1 on a voyage, on a ship behind a depot, and if none is ever ordered


@dataclass(frozen=True, eq=False)
class Withdrawals:
    """Demand on some parts that was learnt from what the store gave out. It is in calendar time."""

    stock: Ints  # the parts
    hours: Floats  # of the records' pace
    story: Usage | Consumption
    surprises: Surprises

    def __getitem__(self, rows: Ints | Mask) -> "Withdrawals":
        return Withdrawals(*(each[rows] for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Supply(Columns):
    """By part: how a failed unit is made good under continuous supply."""

    lead_time: Floats  # from the supplier: to the depot if there is one, or else to the ship
    repair_share: Floats  # of the failures, that are repaired aboard
    repair_time: Floats
    mttr: Floats  # to fit a spare
    ship_time: Floats  # from the depot


@dataclass(frozen=True, eq=False)
class Depot:
    """One stock ashore for each part number, behind all ships."""

    parts: Parts
    of: Ints  # for each of the ships' parts, the depot's
    lead_time: Floats

    @cached_property
    def store(self) -> "Fleet":
        """The depot's stock as a fleet of one, with no positions of its own."""
        every = slice(0, len(self.parts))
        none: Any = np.zeros(0, dtype=np.int64)
        ship = Ship("the depot", 1, every, {}, {}, every, ashore=True)
        rows = Positions(*[none] * len(fields(Positions)))
        return Fleet((ship,), self.parts, rows, none, (), Beliefs.none(), (), Redundancy.none(0))


@dataclass(frozen=True, eq=False)
class Ship:
    name: str | None  # None where the scenario is not a fleet
    count: int
    parts: slice
    groups: Mapping[str, Ints]  # each group's parts, numbered through the fleet
    classes: Mapping[str, Ints]  # of criticality, likewise
    essential: slice | Ints  # the parts that count in its whole-kit support and shortage
    ashore: bool = False  # it stands for the depot


@dataclass(frozen=True)
class Requirement:
    """A setting that couples parts: those of a group or class, a ship, or the whole fleet."""

    setting: str
    value: float
    ship: int | None = None
    group: str | None = None  # under the setting criticality, the class

    @property
    def ashore(self) -> bool:
        """Is it one of the depot's own limits, such as depot.budget?"""
        return self.setting.startswith("depot.")


@dataclass(frozen=True, eq=False)
class Fleet:
    ships: tuple[Ship, ...]
    parts: Parts
    positions: Positions
    stock: Ints  # the part that each row of positions draws on
    requirements: tuple[Requirement, ...]
    beliefs: Beliefs
    withdrawals: tuple[Withdrawals, ...]
    redundancy: Redundancy
    supply: Supply | None = None  # None on a voyage
    depot: Depot | None = None
    outfit: Outfit | None = None  # its equipments, on a voyage

    @cached_property
    def ship_of(self) -> Ints:
        sizes = [ship.parts.stop - ship.parts.start for ship in self.ships]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def sisters(self) -> Ints:
        """For each part, the number of ships that carry it."""
        return np.array([ship.count for ship in self.ships])[self.ship_of]

    @property
    def afloat(self) -> int:
        """The number of ships, sisters counted."""
        return sum(ship.count for ship in self.ships if not ship.ashore)

    @cached_property
    def essential(self) -> Mask:
        essential = np.zeros(len(self.parts), dtype=bool)
        for ship in self.ships:
            essential[ship.essential] = True
        return essential

    @cached_property
    def withdrawn(self) -> Mask:
        """The parts with demand that is known from usage."""
        withdrawn = np.zeros(len(self.parts), dtype=bool)
        for each in self.withdrawals:
            withdrawn[each.stock] = True
        return withdrawn

    @cached_property
    def active(self) -> Mask:
        """The rows of positions whose units can need replacing."""
        rows = self.positions
        wears = np.isfinite(rows.scale) | np.isfinite(rows.life_limit)
        return ((rows.horizon > 0) & wears) | self.withdrawn[self.stock]

    def any_row(self, holds: Mask) -> Mask:
        """The parts with a row of positions for which that holds."""
        return np.bincount(self.stock[holds], minlength=len(self.parts)) > 0

    def demand_on(self, kept: Mask) -> "Fleet":
        """Those parts with their demand and supply alone, numbered afresh, on no ship."""
        rows, number = kept[self.stock], np.cumsum(kept) - 1
        drawn = (each[mine] for each in self.withdrawals if (mine := kept[each.stock]).any())
        return Fleet(
            ships=(),
            parts=self.parts.only(kept),
            positions=self.positions.only(rows),
            stock=number[self.stock[rows]],
            requirements=(),
            beliefs=self.beliefs,
            withdrawals=tuple(replace(each, stock=number[each.stock]) for each in drawn),
            redundancy=self.redundancy.only(rows),
            supply=self.supply.only(kept) if self.supply is not None else None,
        )

    def ordering(self, order_quantity: Ints) -> "Fleet":
        """With those order quantities, the ships' and then the depot's, where they can apply."""
        assert self.supply is not None
        ordered = self.any_row(self.active) & (self.supply.repair_share < 1)
        aboard, ashore = np.split(order_quantity, [len(self.parts)])
        aboard = np.where(ordered & (self.depot is None), aboard, 1)
        fleet = replace(self, parts=replace(self.parts, order_quantity=aboard))
        if (depot := self.depot) is None:
            return fleet
        ashore = np.where(np.bincount(depot.of, ordered) > 0, ashore, 1)
        return replace(
            fleet, depot=replace(depot, parts=replace(depot.parts, order_quantity=ashore))
        )

    @property
    def order_quantity(self) -> Ints:
        """The ships', and then the depot's."""
        stores = [self.parts, self.depot.parts] if self.depot else [self.parts]
        return np.concatenate([each.order_quantity for each in stores])

    @cached_property
    def margin(self) -> Ints:
        """For each part, the unmet demands that leave all its rows working, wherever they fall."""
        least = np.full(len(self.parts), np.inf)
        np.minimum.at(least, self.stock[self.active], self.redundancy.margin[self.active] + 0.0)
        return np.where(np.isinf(least), 0, least).astype(np.int64)

    @cached_property
    def redundant(self) -> Mask:
        """The parts with a row that can do without a unit."""
        spare = self.active & (self.redundancy.margin > 0)
        return np.bincount(self.stock[spare], minlength=len(self.parts)) > 0

    def scope(self, requirement: Requirement) -> slice | Ints:
        """The parts that a requirement covers."""
        if requirement.ship is None:
            return slice(0, len(self.parts))
        ship = self.ships[requirement.ship]
        if requirement.group is not None:
            sets = ship.classes if requirement.setting == "criticality" else ship.groups
            return sets[requirement.group]
        return ship.essential if requirement.setting in OF_THE_KIT else ship.parts

    def describe(self, requirement: Requirement) -> str:
        """Such as "max_volume", or "support of group propulsion on Aurora"."""
        ship = self.ship_name(requirement)
        kind = "class" if requirement.setting == "criticality" else "group"
        what = (
            f"support of {kind} {requirement.group}" if requirement.group else requirement.setting
        )
        return f"{what} on {ship}" if ship else what

    def ship_name(self, requirement: Requirement) -> str | None:
        return None if requirement.ship is None else self.ships[requirement.ship].name

    def describe_part(self, part: SupportsIndex) -> str:
        ship = self.ships[self.ship_of[part]].name
        return f"part {self.parts.label[part]}" + (f" on {ship}" if ship else "")
