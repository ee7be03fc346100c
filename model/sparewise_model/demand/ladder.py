"""The round quantities at which a long table is held.

Demand that is learnt from usage can surprise, so its table runs to a thousand of its batches. It
holds every quantity up to 100, and then steps of a tenth at most: 110, 120 ... 200, 220 ... 500,
550 ... 1,000, 1,100. Between two rungs, the demand is taken as evenly spread.

Where a part is ordered Q at a time, its ladder is moved up by a `shift` of Q - 1. The rungs are
then one more than its reorder points, and every quantity below them is held.
"""

from functools import cache

import numpy as np

from sparewise_model.arrays import Floats, Ints, Ragged, by_width
from sparewise_model.pacing import in_parallel

ROUND_FROM = 100
_CELLS = 1 << 17  # of the sums that are worked out at once, to stay in the processor's cache
_DECADE = np.r_[100:200:10, 200:500:20, 500:1000:50]
RUNGS: Ints = np.concatenate([np.arange(ROUND_FROM), *(_DECADE * 10**power for power in range(15))])


def rung(place: Ints, shift: Ints | int = 0) -> Ints:
    return np.minimum(place, shift) + RUNGS.take(place - shift, mode="clip")


def below(quantity: Ints | Floats, shift: Ints | int = 0) -> Ints:
    """The place of the highest rung that is at most that quantity."""
    skipped = np.minimum(quantity, shift).astype(np.int64)
    return skipped + np.searchsorted(RUNGS, quantity - skipped, side="right") - 1


def beyond(count: Ragged) -> Ragged:
    """From P(X = k) for every k, to P(X > x) for the rungs x, as far as that is above 0."""
    pieces = []
    for rows in by_width(count.sizes):
        chance = count.padded(rows)
        tail: Floats = np.zeros(chance.shape)
        tail[:, :-1] = np.cumsum(chance[:, :0:-1], axis=1)[:, ::-1]
        held = tail[:, RUNGS[: np.searchsorted(RUNGS, tail.shape[1])]]
        pieces.append((rows, Ragged.trimmed(np.minimum(held, 1), 0.0)))
    return Ragged.gathered(len(count), pieces)


def steps(tail: Ragged) -> Ragged:
    """From P(X > x) at the rungs, to the chance of being above one rung and at most the next."""
    longer = tail.widened(tail.sizes + (tail.values[tail.start[1:] - 1] > 0))
    before = np.roll(longer.values, 1)
    before[longer.start[:-1]] = 1
    return Ragged(np.maximum(before - longer.values, 0), longer.start)


def added(one: Ragged, other: Ragged) -> Ragged:
    """P(X > x) at the rungs for the sum of two independent counts, from that of each."""
    chance = steps(one)
    sizes = below(RUNGS[chance.sizes - 1] + RUNGS[other.sizes]) + 1
    order = np.argsort(sizes // 16 * 1000 + chance.sizes)
    cells = np.cumsum((sizes * chance.sizes)[order]) // _CELLS

    def summed(rows: Ints) -> tuple[Ints, Ragged]:
        block = plus(chance.padded(rows)[:, None], other.padded(rows, sizes[rows].max()))[:, 0]
        return rows, Ragged.trimmed(block * (np.arange(block.shape[1]) < sizes[rows, None]), 0.0)

    batches = np.split(order, np.flatnonzero(np.diff(cells)) + 1)
    return Ragged.gathered(len(one), in_parallel(summed, batches))


def plus(chance: Floats, tail: Floats) -> Floats:
    """(row, case, x): P(A + B > x), for A's steps (row, case, a) and P(B > x) as (row, x)."""
    x, width = RUNGS[: tail.shape[1]], np.diff(RUNGS[: tail.shape[1] + 1])
    slope = np.diff(tail, append=0) / width
    above = np.cumsum((width * (tail + slope * (width - 1) / 2))[:, ::-1], axis=1)[:, ::-1]
    # For each end a of a step, the sum of P(B > y) over y ≥ x - a. Below 0 that chance is 1.
    ends = np.append(-1, RUNGS[: chance.shape[2]])
    needed = np.s_[: len(ends), : len(x)]
    place, past, negative = _gaps(max(len(ends), len(x)) // 64)
    place, past = np.minimum(place[needed], len(x) - 1), past[needed]
    sums = slope[:, place] * ((past - 1) / 2)
    sums += tail[:, place]
    sums *= -past
    sums += above[:, place]
    sums += negative[needed]
    return np.clip((chance / np.diff(ends)) @ np.diff(sums, axis=1), 0, 1)


@cache
def _gaps(size: int) -> tuple[Ints, Floats, Floats]:
    """(a, x) for x - a, with a from -1 on: its rung, how far past that, and how far below 0."""
    x = RUNGS[: 64 * (size + 1)]
    gap = x - np.append(-1, x)[:, None]
    place = below(gap.clip(0))
    return place, (gap.clip(0) - RUNGS[place]).astype(float), (-gap).clip(0).astype(float)
