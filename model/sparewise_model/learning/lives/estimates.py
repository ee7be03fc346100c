"""Maximum-likelihood fits, with their confidence intervals."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Mask
from sparewise_model.learning.lives.likelihoods import LIKELIHOODS
from sparewise_model.learning.lives.newton import climb
from sparewise_model.learning.lives.units import Units

CONFIDENCE = 0.95

# Where the likelihood only levels off, the search ends on a plain: a standard error above this.
_VAGUEST = 100.0
_NUDGE = 1e-6  # for the slopes of the delta method

OfLife = Callable[[Floats, Floats], Floats]  # a function of shape and scale


@dataclass(frozen=True, eq=False)
class Fits:
    """By part. Where no finite fit exists, all is NaN."""

    distribution: str
    point: Floats  # (2, part), in the likelihood's own variables
    covariance: Floats  # (3, part), of those
    typical: Floats  # the age, in hours, that the likelihood takes as 1
    errors: Floats  # how many standard errors an interval reaches to each side
    log_likelihood: Floats
    beyond: Floats  # the shape of a fit that exists, but is outside the range that lives may have

    @property
    def found(self) -> Mask:
        return ~np.isnan(self.log_likelihood)

    def of(self, part: int) -> "Fits":
        """That part alone."""
        arrays = self.point, self.covariance, self.typical, self.errors, self.log_likelihood
        return Fits(self.distribution, *(array[..., [part]] for array in (*arrays, self.beyond)))

    def interval(self, figure: OfLife) -> Floats:
        """The figure, and the low and high ends of its interval, by the delta method."""

        def at(first: float, second: float) -> Floats:
            moved = self.point + np.array([[first], [second]])
            shape, scale = LIKELIHOODS[self.distribution].life_at(moved)
            return figure(shape, scale * self.typical)

        with np.errstate(all="ignore"):
            g = (at(_NUDGE, 0) - at(-_NUDGE, 0)) / (2 * _NUDGE)
            h = (at(0, _NUDGE) - at(0, -_NUDGE)) / (2 * _NUDGE)
            a, b, c = self.covariance
            reach = self.errors * np.sqrt(a * g * g + 2 * b * g * h + c * h * h)
            middle = at(0, 0)
            return np.array([middle, middle - reach, middle + reach])


def estimate(units: Units, parts: int, distribution: str) -> Fits:
    likelihood = LIKELIHOODS[distribution]
    point, covariance = np.full((2, parts), np.nan), np.full((3, parts), np.nan)
    typical, value, beyond = np.full((3, parts), np.nan)
    failures = units.total(units.failed, parts)
    errors = _errors(failures, distribution)
    if not (tried := failures > 0).any():
        return Fits(distribution, point, covariance, typical, errors, value, beyond)
    units, count = units if tried.all() else units.of(tried), int(tried.sum())
    with np.errstate(all="ignore"):  # a search may overflow, and then steps back
        ages = np.where(units.failed, np.fmax(units.time, units.upper), 1)
        usual = np.exp(units.total(np.log(ages), count) / failures[tried])
        size = usual[units.part]
        units = replace(
            units, time=units.time / size, entry=units.entry / size, upper=units.upper / size
        )
        peaks = climb(units, likelihood.surface, likelihood.start(units, count), likelihood.gain)
        shape, scale = likelihood.life_at(peaks.point)
        least, most = likelihood.life.shapes
        good = peaks.found & (peaks.covariance[[0, 2]] < _VAGUEST**2).all(axis=0)
        within = (shape >= least) & (shape <= most)
        beyond[tried] = np.where(good & ~within, shape, np.nan)
        good &= within & (np.abs(np.log(scale)) < _VAGUEST)
    exact = units.total(units.failed & ~units.in_interval(), count)
    rows = np.flatnonzero(tried)[good]
    point[:, rows], covariance[:, rows] = peaks.point[:, good], peaks.covariance[:, good]
    typical[rows], value[rows] = usual[good], (peaks.value - exact * np.log(usual))[good]
    return Fits(distribution, point, covariance, typical, errors, value, beyond)


def _errors(failures: Floats, distribution: str) -> Floats:
    """Student's t where the spread is estimated too: the normal's 1.96 is too sure of a few."""
    chance = (1 + CONFIDENCE) / 2
    if distribution == "exponential":
        return np.full(len(failures), special.ndtri(chance))
    freedom, place = np.unique(np.maximum(failures - 1, 1), return_inverse=True)
    return special.stdtrit(freedom, chance)[place]
