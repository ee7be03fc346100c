"""The demand of parts that are known by their usage.

K, the number of periods with demand, is beta-binomial. Given K, X - K is beta negative binomial.
That tail falls as a power, so a table ends where `LAST_TAIL` of the chance of any demand is left,
and its last entry takes that remainder.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc, betaincinv, betaln

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, by_width, distinct
from sparewise_model.demand import ladder
from sparewise_model.demand.counts import widening
from sparewise_model.learning.usage.learning import Usage
from sparewise_model.pacing import checkpoint

LAST_TAIL = 1e-6  # by then a surprise is far likelier than such an ordinary demand
_ROOM = 1.25  # times its guessed length, since a table that does not fit is begun again
_GRID = 0.02  # of a logarithm, where a table's length is guessed
_UNDERFLOW = -500.0  # a product that starts from a smaller logarithm is summed as logarithms
_UNLIKELY = 1e-13  # numbers of busy periods this unlikely are left to the last entry


def demand(usage: Usage, hours: Floats, guess: Floats, until: Floats) -> Ragged:
    """P(X = k) for each row over its `hours`, with what lies beyond `until` counted there.

    `guess` is roughly the length of each table.
    """
    return _tables(_ended, usage, hours, guess, until)


def exactly_beyond(usage: Usage, hours: Floats, guess: Floats, until: Floats) -> Ragged:
    """The same demand as P(X > x) at the rungs, without keeping every unit."""
    return _tables(_at_rungs, usage, hours, guess, until)


def _tables(
    form: Callable[[Floats, Floats, Floats], tuple[Mask, Ragged]],
    usage: Usage,
    hours: Floats,
    guess: Floats,
    until: Floats,
) -> Ragged:
    unlike, place = distinct([*vars(usage).values(), hours, until])
    usage, hours, until = usage[unlike], hours[unlike], until[unlike]
    sizes = np.minimum(_ROOM * guess[unlike], until + 1).astype(np.int64)

    def whole(rows: Ints, width: int) -> tuple[Mask, Ragged]:
        return form(*_chances(usage[rows], hours[rows], width), until[rows])

    return widening(whole, sizes, _batches(sizes)).take(place)


def _at_rungs(block: Floats, some: Floats, until: Floats) -> tuple[Mask, Ragged]:
    """As `_ended`, but P(X > x) at the rungs."""
    width = block.shape[1]
    x = ladder.RUNGS[: np.searchsorted(ladder.RUNGS, width - 1)]  # and then the block's end
    left = some[:, None] - np.cumsum(np.add.reduceat(block, np.append(0, x + 1), axis=1), axis=1)
    left *= (left > LAST_TAIL * some[:, None]) & (np.append(x, width - 1) < until[:, None])
    done = left[:, -1] == 0
    return done, Ragged.trimmed(np.minimum(left[done], 1), 0.0)


def _ended(block: Floats, some: Floats, until: Floats) -> tuple[Mask, Ragged]:
    """Of what `_chances` gives: the rows that reach their last entry, and their tables."""
    width = block.shape[1]
    left = some[:, None] - np.cumsum(block, axis=1)  # P(X > k)
    last = np.minimum((left > LAST_TAIL * some[:, None]).sum(axis=1), until).astype(np.int64)
    done = last < width
    block, last, left = block[done], last[done], left[done]
    each = np.arange(len(block))
    block[:, 0] = np.maximum(1 - some[done], 0)
    block[each, last] += np.maximum(left[each, last], 0)
    block[np.arange(width) > last[:, None]] = 0
    return done, Ragged.trimmed(block, 0.0)


def length(usage: Usage, hours: Floats) -> Floats:
    """Roughly the number of entries in each row's table."""
    periods = np.ceil(hours / usage.period)
    mean = periods * usage.chance
    spread = np.sqrt(mean * (1 - usage.chance) * (1 + periods / (usage.busy + usage.idle)))
    busy = np.clip(mean + 3 * spread, 1, np.maximum(periods, 1))
    # X - K is Poisson about G(K evenness) G(more) / G(stop), for gamma variables G. The product
    # is taken for one gamma variable of the same mean and variance.
    first = busy * usage.evenness
    shape = first * usage.more / (first + usage.more + 1)
    # Quantiles are slow, so rows that are nearly alike share one.
    stop, shape = (_on_a_grid(each) for each in (usage.stop, np.maximum(shape, 0.5)))
    unlike, place = distinct([stop, shape])
    checkpoint()
    share = betaincinv(stop[unlike], shape[unlike], LAST_TAIL)[place]
    extra = (first + usage.more + 1) * (1 / share - 1)
    return np.where(hours > 0, np.minimum(periods, 2 * busy + 6) + extra + 2, 1.0)


def _on_a_grid(values: Floats) -> Floats:
    return np.asarray(np.exp(np.round(np.log(values) / _GRID) * _GRID))


def beyond(usage: Usage, hours: Floats, x: Ints) -> Floats:
    """P(X > x) as (row, x), for demand too large to work out unit by unit.

    Given K, X - K is taken as the beta prime of the same mean, variance and power of its tail.
    """
    busy, tail = _busy_periods(usage, hours), np.zeros((len(usage), len(x)))
    likely = busy > _UNLIKELY * busy[:, 1:].sum(axis=1, keepdims=True)
    for k in 1 + np.flatnonzero(likely[:, 1:].any(axis=0)):
        checkpoint()
        some = usage[rows := likely[:, k]]
        first = k * some.evenness
        scale = first + some.more + some.stop - 1
        shape, share = first * some.more / scale, 1 + np.maximum(x + 0.5 - k, 0) / scale[:, None]
        tail[rows] += busy[rows, k, None] * betainc(some.stop[:, None], shape[:, None], 1 / share)
    return np.minimum(tail, 1)


def _batches(sizes: Ints) -> list[Ints]:
    """Rows of like length, in order of length so that few are padded far.

    `_chances` works on four blocks at once, which should stay in the cache together.
    """
    order = np.argsort(sizes)
    return [order[rows] for rows in by_width(4 * sizes[order])]


def _busy_periods(usage: Usage, hours: Floats) -> Floats:
    """P(K = k) as (row, k). A fraction f of a period holds that period's batch with chance f."""
    fraction, whole = np.modf((hours / usage.period)[:, None])
    a, b, k = usage.busy[:, None], usage.idle[:, None], np.arange(whole.max() + 2)
    rest = np.maximum(whole - k, 0)
    ways = -np.log(k + rest + 1) - betaln(k + 1, rest + 1)
    chance = np.exp(ways + betaln(a + k, b + rest) - betaln(a, b)) * (k <= whole)
    chance /= chance.sum(axis=1, keepdims=True)
    onward = chance * fraction * (a + k) / (a + b + whole)
    chance -= onward
    chance[:, 1:] += onward[:, :-1]
    return np.asarray(chance)


def _chances(usage: Usage, hours: Floats, width: int) -> tuple[Floats, Floats]:
    """P(X = k) for 0 < k < width as (row, k), with 0 in the first column; and P(X > 0)."""
    busy = _busy_periods(usage, hours)
    some = busy[:, 1:].sum(axis=1)
    likely = busy > _UNLIKELY * some[:, None]
    block = np.zeros((len(usage), width))
    a, b, j = usage.stop[:, None], usage.more[:, None], np.arange(width - 1.0)
    shared = (b + j) / (j + 1)
    for k in 1 + np.flatnonzero(likely[:, 1:width].any(axis=0)):
        checkpoint()
        r, steps = k * usage.evenness[:, None], width - k - 1
        first = betaln(a + r, b) - betaln(a, b)  # ln P(0)
        chance = np.empty((len(usage), steps + 1))
        ratio = np.add(r, j[:steps], out=chance[:, 1:])
        ratio /= ratio + (a + b)
        ratio *= shared[:, :steps]  # P(j + 1) / P(j)
        if first.min() > _UNDERFLOW:
            chance[:, :1] = np.exp(first) * busy[:, k, None]
            block[:, k:] += np.cumprod(chance, axis=1, out=chance)
        else:
            chance[:, :1], chance[:, 1:] = first, np.log(ratio)
            block[:, k:] += np.exp(np.cumsum(chance, axis=1)) * busy[:, k, None]
    return block, some
