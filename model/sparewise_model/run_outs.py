"""The range that the number of parts that run out on a voyage falls in, nine times out of ten.

Parts with stated lives run out independently, so their number is a sum of Bernoulli variables. The
chances of parts planned from usage are estimates, which err together. Their number is negative
binomial, with mean μ and variance μ + (0.3 μ)², but never more than there are such parts.
"""

from bisect import bisect_left

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Ints, Mask

_OUTSIDE = 0.05  # the most chance on each side of the range
COMMON_ERROR = 0.3  # as a share of μ. Fitted to replays of real histories
_NEGLIGIBLE = 30.0  # a term below exp(-30) changes no chance that matters here


def likely_range(tail: Floats, times: Ints, from_usage: Mask) -> tuple[int, int]:
    """By part: its chance of running out, the ships that count it, and if it rests on usage."""
    times = times * (tail > 0)
    count, chance = _independent(tail[~from_usage], times[~from_usage])
    mean, most = float(tail[from_usage] @ times[from_usage]), int(times[from_usage].sum())

    def at_most(total: int) -> float:
        left, shape = total - count, COMMON_ERROR**-2
        below = special.betainc(shape, np.maximum(left, 0) + 1, shape / (shape + mean))
        return float(chance @ np.where(left >= most, 1, below * (left >= 0)))

    possible = range(int(times.sum()))
    low, high = (bisect_left(possible, share, key=at_most) for share in (_OUTSIDE, 1 - _OUTSIDE))
    return low, high


def _independent(tail: Floats, times: Ints) -> tuple[Ints, Floats]:
    """The counts around the mean, and the chance of each, from the characteristic function.

    That is at most exp(-variance × (1 - cos θ)), so a few dozen angles serve for any list.
    """
    mean, variance = float(tail @ times), float((tail * (1 - tail)) @ times)
    reach = int(8 * np.sqrt(variance)) + 12
    count = round(mean) + np.arange(-reach, reach)
    angles = np.pi * np.arange(reach + 1) / reach
    alike = [(tail[times == ships], ships) for ships in np.unique(times[times > 0])]
    transform = np.zeros(len(angles), dtype=complex)
    for at in np.flatnonzero(variance * (1 - np.cos(angles)) < _NEGLIGIBLE):
        step = np.expm1(-1j * angles[at])
        transform[at] = np.prod([np.prod(1 + tails * step) ** ships for tails, ships in alike])
    return count, np.fft.irfft(transform)[count % len(count)]
