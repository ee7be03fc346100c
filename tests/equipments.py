"""Equipments worked out from scratch: a Markov chain of the true system, and the stated figure."""

from functools import cache

import numpy as np
from scipy import linalg, stats

K = np.arange(80)


def true_support(rates, stock, installed, needed, cold, spares=0, own_rate=0.0):
    """Over a mission of 1, with nothing stripped. A state is the stock and the equipments left."""
    shape = (*(n + 1 for n in stock), installed - needed + spares + 1)
    states = list(np.ndindex(shape))
    moves = np.zeros((len(states), len(states)))
    for at, (*left, slack) in enumerate(states):
        running = needed if cold else min(needed + slack, installed)
        for part, rate in enumerate([*rates, own_rate]):
            after = [*left, slack]
            after[part if part < len(left) and left[part] else -1] -= 1
            moves[at, at] -= running * rate
            if after[-1] >= 0:
                moves[at, np.ravel_multi_index(after, shape)] += running * rate
    return linalg.expm(moves)[-1].sum()


@cache
def _outlasts(installed, needed, cold, spares):
    """By the number of unmet demands. In a hot system each falls on any of the n places."""
    left, chances = {installed + spares: 1.0}, []
    for _ in K:
        chances.append(sum(left.values()))
        after = dict.fromkeys(left, 0.0)
        for count, chance in left.items():
            hits = 1 if cold else min(count, installed) / installed
            after[count] += chance * (1 - hits)
            if count > needed:
                after[count - 1] = after.get(count - 1, 0) + chance * hits
        left = after
    return np.array(chances)


@cache
def _unmet(mean, stock):
    return np.append(stats.poisson.cdf(stock, mean), stats.poisson.pmf(stock + K[1:], mean))


def stated_support(rates, stock, installed, needed, cold, spares=0, own_rate=0.0):
    """The figure of docs/model.md for constant rates, by convolution."""
    unmet = [1.0]
    for rate, count in zip([*rates, own_rate], [*stock, 0], strict=True):
        unmet = np.convolve(unmet, _unmet(rate * (needed if cold else installed), count))[: len(K)]
    return unmet @ _outlasts(installed, needed, cold, spares)
