"""What a workbook says of a sheet's cells besides their values, and the sheet that results."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sparewise.formats.cells import Sheet
from sparewise.formats.looks import PLAIN, Look

UNCALCULATED = "(a formula with no saved result)"


@dataclass
class Marks:
    """Rows and columns are counted from 0."""

    values: dict[tuple[int, int], object] = field(default_factory=dict)  # to stand instead
    # The rows that have each look, in each column.
    looks: dict[tuple[Look, int], list[int]] = field(default_factory=lambda: defaultdict(list))
    spans: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, column
    zeros: list[tuple[int, int]] = field(default_factory=list)  # perhaps never calculated

    def formatted(self, row: int, column: int, look: Look) -> None:
        if look is not PLAIN:
            self.looks[look, column].append(row)

    def sheet(self, name: str, rows: list[list[Any]]) -> Sheet:
        """A value that is merged over several rows holds for each of them."""
        height = max([len(rows), *(row + 1 for row, _ in self.values)])
        width = max([0, *map(len, rows[:1]), *(column + 1 for _, column in self.values)])
        cells = np.full((height, width), "", dtype=object)
        if rows and rows[0]:
            cells[: len(rows), : len(rows[0])] = np.array(rows, dtype=object)
        for place, value in self.values.items():
            cells[place] = value
        words: dict[int, set[str]] = {}
        for (look, column), held in self.looks.items():
            own = cells[:, column].tolist() if column < width else []
            numeric = [row for row in held if row < len(own) and type(own[row]) in (float, int)]
            if numeric and look.words:
                words.setdefault(column, set()).update(look.words)
            if numeric and (look.percent or look.digits):
                shown = [look.applied(own[row]) for row in numeric]
                cells[numeric, column] = np.array(shown, dtype=object)
        merged = np.zeros(cells.shape, dtype=bool)
        for first, last, column in self.spans:
            if first < height and column < width:
                cells[first + 1 : last + 1, column] = cells[first, column]
                merged[first + 1 : last + 1, column] = True
        return Sheet(
            cells, name, merged=merged if merged.any() else None, words=words, zeros=self.zeros
        )
