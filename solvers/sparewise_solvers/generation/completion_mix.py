"""The LP that completes a partial plan with a mix of combinations for each part that is left.

Its columns are moves from each part's first combination, to those that were best at some prices. It
only suggests prices and an order of parts, and so need not have them all.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.generated import ABSENT
from sparewise_solvers.bounding.completion_lp import ANY_SHARE, Completion
from sparewise_solvers.search import Clock


class CompletionMix(Completion):
    """`adds` has a row for each option. `best` is (prices, part, store), first at those prices."""

    def __init__(self, adds: Floats, best: Ints, prices: Floats, clock: Clock) -> None:
        self._adds, self._known = adds, set[bytes]()
        base, parts = self._summed(best[0]), best.shape[1]
        sizes = np.abs(self._summed(best) - base)
        super().__init__(base, sizes.reshape(-1, adds.shape[1]), prices, clock, np.ones(parts))
        self.doubt = sizes.mean(axis=0) @ np.append(1, prices)
        self._part, self._use = np.zeros(0, dtype=np.int64), np.zeros((0, len(prices)))
        self.add(best, np.ones(parts, dtype=bool))

    def _summed(self, combinations: Ints) -> Floats:
        return np.where(combinations[..., None] == ABSENT, 0, self._adds[combinations]).sum(axis=-2)

    def add(self, best: Ints, left: Mask) -> None:
        """The new ones among those combinations, for the parts that are left."""
        rows = best[:, left].reshape(-1, best.shape[2])
        fresh = {key: at for at, key in enumerate(map(bytes, rows)) if key not in self._known}
        if not fresh:
            return
        self._known.update(fresh)
        new = list(fresh.values())
        part = np.tile(np.flatnonzero(left), len(best))[new]
        moves = self._summed(rows[new]) - self._base[part]
        self._add_moves(moves, part)
        self._part, self._use = np.append(self._part, part), np.vstack([self._use, moves[:, 1:]])

    def fix(self, part: int) -> None:
        self._lp.cap_row(len(self._prices) + part, 0)

    def _undecided(self, share: Floats, prices: Floats) -> Floats:
        """By part: how far the others in its mix are from the one with the largest share."""
        undecided = np.zeros(len(self._base))
        for part in np.unique(self._part[(share > 1e-9) & (share < 1 - 1e-9)]):
            mine = (self._part == part) & (share > 0)
            shares = np.append(share[mine], max(1 - share[mine].sum(), 0))
            use = np.vstack([self._use[mine], 0 * prices])
            undecided[part] = shares**ANY_SHARE @ np.abs(use - use[shares.argmax()]) @ prices
        return undecided
