"""From a history to what is known of each part's demand."""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.usage import priors

MONTH = 730.0


@dataclass(frozen=True, eq=False)
class History:
    counts: Ints  # (part, period): units drawn, oldest first, whole numbers from 0
    period: float  # hours
    price: Floats  # by part, like the next two; NaN if unknown
    stated_rate: Floats  # demands an hour by the stated life; NaN if none, or not trusted
    stated_worth: Floats  # the number of demands that the stated life counts for


@dataclass(frozen=True, eq=False)
class Usage(Columns):
    """Each row is a part. A period has demand with a chance that is Beta(`busy`, `idle`).

    Its batch is then 1 + a negative binomial of shape `evenness` and chance q, where q is
    Beta(`stop`, `more`). Both chances are drawn once, and hold for the whole mission.
    """

    period: Floats  # hours
    busy: Floats
    idle: Floats
    evenness: Floats
    stop: Floats
    more: Floats

    @property
    def chance(self) -> Floats:
        """That a period has demand."""
        return self.busy / (self.busy + self.idle)

    @property
    def batch(self) -> Floats:
        """The mean demand of a period that has any."""
        return 1 + self.evenness * self.more / (self.stop - 1)

    @property
    def rate(self) -> Floats:
        """Mean demands an hour."""
        return self.chance * self.batch / self.period


def learn(history: History) -> Usage:
    counts = history.counts
    parts, periods = counts.shape
    weight = 0.95 ** (np.arange(periods)[::-1] * history.period / MONTH)
    active = (counts > 0).sum(axis=1).astype(float)
    extra = counts.sum(axis=1) - active
    recent = (counts > 0) @ weight
    prior = np.empty((4, parts))
    for rows in priors.price_classes(history.price):
        often = priors.fitted(active[rows], periods - active[rows], (0.5, 2.0))
        size = priors.fitted(active[rows], extra[rows], (2.0, 1.0))
        prior[:, rows] = np.array([*often, *size])[:, None]
    stop, more = prior[2] + active, prior[3] + extra
    scale = np.maximum(4 / stop, 1)
    busy, idle = prior[0] + recent, prior[1] + np.maximum(weight.sum() - recent, 0)
    return Usage(
        np.full(parts, history.period), busy, idle, np.ones(parts), stop * scale, more * scale
    )
