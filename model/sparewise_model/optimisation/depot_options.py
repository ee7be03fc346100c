"""From a fleet with a depot to its options: a table and a list for each store at each level."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparewise_model.arrays import Ints, offsets, ranges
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
    tables: Tables  # by list

    @classmethod
    def of(cls, network: Network) -> "Levels":
        assert network.fleet.depot is not None
        parts, ashore = network.fleet.depot.parts, network.ashore
        enough = floors.round_up(parts, ashore.fewest(np.full(len(parts), LAST_TAIL)))
        stock, start = floors.offered(
            parts, ashore.rounded, floors.round_up(parts, parts.on_hand), enough
        )
        number = np.diff(start)
        # The depot's own list has one quantity, so one entry: it is used, and adds nothing else.
        part = np.repeat(np.arange(len(parts)), number)
        tables = network.over(stock, number, blank=len(part))
        tables.used[-len(part) :] = ashore.used[ashore.entry(stock, part)]
        return cls(number, stock, tables)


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
