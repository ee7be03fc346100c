"""Interpolation and quadrature on the unit interval, for functions that are singular at 0."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats

_KEPT_SIZE = 64  # the interpolation tensors of grids up to this size are kept: size³ doubles each


@dataclass(frozen=True, eq=False)
class Grid:
    """Chebyshev points in y, placed at t = y ** power.

    A function that starts like t ** 0.3 is smooth enough in y if the power is high enough.
    """

    size: int
    power: int

    @cached_property
    def _chebyshev(self) -> tuple[Floats, Floats]:
        weight = (-1.0) ** np.arange(self.size)
        weight[[0, -1]] /= 2
        return np.sin(np.linspace(0, np.pi / 2, self.size)) ** 2, weight

    @cached_property
    def nodes(self) -> Floats:
        return self._chebyshev[0] ** self.power

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Gauss points on (0, 1), drawn towards both ends, and their weights."""
        z, weight = np.polynomial.legendre.leggauss(self.size)
        z, pull = (z + 1) / 2, min(self.power // 2 + 1, 4)
        slope = (z * (1 - z)) ** (pull - 1) / special.beta(pull, pull)
        return special.betainc(pull, pull, z), weight / 2 * slope

    def basis(self, t: Floats) -> Floats:
        """(..., size): the weights on the nodes' values that give the value at each t."""
        y, weight = self._chebyshev
        distance = np.clip(t, 0, 1)[..., None] ** (1 / self.power) - y
        distance[distance == 0] = 1e-300
        terms = np.divide(weight, distance, out=distance)
        terms /= terms.sum(axis=-1, keepdims=True)
        return terms

    @cached_property
    def _targets(self) -> Floats:
        """(2, node, point): what is left of a node's time after each of the rule's lives."""
        u, x = self.nodes[:, None], self.rule[0]
        return np.stack([u * x[::-1], 1 - (1 - u) * x])

    @cached_property
    def _tensor(self) -> Floats:
        return self.basis(self._targets)

    def spread(self, mass: Floats, crossing: bool) -> Floats:
        """Share masses (row, node, point) among the nodes, giving (row, node, node).

        From node u the rule's lives are u x, which stay in the interval, or with `crossing`
        u + (1 - u) x, which end in the one before.
        """
        mass = mass.transpose(1, 0, 2)
        if self.size <= _KEPT_SIZE:
            shared = mass @ self._tensor[int(crossing)]
        else:
            targets = self._targets[int(crossing)]
            shared = np.stack([m @ self.basis(t) for m, t in zip(mass, targets, strict=True)])
        return np.ascontiguousarray(shared.transpose(1, 0, 2))


@cache
def grid(size: int, power: int) -> Grid:
    return Grid(size, power)
