"""The settings: one vocabulary for the scenario file, flags, Python keywords and sweeps."""

import os
from collections.abc import Mapping
from datetime import date
from itertools import product
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
)

from sparewise.settings import vocabulary
from sparewise.settings.values import (
    WORD,
    FirstDay,
    LastDay,
    Names,
    Positive,
    Rows,
    Share,
    Source,
    Support,
    Text,
    amount,
    by_commas,
    measured,
)

SUPPLY_TIMES = ("lead_time", "repair_time", "ship_time", "mttr")
FACTORS = (
    "mission",
    "life",
    "rate",
    "cost",
    "volume",
    "weight",
    "duty",
    "age",
    "life_limit",
    *SUPPLY_TIMES,
)
DEPOT = {"ship_time": "time", "budget": "money", "max_volume": "volume", "max_weight": "weight"}
TABLES = (
    "columns",
    "units",
    "defaults",
    "groups",
    "criticality",
    "depot",
    "fixed",
    "factors",
    "usage_columns",
)
LISTS = ("ignore", "movements", "essential", "not_parts", "keep_rows")  # a flag adds one entry
SOURCES = ("parts", "usage", "lives")  # each is a file or a DataFrame
LEDGER_COLUMNS = ("part", "date", "quantity", "movement")

# Help lists the settings under these titles, in this order.
COMMON = "The mission and the aim"
LIMITS = "More limits"
READING = "Reading the parts table"
RECORDS = "Demand from records"
MATTERS = "Parts that matter more, and standbys"
SUPPLY = "Resupply and a depot"
SOLVING = "Solving"
OTHER = "Other settings"
TOPICS = (COMMON, LIMITS, READING, RECORDS, MATTERS, SUPPLY, SOLVING, OTHER)


def _about(topic: str, text: str, default: Any = None) -> Any:
    """The one description of a setting, from which flags and docstrings are made."""
    return Field(default, title=topic, description=text)


class Reading(BaseModel):
    """How to read a parts table."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    sheet: Text | None = _about(READING, "The sheet that holds the parts.")
    encoding: str | None = _about(READING, "Of a text file, such as utf-8, cp1252 or gbk.")
    decimal: Literal[".", ","] | None = _about(READING, "The decimal mark: . or ,")
    fill_down: bool | tuple[str, ...] | None = _about(
        READING, 'Blanks mean "as above": true or false for group, or the columns to fill.'
    )
    columns: dict[str, Text] = _about(
        READING, "Which header holds a column, as cost=materials.", {}
    )
    units: dict[str, str] = _about(READING, "The unit of a column, as scale=y.", {})
    defaults: dict[str, Any] = _about(
        READING, "The value of a blank cell or absent column, as cost=1.", {}
    )
    ignore: Names = _about(READING, "A header to pass over.", ())

    not_parts: Rows = _about(READING, "A row to pass over, by its number in Excel.", ())
    keep_rows: Rows = _about(READING, "A row that is a part, although it looks like a total.", ())
    repeats: Annotated[Literal["add", "modes"], WORD] | None = _about(
        READING, "Rows of one part are separate uses (add), or failure modes of one rate (modes)."
    )
    levels: Annotated[Literal["multiply", "flat"], WORD] | None = _about(
        READING, "In an indented list, counts are per parent (multiply) or for the ship (flat)."
    )

    @field_validator("fill_down", mode="before")
    @classmethod
    def _yes_no_or_columns(cls, value: object) -> object:
        if isinstance(value, str) and value.lower() not in ("true", "false", "yes", "no"):
            value = tuple(name.strip() for name in value.split(","))
        if isinstance(value, tuple | list):
            value = [vocabulary.SPELLINGS.get(vocabulary.key(str(name)), name) for name in value]
            _check_keys(value, vocabulary.COLUMNS)
        return value

    @field_validator("columns", "defaults")
    @classmethod
    def _known_columns(cls, table: dict[str, Any]) -> dict[str, Any]:
        _check_keys(table, vocabulary.COLUMNS)
        return table

    @field_validator("defaults")
    @classmethod
    def _usable_defaults(cls, table: dict[str, Any]) -> dict[str, Any]:
        if "part" in table:
            raise ValueError("part can have no default, since its rows would share one stock")
        return {
            column: str(value)
            if column in vocabulary.TEXT_COLUMNS
            else _amount_of(column, value, vocabulary.DIMENSION.get(column))
            for column, value in table.items()
        }

    @field_validator("units")
    @classmethod
    def _known_units(cls, table: dict[str, str]) -> dict[str, str]:
        _check_keys(table, tuple(vocabulary.DIMENSION))
        for column, unit in table.items():
            dimension = vocabulary.DIMENSION[column]
            if dimension != "money" and vocabulary.find_unit(unit, dimension) is None:
                raise ValueError(f"{column} can be in {vocabulary.unit_names(dimension)}")
        return table


def _amount_of(column: str, value: object, dimension: str | None) -> float:
    try:
        return amount(value, dimension)
    except ValueError as error:
        raise ValueError(f"for {column}, {error}") from None


def _check_keys(keys: Any, known: tuple[str, ...]) -> None:
    for name in keys:
        if name not in known:
            hint = vocabulary.nearest(str(name), known) or f" Choose from {', '.join(known)}."
            raise ValueError(f"{name} is not known here.{hint}")


class Records(Reading):
    """Which records to learn demand from, and how to read them."""

    usage: Source = _about(
        RECORDS, "What was drawn from stock: a column for each period, or part, date and quantity."
    )
    lives: Source = _about(RECORDS, "Lives of single units: part, time and failed.")
    trust: Annotated[Literal["stated", "records", "both"], WORD] | None = _about(
        RECORDS,
        "For a row with both a life and records: stated, records or both. Default: both if usage"
        " or lives is set, otherwise stated.",
    )
    usage_from: FirstDay | None = _about(RECORDS, "The first day that usage covers, as 2024-01-01.")
    usage_to: LastDay | None = _about(RECORDS, "The last day that usage covers.")
    usage_sheet: Text | None = _about(RECORDS, "The sheet that holds the usage.")
    lives_sheet: Text | None = _about(RECORDS, "The sheet that holds the lives.")
    usage_columns: dict[str, Text] = _about(
        RECORDS, "Which header of usage holds part, date, quantity or movement, as date=Posted.", {}
    )
    usage_sign: Annotated[Literal["positive", "negative"], WORD] | None = _about(
        RECORDS, "Whether an issue from stock is positive or negative in usage."
    )
    movements: Names = _about(
        RECORDS, "A movement type of a ledger that is demand, as 261, or reverses it, as -262.", ()
    )
    date_order: Annotated[Literal["dmy", "mdy"], WORD] | None = _about(
        RECORDS, "Whether 03/04/2025 has the day first (dmy) or the month (mdy)."
    )

    @field_validator("usage_columns")
    @classmethod
    def _known_usage_columns(cls, table: dict[str, str]) -> dict[str, str]:
        _check_keys(table, LEDGER_COLUMNS)
        return table

    @property
    def trusted(self) -> str:
        return self.trust or ("stated" if self.usage is None and self.lives is None else "both")


class Requirements(Records):
    """What a ship may set for itself."""

    mission: Annotated[float, measured("time", positive=True)] | None = _about(
        COMMON, 'Its length: hours, or with a unit as in "90 d".'
    )
    min_support: Support | None = _about(COMMON, "Floor on the chance that no part runs out.")
    max_shortage: Positive | None = _about(LIMITS, "Cap on the expected unmet demands.")
    min_cost_ratio: Share | None = _about(LIMITS, "Floor on the share of the money that gets used.")
    budget: Annotated[float, measured("money")] | None = _about(COMMON, "Cap on what is spent.")
    max_volume: Annotated[float, measured("volume")] | None = _about(COMMON, "Cap in m³.")
    max_weight: Annotated[float, measured("weight")] | None = _about(COMMON, "Cap in kg.")
    min_part_support: Support | None = _about(LIMITS, "Support floor of each part that has none.")
    min_part_utilization: Share | None = _about(
        LIMITS, "Utilization floor of each part that has none."
    )
    groups: dict[str, Support] = _about(
        LIMITS, "Floor on a group's support, as propulsion=0.98.", {}
    )
    fixed: dict[Text, Annotated[int, Field(ge=0, le=10**9)]] = _about(
        LIMITS, "Carry just so many of a part, whatever its own floors say, as P-101=3.", {}
    )
    usage_factor: Positive = _about(
        RECORDS, "The mission's pace over that of usage: 0.25 if it is of four such ships.", 1.0
    )
    criticality: dict[Text, Support] = _about(
        MATTERS, "Floor on the support of a class in the column criticality, as A=0.99.", {}
    )
    essential: Annotated[Names, BeforeValidator(by_commas)] = _about(
        MATTERS, "A class that counts in whole-kit support and shortage. Default: all.", ()
    )
    redundancy: Annotated[Literal["cold", "hot"], WORD] | None = _about(
        MATTERS, "Reads the column needed. Standbys wait unused (cold), or run too (hot)."
    )
    supply: Annotated[Literal["none", "continuous"], WORD] = _about(
        SUPPLY,
        "none for a voyage, or continuous, which reads lead_time and takes no mission.",
        "none",
    )
    min_availability: Support | None = _about(
        SUPPLY, "Floor on the share of the time that a ship has all it needs."
    )
    min_fill_rate: Support | None = _about(
        SUPPLY, "Floor on the share of demands that are met at once."
    )
    max_delay: Annotated[float, measured("time", positive=True)] | None = _about(
        SUPPLY, "Cap on a demand's average wait for a spare."
    )
    depot: dict[str, Any] | None = _about(
        SUPPLY, 'A stock ashore: ship_time="10 d", and its own budget, max_volume or max_weight.'
    )

    @field_validator("depot")
    @classmethod
    def _usable_depot(cls, table: dict[str, Any]) -> dict[str, float]:
        _check_keys(table, tuple(DEPOT))
        amounts = {name: _amount_of(name, value, DEPOT[name]) for name, value in table.items()}
        if negative := [name for name, value in amounts.items() if value < 0]:
            raise ValueError(f"{negative[0]} cannot be negative")
        return amounts

    @property
    def asks(self) -> tuple[str, ...]:
        """The features whose optional columns are to be read."""
        wanted: dict[str, object] = {
            "classes": self.criticality or self.essential,
            "standbys": self.redundancy,
        }
        wanted |= {"supply": self.supply == "continuous", "depot": self.depot is not None}
        return tuple(feature for feature, asked in wanted.items() if asked)


class ShipSettings(Requirements):
    name: Text = Field(min_length=1)
    count: int = Field(1, ge=1, le=10_000)
    parts: Any = None


class Settings(Requirements):
    name: Text | None = _about(OTHER, "A title for the outputs.")
    parts: Any = _about(READING, "The parts table. It takes the place of a scenario file's.")
    objective: Annotated[
        Literal[
            "cost-ratio",
            "min-cost",
            "min-weight",
            "min-volume",
            "max-support",
            "min-shortage",
            "max-availability",
        ],
        WORD,
    ] = _about(
        COMMON,
        "cost-ratio, min-cost, min-weight, min-volume, max-support, min-shortage or"
        " max-availability.",
        "cost-ratio",
    )
    method: Annotated[Literal["exact", "equivalent-rate"], WORD] = _about(
        SOLVING, "exact, or the paper's equivalent-rate.", "exact"
    )
    on_conflict: Annotated[Literal["refuse", "support"], WORD] = _about(
        LIMITS, "Where a part's two floors contradict: refuse, or let support win.", "refuse"
    )
    on_bad_row: Annotated[Literal["refuse", "skip"], WORD] = _about(
        READING, "refuse, or skip the row and mark the result partial.", "refuse"
    )
    gap: Share = _about(SOLVING, "The relative gap to prove; 0 is exact.", 1e-4)
    time_limit: Positive = _about(SOLVING, "In seconds.", 300.0)
    solver: Annotated[Literal["tuned", "textbook", "enumeration"], WORD] = _about(
        SOLVING, "tuned, textbook or enumeration.", "tuned"
    )
    currency: Annotated[str, Field(max_length=12)] | None = _about(
        OTHER, "Labels money, as € or USD. Default: what the table shows."
    )
    factors: dict[str, Positive] = _about(OTHER, "Multiply a column, as life=0.8 or cost=1.1.", {})
    ships: tuple[ShipSettings, ...] = _about(
        OTHER, "A fleet: for each ship its name, its count of sisters and its own settings.", ()
    )

    @field_validator("factors")
    @classmethod
    def _known_factors(cls, table: dict[str, float]) -> dict[str, float]:
        _check_keys(table, FACTORS)
        return table

    @field_validator("ships")
    @classmethod
    def _distinct_names(cls, ships: tuple[ShipSettings, ...]) -> tuple[ShipSettings, ...]:
        names = [ship.name for ship in ships]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two are named {twice[0]}. For sister ships, use count")
        for ship, name in product(ships, ("supply", "depot")):
            if name in ship.model_fields_set:
                raise ValueError(f"{name} holds for the whole fleet, so {ship.name} cannot set it")
        return ships

    def given(self) -> dict[str, Any]:
        """The settings that were stated, as plain data."""
        ships = {"ships": [_stated(ship) for ship in self.ships]} if self.ships else {}
        return _stated(self) | ships

    def shown(self) -> dict[str, Any]:
        """The same, with tables by their names."""
        return _named(self.given())

    def each_ship(self) -> list[ShipSettings]:
        """Every ship's settings, with what it takes from the top level filled in."""
        shared = {name: getattr(self, name) for name in (*Requirements.model_fields, "parts")}
        if not self.ships:
            return [ShipSettings.model_construct(**shared, name="")]
        shared |= {"budget": None, "min_cost_ratio": None}
        return [ShipSettings.model_construct(**overlaid(shared, _stated(s))) for s in self.ships]


def _stated(model: BaseModel) -> dict[str, Any]:
    return {name: value for name, value in model if name in model.model_fields_set}


def _named(settings: Mapping[str, Any]) -> dict[str, Any]:
    named = dict(settings)
    for name, value in settings.items():
        if name in SOURCES and value is not None:
            named[name] = os.fspath(value) if isinstance(value, str | os.PathLike) else "DataFrame"
        elif isinstance(value, date):
            named[name] = value.isoformat()
    if "ships" in named:
        named["ships"] = [_named(ship) for ship in named["ships"]]
    return named


def by_topic() -> dict[str, list[str]]:
    fields = Settings.model_fields
    return {topic: [name for name in fields if fields[name].title == topic] for topic in TOPICS}


def described(name: str) -> str:
    field = Settings.model_fields[name]
    return (
        f"{field.description} Default: {field.default}."
        if field.default
        else str(field.description)
    )


def overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Tables such as `groups` are merged key by key."""
    both = {
        name: {**under[name], **over[name]} for name in TABLES if under.get(name) and name in over
    }
    return {**under, **over, **both}
