"""From rows to stocks: each part's label, and the values that its rows must share."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.table.columns import Columns
from sparewise.settings.vocabulary import UNKNOWN, loosely
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.fleet import Parts

_SPOILT = re.compile(r"\d([.,]\d+)?E\+\d\d|#(N/[ADB]|NV|Н/Д|#+|[^\s!?]+[!?])|Err:\d{3}", re.I)
BLANK = "blank"  # the code of a price, volume or weight that is left out
_SHARED = {"cost": np.nan, "volume": np.nan, "weight": np.nan, "on_hand": 0, "pack": 1}
# Of a part's floors and bounds the strictest holds. A blank floor stays NaN, for a ship to fill.
_STRICTEST = {
    "min_support": (np.fmax, np.nan),
    "min_utilization": (np.fmax, np.nan),
    "min_quantity": (np.fmax, 0),
    "max_quantity": (np.fmin, np.inf),
}


def read_stocks(
    columns: Columns, defaults: Mapping[str, Any], findings: Findings
) -> tuple[Parts, Ints]:
    """The parts in order of first mention, and the part of each row."""
    stock, labels = pd.factorize(_labels(columns, findings))
    if len(labels) < columns.rows and (vague := _placeholders(labels, stock, findings)).any():
        own = zip(labels[stock], findings.numbers, vague, strict=True)
        apart = [f"{label} (row {number})" if alone else label for label, number, alone in own]
        stock, labels = pd.factorize(np.array(apart, dtype=object))

    def by_part(name: str, combine: np.ufunc) -> Floats:
        if len(labels) == columns.rows:
            return columns.number(name)
        combined = np.full(len(labels), np.nan)
        combine.at(combined, stock, columns.number(name))
        return combined

    def filled(name: str, values: Floats, blank: float) -> Floats:
        return np.where(np.isnan(values), defaults.get(name, blank), values)

    values: dict[str, Any] = {
        name: filled(name, by_part(name, combine), blank)
        for name, (combine, blank) in _STRICTEST.items()
    }
    for name, blank in _SHARED.items():
        least, most = by_part(name, np.fmin), by_part(name, np.fmax)
        differ = most > least * (1 + 1e-12)
        message = "rows with the same part share one stock, so they must agree here or be blank."
        findings.bad_rows("", name, differ[stock], message, columns.cells.get(name))
        values[name] = np.where(differ & np.isnan(blank), np.nan, filled(name, most, blank))
        if name in columns.invalid and np.isnan(blank):
            values[name][stock[columns.invalid[name]]] = np.nan
            blanks = np.isnan(filled(name, most, blank))[stock] & ~columns.invalid[name]
            findings.bad_rows(BLANK, name, blanks, "blank.", choices=[choices.default(name)])
    for name in ("on_hand", "pack"):
        values[name] = values[name].astype(np.int64)
    if len(labels) < columns.rows:
        findings.notes.append(
            f"rows with the same part share a stock ({counted(len(labels), 'part')})"
        )
    return Parts(label=labels, **values), stock


def _labels(columns: Columns, findings: Findings) -> Texts:
    """A row with no `part` is its own part. It is known by its name, or else by its row."""
    nothing = np.full(columns.rows, "", dtype=object)
    labels = columns.words.get("part", nothing).copy()
    blank = labels == ""
    if "part" in columns.words:
        _warn_of_near_twins(labels[~blank], findings)
        if blank.any():
            findings.warn(
                "",
                f"{findings.rows(np.flatnonzero(blank))}: no part is named, so each is a part"
                " of its own. If a blank means the part above, say --fill-down part.",
            )
    if blank.any():
        labels[blank] = columns.words.get("name", nothing)[blank]
        unclear = blank & (pd.Series(labels, dtype=object).duplicated(keep=False) | (labels == ""))
        for row in np.flatnonzero(unclear):
            number = findings.numbers[row]
            labels[row] = f"{labels[row]} (row {number})" if labels[row] else f"row {number}"
    return labels


def is_placeholder(label: str) -> bool:
    """Such as TBD, a formula's #N/A, or a number that Excel has cut to 5.33E+12."""
    return label.lower() in UNKNOWN or bool(_SPOILT.fullmatch(label))


def _placeholders(labels: Texts, stock: Ints, findings: Findings) -> Mask:
    """The rows that share a placeholder for a part number."""
    shared = np.flatnonzero(np.bincount(stock) > 1)
    vague = [at for at in shared if is_placeholder(labels[at])]
    if vague:
        names = listed(map(repr, labels[vague]), len(vague))
        findings.warn(
            "", f"{names} is no part number, so each row that has it is a part of its own."
        )
    return np.isin(stock, vague)


def _warn_of_near_twins(labels: Texts, findings: Findings) -> None:
    joined = "".join(labels)
    one_case = joined.isupper() or joined.islower() or joined.isdigit()
    if one_case and joined.isascii() and "  " not in joined:
        return
    unlike = pd.Series(pd.unique(labels), dtype=object)
    if len(twins := unlike[unlike.map(loosely).duplicated(keep=False)]):
        findings.warn(
            "",
            f"the parts {listed(map(repr, twins), len(twins))} differ only in case or spacing, and"
            " were kept apart.",
        )
