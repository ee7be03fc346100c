"""A fleet from one file: which ships there are, what each reads, and the doubts about them all."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sparewise.findings import Finding, Place, choices, refusal
from sparewise.findings.choices import Choice
from sparewise.formats.cells import texts
from sparewise.formats.wording import listed
from sparewise.reading.headers import recognition
from sparewise.reading.misplaced import explained
from sparewise.reading.parts import ships as of_parts
from sparewise.reading.parts.parts_list import PartsList, find_parts
from sparewise.reading.records.renumbering import numbers_in
from sparewise.reading.records.usage import matching
from sparewise.reading.records.usage import ships as of_usage
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.ships import Ledgers
from sparewise.reading.rows.sifting import Sifted, sift
from sparewise.settings import vocabulary
from sparewise.settings.schema import Settings, ShipSettings
from sparewise.settings.vocabulary import loosely
from sparewise_model.errors import InputError

_OF_ROWS = ("not_parts", "keep_rows")


@dataclass(frozen=True)
class Roll:
    """The ships that a file names."""

    key: tuple[object, ...] = ()  # of the settings under which it was read
    source: str = ""
    names: Sequence[str] = ()
    passed: Sequence[str] = ()  # the sheets that seem to hold no ship's parts


@dataclass(eq=False)
class Tables:
    """A fleet's parts tables, of which each is read once."""

    settings: Settings
    _split: dict[tuple[object, ...], tuple[Sifted, dict[str, Sifted]]] = field(default_factory=dict)

    def roll(self, old: Roll) -> Roll:
        """The `old` one stands, if the file would be read in the same way."""
        fleet, top = self.settings.fleet, self.settings.for_one_ship()
        if fleet is None or (top.parts is None and self.settings.ships):
            return Roll()
        if (key := (fleet, *top.parts_key)) == old.key:
            return old
        check_source(top)
        if fleet == "sheets":
            names, passed = of_parts.by_sheet(top.parts, top)
            return Roll(key, Path(top.parts).name, names, passed)
        whole, each = self._by_column(top)
        if each:
            return Roll(key, whole.table.source, list(each))
        ledgers = Ledgers([], True, _numbers(whole, top))
        with explained(top.usage, "usage", top.model_copy(update={"sheet": top.usage_sheet})):
            usage = None if top.usage is None else ledgers.whole(top)
        if usage is not None and usage.ships is not None:  # one list for all, each with its own use
            spelt = {loosely(name): name for name in usage.ships[::-1] if name}
            of_parts.check_count(usage.source, len(spelt))
            return Roll(key, usage.source, sorted(spelt.values()))
        headers = listed(map(repr, whole.table.headers), len(whole.table.headers), 20)
        text = f"{whole.table.source} has no column of ships. Its headers are {headers}."
        raise refusal("no-ship-column", text, choices=[choices.column("ship")], setting="fleet")

    def of(self, ship: ShipSettings) -> Sifted:
        """A table that a ship names for itself is all its own."""
        own = next(each for each in self.settings.ships if each.name == ship.name)
        if self.settings.fleet == "column" and own.parts is None and own.sheet is None:
            whole, each = self._by_column(ship)
            rows = [one for name, one in each.items() if loosely(name) == loosely(ship.name)]
            if each and not rows:
                raise InputError(f"As {ship.name} reads {whole.table.source}, it has no row there.")
            return rows[0] if each else whole
        table = find_parts(ship.parts, ship)
        if self.settings.fleet == "sheets" and ship.sheet is not None:
            table = replace(table, source=f"{table.source}, sheet {ship.sheet}")
        return sift(table, ship)

    def _by_column(self, ship: ShipSettings) -> tuple[Sifted, dict[str, Sifted]]:
        if (key := ship.parts_key) not in self._split:
            whole = sift(find_parts(ship.parts, ship), ship)
            self._split[key] = whole, of_parts.by_column(whole, ship)
        return self._split[key]


def check_source(ship: ShipSettings) -> None:
    if not isinstance(ship.parts, pd.DataFrame | str | os.PathLike):
        whose = f" for {ship.name}" if ship.name else ""
        state = "missing" if ship.parts is None else f"a {type(ship.parts).__name__}"
        raise InputError(f"parts is {state}{whose}: name a file, or give a DataFrame.")


def with_ships(settings: Settings, roll: Roll) -> Settings:
    """With an entry for each ship of the roll. One that is stated already keeps its settings."""
    if not roll.key:
        return settings
    stated = {loosely(ship.name): ship for ship in settings.ships}
    if len(stated) < len(settings.ships):
        raise InputError("ships has two names that differ only in case or spacing. Make them one.")
    taken = {loosely(ship.sheet) for ship in settings.ships if ship.sheet and ship.parts is None}
    taken |= _sheets_beside(settings)
    names = [name for name in roll.names if loosely(name) not in taken or loosely(name) in stated]
    ships = [stated.pop(loosely(name), ShipSettings(name=name)) for name in names]
    for ship in stated.values():
        if (
            ship.parts is None
            and ship.sheet is None
            and loosely(ship.name) not in map(loosely, roll.passed)
        ):
            raise refusal(
                "no-such-ship",
                f"ships names {ship.name!r}, and {roll.source} has no such ship."
                f"{vocabulary.nearest(ship.name, roll.names)} It has"
                f" {listed(roll.names, len(roll.names))}. Any other ship needs its own parts.",
                setting=f"ships.{ship.name}",
            )
    if not ships and not stated:
        raise InputError(
            f"No sheet of {roll.source} holds parts: a column of part numbers or names, and one of"
            " lives, usage or prices."
        )
    return settings.model_copy(update={"ships": (*ships, *stated.values())})


def _sheets_beside(settings: Settings) -> set[str]:
    """Those of a fleet's workbook in which some ship has its own records or equipments."""
    ships = settings.each_ship() if settings.fleet == "sheets" else []
    return set[str]().union(*(of_parts.sheets_beside(settings.parts, ship) for ship in ships))


def ledgers_for(settings: Settings, tables: Iterable[tuple[ShipSettings, Sifted]]) -> Ledgers:
    known = set[str]().union(*(_numbers(sifted, ship) for ship, sifted in tables))
    return Ledgers([ship.name for ship in settings.ships], settings.fleet is not None, known)


def _numbers(sifted: Sifted, ship: ShipSettings) -> set[str]:
    """By which usage may name the table's parts, known before it is read so as to read it once."""
    table = sifted.table
    found, _ = recognition.match(table.headers, ship, table.findings())
    own = [header.place for header in found.get("part") or found.get("name", [])]
    numbers = {label for place in own for label in texts(table.columns[place])}
    earlier = ship.columns.get("replaces")
    for place in recognition.places(table.headers, earlier) if earlier else ():
        numbers.update(*map(numbers_in, texts(table.columns[place])))
    return numbers - {""}


def doubts(
    settings: Settings, roll: Roll, ships: Sequence[ShipSettings], lists: Sequence[PartsList]
) -> Iterator[Finding]:
    """What no one ship's reading could tell."""
    read = {loosely(ship.sheet or "") for ship in ships} | _sheets_beside(settings)
    if passed := [name for name in roll.passed if loosely(name) not in read]:
        text = f"no ship was made of the sheet {listed(map(repr, passed), len(passed))}."
        yield Finding("sheets-not-ships", text, place=Place(roll.source))
    sharing: dict[tuple[object, ...], list[tuple[ShipSettings, PartsList, Drawn]]] = {}
    for ship, parts in zip(ships, lists, strict=True):
        if parts.evidence.whole is not None:
            sharing.setdefault(ship.usage_key, []).append((ship, parts, parts.evidence.whole))
    for group in sharing.values():
        whole = group[0][2]
        if whole.ships is not None:
            yield from of_usage.strangers(whole, [ship.name for ship in ships])
            continue
        labels = np.array(list({n: 0 for _, p, _ in group for n in p.evidence.known}), dtype=object)
        offers = [offer for _, parts, _ in group for offer in parts.evidence.offers]
        yield from matching.unlisted(whole, labels, "the list of any ship", offers)
        paced = [s for s in (settings, *settings.ships) if "usage_factor" in s.model_fields_set]
        if settings.fleet and len(group) > 1 and not paced:
            yield of_usage.undivided(whole, [ship for ship, _, _ in group])


def merged(each_ship: Sequence[tuple[ShipSettings, Sequence[Finding]]]) -> list[Finding]:
    """What is said alike of several sheets is said once. A choice of rows is for its own sheet."""
    alike: dict[tuple[object, ...], list[tuple[ShipSettings, Finding]]] = {}
    for ship, findings in each_ship:
        for finding in findings:
            file = finding.place.source.removesuffix(f", sheet {ship.sheet}")
            key = (
                file,
                finding.code,
                finding.text,
                finding.place.rows,
                finding.details,
                *finding.choices,
            )
            alike.setdefault(key, []).append((ship, finding))
    merged = []
    for key, group in alike.items():
        file, first = str(key[0]), group[0][1]
        of_rows = any(choice.setting in _OF_ROWS for choice in first.choices)
        if first.place.source != file and of_rows and len(group) < len(each_ship):
            merged += [_for_one(finding, ship) for ship, finding in group]
        elif first.place.source == file or len(group) == 1:
            merged.append(first)
        else:
            sheets = listed((ship.sheet for ship, _ in group), len(group), 5)
            merged.append(
                replace(first, place=replace(first.place, source=f"{file}, sheets {sheets}"))
            )
    return merged


def _for_one(finding: Finding, ship: ShipSettings) -> Finding:
    def own(choice: Choice) -> Choice:
        if choice.setting not in _OF_ROWS:
            return choice
        rows = ",".join(map(str, [*getattr(ship, choice.setting), choice.value]))
        return choices.of_ship(replace(choice, value=rows), ship.name)

    return replace(finding, choices=list(map(own, finding.choices)))
