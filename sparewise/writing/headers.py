"""What the header of each of our columns means, from headers.toml."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from sparewise.figures import CONTINUOUS, Mode
from sparewise.formats.display import with_unit


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(files("sparewise.writing").joinpath("headers.toml").read_text("utf-8"))


def heading(name: str, mode: Mode) -> str:
    """Over a column on paper."""
    if name == "run_out":
        return mode.risk.capitalize()
    if name in _words()["heading"]:
        return str(_words()["heading"][name])
    if total := mode.totals.get(name):
        return with_unit(total.heading or total.label, total.unit)
    words = name.replace("run_outs", "run-outs").replace("_", " ")
    return words[:1].upper() + words[1:]


def meaning(sheet: str, name: str, mode: Mode) -> str:
    """The most particular one: that of its sheet, then of its mode. "" if there is none."""
    words = _words()
    tables = [words["sheet"].get(sheet, {}), words["meaning"]]
    if mode is CONTINUOUS:
        tables.insert(1, words["continuous"])
    if found := next((table[name] for table in tables if name in table), ""):
        return str(found)
    figure, _, ending = name.rpartition("_")
    if ending in words["ending"] and (own := meaning(sheet, figure, mode)):
        return f"{own} {words['ending'][ending]}"
    return ""
