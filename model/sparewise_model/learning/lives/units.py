"""Life records: how long single units ran, and whether they then failed."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask

if TYPE_CHECKING:
    from scipy import sparse


@dataclass(frozen=True, eq=False)
class Units(Columns):
    """Each row is `count` units with one history. Ages are in hours."""

    part: Ints  # from 0
    time: Floats  # the age at failure, or else when last seen working
    failed: Mask
    count: Ints
    entry: Floats  # the age when watching began; 0 if from new
    upper: Floats  # it failed between `time` and this; NaN if it failed at `time`, or not at all

    def in_interval(self) -> Mask:
        return self.failed & (self.upper > self.time)

    def total(self, values: Floats | Mask | float, parts: int) -> Floats:
        """For each part, the sum over its units."""
        return np.bincount(self.part, self.count * values, parts).astype(float)

    def adder(self, parts: int) -> "sparse.csr_array":
        """`total` as a matrix, which is quicker where it is used many times."""
        from scipy import sparse  # slow to import

        cells = (self.part, np.arange(len(self)))
        return sparse.csr_array((self.count.astype(float), cells), (parts, len(self)))

    def oldest(self, parts: int) -> Floats:
        """For each part, the greatest age that a unit is known to have reached."""
        oldest = np.zeros(parts)
        np.maximum.at(oldest, self.part, self.time)
        return oldest

    def of(self, parts: Mask) -> "Units":
        """The units of the marked parts, which are numbered afresh."""
        kept = self[parts[self.part]]
        return replace(kept, part=(np.cumsum(parts) - 1)[kept.part])
