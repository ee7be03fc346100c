"""Findings about a fleet in one file."""

import pandas as pd

from tests.findings.case import Case

FLEET = "ship,part,mtbf (h),cost\nAlpha,A,900,10\nBravo,A,900,10\n"
PRICES = "part,cost\nA,10\n"
LEDGER = "part,date,quantity,From,For\n" + "".join(
    f"A,2024-0{month}-15,2,{ship},{ship}\n" for month in range(1, 7) for ship in ("Alpha", "Bravo")
)
BY_COLUMN, BY_SHEET = {"fleet": "column"}, {"fleet": "sheets"}


def sheets(**columns):
    def write(path):
        with pd.ExcelWriter(path) as book:
            for name in ("Alpha", "Bravo"):
                table = pd.DataFrame({"part": ["A"], "cost": 10, **columns})
                table.to_excel(book, sheet_name=name, index=False)

    return write


CASES = [
    Case("no-ship", {"p.csv": FLEET + ",B,500,5\n"}, BY_COLUMN),
    Case(
        "no-ship-column", {"p.csv": FLEET.replace("ship", "Owner")}, BY_COLUMN, {"HEADER": "Owner"}
    ),
    Case("no-sheets", {"p.csv": FLEET}, BY_SHEET),
    Case("sheet-of-fleet", {"p.xlsx": sheets(mtbf=900)}, BY_SHEET | {"sheet": "Alpha"}),
    Case("like-sheets", {"p.xlsx": sheets(), "u.csv": LEDGER}, {"usage": "u.csv"}),
    Case(
        "ships-without-fleet",
        {"p.csv": PRICES, "u.csv": LEDGER},
        {"usage": "u.csv", "usage_columns.ship": "From"},
    ),
    Case(
        "usage-undivided",
        {"p.csv": FLEET, "u.csv": LEDGER},
        BY_COLUMN | {"usage": "u.csv"},
        {"HEADER": "From"},
    ),
]
