"""A ship's lists as a planner has them. All are synthetic.

In 90 days the pump expects 1 demand and the seal 2. By the Poisson table, the cheapest kit with a
90% chance has 2 pumps (0.9197) and 5 seals (0.9834), and with 99% it has 4 (0.9963) and 6 (0.9955).
"""

import xlsxwriter

PARTS = "Part,MTBF (h),Price\npump,2160,1000\nseal,1080,10\n"
HEADERS = ["Stock No.", "Nomenclature", "Qty/ship", "ROB", "Unit cost (USD)", "Criticality"]
HEADERS += ["MTBF (hrs)", "Lead time (days)"]
PUMP = ["P-1", "Fire pump", 2, 0, 1000, "Vital", 4320, 30]
SEAL = ["S-2", "Shaft seal", 4, 1, 10, "Desirable", 4320, 30]
CARD = ["C-3", "Circuit card", 1, 3, 500, "Desirable", 1e9, 30]  # never needed, with 3 aboard
VALVE = ["V-4", "Gate valve", 1, 0, 1, "Vital", 2160, 30]
THIS_YEAR = [["PROPULSION"], PUMP, ["AUXILIARY"], SEAL, CARD]
NEXT_YEAR = [["PROPULSION"], VALVE, PUMP, ["AUXILIARY"], SEAL]
LEDGER = "Stock No.,Issue date,Qty issued,Status\n" + "".join(
    f"{part},{2024 + month // 12}-{month % 12 + 1:02}-15,{quantity},{status}\n"
    for month in range(24)
    for part, quantity, status in (("S-2", 1, "Done"), ("P-1", 7, "Cancelled"))
)


def workbook(path, headers=HEADERS, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate([["Onboard repair parts"], [], headers, *rows]):
                sheet.write_row(at, 0, row)
    return path
