"""The lines that `usage_where` asks for, and the choices that set it."""

import csv
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from sparewise.findings.choices import Choice
from sparewise.formats.wording import SHOWN, counted, listed
from sparewise.reading import part_numbers
from sparewise.reading.findings import Findings
from sparewise.reading.headers import recognition
from sparewise.reading.records.usage.quantities import read_quantities
from sparewise.reading.records.usage.values import Values, shown, together
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings.schema import Records
from sparewise_model.arrays import Mask

ANY, NEGATIVE, POSITIVE = "*", "<0", ">0"
_SIGNS = {NEGATIVE: -1, POSITIVE: 1}


def selected(table: Table, settings: Records) -> tuple[Table, dict[int, Sequence[str]]]:
    """The lines that are asked for; and by place, what was asked of each column that is named."""
    findings = Findings(table.source, table.numbers)
    kept, asked = np.ones(len(table.numbers), dtype=bool), dict[int, Sequence[str]]()
    for header, wanted in settings.usage_where.items():
        if not (held := recognition.places(table.headers, header)):
            findings.fault(
                "no-such-header",
                None,
                f"usage_where names {header!r}, and there is no such header. The headers are"
                f" {listed(map(repr, table.headers), len(table.headers), 30)}.",
                setting=f"usage_where.{header}",
            )
            continue
        asked[held[0]] = wanted
        if signs := [_SIGNS[each] for each in wanted if each in _SIGNS]:
            (numbers,) = read_quantities(table, held[:1], settings.decimal, findings, blanks=True)
            kept &= np.isin(np.sign(numbers), signs)
        else:
            kept &= _having(Values.of(table, held[0]), wanted, findings)
    if asked and len(kept) and not kept.any() and not findings.faults:
        findings.fault("no-line-selected", None, "No line has all that usage_where asks for.")
    refuse_if_bad(findings)
    table = replace(table, warnings=(*table.warnings, *findings.warnings))
    if kept.all():
        return table, asked
    terms = " and ".join(f"{table.headers[at]!r} is {together(asked[at])}" for at in asked)
    note = f"{counted(int((~kept).sum()), 'line')} left out, to keep those where {terms}"
    return table.without(~kept, note), asked


def places(table: Table, settings: Records) -> list[int]:
    return [
        at for header in settings.usage_where for at in recognition.places(table.headers, header)
    ]


def _having(values: Values, wanted: Sequence[str], findings: Findings) -> Mask:
    """A value that no line has is a slip, and would lose its lines unseen."""
    plain = [part_numbers.plainly(name) for name in values.names]

    def matching(pattern: str) -> Mask:
        own = part_numbers.plainly(pattern)
        if ANY not in own or (own != ANY and own in plain):
            return np.array([name == own for name in plain], dtype=bool)
        own = own.replace("[", "[[]").replace("?", "[?]")
        return np.array([fnmatchcase(name, own) for name in plain], dtype=bool)

    each = [one for text in wanted for one in ([text] if matching(text).any() else _split(text))]
    matches = [matching(one) for one in each]
    held = np.any(matches, axis=0)
    if absent := [one for one, match in zip(each, matches, strict=True) if not match.any()]:
        said = (
            f"usage_where asks for {together(absent)} in {values.header!r}, which no line has. It"
            f" has {values.tally(np.ones(len(values.codes), dtype=bool))}."
        )
        if held.any():
            findings.warn("value-absent", said)
        else:
            offers = [only(values.header, [name]) for name in values.names[:SHOWN]]
            findings.fault("no-such-value", None, said, choices=offers)
    return np.asarray(held[values.codes])


def _split(text: str) -> list[str]:
    """One text may hold several values, as a line of a CSV file does."""
    with suppress(csv.Error):
        return next(csv.reader([text], skipinitialspace=True)) or [text]
    return [text]


def choice(label: str, header: str, value: str) -> Choice:
    """A flag's key ends at its first "=", and headers are matched without their punctuation."""
    return Choice(label, f"usage_where.{header.replace('=', ' ').strip()}", value)


def only(header: str, names: Iterable[str]) -> Choice:
    names, line = list(names), io.StringIO()
    lifts = names[0].lower() == "none"  # as a flag's bare value, that word lifts the setting
    csv.writer(line, quoting=csv.QUOTE_ALL if lifts else csv.QUOTE_MINIMAL).writerow(names)
    value = names[0] if len(names) == 1 and not lifts else line.getvalue().rstrip("\r\n")
    which = shown(names[0]) if len(names) == 1 else f"one of {together(names)}"
    return choice(f"Count only the lines where “{header}” is {which}", header, value)


def every(header: str) -> Choice:
    return choice(f"Count the lines whatever “{header}” is", header, ANY)
