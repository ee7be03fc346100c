"""A table with a row for each kind of equipment: how many there are, and how many must work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.formats.cells import texts
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import LIFE_GIVERS, Header
from sparewise.reading.rows.sifting import without_totals
from sparewise.reading.table import contents
from sparewise.reading.table.columns import NumberReader
from sparewise.reading.table.kinds import Kind, refuse_if_bad
from sparewise.reading.table.loading import Table, load_table
from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.equipment import MOST_SLACK
from sparewise_model.errors import InputError

MOST_INSTALLED = 1_000  # of one kind
MOST_STAND_INS = 8  # with the same `one_of`

_SPELLINGS = {
    "equipment": [*COLUMNS["equipment"].spellings, "name", "名称"],
    "installed": [*COLUMNS["installed"].spellings, "quantity", "qty", "count", "n", "数量", "台数"],
    "needed": [*COLUMNS["needed"].spellings, "k"],
    "standby": COLUMNS["standby"].spellings,
    "spare": ["spare", "whole spare", "complete spare", "spare assembly", "spare unit", "整机备件"],
    "one_of": ["one of", "any of"],
}
_HEADERS = {
    vocabulary.key(spelt): Header(column, rank=rank)
    for column, spellings in _SPELLINGS.items()
    for rank, spelt in enumerate(spellings)
}
_KIND = Kind(lambda text: _HEADERS.get(vocabulary.key(text)), (["equipment"],))
_COUNTS = ("installed", "needed")
_IF_ABSENT = {"installed": "there is one of each", "needed": "all are needed"}


@dataclass(frozen=True, eq=False)
class EquipmentList:
    """By row. A text is "" where it is blank."""

    findings: Findings
    digest: str
    name: Texts
    installed: Ints
    needed: Ints
    standby: Texts
    spare: Texts
    one_of: Texts

    @property
    def how_read(self) -> str:
        notes = [counted(len(self.name), "equipment"), *self.findings.notes]
        return f"{self.findings.source}: {'; '.join(notes)}."


def read_equipment_list(source: Any, reading: Reading, sheet: str | None) -> EquipmentList:
    own = Reading(sheet=sheet, encoding=reading.encoding, decimal=reading.decimal)
    table = load_table(source, own, _judge, "the column equipment", setting="equipment_sheet")
    if isinstance(source, pd.DataFrame):
        table = replace(table, source="the equipment list")
    of_headers = Findings(table.source, table.numbers)
    place = _places(table, of_headers)
    refuse_if_bad(of_headers)
    figures = [place[name] for name in _COUNTS if name in place]
    if len(table.numbers):
        table = without_totals(table, [place["equipment"]], figures, reading.decimal)
    if not len(table.numbers):
        raise InputError(f"{table.source} has a header but no equipments.")
    findings = replace(table.findings(), headers=of_headers.headers)
    findings.adopt(of_headers)

    def words(column: str) -> Texts:
        if column not in place:
            return np.full(len(table.numbers), "", dtype=object)
        cells = texts(table.columns[place[column]])
        return np.array(["" if c.lower() in _NOTHING else c for c in cells], dtype=object)

    installed, needed = _counts(table, place, reading.decimal, findings)
    by_ship = any(map(recognition.is_ship_header, table.headers))
    name = _names(texts(table.columns[place["equipment"]]), by_ship, findings)
    spare = words("spare")
    standby = _standby(words("standby"), installed > needed, findings)
    one_of = _one_of(words("one_of"), findings)
    refuse_if_bad(findings)
    return EquipmentList(findings, table.digest, name, installed, needed, standby, spare, one_of)


_NOTHING = {*vocabulary.UNKNOWN, "no"}


def _judge(row: Sequence[str]) -> tuple[int, bool]:
    """A parts table in the same workbook names equipments too."""
    count, complete = _KIND.judge(row)
    of_parts = any(
        h.column in {"part", *LIFE_GIVERS} for t in row if (h := recognition.recognise(t))
    )
    return count, complete and not of_parts


def lists_equipment(headers: Sequence[str]) -> bool:
    """Plainly so, and not a list of parts that goes by their names."""
    ours, theirs = _KIND.candidates(headers), recognition.columns_named(headers, Reading())
    telling = not ours.keys().isdisjoint({"needed", "standby", "spare", "one_of"})
    return _judge(headers)[1] and telling and theirs.isdisjoint({"cost", "on_hand", "used"})


def _places(table: Table, findings: Findings) -> dict[str, int]:
    titles = table.headers
    place = {name: header.place for name, header in _KIND.headers(table, findings).items()}
    passed = [at for at in range(len(titles)) if at not in place.values()]
    others = listed((repr(titles[at]) for at in passed), len(passed), 20)
    if "equipment" not in place:
        rest = f" The other headers are {others}." if passed else ""
        text = f"The table needs a column headed equipment, with each one's name.{rest}"
        findings.fault("equipment-lacks-column", None, text)
    numeric = [repr(titles[at]) for at in passed if contents.are_figures(table.columns[at])]
    for column in (column for column in _COUNTS if column not in place and numeric):
        findings.warn(
            "equipment-column-unread",
            f"no column is headed {column}, so {_IF_ABSENT[column]}. If it is"
            f" {listed(numeric, len(numeric), separator=' or ')}, rename that.",
        )
    taken = (n if titles[at] == n else f"{titles[at]!r} as {n}" for n, at in place.items())
    findings.notes += [", ".join(taken), *([f"passed over {others}"] if passed else [])]
    return place


def _counts(
    table: Table, place: dict[str, int], decimal: str | None, findings: Findings
) -> tuple[Ints, Ints]:
    """How many are installed, and how many are needed."""
    reader = NumberReader(table, [place[n] for n in _COUNTS if n in place], decimal, findings)
    counts = {name: np.full(len(table.numbers), np.nan) for name in _COUNTS}
    for name in (name for name in _COUNTS if name in place):
        values = reader.read(Header(name, place=place[name]), None, lenient=False).values
        bad = (values < 1) | (values > MOST_INSTALLED) | (np.nan_to_num(values) % 1 > 0)
        text = f"must be a whole number from 1 to {MOST_INSTALLED:,}."
        findings.bad_rows("out-of-range", name, bad, text, table.columns[place[name]])
        counts[name] = values
    installed = np.nan_to_num(counts["installed"], nan=1)
    needed = np.where(np.isnan(counts["needed"]), installed, counts["needed"])
    if not findings.faults:
        text = "more are needed than are installed. Correct one of them."
        findings.bad_rows("too-many-needed", "needed", needed > installed, text, needed)
        text = f"the limit is {MOST_SLACK} standbys. To count no more than those, raise it."
        many = installed - needed > MOST_SLACK
        findings.bad_rows("too-many-standbys", "needed", many, text, needed)
    installed, needed = (n.clip(1, MOST_INSTALLED).astype(np.int64) for n in (installed, needed))
    return installed, needed


def _names(names: Texts, by_ship: bool, findings: Findings) -> Texts:
    findings.bad_rows("unnamed-equipment", "equipment", names == "", "each row needs a name.")
    same = pd.Series(names).map(vocabulary.loosely).duplicated(keep=False).to_numpy()
    text = "an equipment has one row. " + (
        "The column of ships is not read: give each ship that differs a list of its own."
        if by_ship
        else "For like ones, raise `installed`."
    )
    findings.bad_rows("equipment-twice", "equipment", same & (names != ""), text, names)
    return names


def _standby(words: Texts, matters: Mask, findings: Findings) -> Texts:
    """An equipment with no standby may say anything."""
    kinds = np.array([vocabulary.STANDBYS.get(vocabulary.key(w), "") for w in words], dtype=object)
    unknown = (kinds == "") & (words != "") & matters
    findings.bad_rows("unknown-standby", "standby", unknown, "must be cold or hot.", words)
    return kinds


def _one_of(words: Texts, findings: Findings) -> Texts:
    """Spellings that differ only in case or spacing become the first of them."""
    spelt: dict[str, str] = {}
    words = np.array([spelt.setdefault(vocabulary.loosely(w), w) for w in words], dtype=object)
    place = pd.factorize(words)[0]
    count = np.bincount(place)[place] * (words != "")
    text = f"the limit is {MOST_STAND_INS} kinds of equipment that stand in for each other."
    findings.bad_rows("too-many-stand-ins", "one_of", count > MOST_STAND_INS, text, words)
    if len(lone := np.flatnonzero(count == 1)):
        text = "no other equipment has the same one_of, so each is needed itself."
        findings.warn("no-stand-in", text, rows=lone)
    return words
