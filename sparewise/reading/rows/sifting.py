"""From the rows under the header to the rows that are parts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import Finding
from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.parts.lives import LIFE_COLUMNS
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.rows import headings, indentation, margins, totals
from sparewise.reading.rows.layout import Layout
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Floats, Mask, Texts
from sparewise_model.errors import InputError

LIVES = (*LIFE_COLUMNS, "life_limit", "calendar_limit")
_NAME = re.compile(r"(?!.*\b(?:by|notes?|of|in|are|is)\b)[\w/#-]+( [\w/#-]+){0,4}", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sifted:
    table: Table
    sections: Texts | None  # by row: the heading above it
    parents: Floats | None  # by row: what its count is to be multiplied by
    warnings: Sequence[Finding]
    explained: tuple[int | None, ...]  # the places of levels and of failure modes' shares

    def without(self, rows: Mask, why: str) -> "Sifted":
        return replace(
            self,
            table=margins.passed_over(self.table, rows, why),
            sections=None if self.sections is None else self.sections[~rows],
            parents=None if self.parents is None else self.parents[~rows],
        )


def sift(table: Table, reading: Records) -> Sifted:
    _check_rows(table, reading)
    table = margins.with_units_row(table)
    read = _layout(table, reading)
    table = margins.without_continuations(table, [*read.place.values(), *read.records])
    if not len(table.numbers):
        raise InputError(f"{table.source} has a header but no parts.")
    layout, findings = replace(read, table=table), Findings(table.source, table.numbers)
    kept = np.isin(table.numbers, reading.keep_rows)
    dropped = np.isin(table.numbers, reading.not_parts)

    elsewhere = reading.usage is not None or reading.lives is not None
    viable = elsewhere or not set(reading.defaults).isdisjoint((*LIVES, "used"))
    words = headings.find(layout, kept, dropped, viable, findings)
    titled = np.isin(np.arange(len(kept)), list(words.titles))
    sums = totals.find(layout, dropped | titled | words.comments, kept, findings)
    footer = _footer(layout, sums, titled) & ~kept
    _warn_of_names(layout, footer & ~(sums | dropped | titled | words.comments), findings)
    notes = words.comments | footer
    tree, parents = indentation.multipliers(layout, reading.levels, findings)

    sections = None
    if words.titles and reading.fill_down is not False:
        names = ["", *(title.strip("-=*:：[]【】 ") for title in words.titles.values())]
        sections = np.array(names, dtype=object)[np.cumsum(titled)]
    table = replace(table, notes=(*table.notes, *findings.notes))
    sifted = Sifted(table, sections, parents, findings.warnings, (tree,))
    left = np.ones(len(kept), dtype=bool)
    for rows, why in ((dropped, "asked"), (sums | notes, "totals or notes"), (titled, "headings")):
        if rows[left].any():
            sifted, left = sifted.without(rows[left], why), left & ~rows
    if not left.any():
        raise InputError(f"{table.source} has a header but no parts.")
    return sifted


def _check_rows(table: Table, reading: Records) -> None:
    faults = []
    for setting, rows in (("not_parts", reading.not_parts), ("keep_rows", reading.keep_rows)):
        if rows and (absent := sorted(set(rows).difference(table.numbers.tolist()))):
            faults.append(
                f"{setting} gives row {listed(absent, len(absent))}, and there is no such filled"
                " row under the header."
            )
    if both := sorted(set(reading.not_parts).intersection(reading.keep_rows)):
        faults.append(f"row {listed(both, len(both))} is in both not_parts and keep_rows.")
    if faults:
        raise InputError(f"{table.source}: {' '.join(faults)}")


def _layout(table: Table, reading: Records) -> Layout:
    unheard = Findings(table.source, table.numbers)  # the headers are judged later
    found, _ = recognition.match(table.headers, reading, unheard)
    recorded, _ = recognition.match(table.headers, reading, unheard, ("used", "failures"))
    records = [header.place for each in recorded.values() for header in each]
    return Layout(
        table,
        {name: each[0].place for name, each in found.items()},
        [header.place for name in LIVES for header in found.get(name, ())],
        [*records, *period_places(table.headers)],
        reading.decimal,
    )


def _footer(layout: Layout, sums: Mask, titled: Mask) -> Mask:
    """The notes below the table, and figures under its total that belong to no part."""
    table, count = layout.table, len(sums)
    last = slice(-margins.LAST_ROWS, None)
    lifeless, unnamed = np.ones(count, dtype=bool), np.full(count, bool(layout.labels))
    for blank, places in ((lifeless, [*layout.lives, *layout.records]), (unnamed, layout.labels)):
        for place in places:
            cells = table.columns[place][last]
            blank[last] &= cells == "" if cells.dtype == object else np.isnan(cells)
    stray = lifeless & unnamed & np.logical_or.accumulate(sums)
    return margins.notes_below(table, sums | stray | titled, lifeless)


def _warn_of_names(layout: Layout, notes: Mask, findings: Findings) -> None:
    """A few plain words where the parts are named may be a part with no data."""
    rows = [
        row
        for row in np.flatnonzero(notes).tolist()
        if any(_NAME.fullmatch(layout.table.row(row)[place]) for place in layout.labels)
    ]
    if len(names := np.array(rows, dtype=int)):
        findings.warn(
            "",
            f"{layout.named(names)}: a name alone was taken as a note, not a part."
            f" {layout.choice(names)}",
        )
