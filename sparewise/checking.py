"""How a list would be read, and what stands between it and a plan."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sparewise.analysing import promises
from sparewise.explaining.doubts import Doubt, doubts_of
from sparewise.findings import findings_of
from sparewise.formats.cells import text, texts
from sparewise.preparing.assembly import assemble
from sparewise.preparing.inputs import Inputs, read_unchecked
from sparewise.preparing.review import ShipReview, obstacles
from sparewise.reading import saved_work
from sparewise.reading.headers import recognition
from sparewise.reading.parts.parts_list import PartsList
from sparewise.scenario import Scenario, scenario_of, settings_of
from sparewise.settings import vocabulary
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.settings.schema import SOURCES
from sparewise_model.errors import InputError, TimeLimitError

_COLUMNS = ["file", "header", "read_as", "unit", "examples"]
_MOST_CLASSES = 12  # a column with more values holds something else
_EXAMPLES, _SEARCHED = 3, 200  # cells of a column, from that many rows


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


@with_keywords
def check(
    source: Any, *, within: str | os.PathLike[str] | None = None, **settings: Unpack[Changes]
) -> Check:
    """Read a scenario file, a parts table or a DataFrame, and list every doubt with its choices.

    Bad input raises nothing: it is a blocking doubt. With `within`, no file outside that folder is
    read, whatever the scenario names.
    """
    stated: dict[str, Any] = {}
    try:
        given, files = settings_of(source, settings)
        if within is not None:
            packed = [saved_work.unpacked(f).parent for f in files if saved_work.is_saved_work(f)]
            levels = (given.for_one_ship(), *given.each_ship())
            tables = ((name, getattr(level, name)) for level in levels for name in SOURCES)
            saved_work.keep_within(tables, Path(os.path.abspath(within)), *packed)
        stated = given.shown()
        inputs = read_unchecked(given, files)
    except (InputError, TimeLimitError) as error:
        return Check(
            None, doubts_of(findings_of(error)), pd.DataFrame(columns=_COLUMNS), [], stated
        )
    ships = zip(inputs.ships, inputs.lists, strict=True)
    reviews = [ShipReview(inputs.settings, *pair, "solve") for pair in ships]
    refused = obstacles(inputs.settings, reviews, "solve")
    lines = [line for parts in inputs.distinct_lists for line in _columns(parts)]
    columns = pd.DataFrame(lines, columns=_COLUMNS)
    return Check(
        None if refused else scenario_of(inputs),
        doubts_of(refused.findings if refused else assemble(inputs, "solve").warnings),
        columns,
        inputs.how_read,
        stated,
        _classes(inputs),
        list(dict.fromkeys(name for each in reviews for name in each.uncovered())),
        dict(promises.PROPOSAL) if promises.is_long(inputs) else {},
    )


def _classes(inputs: Inputs) -> list[str]:
    names: dict[str, str] = {}
    for parts in inputs.distinct_lists:
        found, _ = recognition.match(
            parts.table.headers, inputs.ships[0], parts.findings.aside(), ["criticality"]
        )
        for header in found.get("criticality", ()):
            names |= {
                vocabulary.loosely(name): name
                for name in pd.unique(texts(parts.table.columns[header.place]))
            }
    known = sorted(name for key, name in names.items() if key and key not in vocabulary.UNKNOWN)
    return known if len(known) <= _MOST_CLASSES else []


def _columns(parts: PartsList) -> Iterator[tuple[str, ...]]:
    read = {header.place: header for headers in parts.read.values() for header in headers}
    for place, title in enumerate(parts.table.headers):
        column, unit = "usage" if place in parts.periods else "", ""
        if header := read.get(place):
            dimension = vocabulary.DIMENSION.get(column := header.column)
            unit = (header.unit or vocabulary.plain_unit(dimension)).name
        cells = dict.fromkeys(filter(None, map(text, parts.table.columns[place][:_SEARCHED])))
        yield parts.table.source, title, column, unit, ", ".join(list(cells)[:_EXAMPLES])
