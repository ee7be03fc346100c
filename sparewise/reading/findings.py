"""What reading a table turned up: notes on how it was read, warnings, and problems."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from sparewise.formats.cells import text
from sparewise.formats.wording import SHOWN, Minor, listed
from sparewise_model.arrays import Ints, Mask, Texts

MEASURES = ("cost", "volume", "weight")  # needed only where an objective or limit uses them


@dataclass(frozen=True, eq=False)
class Problem:
    """A fault of some rows or, with `rows` None, of the table."""

    column: str | None
    message: str
    rows: Ints | None = None
    cells: Texts | None = None  # what those rows hold

    def among(self, wanted: Mask) -> "Problem | None":
        """As a fault of those rows alone, if it is one."""
        if self.rows is None:
            return replace(self, rows=np.flatnonzero(wanted)) if wanted.any() else None
        kept = wanted[self.rows]
        cells = None if self.cells is None else self.cells[kept]
        return replace(self, rows=self.rows[kept], cells=cells) if kept.any() else None

    def matters(self, needed: Collection[str]) -> bool:
        return self.column not in MEASURES or self.column in needed


@dataclass
class Findings:
    source: str
    numbers: Ints  # each row's number in Excel
    headers: dict[str, str] = field(default_factory=dict)  # the user's header for each column
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def aside(self) -> "Findings":
        """Empty findings for the same table."""
        return Findings(self.source, self.numbers, self.headers)

    def adopt(self, other: "Findings", rows: Mask | None = None) -> None:
        """With `rows`, the other's problems count only for those."""
        self.notes += other.notes
        self.warnings += other.warnings
        self.problems += filter(
            None, (p if rows is None else p.among(rows) for p in other.problems)
        )

    def warn(self, message: str, minor: bool = False) -> None:
        """A minor warning is about something that cannot change the plan."""
        line = f"{self.source}: {message}"
        self.warnings.append(Minor(line) if minor else line)

    def problem(self, column: str | None, message: str) -> None:
        self.problems.append(Problem(column, message))

    def bad_rows(
        self, column: str | None, bad: Mask, message: str, cells: Texts | None = None
    ) -> None:
        if len(rows := np.flatnonzero(bad)):
            self.problems.append(
                Problem(column, message, rows, None if cells is None else cells[rows])
            )

    def rows(self, rows: Ints) -> str:
        """Such as "row 4, row 9"."""
        return listed((f"row {number}" for number in self.numbers[rows[:SHOWN]]), len(rows))

    def describe(self, problem: Problem) -> str:
        if problem.rows is None:
            return problem.message
        where = self.rows(problem.rows)
        if problem.cells is not None:
            values = (text(cell)[:40] for cell in problem.cells)
            pairs = zip(self.numbers[problem.rows], values, strict=True)
            each = (f"row {n} ({value!r})" if value else f"row {n} (blank)" for n, value in pairs)
            where = listed(each, len(problem.rows))
        if problem.column is None:
            return f"{where}: {problem.message}"
        header = self.headers.get(problem.column, problem.column)
        column = header if header == problem.column else f"{header!r} ({problem.column})"
        return f"column {column}, {where}: {problem.message}"
