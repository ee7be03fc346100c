"""One table, saved as people save it. Every form must give the same parts."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import sparewise as sw
from sparewise.formats import cells, delimited, workbooks
from sparewise.reading.table import loading

HEADER = ["part", "name", "mtbf", "installed", "cost"]
ROWS = [["007", "Düse", 1250, 2, 1480.5], ["B-2", "Öl; pump, aft", 400.25, 1, 30]]
CLEAN = 'part,name,mtbf,installed,cost\n007,Düse,1250,2,1480.5\nB-2,"Öl; pump, aft",400.25,1,30\n'
ENGINES = {"xlsx": "xlsxwriter", "ods": "odf"}  # given a Path, pandas ignores the suffix
FRAME = pd.DataFrame(ROWS, columns=HEADER)


def assert_read(source, **settings):
    scenario = sw.Scenario(source, mission=1000, **settings)
    parts = sw.evaluate(scenario, [1, 10]).parts
    assert parts["part"].tolist() == ["007", "B-2"]
    np.testing.assert_allclose(parts["demand"], [1.6, 1000 / 400.25])
    np.testing.assert_allclose(parts["total_cost"], [1480.5, 300])
    assert (parts == "Düse").any(axis=None)
    return " ".join(scenario.reading)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, ending):
    assert_read(write(CLEAN.replace("\n", ending), encoding=encoding))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("decimal", [".", ","])
def test_separators_and_decimal_marks(write, separator, decimal):
    assert_read(write(FRAME.to_csv(sep=separator, decimal=decimal, index=False), "parts.txt"))


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + FRAME.to_csv(sep=";", index=False),
        "Spares list\nRevision B, 2026\n\n" + CLEAN,
        CLEAN.replace("\nB-2", "\n\n,,,,\n , ,,,\nB-2") + "\n\n",
        "".join(f",{line},,\n" for line in CLEAN.splitlines()),
        CLEAN + "Total,,1650.25,3,1510.5\n",
        CLEAN + ",,,3,1510.5\n",
        CLEAN + ",,1650.25,3,1510.5\n",
        CLEAN + "合计,,,,1510.5\n\nPrices are those of last March\n",
        CLEAN.replace("\nB-2", "\nSubtotal,,,,1480.5\nB-2"),
        CLEAN + "Pumps subtotal,,,,1510.5\n",
        CLEAN + "Total (2 parts),,1650.25,3,1510.5\nAverage,,825,1.5,755\n",
        ",,,installed,\n" + CLEAN.replace("installed", ""),
        CLEAN.replace("cost\n", "cost\n,,h,ea,USD\n"),
        CLEAN.replace("part,name,mtbf,installed,cost", " PART , Name,Mtbf ,INSTALLED,cost "),
        CLEAN.replace("007,Düse,1250,2", " 007 , Düse , 1250 ,\u00a02.0 "),
        CLEAN.replace("1250,2,1480.5", '"1,250",2,"$1,480.50"').replace(",30", ",$ 30"),
        CLEAN.replace("1250,2,1480.5", "1.25E+03,2,1 480.50 €"),
        CLEAN.replace("1250,2,1480.5", "１２５０,2,1'480.50"),
        "part;name;mtbf;installed;cost\n007;Düse;1.250;2;1.480,50 €\nB-2;x;400,25;1;30\n",
        CLEAN.replace('"Öl; pump, aft"', '"two\nlines"'),
        FRAME.to_csv(),
    ],
)
def test_layouts_and_number_formats(write, text):
    assert_read(write(text))


def test_a_dataframe_in_any_dtype():
    for frame in (
        FRAME,
        FRAME.astype(str),
        FRAME.astype(object),
        FRAME.convert_dtypes(),
        FRAME.set_index("part"),
    ):
        assert_read(frame)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_the_sheet_with_the_parts_is_found(tmp_path, suffix):
    with pd.ExcelWriter(path := tmp_path / f"parts.{suffix}", engine=ENGINES[suffix]) as book:
        pd.DataFrame({"System": ["x"], "Description": ["y"]}).to_excel(book, sheet_name="Notes")
        FRAME.to_excel(book, sheet_name="List", startrow=3, startcol=2, index=False)
    assert "sheet 'List', not 'Notes'; " in assert_read(path)


def xls(rows):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("parts")
    for (row, column), value in np.ndenumerate(np.array(rows, dtype=object)):
        write = sheet.row(row).set_cell_error if value == "#REF!" else sheet.row(row).write
        write(column, value)
    book.save(data)
    return data.getvalue()


def test_xls(write):
    assert_read(write(xls([HEADER, *ROWS]), "parts.xls"))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, suffix):
    rows = [
        ("Hull", 4, "A", 500),
        ("Hull", 4, "B", 250),
        ("Hull", 2, "C", 500),
        ("Power", 1, "D", 500),
    ]
    frame = pd.DataFrame(rows, columns=["group", "installed", "part", "mtbf"])
    frame.set_index(["group", "installed", "part"]).to_excel(
        path := tmp_path / f"parts.{suffix}", engine=ENGINES[suffix]
    )
    result = sw.evaluate(sw.Scenario(path, mission=1000), [1] * 4)
    assert result.parts["demand"].tolist() == pytest.approx([8, 16, 4, 2])
    assert result.groups["parts"].tolist() == [3, 1]


def test_a_part_merged_over_two_rows_counts_once(write):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("parts")
    for column, (header, value) in enumerate({"part": "A", "mtbf": 500, "installed": 3}.items()):
        sheet.write(0, column, header)
        sheet.write_merge(1, 2, column, column, value)
    for row, remark in enumerate(("remarks", "first line", "second line")):
        sheet.write(row, 3, remark)
    book.save(data)
    scenario = sw.Scenario(write(data.getvalue(), "parts.xls"), mission=1000)
    assert sw.evaluate(scenario, [1]).parts["demand"].tolist() == pytest.approx([6])


def test_a_unit_in_a_cell_format_draws_a_warning(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "parts.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["part", "mtbf"])
        sheet.write_row(1, 0, ["A", 900], book.add_format({"num_format": '0 "days"'}))
    assert "cell format is in d" in sw.Scenario(path, mission=1000).warnings[0]


def test_two_sheets_of_parts_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "parts.xlsx") as book:
        FRAME.assign(mtbf=5).to_excel(book, sheet_name="Old", index=False)
        FRAME.to_excel(book, sheet_name="New", index=False)
    with pytest.raises(sw.InputError, match=r"'Old', 'New'.*--sheet"):
        assert_read(path)
    assert_read(path, sheet="new")
    assert_read(path, sheet=2)


def test_an_error_cell_is_never_a_blank(tmp_path, write):
    rows = [HEADER, [*ROWS[0][:3], "#REF!", 1], ROWS[1]]
    with xlsxwriter.Workbook(xlsx := tmp_path / "error.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_formula(1, 3, "=Gone!A1", None, "#REF!")
    for path in (xlsx, write(xls(rows), "error.xls")):
        with pytest.raises(sw.InputError, match=r"column installed, row 2 \('#REF!'\)"):
            assert_read(path)


@pytest.mark.parametrize("cell", ["=1+1", datetime.date(2026, 1, 2), True])
def test_a_cell_that_holds_no_number(tmp_path, cell):
    book = openpyxl.Workbook()
    for row in (HEADER, [*ROWS[0][:3], cell, 1], ROWS[1]):
        book.active.append(row)
    book.save(path := tmp_path / "parts.xlsx")
    with pytest.raises(sw.InputError, match=r"column installed, row 2 .*not a number"):
        assert_read(path)


def test_gbk_only_where_it_gives_chinese(write):
    chinese = write(
        "备件编号,备件名称,平均故障间隔时间(MTBF/h),单机安装数\n1,O型圈,500,4\n", encoding="gbk"
    )
    parts = sw.evaluate(sw.Scenario(chinese, mission=1000), [1]).parts
    assert (parts["备件名称"][0], parts["demand"][0]) == ("O型圈", pytest.approx(8))
    western = "name,mtbf\nGröße,5\nDüse,5\n".encode("cp1252")
    assert western.decode("gbk")
    assert sw.Scenario(write(western), mission=1).parts["name"].tolist() == ["Größe", "Düse"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "is empty"),
        ("part,mtbf\n", "no parts"),
        ("a,b\n1,2\n", "no row looks like the header"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" * 3, "parts.csv"),
        (b"PK\x03\x04 broken", "cannot be opened as a workbook"),
        (CLEAN.replace("Düse", '"Düse'), "row 2: .*quotation mark"),
        ('part,name,mtbf\nA,",5\nB,",6\n', "row 2: .*quotation mark"),
        (CLEAN.replace("1250", "1,250"), "row 2: more cells than the header"),
        ("part,mtbf,note\nA,1,250,\nB,400,\n", "row 2: more cells than the header"),
    ],
)
def test_damaged_files(write, content, said):
    with pytest.raises(sw.InputError, match=said):
        assert_read(write(content))


def test_a_missing_file_suggests_its_neighbour(write):
    with pytest.raises(sw.InputError, match=r"does not exist. Did you mean parts.csv"):
        sw.load(write(CLEAN).with_name("part.csv"), mission=1)


def test_limits_on_size(write, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active["XFD1000000"] = "stray"
    book.save(far := tmp_path / "far.xlsx")
    with pytest.raises(sw.InputError, match="limit is 60,000,000 cells"):
        assert_read(far)

    with zipfile.ZipFile(packed := tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(200_000))
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(sw.InputError, match="unpacks to 200,000 bytes, and the limit is 100,000"):
        assert_read(packed)

    for module in (cells, delimited):
        monkeypatch.setattr(module, "MOST_ROWS", 2)
    with pytest.raises(sw.InputError, match="more than 2 rows"):
        assert_read(write(CLEAN))
    monkeypatch.setattr(loading, "MOST_BYTES", 10)
    with pytest.raises(sw.InputError, match="larger than 10 bytes"):
        assert_read(write(CLEAN))


@pytest.mark.parametrize("path", ["lists/new.csv", r"lists\new.csv", r"lists\\new.csv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_file_survives_notepad(write, path, encoding):
    write(CLEAN, "lists/new.csv")
    text = f'name = "Fähre"\r\nparts = "{path}"\r\nmission = "2 d"\r\n'
    scenario = sw.load(write(text, "scenario.toml", encoding))
    assert (scenario.name, scenario.mission, len(scenario.parts)) == ("Fähre", 48, 2)
