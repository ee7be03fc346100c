"""Finds the usage in a file or DataFrame, and tells a wide sheet from a ledger."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from sparewise.reading.records.usage import ledger, meanings, spellings, wide
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.records.usage.roles import QUANTITIES, READ, has_dates
from sparewise.reading.table.loading import Table, load_table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Texts

_WANTED = "a column for each period, such as 2024-01, or else part, date and quantity"


def read_usage(settings: Records, known: Texts | None = None) -> Drawn:
    """The `known` parts are those of the list, which are never taken for totals."""
    return from_table(find_usage(settings), settings, known)


def find_usage(settings: Records) -> Table:
    source = _by_day(settings.usage)
    table = _found(source, settings, wide="date" not in settings.usage_columns)
    if _is_wide(table) or not period_places(table.headers):
        return table
    return _found(source, settings, wide=False)


def from_table(table: Table, settings: Records, known: Texts | None) -> Drawn:
    return (wide.from_sheet if _is_wide(table) else ledger.from_ledger)(table, settings, known)


def _is_wide(table: Table) -> bool:
    periods = period_places(table.headers)
    return bool(periods) and not _has_dates_below(table, periods)


def _found(source: Any, settings: Records, wide: bool) -> Table:
    """A sheet with the spellings of records.toml wins over one that needs those of ledgers.toml."""
    kind = spellings.kind(settings.usage_columns)

    def judge(row: Sequence[str], further: bool = False) -> tuple[int, bool]:
        own = set(kind.candidates(row))
        named = own | {role[0] for role in map(meanings.spelt, row) if role and role[0] in READ}
        periods = period_places(row) if wide else []
        needs = [{"part"}, {"date"}, *([] if settings.one_per_line else [set(QUANTITIES)])]
        whole = bool(periods) or all(need & named for need in needs)
        if not whole and (any(cell[:1].isdecimal() for cell in row) or sum(map(bool, row)) < 2):
            return min(len(named), 1), False  # a line may hold a word such as "Posted" or "Out"
        complete = whole if further else bool(periods) or all(need & own for need in needs)
        return 1 + len(named) + len(periods), complete

    return load_table(
        source,
        settings.model_copy(update={"sheet": settings.usage_sheet}),
        judge,
        _WANTED,
        partial(judge, further=True),
        setting="usage_sheet",
        choices=[spellings.naming("date")],
    )


def _has_dates_below(table: Table, periods: Sequence[int]) -> bool:
    """Then what passed for a header of periods is a line of a ledger."""
    return any(has_dates(table, place) for place in periods[:3])


def _by_day(source: Any) -> Any:
    """A DataFrame's moments as a few distinct days, which saves making an object of each."""
    if not isinstance(source, pd.DataFrame):
        return source
    frame = source.copy(deep=False)
    for place, (_, column) in enumerate(source.items()):
        if column.dtype.kind == "M":
            days = column.dt.tz_localize(None).dt.normalize().astype("category")
            frame.isetitem(place, days.cat.rename_categories(lambda day: day.date()))
    return frame
