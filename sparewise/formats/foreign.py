"""Files that are given for a table and are something else, known by their first bytes."""

import io
import re
import zipfile
from contextlib import suppress

from sparewise.findings import refusal

_COPY = "Export the table from its source as xlsx or CSV, or copy it into a spreadsheet."
_UNPACK = "Unpack it, and give the file inside."
_EXPORT = "Export the table as xlsx or CSV."
_WORD, _SLIDES = ("a Word document", _COPY), ("a presentation", _COPY)
_IMAGE = ("an image", _COPY)
_STARTS = {
    rb"%PDF-\d": ("a PDF", _COPY),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": _IMAGE,
    rb"BM.{4}\0{4}|RIFF.{4}WEBP|\0.{3}ftyp(?:hei|avif|mif)": _IMAGE,
    rb"\{\\rtf": _WORD,
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": ("a compressed archive", _UNPACK),
    rb"SQLite format 3|\0\x01\0\0Standard (?:Jet|ACE)": ("a database", _EXPORT),
    rb"PAR1\x15": ("a Parquet file", _EXPORT),
}
_MEMBERS = {
    "word/document.xml": _WORD,
    "ppt/presentation.xml": _SLIDES,
    "index/document.iwa": ("a document of Numbers or Pages", _EXPORT),
}
_OPEN_DOCUMENTS = {
    b"opendocument.text": ("a text document", _COPY),
    b"opendocument.presentation": _SLIDES,
}
_STREAMS = {"WordDocument": _WORD, "PowerPoint Document": _SLIDES}


def refuse_if_foreign(data: bytes, source: str) -> None:
    if found := _kind(data):
        kind, advice = found
        raise refusal("not-a-table", f"{source} is {kind}, not a spreadsheet. {advice}")


def _kind(data: bytes) -> tuple[str, str] | None:
    if data.startswith(b"PK\x03\x04"):
        return _zipped(data)
    if data.startswith(b"\xd0\xcf\x11\xe0") and "Workbook\0".encode("utf-16-le") not in data:
        return next((k for name, k in _STREAMS.items() if name.encode("utf-16-le") in data), None)
    return next((kind for start, kind in _STARTS.items() if re.match(start, data, re.DOTALL)), None)


def _zipped(data: bytes) -> tuple[str, str] | None:
    """A damaged one is left for the reader of workbooks to explain."""
    names: set[str] = set()
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        names = {name.lower() for name in zipfile.ZipFile(io.BytesIO(data)).namelist()}
    kinds = [kind for name, kind in _MEMBERS.items() if name in names]
    kinds += [kind for mark, kind in _OPEN_DOCUMENTS.items() if mark in data[:120]]
    if names and not any(name.endswith((".xml", ".toml")) for name in names):
        kinds.append(("a zip archive", _UNPACK))
    return kinds[0] if kinds else None
