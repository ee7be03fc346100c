"""The share of units that have failed by each age, with no distribution assumed."""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.learning.lives.units import Units

_MOST_ROUNDS, _SETTLED = 5000, 1e-8  # of Turnbull's iteration, and the change that ends it
_MOST_WORK = 20_000_000  # rounds times rows, which keeps a picture to a second or two


def failed_by(units: Units) -> tuple[Floats, Floats, Floats]:
    """For one part: the ages at which the share failed rises, and the share before and after.

    This is Kaplan and Meier's estimate, in which a unit is at risk only from its entry. Failures
    within intervals are shared out over the ages that they could have had until the estimate
    reproduces itself (Turnbull). Shares are of the units that reached the earliest entry.
    """
    within = units.in_interval()
    exact, intervals = units[units.failed & ~within], units[within]
    ages = np.unique(np.concatenate([exact.time, _candidates(units)]))

    def beyond(times: Floats, counts: Floats) -> Floats:
        """At each age, how many of those times are at or after it."""
        return counts.sum() - np.bincount(passed(times), counts, len(ages) + 1).cumsum()[:-1]

    def passed(times: Floats) -> Ints:
        return np.searchsorted(ages, times, side="right")

    count = units.count.astype(float)
    watched = beyond(units.time, count) - beyond(units.entry, count)
    certain = np.bincount(passed(exact.time) - 1, exact.count, len(ages))
    first, end = passed(intervals.time), passed(intervals.upper)
    hazard = np.full(len(ages), 1 / (len(ages) + 1))
    rounds = min(_MOST_ROUNDS, _MOST_WORK // (len(ages) + len(intervals) + 1))
    for _ in range(rounds):
        alive = np.concatenate([[1], np.cumprod(1 - hazard.clip(None, 1 - 1e-12))])
        weight = intervals.count / np.maximum(alive[first] - alive[end], 1e-300)

        def covering(values: Floats) -> Floats:
            """At each age, the sum over the intervals that hold it."""
            size = len(ages) + 1
            return (np.bincount(first, values, size) - np.bincount(end, values, size)).cumsum()[:-1]

        held = covering(weight)
        failing = certain + held * alive[:-1] * hazard
        at_risk = watched + held * alive[:-1] - covering(weight * alive[end])
        before, hazard = hazard, (failing / np.maximum(at_risk, 1e-300)).clip(0, 1)
        if np.abs(hazard - before).max(initial=0) < _SETTLED:
            break
    share = 1 - np.concatenate([[1], np.cumprod(1 - hazard)])
    rises = failing > 1e-3  # of one unit
    return ages[rises], share[:-1][rises], share[1:][rises]


def _candidates(units: Units) -> Floats:
    """The ages to which failures within intervals may be assigned: upper ends, and late entries."""
    within = units.in_interval()
    return np.concatenate([units.upper[within], units.entry[within.any() & (units.entry > 0)]])
