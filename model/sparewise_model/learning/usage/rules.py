"""The usual rules for setting stock, each pushed as far as a sum of money goes.

A rule is the level at which it would add one more unit to a part. `mean` is a part's average use in
the mission, or in its lead time, and `rate` that in one period.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, pdtrc

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.pacing import checkpoint

Rule = Callable[[Ints, Floats, Floats], Floats]

_NEAR = 0.005  # a rule may overspend by this share. A part whose next pack costs more goes without
_WIDEST = 45.0  # the levels searched lie within ± sinh of this
_HALVINGS = 50
_MOST_UNITS = 10**15
_TINY = 1e-300


def cover(quantity: Ints, mean: Floats, rate: Floats) -> Floats:
    """The periods of use that this many hold, beyond the mission's or the lead time's."""
    return np.asarray((quantity - mean) / rate)


def service_level(quantity: Ints, mean: Floats, rate: Floats) -> Floats:
    """-ln of the Poisson chance that this many run out. Too small a chance is its first terms'."""
    tail, beyond = pdtrc(quantity, mean), quantity + 1.0
    ratio = np.minimum(mean / (beyond + 1), 1 - 1e-12)
    far = mean - beyond * np.log(mean) + gammaln(beyond + 1) + np.log1p(-ratio)
    return np.where(tail > _TINY, -np.log(np.maximum(tail, _TINY)), far)


RULES: dict[str, Rule] = {"cover": cover, "service_level": service_level}


@dataclass(frozen=True, eq=False)
class Shelf(Columns):
    """Each row is a part, which may hold from `lowest` to `highest`, in steps of a pack."""

    mean: Floats
    rate: Floats
    price: Floats
    lowest: Ints
    highest: Floats
    pack: Ints
    order: Ints  # its order quantity. The rule then sets the reorder point, and not the maximum

    def quantity(self, packs: Ints) -> Ints:
        return self.lowest + packs * self.pack


def stocked(rule: Rule, shelf: Shelf, money: float) -> Ints:
    """Quantities worth at least `money` and hardly more, unless no part may have more.

    A rule gives nothing to a part whose rate is 0. Of parts that are due another pack at the
    same level, the cheapest has it first, which favours the rule.
    """
    step = shelf.price * shelf.pack
    room = np.floor((np.minimum(shelf.highest, _MOST_UNITS) - shelf.lowest) / shelf.pack)
    room = np.where(shelf.rate > 0, room.clip(0), 0).astype(np.int64)
    packs, most, left = np.zeros_like(room), room, money - float(shelf.price @ shelf.lowest)
    while (packs < most).any():
        packs, over = _around(rule, shelf, packs, most, left)
        due = np.flatnonzero(over > packs)
        due = due[np.argsort(step[due], kind="stable")]
        costs, gap = step[due] * (over - packs)[due], left - float(step @ packs)
        spent = np.cumsum(costs)
        wanted = (spent - costs < gap * (1 - 1e-12)) | (costs == 0)
        taken = due[wanted & (spent <= max(gap, 0) + _NEAR * money)]
        packs[taken] = over[taken]
        if (gap := left - float(step @ packs)) <= 1e-12 * money:
            return shelf.quantity(packs)
        refused = np.isin(np.arange(len(packs)), due) & (over > packs)
        most = np.where(refused | (step > gap + _NEAR * money), packs, most)
    if left - step @ packs > 1e-12 * money and (open_ := (packs < room) & (step > 0)).any():
        packs[np.where(open_, step, np.inf).argmin()] += 1
    return shelf.quantity(packs)


def _around(rule: Rule, shelf: Shelf, under: Ints, over: Ints, money: float) -> tuple[Ints, Ints]:
    """The packs at two levels that all but meet: one within the money, and one beyond it."""
    step, low, high = shelf.price * shelf.pack, -_WIDEST, _WIDEST
    for _ in range(_HALVINGS):
        checkpoint()
        middle = (low + high) / 2
        packs = _at_level(rule, shelf, under, over, np.sinh(middle))
        if step @ packs <= money:
            low, under = middle, packs
        else:
            high, over = middle, packs
    return under.copy(), over


def _at_level(rule: Rule, shelf: Shelf, fewest: Ints, most: Ints, level: float) -> Ints:
    """By bisection for every part at once. While the range is wide, it takes steps that double."""
    fewest, most = fewest.copy(), most.copy()
    while len(rows := np.flatnonzero(fewest < most)):
        some, low = shelf[rows], fewest[rows]
        middle = np.minimum((low + most[rows]) // 2, 2 * low)
        least = (some.quantity(middle) - some.order + 1).clip(0)  # on hand and on order
        more = rule(least, some.mean, some.rate) < level
        fewest[rows[more]], most[rows[~more]] = middle[more] + 1, middle[~more]
    return fewest
