"""Usage in every form gives the counts that it was written from. All records are synthetic."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from sparewise.reading.findings import Findings
from sparewise.reading.records.usage.files import read_usage
from sparewise.reading.records.usage.matching import for_parts
from sparewise.reading.records.usage.periods import period_places
from sparewise.reading.records.usage.wide import from_table
from sparewise.reading.table.loading import load_table
from sparewise.settings.schema import Records
from sparewise_model.errors import InputError

LEDGER = "part,date,quantity\n"
SAP = "Material,Posting Date,Movement Type,Qty in Un. of Entry\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, **settings):
        (tmp_path / "usage.csv").write_text(text, encoding="utf-8")
        return read_usage(Records(usage=tmp_path / "usage.csv", **settings))

    return from_text


def by_part(drawn):
    return dict(zip(drawn.labels, drawn.counts.tolist(), strict=True))


def matched(drawn, labels):
    findings = Findings("list.csv", np.arange(len(labels)))
    counts, named = for_parts(drawn, labels, findings)
    return counts, named, findings.notes, [each.message for each in findings.warnings]


def daily(first, last):
    return LEDGER + "".join(f"A,{day.date()},1\n" for day in pd.date_range(first, last))


@pytest.mark.parametrize(
    ("headers", "hours"),
    [
        ("NOV99,DEC99,JAN00", 730),
        ("1998-11,1998-12,1999-01", 730),
        ("Nov 2023,December 2023,2024-01-01", 730),
        ("Okt-23,Nov-23,Dez-23", 730),
        ("11/2023,12/2023,1/2024", 730),
        ("202311,202312,202401", 730),
        ("2023年11月,2023年12月,2024年1月", 730),
        ("2024-01-31,2024-02-29,2024-03-31", 730),
        ("01/11/2023,01/12/2023,01/01/2024", 730),
        ("45292,45323,45352", 730),
        ("Used Jan 2024,Used Feb 2024,Used Mar 2024", 730),
        ("2020-W52,2020-W53,2021-W01", 168),
        ("2024-01-26,2024-02-02,2024-02-09", 168),
        ("Q3 2023,Q4 2023,Q1 2024", 2190),
        ("3Q23,4Q23,1Q24", 2190),
        ("2023-02-01,2023-05-01,2023-08-01", 2190),
        ("2021,2022,2023", 8760),
        ("FY21,FY22,FY23", 8760),
    ],
)
def test_periods_are_read_oldest_first(read, headers, hours):
    backwards = ",".join(reversed(headers.split(",")))
    for text in (f"part,{headers},Total\nA,1,,3,4\n", f"part,{backwards}\nA,3,0,1\nTotal,3,0,1\n"):
        drawn = read(text)
        assert (by_part(drawn), drawn.period) == ({"A": [1, 0, 3]}, hours)


@pytest.mark.parametrize(
    "row",
    [
        "part,mtbf,cost",
        "pump,2000,1950",
        "pump,2000,2001,5",
        "pump,2000,2000",
        "pump,40000,40001,40002",
        "pump,2024-01-01,2024-02-01,3",
        "part,Price 2023,Price 2024",
        "part,2023",
    ],
)
def test_other_rows_are_not_periods(row):
    assert period_places(row.split(",")) == []


def test_a_year_after_its_months_is_a_total():
    assert period_places(["part", "Nov 2023", "Dec 2023", "2023", "Jan 2024"]) == [1, 2, 4]


@pytest.mark.parametrize(
    ("frequency", "hours", "when"),
    [
        *(("M", 730, when) for when in ("first", "15th", "last", "any")),
        *(("Q", 2190, when) for when in ("first", "15th", "last")),
        *(("Y", 8760, when) for when in ("first", "15th", "last")),
        *(("W", 168, when) for when in ("first", "last")),
    ],
)
@pytest.mark.parametrize("parts", [8, 60])
def test_a_ledger_gives_the_sheet_that_it_sums_to(frequency, hours, when, parts):
    random = np.random.default_rng(parts)
    periods = pd.period_range("2012-01-01", periods=14, freq=frequency)
    counts = random.poisson(1.0, (parts, len(periods)))
    lines = []
    for (part, place), count in np.ndenumerate(counts):
        start, end = periods[place].start_time, periods[place].end_time
        offset = {"first": 0, "15th": 14, "last": (end - start).days}
        for _ in range(count):
            day = offset.get(when, random.integers((end - start).days + 1))
            lines.append((f"P{part}", start + pd.Timedelta(days=day, hours=part % 24), 1))
    sheet = pd.DataFrame(counts, columns=periods.start_time)
    sheet.insert(0, "part", [f"P{part}" for part in range(parts)])
    ledger = pd.DataFrame(lines, columns=["part", "date", "quantity"]).sample(
        frac=1, random_state=1
    )
    for form in (sheet, sheet.iloc[:, ::-1], ledger):
        drawn = read_usage(Records(usage=form))
        assert by_part(drawn) == dict(zip(sheet["part"], counts.tolist(), strict=True))
        assert drawn.period == hours


def test_returns_cancel_the_issues_before_them_and_then_fractions_round_up(read):
    sheet = read("part,2024-01,2024-02,2024-03,2024-04\nA,5,2,-3,9\nB,-1,0.3,3,\nC,2.5,-0.5,,1\n")
    assert by_part(sheet) == {"A": [4, 0, 0, 9], "B": [0, 1, 3, 0], "C": [2, 0, 0, 1]}
    assert "returns of 3.5 netted" in sheet.how_read
    assert "returns of 1 left out" in sheet.how_read
    tenths = read(LEDGER + "A,2024-01-01,0.1\n" * 30 + "A,2024-02-01,0.2\n" * 2)
    assert by_part(tenths) == {"A": [3, 1]}


@pytest.mark.parametrize(
    "text",
    [
        SAP + "A,2024-01-01,261,5\nA,2024-01-01,101,90\nA,2024-02-01,262,2\nA,2024-02-01,551,7\n"
        "A,2024-03-01,201,1\n",
        SAP + "A,20240101,261,-5\nA,20240101,311,-9\nA,20240201,262,2\nA,20240301,201,-1\n,,,-13\n",
        "Material;Buchungsdatum;Bewegungsart;Menge\nA;15.01.2024;261;5,0-\nA;15.02.2024;262;2,0\n"
        "A;15.02.2024;101;1.000,0\nA;15.03.2024;261;1,0-\n",
        "ITEMNUM,ACTUALDATE,ISSUETYPE,QUANTITY\nA,2024-01-31T23:30:00-05:00,ISSUE,-5\n"
        "A,2024-02-29T08:00:00Z,RETURN,2\nA,2024-03-31T00:10:00+09:00,ISSUE,-1\n",
        LEDGER + "A,1/15/24 9:05 AM,5\nA,2/15/24 1:00 PM,(2)\nA,3/15/24 1:00 PM,1\nTotal,,4\n",
        LEDGER + "A,45292.5,5\nA,45323,-2\nA,45352,1\n\nPrinted by the store,,\n",
        "part,Year,Month,qty\nA,2023,12,5\nA,2024,1,-2\nA,2024,Feb,1\n",
        "part,Year,Week,qty\nA,2023,52,5\nA,2024,1,-2\nA,2024,W2,1\n",
        "Item,Month,Used\nA,Jan 2024,5\nA,Feb 2024,-2\nA,Mar 2024,1\n",
    ],
)
def test_ledgers_count_issues_less_reversals(read, text):
    assert by_part(read(text)) == {"A": [3, 0, 1]}


def test_what_was_counted_is_said(read):
    drawn = read(SAP + "A,2024-01-01,261,-5\nA,2024-02-01,262,2\nA,2024-02-01,101,9\n")
    for said in ("2 months (2024-01 to 2024-02)", "counted 261", "netted 262", "left out 101"):
        assert said in drawn.how_read
    assert "issues are negative" in drawn.how_read


def test_settings_decide_what_the_file_cannot(read):
    own = SAP + "A,2024-01-01,Z61,5\nA,2024-02-01,Z62,2\nA,2024-02-01,Z99,7\n"
    assert by_part(read(own, movements=["Z61", "-Z62"])) == {"A": [3, 0]}
    either = LEDGER + "A,01/02/2024,1\nA,03/02/2024,2\n"
    assert by_part(read(either, date_order="mdy")) == {"A": [1, 0, 2]}
    assert by_part(read(either, date_order="dmy", usage_to="2024-02")) == {"A": [3]}
    even = LEDGER + "A,2024-01-01,-5\nA,2024-02-01,4\n"
    assert by_part(read(even, usage_sign="negative")) == {"A": [1, 0]}
    named = {"part": "a", "date": "b", "quantity": "c"}
    assert by_part(read("a,b,c\nA,2024-01-01,2\n", usage_columns=named)) == {"A": [2]}


def test_partial_months_are_left_out(read):
    drawn = read(daily("2023-01-20", "2023-04-09"))
    assert by_part(drawn) == {"A": [28, 31]}
    assert "partial month 2023-01" in drawn.how_read
    assert "stops on 2023-04-09" in drawn.warnings[-1].message
    assert by_part(read(daily("2023-01-03", "2023-02-26"))) == {"A": [29, 26]}
    cut = read(daily("2023-01-01", "2023-04-30"), usage_from="2023-01-02", usage_to="2023-04-29")
    assert by_part(cut) == {"A": [28, 31]}
    wider = read(daily("2023-01-20", "2023-02-09"), usage_from="2022-12", usage_to="2023-03")
    assert by_part(wider) == {"A": [0, 12, 9, 0]}
    sheet = read("part,2024-01,2024-02,2024-03\nA,1,2,3\n", usage_to="2024-03-10")
    assert by_part(sheet) == {"A": [1, 2]}


def test_columns_of_days_add_up_to_whole_months(read):
    days = pd.date_range("2023-01-30", "2023-04-02").strftime("%Y-%m-%d")
    assert by_part(read(f"part,{','.join(days)}\nA{',1' * len(days)}\n")) == {"A": [28, 31]}


@pytest.mark.parametrize(("last", "periods", "said"), [("", 3, "left out"), ("0", 4, "as quiet")])
def test_a_last_period_that_is_not_filled_in_is_questioned(read, last, periods, said):
    rows = "".join(f"P{part},1,2,1,{last}\n" for part in range(20))
    drawn = read("part,2024-01,2024-02,2024-03,2024-04\n" + rows)
    assert drawn.counts.shape == (20, periods)
    assert re.search(f"2024-04.*{said}", drawn.warnings[0].message)


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        ("part,2024-01,2024-02,2024-04\nA,1,x,1\n", ["month 2024-03", "2024-02, row 2 ('x')"]),
        ("part,2024-01,Jan 2024,2024-02\nA,1,1,1\n", ["more than once"]),
        ("part,2024-11,2024-12,2024-13\nA,1,1,1\n", ["'2024-13'"]),
        ("part,01/01/2024,01/02/2024,01/03/2024\nA,1,1,1\n", ["--date-order"]),
        ("part,2024-01,2024-02\nA,1e308,1e308\n,1,1\n", ["limit", "row 3: a part is needed"]),
        ("part,MvT,2024-01,2024-02\nA,261,1,2\nA,101,9,9\n", ["'MvT' seems"]),
        ("part,2024-01,2024-02\n", ["no parts"]),
        (LEDGER, ["no lines"]),
        ("part,when,quantity\nA,soon,1\n", ["--usage-columns date="]),
        (LEDGER + "A,01/02/2024,1\nA,03/04/2024,1\n", ["row 2", "--date-order"]),
        (LEDGER + "A,13/02/2024,1\nA,14/02/2024,1\nA,02/15/2024,1\n", ["row 4", "day first"]),
        (LEDGER + "A,2024-02-30,1\n,2024-01-01,1\nA,2024-01-01,\n", ["row 2", "row 3", "row 4"]),
        (LEDGER + "A,24/01/05,1\nA,24/01/28,1\nA,24/02/11,1\n", ["year first"]),
        (LEDGER + "A,2024-01-01,-5\nA,2024-02-01,4\n", ["--usage-sign"]),
        (LEDGER + 'A,2024-01-01,"1,000"\n', ["--decimal"]),
        (daily("2023-01-01", "2023-03-31") + "A,2003-02-01,1\n", ["row 92", "far from"]),
        (daily("2023-01-10", "2023-01-20"), ["no whole month"]),
        (SAP + "A,2024-01-01,261,1\nA,2024-01-01,Z61,1\n", ["row 3", "Z61", "--movements"]),
        (SAP + "A,2024-01-01,101,1\n", ["No line is an issue"]),
        (
            "Material,Posting Date,Qty in Un. of Entry,EUn\nA,2024-01-01,1,EA\nB,2024-01-01,1,L\n"
            "A,2024-02-01,1,BOX\n",
            ["row 4 ('BOX')", "another unit"],
        ),
    ],
)
def test_bad_records_are_refused_with_every_cause(read, text, causes):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert all(cause in str(refusal.value) for cause in ["usage.csv", *causes])


def test_cells_that_may_not_mean_zero_are_questioned(read):
    drawn = read("part,2024-01,2024-02\n,EA,EA\nA,n/a,0\nB,-,0\nC,4,\n")
    assert by_part(drawn) == {"A": [0, 0], "B": [0, 0], "C": [4, 0]}
    assert "row 3: a word" in drawn.warnings[0].message
    assert "2024-02 is blank for 'C'" in drawn.warnings[1].message


def test_the_base_quantity_is_taken_before_the_one_entered(read):
    header = "Material,Posting Date,Qty in Un. of Entry,EUn,Quantity,BUn\n"
    drawn = read(header + "A,2024-01-01,1,BOX,12,EA\nA,2024-02-01,2,EA,2,EA\n")
    assert by_part(drawn) == {"A": [12, 2]}


def test_the_sheet_of_usage_is_found_in_a_workbook(tmp_path):
    path = tmp_path / "book.xlsx"
    sheet = pd.DataFrame({"part": [7], datetime(2024, 1, 1): [2], datetime(2024, 2, 1): [3]})
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"part": [7], "mtbf": [900]}).to_excel(book, sheet_name="Parts", index=False)
        sheet.to_excel(book, sheet_name="Used", index=False, startrow=2)
    assert by_part(read_usage(Records(usage=path, sheet="Parts"))) == {"7": [2, 3]}

    def has(header):
        return lambda row: (int(header in row), header in row)

    assert "mtbf" in load_table(path, Records(), has("mtbf"), "", has("2024-01-01")).headers
    assert "mtbf" not in load_table(path, Records(), has("rate"), "", has("2024-01-01")).headers


def test_rows_of_one_part_add_up():
    frame = pd.DataFrame({"2024-01": [1, 2, 3], "2024-02": [0, 1, np.nan]})
    table = load_table(frame, Records(), lambda row: (1, True), "")
    drawn = from_table(table, np.array(["B", "A", "B"], dtype=object), Records())
    assert (drawn.labels.tolist(), drawn.counts.tolist()) == (["B", "A"], [[4, 0], [2, 1]])


def test_parts_are_matched_and_near_misses_are_said(read):
    drawn = read("part,2024-01,2024-02\nA,1,2\n00042,3,4\n42,1,0\nx-1,5,6\nP 7,1,1\nZ,9,9\n")
    labels = np.array(["42", "A", "B", "X-1", "P-7"], dtype=object)
    counts, named, notes, warnings = matched(drawn, labels)
    assert counts.tolist() == [[4, 4], [1, 2], [0, 0], [5, 6], [0, 0]]
    assert named.tolist() == [True, True, False, True, False]
    assert "'B', 'P-7'" in notes[0]
    assert "'P 7', 'Z'" in notes[1]
    assert "'00042' as '42'" in warnings[0]
    assert "'P 7' is like 'P-7'" in warnings[1]


def test_a_stray_byte_does_not_hide_a_part(tmp_path):
    path = tmp_path / "usage.csv"
    path.write_bytes("part,2024-01,2024-02\nDüse,1,2\n".encode() + b"B\xe4r,0,0\n")
    counts, *_ = matched(read_usage(Records(usage=path)), np.array(["Düse"], object))
    assert counts.tolist() == [[1, 2]]


def test_few_matches_are_judged_by_the_shorter_file(read):
    def usage(parts):
        return read("part,2024-01,2024-02\n" + "".join(f"P{part},1,1\n" for part in parts))

    def names(parts):
        return np.array([f"P{part}" for part in parts], dtype=object)

    assert matched(usage(range(500)), names(range(3)))[1].sum() == 3
    assert matched(usage(range(3)), names(range(500)))[1].sum() == 3
    with pytest.raises(InputError, match="only 2 of its 50 parts match"):
        matched(usage(range(50)), names(range(48, 90)))
