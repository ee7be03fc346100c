"""A table's rows as a worksheet's XML, put into a workbook that has all else.

XlsxWriter takes several calls for each cell. Here a column's distinct values are each made once.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np
import pandas as pd

from sparewise.formats.cells import EXACT_DIGITS, letter, text
from sparewise.formats.plain import cells

_MOST_CHARACTERS = 32_767  # in a cell of Excel's, which counts UTF-16 code units
_ROWS_AT_ONCE = 10_000  # bounds the memory of rows held as text
_QUICKEST = 1  # zlib's level
_MOST_BYTES_A_CELL = 200  # on average; a sheet that could pass 2 GB needs a zip's long headers
_UNWRITABLE = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
# Excel spells these _xHHHH_, and so too the underscore of a text that would read as such.
_SPELT = re.compile(rf"{_UNWRITABLE}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_UNWRITABLE}))")
_BLANK = "/>"


def fits_a_number(value: Any) -> bool:
    """A spreadsheet would round a long whole number, such as a stock code, so that stays text."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 10**EXACT_DIGITS or (abs(value) < 1e300 and not text(abs(value)).isdigit())


def _cell(value: Any) -> str:
    """What follows a cell's place and style. No text becomes a formula, a link or a number."""
    if not isinstance(value, str):
        if value is None:
            return _BLANK
        if fits_a_number(value):
            return f"><v>{float(value)!r}</v></c>"
        value = text(value)
    if not value:
        return _BLANK
    if len(value) > _MOST_CHARACTERS // 2:
        units = value.encode("utf-16-le", "surrogatepass")
        if len(units) > 2 * _MOST_CHARACTERS:
            value = units[: 2 * _MOST_CHARACTERS - 2].decode("utf-16-le", "ignore") + "…"
    if "_x" in value or not value.isprintable():
        value = _SPELT.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    value = value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    space = "" if value == value.strip() else ' xml:space="preserve"'
    return f' t="inlineStr"><is><t{space}>{value}</t></is></c>'


def _column(series: pd.Series) -> list[str]:
    if not (isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiu"):
        values = cells(series)
        known = {value: _cell(value) for value in {v for v in values if type(v) is str}}
        return [known[value] if type(value) is str else _cell(value) for value in values]
    codes, unlike = pd.factorize(series.to_numpy())  # NaN gets -1, and so the last
    if (np.abs(unlike.astype(float)) < 10**EXACT_DIGITS).all():
        made = [f"><v>{value!r}</v></c>" for value in unlike.tolist()]
    else:
        made = list(map(_cell, cells(pd.Series(unlike))))
    return list(np.array([*made, _BLANK], dtype=object)[codes])


def _rows(frame: pd.DataFrame, styles: Sequence[int]) -> Iterator[bytes]:
    assert len(styles) == frame.shape[1]
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        some = frame.iloc[first : first + _ROWS_AT_ONCE]
        count = len(some)
        numbers = list(map(str, range(first + 2, first + 2 + count)))
        pieces = [['<row r="'] * count, numbers, ['">'] * count]
        for at, style in enumerate(styles):
            place, look = f'<c r="{letter(at)}', f'" s="{style}"' if style else '"'
            pieces += [[place] * count, numbers, [look] * count, _column(some.iloc[:, at])]
        pieces.append(["</row>"] * count)
        yield "".join(map("".join, zip(*pieces, strict=True))).encode()


def _styles(sheet: bytes) -> list[int]:
    """Each column's. Excel gives it only to cells that are absent, so each cell repeats it."""
    spans = re.findall(rb'<col min="(\d+)" max="(\d+)"(?:[^>]* style="(\d+)")?', sheet)
    return [
        int(style or 0) for first, last, style in spans for _ in range(int(first), int(last) + 1)
    ]


def fill(book: IO[bytes], tables: Mapping[int, pd.DataFrame], file: IO[bytes]) -> None:
    """Copy `book` to `file`, with each table under the header of its sheet, counted from 1.

    Each of a table's columns must have been set in its sheet.
    """
    sheets = {f"xl/worksheets/sheet{number}.xml": table for number, table in tables.items()}
    with (
        zipfile.ZipFile(book) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICKEST) as target,
    ):
        for name in source.namelist():
            frame = sheets.get(name, pd.DataFrame())
            large = frame.size * _MOST_BYTES_A_CELL > zipfile.ZIP64_LIMIT
            header, end, rest = source.read(name).partition(b"</row>")
            with target.open(name, "w", force_zip64=large) as member:
                if not frame.empty:
                    extent = f'<dimension ref="A1:{letter(frame.shape[1] - 1)}{len(frame) + 1}"/>'
                    header = re.sub(rb"<dimension [^>]*>", extent.encode(), header, count=1)
                member.write(header + end)
                if not frame.empty:
                    member.writelines(_rows(frame, _styles(header)))
                member.write(rest)
