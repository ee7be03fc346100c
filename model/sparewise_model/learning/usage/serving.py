"""What a stock would have done against the demand that was recorded. It uses no model of demand."""

from typing import NamedTuple

import numpy as np

from sparewise_model.arrays import Floats, Ints

_TIE = 1e-9  # of a period. An order that arrives just as a demand does is too late for it


class Served(NamedTuple):
    """Of one window. Arrays are by part."""

    ran_out: Floats  # 0 or 1; under continuous supply, the share of the time that it waited
    unfilled: Floats  # the units that found no spare
    drawn: Floats  # all units
    lasted: float  # as `ran_out`, that no part did


def on_a_voyage(drawn: Ints, quantity: Ints, margin: Ints) -> Served:
    """A part can do without `margin` units."""
    out = drawn > quantity + margin
    return Served(out + 0.0, np.maximum(drawn - quantity, 0.0), drawn + 0.0, float(not out.any()))


def resupplied(
    counts: Ints, origin: int, quantity: Ints, margin: Ints, order: Ints, lead: Floats
) -> Served:
    """`counts` is (part, period), and ends with the window. `lead` is in periods.

    Records do not say when in a period its units went, so they go at once, a period apart. Orders
    for the demands before the window are still on their way when it opens. With a maximum N and
    orders of Q, the stock on hand and on order is taken at each of N - Q + 1 ... N in turn.
    """
    whole = np.floor(lead + _TIE).astype(np.int64)
    fraction = np.clip(lead - whole, 0, 1)
    total = np.pad(np.cumsum(counts, axis=1, dtype=float), ((0, 0), (1, 0)))
    usual, each = total[:, origin] / origin, np.arange(len(counts))

    def until(period: Ints) -> Floats:
        """The demand before that period. Before the records, it is taken at their average."""
        return np.asarray(total[each, period.clip(0)] + np.floor(usual * period.clip(None, 0)))

    def on_hand(away: Floats) -> Floats:
        most = quantity - away
        stocked = most.clip(0, order)
        return np.asarray(stocked * (2 * most - stocked + 1) / (2 * order))

    def waits(away: Floats) -> Floats:
        return np.asarray(1 - (quantity + margin - away + 1).clip(0, order) / order)

    unfilled, waiting = np.zeros(len(counts)), []
    for period in range(origin, counts.shape[1]):
        before, after = total[:, period], total[:, period + 1]
        arrived, next_arrived = until(period - whole), until(period - whole + 1)
        unfilled += after - before - (on_hand(before - arrived) - on_hand(after - arrived))
        early, late = waits(after - arrived), waits(after - next_arrived)
        waiting.append(fraction * early + (1 - fraction) * late)
    lasted = float(np.prod(1 - np.array(waiting), axis=1).mean())
    return Served(np.mean(waiting, axis=0), unfilled, total[:, -1] - total[:, origin], lasted)
