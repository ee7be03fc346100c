"""A table of one kind that is given in the place of another."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from sparewise.findings import findings_of, refusal
from sparewise.formats.cells import distinct_texts, texts
from sparewise.reading.headers import recognition
from sparewise.reading.records import life_headers
from sparewise.reading.records.usage import spellings
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.table.loading import Table, load_table
from sparewise.settings.schema import Reading
from sparewise_model.errors import InputError

_SAMPLE = 50  # rows
_LACKING = ("no-header", "ledger-lacks-column", "lives-lack-column")
_PLACES = {"parts": "the parts list", "usage": "usage", "lives": "lives"}
_LOOKS = {
    "parts": "a parts list, with a row for each part",
    "usage": "a record of usage, with quantities by date",
    "lives": "a record of lives, with how long each unit ran",
}


def kind_of(table: Table) -> str | None:
    """The setting that such a table is for; None unless that is plain."""
    named = recognition.columns_named(table.headers, Reading())
    usage = spellings.kind({}).candidates(table.headers)
    parts = usage.get("part") or usage.get("name")
    rows = len(table.numbers)
    repeated = parts and 3 * len(distinct_texts(table.columns[parts[0].place])[1]) <= 2 * rows
    if life_headers.KIND.judge(table.headers)[1] and named.isdisjoint(
        {"cost", *recognition.LIFE_GIVERS}
    ):
        return "lives"
    if named.isdisjoint(recognition.LIFE_GIVERS):
        if repeated and "date" in usage and _holds_dates(table, usage["date"][0].place):
            return "usage"
        if period_places(table.headers):
            return None if "cost" in named else "usage"
        dates = any(_holds_dates(table, place) for place in range(len(table.headers)))
        return "parts" if "cost" in named and not (repeated or dates) else None
    return "parts"


def _holds_dates(table: Table, place: int) -> bool:
    cells = list(filter(None, texts(table.columns[place][:_SAMPLE])))
    return 2 * sum(dated(cell) is not None for cell in cells) > len(cells)


def refuse_if_misplaced(table: Table, given_as: str) -> None:
    """For a table that cannot be read as it was given."""
    if (kind := kind_of(table)) and kind != given_as:
        beside = "" if kind == "parts" else ", beside a list of the parts and their prices"
        text = (
            f"{table.source} was given as {_PLACES[given_as]}, and looks like {_LOOKS[kind]}. Give"
            f" it as {_PLACES[kind]}{beside}."
        )
        raise refusal("wrong-place", text, setting=kind)


@contextmanager
def explained(source: Any, given_as: str, reading: Reading) -> Iterator[None]:
    """Around the reading of records: if their columns are lacking, is it another table?"""
    try:
        yield
    except InputError as error:
        if any(finding.code in _LACKING for finding in findings_of(error)):
            table = None
            with suppress(InputError):
                table = load_table(source, reading, _judge, "")
            if table is not None:
                refuse_if_misplaced(table, given_as)
        raise


def _judge(row: Sequence[str]) -> tuple[int, bool]:
    kinds = (spellings.kind({}), life_headers.KIND)
    named = recognition.columns_named(row, Reading())
    return max(len(named), *(kind.judge(row)[0] for kind in kinds)) + len(period_places(row)), False
