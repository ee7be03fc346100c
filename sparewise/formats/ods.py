"""Errors, unsaved formulas, durations, merged cells and number formats in an ods file."""

import re
import zipfile
from dataclasses import replace
from datetime import timedelta
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse

from sparewise.formats.cells import MOST_COLUMNS, check_size
from sparewise.formats.looks import PLAIN, Look, look_of
from sparewise.formats.marks import UNCALCULATED, Marks

_OFFICE, _TABLE, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "datastyle")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_MOST_ZEROS = 30  # leading ones
_PERCENT = Look(percent=True)


def scan(archive: zipfile.ZipFile, source: str) -> dict[str, Marks]:
    """Also checks each sheet's extent: a few bytes can repeat a cell a billion times."""
    looks: dict[str, Look] = {}
    formats: dict[str, Look] = {}
    if "styles.xml" in archive.namelist():
        _add_styles(fromstring(archive.read("styles.xml")), formats, looks)
    sheets, marks, row, width = {}, Marks(), 0, 0
    column_styles: list[str] = []
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == _TABLE + "table-row":
            rows, column = range(row, row + _repeats(element, "rows")), 0
            row_style = element.get(_TABLE + "default-cell-style-name", "")
            for cell in element:
                columns = range(column, column + _repeats(cell, "columns"))
                if len(cell) or cell.get(_TABLE + "formula") or cell.get(_OFFICE + "value-type"):
                    check_size(source, rows.stop, width := max(width, columns.stop))
                    style = cell.get(_TABLE + "style-name", row_style)
                    inherited = column_styles[column] if column < len(column_styles) else ""
                    _mark(cell, rows, columns, looks.get(style or inherited, PLAIN), marks)
                if spanned := cell.get(_TABLE + "number-rows-spanned"):
                    marks.spans.append((row, row + int(spanned) - 1, column))
                column = columns.stop
            row = rows.stop
            element.clear()
        elif element.tag == _TABLE + "table-column":
            count = min(_repeats(element, "columns"), MOST_COLUMNS - len(column_styles))
            column_styles += [element.get(_TABLE + "default-cell-style-name", "")] * count
        elif element.tag == _TABLE + "table":
            sheets[element.get(_TABLE + "name", "")] = marks
            marks, row, width, column_styles = Marks(), 0, 0, []
        elif element.tag == _OFFICE + "automatic-styles":
            _add_styles(element, formats, looks)
    return sheets


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)


def _mark(cell: Element, rows: range, columns: range, look: Look, marks: Marks) -> None:
    kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
    value: object = None
    if formula and ("error" in cell.attrib.values() or not (kind or len(cell))):
        value = "".join(cell.itertext()) or UNCALCULATED
    elif kind == "time" and (time := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = map(float, time.groups("0"))
        value = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    elif kind == "percentage":
        look = _PERCENT
    elif kind == "currency" and not look.words and (code := cell.get(_OFFICE + "currency")):
        look = replace(look, words=(code,))
    if value is not None:
        marks.values |= dict.fromkeys(product(rows, columns), value)
    for column in () if look is PLAIN else columns:
        marks.looks[look, column] += rows


def _add_styles(root: Element, formats: dict[str, Look], looks: dict[str, Look]) -> None:
    """Adds the number formats and the cell styles, each under its name."""
    for style in root.iter():
        if style.tag in (_NUMBER + "number-style", _NUMBER + "currency-style"):
            formats[style.get(_STYLE + "name", "")] = look_of("".join(map(_code, style)))
    for style in root.iter(_STYLE + "style"):
        parent = looks.get(style.get(_STYLE + "parent-style-name", ""), PLAIN)
        own = style.get(_STYLE + "data-style-name")
        looks[style.get(_STYLE + "name", "")] = formats.get(own, PLAIN) if own else parent


def _code(piece: Element) -> str:
    """As Excel would write that piece of a format."""
    if piece.tag in (_NUMBER + "text", _NUMBER + "currency-symbol"):
        return '"' + (piece.text or "").replace('"', "") + '"'
    if piece.tag == _NUMBER + "number":
        zeros = min(int(piece.get(_NUMBER + "min-integer-digits", 1)), _MOST_ZEROS)
        whole = piece.get(_NUMBER + "decimal-places", "0") == "0"
        return "0" * zeros if whole and zeros else "0.0"
    return "0.0" if piece.tag == _NUMBER + "scientific-number" else ""
