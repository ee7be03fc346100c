"""From the rows under the header to the rows that are parts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import Finding
from sparewise.formats.cells import texts
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.parts.lives import LIFE_COLUMNS
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.rows import captions, headings, indentation, margins, totals
from sparewise.reading.rows.layout import Layout
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError

LIVES = (*LIFE_COLUMNS, "life_limit", "calendar_limit")
_NAME = re.compile(r"(?!.*\b(?:by|notes?|of|in|are|is)\b)[\w/#-]+( [\w/#-]+){0,4}", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sifted:
    table: Table
    sections: Texts | None  # by row: the heading above it
    parents: Floats | None  # by row: what its count is to be multiplied by
    warnings: Sequence[Finding]
    explained: tuple[int | None, ...]  # the places of depths and of failure modes' shares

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
    unpriced = "cost" in layout.place and "cost" not in reading.defaults  # as a name alone would be
    viable = (elsewhere and not unpriced) or not set(reading.defaults).isdisjoint((*LIVES, "used"))
    words = headings.find(layout, kept, dropped, viable, findings)
    titled = np.isin(np.arange(len(kept)), list(words.titles))
    verdicts = totals.verdicts(layout, dropped | titled | words.comments, kept)
    for rows, doubt in _doubts(layout, verdicts):
        findings.warn("total-or-part", doubt, choices=layout.choices(rows))
    sums = verdicts >= totals.LIKELY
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
    for gone, why in ((dropped, "asked"), (sums | notes, "totals or notes"), (titled, "headings")):
        if gone[left].any():
            sifted, left = sifted.without(gone[left], why), left & ~gone
    if not left.any():
        raise InputError(f"{table.source} has a header but no parts.")
    return sifted


def without_totals(
    table: Table,
    naming: Sequence[int],
    figures: Sequence[int],
    mark: str | None,
    known: Texts | None = None,
) -> Table:
    """For a table beside the parts list, with the same totals and notes as a list may have.

    `naming` are places: first of the part, and then of any that only a true line fills. No setting
    keeps a row here, so arithmetic alone never takes one that fills them, and nothing takes one
    that names a `known` part.
    """
    layout, names = Layout(table, {"part": naming[0]}, (), figures, mark), table.columns[naming[0]]
    own = np.any([table.filled(place) for place in naming], axis=0) & ~captions.worded(names)
    asked = ~own
    asked[-margins.LAST_ROWS :] = True
    kept = np.zeros(len(own), dtype=bool)
    if known is not None:
        kept[asked] = part_numbers.match(texts(names[asked]), known) >= 0
    nothing, findings = np.zeros_like(own), Findings(table.source, table.numbers)
    verdicts = np.full(len(own), totals.PART)
    if not (own | kept).all():
        verdicts = totals.verdicts(layout, nothing, own | kept)
    for _, doubt in _doubts(layout, verdicts):
        findings.warn("total-in-doubt", doubt)
    sums = verdicts >= totals.LIKELY
    table = replace(table, warnings=(*table.warnings, *findings.warnings))
    notes = _footer(layout, sums, nothing) & ~kept
    return margins.passed_over(table, sums | notes, "totals or notes")


def _doubts(layout: Layout, verdicts: Ints) -> Iterator[tuple[Ints, str]]:
    for verdict, doubt in totals.DOUBTS.items():
        if len(rows := np.flatnonzero(verdicts == verdict)):
            yield rows, f"{layout.named(rows)}: {doubt}"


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
            "note-or-part",
            f"{layout.named(names)}: a name alone was taken as a note, not a part.",
            choices=layout.choices(names),
        )
