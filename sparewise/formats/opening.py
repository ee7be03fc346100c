"""The sheets of a file of any kind. Its contents tell the kind, since its name often misleads."""

import re
from collections.abc import Callable

from sparewise.formats import delimited, foreign, web, workbooks, xml2003
from sparewise.formats.cells import Sheet
from sparewise_model.errors import InputError

MOST_MARKUP = 100_000_000  # bytes of HTML or XML, which are far slower to read than CSV

_HTML = re.compile(rb"<(?:!doctype html|html|head|body|meta|style|table)[\s>]", re.IGNORECASE)
_XML = re.compile(rb"(?:<[?!][^<>]*>\s*)*<(?:\w+:)?Workbook\s")
_MHTML = re.compile(rb"(?:[\w-]+: .*\n(?:[ \t].*\n)*)*?mime-version: ", re.IGNORECASE)
_START = 20_000  # bytes


def sheets_of(
    data: bytes,
    source: str,
    wanted: str | None,
    encoding: str | None,
    score: Callable[[list[str]], int],
) -> list[Sheet]:
    """The wanted sheet, or else all that are not hidden. `score` is as for `delimited.read`."""
    foreign.refuse_if_foreign(data, source)
    if workbooks.is_workbook(data):
        return workbooks.read(data, source, wanted)
    start = data[:_START].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    is_xml = _XML.match(start) and xml2003.NAMESPACE.encode() in start
    is_html = not is_xml and start.startswith(b"<") and _HTML.search(start)
    if not (is_xml or is_html or _MHTML.match(start)):
        if start.startswith(b"<?xml"):
            raise InputError(f"{source} is XML, not a spreadsheet. Export it as xlsx or CSV.")
        return [delimited.read(data, source, encoding, score)]
    if len(data) > MOST_MARKUP:
        raise InputError(
            f"{source} is HTML or XML of more than {MOST_MARKUP:,} bytes, which is the limit. Save"
            " it as xlsx or CSV."
        )
    if is_xml:
        sheets = xml2003.read(web.text_of(data, source, encoding), source)
    else:
        reader = web.read if is_html else web.read_archive
        sheets = [(sheet, True) for sheet in reader(data, source, encoding)]
    names = workbooks.chosen({sheet.name or "": shown for sheet, shown in sheets}, source, wanted)
    return [sheet for sheet, _ in sheets if (sheet.name or "") in names]
