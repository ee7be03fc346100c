"""The ways to settle a finding, and how a command offers them as flags."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sparewise.settings.schema import LISTS
from sparewise.settings.vocabulary import in_words

_BARE = re.compile(r"[\w%][\w%.-]*", re.ASCII)  # a shell takes this with no quotation marks
_OF_HEADERS = ("columns", "usage_columns", "ignore")  # their values are quoted, to read as names
_UNITS = {"h": "hours", "d": "days", "wk": "weeks", "mo": "months", "y": "years"}


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt: give `setting` that `value`. With no value, lift it.

    Where `needs` is set (as HEADER, UNIT, NUMBER, TIME, DATE or FILE), the user gives the value.
    `also` has the settings that change with it, and lifts those with no value.
    """

    label: str
    setting: str  # such as "trust" or "columns.installed"
    value: str | None
    needs: str | None = None
    also: tuple[tuple[str, str | None], ...] = ()

    def answered(self, value: str) -> "Choice":
        """With the value that it `needs`."""
        return replace(self, value=value, needs=None)

    def applied(self, settings: Mapping[str, Any], value: object = None) -> dict[str, Any]:
        """Those settings with this choice made."""
        value = self.value if value is None else value
        if self.setting in LISTS and value is not None:
            value = [*(settings.get(self.setting) or ()), value]
        return {**settings, **dict(self.also), self.setting: value}


def advice(choices: Sequence[Choice]) -> str:
    """Such as: Say --date-order dmy (the day comes first), or --date-order mdy (the month…)."""
    each = (f"{as_flags(c)} ({c.label[:1].lower()}{c.label[1:]})" for c in choices)
    return f"Say {', or '.join(each)}." if choices else ""


def as_flags(choice: Choice) -> str:
    settings = [(choice.setting, choice.needs or choice.value), *choice.also]
    own = [name for name, value in choice.also if name.startswith("ships.") and value is None]
    flags = " ".join(_flag(name, value) for name, value in settings if name not in own)
    # A ship's own settings have no flags.
    return f"{flags} and take {', '.join(own)} out of the scenario file" if own else flags


def _flag(setting: str, value: str | None) -> str:
    name, dot, entry = setting.partition(".")
    value = "none" if value is None else value
    if name in _OF_HEADERS or not _BARE.fullmatch(value):
        value = _quoted(value)
    if dot:
        value = f"{entry if _BARE.fullmatch(entry) else _quoted(entry)}={value}"
    return f"--{name.replace('_', '-')} {value}"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '\\"') + '"'


def of_ship(choice: Choice, ship: str) -> Choice:
    return replace(choice, setting=f"ships.{ship}.{choice.setting}")


def fleet_by(header: str, setting: str = "columns") -> Choice:
    label = f"Plan a fleet, with a ship for each “{header}”"
    return Choice(label, "fleet", "column", also=((f"{setting}.ship", header),))


def column(name: str, header: str | None = None, setting: str = "columns") -> Choice:
    """With no header, the user picks one."""
    if header is None:
        label = f"Choose the column with {in_words(name)}"
        return Choice(label, f"{setting}.{name}", None, "HEADER")
    return Choice(f"“{header}” is {in_words(name)}", f"{setting}.{name}", header)


def ignore(header: str) -> Choice:
    return Choice(f"Do not use “{header}”", "ignore", header)


def unit(name: str, its_unit: str | None = None) -> Choice:
    """With no unit, the user gives one."""
    if its_unit is None:
        return Choice(f"Give the unit of {in_words(name)}", f"units.{name}", None, "UNIT")
    how = f"as {its_unit}" if "per " in its_unit else f"in {_UNITS.get(its_unit, its_unit)}"
    return Choice(f"Read {in_words(name)} {how}", f"units.{name}", its_unit)


def default(name: str, needs: str = "NUMBER") -> Choice:
    """The value is always the user's: a guess of ours is not to be one click."""
    return Choice(f"Where {in_words(name)} is missing, give it", f"defaults.{name}", None, needs)


TRUST = {
    "stated": Choice("Use records only where a part has no life", "trust", "stated"),
    "both": Choice("Use both the lives and the records", "trust", "both"),
    "records": Choice("Use the records wherever there are any", "trust", "records"),
}
DECIMALS = (
    Choice("The decimal mark is a point", "decimal", "."),
    Choice("The decimal mark is a comma", "decimal", ","),
)
