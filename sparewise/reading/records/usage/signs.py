"""Whether issues are written as positive or as negative quantities."""

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise_model.arrays import Floats

_MOST_RETURNED = 0.5  # of what was issued. With more, the other sign may well be receipts


def issue_sign(quantities: Floats, stated: str | None, findings: Findings) -> int:
    """1 or -1. The quantities of the other sign are returns."""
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
    if stated and amount[-sign] > amount[sign]:
        findings.fault(
            "wrong-sign",
            None,
            f"usage_sign says that issues are {word}, but {both}: more would have come back than"
            " was drawn. Correct usage_sign, or take any receipts out of the file.",
        )
    elif doubtful and not stated:
        findings.fault(
            "which-sign",
            None,
            f"It is not clear which sign an issue has: {both}. Take any receipts out of the file.",
            choices=[
                Choice(f"What was drawn is {s}", "usage_sign", s) for s in ("positive", "negative")
            ],
        )
    elif doubtful or (sign < 0 and cells[1] and not stated):
        findings.warn(
            "many-returns",
            f"{both}. Issues were taken as {word} and the others as returns, which lower the"
            " demand. If they are receipts, take them out of the file.",
        )
    findings.notes.append(f"issues are {word}")
    return sign
