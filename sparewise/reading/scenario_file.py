"""Scenario files: TOML, as any editor saves it."""

import re
import tomllib
from itertools import accumulate
from pathlib import Path
from typing import Any

from sparewise.formats.delimited import decode
from sparewise.reading.table.loading import read_bytes
from sparewise.settings.schema import SOURCES
from sparewise_model.errors import InputError

MOST_CHARACTERS = 5_000_000
MOST_NESTING = 32  # of brackets, or of the dots in a key. A scenario needs four

_TEXT_OR_COMMENT = re.compile(
    r'"""(?:[^\\]|\\.)*?(?:"{3,5}|\Z)|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
# Pasted from a document, a no-break space means a space. Inside a text it is meant as it is.
_TEXT_OR_NO_BREAK = re.compile(rf"({_TEXT_OR_COMMENT.pattern})|\xa0", re.DOTALL)
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]*+){{{MOST_NESTING}}}")
# In "data\new.csv" TOML sees a line break. No path holds one, so a backslash there is meant as is.
_WINDOWS_PATH = re.compile(
    r'((?:^|[{,])[ \t]*(?:parts|usage|lives)\s*=\s*)"([^"\n\\]*\\[^"\n]*)"', re.MULTILINE
)


def is_scenario_file(path: Path) -> bool:
    return path.name.lower().endswith((".toml", ".toml.txt"))  # Notepad likes to add .txt


def read_scenario(path: Path) -> dict[str, Any]:
    """Its settings, with each table's path taken from the file's folder."""
    text = re.sub(r"\r\n?", "\n", decode(read_bytes(path), path.name)[0])
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{path.name} is past the limit of {MOST_CHARACTERS:,} characters.")
    text = _TEXT_OR_NO_BREAK.sub(lambda found: found[1] or " ", text)
    text = _WINDOWS_PATH.sub(_with_slashes, text)
    if _is_too_deep(text):
        raise InputError(f"{path.name} is nested past the limit of {MOST_NESTING} levels.")
    try:
        settings = tomllib.loads(text)
    except ValueError as error:  # also for a number of thousands of digits
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1 if number else -1].strip()
        raise InputError(
            f"{path.name} is not valid TOML: {error}.\n  {line[:200]}\nPut text in straight quotes,"
            ' as in mission = "90 d", and write numbers as in 0.9 or 2_400_000.'
        ) from None
    for table in levels_of(settings):
        for name in SOURCES:
            if isinstance(source := table.get(name), str):
                table[name] = path.parent / source.replace("\\", "/")
    return settings


def levels_of(settings: dict[str, Any]) -> list[dict[str, Any]]:
    """The file's top level, and each of its ships."""
    ships = settings.get("ships")
    ships = ships if isinstance(ships, list) else []
    return [settings, *(ship for ship in ships if isinstance(ship, dict))]


def _is_too_deep(text: str) -> bool:
    bare = _TEXT_OR_COMMENT.sub("", text)
    depths = accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[\[\]{}]", bare))
    return max(depths, default=0) > MOST_NESTING or bool(_DEEP_KEY.search(bare))


def _with_slashes(match: re.Match[str]) -> str:
    path = match[2].replace("\\\\", "\\") if "\\\\" in match[2][1:] else match[2]
    return match[1] + '"' + path.replace("\\", "/") + '"'
