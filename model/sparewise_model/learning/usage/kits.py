"""Many small kits at once, each stocked for a promised support at close to the least cost."""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.pacing import checkpoint

_LOG_RANGE = 100.0  # the logarithms searched lie within ± this
_HALVINGS = 18  # of that range: the price of risk is then known to 0.1%
_TRIMS = 4  # more save under 0.1% of the cost


def stocked(tables: Tables, price: Floats, kits: Ints, support: float) -> Ints:
    """Quantities for `kits`, which are (kit, member) and name rows of the tables.

    Marginal analysis gives a plan just short of the promise and one beyond it. The first is
    completed, both lose what they can spare, and the cheaper is kept: a surplus would flatter.
    """
    cap, cost, each = -np.log(support), price[kits], np.arange(len(kits))
    by_gain = _Search(tables, hull_gains(tables) / tables.each(price))
    by_risk = _Search(tables, tables.risk)

    def risk(place: Ints) -> Floats:
        return tables.risk[tables.start[kits] + place]

    def units(place: Ints) -> Ints:
        return tables.quantity_at(place, kits)

    def moved(place: Ints) -> Ints:
        """After the change of one part that meets the promise at the least cost, if any does."""
        room = risk(place) + (cap - risk(place).sum(axis=1, keepdims=True))
        fewest = by_risk.above(kits, _log(room))
        member = np.where(room > 0, cost * (units(fewest) - units(place)), np.inf).argmin(axis=1)
        place = place.copy()
        place[each, member] = fewest[each, member]
        return place

    rich, poor = np.full((len(kits), 1), -_LOG_RANGE), np.full((len(kits), 1), _LOG_RANGE)
    for _ in range(_HALVINGS):
        checkpoint()
        middle = (rich + poor) / 2
        enough = risk(by_gain.above(kits, middle)).sum(axis=1, keepdims=True) <= cap
        rich, poor = np.where(enough, middle, rich), np.where(enough, poor, middle)
    over, under = by_gain.above(kits, rich), by_gain.above(kits, poor)
    for _ in range(_TRIMS):
        over, under = moved(over), moved(under)
    cheaper = (cost * (units(under) - units(over))).sum(axis=1) < 0
    return units(np.where((cheaper & (risk(under).sum(axis=1) <= cap))[:, None], under, over))


def hull_gains(tables: Tables) -> Floats:
    """The risk that one more spare removes, along the lower convex hull of each part's curve."""
    from scipy.optimize import isotonic_regression  # slow to import

    width = np.maximum(np.diff(tables.quantity, append=0), 1).astype(float)
    gain = np.append(-np.diff(tables.risk), 0) / width
    gain[tables.start[1:] - 1] = 0
    for first, end in zip(tables.start[:-1], tables.start[1:], strict=True):
        some = slice(first, end)
        gain[some] = isotonic_regression(gain[some], weights=width[some], increasing=False).x
    return gain


def _log(values: Floats) -> Floats:
    return np.asarray(np.log(np.clip(values, np.exp(-_LOG_RANGE), np.exp(_LOG_RANGE))))


class _Search:
    """In values that fall to 0 along each part's table, for many parts by one binary search."""

    def __init__(self, tables: Tables, values: Floats) -> None:
        self._tables, self._base = tables, 3 * _LOG_RANGE * np.arange(len(tables.sizes))
        self._keys = np.maximum.accumulate(tables.each(self._base) - _log(values))

    def above(self, parts: Ints, log_level: Floats) -> Ints:
        """How many of each part's values exceed the level."""
        sought, found = self._base[parts] - log_level, np.empty_like(parts)
        order = np.argsort(sought, axis=None)  # in order, the search stays in the cache
        found.flat[order] = np.searchsorted(self._keys, sought.flat[order])
        return np.minimum(found - self._tables.start[parts], self._tables.sizes[parts] - 1)
