"""One tab's files, choices and results."""

import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import sparewise as sw

_FIRST_FLOOR = {"min_support": 0.9}
FIRST_REQUEST = {"mission": 2160.0, **_FIRST_FLOOR, "objective": "min-cost"}
FLOORS = ("min_support", "max_run_outs", "min_fill_rate", "min_part_support")
_CURVE: Any = {"points": 10, "gap": 2e-3, "time_limit": 10}  # as fine as a picture shows
_BY_ROW = ("not_parts", "keep_rows")  # in another file, those numbers are other rows
_PHASES = {
    "searching": "Looking for a plan…",
    "improving": "A plan is in hand. Looking for a better one…",
}
_LONGEST_NAME = 200  # bytes


class State(NamedTuple):
    """It changes with anything that could change the plan."""

    source: Path | None
    uploads: int  # a file that is given again may have the same name
    settings: dict[str, Any]

    def has_the_files_of(self, other: "State | None") -> bool:
        return other is not None and (self.source, self.uploads) == (other.source, other.uploads)


class Desk:
    """`settings` are the user's own, which override those of a scenario file."""

    def __init__(self, folder: Path, source: Path | None) -> None:
        self.folder, self.source = folder, source
        self.settings: dict[str, Any] = {} if self._has_scenario else dict(FIRST_REQUEST)
        # The page's own floors, until the user sets any. Only those follow the list.
        self.proposed: dict[str, Any] = {} if self._has_scenario else _FIRST_FLOOR
        self.check: sw.Check | None = None
        self.plan: sw.Plan | None = None
        self.checked_for: State | None = None
        self.planned_for: State | None = None
        self.planned: sw.Check | None = None  # what the plan, or the failure, was for
        self.search = ""
        self.opened: dict[str, bool] = {}  # the page's folds
        self.labels: dict[str, tuple[object, str]] = {}  # of the choices made, with their values
        self.failure: sw.SparewiseError | None = None
        self.curve: pd.DataFrame | None = None
        self.progress = ""
        self.stop = threading.Event()
        self._uploads = 0

    @property
    def _has_scenario(self) -> bool:
        return self.source is not None and (_is_scenario(self.source) or self.source.is_dir())

    @property
    def state(self) -> State:
        return State(self.source, self._uploads, dict(self.settings))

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
        self._uploads, self.search = self._uploads + 1, ""
        # A scenario file whose tables could not be read is waiting for them.
        waiting = self._has_scenario and self.check is not None and not len(self.check.columns)
        if role != "parts":
            self.settings[role] = paths[0]
            self.settings.pop("trust", None)  # it was said of other records
        elif scenarios := list(filter(_is_scenario, paths)):
            self.source, self.settings = scenarios[0], {}
        elif not (waiting and self._is_named(paths[0].name)):
            if len(paths) > 1:
                raise sw.InputError(
                    "Give one parts list here, and usage and lives in their own boxes. Several"
                    " files go together only with a scenario file that names them."
                )
            if self._has_scenario:
                self.settings, self.proposed = dict(FIRST_REQUEST), _FIRST_FLOOR
            self.settings = {k: v for k, v in self.settings.items() if k not in _BY_ROW}
            self.source = paths[0]

    def _is_named(self, name: str) -> bool:
        """Does the scenario, or one of its ships, name a file of that name?"""
        stated = self.check.settings if self.check else {}
        levels = [stated, *stated.get("ships", ())]
        named = (
            level.get(role) for level in levels for role in ("parts", "usage", "lives", "equipment")
        )
        return name in {Path(path).name for path in named if path}

    def open_example(self, name: str) -> None:
        folder = Path(tempfile.mkdtemp(dir=self.folder), name)
        self.source, self.settings = sw.example(name, folder).files[0], {}
        self.search = ""

    def read(self) -> None:
        """Checks the files under the settings. What was uploaded may name only other uploads."""
        if self.source is None:
            return
        before, same = self.check, self.state.has_the_files_of(self.checked_for)
        within = self.folder if self.source.is_relative_to(self.folder) else None
        state, check = self.state, sw.check(self.source, within=within, **self.settings)
        if self._propose(check):
            state, check = self.state, sw.check(self.source, within=within, **self.settings)
        if before and same and not len(check.columns):  # a refused value leaves the fields standing
            check = replace(
                check, settings=check.settings or before.settings, classes=before.classes
            )
        self.check, self.checked_for = check, state

    def _propose(self, check: sw.Check) -> bool:
        """Puts the floors that suit the list in the place of the page's own. Did any change?"""
        floors = {key: self.settings[key] for key in FLOORS if self.settings.get(key) is not None}
        if floors != self.proposed:
            self.proposed = {}
        suited = check.proposal or _FIRST_FLOOR
        if not self.proposed or not len(check.columns) or suited == floors:
            return False
        kept = {key: value for key, value in self.settings.items() if key not in FLOORS}
        self.settings, self.proposed = kept | suited, suited
        return True

    def start_again(self, voyage: bool) -> dict[str, Any]:
        """The changes that take the page's own floors away, and give a voyage its first request."""
        lifted = dict.fromkeys(self.proposed)
        self.proposed = _FIRST_FLOOR if voyage else {}
        return lifted | (FIRST_REQUEST if voyage else {})

    def forget_plan(self) -> None:
        self.plan = self.failure = self.curve = self.planned = None

    def solve(self) -> None:
        def searching(stage: Any) -> None:
            phases.add(stage.phase)
            self.progress = _PHASES.get(stage.phase, f"{stage}…")

        phases: set[str] = set()
        self.read()
        self.forget_plan()
        if self.check is None or self.check.scenario is None:
            return
        self.planned, self.planned_for = self.check, self.checked_for
        self.progress = "Looking for a plan…"
        try:
            self.plan = sw.solve(self.check.scenario, progress=searching, stop=self.stop)
            _ = self.plan.doubts  # they may take a search, which must not hold up the page
        except sw.SparewiseError as error:
            self.failure = error
        except KeyboardInterrupt:
            self.failure = sw.SparewiseError(
                "No plan meets all that you asked. You stopped the search for values that would."
                if "diagnosing" in phases
                else "Stopped before any plan was found."
            )

    def trace(self) -> None:
        """The cost curve, or an empty one where there is none."""

        def drawing(line: str) -> None:
            self.progress = f"Drawing the cost curve: {line.lower()}…"

        if self.planned is None or self.planned.scenario is None:
            return
        try:
            self.curve = sw.frontier(
                self.planned.scenario, progress=drawing, stop=self.stop, **_CURVE
            )
        except sw.SparewiseError:
            self.curve = pd.DataFrame(columns=["spend"])
        except KeyboardInterrupt:
            self.curve = None

    def saved(self, name: str, write: Callable[[Path], None]) -> Path:
        """A new file of that name, for the browser to fetch."""
        write(path := Path(tempfile.mkdtemp(dir=self.folder), name))
        return path

    def close(self) -> None:
        self.stop.set()
        shutil.rmtree(self.folder, ignore_errors=True)


def _is_scenario(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt", ".zip"))


def _harmless(name: str) -> str:
    """The last step of an upload's name, as a file's name on any system."""
    last = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    return last.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore") or "upload"
