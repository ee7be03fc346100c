"""Tables in HTML, which many stores systems export under the name .xls, alone or within MHTML."""

import codecs
import email
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from sparewise.findings import Finding
from sparewise.formats.cells import MOST_COLUMNS, Percentage, Sheet, check_cells, check_size
from sparewise.formats.delimited import decode
from sparewise.formats.marks import Marks
from sparewise_model.errors import InputError

MOST_TABLES = 10_000
MOST_NESTING = 32  # of tables within tables
MOST_SPANNED = 5_000_000  # cells that colspan and rowspan add

_CHARSET = re.compile(
    rb"""<(?:meta|\?xml)[^<>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE
)
_SUPERSETS = {"iso8859-1": "cp1252", "gb2312": "gb18030", "gbk": "gb18030"}
_SPACES = re.compile(r"[ \t\r\n\f]+")
_FIGURE = re.compile(r"(?!0\d)[^\w/:]*\d[\d.,\s']*(?:[Ee][-+]\d+)?[^\w/:]*|#+")
_TITLES = ("caption", "h1", "h2", "h3", "h4", "h5", "h6")
_UNSEEN = ("script", "style", "title", "xml")
_CUT = Finding("cut-short", "its last table never ends, so rows may be missing. Export it again.")


def text_of(data: bytes, source: str, encoding: str | None) -> str:
    """In the encoding that is given, or else in the one that it declares, if that is true."""
    if not encoding and (declared := _CHARSET.search(data[:4000])):
        with suppress(LookupError, InputError):
            name = codecs.lookup(declared[1].decode()).name
            if not name.startswith("utf") and not _is_utf8(data):
                return decode(data, source, _SUPERSETS.get(name, name))[0]
    return decode(data, source, encoding)[0]


def _is_utf8(data: bytes) -> bool:
    return len(data.decode("utf-8", "ignore").encode()) == len(data)


def read_archive(data: bytes, source: str, encoding: str | None) -> list[Sheet]:
    """MHTML, in which each sheet is a page."""
    try:
        parts = [
            p for p in email.message_from_bytes(data).walk() if p.get_content_subtype() == "html"
        ]
    except RecursionError:
        parts = []
    pages = (part.get_payload(decode=True) for part in parts)
    texts = (text_of(page, source, encoding) for page in pages if isinstance(page, bytes))
    return _sheets([table for text in texts for table in _tables(text, source)], source)


def read(data: bytes, source: str, encoding: str | None) -> list[Sheet]:
    return _sheets(_tables(text_of(data, source, encoding), source), source)


@dataclass
class _Table:
    title: str
    rows: list[list[object]] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    width: int = 0
    covered: dict[int, int] = field(default_factory=dict)  # by column: the last row of its rowspan
    in_row: bool = False
    cell: list[str] | None = None  # the text of the open cell
    attributes: dict[str, str | None] = field(default_factory=dict)  # of the open cell
    ended: bool = False

    def continues(self, other: "_Table") -> bool:
        """As the pages of a report do, with or without the header again."""
        return self.width == other.width and self.title in ("", other.title)

    def extend(self, other: "_Table") -> None:
        before = len(self.rows)
        self.marks.spans += [(a + before, b + before, at) for a, b, at in other.marks.spans]
        self.rows += other.rows
        self.ended = other.ended


def _tables(text: str, source: str) -> list[_Table]:
    parser, tables = _Parser(source), list[_Table]()
    # An unfinished tag at the end is never flushed with `close`, which may take quadratic time.
    try:
        parser.feed(text + "<br>")
    except (AssertionError, ValueError) as error:
        raise InputError(f"{source} cannot be read as HTML ({error}). Save it as xlsx.") from None
    while parser.open:
        parser.end_cell()
        parser.open.pop()
    for table in parser.tables:
        if not any(cell != "" for row in table.rows for cell in row):
            continue
        if earlier := next((each for each in tables[:-4:-1] if table.continues(each)), None):
            earlier.extend(table)
        else:
            tables.append(table)
    return tables


def _sheets(tables: list[_Table], source: str) -> list[Sheet]:
    if not tables:
        raise InputError(
            f"{source} is a web page with no table in it. If a spreadsheet opens it, save it there"
            " as xlsx."
        )
    check_cells(source, sum(len(table.rows) * table.width for table in tables))
    sheets: dict[str, Sheet] = {}
    for number, table in enumerate(tables, 1):
        check_size(source, len(table.rows), table.width)
        name = table.title if table.title and table.title not in sheets else f"Table {number}"
        rows = [row + [""] * (table.width - len(row)) for row in table.rows]
        sheets[name] = replace(table.marks.sheet(name, rows), doubt=None if table.ended else _CUT)
    return list(sheets.values())


class _Parser(HTMLParser):
    """End tags of rows and cells may be left out, as HTML allows."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source, self.spanned = source, 0
        self.tables: list[_Table] = []
        self.open: list[_Table] = []  # the innermost last
        self.title: list[str] = []  # the latest heading
        self.within = ""  # the open heading, or an element that shows nothing

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        table = self.open[-1] if self.open else None
        if tag in ("td", "th", "tr") and table:
            self.end_cell()
            self.within = ""
            if tag == "tr" or not table.in_row:
                table.rows.append([])
                table.in_row = True
            if tag != "tr":
                table.cell, table.attributes = [], dict(attrs)
        elif tag == "table":
            if len(self.open) >= MOST_NESTING or len(self.tables) >= MOST_TABLES:
                raise InputError(
                    f"{self.source} is past the limit of {MOST_TABLES:,} tables, or of"
                    f" {MOST_NESTING} within one another."
                )
            self.tables.append(_Table(self._taken_title()))
            self.open.append(self.tables[-1])
        elif tag in _UNSEEN:
            self.within = tag
        elif tag in _TITLES and (table is None or table.cell is None):
            self.within, self.title = tag, []
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")
        elif tag == "sup":  # 10<sup>6</sup> is not 106
            self.handle_data("^")

    def handle_endtag(self, tag: str) -> None:
        if tag == self.within:
            self.within = ""
            if tag == "caption" and self.open:
                self.open[-1].title = self._taken_title()
        elif tag in ("td", "th", "tr", "table") and self.open:
            self.end_cell()
            if tag == "tr":
                self.open[-1].in_row = False
            elif tag == "table":
                self.open.pop().ended = True

    def handle_data(self, data: str) -> None:
        if self.within in _TITLES:
            self.title.append(data)
        elif not self.within and self.open and (cell := self.open[-1].cell) is not None:
            cell.append(data)

    def _taken_title(self) -> str:
        title, self.title = " ".join("".join(self.title).split())[:100], []
        return title

    def end_cell(self) -> None:
        table = self.open[-1]
        if table.cell is None:
            return
        row, at = table.rows[-1], len(table.rows) - 1
        while table.covered.get(len(row), -1) >= at:
            row.append("")
        across, down = (_span(table.attributes.get(name)) for name in ("colspan", "rowspan"))
        self.spanned += across * down - 1
        if self.spanned > MOST_SPANNED:
            raise InputError(f"{self.source} is past the limit of {MOST_SPANNED:,} merged cells.")
        if down > 1:
            table.marks.spans.append((at, at + down - 1, len(row)))
            table.covered |= dict.fromkeys(range(len(row), len(row) + across), at + down - 1)
        row += [_value("".join(table.cell), table.attributes.get("x:num")), *[""] * (across - 1)]
        table.cell, table.width = None, max(table.width, len(row))
        if table.width > MOST_COLUMNS:
            check_size(self.source, 1, table.width)


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and re.fullmatch(r"\s*\d{1,9}\s*", text) else 1


def _value(text: str, exact: str | None) -> object:
    """Excel writes a number that it shows rounded in full as well."""
    text = _SPACES.sub(" ", text).strip(" ").replace("\xa0", " ").rstrip()
    if exact and _FIGURE.fullmatch(text[:100]):
        with suppress(ValueError):
            return Percentage(exact) if "%" in text else float(exact)
    return text
