"""A table's recognised columns as numbers in hours, kg and m³, or as trimmed text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.cells import texts
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers import lookalikes
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table import numbers
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import DIMENSION, OPTIONAL, TEXT_COLUMNS
from sparewise_model.arrays import Floats, Ints, Mask, Texts


@dataclass(eq=False)
class Columns:
    rows: int
    mark: str | None = "."
    values: dict[str, Floats] = field(default_factory=dict)  # NaN where blank or invalid
    invalid: dict[str, Mask] = field(default_factory=dict)
    words: dict[str, Texts] = field(default_factory=dict)
    cells: dict[str, Texts] = field(default_factory=dict)  # as written
    shown: dict[int, Texts] = field(default_factory=dict)  # by place: in the header's own unit

    def number(self, column: str) -> Floats:
        return self.values[column] if column in self.values else np.full(self.rows, np.nan)

    def filled(self, column: str, defaults: Mapping[str, Any], blank: float = np.nan) -> Floats:
        values = self.number(column)
        return np.where(np.isnan(values), defaults.get(column, blank), values)

    def given(self, column: str, defaults: Mapping[str, Any]) -> Mask:
        """Where there is a value, usable or not."""
        return ~np.isnan(self.filled(column, defaults)) | self.invalid.get(column, False)

    def rounding(self, column: str, rows: Ints, zeros: bool = False) -> Floats:
        """How far off those values may be, relatively, by the digits that they show.

        With `zeros`, those that end a whole number may come of rounding, down to two figures.
        """
        if column not in self.cells:
            return np.zeros(len(rows))
        return _rounding(self.cells[column][rows], self.mark, zeros)


def _rounding(cells: Texts, mark: str | None, zeros: bool) -> Floats:
    off = np.array([numbers.rounding(cell, mark) for cell in cells], dtype=float)
    if zeros:
        digits = np.round(0.5 / np.where(off > 1e-15, off, 0.5))  # as one whole number
        while (rounded := (digits % 10 == 0) & (digits >= 100)).any():
            digits[rounded] /= 10
            off[rounded] *= 10
    return off


def _without_dittos(words: Texts) -> Texts:
    if vocabulary.DITTO.isdisjoint(words.tolist()):
        return words
    own = np.array([word not in vocabulary.DITTO for word in words])
    return words[_last_filled(own)]


def _last_filled(filled: Mask) -> Ints:
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


class NumberReader:
    """Reads the columns at `places`, in any kind of table. They share one decimal mark."""

    def __init__(
        self, table: Table, places: Sequence[int], stated: str | None, findings: Findings
    ) -> None:
        self._table, self._findings = table, findings
        self._plain = {place: numbers.plain(table.columns[place]) for place in places}
        self.mark = stated or self._shown_mark()  # None if it is not known
        if self.mark == ",":
            findings.notes.append("decimal commas")

    def _shown_mark(self) -> str | None:
        table = self._table
        commas_likely = bool(table.digest) and table.separator != ","  # in a workbook's text too
        if not commas_likely and all(values is not None for values in self._plain.values()):
            return "."
        seen = numbers.evidence(table.columns[place] for place in self._plain)
        if "." in seen and "," in seen:
            self._findings.fault(
                "two-decimal-marks",
                None,
                f"One decimal mark must hold throughout, and the table has both {seen['.']!r} and"
                f" {seen[',']!r}. Correct one of them.",
            )
            return None
        if "." in seen or "," in seen:
            return "." if "." in seen else ","
        return None if "?," in seen or ("?." in seen and commas_likely) else "."

    def read(self, header: Header, dimension: str | None, lenient: bool) -> numbers.Parsed:
        """With `lenient`, words such as "n/a" are blanks. A cell that is left open is invalid."""
        name, title = header.column, self._table.headers[header.place]
        cells, findings = self._table.columns[header.place], self._findings
        plain = self._plain[header.place]
        if plain is not None and (self.mark == "." or cells.dtype != object):
            none = np.zeros(len(plain), dtype=bool)
            return numbers.Parsed(plain, np.full(len(plain), np.nan), none, none, set())
        parsed, unit = numbers.parse(cells, self.mark, dimension, lenient), header.unit
        if dimension == "rate" and unit and (parsed.invalid.any() or "%" in unit.name):
            parsed = _with_percentages(parsed, cells, self.mark, unit)
        if dimension == "rate" and not unit and "%" in "".join(texts(cells[parsed.invalid])):
            text, yearly = (
                "not a number. A percentage needs its period.",
                choices.unit(name, "per y"),
            )
            findings.bad_rows(
                "percent-per-what", name, parsed.invalid, text, cells, choices=[yearly]
            )
        else:
            comma = " with a decimal comma" if self.mark == "," else ""
            findings.bad_rows("not-a-number", name, parsed.invalid, f"not a number{comma}.", cells)
        if len(unsure := np.flatnonzero(parsed.open)):
            findings.fault(
                "which-decimal-mark",
                name,
                f"column {title}, {findings.rows(unsure)}: in {cells[unsure[0]]!r} the mark"
                " could stand for decimals or for thousands.",
                choices=choices.DECIMALS,
            )
        if len(parsed.currencies) > 1:
            signs = " and ".join(sorted(parsed.currencies))
            findings.fault(
                "two-currencies", name, f"column {title} mixes {signs}. Use one currency."
            )
        return replace(parsed, invalid=parsed.invalid | parsed.open)


def read_columns(
    table: Table,
    found: dict[str, list[Header]],
    reading: Reading,
    findings: Findings,
    beside: Sequence[int] = (),
) -> Columns:
    """The columns at `beside` also show the table's decimal mark.

    If nothing names the parts, a column that looks like their names is added to `found`.
    """
    if found and found.keys().isdisjoint({"part", "name", *OPTIONAL}):
        lookalikes.find_names(table, found, reading)
    numeric = {name: headers for name, headers in found.items() if name not in TEXT_COLUMNS}
    places = [header.place for headers in numeric.values() for header in headers]
    reader = NumberReader(table, [*places, *beside], reading.decimal, findings)
    columns = Columns(len(table.numbers), reader.mark)
    for name, headers in found.items():
        findings.headers[name] = table.headers[headers[0].place]
        columns.cells[name] = table.columns[headers[0].place]
        if name in TEXT_COLUMNS:
            columns.words[name] = _without_dittos(texts(columns.cells[name]))
    for name, headers in numeric.items():
        each = [_numbers(table, header, reader, columns, reading, findings) for header in headers]
        columns.values[name], columns.invalid[name] = each[0]
        for header, (values, _) in zip(headers[1:], each[1:], strict=True):
            _reconcile(table, header, values, columns, findings)
    _fill_down(columns, reading.fill_down, findings)
    return columns


def _with_percentages(
    parsed: numbers.Parsed, cells: Texts, mark: str | None, unit: vocabulary.Unit
) -> numbers.Parsed:
    """A rate such as 1.5% is per the period that its header gives."""
    shares = numbers.parse(cells, mark, "fraction", True)
    percent = ~np.isnan(shares.size) & np.isnan(parsed.size)
    return replace(
        parsed,
        values=np.where(percent, shares.values * shares.size * 100, parsed.values),
        size=np.where(percent, unit.size / (1 if "%" in unit.name else 100), parsed.size),
        invalid=parsed.invalid & ~percent,
    )


def _numbers(
    table: Table,
    header: Header,
    reader: NumberReader,
    columns: Columns,
    reading: Reading,
    findings: Findings,
) -> tuple[Floats, Mask]:
    name, cells, title = header.column, table.columns[header.place], table.headers[header.place]
    size, dimension = header.unit.size if header.unit else 1.0, DIMENSION.get(name)
    parsed = reader.read(header, dimension, not COLUMNS[name].strict)
    bare, invalid = np.isnan(parsed.size), parsed.invalid
    own = np.where(bare, parsed.values, parsed.values * (parsed.size / size))
    in_percent = dimension == "fraction" and size == 0.01 and name not in reading.units
    if in_percent and 0 < np.nanmax(own[bare], initial=0) <= 1:
        findings.fault(
            "percent-or-fraction",
            name,
            f"{title!r} says per cent, but no value is above 1, as when cells are formatted as"
            " percentages.",
            choices=[
                Choice("0.5 is a half", f"units.{name}", "fraction"),
                Choice("0.5 is half of one per cent", f"units.{name}", "percent"),
            ],
        )
    columns.shown[header.place] = np.where(invalid, cells, own) if invalid.any() else own
    with np.errstate(over="ignore"):
        return (own / 100 if size == 0.01 else own * size), invalid


def _reconcile(
    table: Table, header: Header, values: Floats, columns: Columns, findings: Findings
) -> None:
    """A second header for a column, such as an MTBF in years beside one in hours."""
    name, first = header.column, columns.values[header.column]
    rows = np.flatnonzero(np.abs(first - values) > 1e-9 * np.abs(first))
    slack = columns.rounding(name, rows, zeros=True) * np.abs(first[rows])
    slack += _rounding(table.columns[header.place][rows], columns.mark, True) * np.abs(values[rows])
    if len(rows := rows[np.abs(first - values)[rows] > slack * (1 + 1e-9)]):
        one, other = findings.headers[name], table.headers[header.place]
        findings.fault(
            "columns-differ",
            name,
            f"{one!r} and {other!r} both give {name}, and differ in {findings.rows(rows)}."
            + (" Rename one." if one == other else ""),
            choices=[choices.column(name, title) for title in (one, other) if one != other],
        )
    columns.values[name] = np.where(np.isnan(first), values, first)


def _fill_down(
    columns: Columns, setting: bool | tuple[str, ...] | None, findings: Findings
) -> None:
    if setting is False:
        return
    for name in setting if isinstance(setting, tuple) else ("group",):
        held = columns.words if name in TEXT_COLUMNS else columns.values
        if name not in held:
            continue
        cells = held[name]
        filled = cells != "" if name in TEXT_COLUMNS else ~np.isnan(cells) | columns.invalid[name]
        count = int(filled.sum())
        if count in (0, len(cells)):
            continue
        if setting is None and (2 * count >= len(cells) or len(pd.unique(cells[filled])) < count):
            findings.notes.append(f"{counted(len(cells) - count, 'row')} in no group")
            continue
        above = _last_filled(filled)
        held[name] = cells[above]
        if name in columns.invalid:
            columns.invalid[name] = columns.invalid[name][above]
            findings.bad_rows(
                "bad-cell-above",
                name,
                columns.invalid[name] & ~filled,
                "the cell above is invalid.",
            )
        findings.notes.append(f"{findings.headers[name]!r} filled down")


def describe(table: Table, found: dict[str, list[Header]], passed: Sequence[int]) -> list[str]:
    """Which header became which column, in what unit, and what was passed over."""
    taken = []
    for header in sorted((h for hs in found.values() for h in hs), key=lambda h: h.place):
        title, column = table.headers[header.place], header.column
        unit = header.unit or vocabulary.plain_unit(DIMENSION.get(column))
        shown = column if title == column else f"{title!r} as {column}"
        taken.append(shown + (f" ({unit.name})" if unit.name else ""))
    over = listed((repr(table.headers[place]) for place in passed), len(passed), 20)
    return [", ".join(taken), *([f"passed over {over}"] if passed else [])]
