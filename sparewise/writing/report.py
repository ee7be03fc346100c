"""One self-contained page for the person who signs."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from importlib.resources import files
from itertools import accumulate
from typing import Any

import jinja2
import pandas as pd
from rich.cells import cell_len

from sparewise.figures import mode_showing
from sparewise.findings import Finding
from sparewise.formats.cells import text
from sparewise.formats.display import Summary, number, summary_of, with_unit
from sparewise.formats.plain import cells
from sparewise.writing import contents, pictures
from sparewise.writing.contents import Listing
from sparewise.writing.front import SIGNERS, Front, front_of
from sparewise.writing.transition import transition_of

_SHOWN = 2_500  # rows of a table, until the reader searches or asks for all
_WIDTH = 100  # small letters that a printed line holds, in a wide font
_DECISION_WIDTH = 85  # likewise, in the larger letters of the decision
_CAPITAL = 1.35  # the breadth of a capital or a digit, in small letters
# Printed lines for each text of the first page. With the rest, they fit both A4 and Letter.
_ROOM = {"alarms": 4, "doubts": 6, "changes": 6, "assumptions": 8}
_LONGEST = 3  # lines of one item, so that it leaves room for the next
_FORMATS: dict[str, Callable[[Any], str]] = {
    "text": text,
    "number": number,
    "chance": lambda share: ">99.999%" if 0.99999 < share < 1 else f"{share:.3%}",
    "share": "{:.1%}".format,
    "money": "{:,.2f}".format,
    "count": number,
    "mean": "{:,.4f}".format,
}
# Of an allowance list, what a portrait page has no room for.
_SCREEN_ONLY = {
    *("utilization", "demand", "shortage", "yearly_demand", "availability", "total_cost"),
    *("surplus", "basis", "support_is", "order_quantity"),
    *("depot_reorder_point", "depot_order_quantity"),
}
_TITLES = {"ceiling": "The cost curve", "varied": "Cases compared", "lives": "Fitted lives"}


def page(result: Any) -> str:
    change, currency = transition_of(result), contents.currency(result)
    listings, is_frame = contents.listings(result, change), isinstance(result, pd.DataFrame)
    front = None if change is None else front_of(change)
    return _template().render(
        said=_of_frame(result) if is_frame else summary_of(result),
        front=front,
        brief={} if front is None else _brief(front),
        signers=SIGNERS,
        pictures=pictures.embedded(result if change is None else change.result),
        tables={title: _table(listing, currency) for title, listing in listings.items()},
        provenance=[] if is_frame else contents.provenance(result.scenario, change),
        shown=_SHOWN,
    )


def _template() -> jinja2.Template:
    def source(name: str) -> str:
        return files("sparewise.writing").joinpath(name).read_text(encoding="utf-8")

    loader = jinja2.FunctionLoader(source)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template("report.html")


def _of_frame(frame: pd.DataFrame) -> Summary:
    title = next((title for key, title in _TITLES.items() if key in frame.attrs), "Results")
    warnings = [Finding("of-a-table", text) for text in frame.attrs.get("warnings", [])]
    return Summary(title, [], [], warnings)


def _brief(front: Front) -> dict[str, dict[str, Any]]:
    """Each text as far as the first page has room. What is `cut` follows in full on the next."""
    brief, spare = {}, 0
    above = sum(math.ceil(len(line) / _DECISION_WIDTH) for line in (*front.lead, *front.holds))
    for name, room in (_ROOM | {"assumptions": _ROOM["assumptions"] - above}).items():
        whole = [" ".join(item.split()) for item in getattr(front, name)]
        items, spare = _fitted(whole, room + spare)
        brief[name] = {"lines": items, "cut": items != whole, "more": len(whole) - len(items)}
    return brief


def _fitted(items: Sequence[str], room: int) -> tuple[list[str], int]:
    """The first items, shortened to fit so many lines; and the lines that are left."""
    kept = []
    for at, item in enumerate(items):
        if not room:
            break
        most = _WIDTH * min(room, max(_LONGEST, room - _LONGEST * (len(items) - at - 1)))
        reach = list(accumulate(map(_breadth, item[: most + 1]), initial=0.0))
        kept.append(item if reach[-1] <= most else item[: bisect(reach, most) - 2] + "…")
        room -= math.ceil(min(reach[-1], most) / _WIDTH)
    return kept, room


def _breadth(character: str) -> float:
    is_broad = character.isupper() or character.isdigit()
    return max(cell_len(character), _CAPITAL if is_broad else 1)


def _table(listing: Listing, currency: str) -> dict[str, Any]:
    frame, totals, ours = listing.frame, listing.totals, listing.ours
    hidden = (_SCREEN_ONLY | {"support"}) - {mode_showing(listing.headers[:ours]).of_part}
    columns = []
    for at, (header, kind) in enumerate(zip(listing.headers, listing.kinds, strict=True)):
        show, theirs = _FORMATS[kind], ours is not None and at >= ours
        shown = ["" if cell is None else show(cell) for cell in cells(frame.iloc[:, at])]
        if shown and not any(shown) and not theirs:
            continue
        title = header if theirs else header.replace("run_outs", "run-outs").replace("_", " ")
        columns.append(
            {
                "name": header,
                "header": with_unit(title, currency if kind == "money" else ""),
                "numeric": kind != "text",
                "printed": not theirs and (ours is None or header not in hidden),
                "cells": shown,
                "total": show(totals[at]) if at in totals else "",
            }
        )
    if ours is not None:  # the reason goes beside the quantity that it explains
        headers = [column["name"] for column in columns]
        beside = headers.index("buy" if "buy" in headers else "quantity") + 1
        columns.insert(beside, columns.pop(headers.index("reason")))
    rows = list(zip(*(column["cells"] for column in columns), strict=True))
    return {"columns": columns, "rows": rows, "has_totals": bool(totals)}
