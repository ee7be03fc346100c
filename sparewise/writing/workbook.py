"""A formatted xlsx workbook."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from rich.cells import cell_len

from sparewise.figures import Mode
from sparewise.formats.cells import MOST_COLUMNS
from sparewise.formats.display import printable
from sparewise.writing import contents, headers, sheet_rows, summary_sheet
from sparewise.writing.contents import Listing
from sparewise.writing.stamp import Stamp, stamp_of
from sparewise.writing.summary_sheet import NAVY, put
from sparewise.writing.transition import transition_of
from sparewise_model.errors import InputError

_MOST_ROWS = 1_048_575  # Excel's limit, less the header
_FORMATS = {
    "chance": '[=1]0%;[>0.99999]">99.999%";0.000%',
    "share": "0.0%",
    "count": "#,##0",
    "mean": "#,##0.0000",
}
_SAMPLE = 300  # rows that a column of text is measured by
_WIDEST = 110  # characters, which hold a reason
_GUIDE = "What the headers mean"
_NOTE = {
    "author": "sparewise",
    "width": 320,
    "height": 110,
    "font_size": 10,
}  # in pixels and points
_NAMES = ("from", "ship", "part")  # first columns that stay in view


def write(result: Any, path: Path) -> None:
    change, currency = transition_of(result), contents.currency(result)
    listings = contents.listings(result, change)
    for title, listing in listings.items():
        rows, columns = listing.frame.shape
        if rows > _MOST_ROWS or columns > MOST_COLUMNS:
            raise InputError(
                f"The sheet {title} would have {rows:,} rows and {columns:,} columns, and holds at"
                f" most {_MOST_ROWS:,} and {MOST_COLUMNS:,}. Write a .csv file instead."
            )
    tables, stamp, mode = {}, stamp_of(result, change), contents.mode(result)
    with xlsxwriter.Workbook(outline := io.BytesIO(), {"in_memory": True}) as book:
        if not isinstance(result, pd.DataFrame):
            summary_sheet.add(book, result, change, listings, stamp)
            if change is not None and len(change.result.levels):
                listings["Levels"] = Listing(change.result.levels)
            used = contents.provenance(result.scenario, change)
            listings["Settings"] = Listing(pd.DataFrame(used, columns=["setting", "value"]))
        elif warnings := result.attrs.get("plain_warnings"):
            listings["Warnings"] = Listing(pd.DataFrame({"warning": warnings}))
        # A table that is saved alone may be the user's own, whose headers mean something else.
        meanings = {} if isinstance(result, pd.DataFrame) else _meanings(listings, mode)
        if meanings:
            # In cells of their own, "Allowance" and "part" would read back as a stock's headers.
            lines = [(": ".join(place), meaning) for place, meaning in meanings.items()]
            listings[_GUIDE] = Listing(pd.DataFrame(lines, columns=["header", "meaning"]))
        for title, listing in listings.items():
            _sheet(book, title, listing, currency, stamp, meanings)
            tables[len(book.worksheets())] = listing.frame
    with path.open("wb") as file:
        sheet_rows.fill(outline, tables, file)


def _meanings(listings: Mapping[str, Listing], mode: Mode) -> dict[tuple[str, str], str]:
    """By sheet and header, of our own columns."""
    every = {
        (title, name): headers.meaning(title, name, mode)
        for title, listing in listings.items()
        for name in listing.headers[: listing.ours]
    }
    return {place: meaning for place, meaning in every.items() if meaning}


def _money_format(currency: str) -> str:
    """As `display.money` places it. Within quotes, the user's text is no code."""
    sign = printable(currency).replace('"', "").replace("\n", " ")
    if not sign:
        return "#,##0.00"
    return f'#,##0.00" {sign}"' if sign[-1].isalpha() else f'"{sign}"#,##0.00'


def _width(values: pd.Series, kind: str, currency: str) -> int:
    """Of its widest number, which would otherwise show as ####, or of its first texts."""
    if kind == "text":
        return max((cell_len(str(value)) for value in values.iloc[:_SAMPLE]), default=0)
    figures = np.abs(values.to_numpy(float, na_value=np.nan))
    digits = len(f"{figures[np.isfinite(figures)].max(initial=0):,.0f}")
    return digits + {"count": 0, "money": 4 + cell_len(currency), "chance": 7}.get(kind, 5)


def _sheet(
    book: Any,
    title: str,
    listing: Listing,
    currency: str,
    stamp: Stamp,
    meanings: Mapping[tuple[str, str], str],
) -> None:
    """All but the rows of the table."""
    sheet, names, rows = book.add_worksheet(title), listing.headers, len(listing.frame)
    if not names:
        return
    codes = _FORMATS | {"money": _money_format(currency)}
    heading = {"bold": True, "font_color": "white", "bg_color": NAVY}
    for at, (header, kind) in enumerate(zip(names, listing.kinds, strict=True)):
        width = _width(listing.frame.iloc[:, at], kind, currency)
        indent = 1 if at else 0  # keeps text clear of the figures on its left
        look: dict[str, Any] = {"num_format": codes.get(kind, "General")}
        if kind == "text":
            look |= {"align": "left", "indent": indent}
        width = min(max(cell_len(header) + 4, width + 2), _WIDEST)
        if (title, header) == (_GUIDE, "meaning"):
            look |= {"text_wrap": True}
        sheet.set_column(at, at, width, book.add_format(look), {"hidden": header in listing.hidden})
        if meaning := meanings.get((title, header)):
            sheet.write_comment(0, at, meaning, _NOTE)
        # The indent leaves room for the filter's button.
        side = {"indent": indent} if kind == "text" else {"align": "right", "indent": 2}
        put(sheet, 0, at, header, book.add_format(heading | side))
    sheet.freeze_panes(1, max(1, sum(header in _NAMES for header in names[: len(_NAMES)])))
    sheet.autofilter(0, 0, rows, len(names) - 1)
    if listing.ours is not None:  # with the reason and the user's columns, it would print too small
        sheet.print_area(0, 0, rows, listing.ours - 2)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    summary_sheet.set_page(sheet, stamp)
