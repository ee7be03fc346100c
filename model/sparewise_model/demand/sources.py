"""The demand on each stock: the sum of that of its positions, and of its withdrawals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Ragged, distinct
from sparewise_model.demand import counts, positions, usage
from sparewise_model.errors import InputError
from sparewise_model.fleet import KNOWN, Fleet, Positions, Withdrawals
from sparewise_model.learning.totals import Consumption
from sparewise_model.pacing import checkpoint

TAIL_PER_VARIANCE = 40  # an uncertain rate lengthens a table by this many times its cv²
TOO_SHORT = "Its records are too short for this mission: check their unit, or state a life as well."
_NAMED = 10  # parts, in an error


def demand(fleet: Fleet) -> Ragged:
    """P(X = k) for each part. Rows that are alike, on whichever ship, are computed once."""
    stocks, pieces = zip(*_sources(fleet), strict=True)
    checkpoint()
    return counts.pooled(Ragged.joined(pieces), np.concatenate(stocks))


def during(fleet: Fleet, hours: Floats) -> Ragged:
    """Under continuous supply: P(X = k) in that many hours of each part's long-run demand."""
    rows = replace(fleet.positions, horizon=fleet.positions.horizon * hours[fleet.stock])
    drawn = tuple(replace(each, hours=each.hours * hours[each.stock]) for each in fleet.withdrawals)
    return demand(replace(fleet, positions=rows, withdrawals=drawn))


def length(withdrawals: Withdrawals) -> Floats:
    """Roughly, that of each of their tables."""
    if not isinstance(story := withdrawals.story, Consumption):
        return usage.length(story, withdrawals.hours)
    mean, cv, step = story.negative_binomial(withdrawals.hours)
    return step * (mean * (1 + TAIL_PER_VARIANCE * cv**2) + 1)


def _sources(fleet: Fleet) -> Iterator[tuple[Ints, Ragged]]:
    """Independent counts, and the part that each falls on."""
    rows, fitted = fleet.positions, fleet.positions.belief != KNOWN
    silent = fleet.withdrawn[fleet.stock] & np.isinf(rows.scale) & np.isinf(rows.life_limit)
    known = ~fitted & ~silent
    if known.all():
        yield fleet.stock, _of_rows(fleet, rows, fleet.stock)
    elif known.any():
        yield fleet.stock[known], _of_rows(fleet, rows[known], fleet.stock[known])
    if fitted.any():
        yield _believed(fleet, rows[fitted], fleet.stock[fitted])
    for each in fleet.withdrawals:
        if isinstance(each.story, Consumption):
            mean, cv, step = each.story.negative_binomial(each.hours)
            yield each.stock, counts.stretched(counts.poisson(mean, cv), step)
        else:
            yield each.stock, usage.demand(each.story, each.hours)


def _of_rows(fleet: Fleet, rows: Positions, stock: Ints) -> Ragged:
    if fleet.supply is not None:
        rows = positions.in_the_long_run(rows)
    unlike, place = distinct(
        [column for column in vars(rows).values() if column is not rows.belief]
    )
    count, failed = positions.demand(rows[unlike])
    if failed.any():
        parts = np.unique(stock[failed[place]])
        names = [
            *map(fleet.describe_part, parts[:_NAMED]),
            *(["..."] if parts[_NAMED:].size else []),
        ]
        lead = f"The demand of {', '.join(names)} cannot be computed to 1e-7"
        if (rows.belief != KNOWN).any():
            raise InputError(f"{lead}. {TOO_SHORT}")
        raise InputError(
            f"{lead}: the life is too nearly"
            " certain or too skewed, or the unit is far older than it could be. Check its shape,"
            " sigma, sd and age. For a life that hardly varies, leave the failure data blank and"
            " give `life_limit`."
        )
    return count.take(place)


def _believed(fleet: Fleet, rows: Positions, stock: Ints) -> tuple[Ints, Ragged]:
    """Rows of one belief share their parameters, so they are summed at each node, then mixed."""
    shape, scale, weight = fleet.beliefs.nodes()
    nodes = shape.shape[1]
    _, first, group = np.unique(rows.belief, return_index=True, return_inverse=True)
    factor = rows.scale / fleet.beliefs.central()[1][rows.belief]
    row = np.repeat(np.arange(len(rows)), nodes)
    at_nodes = replace(
        rows[row],
        shape=shape[rows.belief].ravel(),
        scale=(scale[rows.belief] * factor[:, None]).ravel(),
    )
    pool = (group[:, None] * nodes + np.arange(nodes)).ravel()
    summed = counts.pooled(_of_rows(fleet, at_nodes, stock[row]), pool)
    owner = np.repeat(np.arange(len(first)), nodes)
    return stock[first], counts.mixed(summed, owner, weight[rows.belief[first]].ravel())
