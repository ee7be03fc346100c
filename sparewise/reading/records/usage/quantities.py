"""Cells of quantities as signed numbers. Each distinct cell is parsed once."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sparewise.formats.cells import distinct, text
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage.drawn import MOST_QUANTITY
from sparewise.reading.table import numbers
from sparewise.reading.table.columns import decimal_mark
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Mask, Texts

_NEGATIVE = re.compile(r"(\d[\d.,' ]*)[-−]|\((\d[\d.,' ]*)\)")  # as SAP and accountants write it


def read_quantities(
    table: Table, places: Sequence[int], decimal: str | None, findings: Findings, blanks: bool
) -> Floats:
    """By column and row. With `blanks`, an empty cell or a dash is 0; otherwise it is a fault."""
    coded = [distinct(table.columns[place]) for place in places]
    unlike = [_minus_first(cells) for _, cells in coded]
    quick = dict(enumerate(map(numbers.plain, unlike)))
    mark, doubt = decimal_mark(replace(table, columns=unlike), list(quick), quick, decimal)
    if mark == ",":
        findings.notes.append("decimal commas")
    quantities = np.empty((len(places), len(table.numbers)))
    worded = np.zeros(len(table.numbers), dtype=bool)
    for at, (place, (codes, _), cells) in enumerate(zip(places, coded, unlike, strict=True)):
        values, invalid = quick[at], np.zeros(len(cells), dtype=bool)
        faults = {}
        if values is None or (mark != "." and cells.dtype == object):
            parsed = numbers.parse(cells, mark, None, blanks)
            values, invalid = parsed.values, parsed.invalid | parsed.open
            comma = " with a decimal comma" if mark == "," else ""
            faults[f"not a number{comma}."] = parsed.invalid
            faults[f"say the decimal mark with --decimal, since {doubt}."] = parsed.open
            if (unknown := _unknown(cells, values) & ~invalid).any():
                worded |= unknown[codes]
        if not blanks:
            faults["a quantity is needed."] = np.isnan(values) & ~invalid
        faults[f"the limit of a quantity is {MOST_QUANTITY:,}."] = np.abs(values) > MOST_QUANTITY
        for message, bad in faults.items():
            if bad.any():
                findings.bad_rows(
                    "", table.headers[place], bad[codes], message, table.columns[place]
                )
        quantities[at] = np.where(np.abs(values) <= MOST_QUANTITY, values, 0)[codes]
    if len(rows := np.flatnonzero(worded)):
        findings.warn(
            "", f"{findings.rows(rows)}: a word such as n/a was counted as nothing drawn."
        )
    if doubt.startswith("the table"):
        findings.fault("", None, f"One decimal mark must hold throughout, and {doubt}.")
    return quantities


def _unknown(cells: Texts, values: Floats) -> Mask:
    """A dash is how accountants write 0, but a word may mean that nobody knows."""
    return np.isnan(values) & np.array([any(map(str.isalpha, text(cell))) for cell in cells], bool)


def _minus_first(cells: Texts) -> Texts:
    if cells.dtype != object:
        return cells
    matches = (_NEGATIVE.fullmatch(text(cell)) for cell in cells)
    signed = (f"-{m[1] or m[2]}" if m else cell for m, cell in zip(matches, cells, strict=True))
    return np.fromiter(signed, dtype=object, count=len(cells))
