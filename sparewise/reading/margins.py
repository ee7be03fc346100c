"""Rows that are not parts: units under the header, totals, and notes below the table."""

from dataclasses import replace

import numpy as np

from sparewise import vocabulary
from sparewise.reading import headers, numbers
from sparewise.reading.findings import listed
from sparewise.reading.table import Table
from sparewise_model.arrays import Floats, Mask

_LAST_ROWS = 30


def with_units_row(table: Table) -> Table:
    """Moves a first row that holds nothing but units into the headers."""
    if not len(table.numbers):
        return table
    first, titles = table.row(0), list(table.headers)
    for place, cell in enumerate(first):
        header = headers.recognise(titles[place])
        if not vocabulary.key(cell) or header is None:
            continue
        unit = vocabulary.find_unit(cell, vocabulary.DIMENSION.get(header.column))
        if unit is None:
            return table
        titles[place] += f" [{cell.strip('()[]')}]" * (header.unit is None)
    if titles == table.headers:
        return table
    rest = table.without(np.arange(len(table.numbers)) == 0, f"units in row {table.numbers[0]}")
    return replace(rest, headers=titles)


def without_totals(table: Table, label: int | None, lives: list[int]) -> Table:
    """`label` and `lives` are the places of the column that names a part and of its life data."""
    count = len(table.numbers)
    lifeless = np.ones(count, dtype=bool)
    for place in lives:
        lifeless &= ~table.filled(place)
    last = np.arange(count) >= count - _LAST_ROWS
    totals = np.zeros(count, dtype=bool)
    for row in np.flatnonzero(lifeless | last).tolist():
        totals[row] = _is_total(table, row, label, lifeless[row])
    dropped = totals | _notes(table, totals, lifeless)
    if not dropped.any():
        return table
    rows = listed((f"row {number}" for number in table.numbers[dropped]), int(dropped.sum()))
    return table.without(dropped, f"{rows} passed over as totals or notes")


def _is_total(table: Table, row: int, label: int | None, lifeless: bool) -> bool:
    cells = table.row(row)
    name = "" if label is None else cells[label]
    first = name or next(filter(None, cells), "")
    words = vocabulary.words(first[:100])
    if "".join(words) in vocabulary.TOTAL:
        return True
    if lifeless and words and vocabulary.TOTAL.intersection([words[0], words[-1]]):
        return True  # such as "Total (71 parts)" or "Propulsion subtotal"
    if name or label is None or row != len(table.numbers) - 1 or row < 2:
        return False
    # The last row names no part. Is every number in it the sum of those above?
    sums = [_sums_up(column) for column, cell in zip(table.columns, cells, strict=True) if cell]
    return all(sums)


def _sums_up(cells: Floats) -> bool:
    for mark in ".,":
        values = numbers.plain(cells)
        values = numbers.parse(cells, mark, "money", True).values if values is None else values
        with np.errstate(over="ignore", invalid="ignore"):
            if np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4, atol=0):
                return True
    return False


def _notes(table: Table, totals: Mask, lifeless: Mask) -> Mask:
    """Last rows of text alone, parted from the table by an empty row or its totals."""
    start = count = len(totals)
    for row in range(count - 1, max(count - _LAST_ROWS, 0), -1):
        cells = list(filter(None, table.row(row)))
        if not totals[row] and (len(cells) > 2 or not lifeless[row] or _looks_like_part(cells)):
            break
        if totals[row] or table.numbers[row] - table.numbers[row - 1] > 1:
            start = row
    return np.arange(count) >= start


def _looks_like_part(cells: list[str]) -> bool:
    """A note has several words, or ends in a colon."""
    return not any(len(vocabulary.words(cell)) > 2 or cell.endswith(":") for cell in cells[:1])
