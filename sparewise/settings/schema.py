"""The settings: one vocabulary for the scenario file, flags, Python keywords and sweeps."""

import math
import re
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
)

from sparewise.settings import vocabulary

FACTORS = ("mission", "life", "rate", "cost", "volume", "weight", "duty", "age", "life_limit")
TABLES = ("columns", "units", "defaults", "groups", "factors")

_AMOUNT = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d.,].*)?")
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3}){2,}(\.\d+)?|\d{1,3},\d{3}\.\d+")  # 1,250 could be 1.25
_MONEY = {"k": 1e3, "m": 1e6, "million": 1e6, "万": 1e4}


def amount(value: object, dimension: str | None = None) -> float:
    """A number, or text such as "90 d", in hours, kg or m³."""
    if isinstance(value, timedelta) and dimension == "time":
        return value / timedelta(hours=1)
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    text = value.lstrip("$£€¥" if dimension == "money" else "") if isinstance(value, str) else ""
    match = _AMOUNT.fullmatch(text.replace(",", "") if _THOUSANDS.fullmatch(text) else text)
    if match is None or not math.isfinite(number := float(match[1])):
        raise ValueError("write a finite number, with a decimal point and no thousands separator")
    suffix = match[2] or ""
    if dimension == "money" and suffix.lower() in _MONEY:
        return float(Decimal(match[1]) * Decimal(_MONEY[suffix.lower()]))
    if (unit := vocabulary.find_unit(suffix, dimension)) is None:
        known = "" if dimension == "money" else vocabulary.unit_names(dimension)
        raise ValueError(f"its unit must be one of {known}" if known else "write a plain number")
    return number * unit.size


def _number(dimension: str | None = None, positive: bool = False) -> BeforeValidator:
    def check(value: object) -> float:
        number = amount(value, dimension)
        if number < 0 or (positive and number == 0):
            raise ValueError("it must be above 0" if positive else "it cannot be negative")
        return number

    return BeforeValidator(check)


def _share(certain: bool) -> BeforeValidator:
    def check(value: object) -> float:
        share = amount(value, "fraction")
        if 1 < share <= 100:
            raise ValueError(f"it is a share from 0 to 1: for {share:g}% write {share / 100:g}")
        if not 0 <= share <= 1:
            raise ValueError("it is a share from 0 to 1")
        if share == 1 and not certain:
            raise ValueError("no stock makes support certain: write a floor below 1, such as 0.999")
        return share

    return BeforeValidator(check)


def _word(value: object) -> object:
    return value.strip().lower().replace("_", "-") if isinstance(value, str) else value


def _text(value: object) -> object:
    return str(value) if type(value) is int else value


def _names(value: object) -> object:
    return (value,) if isinstance(value, str) else value


Amount = Annotated[float, _number()]
Positive = Annotated[float, _number(positive=True)]
Support = Annotated[float, _share(certain=False)]
Share = Annotated[float, _share(certain=True)]
Text = Annotated[str, BeforeValidator(_text)]
_WORD = BeforeValidator(_word)


def _about(text: str, default: Any = None) -> Any:
    return Field(default, description=text)


class Reading(BaseModel):
    """How to read a parts table."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    sheet: Text | None = _about("The sheet that holds the parts.")
    encoding: str | None = _about("Of a text file, such as utf-8, cp1252 or gbk.")
    decimal: Literal[".", ","] | None = _about("The decimal mark: . or ,")
    fill_down: bool | tuple[str, ...] | None = _about(
        'Blanks mean "as above": true or false for group, or the columns to fill.'
    )
    columns: dict[str, Text] = _about("Which header holds a column, as cost=materials.", {})
    units: dict[str, str] = _about("The unit of a column, as scale=y.", {})
    defaults: dict[str, Any] = _about("The value of a blank cell or absent column, as cost=1.", {})
    ignore: Annotated[tuple[Text, ...], BeforeValidator(_names)] = _about(
        "A header to pass over.", ()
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
            column: str(value) if column in vocabulary.TEXT_COLUMNS else _default(column, value)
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


def _default(column: str, value: object) -> float:
    try:
        return amount(value, vocabulary.DIMENSION.get(column))
    except ValueError as error:
        raise ValueError(f"for {column}, {error}") from None


def _check_keys(keys: Any, known: tuple[str, ...]) -> None:
    for name in keys:
        if name not in known:
            hint = vocabulary.nearest(str(name), known) or f" Choose from {', '.join(known)}."
            raise ValueError(f"{name} is not known here.{hint}")


class Requirements(Reading):
    """What a ship may set for itself."""

    mission: Annotated[float, _number("time", positive=True)] | None = _about(
        'Its length: hours, or with a unit as in "90 d".'
    )
    min_support: Support | None = _about("Floor on the chance that no part runs out.")
    max_shortage: Positive | None = _about("Cap on the expected unmet demands.")
    min_cost_ratio: Share | None = _about("Floor on the share of the money that gets used.")
    budget: Annotated[float, _number("money")] | None = _about("Cap on what is spent.")
    max_volume: Annotated[float, _number("volume")] | None = _about("Cap in m³.")
    max_weight: Annotated[float, _number("weight")] | None = _about("Cap in kg.")
    min_part_support: Support | None = _about("Support floor of each part that has none.")
    min_part_utilization: Share | None = _about("Utilization floor of each part that has none.")
    groups: dict[str, Support] = _about("Floor on a group's support, as propulsion=0.98.", {})


class ShipSettings(Requirements):
    name: Text = Field(min_length=1)
    count: int = Field(1, ge=1, le=10_000)
    parts: Any = None


class Settings(Requirements):
    name: Text | None = _about("A title for the outputs.")
    parts: Any = _about("The parts table, in place of the scenario's.")
    objective: Annotated[
        Literal[
            "cost-ratio", "min-cost", "min-weight", "min-volume", "max-support", "min-shortage"
        ],
        _WORD,
    ] = _about(
        "cost-ratio, min-cost, min-weight, min-volume, max-support or min-shortage.", "cost-ratio"
    )
    method: Annotated[Literal["exact", "equivalent-rate"], _WORD] = _about(
        "exact, or the paper's equivalent-rate.", "exact"
    )
    on_conflict: Annotated[Literal["refuse", "support"], _WORD] = _about(
        "Where a part's two floors contradict: refuse, or let support win.", "refuse"
    )
    on_bad_row: Annotated[Literal["refuse", "skip"], _WORD] = _about(
        "refuse, or skip the row and mark the result partial.", "refuse"
    )
    gap: Share = _about("The relative gap to prove; 0 is exact.", 1e-4)
    time_limit: Positive = _about("In seconds.", 300.0)
    solver: Annotated[Literal["tuned", "textbook", "enumeration"], _WORD] = _about(
        "tuned, textbook or enumeration.", "tuned"
    )
    factors: dict[str, Positive] = _about("Multiply a column, as life=0.8 or cost=1.1.", {})
    ships: tuple[ShipSettings, ...] = ()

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
        return ships

    def given(self) -> dict[str, Any]:
        """The settings that were stated, as plain data."""
        ships = {"ships": [_stated(ship) for ship in self.ships]} if self.ships else {}
        return _stated(self) | ships

    def each_ship(self) -> list[ShipSettings]:
        """Every ship's settings, with what it takes from the top level filled in."""
        shared = {name: getattr(self, name) for name in (*Requirements.model_fields, "parts")}
        if not self.ships:
            return [ShipSettings.model_construct(**shared, name="")]
        shared |= {"budget": None, "min_cost_ratio": None}
        return [ShipSettings.model_construct(**overlaid(shared, _stated(s))) for s in self.ships]


def _stated(model: BaseModel) -> dict[str, Any]:
    return {name: value for name, value in model if name in model.model_fields_set}


def overlaid(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Tables such as `groups` are merged key by key."""
    both = {
        name: {**under[name], **over[name]} for name in TABLES if name in under and name in over
    }
    return {**under, **over, **both}
