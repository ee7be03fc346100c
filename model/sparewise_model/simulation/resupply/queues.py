"""What becomes of each demand: a repair or an order, the depot's queue, the delivery, the wait.

A store with N spares serves in turn, so its j-th demand takes the (j - N)-th unit to come back.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask
from sparewise_model.fleet import Fleet
from sparewise_model.simulation.resupply.arrivals import Demands

_AT_ONCE = 1e-6  # hours. A unit that comes just as it is demanded was not at hand


@dataclass(frozen=True, eq=False)
class Served(Columns):
    """Demands, in turn within each store."""

    store: Ints
    time: Floats
    back: Floats  # when the unit that makes it good comes in
    met: Floats  # when it gets a spare
    waited: Mask


def earlier(store: Ints, places: Ints) -> tuple[Ints, Mask]:
    """The demand that many places before each, and whether its store has one."""
    at = np.arange(len(store)) - places
    return at.clip(0), (at >= 0) & (store[at.clip(0)] == store)


def play(
    fleet: Fleet, stock: Ints, demands: Demands, rng: np.random.Generator
) -> tuple[Served, Served | None]:
    """Aboard, with stores numbered by (run, part, sister); and ashore, by (run, depot's part).

    `stock` is the ships' quantities, and then the depot's.
    """
    assert fleet.supply is not None
    supply, depot, parts = fleet.supply, fleet.depot, len(fleet.parts)
    store = (demands.run * parts + demands.part) * fleet.sisters.max() + demands.sister
    order = _in_turn(store, demands.time)
    demands, store = demands[order], store[order]
    run, part, time = demands.run, demands.part, demands.time
    ordered = rng.random(len(part)) >= supply.repair_share[part]
    back = time + np.where(ordered, supply.lead_time[part], supply.repair_time[part])
    ashore = None
    if depot is not None:
        at = np.flatnonzero(ordered)
        queue = run[at] * len(depot.parts) + depot.of[part[at]]
        order = _in_turn(queue, time[at])
        at, of = at[order], depot.of[part[at[order]]]
        ashore = _serve(queue[order], time[at], time[at] + depot.lead_time[of], stock[parts + of])
        back[at] = ashore.met + supply.ship_time[part[at]]
    back = back[_in_turn(store, back)]  # a repair can overtake, and so can part of a batch
    return _serve(store, time, back, stock[part]), ashore


def _in_turn(store: Ints, time: Floats) -> Ints:
    """The order by store and then time. One key sorts several times faster than two."""
    return np.argsort(store + time / (4 * np.abs(time).max(initial=1.0)))


def _serve(store: Ints, time: Floats, back: Floats, spares: Ints) -> Served:
    at, emptied = earlier(store, spares)
    ready = np.where(emptied, back[at], -np.inf)
    return Served(store, time, back, np.maximum(time, ready), ready > time - _AT_ONCE)
