"""What was passed over, although it may change the meaning of what was read."""

import difflib
import re
from collections.abc import Mapping, Sequence

import numpy as np

from sparewise.formats.cells import text
from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers.lookalikes import Lookalikes
from sparewise.reading.headers.recognition import BRACKETS, MEASURED, Header, places, recognise
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.table import contents, numbers
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import AMBIGUOUS, CURRENCIES, DIMENSION, SPELLINGS, key, mentions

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
    measured = {name: found[name][0] for name in found if DIMENSION.get(name) in MEASURED}
    unitless = [name for name, header in measured.items() if not (header.unit or header.unknown)]
    settled = (*reading.ignore, *reading.columns.values())
    quiet = {place for header in settled for place in places(table.headers, header)}
    quiet.update(period_places(table.headers))
    present, lookalikes = {*found, *reading.defaults}, Lookalikes(table, found, reading, findings)
    lookalikes.read()
    for place in passed:
        if place in quiet or recognise(table.headers[place], optional=True):
            continue
        doubted = (
            _ambiguous(table, place, present, findings)
            or lookalikes.passed_over(place)
            or _misspelt(table.headers[place], present, findings)
        )
        if not doubted:
            _unheaded(table, place, findings)
        _texts(table, place, unitless, findings)
    for name in reading.units.keys() - found.keys():
        findings.warn("", f"units gives a unit for {name}, and the table has no such column.")

    times = [header.unit for name, header in measured.items() if DIMENSION[name] == "time"]
    hints = {
        "other times are": [unit.name for unit in times if unit],
        "a note or cell format is": _UNIT_IN_NOTE.findall(table.remarks),
    }
    bare = [name for name in unitless if len(contents.figures(table.columns[found[name][0].place]))]
    bare = [name for name in bare if "hours" not in table.headers[found[name][0].place].lower()]
    for where, words in hints.items():
        for name, others in _other_units(words, bare):
            findings.warn(
                "", f"{where} in {', '.join(others)}, but {_assumed(name)} {_say(name, others)}"
            )
    return unitless


def _assumed(name: str) -> str:
    return f"{name} has no unit, and was read in {vocabulary.plain_unit(DIMENSION[name]).name}."


def _say(name: str, others: Sequence[str]) -> str:
    units = [*others, vocabulary.plain_unit(DIMENSION[name]).name]
    flags = (
        f'--units {name}="{unit}"' if " " in unit else f"--units {name}={unit}" for unit in units
    )
    return f"Say which it is in with {' or '.join(flags)}."


def _other_units(words: Sequence[str], unitless: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Each of those columns for which the words name units other than the assumed one."""
    pairs = []
    for name in unitless:
        units = (vocabulary.find_unit(word, DIMENSION[name]) for word in words if word != "a")
        if others := sorted({unit.name for unit in units if unit and unit.size != 1}):
            pairs.append((name, others))
    return pairs


def _ambiguous(table: Table, place: int, present: set[str], findings: Findings) -> bool:
    header = table.headers[place]
    bracketed = BRACKETS.fullmatch(header)
    entry = AMBIGUOUS.get(key(bracketed[1] if bracketed else header))
    if entry is None and "installed" not in present and mentions(header, "count"):
        if mentions(header, "price_unit"):
            return False
        in_use = mentions(header, "in_use")
        could = ["on_hand"] if mentions(header, "stocked") else ["installed", "on_hand"]
        entry = AMBIGUOUS["qty"] if in_use else {"could_be": could}
    if entry is None:
        return False
    # A column that the table has already is not offered: taking its place would drop it.
    open_to = [column for column in entry["could_be"] if column not in present]
    if "name" in entry["could_be"]:  # its cells tell a name from a count
        numeric = len(contents.figures(table.columns[place])) > 0
        open_to = [
            c
            for c in open_to
            if (c != "name" if numeric else c == "name" and "part" not in present)
        ]
    if not open_to:
        return True
    fixes = " or ".join(f'--columns {column}="{header}"' for column in open_to)
    could_be = f"{header!r} could be {' or '.join(open_to)}"
    fix = f'If so, say {fixes}. If not, pass it over with --ignore "{header}"'
    fix += ", and each row counts as one unit." if "installed" in open_to else "."
    if "settled_by" in entry and not present.intersection(entry["settled_by"]):
        findings.fault("", None, f"{could_be}. {fix}")
    else:
        findings.warn("", f"{could_be}, and was passed over. {fix}", minor=open_to == ["name"])
    return True


def _misspelt(header: str, present: set[str], findings: Findings) -> bool:
    if recognise(header):  # spelt rightly, and another header was preferred
        return False
    absent = [s for s, column in SPELLINGS.items() if column not in present and len(s) > 3]
    close = difflib.get_close_matches(
        key(header[: vocabulary.LONGEST_HEADER]), absent, n=1, cutoff=_MISSPELT
    )
    if not mentions(header, "other"):  # as "Year installed" is
        words = vocabulary.words(header[: vocabulary.LONGEST_HEADER])
        close += [w for w in words if w in ("installed", "duty", "fitted") and w in absent]
    if not close or (column := SPELLINGS[close[0]]) == "name":
        return False
    findings.warn(
        "",
        f'{header!r} was passed over. If it is {column}, say --columns {column}="{header}"; if not,'
        f' --ignore "{header}".',
    )
    return True


def _unheaded(table: Table, place: int, findings: Findings) -> None:
    if re.fullmatch("column [A-Z]+", header := table.headers[place]):
        values = numbers.plain(table.columns[place])
        if values is not None and not np.isnan(values).any() and (np.diff(values) != 1).any():
            findings.warn(
                "",
                f"{header} has numbers but no header, and was passed over. Give it a header, or say"
                f' --ignore "{header}".',
            )


def _texts(table: Table, place: int, unitless: Sequence[str], findings: Findings) -> None:
    """Ships, currencies or units, by the header or by all the cells."""
    header, cells = table.headers[place], table.columns[place]
    named = any(mentions(header, topic) for topic in ("unit", "money", "ship"))
    kinds = sorted({text(cell) for cell in cells} - {""}) if named else contents.kinds(cells)
    if mentions(header, "ship") and len(kinds) > 1 and len(vocabulary.words(header)) <= 2:
        findings.warn(
            "",
            f"{header!r} was passed over, so all rows count as one ship's. For a fleet, give each"
            f' of [[ships]] its own table or sheet; for one ship, say --ignore "{header}".',
        )
    coins = "cost" in findings.headers and all(kind.lower() in CURRENCIES for kind in kinds)
    if (mentions(header, "money") or coins) and len(set(map(key, kinds))) > 1:
        said = (
            f"{header!r} has {listed(kinds, len(kinds))}. Give every price in one currency; if they"
            f' are, say --ignore "{header}".'
        )
        if mentions(header, "money"):
            findings.fault("", "cost", said)
        else:
            findings.warn("", said)
    for name in unitless:
        _units(header, kinds, name, findings)


def _units(header: str, kinds: Sequence[str], name: str, findings: Findings) -> None:
    dimension, named = DIMENSION[name], mentions(header, "unit")
    timed = dimension in ("time", "rate")
    if timed and mentions(header, "delay" if named else "other"):
        return
    # Single letters alone are as likely to be grades.
    if not named and not (
        any(len(kind) > 1 or not kind.isascii() for kind in kinds)
        and all(vocabulary.find_unit(kind, dimension) for kind in kinds)
    ):
        return
    for _, others in _other_units(kinds, [name]):
        said = f"{header!r} holds units ({', '.join(others)}), but {_assumed(name)}"
        if len({vocabulary.find_unit(kind, dimension) for kind in kinds} - {None}) == 1:
            said += f" {_say(name, others)}"
        else:  # no one unit is right for every row
            said += " If they are its units, write each beside its number. Then, or if they are"
            said += f' not, say --ignore "{header}".'
        if named and timed:
            findings.fault("", None, said)
        else:
            findings.warn("", said)
