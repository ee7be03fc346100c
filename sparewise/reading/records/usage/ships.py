"""One record of usage for a fleet: it is read once, and each ship takes its own lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sparewise.findings import Finding, Place, choices, refusal
from sparewise.findings.choices import Choice
from sparewise.formats.wording import percent
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.records.usage import files, spellings
from sparewise.reading.records.usage.drawn import Drawn, question_quiet_periods
from sparewise.reading.records.usage.values import sample, together
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import ShipSettings
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import Ints, Texts


@dataclass(eq=False)
class Ledgers:
    """The usage of the ships so `named`. With `seeking`, a column of ships need not be stated."""

    named: Sequence[str]
    seeking: bool
    known: set[str] = field(default_factory=set)  # the part numbers of every ship
    _read: dict[tuple[object, ...], Drawn] = field(default_factory=dict)

    def whole(self, ship: ShipSettings) -> Drawn:
        """Of all the ships that name the same usage, and read it in the same way."""
        if (key := ship.usage_key) not in self._read:
            table, settings = files.find_usage(ship), ship
            stated = "ship" in ship.usage_columns
            if self.seeking and not stated and (header := ship_header(table, self.named)):
                columns = {**ship.usage_columns, "ship": header}
                settings = ship.model_copy(update={"usage_columns": columns})
            known = np.array(sorted(self.known), dtype=object) if self.known else None
            self._read[key] = files.from_table(table, settings, known)
        return self._read[key]

    def own(
        self, ship: ShipSettings, known: Texts, findings: Findings
    ) -> tuple[Drawn, Drawn | None]:
        """The whole, and the ship's part of it: None if the usage names only other ships."""
        if not self.known.issuperset(known):
            self.known.update(known)
            self._read.clear()
        whole = self.whole(ship)
        if whole.ships is None:
            return whole, whole
        owner = owners(whole, self.named)
        if (owner < 0).all():
            raise refusal(
                "no-ship-matches",
                f"{whole.source} has usage of {together(dict.fromkeys(whole.ships))}, and the ships"
                f" are {together(self.named)}. Name them alike in both.",
            )
        if not len(rows := np.flatnonzero(owner == self.named.index(ship.name))):
            findings.warn(
                "ship-without-usage",
                f"{whole.source} has no usage of {ship.name}, so none of its parts rests on that.",
            )
            return whole, None
        return whole, _among(whole, rows, ship.name)


def ship_header(table: Table, named: Sequence[str]) -> str | None:
    """The one that is spelt so, or else the only one whose column has most of the ships."""
    spelt = [title for title in table.headers if recognition.is_ship_header(title)]
    worded = np.array([name for name in named if not name.isdecimal()], dtype=object)
    holding = [
        title
        for place, title in enumerate(table.headers)
        if 2 * len(set(part_numbers.match(sample(table, place), worded)) - {-1}) > len(worded)
    ]
    likely = [title for title in spelt if title in holding] or (len(holding) == 1 and holding)
    return next(iter(likely or spelt), None)


def owners(whole: Drawn, named: Sequence[str]) -> Ints:
    """For each of its rows, the ship's place among those named, or -1."""
    codes, names = pd.factorize(whole.ships)
    theirs, ours = (np.array(list(map(loosely, each)), dtype=object) for each in (names, named))
    return part_numbers.match(theirs, ours)[codes]


def _among(whole: Drawn, rows: Ints, name: str) -> Drawn:
    """Over the whole record's span, since a month with no line of one ship was a quiet one."""
    counts, quiet = whole.counts[rows], Findings(f"{whole.source}, {name}", rows)
    question_quiet_periods(np.count_nonzero(counts, axis=0), whole.periods, whole.calendar, quiet)
    said = {warning.text for warning in whole.warnings}
    own = [
        replace(each, choices=[choices.of_ship(choice, name) for choice in each.choices])
        for each in quiet.warnings
        if each.text not in said
    ]
    return replace(
        whole,
        labels=whole.labels[rows],
        counts=counts,
        signed=None if whole.signed is None else whole.signed[rows],
        ships=None,
        warnings=[*whole.warnings, *own],
    )


def strangers(whole: Drawn, named: Sequence[str]) -> list[Finding]:
    """A warning of the use by ships that the fleet lacks."""
    used = whole.counts.sum(axis=1)
    left = (owners(whole, named) < 0) & (used > 0)
    if whole.ships is None or not left.any():
        return []
    text = (
        f"{percent(used[left].sum() / used.sum())} of the units were used by ships that are not"
        f" in the fleet, and were left out: {together(dict.fromkeys(whole.ships[left]))}. The ships"
        f" are {together(named)}."
    )
    return [Finding("ships-not-in-fleet", text, place=Place(whole.source))]


def undivided(whole: Drawn, ships: Sequence[ShipSettings]) -> Finding:
    """For ships that share a record which does not say whose each line is."""
    count = sum(ship.count for ship in ships)
    return Finding(
        "usage-undivided",
        f"no column says which ship used what, so each of {together(s.name for s in ships)} is"
        " planned for all of this usage. That is too much if it is of the whole fleet.",
        place=Place(whole.source),
        choices=[
            spellings.naming("ship"),
            Choice(f"It is of all {count:,} together", "usage_factor", f"{1 / count:.6g}"),
            Choice("It is what one ship uses", "usage_factor", "1"),
        ],
    )
