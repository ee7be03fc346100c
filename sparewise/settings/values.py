"""The kinds of value that settings take, and how people may write them."""

import math
import os
import re
import unicodedata
from calendar import monthrange
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any, cast

from pydantic import BeforeValidator, PositiveInt

from sparewise.settings import vocabulary

_AMOUNT = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d.,].*)?")
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3}){2,}(\.\d+)?|\d{1,3},\d{3}\.\d+")  # 1,250 could be 1.25
_DATE = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?")
_PER_CENT = re.compile(r"(.*)(?:[%％]|per ?cent|pct)\s*", re.IGNORECASE)
_LARGEST = 1e308  # of a double
_SIGNS = "|".join(map(re.escape, sorted(vocabulary.CURRENCIES, key=len, reverse=True)))
_CURRENCY = re.compile(rf"^(?:{_SIGNS}) ?| ?(?:{_SIGNS})$", re.IGNORECASE)
# Money has at most two decimals, so three digits after a comma are thousands.
_GROUPED = re.compile(r"([1-9]\d{0,2}([,.' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d\d?))?")
_MONEY = {"k": 1e3, "m": 1e6, "million": 1e6, "万": 1e4}


def amount(value: object, dimension: str | None = None) -> float:
    """A number, or text such as "90 d", in hours, kg or m³."""
    if isinstance(value, timedelta) and dimension == "time":
        return value / timedelta(hours=1)
    if getattr(getattr(value, "dtype", None), "kind", "") == "m":  # numpy's timedelta64
        return amount(_as_timedelta(value), dimension)
    if (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and -_LARGEST < cast(float, value) < _LARGEST
    ):
        return float(value)
    text = value if isinstance(value, str) else ""
    if dimension == "money":
        text = _money(text)
    match = _AMOUNT.fullmatch(text.replace(",", "") if _THOUSANDS.fullmatch(text) else text)
    if match is None or not math.isfinite(number := float(match[1])):
        raise ValueError("write a finite number, with a decimal point and no thousands separator")
    suffix = match[2] or ""
    if dimension == "money" and suffix.lower() in _MONEY:
        return float(Decimal(match[1]) * Decimal(_MONEY[suffix.lower()]))
    if (unit := vocabulary.find_unit(suffix, dimension)) is None:
        known = "" if dimension == "money" else vocabulary.unit_names(dimension)
        raise ValueError(f"its unit must be one of {known}" if known else "write a plain number")
    return number * unit.size


def _as_timedelta(value: Any) -> object:
    """Months and years have no fixed length there, so they are left as text, and get ours."""
    return str(value) if value.dtype.name[-3:] in ("[M]", "[Y]") else value.astype("m8[us]").item()


def _money(text: str) -> str:
    """Without its currency, and without marks that can only part thousands."""
    bare = _CURRENCY.sub("", unicodedata.normalize("NFKC", text).strip())
    if bare != text.strip() and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", bare):
        raise ValueError(f"{bare} could be {bare.replace('.', '')}: write it with no separator")
    if grouped := _GROUPED.fullmatch(bare):
        whole, mark, cents = grouped.groups()
        if mark != "." or cents or whole.count(".") > 1:
            return f"{whole.replace(mark, '')}.{cents or 0}"
    return bare


def measured(dimension: str | None = None, positive: bool = False) -> BeforeValidator:
    def check(value: object) -> float:
        number = amount(value, dimension)
        if number < 0 or (positive and number == 0):
            raise ValueError("it must be above 0" if positive else "it cannot be negative")
        return number

    return BeforeValidator(check)


def _share(certain: bool) -> BeforeValidator:
    def check(value: object) -> float:
        share = amount(value, "fraction")
        if 1 < share <= 100:
            raise ValueError(f"it is a share from 0 to 1: for {share:g}% write {share / 100:g}")
        if not 0 <= share <= 1:
            raise ValueError("it is a share from 0 to 1")
        if share == 1 and not certain:
            raise ValueError("no stock makes support certain: write a floor below 1, such as 0.999")
        return share

    return BeforeValidator(check)


def _parts_or_share(value: object) -> float | str:
    """A number stays one. A share keeps its sign, since 0.5 and "0.5%" ask different things."""
    share = _PER_CENT.fullmatch(value) if isinstance(value, str) else None
    try:
        number = amount(share[1] if share else value)
    except ValueError:
        raise ValueError('write a number of parts, as 20, or a share of them, as "1%"') from None
    if number <= 0:
        raise ValueError("it must be above 0, since no stock rules out running out")
    if share and number > 100:
        raise ValueError("a share of the parts is at most 100%")
    return f"{number:.15g}%" if share else number


def among(cap: float | str, parts: int) -> float:
    """A `PartsOrShare` as a number, where there are so many parts."""
    return float(cap.removesuffix("%")) * parts / 100 if isinstance(cap, str) else cap


def _word(value: object) -> object:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def _text(value: object) -> object:
    whole = type(value) is int or (type(value) is float and value.is_integer())
    return str(int(cast(float, value))) if whole else value


def _names(value: object) -> object:
    return (value,) if isinstance(value, str | int) else value


def by_commas(value: object) -> object:
    """Names, of which one text may hold several, as in "A,B"."""
    given = value if isinstance(value, list | tuple) else [value]
    each = (one.split(",") if isinstance(one, str) else [one] for one in given)
    return tuple(
        name.strip() if isinstance(name, str) else name for names in each for name in names
    )


def _rows(value: object) -> object:
    """One number or several, also as text with commas."""
    given = value if isinstance(value, list | tuple) else [value]
    return tuple(word for each in given for word in str(each).replace(",", " ").split())


def _day(last: bool) -> BeforeValidator:
    """A month or a year stands for its first day, or its last."""

    def check(value: object) -> date:
        if isinstance(value, date):
            return date(value.year, value.month, value.day)
        if not (match := _DATE.fullmatch(str(value).strip())):
            raise ValueError("write the year first, as in 2024-12-31")
        year, month = int(match[1]), int(match[2] or (12 if last else 1))
        return date(year, month, int(match[3] or (monthrange(year, month)[1] if last else 1)))

    return BeforeValidator(check)


def _source(value: object) -> object:
    if value is None or isinstance(value, str | os.PathLike) or hasattr(value, "iloc"):
        return value
    raise ValueError("it must be the name of a file, or a DataFrame")


Positive = Annotated[float, measured(positive=True)]
Support = Annotated[float, _share(certain=False)]
Share = Annotated[float, _share(certain=True)]
PartsOrShare = Annotated[float | str, BeforeValidator(_parts_or_share)]
Text = Annotated[str, BeforeValidator(_text)]
Names = Annotated[tuple[Text, ...], BeforeValidator(_names)]
Rows = Annotated[tuple[PositiveInt, ...], BeforeValidator(_rows)]
FirstDay = Annotated[date, _day(last=False)]
LastDay = Annotated[date, _day(last=True)]
Source = Annotated[Any, BeforeValidator(_source)]
WORD = BeforeValidator(_word)


def amount_of(column: str, value: object, dimension: str | None) -> float:
    try:
        return amount(value, dimension)
    except ValueError as error:
        raise ValueError(f"for {column}, {error}") from None


def check_keys(keys: Any, known: tuple[str, ...]) -> None:
    for name in keys:
        if name not in known:
            hint = vocabulary.nearest(str(name), known) or f" Choose from {', '.join(known)}."
            raise ValueError(f"{name} is not known here.{hint}")
