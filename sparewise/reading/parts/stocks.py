"""From rows to stocks: each part's label, and the values that its rows must share."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import MEASURES, Findings
from sparewise.reading.table.columns import Columns
from sparewise.settings.columns import COLUMNS
from sparewise.settings.vocabulary import UNKNOWN, loosely
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.fleet import Parts

_SPOILT = re.compile(r"\d([.,]\d+)?E\+\d\d|#(N/[ADB]|NV|Н/Д|#+|[^\s!?]+[!?])|Err:\d{3}", re.I)
BLANK = "blank"  # the code of a price, volume or weight that is left out
_OF_A_STOCK = [name for name, c in COLUMNS.items() if c.combine and not c.optional]


def read_stocks(
    columns: Columns, defaults: Mapping[str, Any], findings: Findings
) -> tuple[Parts, Ints]:
    """The parts in order of first mention, and the part of each row."""
    stock, labels = pd.factorize(_labels(columns, findings))
    if len(labels) < columns.rows and (vague := _placeholders(labels, stock, findings)).any():
        rows = zip(labels[stock], findings.numbers, vague, strict=True)
        apart = [f"{label} (row {number})" if alone else label for label, number, alone in rows]
        stock, labels = pd.factorize(np.array(apart, dtype=object))

    values: dict[str, Any] = {}
    for name in _OF_A_STOCK:
        column = COLUMNS[name]
        own, differ = by_part(columns, name, stock, findings)
        own = np.where(np.isnan(own), defaults.get(name, column.blank), own)
        if name in MEASURES and name in columns.invalid:  # a bad one is unknown, and blocks later
            blanks = np.isnan(own)[stock] & ~columns.invalid[name]
            findings.bad_rows(BLANK, name, blanks, "blank.", choices=[choices.default(name)])
            own[differ] = own[stock[columns.invalid[name]]] = np.nan
        is_whole = column.kind == "count" and column.combine == "same"
        values[name] = own.astype(np.int64) if is_whole else own
    if len(labels) < columns.rows:
        findings.notes.append(
            f"rows with the same part share a stock ({counted(len(labels), 'part')})"
        )
    return Parts(label=labels, **values, order_quantity=np.ones(len(labels), dtype=np.int64)), stock


def by_part(columns: Columns, name: str, stock: Ints, findings: Findings) -> tuple[Floats, Mask]:
    """Each part's value as its rows combine, or NaN; and the parts whose rows fail to agree."""
    values, combine, parts = columns.number(name), COLUMNS[name].combine, stock.max() + 1
    if parts == len(stock) or name not in columns.values:
        return values[:parts], np.zeros(parts, dtype=bool)
    least, most = np.full((2, parts), np.nan)
    np.fmin.at(least, stock, values)
    np.fmax.at(most, stock, values)
    differ = (most > least * (1 + 1e-12)) & (combine == "same")
    text = "rows with the same part share one stock, so they must agree here or be blank."
    findings.bad_rows("rows-differ", name, differ[stock], text, columns.cells[name])
    return least if combine == "least" else most, differ


def _labels(columns: Columns, findings: Findings) -> Texts:
    """A row with no `part` is its own part. It is known by its name, or else by its row."""
    nothing = np.full(columns.rows, "", dtype=object)
    labels = columns.words.get("part", nothing).copy()
    blank = labels == ""
    if "part" in columns.words:
        _warn_of_near_twins(labels[~blank], findings)
        if blank.any():
            text = "no part is named, so each is a part of its own."
            above = Choice("A blank means the part above", "fill_down", "part")
            findings.warn("unnamed-part", text, rows=np.flatnonzero(blank), choices=[above])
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
            "placeholder",
            f"{names} is no part number, so each row that has it is a part of its own.",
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
            "near-twins",
            f"the parts {listed(map(repr, twins), len(twins))} differ only in case or spacing, and"
            " were kept apart.",
        )
