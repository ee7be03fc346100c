"""Quantities of one part in two units of measure cannot be added."""

from dataclasses import replace

import numpy as np

from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, selection
from sparewise.reading.records.usage.roles import QUANTITIES, spelling_of
from sparewise.reading.records.usage.values import Values, sample
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Mask


def set_apart(table: Table) -> Table:
    """Quantities written as "5 Nos" become numbers, and a column of the issues' units."""
    headers, columns = list(table.headers), list(table.columns)
    for at, header in enumerate(table.headers):
        if (role := spelling_of(header)) not in (*QUANTITIES, "received", "balance"):
            continue
        if not any(_split(name)[1] for name in sample(table, at)):
            continue
        values = Values.of(table, at)
        columns[at], unit = np.array(list(map(_split, values.names)), dtype=object)[values.codes].T
        if role in QUANTITIES:
            headers.append(f"Unit in {header}")
            columns.append(unit)
    return replace(table, headers=headers, columns=columns)


def _split(cell: str) -> tuple[str, str]:
    words = cell.rsplit(None, 1)
    return (words[0], words[1]) if len(words) > 1 and meanings.unit(words[1]) else (cell, "")


def check(units: Values, part: Values, wanted: Mask, findings: Findings) -> None:
    """Only the `wanted` lines can change the plan."""
    unit = units.renamed(lambda name: meanings.unit(name) or vocabulary.key(name))
    if np.count_nonzero(unit.names != "") < 2:
        return
    given = unit.where(bool) & wanted
    other = _unlike_the_first(unit, part, given)
    mixed = part.among(other).names
    number = part.renamed(str)  # in a fleet, `part` tells the ships apart
    if not other.any() and len(names := number.among(_unlike_the_first(unit, number, given)).names):
        findings.warn(
            "units-by-ship",
            f"the ships count {listed(map(repr, names), len(names), 5)} in different units."
            " Nothing is converted, so each ship's price and stock must be for its own unit.",
        )
    findings.bad_rows(
        "two-units",
        "unit",
        other,
        f"an earlier line has {listed(map(repr, mixed), len(mixed), 5)} in another unit, so the"
        " quantities cannot be added. Export them in the base unit.",
        units.names[units.codes],
        choices=[
            selection.choice("They are in the base unit already", units.header, selection.ANY)
        ],
    )


def _unlike_the_first(unit: Values, part: Values, given: Mask) -> Mask:
    first = np.zeros(len(part.names), dtype=np.int64)
    first[part.codes[given][::-1]] = unit.codes[given][::-1]
    return np.asarray(given & (unit.codes != first[part.codes]))
