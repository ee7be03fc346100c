"""The round quantities at which a long table is held.

Demand that is learnt from usage can surprise, so its table runs to a thousand of its batches. It
holds every quantity up to 100, and then steps of a tenth at most: 110, 120 ... 200, 220 ... 500,
550 ... 1,000, 1,100. Between two rungs, the demand is taken as evenly spread.

Where a part is ordered Q at a time, its ladder is moved up by a `shift` of Q - 1. The rungs are
then one more than its reorder points, and every quantity below them is held.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Ragged, by_width

ROUND_FROM = 100
_DECADE = np.r_[100:200:10, 200:500:20, 500:1000:50]
RUNGS: Ints = np.concatenate([np.arange(ROUND_FROM), *(_DECADE * 10**power for power in range(15))])


def rung(place: Ints, shift: Ints | int = 0) -> Ints:
    return np.minimum(place, shift) + RUNGS.take(place - shift, mode="clip")


def below(quantity: Ints | Floats, shift: Ints | int = 0) -> Ints:
    """The place of the highest rung that is at most that quantity."""
    skipped = np.minimum(quantity, shift).astype(np.int64)
    return skipped + np.searchsorted(RUNGS, quantity - skipped, side="right") - 1


def beyond(count: Ragged, at: Ints = RUNGS) -> Ragged:
    """From P(X = k) for every k, to P(X > x) for the x in `at`, as far as that is above 0."""
    pieces = []
    for rows in by_width(count.sizes):
        chance = count.padded(rows)
        tail: Floats = np.zeros(chance.shape)
        tail[:, :-1] = np.cumsum(chance[:, :0:-1], axis=1)[:, ::-1]
        held = tail[:, at[: np.searchsorted(at, tail.shape[1])]]
        pieces.append((rows, Ragged.trimmed(np.minimum(held, 1), 0.0)))
    return Ragged.gathered(len(count), pieces)
