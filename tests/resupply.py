"""Three parts under continuous supply, on one ship or in a fleet, and their figures from scipy."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw

PARTS = pd.DataFrame(
    {
        "part": ["seal", "pump", "card"],
        "installed": [4, 1, 2],
        "mtbf": [6000, 9000, 30_000],
        "cost": [40, 2500, 1800],
        "lead_time": ["30 d", "120 d", "90 d"],
        "mttr": [2, 8, 1],
    }
)
RATE = (PARTS["installed"] / PARTS["mtbf"]).to_numpy()
COST, MTTR, LEAD = PARTS["cost"].to_numpy(), PARTS["mttr"].to_numpy(), np.array([720, 2880, 2160])
SHIPS = [{"name": "A", "count": 4}, {"name": "B"}]
DEPOT = {"ship_time": "5 d"}
VOYAGE = {"supply": "none", "mission": "30 d", "min_availability": None, "min_support": 0.9}
K = np.arange(60)  # counts of units away; more are too unlikely to matter


def ship(parts=PARTS, **settings):
    usual = {"supply": "continuous", "objective": "min-cost", "min_availability": 0.95}
    return sw.Scenario(parts, **usual | settings)


def fleet(parts=PARTS, **settings):
    return ship(parts, **{"ships": SHIPS, "depot": DEPOT} | settings)


def behind_a_depot(ashore, lead=LEAD, ship_time=120, rate=RATE):
    """P(X = k) by part, on one of five like ships."""
    rows = []
    for m, hours, stock in zip(rate, lead, ashore, strict=True):
        owed = stats.binom.pmf(K[:, None], np.maximum(K - stock, 0), 1 / 5)
        owed = owed @ stats.poisson.pmf(K, 5 * m * hours)
        rows.append(np.convolve(owed, stats.poisson.pmf(K, m * ship_time))[: len(K)])
    return np.array(rows)


def figures(away, aboard, rate=RATE):
    """A ship's availability, fill rate and delay."""
    over = K - np.array(aboard)[:, None]
    return (
        (away * (over <= 0)).sum(axis=1).prod() * np.exp(-rate @ MTTR),
        rate @ (away * (over < 0)).sum(axis=1) / rate.sum(),
        (away * over.clip(0)).sum() / rate.sum(),
    )


def alone(hours=LEAD):
    return stats.poisson.pmf(K, (RATE * hours)[:, None])


def reached(result):
    return pytest.approx((result.availability, result.fill_rate, result.delay), rel=1e-8)


def held(plan):
    """Aboard ship B, and ashore."""
    return plan.parts["quantity"].to_numpy()[3:], plan.depot["quantity"].to_numpy()


@cache
def fleet_plan():
    return sw.solve(fleet(gap=0))
