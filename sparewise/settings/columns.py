"""The columns of a parts table, each declared once in columns.toml."""

import math
import tomllib
from collections.abc import Sequence
from importlib.resources import files
from typing import Literal

from pydantic import BaseModel, ConfigDict

MOST_UNITS = 1_000_000_000  # in any count: installed, on hand, a pack or a bound

_AMOUNT = ((0, 1e30), "must be from 0 to 1e30.")
_USUAL = {  # the range of each kind that has one, and how it is said
    "count": ((0, MOST_UNITS), "must be a whole number from {:,.0f} to {:,.0f}."),
    "fraction": ((0, 1), "must be a share from 0 to 1. For 95% write 0.95 or 95%."),
    **dict.fromkeys(("money", "weight", "volume"), _AMOUNT),
}
_ANY = (None, "must be from {:,.0f} to {:,.0f}.")

Kind = Literal["text", "number", "count", "fraction", "time", "rate", "money", "weight", "volume"]


class Column(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    words: str  # its name in a sentence, such as "the stock aboard"
    spellings: Sequence[str]  # of two headers for a text column, the one listed first is taken
    stand_ins: Sequence[str] = ()  # read only where no spelling gives the column, or any life
    # In other languages and stores systems, with any unit in square brackets. Tables that plan
    # without them must keep their plans: `reading/headers/further.py` says when they are read.
    further: Sequence[str] = ()
    kind: Kind = "number"
    range: tuple[float, float] | None = None  # with both ends, if it is not that of its kind
    rule: str = ""  # the range in words, if the usual ones will not do
    blank: float = math.nan  # what a blank cell is, with no default
    strict: bool = False  # a dash or "n/a" is refused, since it could mean 0 as well as a blank
    # The rows of one part must have the same value, or else the most or least of theirs holds.
    combine: Literal["same", "most", "least"] | None = None
    # It is read only where a setting asks for it, or a row has no life. Other tables have such a
    # header too, and must keep their plans.
    optional: bool = False

    @property
    def title(self) -> str:
        """Such as "Stock aboard"."""
        bare = self.words.removeprefix("the ")
        return bare[0].upper() + bare[1:]

    @property
    def dimension(self) -> str | None:
        """Of the units that it may be given in."""
        return None if self.kind in ("text", "number", "count") else self.kind

    @property
    def limits(self) -> tuple[float, float] | None:
        return self.range or _USUAL.get(self.kind, _ANY)[0]

    @property
    def limits_in_words(self) -> str:
        return self.rule or _USUAL.get(self.kind, _ANY)[1].format(*self.limits or ())


_DECLARED = tomllib.loads(files(__package__).joinpath("columns.toml").read_text(encoding="utf-8"))
COLUMNS = {name: Column(**facts) for name, facts in _DECLARED.items()}
