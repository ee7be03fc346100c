"""The ships of a fleet in one file: the values of a column, or the sheets."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import refusal
from sparewise.findings.choices import Choice
from sparewise.reading.equipment_list import lists_equipment
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.misplaced import kind_of
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.rows.layout import not_parts
from sparewise.reading.rows.sifting import LIVES, Sifted
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table, load_sheets
from sparewise.reading.table.optional import Optionals
from sparewise.settings import vocabulary
from sparewise.settings.schema import Records
from sparewise_model.arrays import Ints
from sparewise_model.errors import InputError

MOST_SHIPS = 500

_EVERY_SHIP = {"all", "allships", "allvessels", "common", "fleet", "total", "summary"}
_SEVERAL = re.compile(r"[,;/&+]| and ")
_AS_ABOVE = Choice("A blank ship means “as above”", "fill_down", "ship")


def check_count(source: str, ships: int) -> None:
    if ships > MOST_SHIPS:
        raise InputError(f"{source} names {ships:,} ships, and the limit is {MOST_SHIPS:,}.")


def by_column(whole: Sifted, reading: Records) -> dict[str, Sifted]:
    """Each ship's rows, in the order of the table; nothing if it has no column of ships."""
    table = whole.table
    extra = Optionals(table, reading, {}).read(["ship"], Findings(table.source, table.numbers))
    findings = extra.findings
    refuse_if_bad(findings)
    if "ship" not in extra.found:
        return {}
    cells = extra.columns.words["ship"]
    cells = np.where(cells == "", reading.defaults.get("ship", ""), cells)
    codes, unlike = pd.factorize(cells)
    same, keys = pd.factorize(np.array(list(map(vocabulary.loosely, unlike)), dtype=object))
    check_count(table.source, len(keys))
    ship, names = same[codes], unlike[np.unique(same, return_index=True)[1]]
    ships = set(keys)
    blank = cells == ""
    offers = [_AS_ABOVE, not_parts(table.numbers[blank])]
    findings.bad_rows("no-ship", "ship", blank, "a ship is needed.", choices=offers)
    several = np.array([_means_several(name, ships) for name in names])[ship]
    text = "a row is of one ship. Give such a part a row for each ship that has it."
    findings.bad_rows("several-ships", "ship", several, text, cells)
    refuse_if_bad(findings)
    place = extra.found["ship"][0].place
    return {
        name: _of_one(whole, np.flatnonzero(ship == at), place, name)
        for at, name in enumerate(names)
    }


def _means_several(name: str, ships: set[str]) -> bool:
    each = [vocabulary.loosely(one) for one in _SEVERAL.split(name)]
    return vocabulary.key(name) in _EVERY_SHIP or (len(each) > 1 and ships.issuperset(each))


def _of_one(whole: Sifted, rows: Ints, place: int, name: str) -> Sifted:
    """Those rows, without the column of ships."""
    table = whole.table
    others = [at for at in range(len(table.headers)) if at != place]
    own = replace(
        table,
        headers=[table.headers[at] for at in others],
        columns=[table.columns[at][rows] for at in others],
        numbers=table.numbers[rows],
        notes=(f"those where {table.headers[place]!r} is {name}", *table.notes),
        surplus=None if table.surplus is None else table.surplus[rows],
        merged=None if table.merged is None else table.merged[rows][:, others],
    )
    return replace(
        whole,
        table=own,
        sections=None if whole.sections is None else whole.sections[rows],
        parents=None if whole.parents is None else whole.parents[rows],
        explained=tuple(others.index(at) for at in whole.explained if at in others),
    )


def by_sheet(source: Any, reading: Records) -> tuple[list[str], list[str]]:
    """The visible sheets that hold parts; and the others that hold a table, but no records."""
    if isinstance(source, pd.DataFrame):
        raise InputError('A DataFrame has no sheets. With a column of ships, say fleet="column".')
    if reading.sheet is not None:
        lift = Choice("Read every sheet", "sheet", None)
        text = "A fleet of sheets has a ship for each sheet, and sheet names just one."
        raise refusal(
            "sheet-of-fleet", text, choices=[lift, Choice("Plan one ship", "fleet", None)]
        )

    def judge(row: Sequence[str]) -> tuple[int, bool]:
        return len(recognition.columns_named(row, reading)) + bool(period_places(row)), False

    tables = load_sheets(Path(source), reading, judge)
    if None in tables:
        column = Choice("It has a column of ships", "fleet", "column")
        raise refusal(
            "no-sheets", f"{Path(source).name} has no sheets.", choices=[column], setting="fleet"
        )
    check_count(Path(source).name, len(tables))
    beside = sheets_beside(source, reading)
    sheets = {
        name: table
        for name, table in tables.items()
        if name and vocabulary.loosely(name) not in beside and not _holds_records(table)
    }
    ships = [
        n
        for n, t in sheets.items()
        if _holds_parts(t, reading) and vocabulary.key(n) not in _EVERY_SHIP
    ]
    _check_rows({name: sheets[name] for name in ships}, reading)
    tabular = (n for n, table in sheets.items() if len(table.headers) > 1 and len(table.numbers))
    others = [name for name in tabular if name not in ships]
    if _same(reading.equipment, source) and reading.equipment_sheet is None:  # it will be found
        others = [name for name in others if not lists_equipment(sheets[name].headers)]
    return ships, others


def sheets_beside(source: Any, reading: Records) -> set[str]:
    """The sheets of that file which are given as something other than parts, spelt loosely."""
    beside = (
        (reading.usage, reading.usage_sheet),
        (reading.lives, reading.lives_sheet),
        (reading.equipment, reading.equipment_sheet),
    )
    return {vocabulary.loosely(sheet) for file, sheet in beside if sheet and _same(file, source)}


def _same(*files: Any) -> bool:
    paths = all(isinstance(file, str | os.PathLike) for file in files)
    return paths and len(set(map(os.path.abspath, files))) == 1


def _holds_records(table: Table) -> bool:
    return not period_places(table.headers) and kind_of(table) in ("usage", "lives")


def _holds_parts(table: Table, reading: Records) -> bool:
    if lists_equipment(table.headers) and not period_places(table.headers):
        return False
    named = recognition.columns_named(table.headers, reading)
    optional = (recognition.recognise(title, optional=True) for title in table.headers)
    named |= {header.column for header in optional if header}
    telling = {*LIVES, "used", "failures", "cost", "weight", "volume", "on_hand", "installed"}
    figures = bool(named & telling or period_places(table.headers))
    return (
        len(table.numbers) > 0 and figures and bool(named & {"part", "name"} or named & set(LIVES))
    )


def _check_rows(tables: dict[str, Table], reading: Records) -> None:
    """A row's number holds for every sheet only if they all have the same there, as a heading."""
    for setting, rows in (("not_parts", reading.not_parts), ("keep_rows", reading.keep_rows)):
        for row in rows:
            each = (
                table.row(at)
                for table in tables.values()
                for at in np.flatnonzero(table.numbers == row).tolist()
            )
            if len({tuple(filter(None, cells)) for cells in each}) > 1:
                raise InputError(
                    f"{setting} gives row {row}, which differs from sheet to sheet. Give it for one"
                    f" ship, as ships.{next(iter(tables))}.{setting}."
                )
