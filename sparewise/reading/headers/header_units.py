"""Units that a header gives in other ways than by name: "Annual ...", "x10-6", "per 5 years"."""

import re
import unicodedata

from sparewise.settings import vocabulary
from sparewise.settings.vocabulary import PERIOD_WORDS, SPAN_WORDS, Unit, find_unit

_POWER = re.compile(
    r"(?<![\da-z])[x×*]? ?(?:10 ?(?:\^|\*\*|e(?=-)|(?=-))|1?e)\(?([-+]?)0?(\d)\b\)?"
)
_SUPERSCRIPT = re.compile("10(?=[⁻²³⁴-⁹])")
_THOUSANDS = re.compile(r"[x×] ?1[, ]?000(?![, ]?\d)")
_RATE_NAMES = ("fpmh", "fit", "fits")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", _SUPERSCRIPT.sub("10^", text)).lower().replace("−", "-")


def power_of_ten(text: str, dimension: str | None) -> Unit | None:
    """As in "x10-6", "E-06/y" or "10³ h". With no time named, it is the hour."""
    plain = _plain(text)
    if dimension == "time":
        plain = _THOUSANDS.sub("10^3", plain)
    if dimension not in ("rate", "time") or not (match := _POWER.search(plain)):
        return None
    unit = find_unit(plain[: match.start()] + plain[match.end() :], dimension)
    if not vocabulary.key(plain[: match.start()] + plain[match.end() :]):
        unit = vocabulary.plain_unit(dimension)
    if unit is None or (dimension == "time" and match[1] == "-"):
        return None
    power = int(match[2]) * (-1 if dimension == "rate" else 1)  # "rate x 10^6" is per million too
    return Unit(f"1e{power} {unit.name}", unit.size * 10.0**power)


def from_power(text: str) -> str:
    """The header from its power of ten on; nothing if it has none."""
    plain = _plain(text)
    return plain[match.start() :] if (match := _POWER.search(plain)) else ""


def completed(implied: Unit, stated: Unit) -> Unit:
    """A stated unit that is only a time or a period leaves the header's multiple in force."""
    multiple = implied.name.split()[0]
    if not re.fullmatch(r"1e-?\d|%", multiple) or not re.fullmatch(
        r"(per \w+|h|d|wk|mo|y)", stated.name
    ):
        return stated
    factor = 0.01 if multiple == "%" else float(multiple)
    return Unit(f"{multiple} {stated.name}", stated.size * factor)


def implied_rate(text: str) -> Unit | None:
    """By a word anywhere in the header, as in "Annual failure rate (%)" or "FIT rate"."""
    words = vocabulary.words(text)
    if named := next((word for word in words if word in _RATE_NAMES), None):
        return find_unit(named, "rate")
    period = next((PERIOD_WORDS[word] for word in words if word in PERIOD_WORDS), None)
    share = "%" if {"%", "percent", "pct"}.intersection(words) else ""
    return find_unit(f"{share} per {period}", "rate") if period else None


def is_afr(text: str) -> bool:
    """An annualised failure rate is as often a percentage as a share."""
    return not {"afr", "annualized", "annualised"}.isdisjoint(vocabulary.words(text))


def at_the_end(text: str, dimension: str | None) -> tuple[Unit | None, str]:
    """The unit that a header ends in; or else the words that look like one, and are not."""
    words = vocabulary.words(text)
    for start in range(len(words)):
        if not (unit := find_unit("".join(words[start:]), dimension)):
            continue
        before = SPAN_WORDS.get(words[start - 1], words[start - 1]) if start else ""
        if dimension == "rate" and "%" in words[:start] and "%" not in unit.name:
            return find_unit(f"% {unit.name}", dimension), ""
        if dimension == "rate" and before.isdecimal() and float(before) > 1:
            if re.search(r"\d[.,]\d", text):
                return None, text
            return Unit(
                f"per {before} {unit.name.removeprefix('per ')}", unit.size / int(before)
            ), ""
        if dimension == "time" and re.fullmatch("10+", before) and before != "10":  # not B10 life
            return Unit(f"{before} {unit.name}", unit.size * int(before)), ""
        return unit, ""
    return None, ""
