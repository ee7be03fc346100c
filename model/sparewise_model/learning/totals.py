"""Demand that is known only by a total: so many units used in so long a time.

Units are drawn in batches, so S units are only about S / φ observations of the rate, for a typical
batch of φ. The rate of batches is then gamma distributed, and over H hours the demand has

    mean = φ × batches × H / exposure,    variance = φ (1 + H / exposure) × mean.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask

VAGUE = 0.5  # Jeffreys' prior for a rate is worth half a demand
YEAR = 8760.0  # hours
_LUMPINESS = 0.75  # on public histories, φ - 1 grows as this power of the yearly usage


@dataclass(frozen=True, eq=False)
class Consumption(Columns):
    batches: Floats  # seen, with the prior's worth
    exposure: Floats  # in hours, likewise
    size: Floats  # φ
    whole: Mask  # every batch is exactly φ

    @property
    def rate(self) -> Floats:
        """Mean demands an hour."""
        return self.size * self.batches / self.exposure

    def negative_binomial(self, hours: Floats) -> tuple[Floats, Floats, Ints]:
        """The demand is `step` times a Poisson count, whose mean is gamma: mean, cv and step."""
        step = np.where(self.whole, self.size, 1)
        mean = self.rate * hours / step
        excess = self.size / step * (1 + hours / self.exposure) - 1  # of variance over mean
        variance = np.divide(excess, mean, out=np.zeros(len(self)), where=mean > 0)
        return mean, np.sqrt(variance), step.astype(np.int64)

    def draw(self, hours: Floats, runs: int, rng: np.random.Generator) -> Ints:
        """(run, row): first the mission's pace, then its draws. Only the simulation uses this."""
        mean, cv, step = self.negative_binomial(hours)
        variance = np.maximum(cv**2, 1e-30)
        return step * rng.poisson(mean * rng.gamma(1 / variance, variance, (runs, len(self))))


def consumed(
    used: Floats,
    span: Floats,
    batch: Floats,
    installed: Floats,
    stated_rate: Floats,
    stated_worth: Floats,
) -> Consumption:
    """`used` units in `span` hours. The others are NaN where they are not known.

    No batch is larger than the units installed. A stated rate is the centre of the prior.
    """
    guessed = np.fmin(1 + (used * YEAR / span + VAGUE) ** _LUMPINESS, np.maximum(installed, 1))
    whole, stated = ~np.isnan(batch), ~np.isnan(stated_rate)
    size, worth = np.where(whole, batch, guessed), np.where(stated, stated_worth, VAGUE)
    exposure = span + np.where(stated, worth * size / stated_rate, 0)
    return Consumption(used / size + worth, exposure, size, whole)
