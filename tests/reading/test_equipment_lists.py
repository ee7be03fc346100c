"""An equipment list beside the parts list: what is read, and what is refused. All are synthetic."""

import pytest

import sparewise as sw
from sparewise.findings import findings_of

PARTS = """\
part,equipment,installed,mtbf (h),cost
seal,Fire pump,2,900,10
shaft,Fire pump,1,4000,200
P-1,,1,90000,900
card,Radar,1,5000,300
"""
HEADER = "equipment,installed,needed,standby,spare,one_of\n"
KINDS = HEADER + "Fire pump,3,2,cold,P-1,\nRadar,,,,,\n"


@pytest.fixture
def read(tmp_path):
    def scenario(kinds=KINDS, parts=PARTS, **settings):
        for name, text in (("parts", parts), ("equipment", kinds)):
            if text is not None:
                settings[name] = tmp_path / f"{name}.csv"
                settings[name].write_text(text, encoding="utf-8")
        return sw.Scenario(**settings, mission="30 d", min_support=0.9, objective="min-cost")

    return scenario


def test_counts_are_per_equipment_and_the_reading_says_so(read):
    plan = sw.solve(read())
    assert plan.parts["demand"][0] == pytest.approx(2 * 2 * 720 / 900)  # two of the three run
    assert "2 × seal in each of 3 × Fire pump makes 6" in " ".join(plan.scenario.reading)


@pytest.mark.parametrize(
    "kinds",
    [
        "Plant list\n\nName;Qty;Required;Standby type;Whole spare\n"
        "fire PUMP;3;2;Cold;p-1\nRadar;1;1;-;no\nTotal;4;3;;\n",
        "设备名称,台数,needed,备份方式,整机备件\nFire pump,3,2,cold,P-1\nRadar,1,1,,\n",
    ],
)
def test_other_spellings_give_the_same_plan(read, kinds):
    assert sw.solve(read(kinds)).support == sw.solve(read()).support


def test_without_the_list_the_column_passes_through(read):
    plan = sw.solve(read(None))
    assert plan.parts["demand"][0] == pytest.approx(2 * 720 / 900)
    assert plan.equipment.empty
    assert "equipment" not in plan.to_dict()
    assert [c.setting for d in plan.doubts for c in d.choices] == ["equipment"]


@pytest.mark.parametrize(
    ("code", "kinds", "parts", "named"),
    [
        ("equipment-unlisted", KINDS, PARTS.replace("Radar", "Rader"), "Radar"),
        ("equipment-empty", KINDS + "Winch,1,1,,,\n", PARTS, "Winch"),
        ("equipment-twice", KINDS + "radar,1,1,,,\n", PARTS, "radar"),
        ("unnamed-equipment", KINDS + ",2,1,cold,,\nWinch,1,1,,,\n", PARTS, "row 4"),
        ("spare-unlisted", KINDS.replace("P-1", "P-2"), PARTS, "P-2"),
        ("spare-twice", KINDS.replace("Radar,,,,", "Radar,,,,P-1"), PARTS, "P-1"),
        ("spare-elsewhere", KINDS, PARTS.replace("P-1,", "P-1,Radar"), "Fire pump"),
        ("too-many-needed", KINDS.replace("3,2", "2,3"), PARTS, "row 2"),
        ("too-many-standbys", KINDS.replace("3,2", "30,2"), PARTS, "24"),
        ("out-of-range", KINDS.replace("3,2", "2.5,2"), PARTS, "2.5"),
        ("unknown-standby", KINDS.replace("cold", "tepid"), PARTS, "tepid"),
        ("needed-in-equipment", KINDS, PARTS.replace("installed", "needed"), "row 2"),
        ("no-column", KINDS, PARTS.replace("equipment", "remark"), "equipment"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_fault_is_refused_by_name(read, code, kinds, parts, named):
    with pytest.raises(sw.InputError, match=named) as refusal:
        sw.solve(read(kinds, parts))
    assert code in [each.code for each in findings_of(refusal.value)]


@pytest.mark.parametrize(
    ("code", "kinds"),
    [
        ("no-stand-in", KINDS.replace("P-1,", "P-1,water")),
        ("equipment-column-unread", KINDS.replace("needed", "duty units")),
    ],
)
def test_a_likely_slip_is_doubted(read, code, kinds):
    assert code in [doubt.code for doubt in sw.solve(read(kinds)).doubts]


@pytest.mark.parametrize(("needed", "doubted"), [(1, True), (2, False)])
def test_standbys_part_by_part_point_to_the_list(read, needed, doubted):
    parts = f"part,mtbf (h),cost,installed,needed\nseal,900,10,2,1\nshaft,4000,200,2,{needed}\n"
    plan = sw.solve(read(None, parts, redundancy="cold"))
    assert any("equipment list" in warning for warning in plan.warnings) == doubted
