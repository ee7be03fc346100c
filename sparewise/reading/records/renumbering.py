"""The column `replaces`: a part's earlier numbers, whose usage and lives count as its own."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.cells import distinct_texts
from sparewise.formats.wording import listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.table.optional import Optionals
from sparewise.settings import vocabulary
from sparewise_model.arrays import Ints, Mask, Texts

MOST_EARLIER = 100  # numbers in one cell

_APART = re.compile(r"[;；|\n]")
_SHORT_FIGURE = re.compile(r"[\d.]{1,4}")
_SHOWN = 5
_CIRCLE = (
    "these parts replace one another in a circle. Keep only the newest, with all its earlier"
    " numbers."
)
_CHAIN = (
    "that number has a row of its own, and its records cannot count twice. If it is no longer"
    ' carried, take its row out, and give the newest part every earlier number, as in "B; A".'
    " Otherwise clear this cell."
)
_CLASH = (
    "several parts replace one number, and its records cannot be split among them. Leave it with"
    " one."
)


@dataclass(frozen=True, eq=False)
class Numbers:
    """Every number by which records may name the parts of a list."""

    known: Texts  # distinct: the list's own, and then the earlier ones
    own: Texts  # for each of those, its part's number in the list

    def renamed(self, labels: Texts, findings: Findings) -> Texts:
        """With the list's number in the place of each earlier one."""
        earlier = np.append(self.known != self.own, False)
        if not earlier.any():
            return labels
        place = part_numbers.match(labels, self.known)
        if len(old := np.flatnonzero(earlier[place])):
            pairs = (f"{labels[at]!r} as {self.own[place[at]]!r}" for at in old)
            findings.notes.append(f"renumbered {listed(pairs, len(old), _SHOWN)}")
        return np.where(earlier[place], self.own[place], labels)


def read_numbers(optionals: Optionals, labels: Texts, stock: Ints, findings: Findings) -> Numbers:
    """`labels` are by part, and `stock` by row."""
    if "replaces" not in optionals.reading.columns:
        return Numbers(labels, labels)
    extra = optionals.read(["replaces"], findings)
    findings.adopt(extra.findings)
    optionals.take(extra)
    cells = extra.columns.words.get("replaces", np.full(len(stock), "", dtype=object))
    each = [numbers_in(cell) for cell in cells]
    many = np.array([len(numbers) > MOST_EARLIER for numbers in each])
    text = f"more than {MOST_EARLIER} earlier numbers, which is the limit."
    findings.bad_rows("too-many-numbers", "replaces", many, text)
    rows = np.repeat(np.arange(len(each)), [len(numbers) for numbers in each])
    earlier = np.array([number for numbers in each for number in numbers], dtype=object)
    listed_as = part_numbers.match(earlier, labels)
    other = listed_as != stock[rows]  # many systems repeat a number that never changed
    rows, earlier, listed_as = rows[other], earlier[other], listed_as[other]
    same, _ = pd.factorize(np.array(list(map(part_numbers.plainly, earlier)), dtype=object))
    claims = pd.Series(stock[rows]).groupby(same).transform("nunique").to_numpy()
    circular = _in_circles(stock[rows], listed_as)
    for code, bad, text in (
        ("replaces-in-a-circle", circular, _CIRCLE),
        ("replaces-listed-part", (listed_as >= 0) & ~circular, _CHAIN),
        ("replaced-twice", (claims > 1) & (listed_as < 0), _CLASH),
    ):
        if bad.any():  # of the table, since to skip the row would not settle whose records they are
            pairs = zip(findings.numbers[rows[bad]], earlier[bad], strict=True)
            shown = listed((f"row {row} ({number!r})" for row, number in pairs), int(bad.sum()))
            findings.fault(
                code, "replaces", f"In {findings.headers['replaces']!r}, {shown}: {text}"
            )
    first = np.unique(same, return_index=True)[1]
    first = first[listed_as[first] < 0]
    return Numbers(np.append(labels, earlier[first]), np.append(labels, labels[stock[rows[first]]]))


def _in_circles(new: Ints, old: Ints) -> Mask:
    """Of pairs of parts, in which an `old` that is not on the list is -1."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    size = max(new.max(initial=0), old.max(initial=0)) + 2
    graph = coo_array((np.ones(len(new)), (new + 1, old + 1)), shape=(size, size))
    _, circle = csgraph.connected_components(graph, connection="strong")
    return circle[new + 1] == circle[old + 1]


def numbers_in(cell: str) -> list[str]:
    """Commas part numbers, but not the words of a name such as "PUMP, BILGE"."""
    numbers = []
    for piece in _APART.split(cell):
        each = re.split("[,，]", piece)
        numbers += each if all(re.search(r"\d", one) for one in each) else [piece]
    numbers = [number.strip() for number in numbers]
    return [n for n in numbers if n and n.casefold() not in vocabulary.UNKNOWN]


def offers(optionals: Optionals, strangers: Texts) -> Iterator[Choice]:
    """For each column that is not read, and holds numbers which only the records have."""
    if "replaces" in optionals.reading.columns or not len(strangers):
        return
    table, wanted = optionals.table, set(map(part_numbers.plainly, strangers))
    read = {header.place for headers in optionals.always.values() for header in headers}
    named = optionals.place_of("replaces")
    for place, title in enumerate(table.headers):
        if place in read or title in optionals.reading.ignore:
            continue
        numbers = (n for cell in distinct_texts(table.columns[place])[1] for n in numbers_in(cell))
        # A count or a price may be the same as a short part number by chance.
        telling = (n for n in numbers if place == named or not _SHORT_FIGURE.fullmatch(n))
        if not wanted.isdisjoint(map(part_numbers.plainly, telling)):
            earlier = place == named or optionals.always.get("part")
            yield choices.column("replaces" if earlier else "part", title)
