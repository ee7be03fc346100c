"""Rows with exponential lives on one stock, as a Markov chain. Nothing here uses sparewise."""

import itertools

import numpy as np
from scipy import linalg


def running(row, lost=0):
    return row["needed"] if row["standby"] == "cold" else row["installed"] - lost


def supports(rows, most, mission, rate_cv=0):
    """The chance that every row lasts, with 0, 1, ... `most` spares.

    A state is the spares left and the units that each row has lost. A row's failure leaves the
    chain. With `rate_cv`, whose inverse square must be whole, all rates share a gamma factor.
    """
    losses = list(itertools.product(*(range(r["installed"] - r["needed"] + 1) for r in rows)))
    states = [(0, lost) for lost in losses] + [(n, losses[0]) for n in range(1, most + 1)]
    number = {state: at for at, state in enumerate(states)}
    flow = np.zeros((len(states), len(states)))
    for (spares, lost), at in number.items():
        for which, row in enumerate(rows):
            rate = running(row, lost[which]) * row["rate"] * row.get("duty", 1) * mission
            worse = tuple(count + (other == which) for other, count in enumerate(lost))
            after = (spares - 1, lost) if spares else (0, worse)
            flow[at, at] -= rate
            if after in number:
                flow[at, number[after]] += rate
    if rate_cv:  # the gamma distribution's moment generating function
        moved = np.linalg.matrix_power(np.eye(len(flow)) - rate_cv**2 * flow, -round(rate_cv**-2))
    else:
        moved = linalg.expm(flow)
    return moved.sum(axis=1)[[number[n, losses[0]] for n in range(most + 1)]]
