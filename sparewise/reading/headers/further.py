"""When a header of another language or stores system is read in a parts list.

Such a header is read only where the table would be refused without it. A table that plans while
passing it over keeps its plan.
"""

from collections.abc import Collection

from sparewise.reading.findings import MEASURES
from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import Reading

_DECLARED = [
    (vocabulary.key(vocabulary.unaccented(spelling)), name, unit.rstrip("]"))
    for name, column in COLUMNS.items()
    for spelling, _, unit in (text.partition("[") for text in column.further)
]
SPELLINGS = {spelling: name for spelling, name, _ in _DECLARED}
UNITS = {
    spelling: vocabulary.find_unit(unit, COLUMNS[name].dimension)
    for spelling, name, unit in _DECLARED
    if unit
}
_LIVES = frozenset(("mtbf", "rate", "scale", "mu", "mean", "life_limit", "calendar_limit"))


def readable(
    spelt: Collection[str], found: Collection[str], recorded: bool, reading: Reading
) -> set[str]:
    """Of the columns that further spellings give, beside those `found` by the usual ones.

    `recorded` is whether the table may have records of its own.
    """
    usage, lives = (getattr(reading, name, None) is not None for name in ("usage", "lives"))
    lacking = set(spelt).difference(found, reading.columns)
    # An objective, a limit or a setting that reads these refuses a table without them.
    columns = {*MEASURES, *vocabulary.OPTIONAL}.difference(reading.defaults)
    no_demand = not (usage or lives or recorded) and _LIVES.isdisjoint((*found, *reading.defaults))
    if no_demand or not (found or recorded):
        columns |= {"part", "name", "installed", *MEASURES}
        columns |= {"mtbf"} if "mtbf" in spelt else {"rate"}
    elif "part" in lacking and (usage or (lives and "name" not in found)):
        columns |= {"part", "name"}
    return lacking & columns
