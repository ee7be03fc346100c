"""Other columns of quantities, which may say that less was used than the one that is read."""

import numpy as np

from sparewise.reading.records.usage import selection, spellings
from sparewise.reading.records.usage.lines import Lines
from sparewise.reading.records.usage.roles import spelling_of
from sparewise_model.arrays import Floats, Ints


def question(lines: Lines, issues: Ints, drawn: Floats) -> None:
    """What came back may be the worn part, so it is never netted unasked."""
    table, findings, read = lines.table, lines.findings, lines.roles.place.get("quantity")
    if read is None:
        return
    vague = spelling_of(table.headers[read]) == "quantity"
    vague &= "quantity" not in lines.settings.usage_columns
    wanted = ("returned", "issued", "supplied") if vague else ("returned",)
    for at in sorted(lines.roles.others.keys() - lines.picked):
        header = table.headers[at]
        if (spelling := spelling_of(header)) not in wanted:
            continue
        among = table.filled(at)
        if spelling != "returned":
            among &= np.bincount(issues, minlength=len(among)) > 0
        total = np.abs(lines.numbers([at], among, findings.aside(), blanks=True)).sum()
        used = drawn[issues].sum()
        if not total or (spelling != "returned" and np.isclose(total, used)):
            continue
        said = f"{table.headers[read]!r} was read, and its issues add up to {used:,.10g}."
        said += f" {header!r} adds up to {total:,.10g}, and was not read."
        offers = [selection.choice(f"Do not use “{header}”", header, selection.ANY)]
        if spelling == "returned":
            said += " To net what came back unused, give a column of the difference."
        else:
            offers.insert(0, spellings.naming("quantity", header))
        findings.warn("other-quantity", said, choices=offers)
