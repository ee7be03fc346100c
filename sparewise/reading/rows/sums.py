"""The arithmetic by which a row may sum up the rows above it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sparewise.reading.rows.layout import Layout
from sparewise.reading.table import numbers
from sparewise_model.arrays import Floats, Ints, Mask

ROUNDED = 0.005  # how far off a figure of three digits may be
_EXACT = 1e-6


@dataclass(frozen=True, eq=False)
class Series:
    """One way in which a column adds up. Both arrays are by row, with 0 for a blank."""

    adds: Floats
    shows: Floats


class Sums:
    """Plain sums, sums weighted by the count, and for a mean life the sum of reciprocals."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._series: dict[int, list[Series]] = {}

    def series(self, place: int) -> list[Series]:
        if place not in self._series:
            layout = self.layout
            values = layout.values(place)
            if place in layout.places("mtbf", "mean"):
                values = 1 / values
            shows = np.where((values > 0) & (values < np.inf), values, 0)
            self._series[place] = [Series(shows, shows)]
            unweighted = (*layout.records, *layout.places("installed"))
            if "installed" in layout.place and place not in unweighted:
                self._series[place].append(Series(shows * layout.counts, shows))
        return self._series[place]

    def near(self, places: Sequence[int], first: int, opens: Mask) -> Iterator[int]:
        """The rows from `first` that are about the sum of those since the last that `opens`."""
        rows = slice(first, first + len(opens))
        start = np.maximum.accumulate(np.where(opens, np.arange(len(opens)), 0))
        for each in (each for place in places for each in self.series(place)):
            before = np.cumsum(each.adds[rows]) - each.adds[rows]
            off = np.abs(before - before[start] - each.shows[rows])
            yield from (first + np.flatnonzero(off < ROUNDED * each.shows[rows])).tolist()

    def lengths(self, place: int, row: int, above: Ints, loose: bool) -> Mask:
        """For each n from 1, whether the cell sums up the last n of the rows `above`."""
        cell = self.layout.table.columns[place][row]
        slack = ROUNDED if loose else np.clip(numbers.rounding(cell, None), _EXACT, ROUNDED)
        found = np.zeros(len(above), dtype=bool)
        ways = self.series(place)
        if loose and place in self.layout.places("mtbf", "mean"):  # people add up lives as well
            lives = np.nan_to_num(self.layout.values(place))
            ways = [*ways, Series(lives, lives)]
        for each in ways:
            off = np.abs(np.cumsum(each.adds[above[::-1]]) - each.shows[row])
            found |= off < slack * each.shows[row]
        return found

    def digits(self, place: int, row: int) -> int:
        """The significant ones, up to four. Each makes a match by chance less likely."""
        mantissa = f"{self.layout.values(place)[row]:.3e}".partition("e")[0]
        return len(mantissa.replace(".", "").rstrip("0"))
