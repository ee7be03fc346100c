"""A scenario after validation: ships, their parts, the positions that use them, and requirements.

A single ship is a fleet of one. Times are in hours, volumes in m³ and weights in kg.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import SupportsIndex

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Texts
from sparewise_model.consumption import Consumption
from sparewise_model.fitting.beliefs import Beliefs
from sparewise_model.usage.learning import Usage

DUE = 1e-9  # a unit that falls due this close to the mission's end, relatively, is not replaced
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
    pack: Ints


@dataclass(frozen=True, eq=False)
class Withdrawals:
    """Demand on some parts that was learnt from what the store gave out. It is in calendar time."""

    stock: Ints  # the parts
    hours: Floats  # of the records' pace
    story: Usage | Consumption


@dataclass(frozen=True, eq=False)
class Ship:
    name: str | None  # None where the scenario is not a fleet
    count: int
    parts: slice
    groups: Mapping[str, Ints]  # each group's parts, numbered through the fleet


@dataclass(frozen=True)
class Requirement:
    """A setting that couples parts: those of a group, of a ship, or else of the whole fleet."""

    setting: str
    value: float
    ship: int | None = None
    group: str | None = None


@dataclass(frozen=True, eq=False)
class Fleet:
    ships: tuple[Ship, ...]
    parts: Parts
    positions: Positions
    stock: Ints  # the part that each row of positions draws on
    requirements: tuple[Requirement, ...]
    beliefs: Beliefs
    withdrawals: tuple[Withdrawals, ...]

    @cached_property
    def ship_of(self) -> Ints:
        sizes = [ship.parts.stop - ship.parts.start for ship in self.ships]
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def sisters(self) -> Ints:
        """For each part, the number of ships that carry it."""
        return np.array([ship.count for ship in self.ships])[self.ship_of]

    def scope(self, requirement: Requirement) -> slice | Ints:
        """The parts that a requirement covers."""
        if requirement.ship is None:
            return slice(0, len(self.parts))
        ship = self.ships[requirement.ship]
        return ship.parts if requirement.group is None else ship.groups[requirement.group]

    def describe(self, requirement: Requirement) -> str:
        """Such as "max_volume", or "support of group propulsion on Aurora"."""
        ship = self.ship_name(requirement)
        what = f"support of group {requirement.group}" if requirement.group else requirement.setting
        return f"{what} on {ship}" if ship else what

    def ship_name(self, requirement: Requirement) -> str | None:
        return None if requirement.ship is None else self.ships[requirement.ship].name

    def describe_part(self, part: SupportsIndex) -> str:
        ship = self.ships[self.ship_of[part]].name
        return f"part {self.parts.label[part]}" + (f" on {ship}" if ship else "")
