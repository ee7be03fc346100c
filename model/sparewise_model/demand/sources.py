"""The demand on each stock: the sum of that of its positions, and of its withdrawals."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, distinct
from sparewise_model.demand import counts, ladder, positions, withdrawals
from sparewise_model.errors import InputError
from sparewise_model.fleet import KNOWN, Fleet, Positions, Withdrawals
from sparewise_model.pacing import checkpoint

TOO_SHORT = "Its records are too short for this mission: check their unit, or state a life as well."
_NAMED = 10  # parts, in an error


class Flow(NamedTuple):
    """How demand is counted under continuous supply. `flows` has them."""

    of_rows: Callable[[Positions], Ragged]
    further: Callable[[Fleet], Iterable[tuple[Ints, Ragged]]] = lambda _: ()  # by part
    surprises: bool = True


def on_rungs(fleet: Fleet, flow: Flow | None = None) -> tuple[Ragged, Mask]:
    """Each part's chance of each demand, and the parts for which those are the ladder's."""
    rounded, lone = np.zeros(len(fleet.parts), dtype=bool), alone(fleet)
    count, pieces = _ordinary(fleet, lone, flow), []
    whole = withdrawals.on_rungs if flow is None else partial(withdrawals.in_a_flow, flow.surprises)
    for drawn in _surprising(fleet):
        rounded[drawn.stock] = True
        if len((some := drawn[lone[drawn.stock]]).stock):
            pieces.append((some.stock, whole(some, withdrawals.ordinary_beyond(some))))
        if len((some := drawn[~lone[drawn.stock]]).stock):
            tail = ladder.beyond(count.take(some.stock))
            pieces.append((some.stock, whole(some, tail)))
    return count.replaced(pieces), rounded


def during(fleet: Fleet, hours: Floats) -> Fleet:
    """Under continuous supply: the fleet with that many hours of each part's long-run demand."""
    rows = replace(fleet.positions, horizon=fleet.positions.horizon * hours[fleet.stock])
    drawn = tuple(replace(each, hours=each.hours * hours[each.stock]) for each in fleet.withdrawals)
    return replace(fleet, positions=rows, withdrawals=drawn)


def alone(fleet: Fleet) -> Mask:
    """The parts whose only demand is usage with surprises."""
    lone = np.zeros(len(fleet.parts), dtype=bool)
    for drawn in _surprising(fleet):
        lone[drawn.stock] = True
    lone[fleet.stock[~_silent(fleet)]] = False
    return lone


def _surprising(fleet: Fleet) -> Iterator[Withdrawals]:
    return (each[rows] for each in fleet.withdrawals if (rows := each.surprises.rate > 0).any())


def _silent(fleet: Fleet) -> Mask:
    """The rows whose replacements are all in their part's usage."""
    rows = fleet.positions
    return fleet.withdrawn[fleet.stock] & np.isinf(rows.scale) & np.isinf(rows.life_limit)


def _ordinary(fleet: Fleet, left_out: Mask, flow: Flow | None) -> Ragged:
    """Rows that are alike, on whichever ship, are computed once."""
    found = [*_lives(fleet, flow), *(flow.further(fleet) if flow else ())]
    for drawn in fleet.withdrawals:
        if (rows := left_out[drawn.stock]).any():
            found.append((drawn.stock[rows], counts.certain(0 * drawn.stock[rows])))
            drawn = drawn[~rows]
        if len(drawn.stock):
            found.append((drawn.stock, withdrawals.ordinary(drawn)))
    stocks, pieces = zip(*found, strict=True)
    checkpoint()
    return counts.pooled(Ragged.joined(pieces), np.concatenate(stocks))


def _lives(fleet: Fleet, flow: Flow | None) -> Iterator[tuple[Ints, Ragged]]:
    """Independent counts, and the part that each falls on."""
    rows, fitted = fleet.positions, fleet.positions.belief != KNOWN
    known = ~fitted & ~_silent(fleet)
    if known.all():
        yield fleet.stock, _of_rows(fleet, rows, fleet.stock, flow)
    elif known.any():
        yield fleet.stock[known], _of_rows(fleet, rows[known], fleet.stock[known], flow)
    if fitted.any():
        yield _believed(fleet, rows[fitted], fleet.stock[fitted], flow)


def _of_rows(fleet: Fleet, rows: Positions, stock: Ints, flow: Flow | None) -> Ragged:
    unlike, place = distinct(
        [column for column in vars(rows).values() if column is not rows.belief]
    )
    if flow is not None:
        return flow.of_rows(rows[unlike]).take(place)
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


def _believed(fleet: Fleet, rows: Positions, stock: Ints, flow: Flow | None) -> tuple[Ints, Ragged]:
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
    summed = counts.pooled(_of_rows(fleet, at_nodes, stock[row], flow), pool)
    owner = np.repeat(np.arange(len(first)), nodes)
    return stock[first], counts.mixed(summed, owner, weight[rows.belief[first]].ravel())
