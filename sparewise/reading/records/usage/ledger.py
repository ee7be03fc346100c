"""A ledger: a line for each movement, with its part, date and quantity."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sparewise.formats.cells import distinct_texts, texts
from sparewise.formats.wording import counted, listed
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import movements, selection, spellings
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.days import covered, read_days
from sparewise.reading.records.usage.drawn import Drawn, check_span, tally
from sparewise.reading.records.usage.quantities import read_quantities
from sparewise.reading.rows import captions, margins
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import LEDGER_COLUMNS, Records
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.errors import InputError


def from_ledger(table: Table, settings: Records) -> Drawn:
    place = _places(table, settings)
    table, _ = selection.selected(_without_margins(table, place), settings)
    whole = table.findings()
    whole.headers = {name: table.headers[at] for name, at in place.items()}
    whole.notes.append(counted(len(table.numbers), "line"))
    whole.notes += [f"{n} from {whole.headers[n]!r}" for n in LEDGER_COLUMNS if n in place]
    direction = np.full(len(table.numbers), movements.ISSUE)
    if "movement" in place:
        direction = movements.directions(
            table.columns[place["movement"]], settings.movements, whole
        )
    else:
        whole.notes.append("no movement types, so every line counted")
    refuse_if_bad(whole)

    # From here on, only the lines that count are judged.
    kept = np.flatnonzero(direction != movements.OTHER)
    cells = {name: table.columns[at][kept] for name, at in place.items()}
    cells["date"] = _with_years(table, place["date"])[kept]
    lines = replace(
        table, headers=list(cells), columns=[*cells.values()], numbers=whole.numbers[kept]
    )
    findings = replace(whole, numbers=lines.numbers)

    part, labels = distinct_texts(cells["part"])
    findings.bad_rows("no-part", "part", (labels == "")[part], "a part is needed.")
    if "unit" in cells:
        _check_units(part, labels, cells["unit"], findings)
    column = [lines.headers.index("quantity")]
    (quantities,) = read_quantities(lines, column, settings.decimal, findings, blanks=False)
    drawn = movements.demand(quantities, direction[kept], settings.usage_sign, findings)
    before = len(findings.faults)
    days, named = read_days(cells["date"], settings.date_order, findings)
    if len(findings.faults) > before:
        refuse_if_bad(findings)
    calendar, periods = covered(days, named, settings, findings)
    refuse_if_bad(findings)
    check_span(table.source, len(labels), periods, calendar)

    period = calendar.periods(days) - periods.start
    inside = (period >= 0) & (period < len(periods))
    if outside := len(inside) - int(inside.sum()):
        findings.notes.append(f"{counted(outside, 'line')} outside these {calendar.name}s")
    shape = len(labels), len(periods)
    net = np.bincount((part * shape[1] + period)[inside], drawn[inside], shape[0] * shape[1])
    return tally(
        labels,
        net.astype(float, copy=False).reshape(shape),
        periods,
        calendar,
        findings,
        table.digest,
    )


def _places(table: Table, settings: Records) -> dict[str, int]:
    """Of part, date and quantity; and of movement and the quantity's unit, if they are there."""
    findings = Findings(table.source, table.numbers)
    place = {
        n: h.place
        for n, h in spellings.kind(settings.usage_columns).headers(table, findings).items()
    }
    entered, entered_unit = place.pop("entered", None), place.pop("entered_unit", None)
    if entered is not None and "quantity" not in place:
        place["quantity"] = entered
    if entered_unit is not None and entered in (None, place.get("quantity")):
        own = spellings.recognise(table.headers[place.get("quantity", 0)])
        if (own and own.column == "entered") or "unit" not in place:
            place["unit"] = entered_unit
    needed = ["part", "date", "quantity", *(["movement"] if settings.movements else [])]
    if missing := [n for n in needed if n not in place and n not in settings.usage_columns]:
        findings.fault(
            "ledger-lacks-column",
            None,
            f"No header was found for {' or '.join(missing)}. Name it, or give a column for each"
            " period, headed as 2024-01. The headers are"
            f" {listed(map(repr, table.headers), len(table.headers), 20)}.",
            choices=[spellings.naming(missing[0])],
        )
    if "movement" not in place and (typed := movements.mixed_column(table, place.values())):
        findings.fault(
            "movements-unread",
            None,
            f"{typed!r} seems to hold movement types. If it does not, take that column out.",
            choices=[spellings.naming("movement", typed)],
        )
    refuse_if_bad(findings)
    return place


def _with_years(table: Table, date: int) -> Texts:
    """The dates. A month, week or quarter that is given apart from its year is joined to it."""
    spelt = [vocabulary.key(header) for header in table.headers]
    if "year" not in spelt or spelt[date] not in ("month", "week", "quarter"):
        return table.columns[date]
    codes, names = distinct_texts(table.columns[date])
    if any(map(dated, names)):
        return table.columns[date]
    word = "" if spelt[date] == "month" else f"{spelt[date]} "
    names = np.array(
        [f" {word}{name}" if name.isdecimal() else f" {name}" for name in names], object
    )
    blank = ~table.filled(date)  # a year alone would pass for a period
    return np.where(blank, "", texts(table.columns[spelt.index("year")]) + names[codes])


def _without_margins(table: Table, place: Mapping[str, int]) -> Table:
    """Drops totals, repeated headers, and notes below the table. None of them has a date."""
    parts, dates = table.columns[place["part"]], table.columns[place["date"]]
    margin = ~table.filled(place["date"])
    total = np.array([_is_total(label) for label in texts(parts[margin])], dtype=bool)
    if "movement" in place:  # SAP heads its subtotals with the part, and marks them no other way
        total |= ~table.filled(place["movement"])[margin]
    margin[margin] = total
    if dates.dtype == object:
        margin |= dates == table.headers[place["date"]]
    margin |= _is_foot(table, place)
    if margin.all():
        raise InputError(f"{table.source} has a header but no lines.")
    return margins.passed_over(table, margin, "totals or notes")


def _is_total(label: str) -> bool:
    """Given that its row has no date, which does what arithmetic must do in other tables."""
    return not vocabulary.key(label) or captions.strength(label) != captions.NONE


def _is_foot(table: Table, place: Mapping[str, int]) -> Mask:
    """The last rows, while they have no date and are either a total or have no quantity."""
    foot = np.zeros(len(table.numbers), dtype=bool)
    for row in reversed(range(len(foot))[-margins.LAST_ROWS :]):
        cells = table.row(row)
        first = next(filter(None, cells), "")
        if dated(cells[place["date"]]) or (cells[place["quantity"]] and not _is_total(first)):
            break
        foot[row] = True
    return foot


def _check_units(part: Ints, labels: Texts, cells: Texts, findings: Findings) -> None:
    codes, names = distinct_texts(cells)
    spelt = [vocabulary.key(name) for name in names]
    same, _ = pd.factorize(np.array(["ea" if s in spellings.PIECE else s for s in spelt], object))
    if not same[names != ""].any():
        return
    unit, given = same[codes], (names != "")[codes]
    first = np.zeros(len(labels), dtype=np.int64)
    parts, rows = np.unique(part[given], return_index=True)
    first[parts] = unit[given][rows]
    findings.bad_rows(
        "two-units",
        "unit",
        given & (unit != first[part]),
        "an earlier line has this part in another unit, so its quantities cannot be added. Export"
        " them in the base unit.",
        cells,
    )
