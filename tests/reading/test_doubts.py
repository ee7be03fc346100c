"""Columns in other spellings: read rightly, or doubted by name with a setting that settles it."""

import re

import openpyxl
import pytest

import sparewise as sw
from sparewise.reading.parts.parts_list import read_parts
from sparewise.reading.table.currency import currency
from sparewise.settings.schema import Requirements

YEAR = 8760


@pytest.fixture
def read(write):
    """A table's evaluation with one spare of everything, over a year."""

    def read(text, **settings):
        scenario = sw.Scenario(write(text), mission=YEAR, **settings)
        return sw.evaluate(scenario, dict.fromkeys(sw.tables(scenario)["part"], 1))

    return read


def demand(result):
    return pytest.approx(result.parts["demand"].tolist(), rel=1e-9)


def beside(header, cells, known="Part,MTBF (h),Cost", row="8760,5"):
    return f"{known},{header}\n" + "".join(f"P{at},{row},{x}\n" for at, x in enumerate(cells))


@pytest.mark.parametrize("header", ["No. of units", "NUMBER IN SERVICE", "UPA", "no_of_items"])
def test_a_sure_count_is_read_unless_there_is_a_plainer_one(read, header):
    result = read(beside(header, [12, 3]))
    assert (demand(result), list(result.warnings)) == ([12, 3], [])
    both = read(beside(header, [12, 3], "Part,MTBF (h),Installed", "8760,2"))
    assert demand(both) == [2, 2]
    assert f'--ignore "{header}"' in both.warnings[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *((header, [12, 40, 6]) for header in ("Number", "Amount", "Menge", "台数", "Darabszám")),
        ("Pcs", [1, 2, 3]),
        ("Количество", ["4 pcs", "1 pc", "2 pcs"]),
        ("Drive count", [5000, 20000]),
    ],
)
def test_a_doubtful_count_warns_and_either_setting_settles_it(read, header, cells):
    text = beside(header, cells)
    (warning,) = read(text).warnings
    assert f'--columns installed="{header}"' in warning
    assert f'--ignore "{header}"' in warning
    counted = read(text, columns={"installed": header})
    assert demand(counted) == [int(str(cell).split()[0]) for cell in cells]
    assert not counted.warnings
    assert not read(text, ignore=header).warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Nr", [1, 2, 3]),
        ("Lfd", [7, 8, 9, 11, 12, 13]),
        ("Sorszám", [3, 1, 5, 2, 4]),
        ("Gebaut", [2015, 2003, 2019]),
        ("Year installed", [2015, 2003, 2019]),
        *((h, [2, 3, 2]) for h in ("Lead time", "Attente (days)", "MTTR", "Criticality", "Needed")),
        ("No.", [1, 2, 4]),
        ("Remaining life", [400, 90]),
        ("Huge", [1e308, 1, 0.5]),
        ("Pcs", [1, 1, 1]),
        ("Unit", ["EA", "EA", "SET"]),
        ("R", [0.986, 1, 0.999]),
        ("Grade", ["A", "D", "A"]),
        ("FPMH", [114, 114.2]),
    ],
)
def test_a_column_of_something_else_draws_no_warning(read, header, cells):
    warnings = read(beside(header, cells)).warnings
    # A column that a setting would use gets its one line, and no doubt.
    assert [w for w in warnings if "is not used so far" not in w] == []


@pytest.mark.parametrize(
    ("header", "cells", "column", "expected"),
    [
        ("Käyttöaste", [1, 0.5, 0.25], "duty", [1, 0.5, 0.25]),
        ("Utilisation %", [80, 33], "duty", [0.8, 0.33]),
        ("MTBUR", [4380, 2190], "mtbf", [2, 4]),
        ("Field MTBF (y)", [2, 4], "mtbf", [0.5, 0.25]),
    ],
)
def test_a_duty_or_second_life_is_doubted(read, header, cells, column, expected):
    result = read(beside(header, cells))
    assert demand(result) == [1] * len(cells)
    assert f'--columns {column}="{header}"' in result.warnings[0]
    settled = read(beside(header, cells), columns={column: header})
    assert (demand(settled), list(settled.warnings)) == (expected, [])


@pytest.mark.parametrize("header", ["Price unit", "Per", "Prijseenheid"])
def test_a_price_for_many(read, header):
    text = beside(header, [100, 1, 1000], "Part,MTBF (h),Installed,Cost", "8760,2,50")
    assert f'--columns price_unit="{header}"' in read(text).warnings[0]
    settled = read(text, columns={"price_unit": header})
    assert (settled.cost, list(settled.warnings)) == (pytest.approx(50.55), [])


def test_a_price_for_many_by_its_header(read):
    text, columns = "MTBF (h),EUR per 100\n8760,45\n", {"cost": "EUR per 100"}
    assert "--defaults price_unit=100" in read(text, columns=columns).warnings[0]
    assert read(text, columns=columns, defaults={"price_unit": 100}).cost == pytest.approx(0.45)


def test_eta_is_a_scale_only_beside_a_shape(read):
    with pytest.raises(sw.InputError, match="says how often each part fails"):
        read("Part,ETA [wk]\nA,3\n")
    assert demand(read("Part,MTBF (h),eta\nA,8760,3\n")) == [1]
    assert demand(read("Part,dist,shape,eta\nA,weibull,1,4380\n")) == [2]


@pytest.mark.parametrize("cells", [[1998, 2021], [43831, 44200]])
def test_dates_are_doubted_as_counts(read, cells):
    text = beside("Fitted", cells)
    assert '--ignore "Fitted"' in read(text).warnings[0]
    assert not read(text, ignore="Fitted").warnings
    assert not read(text, columns={"installed": "Fitted"}).warnings


@pytest.mark.parametrize(
    ("header", "cell", "settings", "expected"),
    [
        ("Annualised failure rate", 0.02, {}, 0.02),
        ("Monthly failure rate", 0.5, {}, 6),
        ("AFR", "1.5%", {}, 0.015),
        ("AFR (%)", 1.5, {}, 0.015),
        ("AFR %", "1.5%", {}, 0.015),
        ("AFR", 1.5, {"units": {"rate": "% per y"}}, 0.015),
        ("AFR (%)", 1.5, {"units": {"rate": "per y"}}, 0.015),
        ("Failure rate", "2%", {"units": {"rate": "per y"}}, 0.02),
        ("FIT", 1000, {}, YEAR * 1e-6),
        ("FPMH", 100, {}, YEAR * 1e-4),
        ("MTBUR (days)", 73, {}, 5),
        ("Failure rate (×10⁻⁵)", 10, {}, YEAR * 1e-4),
        ("Failure rate [E-06]", 100, {}, YEAR * 1e-4),
        ("Failure rate (1e-4/y)", 100, {}, 0.01),
        ("Failure rate (x10-3)", 100, {"units": {"rate": "per y"}}, 0.1),
        ("MTBF (x1000)", 8.76, {}, 1),
        ("MTBF (10³ h)", 8.76, {}, 1),
        ("Yearly removals", 3, {"columns": {"rate": "Yearly removals"}}, 3),
        ("λ x10-6", 100, {"columns": {"rate": "λ x10-6"}}, YEAR * 1e-4),
        ("Faults per 100 h", 1, {"columns": {"rate": "Faults per 100 h"}}, 87.6),
        ("Used in last two years", 6, {"columns": {"rate": "Used in last two years"}}, 3),
    ],
)
def test_rates_in_their_units(read, header, cell, settings, expected):
    result = read(f"Part,{header}\nA,{cell}\n", **settings)
    assert (demand(result), list(result.warnings)) == ([expected], [])


def test_an_afr_that_may_be_a_percentage(read):
    assert '--units rate="% per y"' in read("Part,AFR\nA,1.5\n").warnings[0]


def test_usage_is_refused_as_the_rate_of_each_unit(read):
    with pytest.raises(sw.InputError, match='--columns used="Issued past 3 yrs"'):
        read("Part,QPA,Issued past 3 yrs\nA,60,35\n", columns={"rate": "Issued past 3 yrs"})


def test_a_column_that_the_table_has_is_not_offered_again(read):
    with pytest.raises(sw.InputError, match='--columns installed="Qty"') as refusal:
        read("Part,Qty,ROB,MTBF (h)\nA,4,1,8760\n")
    assert "on_hand=" not in str(refusal.value)


def test_an_mtbf_rounded_to_three_figures(read):
    assert read("MTBF (h),Rate (FPMH)\n233000,4.2863\n").parts["demand"][0] == (
        pytest.approx(YEAR * 4.2863e-6, rel=2e-3)
    )
    with pytest.raises(sw.InputError, match="disagree"):
        read("MTBF (h),Rate (FPMH)\n234000,4.2863\n")


@pytest.mark.parametrize(
    ("cells", "line"), [("2000,100", "MTBF (h)"), ("10000,500", "Rate (FPMH)")]
)
def test_a_life_of_the_whole_line_counts_the_units_once(read, cells, line):
    text = f"Part,QPA,MTBF (h),Rate (FPMH)\nA,5,{cells}\n"
    assert f'--ignore "{line}"' in read(text).warnings[0]
    assert demand(read(text)) == [4.38]
    assert demand(read(text, ignore=line)) == [4.38]


@pytest.mark.parametrize("header", ["EquipmentType", "Material Description", "Megnevezés"])
def test_names_by_header_or_by_contents(read, header):
    result = read(f"{header},Deck,MTBF (h)\nPump,A,500\nFan,B,900\n")
    assert result.parts["part"].tolist() == ["Pump", "Fan"]


def test_a_calendar_limit(write):
    def parts(text, **settings):
        return read_parts(write(text), Requirements(**settings))

    listed = parts("Part,MTBF (h),Calendar limit (mo)\nA,,6\nB,900,\n")
    assert listed.positions.calendar_limit.tolist() == [4380, float("inf")]
    assert not listed.faults({})
    assert "whether or not the unit does" in listed.how_read
    (problem,) = parts("Part,MTBF (h),calendar_limit,rate_cv\nA,900,4000,0.3\n").faults({})
    assert "together with calendar_limit" in problem.text

    text = "Part,MTBF (h),Replace every\nA,900,24\n"
    assert '--columns calendar_limit="Replace every"' in parts(text).findings.warnings[0].message
    columns = {"calendar_limit": "Replace every"}
    assert "under a week" in parts(text, columns=columns).faults({})[0].text
    settled = parts(text, columns=columns, units={"calendar_limit": "mo"})
    assert settled.positions.calendar_limit.tolist() == [2 * YEAR]


def test_units_in_a_column_under_any_header(read):
    warning = read("Part,MTBF,Yksikkö\nA,900,days\nB,800,days\n").warnings[0]
    assert re.findall(r"--units \S+\w", warning) == ["--units mtbf=d", "--units mtbf=h"]
    mixed = read("Part,MTBF,Yksikkö\nA,900,days\nB,800,hours\n").warnings[0]
    assert "--units" not in mixed


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MTBF,Price (£)\n5,1\n", "£"),
        ("MTBF,Price\n5,€1\n", "€"),
        ("MTBF,Price,Currency\n5,1,NOK\n", "NOK"),
        ("All prices in USD\nMTBF,Price\n5,1\n", "USD"),
        ("Europa class\nMTBF,Price\n5,1\n", ""),
    ],
)
def test_the_currency_that_a_table_shows(write, text, expected):
    parts = read_parts(write(text), Requirements())
    assert currency(parts.table, parts.findings.headers.get("cost")) == expected


@pytest.mark.parametrize("header", ["AFR", "AFR (%)", "Failure rate (%/y)"])
def test_a_rate_in_cells_formatted_as_percentages(tmp_path, header):
    book = openpyxl.Workbook()
    for row in (["Part", header], ["A", 0.15]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save(tmp_path / "drives.xlsx")
    result = sw.evaluate(sw.Scenario(tmp_path / "drives.xlsx", mission=YEAR), [1])
    assert (demand(result), list(result.warnings)) == ([0.15], [])


def test_a_few_counts_that_happen_to_run_are_doubted(write):
    rows = "".join(f"P{at},{9000 + at},{count}\n" for at, count in enumerate([5, 6, 7, 3, 4]))
    assert "'How many'" in sw.load(write("part,mtbf,How many\n" + rows), mission=9).warnings[0]


def test_levels_by_leading_spaces_in_a_text_file(write):
    table = "name,installed,mtbf\nPump unit,4,7000\n  Seal,2,21000\n  Bearing,2,43000\n"
    assert "--levels multiply" in " ".join(sw.load(write(table), mission=9).warnings)


@pytest.mark.parametrize("share", ["100%", "1"])
def test_a_failure_distribution_of_shares_names_no_distribution(read, share):
    text = f"part,Failure distribution,mtbf (y)\nA,{share},2\nB,{share},4\n"
    assert demand(read(text)) == [0.5, 0.25]
    with pytest.raises(sw.InputError, match="not known"):  # these may be codes
        read(text.replace("Failure distribution", "Distribution"))


@pytest.mark.parametrize("header", ["Breakdowns per year", "Faults/yr", "Annual breakdowns"])
def test_a_list_with_no_life_is_offered_what_looks_like_a_rate(read, write, header):
    text = f"part,{header},ETA (days),Cost per year\nA,2,30,5\n"
    doubts = sw.check(write(text), mission=YEAR).doubts
    (doubt,) = (each for each in doubts if each.code == "no-lives")
    (choice,) = (each for each in doubt.choices if each.setting == "columns.rate")
    assert header in doubt.plain
    assert demand(read(text, **choice.applied({}))) == [2]
