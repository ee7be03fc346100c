"""What the records themselves say of each part's use, before any model."""

from dataclasses import dataclass, fields

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.learning.totals import YEAR


@dataclass(frozen=True, eq=False)
class Recorded(Columns):
    """Each row is a part. All is NaN for one not planned from usage, and a total has only two."""

    used: Floats  # units
    hours: Floats  # in which they were used
    period: Floats  # hours
    most: Floats  # units in one period
    busy: Floats  # the share of the periods with any use
    lately: Floats  # units an hour, in the last year

    @classmethod
    def none(cls, parts: int) -> "Recorded":
        return cls(*(np.full(parts, np.nan) for _ in fields(cls)))

    @property
    def rate(self) -> Floats:
        """Units an hour."""
        return self.used / self.hours

    def add_periods(self, parts: Ints, counts: Ints, period: float) -> None:
        """`counts` is (part, period), oldest first."""
        last_year = counts[:, -max(round(YEAR / period), 1) :]
        self.used[parts], self.most[parts] = counts.sum(axis=1), counts.max(axis=1)
        self.hours[parts], self.period[parts] = counts.shape[1] * period, period
        self.busy[parts] = np.count_nonzero(counts, axis=1) / counts.shape[1]
        self.lately[parts] = last_year.mean(axis=1) / period

    def add_totals(self, parts: Ints, used: Floats, hours: Floats) -> None:
        """Where another row of the part has periods, the total is scaled to their time."""
        self.hours[parts] = np.where(np.isnan(self.hours[parts]), hours, self.hours[parts])
        self.used[parts] = np.nan_to_num(self.used[parts]) + used * (self.hours[parts] / hours)
