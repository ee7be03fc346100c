"""The settings that say how to read a parts table and its records."""

from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    field_validator,
)

from sparewise.settings import vocabulary
from sparewise.settings.columns import COLUMNS
from sparewise.settings.topics import MATTERS, READING, RECORDS, about
from sparewise.settings.values import (
    WORD,
    FirstDay,
    LastDay,
    Names,
    Rows,
    Source,
    Text,
    amount_of,
    check_keys,
)

LEDGER_COLUMNS = ("part", "date", "quantity", "movement", "unit", "ship")
MOST_VALUES = 1_000  # of one column, in usage_where


class Reading(BaseModel):
    """How to read a parts table."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    sheet: Text | None = about(READING, "The sheet that holds the parts.")
    encoding: str | None = about(READING, "Of a text file, such as utf-8, cp1252 or gbk.")
    decimal: Literal[".", ","] | None = about(READING, "The decimal mark: . or ,")
    fill_down: bool | tuple[str, ...] | None = about(
        READING, 'Blanks mean "as above": true or false for group, or the columns to fill.'
    )
    columns: dict[str, Text] = about(READING, "Which header holds a column, as cost=materials.", {})
    units: dict[str, str] = about(READING, "The unit of a column, as scale=y.", {})
    defaults: dict[str, Any] = about(
        READING, "The value of a blank cell or absent column, as cost=1.", {}
    )
    ignore: Names = about(READING, "A header to pass over.", ())

    not_parts: Rows = about(READING, "A row to pass over, by its number in Excel.", ())
    keep_rows: Rows = about(READING, "A row that is a part, although it looks like a total.", ())
    repeats: Annotated[Literal["add", "modes"], WORD] | None = about(
        READING, "Rows of one part are separate uses (add), or failure modes of one rate (modes)."
    )
    levels: Annotated[Literal["multiply", "flat"], WORD] | None = about(
        READING, "In an indented list, counts are per parent (multiply) or for the ship (flat)."
    )

    @field_validator("fill_down", mode="before")
    @classmethod
    def _yes_no_or_columns(cls, value: object) -> object:
        if isinstance(value, str) and value.lower() not in ("true", "false", "yes", "no"):
            value = tuple(name.strip() for name in value.split(","))
        if isinstance(value, tuple | list):
            value = [vocabulary.SPELLINGS.get(vocabulary.key(str(name)), name) for name in value]
            check_keys(value, tuple(COLUMNS))
        return value

    @field_validator("columns", "defaults")
    @classmethod
    def _known_columns(cls, table: dict[str, Any]) -> dict[str, Any]:
        check_keys(table, tuple(COLUMNS))
        return table

    @field_validator("defaults")
    @classmethod
    def _usable_defaults(cls, table: dict[str, Any]) -> dict[str, Any]:
        if "part" in table:
            raise ValueError("part can have no default, since its rows would share one stock")
        return {
            column: str(value)
            if column in vocabulary.TEXT_COLUMNS
            else amount_of(column, value, vocabulary.DIMENSION.get(column))
            for column, value in table.items()
        }

    @field_validator("units")
    @classmethod
    def _known_units(cls, table: dict[str, str]) -> dict[str, str]:
        check_keys(table, tuple(vocabulary.DIMENSION))
        for column, unit in table.items():
            dimension = vocabulary.DIMENSION[column]
            if dimension != "money" and vocabulary.find_unit(unit, dimension) is None:
                raise ValueError(f"{column} can be in {vocabulary.unit_names(dimension)}")
        return table


class Records(Reading):
    """Which records to learn demand from, and how to read them."""

    usage: Source = about(
        RECORDS, "What was drawn from stock: a column for each period, or part, date and quantity."
    )
    lives: Source = about(RECORDS, "Lives of single units: part, time and failed.")
    trust: Annotated[Literal["stated", "records", "both"], WORD] | None = about(
        RECORDS,
        "For a row with both a life and records: stated, records or both. Default: both if usage"
        " or lives is set, otherwise stated.",
    )
    usage_from: FirstDay | None = about(RECORDS, "The first day that usage covers, as 2024-01-01.")
    usage_to: LastDay | None = about(RECORDS, "The last day that usage covers.")
    usage_sheet: Text | None = about(RECORDS, "The sheet that holds the usage.")
    lives_sheet: Text | None = about(RECORDS, "The sheet that holds the lives.")
    usage_columns: dict[str, Text] = about(
        RECORDS,
        "The header of usage for part, date, quantity, movement, unit or ship, as date=Posted.",
        {},
    )
    usage_where: dict[Text, Annotated[Names, Field(min_length=1, max_length=MOST_VALUES)]] = about(
        RECORDS, "Count only the lines of usage with such a value, as Status=Done.", {}
    )
    one_per_line: bool = about(RECORDS, "The ledger has no quantity: each line is one unit.", False)
    usage_sign: Annotated[Literal["positive", "negative"], WORD] | None = about(
        RECORDS, "Whether an issue from stock is positive or negative in usage."
    )
    movements: Names = about(
        RECORDS, "A movement type of a ledger that is demand, as 261, or reverses it, as -262.", ()
    )
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], WORD] | None = about(
        RECORDS, "Whether 03/04/25 has the day first (dmy), the month (mdy) or the year (ymd)."
    )
    equipment: Source = about(
        MATTERS, "A list of equipments: how many are installed and needed, and their whole spares."
    )
    equipment_sheet: Text | None = about(MATTERS, "The sheet that holds the equipment list.")

    @field_validator("usage_columns")
    @classmethod
    def _known_usage_columns(cls, table: dict[str, str]) -> dict[str, str]:
        check_keys(table, LEDGER_COLUMNS)
        return table

    @property
    def trusted(self) -> str:
        return self.trust or ("stated" if self.usage is None and self.lives is None else "both")
