"""Demand that is known only by a total: so many units used in so long a time.

Units are drawn in batches, so S units are only about S / φ observations of the rate, for a typical
batch of φ. The rate of batches is then gamma distributed, and over H hours the demand has

    mean = φ × batches × H / exposure,    variance = φ (1 + H / exposure) × mean.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask
from sparewise_model.learning.surprises import MONTH, Exposure, Surprises, Temper
from sparewise_model.learning.usage.priors import dearness

VAGUE = 0.5  # Jeffreys' prior for a rate is worth half a demand
YEAR = 8760.0  # hours

# These suit public histories that were cut down to totals, which cannot show their own.
_UNSEEN = 0.4  # batches in a month, imagined before the records
_TEMPER = Temper(often=0.1, settling=0.9, thinning=1.0)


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

    def surprises(self, used: Floats) -> Surprises:
        """A stated batch is taken at its word, and has none."""
        most = np.where(self.whole, 0, self.batches / self.exposure * MONTH)
        return _TEMPER.surprises(Exposure(used / self.size, self.size, most))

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
    price: Floats,
) -> Consumption:
    """`used` units in `span` hours. The others are NaN where they are not known.

    No batch is larger than both the units installed and all that was used. A stated rate is the
    centre of the prior.
    """
    guessed = np.fmin(_usual_batch(used, span, price), np.maximum(installed, used).clip(1))
    whole, stated = ~np.isnan(batch), ~np.isnan(stated_rate)
    size = np.where(whole, batch, guessed)
    worth = np.where(stated, stated_worth, np.where(whole, VAGUE, _UNSEEN))
    exposure = span + np.where(stated, worth * size / stated_rate, MONTH * ~whole)
    return Consumption(used / size + worth, exposure, size, whole)


def _usual_batch(used: Floats, span: Floats, price: Floats) -> Floats:
    """It grows with the yearly use, and the faster where a list's totals lie far apart.

    A part that was hardly used may yet be drawn as the others of its price are.
    """
    drawn = used > 0
    logs = np.log(used[drawn])
    centre = logs.mean() if drawn.any() else 0.0
    spread = np.sqrt((((logs - centre) ** 2).sum() + 11.25) / (len(logs) + 4))
    lumpy = np.clip((spread - 1) / 0.4, 0, 1)
    typical = np.exp(centre - 0.3 * dearness(price, drawn))
    yearly = (used + typical / (1 + used)) * YEAR / span
    return 1 + (0.5 + 0.3 * lumpy) * yearly ** (0.55 + 0.45 * lumpy)
