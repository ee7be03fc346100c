"""Work on disk: a folder for each piece, with its tables, its request and its plans."""

import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

import sparewise as sw

MOST_PLANS = 20  # besides those that have a name, are compared, or are the last of their list
_LONGEST_NAME = 200  # bytes
_RECORD = "work.json"
_ID = re.compile(r"[0-9a-f]{16}")


class _Plain(BaseModel):
    model_config = ConfigDict(frozen=True)


class Request(_Plain):
    """Keywords for `sw.load`, by dotted keys. Files are named from the work's folder."""

    files: dict[str, str] = {}
    settings: dict[str, Any] = {}

    @property
    def lists(self) -> tuple[str, ...]:
        own = (file for key, file in self.files.items() if key.rpartition(".")[2] == "parts")
        return tuple(dict.fromkeys(own))


class Kept(_Plain):
    """A plan that was found. Its quantities are in a file, and `digest` tells them from others."""

    number: int
    made: datetime
    request: Request
    headline: str
    digest: str
    proven: bool
    name: str = ""

    @property
    def title(self) -> str:
        return self.name or f"Plan {self.number}"


class Other(_Plain):
    """An allowance to set beside the plan: one that was kept, a file, or a column of the list."""

    plan: int | None = None
    file: str | None = None
    header: str | None = None


class Record(_Plain):
    request: Request = Request()
    awaited: dict[str, str] = {}  # the tables that a scenario names, and that were not given
    typed: dict[str, str] = {}  # the fields' own text, which may not be understood yet
    suggested: dict[str, Any] = {}  # the settings that are ours, until they are changed or used
    aside: dict[str, Any] = {}  # the request of the other mode
    labels: dict[str, str] = {}  # of the choices that were made
    news: list[str] = []  # what changed unasked, until it is dismissed
    plans: list[Kept] = []
    current: int | None = None  # the plan on show
    compared: list[Other] = []
    changed: datetime = Field(default_factory=datetime.now)

    @property
    def title(self) -> str:
        first = next(iter([*self.request.lists, *self.awaited.values()]), "New work")
        return str(self.request.settings.get("name") or Path(first).stem)

    def plan(self, number: int | None) -> Kept | None:
        return next((kept for kept in self.plans if kept.number == number), None)


class Work:
    """Every change is on disk, whole, before `update` returns."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.lock = folder, threading.RLock()  # fields are typed in while jobs run
        try:
            self._written = (folder / _RECORD).read_bytes()
            self.record = Record.model_validate_json(self._written)
        except (OSError, ValueError):
            raise sw.InputError("That work was deleted, or its record is damaged.") from None

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def is_outdated(self) -> bool:
        """Has another program changed or deleted it?"""
        path = self.folder / _RECORD
        return not path.is_file() or path.read_bytes() != self._written

    def update(self, **changes: Any) -> None:
        with self.lock:
            if self.is_outdated:
                raise sw.InputError("This work was changed or deleted elsewhere. Reload the page.")
            record = self.record.model_copy(update=changes | {"changed": datetime.now()})
            self._written = _write(self.folder, record)
            self.record = Record.model_validate_json(self._written)

    def add(self, path: Path) -> str:
        """Keeps a copy. Next year's list may have this year's name, so each has its own folder."""
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
        copy = self.folder / "files" / digest / harmless(path.name)
        if not copy.is_file():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, draft := self.folder / "files" / "draft")
            draft.replace(copy)
        return copy.relative_to(self.folder).as_posix()

    def path(self, file: str) -> Path:
        if not re.fullmatch(r"files/[0-9a-f]{16}/[^/\\]+", file):
            raise sw.InputError("This work names a file that is not among those given.")
        return self.folder / file

    def check(self, request: Request) -> sw.Check:
        keywords: Any = request.settings | {k: self.path(file) for k, file in request.files.items()}
        return sw.check(keywords.pop("parts", None), within=self.folder, **keywords)

    def quantities(self, kept: Kept) -> Path:
        return self.folder / "plans" / f"{kept.number}.csv"

    def keep_scenario(self, scenario: sw.Scenario | None) -> None:
        """For the commands, which open the folder as they do any scenario's."""
        if scenario is None:
            (self.folder / "scenario.toml").unlink(missing_ok=True)
        else:
            sw.save(scenario, self.folder / "scenario.toml")

    def keep_plan(self, kept: Kept, plan: sw.Evaluation) -> None:
        """It becomes the plan on show. One that was found before keeps its number and name."""
        for old in self.record.plans:
            if (old.request, old.digest) == (kept.request, kept.digest):
                kept = old.model_copy(update={"proven": old.proven or kept.proven})
        if not self.quantities(kept).is_file() or not self.record.plan(kept.number):
            self.quantities(kept).parent.mkdir(exist_ok=True)
            plan.save(self.quantities(kept))
        plans = [*(old for old in self.record.plans if old.number != kept.number), kept]
        last_of_each = {each.request.lists: each for each in plans}.values()
        wanted = {each.number for each in (*last_of_each, *plans[-MOST_PLANS:])}
        compared = {other.plan for other in self.record.compared}
        plans = [each for each in plans if each.name or each.number in wanted | compared]
        self.update(plans=plans, current=kept.number)
        self.tidy()

    def tidy(self) -> None:
        """Deletes the tables and quantities that nothing names any more."""
        record = self.record
        requests = (record.request, *(kept.request for kept in record.plans))
        files = [file for request in requests for file in request.files.values()]
        files += [other.file for other in record.compared if other.file]
        used = {*map(self.path, files), *map(self.quantities, record.plans)}
        for path in {*self.folder.glob("files/*/*"), *self.folder.glob("plans/*.csv")} - used:
            path.unlink()
            if not any(path.parent.iterdir()):
                path.parent.rmdir()


class Shelf:
    """The folder of all work. Only its user can read a piece, whatever that folder allows."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.abspath(folder))
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._new_folder().rmdir()
        except OSError as error:
            raise sw.InputError(f"Work cannot be kept in {folder}: {error.strerror}.") from None

    def ids(self) -> Iterator[str]:
        return (p.parent.name for p in self.folder.glob(f"*/{_RECORD}") if self._has(p.parent.name))

    def new(self) -> Work:
        _write(folder := self._new_folder(), Record())
        return Work(folder)

    def open(self, id: str) -> Work:
        if not self._has(id):
            raise sw.InputError("That work is not here. It may have been deleted.")
        return Work(self.folder / id)

    def copy(self, work: Work) -> Work:
        folder = self._new_folder()
        shutil.copytree(work.folder, folder, dirs_exist_ok=True, symlinks=True)
        return Work(folder)

    def delete(self, id: str) -> None:
        if self._has(id):
            shutil.rmtree(self.folder / id)

    def _has(self, id: str) -> bool:
        folder = self.folder / id
        return bool(_ID.fullmatch(id)) and (folder / _RECORD).is_file() and not folder.is_symlink()

    def _new_folder(self) -> Path:
        (folder := self.folder / secrets.token_hex(8)).mkdir(mode=0o700)
        return folder


def _write(folder: Path, record: Record) -> bytes:
    """A crash leaves the old record or the new one."""
    data, draft = record.model_dump_json(indent=1).encode(), folder / f"{_RECORD}.new"
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(folder / _RECORD)
    return data


def harmless(name: str) -> str:
    """The last step of an upload's name, as a file's name on any system."""
    last = re.sub(r'[\x00-\x1f\x7f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(" .")
    return last.encode(errors="replace")[-_LONGEST_NAME:].decode(errors="ignore") or "upload"
