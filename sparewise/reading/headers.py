"""Which header holds which column, and in what unit."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sparewise.reading.findings import Findings
from sparewise.reading.spans import usage_span
from sparewise.settings import vocabulary
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import (
    AMBIGUOUS,
    DIMENSION,
    OPTIONAL,
    OPTIONAL_SPELLINGS,
    SPELLINGS,
    TEXT_COLUMNS,
    Unit,
    key,
)

BRACKETS = re.compile(r"(.+?)[(\[{【](.*)[)\]}】]\W*", re.DOTALL)
_RANK = {spelling: rank for rank, spelling in enumerate([*SPELLINGS, *OPTIONAL_SPELLINGS])}
_SYMBOLS = {*AMBIGUOUS, "k", "m", "n", "b", "c", "θ"}  # as in "Shape (β)"
_MEASURED = ("time", "rate", "weight", "volume")


@dataclass(frozen=True)
class Header:
    column: str
    unit: Unit | None = None  # None if the header gives none
    unknown: str = ""  # what stands where a unit would, if it is not one that we know
    rank: int = -1  # of its spelling
    place: int = 0


@lru_cache(maxsize=4096)
def recognise(text: str, optional: bool = False) -> Header | None:
    """As one of the columns that are always read, or else of the optional ones."""
    spellings = OPTIONAL_SPELLINGS if optional else SPELLINGS
    if len(text) > vocabulary.LONGEST_HEADER:
        return None
    if optional and spellings.get(key(text), "used") == "used" and usage_span(text) is not None:
        return Header("used", rank=0)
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
    bracketed = BRACKETS.fullmatch(unicodedata.normalize("NFKC", text))
    if bracketed and (header := recognise(bracketed[1], optional)) and header.column != "used":
        return replace(header, unknown="" if header.column in TEXT_COLUMNS else bracketed[2])
    return None


def _mapped(text: str, column: str) -> Header:
    """The user has said what the header is, so only its unit is open."""
    header = recognise(text, column in OPTIONAL)
    if header and header.column == column and not header.unknown:
        return header
    dimension = DIMENSION.get(column)
    if dimension in (None, "money"):
        return Header(column)
    if bracketed := BRACKETS.fullmatch(unicodedata.normalize("NFKC", text)):
        unit = vocabulary.find_unit(bracketed[2], dimension)
        return Header(column, unit, "" if unit or dimension == "fraction" else bracketed[2])
    words = vocabulary.words(text)
    endings = ("".join(words[start:]) for start in range(len(words)))
    units = (vocabulary.find_unit(ending, dimension) for ending in endings)
    return Header(column, next(filter(None, units), None))


def columns_named(row: Sequence[str], reading: Reading) -> set[str]:
    """The columns that this row would name as a header. Ambiguous headers count under their own."""
    mapped = {key(text): column for column, text in reading.columns.items()}
    named = set()
    for text in filter(None, row):
        spelt, header = key(text[: vocabulary.LONGEST_HEADER]), recognise(text)
        if spelt in mapped or header or spelt in AMBIGUOUS:
            named.add(mapped.get(spelt) or (header.column if header else spelt))
    return named


def match(
    texts: Sequence[str], reading: Reading, findings: Findings, optional: Collection[str] = ()
) -> tuple[dict[str, list[Header]], list[int]]:
    """Each column's headers, best first; and the places of the headers that were passed over.

    It looks for the given optional columns, or if there are none for those that are always read.
    """
    wanted = set(optional) or set(vocabulary.COLUMNS).difference(OPTIONAL)
    found: dict[str, list[Header]] = {}
    for column, text in reading.columns.items():
        if column not in wanted:
            continue
        held = places(texts, text)
        if len(held) == 1:
            found[column] = [replace(_mapped(texts[held[0]], column), place=held[0])]
        else:
            many = "two headers" if held else "no header"
            findings.problem(
                None,
                f"columns gives {text!r} for {column}, and the table has {many} of that name. Its"
                f" headers are {', '.join(map(repr, filter(None, texts)))}.",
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
    for column, headers in found.items():
        headers.sort(key=lambda header: (bool(header.unknown), header.rank))
        for header in headers[1:]:
            if column == "part" or (column in TEXT_COLUMNS and header.rank == headers[0].rank):
                findings.warn(
                    f"{texts[headers[0].place]!r} was taken as {column}, not"
                    f' {texts[header.place]!r}. To change that: --columns {column}="HEADER".'
                )
        if column in TEXT_COLUMNS or headers[-1].unknown:
            del headers[1:]
        headers[:] = [
            _with_unit(header, texts[header.place], reading, findings) for header in headers
        ]
    used = {header.place for headers in found.values() for header in headers}
    return found, [place for place in range(len(texts)) if place not in used]


def places(texts: Sequence[str], wanted: str) -> list[int]:
    exact = [place for place, text in enumerate(texts) if text == wanted.strip()]
    return exact or [place for place, text in enumerate(texts) if text and key(text) == key(wanted)]


def _with_unit(header: Header, text: str, reading: Reading, findings: Findings) -> Header:
    column, dimension = header.column, DIMENSION.get(header.column)
    if column in reading.units:
        stated = vocabulary.find_unit(reading.units[column], dimension)
        stated = stated or Unit(reading.units[column])
        if dimension in _MEASURED and header.unit and header.unit.size != stated.size:
            findings.problem(
                column,
                f"{text!r} is in {header.unit.name}, but units gives {stated.name} for {column}."
                " Remove that entry, or correct the header.",
            )
        return replace(header, unit=stated, unknown="")
    if header.unknown:
        fix = f'If it is {column} as it stands, say --columns {column}="{text}"'
        if dimension in _MEASURED:
            fix = f"Name its unit with --units {column}=UNIT ({vocabulary.unit_names(dimension)})"
        findings.problem(
            column,
            f"In {text!r}, {header.unknown!r} is not a unit that we know. {fix}, or pass it"
            f' over with --ignore "{text}".',
        )
    return header
