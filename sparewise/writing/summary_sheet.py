"""The first sheet of a workbook: what a report's first page says, and the totals as numbers."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from sparewise.explaining import summary
from sparewise.findings import Finding, ranked
from sparewise.formats.cells import text
from sparewise.formats.display import Section, printable, summary_of, with_unit
from sparewise.writing.contents import Listing
from sparewise.writing.front import SIGNERS, TITLE, Front, front_of
from sparewise.writing.sheet_rows import fits_a_number
from sparewise.writing.stamp import Stamp
from sparewise.writing.transition import Transition

NAVY = "#1F3A5F"
_WIDTHS = (50, 15, 15, 15, 15)  # characters, which fill a portrait page
_LINE, _TALLEST = 15, 409  # points: a line of text, and Excel's limit for a row
_MOST_IN_A_HEADER = 80  # characters, which with its codes stay within Excel's 255
_DOUBT = {"font_color": "#9C3D00"}
_FIGURE = {"align": "right", "num_format": "[>=100]#,##0.00;0.000000"}


def put(sheet: Any, row: int, column: int, value: Any, look: Any) -> None:
    """Text is always written as text, so nothing becomes a formula, a link or a number."""
    if fits_a_number(value):
        sheet.write_number(row, column, value, look)
    elif value is None or value == "":
        sheet.write_blank(row, column, None, look)
    else:
        shown = value if isinstance(value, str) else text(value)
        # XlsxWriter would take this for its own rich-text XML.
        if shown.startswith("<r>") and shown.endswith("</r>"):
            shown += " "
        sheet.write_string(row, column, shown, look)


def set_page(sheet: Any, stamp: Stamp) -> None:
    """One page wide on whatever paper the printer has."""
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.7, 0.7)
    subject = " ".join(printable(stamp.subject).split())[:_MOST_IN_A_HEADER]
    # XlsxWriter takes &G for a picture even where the & is doubled, so a space follows each.
    sheet.set_header(f"&L {re.sub('& ?', '&& ', subject)}&R&A")
    sheet.set_footer(f"&L {stamp.footer}&RPage &P of &N")


class _Page:
    """A sheet that is written from the top down."""

    def __init__(self, book: Any) -> None:
        self._book, self.sheet, self.row = book, book.add_worksheet("Summary"), 0

    def line(self, values: Sequence[Any], *looks: dict[str, Any], height: float = _LINE) -> None:
        """The last look holds for the remaining values."""
        for at, value in enumerate(values):
            look = self._book.add_format({"valign": "top"} | looks[min(at, len(looks) - 1)])
            put(self.sheet, self.row, at, value, look)
        self.sheet.set_row(self.row, min(height, _TALLEST))
        self.row += 1

    def paragraphs(self, texts: Iterable[str], **look: Any) -> None:
        """A merged cell does not grow to fit its text, so its height is reckoned here."""
        scale = look.get("font_size", 11) / 11
        for line in (line for each in texts for line in each.split("\n")):
            self.sheet.merge_range(self.row, 0, self.row, len(_WIDTHS) - 1, "")
            height = _LINE * scale * _lines(line, sum(_WIDTHS) / scale)
            self.line([line], look | {"text_wrap": True}, height=height)

    def title(self, title: str, stamp: Stamp) -> None:
        self.paragraphs([title], bold=True, font_size=16, font_color=NAVY)
        self.paragraphs(
            ["    ".join(f"{label}: {value or '_' * 20}" for label, value in stamp.fields)]
        )
        self.row += 1

    def heading(self, title: str) -> None:
        self.row += 1
        look = {"bold": True, "font_color": NAVY, "bottom": 2, "bottom_color": NAVY}
        self.line([title, *[""] * (len(_WIDTHS) - 1)], look)

    def table(self, section: Section, figure: dict[str, Any] = _FIGURE) -> None:
        sides: list[dict[str, Any]] = [{"text_wrap": True}] * section.labels
        if any(section.headers):
            heads = [s | {"bold": True, "text_wrap": True} for s in (*sides, _FIGURE)]
            self.line(section.headers, *heads, height=_height(section.headers))
        for row in section.rows:
            self.line(row, *sides, figure, height=_height(row[: section.labels]))


def _lines(line: str, width: float) -> int:
    return max(math.ceil(cell_len(line) / width), 1)


def _height(cells: Sequence[str]) -> int:
    return _LINE * max(map(_lines, cells, _WIDTHS), default=1)


def add(
    book: Any, result: Any, change: Transition | None, listings: Mapping[str, Listing], stamp: Stamp
) -> None:
    page = _Page(book)
    page.sheet.hide_gridlines(2)
    page.sheet.set_column(0, 0, _WIDTHS[0])
    page.sheet.set_column(1, 2 * len(_WIDTHS), _WIDTHS[1])
    set_page(page.sheet, stamp)
    if change is None:
        said = summary_of(result)
        page.title(said.title, stamp)
        page.paragraphs(said.lines)
        page.paragraphs(_warnings(said.findings), **_DOUBT)
        for section in said.sections:
            page.row += 1
            page.table(section)
        return
    page.title(stamp.name or TITLE, stamp)
    _front(page, front_of(change))
    page.sheet.set_h_pagebreaks([page.row])
    page.heading("Figures")
    exact = change.plan.case.settings.method == "exact"
    headers = () if exact else ("", "equivalent-rate", "exact")
    page.table(Section(headers, summary.total_rows(change.plan)))
    if sums := _sums(listings, change.plan.case.inputs.currency):
        page.heading("Totals of the lists")
        page.table(Section((), sums), _FIGURE | {"num_format": "#,##0.00"})
    if found := summary_of(result).findings:
        page.heading("All warnings, with their remedies")
        page.paragraphs(_warnings(found))


def _warnings(findings: Iterable[Finding]) -> list[str]:
    return [f"Warning: {each.with_remedies}" for each in ranked(findings)]


def _sums(listings: Mapping[str, Listing], currency: str) -> list[tuple[Any, ...]]:
    """They stand here, since a program that sums a list's column would count them twice."""
    sums: list[tuple[Any, ...]] = []
    for title, listing in listings.items():
        for at, total in listing.totals.items():
            what = with_unit("value", currency) if listing.kinds[at] == "money" else "spares"
            sums.append((f"{title}: {what}", total))
    return sums


def _front(page: _Page, front: Front) -> None:
    page.paragraphs([*front.lead, " ".join(front.decision)], bold=True)
    page.paragraphs(front.holds)
    page.paragraphs(front.alarms, bold=True, **_DOUBT)
    page.row += 1
    for each in front.headlines:
        page.sheet.merge_range(page.row, 2, page.row, len(_WIDTHS) - 1, "")
        page.line(
            [each.label, each.figure, each.remark],
            {"bold": True},
            {"bold": True, "align": "right", "shrink": True},
            {"align": "left", "indent": 1, "text_wrap": True},
            height=_LINE * _lines(each.remark, sum(_WIDTHS[2:])),
        )
    page.heading("Open doubts")
    page.paragraphs(front.doubts or ["None was found."], **(_DOUBT if front.doubts else {}))
    page.heading("What changes from today")
    page.paragraphs(front.changes)
    if front.risks.rows:
        page.heading("Main risks")
        page.table(front.risks)
    page.heading("Assumptions")
    page.paragraphs(front.assumptions)
    page.heading("Signatures")
    page.line(["Name", "Signature", "", "", "Date"], {"bold": True})
    for signer in SIGNERS:
        blank = [""] * (len(_WIDTHS) - 1)
        page.line([f"{signer}:", *blank], {"bottom": 1, "valign": "bottom"}, height=2 * _LINE)
