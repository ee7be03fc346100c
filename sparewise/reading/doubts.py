"""What was passed over, although it may change the meaning of what was read."""

import difflib
import re
from collections.abc import Mapping, Sequence

import numpy as np

from sparewise.formats.cells import text
from sparewise.formats.wording import listed
from sparewise.reading import numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers import BRACKETS, Header, places
from sparewise.reading.table import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import AMBIGUOUS, DIMENSION, SPELLINGS, key, mentions

_MEASURED = ("time", "rate", "weight", "volume")
_MISSPELT = 0.85  # how alike a header and a spelling are if one letter in seven is off
_UNIT_IN_NOTE = re.compile(r"(?:\bin |\bper |[(\[（]|单位[:：为]?) ?([^\W\d_]+3?)")


def question(
    table: Table,
    found: Mapping[str, list[Header]],
    passed: Sequence[int],
    reading: Reading,
    findings: Findings,
) -> list[str]:
    """Returns the columns that have no unit, for which hours, kg or m³ were assumed."""
    units = {name: found[name][0].unit for name in found if DIMENSION.get(name) in _MEASURED}
    unitless = [name for name, unit in units.items() if unit is None]
    ignored = {place for header in reading.ignore for place in places(table.headers, header)}
    for place in (place for place in passed if place not in ignored):
        _header(table.headers[place], {*found, *reading.defaults}, findings)
        _values(table, place, unitless, findings)
    for name in reading.units.keys() - found.keys():
        findings.warn(f"units gives a unit for {name}, and the table has no such column.")

    beside = [unit.name for name, unit in units.items() if unit and DIMENSION[name] == "time"]
    hints = {
        "other times are": beside,
        "a note or cell format is": _UNIT_IN_NOTE.findall(table.remarks),
    }
    for where, words in hints.items():
        for name, others in _other_units(words, unitless):
            findings.warn(f"{where} in {others}, but {_assumed(name)} --units {name}=UNIT.")
    return unitless


def _assumed(name: str) -> str:
    unit = vocabulary.plain_unit(DIMENSION[name]).name
    return f"{name} has no unit, and was read in {unit}. If that is wrong, say"


def _other_units(words: Sequence[str], unitless: Sequence[str]) -> list[tuple[str, str]]:
    """Each of those columns for which the words name units other than the assumed one."""
    pairs = []
    for name in unitless:
        units = (vocabulary.find_unit(word, DIMENSION[name]) for word in words if word != "a")
        if others := sorted({unit.name for unit in units if unit and unit.size != 1}):
            pairs.append((name, ", ".join(others)))
    return pairs


def _header(header: str, present: set[str], findings: Findings) -> None:
    bracketed = BRACKETS.fullmatch(header)
    entry = AMBIGUOUS.get(key(bracketed[1] if bracketed else header))
    if entry is None and "installed" not in present and mentions(header, "count"):
        entry = (
            AMBIGUOUS["qty"]
            if mentions(header, "in_use")
            else {"could_be": ["installed", "on_hand"]}
        )
    if entry:
        fixes = " or ".join(f'--columns {column}="{header}"' for column in entry["could_be"])
        could_be = f"{header!r} could be {' or '.join(entry['could_be'])}"
        fix = f'Say which with {fixes}, or pass it over with --ignore "{header}".'
        if "settled_by" in entry and not present.intersection(entry["settled_by"]):
            findings.problem(None, f"{could_be}. {fix}")
        elif not present.issuperset(entry["could_be"]):
            findings.warn(f"{could_be}, and was passed over. {fix}")
        return
    absent = [s for s, column in SPELLINGS.items() if column not in present and len(s) > 3]
    close = difflib.get_close_matches(
        key(header[: vocabulary.LONGEST_HEADER]), absent, n=1, cutoff=_MISSPELT
    )
    words = vocabulary.words(header[: vocabulary.LONGEST_HEADER])
    close += [word for word in words if word in ("installed", "duty", "fitted") and word in absent]
    if close and (column := SPELLINGS[close[0]]) != "name":
        fix = f'--columns {column}="{header}"'
        findings.warn(f"{header!r} was passed over. If it is {column}, say {fix}.")


def _values(table: Table, place: int, unitless: Sequence[str], findings: Findings) -> None:
    header, cells = table.headers[place], table.columns[place]
    if re.fullmatch("column [A-Z]+", header):
        values = numbers.plain(cells)
        if values is not None and not np.isnan(values).any() and (np.diff(values) != 1).any():
            findings.warn(f"{header} has numbers but no header, and was passed over.")
    if not any(mentions(header, topic) for topic in ("unit", "money", "ship")):
        return
    kinds = sorted({text(cell) for cell in cells} - {""})
    if mentions(header, "ship") and len(kinds) > 1 and len(vocabulary.words(header)) <= 2:
        findings.warn(
            f"{header!r} was passed over, so all rows count as one ship's. For a fleet, give each"
            " of [[ships]] its own table or sheet."
        )
    if mentions(header, "money") and len(set(map(key, kinds))) > 1:
        findings.problem(
            "cost",
            f"{header!r} has {listed(kinds, len(kinds))}. Give every price in one currency; if they"
            f' are, say --ignore "{header}".',
        )
    for name, others in _other_units(kinds, unitless) if mentions(header, "unit") else ():
        said = f"{header!r} holds units ({others}), but {_assumed(name)} --units {name}=UNIT"
        if DIMENSION[name] in ("time", "rate"):
            findings.problem(None, f"{said}, or write each beside its number, as in 90 d.")
        else:
            findings.warn(f"{said}.")
