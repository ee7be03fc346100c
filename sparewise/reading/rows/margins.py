"""Rows that are not parts: units under the header, merged rows, and notes below the table."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparewise.formats.wording import listed
from sparewise.reading.headers import recognition
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask

LAST_ROWS = 30  # where totals and notes are looked for, whatever the rows hold


def with_units_row(table: Table) -> Table:
    """Moves a first row that holds units, and no part or number, into the headers."""
    if not len(table.numbers):
        return table
    titles, units = list(table.headers), 0
    for place, cell in enumerate(table.row(0)):
        header = recognition.recognise(titles[place])
        if not vocabulary.key(cell) or header is None:
            continue
        unit = vocabulary.find_unit(cell, vocabulary.DIMENSION.get(header.column))
        if header.column in vocabulary.TEXT_COLUMNS or (not unit and re.search(r"\d", cell)):
            return table
        units += unit is not None
        if header.unit is None:
            titles[place] += f" [{cell.strip('()[]')}]"
    if not units:
        return table
    rest = table.without(np.arange(len(table.numbers)) == 0, f"units in row {table.numbers[0]}")
    return replace(rest, headers=titles)


def passed_over(table: Table, rows: Mask, why: str) -> Table:
    if not rows.any():
        return table
    names = listed((f"row {number}" for number in table.numbers[rows]), int(rows.sum()))
    return table.without(rows, f"{names} passed over as {why}")


def without_continuations(table: Table, read: Sequence[int]) -> Table:
    """Drops the rows that are blank or merged with the row above in all the columns read."""
    if table.merged is None:
        return table
    own = np.any([table.filled(place) & ~table.merged[:, place] for place in read], axis=0)
    return passed_over(table, ~own & table.merged[:, read].any(axis=1), "merged with the row above")


def notes_below(table: Table, totals: Mask, lifeless: Mask) -> Mask:
    """Last rows of text alone, parted from the table by an empty row or its totals."""
    start = count = len(totals)
    for row in range(count - 1, max(count - LAST_ROWS, 0), -1):
        if not totals[row] and not (lifeless[row] and _is_note(list(filter(None, table.row(row))))):
            break
        if totals[row] or table.numbers[row] - table.numbers[row - 1] > 1:
            start = row
    return np.arange(count) >= start


def _is_note(cells: list[str]) -> bool:
    """Several words alone, or a caption such as "Checked by:" with its text."""
    if len(cells) == 1 and len(vocabulary.words(cells[0])) > 2:
        return True
    return 0 < len(cells) <= 2 and cells[0].endswith((":", "："))
