"""From a fleet with a depot to its options: a table and a list for each store at each level."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparewise_model.arrays import Ints, Mask, offsets, ranges
from sparewise_model.demand.depot import Network
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet, Parts, Requirement, Ship
from sparewise_model.measures import Figure
from sparewise_model.optimisation import quantity_bounds as floors
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.generated import ABSENT
from sparewise_model.optimisation.options import LAST_TAIL, build_problem
from sparewise_model.pacing import checkpoint


@dataclass(frozen=True, eq=False)
class Levels:
    """Every store's table at every level that is worth having, for any objective and limits."""

    number: Ints  # of levels, by the depot's part
    stock: Ints  # by level
    skipped: Ints  # by level: the stocks just below it that a stride passed over
    tables: Tables  # by list

    @property
    def strided(self) -> Mask:
        """By the depot's part."""
        return np.add.reduceat(self.skipped, offsets(self.number)[:-1]) > 0

    @classmethod
    def of(cls, network: Network) -> "Levels":
        assert network.fleet.depot is not None
        parts, ashore = network.fleet.depot.parts, network.ashore
        part, stock, skipped = _worth_trying(network, parts)
        number = np.bincount(part)
        # The depot's own list has one quantity, so one entry: it is used, and adds nothing else.
        tables = network.over(stock, number, blank=len(part))
        tables.used[-len(part) :] = ashore.at("used", stock, part)
        return cls(number, stock, skipped, tables)


def _worth_trying(network: Network, parts: Parts) -> tuple[Ints, Ints, Ints]:
    """By level: its part, its stock, and `skipped`. Lumpy demand is offered round quantities."""
    enough = floors.round_up(parts, network.ashore.fewest(np.full(len(parts), LAST_TAIL)))
    lowest = floors.round_up(parts, parts.on_hand)
    stock, start = floors.offered(parts, network.lumpy, lowest, enough)
    part = np.repeat(np.arange(len(parts)), np.diff(start))
    spare = stock - (parts.order_quantity - 1)[part]  # one more than the reorder point
    tenths = np.select([spare < 20, spare < 50], [1, 2], 5)  # as the ladder's steps from 100 on
    kept = spare % np.where(network.ashore.rounded[part], tenths, network.stride[part]) == 0
    kept[start[:-1]] = kept[start[1:] - 1] = True
    at = np.flatnonzero(kept)
    return part[at], stock[at], (np.diff(at, prepend=-1) - 1) * ~network.lumpy[part[at]]


def relaxed(fleet: Fleet, levels: Levels) -> tuple[Fleet, Levels]:
    """Where no plan is worse than with every stock: a level costs the least that it stands for.

    More ashore leaves less in use aboard, so floors on the use of a ship's own stock are dropped.
    """
    assert fleet.depot is not None
    strided = levels.strided[fleet.depot.of]
    parts = replace(fleet.parts, min_utilization=fleet.parts.min_utilization * ~strided)
    kept = (r for r in fleet.requirements if r.setting != "min_cost_ratio" or r.ship is None)
    cheaper = replace(levels, stock=levels.stock - levels.skipped)
    return replace(fleet, parts=parts, requirements=tuple(kept)), cheaper


def build_echelons(
    fleet: Fleet,
    levels: Levels,
    objective: Figure,
    support_wins: bool,
    over: Requirement | None = None,
) -> Echelons:
    """As `build_problem` does for ships that stock alone."""
    assert fleet.depot is not None
    owner = np.concatenate([fleet.depot.of, np.arange(len(fleet.depot.parts))])
    number, first = levels.number[owner], offsets(levels.number)
    store = np.repeat(np.arange(len(owner)), number)
    level = ranges(first[owner], number)
    spread = _spread(fleet, store, levels.stock[level], offsets(number))
    checkpoint()
    allowed = floors.allowed(spread.parts, levels.tables)
    conflicts = allowed.overfull | (allowed.underused & (not support_wins))
    allowed = replace(allowed, bounded=np.maximum(allowed.bounded, allowed.lowest))
    table = np.full((first[-1], len(spread.ships)), ABSENT)
    table[level, spread.ship_of] = np.arange(len(level))
    lists = build_problem(spread, levels.tables, allowed, objective, over and _afloat(over, fleet))
    checkpoint()
    return Echelons(lists, store, level, first, np.bincount(level, conflicts) > 0, table)


def _spread(fleet: Fleet, store: Ints, held: Ints, start: Ints) -> Fleet:
    """The fleet whose parts are the lists, with the depot as its last ship."""
    assert fleet.depot is not None
    parts = Parts.joined([fleet.parts, fleet.depot.parts])[store]
    ashore = store >= len(fleet.parts)
    parts.min_quantity[ashore] = parts.max_quantity[ashore] = held[ashore]
    parts.order_quantity[ashore] = 1  # its levels allow for that already

    def lists(scope: slice | Ints) -> slice | Ints:
        if isinstance(scope, slice):
            return slice(int(start[scope.start]), int(start[scope.stop]))
        return ranges(start[scope], start[scope + 1] - start[scope])

    def spread(ship: Ship) -> Ship:
        groups, classes = (
            {n: lists(m) for n, m in sets.items()} for sets in (ship.groups, ship.classes)
        )
        changed: Any = {"parts": lists(ship.parts), "groups": groups, "classes": classes}
        return replace(ship, **changed, essential=lists(ship.essential))

    own = slice(int(start[len(fleet.parts)]), len(store))
    depot = Ship(None, 1, own, {}, {}, slice(0, 0), ashore=True)
    requirements = tuple(_afloat(each, fleet) for each in fleet.requirements)
    ships = (*map(spread, fleet.ships), depot)
    return replace(fleet, ships=ships, parts=parts, requirements=requirements, depot=None)


def _afloat(requirement: Requirement, fleet: Fleet) -> Requirement:
    """With the depot as the last ship."""
    return replace(requirement, ship=len(fleet.ships)) if requirement.ashore else requirement
