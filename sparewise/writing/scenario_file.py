"""A scenario as a file that gives the same plan: alone, or in a zip with its tables."""

import os
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from sparewise.preparing.inputs import Inputs
from sparewise.reading.saved_work import is_unpacked
from sparewise.reading.table.loading import read_bytes
from sparewise.settings.schema import NOT_INHERITED, SOURCES, Settings
from sparewise_model.errors import InputError

SUFFIXES = (".toml", ".zip")
_NOT_IN_A_PATH = re.compile(
    r'["\\\x00-\x1f\x7f]'
)  # TOML spells these with a backslash, read as a slash


def write(inputs: Inputs, path: Path) -> None:
    if path.suffix == ".toml":
        path.write_text(
            _text(inputs, lambda source, name: _near(source, name, path)), encoding="utf-8"
        )
        return
    _check_frames(inputs)
    names: dict[object, str] = {}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:

        def packed(source: Any, setting: str) -> str:
            is_file = isinstance(source, str | os.PathLike)
            if (key := os.path.abspath(source) if is_file else id(source)) not in names:
                name = _NOT_IN_A_PATH.sub("_", Path(source).name) if is_file else f"{setting}.csv"
                while name.casefold() in ("scenario.toml", *map(str.casefold, names.values())):
                    name = f"{len(names) + 1}-{name}"
                names[key] = name
                if is_file:
                    archive.writestr(name, _as_read(inputs, os.fspath(source)))
                else:
                    archive.writestr(name, source.to_csv(index=any(source.index.names)))
            return names[key]

        archive.writestr("scenario.toml", _text(inputs, packed))


def _as_read(inputs: Inputs, path: str) -> bytes:
    """A file that no ship uses was never read, and is taken as it is."""
    versions = {parts.files[path] for parts in inputs.distinct_lists if path in parts.files}
    if len(versions) > 1:
        raise InputError(f"{path} changed between two ships' readings. Load the scenario again.")
    return versions.pop() if versions else read_bytes(Path(path))


def _check_frames(inputs: Inputs) -> None:
    """A DataFrame is packed as a CSV, in UTF-8 with decimal points, and its header is a row."""
    for ship in inputs.settings.each_ship():
        for name in SOURCES:
            clashes = {
                "decimal": ship.decimal == ",",
                "encoding": ship.encoding,
                "not_parts": name == "parts" and ship.not_parts,
                "keep_rows": name == "parts" and ship.keep_rows,
            }
            setting = next(filter(clashes.get, clashes), None)
            if setting and isinstance(getattr(ship, name), pd.DataFrame):
                raise InputError(
                    f"{name} is a DataFrame, and {setting} would read it otherwise from a file."
                    f" Do without {setting}, or save the table as a file and load that."
                )


def _near(source: Any, setting: str, path: Path) -> str:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{setting} is a DataFrame, which a .toml file cannot name. Save a .zip.")
    if is_unpacked(source):
        raise InputError(
            f"{setting} lies in a zip, where a .toml file cannot name it. Save a .zip."
        )
    try:
        near = Path(os.path.relpath(source, path.parent)).as_posix()
    except ValueError:  # on another drive
        near = Path(source).absolute().as_posix()
    if odd := _NOT_IN_A_PATH.search(near):
        raise InputError(f"A .toml file cannot name a path with {odd[0]!r} in it. Save a .zip.")
    return near


def _text(inputs: Inputs, named: Callable[[Any, str], str]) -> str:
    def plain(settings: Mapping[str, Any]) -> dict[str, Any]:
        stated = {name: value for name, value in settings.items() if value is not None}
        stated |= {name: named(stated[name], name) for name in SOURCES if name in stated}
        if stated.get("ships"):
            stated["ships"] = [plain(ship) for ship in stated["ships"]]
        return stated

    return "# Times are in hours, volumes in m³ and weights in kg.\n" + tomli_w.dumps(
        plain(_without_exemptions(inputs.settings))
    )


def _without_exemptions(validated: Settings) -> dict[str, Any]:
    """TOML has no None, so a setting from which a ship is exempt moves down to the other ships."""
    settings = validated.given()
    ships = settings.get("ships", [])
    moved = {
        name: value
        for name, value in settings.items()
        if name not in NOT_INHERITED and any(ship.get(name, value) is None for ship in ships)
    }
    if not moved:
        return validated.restated()
    return settings | dict.fromkeys(moved) | {"ships": [moved | ship for ship in ships]}
