"""Settings in a planner's words: the field that each has, and how a value or a change is said."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from sparewise.app.work import entries, keys
from sparewise.app.work.entries import Kind
from sparewise.app.work.keeping import Request
from sparewise.figures import AIMS, MODES, REQUIREMENTS
from sparewise.settings.columns import COLUMNS

FILES = {"parts": "Parts list", "usage": "Usage", "lives": "Lives", "equipment": "Equipment list"}
TITLES = ("name",)  # they head the outputs, and cannot change a plan
STANDBYS = {"": "Do not count them", "cold": "They wait unused", "hot": "They run too"}


class Field(NamedTuple):
    label: str
    kind: Kind


_FIELDS = {  # besides those of the limits
    "mission": Field("Length of the mission", entries.TIME),
    "depot.ship_time": Field("Delivery from the depot", entries.TIME),
    "usage_factor": Field("Pace, against that of the records", entries.NUMBER),
    "time_limit": Field("Time to search", entries.SECONDS),
    "count": Field("Number of ships", entries.COUNT),
}
_KINDS = {
    "run_outs": entries.PARTS,
    "delay": entries.TIME,
    "spend": entries.MONEY,
    "volume": entries.VOLUME,
    "weight": entries.WEIGHT,
}
_WORDS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "objective": ("Aim", {name: aim.choice for name, aim in AIMS.items()}),
    "supply": ("Voyage or resupply", {name: mode.choice for name, mode in MODES.items()}),
    "redundancy": ("Standby units", STANDBYS),
    "essential": ("Classes that the mission needs", {}),
    "fleet": ("Fleet", {"sheets": "a ship for each sheet", "column": "by the column of ships"}),
    "ignore": ("Columns not used", {}),
    "not_parts": ("Rows that are not parts", {}),
    "keep_rows": ("Rows that are parts", {}),
    "on_bad_row": ("Bad rows", {"skip": "left out", "refuse": "refused"}),
    "gap": ("Gap to prove", {}),
}
_OF_ENTRIES = {
    "columns": "Column with {column}",
    "units": "Unit of {column}",
    "defaults": "Default for {column}",
    "fixed": "Fixed quantity of {entry}",
    "usage_columns": "The usage's column of {entry}",
    "usage_where": "Lines that count, by “{entry}”",
}


def field(key: str) -> Field | None:
    """None for a setting that is not typed."""
    key = keys.split(key)[1]
    setting, _, group = (key, "", "") if key in REQUIREMENTS else key.partition(".")
    if key in _FIELDS or setting not in REQUIREMENTS:
        return _FIELDS.get(key)
    limit = REQUIREMENTS[setting]
    kind = entries.CHANCE if limit.total.is_share else _KINDS.get(limit.total.name, entries.NUMBER)
    return Field(limit.field.format(group=group), kind)


def title(key: str) -> str:
    ship, own = keys.split(key)
    table, dot, entry = own.partition(".")
    if about := field(own):
        words = about.label
    elif dot and table in _OF_ENTRIES:
        column = COLUMNS[entry].words if entry in COLUMNS else entry
        words = _OF_ENTRIES[table].format(entry=entry, column=column)
    else:
        plain = own.replace("_", " ").replace(".", " ").capitalize()
        words = FILES.get(own) or _WORDS.get(own, (plain,))[0]
    return f"{words} ({ship})" if ship else words


def shown(key: str, value: Any, currency: str = "") -> str:
    if value is None:
        return MODES["none"].choice if key == "supply" else "none"
    if keys.is_file(key):
        return Path(value).name
    if about := field(key):
        try:
            return about.kind.words(value, currency)
        except ValueError:
            return str(value)
    if isinstance(value, list):
        return ", ".join(
            str(one["name"] if isinstance(one, dict) else one) or "blank" for one in value
        )
    if value is True or value == {}:
        return "yes"
    return _WORDS.get(keys.split(key)[1], ("", {}))[1].get(value, str(value))


def said(key: str, value: Any, currency: str = "") -> str:
    return f"{title(key)}: {shown(key, value, currency)}"


def whole(request: Request) -> dict[str, Any]:
    """All that could change a plan."""
    return request.files | {k: v for k, v in request.settings.items() if k not in TITLES}


def differing(*requests: Request) -> Iterator[str]:
    each = list(map(whole, requests))
    for key in dict.fromkeys(key for one in each for key in one):
        values = [one.get(key) for one in each]
        alike = values if keys.is_file(key) else [shown(key, value) for value in values]
        if len(set(alike)) > 1:
            yield key
