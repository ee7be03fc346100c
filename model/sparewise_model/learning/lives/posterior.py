"""The posterior of Weibull lives, integrated numerically for many parts at once.

With shape k, the unknowns are ln k and the level x = k ln(reference / scale), where the reference
is the greatest age in a part's records. So nothing depends on the unit of time. With r failures at
known ages t, and E = Σ (time^k − entry^k) over all units, the log-likelihood is

    r (x + ln k) + k Σ ln t − E eˣ + Σ ln(1 − exp(−(upper^k − time^k) eˣ)),

the last sum over the failures that are known only to an interval. It is concave in x.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Mask, classes, distinct
from sparewise_model.learning.lives.units import Units
from sparewise_model.pacing import checkpoint

SHAPES = (0.3, 20.0)  # the prior ends here, as demand is slow to compute beyond
LONGEST = 200.0  # the logarithm of a scale that is as good as infinite
# If every unit failed before it was seen working, nothing bounds the rate. Each is then taken to
# have lasted this share of its interval.
LEAST_SHARE = 0.1

_USUAL_SHAPE, _SHAPE_SD = 1.5, 0.5  # the prior's median, and the sd of its logarithm
_FEW = 2  # up to this many failures and with no stated life, half a failure is added
_DROP = 18.0  # a grid ends where the log-density is this far below its peak
_SHAPE_POINTS, _SIDE_POINTS = 32, 16  # in the grid of ln k, and each side of the mode of x
_ZOOMS, _MODE_STEPS, _END_STEPS = 8, 50, 5
_BATCH = 2048  # rows and parts at a time, so that the arrays stay in the processor's cache
_TINY, _HUGE_LOG = 1e-300, 300.0


def quantiles(
    units: Units, shape: Floats, mean: Floats, worth: Floats, chances: Floats
) -> tuple[Floats, Floats]:
    """ln shape as (part, chance), and at each of those ln scale as (part, chance, chance).

    The scale falls along its last axis. `shape`, `mean` and `worth` are the stated life's.
    """
    parts = len(mean)
    stated = np.isfinite(mean)
    units = _bounded(_merged(units), ~stated)
    reference = np.zeros(parts)
    np.maximum.at(reference, units.part, np.fmax(units.time, units.upper))
    reference = np.where(reference > 0, reference, mean)
    centre = np.log(np.where(np.isnan(shape), _USUAL_SHAPE, shape).clip(*SHAPES))
    log_mean, worth = np.log(np.where(stated, mean / reference, 1)), np.where(stated, worth, 0)
    size = reference[units.part]
    units = replace(
        units, time=units.time / size, entry=units.entry / size, upper=units.upper / size
    )

    log_shape = np.empty((parts, len(chances)))
    log_scale = np.empty((parts, len(chances), len(chances)))
    for batch in classes(np.cumsum(np.bincount(units.part, minlength=parts) + 1) // _BATCH):
        checkpoint()
        mine = units[slice(*np.searchsorted(units.part, [batch[0], batch[-1] + 1]))]
        mine = replace(mine, part=mine.part - batch[0])
        evidence = _Evidence(mine, centre[batch], log_mean[batch], worth[batch])
        log_shape[batch] = _inverse(*evidence.shape_density(), chances)
        k = np.exp(log_shape[batch])
        level = _inverse(*evidence.given(k, cautious=True).density(), chances)
        log_scale[batch] = np.log(reference[batch])[:, None, None] - level / k[..., None]
    return log_shape, log_scale.clip(None, LONGEST)


def _merged(units: Units) -> Units:
    """Equal rows as one, in the order of the parts."""
    upper = np.nan_to_num(units.upper)
    first, place = distinct([units.part, units.time, units.failed, units.entry, upper])
    merged = replace(units[first], count=np.bincount(place, units.count).astype(np.int64))
    return merged[np.argsort(merged.part, kind="stable")]


def _bounded(units: Units, unstated: Mask) -> Units:
    unseen = unstated & (units.total(units.time - units.entry, len(unstated)) == 0)
    if (unseen & (units.total(units.in_interval(), len(unstated)) == 0)).any():
        raise ValueError("A part has neither running time nor a stated life.")
    lasted = units.time + LEAST_SHARE * (units.upper - units.time)
    return replace(
        units, time=np.where(unseen[units.part] & units.in_interval(), lasted, units.time)
    )


def _between(start: Floats, end: Floats, k: Floats) -> Floats:
    """end^k − start^k as (row, shape), without cancellation."""
    with np.errstate(divide="ignore"):
        ratio = np.log(start / np.where(end > 0, end, 1))
        return np.exp(k * np.log(end)[:, None]) * -np.expm1(k * ratio[:, None])


class _Evidence:
    """Some parts' units, with ages as shares of the reference, and their priors."""

    def __init__(self, units: Units, centre: Floats, log_mean: Floats, worth: Floats) -> None:
        parts, exact = len(centre), units.failed & ~units.in_interval()
        self.units, self.intervals = units, units[units.in_interval()]
        self.add, self.add_intervals = units.adder(parts), self.intervals.adder(parts)
        self.centre, self.log_mean, self.worth = centre[:, None], log_mean[:, None], worth[:, None]
        self.exact = units.total(exact, parts)[:, None]
        self.failures = units.total(units.failed, parts)[:, None]
        self.log_ages = units.total(np.log(np.where(exact, units.time, 1)), parts)[:, None]

    def given(self, k: Floats, cautious: bool) -> "_Level":
        """The level's posterior at shapes that are (part, any)."""
        units, intervals = self.units, self.intervals
        added = (self.worth == 0) & (self.failures <= (_FEW if cautious else 0))
        exposure = self.add @ _between(units.entry, units.time, k[units.part])
        widths = _between(intervals.time, intervals.upper, k[intervals.part])
        stated = np.where(self.worth > 0, k * (special.gammaln(1 + 1 / k) - self.log_mean), np.inf)
        power = self.exact + added / 2 + self.worth / k
        return _Level(self, k, power, np.log(exposure + _TINY), np.log(widths + _TINY), stated)

    def shape_density(self) -> tuple[Floats, Floats]:
        """A grid of ln k that closes in on each part's posterior, and the log-density on it."""
        low, high = (np.full(len(self.centre), np.log(end)) for end in SHAPES)
        parts, last = np.arange(len(low)), _SHAPE_POINTS - 1
        for _ in range(_ZOOMS):
            checkpoint()
            grid = np.linspace(low, high, _SHAPE_POINTS, axis=1)
            level = self.given(np.exp(grid), cautious=False)
            rough = self._marginal(grid, level.log_density(level.mode()))
            within = rough > rough.max(axis=1, keepdims=True) - _DROP
            first = (within.argmax(axis=1) - 1).clip(0)
            final = (last - within[:, ::-1].argmax(axis=1) + 1).clip(None, last)
            loose = final - first < _SHAPE_POINTS // 2
            if not loose.any():
                break
            low = np.where(loose, grid[parts, first], low)
            high = np.where(loose, grid[parts, final], high)
        x, log_density = level.density()
        peak = log_density.max(axis=-1)
        return grid, self._marginal(grid, peak + np.log(_masses(x, log_density).sum(axis=-1)))

    def _marginal(self, log_k: Floats, log_integral: Floats) -> Floats:
        # A stated life's prior is a density in x / k, hence one factor of k fewer.
        likelihood = (self.exact - (self.worth > 0)) * log_k + np.exp(log_k) * self.log_ages
        informed = (self.failures > 0) | (self.worth > 0)
        prior = -(((log_k - self.centre) / _SHAPE_SD) ** 2) / 2
        return prior + np.where(informed, likelihood + log_integral, 0)


@dataclass(frozen=True, eq=False)
class _Level:
    """The posterior of x at given shapes. Arrays are (part, shape), and `log_widths` (row, shape).

    Its prior is flat; or, with a stated life, 1 / mean life is gamma with shape `worth`.
    """

    evidence: _Evidence
    k: Floats
    power: Floats  # of eˣ
    log_exposure: Floats
    log_widths: Floats
    stated: Floats  # the level at which the mean life is the stated one; infinite if none

    def _terms(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The cumulative hazard of the units, of the prior, and within each interval."""
        prior = np.exp(np.minimum((x - self.stated) / self.k, _HUGE_LOG))
        within = x[self.evidence.intervals.part] + self.log_widths
        return (
            np.exp(np.minimum(x + self.log_exposure, _HUGE_LOG)),
            self.evidence.worth * prior,
            np.exp(within.clip(-_HUGE_LOG, np.log(_HUGE_LOG))),
        )

    def log_density(self, x: Floats) -> Floats:
        seen, prior, within = self._terms(x)
        intervals = self.evidence.add_intervals @ np.log(-np.expm1(-within))
        offset = np.where(self.evidence.worth > 0, self.stated, 0) * self.evidence.worth / self.k
        return self.power * x - offset - seen - prior + intervals

    def _pulls(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The log-density's slope is up − down. Gives both, then −d up / dx and d down / dx."""
        seen, prior, within = self._terms(x)
        share, add = within / np.expm1(within), self.evidence.add_intervals
        up, fading = self.power + add @ share + _TINY, add @ (share * (within + share - 1))
        return up, seen + prior / self.k + _TINY, fading, seen + prior / self.k**2 + _TINY

    def mode(self) -> Floats:
        """By Newton's method on ln up = ln down, from above. One step does for plain records."""
        most = self.power + self.evidence.failures - self.evidence.exact
        by_prior = self.stated + self.k * np.log(most * self.k / (self.evidence.worth + 1e-100))
        x = np.minimum(np.log(most) - self.log_exposure, by_prior)
        for _ in range(_MODE_STEPS):
            checkpoint()
            up, down, fading, growing = self._pulls(x)
            step = (np.log(up) - np.log(down)) / (fading / up + growing / down)
            x = x + step
            if np.abs(step).max() < 1e-6:
                break
        return x

    def density(self) -> tuple[Floats, Floats]:
        """A grid of x as (part, shape, point), and the log-density on it."""
        mode = self.mode()
        peak, (_, _, fading, growing) = self.log_density(mode), self._pulls(mode)
        guess = np.sqrt(2 * _DROP / np.maximum(fading + growing, 1))
        below, above = (self._reach(mode, peak, side * guess) for side in (-1, 1))
        steps = np.linspace(0, 1, _SIDE_POINTS + 1)
        # The tail below is long and straight, so its points spread out.
        points = [mode + below * step**1.5 for step in steps[:0:-1]]
        points += [mode + above * step for step in steps]
        return np.stack(points, axis=-1), np.stack(list(map(self.log_density, points)), axis=-1)

    def _reach(self, mode: Floats, peak: Floats, reach: Floats) -> Floats:
        """How far from the mode the density ends, taking its fall as a power of the distance."""
        for _ in range(_END_STEPS):
            checkpoint()
            fall = np.maximum(peak - self.log_density(mode + reach), 1e-9)
            up, down, _, _ = self._pulls(mode + reach)
            power = np.maximum((down - up) * reach / fall, 1)
            reach = reach * np.minimum((_DROP / fall) ** (1 / power), 4)
        return reach


def _masses(grid: Floats, log_density: Floats) -> Floats:
    """Of each cell, relative to the peak density, with the log-density straight within cells."""
    log_density = log_density - log_density.max(axis=-1, keepdims=True)
    higher = np.maximum(log_density[..., 1:], log_density[..., :-1])
    fall = np.maximum(np.abs(np.diff(log_density)), 1e-12)
    return np.diff(grid) * np.exp(higher) * -np.expm1(-fall) / fall


def _inverse(grid: Floats, log_density: Floats, chances: Floats) -> Floats:
    """The quantiles of densities that are tabulated along the last axis."""
    masses = _masses(grid, log_density)
    masses /= masses.sum(axis=-1, keepdims=True)
    reached = masses.cumsum(axis=-1)
    cell = (reached[..., None, :-1] < chances[:, None]).sum(axis=-1)
    start, width, mass, end, rise = (
        np.take_along_axis(values, cell, axis=-1)
        for values in (grid, np.diff(grid), masses, reached, np.diff(log_density))
    )
    share = (1 - (end - chances) / mass).clip(0, 1 - 1e-12)
    rise = np.where(np.abs(rise) < 1e-9, 1e-9, rise).clip(-_HUGE_LOG, _HUGE_LOG)
    return start + width * np.log1p(share * np.expm1(rise)) / rise
