"""A total row, a number and a part number mean the same in every kind of table. All synthetic."""

import pytest

import sparewise as sw
from sparewise.reading.parts.parts_list import read_parts
from sparewise.settings.schema import Requirements

KINDS = ["parts", "wide", "ledger", "lives", "stock"]
REQUEST = {"mission": 100, "min_support": 0.9, "objective": "min-cost"}
ROWS = [("A1", "1200"), ("0042", "35"), ("C3", "7")]


def figures(write, kind, rows, listed=("A1", "0042", "C3"), total=None):
    """By part of the list: the figure that was read for it from that kind of table."""
    header, line, last = {
        "parts": ("part;used;note", "{};{};x", "{};{};"),
        "wide": ("part;2024-01;2024-02", "{};{};0", "{};{};0"),
        "ledger": ("part;quantity;date", "{};{};2024-01-15", "{};{};"),
        "lives": ("part;time;failed", "{};{};yes", "{};{};"),
        "stock": ("part;quantity;note", "{};{};x", "{};{};"),
    }[kind]
    lines = [
        header,
        *(line.format(*row) for row in rows),
        *([last.format(*total)] if total else []),
    ]
    table = write("\n".join(lines), "table.csv")
    if kind == "parts":
        read = read_parts(table, Requirements(defaults={"used_over": "1 y"}))
        assert not read.findings.faults
        return dict(zip(read.parts.label, read.evidence.used, strict=True))
    parts = write("part,mtbf,cost\n" + "".join(f"{part},5000,1\n" for part in listed))
    kept = {"keep_rows": list(range(2, len(listed) + 2))}
    if kind == "stock":
        found = sw.evaluate(sw.Scenario(parts, **REQUEST, **kept), table).parts["quantity"]
    elif kind == "lives":
        evidence = read_parts(parts, Requirements(lives=table, **kept)).evidence
        units = evidence.lives.units
        found = [units.time[units.part == at].sum() for at in evidence.lives_of]
    else:
        evidence = read_parts(parts, Requirements(usage=table, **kept)).evidence
        assert total is None or len(evidence.drawn.labels) == len(rows)
        found = evidence.counts.sum(axis=1)
    return dict(zip(listed, found, strict=True))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("first", "total"),
    [
        *((ROWS[0], (name, 1242)) for name in ("Total", "Summe", "合計", "Deck store total", "")),
        *((("A1", cell), None) for cell in ("1.200,0", "1,200.0", "1 200", "1'200", "1.2e3")),
        *(((label, "1200"), None) for label in ("a1", "A 1", "\uff211")),
    ],
)
def test_a_row_means_the_same_in_every_kind_of_table(write, kind, first, total):
    read = figures(write, kind, [first, *ROWS[1:]], total=total)
    own = first[0] if kind == "parts" else "A1"  # the list says how its parts are spelt
    assert read == {own: 1200, "0042": 35, "C3": 7}


@pytest.mark.parametrize("kind", KINDS)
def test_an_exact_match_wins_and_a_list_s_parts_are_never_merged(write, kind):
    rows = [("A1", 5), ("a1", 9), ("42", 2), ("0042", 4)]
    assert figures(write, kind, rows, listed=dict(rows)) == dict(rows)


@pytest.mark.parametrize("kind", ["wide", "ledger", "lives"])
def test_a_number_that_could_mean_two_parts_counts_for_neither(write, kind):
    read = figures(write, kind, [("A 1", 5), ("B", 9), ("C", 2)], listed=["A1", "a1", "B", "C"])
    assert read == {"A1": 0, "a1": 0, "B": 9, "C": 2}


@pytest.mark.parametrize("kind", KINDS[1:])
def test_a_part_of_the_list_is_never_a_total(write, kind):
    rows = [("A", 5), ("B", 9), ("Sum", 14)]
    assert figures(write, kind, rows, listed=dict(rows)) == dict(rows)


def test_a_unit_that_lacks_its_part_is_no_total(write):
    with pytest.raises(sw.InputError, match="name its part"):
        sw.fit(write("part,time,failed\nA,100,yes\nA,150,yes\n,250,yes\n"))


def test_a_setting_and_a_question_find_a_part_as_a_table_does(write):
    parts = write("part,mtbf,cost\nA1,5000,1\n0042,5000,1\nb,5000,1\nB,5000,1\n")
    plan = sw.solve(sw.Scenario(parts, fixed={"a1": 7, "42": 8, "B": 9}, **REQUEST))
    assert plan.parts["quantity"].tolist() == [7, 8, 0, 9]
    assert sw.explain(plan, "42").part == "0042"
    assert "Fixed by you" in str(sw.explain(plan, "a 1"))
    with pytest.raises(sw.InputError, match="no part 'a1'"):
        sw.Scenario(parts, fixed={"a1": 7, "A1": 8}, **REQUEST)
