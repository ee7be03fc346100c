"""Columns that are read only where they are wanted. Elsewhere they pass through untouched."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from sparewise.findings.choices import TRUST, Choice
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.headers.recognition import Header
from sparewise.reading.table import rules
from sparewise.reading.table.columns import Columns, read_columns
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Reading
from sparewise.settings.vocabulary import TEXT_COLUMNS


@dataclass(frozen=True, eq=False)
class Extra:
    """Some optional columns. Their findings count only once they are adopted."""

    found: dict[str, list[Header]]
    columns: Columns
    findings: Findings


@dataclass(eq=False)
class Optionals:
    """A table's optional columns, and which of them were taken."""

    table: Table
    reading: Reading
    always: Mapping[str, Sequence[Header]]  # the columns that are always read
    taken: dict[str, list[Header]] = field(default_factory=dict)
    periods: list[int] = field(default_factory=list)  # the places taken as usage by period
    unasked: dict[int, Sequence[Choice]] = field(default_factory=dict)  # what would use each place

    def read(self, names: Collection[str], findings: Findings) -> Extra:
        own = findings.aside()
        found, _ = recognition.match(self.table.headers, self.reading, own, names)
        beside = [h.place for n, hs in self.always.items() if n not in TEXT_COLUMNS for h in hs]
        columns = read_columns(self.table, found, self.reading, own, beside if found else ())
        own.notes.clear()  # the decimal mark is said once
        rules.check(columns, self.reading.defaults, own)
        return Extra(found, columns, own)

    def take(self, extra: Extra) -> None:
        self.taken |= extra.found

    def place_of(self, name: str) -> int | None:
        unheeded = Findings(self.table.source, self.table.numbers)
        found, _ = recognition.match(self.table.headers, self.reading, unheeded, [name])
        return found[name][0].place if name in found else None

    def mention(self, name: str, *uses: Choice) -> None:
        """Notes a column that no setting asks for, if the table has it."""
        if (place := self.place_of(name)) is not None:
            self.unasked[place] = uses

    def mention_further(self, passed: Sequence[int], names: Collection[str]) -> None:
        """Notes those columns where a further spelling has them, and was not read."""
        headers = self.table.headers
        settled = (*self.reading.ignore, *self.reading.columns.values())
        quiet = {place for title in settled for place in recognition.places(headers, title)}
        for place in (place for place in passed if place not in quiet):
            spelt = recognition.further_spelling(headers[place])
            if spelt and spelt.column in names and spelt.column not in self.always:
                self.unasked[place] = recognition.take_or_ignore(headers[place], spelt.column)

    def say_unasked(self, findings: Findings) -> None:
        """One line for them all."""
        if self.unasked:
            uses = [use for each in self.unasked.values() for use in each]
            findings.warn("unasked-column", self._unused([*self.unasked]), choices=uses, minor=True)

    def offer(self, places: Sequence[int], findings: Findings) -> None:
        """One line, about records that stand beside stated lives."""
        uses = [TRUST["both"], TRUST["stated"]]
        findings.warn("records-unused", self._unused(places), choices=uses)

    def _unused(self, places: Sequence[int]) -> str:
        titles = [repr(self.table.headers[place]) for place in places]
        shown = " and ".join(titles) if len(titles) <= 3 else f"{titles[0]} to {titles[-1]}"
        return f"{shown} {'is' if len(titles) == 1 else 'are'} not used so far."
