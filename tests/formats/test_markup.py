"""Tables in HTML and XML, and files that are no tables. All are synthetic."""

import io
import quopri
import random
import re
import zipfile
from contextlib import suppress

import pytest

import sparewise as sw
from sparewise.formats import opening, web

REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}
TABLES = {
    "parts": "part,mtbf,cost\nVálvula & co,900,10\n007,2500,20.5\nFan,4000,3\n",
    "usage": "part,date,quantity\n" + "".join(f"Fan,2024-0{m}-15,{m}\n" for m in range(1, 9)),
    "lives": "part,time,failed\n007,400,yes\n007,700,yes\n007,900,no\n",
}
BOOK = (
    '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n<Workbook'
    ' xmlns="urn:schemas-microsoft-com:office:spreadsheet"'
    ' xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles><Style ss:ID="p">'
    '<NumberFormat ss:Format="Percent"/></Style></Styles><Worksheet ss:Name="A"><Table>{}</Table>'
    "</Worksheet></Workbook>"
)


def marked(csv, row, cell):
    lines = (line.split(",") for line in csv.replace("&", "&amp;").splitlines())
    return "".join(row.format("".join(map(cell.format, line))) for line in lines)


def html(csv):
    rows = marked(csv, "<tr>{}</tr>\n", "<td><b> {}&nbsp;</b></td>")
    return f"<html><style>td {{}}</style><body><table>{rows}</table></body></html>"


def paged(csv):
    lines = csv.splitlines()
    pages = (marked("\n".join(each), "<TR>{}", "<TD>{}") for each in (lines[:2], lines[2:]))
    return "<TABLE><TR><TD>" + "".join(f"<TABLE>{page}</TABLE>" for page in pages) + "</TABLE>"


FORMS = {
    "html": lambda csv: html(csv).encode(),
    "utf-16": lambda csv: html(csv).encode("utf-16"),
    "declared": lambda csv: f'<meta charset="cp850">{html(csv)}'.encode("cp850"),
    "paged": lambda csv: paged(csv).encode(),
    "mhtml": lambda csv: (
        b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type:'
        b" text/html\nContent-Transfer-Encoding: quoted-printable\n\n%s\n--b--\n"
        % quopri.encodestring(html(csv).encode())
    ),
    "xml": lambda csv: BOOK.format(
        marked(csv, "<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>')
    ).encode(),
}


def cells(text, wanted=None):
    return [s.cells.tolist() for s in opening.sheets_of(text.encode(), "a.xls", wanted, None, len)]


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_table_gives_the_plan_of_its_csv(write, form):
    plain = sw.Scenario(**{n: write(csv, f"{n}.csv") for n, csv in TABLES.items()}, **REQUEST)
    files = {name: write(FORMS[form](csv), f"{name}.xls") for name, csv in TABLES.items()}
    stock = write(FORMS[form]("part,quantity\nVálvula & co,4\n007,3\nFan,9\n"), "stock.htm")
    judged = sw.evaluate(sw.Scenario(**files, **REQUEST), stock)
    same = sw.evaluate(plain, {"Válvula & co": 4, "007": 3, "Fan": 9})
    assert judged.parts["support"].tolist() == same.parts["support"].tolist()
    assert [d.code for d in judged.doubts] == [d.code for d in same.doubts]


def test_merged_and_rounded_cells_keep_their_places_and_values():
    assert cells(
        "<table><tr><td rowspan=2>a<td colspan=2>b<br>c<td x:num='1.26'>1.3"
        "<tr><td x:num=7>007<td>10<sup>6</sup><td x:num='.125'>13%</table>"
    ) == [[["a", "b c", "", 1.26], ["a", "007", "10^6", 0.125]]]
    assert cells(
        BOOK.format(
            '<Row ss:Index="2"><Cell ss:MergeDown="1"><Data ss:Type="Number">2</Data></Cell>'
            '<Cell ss:Index="3"><Data ss:Type="Error">#REF!</Data></Cell></Row><Row>'
            '<Cell ss:Index="2" ss:StyleID="p"><Data ss:Type="Number">0.5</Data></Cell></Row>'
        )
    ) == [[["", "", ""], [2, "", "#REF!"], [2, 0.5, ""]]]


def test_tables_under_their_own_headings_are_sheets():
    page = "<html><h2>Old</h2><table><td>1</table><table><caption>New</caption><td>2</table>"
    assert cells(page) == [[["1"]], [["2"]]]
    assert cells(page, "new") == [[["2"]]]


def test_a_page_that_is_cut_short_is_doubted(write):
    page = html(TABLES["parts"])
    check = sw.check(write(page[: page.rindex("<tr>")], "parts.xls"), **REQUEST)
    assert [doubt.code for doubt in check.doubts] == ["cut-short"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<html><frameset><frame src='sheet001.htm'></frameset>", "no table"),
        ("<table><td>" * (web.MOST_NESTING + 1), "limit"),
        ("<table></table>" * (web.MOST_TABLES + 1), "limit"),
        ("<table><td colspan=9999 rowspan=9999>a</table>", "limit"),
        ("<table><td colspan=20000>a</table>", "limit"),
        (BOOK.format('<Row ss:Index="9000000"><Cell><Data>a</Data></Cell></Row>'), "limit"),
        (BOOK.replace("<Workbook", "<!DOCTYPE a><Workbook"), "document type"),
        ("<?xml version='1.0'?><orders/>", "is XML"),
    ],
    ids=range(8),
)
def test_refusals_name_their_cause(text, said):
    with pytest.raises(sw.InputError, match=said):
        cells(text)


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, "a")
    return data.getvalue()


@pytest.mark.parametrize("setting", TABLES)
@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7\n\xe2\xe3", "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0", "an image"),
        (b"\xff\xd8\xff\xe0", "an image"),
        (zipped("word/document.xml"), "a Word document"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "a Word document"),
        (zipped("parts.csv"), "a zip archive"),
    ],
    ids=range(6),
)
def test_a_file_of_another_kind_is_told_so(write, setting, data, kind):
    with pytest.raises(sw.InputError, match=f"it.xlsx is {kind}, not a spreadsheet"):
        sw.Scenario(**{"parts": write(TABLES["parts"]), setting: write(data, "it.xlsx")}, **REQUEST)


@pytest.mark.parametrize("form", FORMS)
def test_damaged_markup_is_read_or_refused(form):
    rng, opened = random.Random(1), 0
    odd = [b"", b"<", b"<![", b"<!--", b"&#99999999999;", b"<table>", b"</table>", b" rowspan=3"]
    odd += [b"<td colspan=0>", b' ss:Index="-1"', b"\xff", b"<caption>", b"hex", b"<Row/>"]
    for _ in range(200):
        pieces = re.findall(rb"<[^<> ]*>?|\w+|.|\n", FORMS[form](TABLES["parts"]))
        for _ in range(rng.randint(1, 3)):
            pieces[rng.randrange(len(pieces))] = rng.choice([*odd, rng.choice(pieces)])
        with suppress(sw.InputError):
            sheets = opening.sheets_of(b"".join(pieces), "a.xls", None, None, len)
            assert all(sheet.cells.ndim == 2 for sheet in sheets)
            opened += 1
    assert opened
