"""Finds the usage in a file or DataFrame, and tells a wide sheet from a ledger."""

from collections.abc import Sequence

from sparewise.reading.table import load_table
from sparewise.reading.usage import spellings, wide
from sparewise.reading.usage.drawn import Drawn
from sparewise.reading.usage.periods import period_places
from sparewise.settings.schema import Records
from sparewise_model.errors import InputError

_WANTED = (
    "a column for each period, such as 2024-01, or else part, date and quantity. Name those with"
    ' --usage-columns date="HEADER"'
)


def read_usage(settings: Records) -> Drawn:
    def judge(row: Sequence[str]) -> tuple[int, bool]:
        named, periods = spellings.candidates(row, settings.usage_columns), period_places(row)
        return len(named) + len(periods), bool(periods)

    reading = settings.model_copy(update={"sheet": settings.usage_sheet})
    table = load_table(settings.usage, reading, judge, _WANTED, flag="--usage-sheet")
    if period_places(table.headers):
        return wide.from_sheet(table, settings)
    raise InputError(f"{table.source} needs a column for each period, such as 2024-01.")
