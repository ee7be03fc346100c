"""Continuous supply. A failure is made good in τ = r R + (1 - r) L hours, on average.

In the long run the number X of units away is the demand in τ hours (Palm's theorem). For a row that
can do without c units, and Y units being fitted,

    support = P(X ≤ N + c),    availability = P(max(X - N, 0) + Y ≤ c),

and the demands an hour that find no spare are d shortage / dτ.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, offsets, ranges, stretches
from sparewise_model.demand import flows, orders, sources
from sparewise_model.demand.counts import NEGLIGIBLE
from sparewise_model.demand.tables import Tables, from_counts, logarithm
from sparewise_model.fleet import KNOWN, Fleet, Supply
from sparewise_model.learning.totals import Consumption
from sparewise_model.pacing import checkpoint

INSTANT = 1e-6  # hours. Stands for a time of 0, in which a demand still needs a spare at hand
_STEP = 0.02  # of a period of usage, whose table is cut short
_STEP_OF_A_TOTAL = 0.1  # hours
_STEP_OF_LIVES = 1e-5  # of τ
_WORSE = {"support": np.minimum, "tail": np.maximum, "used": np.minimum, "shortage": np.maximum}


def turnaround(supply: Supply, delivery: Floats) -> Floats:
    """τ, if what is not repaired aboard takes `delivery` to come."""
    share = supply.repair_share
    return np.maximum(share * supply.repair_time + (1 - share) * delivery, INSTANT)


def is_sure(fleet: Fleet) -> Mask:
    """The parts whose lives are known, and that have no usage."""
    unsure = (fleet.positions.rate_cv > 0) | (fleet.positions.belief != KNOWN)
    return ~fleet.withdrawn & ~fleet.any_row(unsure)


def tabulate(fleet: Fleet) -> Tables:
    """For ships that order from the supplier themselves."""
    away, waits, rate = units_away(fleet)
    singly = in_service(fleet, np.arange(len(fleet.parts)), away, rate, waits)
    return orders.ordered(singly, fleet.parts.order_quantity)


def delivered_in(fleet: Fleet, hours: Floats) -> Fleet:
    assert fleet.supply is not None
    return replace(fleet, supply=replace(fleet.supply, lead_time=hours))


def units_away(fleet: Fleet) -> tuple[Tables, Floats, Floats]:
    """The tables of X; by entry, the share of the demands that wait; and by part, their rate."""
    assert fleet.supply is not None
    hours = turnaround(fleet.supply, fleet.supply.lead_time)
    uneven = fleet.withdrawn | fleet.any_row(~flows.is_random(fleet.positions))

    def count(parts: Mask, flow: sources.Flow, hours: Floats) -> tuple[Ragged, Mask]:
        return sources.on_rungs(sources.during(fleet, hours).demand_on(parts), flow)

    sizes, rounded = np.ones(len(hours), dtype=np.int64), np.zeros(len(hours), dtype=bool)
    pieces, cases, later = [], [], hours + _step(fleet, hours)
    if not uneven.all():
        pieces.append((np.flatnonzero(~uneven), count(~uneven, flows.APART, hours)[0]))
    for parts, flow in [(uneven, flows.APART), *flows.others(fleet)] if uneven.any() else ():
        if parts.any():
            (now, rounded[parts]), (then, _) = (count(parts, flow, h) for h in (hours, later))
            sizes[parts] = np.max([sizes[parts], now.sizes, then.sizes], axis=0)
            cases.append((parts, now, then))
    pieces += [(np.flatnonzero(uneven), now.widened(sizes[uneven])) for _, now, _ in cases[:1]]
    away = from_counts(Ragged.gathered(len(hours), pieces), rounded)
    rate, waits = away.mean / hours, waiting(away, is_sure(fleet)) * ~np.repeat(uneven, away.sizes)
    for parts, *both in cases:
        one, longer = (from_counts(each.widened(sizes[parts]), rounded[parts]) for each in both)
        more = (longer.shortage - one.shortage) / one.each(
            np.maximum(longer.mean - one.mean, 1e-300)
        )
        entries = np.repeat(parts, away.sizes)
        waits[entries] = np.maximum(waits[entries], more.clip(0, 1))
        away = _worse(away, entries, one)
    return away, waits, rate


def _step(fleet: Fleet, hours: Floats) -> Floats:
    """For d shortage / dτ. Shortage is convex, so a longer step errs upwards."""
    step = _STEP_OF_LIVES * hours
    for each in fleet.withdrawals:
        if isinstance(each.story, Consumption):
            step[each.stock] = _STEP_OF_A_TOTAL
        else:
            step[each.stock] = _STEP * each.story.period / each.hours
    return step


def _worse(tables: Tables, entries: Mask, other: Tables) -> Tables:
    """Figure by figure. `other` holds those entries."""
    columns = {}
    for name, worse in _WORSE.items():
        columns[name] = values = getattr(tables, name).copy()
        values[entries] = worse(values[entries], getattr(other, name))
    return replace(tables, **columns, beyond=columns["tail"])


def waiting(away: Tables, steady: Mask) -> Floats:
    """By entry, the share of the demands that find no spare.

    Steady demand sees the long-run X, so it is P(X ≥ N). Other demand comes when X is high. Then
    E[X; X > N] / E[X] is exact for an uncertain rate.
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
    downtime, being_fitted = np.empty(len(support)), _being_fitted(fleet, rate)
    for some, entries in stretches(away.start):
        alone = np.repeat(fitting[some] * (margin[some] == 0), away.sizes[some])
        downtime[entries] = logarithm(support[entries], tail[entries]) + alone
        waits[entries] *= np.repeat(rate[part[some]], away.sizes[some])
        if len(rows := some.start + np.flatnonzero((margin[some] > 0) & (fitting[some] > 0))):
            places = ranges(away.start[rows], away.sizes[rows])
            downtime[places] = _downtime(away, rows, margin[rows], being_fitted, part[rows])
    return replace(
        away,
        support=support,
        tail=tail,
        unfilled=waits,
        downtime=downtime,
        rate=rate[part],
        per_demand=np.divide(1, kit, out=np.zeros(len(kit)), where=kit > 0)[fleet.ship_of[part]],
    )


def _being_fitted(fleet: Fleet, rate: Floats) -> Ragged:
    """P(Y > y) by part, up to its margin. Uneven demand has the worse of its own and Poisson's."""
    assert fleet.supply is not None
    mean, mttr = rate * fleet.supply.mttr, fleet.supply.mttr
    sizes = np.where(mean > 0, fleet.margin, 0) + 1
    y, part = ranges(np.zeros_like(sizes), sizes), np.repeat(np.arange(len(sizes)), sizes)
    beyond = special.pdtrc(y, mean[part])
    uneven = ~is_sure(fleet) | fleet.any_row(~flows.is_random(fleet.positions))
    if (uneven := uneven & (sizes > 1)).any():
        fitted = replace(fleet.supply, lead_time=mttr, repair_share=0 * mttr)
        own, mine = units_away(replace(fleet, supply=fitted).demand_on(uneven))[0], uneven[part]
        theirs = own.at("beyond", y[mine], (np.cumsum(uneven) - 1)[part[mine]])
        beyond[mine] = np.maximum(beyond[mine], theirs)
    return Ragged(beyond, offsets(sizes))


def _downtime(away: Tables, rows: Ints, margin: Ints, being_fitted: Ragged, part: Ints) -> Floats:
    """For the entries of those rows, which are of those parts, summed over the values of Y."""
    sizes, first = away.sizes[rows], being_fitted.start[part]
    row = np.repeat(rows, sizes)
    quantity = away.quantity_at(ranges(np.zeros_like(sizes), sizes), row)
    up, down = np.zeros(len(row)), np.repeat(being_fitted.values[first + margin], sizes)
    left: Floats = np.ones(len(rows))  # P(Y ≥ busy)
    for busy in range(int(margin.max()) + 1):
        checkpoint()
        more = being_fitted.values[first + np.minimum(busy, margin)]
        chance, left = left - more, more
        entry = away.entry(quantity + np.repeat(np.maximum(margin - busy, 0), sizes), row)
        up += np.repeat(chance, sizes) * away.support[entry]
        down += np.repeat(chance, sizes) * away.beyond[entry]
        if left.max() < NEGLIGIBLE:
            break
    return logarithm(up, down)
