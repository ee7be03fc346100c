"""Independent runs of a fleet under continuous supply, and what is measured on their timelines.

All times are fixed, so a store remembers no demand older than its longest resupply. That is its
warm-up. Runs are made in batches, and only sums are kept.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sparewise_model.arrays import Floats, Ints, Mask, ranges
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet
from sparewise_model.pacing import announce
from sparewise_model.simulation.resupply import arrivals, queues
from sparewise_model.simulation.resupply.queues import Served
from sparewise_model.simulation.resupply.ratios import Interval, Ratio

MOST_EVENTS = 50_000_000  # in all runs together; about half a minute
FEWEST_RUNS = 30  # that the limit may leave, since an interval needs them
_EVENTS_AT_ONCE = 1 << 17
_SHORTEST = 168.0  # hours of a run, for times of resupply that are nearly 0
_PER_LIFE, _PER_PART = 0.1, 0.3  # the work of a life in the warm-up and of a part, in events

Figures = dict[str, Interval]


@dataclass(frozen=True)
class LongRun:
    """`used` is what is off the shelf: spares by part, and money by scope."""

    runs: int
    length: float  # hours that each run is watched
    by_part: Figures
    by_scope: Figures  # the whole fleet, and then each scope
    ashore: Interval | None  # by the depot's part, its shortage


def simulate(
    fleet: Fleet, stock: Ints, scopes: Sequence[slice | Ints], runs: int, seed: int
) -> LongRun:
    """As `simulation.simulate`, with the depot's stock after the ships'. It may make fewer runs."""
    rng, warm_up, (rate, lives) = np.random.default_rng(seed), _memory(fleet), arrivals.pace(fleet)
    # As much is watched as is spent on warming up.
    length = max(float(rate @ warm_up / (rate.sum() or 1)), _SHORTEST)
    work = rate * (warm_up + length) + _PER_LIFE * lives + _PER_PART + _unordered(fleet, stock)
    if work.sum() * FEWEST_RUNS > MOST_EVENTS:
        largest = ", ".join(map(fleet.describe_part, np.argsort(-work)[:3]))
        raise InputError(
            f"One run would take {work.sum():,.0f} events, and the limit is"
            f" {MOST_EVENTS // FEWEST_RUNS:,}. Most are for {largest}. Check the units, or simulate"
            " the list in pieces."
        )
    runs, step = min(runs, int(MOST_EVENTS / work.sum())), int(_EVENTS_AT_ONCE / work.sum()) + 1
    watch = _Watch(fleet, scopes, length)
    for first in range(0, runs, step):
        announce(f"Simulated {first:,} of {runs:,} runs")
        size = min(step, runs - first)
        watch.add(size, *queues.play(arrivals.Arrivals(fleet, warm_up, length, size, rng), stock))
    return watch.result(runs, stock)


def _unordered(fleet: Fleet, stock: Ints) -> Floats:
    """By part, the units that a run starts without, on average."""
    lacking, depot = np.minimum(fleet.order_quantity - 1, stock) / 2, fleet.depot
    if depot is None:
        return lacking * fleet.sisters
    return (lacking[len(fleet.parts) :] / np.bincount(depot.of))[depot.of]


def _memory(fleet: Fleet) -> Floats:
    """By part, the hours for which a demand can matter: to its ship, or through the depot."""
    assert fleet.supply is not None
    supply, depot = fleet.supply, fleet.depot
    order = supply.lead_time if depot is None else depot.lead_time[depot.of] + supply.ship_time
    share = supply.repair_share
    hours = np.maximum(np.where(share < 1, order, 0), supply.repair_time * (share > 0))
    hours += supply.mttr + 1  # and an hour, for a unit that comes back just as it is demanded
    if depot is None:
        return hours
    longest = np.zeros(len(depot.parts))
    np.maximum.at(longest, depot.of, hours)
    return longest[depot.of]


class _Watch:
    """Tallies the hours from 0 to `length`. Parts and scopes are averaged over their sisters."""

    def __init__(self, fleet: Fleet, scopes: Sequence[slice | Ints], length: float) -> None:
        self.fleet, self.length, self.hulls = fleet, length, int(fleet.sisters.max())
        self.scopes, self.price = scopes, np.nan_to_num(fleet.parts.cost)
        counted = [*(ship.essential for ship in fleet.ships), *scopes[len(fleet.ships) :]]
        self.counted, self.members = (_membership(fleet, each) for each in (counted, scopes))
        self.sisters = np.array([fleet.sisters[scope].max() for scope in scopes])
        self.by_part: dict[str, Ratio] = defaultdict(Ratio)
        self.by_scope: dict[str, Ratio] = defaultdict(Ratio)
        self.ashore = Ratio()

    def add(self, runs: int, aboard: Served, ashore: Served | None) -> None:
        fleet, cell = self.fleet, aboard.store // self.hulls
        assert fleet.supply is not None
        part, seen = cell % len(fleet.parts), aboard.time >= 0
        time, met, back = (self._share(each) for each in (aboard.time, aboard.met, aboard.back))
        short, used, unfilled, demands = (
            _summed(cell, each, runs, len(fleet.parts))
            for each in (met - time, back - met, aboard.waited & seen, seen)
        )
        value = used @ self.price
        if ashore is not None and fleet.depot is not None:
            held, sent = len(fleet.depot.parts), self._share(ashore.met)
            self.ashore.add(_summed(ashore.store, sent - self._share(ashore.time), runs, held))
            away = _summed(ashore.store, self._share(ashore.back) - sent, runs, held)
            value += away @ np.nan_to_num(fleet.depot.parts.cost)

        self.by_part["used"].add(used / fleet.sisters)
        by_scope = (used * self.price) @ self.members / self.sisters
        self.by_scope["used"].add(np.column_stack([value, by_scope]))
        self.by_part["shortage"].add(short / fleet.sisters)
        self.by_scope["shortage"].add(self._scoped(short, self.sisters))
        for name, values in (("unfilled", unfilled), ("delay", short * self.length)):
            self.by_part[name].add(values, demands)
            self.by_scope[name].add(self._scoped(values), self._scoped(demands))

        # With a margin of c, a demand stops its part until the one c places before it is made good.
        at, exists = queues.earlier(aboard.store, fleet.margin[part])
        fitted = self._share(aboard.met + fleet.supply.mttr[part])
        for name, end in (("waiting", met[at]), ("down", fitted[at])):
            stops = exists & (end > time)
            self._stopped(name, runs, aboard.store[stops], time[stops], end[stops])

    def _scoped(self, values: Floats, each: Ints | int = 1) -> Floats:
        """From (run, part) to the whole fleet, and then each scope."""
        return np.column_stack([values @ self.fleet.essential, values @ self.counted / each])

    def _stopped(self, name: str, runs: int, store: Ints, start: Floats, end: Floats) -> None:
        """The share of the time that a part, or any part of a scope, is stopped."""
        fleet, parts, scopes = self.fleet, len(self.fleet.parts), len(self.scopes)
        owner, time = _covered(store, start, end)
        stopped = _summed(owner // self.hulls, time, runs, parts)
        self.by_part[name].add(stopped / fleet.sisters)
        if name == "waiting":
            self.by_part["run_outs"].add(stopped / fleet.sisters)
            self.by_scope["run_outs"].add(self._scoped(stopped, self.sisters))

        run, part, sister = np.unravel_index(store, (runs, parts, self.hulls))
        kit = fleet.essential[part]
        whole = _summed(*_covered(run[kit], start[kit], end[kit]), runs, 1)
        sizes = np.diff(self.counted.indptr)[part]
        scope = self.counted.indices[ranges(self.counted.indptr[part], sizes)]
        at = np.repeat(np.arange(len(part)), sizes)
        owner = (run[at] * scopes + scope) * self.hulls + sister[at]
        owner, time = _covered(owner, start[at], end[at])
        each = _summed(owner // self.hulls, time, runs, scopes) / self.sisters
        self.by_scope[name].add(np.column_stack([whole, each]))

    def result(self, runs: int, stock: Ints) -> LongRun:
        fleet = self.fleet
        price = self.price * (stock[: len(fleet.parts)] > 0)
        dearest = np.array([self.price.max(), *(price[scope].max() for scope in self.scopes)])
        by_part, by_scope = self._figures(self.by_part, 1.0), self._figures(self.by_scope, dearest)
        # The fleet has the geometric mean of its ships. Taken of the ends too, it errs wide.
        weight = np.array([ship.count for ship in fleet.ships]) / fleet.afloat
        for values in by_scope["availability"]:
            values[0] = np.prod(values[1 : 1 + len(weight)] ** weight)
        ashore = self.ashore.interval(1.0) if fleet.depot else None
        return LongRun(runs, self.length, by_part, by_scope, ashore)

    def _figures(self, tallies: dict[str, Ratio], spare: Floats | float) -> Figures:
        return {
            "support": tallies["waiting"].interval(1.0).complement(),
            "used": tallies["used"].interval(spare),
            "shortage": tallies["shortage"].interval(1.0),
            "run_outs": tallies["run_outs"].interval(1.0),
            "availability": tallies["down"].interval(1.0).complement(),
            "fill_rate": tallies["unfilled"].interval(1.0).complement(),
            "delay": tallies["delay"].interval(self.length),
        }

    def _share(self, time: Floats) -> Floats:
        """How much of the watch has passed by then."""
        return np.clip(time / self.length, 0, 1)


def _membership(fleet: Fleet, scopes: Sequence[slice | Ints]) -> sparse.csr_array:
    """(part, scope): 1 where the scope has the part."""
    members = [np.arange(len(fleet.parts))[scope] for scope in scopes]
    scope = np.repeat(np.arange(len(scopes)), list(map(len, members)))
    entries = (np.ones(len(scope)), (np.concatenate(members), scope))
    return sparse.csr_array(entries, shape=(len(fleet.parts), len(scopes)))


def _summed(cell: Ints, values: Floats | Mask, runs: int, columns: int) -> Floats:
    return np.bincount(cell, values, runs * columns).reshape(runs, columns).astype(float)


def _covered(owner: Ints, start: Floats, end: Floats) -> tuple[Ints, Floats]:
    """The union of each owner's spells within [0, 1], as the owners and lengths of its pieces.

    It does not depend on which end belongs to which start, so they are sorted apart.
    """
    start, end = np.sort(2 * owner + start), np.sort(2 * owner + end)
    start[1:] = np.maximum(start[1:], end[:-1])
    return (end // 2).astype(np.int64), end - start
