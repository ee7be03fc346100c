"""Rows that are not parts: units under the header, totals, and notes below the table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from sparewise.formats.cells import texts
from sparewise.formats.wording import listed
from sparewise.reading.headers import recognition
from sparewise.reading.table import numbers
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask, Texts

LAST_ROWS = 30  # where totals and notes are looked for, whatever the rows hold
_LONGEST_RUN = 20_000  # of rows, that a subtotal is tried against
_TOTAL = re.compile("|".join(vocabulary.TOTAL))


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


def without_totals(table: Table, label: int | None, lives: Sequence[int]) -> Table:
    """`label` and `lives` are the places of the column that names a part and of its life data."""
    count = len(table.numbers)
    lifeless = np.ones(count, dtype=bool)
    for place in lives:
        lifeless &= ~table.filled(place)
    suspect = np.arange(count) >= count - LAST_ROWS
    if lives or label is None:
        suspect |= lifeless
    if label is not None:
        names = texts(table.columns[label])
        suspect |= names == ""
        if _TOTAL.search("\n".join(names.tolist()).casefold()):
            suspect |= [bool(_TOTAL.search(name.casefold())) for name in names]
    totals = np.zeros(count, dtype=bool)
    for row in np.flatnonzero(suspect).tolist():
        totals[row] = _is_total(table, row, label, totals, lifeless[row])
    return passed_over(table, totals | notes_below(table, totals, lifeless), "totals or notes")


def _is_total(table: Table, row: int, label: int | None, totals: Mask, lifeless: bool) -> bool:
    cells = table.row(row)
    name = "" if label is None else cells[label]
    words = vocabulary.words((name or next(filter(None, cells), ""))[:100])
    if "".join(words) in vocabulary.TOTAL:
        return True

    def sums(places: Iterable[int]) -> list[bool]:
        first = max(row - _LONGEST_RUN, 0)
        run = np.append(first + np.flatnonzero(~totals[first:row]), row)
        return [_sums_up(table.columns[place][run]) for place in places]

    # "Pumps subtotal" and "Total (71 parts)" must add up, since "Total flow meter" is a part.
    numeric = [at for at, cell in enumerate(cells) if at != label and re.search(r"\d", cell)]
    if vocabulary.TOTAL.intersection([*words[-1:], "".join(words[-2:])]):
        return any(sums(numeric))
    if vocabulary.TOTAL.intersection(words[:1]):
        return bool(numeric) and (any if lifeless else all)(sums(numeric))
    unnamed_last = not name and label is not None and row == len(totals) - 1
    return unnamed_last and all(sums(at for at, cell in enumerate(cells) if cell))


def _sums_up(cells: Texts) -> bool:
    """Is the last number the sum of a run of two or more just above it?"""
    for mark in ".,":
        values = numbers.plain(cells)
        values = numbers.parse(cells, mark, "money", True).values if values is None else values
        with np.errstate(over="ignore", invalid="ignore"):
            parts = values[:-1][values[:-1] > 0]
            if np.isclose(np.cumsum(parts[::-1])[1:], values[-1], rtol=1e-5, atol=0).any():
                return True
    return False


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
