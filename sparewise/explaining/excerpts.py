"""A user's own rows, with what each column was taken for and which lines count."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.formats.cells import distinct_texts, texts
from sparewise.reading.parts.parts_list import PartsList
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.records.usage.values import Values
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask

FIRST_ROWS = 200
MOST_KINDS = 20  # values of a column, for the lines of each to be counted
_NO_KINDS = ("part", "date", "quantity", "received", "balance")


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The first of a table's `size` rows, and any that a doubt names, as text by their numbers.

    `read_as` and `units` have a word for each column, or "". Of a ledger, `counted` says which of
    the `rows` are demand or reverse it, and `kinds` has a line for each `value` of a `header` that
    has few, with its number of `lines` and how many are `counted`. Where the table was refused,
    no column is read as anything, and no line counts.
    """

    source: str
    size: int
    rows: pd.DataFrame
    read_as: list[str]
    units: list[str]
    counted: pd.Series | None = None
    kinds: pd.DataFrame | None = None


def taken_for(parts: PartsList) -> tuple[list[str], list[str]]:
    """By place, the column that it is read as, and its unit."""
    columns = ["usage" if at in parts.periods else "" for at in range(len(parts.table.headers))]
    units = [""] * len(columns)
    for header in (header for headers in parts.read.values() for header in headers):
        plain = vocabulary.plain_unit(vocabulary.DIMENSION.get(header.column))
        columns[header.place], units[header.place] = header.column, (header.unit or plain).name
    return columns, units


def of_list(parts: PartsList, named: Iterable[int]) -> Excerpt:
    """`named` are the numbers of the rows in doubt."""
    table = parts.table
    return Excerpt(table.source, len(table.numbers), _rows(table, named), *taken_for(parts))


def of_refused(table: Table, named: Iterable[int]) -> Excerpt:
    blank = [""] * len(table.headers)
    return Excerpt(table.source, len(table.numbers), _rows(table, named), blank, blank)


def of_usage(
    table: Table, drawn: Drawn | None, named: Iterable[int], asked: Collection[str]
) -> Excerpt:
    """`asked` are the headers by which the user has said which lines count."""
    rows, blank = _rows(table, named), [""] * len(table.headers)
    account = drawn.account if drawn else None
    if account is None and (periods := period_places(table.headers)):
        read_as = ["usage" if drawn and at in periods else "" for at in range(len(blank))]
        return Excerpt(table.source, len(table.numbers), rows, read_as, blank)
    roles = {at: role for role, at in account.places.items()} if account else {}
    read_as = [roles.get(at, "") for at in range(len(blank))]
    counted = np.isin(table.numbers, account.counted if account else [])
    shown = pd.Series(counted[np.isin(table.numbers, rows.index)], rows.index)
    kinds = _kinds(table, read_as, counted, asked)
    return Excerpt(table.source, len(table.numbers), rows, read_as, blank, shown, kinds)


def _rows(table: Table, named: Iterable[int]) -> pd.DataFrame:
    shown = np.isin(table.numbers, list(named))
    shown[:FIRST_ROWS] = True
    cells = {at: texts(column[shown]) for at, column in enumerate(table.columns)}
    return pd.DataFrame(cells, table.numbers[shown]).set_axis(table.headers, axis=1)


def _kinds(
    table: Table, read_as: Sequence[str], counted: Mask, asked: Collection[str]
) -> pd.DataFrame:
    """A column that only describes the part, and leaves no line out, has no kinds of line."""
    lines: list[tuple[str, str, int, int]] = []
    part = distinct_texts(table.columns[read_as.index("part")])[0] if "part" in read_as else None
    for header, role, cells in zip(table.headers, read_as, table.columns, strict=True):
        if role in _NO_KINDS or len(distinct_texts(cells[:FIRST_ROWS])[1]) > MOST_KINDS:
            continue
        codes, names = distinct_texts(cells)
        every, some = (np.bincount(c, minlength=len(names)) for c in (codes, codes[counted]))
        describes = part is not None and some.all() and Values(header, codes, names).follows(part)
        if 1 < len(names) <= MOST_KINDS and (header in asked or not describes):
            lines += [(header, names[at], every[at], some[at]) for at in np.argsort(names)]
    return pd.DataFrame(lines, columns=["header", "value", "lines", "counted"])
