"""Finds the usage in a file or DataFrame, and tells a wide sheet from a ledger."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from sparewise.reading.records.usage import ledger, spellings, wide
from sparewise.reading.records.usage.drawn import Drawn
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.table.loading import load_table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Texts

_WANTED = "a column for each period, such as 2024-01, or else part, date and quantity"


def read_usage(settings: Records, known: Texts | None = None) -> Drawn:
    """The `known` parts are those of the list, which are never taken for totals."""

    def judge(row: Sequence[str]) -> tuple[int, bool]:
        named, complete = spellings.kind(settings.usage_columns).judge(row)
        periods = period_places(row)
        return named + len(periods), complete or bool(periods)

    source, reading = (
        _by_day(settings.usage),
        settings.model_copy(update={"sheet": settings.usage_sheet}),
    )
    dating = [spellings.naming("date")]
    table = load_table(source, reading, judge, _WANTED, setting="usage_sheet", choices=dating)
    if period_places(table.headers):
        return wide.from_sheet(table, settings, known)
    return ledger.from_ledger(table, settings)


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
