"""A scenario that was saved in a zip with its tables."""

import hashlib
import io
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from sparewise.reading.scenario_file import levels_of
from sparewise.reading.table.loading import read_bytes
from sparewise.settings.schema import SOURCES
from sparewise_model.errors import InputError

MOST_FILES = 1000
MOST_BYTES = 2_000_000_000  # unpacked
_SCENARIO = "scenario.toml"


def is_saved_work(path: Path) -> bool:
    """A workbook that was named .zip is not, and a damaged zip is left to the reader of tables."""
    if path.suffix.lower() != ".zip" or not path.is_file() or not zipfile.is_zipfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return any(PurePosixPath(name).name == _SCENARIO for name in archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return False


def unpacked(path: Path) -> Path:
    """Its scenario file, among its tables in a private folder that lasts as long as the program."""
    data = read_bytes(path)
    folder = Path(_home().name, hashlib.sha256(data).hexdigest()[:32])
    if not folder.is_dir():
        draft = Path(tempfile.mkdtemp(dir=_home().name))
        try:
            _unpack(zipfile.ZipFile(io.BytesIO(data)), draft, path.name)
            draft.rename(folder)
        except InputError:
            raise
        except Exception as error:  # a damaged or locked zip fails in many ways
            if not folder.is_dir():  # or else another thread was first
                raise InputError(f"{path.name} cannot be unpacked: {error}.") from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folder / _SCENARIO


def is_unpacked(path: str | os.PathLike[str]) -> bool:
    return _home.cache_info().currsize > 0 and Path(path).is_relative_to(_home().name)


def keep_within(tables: Iterable[tuple[str, Any]], *folders: Path) -> None:
    """Refuses any of the tables, each with its setting, that is a file in none of the folders."""
    for setting, path in tables:
        if isinstance(path, str | os.PathLike) and not any(_is_in(path, f) for f in folders):
            raise InputError(
                f"{setting} names a file that is not among those given. Give it by its name alone."
            )


def tables_of(settings: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((name, level.get(name)) for level in levels_of(settings) for name in SOURCES)


def _is_in(path: str | os.PathLike[str], folder: Path) -> bool:
    # The name is judged first, since even to resolve a network path is to contact its host.
    named = "\0" not in str(path) and Path(os.path.abspath(path)).is_relative_to(folder)
    return named and Path(path).resolve().is_relative_to(folder.resolve())


@cache
def _home() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="sparewise-", ignore_cleanup_errors=True)


def _unpack(archive: zipfile.ZipFile, folder: Path, source: str) -> None:
    """Only the files beside the scenario, each under its bare name, so none leaves the folder."""
    members = {PurePosixPath(each.filename): each for each in archive.infolist()}
    if len(members) > MOST_FILES:
        raise InputError(f"{source} holds {len(members):,} files, and the limit is {MOST_FILES:,}.")
    if (size := sum(member.file_size for member in members.values())) > MOST_BYTES:
        raise InputError(f"{source} unpacks to {size:,} bytes, and the limit is {MOST_BYTES:,}.")
    if len(homes := {name.parent for name in members if name.name == _SCENARIO}) != 1:
        raise InputError(f"{source} holds {len(homes)} scenarios. Unzip it, and open one of them.")
    for name, member in members.items():
        bare = name.name not in ("", "..") and Path(name.name).name == name.name
        if name.parent in homes and bare and not member.is_dir():
            with archive.open(member) as packed, (folder / name.name).open("wb") as file:
                shutil.copyfileobj(packed, file)
