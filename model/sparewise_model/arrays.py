"""Array types, tables of columns, and rows of unequal length held in one flat array."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparewise_model.pacing import checkpoint

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Texts = NDArray[Any]

_BLOCK_CELLS = 1 << 18  # a block of this many doubles stays in the processor's cache
_STRETCH_CELLS = 1 << 16  # and several arrays of this many


def offsets(sizes: Ints) -> Ints:
    """Where each of consecutive rows starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def ranges(first: Ints, sizes: Ints) -> Ints:
    """arange(first[i], first[i] + sizes[i]) for every i, end to end."""
    start = offsets(sizes)
    each = np.repeat(first - start[:-1], sizes)
    each += np.arange(start[-1])
    return each


def stretches(start: Ints) -> Iterator[tuple[slice, slice]]:
    """Runs of the rows that begin at `start`, and their entries. Each is a checkpoint.

    Work on one stays in the cache, where work on all at once would take fresh memory at each step.
    """
    edges = np.searchsorted(start, np.arange(0, start[-1], _STRETCH_CELLS)).tolist()
    for first, end in pairwise(dict.fromkeys([*edges, len(start) - 1])):
        checkpoint()
        yield slice(first, end), slice(start[first], start[end])


def classes(key: Ints) -> list[Ints]:
    """The indices that share each value of `key`, in the order of those values."""
    order = np.argsort(key, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(key) else []


def distinct(columns: Sequence[NDArray[Any]]) -> tuple[Ints, Ints]:
    """One index for each distinct row of the columns, and every row's place among those."""
    digest = np.zeros(len(columns[0]), dtype=np.uint64)
    for column in columns:
        digest = (digest ^ column.astype(float).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(29)
    # The digest only brings equal rows together. Equality is decided on the values.
    order = np.argsort(digest)
    new = np.zeros(len(order), dtype=bool)
    new[:1] = True
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    place = np.empty_like(order)
    place[order] = np.cumsum(new) - 1
    return order[new], place


def by_width(sizes: Ints) -> Iterator[Ints]:
    """Batches of rows of similar size, so that one long row does not pad all the others.

    Each is a checkpoint.
    """
    for rows in classes(np.frexp(np.maximum(sizes, 8) - 1)[1].astype(np.int8)):
        step = max(1, _BLOCK_CELLS // int(sizes[rows].max()))
        for at in range(0, len(rows), step):
            checkpoint()
            yield rows[at : at + step]


class Columns:
    """A dataclass of arrays of one length."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: Ints | Mask | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))

    def only(self, kept: Mask) -> Self:
        """Those rows, with no copy if they are all."""
        return self if kept.all() else self[kept]

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        if len(tables) == 1:
            return tables[0]
        return cls(*map(np.concatenate, zip(*(vars(t).values() for t in tables), strict=True)))


@dataclass(frozen=True, eq=False)
class Ragged:
    """Row i is values[start[i]:start[i + 1]]. No row is empty."""

    values: Floats
    start: Ints

    @classmethod
    def trimmed(cls, block: Floats, negligible: float) -> "Ragged":
        """The rows of a matrix, each without its trailing negligible values."""
        kept = block > negligible
        kept[:, 0] = True
        sizes = block.shape[1] - kept[:, ::-1].argmax(axis=1)
        return cls(block[np.arange(block.shape[1]) < sizes[:, None]], offsets(sizes))

    @classmethod
    def gathered(cls, count: int, pieces: Iterable[tuple[Ints, "Ragged"]]) -> "Ragged":
        """`count` rows, from pieces that each say which rows they hold."""
        pieces = list(pieces)
        sizes = np.zeros(count, dtype=np.int64)
        for rows, piece in pieces:
            sizes[rows] = piece.sizes
        start = offsets(sizes)
        values = np.empty(start[-1])
        for rows, piece in pieces:
            for some, entries in stretches(piece.start):
                values[ranges(start[rows[some]], piece.sizes[some])] = piece.values[entries]
        return cls(values, start)

    @classmethod
    def joined(cls, pieces: Sequence["Ragged"]) -> "Ragged":
        if len(pieces) == 1:
            return pieces[0]
        sizes = np.concatenate([piece.sizes for piece in pieces])
        return cls(np.concatenate([piece.values for piece in pieces]), offsets(sizes))

    def __len__(self) -> int:
        return len(self.start) - 1

    def __getitem__(self, row: int) -> Floats:
        return self.values[self.start[row] : self.start[row + 1]]

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    def take(self, rows: Ints) -> "Ragged":
        sizes = self.sizes[rows]
        start = offsets(sizes)
        values = np.empty(start[-1], dtype=self.values.dtype)
        for some, entries in stretches(start):
            values[entries] = self.values[ranges(self.start[rows[some]], sizes[some])]
        return Ragged(values, start)

    def replaced(self, pieces: Sequence[tuple[Ints, "Ragged"]]) -> "Ragged":
        """With other values for the rows that the pieces hold."""
        kept = np.ones(len(self), dtype=bool)
        for rows, piece in pieces:
            if len(rows) == len(self) and (np.diff(rows) > 0).all():
                return piece
            kept[rows] = False
        rest = np.flatnonzero(kept)
        return self.gathered(len(self), [*pieces, (rest, self.take(rest))]) if pieces else self

    def widened(self, sizes: Ints) -> "Ragged":
        """With zeros after each row's values, up to those sizes."""
        start = offsets(sizes)
        values = np.zeros(start[-1])
        values[ranges(start[:-1], self.sizes)] = self.values
        return Ragged(values, start)

    def padded(self, rows: Ints, width: int = 0) -> Floats:
        """Those rows as a matrix of at least that width, filled out with zeros."""
        sizes = self.sizes[rows]
        block = np.zeros((len(rows), max(sizes.max(), width)))
        block[np.arange(block.shape[1]) < sizes[:, None]] = self.take(rows).values
        return block
