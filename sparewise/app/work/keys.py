"""Settings by dotted keys, as the flags have them, so that each is set or lifted by itself."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from sparewise.settings.schema import SOURCES, TABLES, ShipSettings

_OF_A_SHIP = re.compile(
    rf"ships\.(.+?)\.((?:{'|'.join(ShipSettings.model_fields)})(?:\..*)?)", re.S
)


def split(key: str) -> tuple[str, str]:
    """The ship, or "", and the key within it."""
    found = _OF_A_SHIP.fullmatch(key)
    return (found[1], found[2]) if found else ("", key)


def of_ship(ship: str | None, key: str) -> str:
    return f"ships.{ship}.{key}" if ship else key


def is_file(key: str) -> bool:
    return split(key)[1] in SOURCES


def under(keys: Iterable[str], key: str) -> list[str]:
    """The key itself, and the entries of a table of that name. A fleet's ships go with it."""
    inner = "ships." if key == "fleet" else f"{key}."
    is_entry = split(key)[1].partition(".")[0] in TABLES and "." in split(key)[1]
    return [each for each in keys if each == key or (not is_entry and each.startswith(inner))]


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """None lifts a setting."""
    lifts = (key for key, value in changes.items() if value is None)
    lifted = {
        each for key in lifts if key != "fleet" or key in settings for each in under(settings, key)
    }
    kept = {key: value for key, value in settings.items() if key not in lifted}
    return kept | {key: value for key, value in changes.items() if value is not None}


def flattened(nested: Mapping[str, Any], ship: str = "") -> dict[str, Any]:
    """Without `fleet`, "ships" keeps the ships' names. A depot may have no setting of its own."""
    flat: dict[str, Any] = {}
    for name, value in nested.items():
        if name == "ships":
            if not nested.get("fleet"):
                flat[name] = [{"name": each["name"]} for each in value]
            for each in value:
                flat |= flattened({k: v for k, v in each.items() if k != "name"}, each["name"])
        elif name in TABLES:
            flat |= {name: {}} if name == "depot" else {}
            flat |= {of_ship(ship, f"{name}.{entry}"): own for entry, own in value.items()}
        else:
            flat[of_ship(ship, name)] = value
    return flat
