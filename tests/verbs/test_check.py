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


MOVEMENTS = "Stores ledger\nPart,Date,Qty,Status\n" + "".join(
    f"{part},2024-{month:02}-15,2,{'Cancelled' if month == 2 else 'Done'}\n"
    for month in range(1, 13)
    for part in ("A", "unlisted")
)


def test_an_excerpt_has_the_first_rows_and_those_in_doubt(write):
    rows = "".join(f"P{n},{'soon' if n == 250 else 3},5,x\n" for n in range(300))
    excerpt = sw.check(write(f"Part,MTBF (y),Price,Bin\n{rows}"), **VOYAGE).excerpt()
    assert (excerpt.size, excerpt.rows.index.tolist()) == (300, [*range(2, 202), 252])
    assert excerpt.rows.loc[252].tolist() == ["P250", "soon", "5", "x"]
    assert (excerpt.read_as, excerpt.units[1]) == (["part", "mtbf", "cost", ""], "y")


def test_an_excerpt_of_a_ledger_says_which_lines_count(write):
    check = sw.check(write("Part,Price\nA,5\n"), usage=write(MOVEMENTS, "usage.csv"), **VOYAGE)
    excerpt = check.excerpt("usage")
    assert excerpt.read_as == ["part", "date", "quantity", ""]
    assert excerpt.counted[excerpt.counted].index.tolist() == [3, *range(7, 27, 2)]
    assert excerpt.kinds.to_numpy().tolist() == [
        ["Status", "Cancelled", 2, 0],
        ["Status", "Done", 22, 11],
    ]


def test_a_refused_ledger_still_shows_its_rows_unless_it_lies_outside(write, tmp_path):
    usage = write(MOVEMENTS.replace("Qty", "how many"), "usage.csv")
    parts = write("Part,Price\nA,5\n")
    excerpt = sw.check(parts, usage=usage, **VOYAGE).excerpt("usage")
    assert (excerpt.size, excerpt.counted.any(), "how many" in excerpt.rows) == (24, False, True)
    assert (
        sw.check(parts, usage=usage, within=tmp_path / "other", **VOYAGE).excerpt("usage") is None
    )


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("columns.installed", "Fitted"),
        ("units.age", "y"),
        ("fixed.Z", 1),
        ("criticality.Z", 0.9),
        ("groups.Z", 0.9),
        ("essential", ["Z"]),
        ("fleet", "column"),
        ("fleet", "sheets"),
        ("usage_columns.date", "Posted"),
        ("usage_where.Plant", ["1"]),
    ],
)
def test_a_setting_that_names_what_the_tables_lack_is_named(write, key, value):
    parts, usage = write("Part,Price,Criticality\nA,5,B\n"), write(MOVEMENTS, "usage.csv")
    doubts = sw.check(parts, usage=usage, **VOYAGE, **{key: value}).doubts
    assert {doubt.setting for doubt in doubts} - {None} == {key}


def test_the_worksheet_has_our_columns_and_never_a_user_s_own(write):
    parts = write(
        "Part,Description,MTBF (h),Used in last 2 years,Price,On board,Criticality,land,spend\n"
        "A,Pump,2160,,1000,0,Vital,7,high\nB,Seal,,24,1,0,Minor,7,low\nC,Fan,1e9,,50,3,,7,low\n"
    )
    sheet = sw.solve(sw.load(parts, **VOYAGE)).worksheet.set_index("part")
    assert sheet["name"].tolist() == ["Pump", "Seal", "Fan"]
    assert sheet["class"].tolist() == ["Vital", "Minor", ""]
    assert sheet.loc["B", ["used", "used_over"]].tolist() == [24, 2 * 8760]
    # By the Poisson table, 2 pumps last 91.97% of missions. The fans are all but never needed.
    assert sheet.loc["A", ["quantity", "spend"]].tolist() == [2, 2000]
    assert sheet.loc["A", "run_out"] == pytest.approx(0.0803, abs=1e-4)
    assert (sheet["on_hand"].tolist(), sheet["land"].tolist()) == ([0, 0, 3], [0, 0, 3])
