"""Excel's XML Spreadsheet 2003, which some stores systems export under the name .xls."""

from datetime import datetime, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from sparewise.formats.cells import Sheet, check_cells, check_size
from sparewise.formats.looks import PLAIN, Look, look_of
from sparewise.formats.marks import UNCALCULATED, Marks
from sparewise_model.errors import InputError

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"

_SS = f"{{{NAMESPACE}}}"
_VISIBLE = ".//{urn:schemas-microsoft-com:office:excel}Visible"
_DAY_ZERO = datetime(1899, 12, 31)  # a time alone is on it


def read(text: str, source: str) -> list[tuple[Sheet, bool]]:
    """Each sheet, and whether it is visible."""
    if "<!DOCTYPE" in text:  # its entities could expand without limit
        raise InputError(f"{source} declares a document type, as no workbook does.")
    try:
        book = ElementTree.fromstring(text.lstrip())
        formats = ((style, style.find(f"{_SS}NumberFormat")) for style in book.iter(f"{_SS}Style"))
        looks = {
            _get(style, "ID"): look_of(_get(code, "Format").replace("Percent", "0%"))
            for style, code in formats
            if code is not None and not _get(code, "Format").startswith("General")
        }
        sheets, cells = [], 0
        for sheet in book.iterfind(f"{_SS}Worksheet"):
            sheets.append((_sheet(sheet, looks, source), sheet.find(_VISIBLE) is None))
            cells += sheets[-1][0].cells.size
            check_cells(source, cells)
        return sheets
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(
            f"{source} cannot be read as an XML spreadsheet ({error}). Save it as xlsx or CSV."
        ) from None


def _get(element: Element, name: str) -> str:
    return element.get(_SS + name) or element.get(name, "")


def _number(element: Element, name: str, least: int) -> int:
    if (number := int(_get(element, name) or least)) < least:
        raise ValueError(f"its {name} of {number} is out of order")
    return number


def _sheet(sheet: Element, looks: dict[str, Look], source: str) -> Sheet:
    marks, row, width = Marks(), 0, 0  # rows and columns are counted from 1, as in the file
    for line in sheet.iterfind(f"{_SS}Table/{_SS}Row"):
        row, column = _number(line, "Index", row + 1), 0
        for cell in line.iterfind(f"{_SS}Cell"):
            column = _number(cell, "Index", column + 1)
            look = looks.get(_get(cell, "StyleID"), PLAIN)
            if (value := _value(cell, look)) != "":
                check_size(source, row, width := max(width, column))
                marks.values[row - 1, column - 1] = value
                marks.formatted(row - 1, column - 1, look)
            if down := _number(cell, "MergeDown", 0):
                marks.spans.append((row - 1, row - 1 + down, column - 1))
            column += _number(cell, "MergeAcross", 0)
        row += _number(line, "Span", 0)
    return marks.sheet(_get(sheet, "Name"), [])


def _value(cell: Element, look: Look) -> object:
    if (data := cell.find(f"{_SS}Data")) is None:
        return UNCALCULATED if _get(cell, "Formula") else ""
    kind, text = _get(data, "Type"), "".join(data.itertext())
    if not text.strip():
        return UNCALCULATED if _get(cell, "Formula") and kind != "String" else ""
    if kind == "Number":
        return timedelta(days=min(float(text), 1e8)) if look.elapsed else float(text)
    if kind == "DateTime":
        moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        if look.elapsed:
            return moment - _DAY_ZERO
        return moment.time() if moment.date() == _DAY_ZERO.date() else moment
    return text == "1" if kind == "Boolean" else text
