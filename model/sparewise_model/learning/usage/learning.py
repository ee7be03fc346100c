"""From a history to what is known of each part's demand."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.learning.surprises import MONTH
from sparewise_model.learning.usage import priors
from sparewise_model.pacing import checkpoint

LEAST_PERIODS = 3  # to plan from
LEAST_SHARE = 1 / 3  # of the history. A plan from less says little about a plan from all of it
MOST_WINDOWS = 6

# Demand drifts, so old records count for less. A batch fades with each later batch, not with time:
# a part that is seldom drawn would otherwise forget how large its batches are.
_KEPT_A_MONTH = 0.92
_KEPT_A_BATCH = 0.85
_GEOMETRIC_WORTH = 4.0  # batches: a few that happen to be alike do not make a part steady
_MOST_EVENNESS = 50.0  # batches that vary by a seventh
_LEAST_STOP = 5.0  # the power at which the tail falls. At 2 the variance is infinite


@dataclass(frozen=True, eq=False)
class History:
    counts: Ints  # (part, period): units drawn, oldest first, whole numbers from 0
    period: float  # hours
    price: Floats  # by part, like the next three; NaN if unknown
    installed: Floats  # NaN where the list does not say
    stated_rate: Floats  # demands an hour by the stated life; NaN if none, or not trusted
    stated_worth: Floats  # the number of demands that the stated life counts for
    signed: Ints | None = None  # as `counts`, before any returns were netted

    def of(self, rows: Ints) -> "History":
        by_part = ("counts", "price", "installed", "stated_rate", "stated_worth")
        signed = None if self.signed is None else self.signed[rows]
        return replace(self, **{name: getattr(self, name)[rows] for name in by_part}, signed=signed)

    def before(self, origin: int) -> "History":
        """As it stood at the start of that period, when no later return was known."""
        if self.signed is None:
            return replace(self, counts=self.counts[:, :origin])
        return replace(self, counts=netted(self.signed[:, :origin])[0], signed=None)

    def during(self, origin: int, periods: int) -> Ints:
        """What each part drew in a window."""
        return self.counts[:, origin : origin + periods].sum(axis=1)

    def whole_periods(self, hours: float) -> int:
        """The length of a window: records cannot be checked over part of a period."""
        return max(1, int(hours / self.period + 0.5))

    def origins(self, periods: int, most: int = MOST_WINDOWS) -> list[int]:
        """Where the latest windows start. They do not overlap."""
        recorded = self.counts.shape[1]
        first = max(LEAST_PERIODS, int(np.ceil(recorded * LEAST_SHARE)))
        return list(range(recorded - periods, first - 1, -periods))[:most][::-1]


def netted(signed: Any) -> tuple[Any, Any]:
    """A period's net return cancels the latest issues before it. Also what is left, below 0."""
    net, owed = np.empty_like(signed), np.zeros_like(signed[:, 0])
    for period in reversed(range(signed.shape[1])):
        owed = owed + signed[:, period]
        net[:, period], owed = owed.clip(0), owed.clip(None, 0)
    return net, owed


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
    """A part's own records update a prior that comes from the list, or from its stated life."""
    counts, months = history.counts, history.period / MONTH
    stated = history.stated_rate * history.period
    listed = history.price, history.installed
    prior = priors.for_parts(counts, months, *listed, stated, history.stated_worth)

    weight = fading(history)
    # A stated life fades as the records do, or it would outweigh any length of them.
    fade = np.where(np.isnan(stated), 1.0, weight.mean() if len(weight) else 1.0)
    busy, idle = fade * prior.busy, fade * prior.idle
    batches, extra = np.zeros((2, len(counts)))
    kept = _KEPT_A_BATCH ** min(months, 1)
    for column, worth in zip(np.ascontiguousarray(counts.T), weight, strict=True):
        checkpoint()
        drawn = column > 0
        busy += worth * drawn
        idle += worth * ~drawn
        batches = np.where(drawn, kept * batches + 1, batches)
        extra = np.where(drawn, kept * extra + column - 1, extra)

    seen, evenness = prior.batches + batches, _evenness(counts, months_in_a_batch(history).clip(1))
    stop = np.maximum(1 + evenness * seen, _LEAST_STOP)
    ever = (counts > 0).sum(axis=1)
    always = (prior.extra + counts.sum(axis=1) - ever) / (prior.batches + ever)
    mean = np.maximum((prior.extra + extra) / seen, always)  # large batches may come back
    more = mean * (stop - 1) / evenness
    return Usage(np.full(len(counts), history.period), busy, idle, evenness, stop, more)


def fading(history: History) -> Floats:
    """What each period counts for."""
    return _KEPT_A_MONTH ** (np.arange(history.counts.shape[1])[::-1] * history.period / MONTH)


def months_in_a_batch(history: History) -> Floats:
    """The months with demand for each period with demand: 3 in steady quarters, 1 in rare."""
    counts, months = history.counts, history.period / MONTH
    busy = np.maximum((counts > 0).sum(axis=1), 1)
    share = busy / max(counts.shape[1], 1)
    found = months * (1 - (1 - share) ** (1 / months)) / share
    return np.minimum(found, np.maximum(counts.sum(axis=1) / busy, 1))


def _evenness(counts: Ints, months: Floats) -> Floats:
    """The shape of a batch's negative binomial, by moments: from 1, the geometric, upwards.

    Its prior is that of a sum of so many `months` of geometric batches.
    """
    batches = np.maximum((counts > 0).sum(axis=1), 1)
    extra = np.maximum(counts - 1.0, 0)
    mean = extra.sum(axis=1) / batches
    variance = (np.einsum("ij,ij->i", extra, extra) - batches * mean**2) / (batches - 1).clip(1)
    spread = np.maximum(variance - mean, 0) / np.maximum(mean, 1e-9) ** 2  # 1 / shape
    weight = (batches - 1) * (mean / (1 + mean)) ** 2  # small batches say little of it
    worth = _GEOMETRIC_WORTH / months
    spread = (weight * spread + worth / months) / (weight + worth)
    return np.asarray(1 / np.clip(spread, 1 / _MOST_EVENNESS, 1))
