"""A scenario: settings, and the parts tables that they name."""

import copy
import os
import shutil
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd

from sparewise.preparing import assembly, review
from sparewise.reading.parts_list import PartsList, read_parts
from sparewise.reading.scenario_file import is_scenario_file, read_scenario
from sparewise.settings import vocabulary
from sparewise.settings.overrides import validated
from sparewise.settings.schema import Reading, Settings, ShipSettings
from sparewise_model.errors import InputError


class Scenario:
    """What to plan: `parts` (a DataFrame or a file), a `mission`, and any other settings.

    A scenario is immutable, and its tables are read once, when it is made. Each setting is an
    attribute, in hours, kg and m³.
    """

    _settings: Settings
    _ships: list[ShipSettings]
    _lists: list[PartsList]  # one for each ship; ships with the same table share it
    _files: tuple[Path, ...]

    def __init__(self, parts: Any = None, **settings: Any) -> None:
        self._fill(validated(_own({"parts": parts, **settings})), None, ())

    def _fill(self, settings: Settings, old: "Scenario | None", files: tuple[Path, ...]) -> None:
        ships = settings.each_ship()
        known = {} if old is None else dict(zip(map(_key, old._ships), old._lists, strict=True))
        for ship in ships:
            if not isinstance(ship.parts, pd.DataFrame | str | os.PathLike):
                whose = f" for {ship.name}" if ship.name else ""
                state = "missing" if ship.parts is None else f"a {type(ship.parts).__name__}"
                raise InputError(f"parts is {state}{whose}: name a file, or give a DataFrame.")
            if _key(ship) not in known:
                known[_key(ship)] = read_parts(ship.parts, ship)
        lists = [known[_key(ship)] for ship in ships]
        paths = (Path(s.parts).absolute() for s in ships if not isinstance(s.parts, pd.DataFrame))
        vars(self).update(
            _settings=settings,
            _ships=ships,
            _lists=lists,
            _files=tuple(dict.fromkeys([*files, *paths])),
        )
        review.check(settings, ships, lists)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with those settings changed. None lifts a setting.

        A key such as "groups.hull" or "factors.life" changes one entry of a table.
        """
        return self._replaced(_own(changes))

    def _replaced(self, changes: Mapping[str, Any]) -> "Scenario":
        changed = object.__new__(Scenario)
        settings = validated({**self._settings.given(), **changes})
        changed._fill(settings, None if "parts" in changes else self, self._files)
        return changed

    @property
    def parts(self) -> pd.DataFrame:
        """The parts table under its own headers. In a fleet, every ship's, with a `ship` column."""
        from sparewise.explaining.frames import input_table

        return input_table(self._ships, self._lists)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that were stated."""
        return copy.deepcopy(_plain(self._settings.given()))

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from."""
        return self._files

    @property
    def reading(self) -> list[str]:
        """For each table, how it was read."""
        return [parts.how_read for parts in dict.fromkeys(self._lists)]

    @property
    def warnings(self) -> list[str]:
        """What is doubtful in the tables, whatever the job."""
        return assembly.assemble(self._settings, self._ships, self._lists, "tabulate").warnings

    def __getattr__(self, name: str) -> Any:
        if name == "ships":
            return [_own(ship) for ship in self._settings.given().get("ships", [])]
        if name not in Settings.model_fields:
            raise AttributeError(f"A scenario has no {name}.")
        return copy.copy(getattr(self._settings, name))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A scenario is immutable. Use scenario.replace({name}=...).")

    def __repr__(self) -> str:
        from sparewise.explaining.summary import of_scenario

        return of_scenario(self).text()

    def _repr_html_(self) -> str:
        from sparewise.explaining.summary import of_scenario

        return of_scenario(self).html()


def _key(ship: ShipSettings) -> tuple[object, ...]:
    source = id(ship.parts) if isinstance(ship.parts, pd.DataFrame) else os.fspath(ship.parts)
    return source, *(repr(getattr(ship, name)) for name in Reading.model_fields)


def _own(settings: Any) -> Any:
    """With copies of the DataFrames, which their owner may go on to change."""
    if not isinstance(settings, Mapping):
        return settings
    own = {name: copy.copy(v) if isinstance(v, dict) else v for name, v in settings.items()}
    if isinstance(own.get("parts"), pd.DataFrame):
        own["parts"] = own["parts"].copy()
    if isinstance(own.get("ships"), list | tuple):
        own["ships"] = [_own(ship) for ship in own["ships"]]
    return own


def _plain(settings: Mapping[str, Any]) -> dict[str, Any]:
    plain = dict(settings)
    if (parts := plain.get("parts")) is not None:
        plain["parts"] = "DataFrame" if isinstance(parts, pd.DataFrame) else os.fspath(parts)
    if "ships" in plain:
        plain["ships"] = [_plain(ship) for ship in plain["ships"]]
    return plain


def load(path: str | os.PathLike[str], **settings: Any) -> Scenario:
    """A scenario file, or a parts table with its settings. Keywords override the file."""
    path = Path(path)
    if (path / "scenario.toml").is_file():
        path /= "scenario.toml"
    if not is_scenario_file(path):
        return Scenario(**{"parts": path, **settings})
    stated = read_scenario(path)
    validated({k: v for k, v in stated.items() if k not in settings}, f"{path.name}: ")
    scenario = object.__new__(Scenario)
    if isinstance(stated.get("ignore"), list) and isinstance(settings.get("ignore"), list):
        settings["ignore"] = stated["ignore"] + settings["ignore"]
    scenario._fill(validated(stated | _own(settings)), None, (path.absolute(),))
    return scenario


def examples() -> dict[str, Path]:
    """The bundled scenarios' folders. They are in the package, or beside it in a checkout."""
    package = Path(str(files("sparewise")))
    data = package / "data" if (package / "data").is_dir() else package.parent / "data"
    return {path.parent.name: path.parent for path in sorted(data.glob("*/scenario.toml"))}


def example(name: str, folder: str | os.PathLike[str] | None = None) -> Scenario:
    """A bundled scenario: paper, frigate or fleet. With `folder`, it is first copied there."""
    known = examples()
    if name not in known:
        hint = vocabulary.nearest(name, known)
        raise InputError(f"There is no example {name!r}.{hint} Choose from {', '.join(known)}.")
    if folder is None:
        return load(known[name])
    copies = {source: Path(folder, source.name) for source in known[name].iterdir()}
    try:
        for source, target in copies.items():
            if target.exists() and target.read_bytes() != source.read_bytes():
                raise InputError(f"{target} exists and would be overwritten. Name another folder.")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for source, target in copies.items():
            if not target.exists():
                shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
    return load(folder)
