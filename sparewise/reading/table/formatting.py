"""Doubts that come from how a file was saved, and not from what its table says."""

from collections.abc import Iterator, Sequence

from sparewise.formats.cells import Sheet, letter
from sparewise.formats.wording import Minor, listed
from sparewise.reading.headers.recognition import recognise
from sparewise.settings.vocabulary import DIMENSION, find_unit


def doubts(sheet: Sheet, headers: Sequence[str]) -> Iterator[str]:
    if sheet.doubt:
        yield Minor(sheet.doubt)
    if sheet.zeros:
        cells = listed((f"{letter(at)}{row + 1}" for row, at in sheet.zeros), len(sheet.zeros))
        yield (
            f"the 0 saved for the formula in {cells} may never have been calculated. Open the"
            " workbook in a spreadsheet, recalculate it and save it."
        )
    for place, words in sorted(sheet.words.items()):
        if units := _clashing(headers[place], words):
            yield (
                f"{headers[place]!r} and the formats of its cells show {' and '.join(units)}, and"
                " no number was converted by its format. Give the whole column one unit."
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
