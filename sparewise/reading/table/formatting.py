"""Doubts that come from how a file was saved, and not from what its table says."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparewise.findings import Finding, Place
from sparewise.formats.cells import Sheet, letter
from sparewise.formats.wording import listed
from sparewise.reading.headers.recognition import recognise
from sparewise.settings.vocabulary import DIMENSION, find_unit


def doubts(sheet: Sheet, headers: Sequence[str], place: Place) -> Iterator[Finding]:
    if sheet.doubt:
        yield replace(sheet.doubt, place=place)
    if sheet.zeros:
        cells = listed((f"{letter(at)}{row + 1}" for row, at in sheet.zeros), len(sheet.zeros))
        yield Finding(
            "uncalculated-formula",
            f"the 0 saved for the formula in {cells} may never have been calculated. Open the"
            " workbook in a spreadsheet, recalculate it and save it.",
            place=place,
        )
    for at, words in sorted(sheet.words.items()):
        if units := _clashing(headers[at], words):
            yield Finding(
                "units-in-formats",
                f"{headers[at]!r} and the formats of its cells show {' and '.join(units)}, and"
                " no number was converted by its format. Give the whole column one unit.",
                place=place,
            )


def _clashing(title: str, words: set[str]) -> list[str]:
    """The units of a column, if its header and its formats do not agree on one."""
    header = recognise(title)
    if header is None or (dimension := DIMENSION.get(header.column)) in (None, "fraction"):
        return []
    units = {unit for word in words if (unit := find_unit(word, dimension)) and unit.name}
    if dimension == "money":  # $ and USD may be one currency, but $ and € are not
        names = {unit.name for unit in units if len(unit.name) == 1 and not unit.name.isalpha()}
    else:
        names = {*{unit.size: unit.name for unit in (*units, header.unit) if unit}.values()}
    return sorted(names) if len(names) > 1 else []
