"""What a scenario holds: validated settings, and the tables that they name, read once."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from sparewise.preparing import review
from sparewise.preparing.learning import with_records
from sparewise.preparing.learnt import LearntList
from sparewise.preparing.timing import Stopwatch
from sparewise.reading.overrides import validated
from sparewise.reading.parts.parts_list import read_parts
from sparewise.reading.table.currency import currency
from sparewise.reading.table.loading import read_bytes
from sparewise.settings.schema import SOURCES, Records, Settings, ShipSettings
from sparewise_model.errors import InputError


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: Settings
    ships: list[ShipSettings]  # with what they take from the top level filled in
    lists: list[LearntList]  # one for each ship; ships with the same table share it
    files: tuple[Path, ...]
    seconds_learning: float  # from records as they were read, which counts in a solve's time

    @property
    def distinct_lists(self) -> list[LearntList]:
        return list(dict.fromkeys(self.lists))

    @property
    def how_read(self) -> list[str]:
        each = ([parts.how_read, *parts.records.how_read] for parts in self.distinct_lists)
        return [line for lines in each for line in lines]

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
        settings = validated({**self.settings.given(), **changes})
        return read_inputs(
            settings, self.files, self if changes.keys().isdisjoint(SOURCES) else None
        )


def read_inputs(
    settings: Settings, files: tuple[Path, ...] = (), old: Inputs | None = None
) -> Inputs:
    """Raises InputError if no job could use them, and TimeLimitError if learning takes too long."""
    inputs = read_unchecked(settings, files, old)
    review.check(settings, inputs.ships, inputs.lists)
    return inputs


def read_unchecked(
    settings: Settings, files: tuple[Path, ...] = (), old: Inputs | None = None
) -> Inputs:
    """Tables that `old` has are taken from it."""
    ships = settings.each_ship()
    known = {} if old is None else dict(zip(map(_key, old.ships), old.lists, strict=True))
    learning = Stopwatch(settings.time_limit)
    for ship in ships:
        if not isinstance(ship.parts, pd.DataFrame | str | os.PathLike):
            whose = f" for {ship.name}" if ship.name else ""
            state = "missing" if ship.parts is None else f"a {type(ship.parts).__name__}"
            raise InputError(f"parts is {state}{whose}: name a file, or give a DataFrame.")
        if _key(ship) not in known:
            read = read_parts(ship.parts, ship)
            as_read = _files(ship)
            with learning.running():
                known[_key(ship)] = replace(with_records(read, ship.trusted), files=as_read)
    lists = [known[_key(ship)] for ship in ships]
    sources = (getattr(ship, name) for ship in ships for name in SOURCES)
    paths = (Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike))
    return Inputs(settings, ships, lists, tuple(dict.fromkeys([*files, *paths])), learning.spent)


def _files(ship: ShipSettings) -> dict[str, bytes]:
    sources = (getattr(ship, name) for name in SOURCES)
    paths = (os.fspath(source) for source in sources if isinstance(source, str | os.PathLike))
    return {path: read_bytes(Path(path)) for path in paths if os.path.isfile(path)}


def _key(ship: ShipSettings) -> tuple[object, ...]:
    """Ships with the same key have the same parts list."""
    values = (getattr(ship, name) for name in ("parts", "asks", *Records.model_fields))
    return tuple(id(value) if isinstance(value, pd.DataFrame) else repr(value) for value in values)
