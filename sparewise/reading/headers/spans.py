"""Headers that give both a usage and its span, such as "Used in last 2 years"."""

import re
import unicodedata

from sparewise.settings import vocabulary
from sparewise.settings.vocabulary import FILLER, OPTIONAL_SPELLINGS, SPAN_WORDS
from sparewise_model.learning.totals import YEAR

_DAY = 24.0  # a shorter unit is that of running time, as in "Annual usage (h)"
_USED = re.compile(
    "|".join(
        rf"\b{' ?'.join(spelling)}\b"
        for spelling, column in sorted(OPTIONAL_SPELLINGS.items(), key=lambda s: -len(s[0]))
        if column == "used"
    )
)
_CALENDAR_YEAR = re.compile(r"(?:19|20)\d\d")


def usage_span(header: str, known: bool = False) -> float | None:
    """In hours, or NaN if it names none. None if the header is not one of usage.

    With `known`, the user has said that it is one, so its other words do not matter.
    """
    decimal = re.search(r"\d+[.,]\d+", unicodedata.normalize("NFKC", header))
    spaced = " ".join(vocabulary.words(header.replace(decimal[0], " 1 ") if decimal else header))
    rest, found = _USED.subn(" ", spaced.replace("个 月", "月"))
    words = [SPAN_WORDS.get(word, word) for word in rest.split() if word not in FILLER]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    units = [u.size for u in (vocabulary.find_unit(word, "time") for word in words) if u]
    if not known and (not found or len(numbers) + len(units) < len(words)):
        return None
    if any(size < _DAY for size in units):
        return float("nan") if known else None
    if numbers and all(map(_CALENDAR_YEAR.fullmatch, numbers)) and set(units) <= {YEAR}:
        return YEAR if len(numbers) == 1 else float("nan")  # 2022-2023 may be one year or two
    if len(units) != 1 or len(numbers) > 1:
        return float("nan")
    count = float(decimal[0].replace(",", ".") if decimal else numbers[0] if numbers else 1)
    return count * units[0] or float("nan")
