"""What was passed over, although it may change the meaning of what was read."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts, text
from sparewise.formats.wording import listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers.lookalikes import Lookalikes
from sparewise.reading.headers.recognition import (
    BRACKETS,
    MEASURED,
    Header,
    places,
    recognise,
    take_or_ignore,
)
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.table import contents, numbers
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import (
    AMBIGUOUS,
    CURRENCIES,
    DIMENSION,
    SPELLINGS,
    in_words,
    key,
    mentions,
)

_MISSPELT = 0.85  # how alike a header and a spelling are if one letter in seven is off
_UNIT_IN_NOTE = re.compile(r"(?:\bin |\bper |[(\[（]|单位[:：为]?) ?([^\W\d_]+3?)")


def question(
    table: Table,
    found: Mapping[str, list[Header]],
    passed: Sequence[int],
    reading: Reading,
    findings: Findings,
    moot: Collection[str] = (),
) -> list[str]:
    """Returns the columns that have no unit, for which hours, kg or m³ were assumed.

    The `moot` columns could not change the plan, so nothing is asked about them.
    """
    measured = {name: found[name][0] for name in found if DIMENSION.get(name) in MEASURED}
    unitless = [name for name, header in measured.items() if not (header.unit or header.unknown)]
    settled = (*reading.ignore, *reading.columns.values())
    quiet = {place for header in settled for place in places(table.headers, header)}
    quiet.update(period_places(table.headers))
    present = {*found, *reading.defaults, *moot}
    lookalikes = Lookalikes(table, found, reading, findings, moot)
    lookalikes.read()
    for place in passed:
        if place not in quiet and _ships(table, place, findings):
            continue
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
        said = f"units gives a unit for {name}, and the table has no such column."
        findings.warn("unit-of-nothing", said, setting=f"units.{name}")

    times = [header.unit for name, header in measured.items() if DIMENSION[name] == "time"]
    hints = {
        "other times are": [unit.name for unit in times if unit],
        "a note or cell format is": _UNIT_IN_NOTE.findall(table.remarks),
    }
    bare = [name for name in unitless if contents.are_figures(table.columns[found[name][0].place])]
    bare = [name for name in bare if "hours" not in table.headers[found[name][0].place].lower()]
    for where, words in hints.items():
        for name, others in _other_units(words, bare):
            said = f"{where} in {', '.join(others)}, but {_assumed(name)}"
            findings.warn("unit-assumed", said, column=name, choices=_in_units(name, others))
    return unitless


def _assumed(name: str) -> str:
    unit = vocabulary.plain_unit(DIMENSION[name]).name
    return f"{in_words(name)} has no unit, and was read in {unit}."


def _in_units(name: str, others: Sequence[str]) -> list[Choice]:
    units = [*others, vocabulary.plain_unit(DIMENSION[name]).name]
    return [choices.unit(name, unit) for unit in units]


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
        numeric = contents.are_figures(table.columns[place])
        open_to = [
            c
            for c in open_to
            if (c != "name" if numeric else c == "name" and "part" not in present)
        ]
    if not open_to:
        return True
    could_be = f"{header!r} could be {' or '.join(map(in_words, open_to))}"
    without = " Without it, each row counts as one unit." if "installed" in open_to else ""
    if level := entry.get("present"):
        without = f" If it is today's {level}, do not use it: it can still be judged as the stock."
    offers = take_or_ignore(header, *open_to)
    if "settled_by" in entry and not present.intersection(entry["settled_by"]):
        findings.fault("ambiguous-header", None, f"{could_be}.{without}", choices=offers)
    else:
        said = f"{could_be}, and was passed over.{without}"
        findings.warn("ambiguous-header", said, choices=offers, minor=open_to == ["name"])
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
    said = f"{header!r} was passed over, and may be {in_words(column)}."
    findings.warn("misspelt-header", said, choices=take_or_ignore(header, column))
    return True


def _unheaded(table: Table, place: int, findings: Findings) -> None:
    if re.fullmatch("column [A-Z]+", header := table.headers[place]):
        values = numbers.plain(table.columns[place])
        if values is not None and not np.isnan(values).any() and (np.diff(values) != 1).any():
            said = f"{header} has numbers but no header, and was passed over. Give it a header."
            findings.warn("unheaded-column", said, choices=[choices.ignore(header)])


def _ships(table: Table, place: int, findings: Findings) -> bool:
    """A column that names several ships. "Qty/ship" and "Ship date" name none."""
    header, cells = table.headers[place], table.columns[place]
    spelt = recognise(header, optional=True)
    if spelt is None:
        worded = mentions(header, "ship") and len(vocabulary.words(header)) <= 2
        if not worded or contents.are_figures(cells) or dated(text(cells[0])):
            return False
    elif spelt.column != "ship":
        return False
    names = {vocabulary.loosely(name): name for name in distinct_texts(cells)[1] if name}
    if len(names) > 1:
        findings.warn(
            "ships-merged",
            f"{header!r} has {listed(names.values(), len(names), 5)}, and was passed over, so all"
            " rows count as one ship's.",
            choices=[choices.fleet_by(header), choices.ignore(header)],
        )
    return len(names) > 1


def _texts(table: Table, place: int, unitless: Sequence[str], findings: Findings) -> None:
    """Currencies or units, by the header or by all the cells."""
    header, cells = table.headers[place], table.columns[place]
    named = any(mentions(header, topic) for topic in ("unit", "money"))
    kinds = sorted({text(cell) for cell in cells} - {""}) if named else contents.kinds(cells)
    ignore = [choices.ignore(header)]
    coins = "cost" in findings.headers and all(kind.lower() in CURRENCIES for kind in kinds)
    if (mentions(header, "money") or coins) and len(set(map(key, kinds))) > 1:
        said = f"{header!r} has {listed(kinds, len(kinds))}. Every price must be in one currency."
        if mentions(header, "money"):
            findings.fault("column-of-currencies", "cost", said, choices=ignore)
        else:
            findings.warn("column-of-currencies", said, choices=ignore)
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
            offers = _in_units(name, others)
        else:  # no one unit is right for every row
            said += " If they are its units, first write each beside its number."
            offers = [choices.ignore(header)]
        if named and timed:
            findings.fault("column-of-units", None, said, choices=offers)
        else:
            findings.warn("column-of-units", said, choices=offers)
