"""One self-contained page for the person who signs."""

import html
import math
from bisect import bisect
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

import jinja2
import pandas as pd
from rich.cells import cell_len

from sparewise.figures import Mode
from sparewise.findings import Finding, ranked
from sparewise.formats.display import Summary, printable, summary_of, with_unit
from sparewise.writing import contents, headers, pictures
from sparewise.writing.contents import SHOWN_AS, Listing
from sparewise.writing.evidence import evidence_of
from sparewise.writing.extracts import extracts_of
from sparewise.writing.front import SIGNERS, TITLE, Front, front_of
from sparewise.writing.stamp import stamp_of
from sparewise.writing.transition import transition_of

_SHOWN = 2_500  # rows of a table, until the reader searches or asks for all
_INPUTS_ON_PAPER = 40  # lines of the appendix; a large fleet's would fill pages
_WIDTH = 100  # small letters that a printed line holds, in a wide font
_DECISION_WIDTH = 85  # likewise, in the larger letters of the decision
_CAPITAL = 1.35  # the breadth of a capital or a digit, in small letters
# Printed lines for each text of the first page. With the rest, they fit both A4 and Letter.
_ROOM = {"alarms": 4, "doubts": 6, "changes": 6, "assumptions": 7}
_LONGEST = 3  # lines of one item, so that it leaves room for the next
_TITLES = {"ceiling": "The cost curve", "varied": "Cases compared", "lives": "Fitted lives"}


def page(result: Any) -> str:
    change, currency = transition_of(result), contents.currency(result)
    listings, is_frame = contents.listings(result, change), isinstance(result, pd.DataFrame)
    front, mode = None if change is None else front_of(change), contents.mode(result)
    said, stamp = _of_frame(result) if is_frame else summary_of(result), stamp_of(result, change)
    return _template().render(
        title=said.title if front is None else stamp.name or TITLE,
        kind=TITLE if front and stamp.name else "",
        stamp=stamp,
        said=said,
        warnings=[(each.severity, each.with_remedies) for each in ranked(said.findings)],
        front=front,
        brief={} if front is None else _brief(front),
        signers=SIGNERS,
        evidence=None if change is None else evidence_of(change.result),
        pictures=pictures.embedded(result if change is None else change.result),
        extracts=extracts_of(listings, change, currency),
        tables={title: _table(title, each, mode, currency) for title, each in listings.items()},
        provenance=[] if is_frame else contents.provenance(result.scenario, change),
        shown=_SHOWN,
        inputs_on_paper=_INPUTS_ON_PAPER,
    )


@cache
def _template() -> jinja2.Template:
    def source(name: str) -> str:
        return files("sparewise.writing").joinpath(name).read_text(encoding="utf-8")

    loader = jinja2.FunctionLoader(source)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["css"] = _in_css
    return environment.get_template("report.html")


def _in_css(words: str) -> str:
    """One line for a page's margin, spelt so that nothing in it can end a string or the style."""
    line = _fitted([" ".join(printable(words).split())], 1)[0][0]
    return "".join(each if each.isalnum() else f"\\{ord(each):x} " for each in line)


def _of_frame(frame: pd.DataFrame) -> Summary:
    title = next((title for key, title in _TITLES.items() if key in frame.attrs), "Results")
    warnings = [Finding("of-a-table", text) for text in frame.attrs.get("plain_warnings", [])]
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


def _table(title: str, listing: Listing, mode: Mode, currency: str) -> dict[str, Any]:
    """For the screen. Its rows are made here, since a template is slow over every cell."""
    totals, ours, columns = listing.totals, listing.ours, []
    each = zip(listing.headers, listing.kinds, listing.texts(SHOWN_AS), strict=True)
    for at, (name, kind, shown) in enumerate(each):
        theirs = ours is not None and at >= ours
        if name in listing.hidden or (shown and not any(shown) and not theirs):
            continue
        header = name if theirs else name.replace("run_outs", "run-outs").replace("_", " ")
        start, safe = ("<td>", html.escape) if kind == "text" else ('<td class="n">', str)
        made = {cell: f"{start}{safe(cell)}</td>" for cell in set(shown)}
        columns.append(
            {
                "name": name,
                "header": with_unit(header, currency if kind == "money" else ""),
                "meaning": "" if theirs else headers.meaning(title, name, mode),
                "numeric": kind != "text",
                "cells": map(made.get, shown),
                "total": SHOWN_AS[kind](totals[at]) if at in totals else "",
            }
        )
    if ours is not None:  # the reason goes beside the quantity that it explains
        names = [column["name"] for column in columns]
        beside = names.index("buy" if "buy" in names else "quantity") + 1
        columns.insert(beside, columns.pop(names.index("reason")))
    rows = map("".join, zip(*(column["cells"] for column in columns), strict=True))
    body = (f"<tr{' hidden' * (at >= _SHOWN)}>{row}</tr>" for at, row in enumerate(rows))
    return {"columns": columns, "body": "\n".join(body), "has_totals": bool(totals)}
