"""The columns that a kind of table has, and which of a table's headers holds each."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sparewise.formats.wording import SHOWN, listed
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table.loading import Table


@dataclass(frozen=True, eq=False)
class Kind:
    recognise: Callable[[str], Header | None]
    needs: Sequence[Collection[str]]  # a complete header has one column of each of these
    repeatable: Collection[str] = ()  # of two columns under one header, the first will do
    stated: Mapping[str, str] = field(default_factory=dict)  # the user's header for a column

    def candidates(self, row: Sequence[str]) -> dict[str, list[Header]]:
        """The headers that could hold each column, best first."""
        found = {
            column: [Header(column, place=place) for place in places]
            for column, text in self.stated.items()
            if (places := recognition.places(row, text))
        }
        taken = {header.place for each in found.values() for header in each}
        named = (replace(h, place=at) for at, text in enumerate(row) if (h := self.recognise(text)))
        for header in sorted(named, key=lambda header: header.rank):
            if header.place not in taken and header.column not in self.stated:
                found.setdefault(header.column, []).append(header)
        return found

    def judge(self, row: Sequence[str]) -> tuple[int, bool]:
        """As `load_table` takes it."""
        named = self.candidates(row).keys()
        return len(named), not any(map(named.isdisjoint, self.needs))

    def headers(self, table: Table, findings: Findings) -> dict[str, Header]:
        """The best for each column. Names stand in for part numbers."""
        titles, found = table.headers, self.candidates(table.headers)
        if names := found.pop("name", None):
            found.setdefault("part", names)
        for column in (column for column in self.stated if column not in found):
            findings.fault(
                "no-such-header",
                None,
                f"{self.stated[column]!r} is given for {column}, and there is no such header. The"
                f" headers are {listed(map(repr, titles), len(titles), 30)}.",
                setting=f"usage_columns.{column}",
            )
        for column, (best, *others) in found.items():
            title = findings.headers[column] = titles[best.place]
            twins = (table.columns[h.place] for h in others if titles[h.place] == title)
            if column not in self.repeatable and not all(
                np.array_equal(table.columns[best.place], twin) for twin in twins
            ):
                findings.fault(
                    "header-twice", None, f"Two columns are headed {title!r}. Rename one of them."
                )
        return {column: each[0] for column, each in found.items()}


def refuse_if_bad(findings: Findings) -> None:
    if faults := findings.faults:
        more = [f"There are {len(faults) - SHOWN:,} more."] if len(faults) > SHOWN else []
        raise findings.refuse(faults[:SHOWN], *more)
