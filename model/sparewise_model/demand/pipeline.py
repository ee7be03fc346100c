"""Continuous supply. A failure is made good in τ = r R + (1 - r) L hours, on average.

In the long run the number X of units away is the demand in τ hours (Palm's theorem). For a row that
can do without c units, and Y units being fitted,

    support = P(X ≤ N + c),    availability = P(max(X - N, 0) + Y ≤ c),

and the demands an hour that find no spare are d shortage / dτ.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Ints, Mask, ranges, stretches
from sparewise_model.demand import orders, sources
from sparewise_model.demand.counts import NEGLIGIBLE
from sparewise_model.demand.tables import Tables, from_counts, logarithm
from sparewise_model.fleet import KNOWN, Fleet, Supply
from sparewise_model.learning.totals import Consumption
from sparewise_model.pacing import checkpoint

INSTANT = 1e-6  # hours. Stands for a time of 0, in which a demand still needs a spare at hand
_STEP = 0.02  # of a period of usage, for d shortage / dτ. Shortage is convex, so this errs upwards
_STEP_OF_A_TOTAL = 0.1  # hours


def turnaround(supply: Supply, delivery: Floats) -> Floats:
    """τ, if what is not repaired aboard takes `delivery` to come."""
    share = supply.repair_share
    return np.maximum(share * supply.repair_time + (1 - share) * delivery, INSTANT)


def is_steady(fleet: Fleet) -> Mask:
    """The parts whose demand is Poisson at a known rate."""
    unsure = (fleet.positions.rate_cv > 0) | (fleet.positions.belief != KNOWN)
    return ~fleet.withdrawn & (np.bincount(fleet.stock[unsure], minlength=len(fleet.parts)) == 0)


def tabulate(fleet: Fleet) -> Tables:
    """For ships that order from the supplier themselves."""
    assert fleet.supply is not None
    hours = turnaround(fleet.supply, fleet.supply.lead_time)
    away = from_counts(*sources.on_rungs(sources.during(fleet, hours)))
    rate, every = away.mean / hours, np.arange(len(fleet.parts))
    waits = waiting(away, is_steady(fleet))
    if fleet.withdrawals:
        step = np.zeros(len(hours))
        for each in fleet.withdrawals:
            if isinstance(each.story, Consumption):
                step[each.stock] = _STEP_OF_A_TOTAL
            else:
                step[each.stock] = _STEP * each.story.period / each.hours
        longer = from_counts(*sources.on_rungs(sources.during(fleet, hours + step)))
        part = np.repeat(every, away.sizes)
        more = longer.at("shortage", away.quantity, part) - away.shortage
        slope = more / away.each(np.maximum(longer.mean - away.mean, 1e-300))
        # The bound for whole batches also clears the noise of a difference at the table's end.
        waits = np.where(fleet.withdrawn[part], np.minimum(slope.clip(0), waits), waits)
    return orders.ordered(in_service(fleet, every, away, rate, waits), fleet.parts.order_quantity)


def waiting(away: Tables, steady: Mask) -> Floats:
    """By entry, the share of the demands that find no spare.

    Steady demand sees the long-run X, so it is P(X ≥ N). Other demand comes when X is high. Then
    E[X; X > N] / E[X] is exact for an uncertain rate, and too high where demands come in batches.
    """
    checkpoint()
    at_least = np.roll(away.beyond, 1)
    at_least[away.start[:-1]] = 1
    if steady.all():
        return at_least
    weighted = (away.shortage + away.quantity * away.beyond) / away.each(
        np.maximum(away.mean, 1e-300)
    )
    return np.where(np.repeat(steady, away.sizes), at_least, np.minimum(weighted, 1))


def in_service(fleet: Fleet, part: Ints, away: Tables, rate: Floats, waits: Floats) -> Tables:
    """`away` has a table of X for each of `part`, and `waits` is by its entries."""
    assert fleet.supply is not None
    margin, kit = fleet.margin[part], np.bincount(fleet.ship_of, rate * fleet.essential)
    fitting = (rate * fleet.supply.mttr)[part]
    support, tail = away.support, away.tail
    if margin.any():
        checkpoint()
        later = away.onward(margin)
        checkpoint()
        support, tail = support[later], tail[later]
    downtime = np.empty(len(support))
    for some, entries in stretches(away.start):
        alone = np.repeat(fitting[some] * (margin[some] == 0), away.sizes[some])
        downtime[entries] = logarithm(support[entries], tail[entries]) + alone
        waits[entries] *= np.repeat(rate[part[some]], away.sizes[some])
        if len(rows := some.start + np.flatnonzero((margin[some] > 0) & (fitting[some] > 0))):
            places = ranges(away.start[rows], away.sizes[rows])
            downtime[places] = _downtime(away, rows, margin[rows], fitting[rows])
    return replace(
        away,
        support=support,
        tail=tail,
        unfilled=waits,
        downtime=downtime,
        rate=rate[part],
        per_demand=np.divide(1, kit, out=np.zeros(len(kit)), where=kit > 0)[fleet.ship_of[part]],
    )


def _downtime(away: Tables, rows: Ints, margin: Ints, fitting: Floats) -> Floats:
    """For the entries of those rows, summed over the values of Y, whose mean is `fitting`."""
    sizes = away.sizes[rows]
    row = np.repeat(rows, sizes)
    quantity = away.quantity_at(ranges(np.zeros_like(sizes), sizes), row)
    up, down = np.zeros(len(row)), np.repeat(special.pdtrc(margin, fitting), sizes)
    for busy in range(int(margin.max()) + 1):
        checkpoint()
        chance = np.exp(special.xlogy(busy, fitting) - fitting - special.gammaln(busy + 1))
        chance *= busy <= margin
        if busy > fitting.max() and chance.max() < NEGLIGIBLE:
            break
        entry = away.entry(quantity + np.repeat(np.maximum(margin - busy, 0), sizes), row)
        up += np.repeat(chance, sizes) * away.support[entry]
        down += np.repeat(chance, sizes) * away.beyond[entry]
    return logarithm(up, down)
