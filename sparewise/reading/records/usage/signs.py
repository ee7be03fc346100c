"""Whether issues are written as positive or as negative quantities."""

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import selection
from sparewise_model.arrays import Floats

_MOST_RETURNED = 0.5  # of what was issued. With more, the other sign may well be receipts
_MANY = 0.1  # of the lines. So many negative ones may be the issues, among larger receipts
_WORDS = ("positive", "negative")


def issue_sign(
    quantities: Floats, stated: str | None, findings: Findings, untyped: str | None = None
) -> int:
    """1 or -1. The quantities of the other sign are returns.

    `untyped` is their header, in a ledger where nothing else tells issues from receipts.
    """
    amount = {1: quantities.sum(where=quantities > 0), -1: -quantities.sum(where=quantities < 0)}
    cells = {1: np.count_nonzero(quantities > 0), -1: np.count_nonzero(quantities < 0)}
    sign = 1 if amount[1] >= amount[-1] else -1
    if stated:
        sign = 1 if stated == "positive" else -1
    word = "positive" if sign > 0 else "negative"
    both = (
        f"{cells[1]:,} positive quantities add up to {amount[1]:,.10g}, and {cells[-1]:,} negative"
        f" ones to {-amount[-1] + 0:,.10g}"
    )
    doubtful = amount[-sign] > _MOST_RETURNED * amount[sign] or cells[-sign] > cells[sign]
    surprising = cells[1] if sign < 0 else untyped and cells[-1] >= _MANY * (cells[1] + cells[-1])
    one_sign = [_only(untyped, each) for each in (-1, 1) if untyped]
    own_sign = [_only(untyped, sign)] if untyped else []
    signs = [
        Choice(f"What was drawn is {s}, and the rest came back", "usage_sign", s) for s in _WORDS
    ]
    remedy = "" if untyped else " Take any receipts out of the file."
    if stated and amount[-sign] > amount[sign]:
        findings.fault(
            "wrong-sign",
            None,
            f"usage_sign says that issues are {word}, but {both}: more would have come back than"
            f" was drawn.{remedy}",
            choices=[*own_sign, signs[sign > 0]],
        )
    elif doubtful and not stated:
        said = f"It is not clear which sign an issue has: {both}.{remedy}"
        findings.fault("which-sign", None, said, choices=[*one_sign, *signs])
    elif doubtful or (surprising and cells[-sign] and not stated):
        findings.warn(
            "many-returns",
            f"{both}. Issues were taken as {word} and the others as returns, which lower the"
            f" demand. They may be receipts and issues instead.{remedy}",
            choices=own_sign if stated else [*one_sign, signs[sign < 0]],
        )
    findings.notes.append(f"issues are {word}")
    return sign


def _only(header: str, sign: int) -> Choice:
    value = selection.POSITIVE if sign > 0 else selection.NEGATIVE
    return selection.choice(f"Only the {_WORDS[sign < 0]} lines are issues", header, value)
