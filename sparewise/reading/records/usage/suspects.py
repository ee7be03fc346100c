"""Columns that are not read, and yet suggest that some of the lines that count are no demand.

Each judge takes one column. It gives its values and those that likely count, or else None.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.formats.cells import distinct_texts
from sparewise.reading.part_numbers import plainly
from sparewise.reading.records.usage import meanings
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.meanings import OTHER
from sparewise.reading.records.usage.values import MOST_KINDS, Values, sample, spread
from sparewise.reading.table.loading import Table
from sparewise_model.arrays import Floats, Ints

_FEW = 12  # values, of a column that nothing else is known of
_FEW_NUMBERS = 3  # of any length, that may be codes
_RECURRING = 3  # lines for each of them, on average
_MOST_UNKNOWN = 3  # such columns are asked about at a time
_LARGER, _FEWEST_LARGER = 2.5, 6  # times the usual line, in so many lines, as receipts are
_RECEIVED = (0.25, 0.8)  # of the quantity: a store takes in about what it gives out
_STEM = re.compile(r"(?<=\D)\d.*", re.DOTALL)
_CODE = re.compile(r"[-+01]|\d{3,4}")  # any other number is an amount or a count
_PERSON = re.compile(r"\S+@\S+|[A-Z]\. ?[A-Z][a-z]+|[A-Z][a-z]+,? [A-Z]\.|[a-z]+\.[a-z]+")

Suspect = tuple[Values, list[str]]


@dataclass(frozen=True, eq=False)
class Counted:
    """The lines that count for the parts of the list."""

    table: Table
    rows: Ints
    part: Ints
    quantities: Floats
    days: Ints | None = None
    typed: bool = True  # is each line's type of movement known?
    directed: bool = True  # does anything tell what went out from what came in?

    def values(self, place: int) -> Values:
        """Those that `usage_where` would take for the same are one."""
        values, first = Values.of(self.table, place).among(self.rows), dict[str, str]()
        if len(values.names) > MOST_KINDS:
            return values
        return values.renamed(lambda name: first.setdefault(plainly(name), name))


def among(lines: Counted, roles: Mapping[int, str | None]) -> Iterator[Suspect]:
    """Those whose header or words say that they matter come first."""
    unknown = []
    for place, role in roles.items():
        if found := next(filter(None, (j(lines, place) for j in _JUDGES.get(role, ()))), None):
            yield found
        elif role is None or (role == "source" and not lines.directed):
            unknown.append(_unknown(lines, place))
    yield from list(filter(None, unknown))[:_MOST_UNKNOWN]


def _is_bad(name: str) -> bool:
    return not meanings.is_value(name, "either") and meanings.direction(name) == OTHER


def _is_good(name: str, direction: Callable[[str], int | None] = meanings.sure_direction) -> bool:
    sound = meanings.is_value(name, "done") or meanings.is_value(name, "either")
    return sound or bool(direction(name))


def _status(lines: Counted, place: int, even_alone: bool = False) -> Suspect | None:
    """One that each part keeps over many lines is the part's own."""
    values = lines.values(place)
    if all(map(dated, values.names[:MOST_KINDS])) and "" not in values.names:
        return None  # "Posted" may be a date
    good, bad = list(filter(_is_good, values.names)), any(map(_is_bad, values.names))
    if len(values.names) == 1:
        doubtful = bad or (even_alone and bool(values.names[0]))
    else:
        many = len(lines.part) >= _RECURRING * np.count_nonzero(np.bincount(lines.part))
        doubtful = bad or not (many and values.follows(lines.part))
    return (values, good) if doubtful and len(good) < len(values.names) else None


def _kind(lines: Counted, place: int) -> Suspect | None:
    return _status(lines, place, even_alone=not lines.directed)


def _void(lines: Counted, place: int) -> Suspect | None:
    return _status(lines, place, even_alone=True)


def _destination(lines: Counted, place: int) -> Suspect | None:
    if lines.typed:
        return None
    values = lines.values(place)
    places = list(map(meanings.place, values.names))
    used = [n for n, at in zip(values.names, places, strict=True) if at in ("use", "customer")]
    open_ = [n for n, at in zip(values.names, places, strict=True) if at is None]
    if len(used) + len(open_) < len(places):
        return values, used + open_
    return (values, used) if open_ and len(places) > 1 and not lines.directed else None


def _supplier(lines: Counted, place: int) -> Suspect | None:
    """A part may have its usual supplier on every line. A receipt has one where issues do not."""
    if lines.directed:
        return None
    values = lines.values(place)
    by_part = values.renamed(lambda name: name and "given").follows(lines.part)
    return None if by_part else (values, [""])


def _document(lines: Counted, place: int) -> Suspect | None:
    """By how its numbers begin. On a line that went out, "IN-7" is no receipt."""

    def is_bad(stem: str) -> bool:
        if meanings.has_word(stem, "receipts"):
            return not lines.directed
        return meanings.has_word(stem, "moves") or _is_bad(stem)

    stems = {_STEM.sub("", name) for name in sample(lines.table, place)}
    if lines.typed or len(stems) > _FEW or not any(map(is_bad, stems)):
        return None
    values = lines.values(place).renamed(_stem)
    good = [name for name in values.names if not is_bad(name)]
    return (values, good) if len(good) < len(values.names) else None


def _worded(lines: Counted, place: int) -> Suspect | None:
    """A cost centre may be numbered 101, a part named "Transfer pump", and a seal "Found worn"."""
    remarks = sample(lines.table, place)
    cuts = (_stem, _opening) if len(remarks) > _FEW else ()
    cut = next((c for c in cuts if len(set(map(c, remarks))) < len(remarks) / _RECURRING), str)
    names = set(map(cut, remarks))
    if len(names) > MOST_KINDS:
        return None
    if not any(meanings.is_value(name, "void") for name in names):
        bad = [name for name in names if not name[0].isdecimal() and _tells_against(name)]
        good = sum(not name[0].isdecimal() and _is_good(name, meanings.direction) for name in names)
        bare = any(name.isalpha() and len(name) > len("GRN") for name in bad)
        if not bare and not (bad and good and len(bad) + good > len(names) / 2):
            return None
    values = lines.values(place).renamed(cut)
    rest = [name for name in values.names if not _tells_against(name)]
    doubtful = not rest or (len(rest) < len(values.names) and not values.follows(lines.part))
    return (values, rest) if doubtful else None


def _tells_against(remark: str) -> bool:
    return _is_bad(remark) and not (" " in remark and meanings.has_word(remark, "everyday"))


def _stem(name: str) -> str:
    return _STEM.sub("*", name)


def _opening(remark: str) -> str:
    """Such as "Received*", as a pattern for `usage_where`."""
    first, space, _ = remark.partition(" ")
    return f"{first}*" if space else remark


def _larger(lines: Counted, place: int) -> Suspect | None:
    """Whatever its header, one of its values marks lines as large as receipts."""
    if lines.directed or len(sample(lines.table, place)) > _FEW:
        return None
    some = spread(len(lines.rows))
    codes, names = distinct_texts(lines.table.columns[place][lines.rows[some]])
    part, quantities = lines.part[some], np.abs(lines.quantities[some])
    size = np.log(quantities)
    size -= np.bincount(part, size)[part] / np.bincount(part)[part]
    for code, name in enumerate(names):
        own = codes == code
        if (
            _FEWEST_LARGER <= own.sum() < len(own) / 2
            and size[own].mean() - size[~own].mean() >= np.log(_LARGER)
            and _RECEIVED[0] <= quantities[own].sum() / quantities.sum() <= _RECEIVED[1]
            and not _is_amount(Values("", codes, names), part, quantities)
        ):
            values = lines.values(place)
            return values, [each for each in values.names if plainly(each) != plainly(name)]
    return None


def _unknown(lines: Counted, place: int) -> Suspect | None:
    """A few values that recur, and that neither the part nor the day decides."""
    names = sample(lines.table, place)
    if not 0 < len(names) <= _FEW or any(map(_PERSON.fullmatch, names)):
        return None
    coded = all(_CODE.fullmatch(name) or any(map(str.isalpha, name)) for name in names)
    if not coded and not (len(names) <= _FEW_NUMBERS and "".join(names).isdecimal()):
        return None
    values = lines.values(place)
    if not 1 < len(values.names) <= len(values.codes) / _RECURRING:
        return None
    if lines.directed and ("" in values.names or set(names) <= {"0", "1"}):
        return None  # then only a site can matter, and every line has one
    good = list(filter(_is_good, values.names))
    return (
        (values, good) if len(good) < len(values.names) and not _is_derived(values, lines) else None
    )


def _is_amount(values: Values, part: Ints, quantities: Floats) -> bool:
    """Numbers that the part and the quantity decide."""
    if any(map(str.isalpha, "".join(values.names))) or "+" in values.names:
        return False
    amount, distinct = pd.factorize(quantities)
    return values.follows(pd.factorize(part * len(distinct) + amount)[0])


def _is_derived(values: Values, lines: Counted) -> bool:
    """From the part; or from the part and quantity; or from the month."""
    if values.follows(lines.part):
        return True
    if min(map(len, values.names)) > 1 and _is_amount(values, lines.part, lines.quantities):
        return True
    if lines.days is None:
        return False
    spans = pd.Series(lines.days).groupby(values.codes).agg(["min", "max"]).sort_values("min")
    return bool((spans["min"].to_numpy()[1:] > spans["max"].to_numpy()[:-1]).all())


_JUDGES: dict[str | None, tuple[Callable[[Counted, int], Suspect | None], ...]] = {
    "kind": (_kind,),
    "status": (_status,),
    "void": (_void,),
    "destination": (_destination,),
    "supplier": (_supplier,),
    "purchase": (_supplier,),
    "document": (_document,),
    "harmless": (_worded, _larger),
    None: (_worded, _larger),
}
