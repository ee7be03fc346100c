"""Numbers and small tables, as plain text or HTML. Users' text is shown, and never obeyed."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from rich.cells import cell_len, set_cell_size

from sparewise.findings import Finding, messages

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDEST = 46  # of a cell, so that a table of a name and three figures fits in 80 columns


def printable(text: str) -> str:
    """Without the characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def _shortened(cell: str) -> str:
    cell = printable(cell).replace("\n", " ")
    return cell if cell_len(cell) <= _WIDEST else set_cell_size(cell, _WIDEST - 1) + "…"


def number(value: Any) -> str:
    """For reading: about five digits, and never a share rounded to 1."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if value is None or pd.isna(value):
        return "-"
    if abs(value) >= 1e5 or float(value).is_integer():
        return f"{value:,.0f}" if abs(value) < 1e15 else f"{value:.5g}"
    if 0.9999 < value < 1:
        return f"{min(value, 1 - 1e-9):.9f}".rstrip("0")
    return f"{value:,.3f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.5g}"


def roughly(value: float, digits: int = 3) -> str:
    """To that many digits, or whole, and with no exponent."""
    if value >= 10**digits:
        return f"{value:,.0f}"
    if 0 < value < 1e-9:
        return "under 0.000000001"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def span(low: int | None, high: int | None) -> str:
    return number(low) if low == high else f"{number(low)} to {number(high)}"


def money(value: float | None, currency: str = "") -> str:
    """To the cent while that matters."""
    if value is None or pd.isna(value):
        return "-"
    size = abs(value)
    figure = f"{size:,.0f}" if size >= 1000 or float(size).is_integer() else f"{size:,.2f}"
    if 0 < size < 0.01:
        figure = f"{size:.2g}"
    return ("-" if value < 0 else "") + in_currency(figure, currency)


def in_currency(figure: str, currency: str) -> str:
    """A sign stands before the number, and a code after it."""
    return f"{figure} {currency}" if currency[-1:].isalpha() else f"{currency}{figure}"


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def chance(share: float) -> str:
    """In per cent, and never rounded to never or always."""
    rest = min(share, 1 - share)
    if _is_beyond_telling(share):
        return "under 0.001%" if share < 0.5 else "over 99.999%"
    digits = 1 if rest == 0 or rest >= 0.01 else 2 if rest >= 0.001 else 3
    return f"{100 * share:.{digits}f}".rstrip("0").rstrip(".") + "%"


def chance_against(share: float) -> str:
    """Of 1 - share, which for a tiny share would be rounded to certain."""
    return chance(1 - max(share, 1e-9) if share else 1)


def about(share: float) -> str:
    """As `chance`, where that is only near. A bound says so already."""
    return chance(share) if _is_beyond_telling(share) else f"about {chance(share)}"


def _is_beyond_telling(share: float) -> bool:
    return 0 < min(share, 1 - share) < 1e-5


def at_most(gap: float) -> str:
    """Rounded up to a hundredth of one per cent, so that a claim about it holds."""
    return f"{np.ceil(gap * 1e4) / 100:,g}%"


def percent(share: float | None) -> str:
    return "-" if share is None or pd.isna(share) else f"{share:.1%}"


@dataclass(frozen=True)
class Section:
    """A small table. The first `labels` columns are text, and the rest are numbers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1

    @classmethod
    def of(cls, frame: pd.DataFrame, most: int = 40) -> "Section":
        rows = [list(map(number, row)) for row in frame.head(most).itertuples(index=False)]
        if len(frame) > most:
            rows.append([f"and {len(frame) - most:,} more", *[""] * (frame.shape[1] - 1)])
        numeric = [dtype.kind in "fiub" for dtype in frame.dtypes]
        labels = numeric.index(True) if any(numeric) else len(numeric)
        return cls(list(map(str, frame.columns)), rows, labels)

    def text(self) -> str:
        table = [list(map(_shortened, row)) for row in (self.headers, *self.rows)]
        widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

        def fitted(cell: str, place: int) -> str:
            padding = " " * (widths[place] - cell_len(cell))
            return cell + padding if place < self.labels else padding + cell

        lines = ("  ".join(fitted(cell, at) for at, cell in enumerate(row)) for row in table)
        return "\n".join(line.rstrip() for line in lines if line.strip())

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            sides = ["left"] * self.labels + ["right"] * len(row)
            pairs = zip((_shortened(cell) for cell in row), sides, strict=False)
            cells = (f'<{tag} style="text-align:{s}">{escape(c)}</{tag}>' for c, s in pairs)
            return f"<tr>{''.join(cells)}</tr>"

        head = f"<thead>{line(self.headers, 'th')}</thead>" if any(self.headers) else ""
        body = "".join(line(row, "td") for row in self.rows)
        return f"<table>{head}<tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Summary:
    title: str
    lines: Sequence[str]
    sections: Sequence[Section] = ()
    findings: Sequence[Finding] = ()

    @property
    def doubts(self) -> list[str]:
        """The warnings that could change the result. They stand beside the first line."""
        return messages(each for each in self.findings if each.severity != "minor")

    @property
    def minor(self) -> list[str]:
        return messages(each for each in self.findings if each.severity == "minor")

    def text(self) -> str:
        doubts, minor = ([f"Warning: {w}" for w in some] for some in (self.doubts, self.minor))
        head = printable("\n".join([self.title, *self.lines[:1], *doubts, *self.lines[1:]]))
        tables = (section.text() for section in self.sections)
        return "\n\n".join(filter(None, [head, *tables, printable("\n".join(minor))]))

    def html(self) -> str:
        lines = "<br>".join(map(escape, self.lines))
        doubts, minor = (
            "".join(f"<p><b>Warning:</b> {escape(w)}</p>" for w in some)
            for some in (self.doubts, self.minor)
        )
        tables = "".join(section.html() for section in self.sections)
        # The class keeps a notebook from typesetting text between two dollar signs.
        head = f"<p><b>{escape(self.title)}</b><br>{lines}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{head}{doubts}{tables}{minor}</div>'


class Summarised(ABC):
    """Shows itself as a summary, in a terminal and in a notebook."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def summary_of(thing: Summarised) -> Summary:
    return thing._summary()  # noqa: SLF001
