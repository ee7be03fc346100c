"""A parts list to fill in."""

import os

import xlsxwriter

from sparewise.formats.destinations import check, replacing

_COLUMNS = {
    "Part number": "Rows with the same number share one stock.",
    "Description": "Any text.",
    "System": "Optional. The system that the part serves.",
    "Number installed": "How many are in use aboard. Blank means 1.",
    "MTBF (h)": "Running hours between failures of one unit. Fill in this or the next column.",
    "Used in last 2 years": "How many were drawn from the store, for all positions. 0 counts.",
    "Unit price": "Of one spare.",
    "On board": "Optional. Spares that are aboard already.",
    "Weight (kg)": "Optional. Of one spare; needed for a limit on weight.",
    "Volume (litres)": "Optional. Of one spare; needed for a limit on room.",
    "Criticality": "Optional. A class, such as A, B or C.",
    "Number needed": "Optional. How many of those installed must work, where some are standbys.",
    "Lead time (days)": "Only for planning with resupply: from order to delivery.",
}
_EXAMPLES = [
    ["EX-1", "Example: shaft seal", "Propulsion", 2, 9000, None, 420, 1, 0.9, 2, "A", None, 60],
    ["EX-2", "Example: fuel filter", "Propulsion", 4, None, 48, 29, 10, 0.8, 3, "B", None, 20],
    ["EX-3", "Example: fire pump motor", "Safety", 3, 40000, None, 3800, 0, 55, 90, "A", 1, 120],
]


def template(destination: str | os.PathLike[str]) -> None:
    """Write a parts list to fill in, as .xlsx: the usual columns, and three synthetic rows."""
    with replacing(check(destination, (".xlsx",))) as path, xlsxwriter.Workbook(path) as book:
        heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1F3A5F"})
        parts, guide = book.add_worksheet("Parts"), book.add_worksheet("How to fill it in")
        parts.set_column(0, 0, 16, book.add_format({"num_format": "@"}))  # keeps leading zeros
        parts.set_column(1, 1, 32)
        parts.set_column(2, len(_COLUMNS) - 1, 19)
        parts.write_row(0, 0, list(_COLUMNS), heading)
        for row, cells in enumerate(_EXAMPLES, start=1):
            parts.write_row(row, 0, cells)
        parts.freeze_panes(1, 2)
        guide.set_column(0, 0, 24)
        guide.set_column(1, 1, 80)
        guide.write_row(0, 0, ["Column", "What goes in it"], heading)
        for row, advice in enumerate(_COLUMNS.items(), start=1):
            guide.write_row(row, 0, advice)
        guide.write(len(_COLUMNS) + 2, 0, "Replace the three example rows, which are synthetic.")
