"""What becomes of each demand: a repair or an order, the depot's queue, the delivery, the wait.

A store with N spares serves in turn, so its j-th demand takes the (j - N)-th unit to come back.
One that orders Q at a time does so at every Q-th demand that is not repaired. It starts anywhere in
that cycle, with some units issued long ago and not yet ordered again.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, ranges
from sparewise_model.simulation.resupply.arrivals import Arrivals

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


def play(arrivals: Arrivals, stock: Ints) -> tuple[Served, Served | None]:
    """Aboard, with stores numbered by (run, part, sister); and ashore, by (run, depot's part).

    `stock` is the ships' quantities, and then the depot's.
    """
    fleet, rng, demands = arrivals.fleet, arrivals.rng, arrivals.draw()
    assert fleet.supply is not None
    supply, depot, parts, hulls = fleet.supply, fleet.depot, len(fleet.parts), fleet.sisters.max()
    lot = np.minimum(fleet.order_quantity, stock + 1)
    store: Ints = (demands.run * parts + demands.part) * hulls + demands.sister
    order = _in_turn(store, demands.time)
    demands, store = demands[order], store[order]
    run, part, time = demands.run, demands.part, demands.time
    ordered = rng.random(len(part)) >= supply.repair_share[part]
    back = time + np.where(ordered, supply.lead_time[part], supply.repair_time[part])
    ashore = None
    if depot is not None:
        at: Ints = np.flatnonzero(ordered)
        held = len(depot.parts)
        queue: Ints = run[at] * held + depot.of[part[at]]
        order = _in_turn(queue, time[at])
        at, lots = at[order], np.tile(lot[parts:], arrivals.runs)
        queue, asked, placed, real = _orders(queue[order], time[at], lots, arrivals)
        ashore = _serve(
            queue, asked, placed + depot.lead_time[queue % held], stock[parts + queue % held]
        )
        back[at] = ashore.met[real] + supply.ship_time[part[at]]
    elif lot.max() > 1:
        lots = np.where(np.arange(hulls) < fleet.sisters[:, None], lot[:, None], 1).ravel()
        own, asked, placed, _ = _orders(
            store[ordered], time[ordered], np.tile(lots, arrivals.runs), arrivals
        )
        store, time = np.append(own, store[~ordered]), np.append(asked, time[~ordered])
        back = np.append(placed + supply.lead_time[own // hulls % parts], back[~ordered])
        order = _in_turn(store, time)
        store, time, back = store[order], time[order], back[order]
        part = store // hulls % parts
    back = back[_in_turn(store, back)]  # a repair can overtake, and so can part of a batch
    return _serve(store, time, back, stock[part]), ashore


def _orders(
    store: Ints, time: Floats, lots: Ints, arrivals: Arrivals
) -> tuple[Ints, Floats, Floats, Mask]:
    """From demands in turn, and each store's order quantity, to demands with the old ones added.

    They are given by their store, their time, when each is ordered again, and whether it is new.
    """
    if lots.max() == 1:
        return store, time, time, np.ones(len(store), dtype=bool)
    old, new = arrivals.rng.integers(lots), np.bincount(store, minlength=len(lots))
    count = old + new
    store, place = np.repeat(np.arange(len(lots)), count), ranges(np.zeros_like(count), count)
    real, asked = place >= old[store], np.full(len(store), -arrivals.warm_up.max() - 1)
    asked[real] = time
    further = -(place + 1) % lots[store]  # demands until the order
    placed = asked.take(np.arange(len(store)) + further, mode="clip")
    return store, asked, np.where(place + further < count[store], placed, arrivals.length + 1), real


def _in_turn(store: Ints, time: Floats) -> Ints:
    """The order by store and then time. One key sorts several times faster than two."""
    return np.argsort(store + time / (4 * np.abs(time).max(initial=1.0)))


def _serve(store: Ints, time: Floats, back: Floats, spares: Ints) -> Served:
    at, emptied = earlier(store, spares)
    ready = np.where(emptied, back[at], -np.inf)
    return Served(store, time, back, np.maximum(time, ready), ready > time - _AT_ONCE)
