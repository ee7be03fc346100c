"""What a number format adds to the meaning of a number: a unit, a percentage, leading zeros."""

import re
from dataclasses import dataclass

from sparewise.formats.cells import Percentage

_LONGEST = 255  # characters, as in Excel
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|[Ee][-+]|.', re.DOTALL)
_PLACEHOLDER = re.compile(r"[0#?@.,]|General|[Ee][-+]")
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)


@dataclass(frozen=True)
class Look:
    words: tuple[str, ...] = ()  # shown beside the number, such as a unit or a currency
    percent: bool = False
    elapsed: bool = False  # as in [h]:mm
    digits: str = ""  # of a code with leading zeros, such as 000-000

    def applied(self, number: float) -> object:
        if self.percent:
            return Percentage(number)
        places = self.digits.count("0")
        if not (0 <= number < 10**places and number % 1 == 0):
            return number
        figures = iter(f"{int(number):0{places}}")
        return "".join(next(figures) if mark == "0" else mark for mark in self.digits)


PLAIN = Look()  # the one look that adds nothing, so that `is` can tell it


def look_of(code: str) -> Look:
    """From an Excel format code, by its section for positive numbers."""
    tokens = _TOKEN.findall(code[:_LONGEST])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    if any(map(_ELAPSED.fullmatch, tokens)):
        return Look(elapsed=True)
    if not any(map(_PLACEHOLDER.fullmatch, set(tokens) - set(".,"))):
        return PLAIN  # a date
    shown = "".join(map(_literal, tokens))
    words = (word.strip(" ()-+\xa0") for word in shown.split("\0"))
    digits = "".join("0" if token == "0" else _literal(token) for token in tokens).strip()
    look = Look(
        tuple(word for word in words if word),
        percent="%" in tokens,
        digits=digits if re.fullmatch("0[0-]*0", digits) else "",
    )
    return PLAIN if look == PLAIN else look


def _literal(token: str) -> str:
    """The text that it shows, with a null character where the number stands."""
    if _PLACEHOLDER.fullmatch(token) or token == "%":
        return "\0"
    if token.startswith("[$"):  # a currency and its locale
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*":  # a colour, a condition or padding
        return ""
    return token.strip('"').removeprefix("\\")
