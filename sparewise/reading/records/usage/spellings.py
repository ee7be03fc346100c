"""The spellings in records.toml, and which header of a usage file holds which column."""

import re
import tomllib
from collections.abc import Mapping
from importlib.resources import files

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table.kinds import Kind
from sparewise.settings import vocabulary
from sparewise.settings.vocabulary import key

_DATA = tomllib.loads(files("sparewise.settings").joinpath("records.toml").read_text("utf-8"))
_SHORTEST_MONTH = 3  # letters
REMARK = re.compile(r"[(\[（].*[)\]）]\s*$")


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
BESIDE_DAY = frozenset(_DATA["words"]["beside_day"])
BESIDE_PERIOD = tuple(_DATA["words"]["beside_period"])
REVERSAL_OF = {key(issue): key(reversal) for issue, reversal in _DATA["movements"]["demand"]}
NOT_DEMAND = frozenset(map(key, _DATA["movements"]["other"])).union(
    str(code)
    for first, last in _DATA["movements"]["other_ranges"]
    for code in range(first, last + 1)
)


def recognise(text: str) -> Header | None:
    spelt = key(REMARK.sub("", text[: vocabulary.LONGEST_HEADER]))
    return Header(_COLUMNS[spelt], rank=_RANK[spelt]) if spelt in _RANK else None


def kind(stated: Mapping[str, str]) -> Kind:
    """A ledger's columns, with the headers that `usage_columns` gives."""
    needs = (["part"], ["date"], ["quantity", "entered"])
    return Kind(recognise, needs, ("unit", "entered_unit"), stated)


def naming(column: str, header: str | None = None) -> Choice:
    return choices.column(column, header, "usage_columns")
