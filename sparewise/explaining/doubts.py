"""A finding as users are given it."""

from collections.abc import Iterable
from dataclasses import dataclass

from sparewise.findings import Finding
from sparewise.findings.choices import Choice as Choice


@dataclass(frozen=True)
class Doubt:
    """`weight` is "blocking" (no plan until it is settled), "warning" or "minor".

    `message` is what a command prints, `plain` the same without its flags, and `text` that without
    its place. `code` names its kind, and `setting` any setting whose value was refused, or that
    names what the tables lack. Of a table in the wrong place, that is the setting which it is for.
    """

    message: str
    plain: str
    weight: str
    choices: tuple[Choice, ...]
    code: str = ""
    setting: str | None = None
    text: str = ""


def doubts_of(findings: Iterable[Finding]) -> list[Doubt]:
    return [
        Doubt(f.message, f.plain, f.severity, tuple(f.choices), f.code, f.place.setting, f.text)
        for f in findings
    ]
