"""What is doubtful or wrong in a list or a request, as a record with the choices that settle it.

A finding is made where it arises, and only put into words where it is shown: a command gives its
choices as flags, and the page as buttons. Code tells findings apart by `code`, never by `text`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from sparewise.findings.choices import Choice, advice
from sparewise_model.errors import InputError, SparewiseError

# There is no plan until a blocking finding is settled, and a minor one cannot change the plan.
Severity = Literal["blocking", "warning", "minor"]


@dataclass(frozen=True)
class Place:
    source: str = ""  # a file, or the setting that is at fault
    column: str | None = None  # by our name for it
    rows: tuple[int, ...] = ()  # by their numbers in Excel; of very many, the first few
    setting: str | None = None  # such as "groups.hull"


@dataclass(frozen=True)
class Finding:
    """`text` is in a planner's words, and names no flag. `details` are listed under it."""

    code: str
    text: str
    severity: Severity = "warning"
    place: Place = Place()
    choices: Sequence[Choice] = ()
    details: Sequence["Finding"] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "choices", tuple(dict.fromkeys(self.choices)))
        object.__setattr__(self, "details", tuple(self.details))

    @property
    def plain(self) -> str:
        """For a page or a report."""
        return self._lines("", [detail.plain for detail in self.details])

    @property
    def with_remedies(self) -> str:
        """For a report's appendix, whose reader has no command to give flags to."""
        labels = " or ".join(f"“{each.label}”" for each in self.choices)
        ending = f"The planner can choose {labels}." if labels else ""
        return self._lines(ending, [detail.with_remedies for detail in self.details])

    @property
    def message(self) -> str:
        """For a terminal, and for `warnings`."""
        return self._lines(advice(self.choices), [detail.message for detail in self.details])

    def _lines(self, ending: str, details: list[str]) -> str:
        head = f"{self.place.source}: {self.text}" if self.place.source else self.text
        return "\n- ".join([f"{head} {ending}".rstrip(), *details])


class Refusal(InputError):
    """Bad input, with the findings that say why. `message` lays them out, if not a line each."""

    def __init__(self, *findings: Finding, message: str | None = None) -> None:
        self.findings = findings
        super().__init__(message or "\n".join(messages(findings)))

    def __reduce__(self) -> tuple[object, ...]:
        return Refusal, self.findings, {"args": self.args}


def refusal(
    code: str,
    text: str,
    source: str = "",
    *,
    choices: Sequence[Choice] = (),
    setting: str | None = None,
) -> Refusal:
    """To raise, where reading cannot go on and a choice would let it."""
    return Refusal(Finding(code, text, "blocking", Place(source, setting=setting), choices))


def findings_of(error: SparewiseError) -> tuple[Finding, ...]:
    """An error that offers no choice need not be a `Refusal`."""
    if isinstance(error, Refusal):
        return error.findings
    return (Finding("refused", str(error), "blocking"),)


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, and last those that cannot change the result."""
    return sorted(dict.fromkeys(findings), key=lambda finding: finding.severity == "minor")


def messages(findings: Iterable[Finding]) -> list[str]:
    return [finding.message for finding in ranked(findings)]


def as_attrs(findings: Iterable[Finding]) -> dict[str, list[str]]:
    """For a DataFrame's `attrs`, which must stay plain data: for a terminal, and for a report."""
    each = ranked(findings)
    return {"warnings": messages(each), "plain_warnings": [one.with_remedies for one in each]}
