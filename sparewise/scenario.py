"""A scenario: settings, and the parts tables that they name."""

import copy
import os
import shutil
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, Unpack
from weakref import WeakValueDictionary

import pandas as pd

from sparewise.explaining.frames import input_table
from sparewise.explaining.summary import of_inputs
from sparewise.findings import messages
from sparewise.formats.display import Summarised, Summary
from sparewise.preparing.assembly import assemble
from sparewise.preparing.inputs import Inputs, read_inputs
from sparewise.reading import saved_work
from sparewise.reading.overrides import validated
from sparewise.reading.scenario_file import is_scenario_file, read_scenario
from sparewise.settings import vocabulary
from sparewise.settings.keywords import Changes, Keywords, with_keywords
from sparewise.settings.schema import SOURCES, Settings
from sparewise_model.errors import InputError

# So that a result's `scenario` is the very one that the user holds.
_HELD: WeakValueDictionary[Inputs, "Scenario"] = WeakValueDictionary()


@with_keywords
class Scenario(Summarised):
    """What to plan: `parts` (a DataFrame or a file), a `mission`, and any other settings.

    A scenario is immutable, and its tables are read once, when it is made. Each setting is an
    attribute, in hours, kg and m³.
    """

    _inputs: Inputs

    def __init__(self, parts: Any = None, **settings: Unpack[Keywords]) -> None:
        self._hold(read_inputs(validated(_own({"parts": parts, **settings}))))

    def _hold(self, inputs: Inputs) -> None:
        vars(self)["_inputs"] = inputs
        _HELD[inputs] = self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(state["_inputs"])

    @with_keywords
    def replace(self, **changes: Unpack[Changes]) -> "Scenario":
        """A copy with those settings changed. None lifts a setting.

        A key such as "groups.hull" or "factors.life" changes one entry of a table.
        """
        return scenario_of(self._inputs.replaced(_own(changes)))

    @property
    def parts(self) -> pd.DataFrame:
        """The parts table under its own headers. In a fleet, every ship's, with a `ship` column."""
        return input_table(self._inputs.ships, self._inputs.lists)

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that were stated."""
        return copy.deepcopy(self._inputs.settings.shown())

    @property
    def currency(self) -> str | None:
        """The setting, or else the one that the table shows."""
        return self._inputs.currency or None

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from."""
        return self._inputs.files

    @property
    def reading(self) -> list[str]:
        """For each table, how it was read."""
        return self._inputs.how_read

    @property
    def warnings(self) -> list[str]:
        """What is doubtful in the tables, whatever the job."""
        return messages(assemble(self._inputs, "tabulate").warnings)

    def __getattr__(self, name: str) -> Any:
        if name not in Settings.model_fields:
            raise AttributeError(f"A scenario has no {name}.")
        if name == "ships":
            return [_own(ship) for ship in self._inputs.settings.given().get("ships", [])]
        return copy.copy(getattr(self._inputs.settings, name))

    def __dir__(self) -> list[str]:
        return list({*super().__dir__(), *Settings.model_fields})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A scenario is immutable. Use scenario.replace({name}=...).")

    def _summary(self) -> Summary:
        return of_inputs(self._inputs)


def inputs_of(scenario: Scenario, changes: Mapping[str, Any] | None = None) -> Inputs:
    """The record inside a scenario, with any changes, for the layers above. It is not public."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            "Give a scenario, from sw.load(path) or sw.Scenario(parts=..., mission=...)."
        )
    inputs = scenario._inputs  # noqa: SLF001
    return inputs.replaced(_own(changes)) if changes else inputs


def scenario_of(inputs: Inputs) -> Scenario:
    if (scenario := _HELD.get(inputs)) is None:
        scenario = object.__new__(Scenario)
        scenario._hold(inputs)
    return scenario


def _own(settings: Any) -> Any:
    """With copies of the DataFrames, which their owner may go on to change."""
    if not isinstance(settings, Mapping):
        return settings
    own = {name: copy.copy(v) if isinstance(v, dict) else v for name, v in settings.items()}
    for name in SOURCES:
        if isinstance(own.get(name), pd.DataFrame):
            own[name] = own[name].copy()
    if isinstance(own.get("ships"), list | tuple):
        own["ships"] = [_own(ship) for ship in own["ships"]]
    return own


@with_keywords
def load(path: str | os.PathLike[str], **settings: Unpack[Changes]) -> Scenario:
    """A scenario file or saved .zip, or a parts table with its settings. Keywords override it."""
    return scenario_of(read_inputs(*settings_of(path, settings)))


def settings_of(source: Any, changes: Mapping[str, Any]) -> tuple[Settings, tuple[Path, ...]]:
    """Those of a scenario file or a parts table, with no table read yet; and the file, if any."""
    given = _own(changes)
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if path and (path / "scenario.toml").is_file():
        path /= "scenario.toml"
    if path and saved_work.is_saved_work(path):
        stated = read_scenario(inside := saved_work.unpacked(path))
        saved_work.keep_within(saved_work.tables_of(stated), inside.parent)
    elif path and is_scenario_file(path):
        stated = read_scenario(path)
    else:
        return validated(_own({"parts": path or source, **changes})), ()
    validated({k: v for k, v in stated.items() if k not in given}, path.name)
    if isinstance(stated.get("ignore"), list) and isinstance(given.get("ignore"), list):
        given["ignore"] = stated["ignore"] + given["ignore"]
    return validated(stated | given), (path.absolute(),)


def examples() -> dict[str, Path]:
    """The bundled scenarios' folders. They are in the package, or beside it in a checkout."""
    package = Path(str(files("sparewise")))
    data = package / "data" if (package / "data").is_dir() else package.parent / "data"
    return {path.parent.name: path.parent for path in sorted(data.glob("*/scenario.toml"))}


def example(name: str, folder: str | os.PathLike[str] | None = None) -> Scenario:
    """A bundled scenario, such as frigate or fleet. With `folder`, it is first copied there."""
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
