"""Distributions of counts: those with a closed form, and sums of independent ones.

Each is a `Ragged` whose row holds P(X = 0), P(X = 1), ... Sums use positive terms only, so a small
chance keeps its relative accuracy, which a Fourier transform would lose.
"""

from collections.abc import Callable
from itertools import chain

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width, offsets, ranges
from sparewise_model.lifetimes import Lifetime
from sparewise_model.pacing import checkpoint, in_parallel

NEGLIGIBLE = 1e-18
_LONG = 512  # from this length on, rows are convolved one at a time
_PRODUCTS = 200_000_000  # between two checks of the time: about a tenth of a second


def certain(count: Ints) -> Ragged:
    start = offsets(count + 1)
    values = np.zeros(start[-1])
    values[start[1:] - 1] = 1
    return Ragged(values, start)


def poisson(mean: Floats, rate_cv: Floats) -> Ragged:
    """Poisson, or negative binomial where the rate is gamma distributed with `rate_cv` > 0."""

    def chances(rows: Ints, width: int) -> Floats:
        m, v, k = mean[rows, None], rate_cv[rows, None] ** 2, np.arange(width - 1)
        step = m / (1 + m * v) * (1 + k * v) / (k + 1)  # P(k + 1) / P(k)
        # Products run outwards from the mode, so none overflows.
        weight = np.ones((len(rows), width))
        weight[:, 1:] = np.cumprod(np.minimum(step, 1), axis=1)
        weight[:, :-1] *= np.cumprod(1 / np.maximum(step, 1)[:, ::-1], axis=1)[:, ::-1]
        return weight / weight.sum(axis=1, keepdims=True)

    return _until_negligible(chances, mean + 9 * np.sqrt(mean) + 14 + 40 * mean * rate_cv**2)


def renewals(life: Lifetime, shape: Floats, horizon: Floats) -> Ragged:
    """Failures of one new unit and its successors, for a life whose sums have a closed form."""

    def chances(rows: Ints, width: int) -> Floats:
        k = np.arange(1.0, width + 1)
        within, beyond = life.sum_of(k, horizon[rows, None], shape[rows, None])
        return np.where(within > 0.5, np.diff(beyond, prepend=0), -np.diff(within, prepend=1))

    lives = horizon / life.mean(shape)
    return _until_negligible(chances, lives + 6 * np.sqrt(lives) + 6)


def _until_negligible(chances: Callable[[Ints, int], Floats], guess: Floats) -> Ragged:
    def whole(rows: Ints, width: int) -> tuple[Mask, Ragged]:
        block = chances(rows, width)
        done = (block[:, -1] <= NEGLIGIBLE) & (block.sum(axis=1) > 0.5)
        return done, Ragged.trimmed(block[done], NEGLIGIBLE)

    return widening(whole, guess.astype(np.int64), list(by_width(guess.astype(np.int64))))


def widening(
    attempt: Callable[[Ints, int], tuple[Mask, Ragged]], guess: Ints, batches: list[Ints]
) -> Ragged:
    """Counts whose lengths are only guessed. A batch's width is doubled until its rows all fit.

    `attempt` gives the rows that fit in a width, and their counts.
    """

    def finished(rows: Ints) -> list[tuple[Ints, Ragged]]:
        pieces, width = [], int(guess[rows].max())
        while len(rows):
            done, count = attempt(rows, width)
            pieces.append((rows[done], count))
            rows, width = rows[~done], 2 * width
        return pieces

    return Ragged.gathered(len(guess), chain.from_iterable(in_parallel(finished, batches)))


def add(a: Ragged, b: Ragged) -> Ragged:
    """The sum of two independent counts, row by row."""

    def summed(rows: Ints) -> tuple[Ints, Ragged]:
        return rows, Ragged.trimmed(_convolved(a.padded(rows), b.padded(rows)), NEGLIGIBLE)

    return Ragged.gathered(len(a), in_parallel(summed, list(by_width(a.sizes + b.sizes))))


def _convolved(x: Floats, y: Floats) -> Floats:
    total = np.zeros((x.shape[1] + y.shape[1] - 1, len(x)))
    if len(total) < _LONG and len(x) > len(total) // 8:
        x, y = np.ascontiguousarray(x.T), np.ascontiguousarray(y.T)
        for k, chance in enumerate(x):
            total[k : k + len(y)] += chance * y
        return total.T
    for row, (p, q) in enumerate(zip(x, y, strict=True)):
        i, j = (p > 1e-60).argmax(), (q > 1e-60).argmax()
        step = max(_PRODUCTS // (len(q) - j), 1)
        for at in range(i, len(p), step):
            checkpoint()
            piece = np.convolve(p[at : at + step], q[j:])
            total[at + j : at + j + len(piece), row] += piece
    return total.T


def multiple(count: Ragged, times: Ints) -> Ragged:
    """The sum of `times` ≥ 1 independent copies of each row, by repeated doubling."""
    single, even, odd = (np.flatnonzero(m) for m in (times == 1, times % 2 == 0, times % 2 == 1))
    if len(single) == len(times):
        return count
    several = np.flatnonzero(times > 1)
    half = multiple(count.take(several), times[several] // 2)
    doubled = add(half, half)
    odd = odd[times[odd] > 1]
    return Ragged.gathered(
        len(times),
        [
            (single, count.take(single)),
            (even, doubled.take(np.searchsorted(several, even))),
            (odd, add(doubled.take(np.searchsorted(several, odd)), count.take(odd))),
        ],
    )


def pooled(count: Ragged, pool: Ints, add: Callable[[Ragged, Ragged], Ragged] = add) -> Ragged:
    """The sum of the rows in each pool. Pools are numbered from 0, and none is empty."""
    order = np.argsort(pool, kind="stable")
    if (order != np.arange(len(pool))).any():
        count, pool = count.take(order), pool[order]
    while len(pool) > pool[-1] + 1:  # add neighbours in pairs until each pool has one row
        heads = np.flatnonzero((np.arange(len(pool)) - np.searchsorted(pool, pool)) % 2 == 0)
        paired = np.diff(heads, append=len(pool)) == 2
        sums = add(count.take(heads[paired]), count.take(heads[paired] + 1))
        alone = np.flatnonzero(~paired), count.take(heads[~paired])
        count = Ragged.gathered(len(heads), [(np.flatnonzero(paired), sums), alone])
        pool = pool[heads]
    return count


def mixed(count: Ragged, pool: Ints, weight: Floats) -> Ragged:
    """For each pool, the count that is one of its rows, with that chance. No pool is empty."""
    sizes = np.zeros(pool.max() + 1, dtype=np.int64)
    np.maximum.at(sizes, pool, count.sizes)
    start = offsets(sizes)
    chances = count.values * np.repeat(weight, count.sizes)
    summed = np.bincount(ranges(start[pool], count.sizes), chances, start[-1])
    return Ragged(summed.astype(float), start)


def stretched(count: Ragged, step: Ints) -> Ragged:
    """Each row's count times its step."""
    start = offsets((count.sizes - 1) * step + 1)
    k = ranges(np.zeros_like(step), count.sizes)
    values = np.zeros(start[-1])
    values[np.repeat(start[:-1], count.sizes) + k * np.repeat(step, count.sizes)] = count.values
    return Ragged(values, start)
