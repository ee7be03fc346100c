"""Step 4, where there is no plan: the causes, and a button for each way out."""

import re
from typing import Any

import sparewise as sw
from sparewise.app.pieces import Actions, button, changing, heading, notice
from sparewise.app.request import IN_WORDS
from sparewise.formats.display import number

_MOST_CAUSES = 12
_CHANCES = ("min_support", "min_availability", "min_fill_rate", "groups", "criticality")
# A setting's name in a message, and the value that follows it, if any.
_SETTING = re.compile(
    rf"(?<![\w.])(?<!the )({'|'.join(map(re.escape, IN_WORDS))})\b"
    r"(?: (\d+(?:[,.]\d+)*(?:e[+-]\d+)?))?"
)


def show(page: Actions, error: sw.InfeasibleError) -> None:
    heading("No plan meets all that you asked")
    for cause in error.causes[:_MOST_CAUSES]:
        with notice(_in_plain_words(cause), "blocking"):
            if cause.setting and cause.attainable is not None and cause.part is None:
                _offer_what_works(page, cause)
    fixed = [k for k, v in page.desk.settings.items() if "fixed." in k and v is not None]
    if fixed:
        button(
            "Free what you fixed, and plan again", changing(page, dict.fromkeys(fixed), solve=True)
        )
    if any(cause.setting == "min_utilization" for cause in error.causes):
        button(
            "Let each part's chance of lasting win",
            changing(page, {"on_conflict": "support"}, solve=True),
        )


def _offer_what_works(page: Actions, cause: Any) -> None:
    key = cause.setting
    if cause.ship:
        key = f"ships.{cause.ship}.{key}"
    if cause.group:
        key = f"{key}.{cause.group}"
    what = IN_WORDS.get(cause.setting, cause.group or cause.setting)
    shown = _percent(cause.attainable) if cause.setting in _CHANCES else number(cause.attainable)
    button(
        f"Set {what} to {shown}, and plan again",
        changing(page, {key: cause.attainable}, solve=True),
    )


def _percent(share: float) -> str:
    """With every digit, since a value that works may not once it is rounded."""
    return f"{100 * share:.10g}%"


def _in_plain_words(cause: Any) -> str:
    """With the fields' names for the settings', and chances in per cent."""
    if cause.part is not None:  # its own floors are columns of the list, and keep their names
        return cause.message.replace(' Or let support win: on_conflict = "support".', "")
    message = cause.message
    if cause.attainable is not None and cause.setting in _CHANCES:
        message = message.replace(f" {cause.attainable:,.15g}.", f" {_percent(cause.attainable)}.")
    return _SETTING.sub(_reworded, message)


def _reworded(found: re.Match[str]) -> str:
    setting, value = found.groups()
    name = IN_WORDS[setting].capitalize() if found.start() == 0 else IN_WORDS[setting]
    if value is None:
        return name
    return f"{name} at {_percent(float(value)) if setting in _CHANCES else value}"
