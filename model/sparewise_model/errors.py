"""What can go wrong, in the user's terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class SparewiseError(Exception):
    """The base of every error that sparewise raises on purpose."""


class InputError(SparewiseError):
    """A file, table or setting cannot be used. The message names the cause and the fix."""


class TimeLimitError(SparewiseError):
    """Time ran out before a plan was found or shown not to exist."""


@dataclass(frozen=True)
class Cause:
    """One reason why no plan exists.

    `attainable` is the nearest value of `setting` that would work, rounded towards working. Where
    `part` is given, `setting` is a column of that part's row, or "fixed". `plain` is the message
    in a planner's words, and `choices` are the changes that give a plan, as a doubt's are.
    """

    message: str
    setting: str | None = None
    attainable: float | None = None
    part: str | None = None
    ship: str | None = None
    group: str | None = None
    code: str = ""
    plain: str = ""
    choices: tuple[Any, ...] = ()


class InfeasibleError(SparewiseError):
    """No plan meets every requirement. `causes` says which fail, and what would work."""

    _SHOWN = 20

    def __init__(self, causes: Iterable[Cause]) -> None:
        self.causes = tuple(causes)
        super().__init__(self.causes)

    def __str__(self) -> str:
        lines = [f"- {cause.message}" for cause in self.causes[: self._SHOWN]]
        if (more := len(self.causes) - self._SHOWN) > 0:
            lines.append(f"- and {more:,} more, all listed by --json and in the error's `causes`")
        return "\n".join(["No plan meets every requirement.", *lines])
