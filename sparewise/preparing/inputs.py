"""What a scenario holds: validated settings, and the tables that they name, read once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from sparewise.preparing import fleets, review
from sparewise.preparing.fleets import Roll, Tables
from sparewise.preparing.learning import with_records
from sparewise.preparing.learnt import LearntList
from sparewise.preparing.timing import Stopwatch
from sparewise.reading.overrides import validated
from sparewise.reading.parts.parts_list import read_parts
from sparewise.reading.table.currency import currency
from sparewise.reading.table.loading import read_bytes
from sparewise.settings.schema import SOURCES, Settings, ShipSettings


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: Settings
    ships: list[ShipSettings]  # with what they take from the top level filled in
    lists: list[LearntList]  # one for each ship; ships with the same table share it
    files: tuple[Path, ...]
    seconds_learning: float  # from records as they were read, which counts in a solve's time
    roll: Roll  # the ships that `fleet` found

    @property
    def distinct_lists(self) -> list[LearntList]:
        return list(dict.fromkeys(self.lists))

    @property
    def how_read(self) -> list[str]:
        each = ([parts.how_read, *parts.records.how_read] for parts in self.distinct_lists)
        return list(dict.fromkeys(line for lines in each for line in lines))

    @cached_property
    def currency(self) -> str:
        """The setting, or else the one that the tables show; "" if there is none."""
        if self.settings.currency is not None:
            return self.settings.currency
        shown = {currency(p.table, p.findings.headers.get("cost")) for p in self.distinct_lists} - {
            ""
        }
        return shown.pop() if len(shown) == 1 else ""

    def replaced(self, changes: Mapping[str, Any]) -> "Inputs":
        """A table is read again only if it is named again, or is to be read in another way."""
        settings = validated({**self.settings.restated(), **changes})
        return read_inputs(
            settings, self.files, self if changes.keys().isdisjoint(SOURCES) else None
        )


def read_inputs(
    settings: Settings, files: tuple[Path, ...] = (), old: Inputs | None = None
) -> Inputs:
    """Raises InputError if no job could use them, and TimeLimitError if learning takes too long."""
    inputs = read_unchecked(settings, files, old)
    review.check(inputs.settings, inputs.ships, inputs.lists)
    return inputs


def read_unchecked(
    settings: Settings, files: tuple[Path, ...] = (), old: Inputs | None = None
) -> Inputs:
    """Tables that `old` has are taken from it."""
    roll = (tables := Tables(settings)).roll(old.roll if old else Roll())
    tables.settings = settings = fleets.with_ships(settings, roll)
    ships = settings.each_ship()
    for ship in ships:
        fleets.check_source(ship)
    keys = _keys(settings)
    known = {} if old is None else dict(zip(_keys(old.settings), old.lists, strict=True))
    new = {key: ship for key, ship in zip(keys, ships, strict=True) if key not in known}
    rows, ledgers = {key: ship.parts for key, ship in new.items()}, None
    if _shares_files(settings):
        rows = {key: tables.of(ship) for key, ship in new.items()}
        ledgers = fleets.ledgers_for(settings, zip(new.values(), rows.values(), strict=True))
    learning, contents = Stopwatch(settings.time_limit), cache(read_bytes)
    for key, ship in new.items():
        read = read_parts(rows[key], ship, ledgers)
        as_read = {path: contents(Path(path)) for path in _paths(ship) if os.path.isfile(path)}
        with learning.running():
            known[key] = replace(with_records(read, ship.trusted), files=as_read)
    paths = (Path(path).absolute() for ship in ships for path in _paths(ship))
    every = tuple(dict.fromkeys([*files, *paths]))
    return Inputs(settings, ships, [known[key] for key in keys], every, learning.spent, roll)


def _paths(ship: ShipSettings) -> list[str]:
    sources = (getattr(ship, name) for name in SOURCES)
    return [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]


def _shares_files(settings: Settings) -> bool:
    """Does a ship take only its own rows of a file?"""
    by_ship = any("ship" in ship.usage_columns for ship in settings.each_ship())
    return bool(settings.ships) and (settings.fleet is not None or by_ship)


def _keys(settings: Settings) -> list[tuple[object, ...]]:
    """Ships with the same key have the same parts list."""
    keys = [(*ship.parts_key, ship.asks) for ship in settings.each_ship()]
    if not _shares_files(settings):
        return keys
    own = ((settings.fleet, ship.name, ship.parts is None) for ship in settings.ships)
    return [(*key, *more) for key, more in zip(keys, own, strict=True)]
