"""A table of single units: how long each ran, and whether it then failed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.formats.cells import distinct_texts
from sparewise.formats.wording import counted, listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers.recognition import Header
from sparewise.reading.records import life_headers
from sparewise.reading.records.life_headers import AGES, OUTCOMES
from sparewise.reading.records.renumbering import Numbers
from sparewise.reading.rows.sifting import without_totals
from sparewise.reading.table.columns import NumberReader
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table, load_table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError
from sparewise_model.learning.lives.posterior import LEAST_SHARE
from sparewise_model.learning.lives.units import Units

MOST_COUNT = 1_000_000_000  # units in one row
MOST_INTERVALS = 200_000  # rows, each of which is integrated numerically for a plan
SHORTEST, LONGEST = 1e-9, 1e12  # hours, of an age other than 0

_WANTED = "the columns part, time and failed"
_ONE_PART = "all units"
# A header with one of these may hold a column that changes the fit.
_TELLING = {"count", "qty", "quantity", "units", "n", "entry", "start", "upper", "end", "truncated"}


@dataclass(frozen=True, eq=False)
class LifeRecords:
    labels: Texts  # of the parts, in the file's order
    units: Units
    source: str
    digest: str
    how_read: str
    warnings: list[Finding]


def read_lives_file(
    source: Any, reading: Reading, sheet: str | None, numbers: Numbers | None = None
) -> LifeRecords:
    """For a parts list, its `numbers` give the labels their spelling."""
    known = None if numbers is None else numbers.known
    own = Reading(sheet=sheet, encoding=reading.encoding, decimal=reading.decimal)
    setting = "sheet" if known is None else "lives_sheet"
    table = load_table(source, own, life_headers.KIND.judge, _WANTED, setting=setting)
    of_headers = Findings(table.source, table.numbers)
    found = _headers(table, of_headers)
    refuse_if_bad(of_headers)
    naming = [found["part"].place if "part" in found else 0]
    naming += [found[name].place for name in OUTCOMES if name in found]
    figures = [found[name].place for name in (*AGES, "count") if name in found]
    if len(table.numbers):
        table = without_totals(table, naming, figures, reading.decimal, known)
    if not len(table.numbers):
        raise InputError(f"{table.source} has a header but no units.")
    findings = replace(table.findings(), headers=of_headers.headers)
    findings.adopt(of_headers)
    cells = {column: table.columns[header.place] for column, header in found.items()}
    part, labels = _parts(cells.get("part"), numbers, findings)
    values = _numbers(
        table, found, NumberReader(table, figures, reading.decimal, findings), findings
    )
    failed, unsaid = _outcomes(cells, findings)
    units = _checked(part, failed, unsaid, values, cells, findings)
    refuse_if_bad(findings)
    units, labels = _informative(units, labels, findings)
    failures = counted(int(units.count[units.failed].sum()), "failure")
    size = f"{counted(int(units.count.sum()), 'unit')} of {counted(len(labels), 'part')}"
    how_read = f"{table.source}: {'; '.join([f'{size}, with {failures}', *findings.notes])}."
    return LifeRecords(labels, units, table.source, table.digest, how_read, findings.warnings)


def _headers(table: Table, findings: Findings) -> dict[str, Header]:
    titles, found = table.headers, life_headers.KIND.headers(table, findings)
    for column, (first, *rivals) in life_headers.KIND.candidates(titles).items():
        for other in rivals if column != "name" else ():
            both = f"{titles[first.place]!r} and {titles[other.place]!r} could both be {column}"
            if column == "part":
                findings.warn("lives-two-labels", f"{both}. The first was taken.")
            else:
                findings.fault("lives-two-headers", None, f"{both}. Rename or remove one.")
    for column, header in found.items():
        if header.unknown:
            fix = f"Use one of {vocabulary.unit_names('time')}" if column in AGES else "Remove it"
            text = f"In {titles[header.place]!r}, {header.unknown!r} is not understood. {fix}."
            findings.fault("lives-unknown-unit", None, text)
    if found.keys().isdisjoint(OUTCOMES):
        states = [at for at in range(len(titles)) if life_headers.is_status(table, at)]
        if len(states) == 1:
            found["status"] = Header("status", place=states[0])
    if "status" in found and len(found.keys() & OUTCOMES) > 1:
        del found["status"]  # the plainer column says it
    findings.headers = {column: titles[header.place] for column, header in found.items()}
    passed = sorted(set(range(len(titles))) - {header.place for header in found.values()})
    others = listed((repr(titles[place]) for place in passed), len(passed), 20)
    for absent, what in (
        ("part" not in found and passed, "part, which says what each unit is"),
        ("time" not in found, "time: each unit's age when it failed, or was last seen working"),
        (found.keys().isdisjoint(OUTCOMES), "failed: yes, or no for a unit that still worked"),
    ):
        if absent:
            rest = f" The other headers are {others}." if passed else ""
            findings.fault(
                "lives-lack-column", None, f"The table needs a column headed {what}.{rest}"
            )
    for place in passed:
        _question(table, place, findings)
    taken = (_described(column, titles[h.place], h) for column, h in found.items())
    findings.notes += [", ".join(taken), *([f"passed over {others}"] if passed else [])]
    return found


def _described(column: str, title: str, header: Header) -> str:
    unit = f" ({header.unit.name if header.unit else 'h'})" if column in AGES else ""
    return (column if title == column else f"{title!r} as {column}") + unit


def _question(table: Table, place: int, findings: Findings) -> None:
    """A column that was passed over must not change what the others mean."""
    title = table.headers[place]
    if vocabulary.mentions(title, "unit"):
        words = set(distinct_texts(table.columns[place])[1]) - {""}
        units = [vocabulary.find_unit(word, "time") for word in words]
        if all(units) and any(unit and unit.size != 1 for unit in units):
            fix = 'Put the unit in the header, as "time (d)", or in each cell, and remove it.'
            findings.fault(
                "lives-column-of-units", None, f"{title!r} seems to hold units of time. {fix}"
            )
    if _TELLING.intersection(vocabulary.words(title)) or vocabulary.mentions(title, "count"):
        findings.warn(
            "lives-column-unread",
            f"{title!r} was passed over. If it is count, entry or upper, head it so.",
        )


def _parts(cells: Texts | None, numbers: Numbers | None, findings: Findings) -> tuple[Ints, Texts]:
    if cells is None:
        return np.zeros(len(findings.numbers), np.int64), np.array([_ONE_PART], dtype=object)
    part, labels = distinct_texts(cells)
    if numbers is not None:
        place = part_numbers.match_aloud(labels, numbers.known, findings)
        spelt = np.where(place < 0, labels, numbers.known[place])
        same, labels = pd.factorize(numbers.renamed(spelt, findings))
        part = same[part]
    nameless = np.array([not label or label in vocabulary.DITTO for label in labels])
    findings.bad_rows("no-part", "part", nameless[part], "every row must name its part.", cells)
    loose = pd.Series(list(map(vocabulary.loosely, labels)), dtype=object)
    if len(twins := labels[loose.duplicated(keep=False).to_numpy()]):
        names = listed(map(repr, twins), len(twins))
        findings.warn(
            "lives-kept-apart",
            f"the parts {names} differ only in case or spacing, and were kept apart.",
        )
    return part, labels


def _numbers(
    table: Table, found: dict[str, Header], reader: NumberReader, findings: Findings
) -> dict[str, Floats]:
    """Ages in hours, and counts. A blank is NaN, and a cell that cannot be read is infinite."""
    values, bare, sizes = {}, {}, set()
    for name, header in ((name, found[name]) for name in (*AGES, "count") if name in found):
        parsed = reader.read(header, "time" if name in AGES else None, name != "count")
        own, size = np.where(parsed.invalid, np.inf, parsed.values), parsed.size
        sizes |= set(np.unique(size[~np.isnan(size)]))
        if header.unit:
            sizes.add(header.unit.size)
        elif name in AGES:
            bare[name] = np.isnan(size) & (own > 0) & np.isfinite(own)
        size[np.isnan(size)] = header.unit.size if header.unit else 1
        values[name] = np.where(np.isinf(own), own, own.clip(-1e100, 1e100) * size)
    if sizes - {1}:
        for name, rows in bare.items():
            message = "has no unit, while other ages are not in hours. Put one in its header."
            findings.bad_rows(
                "age-lacks-unit", name, rows, message, table.columns[found[name].place]
            )
    return values


def _outcomes(cells: dict[str, Texts], findings: Findings) -> tuple[Mask, Mask]:
    (failed, unsaid), *others = (
        life_headers.read_outcomes(name, cells[name], findings)
        for name in OUTCOMES
        if name in cells
    )
    for also, unread in others:
        findings.bad_rows(
            "outcomes-differ",
            None,
            (also != failed) & ~unsaid & ~unread,
            "failed and censored disagree.",
        )
    return failed, unsaid


def _checked(
    part: Ints,
    failed: Mask,
    unsaid: Mask,
    values: dict[str, Floats],
    cells: dict[str, Texts],
    findings: Findings,
) -> Units:
    def bad(name: str, rows: Mask, message: str) -> None:
        findings.bad_rows("bad-life-record", name, rows, message, cells.get(name))

    bad("time", np.isnan(values["time"]), "needs the unit's age. If only upper is known, write 0.")
    read = {name: np.full(len(part), np.nan) for name in (*AGES, "count")}
    for name, x in values.items():
        if name == "count":
            holds = (x >= 0) & (x <= MOST_COUNT) & (x == x.round())
            rule = f"must be a whole number from 0 to {MOST_COUNT:,}."
        else:
            holds = (x == 0) | (x >= SHORTEST) & (x <= LONGEST)
            rule = f"cannot be negative, and must be 0 or from {SHORTEST:g} to {LONGEST:g} hours."
        bad(name, np.isfinite(x) & ~holds, rule)
        read[name] = np.where(holds, x, np.nan)
    time, entry, upper = read["time"], np.nan_to_num(read["entry"]), read["upper"]
    bad("entry", entry > time, "is after time. Both are ages, counted from new.")
    bad("upper", failed & (upper < time), "is before time. The unit failed between the two.")
    bad("upper", ~failed & ~unsaid & (upper > time), "must be blank for a unit that did not fail.")
    message = (
        "a failure must come after age 0, and after entry. If it came by some age, give upper."
    )
    bad("time", failed & (time == entry) & ~(upper > time), message)
    upper = np.where(failed & (upper > time), upper, np.nan)
    if np.isfinite(upper).sum() > MOST_INTERVALS:
        fix = "Join equal rows with a count column."
        findings.fault(
            "too-many-intervals",
            None,
            f"More than {MOST_INTERVALS:,} rows have upper, the limit. {fix}",
        )
    if "count" in values and (blanks := int(np.isnan(values["count"]).sum())):
        findings.notes.append(f"count taken as 1 in {counted(blanks, 'blank cell')}")
    count = np.nan_to_num(read["count"], nan=1).astype(np.int64)
    return Units(part, time, failed, count, entry, upper)


def _informative(units: Units, labels: Texts, findings: Findings) -> tuple[Units, Texts]:
    """Without the rows of no units, and the parts of which nothing was seen."""
    units = units if units.count.all() else units[units.count > 0]
    ran = units.total(units.time - units.entry, len(labels)) > 0
    kept = ran | (units.total(units.failed, len(labels)) > 0)
    if not kept.any():
        raise InputError(f"{findings.source}: no unit has run or failed.")
    for which, message in (
        (~kept, "has run or failed, so its records were passed over."),
        (
            kept & ~ran,
            "was ever seen working. Unless its life is stated, a plan assumes that each lasted at"
            f" least {LEAST_SHARE:.0%} of its interval.",
        ),
    ):
        if which.any():
            findings.warn(
                "little-seen",
                f"no unit of {listed(map(repr, labels[which]), int(which.sum()))} {message}",
            )
    return (units, labels) if kept.all() else (units.of(kept), labels[kept])
