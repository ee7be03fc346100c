"""Findings about rows, numbers, usage, lives and stock."""

import pandas as pd

from tests.findings.case import Case

LIVES = "part,mtbf,cost\nA,5000,10\nB,6000,20\n"
PRICES = "part,cost\nA,10\n"
RENUMBERED = "part,Was,cost\nA,,10\nB,B0,20\n"
LEDGER = "part,date,quantity\n"
MOVEMENTS = "part,date,movement,quantity\n"
MONTHS = "part,2024-01,2024-02,2024-03,2024-04\n"
WIDE = pd.DataFrame({"part": ["A"], "2024-01": [1], "2024-02": [2]})
UNITS = pd.DataFrame({"part": "A", "time": [4000, 7000], "failed": "yes"})
TWENTY = "part,cost\n" + "".join(f"P{part},1\n" for part in range(20))


def of_list(code, parts, **settings):
    return Case(code, {"parts.csv": parts}, settings)


def of_usage(code, usage, parts=PRICES, **answers):
    return Case(code, {"parts.csv": parts, "usage.csv": usage}, {"usage": "usage.csv"}, answers)


def daily(first, last):
    return LEDGER + "".join(f"A,{day.date()},1\n" for day in pd.date_range(first, last))


def twenty(cells):
    return MONTHS + "".join(f"P{part},{cells}\n" for part in range(20))


def twice(frame):
    def write(path):
        with pd.ExcelWriter(path) as book:
            for sheet in ("Old", "New year"):
                frame.to_excel(book, sheet_name=sheet, index=False)

    return write


CASES = [
    of_list(
        "total-or-part", "name,rate (FPMH),cost\nPump,110,5\nValve,52,1\nFan,205,7\nSkid,367,13\n"
    ),
    of_list("heading-or-part", "name,mtbf,cost\nDECK,,\nPump,5000,1\nValve,6000,1\n"),
    of_list("comment-or-part", LIVES + "# old,7000,5\n"),
    of_list("note-or-part", LIVES + "\nSpare oil cap,,\n"),
    of_list("row-twice", LIVES + "A,5000,10\n"),
    of_list("modes-or-uses", "part,Failure mode,mtbf,cost\nA,Leak,9000,1\nA,Seize,9000,1\n"),
    of_list("no-indentation", LIVES, levels="multiply"),
    of_list(
        "counts-per-parent", "Lvl,name,installed,mtbf,cost\n1,Skid,2,9000,1\n2,Pump,3,7000,1\n"
    ),
    of_list("which-decimal-mark", "part;mtbf;cost\nA;5000;1,500\n"),
    of_list("percent-per-what", "part,rate,cost\nA,15%,1\n"),
    of_list("percent-or-fraction", "part,mtbf,cost,duty (%)\nA,500,1,0.5\n"),
    of_list("columns-differ", "part,MTBF (h),MTBF (y),cost\nA,5000,2,1\n"),
    Case(
        "which-sheet", {"parts.xlsx": twice(pd.DataFrame({"part": ["A"], "mtbf": 900, "cost": 1}))}
    ),
    Case("which-sheet", {"parts.csv": PRICES, "u.xlsx": twice(WIDE)}, {"usage": "u.xlsx"}),
    Case("which-sheet", {"parts.csv": PRICES, "l.xlsx": twice(UNITS)}, {"lives": "l.xlsx"}),
    of_usage("no-header", "1,2,3\nA,2024-01-01,1\n", HEADER="2"),
    of_usage("ledger-lacks-column", "part,when,quantity\nA,45292,1\n", HEADER="when"),
    of_usage(
        "usage-lacks-parts", "2024-01,2024-02,tag\n1,2,7\n", "part,cost\n7,10\n", HEADER="tag"
    ),
    of_usage(
        "few-parts-match", "part,tag,2024-01,2024-02\nZ,7,1,2\n", "part,cost\n7,10\n", HEADER="tag"
    ),
    of_usage("which-date-order", LEDGER + "A,01/02/2024,1\nA,03/04/2024,1\n"),
    of_usage("year-first", LEDGER + "A,24/01/05,1\nA,24/01/28,1\nA,24/02/11,1\n"),
    of_usage("year-taken-first", LEDGER + "".join(f"A,24-Jan-{d:02},1\n" for d in range(1, 32, 3))),
    of_usage(
        "future-dates",
        "part," + ",".join(map(str, range(2020, 2099))) + "\nA" + ",1" * 79,
        DATE="2023-12",
    ),
    of_usage(
        "thin-span",
        daily("2019-01-01", "2019-02-28") + daily("2023-01-01", "2023-02-28").removeprefix(LEDGER),
        DATE="2023-01",
    ),
    of_usage("used-not-listed", MONTHS + "A,1,2,1,1\nB0,1,0,0,2\n", RENUMBERED),
    *(
        Case(
            code,
            {"parts.csv": RENUMBERED, "l.csv": UNITS.assign(part=parts).to_csv(index=False)},
            {"lives": "l.csv"},
        )
        for code, parts in (("lives-not-listed", ["A", "B0"]), ("no-lives-match", "B0"))
    ),
    of_usage("which-sign", LEDGER + "A,2024-01-01,-5\nA,2024-02-01,4\n"),
    of_usage("partial-period", daily("2023-01-01", "2023-03-09")),
    of_usage("stray-dates", daily("2023-01-01", "2023-03-31") + "A,2003-02-01,1\n", DATE="2023-01"),
    of_usage(
        "usage-too-short",
        daily("2023-01-01", "2023-01-10"),
        usage_from="2022-12-01",
        usage_to="2023-01-31",
    ),
    of_usage(
        "usage-too-long",
        LEDGER
        + "".join(f"A,{d.date()},1\n" for d in pd.date_range("1980-01-07", "2020", freq="7D")),
        DATE="2019-07-01",
    ),
    of_usage("blank-end", twenty("1,2,1,"), TWENTY, DATE="2024-04-30"),
    of_usage("quiet-end", twenty("1,2,1,0"), TWENTY, DATE="2024-03-31"),
    of_usage(
        "unknown-movements", MOVEMENTS + "A,2024-01-01,261,1\nA,2024-02-01,Z61,1\n", NAME="Z61"
    ),
    of_usage("no-issues", MOVEMENTS + "A,2024-01-01,551,1\n", NAME="551"),
    Case("stock-unlisted", {"parts.csv": LIVES, "s.csv": "part,qty\nA,1\nZ,2\n"}, stock="s.csv"),
]
