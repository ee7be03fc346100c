"""Doubts in a planner's words, and the choices that settle them."""

import pytest

import sparewise as sw

VOYAGE = {"mission": 2160, "min_support": 0.9, "objective": "min-cost"}
LEDGER = "Part,Date,Qty\nA,01/02/2024,1\nA,03/04/2024,2\nA,05/06/2025,1\n"


@pytest.mark.parametrize(
    ("parts", "usage", "label", "typed"),
    [
        ("Part,MTBF,Price\nA,2,5\n", None, "Read the mean time between failures in years", None),
        ("Part,MTBF (h),Price\nA,900,5\nA,900,5\n", None, "Not a part: row 3", None),
        ("Part,Price\nA,5\n", LEDGER, "The day comes first", None),
        ("Part,Used,Price\nA,5,4\n", None, "Give the time in which they were used", "18 months"),
        ("Part,MTBF (h)\nA,900\n", None, "Where the price is missing, give it", "25"),
    ],
)
def test_a_choice_settles_its_doubt(write, parts, usage, label, typed):
    path, settings = write(parts), VOYAGE | {"usage": usage and write(usage, "usage.csv")}
    doubt = sw.check(path, **settings).doubts[0]
    assert "--" not in doubt.plain
    [choice] = [choice for choice in doubt.choices if choice.label == label]
    assert (choice.needs is None) == (typed is None)
    after = sw.check(path, **choice.applied(settings, typed))
    assert after.scenario is not None
    assert doubt not in after.doubts


def test_leaving_rows_out_names_them_and_raises_no_new_doubt(write):
    path = write(
        "Part,Description,MTBF (h),Used in last 2 years,Price\n"
        "A,Pump,9000,,5\nB,Seal,,4,5\nC,Wire,,,5\n"
    )
    before = sw.check(path, **VOYAGE)
    assert before.bad_parts == ["C Wire"]
    after = sw.check(path, **before.doubts[0].choices[0].applied(VOYAGE))
    assert ["left out" in doubt.plain for doubt in after.doubts] == [True]


def test_a_cell_is_never_reworded(write):
    path = write("Part,MTBF (h),Price\nA,mission is missing,5\nB,900,5\n")
    assert "'mission is missing'" in sw.check(path, **VOYAGE).doubts[0].plain
