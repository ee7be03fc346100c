"""What reading a table turned up: notes on how it was read, warnings, and faults."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from sparewise.findings import Finding, Place, Refusal, Severity
from sparewise.findings.choices import Choice
from sparewise.formats.cells import text
from sparewise.formats.wording import SHOWN, counted, listed
from sparewise_model.arrays import Ints, Mask, Texts

MEASURES = ("cost", "volume", "weight")  # needed only where an objective or limit uses them


@dataclass(frozen=True, eq=False)
class Fault:
    """Of some rows or, with `rows` None, of the table. It blocks only the jobs that it touches."""

    code: str
    column: str | None
    text: str
    rows: Ints | None = None
    cells: Texts | None = None  # what those rows hold
    choices: Sequence[Choice] = ()
    setting: str | None = None  # that names what the table lacks

    def among(self, wanted: Mask) -> "Fault | None":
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
    warnings: list[Finding] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def aside(self) -> "Findings":
        """Empty findings for the same table."""
        return Findings(self.source, self.numbers, self.headers)

    def adopt(self, other: "Findings", rows: Mask | None = None) -> None:
        """With `rows`, the other's faults count only for those."""
        self.notes += other.notes
        self.warnings += other.warnings
        self.faults += filter(None, (f if rows is None else f.among(rows) for f in other.faults))

    @contextmanager
    def about(self, rows: Ints) -> Iterator["Findings"]:
        """Findings for those rows alone, counted from 0. They then become these findings'."""
        own = replace(self, numbers=self.numbers[rows], faults=[])
        yield own
        self.faults += [f if f.rows is None else replace(f, rows=rows[f.rows]) for f in own.faults]

    def warn(
        self,
        code: str,
        text: str,
        *,
        rows: Ints | None = None,
        column: str | None = None,
        choices: Sequence[Choice] = (),
        minor: bool = False,
        setting: str | None = None,
    ) -> None:
        """The text follows the names of the `rows`. A minor warning cannot change the plan."""
        text = text if rows is None else f"{self.rows(rows)}: {text}"
        severity: Severity = "minor" if minor else "warning"
        self.warnings.append(
            Finding(code, text, severity, self._place(column, rows, setting), choices)
        )

    def fault(
        self,
        code: str,
        column: str | None,
        text: str,
        *,
        choices: Sequence[Choice] = (),
        setting: str | None = None,
    ) -> None:
        self.faults.append(Fault(code, column, text, choices=choices, setting=setting))

    def bad_rows(
        self,
        code: str,
        column: str | None,
        bad: Mask,
        text: str,
        cells: Texts | None = None,
        *,
        choices: Sequence[Choice] = (),
    ) -> None:
        if len(rows := np.flatnonzero(bad)):
            held = None if cells is None else cells[rows]
            self.faults.append(Fault(code, column, text, rows, held, choices))

    def rows(self, rows: Ints) -> str:
        """Such as "row 4, row 9"."""
        return listed((f"row {number}" for number in self.numbers[rows[:SHOWN]]), len(rows))

    def finding(self, fault: Fault, named: bool = True) -> Finding:
        """Under a heading that names the file, it need not be `named` again."""
        place = self._place(fault.column, fault.rows, fault.setting)
        place = place if named else replace(place, source="")
        return Finding(
            fault.code, self._where(fault) + fault.text, "blocking", place, fault.choices
        )

    def refuse(self, faults: Sequence[Fault], *after: str) -> Refusal:
        """To raise. Its message lists the faults under the file's name, and then those lines."""
        head = f"{self.source} has {counted(len(faults), 'problem')}:"
        lines = (f"- {self.finding(fault, named=False).message}" for fault in faults)
        return Refusal(*map(self.finding, faults), message="\n".join([head, *lines, *after]))

    def _place(self, column: str | None, rows: Ints | None, setting: str | None) -> Place:
        numbers = () if rows is None else tuple(self.numbers[rows[:SHOWN]].tolist())
        return Place(self.source, column, numbers, setting)

    def _where(self, fault: Fault) -> str:
        if fault.rows is None:
            return ""
        where = self.rows(fault.rows)
        if fault.cells is not None:
            values = (text(cell)[:40] for cell in fault.cells)
            pairs = zip(self.numbers[fault.rows], values, strict=True)
            each = (f"row {n} ({value!r})" if value else f"row {n} (blank)" for n, value in pairs)
            where = listed(each, len(fault.rows))
        if fault.column is None:
            return f"{where}: "
        header = self.headers.get(fault.column, fault.column)
        column = header if header == fault.column else f"{header!r} ({fault.column})"
        return f"column {column}, {where}: "
