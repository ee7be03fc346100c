"""Receipts among lines that have neither a type nor a sign."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, selection
from sparewise.reading.records.usage.roles import Roles
from sparewise.reading.records.usage.suspects import Counted
from sparewise_model.arrays import Floats, Ints, Mask

_AGREEING = 0.9  # of the lines, whose quantity is the change in the balance
_LARGE = 3  # times a part's usual line
_FEWEST_LINES, _FEWEST_LARGE = 8, 2  # of a part, for its lines to show anything
_BALANCED = 1.35  # the most by which what came in and what went out differ, as a ratio
_MOST_PARTS = 0.7
_LINES_JUDGED = 200_000  # about; of a longer ledger, some of the parts are enough


def by_balance(
    part: Ints, days: Ints, quantities: Floats, balance: Floats, findings: Findings
) -> Mask | None:
    """The lines that raise a running balance; None if it does not follow the quantities."""
    step = 1 if days[0] <= days[-1] else -1  # within a day, only the file has the order
    order = np.lexsort((step * np.arange(len(days)), days, part))
    part, quantities, balance = part[order], quantities[order], balance[order]
    first = np.diff(part, prepend=-1) != 0
    change = np.where(first, balance, np.diff(balance, prepend=0))
    rises, falls = np.isclose(change, quantities), np.isclose(change, -quantities)
    if first.all() or (rises | falls)[~first].mean() < _AGREEING:
        return None
    if not falls.any():
        findings.warn(
            "balance-rises", "every line raises the balance, so they may all be receipts."
        )
        return None
    rises &= quantities > 0
    unsure = ~rises & ~falls & (balance > quantities)
    if rises[~first].any() and unsure.any():
        text = "the balance does not show whether this is a receipt. It was counted as an issue."
        findings.warn("receipt-or-issue", text, rows=np.sort(order[unsure]))
    return np.asarray(rises[np.argsort(order)] & rises[~first].any())


def question(lines: Counted, roles: Roles, picked: Collection[int], findings: Findings) -> None:
    """By a column that only receipts would fill, such as their date; or else by their sizes."""
    table = lines.table
    telling = [at for at in roles.having("purchase") if table.filled(at)[lines.rows].all()]
    suppliers = {at: lines.values(at) for at in roles.having("supplier")}
    telling += [at for at, values in suppliers.items() if not values.follows(lines.part)]
    if meanings.direction(findings.headers["date"]) == meanings.OTHER:
        telling.append(roles.place["date"])
    if telling and set(telling).isdisjoint(picked):
        findings.warn(
            "like-receipts",
            f"every line has a {table.headers[telling[0]]!r}, as receipts would. All were counted"
            " as issues. Only what was drawn from the store is demand.",
            choices=[selection.every(table.headers[telling[0]])],
        )
    else:
        _question_sizes(lines.part, lines.quantities, findings.headers["quantity"], findings)


def _question_sizes(part: Ints, quantities: Floats, header: str, findings: Findings) -> None:
    """A store takes in about what it gives out, in fewer and larger lines."""
    some = part % (len(part) // _LINES_JUDGED + 1) == 0
    part, quantities = part[some], quantities[some]
    large = (
        quantities >= _LARGE * pd.Series(quantities).groupby(part).transform("median").to_numpy()
    )
    busy = np.bincount(part) >= _FEWEST_LINES
    came, went = np.bincount(part, quantities * large), np.bincount(part, quantities * ~large)
    balanced = (came <= _BALANCED * went) & (went <= _BALANCED * came)
    balanced &= busy & (np.bincount(part, large) >= _FEWEST_LARGE)
    if balanced.sum() >= max(2, _MOST_PARTS * busy.sum()):
        findings.warn(
            "receipts-among-issues",
            "for most parts, a few large lines add up to about as much"
            " as all the small ones, as receipts would. All were counted as issues. If some are"
            " receipts, export the type of movement too.",
            choices=[selection.every(header)],
        )
