"""Rows that need only k of their n positions. With N spares,

    support(N) = Σ P(X = x) q(max(x - N, 0)),

where q(j) is the chance that j unmet demands leave every row of the part working. At the least, q
is 1 up to the smallest margin n - k of those rows, and 0 beyond. That is exact for one cold row.
For exponential lives q is known in full. Elsewhere the least q stands, and gives a lower bound.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width
from sparewise_model.demand.positions import is_poisson
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import KNOWN, Fleet
from sparewise_model.pacing import checkpoint

_MOST_UNMET = 512  # q is taken as 0 from here on, which bounds the work and errs on the safe side
_NIL = 1e-12  # a q this small loses nothing


def lasting(fleet: Fleet, count: Ragged, plain_tables: Tables) -> tuple[Floats, Floats, Mask]:
    """Support and its complement, from the tables with no standbys; and where it is a bound."""
    support, tail = plain_tables.support, plain_tables.tail
    last, later = np.repeat(count.start[1:] - 1, count.sizes), plain_tables.onward(fleet.margin)
    works, fails = support[later], tail[later]
    plain, known = _kinds(fleet)
    bounded, parts = ~plain & ~known, np.flatnonzero(known)
    rows = np.flatnonzero(fleet.active & known[fleet.stock])
    rows = rows[np.argsort(fleet.stock[rows], kind="stable")]
    first, end = (np.searchsorted(fleet.stock[rows], parts, side) for side in ("left", "right"))
    for batch in by_width(count.sizes[parts]):
        some = parts[batch]
        chance = count.padded(some)
        width = min(chance.shape[1], _MOST_UNMET)
        down = _down_of_stocks(fleet, rows, first[batch], end[batch], width)
        bounded[some] = (count.sizes[some] > width) & (down[:, -1] < 1 - _NIL)
        entry = np.minimum(
            count.start[some, None] + np.arange(chance.shape[1]), last[count.start[some], None]
        )
        up, out = support[entry], tail[np.minimum(entry + width - 1, entry[:, -1:])]
        for unmet in range(1, width):
            checkpoint()
            up[:, :-unmet] += chance[:, unmet:] * (1 - down[:, unmet, None])
            out[:, :-unmet] += chance[:, unmet:] * down[:, unmet, None]
        works[entry], fails[entry] = np.maximum(works[entry], up), np.minimum(fails[entry], out)
    # A cold row with a calendar_limit comes here as hot, so even its full q is only a bound.
    dated = np.isfinite(fleet.positions.calendar_limit) & (fleet.redundancy.margin > 0)
    bounded[fleet.stock[dated & fleet.active]] = True
    return np.where(fails < 0.5, 1 - fails, works), fails, bounded


def _kinds(fleet: Fleet) -> tuple[Mask, Mask]:
    """The parts for which the least q is exact, and the others for which q is known."""
    rows = fleet.positions

    def number(holds: Mask) -> Ints:
        return np.bincount(fleet.stock[holds & fleet.active], minlength=len(fleet.parts))

    single = number(fleet.active) == 1
    plain = ~fleet.redundant | (single & (number(fleet.redundancy.cold) == 1))
    memoryless = (number(~is_poisson(rows) | (rows.belief != KNOWN)) == 0) & ~fleet.withdrawn
    return plain, ~plain & memoryless & (single | (number(rows.rate_cv > 0) == 0))


def _down_of_stocks(fleet: Fleet, rows: Ints, first: Ints, end: Ints, width: int) -> Floats:
    """(part, j): 1 - q(j), for parts whose rows are rows[first:end]."""
    down, total = np.zeros((len(first), width)), np.zeros(len(first))
    for place in range(int((end - first).max())):
        checkpoint()
        going = np.flatnonzero(first + place < end)
        row = rows[first[going] + place]
        some, redundancy = fleet.positions[row], fleet.redundancy[row]
        own = _down_of_rows(some.installed, redundancy.margin, redundancy.cold, width)
        rate = np.maximum(some.installed * some.horizon / some.scale, 1e-300)
        total[going] += rate
        down[going] = _either(down[going], own, rate / total[going]) if place else own
    return down


def _down_of_rows(installed: Ints, margin: Ints, cold: Mask, width: int) -> Floats:
    """(row, j): the chance that j unmet demands empty more than `margin` positions.

    In a hot row each falls on any position, and changes nothing where that is empty already.
    """
    empty = np.arange(min(int(margin.max()), width) + 2)
    onward = np.where(cold[:, None], 1, 1 - empty / installed[:, None]) * (empty <= margin[:, None])
    state, down = np.zeros(onward.shape), np.zeros((len(margin), width))
    state[:, 0] = 1
    for unmet in range(1, width):
        checkpoint()
        moved = state * onward
        state -= moved
        state[:, 1:] += moved[:, :-1]
        down[:, unmet] = (state * (empty > margin[:, None])).sum(axis=1)
    return down


def _either(one: Floats, other: Floats, share: Floats) -> Floats:
    """1 - q(j) of two sets of rows together, where each demand is the other's with that chance."""
    down, split = np.zeros(one.shape), np.zeros(one.shape)  # split[i]: that i of j are the other's
    split[:, 0], share = 1, share[:, None]
    for unmet in range(1, one.shape[1]):
        checkpoint()
        split[:, 1:] = split[:, 1:] * (1 - share) + split[:, :-1] * share
        split[:, :1] *= 1 - share
        theirs, ours = other[:, : unmet + 1], one[:, unmet::-1]
        down[:, unmet] = (split[:, : unmet + 1] * (theirs + (1 - theirs) * ours)).sum(axis=1)
    return down
