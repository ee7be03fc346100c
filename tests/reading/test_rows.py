"""Rows that are not parts, and rows that stand in a relation to others. All data is synthetic."""

import re

import openpyxl
import pytest

import sparewise as sw
from sparewise.reading.parts.parts_list import read_parts
from sparewise.settings.schema import Requirements


@pytest.fixture
def read(write):
    def read(text, **settings):
        return read_parts(write(text) if isinstance(text, str) else text, Requirements(**settings))

    return read


def names(parts):
    return parts.parts.label.tolist()


def said(parts):
    return " ".join(each.message for each in parts.findings.warnings)


def per_million_hours(parts):
    return pytest.approx((1e6 * parts.positions.installed / parts.positions.scale).tolist())


RATES = "name,installed,rate (FPMH),cost\nPump,2,110,500\nValve,4,52,100\nFan,1,205,50\n"
LIVES = "name,installed,mtbf\nPump,2,9000\nValve,4,50000\nFan,1,12000\n"
USED = "name,Used in last 2 years,cost\nPump,14,500\nValve,31,100\nFan,8,50\n"
THREE = ["Pump", "Valve", "Fan"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{RATES}{caption},,{rate},\n"
            for caption in ("Total (all parts)", "System Total", "Sub-total pumps", "Overall", "")
            for rate in (367, 633)
        ),
        RATES + "Total,7,633,1450\n,,367,650\n",
        RATES + "Summe,7,633,1450\n",
        RATES + "总失效率,,633,\n",
        RATES + "Total for the skid,7,633,1450\n",
        RATES + ",,633,\nMTBF (h),,1580,\n",
        LIVES + "System MTBF,,2594\n",
        LIVES + ",,2590\n",
        USED + ",53,\n",
        USED + "Deck store total,53,650\n",
        "name;rate (FPMH)\nPump;1,5\nValve;2,25\nFan;0,5\n;4,25\n",
        "name,rate (FPMH)\nPump,10\nValve,5\n,15\nFan,20\nFans total,20\n,35\n",
    ],
)
def test_totals_are_passed_over(read, text):
    parts = read(text)
    assert (names(parts), said(parts)) == (THREE, "")


@pytest.mark.parametrize(
    "text", [RATES + "Cooling skid,,633,\n", LIVES + "Skid,,2594\n", USED + "Yhteensä,53,650\n"]
)
def test_a_sum_under_any_name_is_passed_over_aloud(read, text):
    assert names(read(text)) == THREE
    assert "--keep-rows 5" in said(read(text))
    kept, dropped = read(text, keep_rows=[5]), read(text, not_parts=[5])
    assert (len(names(kept)), names(dropped), said(kept), said(dropped)) == (4, THREE, "", "")


@pytest.mark.parametrize(
    "text",
    [
        RATES + "Total station,1,40,9000\n",
        RATES + "Motor,3,367,820\n",
        RATES + "Sump pump,1,12,3\n",
        "name,rate (FPMH)\nPump,100\nValve,50\nFan,150\nMotor,7\n",
        "name,mtbf\nPump,5000\nValve,10000\nFan,10000\nMotor,5000\n",
    ],
)
def test_a_part_that_only_resembles_a_total_stays(read, text):
    parts = read(text)
    assert (len(names(parts)), said(parts)) == (4, "")


def test_an_unlikely_sum_with_no_other_sign_stays_with_a_warning(read):
    parts = read("name,rate (FPMH)\nPump,11.3\nValve,52.9\nFan,20.5\nSkid,84.7\n")
    assert names(parts) == [*THREE, "Skid"]
    assert "--not-parts 5" in said(parts)


@pytest.mark.parametrize("name", ["Overall", "Combined unit", "Lambda unit"])
def test_a_caption_that_could_name_a_part_must_add_up(read, name):
    assert name in names(read(f"{RATES}{name},3,40,25\n"))


def test_a_long_table_s_sum_under_any_name(read):
    rates = [1 + row % 97 for row in range(5000)]
    rows = "".join(f"P{row},{rate},2\n" for row, rate in enumerate(rates))
    parts = read(f"part,rate (FPMH),cost\n{rows}Whole lot,{sum(rates)},\n")
    assert len(names(parts)) == 5000
    assert "--keep-rows 5002" in said(parts)


def test_rows_that_the_table_lacks_are_refused_together(read):
    with pytest.raises(sw.InputError, match=r"not_parts gives row 9.*keep_rows gives row 1.*both"):
        read(RATES, not_parts=[2, 9], keep_rows=[1, 2])


@pytest.mark.parametrize(
    "text",
    [
        "name,mtbf\nDECK,\nPump,5\nValve,6\nHOLD SPACE,\nFan,7\n",
        "name,mtbf\nDeck,\nPump,5\n# checked, twice\nValve,6\nname,mtbf\nHold space,\nFan,7\n",
        "No.,name,mtbf\nDeck,,\n1,Pump,5\n2,Valve,6\nHold space:,,\n3,Fan,7\n",
        "name,used in 2025\nDeck:,\nPump,5\nValve,6\nHold space:,\nFan,7\n",
    ],
)
def test_a_heading_is_the_group_of_the_rows_under_it(read, text):
    parts = read(text)
    groups = {name.lower(): rows.tolist() for name, rows in parts.groups.items()}
    assert (names(parts), groups) == (THREE, {"deck": [0, 1], "hold space": [2]})
    assert not read(text, fill_down=False).groups
    advice = [each.choices[1].value for each in parts.findings.warnings]
    settled = read(text, not_parts=advice[0] if advice else ())
    assert (settled.groups.keys(), said(settled)) == (parts.groups.keys(), "")


def test_a_merged_heading_is_no_part_and_a_name_beside_a_merged_life_is_one(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "mtbf"], ["Pump", 5], ["AFT DECK"], ["Valve", 6], ["MOTOR"], ["Fan", 7]):
        book.active.append(row)
    book.active.merge_cells("A3:B3")
    book.active.merge_cells("B4:B5")
    book.save(tmp_path / "parts.xlsx")
    parts = read(tmp_path / "parts.xlsx")
    assert (names(parts), list(parts.groups)) == (["Pump", "Valve", "MOTOR", "Fan"], ["AFT DECK"])


@pytest.mark.parametrize("name", ["Gasket", "UPS", "RADAR MAGNETRON", "#10 screw", "Spare oil cap"])
@pytest.mark.parametrize("text", ["{},\nA,5\nB,6\n", "A,5\n{},\nB,6\n", "A,5\nB,6\n\n{},\n"])
def test_a_part_with_no_data_never_vanishes_in_silence(read, text, name):
    parts = read("name,mtbf\n" + text.format(name))
    assert name in names(parts) or name in said(parts)


def test_a_name_alone_stays_a_part_where_a_default_gives_its_life(read):
    parts = read("name,mtbf\nGYRO COMPASS,\nPump,5\nValve,6\n", defaults={"mtbf": 9})
    assert names(parts) == ["GYRO COMPASS", "Pump", "Valve"]
    assert "--not-parts 2" in said(parts)


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NAME?", "#NV", "#WERT!", "Err:502"])
def test_a_formula_s_error_is_no_part_number(read, error):
    parts = read(f"part,mtbf\n{error},5\n{error},5\n")
    assert len(names(parts)) == 2
    assert error in said(parts)


@pytest.mark.parametrize(
    ("text", "once"),
    [
        ("part,Anteil,rate (FPMH)\nA,70%,9\nA,30%,9\nB,100%,4\n", [9, 4]),
        ("name,x,rate (FPMH)\nA,33,9\nB,100,4\nA,33,9\nA,33,9\n", [9, 4]),
        ("part,Failure mode,rate (FPMH)\nA,Leak,9\nA,Seize,9\nB,Open,4\n", [9, 4]),
        ("part,x,rate (FPMH)\nA,0.6,9\nA,0.4,9\nA,0.6,9\nA,0.4,9\n", [9, 9]),
    ],
)
def test_failure_modes_that_repeat_a_rate(read, text, once):
    assert "--repeats modes" in said(read(text))
    modes, uses = read(text, repeats="modes"), read(text, repeats="add")
    assert per_million_hours(modes) == once
    assert len(uses.stock) == text.count("\n") - 1
    assert said(modes) == said(uses) == ""


def test_separate_uses_and_modes_with_their_own_rates_draw_no_warning(read):
    assert not said(read("part,Where,mtbf\nA,Fore,9\nA,Aft,9\n"))
    assert not said(read("part,Failure mode,Share,rate\nA,Leak,0.7,7\nA,Seize,0.3,3\n"))


def test_a_row_pasted_twice(read):
    text = "part,mtbf\nA,9\nB,4\nA,9\n"
    assert "--not-parts 4" in said(read(text))
    assert said(read(text, not_parts=[4])) == said(read(text, repeats="add")) == ""


@pytest.mark.parametrize(
    ("header", "starts"),
    [
        ("Lvl,name", ["0,", "1,", "2,", "1,", "0,"]),
        ("Explosion level,name", [".1,", "..2,", "...3,", "..2,", ".1,"]),
        ("Pos,name", ["1,", "1.1,", "1.1.1,", "1.2,", "2,"]),
        ("name", ["", "  ", "    ", "  ", ""]),
    ],
)
def test_counts_in_an_indented_list(read, header, starts):
    rows = ["Skid,2,900", "Pump,3,700", "Seal,4,800", "Valve,5,600", "Fan,6,500"]
    lines = [re.sub(r"^ +\w+", r'"\g<0>"', a + b) for a, b in zip(starts, rows, strict=True)]
    text = "\n".join([f"{header},installed,mtbf", *lines])
    assert "--levels multiply" in said(read(text))
    for levels, counts in (("multiply", [2, 6, 24, 10, 6]), ("flat", [2, 3, 4, 5, 6])):
        parts = read(text, levels=levels)
        assert (parts.positions.installed.tolist(), said(parts)) == (counts, "")
    assert read(text, levels="multiply", not_parts=[2]).positions.installed[0] == 6


def test_levels_that_change_no_count_draw_no_warning(read):
    assert not said(read("Level,name,installed,mtbf\n1,Skid,1,9\n2,Pump,3,7\n"))


@pytest.mark.parametrize("name", ["Component Name", "Remarks"])
def test_a_sum_is_known_where_no_header_names_the_parts(read, name):
    rates = [0.31, 0.07, 1.24, 0.58, 0.12, 2.05]
    rows = "".join(f"FM{row},,{rate}\n" for row, rate in enumerate(rates))
    parts = read(f"Mode no,{name},Failure rate [FIT]\n{rows},,4.37\n")
    assert per_million_hours(parts) == [rate / 1000 for rate in rates]


@pytest.mark.parametrize(
    "text",
    [
        "part,mtbf\nPUMPS,\np1,5\np2,6\nFANS,\np3,7\n",
        "part,mtbf\np0,4\nFANS,\np1,5\np2,6\nENGINE ROOM,\np3,7\n",
        "part,mtbf\np0,4\n\nPumps,\np1,5\np2,6\nFans,\np3,7\n",
    ],
)
def test_like_headings_are_treated_alike(read, text):
    parts = read(text)
    assert (len(parts.groups), parts.findings.faults) == (2, [])
