"""From the columns that state a life to its distribution, shape and scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.table import rules
from sparewise.reading.table.columns import Columns
from sparewise.settings import vocabulary
from sparewise_model.arrays import Floats, Ints, Mask, classes
from sparewise_model.lifetimes import EXPONENTIAL, LIFETIMES, Lifetime

LIFE_COLUMNS = ("mtbf", "rate", "shape", "scale", "mu", "sigma", "mean", "sd")
_KINDS = {life.name: kind for kind, life in enumerate(LIFETIMES)}
_UNSTATED, _UNKNOWN = -1, -2

LIFELESS = ("zero-life", "no-life")  # the codes of the faults that records mend

_NEVER = "For a part that never fails, put 0 in a column “Failure rate”."
_IGNORE = Choice("Choose the column to pass over", "ignore", None, "HEADER")

Form = tuple[str, ...]
Complaints = dict[tuple[str, str | None, str, Sequence[Choice]], Mask]


def read_lives(
    columns: Columns, defaults: Mapping[str, Any], scheduled: Mask, findings: Findings
) -> tuple[Ints, Floats, Floats]:
    """Kind, shape and scale. A row that never fails has an infinite scale, and so has a bad one.

    `scheduled` rows have a life limit or a calendar limit, so they need no failure data.
    """
    _drop_whole_lines(columns, defaults, findings)
    kind = _kinds(columns, defaults.get("distribution", ""), findings)
    bad, pattern = kind == _UNKNOWN, kind + 2
    for name in (name for name in LIFE_COLUMNS if name in columns.values):
        values = columns.values[name]
        negative = (values < 0) & (name != "mu")
        findings.bad_rows(
            "negative-life", name, negative, "cannot be negative.", columns.cells[name]
        )
        bad |= columns.invalid[name] | negative
        pattern = pattern * 3 + np.where(np.isnan(values), 0, 1 + (values != 0))

    shape, scale = np.ones(columns.rows), np.full(columns.rows, np.inf)
    complaints: Complaints = {}
    good = np.flatnonzero(~bad)
    for members in classes(pattern[good].astype(np.int16 if pattern.max() < 2**15 else np.int32)):
        rows = good[members]
        with np.errstate(all="ignore"):
            life = _Alike(columns, rows, kind[rows[0]], complaints).read(defaults, scheduled[rows])
        if life is not None:
            shape[rows], scale[rows] = life
    for (code, column, text, offers), where in complaints.items():
        cells = columns.cells.get(column or "")
        findings.bad_rows(code, column, where, text, cells, choices=offers)
        bad |= where
    never = bad | np.isinf(scale)
    shape[never], scale[never] = 1, np.inf
    return np.where(never | (kind == _UNSTATED), EXPONENTIAL, kind), shape, scale


def _drop_whole_lines(columns: Columns, defaults: Mapping[str, Any], findings: Findings) -> None:
    """Of an MTBF and a rate that differ by the factor `installed`, one is of all the units."""
    if "mtbf" not in columns.values or "rate" not in columns.values:
        return
    count = rules.filled(columns, "installed", defaults)
    with np.errstate(all="ignore"):
        apart = np.log(columns.values["mtbf"]) + np.log(columns.values["rate"])
    rows = np.flatnonzero((count > 1) & np.isfinite(apart) & (np.abs(apart) > 1e-9))
    slack = 1e-9 - sum(np.log1p(-columns.rounding(n, rows, zeros=True)) for n in ("mtbf", "rate"))
    for line, unit, sign in (("mtbf", "rate", 1), ("rate", "mtbf", -1)):
        fits = np.abs(apart[rows] + sign * np.log(count[rows])) <= slack
        if len(whole := rows[fits & (np.abs(apart[rows]) > slack)]):
            columns.values[line] = columns.values[line].copy()
            columns.values[line][whole] = np.nan
            title = findings.headers[line]
            findings.warn(
                "life-of-whole-line",
                f"{title!r} is of the whole line, with all its installed units, so"
                f" {findings.headers[unit]!r} was taken for each unit.",
                rows=whole,
                choices=[choices.ignore(title)],
            )


def _kinds(columns: Columns, default_name: str, findings: Findings) -> Ints:
    def kind_of(name: str) -> int:
        if not name or name.lower() in vocabulary.NOTHING:
            return _UNSTATED
        spelt = vocabulary.key(name)
        return _KINDS.get(vocabulary.DISTRIBUTIONS.get(spelt, spelt), _UNKNOWN)

    known = f"Choose from {', '.join(_KINDS)}."
    if (default := kind_of(default_name)) == _UNKNOWN:
        findings.fault(
            "unknown-distribution",
            None,
            f"defaults gives the distribution {default_name!r}. {known}",
        )
    if (names := columns.words.get("distribution")) is None:
        return np.full(columns.rows, default)
    place, unlike = pd.factorize(names)
    kind = np.array([kind_of(name) for name in unlike], dtype=np.int64)[place]
    findings.bad_rows(
        "unknown-distribution", "distribution", kind == _UNKNOWN, f"not known. {known}", names
    )
    return np.where(kind == _UNSTATED, default, kind)


@dataclass
class _Alike:
    """Rows that name the same distribution, and have blanks and zeros in the same columns."""

    columns: Columns
    rows: Ints
    kind: int
    complaints: Complaints

    @property
    def life(self) -> Lifetime:
        return LIFETIMES[EXPONENTIAL if self.kind == _UNSTATED else self.kind]

    def complain(
        self,
        code: str,
        column: str | None,
        text: str,
        which: Any = ...,
        *,
        choices: Sequence[Choice] = (),
    ) -> None:
        none = np.zeros(self.columns.rows, bool)
        self.complaints.setdefault((code, column, text, (*choices,)), none)[self.rows[which]] = True

    def read(self, defaults: Mapping[str, Any], scheduled: Mask) -> tuple[Floats, Floats] | None:
        """Shape and scale; None if the rows never fail, or none of them can be read."""
        values, life = self.columns.values, self.life
        first = {name: values[name][self.rows[0]] for name in LIFE_COLUMNS if name in values}
        given = {name: values[name][self.rows] for name, x in first.items() if abs(x) > 0}
        zeros = [name for name, x in first.items() if x == 0]
        used = [name for name in LIFE_COLUMNS if any(name in form for form in life.forms())]
        if "rate" in zeros and set(given) <= {"shape"}:
            return None
        # Some tools fill unused cells with 0, so a 0 counts only where the life needs that cell.
        if "mu" in zeros and "mu" in used and set(given) == {"sigma"}:
            given["mu"] = np.zeros(len(self.rows))
        needed = [name for name in zeros if name in used and name != "mu"]
        if needed and not self._forms(given):
            self.complain("zero-life", needed[0], f"cannot be 0. {_NEVER}")
            return None
        given = self._completed(given, defaults)
        if self.kind == _UNSTATED and self._needs_distribution(given, defaults):
            return None
        if forms := self._forms(given):
            return self._checked(forms, given)
        if given:
            ways = ", or ".join(" and ".join(form) for form in life.forms())
            text = f"the distribution {life.name} needs {ways}."
            self.complain("incomplete-life", next(iter(given)), text)
        else:
            column = next((name for name in first if name in used), None)
            text = "nothing says how often the part fails. Fill that in, or give its usage."
            self.complain("no-life", column, f"{text} {_NEVER}", ~scheduled)
        return None

    def _forms(self, given: Mapping[str, Any]) -> list[Form]:
        return [form for form in self.life.forms() if set(form) <= set(given)]

    def _completed(
        self, given: dict[str, Floats], defaults: Mapping[str, Any]
    ) -> dict[str, Floats]:
        """Defaults fill only what the life still lacks."""
        lacking = (
            [n for n in form if n not in given] for form in self._forms({**defaults, **given})
        )
        fewest = min(lacking, key=len, default=[])
        return given | {name: np.full(len(self.rows), defaults[name]) for name in fewest}

    def _needs_distribution(self, given: Mapping[str, Floats], defaults: Mapping[str, Any]) -> bool:
        stated = {**defaults, **given}
        if np.any(stated.get("shape", 1) != 1):
            name, likely = "shape", ("weibull", "gamma")
        elif spread := [name for name in ("sigma", "sd", "mu") if name in given]:
            name, likely = spread[0], ("lognormal", "normal")
        else:
            return False
        self.complain(
            "no-distribution",
            name,
            "no distribution is named for this parameter. Add a column that names it.",
            np.broadcast_to(stated[name] != 1, len(self.rows)) | (name != "shape"),
            choices=[Choice(f"Take it as {n}", "defaults.distribution", n) for n in likely],
        )
        return name != "shape" or bool(np.all(stated["shape"] != 1))

    def _checked(self, forms: list[Form], given: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        life, stated_by = self.life, " and ".join(forms[0])
        for name in sorted(set(given).difference(*forms)):
            harmless = (name == "shape") & ((given[name] == life.constant_at) | (self.kind < 0))
            self.complain(
                "needless-parameter",
                name,
                f"the distribution {life.name}, given by {stated_by}, has no use for it. Blank the"
                " cell, or check the distribution.",
                ~harmless,
            )
        shape, scale = self._agreed(forms, given)
        (low, high), never = life.shapes, given.get("rate", np.ones(1)) == 0
        usable = (shape >= low) & (shape <= high) & (scale > 1e-100) & ((scale < 1e300) | never)
        message = f"{stated_by} give no usable {life.name} life. Check them and their units."
        self.complain("unusable-life", forms[0][0], message, ~usable)
        return shape, scale

    def _agreed(self, forms: list[Form], given: Mapping[str, Floats]) -> tuple[Floats, Floats]:
        """Several statements of a life must agree to the digits shown. The most precise wins."""
        maps = self.life.forms()
        lives = np.array([maps[form](*(given[name] for name in form)) for form in forms])
        best = lives[0]
        if len(differ := np.flatnonzero((np.abs(lives - best) > 1e-9 * best).any(axis=(0, 1)))):
            rows = self.rows[differ]

            def span(form: Form, zeros: bool) -> tuple[Floats, Floats]:
                off = {name: self.columns.rounding(name, rows, zeros) + 1e-9 for name in form}
                ends = ([given[n][differ] * (1 + side * off[n]) for side in (-1, 1)] for n in form)
                corners = np.array([maps[form](*corner) for corner in product(*ends)])
                return corners.min(axis=0), corners.max(axis=0)

            low, high = np.array([span(form, False) for form in forms]).transpose(1, 0, 2, 3)
            best[:, differ] = lives[(high - low)[:, 1].argmin(axis=0), :, differ].T
            if (low.max(axis=0) > high.min(axis=0)).any():
                low, high = np.array([span(form, True) for form in forms]).transpose(1, 0, 2, 3)
            names = [name for name in given if not all(name in form for form in forms)]
            self.complain(
                "lives-disagree",
                names[0],
                f"{' and '.join(names)} disagree. Check their units, or keep the one that is of a"
                " single unit.",
                differ[(low.max(axis=0) > high.min(axis=0)).any(axis=0)],
                choices=[_IGNORE],
            )
        return best[0], best[1]
