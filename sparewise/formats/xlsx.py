"""Errors, unsaved formulas and number formats in an xlsx sheet, and its extent.

An XML parser that calls Python for every cell would double the time of reading. So cells in the
usual spelling that hold an ordinary value are cut out first, and the parser sees all the others.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.parsers import expat

from sparewise.formats.cells import EXACT_DIGITS, MOST_CELLS, check_size
from sparewise.formats.looks import PLAIN, Look, look_of
from sparewise.formats.marks import UNCALCULATED, Marks

_BUILT_IN = {"9": "0%", "10": "0.00%"}  # the other built-in formats add nothing
_START = rb'<c r="[A-Z]{1,2}\d{1,6}"(?: s="\d+")?'
_ORDINARY = re.compile(
    rb"(?:" + _START + rb'(?:(?: t="[sn]")?><v>(?!\d{16,}<)[^<]+</v></c>| ?/>'
    rb'|(?: t="(?:n|str)")?><f[^<>]*(?:/>|>[^<]*</f>)<v>(?![-0.]+<)[^<]+</v></c>'
    rb'| t="inlineStr"><is><t>[^<]*</t></is></c>))++'
)
_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)<v>(?![-0.]+<)[^<]")
_PAST_Z = re.compile(rb'<c r="([A-Z]{2})\d+"[^>/]*>')
_ROW = re.compile(rb'<c r="[A-Z]+(\d+)"[^>/]*>')
_REFERENCE = re.compile(r"([A-Z]{1,7})([1-9]\d*)")
_TO_Z, _ORDINARY_ROWS = 26, 1_000_000
_NEAR = 2000  # rows, which keep their places
_ROW_START = re.compile(rb'<row [^>]*?\br="(\d+)"')
_ADDRESSED = re.compile(rb"<c [^>]*(?<!/)>|<mergeCell [^>]*>")
_ROW_IN_TAG = re.compile(rb'(?<=[A-Z])\d+(?=[":])')
_LONG_INTEGER = re.compile(rf"\d{{{EXACT_DIGITS + 1},}}")


class Package:
    """A workbook's members. Their names ignore case, and some programs write backslashes."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._names

    def read(self, name: str) -> bytes:
        return self._archive.read(self._names.get(name.lower(), name))

    def member_of(self, sheet: str) -> str:
        book = ElementTree.fromstring(self.read("xl/workbook.xml"))
        entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet)
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self.read("xl/_rels/workbook.xml.rels"))
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return target[1:] if target.startswith("/") else f"xl/{target}"

    def with_only(self, member: str, xml: bytes) -> io.BytesIO:
        """A workbook in which that sheet has that XML, and no other sheet can be read."""
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr(member, xml)
            for key, name in self._names.items():
                if key != member.lower() and not key.startswith("xl/worksheets/"):
                    archive.writestr(name, self.read(key))
        return io.BytesIO(packed.getvalue())


def closed_up(xml: bytes) -> tuple[bytes, list[int]] | None:
    """A mostly empty sheet without its empty rows far down, and the numbers of those that stay.

    One stray cell in the last row would otherwise cost gigabytes.
    """
    last, filled = _ROW_START.match(xml, max(xml.rfind(b"<row "), 0)), xml.count(b"</c>")
    if not last or int(last[1]) < _NEAR + 2 * filled:
        return None
    tags = [(tag, _ROW_IN_TAG.findall(tag)) for tag in _ADDRESSED.findall(xml)]
    if sum(tag.startswith(b"<c ") and len(rows) == 1 for tag, rows in tags) != filled:
        return None  # some cell has no address of the usual form
    kept = sorted({*range(1, _NEAR), *(int(row) for _, rows in tags for row in rows)})
    anew = {row: b"%d" % number for number, row in enumerate(kept, start=1)}

    def moved(tag: re.Match[bytes]) -> bytes:
        return _ROW_IN_TAG.sub(lambda row: anew[int(row[0])], tag[0])

    return _ADDRESSED.sub(moved, xml), kept


def read_looks(archive: Package) -> list[Look]:
    """Of each cell style."""
    if "xl/styles.xml" not in archive:
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {each.get("numFmtId", ""): each.get("formatCode", "") for each in own}
    looks = {number: look_of(code) for number, code in codes.items()}
    return [looks.get(xf.get("numFmtId", ""), PLAIN) for xf in styles.iterfind("{*}cellXfs/{*}xf")]


def scan(archive: Package, xml: bytes, looks: Sequence[Look], source: str) -> Marks:
    """Also checks the sheet's extent, since calamine allocates the whole rectangle."""
    cells = _Cells(_ORDINARY.sub(b"", xml), looks, source)
    if cells.counted_along:  # a cell with no address stands after the one before, so all count
        cells = _Cells(xml, looks, source)
    else:
        _add_ordinary_looks(xml, looks, cells.marks)
        width = max([cells.width, *(_column(far.decode()) + 1 for far in {*_PAST_Z.findall(xml)})])
        if max(width, _TO_Z) * max(cells.height, _ORDINARY_ROWS) > MOST_CELLS:
            height = max([cells.height, *map(int, _ROW.findall(xml))])
            check_size(source, height, max(width, _TO_Z))

    # A program that cannot calculate stores 0, and asks the spreadsheet to calculate on opening.
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    if any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr")):
        if cells.zeros and (cells.has_results or _RESULT.search(xml)):
            cells.marks.zeros = cells.zeros
        else:
            cells.marks.values |= dict.fromkeys(cells.zeros, UNCALCULATED)
    return cells.marks


def _add_ordinary_looks(xml: bytes, looks: Sequence[Look], marks: Marks) -> None:
    styles = "|".join(str(style) for style, look in enumerate(looks) if look is not PLAIN)
    if not styles:
        return
    rows: dict[tuple[bytes, bytes], list[int]] = {}
    styled = rf'<c r="([A-Z]{{1,2}})([1-9]\d*)" s="({styles})"(?! ?/>)'.encode()
    for letters, row, style in re.findall(styled, xml):
        rows.setdefault((style, letters), []).append(int(row) - 1)
    for (style, letters), held in rows.items():
        marks.looks[looks[int(style)], _column(letters.decode())] += held


def _column(letters: str) -> int:
    return sum((ord(mark) - 64) * 26**place for place, mark in enumerate(reversed(letters))) - 1


class _Cells:
    """One pass of the XML parser over a sheet."""

    def __init__(self, xml: bytes, looks: Sequence[Look], source: str) -> None:
        self.marks, self.zeros = Marks(), list[tuple[int, int]]()
        self.height = self.width = 0
        self.counted_along = self.has_results = False
        self._looks, self._source = dict(enumerate(looks)), source
        self._line = self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._held: dict[str, str] = {}  # the text of each element in the cell
        self._tag = ""
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.Parse(xml, True)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = name.rpartition(":")[2]
        if self._tag == "row":
            self._line, self._column = int(attributes.get("r", self._line + 2)) - 1, -1
        elif self._tag == "c":
            self._cell, self._held = attributes, {}
            if "r" not in attributes:
                self._row, self._column, self.counted_along = self._line, self._column + 1, True
            elif address := _REFERENCE.fullmatch(attributes["r"].upper()):
                self._row, self._column = int(address[2]) - 1, _column(address[1])
            else:
                raise ValueError(f"a cell has the address {attributes['r'][:20]!r}")
            self._parser.EndElementHandler = self._end
            self._parser.CharacterDataHandler = self._text
        elif self._tag in ("f", "v", "is"):
            self._held[self._tag] = ""

    def _text(self, text: str) -> None:
        if self._tag in ("f", "v"):
            self._held[self._tag] += text

    def _end(self, name: str) -> None:
        self._tag = ""
        if name.rpartition(":")[2] == "c":
            self._parser.EndElementHandler = self._parser.CharacterDataHandler = None
            if self._held or self._cell.get("t") == "e":
                self._mark()

    def _mark(self) -> None:
        place, held, kind = (self._row, self._column), self._held, self._cell.get("t", "n")
        if self._row >= self.height or self._column >= self.width:
            self.height = max(self.height, self._row + 1)
            self.width = max(self.width, self._column + 1)
            check_size(self._source, self.height, self.width)
        value = held.get("v", "").strip()
        is_text = "is" in held or (kind == "str" and "v" in held)
        if kind == "e":
            self.marks.values[place] = value or "#ERROR"
        elif "f" in held and not (value or is_text):
            self.marks.values[place] = UNCALCULATED
        elif "f" in held and kind == "n" and not value.strip("-0."):
            self.zeros.append(place)
        elif "f" in held:
            self.has_results = True
        elif kind == "n" and _LONG_INTEGER.fullmatch(value):  # as floats, two might be one
            self.marks.values[place] = value
        self.marks.formatted(*place, self._looks.get(int(self._cell.get("s") or 0), PLAIN))
