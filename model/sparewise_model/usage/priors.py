"""What a list says of a part before its own records are read: beta priors by empirical Bayes."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, digamma

from sparewise_model.arrays import Floats, Ints, classes, distinct

_CLASSES = 5  # by price: cheap parts are drawn in larger batches than dear ones
_LEAST_CLASS = 50  # parts; fewer do not determine a prior of their own
_MOST_WEIGHT = 50.0  # periods. Left free, a fit to like parts runs off to certainty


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


def fitted(yes: Floats, no: Floats, usual: tuple[float, float]) -> tuple[float, float]:
    """The most probable Beta(a, b) for parts with those successes and failures.

    ln a and ln b are standard normal about those of `usual`, on which a short list thus leans.
    """
    rows, place = distinct([yes, no])
    parts, yes, no, centre = np.bincount(place), yes[rows], no[rows], np.log(usual)

    def loss(logs: Floats) -> tuple[float, Floats]:
        (a, b), away = np.exp(logs), logs - centre
        both = digamma(a + b) - digamma(a + b + yes + no)
        slope_a = a * parts @ (digamma(a + yes) - digamma(a) + both)
        slope_b = b * parts @ (digamma(b + no) - digamma(b) + both)
        value = float(away @ away / 2 - parts @ evidence(a, b, yes, no))
        return value, away - [slope_a, slope_b]

    bounds = [(np.log(0.05), np.log(_MOST_WEIGHT)), (np.log(0.05), np.log(1e9))]
    a, b = np.exp(minimize(loss, centre, jac=True, method="L-BFGS-B", bounds=bounds).x)
    return float(a), float(b)
