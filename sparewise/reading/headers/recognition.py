"""Which header holds which column, and in what unit."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.headers import further, header_units
from sparewise.reading.headers.spans import usage_span
from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import (
    AMBIGUOUS,
    DIMENSION,
    OPTIONAL,
    OPTIONAL_SPELLINGS,
    SPELLINGS,
    STAND_INS,
    TEXT_COLUMNS,
    Unit,
    in_words,
    key,
)

BRACKETS = re.compile(r"(.+?)[(\[{【](.*)[)\]}】]\W*", re.DOTALL)
_RANK = {text: rank for rank, text in enumerate([*SPELLINGS, *OPTIONAL_SPELLINGS, *STAND_INS])}
_RANK = {text: len(_RANK) + rank for rank, text in enumerate(further.SPELLINGS)} | _RANK
_SYMBOLS = {*AMBIGUOUS, "k", "m", "n", "b", "c", "θ"}  # as in "Shape (β)"
MEASURED = ("time", "rate", "weight", "volume")
LIFE_GIVERS = frozenset(("mtbf", "rate", "scale", "mu", "mean"))


@dataclass(frozen=True)
class Header:
    column: str
    unit: Unit | None = None  # None if the header gives none
    unknown: str = ""  # what stands where a unit would, if it is not one that we know
    rank: int = -1  # of its spelling
    place: int = 0
    implied: bool = False  # the header only hints at its unit, so `units` may complete it


@lru_cache(maxsize=4096)
def recognise(text: str, optional: bool = False) -> Header | None:
    """As one of the columns that are always read, or else of the optional ones."""
    if len(text) > vocabulary.LONGEST_HEADER:
        return None
    if not optional:
        return _spelt(text, SPELLINGS)
    if OPTIONAL_SPELLINGS.get(key(text), "used") == "used" and usage_span(text) is not None:
        return Header("used", rank=0)
    return _spelt(text, OPTIONAL_SPELLINGS)


@lru_cache(maxsize=4096)
def stand_in(text: str) -> Header | None:
    """As a header that is read only for want of a better one, such as MTBUR."""
    if len(text) > vocabulary.LONGEST_HEADER or text.strip() in ("Fit", "Fits"):  # of a bearing
        return None
    header = _spelt(text, STAND_INS)
    if header is None or (header.unknown and header.column == "installed"):
        return None
    if header.column != "rate" or (header.unit and not header.implied):
        return header
    if header.unit or header.unknown.strip().lower() not in ("", "%", "percent"):
        return _mapped_rate(text)
    return replace(header, unit=header_units.implied_rate(text), unknown="", implied=True)


@lru_cache(maxsize=4096)
def further_spelling(text: str) -> Header | None:
    """As a header of another language or system, if it has no other meaning here."""
    if len(text) > vocabulary.LONGEST_HEADER or key(text) in AMBIGUOUS:
        return None
    if recognise(text) or recognise(text, optional=True) or stand_in(text):
        return None
    bare = vocabulary.unaccented(text)
    if column := further.SPELLINGS.get(spelling := key(bare)):
        return Header(column, further.UNITS.get(spelling), rank=_RANK[spelling])
    return _spelt(bare, further.SPELLINGS)


def _spelt(text: str, spellings: Mapping[str, str]) -> Header | None:
    words = vocabulary.words(text)
    if words[-1:] == ["unit"] and "per" not in words and "/" not in text:
        return None  # "MTBF unit" holds units, and "Cost/unit" prices
    for end in range(len(words), 0, -1):
        spelling, rest = "".join(words[:end]), words[end:]
        if (column := spellings.get(spelling)) is None or column == "used":
            continue
        # A second spelling or a symbol may stand before the unit: 平均故障间隔时间(MTBF/h).
        for skip in range(len(rest) + 1):
            skipped, unit_text = "".join(rest[:skip]), "".join(rest[skip:])
            symbol = column in ("shape", "scale", "rate") and skipped in _SYMBOLS
            if skip and spellings.get(skipped) != column and not symbol:
                continue
            if not unit_text:
                return Header(column, rank=_RANK[spelling])
            if unit := vocabulary.find_unit(unit_text, DIMENSION.get(column)):
                return Header(column, unit, rank=_RANK[spelling])
            if unit_text == "%" and spellings is STAND_INS:
                return Header(column, unknown="%", rank=_RANK[spelling])
    bracketed = BRACKETS.fullmatch(unicodedata.normalize("NFKC", text))
    if bracketed and (header := _spelt(bracketed[1], spellings)):
        inside = (BRACKETS.fullmatch(text) or bracketed)[2]  # with its superscripts
        if not header.unit and (
            unit := header_units.power_of_ten(inside, DIMENSION.get(header.column))
        ):
            return replace(header, unit=unit, implied=True)
        return replace(header, unknown="" if header.column in TEXT_COLUMNS else bracketed[2])
    return None


def mapped(text: str, column: str) -> Header:
    """The user has said what the header is, so only its unit is open."""
    header = recognise(text, column in OPTIONAL) or stand_in(text)
    if header and header.column == column and not header.unknown:
        return header
    dimension = DIMENSION.get(column)
    if dimension in (None, "money"):
        return Header(column)
    return _mapped_rate(text) if column == "rate" else _any_unit(text, column)


def _any_unit(text: str, column: str) -> Header:
    dimension = DIMENSION[column]
    bracketed = BRACKETS.fullmatch(unicodedata.normalize("NFKC", text))
    if bracketed and (unit := vocabulary.find_unit(bracketed[2], dimension)):
        return Header(column, unit)
    if unit := header_units.power_of_ten(header_units.from_power(text), dimension):
        return Header(column, unit, implied=True)
    if not bracketed:
        return Header(column, *header_units.at_the_end(text, dimension))
    return Header(column, unknown="" if dimension == "fraction" else bracketed[2])


def _mapped_rate(text: str) -> Header:
    header, implied = _any_unit(text, "rate"), header_units.implied_rate(text)
    if implied and header.unit and header.implied:  # a power of ten, and a period in words
        unit = Unit(
            f"{header.unit.name.split()[0]} {implied.name}", header.unit.size * implied.size
        )
        return replace(header, unit=unit)
    if implied and not header.unit and header.unknown.strip() in ("", "%"):
        return Header("rate", implied, implied=True)
    return header


def is_ship_header(title: str) -> bool:
    header = recognise(title, optional=True)
    return header is not None and header.column == "ship"


def columns_named(row: Sequence[str], reading: Reading) -> set[str]:
    """The columns that this row would name as a header. Ambiguous headers count under their own."""
    given = {key(text): column for column, text in reading.columns.items()}
    named = set()
    for text in filter(None, row):
        spelt, header = key(text[: vocabulary.LONGEST_HEADER]), recognise(text)
        if spelt in given or header or spelt in AMBIGUOUS:
            named.add(given.get(spelt) or (header.column if header else spelt))
    if named.isdisjoint({*LIFE_GIVERS, "life_limit", "shape", "sigma", "sd"}):
        # These show the header row, but do not make a sheet the rival of one with plainer lives.
        named |= {f"stand-in {h.column}" for text in row if text and (h := stand_in(text))}
        others = {f"further {h.column}" for text in row if text and (h := further_spelling(text))}
        named |= others if len(others) > 1 or not named else set()
    return named


def match(
    texts: Sequence[str], reading: Reading, findings: Findings, optional: Collection[str] = ()
) -> tuple[dict[str, list[Header]], list[int]]:
    """Each column's headers, best first; and the places of the headers that were passed over.

    It looks for the given optional columns, or if there are none for those that are always read.
    """
    wanted = set(optional) or set(COLUMNS).difference(OPTIONAL)
    found: dict[str, list[Header]] = {}
    for column, text in reading.columns.items():
        if column not in wanted:
            continue
        held = places(texts, text)
        if len(held) == 1:
            found[column] = [replace(mapped(texts[held[0]], column), place=held[0])]
        else:
            many = "two headers" if held else "no header"
            findings.fault(
                "no-such-header",
                None,
                f"columns gives {text!r} for {column}, and the table has {many} of that name. Its"
                f" headers are {', '.join(map(repr, filter(None, texts)))}.",
                setting=f"columns.{column}",
            )
    taken = {headers[0].place for headers in found.values()}
    taken |= {
        at for c, text in reading.columns.items() if c not in wanted for at in places(texts, text)
    }
    ignored = {place for text in reading.ignore for place in places(texts, text)}
    free = [place for place in range(len(texts)) if place not in taken | ignored]
    for place in free:
        header = recognise(texts[place])
        if optional and header is None:
            header = recognise(texts[place], optional=True)
        if header and header.column in wanted and header.column not in reading.columns:
            found.setdefault(header.column, []).append(replace(header, place=place))
    if not optional:
        _drop_arrivals(texts, found, reading)
        _add_stand_ins(texts, free, found)
    _add_further(texts, free, found, wanted, reading)
    for column, headers in found.items():
        headers.sort(key=lambda header: (bool(header.unknown), header.rank))
        for header in headers[1:]:
            if column == "part" or (column in TEXT_COLUMNS and header.rank == headers[0].rank):
                taken_as = f"{texts[headers[0].place]!r} was taken as {in_words(column)}"
                said = f"{taken_as}, not {texts[header.place]!r}."
                findings.warn("two-labels", said, choices=[choices.column(column)])
        if column in TEXT_COLUMNS or headers[-1].unknown:
            del headers[1:]
        headers[:] = [
            _with_unit(header, texts[header.place], reading, findings) for header in headers
        ]
    used = {header.place for headers in found.values() for header in headers}
    return found, [place for place in range(len(texts)) if place not in used]


def _drop_arrivals(texts: Sequence[str], found: dict[str, list[Header]], reading: Reading) -> None:
    """With no shape beside it, ETA is when a delivery is due."""
    symbols = any("shape" in AMBIGUOUS.get(key(text), {}).get("could_be", ()) for text in texts)
    if symbols or "shape" in {*found, *reading.defaults} or "scale" in reading.columns:
        return
    bare = (_RANK["eta"], _RANK["η"])
    if scales := [header for header in found.pop("scale", ()) if header.rank not in bare]:
        found["scale"] = scales


def _add_stand_ins(texts: Sequence[str], free: list[int], found: dict[str, list[Header]]) -> None:
    offers = [
        replace(header, place=place)
        for place in free
        if not recognise(texts[place]) and (header := stand_in(texts[place]))
    ]
    for header in sorted(offers, key=lambda header: (bool(header.unknown), header.rank)):
        rivals = LIFE_GIVERS if header.column in LIFE_GIVERS else {header.column}
        if rivals.isdisjoint(found):
            found[header.column] = [header]


def _add_further(
    texts: Sequence[str],
    free: list[int],
    found: dict[str, list[Header]],
    wanted: Collection[str],
    reading: Reading,
) -> None:
    offers = [replace(h, place=at) for at in free if (h := further_spelling(texts[at]))]
    offers = [header for header in offers if header.column in wanted]
    if not offers:
        return
    optional = {header.column for text in texts if (header := recognise(text, optional=True))}
    recorded = not {*optional, *reading.columns}.isdisjoint(("used", "failures"))
    dated = sum(bool(re.search(r"\d\d", text)) for text in texts) > 1  # they may be periods
    spelt = {header.column for header in offers}
    allowed = further.readable(spelt, found.keys(), recorded or dated, reading)
    for header in sorted(offers, key=lambda header: (bool(header.unknown), header.rank)):
        if header.column in allowed:
            stated = header.column in reading.units
            found.setdefault(header.column, [replace(header, unit=None) if stated else header])


def places(texts: Sequence[str], wanted: str) -> list[int]:
    exact = [place for place, text in enumerate(texts) if text == wanted.strip()]
    return exact or [place for place, text in enumerate(texts) if text and key(text) == key(wanted)]


def _with_unit(header: Header, text: str, reading: Reading, findings: Findings) -> Header:
    column, dimension = header.column, DIMENSION.get(header.column)
    if column in reading.units:
        stated = vocabulary.find_unit(reading.units[column], dimension)
        stated = stated or Unit(reading.units[column])
        if header.implied and header.unit:
            stated = header_units.completed(header.unit, stated)
        elif dimension in MEASURED and header.unit and header.unit.size != stated.size:
            findings.fault(
                "units-clash",
                column,
                f"{text!r} is in {header.unit.name}, but units gives {stated.name} for {column}."
                " Remove that entry, or correct the header.",
            )
        return replace(header, unit=stated, unknown="")
    if header.unknown:
        said = f"In {text!r}, {header.unknown!r} is not a unit that we know."
        offers = take_or_ignore(text, column)
        if dimension in MEASURED:
            offers[0] = choices.unit(column)
            said += f" It can be in {vocabulary.unit_names(dimension)}."
            if re.search(r"\d", header.unknown):
                said += " The unit must include any multiple in the header."
        findings.fault("unknown-unit", column, said, choices=offers)
    return header


def take_or_ignore(header: str, *columns: str) -> list[Choice]:
    """The ways to settle a header that could be one of those columns."""
    return [*(choices.column(name, header) for name in columns), choices.ignore(header)]
