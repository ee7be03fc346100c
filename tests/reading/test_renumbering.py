"""Renumbered parts keep their records, and use that no part takes is told. All is synthetic."""

import pandas as pd
import pytest

import sparewise as sw

REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}
REPLACES = {"columns": {"replaces": "Old part number"}}
DAYS = [f"2024-{month:02}-15" for month in range(1, 13)]


def parts(*earlier):
    names = ["C-3", "H-1", "J-1"][: len(earlier)]
    return pd.DataFrame({"part": names, "Old part number": earlier, "cost": 10})


def ledger(*numbers):
    """Of the first part, 36 units under those numbers in turn; and 12 of the second."""
    first = [number for number in numbers for _ in range(12 // len(numbers))]
    lines = {"part": first + ["H-1"] * 12, "date": DAYS * 2, "quantity": [3] * 12 + [1] * 12}
    return pd.DataFrame(lines)


def doubts(table, **settings):
    return {each.code: each for each in sw.check(table, **REQUEST, **settings).doubts}


def demand(table, **settings):
    return sw.solve(sw.Scenario(table, **REQUEST, **settings)).parts["demand"].tolist()


@pytest.mark.parametrize("earlier", ["A-1; B-2", "b-2,a-1", "A-1|B-2|C-3"])
def test_usage_under_earlier_numbers_is_the_part_s_own(earlier):
    table, usage = parts(earlier, "n/a"), ledger("A-1", "B-2", "C-3")
    assert demand(table, usage=usage, **REPLACES) == demand(table, usage=ledger("C-3"))
    assert not doubts(table, usage=usage, **REPLACES)


def test_lives_under_earlier_numbers_are_the_part_s_own():
    lives = pd.DataFrame({"part": ["A-1", "C-3", "A-1"], "time": [400, 900, 650], "failed": "yes"})
    plain = demand(parts("A-1"), lives=lives.assign(part="C-3"))
    assert demand(parts("A-1"), lives=lives, **REPLACES) == plain
    assert demand(parts("A-1"), lives=lives) != plain


def test_use_of_unlisted_parts_is_one_warning_with_its_share():
    (doubt,) = doubts(parts("A-1", ""), usage=ledger("A-1")).values()
    assert (doubt.code, doubt.weight) == ("used-not-listed", "warning")
    assert "75% of the units" in doubt.text
    assert [(c.setting, c.value) for c in doubt.choices] == [
        ("columns.replaces", "Old part number")
    ]
    assert doubts(parts("Z-9", ""), usage=ledger("A-1"))["used-not-listed"].choices == ()
    assert list(doubts(parts("", "").iloc[:, ::2], usage=ledger("C3"))) == ["nearly-matched"]


def test_a_list_with_no_part_numbers_is_offered_the_column_that_the_usage_names():
    table = pd.DataFrame({"Number": ["A-1", "H-1"], "name": ["Seal", "Hose"], "cost": 1})
    first = doubts(table, usage=ledger("A-1"))["few-parts-match"].choices[0]
    assert (first.setting, first.value) == ("columns.part", "Number")


def test_a_column_that_is_not_asked_for_is_only_mentioned():
    (doubt,) = doubts(parts("A-1", ""), usage=ledger("C-3")).values()
    assert (doubt.code, doubt.weight) == ("unasked-column", "minor")
    assert not doubts(parts("A-1", "").assign(mtbf=900))


@pytest.mark.parametrize(
    ("earlier", "code"),
    [
        (("H-1", "A-1"), "replaces-listed-part"),
        (("H-1", "J-1", "C-3"), "replaces-in-a-circle"),
        (("A-1", "a-1"), "replaced-twice"),
        ((";".join(f"X{n}" for n in range(101)), ""), "too-many-numbers"),
    ],
)
def test_chains_circles_and_clashes_are_refused(earlier, code):
    found = doubts(parts(*earlier), usage=ledger("C-3"), **REPLACES)
    assert [name for name, doubt in found.items() if doubt.weight == "blocking"] == [code]
    assert "row 1" in found[code].text
