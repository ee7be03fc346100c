"""Findings about which lines of a ledger are demand."""

from tests.findings.case import Case

PRICES = "part,cost\nA,10\nB,20\n"


def of_lines(code, header, lines, settings=None, **answers):
    """Each line is for part A, on a day of January 2024."""
    usage = f"part,date,{header}\n" + "".join(f"A,2024-01-15,{line}\n" for line in lines)
    files = {"parts.csv": PRICES, "usage.csv": usage}
    return Case(code, files, {"usage": "usage.csv"} | (settings or {}), answers)


RESTOCKED = "part,date,qty\n" + "".join(
    f"{part},2024-{month:02}-15,{quantity}\n"
    for part in "AB"
    for month in range(1, 13)
    for quantity in ([1, 6] if month % 6 == 0 else [1])
)

CASES = [
    of_lines("no-such-value", "qty,Ship", ["1,Tern"], {"usage_where": {"Ship": "Turn"}}),
    of_lines("several-sites", "qty,Ship", ["1,Tern", '2,"Skua, the"', "1,None"]),
    of_lines("lines-in-doubt", "qty,Status", ["1,Done", "2,On hold"]),
    of_lines("like-receipts", "qty,PO", ["1,4501", "2,4502"]),
    of_lines("ledger-lacks-column", "n", ["1"], HEADER="n"),
    of_lines("quantity-unused", "qty", ["2"], {"one_per_line": True}),
    of_lines("two-units", "qty,unit", ["2,EA", "1,BOX"]),
    of_lines("other-quantity", "qty,Qty delivered", ["2,1"]),
    of_lines("wrong-sign", "qty", ["-2", "9"], {"usage_sign": "negative"}),
    of_lines("many-returns", "qty", ["-2", "9"]),
    Case("receipts-among-issues", {"parts.csv": PRICES, "u.csv": RESTOCKED}, {"usage": "u.csv"}),
]
