"""A column of a ledger as its distinct values, by which its lines may be split."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sparewise.formats.cells import distinct_texts
from sparewise.formats.wording import counted, listed
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Ints, Mask, Texts

MOST_KINDS = 200  # values of a column. One with more holds numbers or remarks, and no kinds

_LONGEST_SHOWN = 60  # characters
_SAMPLE = 2_000  # lines


@dataclass(frozen=True, eq=False)
class Values:
    header: str
    codes: Ints  # by line, its place among the names
    names: Texts

    @classmethod
    def of(cls, table: Table, place: int) -> "Values":
        return cls(table.headers[place], *distinct_texts(table.columns[place]))

    def among(self, lines: Mask | Ints) -> "Values":
        """Of those lines, with only the names that they have."""
        codes = self.codes[lines]
        held = np.bincount(codes, minlength=len(self.names)) > 0
        codes = codes if held.all() else (np.cumsum(held) - 1)[codes]
        return Values(self.header, codes, self.names[held])

    def renamed(self, name: Callable[[str], str]) -> "Values":
        """Values that get the same name become one."""
        same, names = pd.factorize(np.array([name(old) for old in self.names], dtype=object))
        codes = self.codes if len(names) == len(same) else same[self.codes]
        return replace(self, codes=codes, names=names)

    def split_by(self, other: "Values") -> "Values":
        """Lines that differ in `other` get codes of their own, so a name may repeat."""
        codes, pairs = pd.factorize(self.codes * len(other.names) + other.codes)
        return replace(self, codes=codes, names=self.names[pairs // len(other.names)])

    def of_each(self, finer: "Values") -> Texts:
        """The value for each name of `finer`, which was split by this."""
        one = np.zeros(len(finer.names), dtype=np.int64)
        one[finer.codes] = self.codes
        return self.names[one]

    def where(self, test: Callable[[str], object]) -> Mask:
        """The lines whose value passes."""
        return np.array([bool(test(name)) for name in self.names], dtype=bool)[self.codes]

    def follows(self, other: Ints) -> bool:
        """Do lines that are alike in `other`, which counts from 0, have the same value?"""
        one = np.zeros(other.max(initial=0) + 1, dtype=np.int64)
        one[other] = self.codes
        return bool((one[other] == self.codes).all())

    def tally(self, lines: Mask) -> str:
        """Such as "Draft (1 line), Cancelled (4 lines)"."""
        counts = np.bincount(self.codes[lines], minlength=len(self.names))
        held = sorted(np.flatnonzero(counts), key=self.names.__getitem__)
        each = (f"{shown(self.names[at])} ({counted(counts[at], 'line')})" for at in held)
        return listed(each, len(held))

    def shares(self, quantities: Floats) -> dict[str, float]:
        """Each value's share of the quantity, largest first."""
        sums = np.bincount(self.codes, np.abs(quantities), len(self.names))
        return {
            self.names[at]: sums[at] / (sums.sum() or 1) for at in (-sums).argsort(kind="stable")
        }


def shown(name: str) -> str:
    return name[:_LONGEST_SHOWN] or "blank"


def together(names: Iterable[str]) -> str:
    names = list(names)
    return listed(map(shown, names), len(names), 5)


def spread(count: int) -> Ints:
    """Some of so many lines: by the golden ratio, which falls in step with no pattern of them."""
    if count <= _SAMPLE:
        return np.arange(count)
    return np.sort((np.arange(_SAMPLE) * 0.6180339887 % 1 * count).astype(np.int64))


def sample(table: Table, place: int) -> Texts:
    """The distinct values of some lines from all over the table, without the blank."""
    names = distinct_texts(table.columns[place][spread(len(table.numbers))])[1]
    return np.asarray(names[names != ""])
