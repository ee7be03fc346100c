"""From a history to the demand that plans are made for, surprises included.

How apt the list is to surprise is learnt by forecasting its own latest quarters, each from the
periods before it.
"""

from typing import NamedTuple

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand import ladder, withdrawals
from sparewise_model.fleet import Withdrawals
from sparewise_model.learning import totals
from sparewise_model.learning.surprises import MONTH, WINDOW, Exposure, Temper
from sparewise_model.learning.usage.learning import (
    History,
    Usage,
    fading,
    learn,
    months_in_a_batch,
)
from sparewise_model.pacing import checkpoint

_LONGEST_PERIOD = 4.5 * MONTH  # longer ones say nothing of single batches, and count as a total
_SAMPLE = 2000  # parts
_ORDINARY = 0.1  # an outcome with a larger chance of being passed counts only as "not above"

# Normal priors of ln w, γ, ln κ and ln c, about values that suit five public histories.
_CENTRES, _SPREADS = np.array([np.log(0.2), 0.9, np.log(1.25), 0]), np.array([1.0, 0.4, 0.1, 0.4])
_BOUNDS = [(-10.0, 5.0), (0.0, 3.0), (0.0, np.log(2)), (-2.0, 3.0)]
UNTRIED = Temper(0.2, 0.9, 1.0)  # with no window, nothing shows that thinning is safe


class Outcomes(NamedTuple):
    """Of one window. As (part, 2): two rungs that the demand lay between, and S at those."""

    exposure: Exposure
    rungs: Ints
    tail: Floats


# The windows of one list that have been worked out, by their origin and what was drawn in them.
Known = dict[tuple[int, bytes], Outcomes]


def forecast(history: History, known: Known | None = None) -> Withdrawals:
    """For one hour, with a row for each of the history's. It adds to `known`."""
    rows, hour = np.arange(len(history.counts)), np.ones(len(history.counts))
    if history.period > _LONGEST_PERIOD:
        weight = fading(history)
        used, span = history.counts @ weight, hour * weight.sum() * history.period
        stated = history.stated_rate, history.stated_worth
        story = totals.consumed(
            used, span, hour * np.nan, history.installed, *stated, history.price
        )
        return Withdrawals(rows, hour, story, story.surprises(used))
    usage = learn(history)
    surprises = temper(history, {} if known is None else known).surprises(_exposure(history, usage))
    return Withdrawals(rows, hour, usage, surprises)


def _exposure(history: History, usage: Usage) -> Exposure:
    months = months_in_a_batch(history)
    busy = (history.counts > 0).sum(axis=1) * months
    most = -np.log1p(-usage.chance) * MONTH / history.period
    return Exposure(busy, np.maximum(usage.batch / months, 1), most)


def temper(history: History, known: Known) -> Temper:
    """The posterior mode."""
    from scipy.optimize import minimize  # slow to import, and most lists have no usage

    periods = history.whole_periods(WINDOW)
    if not (origins := history.origins(periods)) or not history.counts.any():
        return UNTRIED
    found = []
    for origin in origins:
        drawn = history.during(origin, periods)
        if (key := (origin, drawn.tobytes())) not in known:
            known[key] = _outcomes(*_sample(history.before(origin), drawn), periods)
        found.append(known[key])
    exposures, rungs, tails = zip(*found, strict=True)
    exposure = Exposure(*np.concatenate(exposures, axis=1))
    x, tail = np.asfortranarray(np.concatenate(rungs)), np.asfortranarray(np.concatenate(tails))
    hours, reach = np.full(len(x), periods * history.period), np.full(len(x), np.inf)

    def of(values: Floats) -> Temper:
        often, _, thinning, size = np.exp(values).tolist()
        return Temper(often, float(values[1]), thinning, size)

    def loss(values: Floats) -> float:
        checkpoint()
        beyond = of(values).surprises(exposure).beyond(hours, tail, x, reach)
        chance = np.maximum(beyond[:, 0] - beyond[:, 1], 1e-300)
        return float((((values - _CENTRES) / _SPREADS) ** 2).sum() / 2 - np.log(chance).sum())

    return of(minimize(loss, _CENTRES, method="L-BFGS-B", bounds=_BOUNDS).x)


def _sample(past: History, drawn: Ints) -> tuple[History, Ints]:
    """Parts evenly spaced from the least drawn to the most, whatever the order of the list."""
    if len(drawn) <= _SAMPLE:
        return past, drawn
    recent = np.einsum("ij,j->i", past.counts, np.exp(np.linspace(0, 1, past.counts.shape[1])))
    order = np.lexsort((past.stated_rate, past.price, recent, past.counts.sum(axis=1), drawn))
    rows = order[np.arange(1, 2 * _SAMPLE, 2) * len(order) // (2 * _SAMPLE)]
    return past.of(rows), drawn[rows]


def _outcomes(past: History, drawn: Ints, periods: int) -> Outcomes:
    usage, rows = learn(past), np.arange(len(past.counts))
    exposure = _exposure(past, usage)
    hours = np.full(len(rows), periods * past.period)
    reached = np.searchsorted(ladder.RUNGS, drawn)
    # By Markov's inequality, the usual stock is at most the mean over `_ORDINARY`.
    furthest = np.maximum(reached, np.searchsorted(ladder.RUNGS, usage.rate * hours / _ORDINARY))
    expected = Withdrawals(rows, hours, usage, UNTRIED.surprises(exposure))
    tail = withdrawals.ordinary_beyond(expected, ladder.RUNGS[furthest] + 1.0)
    usual = np.add.reduceat(tail.values > _ORDINARY, tail.start[:-1], dtype=np.int64)
    place = np.stack([np.where(reached > usual, reached - 1, -1), np.maximum(reached, usual)], 1)
    inside = place < tail.sizes[:, None]
    chance = tail.values[tail.start[:-1, None] + place.clip(0) * inside] * inside
    return Outcomes(exposure, ladder.RUNGS[place.clip(0)], np.where(place < 0, 1.0, chance))
