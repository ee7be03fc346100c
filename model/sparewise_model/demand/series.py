"""The failures at one position with a Weibull life, by a power series in x = (T / scale) ** shape.

With g(j) = Γ(shape × j + 1), the chance that k lives end within T is Σ a[k, j] x ** j / g(j), where
a[1, j] = (-1) ** (j - 1) g(j) / j! and a[k] is the k-th convolution power of a[1]. That is quick
and exact while x is small, as it is for most parts. Beyond that its terms cancel, so each row is
checked, and one that fails is left to the general method.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from sparewise_model.arrays import Floats, Ints, Mask, Ragged
from sparewise_model.demand.counts import NEGLIGIBLE
from sparewise_model.pacing import in_parallel

_TERMS = {0.02: 10, 0.3: 18, 3.0: 40}  # by the largest x that they are tried on
_BATCH_CELLS = 1 << 18


def weibull(shape: Floats, horizon: Floats) -> Iterator[tuple[Ints, Ragged]]:
    """The rows for which the series holds, and their P(X = k). `horizon` is in units of scale."""
    log_x = shape * np.log(horizon)
    pending = shape <= 20

    def summed(terms: int, rows: Ints) -> tuple[Ints, Ragged]:
        tails, holds = _tails(shape[rows], log_x[rows], terms)
        chances = -np.diff(tails[holds], prepend=1, append=0)
        chances[:, 0] = np.exp(-np.exp(log_x[rows[holds]]))
        return rows[holds], Ragged.trimmed(np.maximum(chances, 0), NEGLIGIBLE)

    for largest, terms in _TERMS.items():
        tried = np.flatnonzero(pending & (log_x <= np.log(largest)))
        tried = tried[np.argsort(shape[tried])]  # like shapes need a like number of steps
        step = _BATCH_CELLS // terms**2
        batches = [tried[at : at + step] for at in range(0, len(tried), step)]
        for rows, count in in_parallel(partial(summed, terms), batches):
            pending[rows] = False
            yield rows, count


def _tails(shape: Floats, log_x: Floats, terms: int) -> tuple[Floats, Mask]:
    """(row, k - 1): P(X ≥ k); and the rows in which neither truncation nor rounding shows."""
    j = np.arange(1, terms + 1)
    log_g = special.gammaln(shape[:, None] * j + 1)
    log_g -= j * (log_g[:, -1:] / terms)  # a change of unit, which keeps g within a double
    first = np.exp(log_g - special.gammaln(j + 1))
    with np.errstate(under="ignore"):
        weight = np.exp(j * log_x[:, None] - log_g)
    # Signs are left out of the convolution: term j of tail k has the sign (-1) ** (j - k).
    padded = np.hstack([np.zeros_like(first), first])
    convolve = np.ascontiguousarray(sliding_window_view(padded, terms, axis=1)[:, terms - 1 :: -1])
    coefficients = [first]
    while len(coefficients) < terms - 2:
        coefficients.append((coefficients[-1][:, None] @ convolve)[:, 0])
        if np.einsum("rj,rj->r", coefficients[-1], weight).max() < NEGLIGIBLE:
            break
    sizes = np.stack(coefficients, axis=1) * weight[:, None]
    tails = (sizes @ (-1.0) ** j) * (-1.0) ** j[: len(coefficients)]
    error = sizes[:, :, -1] + 1e-14 * (sizes @ np.ones(terms))
    holds = (error <= np.minimum(1e-11, 1e-8 * tails + 10 * NEGLIGIBLE)).all(axis=1)
    return tails, holds & (tails[:, -1] < 10 * NEGLIGIBLE)
