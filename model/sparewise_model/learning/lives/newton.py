"""Newton's method for many separate maxima of two variables at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Mask
from sparewise_model.learning.lives.units import Units

# Given points as (2, part): the value, its two slopes, and the curvatures 00, 01, 11, as (6, part).
Surface = Callable[[Floats], Floats]

_MOST_STEPS = 200
_LONGEST_STEP = np.array([[1.0], [8.0]])  # the first variable is the logarithm of a shape
_FARTHEST = 15.0  # in the first variable: a search that gets here has run off
_FLAT = 1e-10  # a curvature this small beside the other is rounding


@dataclass(frozen=True, eq=False)
class Peaks:
    point: Floats  # (2, part)
    value: Floats
    covariance: Floats  # (3, part): 00, 01 and 11 of the inverse of minus the Hessian
    found: Mask


def climb(
    units: Units, surface_of: Callable[[Units], Surface], start: Floats, gain: float
) -> Peaks:
    """Each part's search ends when a further step would add less than `gain`."""
    parts = start.shape[1]
    point, figures = start.copy(), np.full((6, parts), np.nan)
    found, left = np.zeros(parts, dtype=bool), np.arange(parts)
    surface, at, stride = surface_of(units), start, np.ones(parts)
    here = surface(at)
    for _ in range(_MOST_STEPS):
        step, concave = _step(here)
        arrived = concave & ((step * here[1:3]).sum(axis=0) < gain)
        point[:, left], figures[:, left], found[left] = at + step * arrived, here, arrived
        going = ~arrived & (np.abs(at[0]) < _FARTHEST) & (stride > 1e-9) & np.isfinite(here[0])
        if not going.any():
            break
        if 2 * going.sum() < len(left):
            units, left, stride = units.of(going), left[going], stride[going]
            at, here, step, going = at[:, going], here[:, going], step[:, going], going[going]
            surface = surface_of(units)
        trial = at + step * stride / np.abs(step / _LONGEST_STEP).max(axis=0).clip(1)
        there = surface(trial)
        # Near the peak the gain is lost in rounding.
        better = going & np.isfinite(there).all(axis=0)
        better &= there[0] >= here[0] - 1e-13 * np.abs(here[0])
        at, here = np.where(better, trial, at), np.where(better, there, here)
        stride = np.where(better, np.minimum(2 * stride, 1), stride / 4)
    a, b, c = -figures[3:]
    return Peaks(point, figures[0], np.array([c, -b, a]) / (a * c - b * b), found)


def _step(figures: Floats) -> tuple[Floats, Mask]:
    """Newton's step, with the curvature mirrored where it is not that of a peak."""
    _, g, h, a, b, c = figures * np.array([1, 1, 1, -1, -1, -1])[:, None]
    concave = (a > 0) & (a * c - b * b > _FLAT * a * c) & (c > 0)
    # As L D Lᵀ, with the pivots in D made positive.
    c = np.abs(c) + _FLAT * ~concave
    tilt = b / c
    first = (g - tilt * h) / (np.abs(a - tilt * b) + _FLAT * ~concave)
    return np.array([first, h / c - tilt * first]), concave
