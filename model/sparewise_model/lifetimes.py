"""Lifetime distributions.

Every life is `scale` hours times a standard life that has one `shape` parameter, and the classes
describe the standard life. Arguments broadcast against each other. To add a distribution, write a
class and list it in `LIFETIMES`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats, Mask

Forms = dict[tuple[str, ...], Callable[..., tuple[Floats, Floats]]]

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class Lifetime(ABC):
    name: str
    shapes = (0.02, 1e6)  # the range that is accepted
    constant_at = np.nan  # the shape, if any, at which the life is exponential

    @abstractmethod
    def forms(self) -> Forms:
        """Each set of columns that states such a life, and its map to (shape, scale)."""

    @abstractmethod
    def mean(self, shape: Floats) -> Floats: ...

    @abstractmethod
    def mean_below(self, t: Floats, shape: Floats) -> Floats:
        """What the lives shorter than t add to the mean."""

    @abstractmethod
    def log_survival(self, t: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, t: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def onset(self, shape: Floats) -> Floats:
        """About the power of t at which failures set in. A low one needs a finer grid near 0."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        """Random lives, given that they exceed `age`. Only the simulation uses this."""

    def varies_widely(self, shape: Floats) -> Mask:
        """Where its sd is above its mean, so that replacements come in runs."""
        return shape < self.constant_at

    def has_sum(self, shape: Floats) -> Mask:
        """Where `sum_of` holds."""
        return np.zeros(shape.shape, dtype=bool)

    def sum_of(self, k: Floats, t: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """The chances that k lives in a row end within t, and that they do not."""
        raise NotImplementedError


class _ShapeAndScale(Lifetime):
    constant_at = 1.0

    def forms(self) -> Forms:
        return {
            ("shape", "scale"): lambda shape, scale: (shape, scale),
            ("shape", "rate"): lambda shape, rate: (shape, 1 / rate),
            ("shape", "mtbf"): lambda shape, mtbf: (shape, mtbf / self.mean(shape)),
            ("shape", "mean"): lambda shape, mean: (shape, mean / self.mean(shape)),
        }

    def onset(self, shape: Floats) -> Floats:
        return shape


class Weibull(_ShapeAndScale):
    name = "weibull"

    def mean(self, shape: Floats) -> Floats:
        return special.gamma(1 + 1 / shape)

    def mean_below(self, t: Floats, shape: Floats) -> Floats:
        return self.mean(shape) * special.gammainc(1 + 1 / shape, t**shape)

    def log_survival(self, t: Floats, shape: Floats) -> Floats:
        return -(t**shape)

    def log_density(self, t: Floats, shape: Floats) -> Floats:
        log_t = np.log(t)
        power = shape * log_t
        return power - np.exp(power) - log_t + np.log(shape)

    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        return (age**shape + rng.standard_exponential(shape.shape)) ** (1 / shape)


class Exponential(Weibull):
    name = "exponential"

    def forms(self) -> Forms:
        return {
            ("mtbf",): lambda mtbf: (np.ones_like(mtbf), mtbf),
            ("rate",): lambda rate: (np.ones_like(rate), 1 / rate),
            ("scale",): lambda scale: (np.ones_like(scale), scale),
            ("mean",): lambda mean: (np.ones_like(mean), mean),
        }

    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        return age + rng.standard_exponential(shape.shape)


class Gamma(_ShapeAndScale):
    name = "gamma"

    def mean(self, shape: Floats) -> Floats:
        return shape

    def mean_below(self, t: Floats, shape: Floats) -> Floats:
        return shape * special.gammainc(shape + 1, t)

    def log_survival(self, t: Floats, shape: Floats) -> Floats:
        failed, alive = self.sum_of(np.ones(1), t, shape)
        return np.where(failed < 0.5, np.log1p(-failed), np.log(alive))

    def log_density(self, t: Floats, shape: Floats) -> Floats:
        return (shape - 1) * np.log(t) - t - special.gammaln(shape)

    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        life = rng.standard_gamma(shape)
        dead = life < age  # the inverse is slow, so it serves only where the plain draw fell short
        alive = special.gammaincc(shape[dead], age[dead])
        life[dead] = special.gammainccinv(shape[dead], alive * (1 - rng.random(alive.shape)))
        return life

    def has_sum(self, shape: Floats) -> Mask:
        return np.ones(shape.shape, dtype=bool)

    def sum_of(self, k: Floats, t: Floats, shape: Floats) -> tuple[Floats, Floats]:
        total, t = np.broadcast_arrays(k * shape, t)
        within = special.gammainc(total, t)
        beyond = 1 - within
        close = within > 0.99
        beyond[close] = special.gammaincc(total[close], t[close])
        return within, beyond


class Lognormal(Lifetime):
    """Shape is sigma, and scale is the median exp(mu)."""

    name = "lognormal"
    shapes = (1e-6, 10.0)

    def forms(self) -> Forms:
        def from_moments(mean: Floats, sd: Floats) -> tuple[Floats, Floats]:
            sigma = np.sqrt(np.log1p((sd / mean) ** 2))
            return sigma, mean / self.mean(sigma)

        return {
            ("mu", "sigma"): lambda mu, sigma: (sigma, np.exp(mu)),
            ("mean", "sd"): from_moments,
            ("mtbf", "sd"): from_moments,
            ("mtbf", "sigma"): lambda mtbf, sigma: (sigma, mtbf / self.mean(sigma)),
        }

    def mean(self, shape: Floats) -> Floats:
        return np.exp(shape**2 / 2)

    def mean_below(self, t: Floats, shape: Floats) -> Floats:
        return self.mean(shape) * special.ndtr(np.log(t) / shape - shape)

    def log_survival(self, t: Floats, shape: Floats) -> Floats:
        return special.log_ndtr(-np.log(t) / shape)

    def log_density(self, t: Floats, shape: Floats) -> Floats:
        log_t = np.log(t)
        return -0.5 * (log_t / shape) ** 2 - log_t - (np.log(shape) + _LOG_ROOT_2PI)

    def onset(self, shape: Floats) -> Floats:
        return 1 / shape

    def varies_widely(self, shape: Floats) -> Mask:
        return shape**2 > np.log(2)

    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        return np.exp(shape * _normal_above(rng, np.log(age) / shape))


class Normal(Lifetime):
    """Truncated at zero. Scale is the parent's sd, and shape its mean over its sd."""

    name = "normal"
    shapes = (0.0, 1e9)

    def forms(self) -> Forms:
        return {("mean", "sd"): lambda mean, sd: (mean / sd, sd)}

    def mean(self, shape: Floats) -> Floats:
        return shape + np.exp(self.log_density(np.zeros(1), shape))

    def mean_below(self, t: Floats, shape: Floats) -> Floats:
        at_0, at_t = (np.exp(self.log_density(end, shape)) for end in (np.zeros(1), t))
        return at_0 - at_t - shape * np.expm1(self.log_survival(t, shape))

    def log_survival(self, t: Floats, shape: Floats) -> Floats:
        return special.log_ndtr(shape - t) - special.log_ndtr(shape)

    def log_density(self, t: Floats, shape: Floats) -> Floats:
        return -0.5 * (t - shape) ** 2 - (special.log_ndtr(shape) + _LOG_ROOT_2PI)

    def onset(self, shape: Floats) -> Floats:
        return np.full(shape.shape, np.inf)  # the density is smooth at 0

    def draw(self, rng: np.random.Generator, shape: Floats, age: Floats) -> Floats:
        return shape + _normal_above(rng, age - shape)

    def has_sum(self, shape: Floats) -> Mask:
        return shape > 9  # the truncation removes less than 1e-18

    def sum_of(self, k: Floats, t: Floats, shape: Floats) -> tuple[Floats, Floats]:
        z = (t - k * shape) / np.sqrt(k)
        return special.ndtr(z), special.ndtr(-z)


def _normal_above(rng: np.random.Generator, least: Floats) -> Floats:
    z = rng.standard_normal(least.shape)
    short = z < least
    log_chance = special.log_ndtr(-least[short]) - rng.standard_exponential(int(short.sum()))
    z[short] = -special.ndtri_exp(log_chance)
    return z


LIFETIMES: tuple[Lifetime, ...] = (Exponential(), Gamma(), Weibull(), Lognormal(), Normal())
EXPONENTIAL = 0  # its place in LIFETIMES
WEIBULL = 2
