"""What a file shows beyond its stored values: formulas, errors, formats, quotes and encodings."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import sparewise as sw
from sparewise.formats import workbooks
from sparewise.formats.cells import Percentage
from sparewise.formats.looks import Look, look_of
from sparewise.reading.table.loading import load_table
from sparewise.settings.schema import Reading

CASES = Path(__file__).parents[1] / "data" / "cases"
SHEET = "xl/worksheets/sheet1.xml"
KINDS = ["xlsx", "xls", "ods"]
_NUMBER = '<number:number number:decimal-places="0" number:min-integer-digits="{}"/>'
_ODS_STYLES = {
    "00000": _NUMBER.format(5),
    '#,##0 "days"': _NUMBER.format(1) + "<number:text> days</number:text>",
    r"0\ \d": _NUMBER.format(1) + "<number:text> d</number:text>",
    "[$€-407] 0": "<number:currency-symbol>€</number:currency-symbol>" + _NUMBER.format(1),
}


def ods(rows):
    styles = "".join(
        f'<number:number-style style:name="N{at}">{body}</number:number-style>'
        f'<style:style style:name="c{at}" style:family="table-cell" style:data-style-name="N{at}"/>'
        for at, body in enumerate(_ODS_STYLES.values())
    )

    def cell(value, code):
        if isinstance(value, str):
            return f'office:value-type="string" office:string-value="{value}"'
        if code == "[h]:mm":
            return f'office:value-type="time" office:time-value="PT{value * 24:.0f}H00M00S"'
        style = f'table:style-name="c{[*_ODS_STYLES].index(code)}"' if code in _ODS_STYLES else ""
        kind = "percentage" if "%" in code else "float"
        return f'{style} office:value-type="{kind}" office:value="{value}"'

    lines = ("".join(f"<table:table-cell {cell(*each)}/>" for each in row) for row in rows)
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    spaces = {"office": "office", "table": "table", "style": "style", "number": "datastyle"}
    names = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in spaces.items()
    )
    pd.DataFrame([1]).to_excel(data := io.BytesIO(), engine="odf")
    content = (
        f"<office:document-content {names}><office:automatic-styles>{styles}"
        '</office:automatic-styles><office:body><office:spreadsheet><table:table table:name="a">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return edited(data.getvalue(), "content.xml", lambda _: content)


def workbook(kind, *rows):
    """A cell is a value, or a value and its number format."""
    rows = [[c if isinstance(c, tuple) else (c, "General") for c in row] for row in rows]
    if kind == "ods":
        return ods(rows)
    book = xlwt.Workbook() if kind == "xls" else openpyxl.Workbook()
    sheet = book.add_sheet("a") if kind == "xls" else book.active
    for row, cells in enumerate(rows):
        for column, (value, code) in enumerate(cells):
            if kind == "xls":
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
            else:
                sheet.cell(row + 1, column + 1, value).number_format = code
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, member, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name).decode()) if name == member else old.read(name)
            )
    return out.getvalue()


def demand(path, **settings):
    scenario = sw.Scenario(path, mission=1200, **settings)
    return sw.evaluate(scenario, [0] * len(scenario.parts)).parts["demand"].tolist()


@pytest.mark.parametrize(
    ("name", "quantities"), [("mixed-percent.xlsx", [8, 12]), ("note-of-two-lines.csv", [15, 8])]
)
def test_poisson_quantiles(name, quantities):
    settings = {"min_part_support": 0.95, "objective": "min-cost", "defaults": {"cost": 1}}
    plan = sw.solve(sw.Scenario(CASES / name, mission=8760, **settings))
    assert plan.parts["quantity"].tolist() == quantities


def test_formulas_that_were_never_calculated_are_refused():
    with pytest.raises(sw.InputError, match=r"row 2 \('\(a formula with no saved result"):
        sw.solve(sw.Scenario(CASES / "formulas-not-calculated.xlsx", mission=8760, min_support=0.9))


def test_a_zero_that_was_typed_or_calculated_stays(write):
    def book(*results):
        with xlsxwriter.Workbook(data := io.BytesIO()) as made:
            sheet = made.add_worksheet()
            for row, cells in enumerate([["part", "mtbf", "duty"], ["A", 600, 0], ["B"], ["C"]]):
                sheet.write_row(row, 0, cells)
            for row, result in enumerate(results, start=2):
                sheet.write(row, 1, 600)
                sheet.write_formula(row, 2, f"={result}*1", None, result)
        return data.getvalue()

    with pytest.raises(sw.InputError, match=r"duty, row 3 .*formula.*row 4"):
        demand(write(book(0, 0)))
    saved = edited(book(0, 0), "xl/workbook.xml", lambda xml: xml.replace('OnLoad="1', 'OnLoad="0'))
    assert demand(write(saved)) == [0, 0, 0]
    assert demand(path := write(book(0, 1))) == pytest.approx([0, 0, 2])
    assert "formula in C3 may never" in " ".join(sw.Scenario(path, mission=1).warnings)


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize("respell", [str, prefixed, lambda xml: re.sub(r' r="\w+"', "", xml)])
@pytest.mark.parametrize(
    "cell",
    [
        '<c t="e" r="C3"><v>#REF!</v></c>',
        '<c t="e"><v>#N/A</v></c>',
        "<c r='C3' t = 'e'>\n <f>1/0</f>\n <v>#DIV/0!</v>\n</c>",
        '<c r="C3" t="str"><f>1+1</f></c>',
        '<c r="C3">\n<f>1+1</f>\n<v />\n</c>',
        '<c r="C3"><f t="shared" si="0"/><v>0.0</v></c>',
    ],
)
def test_an_error_or_formula_in_any_xml_is_no_blank(write, cell, respell):
    data = workbook("xlsx", ["part", "mtbf", "installed"], ["A", 5, 2], ["B", 5, 2])
    data = edited(data, SHEET, lambda xml: respell(re.sub('<c r="C3".*?</c>', cell, xml)))
    with pytest.raises(sw.InputError, match=r"column installed, row 3 \('[#(]"):
        demand(write(data))


def test_a_formula_that_gave_empty_text_is_a_blank(write):
    data = workbook("xlsx", ["part", "mtbf", "installed"], ["A", 600, 2], ["B", 600, 2])
    cell = '<c r="C3" t="str"><f>""</f><v></v></c>'
    data = edited(data, SHEET, lambda xml: re.sub('<c r="C3".*?</c>', cell, xml))
    assert demand(write(data)) == pytest.approx([4, 2])


@pytest.mark.parametrize("kind", KINDS)
def test_percentages_durations_and_leading_zeros(write, kind):
    rows = [[(7, "00000"), (25, "[h]:mm"), (0.25, "0.0%")], [(1234, "00000"), 300, 50]]
    path = write(workbook(kind, ["part", "mtbf", "Duty (%)"], *rows))
    assert demand(path) == pytest.approx([0.5, 2])
    assert sw.Scenario(path, mission=1).parts["part"].tolist() == ["00007", "01234"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("code", ['#,##0 "days"', r"0\ \d"])
@pytest.mark.parametrize(("header", "said"), [("mtbf", "format is in d"), ("MTBF (h)", "d and h")])
def test_a_unit_in_a_format_draws_a_warning(write, kind, code, header, said):
    path = write(workbook(kind, ["part", header], ["A", (900, code)]))
    assert said in " ".join(sw.Scenario(path, mission=1000).warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_formats_that_agree_draw_none_and_a_currency_is_kept(write, kind):
    row = ["A", (900, '#,##0 "days"'), (5, "[$€-407] 0")]
    path = write(workbook(kind, ["part", "MTBF (days)", "cost"], row))
    assert not sw.Scenario(path, mission=1000).warnings
    assert "(€)" in load_table(path, Reading(), lambda row: ("part" in row, True), "").remarks


@pytest.mark.parametrize(
    ("code", "look"),
    [
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', Look(("$",))),
        ('0" %"', Look(("%",))),
        (r"0.0\ \k\g;[Red]0", Look(("kg",))),
        (r"000\-00", Look(digits="000-00")),
        ("0.00E+00", Look()),
        ('d "of" mmm', Look()),
    ],
)
def test_format_codes(code, look):
    assert look_of(code) == look


def test_long_whole_numbers_stay_distinct(write):
    data = workbook("xlsx", ["part", "mtbf"], [111, 600], [112, 300])
    data = edited(data, SHEET, lambda xml: xml.replace("<v>11", "<v>9000000000000000"))
    parts = sw.Scenario(write(data), mission=1).parts["part"]
    assert parts.tolist() == ["90000000000000001", "90000000000000002"]


@pytest.mark.parametrize(
    "text",
    [
        'part;note;mtbf\nA;"one; two\nthree; four; five";600\nB;;300\n',
        'part,mtbf,note\nA,600,"see\r\nseal, ring, nut\r\nbolt"\nB,300,\n',
        'note,part,mtbf\n"a, b\nc, d, e, f",A,600\n,B,300\n',
    ],
)
def test_a_note_of_several_lines(write, text):
    assert demand(write(text)) == pytest.approx([2, 4])


@pytest.mark.parametrize(
    "rows", ['A,600,"big\nB,300,x\nC,200,3"\n', 'A,600,"\nB,,"\n', '"A,600,x\nB",300,y\n']
)
def test_stray_quotes_that_swallow_rows(write, rows):
    with pytest.raises(sw.InputError, match=r"row 2: .*quotation mark"):
        demand(write("part,mtbf,note\n" + rows))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("gbk", names) for names in ("1号 A泵 O型", "2号", "LED灯 V带", "B阀 3轴", "M8螺栓")),
        *(("cp1252", names) for names in ("Größe", "AÇÃO", "Pää", "Düse 90°C", "Junção", "créée")),
    ],
)
def test_short_names(write, encoding, names):
    text = "part,mtbf\n" + "".join(f"{name},900\n" for name in names.split())
    scenario = sw.Scenario(write(text, encoding=encoding), mission=1000)
    assert scenario.parts["part"].tolist() == names.split()


def test_a_name_that_reads_both_ways_draws_a_warning(write):
    path = write("part,mtbf\nO型,900\n", encoding="gbk")
    assert "'型'. Say --encoding gbk" in sw.Scenario(path, mission=1000).warnings[0]
    for encoding in ("gbk", "cp1252"):
        assert not sw.Scenario(path, mission=1000, encoding=encoding).warnings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a = " + "[" * 100_000 + "]" * 100_000, "limit of 32 levels"),
        ("a = " + "{a = " * 1000 + "1" + "}" * 1000, "limit of 32 levels"),
        ('"a".' * 100_000 + "a = 1", "limit of 32 levels"),
        ("mission = " + "9" * 5000, "not valid TOML"),
        ("#" * 5_000_001, "limit of 5,000,000 characters"),
    ],
    ids=["arrays", "tables", "keys", "digits", "length"],
)
def test_limits_of_a_scenario_file(write, text, said):
    with pytest.raises(sw.InputError, match=said):
        sw.load(write(text, "scenario.toml"))


def test_brackets_in_text_are_not_nesting(write):
    write("part,mtbf\nA,5\n")
    text = f'name = "{"[." * 40}"  # {"{." * 40}\nparts = "parts.csv"\nmission = 5\n'
    assert sw.load(write(text, "scenario.toml")).name == "[." * 40


def test_the_limit_on_columns(write):
    with pytest.raises(sw.InputError, match="200,002 columns, and the limit is 16,384"):
        demand(write("part,mtbf" + ",x" * 200_000))


def test_odd_dataframes():
    frame = pd.DataFrame({"part": ["A", "B"], "mtbf": [600, 300], "tags": [[1, 2], {"a": []}]})
    assert demand(frame) == pytest.approx([2, 4])
    with pytest.raises(sw.InputError, match=r"mtbf, row 1 \('\[1, 2\]'\)"):
        demand(frame.assign(mtbf=frame["tags"]))
    with pytest.raises(sw.InputError, match="no parts"):
        demand(frame.convert_dtypes().iloc[:0])


def test_a_row_repeated_past_the_limit(write):
    row = '<table:table-row table:number-rows-repeated="1000000000">'
    data = workbook("ods", ["part", "mtbf"])
    with pytest.raises(sw.InputError, match="more than 5,000,000 rows"):
        demand(write(edited(data, "content.xml", lambda x: x.replace("<table:table-row>", row))))


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")])
def test_members_may_be_named_in_any_case_or_with_backslashes(write, rename):
    data = workbook("xlsx", ["part", "mtbf", "duty (%)"], ["A", 600, (0.5, "0%")])
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(rename(name), old.read(name))
    assert demand(write(out.getvalue())) == pytest.approx([1])


def test_cells_far_down_keep_their_rows_and_cost_no_room():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["A1"], sheet["B500000"], sheet["C500001"], sheet["BE1048576"] = "part", "far", 0.5, "#N/A"
    sheet["C500001"].number_format = sheet["A700000"].number_format = "0%"
    sheet.merge_cells("B500000:B500001")
    book.save(data := io.BytesIO())
    (read,) = workbooks.read(data.getvalue(), "far.xlsx", None)
    rows, columns = np.nonzero(read.cells != "")
    assert read.numbers(rows).tolist() == [1, 500_000, 500_001, 500_001, 1_048_576]
    assert columns.tolist() == [0, 1, 1, 2, 56]
    assert read.cells[rows, columns].tolist() == ["part", "far", "far", 0.5, "#N/A"]
    assert isinstance(read.cells[rows[3], 2], Percentage)
    assert read.cells.size < 200_000


def test_a_stray_cell_is_refused_by_its_own_row():
    with pytest.raises(sw.InputError, match="row 1048576"):
        demand(CASES / "stray-cell.xlsx")


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_a_time_shown_as_on_a_clock_is_so_many_hours(write, kind):
    data = workbook(kind, ["part", "mtbf (d)"], ["A", (1.5 / 24, "h:mm")])
    assert demand(write(data)) == pytest.approx([1200 / 1.5])


def test_a_quoted_cell_may_be_very_long(write):
    note = "long, " * 25_000
    assert demand(write(f'part,mtbf,note\nA,600,"{note}"\nB,300,\n')) == pytest.approx([2, 4])
