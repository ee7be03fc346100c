"""Rows that repeat a part and its life: separate uses, failure modes, or a row pasted twice."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sparewise.findings.choices import Choice
from sparewise.formats.cells import texts
from sparewise.reading.findings import Findings
from sparewise.reading.parts.stocks import is_placeholder
from sparewise.reading.rows.layout import figures, not_parts
from sparewise.reading.table.columns import Columns
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints, Mask, Texts

_ROUNDED = 0.015  # three shares of 33% are a whole
_OF_THE_STOCK = ("cost", "volume", "weight", "on_hand", "pack")  # often given on one row only
_MODE_WORDS = {"mode", "modes", "ausfallart", "模"}
_MODES = Choice("The rows are failure modes of one rate", "repeats", "modes")
_USES = Choice("Each row is a separate use", "repeats", "add")


def counted_again(
    table: Table, columns: Columns, passed: Sequence[int], setting: str | None, findings: Findings
) -> tuple[int | None, Mask]:
    """The place of the failure modes, and the rows to pass over. Unless told, it only warns."""
    again = np.zeros(columns.rows, dtype=bool)
    rows, sets = _twins(columns)
    if not len(rows):
        return None, again
    place, uses = _modes(table, rows, sets, passed, columns.mark)
    further = rows[pd.Series(sets).groupby(sets).cumcount().to_numpy() >= uses[sets]]
    if setting is not None:
        again[further] = setting == "modes"
    elif place is not None and len(further):
        findings.warn(
            "modes-or-uses",
            f"a part's rate is repeated beside {table.headers[place]!r}, and was counted each"
            " time.",
            rows=further,
            choices=[_MODES, _USES],
        )
    else:
        _warn_of_copies(table, rows, findings)
    return place, again


def _twins(columns: Columns) -> tuple[Ints, Ints]:
    """The rows that share their part, place, life and count with another; and each one's set."""
    names = columns.words.get("part", columns.words.get("name"))
    if names is None or len(set(names.tolist())) == columns.rows:
        return np.zeros(0, dtype=int), np.zeros(0, dtype=int)
    facts = [values for name, values in columns.values.items() if name not in _OF_THE_STOCK]
    facts += [columns.words[name] for name in ("group", "equipment") if name in columns.words]
    rows, sets = _alike([*facts, names], np.arange(columns.rows))
    named = np.array([bool(name) and not is_placeholder(name) for name in names[rows]], dtype=bool)
    return rows[named], pd.factorize(sets[named])[0]


def _alike(columns: Sequence[Texts], rows: Ints) -> tuple[Ints, Ints]:
    """Those of the rows that are the same as another in all the columns, and each one's set."""
    sets = np.zeros(len(rows), dtype=np.int64)
    for column in columns:
        codes, unlike = pd.factorize(column[rows], use_na_sentinel=False)
        sets = pd.factorize(sets * len(unlike) + codes)[0]
        shared = np.bincount(sets)[sets] > 1
        rows, sets = rows[shared], sets[shared]
    return rows, sets


def _modes(
    table: Table, rows: Ints, sets: Ints, passed: Sequence[int], mark: str | None
) -> tuple[int | None, Floats]:
    """The column that shows failure modes, if any; and how many uses of its part each set holds."""
    sizes = np.bincount(sets)
    for place in passed:
        shares = figures(table.columns[place][rows], mark, "fraction")
        for whole in (1, 100):
            sums = np.bincount(sets, np.where((shares >= 0) & (shares <= whole), shares, np.nan))
            uses = np.round(sums / whole)
            add_up = (np.abs(sums / whole - uses) <= _ROUNDED * uses) & (uses > 0)
            split = np.bincount(sets, (shares > 0) & (shares < whole)) > 1
            if 2 * (add_up & split).sum() >= max(split.sum(), len(sizes) / 2):
                return place, np.where(add_up, uses, np.fmax(uses, 1))
    for place in passed:
        if _MODE_WORDS.intersection(vocabulary.words(table.headers[place])):
            modes = pd.DataFrame({"set": sets, "mode": texts(table.columns[place][rows])})
            return place, modes.value_counts().groupby("set").max().to_numpy(dtype=float)
    return None, np.ones(len(sizes))


def _warn_of_copies(table: Table, rows: Ints, findings: Findings) -> None:
    rows, sets = _alike(table.columns, rows)
    if len(copies := rows[pd.Series(sets).duplicated().to_numpy()]):
        findings.warn(
            "row-twice",
            "the same as an earlier row in every cell, and counted again.",
            rows=copies,
            choices=[not_parts(table.numbers[copies]), _USES],
        )
