"""Numbers as people type them. One decimal mark holds for a whole table."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Real

import numpy as np
import pandas as pd

from sparewise.formats.cells import Percentage, distinct, text
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints, Mask, Texts

_CURRENCY = "|".join(map(re.escape, sorted(vocabulary.CURRENCIES, key=len, reverse=True)))
_PARTS = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<currency>{_CURRENCY})? ?(?P<sign2>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>e[-+]?\d{1,3})? ?(?P<unit>[^\d.,].*)?",
    re.ASCII,
)
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}' ])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_NEGATIVE = re.compile(r"(\d[\d.,' ]*)-|\((\d[\d.,' ]*)\)")  # as SAP and accountants write it
_PLAIN_TYPES = {str, float, int}
_SAMPLE = 1000  # cells, from which to see that a column repeats itself


@dataclass(frozen=True)
class Written:
    """A cell's number under each decimal mark that fits it, and the unit or currency beside it."""

    under: dict[str, str]
    unit: str = ""


@lru_cache(maxsize=1 << 16)
def _written(cell: str) -> Written:
    plain = unicodedata.normalize("NFKC", cell).lower().replace("−", "-").replace("’", "'")
    plain = plain.strip().removeprefix("'")
    if negative := _NEGATIVE.fullmatch(plain):
        plain = f"-{negative[1] or negative[2]}"
    if len(plain) > 60 or not (match := _PARTS.fullmatch(plain)):
        return Written({})
    unit, currency = match["unit"] or "", match["currency"] or ""
    if (
        (unit and currency)
        or (match["sign"] and match["sign2"])
        or (unit and not vocabulary.key(unit))
    ):
        return Written({})
    under = {}
    for mark, form in _FORMS.items():
        if digits := form.fullmatch(match["digits"]):
            whole, sign = re.sub(r"\D", "", digits[1]), match["sign"] or match["sign2"]
            under[mark] = f"{sign}{whole or 0}.{digits[3] or ''}{match['exponent'] or ''}"
    if match["exponent"] and len(under) == 2 and (marks := set(match["digits"]) & set(_FORMS)):
        under = {mark: under[mark] for mark in marks}  # 1,250E-03 has no thousands
    return Written(under, unit or currency)


def plain(cells: Texts) -> Floats | None:
    """The quick way, for a column of blanks and numbers as Python writes them. Blanks are NaN."""
    if cells.dtype != object:
        return None if np.isinf(cells).any() else cells.astype(float)
    if len(cells) > _SAMPLE and 2 * len(set(cells[:_SAMPLE].tolist())) < _SAMPLE:
        place, unlike = _distinct(cells)
        return None if (values := _floats(unlike)) is None else values[place]
    return _floats(cells)


def _distinct(cells: Texts) -> tuple[Ints, Texts]:
    """So that each is parsed once. True must not pass for 1, nor 50% for 0.5."""
    if pd.api.types.infer_dtype(cells) == "string" or _PLAIN_TYPES.issuperset(map(type, cells)):
        return distinct(cells)
    return np.arange(len(cells)), cells


def _floats(cells: Texts) -> Floats | None:
    filled = cells != ""
    given = (cells if filled.all() else cells[filled]).tolist()
    try:
        if "_" in "".join(given):
            return None
    except TypeError:
        if not _PLAIN_TYPES.issuperset(map(type, given)) or any("_" in str(c) for c in given):
            return None
    values = np.full(len(cells), np.nan)
    try:
        values[filled] = np.fromiter(map(float, given), dtype=float, count=len(given))
    except (ValueError, OverflowError):
        return None
    return values if np.isfinite(values[filled]).all() else None


def evidence(columns: Iterable[Texts]) -> dict[str, str]:
    """An example of a cell that needs ".", one that needs ",", and one that could be either.

    The last is under "?," or "?.", by the mark that it holds.
    """
    seen: dict[str, str] = {}
    for cells in columns:
        for cell in (cell for cell in set(cells.tolist()) if isinstance(cell, str)):
            if "," not in cell and ("." in seen or "." not in cell) and cell.isascii():
                continue
            under = _written(cell).under
            if len(under) == 1:
                kind = next(iter(under))
            elif under and under["."] != under[","]:
                kind = "?." if "." in cell else "?,"
            else:
                continue
            seen[kind] = min(seen.get(kind, cell), cell)
    return seen


@dataclass(frozen=True, eq=False)
class Parsed:
    values: Floats  # NaN where blank or invalid
    size: Floats  # of the unit written in the cell; NaN where there is none
    invalid: Mask
    open: Mask  # the value depends on a decimal mark that is not known
    currencies: set[str]


def parse(cells: Texts, mark: str | None, dimension: str | None, lenient: bool) -> Parsed:
    """Cell by cell. With `lenient`, words such as "n/a" are blanks."""
    currencies: set[str] = set()

    def one(cell: object) -> tuple[float, float, bool, bool]:
        if isinstance(cell, Percentage) and dimension == "fraction" and math.isfinite(cell):
            return cell, 1.0, False, False  # 50% is a half, whatever the header says
        if isinstance(cell, time) and dimension == "time":  # 1:30 as a clock shows it
            cell = datetime.combine(datetime.min, cell, None) - datetime.min
        if isinstance(cell, timedelta) and dimension == "time":
            return cell / timedelta(hours=1), 1.0, False, False
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            value = float(Decimal(cell) if isinstance(cell, int) else cell)
            return (np.nan if np.isinf(value) else value), np.nan, bool(np.isinf(value)), False
        if not (shown := text(cell)) or (lenient and shown.lower() in vocabulary.NOTHING):
            return np.nan, np.nan, False, False
        written = _written(shown) if isinstance(cell, str) else Written({})
        readings = {float(n) for under, n in written.under.items() if mark in (None, under)}
        unit = vocabulary.find_unit(written.unit, dimension) if written.unit else None
        if len(readings) != 1 or (written.unit and not unit) or np.isinf(max(readings)):
            return np.nan, np.nan, len(readings) != 2, len(readings) == 2
        if unit and dimension == "money":
            currencies.add(unit.name)
        return readings.pop(), unit.size if unit else np.nan, False, False

    place, unlike = _distinct(cells)
    values, size, invalid, unsure = np.array([one(cell) for cell in unlike]).reshape(-1, 4)[place].T
    return Parsed(values, size, invalid > 0, unsure > 0, currencies)


def rounding(cell: object, mark: str | None) -> float:
    """Half a unit of the last digit shown, relative to the number."""
    under = _written(text(cell)).under
    shown = under.get(mark or ".") if isinstance(cell, str) else under.get(".")
    if not shown or not (number := Decimal(shown)):
        return 0.0
    return float(Decimal(5).scaleb(int(number.as_tuple().exponent) - 1) / abs(number))
