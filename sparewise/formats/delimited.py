"""CSV and TSV files, in the encodings and with the separators that spreadsheets save."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from sparewise.findings import Finding, refusal
from sparewise.findings.choices import Choice
from sparewise.formats.cells import LONGEST_QUOTED, MOST_ROWS, Sheet, check_size
from sparewise_model.arrays import Ints, Texts
from sparewise_model.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = re.compile(r"[^\x00-\x7f]+")
_SAMPLE = 1_000_000  # characters, from which an encoding is judged
_EVERYDAY = re.compile(rb"[\xb0-\xd7][\xa1-\xfe]")  # the 3,755 commonest characters of GBK
_CAPITALS = re.compile(rb"[\xc0-\xd6\xd8-\xde]{2}")  # accented ones, in Windows-1252
_NUMBER_OR_BLANK = re.compile(r"\W*(?:\d.*)?")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding. A byte-order mark overrules `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _detected(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"encoding {encoding!r} is not known. Try utf-8, cp1252 or gbk.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        said = f"{source}, line {line}, is not {encoding} text. Save the file as UTF-8."
        name = Choice("Name its encoding", "encoding", None, "NAME")
        raise refusal("wrong-encoding", said, choices=[name]) from None
    if "\0" in text:
        raise InputError(f"{source} is neither text nor a workbook, or it is damaged.")
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding.removesuffix("-sig")


def _detected(data: bytes) -> str:
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    with suppress(UnicodeDecodeError):
        if _votes_for_chinese(data.decode("gb18030")[:_SAMPLE]) > 0:
            return "gb18030"
    return "cp1252"


def _votes_for_chinese(text: str) -> int:
    """Western letters read as GBK give rare characters, or lone ones inside Latin words."""
    votes = 0
    for match in _FOREIGN.finditer(text):
        run, (start, end) = match[0], match.span()
        common = len(run.encode("gb2312", "ignore")) // 2
        beside = text[start - 1 : start] + text[end : end + 1]
        if len(run) > 1 or not any(letter.isalnum() for letter in beside):
            votes += 2 * common - len(run)
        elif not _EVERYDAY.fullmatch(pair := run.encode("gb18030")):
            votes -= 1
        elif not _CAPITALS.fullmatch(pair) or not any(map(str.isupper, beside)):
            votes += 1  # 1号 is likelier than 1ºÅ
        elif beside.isalpha() and len(beside) == 2:
            votes -= 1  # as in AÇÃO. At the end of a word, as in O型, it could be either
    return votes


def _doubt(data: bytes) -> Finding | None:
    """About text that was taken for Windows-1252, if it reads as well in GBK."""
    with suppress(UnicodeDecodeError):
        text = data.decode("gb18030")[:_SAMPLE]
        if _votes_for_chinese(text) == 0 and (run := _FOREIGN.search(text)):
            chinese = run[0][:10]
            western = chinese.encode("gb18030").decode("cp1252")
            said = f"it was read as Western text, with {western!r}, which may be {chinese!r}."
            as_chinese = Choice("It is Chinese", "encoding", "gbk")
            as_western = Choice("It is Western", "encoding", "cp1252")
            return Finding("western-or-chinese", said, "minor", choices=[as_chinese, as_western])
    return None


def read(
    data: bytes, source: str, encoding: str | None, score: Callable[[list[str]], int]
) -> Sheet:
    """`score` says how much a row looks like a header, which decides the separator."""
    text, used = decode(data, source, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if stated := re.match(r'"?sep=([ -!#-~\t])"?\n', text):
        separator, text = stated[1], text[stated.end() :]
    else:
        start = text[:100_000]
        separator = max(",;\t|", key=lambda mark: _fit(start, mark, score))
    encoded = text.encode(errors="replace")
    del text  # a large file is held as few times as can be
    fields = _count_fields(encoded, separator, source)
    check_size(source, len(fields), width := int(fields.max(initial=0)))
    if not width:
        return Sheet(np.empty((0, 0), dtype=object))
    try:
        cells = pd.read_csv(
            io.BytesIO(encoded),
            sep=separator,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=b' "' in encoded,  # otherwise leading spaces may show levels
        ).to_numpy()
    except ValueError:
        cells = np.empty((0, 0))
    if len(cells) != len(fields):
        raise InputError(f"{source} cannot be split into rows. Save it again from a spreadsheet.")
    if encoded.count(b"\n", 0, -1) >= len(fields):  # a cell has several lines: are they rows?
        for (row, column), cell in np.ndenumerate(cells):
            if "\n" in cell and _holds_rows(cells[row, : fields[row]], column, separator):
                raise _stray_quote(source, row + 1)
    doubt = _doubt(data) if used == "cp1252" and not encoding else None
    return Sheet(cells, None, fields, separator, used, doubt=doubt)


def _holds_rows(row: Texts, column: int, separator: str) -> bool:
    """Did two stray quotation marks join rows into this cell, or is it a note of several lines?

    Without the marks, a row would have all its cells, and numbers where the first has them.
    """
    if row[column].count(separator) < max(len(row) - 1, 1):
        return False
    first, *others = (line.split(separator) for line in row[column].split("\n"))
    first = [*row[:column], *first]
    others[-1] += list(row[column + 1 :])
    numeric = [at for at, cell in enumerate(first[: len(row)]) if re.match(r"\W*\d", cell)]
    whole = [line for line in others if len(line) >= len(row)]
    if not numeric:  # as in a header
        return any(len(line) == len(first) for line in whole)
    return any(_NUMBER_OR_BLANK.fullmatch(line[at]) for line in whole for at in numeric)


def _count_fields(encoded: bytes, separator: str, source: str) -> Ints:
    """pandas is quicker at the cells, but it pads short rows and forgives stray quotes."""
    if b'"' not in encoded:
        marks = encoded.translate(None, bytes(set(range(256)) - {ord("\n"), ord(separator)}))
        marks += b"\n" if encoded[-1:] not in b"\n" else b""
        check_size(source, marks.count(b"\n"), 1)
        return np.diff(np.flatnonzero(np.frombuffer(marks, np.uint8) == ord("\n")), prepend=-1)
    lines, counts = io.TextIOWrapper(io.BytesIO(encoded), "utf-8", newline="\n"), list[int]()
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_QUOTED))  # one for all its readers
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        counts += islice(map(len, rows), MOST_ROWS + 1)
    except csv.Error:
        raise _stray_quote(source, len(counts) + 1) from None
    return np.array(counts, dtype=np.int64)


def _fit(text: str, separator: str, score: Callable[[list[str]], int]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), 50)
    widths = sorted(len(row) for row in rows if row) or [0]
    return max(map(score, rows), default=0), widths[len(widths) // 2]


def _stray_quote(source: str, row: int) -> InputError:
    return InputError(
        f'{source}, row {row}: a cell starts with a quotation mark (") that does not close at the'
        f" cell's end, or within the limit of {LONGEST_QUOTED:,} characters. Remove the mark, or"
        " save the file again from a spreadsheet."
    )
