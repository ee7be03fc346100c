"""A ledger: a line for each movement, with its part, date and quantity."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sparewise.formats.cells import distinct_texts, texts
from sparewise.formats.wording import counted, listed
from sparewise.reading import part_numbers
from sparewise.reading.records.usage import (
    movements,
    receipts,
    rivals,
    roles,
    selection,
    splits,
    units,
)
from sparewise.reading.records.usage.dates import dated
from sparewise.reading.records.usage.days import covered, read_days
from sparewise.reading.records.usage.drawn import Account, Drawn, check_span, tally
from sparewise.reading.records.usage.lines import Lines
from sparewise.reading.records.usage.meanings import ISSUE
from sparewise.reading.records.usage.suspects import Counted
from sparewise.reading.records.usage.values import Values, sample
from sparewise.reading.rows import captions, margins
from sparewise.reading.table.kinds import refuse_if_bad
from sparewise.reading.table.loading import Table
from sparewise.settings import vocabulary
from sparewise.settings.schema import Records
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.errors import InputError

_THREE_DECIMALS = re.compile(r"-?[\d.]+,\d{3}-?")
_MONEY = re.compile(r"-?[\d.]+,\d\d-?")
_MOST_NAMED = 60  # headers that were passed over


def from_ledger(table: Table, settings: Records, known: Texts | None = None) -> Drawn:
    """Only lines of the `known` parts can change the plan, so only they raise doubts."""
    lines = _lines(table, settings, known)
    table, place, findings = lines.table, lines.roles.place, lines.findings
    quantities = lines.sift()
    ship = _by_ship(lines)

    # From here on, only the lines that count are judged.
    rows, wanted = np.flatnonzero(lines.kept), _listed(lines.part, known)
    findings.bad_rows("no-part", "part", lines.kept & ~lines.part.where(bool), "a part is needed.")
    if "unit" in place and place["unit"] not in lines.picked:
        units.check(Values.of(table, place["unit"]), lines.part, wanted & lines.kept, findings)
    drawn, days = np.zeros(len(wanted)), np.zeros(len(wanted), dtype=np.int64)
    untyped = None if lines.directed or "quantity" not in place else findings.headers["quantity"]
    with findings.about(rows) as own:
        direction = lines.direction[rows]
        drawn[rows] = movements.demand(
            quantities[rows], direction, settings.usage_sign, own, untyped
        )
        before = len(own.faults)
        dates = _with_years(table, place["date"])[rows]
        days[rows], named = read_days(dates, settings.date_order, own)
    if len(own.faults) > before:
        refuse_if_bad(findings)
    if untyped and place["quantity"] not in lines.picked and quantities.min() >= 0:
        _without_receipts(lines, days, drawn)
    rows = np.flatnonzero(lines.kept)
    with findings.about(rows) as own:
        calendar, periods = covered(days[rows], named, settings, own)
    refuse_if_bad(findings)
    part = lines.part.among(rows)
    check_span(table.source, len(part.names), periods, calendar)

    period = calendar.periods(days[rows]) - periods.start
    inside = (period >= 0) & (period < len(periods))
    if outside := len(inside) - int(inside.sum()):
        findings.notes.append(f"{counted(outside, 'line')} outside these {calendar.name}s")
    issues = rows[inside & wanted[rows] & (drawn[rows] != 0) & (lines.direction[rows] == ISSUE)]
    _account_for_the_rest(lines, issues, drawn, days)
    shape = len(part.names), len(periods)
    cell = (part.codes * shape[1] + period)[inside]
    net = np.bincount(cell, drawn[rows][inside], shape[0] * shape[1]).astype(float, copy=False)
    usage = tally(part.names, net.reshape(shape), periods, calendar, findings, table.digest)
    usage = replace(usage, account=Account(place, table.numbers[rows[inside & wanted[rows]]]))
    return replace(usage, ships=ship.among(rows).of_each(part)) if ship else usage


def _by_ship(lines: Lines) -> Values | None:
    """Where a column of ships is read, each ship's stock of a part is a part of its own."""
    if (place := lines.roles.place.get("ship")) is None:
        return None
    ship = Values.of(lines.table, place)
    lines.part = lines.part.split_by(ship)
    lines.findings.notes.append(f"ship from {ship.header!r}")
    sites = (at for role in ("ship", "store", "source") for at in lines.roles.having(role))
    lines.understood |= {at for at in sites if Values.of(lines.table, at).follows(ship.codes)}
    return ship


def _lines(table: Table, settings: Records, known: Texts | None) -> Lines:
    table = units.set_apart(table)
    found = roles.of_ledger(table, settings, known)
    table, picked = selection.selected(_without_margins(table, found.place), settings)
    findings = table.findings()
    if settings.decimal is None and _needs_commas(table, found):
        settings = settings.model_copy(update={"decimal": ","})
    findings.headers = {name: table.headers[at] for name, at in found.place.items()}
    findings.notes.append(counted(len(table.numbers), "line"))
    findings.notes += [f"{n} from {findings.headers[n]!r}" for n in roles.READ if n in found.place]
    if settings.one_per_line:
        findings.notes.append("one unit a line")
    part = Values.of(table, found.place["part"])
    codes = dict(zip(part.names, roles.codes_of(part.names, known), strict=True))
    return Lines(table, found, part.renamed(codes.__getitem__), picked, settings, findings)


def _needs_commas(table: Table, found: roles.Roles) -> bool:
    """SAP writes two as "2,000". An amount of money beside it shows that this is no thousands."""

    def all_like(pattern: re.Pattern[str], place: int) -> bool:
        return len(names := sample(table, place)) > 0 and all(map(pattern.fullmatch, names))

    at = found.place.get("quantity")
    if at is None or not all_like(_THREE_DECIMALS, at):
        return False
    return any(all_like(_MONEY, place) for place in found.having("harmless"))


def _listed(part: Values, known: Texts | None) -> Mask:
    if known is None:
        return np.ones(len(part.codes), dtype=bool)
    return np.asarray((part_numbers.match(part.names, known) >= 0)[part.codes])


def _without_receipts(lines: Lines, days: Ints, drawn: Floats) -> None:
    findings, rows, rises = lines.findings, np.flatnonzero(lines.kept), None
    part = lines.part.codes[rows]
    if (at := lines.roles.place.get("balance")) is not None:
        (balance,) = lines.numbers([at], lines.kept, findings.aside(), blanks=True)
        with findings.about(rows) as own:
            rises = receipts.by_balance(part, days[rows], drawn[rows], balance, own)
    if rises is not None:
        lines.leave_out(rows[rises], "for raising the balance")


def _account_for_the_rest(lines: Lines, rows: Ints, drawn: Floats, days: Ints) -> None:
    """`rows` are the issues that reach the plan."""
    table, findings = lines.table, lines.findings
    settled = {*lines.picked, *lines.understood}
    rest = {at: role for at, role in lines.roles.others.items() if at not in settled}
    if passed := [table.headers[at] for at in lines.roles.others]:
        findings.notes.append(
            f"its other columns are {listed(map(repr, passed), len(passed), _MOST_NAMED)}"
        )
    if not len(rows):
        return
    part = lines.part.codes[rows]
    issues = Counted(table, rows, part, drawn[rows], days[rows], lines.typed, lines.directed)
    rivals.question(lines, rows, drawn)
    before = len(findings.warnings)
    splits.question(issues, rest, findings)
    quantity = lines.roles.place.get("quantity")
    bare = not lines.directed and quantity not in (None, *lines.picked) and drawn.min() >= 0
    if bare and len(findings.warnings) == before:
        receipts.question(issues, lines.roles, lines.picked, findings)


def _with_years(table: Table, date: int) -> Texts:
    """The dates. A day or a period that is given apart from its year is joined to it."""
    spelt = [vocabulary.key(header) for header in table.headers]
    if (
        spelt[date] == "day"
        and {"year", "month"} <= set(spelt)
        and not roles.has_dates(table, date)
    ):
        year, month, day = (texts(table.columns[spelt.index(n)]) for n in ("year", "month", "day"))
        return np.where(day == "", "", year + " " + month + " " + day)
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
        filled = cells[place.get("quantity", place["date"])]
        if dated(cells[place["date"]]) or (filled and not _is_total(first)):
            break
        foot[row] = True
    return foot
