"""Log-likelihoods of life records, with their slopes and curvatures, for all parts at once.

A failure adds ln f(time), a survivor ln S(time), and a failure within an interval
ln(S(time) − S(upper)). Late entry subtracts ln S(entry). Ages are shares of a typical age.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.learning.lives.newton import Surface
from sparewise_model.learning.lives.units import Units
from sparewise_model.lifetimes import Gamma, Lifetime, Lognormal, Normal, Weibull

Triple = tuple[Floats, Floats, Floats]  # a function of z, and its first two derivatives

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class Likelihood(ABC):
    """Of one family, in two variables that suit Newton's method."""

    life: Lifetime
    gain = 1e-13  # the least gain that its arithmetic can resolve

    @abstractmethod
    def start(self, units: Units, parts: int) -> Floats: ...

    @abstractmethod
    def surface(self, units: Units) -> Surface: ...

    @abstractmethod
    def life_at(self, point: Floats) -> tuple[Floats, Floats]:
        """Shape and scale, as `life` defines them."""


class _OfLogAge(Likelihood):
    """z = a ln(age) − b has a fixed distribution. The variables are ln a and b."""

    @abstractmethod
    def log_survival(self, z: Floats) -> Triple: ...

    @abstractmethod
    def log_density(self, z: Floats) -> Triple: ...

    def surface(self, units: Units) -> Surface:
        parts, within = int(units.part.max()) + 1, units.in_interval()
        exact = units.failed & ~within

        def rows(which: Mask, ages: Floats) -> tuple[Ints, Any, Floats]:
            at = np.flatnonzero(which)
            return units.part[at], units[at].adder(parts), np.log(ages[at])

        failures, intervals = rows(exact, units.time), rows(within, units.time)
        late, add_late, log_entry = rows(units.entry > 0, units.entry)
        terms = [
            (self.log_density, *failures),
            (self.log_survival, *rows(~units.failed & (units.time > 0), units.time)),
            (self.log_survival, late, -add_late, log_entry),
        ]
        log_upper = np.log(units.upper[within])
        r, log_ages = failures[1].sum(axis=1), failures[1] @ failures[2]

        def figures(point: Floats) -> Floats:
            a, b = np.exp(point[0]), point[1]
            sums = np.zeros((6, parts))
            sums[0], sums[1] = r * point[0] - log_ages, r
            for function, part, add, log_age in terms:
                if len(part):
                    y = a[part] * log_age
                    value, slope, bend = function(y - b[part])
                    sums += [add @ term for term in (value, *_chain(y, slope, bend))]
            part, add, log_age = intervals
            if len(part):
                each = self._interval(a[part] * log_age, a[part] * log_upper, b[part])
                sums += [add @ term for term in each]
            return sums

        return figures

    def _interval(self, low: Floats, high: Floats, b: Floats) -> list[Floats]:
        """ln(S(low − b) − S(high − b)), and its derivatives in the two variables."""
        new = np.isinf(low)
        low = np.where(new, 0, low)
        start = [np.where(new, 0, term) for term in self.log_survival(low - b)]
        end = self.log_survival(high - b)
        first, last = np.array(_chain(low, *start[1:])), np.array(_chain(high, *end[1:]))
        # With d the hazard within the interval, this is ln S(start) + ln(1 − exp(−d)).
        hazard, change = start[0] - end[0], first - last
        odds = 1 / np.expm1(hazard)
        change = np.where(odds > 0, change, 0)
        terms = first + odds * change
        terms[2:] -= (odds * change[[0, 0, 1]]) * ((1 + odds) * change[[0, 1, 1]])
        return [start[0] + np.log(-np.expm1(-hazard)), *terms]


def _chain(y: Floats, slope: Floats, bend: Floats) -> list[Floats]:
    """From derivatives in z = y − b to those in ln a and b, where y is proportional to a."""
    cross = bend * y
    return [slope * y, -slope, (cross + slope) * y, -cross, bend]


class _Weibull(_OfLogAge):
    life = Weibull()

    def start(self, units: Units, parts: int) -> Floats:
        shape = 1.5
        exposure = units.total(_middle(units) ** shape - units.entry**shape, parts)
        b = np.log(exposure / units.total(units.failed, parts))
        return np.array([np.full(parts, np.log(shape)), b])

    def life_at(self, point: Floats) -> tuple[Floats, Floats]:
        return np.exp(point[0]), np.exp(point[1] / np.exp(point[0]))

    def log_survival(self, z: Floats) -> Triple:
        return (value := -np.exp(z)), value, value

    def log_density(self, z: Floats) -> Triple:
        hazard = np.exp(z)
        return z - hazard, 1 - hazard, -hazard


class _Exponential(_Weibull):
    def start(self, units: Units, parts: int) -> Floats:
        return np.array([np.zeros(parts), _log_mean(units, parts)])

    def surface(self, units: Units) -> Surface:
        weibull = super().surface(units)

        def figures(point: Floats) -> Floats:
            sums = weibull(point)
            sums[[1, 4]], sums[3] = 0, -1e30  # so that the shape stays at 1, with no variance
            return sums

        return figures


class _Lognormal(_OfLogAge):
    life = Lognormal()

    def start(self, units: Units, parts: int) -> Floats:
        share = units.total(units.failed, parts) / (units.total(1.0, parts) + 1)
        return np.array([np.zeros(parts), -special.ndtri(share / 2 + share**2 / 8)])

    def life_at(self, point: Floats) -> tuple[Floats, Floats]:
        return np.exp(-point[0]), np.exp(point[1] / np.exp(point[0]))

    def log_survival(self, z: Floats) -> Triple:
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        return special.log_ndtr(-z), -hazard, hazard * (z - hazard)

    def log_density(self, z: Floats) -> Triple:
        return -(z**2) / 2 - _LOG_ROOT_2PI, -z, np.full(len(z), -1.0)


class _ByDifferences(Likelihood):
    """The variables are ln shape and ln(shape × scale), which is the mean, or the parent's."""

    gain = 1e-10
    _STEP = 1e-4  # balances truncation against rounding in second differences

    def __init__(self, life: Lifetime, narrowing: float) -> None:
        self.life = life
        self.narrowing = narrowing  # the spread over the mean is the shape to minus this power

    def start(self, units: Units, parts: int) -> Floats:
        return np.array([np.full(parts, np.log(2)), _log_mean(units, parts)])

    def life_at(self, point: Floats) -> tuple[Floats, Floats]:
        return np.exp(point[0]), np.exp(point[1] - point[0])

    def surface(self, units: Units) -> Surface:
        parts, within = int(units.part.max()) + 1, units.in_interval()
        exact, late = units[units.failed & ~within], units[units.entry > 0]
        survivors, intervals = units[~units.failed], units[within]

        def value(point: Floats) -> Floats:
            shape, scale = self.life_at(point)

            def lasting(some: Units, ages: Floats) -> Floats:
                return self.life.log_survival(ages / scale[some.part], shape[some.part])

            density = self.life.log_density(exact.time / scale[exact.part], shape[exact.part])
            start, end = lasting(intervals, intervals.time), lasting(intervals, intervals.upper)
            return (
                exact.total(density - np.log(scale)[exact.part], parts)
                + survivors.total(lasting(survivors, survivors.time), parts)
                + intervals.total(start + np.log(-np.expm1(end - start)), parts)
                - late.total(lasting(late, late.entry), parts)
            )

        def figures(point: Floats) -> Floats:
            h = self._STEP * np.array([np.ones(parts), np.exp(-self.narrowing * point[0].clip(0))])
            middle, ways = value(point), np.array([[1, 0], [0, 1], [1, 1]])[..., None]
            up, down = (np.array([value(point + s * h * way) for way in ways]) for s in (1, -1))
            first, second, both = up + down - 2 * middle
            bends = (
                first / h[0] ** 2,
                (both - first - second) / (2 * h[0] * h[1]),
                second / h[1] ** 2,
            )
            return np.array([middle, *((up - down)[:2] / (2 * h)), *bends])

        return figures


def _middle(units: Units) -> Floats:
    return np.where(units.in_interval(), (units.time + units.upper) / 2, units.time)


def _log_mean(units: Units, parts: int) -> Floats:
    """Roughly, of an exponential life."""
    return np.log(
        units.total(_middle(units) - units.entry, parts) / units.total(units.failed, parts)
    )


LIKELIHOODS: dict[str, Likelihood] = {
    "weibull": _Weibull(),
    "exponential": _Exponential(),
    "lognormal": _Lognormal(),
    "gamma": _ByDifferences(Gamma(), 0.5),
    "normal": _ByDifferences(Normal(), 1.0),
}
