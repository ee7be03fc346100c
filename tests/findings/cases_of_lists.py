"""Findings about a parts table's file, headers and cells."""

import pandas as pd

from tests.findings.case import Case

RESUPPLY = {"mission": None, "min_support": None, "supply": "continuous", "min_availability": 0.9}
TIME = {"TIME": "9 d"}


def case(code, parts, settings=None, answers=None):
    return Case(code, {"parts.csv": parts}, settings or {}, answers or {})


def beside(headers, first, second=None):
    """A sound list of two parts, with more columns."""
    return f"part,mtbf (h),cost,{headers}\nA,900,10,{first}\nB,4000,200,{second or first}\n"


def two_sheets(path):
    with pd.ExcelWriter(path) as book:
        parts = pd.DataFrame({"part": ["A"], "MTBUR (h)": [900], "cost": [10]})
        parts.to_excel(book, sheet_name="Parts", index=False)
        pd.DataFrame({"Notes": ["None"]}).to_excel(book, sheet_name="Notes", index=False)


CASES = [
    case(
        "wrong-encoding",
        "part,mtbf (h),cost\nБолт,900,10\n".encode("cp1251"),
        {"encoding": "utf-8"},
        {"NAME": "cp1251"},
    ),
    case("western-or-chinese", "part,mtbf (h),cost\nO型,900,10\n".encode("gbk")),
    case("no-header", "Teil,Standzeit\nA,900\n", {"defaults.cost": 1}, {"HEADER": "Standzeit"}),
    Case("sheets-passed-over", {"parts.xlsx": two_sheets}, answers={"NAME": "Parts"}),
    case("two-labels", beside("NSN", "5330-1", "5330-2"), answers={"HEADER": "NSN"}),
    case("unknown-unit", "part,mtbf (Std.),cost\nA,900,10\n", answers={"UNIT": "h"}),
    case("unknown-unit", beside("installed (port)", 2)),
    case("unit-assumed", "part,mtbf,life_limit (d),cost\nA,900,300,10\n"),
    case("ambiguous-header", beside("Qty", 2)),
    case("misspelt-header", beside("Weigh", 2.5)),
    case("unheaded-column", beside("", 2.5, 7.5)),
    case("ships-merged", beside("Ship", "Aurora", "Boreas")),
    case("column-of-currencies", beside("Currency", "EUR", "USD")),
    case("column-of-units", "part,mtbf,Unit,cost\nA,900,days,10\n"),
    case("column-of-units", "part,mtbf,Unit,cost\nA,900,days,10\nB,900,weeks,10\n"),
    case("lookalike", beside("Anzahl", 4, 2)),
    case("lookalike", beside("Price unit", 1, 100)),
    case("lookalike", beside("Field MTBF (h)", 500)),
    case("count-like-dates", "part,mtbf (y),cost,installed\nA,900,10,2011\n"),
    case(
        "price-of-many",
        "part,mtbf (h),Price per 100\nA,900,10\n",
        {"columns.cost": "Price per 100"},
    ),
    case(
        "short-calendar-limit",
        beside("Renewal", 2),
        {"columns.calendar_limit": "Renewal"},
        {"UNIT": "y"},
    ),
    case("percent-or-share", "part,AFR,cost\nA,1.5,10\n"),
    case(
        "usage-as-rate",
        "part,Used per year,installed,cost\nA,9,4,10\n",
        {"columns.rate": "Used per year"},
    ),
    case("out-of-range", beside("duty", 50)),
    case("blank", "part,mtbf (h),cost\nA,900,\nB,4000,200\n", answers={"NUMBER": "5"}),
    case("unnamed-part", "part,mtbf (h),cost\nA,900,10\n,4000,10\n"),
    case(
        "no-lives",
        "part,Breakdowns per year,Standzeit,cost\nA,2,900,10\n",
        answers={
            "columns.mtbf": "Standzeit",
            "columns.used": "Breakdowns per year",
            "FILE": "parts.csv",
        },
    ),
    case(
        "no-column", "part,mtbf (h),Hinta\nA,900,10\n", answers={"HEADER": "Hinta", "NUMBER": "5"}
    ),
    case("no-column", beside("Klasse", "V"), {"essential": "V"}, {"HEADER": "Klasse"}),
    case("no-column", beside("Toimitus (d)", 30), RESUPPLY, TIME | {"HEADER": "Toimitus (d)"}),
    case("life-of-whole-line", beside("rate (per h),installed", "0.000277778,4", "0.00025,1")),
    case("lives-disagree", beside("rate (per h)", 0.5), answers={"HEADER": "rate (per h)"}),
    case("no-distribution", "part,shape,scale (h),cost\nA,2,900,10\n"),
    case("no-distribution", "part,mean (h),sd (h),cost\nA,900,100,10\n"),
    case("unasked-column", beside("criticality", "V"), answers={"CLASS": "V", "SHARE": "0.9"}),
    case("unasked-column", beside("installed,needed", "2,1")),
    case("unasked-column", beside("lead_time (d)", 30)),
    case("unasked-column", beside("lead_time (d),ship_time (d)", "30,5"), RESUPPLY, TIME),
    case("records-unused", beside("Used in 2 years", 9)),
    case("no-hours", "part,failures,Laufzeit,cost\nA,3,9000,10\n", answers={"HEADER": "Laufzeit"}),
    case("two-usages", "part,Used in 2 years,Used in 3 years,cost\nA,6,9,10\n"),
    case("no-span", "part,used,cost\nA,6,10\n", answers={"TIME": "2 y"}),
    case("short-span", "part,used,used_over,cost\nA,6,24,10\n"),
    case("blank-time", beside("lead_time (d)", "", 30), RESUPPLY, TIME),
    case(
        "repair-time-unused",
        beside("lead_time (d),repair_time (d)", "30,2"),
        RESUPPLY,
        {"SHARE": "0.5"},
    ),
    case("time-in-hours", beside("Lead time", 30), RESUPPLY),
]
