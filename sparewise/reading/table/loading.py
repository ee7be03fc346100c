"""Finds the table in a file or DataFrame: its sheet, its header row and its rows of data."""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import Finding, Place, Refusal, refusal
from sparewise.findings.choices import Choice
from sparewise.formats.cells import MOST_BYTES, Sheet, check_size, is_blank, letter, text, texts
from sparewise.formats.opening import sheets_of
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.table import formatting
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.errors import InputError

# Given a row's texts: how much it looks like the header, and whether it has all that is needed.
Judge = Callable[[Sequence[str]], tuple[int, bool]]

_HEADER_WITHIN = 100  # filled rows
_EXACT = 2**53 - 1  # the largest whole number that no other shares a float with
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}


@dataclass(frozen=True, eq=False)
class Table:
    """Each column holds cells as in `Sheet`, or floats with NaN for a blank."""

    source: str
    headers: list[str]
    columns: list[Texts]
    numbers: Ints  # each row's number in Excel; in a DataFrame, its place from 1
    notes: tuple[str, ...] = ()
    surplus: Ints | None = None  # in a text file, the cells of each row beyond the header's
    separator: str | None = None
    merged: Mask | None = None
    remarks: str = ""  # the text above the header, and in cell formats
    digest: str = ""  # the file's SHA-256
    warnings: tuple[Finding, ...] = ()  # about the file's form
    other_sheets: bool = False  # were some passed over?

    def without(self, rows: Mask, note: str) -> "Table":
        columns = [column[~rows] for column in self.columns]
        surplus = None if self.surplus is None else self.surplus[~rows]
        numbers, notes = self.numbers[~rows], (*self.notes, note)
        merged = None if self.merged is None else self.merged[~rows]
        return replace(
            self, columns=columns, numbers=numbers, notes=notes, surplus=surplus, merged=merged
        )

    def filled(self, place: int) -> Mask:
        column = self.columns[place]
        return column != "" if column.dtype == object else ~np.isnan(column)

    def row(self, row: int) -> list[str]:
        return [text(column[row]) for column in self.columns]

    def findings(self) -> Findings:
        """To start from: the table's notes, and the rows whose cells may have shifted."""
        findings = Findings(self.source, self.numbers, notes=list(self.notes))
        findings.warnings += self.warnings
        if self.surplus is not None:
            findings.bad_rows(
                "too-many-cells",
                None,
                self.surplus > 0,
                f"more cells than the header has. Put a value that holds {self.separator!r} in"
                " quotation marks.",
            )
            if len(short := np.flatnonzero(self.surplus < 0)):
                findings.warn(
                    "too-few-cells",
                    "fewer cells than the header has. The last ones were"
                    " taken as blank; check that none is missing in between.",
                    rows=short,
                )
        return findings


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MOST_BYTES else file.read(MOST_BYTES + 1)
        if max(len(data), path.stat().st_size) > MOST_BYTES:
            raise InputError(f"{path} is larger than {MOST_BYTES:,} bytes, which is the limit.")
        return data
    except FileNotFoundError:
        near = os.listdir(path.parent) if path.parent.is_dir() else []
        raise InputError(f"{path} does not exist.{vocabulary.nearest(path.name, near)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def load_table(
    source: Any,
    reading: Reading,
    judge: Judge,
    wanted: str,
    fallback: Judge | None = None,
    *,
    setting: str | None = "sheet",
    choices: Sequence[Choice] = (),
    every_sheet: Sequence[Choice] = (),
) -> Table:
    """`wanted` completes "no row looks like the header, which needs ...", and `choices` mend that.

    `fallback` judges only if no sheet has a complete header by `judge`. `setting` picks a sheet,
    and `every_sheet` would read them all.
    """
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    path = Path(source)
    data, name = read_bytes(path), path.name
    try:
        sheets = sheets_of(data, name, reading.sheet, reading.encoding, lambda row: judge(row)[0])
    except Refusal as refused:
        if (lack := refused.findings[0]).code == "no-such-sheet":
            raise refusal(lack.code, lack.text, setting=setting) from None
        raise
    found = _header_rows(sheets, judge)
    if fallback and not any(whole for *_, (_, whole) in found):
        again = _header_rows(sheets, fallback)
        if any(whole for *_, (_, whole) in again):
            found, judge = again, fallback
    if not found:
        raise InputError(f"{name} is empty.")
    complete = [entry for entry in found if entry[2][1]]
    if len(complete) > 1:
        names = ", ".join(repr(sheet.name) for sheet, _, _ in complete)
        each = (sheet.name for sheet, _, _ in complete)
        raise refusal(
            "which-sheet",
            f"{name} has a table on each of the sheets {names}."
            + ("" if setting else " Save the one to read as a file of its own."),
            choices=[*_each_sheet(each, setting), *every_sheet],
        )
    sheet, row, (score, _) = max(complete or found, key=lambda entry: entry[2])
    if score == 0:
        held = ", ".join(map(repr, filter(None, texts(sheet.cells[row, :30]))))[:400]
        said = f"no row looks like the header, which needs {wanted}. Row {row + 1} has {held}."
        raise refusal("no-header", said, name, choices=choices)
    table = _from_sheet(
        sheet, row, name, [other.name for other, *_ in found if other is not sheet], judge
    )
    header = list(texts(sheet.cells[row]))
    alike = [other.name for other, at, _ in found if list(texts(other.cells[at])) == header]
    if every_sheet and len(alike) > 1:
        said = f"the sheets {listed(map(repr, alike), len(alike))} are alike. One was read."
        offers = [*_each_sheet(alike, setting), *every_sheet]
        doubt = Finding("like-sheets", said, place=Place(name), choices=offers)
        table = replace(table, warnings=(*table.warnings, doubt))
    return replace(table, digest=hashlib.sha256(data).hexdigest())


def load_sheets(path: Path, reading: Reading, judge: Judge) -> dict[str | None, Table]:
    """The likeliest table on each visible sheet that is not empty. A text file's has no name."""
    data, name = read_bytes(path), path.name
    sheets = sheets_of(data, name, None, reading.encoding, lambda row: judge(row)[0])
    found = _header_rows(sheets, judge)
    return {sheet.name: _from_sheet(sheet, row, name, [], judge) for sheet, row, _ in found}


def _each_sheet(names: Iterable[str | None], setting: str | None) -> list[Choice]:
    return [Choice(f"Read the sheet “{name}”", setting, name) for name in names if setting]


def _header_rows(sheets: list[Sheet], judge: Judge) -> list[tuple[Sheet, int, tuple[int, bool]]]:
    return [(sheet, *header) for sheet in sheets if (header := _header_row(sheet, judge))]


def _header_row(sheet: Sheet, judge: Judge) -> tuple[int, tuple[int, bool]] | None:
    judged = {}
    for row, cells in enumerate(sheet.cells):
        if (cells != "").any() and any(shown := list(texts(cells))):
            judged[row] = judge(shown)
            if len(judged) == _HEADER_WITHIN:
                break
    return max(judged.items(), key=lambda item: item[1], default=None)


def _from_sheet(
    sheet: Sheet, header: int, name: str, others: list[str | None], judge: Judge
) -> Table:
    cells, headers = sheet.cells[header + 1 :], texts(sheet.cells[header])
    merged = None if sheet.merged is None else sheet.merged[header + 1 :]

    def filled(place: int, rows: Ints | slice = slice(None)) -> Mask:
        given = np.asarray(cells[rows, place] != "")
        return given if merged is None else given & ~merged[rows, place]

    empty = np.arange(len(cells))  # so far. Most rows leave it at the first column
    for place in range(len(headers)):
        if (given := filled(place, empty)).any():
            given[given] = ~is_blank(cells[empty[given], place])
            empty = empty[~given]
    rows = np.delete(np.arange(len(cells)), empty)
    places = [at for at, title in enumerate(headers) if title or filled(at).any()]

    above = [text(cell) for cell in sheet.cells[:header].ravel() if cell != ""]
    for place in np.flatnonzero(headers == "").tolist() if header else ():  # a header of two rows
        upper = text(sheet.cells[header - 1, place])
        headers[place] = upper if judge([upper])[0] else ""
    if header:
        headers = _told_apart(headers, texts(sheet.cells[header - 1]), judge)

    notes = []
    if others:
        notes.append(f"sheet {sheet.name!r}, not {listed(map(repr, others), len(others), 5)}")
    surplus = None
    if sheet.fields is not None:
        width, fields = sheet.fields[header], sheet.fields[header + 1 :][rows]
        surplus = fields - width
        spare = not any(filled(at).any() for at in range(width, len(headers)))
        if spare and len(np.unique(surplus)) == 1:
            surplus = surplus.clip(None, 0)  # every row ends in a spare separator
        if sheet.separator != "," or sheet.encoding != "utf-8":
            notes.append(f"{sheet.encoding}, {_SEPARATORS.get(sheet.separator or '', 'bars')}")
    if lines := int((sheet.cells[:header] != "").any(axis=1).sum()):
        notes.append(f"header in row {header + 1}, under {counted(lines, 'row')} of notes")
    return Table(
        name,
        [headers[place] or f"column {letter(place)}" for place in places],
        [cells[rows if len(empty) else slice(None), place] for place in places],
        sheet.numbers(rows + header + 1),
        tuple(notes),
        surplus,
        sheet.separator,
        None if merged is None else merged[rows][:, places],
        " ".join([*above, *(f"({word})" for word in sorted(set().union(*sheet.words.values())))]),
        warnings=tuple(formatting.doubts(sheet, headers.tolist(), Place(name))),
        other_sheets=bool(others),
    )


def _told_apart(headers: Texts, upper: Texts, judge: Judge) -> Texts:
    """A stock card has "Qty" under both "Receipts" and "Issues", which each span several cells."""
    spanning = upper[np.maximum.accumulate(np.where(upper != "", np.arange(len(upper)), 0))]
    for title in (title for title, times in Counter(headers).items() if times > 1 and title):
        twins = headers == title
        joined = spanning[twins] + " " + title
        if len(set(joined)) == len(joined) and all(judge([each])[0] for each in (title, *joined)):
            headers[twins] = joined
    return headers


def _single(cell: object) -> object:
    """A list, or anything else that no spreadsheet's cell could hold, becomes its text."""
    if isinstance(cell, Decimal) and cell.is_nan():
        return None
    if isinstance(cell, int) and cell.bit_length() > sys.float_info.max_exp:
        return f"{Decimal(cell):e}"
    return cell if pd.api.types.is_scalar(cell) else str(cell)


def _from_frame(frame: pd.DataFrame) -> Table:
    check_size("The DataFrame", *frame.shape)
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    columns = []
    for _, series in frame.items():
        if series.dtype.kind == "f":
            columns.append(series.to_numpy(dtype=float, na_value=np.nan, copy=True))
        elif (
            series.dtype.kind in "iu"
            and not series.hasnans
            and series.between(-_EXACT, _EXACT).all()
        ):
            columns.append(series.to_numpy(dtype=float))
        else:
            cells = series.to_numpy(dtype=object, copy=True)
            if series.dtype.kind in "OV" and pd.api.types.infer_dtype(cells) != "string":
                cells = np.fromiter(map(_single, cells), dtype=object, count=len(cells))
            cells[pd.isna(cells)] = ""
            columns.append(cells)
    headers = [text(name) for name in frame.columns]
    notes = ("rows counted from 1",)
    table = Table("DataFrame", headers, columns, np.arange(1, len(frame) + 1), notes)
    empty = np.ones(len(frame), dtype=bool)
    for place in range(len(columns)):
        empty &= ~table.filled(place)
        if not empty.any():
            return table
    return table.without(empty, f"{counted(int(empty.sum()), 'empty row')} passed over")
