"""What a ledger's headers and values mean, by the words in ledgers.toml."""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files

from sparewise.reading.records.usage.spellings import NOT_DEMAND, REMARK, REVERSAL_OF
from sparewise.settings import vocabulary

ISSUE, REVERSAL, OTHER = 1, -1, 0

_DATA = tomllib.loads(files("sparewise.settings").joinpath("ledgers.toml").read_text("utf-8"))
_PART_OF_A_WORD = 5  # letters, from which "Kostenstelle" has "kosten"


@lru_cache(maxsize=1 << 14)
def _words(text: str) -> tuple[str, ...]:
    return tuple(vocabulary.words(vocabulary.unaccented(text[: vocabulary.LONGEST_HEADER])))


def _key(text: str) -> str:
    return "".join(_words(text))


@cache
def _patterns(table: str) -> dict[str, re.Pattern[str]]:
    def pattern(text: str) -> str:
        spaced = re.escape(" ".join(_words(text)))
        return spaced if len(text) >= _PART_OF_A_WORD else rf"\b{spaced}\b"

    topics = _DATA[table].items()
    return {topic: re.compile("|".join(map(pattern, texts))) for topic, texts in topics}


def _first(table: str, text: str) -> str | None:
    spaced, patterns = " ".join(_words(text)), _patterns(table)
    return next((topic for topic, pattern in patterns.items() if pattern.search(spaced)), None)


@cache
def _headers() -> dict[str, tuple[str, int]]:
    """Whole spellings come before those that are put together, as "Qtde. Saída" is."""
    whole = {role: list(map(_key, texts)) for role, texts in _DATA["headers"].items()}
    amounts, links = (list(map(_key, _DATA["quantities"][name])) for name in ("words", "links"))
    joined = {
        role: [
            *(amount + link + own for own in whole[of] for amount in amounts for link in links),
            *(own + link + amount for own in whole[of] for amount in amounts for link in ("", "s")),
        ]
        for role, of in _DATA["quantities"]["of"].items()
    }
    spellings = [(key, role) for keys in (whole, joined) for role in keys for key in keys[role]]
    return {key: (role, rank) for rank, (key, role) in reversed(list(enumerate(spellings)))}


_DIRECTIONS = {
    "issue": ISSUE,
    "outward": ISSUE,
    "reversal": REVERSAL,
    "undoing": REVERSAL,
    "other": OTHER,
    "receipt": OTHER,
}
_TYPES = (
    dict.fromkeys(NOT_DEMAND, OTHER)
    | dict.fromkeys(REVERSAL_OF.values(), REVERSAL)
    | dict.fromkeys(REVERSAL_OF, ISSUE)
)
_VALUES = {name: frozenset(map(_key, texts)) for name, texts in _DATA["values"].items()}
_UNITS = {_key(text): unit for unit, texts in _DATA["units"].items() for text in texts}


def spelt(header: str) -> tuple[str, int] | None:
    """The role that a whole header names, and the rank of that spelling."""
    return _headers().get(_key(header)) or _headers().get(
        _key(REMARK.sub("", header[: vocabulary.LONGEST_HEADER]))
    )


def topic(header: str) -> str | None:
    """ "harmless", "status", "document", "ship" or "store"."""
    own = _first("topics", header)
    return own and own.removeprefix("first_")


def counts(header: str) -> bool:
    """Is it some quantity, as "Planned Qty" is?"""
    return not set(map(_key, _DATA["quantities"]["words"])).isdisjoint(_words(header))


def hint(header: str) -> str | None:
    """The role that it has if its contents agree."""
    return _first("hints", header)


def type_of(name: str) -> str:
    """SAP may show a type's text after its number, as in "261 GI for order"."""
    words = vocabulary.words(name)
    numbered = len(words) > 2 and words[0].isdecimal() and words[1].isalpha()
    return words[0] if numbered else vocabulary.key(name.removesuffix(".0"))


def direction(name: str) -> int | None:
    """ISSUE, REVERSAL or OTHER for a kind of movement; None if it is not known."""
    own = type_of(name[: vocabulary.LONGEST_HEADER])
    if own in _TYPES or own.isdecimal():
        return _TYPES.get(own)
    if is_value(name, "void"):
        return OTHER
    topic = _first("movements", name)
    if topic == "receipt" and len(_words(name)) > 2 and "in" in _words(name):
        return None  # as in "Fitted in port"
    return _DIRECTIONS.get(topic or "")


def sure_direction(name: str) -> int | None:
    """None too where a phrase says more than the word that it was judged by."""
    own, spaced = direction(name), " ".join(_words(name))
    if own is None or type_of(name[: vocabulary.LONGEST_HEADER]) in _TYPES:
        return own
    if own == OTHER:  # "Transfer out" is a transfer, and "Move order issue" is none
        return None if _patterns("movements")["issue"].search(spaced) else own
    if _first("movements", name) == "undoing":
        return own
    agreeing = ("issue", "outward") if own == ISSUE else ("reversal", "issue", "receipt")
    rest = (word for word in _plain_words().sub("", spaced).split() if not word.isdecimal())
    return own if all(_first("movements", word) in agreeing for word in rest) else None


@cache
def _plain_words() -> re.Pattern[str]:
    texts = sorted(_DATA["phrases"]["plain"], key=len, reverse=True)
    return re.compile(rf"\b(?:{'|'.join(' '.join(_words(text)) for text in texts)})\b")


def place(name: str) -> str | None:
    """ "outside", "customer", "use" or "store"."""
    return _first("places", name)


def is_value(name: str, of: str) -> bool:
    return _key(name) in _VALUES[of]


def has_word(name: str, of: str) -> bool:
    return not _VALUES[of].isdisjoint(_words(name))


def unit(name: str) -> str | None:
    return _UNITS.get(_key(name))
