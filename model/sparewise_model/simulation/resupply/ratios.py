"""Estimates from independent runs, with 95% intervals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from sparewise_model.arrays import Floats


class Interval(NamedTuple):
    value: Floats
    low: Floats
    high: Floats

    def complement(self) -> "Interval":
        """Of a share."""
        return Interval(*(np.clip(1 - each, 0, 1) for each in (self.value, self.high, self.low)))


@dataclass
class Ratio:
    """Σ x / Σ y over the runs, for each of several figures. With no y, it is the mean of x."""

    runs: int = 0
    sums: Floats | float = 0.0  # of x, y, x², xy and y²

    def add(self, x: Floats, y: Floats | None = None) -> None:
        """(run, figure)"""
        total, squares = x.sum(axis=0), np.einsum("rf,rf->f", x, x)
        if y is None:
            runs = np.full(len(total), len(x))
            sums = [total, runs, squares, total, runs]
        else:
            sums = [total, y.sum(axis=0), squares, *(np.einsum("rf,rf->f", v, y) for v in (x, y))]
        self.runs, self.sums = self.runs + len(x), self.sums + np.array(sums)

    def interval(self, step: Floats | float) -> Interval:
        """By the delta method, and widened as a score interval is for a count of rare events.

        Such an event adds `step` to a run's x, or as much as those seen did. NaN where Σ y is 0.
        """
        x, y, xx, xy, yy = np.asarray(self.sums)
        y, free = np.where(y > 0, y, np.nan), max(self.runs - 1, 1)
        ratio, t = x / y, special.stdtrit(free, 0.975)
        residual = np.maximum(xx - 2 * ratio * xy + ratio**2 * yy, 0) * self.runs / free
        rare = t**2 / 2 * np.maximum(step, xx / np.where(x > 0, x, 1))
        half = (rare + np.sqrt(t**2 * residual + rare**2)) / y
        return Interval(ratio, np.maximum(ratio - half, 0), ratio + half)
