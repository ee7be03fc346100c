"""xlsx, ods and xls workbooks.

calamine reads an error such as #REF!, and a formula that was never calculated, as a blank, which
would then take a default in silence. Nor does it give number formats. So both are looked for in
the file's own XML.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from sparewise.findings import refusal
from sparewise.formats import ods, xlsx
from sparewise.formats.cells import MOST_UNPACKED_BYTES, Sheet
from sparewise.formats.looks import PLAIN, look_of
from sparewise.formats.marks import Marks
from sparewise_model.errors import InputError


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


def chosen(visible: dict[str, bool], source: str, wanted: str | None) -> list[str]:
    if wanted is None:
        return [name for name, shown in visible.items() if shown]
    names = list(visible)
    same = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if not same and wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    if not same:
        text = f"{source} has no sheet {wanted!r}. It has {', '.join(map(repr, names))}."
        raise refusal("no-such-sheet", text)
    return same[:1]


def _zipped(data: bytes, source: str, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{source} unpacks to {size:,} bytes, and the limit is {MOST_UNPACKED_BYTES:,}."
        )
    if "scenario.toml" in archive.namelist():
        raise InputError(
            f"{source} is a saved scenario, and not a table. Open it as a scenario is opened, under"
            " a name that ends in .zip."
        )
    is_ods = "content.xml" in archive.namelist()
    scanned = ods.scan(archive, source) if is_ods else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    package = xlsx.Package(archive)
    looks = xlsx.read_looks(package)
    for name in chosen(visible, source, wanted):
        if is_ods:
            yield _sheet(book, name, scanned[name])
            continue
        xml = package.read(member := package.member_of(name))
        marks, closed = xlsx.scan(package, xml, looks, source), xlsx.closed_up(xml)
        del xml  # it may be large
        if closed is None:
            yield _sheet(book, name, marks)
            continue
        near, kept = closed
        small = CalamineWorkbook.from_filelike(package.with_only(member, near))
        sheet = _sheet(small, name, xlsx.scan(package, near, looks, source))
        yield replace(sheet, zeros=marks.zeros, kept=np.array(kept))


def _sheet(book: Any, name: str, marks: Marks) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    merged = sheet.merged_cell_ranges or ()
    marks.spans += [(first, last, left) for (first, left), (last, _) in merged]
    return marks.sheet(name, sheet.to_python(skip_empty_area=False))


def _xls(data: bytes, source: str, wanted: str | None) -> Iterator[Sheet]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER) and looks[cell.xf_index].elapsed:
            return timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if 0 <= cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True)
    formats = {key: look_of(each.format_str or "") for key, each in book.format_map.items()}
    looks = [formats.get(style.format_key, PLAIN) for style in book.xf_list]
    for name in chosen({s.name: s.visibility == 0 for s in book.sheets()}, source, wanted):
        sheet, rows = book.sheet_by_name(name), []
        marks = Marks(spans=[(first, end - 1, left) for first, end, left, _ in sheet.merged_cells])
        for row, cells in enumerate(sheet.get_rows()):
            rows.append(list(map(value, cells)))
            for column, cell in enumerate(cells):
                marks.formatted(row, column, looks[cell.xf_index])
        yield marks.sheet(name, rows)
