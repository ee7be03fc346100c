"""Looks up columns, distributions and units by any of their spellings."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files
from itertools import product

from sparewise.settings.columns import COLUMNS

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]|[%#$£€¥₹₩]")
_ALIKE = 0.55  # of two words, for one to be suggested: enough for a slip in a short word
LONGEST_HEADER = 200  # longer text is a note


def words(text: str) -> list[str]:
    """Splits at spaces, punctuation, camelCase and every Chinese character."""
    return [word.casefold() for word in _WORD.findall(unicodedata.normalize("NFKC", text))]


def key(text: str) -> str:
    """What is left of a spelling without case, spaces and punctuation."""
    return "".join(words(text))


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def mentions(header: str, topic: str) -> bool:
    own = words(header[:LONGEST_HEADER])
    spaced, lower = f" {' '.join(own)} ", header[:LONGEST_HEADER].casefold()
    return any(
        f" {word} " in spaced if word.isascii() and word[0].isalpha() else word in lower
        for word in _DATA["topics"][topic]
    )


def loosely(name: str) -> str:
    """A user's own name for something, without the differences that nobody means."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the closest choice, with a space before it; or nothing."""
    close = difflib.get_close_matches(word.casefold(), list(choices), n=1, cutoff=_ALIKE)
    return f" Did you mean {close[0]}?" if close else ""


def in_words(column: str) -> str:
    """Such as "the stock aboard"."""
    return COLUMNS[column].words if column in COLUMNS else f"the {column.replace('_', ' ')}"


OPTIONAL = tuple(name for name, column in COLUMNS.items() if column.optional)
TEXT_COLUMNS = tuple(name for name, column in COLUMNS.items() if column.kind == "text")
DIMENSION = {name: column.dimension for name, column in COLUMNS.items() if column.dimension}
SPELLINGS = {key(t): n for n, c in COLUMNS.items() if not c.optional for t in c.spellings}
OPTIONAL_SPELLINGS = {key(text): name for name in OPTIONAL for text in COLUMNS[name].spellings}
STAND_INS = {key(text): name for name, column in COLUMNS.items() for text in column.stand_ins}
PERIOD_WORDS = {word: unit for unit, texts in _DATA["periods"].items() for word in texts}
SPAN_WORDS = {word: meaning for meaning, texts in _DATA["spans"].items() for word in texts}
FILLER = frozenset(_DATA["words"]["filler"])
AMBIGUOUS = {key(text): entry for entry in _DATA["ambiguous"] for text in entry["headers"]}
DISTRIBUTIONS = {
    key(text + suffix): name
    for name, texts in _DATA["distributions"].items()
    for text, suffix in product(texts, ["", *_DATA["words"]["distribution"]])
}
STANDBYS = {key(text): kind for kind, texts in _DATA["standbys"].items() for text in texts}
TOTAL = frozenset(map(key, _DATA["words"]["total"]))
NOTHING = frozenset(_DATA["words"]["nothing"])
DITTO = frozenset(_DATA["words"]["ditto"])
UNKNOWN = NOTHING | frozenset(_DATA["words"]["unknown"])
CURRENCIES = tuple(_DATA["words"]["currency"])


@dataclass(frozen=True)
class Unit:
    name: str
    size: float = 1.0  # in hours, per hour, kg or m³


def _units(dimension: str) -> dict[str, Unit]:
    rows = _DATA["units"][dimension]
    return {key(text): Unit(texts[0], size) for size, *texts in rows for text in texts}


def _rates() -> dict[str, Unit]:
    rates = _units("rate")
    for (time, period), (many, multiple) in product(
        _units("time").items(), _units("multiple").items()
    ):
        order = ["%", "per"] if multiple.name == "%" else ["per", multiple.name]
        name = " ".join(filter(None, [*order, period.name]))
        for joined in (many + time, f"{many}per{time}"):
            rates.setdefault(joined, Unit(name, 1 / (multiple.size * period.size)))
    return rates


_UNITS = {dimension: _units(dimension) for dimension in ("time", "weight", "volume", "fraction")}
_UNITS |= {"rate": _rates(), "money": {key(text): Unit(text) for text in CURRENCIES}}
_PLAIN = {"time": "h", "rate": "per h", "weight": "kg", "volume": "m³"}
_PER = re.compile(r"(?:failures?|fails|f|1|次)?(?:per|每|x|×)?")
_EACH = re.compile(f"(?:per|每)?(?:{'|'.join(_DATA['words']['each'])})$")


def plain_unit(dimension: str | None) -> Unit:
    """The unit of a bare number."""
    return Unit(_PLAIN.get(dimension or "", ""))


def find_unit(text: str, dimension: str | None) -> Unit | None:
    """The unit that the text names, as in "lb", "in days", "failures / 10^6 h" or "kg each"."""
    spelt, units = key(text), _UNITS.get(dimension or "", {})
    bare = [spelt, spelt.removeprefix("in")]
    if dimension == "rate":
        bare += [spelt[at:] for at in range(1, len(spelt)) if _PER.fullmatch(spelt[:at])]
    else:
        bare += [_EACH.sub("", text) for text in bare]
    if found := next((units[text] for text in bare if text in units), None):
        return found
    return None if all(bare) or spelt == "in" else plain_unit(dimension)


def unit_names(dimension: str | None) -> str:
    if dimension == "rate":
        return "per h, per d, per y, per million h, FIT"
    return ", ".join(dict.fromkeys(unit.name for unit in _UNITS.get(dimension or "", {}).values()))
