"""The settings: one vocabulary for the scenario file, flags, Python keywords and sweeps."""

import os
from collections.abc import Mapping
from datetime import date
from itertools import product
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    field_validator,
)

from sparewise.settings.sources import LEDGER_COLUMNS as LEDGER_COLUMNS
from sparewise.settings.sources import Reading as Reading
from sparewise.settings.sources import Records as Records
from sparewise.settings.topics import (
    COMMON,
    LIMITS,
    MATTERS,
    OTHER,
    READING,
    RECORDS,
    SOLVING,
    SUPPLY,
    TOPICS,
    about,
)
from sparewise.settings.values import (
    WORD,
    Names,
    PartsOrShare,
    Positive,
    Share,
    Support,
    Text,
    amount_of,
    by_commas,
    check_keys,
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
    "usage_where",
)
LISTS = ("ignore", "movements", "essential", "not_parts", "keep_rows")  # a flag adds one entry
NOT_INHERITED = ("budget", "min_cost_ratio")  # at the top level, they are the whole fleet's
SOURCES = ("parts", "usage", "lives", "equipment")  # each is a file or a DataFrame


class Requirements(Records):
    """What a ship may set for itself."""

    mission: Annotated[float, measured("time", positive=True)] | None = about(
        COMMON, 'Its length: hours, or with a unit as in "90 d".'
    )
    min_support: Support | None = about(COMMON, "Floor on the chance that no part runs out.")
    max_run_outs: PartsOrShare | None = about(
        COMMON, 'Cap on the parts expected to run out: a number, or a share as in "1%".'
    )
    min_fill_rate: Support | None = about(
        LIMITS, "Floor on the share of demands that are met at once."
    )
    max_shortage: Positive | None = about(LIMITS, "Cap on the expected unmet demands.")
    min_cost_ratio: Share | None = about(LIMITS, "Floor on the share of the money that gets used.")
    budget: Annotated[float, measured("money")] | None = about(COMMON, "Cap on what is spent.")
    max_volume: Annotated[float, measured("volume")] | None = about(COMMON, "Cap in m³.")
    max_weight: Annotated[float, measured("weight")] | None = about(COMMON, "Cap in kg.")
    min_part_support: Support | None = about(LIMITS, "Support floor of each part that has none.")
    min_part_utilization: Share | None = about(
        LIMITS, "Utilization floor of each part that has none."
    )
    groups: dict[str, Support] = about(
        LIMITS, "Floor on a group's support, as propulsion=0.98.", {}
    )
    fixed: dict[Text, Annotated[int, Field(ge=0, le=10**9)]] = about(
        LIMITS, "Carry just so many of a part, whatever its own floors say, as P-101=3.", {}
    )
    usage_factor: Positive = about(
        RECORDS, "The mission's pace over that of usage: 0.25 if it is of four such ships.", 1.0
    )
    criticality: dict[Text, Support] = about(
        MATTERS, "Floor on the support of a class in the column criticality, as A=0.99.", {}
    )
    essential: Annotated[Names, BeforeValidator(by_commas)] = about(
        MATTERS,
        "A class that counts in whole-kit support, run-outs and shortage. Default: all.",
        (),
    )
    redundancy: Annotated[Literal["cold", "hot"], WORD] | None = about(
        MATTERS, "Reads the column needed. Standbys wait unused (cold), or run too (hot)."
    )
    supply: Annotated[Literal["none", "continuous"], WORD] = about(
        SUPPLY,
        "none for a voyage, or continuous, which reads lead_time and takes no mission.",
        "none",
    )
    min_availability: Support | None = about(
        SUPPLY, "Floor on the share of the time that a ship has all it needs."
    )
    max_delay: Annotated[float, measured("time", positive=True)] | None = about(
        SUPPLY, "Cap on a demand's average wait for a spare."
    )
    depot: dict[str, Any] | None = about(
        SUPPLY, 'A stock ashore: ship_time="10 d", and its own budget, max_volume or max_weight.'
    )

    @field_validator("depot")
    @classmethod
    def _usable_depot(cls, table: dict[str, Any]) -> dict[str, float]:
        check_keys(table, tuple(DEPOT))
        amounts = {name: amount_of(name, value, DEPOT[name]) for name, value in table.items()}
        if negative := [name for name, value in amounts.items() if value < 0]:
            raise ValueError(f"{negative[0]} cannot be negative")
        return amounts

    @property
    def asks(self) -> tuple[str, ...]:
        """The features whose optional columns are to be read."""
        wanted: dict[str, object] = {
            "classes": self.criticality or self.essential,
            "standbys": self.redundancy,
            "equipment": self.equipment is not None,
        }
        wanted |= {"supply": self.supply == "continuous", "depot": self.depot is not None}
        return tuple(feature for feature, asked in wanted.items() if asked)


class ShipSettings(Requirements):
    name: Text = Field(min_length=1)
    count: int = Field(1, ge=1, le=10_000)
    parts: Any = None

    @property
    def parts_key(self) -> tuple[object, ...]:
        """Ships with the same key read their tables alike."""
        return self._key("parts", *Records.model_fields)

    @property
    def usage_key(self) -> tuple[object, ...]:
        """Ships with the same key read their usage alike."""
        others = {*Reading.model_fields, "lives", "lives_sheet", "trust"} - {"encoding", "decimal"}
        others |= {"equipment", "equipment_sheet"}
        return self._key(*(name for name in Records.model_fields if name not in others))

    def _key(self, *names: str) -> tuple[object, ...]:
        values = (getattr(self, name) for name in names)
        return tuple(id(value) if hasattr(value, "iloc") else repr(value) for value in values)


class Settings(Requirements):
    name: Text | None = about(OTHER, "A title for the outputs.")
    parts: Any = about(READING, "The parts table. It takes the place of a scenario file's.")
    fleet: Annotated[Literal["column", "sheets"], WORD] | None = about(
        COMMON, "A ship for each value of the column ship (column), or for each sheet (sheets)."
    )
    objective: Annotated[
        Literal[
            "cost-ratio",
            "min-cost",
            "min-weight",
            "min-volume",
            "max-support",
            "min-shortage",
            "min-run-outs",
            "max-availability",
        ],
        WORD,
    ] = about(
        COMMON,
        "cost-ratio, min-cost, min-weight, min-volume, max-support, min-shortage,"
        " min-run-outs or max-availability.",
        "cost-ratio",
    )
    method: Annotated[Literal["exact", "equivalent-rate"], WORD] = about(
        SOLVING, "exact, or the paper's equivalent-rate.", "exact"
    )
    on_conflict: Annotated[Literal["refuse", "support"], WORD] = about(
        LIMITS, "Where a part's two floors contradict: refuse, or let support win.", "refuse"
    )
    on_bad_row: Annotated[Literal["refuse", "skip"], WORD] = about(
        READING, "refuse, or skip the row and mark the result partial.", "refuse"
    )
    gap: Share = about(SOLVING, "The relative gap to prove; 0 is exact.", 1e-4)
    time_limit: Positive = about(SOLVING, "In seconds.", 300.0)
    solver: Annotated[Literal["tuned", "textbook", "enumeration"], WORD] = about(
        SOLVING, "tuned, textbook or enumeration.", "tuned"
    )
    currency: Annotated[str, Field(max_length=12)] | None = about(
        OTHER, "Labels money, as € or USD. Default: what the table shows."
    )
    factors: dict[str, Positive] = about(OTHER, "Multiply a column, as life=0.8 or cost=1.1.", {})
    ships: tuple[ShipSettings, ...] = about(
        OTHER, "A fleet: for each ship its name, its count of sisters and its own settings.", ()
    )

    @field_validator("factors")
    @classmethod
    def _known_factors(cls, table: dict[str, float]) -> dict[str, float]:
        check_keys(table, FACTORS)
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

    def restated(self) -> dict[str, Any]:
        """The same, without the ships that are no more than a name which `fleet` finds again."""
        given = self.given()
        if self.fleet and self.ships:
            given["ships"] = [ship for ship in given["ships"] if len(ship) > 1]
        return {name: value for name, value in given.items() if name != "ships" or value}

    def shown(self) -> dict[str, Any]:
        """Those, with tables by their names."""
        return _named(self.restated())

    def for_one_ship(self) -> ShipSettings:
        """The top level alone."""
        shared = {name: getattr(self, name) for name in (*Requirements.model_fields, "parts")}
        return ShipSettings.model_construct(**shared, name="")

    def each_ship(self) -> list[ShipSettings]:
        """Every ship's settings, with what it takes from the top level filled in."""
        if not self.ships:
            return [self.for_one_ship()]
        shared = dict(self.for_one_ship()) | dict.fromkeys(NOT_INHERITED)

        def own(ship: ShipSettings) -> dict[str, Any]:
            on_a_sheet = self.fleet == "sheets" and ship.parts is None
            return ({"sheet": ship.name} if on_a_sheet else {}) | _stated(ship)

        return [ShipSettings.model_construct(**overlaid(shared, own(s))) for s in self.ships]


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
