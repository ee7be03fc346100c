"""xlsx, ods and xls workbooks.

calamine reads an error such as #REF!, and a formula that was never calculated, as a blank, which
would then take a default in silence. So those cells are looked for in the file's own XML.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np

from sparewise.formats.cells import MOST_UNPACKED_BYTES, Sheet, check_size
from sparewise_model.errors import InputError

Faults = dict[tuple[int, int], str]
Spans = list[tuple[int, int, int]]  # of merged cells: the first and last row, and the first column

_UNCALCULATED = "(a formula with no saved result)"
_CELL = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>/]*>(?:(?!</(?:\w+:)?c>).)*?>(#[^<]*)<', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*)><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_FAR = re.compile(rb'<(?:\w+:)?c r="([A-Z]{2,3})\d+"[^>/]*>')
_ROW = re.compile(rb'<(?:\w+:)?c r="[A-Z]+(\d+)"[^>/]*>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read(data: bytes, source: str, wanted: str | None) -> list[Sheet]:
    """The wanted sheet, or else all that are not hidden."""
    try:
        return list((_zipped if data.startswith(b"PK") else _xls)(data, source, wanted))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file fails in any way, up to a panic in calamine
        raise InputError(
            f"{source} cannot be opened as a workbook ({error}). If it has a password, remove it;"
            " otherwise save it again as xlsx or CSV."
        ) from None


def _chosen(visible: dict[str, bool], source: str, wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name, shown in visible.items() if shown]
    names = list(visible)
    same = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if not same and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    if not same:
        raise InputError(f"{source} has no sheet {wanted!r}. It has {', '.join(map(repr, names))}.")
    return same[:1]


def _sheet(
    name: str, rows: list[list[Any]], faults: Faults, spans: Spans, formats: Iterable[str]
) -> Sheet:
    """A value that is merged over several rows holds for each of them."""
    height = max([len(rows), *(row + 1 for row, _ in faults)])
    width = max([0, *map(len, rows[:1]), *(column + 1 for _, column in faults)])
    cells = np.full((height, width), "", dtype=object)
    if rows and rows[0]:
        cells[: len(rows), : len(rows[0])] = np.array(rows, dtype=object)
    for place, fault in faults.items():
        cells[place] = fault
    merged = np.zeros(cells.shape, dtype=bool)
    for first, last, column in spans:
        if first < height and column < width:
            cells[first + 1 : last + 1, column] = cells[first, column]
            merged[first + 1 : last + 1, column] = True
    words = " ".join(f"({word.strip()})" for code in formats for word in code.split('"')[1::2])
    return Sheet(cells, name, merged=merged if merged.any() else None, formats=words)


def _zipped(data: bytes, source: str, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{source} unpacks to {size:,} bytes, and the limit is {MOST_UNPACKED_BYTES:,}."
        )
    is_ods = "content.xml" in archive.namelist()
    ods = _ods_faults_and_spans(archive, source) if is_ods else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b"<a/>"
    formats = [
        f.get("formatCode", "") for f in ElementTree.fromstring(styles).iterfind(".//{*}numFmt")
    ]
    for name in _chosen(visible, source, wanted):
        faults, spans = (
            ods.get(name, ({}, [])) if is_ods else (_xlsx_faults(archive, name, source), [])
        )
        sheet = book.get_sheet_by_name(name)
        spans += [
            (first, last, left) for (first, left), (last, _) in sheet.merged_cell_ranges or ()
        ]
        yield _sheet(name, sheet.to_python(skip_empty_area=False), faults, spans, formats)


def _xlsx_faults(archive: zipfile.ZipFile, name: str, source: str) -> Faults:
    """Also checks the sheet's extent, since calamine allocates the whole rectangle."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

    if past_z := set(_FAR.findall(xml)):  # Excel's rows up to column Z are within the limit
        check_size(source, max(map(int, _ROW.findall(xml))), max(map(_column, past_z)) + 1)
    found = [m.groups() for m in _ERROR.finditer(xml)] if b't="e"' in xml else []
    if b"<f" in xml:
        empty = (m for m in _FORMULA.finditer(xml) if b't="str"' not in m[3])
        found += [(m[1], m[2], _UNCALCULATED.encode()) for m in empty]
    return {(int(row) - 1, _column(letters)): fault.decode() for letters, row, fault in found}


def _column(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))) - 1


def _ods_faults_and_spans(archive: zipfile.ZipFile, source: str) -> dict[str, tuple[Faults, Spans]]:
    """Also checks each sheet's extent: a few bytes can repeat a cell a billion times."""
    sheets = {}
    faults: Faults = {}
    spans: Spans = []
    row = width = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag.endswith("}table-row"):
            column, times = 0, int(_attribute(element, "number-rows-repeated") or 1)
            for cell in element:
                count = int(_attribute(cell, "number-columns-repeated") or 1)
                formula, typed = _attribute(cell, "formula"), _attribute(cell, "value-type")
                if len(cell) or formula or typed:
                    width = max(width, column + count)
                    check_size(source, row + times, width)
                if formula and ("error" in cell.attrib.values() or not (typed or len(cell))):
                    faults[row, column] = "".join(cell.itertext()) or _UNCALCULATED
                if spanned := _attribute(cell, "number-rows-spanned"):
                    spans.append((row, row + int(spanned) - 1, column))
                column += count
            row += times
            element.clear()
        elif element.tag.endswith("}table"):
            sheets[_attribute(element, "name")] = faults, spans
            faults, spans, row, width = {}, [], 0, 0
    return sheets


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.attrib.items() if key.endswith("}" + name)), "")


def _xls(data: bytes, source: str, wanted: str | None) -> Iterator[Sheet]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
    formats = [each.format_str or "" for each in book.format_map.values()]
    for name in _chosen({s.name: s.visibility == 0 for s in book.sheets()}, source, wanted):
        sheet = book.sheet_by_name(name)
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        spans = [(first, end - 1, left) for first, end, left, _ in sheet.merged_cells]
        yield _sheet(name, rows, {}, spans, formats)
