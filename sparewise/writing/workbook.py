"""A formatted xlsx workbook."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from rich.cells import cell_len

from sparewise.explaining import summary
from sparewise.formats.cells import EXACT_DIGITS, text
from sparewise.formats.display import summary_of
from sparewise.formats.plain import cells
from sparewise.results import Evaluation, assessment_of
from sparewise.writing import contents
from sparewise_model.errors import InputError

_MOST_ROWS = 1_048_575  # Excel's limit, less the header
_NUMBERS = {name: "#,##0." + "0" * decimals for name, decimals in contents.DECIMALS.items()}


def write(result: Any, path: Path) -> None:
    tables = contents.tables(result)
    if max(map(len, tables.values())) > _MOST_ROWS:
        raise InputError(f"A sheet holds at most {_MOST_ROWS:,} rows. Write a .csv file instead.")
    is_frame = isinstance(result, pd.DataFrame)
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        if not is_frame:
            _summary(book, result)
        for title, table in tables.items():
            _table(book, title, table)
        if not is_frame:
            used = contents.provenance(result.scenario)
            _table(book, "Settings", pd.DataFrame(used, columns=["setting", "value"]), align="left")


def _fits_a_number(value: Any) -> bool:
    """A spreadsheet would round a long whole number, such as a stock code, so that stays text."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 10**EXACT_DIGITS or (abs(value) < 1e300 and not text(abs(value)).isdigit())


def _put(sheet: Any, row: int, values: Iterable[Any], looks: Iterable[Any]) -> None:
    """Text is always written as text, so nothing becomes a formula, a link or a number."""
    for column, (value, look) in enumerate(zip(values, looks, strict=False)):
        if _fits_a_number(value):
            sheet.write_number(row, column, value, look)
        elif value is not None and value != "":
            shown = value if isinstance(value, str) else text(value)
            # XlsxWriter would take this for its own rich-text XML.
            if shown.startswith("<r>") and shown.endswith("</r>"):
                shown += " "
            sheet.write_string(row, column, shown, look)


def _table(book: Any, title: str, table: pd.DataFrame, **look: str) -> None:
    sheet, headers = book.add_worksheet(title), list(map(str, table.columns))
    columns = [cells(series) for _, series in table.items()]
    looks = [book.add_format({"num_format": _NUMBERS.get(h, "General"), **look}) for h in headers]
    for at, (header, values) in enumerate(zip(headers, columns, strict=True)):
        widths = (cell_len(v) if isinstance(v, str) else 12 for v in values[:300])
        sheet.set_column(at, at, min(max(cell_len(header) + 3, *widths, 8) + 1, 70))
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1F3A5F"})
    _put(sheet, 0, headers, [heading] * len(headers))
    for row, line in enumerate(zip(*columns, strict=True), start=1):
        _put(sheet, row, line, looks)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), len(headers) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _summary(book: Any, result: Any) -> None:
    sheet, said = book.add_worksheet("Summary"), summary_of(result)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 46)
    sheet.set_column(1, 8, 15)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    left, right = book.add_format(), book.add_format({"align": "right", "num_format": "#,##0.00##"})
    head = [
        book.add_format({"bold": True, "bottom": 1, "align": side, "text_wrap": True})
        for side in ("left", "right")
    ]
    warning = book.add_format({"font_color": "#B34700"})
    lines: list[tuple[Any, list[Any]]] = [
        ([said.title], [book.add_format({"bold": True, "font_size": 14})])
    ]
    lines += [([line], [left]) for line in said.lines]
    lines += [([line], [warning]) for w in said.warnings for line in f"Warning: {w}".split("\n")]
    for at, section in enumerate(said.sections):
        rows: Any = section.rows
        if at == 0 and isinstance(result, Evaluation):  # the totals, as numbers to calculate with
            rows = summary.total_rows(assessment_of(result))
        lines += [([], []), (section.headers, head[:1] * section.labels + head[1:] * 9)]
        lines += [(row, [left] * section.labels + [right] * 9) for row in rows]
    for row, (values, looks) in enumerate(lines):
        _put(sheet, row, values, looks)
