"""The spellings in records.toml, and which header of a usage file holds which column."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from importlib.resources import files

from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.settings import vocabulary
from sparewise.settings.vocabulary import key

_DATA = tomllib.loads(files("sparewise.settings").joinpath("records.toml").read_text("utf-8"))
_SHORTEST_MONTH = 3  # letters
_REMARK = re.compile(r"[(\[（].*[)\]）]\s*$")


def _of_parts_table(column: str) -> list[tuple[str, str]]:
    return [(spelt, "part") for spelt, own in vocabulary.SPELLINGS.items() if own == column]


_OWN = [(key(text), column) for column, texts in _DATA["columns"].items() for text in texts]
_COLUMNS = dict([*_of_parts_table("part"), *_OWN, *_of_parts_table("name")])
_RANK = {spelt: rank for rank, spelt in enumerate(_COLUMNS)}

MONTHS = {
    name[:length]: month
    for month, names in enumerate(_DATA["words"]["months"], 1)
    for name in names
    for length in range(_SHORTEST_MONTH, len(name) + 1)
    if name[:length] != "jui"  # French for both June and July
}
BESIDE_PERIOD = tuple(_DATA["words"]["beside_period"])
PIECE = frozenset(map(key, _DATA["words"]["piece"]))
REVERSAL_OF = {key(issue): key(reversal) for issue, reversal in _DATA["movements"]["demand"]}
NOT_DEMAND = frozenset(map(key, _DATA["movements"]["other"])).union(
    str(code)
    for first, last in _DATA["movements"]["other_ranges"]
    for code in range(first, last + 1)
)


def candidates(row: Sequence[str], stated: Mapping[str, str]) -> dict[str, list[int]]:
    """The places of the headers that could hold each column, best first."""
    given = {column: recognition.places(row, text) for column, text in stated.items()}
    taken = {place for places in given.values() for place in places}
    found: dict[str, list[int]] = {}
    spelt = [key(_REMARK.sub("", text[: vocabulary.LONGEST_HEADER])) for text in row]
    for _, place in sorted((_RANK[s], place) for place, s in enumerate(spelt) if s in _RANK):
        if place not in taken and (column := _COLUMNS[spelt[place]]) not in stated:
            found.setdefault(column, []).append(place)
    return found | {column: places for column, places in given.items() if places}


def columns(row: Sequence[str], stated: Mapping[str, str], findings: Findings) -> dict[str, int]:
    """The place of each column that the header has."""
    found = candidates(row, stated)
    for column, text in stated.items():
        if column not in found:
            findings.fault(
                "",
                None,
                f"usage_columns gives {text!r} for {column}, and there is no such header. The"
                f" headers are {', '.join(map(repr, row[:30]))}.",
            )
    for column, (best, *others) in found.items():
        findings.headers[column] = row[best]
        if "unit" not in column and any(row[place] == row[best] for place in others):
            findings.fault("", None, f"Two columns are headed {row[best]!r}. Rename one of them.")
    return {column: places[0] for column, places in found.items()}
