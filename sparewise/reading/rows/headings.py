"""Rows of words among the parts: headings, comments, and the header once more."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from sparewise.formats.cells import text, texts
from sparewise.reading.findings import Findings
from sparewise.reading.rows import captions
from sparewise.reading.rows.layout import SAMPLE, Layout
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Ints, Mask

_COMMENT = re.compile(r"#+(\s|$|[^\W\d_][a-z])")  # not #N/A, nor a #10 screw
_NUMBERED = r"(\d{1,2}[.)] |[一二三四五六七八九十]+、)\D+"
_DECORATED = re.compile(rf".*[:：]|[-=*\[【]+.*[-=*\]】]|{_NUMBERED}")
_LONGEST_ACRONYM = 4  # UPS and VHF are parts


@dataclass(frozen=True, eq=False)
class Headings:
    titles: dict[int, str]  # by row
    comments: Mask  # with remarks and repeated headers


def find(layout: Layout, kept: Mask, dropped: Mask, viable: bool, findings: Findings) -> Headings:
    """The user has `kept` and `dropped` rows. If `viable`, a name alone makes a usable part."""
    table, labels = layout.table, layout.labels
    comments = (_comments(layout, kept | dropped, findings) | _repeated_headers(layout)) & ~kept
    titles, names = {}, {}
    naming = cache(layout.holds_names)
    for row, place in _lone_cells(table) if labels else ():
        cell = text(table.columns[place][row])
        if kept[row] or comments[row] or captions.is_total(cell):
            continue
        if not any(map(str.isalpha, cell)):
            comments[row] = len(cell) > 2 and not cell.strip("-=_* ")  # a ruled line
        elif place in labels or (place < min(labels) and naming(place)):
            names[row] = cell
        elif place < min(labels) or place == layout.place.get("group"):
            titles[row] = cell
        else:
            comments[row] = place not in (*layout.place.values(), *layout.records)
    titles |= {row: cell for row, cell in names.items() if dropped[row]}
    likely = np.array(_like_headings(layout, names, comments), dtype=int)
    if len(likely := likely[~dropped[likely]]):
        taken = "a part, although it looks like a heading" if viable else "a heading, not a part"
        findings.warn(
            "heading-or-part",
            f"{layout.named(likely)}: a name alone was taken as {taken}.",
            choices=layout.choices(likely),
        )
        if not viable:
            titles |= {row: names[row] for row in likely.tolist()}
    return Headings(dict(sorted(titles.items())), comments)


def _lone_cells(table: Table) -> list[tuple[int, int]]:
    """The row and place of each cell that is alone in its row."""
    rows = np.arange(len(table.numbers))
    where = np.full(len(rows), -1)
    for place, column in enumerate(table.columns):
        cells = column if len(rows) == len(column) else column[rows]
        own = cells != "" if cells.dtype == object else ~np.isnan(cells)
        alone = ~own | (where < 0)
        rows, where = rows[alone], np.where(own, place, where)[alone]
    return list(zip(rows[where >= 0].tolist(), where[where >= 0].tolist(), strict=True))


def _like_headings(layout: Layout, names: dict[int, str], comments: Mask) -> list[int]:
    """Of the rows that hold only a name, those that are set off from the parts below them."""
    table, count = layout.table, len(comments)
    if not names or 2 * len(names) > count:
        return []
    others = [layout.name(row) for row in range(min(count, SAMPLE)) if row not in names]
    capitals = 2 * sum(map(str.isupper, others)) > len(others)
    first, last = int(comments.argmin()), count - 1
    while last in names:
        last -= 1

    def worded(name: str) -> bool:
        return not re.search(r"\d", name)

    def styled(row: int, name: str) -> bool:
        long = len(name) > _LONGEST_ACRONYM or row == first
        in_capitals = name.isupper() and long and worded(name) and not capitals
        return in_capitals or bool(_DECORATED.fullmatch(name[:SAMPLE]))

    above = {row: name for row, name in names.items() if row < last}
    plain = [row for row, name in above.items() if worded(name) and row + 1 not in names]
    found = [row for row, name in above.items() if styled(row, name)]
    if not found and first in plain and len(plain) > 1:
        return plain
    found = found or [r for r in plain if r and table.numbers[r] - table.numbers[r - 1] > 1]
    # What is written as those are is a heading too, wherever it stands.
    cases = {names[row].isupper() for row in found if not _DECORATED.fullmatch(names[row][:SAMPLE])}
    return sorted({*found, *(row for row in plain if names[row].isupper() in cases)})


def _comments(layout: Layout, settled: Mask, findings: Findings) -> Mask:
    table = layout.table
    first, comments = table.columns[0], np.zeros(len(settled), dtype=bool)
    if first.dtype != object or not _holds_hash(first.tolist()):
        return comments
    comments[:] = [bool(_COMMENT.match(cell)) for cell in texts(first)]
    comments &= ~settled
    with_data = np.zeros(len(settled), dtype=bool)
    for place in (*layout.lives, *layout.records) if comments.any() else ():
        with_data |= comments & ~np.isnan(layout.values(place))
    if len(rows := np.flatnonzero(with_data)):
        findings.warn(
            "comment-or-part",
            f"{layout.named(rows)}: starts like a comment, but has data, and was taken as a part.",
            choices=layout.choices(rows),
        )
    return comments & ~with_data


def _holds_hash(cells: list[str]) -> bool:
    try:
        return "#" in "".join(cells)
    except TypeError:  # some are numbers
        return any("#" in cell for cell in cells if isinstance(cell, str))


def _repeated_headers(layout: Layout) -> Mask:
    table, places = layout.table, [*layout.place.values(), *layout.records]
    repeated = np.zeros(len(table.numbers), dtype=bool)
    if len(places) < 2 or any(table.columns[place].dtype != object for place in places):
        return repeated
    rows: Ints = np.flatnonzero(table.columns[places[0]] == table.headers[places[0]])
    for place in places[1:]:  # a header may have gained its unit from the row below it
        title, cells = table.headers[place], texts(table.columns[place][rows])
        rows = rows[(cells == title) | (cells == title.partition(" [")[0])]
    repeated[rows] = True
    return repeated
