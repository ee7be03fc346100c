"""How a list would be read, and what stands between it and a plan."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import pandas as pd

from sparewise.analysing import promises
from sparewise.explaining import excerpts
from sparewise.explaining.doubts import Doubt, doubts_of
from sparewise.explaining.excerpts import Excerpt
from sparewise.findings import Finding, findings_of
from sparewise.formats.cells import text
from sparewise.preparing.assembly import assemble
from sparewise.preparing.inputs import Inputs, read_unchecked
from sparewise.preparing.review import ShipReview, obstacles
from sparewise.reading import saved_work
from sparewise.reading.parts.parts_list import PartsList, find_parts
from sparewise.reading.records.usage.files import find_usage
from sparewise.scenario import Scenario, scenario_of, settings_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.settings.schema import SOURCES, ShipSettings
from sparewise_model.errors import InputError, TimeLimitError

_COLUMNS = ["file", "header", "read_as", "unit", "examples"]
_MOST_CLASSES = 12  # a column with more values holds something else
_EXAMPLES, _SEARCHED = 3, 200  # cells of a column, from that many rows


class _Read(NamedTuple):
    """How far the reading got."""

    ships: Sequence[ShipSettings] = ()
    lists: Sequence[PartsList] = ()  # one for each ship
    rows: Sequence[int] = ()  # that the doubts name


@dataclass(frozen=True, eq=False)
class Check:
    """`scenario` is ready to solve, or None while one of the `doubts` is blocking.

    `columns` has a line for each header: the column that it is `read_as` ("" if it is passed over),
    its `unit` and some `examples`. `settings` are those stated, in the file or as keywords, and
    `classes` those of a criticality column, whether or not it is used. `bad_parts` names the parts
    that have a bad row, which a partial plan leaves out. `proposal` has the limits to ask for where
    a voyage's long list is planned from usage, and is otherwise empty.
    """

    scenario: Scenario | None
    doubts: list[Doubt]
    columns: pd.DataFrame
    reading: list[str]
    settings: dict[str, Any]
    classes: list[str] = field(default_factory=list)
    bad_parts: list[str] = field(default_factory=list)
    proposal: dict[str, Any] = field(default_factory=dict)
    _read: _Read = field(default=_Read(), repr=False)

    @property
    def ships(self) -> list[str]:
        """The names of a fleet's ships, as far as they could be read."""
        return [ship.name for ship in self._read.ships if ship.name]

    def excerpt(self, of: str = "parts", ship: str | None = None) -> Excerpt | None:
        """The first rows of "parts" or of "usage", as they were read; None if there are none.

        In a fleet they are those of `ship`, or else of the first.
        """
        if of not in ("parts", "usage") or ship not in (None, *self.ships):
            raise InputError('An excerpt is of "parts" or "usage", and of one of the ships.')
        at = self.ships.index(ship) if ship else 0
        if not self._read.ships or getattr(own := self._read.ships[at], of) is None:
            return None
        parts, named = self._read.lists[at] if self._read.lists else None, self._read.rows
        try:
            if of == "usage":
                drawn = (parts.evidence.whole or parts.evidence.drawn) if parts else None
                return excerpts.of_usage(find_usage(own), drawn, named, own.usage_where or ())
            if parts is None:
                return excerpts.of_refused(find_parts(own.parts, own), named)
        except InputError:
            return None
        return excerpts.of_list(parts, named)


@with_keywords
def check(
    source: Any, *, within: str | os.PathLike[str] | None = None, **settings: Unpack[Changes]
) -> Check:
    """Read a scenario file, a parts table or a DataFrame, and list every doubt with its choices.

    Bad input raises nothing: it is a blocking doubt. With `within`, no file outside that folder is
    read, whatever the scenario names.
    """
    stated: dict[str, Any] = {}
    allowed: list[ShipSettings] = []
    try:
        given, files = settings_of(source, settings)
        if within is not None:
            packed = [saved_work.unpacked(f).parent for f in files if saved_work.is_saved_work(f)]
            levels = (given.for_one_ship(), *given.each_ship())
            tables = ((name, getattr(level, name)) for level in levels for name in SOURCES)
            saved_work.keep_within(tables, Path(os.path.abspath(within)), *packed)
        stated, allowed = given.shown(), given.each_ship()
        inputs = read_unchecked(given, files)
    except (InputError, TimeLimitError) as error:
        found, none = findings_of(error), pd.DataFrame(columns=_COLUMNS)
        read = _Read(allowed, (), _rows_in(found))
        return Check(None, doubts_of(found), none, [], stated, _read=read)
    ships = zip(inputs.ships, inputs.lists, strict=True)
    reviews = [ShipReview(inputs.settings, *pair, "solve") for pair in ships]
    refused = obstacles(inputs.settings, reviews, "solve")
    lines = [line for parts in inputs.distinct_lists for line in _columns(parts)]
    columns = pd.DataFrame(lines, columns=_COLUMNS)
    findings = refused.findings if refused else assemble(inputs, "solve").warnings
    return Check(
        None if refused else scenario_of(inputs),
        doubts_of(findings),
        columns,
        inputs.how_read,
        stated,
        _classes(inputs),
        list(dict.fromkeys(name for each in reviews for name in each.uncovered())),
        dict(promises.PROPOSAL) if promises.is_long(inputs) else {},
        _Read(inputs.ships, inputs.lists, _rows_in(findings)),
    )


def _rows_in(findings: Iterable[Finding]) -> list[int]:
    return [row for finding in findings for row in finding.place.rows]


def _classes(inputs: Inputs) -> list[str]:
    known = sorted(promises.class_sizes(inputs))
    return known if len(known) <= _MOST_CLASSES else []


def _columns(parts: PartsList) -> Iterator[tuple[str, ...]]:
    table = parts.table
    for *said, column in zip(table.headers, *excerpts.taken_for(parts), table.columns, strict=True):
        cells = dict.fromkeys(filter(None, map(text, column[:_SEARCHED])))
        yield table.source, *said, ", ".join(list(cells)[:_EXAMPLES])
