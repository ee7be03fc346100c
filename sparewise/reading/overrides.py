"""From the keys that a user gives to validated settings, or to a message for each mistake."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from sparewise.findings import Finding, Place, Refusal
from sparewise.settings import vocabulary
from sparewise.settings.schema import TABLES, Settings, ShipSettings


def validated(values: Mapping[str, Any], source: str = "") -> Settings:
    """A value of None leaves a setting at its default.

    "groups.hull" sets one entry of a table, and "ships.Aurora.mission" a setting of one ship.
    """
    try:
        return Settings.model_validate(_nested(values))
    except ValidationError as error:
        raise Refusal(*(_finding(problem, source) for problem in error.errors())) from None


def _nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """A dotted key that fits nowhere stays as it is, to be refused."""
    nested = {name: value for name, value in values.items() if "." not in name}
    for name, value in ((name, value) for name, value in values.items() if "." in name):
        table, _, entry = name.partition(".")
        _add_found_ship(nested, name)
        ships = nested["ships"] if isinstance(nested.get("ships"), list | tuple) else ()
        prefixes = [f"ships.{s.get('name')}." if isinstance(s, Mapping) else "." for s in ships]
        if table in TABLES and isinstance(old := nested.get(table) or {}, Mapping):
            nested[table] = {str(k): v for k, v in {**old, entry: value}.items() if v is not None}
        elif ships and name.startswith(tuple(prefixes)):
            nested["ships"] = [
                _ship_with(ship, name.removeprefix(prefix), value)
                if name.startswith(prefix)
                else ship
                for ship, prefix in zip(ships, prefixes, strict=True)
            ]
        else:
            nested[name] = True
    return {name: value for name, value in nested.items() if value is not None}


def _add_found_ship(nested: dict[str, Any], key: str) -> None:
    """With `fleet`, a key may name a ship that has no entry yet. Its name may hold dots."""
    table, *steps = key.split(".")
    ships = nested.get("ships") or []
    own = next((at for at, step in enumerate(steps) if at and step in ShipSettings.model_fields), 0)
    if table == "ships" and own and nested.get("fleet") and isinstance(ships, list | tuple):
        name = ".".join(steps[:own])
        if not any(isinstance(ship, Mapping) and str(ship.get("name")) == name for ship in ships):
            nested["ships"] = [*ships, {"name": name}]


def _ship_with(ship: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A ship's own None exempts it from a top-level setting, and outlasts a change of another."""
    exempt = {name: None for name, own in ship.items() if own is None and name != key}
    return exempt | _nested({**ship, key: value})


def held(settings: Settings, key: str) -> Any:
    """The value that a key, dotted or not, has in those settings."""
    level: Any = settings
    for ship in settings.ships:
        if key.startswith(prefix := f"ships.{ship.name}."):
            level, key = ship, key.removeprefix(prefix)
    name, dot, entry = key.partition(".")
    return (getattr(level, name) or {}).get(entry) if dot else getattr(level, name)


def _finding(problem: Any, source: str) -> Finding:
    """One of pydantic's errors, as a finding that says what to write instead."""
    path = [f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in problem["loc"]]
    name, last = "".join(path).lstrip("."), str(problem["loc"][-1])
    if problem["type"] in ("extra_forbidden", "missing"):
        missing = problem["type"] == "missing"
        text = f"{name} is missing." if missing else _unknown(name, last, len(path) > 1)
        return Finding("no-such-setting", text, "blocking", Place(source))
    reason = problem["msg"].removeprefix("Value error, ")
    reason = reason.replace("Input should", "it must").replace("String should", "it must")
    if not reason.endswith((".", "?")):
        reason += "."
    if not isinstance(value := problem["input"], Mapping | list | tuple):
        if len(path) == 2 and last in Settings.model_fields:
            reason += " A setting must stand above the first [table] of the file."
        stated = f"{name} is {value!r}"
    else:
        stated = name
    place = Place(f"{source}: {stated}" if source else stated, setting=name)
    return Finding("bad-value", reason, "blocking", place)


def _unknown(name: str, last: str, of_a_ship: bool) -> str:
    if last in Settings.model_fields:
        return f"{name}: {last} holds for the whole fleet. Move it above the first [[ships]]."
    if last.startswith("ships."):
        return f"{name} names no ship. Write ships.NAME.SETTING."
    model = ShipSettings if of_a_ship else Settings
    return f"{name} is not a setting.{vocabulary.nearest(last, model.model_fields)}"
