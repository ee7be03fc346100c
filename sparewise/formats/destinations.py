"""Where results go: checked before the work, replaced atomically, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from sparewise_model.errors import InputError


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
    elif isinstance(error, PermissionError):
        reason += ". If it is open in Excel, close it"
    return InputError(f"{path} cannot be written: {reason}.")
