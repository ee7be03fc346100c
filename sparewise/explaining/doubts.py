"""A message's advice as choices, so that a doubt can be settled without typing a flag."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sparewise.formats.wording import Minor
from sparewise.settings.schema import LISTS, TABLES, Settings

_QUOTED = r"""(?<![\w'])'(?:[^'\\\n]|\\.)*'(?!\w)"""  # the user's own text, which gives no advice
_FLAG = re.compile(rf"""{_QUOTED}|--([a-z-]+) (?:(\w+)=)?(?:"([^"\n]*)"|([^\s"]*[^\s".,;:)]))""")
_SENTENCES = re.compile(r"(?<=[.?])\s+(?=[A-Z'])")
_BLANKS = (
    "HEADER",
    "UNIT",
    "NUMBER",
    "TIME",
    "CLASS",
    "FILE",
)  # stand for what only the user knows
_COLUMNS = {
    "part": "the part number",
    "installed": "the number installed",
    "on_hand": "the stock aboard",
    "cost": "the price",
    "mtbf": "the mean time between failures",
    "rate": "the failure rate",
    "used": "the number used",
    "used_over": "the time in which they were used",
    "price_unit": "the number of units that the price is for",
}
_UNITS = {"h": "hours", "d": "days", "wk": "weeks", "mo": "months", "y": "years"}
_WHOLE = {
    ("on_bad_row", "skip"): "Leave those rows out, and mark the plan as partial",
    ("trust", "stated"): "Use records only where a part has no life",
    ("trust", "both"): "Use both the lives and the records",
    ("trust", "records"): "Use the records wherever there are any",
    ("repeats", "add"): "Each row is a separate use",
    ("repeats", "modes"): "The rows are failure modes of one rate",
    ("levels", "multiply"): "Counts are per parent",
    ("levels", "flat"): "Counts are for the whole ship",
    ("date_order", "dmy"): "The day comes first",
    ("date_order", "mdy"): "The month comes first",
    ("decimal", "."): "The decimal mark is a point",
    ("decimal", ","): "The decimal mark is a comma",
    ("supply", "continuous"): "Plan with resupply",
    ("supply", "none"): "Plan one voyage",
}
_LEADS = {
    "essential": "Count only class {} for the whole kit",
    "ignore": "Do not use “{}”",
    "not_parts": "Not a part: row {}",
    "keep_rows": "A part: row {}",
    "redundancy": "Count {} standbys",
    "fill_down": "A blank means “as above” ({})",
    "sheet": "Read the sheet “{}”",
}


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt: give `setting` that `value`.

    Where `needs` is set (HEADER, UNIT, NUMBER, TIME, CLASS or FILE), the user gives the value.
    """

    label: str
    setting: str  # such as "trust" or "columns.installed"
    value: str | None
    needs: str | None = None

    def applied(self, settings: Mapping[str, Any], value: object = None) -> dict[str, Any]:
        """Those settings with this choice made."""
        value = self.value if value is None else value
        if self.setting in LISTS:
            value = [*settings.get(self.setting, ()), value]
        return {**settings, self.setting: value}


@dataclass(frozen=True)
class Doubt:
    """`weight` is "blocking" (no plan until it is settled), "warning" or "minor".

    `message` is what a command prints, and `plain` is the same without its flags.
    """

    message: str
    plain: str
    weight: str
    choices: tuple[Choice, ...]


def doubt(message: str, blocking: bool = False, advice: str = "") -> Doubt:
    weight = "blocking" if blocking else "minor" if isinstance(message, Minor) else "warning"
    choices = tuple(dict.fromkeys(_choices(f"{message} {advice}")))
    lines = [
        " ".join(s for s in _SENTENCES.split(line) if not any(_choices(s))) or _before_advice(line)
        for line in message.split("\n")
    ]
    return Doubt(message, "\n".join(filter(None, lines)), weight, choices)


def _before_advice(line: str) -> str:
    first = next((found.start() for found in _FLAG.finditer(line) if found[1]), len(line))
    return re.sub(r"(,? (as in|say|with)|:)? *$", "", line[:first]).rstrip(" .(") + "."


def _choices(text: str) -> Iterator[Choice]:
    for flag, entry, quoted, bare in (found.groups() for found in _FLAG.finditer(text)):
        name, value = (flag or "").replace("-", "_"), bare if quoted is None else quoted
        if name not in Settings.model_fields:
            continue
        if name in TABLES and entry is None:
            entry, _, value = value.rpartition("=")
        if (name in TABLES) != bool(entry) or entry in _BLANKS:
            continue
        needs = value if value in _BLANKS else None
        label = _label(name, entry, "…" if needs else value)
        chosen = None if needs or value == "none" else value
        yield Choice(label, f"{name}.{entry}" if entry else name, chosen, needs)


def _label(name: str, entry: str | None, value: str) -> str:
    column = _COLUMNS.get(entry or "", f"the {(entry or '').replace('_', ' ')}")
    if name in ("columns", "usage_columns"):
        return f"Choose the column with {column}" if value == "…" else f"“{value}” is {column}"
    if name == "units":
        return f"Read {column} in {_UNITS.get(value, value)}"
    if name == "defaults":
        return f"Where {column} is missing, take {value}"
    if name in _LEADS:
        return _LEADS[name].format(value)
    setting = " ".join(filter(None, [name, entry])).replace("_", " ")
    return _WHOLE.get((name, value), f"Set {setting} to {value}")
