"""A clean table, dressed as a planner might: it reads the same, or the change is named."""

import csv
import io

import numpy as np
import pytest

import sparewise as sw
from sparewise.reading.parts.parts_list import read_parts
from sparewise.settings.schema import Requirements

NOUNS = ["Pump", "Valve", "Seal kit", "Total flow meter", "Sump heater", "UPS", "Fan belt", "Relay"]
RENAMED = {
    "part": ["Part No.", "NSN"],
    "name": ["Description", "Component"],
    "installed": ["Qty fitted", "No. of units", "Pcs", "Anzahl", "Qty", "How many"],
    "cost": ["Unit price", "Preis"],
    "mtbf": ["MTBF (h)", "Lebensdauer"],
    "rate (FPMH)": ["Failure rate (FPMH)", "Ausfallrate"],
    "Used in last 2 years": ["Issued in last 24 months"],
}
CAPTIONS = ["Total", "Grand total", "Sum of the above", "Razem", "Engine room", "合计", ""]
HEADINGS = ["MAIN ENGINE", "Deck gear:", "Galley", "1. Steering", "# checked in May"]
NOTES = ["Prices are those of the last order.", "Checked by: the chief engineer"]


def clean(rng):
    count = int(rng.integers(3, 25))
    life = str(rng.choice(["mtbf", "rate (FPMH)", "Used in last 2 years"]))
    low, high, step = {"m": (2, 90, 1000), "r": (5, 900, 1), "U": (1, 60, 1)}[life[0]]
    table = {
        "part": [f"P-{100 + row}" for row in range(count)],
        "name": [f"{rng.choice(NOUNS)} {row + 1}" for row in range(count)],
        "installed": rng.integers(1, 9, count).tolist(),
        life: (step * rng.integers(low, high, count)).tolist(),
        "cost": rng.integers(2, 3000, count).tolist(),
    }
    if rng.random() < 0.5:
        del table["part"]
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)], life


def total(rows, life, rng):
    weighted = rng.random() < 0.5 and not life.startswith("Used")
    weights = np.array([row["installed"] if weighted else 1 for row in rows])
    lives = np.array([row[life] for row in rows])
    row = {life: round(1 / (weights @ (1 / lives))) if life == "mtbf" else weights @ lives}
    if rng.random() < 0.5:
        row["cost"] = weights @ [each["cost"] for each in rows]
    if rng.random() < 0.3:
        row["installed"] = sum(each["installed"] for each in rows)
    return row | {next(iter(rows[0])): str(rng.choice(CAPTIONS))}


def dressed(rows, life, rng):
    """The lines of the file, and the words by which a message would name each change."""
    order, body = list(rows[0]), []
    headed, subtotals, totalled, noted, titled, shuffled, renamed = rng.random(7) < 0.4
    cut = int(rng.integers(2, len(rows) - 1)) if len(rows) > 4 else len(rows)
    for section in filter(None, (rows[:cut], rows[cut:])):
        body += [{order[0]: str(rng.choice(HEADINGS))}] if headed else []
        body += section
        body += [total(section, life, rng)] if subtotals else []
    body += [total(rows, life, rng)] if totalled else []
    body += [{}, {order[0]: str(rng.choice(NOTES))}] if noted else []
    order = rng.permutation(order).tolist() if shuffled else order
    changed = str(rng.choice(order)) if renamed else None
    header = [str(rng.choice(RENAMED[name])) if name == changed else name for name in order]
    top = [["Spare parts list, revision 7"], []] if titled else []
    lines = [*top, header, *([row.get(name, "") for name in order] for row in body)]
    added = [f"row {len(top) + 2 + at}" for at, row in enumerate(body) if row and row not in rows]
    return lines, added, [title for title in header if title not in order]


def outcome(write, lines):
    """All that a plan depends on, by row of the file; and all that the user is told."""
    file = io.StringIO()
    csv.writer(file).writerows(lines)
    try:
        read = read_parts(write(file.getvalue()), Requirements())
    except sw.InputError as error:
        return None, str(error)
    if problems := read.faults({"cost": "The objective"}):
        return None, " ".join(
            [*(read.findings.finding(p).message for p in problems), read.how_read]
        )
    positions = read.positions
    facts = [positions.scale, positions.installed, positions.shape, read.parts.cost[read.stock]]
    return np.array(facts).T.tolist(), " ".join(each.message for each in read.findings.warnings)


def check(write, seed):
    rng = np.random.default_rng(seed)
    rows, life = clean(rng)
    expected, said = outcome(write, [list(rows[0]), *(row.values() for row in rows)])
    assert (len(expected), said) == (len(rows), "")
    lines, added, renamed = dressed(rows, life, rng)
    found, said = outcome(write, lines)
    if found != expected:
        named = [row for row in added if f"{row} " in said or f"{row}:" in said]
        assert named or any(title in said for title in renamed), (lines, said)


@pytest.mark.parametrize("batch", range(3))
def test_a_dressed_table_reads_the_same_or_the_change_is_named(write, batch):
    for seed in range(25 * batch, 25 * (batch + 1)):
        check(write, seed)
