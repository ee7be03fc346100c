"""What is believed of a part before its own records are read: by its list, or its stated life."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, digamma, softmax

from sparewise_model.arrays import Floats, Ints, Mask, classes, distinct
from sparewise_model.pacing import checkpoint

_CLASSES = 5  # by price, each with its own chance of demand
_LEAST_CLASS = 50  # parts; fewer do not determine a prior of their own
_MOST_WEIGHT = 20.0  # months, or batches. Left free, a fit to like parts runs off to certainty
_LEAST_BATCHES = 0.5  # at 0 the mean batch of a part never used is infinite
_LEAST_EXTRA = 0.05  # units beyond one in a batch: even a single fitting may take two
_BATCH_SPREAD = 2.0  # of ln b, since lists differ far more in their batches than in all else
_UNLIKE = 0.02  # the chance that a part is unlike its class, or that its stated life is far out
_TINY = 1e-6  # stands for 0 where a beta distribution needs more


class Prior(NamedTuple):
    """As records imagined: periods with demand and without, batches, and their units beyond one."""

    busy: Floats
    idle: Floats
    batches: Floats
    extra: Floats


_USUAL = np.array([0.5, 2.0, 1.0, 1.0])  # a short list leans on this: a slow part, drawn in twos
_VAGUE = np.array([0.5, 0.5, 0.5, 1.0])


def for_parts(
    counts: Ints, months: float, price: Floats, installed: Floats, rate: Floats, worth: Floats
) -> Prior:
    """`months` is the length of a period. `rate` is the stated demand of one, or NaN.

    A part's prior is its stated life's, or else its class's. It moves towards its class's or a
    vague one as far as those explain its records better, so ample records overrule a wrong prior.
    """
    busy = (counts > 0).sum(axis=1).astype(float)
    idle, extra = counts.shape[1] - busy, counts.sum(axis=1) - busy
    listed = np.empty((4, len(counts)))
    for rows in price_classes(price):
        checkpoint()
        often = np.array(fitted(busy[rows], idle[rows], (_USUAL[0], _USUAL[1])))
        often *= min(1, _MOST_WEIGHT / min(months, 1) / often.sum())
        listed[:2, rows] = often[:, None]
    listed[2:] = _batches(busy, extra, price, installed)

    has_life = ~np.isnan(rate)
    stated = np.where(has_life, _stated(rate, worth), listed)
    choices = np.stack([stated, listed, np.broadcast_to(_VAGUE[:, None], listed.shape)], axis=1)
    logs = evidence(choices[0], choices[1], busy, idle)
    odds = softmax(logs + evidence(1 + choices[2], choices[3], busy, extra), axis=0)
    odds[1:] = _UNLIKE * np.maximum(odds[1:] - odds[0], 0)
    return Prior(*np.exp((odds / odds.sum(axis=0) * np.log(choices)).sum(axis=1)))


def _batches(busy: Floats, extra: Floats, price: Floats, installed: Floats) -> Floats:
    """One prior for the whole list, in which batches fall with the root of the price.

    That slope is fixed: a short list cannot tell it. A part that was never drawn is not expected
    to go in batches of more than are installed.
    """
    drawn = busy > 0
    scale = np.exp(-dearness(price, drawn) / 2)
    usual = (1 + _USUAL[2], _USUAL[3])
    a, b = fitted(busy[drawn], extra[drawn], usual, 1 + _LEAST_BATCHES, scale[drawn], _BATCH_SPREAD)
    beyond_one = np.fmin(b * scale / (a - 1), np.where(drawn, np.nan, installed - 1))
    return (a - 1) * np.stack([np.ones(len(busy)), np.maximum(beyond_one, _LEAST_EXTRA)])


def dearness(price: Floats, drawn: Mask) -> Floats:
    """ln price, less its mean over the parts that were drawn; 0 where there is no price."""
    priced = price > 0
    logs = np.log(np.where(priced, price, 1))
    return priced * (logs - logs[priced & drawn].mean()) if (priced & drawn).any() else 0 * logs


def _stated(rate: Floats, worth: Floats) -> Floats:
    """The records that `worth` single demands at that rate would be expected to leave."""
    rate = np.maximum(rate, _TINY)
    periods, chance = np.minimum(worth / rate, 1 / _TINY**2), -np.expm1(-rate)
    idle = np.maximum(np.exp(-rate), _TINY)
    return np.asarray(periods * np.array([chance, idle, chance, rate - chance]))


def price_classes(price: Floats) -> list[Ints]:
    """Parts of like price. Equal prices share a class, and so do those that are unknown or 0."""
    known = price > 0
    count = min(_CLASSES, int(known.sum()) // _LEAST_CLASS)
    if count < 2:
        return [np.arange(len(price))]
    edges = np.quantile(price[known], np.arange(1, count) / count)
    return classes(np.where(known, np.searchsorted(edges, price), count))


def evidence(a: Floats | float, b: Floats | float, yes: Floats, no: Floats) -> Floats:
    """ln of the chance of one sequence of trials whose chance of success is Beta(a, b)."""
    return np.asarray(betaln(a + yes, b + no) - betaln(a, b))


def fitted(
    yes: Floats,
    no: Floats,
    usual: tuple[float, float],
    least_a: float = 0.05,
    scale: Floats | float = 1.0,
    spread: float = 1.0,
) -> tuple[float, float]:
    """The most probable Beta(a, b × `scale`) for parts with those successes and failures.

    ln a and ln b are normal about those of `usual`, on which a short list thus leans. Their
    standard deviations are 1 and `spread`.
    """
    from scipy.optimize import minimize  # slow to import, and most lists have no usage

    scales = np.broadcast_to(scale, yes.shape)
    rows, place = distinct([yes, no, scales])
    parts, yes, no, scales = np.bincount(place), yes[rows], no[rows], scales[rows]
    centre, spreads = np.log(usual), np.array([1, spread])

    def loss(logs: Floats) -> tuple[float, Floats]:
        checkpoint()
        a, b, away = np.exp(logs[0]), np.exp(logs[1]) * scales, (logs - centre) / spreads
        both = digamma(a + b) - digamma(a + b + yes + no)
        slope_a = a * parts @ (digamma(a + yes) - digamma(a) + both)
        slope_b = (b * parts) @ (digamma(b + no) - digamma(b) + both)
        value = float(away @ away / 2 - parts @ evidence(a, b, yes, no))
        return value, away / spreads - [slope_a, slope_b]

    bounds = [(np.log(least_a), np.log(_MOST_WEIGHT)), (np.log(0.05), np.log(1e9))]
    a, b = np.exp(minimize(loss, centre, jac=True, method="L-BFGS-B", bounds=bounds).x)
    return float(a), float(b)
