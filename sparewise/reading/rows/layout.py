"""What the columns of a table are for, as far as that shows what a row is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.cells import texts
from sparewise.formats.wording import SHOWN, listed
from sparewise.reading.table import numbers
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Ints, Texts

SAMPLE = 200  # rows that show what kind of column it is


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    place: Mapping[str, int]  # of each recognised column
    lives: Sequence[int]  # places, like the next
    records: Sequence[int]
    mark: str | None  # the decimal mark, if it was stated
    _values: dict[int, Floats] = field(default_factory=dict)

    @property
    def labels(self) -> list[int]:
        return self.places("part", "name")

    def places(self, *columns: str) -> list[int]:
        return [self.place[column] for column in columns if column in self.place]

    def among(self, rows: slice) -> "Layout":
        columns = [column[rows] for column in self.table.columns]
        table = Table(self.table.source, self.table.headers, columns, self.table.numbers[rows])
        return Layout(table, self.place, self.lives, self.records, self.mark)

    def values(self, place: int) -> Floats:
        """A column's numbers, with NaN for whatever else it holds."""
        if place not in self._values:
            self._values[place] = figures(self.table.columns[place], self.mark)
        return self._values[place]

    @cached_property
    def counts(self) -> Floats:
        if "installed" not in self.place:
            return np.ones(len(self.table.numbers))
        return np.nan_to_num(self.values(self.place["installed"]), nan=1)

    def name(self, row: int) -> str:
        cells = self.table.row(row)
        return next(filter(None, [*(cells[place] for place in self.labels), *cells]), "")

    def named(self, rows: Ints) -> str:
        """Such as "row 4 ('Pumps'), row 9 ('Fans')"."""
        each = (f"row {self.table.numbers[row]} ({self.name(row)[:40]!r})" for row in rows)
        return listed(each, len(rows))

    def holds_names(self, place: int) -> bool:
        """As a column of tags does, in which a lone cell may be a part with no data."""
        cells = texts(self.table.columns[place][:SAMPLE])
        worded = {cell for cell in cells if any(map(str.isalpha, cell))}
        return place not in self.places("group") and 2 * len(worded) > len(cells)

    def choices(self, rows: Ints) -> list[Choice]:
        """The two ways to settle what those rows of a parts list are."""
        dropped = not_parts(self.table.numbers[rows])
        return [Choice(f"A part: row {dropped.value}", "keep_rows", dropped.value), dropped]


def not_parts(rows: Ints) -> Choice:
    """It has only the rows that a message shows."""
    shown = ",".join(map(str, rows[:SHOWN]))
    return Choice(f"Not a part: row {shown}", "not_parts", shown)


def figures(cells: Texts, mark: str | None, dimension: str = "money") -> Floats:
    if mark is None and cells.dtype == object:
        seen = numbers.evidence([cells[:SAMPLE], cells[-SAMPLE:]])
        mark = "," if "," in seen and "." not in seen else "."
    values = numbers.plain(cells) if mark == "." or cells.dtype != object else None
    if values is None:
        parsed = numbers.parse(cells, mark, dimension, True)
        values = parsed.values * np.nan_to_num(parsed.size, nan=1)
    return values
