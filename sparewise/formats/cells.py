"""Sheets of cells as the user sees them, and the limits on their size."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.errors import InputError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 2_000_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 16_384  # as in Excel
MOST_CELLS = 60_000_000
LONGEST_QUOTED = 10_000_000  # characters, of a cell in a text file
EXACT_DIGITS = 15  # that a spreadsheet keeps of a number


class Percentage(float):
    """A number that its cell shows as a percentage: 0.5 for 50%."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Sheet:
    """A blank cell is ""; others are text, numbers or dates."""

    cells: Texts
    name: str | None = None
    fields: Ints | None = None  # in a text file, the number of cells on each line
    separator: str | None = None
    encoding: str | None = None
    merged: Mask | None = None  # the cells that show the value of one above
    words: Mapping[int, set[str]] = field(default_factory=dict)  # that formats add, by column
    zeros: Sequence[tuple[int, int]] = ()  # formulas whose 0 may never have been calculated
    doubt: Finding | None = None  # about the file, such as its encoding
    kept: Ints | None = None  # each row's number in Excel, if empty rows far down are left out

    def numbers(self, rows: Ints) -> Ints:
        """In Excel, of those rows of `cells`."""
        return rows + 1 if self.kept is None else self.kept[rows]


def check_size(source: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{source} has more than {MOST_ROWS:,} rows, which is the limit.")
    if columns > MOST_COLUMNS:
        raise InputError(f"{source} has {columns:,} columns, and the limit is {MOST_COLUMNS:,}.")
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{source} spans {rows:,} rows and {columns:,} columns, and the limit is"
            f" {MOST_CELLS:,} cells. Delete any stray cells far from the table."
        )


def check_cells(source: str, cells: int) -> None:
    """Of several sheets that are held at once."""
    if cells > MOST_CELLS:
        raise InputError(f"{source} spans {cells:,} cells, and the limit is {MOST_CELLS:,}.")


def text(cell: object) -> str:
    """A cell as it would be typed. Workbooks hold whole numbers as floats."""
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff")
    if cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e17:
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def texts(cells: Texts) -> Texts:
    try:  # plain text, which is usual, needs only trimming
        show: Any = str.strip if "".join(cells.tolist()).isascii() else text
    except TypeError:
        show = text
    return np.fromiter(map(show, cells), dtype=object, count=len(cells))


def distinct(cells: Texts) -> tuple[Ints, Texts]:
    """Each cell's place among the distinct cells, and those cells."""
    return pd.factorize(cells, use_na_sentinel=cells.dtype == object)  # only floats hold NaN


def distinct_texts(cells: Texts) -> tuple[Ints, Texts]:
    codes, unlike = distinct(cells)
    same, shown = pd.factorize(texts(unlike))
    return codes if len(shown) == len(same) else same[codes], shown


def is_blank(cells: Texts) -> Mask:
    return texts(cells) == ""


def letter(column: int) -> str:
    """Excel's name for a column counted from 0."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
