"""Cells of quantities as signed numbers."""

from collections.abc import Sequence

import numpy as np

from sparewise.formats.cells import text
from sparewise.reading.findings import Findings
from sparewise.reading.headers.recognition import Header
from sparewise.reading.records.usage.drawn import MOST_QUANTITY
from sparewise.reading.table.columns import NumberReader
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats


def read_quantities(
    table: Table, places: Sequence[int], decimal: str | None, findings: Findings, blanks: bool
) -> Floats:
    """By column and row. With `blanks`, an empty cell or a dash is 0; otherwise it is a fault."""
    reader = NumberReader(table, places, decimal, findings)
    quantities = np.empty((len(places), len(table.numbers)))
    worded = np.zeros(len(table.numbers), dtype=bool)
    for at, place in enumerate(places):
        name, cells = table.headers[place], table.columns[place]
        parsed = reader.read(Header(name, place=place), None, blanks)
        blank, large = (
            np.isnan(parsed.values) & ~parsed.invalid,
            np.abs(parsed.values) > MOST_QUANTITY,
        )
        if not blanks:
            findings.bad_rows("no-quantity", name, blank, "a quantity is needed.", cells)
        elif cells.dtype == object:  # a dash is 0 to accountants, but a word may mean "unknown"
            rows = np.flatnonzero(blank)[cells[blank] != ""]
            worded[[row for row in rows if any(map(str.isalpha, text(cells[row])))]] = True
        limit = f"the limit of a quantity is {MOST_QUANTITY:,}."
        findings.bad_rows("quantity-too-large", name, large, limit, cells)
        quantities[at] = np.where(blank | large | parsed.invalid, 0, parsed.values)
    if len(rows := np.flatnonzero(worded)):
        findings.warn("word-as-zero", "a word such as n/a was counted as nothing drawn.", rows=rows)
    return quantities
