"""What people type into a field: all that a flag takes, and decimal commas and per cent too."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sparewise.formats.display import in_currency
from sparewise.settings.values import amount

LONGEST = 100  # characters
_NUMBER = re.compile(r"(\D*?)(-?[.,]?\d(?:[\d.,'_ ]*\d)?(?:e[-+]?\d+)?)(.*)", re.I | re.S)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals
_GROUPED = re.compile(r"([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_PER_CENT = re.compile(r"\s*(%|per ?cent|pct)", re.I)
_WORDS_OF_MONEY = {"thousand": "k", "mio": "m", "mn": "m", "mil": "m"}
_DAY, _MONTH, _HOUR = 24.0, 730.0, 3600.0
_MOST_MONTHS = 36  # a larger bare number is of days or hours


@dataclass(frozen=True)
class Kind:
    """`meanings` takes a number and the text after it, and raises ValueError with what to do."""

    meanings: Callable[[str, str], list[Any]]
    words: Callable[[Any, str], str]  # of a setting's value, given the currency
    example: str
    has_thousands: bool = True

    def read(self, text: str) -> list[Any]:
        """Every value that the text could mean. A blank means None."""
        text = unicodedata.normalize("NFKC", text).strip()
        if text.lower() in ("", "none"):
            return [None]
        found = _NUMBER.fullmatch(text) if len(text) <= LONGEST else None
        if found is None or (found[1] and self is not MONEY):
            raise ValueError(f"Write a number, such as {self.example}.")
        sign, figures, rest = found.groups()
        if figures.startswith("-") or "-" in sign:
            raise ValueError("It cannot be negative.")
        try:
            if sign:  # a currency, or else it is refused
                amount(f"{sign}1", "money")
            numbers = self._numbers(figures, rest.strip())
            each = [value for number in numbers for value in self.meanings(number, rest.strip())]
        except _Unfit:
            raise
        except ValueError:
            raise ValueError(f"That is not understood. Write it as in {self.example}.") from None
        return list(dict.fromkeys(each))

    def _numbers(self, figures: str, rest: str) -> list[str]:
        """With a decimal point and no other mark."""
        decimal = figures.replace(",", ".")
        grouped = _GROUPED.fullmatch(figures) if self.has_thousands else None
        if grouped is None:
            return [decimal]
        whole = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        # Money has at most two decimals, unless it is in thousands or millions.
        plain_money = self is MONEY and grouped[2] == "," and _money("1", rest) == [1]
        return [whole, decimal] if _EITHER.fullmatch(figures) and not plain_money else [whole]


class _Unfit(ValueError):
    """It was understood, and is out of range."""


def _above_nil(number: str) -> float:
    if not (value := amount(number)):
        raise _Unfit("It must be above 0.")
    return value


def _tidy(value: float) -> float:
    return float(f"{value:.12g}")


def _digits(value: float) -> str:
    return f"{value:,.10g}" if value >= 1e4 else f"{value:.10g}"


def _chance(number: str, rest: str) -> list[float]:
    if rest and not _PER_CENT.fullmatch(rest):
        raise ValueError(rest)
    value = amount(number)
    if value == 1 and not rest:
        raise _Unfit("No stock makes it certain. For one in a hundred, write 1%.")
    if value >= 100:
        raise _Unfit("It must be under 100%, since no stock makes it certain.")
    return [_tidy(value / 100 if rest or value > 1 else value)]


def _time(number: str, rest: str) -> list[float]:
    value = _above_nil(number)
    if rest:
        return [_tidy(amount(f"{number} {rest}", "time"))]
    units = (_DAY, 1.0, *([_MONTH] if value <= _MOST_MONTHS else []))
    return [_tidy(value * unit) for unit in units]


def _duration(value: Any, _: str) -> str:
    """In the largest of hours, days and months that makes it whole."""
    hours = amount(value, "time")
    unit, size = ("day", _DAY) if hours % _DAY == 0 else ("hour", 1.0)
    if hours and hours % _MONTH == 0:
        unit, size = "month", _MONTH
    return f"{_digits(hours / size)} {unit}{'' if hours == size else 's'}"


def _money(number: str, rest: str) -> list[float]:
    words = " ".join(_WORDS_OF_MONEY.get(word.lower(), word) for word in rest.split())
    return [
        amount(
            number + words if len(words.split(" ")[0]) == 1 else f"{number} {words}".strip(),
            "money",
        )
    ]


def _parts(number: str, rest: str) -> list[float | str]:
    value = _above_nil(number)
    if _PER_CENT.fullmatch(rest.lower().removesuffix(" of the parts")):
        if value > 100:
            raise _Unfit("A share of the parts is at most 100%.")
        return [f"{value:.12g}%"]
    if rest.lower() not in ("", "part", "parts"):
        raise ValueError(rest)
    return [value] if rest or value >= 1 else [value, f"{100 * value:.12g}%"]


def _some_parts(value: Any, _: str) -> str:
    if isinstance(value, str) and value.endswith("%"):
        return f"{value} of the parts"
    return f"{_digits(amount(value))} part{'' if amount(value) == 1 else 's'}"


def _count(number: str, rest: str) -> list[int]:
    if rest or not (value := _above_nil(number)).is_integer():
        raise ValueError(rest)
    return [int(value)]


def _seconds(number: str, rest: str) -> list[float]:
    in_seconds = rest.lower() in ("", "s", "sec", "second", "seconds")
    return [_above_nil(number) if in_seconds else _tidy(_time(number, rest)[0] * _HOUR)]


def _measure(dimension: str | None, unit: str, example: str) -> Kind:
    return Kind(
        lambda number, rest: [_tidy(amount(f"{number} {rest}".strip(), dimension))],
        lambda value, _: f"{_digits(amount(value, dimension))} {unit}".strip(),
        example,
    )


CHANCE = Kind(_chance, lambda v, _: f"{100 * amount(v, 'fraction'):.10g}%", "95%", False)
TIME = Kind(_time, _duration, "90 days or 3 months")
MONEY = Kind(_money, lambda v, own: in_currency(f"{amount(v, 'money'):,.15g}", own), "500k")
PARTS = Kind(_parts, _some_parts, "20 or 1%")
COUNT = Kind(_count, lambda value, _: str(value), "3", False)
SECONDS = Kind(_seconds, lambda value, _: f"{_digits(amount(value))} s", "60 s or 5 min")
VOLUME = _measure("volume", "m³", "30 m³ or 800 l")
WEIGHT = _measure("weight", "kg", "500 kg or 2 t")
NUMBER = _measure(None, "", "0.5")


def understood(kind: Kind, value: Any, currency: str) -> str:
    """As `words`, and a time also in days, so that 90 hours cannot pass for 90 days."""
    words = kind.words(value, currency)
    if kind is TIME and "day" not in words:
        return f"{words} ({amount(value, 'time') / _DAY:.5g} days)"
    return words
