"""A message's advice as choices, so that a doubt can be settled without typing a flag."""

import re
from ast import literal_eval
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.settings.schema import TABLES, Settings

# The user's own text, which gives no advice and is never reworded.
_QUOTED = r"""(?<![\w'])(?:'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")(?!\w)"""
_VALUE = r"""(?:(\w+)=)?(?:"([^"\n]*)"|(?!and\b)([^\s"]*[^\s".,;:)]))"""
_FLAG = re.compile(rf"{_QUOTED}|--([a-z-]+)(?: {_VALUE})?")
_SENTENCE = re.compile(rf"(?:{_QUOTED}|.)+?(?:[.?](?=\s+[A-Z'])|$)")
# These stand for what only the user knows.
_BLANKS = ("HEADER", "UNIT", "NUMBER", "SHARE", "TIME", "DATE", "CLASS", "NAME", "FILE")
# What a flag may be given, where a message names it alone.
_OPEN = {"usage_from": ["DATE"], "usage_to": ["DATE"], "decimal": [".", ","]}
_REWORDED = {
    "could be installed": "could be the number installed",
    "or on_hand": "or the stock aboard",
    "could be on_hand": "could be the stock aboard",
    "no life is given. If the part never fails, write rate 0.": (
        "nothing says how often the part fails. Give its usage, or fill that in and choose the"
        " file again. (For a part that never fails, put 0 in a column “Failure rate”.)"
    ),
    "no life, but not skipped, since there are records to plan from": (
        "these have no life, so they are planned from their records"
    ),
    "the result is partial and its support does not count them": "the plan does not cover them",
    "needs something to push against: a support floor": (
        "needs something to reach, such as a chance that nothing runs out"
    ),
    "needs something to push against: a budget, max_volume, max_weight, a utilization floor or": (
        "needs a budget, a limit on room or weight, or"
    ),
    "min-cost ": "Spending the least ",
    "max-support ": "Being safest ",
    "min-shortage ": "Having the fewest shortages ",
    "The objective min-cost needs a cost column": "Spending the least needs a column of prices",
    "max_volume needs": "A limit on room needs",
    "max_weight needs": "A limit on weight needs",
    "Continuous supply needs a lead_time column": "Resupply needs a column of lead times",
    "gives the life, such as mtbf": "says how often each part fails, or how many were used",
    "mission is missing": "The length of the mission is missing",
    "mtbf has no unit": "the mean time between failures has no unit",
    "did not change the plan": "is not used so far",
}
_COLUMNS = {
    "part": "the part number",
    "installed": "the number installed",
    "on_hand": "the stock aboard",
    "cost": "the price",
    "mtbf": "the mean time between failures",
    "rate": "the failure rate",
    "used": "the number used",
    "used_over": "the time in which they were used",
    "lead_time": "the lead time",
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
    ("usage_sign", "positive"): "What was drawn is positive",
    ("usage_sign", "negative"): "What was drawn is negative",
    ("mission", "none"): "Drop the mission's length",
}
_LEADS = {
    "essential": "Count only class {} for the whole kit",
    "ignore": "Do not use “{}”",
    "not_parts": "Not a part: row {}",
    "keep_rows": "A part: row {}",
    "redundancy": "Count {} standbys",
    "fill_down": "A blank means “as above” ({})",
    "sheet": "Read the sheet “{}”",
    "usage_sheet": "Read usage from the sheet “{}”",
    "lives_sheet": "Read lives from the sheet “{}”",
    "usage_from": "The records begin on {}",
    "usage_to": "The records end on {}",
    "min_support": "Ask for a chance of {} that nothing runs out",
    "movements": "Movement {} is a demand",
}


@dataclass(frozen=True)
class Doubt:
    """`weight` is "blocking" (no plan until it is settled), "warning" or "minor".

    `message` is what a command prints, and `plain` is the same without its flags.
    """

    message: str
    plain: str
    weight: str
    choices: tuple[Choice, ...]
    code: str = ""
    setting: str | None = None
    text: str = ""


def doubt(finding: Finding) -> Doubt:
    choices = tuple(dict.fromkeys([*_choices(finding.plain), *finding.choices]))
    plain = "\n".join(map(_plain, finding.plain.split("\n")))
    return Doubt(
        finding.message,
        plain,
        finding.severity,
        choices,
        finding.code,
        finding.place.setting,
        finding.text,
    )


def doubts_of(findings: Iterable[Finding]) -> list[Doubt]:
    return list(map(doubt, findings))


def _plain(line: str) -> str:
    """The first sentence says what is wrong. Of the others, those that are choices go."""
    first, *rest = _SENTENCE.findall(line) or [""]
    if flags := [found.start() for found in _FLAG.finditer(first) if found[1]]:
        first = (
            re.sub(r"(,? \(?(as in|as with|say|with)|:)? *$", "", first[: flags[0]]).rstrip(" .(")
            + "."
        )
    said = first + "".join(sentence for sentence in rest if not any(_choices(sentence, line)))
    phrases = "|".join([_QUOTED, *map(re.escape, _REWORDED)])
    said = re.sub(phrases, lambda found: _REWORDED.get(found[0], found[0]), said)
    return re.sub(rf"(column {_QUOTED}) \(\w+\)", r"\1", said)


def _choices(text: str, whole: str | None = None) -> Iterator[Choice]:
    for found in _FLAG.finditer(text):
        flag, entry, quoted, bare = found.groups()
        name, given = (flag or "").replace("-", "_"), bare if quoted is None else quoted
        if name not in Settings.model_fields:
            continue
        is_example = text.endswith(("as in ", "the same with "), 0, found.start())
        if name == "defaults" and is_example and given and given not in _BLANKS:
            given = "TIME" if " " in given else "NUMBER"  # a guess of ours is not to be one click
        for value in _open_to(name, whole or text) if given is None else [given]:
            if name in TABLES and entry is None:
                entry, _, value = value.rpartition("=")
            if (name in TABLES) != bool(entry) or entry in _BLANKS:
                continue
            needs = value if value in _BLANKS else None
            label = _label(name, entry, "…" if needs else value)
            chosen = None if needs or value == "none" else value
            yield Choice(label, f"{name}.{entry}" if entry else name, chosen, needs)


def _open_to(name: str, text: str) -> list[str]:
    sheets = re.search(rf"each of the sheets ((?:{_QUOTED}(?:, )?)+)", text)
    if name.endswith("sheet") and sheets:
        return list(literal_eval(f"[{sheets[1]}]"))
    return _OPEN.get(name, ["NAME"])


def _label(name: str, entry: str | None, value: str) -> str:
    column = _COLUMNS.get(entry or "", f"the {(entry or '').replace('_', ' ')}")
    if name in ("columns", "usage_columns"):
        return f"Choose the column with {column}" if value == "…" else f"“{value}” is {column}"
    if name == "units":
        return f"Read {column} {'as' if 'per ' in value else 'in'} {_UNITS.get(value, value)}"
    if (name, entry) == ("defaults", "used_over"):
        return f"They were used over {value}"
    if name == "defaults":
        return f"Where {column} is missing, take {value}"
    if name in _LEADS:
        return _LEADS[name].format(value)
    setting = " ".join(filter(None, [name, entry])).replace("_", " ")
    return _WHOLE.get((name, value), f"Set {setting} to {value}")
