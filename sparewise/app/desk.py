"""One tab's files, choices and results."""

import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import sparewise as sw

FIRST_REQUEST = {"mission": 2160.0, "min_support": 0.9, "objective": "min-cost"}
_CURVE: Any = {"points": 10, "gap": 2e-3, "time_limit": 10}  # as fine as a picture shows
_LONGEST_NAME = 200  # bytes


class Desk:
    """`settings` are the user's own, which override those of a scenario file."""

    def __init__(self, folder: Path, source: Path | None) -> None:
        self.folder, self.source = folder, source
        self.settings: dict[str, Any] = {} if self._has_scenario else dict(FIRST_REQUEST)
        self.check: sw.Check | None = None
        self.plan: sw.Plan | None = None
        self.planned_for: tuple[object, ...] = ()
        self.failure: sw.SparewiseError | None = None
        self.curve: pd.DataFrame | None = None
        self.progress, self.stop, self._uploads = "", threading.Event(), 0

    @property
    def _has_scenario(self) -> bool:
        return self.source is not None and (
            self.source.suffix.lower() == ".toml" or self.source.is_dir()
        )

    @property
    def state(self) -> tuple[object, ...]:
        """It changes with anything that could change the plan."""
        return self.source, self._uploads, dict(self.settings)

    def value(self, key: str) -> Any:
        """A setting as the user gave it, or else as the scenario file has it."""
        if key in self.settings:
            return self.settings[key]
        table, dot, entry = key.partition(".")
        stated = self.settings.get(table, self.check.settings.get(table) if self.check else None)
        if not dot:
            return stated
        return stated.get(entry) if isinstance(stated, dict) else None

    def receive(self, role: str, files: Mapping[str, bytes]) -> None:
        """`role` is parts, usage or lives. A scenario file may come with the tables it names."""
        folder = self.folder if role == "parts" else Path(tempfile.mkdtemp(dir=self.folder))
        paths = [folder / _harmless(name) for name in files]
        for path, data in zip(paths, files.values(), strict=True):
            path.write_bytes(data)
        self._uploads += 1
        waiting = self._has_scenario and self.check is not None and not len(self.check.columns)
        if role != "parts":
            self.settings[role] = paths[0]
        elif scenarios := [path for path in paths if path.suffix.lower() == ".toml"]:
            self.source, self.settings = scenarios[0], {}
        elif not (waiting and self._is_named(paths[0].name)):
            if self._has_scenario:
                self.settings = dict(FIRST_REQUEST)
            self.source = paths[0]

    def _is_named(self, name: str) -> bool:
        stated = self.check.settings if self.check else {}
        levels = [stated, *stated.get("ships", ())]
        named = (level.get(role) for level in levels for role in ("parts", "usage", "lives"))
        return name in {Path(path).name for path in named if path}

    def open_example(self, name: str) -> None:
        folder = Path(tempfile.mkdtemp(dir=self.folder), name)
        self.source, self.settings = sw.example(name, folder).files[0], {}

    def read(self) -> None:
        if self.source is not None:
            uploaded = self.source.is_relative_to(self.folder)
            self.check = sw.check(
                self.source, within=self.folder if uploaded else None, **self.settings
            )

    def solve(self) -> None:
        state = self.state
        self.read()
        if self.check is None or self.check.scenario is None:
            return
        self.plan, self.failure, self.curve, self.planned_for = None, None, None, state
        try:
            self.plan = sw.solve(
                self.check.scenario, progress=self._say("Searching"), stop=self.stop
            )
        except sw.SparewiseError as error:
            self.failure = error
        except KeyboardInterrupt:
            self.failure = sw.SparewiseError("Stopped before any plan was found.")

    def trace(self) -> None:
        """The cost curve, where there is one."""
        if self.check and self.check.scenario:
            try:
                progress = self._say("Drawing the cost curve")
                self.curve = sw.frontier(
                    self.check.scenario, progress=progress, stop=self.stop, **_CURVE
                )
            except (sw.SparewiseError, KeyboardInterrupt):
                self.curve = None

    def _say(self, what: str) -> Callable[[str], None]:
        self.progress = f"{what}…"
        return lambda line: setattr(self, "progress", f"{what}… {line}")

    def saved(self, name: str, write: Callable[[Path], None]) -> Path:
        write(path := Path(tempfile.mkdtemp(dir=self.folder), name))
        return path

    def close(self) -> None:
        self.stop.set()
        shutil.rmtree(self.folder, ignore_errors=True)


def _harmless(name: str) -> str:
    """The last step of an upload's name, as a file's name on any system."""
    last = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    return last.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore") or "upload"
