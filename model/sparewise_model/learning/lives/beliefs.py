"""What is believed of each part's Weibull life, to average over and to draw from.

A belief is a map from two independent standard normal scores to a life. The first score gives the
shape's quantile, and the second the failure rate's, given that shape. The map is smooth, so a small
table holds it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.learning.lives import posterior
from sparewise_model.learning.lives.units import Units
from sparewise_model.pacing import checkpoint

_FARTHEST, _WIDTH = 4.5, 13  # of the tabulated scores: 3 in a million lie beyond each end
_SCORES = np.linspace(-_FARTHEST, _FARTHEST, _WIDTH)
_SPACING, _RADIUS = 1.0, 4.2  # of the nodes, in scores
_TURN = 0.29  # radians, so that no two nodes share a shape or a rate


@dataclass(frozen=True, eq=False)
class Beliefs(Columns):
    """Each row is one part. Scales and ages are in hours."""

    log_shape: Floats  # (row, first score)
    log_scale: Floats  # (row, first score × second score)
    oldest: Floats  # the greatest age seen; infinite where age makes no difference

    @classmethod
    def none(cls) -> "Beliefs":
        return cls(np.empty((0, _WIDTH)), np.empty((0, _WIDTH**2)), np.empty(0))

    def central(self) -> tuple[Floats, Floats]:
        """By row: the median shape, and the median scale at that shape."""
        return np.exp(self.log_shape[:, _WIDTH // 2]), np.exp(self.log_scale[:, _WIDTH**2 // 2])

    def nodes(self) -> tuple[Floats, Floats, Floats]:
        """Shape, scale and weight, each (row, node). A row's weights add up to 1."""
        first, second = _lattice()
        # Where the shape is known, all the nodes go to the rate.
        known = np.ptp(self.log_shape, axis=1) == 0
        first = np.where(known, 0, first[:, None])
        second = np.where(
            known, np.linspace(-_RADIUS, _RADIUS, len(second))[:, None], second[:, None]
        )
        weight = np.exp(-(first**2 + second**2) / 2)
        shape, scale = self._at(first, second)
        return shape.T, scale.T, (weight / weight.sum(axis=0)).T

    def draw(self, rng: np.random.Generator, runs: int) -> tuple[Floats, Floats]:
        """Shape and scale, each (run, row)."""
        return self._at(*rng.standard_normal((2, runs, len(self))))

    def _at(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """The lives at scores that are (any, row)."""
        rows = np.arange(len(self))
        log_shape, log_scale = np.zeros(first.shape), np.zeros(first.shape)
        across = _cubic(second)
        for i, weight in _cubic(first):
            checkpoint()
            log_shape += weight * self.log_shape[rows, i]
            for j, share in across:
                log_scale += weight * share * self.log_scale[rows, i * _WIDTH + j]
        return np.exp(log_shape).clip(*posterior.SHAPES), np.exp(log_scale)


def believe(
    units: Units, parts: int, stated_shape: Floats, stated_mean: Floats, stated_worth: Floats
) -> Beliefs:
    """The posterior of each part. The stated figures are by part, and NaN where there is none.

    A stated mean life is the centre of the prior, and worth `stated_worth` failures. A part with no
    stated life needs a unit that ran or failed.
    """
    if not parts:
        return Beliefs.none()
    log_shape, log_scale = posterior.quantiles(
        units, stated_shape, stated_mean, stated_worth, special.ndtr(_SCORES)
    )
    return Beliefs(log_shape, log_scale.reshape(parts, -1), units.oldest(parts))


def of_rates(failures: Floats, hours: Floats) -> Beliefs:
    """Exponential lives, whose rates are gamma with shape `failures` and rate `hours`."""
    unlike, place = np.unique(failures, return_inverse=True)
    events = special.gammaincinv(unlike[:, None], special.ndtr(_SCORES))
    log_scale = np.log(hours)[:, None] - np.log(events.clip(np.finfo(float).tiny))[place]
    log_scale = np.tile(log_scale.clip(None, posterior.LONGEST), _WIDTH)
    return Beliefs(np.zeros((len(hours), _WIDTH)), log_scale, np.full(len(hours), np.inf))


def _lattice() -> tuple[Floats, Floats]:
    """The scores of the nodes: a hexagonal lattice within a disc.

    Gauss–Hermite nodes stand in a few rows, and where many positions make demand nearly certain at
    each node, the mixture would rise in as few steps.
    """
    steps = np.arange(-2 * _RADIUS // _SPACING, 2 * _RADIUS // _SPACING + 1)
    points = _SPACING * np.exp(1j * _TURN) * (steps[:, None] + steps * np.exp(1j * np.pi / 3))
    points = points[np.abs(points) <= _RADIUS]
    return points.real, points.imag


def _cubic(score: Floats) -> list[tuple[Ints, Floats]]:
    """The four tabulated scores around each score, with their Lagrange weights."""
    place = (score.clip(-_FARTHEST, _FARTHEST) + _FARTHEST) / (_SCORES[1] - _SCORES[0])
    start = (place.astype(np.int64) - 1).clip(0, _WIDTH - 4)
    a, b, c, d = (place - start - step for step in range(4))
    weights = (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)
    return [(start + step, weight) for step, weight in enumerate(weights)]
