"""Totals and subtotals, known by their captions and by their arithmetic."""

import heapq
import re
from dataclasses import replace

import numpy as np

from sparewise.reading.rows import captions
from sparewise.reading.rows.layout import SAMPLE, Layout
from sparewise.reading.rows.margins import LAST_ROWS
from sparewise.reading.rows.sums import ROUNDED, Sums
from sparewise_model.arrays import Ints, Mask

PART, DOUBTFUL, LIKELY, TOTAL = range(4)  # the middle two are warned of; the last two passed over

_LONGEST_RUN = 2_000  # of rows, that a subtotal is tried against
_KEYS = 3  # columns in which sums are searched for; the others only confirm them
_ADDITIVE = ("installed", "cost", "weight", "volume", "on_hand")
# Points for a named row that adds up: one for each digit that agrees, for a long run, for a blank
# cell and for standing last. 100, 50 and then 150 make three, which chance often does.
_UNLIKELY, _CONVINCING = 4, 5
_OWN_VALUE = 2  # points off for each cell that is no sum


DOUBTS = {
    DOUBTFUL: "looks like a total of the rows above, but was taken as a part.",
    LIKELY: "adds up the rows above, and was passed over as a total.",
}


def verdicts(layout: Layout, aside: Mask, kept: Mask) -> Ints:
    """By row. Those `aside` are already known to be no parts, and `kept` ones to be parts."""
    unlabelled = not any(layout.table.filled(place).any() for place in layout.labels)
    if unlabelled and 0 not in layout.place.values() and layout.holds_names(0):
        layout = replace(layout, place={**layout.place, "part": 0})  # whatever its header is
    with np.errstate(all="ignore"):
        return _Search(layout, aside, kept).verdicts()


class _Search:
    def __init__(self, layout: Layout, aside: Mask, kept: Mask) -> None:
        self.layout, self.sums, self.kept = layout, Sums(layout), kept
        self.out = aside.copy()  # the rows that add nothing to a total
        self.count = len(aside)
        evidence = [*layout.places("rate", "mtbf", "mean"), *layout.records]
        self.evidence = evidence or layout.places("cost", "weight")
        # A section opens after an empty row, a heading or a total.
        self.opens = np.append(True, (np.diff(layout.table.numbers) > 1) | aside[:-1])
        self.opens = np.append(self.opens, True)

    def _suspects(self) -> Mask:
        """By their captions, by the lack of one, or as the largest of the last rows."""
        layout = self.layout
        suspect = captions.worded(layout.table.columns[(*layout.labels, 0)[0]])
        for place in layout.labels[:1]:  # a caption may stand in any other column
            unnamed = ~layout.table.filled(place)
            suspect |= unnamed & (unnamed.sum() < _LONGEST_RUN)
            suspect[-LAST_ROWS:] |= unnamed[-LAST_ROWS:]
        last = Sums(layout.among(slice(-SAMPLE, None)))
        for place in self.evidence[:_KEYS]:
            shows = last.series(place)[0].shows
            largest = shows > (1 - ROUNDED) * np.maximum.accumulate(shows)
            suspect[-LAST_ROWS:] |= largest[-LAST_ROWS:]
        return suspect

    def _has_subtotals(self) -> bool:
        """A long table is searched for sums under any name only if its first rows have one."""
        if self.count <= _LONGEST_RUN:
            return True
        first = slice(_LONGEST_RUN)
        search = _Search(self.layout.among(first), self.out[first], self.kept[first])
        return bool(search.verdicts().any())

    def verdicts(self) -> Ints:
        keys = self.evidence[:_KEYS] if self._has_subtotals() else []
        suspect = self._suspects()
        suspect[list(self.sums.near(keys, 0, self.opens[:-1]))] = True
        waiting, last = np.flatnonzero(suspect).tolist(), -1
        verdicts = np.full(self.count, PART)
        while waiting:
            row = heapq.heappop(waiting)
            if row == last or self.out[row] or self.kept[row]:
                continue
            last, verdicts[row] = row, self._judge(row)
            if verdicts[row] != PART:
                self.out[row] = self.opens[row + 1] = True
                section = self.opens[row + 1 : min(row + _LONGEST_RUN, self.count)]
                following = range(row + 1, min(row + 2, self.count))  # perhaps the grand total
                for later in (*following, *self.sums.near(keys, row + 1, section)):
                    heapq.heappush(waiting, later)
        return verdicts

    def _judge(self, row: int) -> int:
        layout, cells = self.layout, self.layout.table.row(row)
        names = [cells[place] for place in layout.labels if cells[place]]
        said = captions.strength(names[0] if names else next(filter(None, cells), ""))
        if len(names) > 1:  # with a part number, a description such as "Sum" is no proof
            said = max(said, min(captions.strength(names[1]), captions.MENTIONS))
        if said == captions.STATES:
            return TOTAL
        if not said and names and not self._may_be_a_sum(row):
            return PART
        first = 0 if row >= self.count - LAST_ROWS else max(row - _LONGEST_RUN, 0)
        above = first + np.flatnonzero(~self.out[first:row])
        numeric = [
            place
            for place, cell in enumerate(cells)
            if place not in layout.labels and re.search(r"\d", cell)
        ]
        if not len(above) or not numeric:
            return PART
        if said:
            return self._captioned(row, above, numeric, said)
        return self._uncaptioned(row, above, numeric, bool(names) or not layout.labels)

    def _captioned(self, row: int, above: Ints, numeric: list[int], said: int) -> int:
        """Such a row must add up, since a "Total flow meter" is a part."""
        whole = self._sections(above)
        whole[1:] = True  # one row has a total only if it is a whole section

        def adds_up(place: int) -> bool:
            return bool((self.sums.lengths(place, row, above, loose=True) & whole).any())

        evidence = [place for place in self.evidence if place in numeric]
        lifeless = not {*self.layout.lives, *self.layout.records}.intersection(numeric)
        if said == captions.ENDS or lifeless:
            if any(map(adds_up, numeric)):
                return TOTAL
            return DOUBTFUL if said == captions.ENDS else PART
        others = self._others(row, numeric)
        if not any(map(adds_up, evidence or others)):
            is_bare = not others and self._blanks(row, above) and self.opens[row + 1]
            return DOUBTFUL if is_bare else PART
        if all(map(adds_up, [*evidence, *others])):
            return TOTAL if others or self._blanks(row, above) or self.opens[row + 1] else LIKELY
        return DOUBTFUL if self._uncaptioned(row, above, numeric, named=False) else PART

    def _uncaptioned(self, row: int, above: Ints, numeric: list[int], named: bool) -> int:
        sums = self.sums
        evidence = [place for place in self.evidence if place in numeric]
        if not named and not evidence:
            evidence = numeric
        whole = self._sections(above)
        whole[0] &= not named and bool(self.out[:row].any())
        runs = np.zeros(len(above), dtype=bool)
        for place in evidence[: _KEYS if named else None]:
            runs |= sums.lengths(place, row, above, loose=not named) & whole
        if not runs.any():
            return PART
        run = above[-1 - np.flatnonzero(runs)[-1] :]
        checked = {*evidence, *self._others(row, numeric)}
        if not named:  # a 0 under a column of them is no value of its own
            checked = {at for at in checked if np.nansum(self.layout.values(at)[[*run, row]])}
        agree = [at for at in checked if sums.lengths(at, row, run, loose=not named)[-1]]
        own, blanks = len(checked) - len(agree), self._blanks(row, run)
        if not named and all(self._is_named(at) for at in run[-2:]):
            return DOUBTFUL if own else TOTAL if len(run) > 1 else LIKELY
        points = sum(sums.digits(place, row) for place in agree) + blanks - _OWN_VALUE * own
        points += int(len(run) > 2) + int(len(run) > 5) + int(self.opens[row + 1])
        if points >= _CONVINCING and not own and (blanks or len(agree) > 1):
            return LIKELY
        return DOUBTFUL if points >= _UNLIKELY else PART

    def _may_be_a_sum(self, row: int) -> bool:
        """A quick test, which spares the whole of a long column from being parsed."""
        if row < max(_LONGEST_RUN, self.count - LAST_ROWS) or self.opens[-SAMPLE : row + 1].any():
            return True
        near = Sums(self.layout.among(slice(row - SAMPLE, row + 1)))
        shown = (near.series(place)[0].shows for place in self.evidence[:_KEYS])
        return any(shows[-1] > shows[:-1].sum() for shows in shown)

    def _is_named(self, row: int) -> bool:
        return any(self.layout.table.columns[place][row] != "" for place in self.layout.labels)

    def _sections(self, above: Ints) -> Mask:
        """For each n from 1, whether the last n of those rows start a section, group or table."""
        starts = self.opens[above]
        for place in self.layout.places("group"):
            groups = self.layout.table.columns[place][above]
            starts[1:] |= (groups[1:] != groups[:-1]) & (groups[1:] != "")
        return starts[::-1]

    def _others(self, row: int, numeric: list[int]) -> list[int]:
        """The other columns that a total would add up. A count of 1 may be the one system."""
        layout = self.layout
        single = layout.places("installed") if layout.counts[row] == 1 else []
        places = layout.places(*_ADDITIVE)
        return [at for at in places if at in numeric and at not in (*single, *self.evidence)]

    def _blanks(self, row: int, run: Ints) -> int:
        """How many columns that are read are blank here, although the rows above fill them."""
        table, near = self.layout.table, run[-LAST_ROWS:]
        cells, rows = table.row(row), [table.row(at) for at in near]
        places = self.layout.places("part", "name", *_ADDITIVE)
        return sum(not cells[at] and all(other[at] for other in rows) for at in places)
