"""Where results go: checked before the work, replaced atomically, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from sparewise.formats import plain
from sparewise_model.errors import InputError

SUFFIXES = (".csv", ".json", ".xlsx", ".html")  # from the quickest to write


def check(
    destination: str | os.PathLike[str], suffixes: Collection[str], inputs: Collection[Path] = ()
) -> Path:
    path = Path(destination)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path} cannot be written: its name must end in {', '.join(suffixes)}.")
    try:
        if path.exists():
            if any(source.exists() and path.samefile(source) for source in inputs):
                raise InputError(
                    f"{path} is an input, and would be overwritten. Name another file."
                )
            path.open("r+b").close()
        _beside(path).unlink()
    except OSError as error:
        raise _unwritable(path, error) from None
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new file to write, which takes the place of `path` only once it is whole."""
    try:
        temporary = _beside(path)
        try:
            yield temporary
            if path.exists():
                shutil.copymode(path, temporary)
            temporary.replace(path.resolve())
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _beside(path: Path) -> Path:
    temporary = path.resolve().with_name(f".sparewise-{secrets.token_hex(6)}{path.suffix.lower()}")
    temporary.touch(exist_ok=False)
    return temporary


def _unwritable(path: Path, error: OSError) -> InputError:
    reason = error.strerror or str(error)
    if isinstance(error, FileNotFoundError):
        reason = f"the folder {path.parent} does not exist"
    hint = " If it is open in Excel, close it." * isinstance(error, PermissionError)
    return InputError(f"{path} cannot be written: {reason}.{hint}")


def save(result: Any, destination: str | os.PathLike[str], inputs: Collection[Path] = ()) -> None:
    """Write a plan, an evaluation, a simulation or a DataFrame as .csv, .xlsx, .json or .html."""
    if not isinstance(result, pd.DataFrame) and not hasattr(result, "save"):
        raise InputError(
            f"A {type(result).__name__} cannot be saved whole. Save one of its tables."
        )
    path = check(destination, SUFFIXES, inputs)
    with replacing(path) as temporary:
        if temporary.suffix == ".csv":
            plain.write_csv(result if isinstance(result, pd.DataFrame) else result.parts, temporary)
        elif temporary.suffix == ".json":
            temporary.write_text(plain.to_json(result, ascii_only=False) + "\n", encoding="utf-8")
        elif temporary.suffix == ".xlsx":
            from sparewise.writing import workbook

            workbook.write(result, temporary)
        else:
            from sparewise.writing import report

            temporary.write_text(report.page(result), encoding="utf-8")
