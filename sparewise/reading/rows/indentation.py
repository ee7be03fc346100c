"""An indented list, in which a count may be for one of the parent."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.cells import text
from sparewise.reading.findings import Findings
from sparewise.reading.rows.layout import SAMPLE, Layout
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Texts

Depths = list[int | None]  # None for a row that stands outside the tree

_DEPTH_WORDS = {"level", "lvl", "lev", "lv", "indent", "indenture", "depth", "tier", "ebene"}
_DEPTH_WORDS |= {"stufe", "niveau", "nivel", "层", "级"}
_NOT_DEPTHS = {"stock", "service", "repair", "maintenance", "criticality", "risk", "reorder"}
_NUMBERED = re.compile(r"[.*_\-L ]*(\d{1,2})", re.ASCII)
_OUTLINE = re.compile(r"\d+([.-]\d+)*\.?")
_INDENT = " \t\u00a0\u3000.·>-"
_TELLING_ROWS = 12  # fewer small numbers can step like depths by chance
_MULTIPLY = Choice("Counts are per parent", "levels", "multiply")
_FLAT = Choice("Counts are for the whole ship", "levels", "flat")


def multipliers(
    layout: Layout, setting: str | None, findings: Findings
) -> tuple[int | None, Floats | None]:
    """The place of the depths; and if counts are per parent, by row how many parents there are."""
    place, depths = next(_trees(layout), (None, []))
    if place is None:
        if setting == "multiply":
            findings.warn(
                "no-indentation",
                "no column shows levels, so no count was multiplied. Head that column Level.",
                choices=[_FLAT],
            )
        return None, None
    parents = _parents(depths, layout.counts.tolist())
    if setting == "multiply":
        findings.notes.append(f"counts multiplied by the levels in {_title(layout, place)}")
        return place, parents
    if len(rows := np.flatnonzero(parents != 1)) and setting is None:
        findings.warn(
            "counts-per-parent",
            f"{_title(layout, place)} shows levels, and the counts of {layout.named(rows)} were"
            " taken for the whole ship.",
            choices=[_MULTIPLY, _FLAT],
        )
    # With no column of counts, numbers that step like depths may just as well be the counts.
    return place if "installed" in layout.place else None, None


def _title(layout: Layout, place: int) -> str:
    return repr(layout.table.headers[place])


def _trees(layout: Layout) -> Iterator[tuple[int, Depths]]:
    """The columns that show a tree, the plainest first."""
    table = layout.table
    read = {*layout.place.values(), *layout.records}
    free = [place for place in range(len(table.headers)) if place not in read]
    words = {place: set(vocabulary.words(table.headers[place])) for place in free}
    headed = [at for at in free if words[at] & _DEPTH_WORDS and not words[at] & _NOT_DEPTHS]
    telling = free if len(table.numbers) >= _TELLING_ROWS else [at for at in free if at == 0]
    ways: list[tuple[Callable[[Texts], Depths], Sequence[int]]] = [
        (_numbered, headed),
        (_outlined, [*free, *layout.labels]),
        (_indented, [*layout.labels, *headed]),
        (_rising_and_falling, [place for place in telling if not words[place] & _NOT_DEPTHS]),
    ]
    for way, places in ways:
        for place in places:
            cells = table.columns[place]
            if _is_tree(way(cells[:SAMPLE])) and _is_tree(depths := way(cells)):
                yield place, depths


def _is_tree(depths: Depths) -> bool:
    known = [depth for depth in depths if depth is not None]
    return 2 * len(known) > len(depths) and len(set(known)) > 1 and known[0] == min(known)


def _numbered(cells: Texts) -> Depths:
    """1, 2, 2, or 1, .2, ..3, which a workbook may hold as 1, 0.2 and ..3."""
    shown = (re.sub(r"^0\.(?=[1-9])", ".", text(cell)) for cell in cells)
    return [int(match[1]) if (match := _NUMBERED.fullmatch(cell)) else None for cell in shown]


def _rising_and_falling(cells: Texts) -> Depths:
    """Under any header: numbers that go down one step at a time, and come back."""
    depths = _numbered(cells)
    known = [depth for depth in depths if depth is not None]
    steps = np.diff(known)
    if not len(steps) or known[0] > 1 or steps[0] != 1 or steps.max() > 1:
        return []
    return depths if steps.min() < 0 and (steps == 0).any() else []


def _outlined(cells: Texts) -> Depths:
    """1, 1.1, 1.1.1, where each parent is the last row of its depth."""
    depths: Depths = []
    path: list[str] = []
    for cell in map(text, cells):
        if not _OUTLINE.fullmatch(cell):
            depths.append(None)
            continue
        steps = re.split(r"[.-]", cell.rstrip(".").removesuffix(".0"))
        if path and steps[:-1] != path[: len(steps) - 1]:
            return []
        path = steps
        depths.append(len(steps))
    return depths


def _indented(cells: Texts) -> Depths:
    """One row with one space before it is only a slip."""
    shown = [cell if isinstance(cell, str) else text(cell) for cell in cells]
    depths = [len(c) - len(c.lstrip(_INDENT)) if c.strip(_INDENT) else None for c in shown]
    return depths if sum(filter(None, depths)) > 1 else []


def _parents(depths: Depths, counts: list[float]) -> Floats:
    parents = np.ones(len(depths))
    open_rows: list[tuple[int, float]] = []  # each one's depth, and its count in the ship
    for row, depth in enumerate(depths):
        if depth is None:
            continue
        while open_rows and open_rows[-1][0] >= depth:
            open_rows.pop()
        parents[row] = above = open_rows[-1][1] if open_rows else 1.0
        open_rows.append((depth, above * counts[row]))
    return parents
