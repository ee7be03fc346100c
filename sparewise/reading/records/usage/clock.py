"""Cuts the time of day from a date. The day counts as written, whatever its time or zone."""

import re
from datetime import date, timedelta

LONGEST = 120  # characters, of a date with its time

# A colon before the hour is SAS's and Apache's, as in 05JAN2024:10:15. Otherwise it is within a
# time, or within a date such as 2024:01:05.
_COLONS = r"(?:(?<!:)|(?<=[A-Za-z/]\d{4}:))\d\d?[:：]\d\d"
# 10.15 as Oracle and DB2 print it, 10h15, 10時15分 and 10 am.
_OTHERS = r"(?<=[\sTt_-])\d\d?(?:[.h]\d\d(?!\d)| ?[AaPp]\.?[Mm]\b)|\d\d?[时時点시]"
_TIMED = re.compile(
    rf"(\D*+(?:\d++\D++){{1,3}}?)(?:{_COLONS}|{_OTHERS})|(\d{{8}})[ Tt_-]?\d{{4}}(?:\d\d)?(?!\d)"
)
_ONE_SHORT_NUMBER = re.compile(r"\D*+\d\d?\D*+")
_YEAR_AFTER = re.compile(r"\s(?:19|20)\d\d(?!\S)")
# Seconds or milliseconds since 1970, from 2001 to 2030, also as OData wraps them.
UNIX_TIME = re.compile(r"(?:/Date\()?(1[0-8]\d{8})(?:\d{3}|\.\d+)?(?:\)/)?", re.ASCII)

# The year and its day: 24015, or JD Edwards's 124015. From 33000 on, it is Excel's count of days.
ORDINAL = re.compile(
    r"(?:1(?=[0-3]\d{4})|(?=[12]|3[0-2]))(\d\d)(?!000)([0-2]\d\d|3[0-5]\d|36[0-6])", re.ASCII
)


def from_ordinal(text: str) -> date | str:
    found = ORDINAL.fullmatch(text)
    return date(2000 + int(found[1]), 1, 1) + timedelta(int(found[2]) - 1) if found else text


def from_unix_time(text: str) -> date | str:
    """The day in UTC. Only a column of dates may be read so: such numbers also name documents."""
    found = UNIX_TIME.fullmatch(text)
    return date(1970, 1, 1) + timedelta(seconds=int(found[1])) if found else text


def without_time(text: str) -> str:
    """A year after the time is kept, as in "Fri Jan 05 10:15:00 CET 2024"."""
    timed = _TIMED.match(text) if len(text) <= LONGEST else None
    if timed is None:
        return text
    day = timed[1] or timed[2]
    if not _ONE_SHORT_NUMBER.fullmatch(day):
        return day
    year = _YEAR_AFTER.search(text, timed.end())
    return day + year[0] if year else text


def to_the_hour(text: str) -> str:
    """A far quicker first cut, for forms that have no part of the date after a colon."""
    head, colon, _ = text.partition(":")
    return head + ":00" if colon else head
