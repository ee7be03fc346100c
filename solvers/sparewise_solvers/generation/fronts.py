"""Partial combinations of equipments' members, and which of them another makes needless.

One has a score c, and a chance exp(-risk) v of lasting from each state of slack, with v[0] = 1. The
members still to come will weigh v by some w, known only to lie in a box. So its value will be

    c + price × (risk - ln w · v),

plus what is the same for all. Another beats it by the least difference over that box.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, ranges

ROUNDING = 2e-15  # of a sum, relative to its size. Without it, like members would never tie
_WINDOW = 12  # each is compared with so many of the next score, and with a few leaders


@dataclass(frozen=True, eq=False)
class Front:
    """Every array's last axis is the partial combination. They are in the order of `track`."""

    track: Ints  # the search that it belongs to, and within which it is compared
    score: Floats
    risk: Floats
    lasts: Floats  # v: (state, ·)
    sums: Floats  # (measure, ·)

    def __len__(self) -> int:
        return len(self.track)

    def __getitem__(self, kept: Ints) -> "Front":
        return Front(*(values.take(kept, axis=-1) for values in vars(self).values()))


@dataclass(frozen=True)
class Width:
    """What is kept: any that could end within `room` of the best, up to `beam` for each track.

    One is not, if another is as good in every measure and in risk.
    """

    room: float
    beam: int
    is_strict: bool = False  # more than the beam holds raise Overfull


class Overfull(Exception):
    """Unwinds a search that is of use only if it leaves nothing out."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """By track: the box of w, and the least and greatest price that risk may turn out to have."""

    low: Floats  # (state, track)
    high: Floats
    cheap: Floats
    dear: Floats

    @cached_property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2


def unbeaten(front: Front, outlook: Outlook, room: float) -> Ints:
    """Those that no other was found to make needless."""
    kept = np.arange(len(front))
    for weigh, price in ((outlook.middle, outlook.dear), (outlook.low, outlook.cheap)):
        leader = leaders(front.track, front.score + price[front.track] * _risk(front, weigh))
        needless = _beaten(front[leader], front, outlook, room)
        left = np.flatnonzero(~needless | (leader == np.arange(len(front))))
        kept, front = kept[left], front[left]
    return kept[~_beaten_by_neighbours(front, outlook, room)]


def beyond_the_beam(track: Ints, value: Floats, width: Width) -> Ints:
    """Those of greatest value in each track that has too many."""
    if np.bincount(track).max() <= width.beam:
        return track[:0]
    if width.is_strict:
        raise Overfull
    place = np.arange(len(track)) - np.searchsorted(track, track)
    return np.lexsort((value, track))[place >= width.beam]


def _risk(front: Front, weigh: Floats) -> Floats:
    lasts = (weigh.take(front.track, axis=1) * front.lasts).sum(axis=0)
    return front.risk - np.log(np.maximum(lasts, 1e-300))


def leaders(track: Ints, value: Floats) -> Ints:
    """For each, the first of its track that has the least value."""
    first = np.flatnonzero(np.diff(track, prepend=-1))
    sizes = np.diff(first, append=len(track))
    tied = np.flatnonzero(value == np.repeat(np.minimum.reduceat(value, first), sizes))
    return np.repeat(tied[np.searchsorted(tied, first)], sizes)


def _beaten_by_neighbours(front: Front, outlook: Outlook, room: float) -> Mask:
    """Each is compared with those next in score, and with the safest of all that score less."""
    count, track = len(front), front.track
    order, risk = np.lexsort((front.score, track)), _risk(front, outlook.middle)
    after = np.searchsorted(track, track, side="right") - np.arange(count) - 1
    near = np.minimum(after, _WINDOW)
    one, other = np.repeat(order, near), order[ranges(np.arange(count) + 1, near)]
    if after.max() > _WINDOW:
        safest = np.argsort(-risk, kind="stable")
        ranks = np.maximum.accumulate((track * count + np.argsort(safest))[order]) % count
        one, other = np.append(one, safest[ranks]), np.append(other, order)
    # Only the better in one fixed order may drop the other, so that no two drop each other.
    rank = np.argsort(np.lexsort((risk, front.score + outlook.dear[track] * risk)))
    swap = rank[one] > rank[other]
    one, other = np.where(swap, other, one), np.where(swap, one, other)
    needless = _beaten(front[one], front[other], outlook, room) & (one != other)
    return np.bincount(other[needless], minlength=count) > 0


def _beaten(one: Front, other: Front, outlook: Outlook, room: float) -> Mask:
    """Pair by pair: whether the one makes the other needless."""
    track = one.track
    safer = other.risk - one.risk + _least_log_ratio(one.lasts, other.lasts, outlook, track)
    noise = ROUNDING * (1 + other.risk)
    price = np.where(safer > 0, outlook.cheap[track], outlook.dear[track])
    margin = other.score - one.score + price * safer
    if not room:
        return margin >= -(price * noise + ROUNDING * np.abs(other.score))
    as_good = (one.sums <= other.sums + ROUNDING * np.abs(other.sums)).all(axis=0)
    return (margin > room) | (as_good & (safer >= -noise))


def _least_log_ratio(one: Floats, other: Floats, outlook: Outlook, track: Ints) -> Floats:
    """A lower bound on ln (w · one) / (w · other) in the box. It is mostly the least itself."""
    low, high = outlook.low.take(track, axis=1), outlook.high.take(track, axis=1)
    with np.errstate(all="ignore"):  # what is not a number bounds nothing
        corner = np.where(one > other, low, high)
        ratio = (corner * one).sum(axis=0) / (corner * other).sum(axis=0)
        lead = one - ratio * other  # a step of Dinkelbach's iteration says what others could give
        ratio += (np.where(lead > 0, low, high) * lead).sum(axis=0) / (low * other).sum(axis=0)
        ratio = np.fmax(ratio, np.fmin.reduce(one / other, axis=0))
    return np.log(np.maximum(ratio, 1e-300))
