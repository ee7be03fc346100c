"""Asks about columns that split the lines that count, in a way that is not understood."""

import re
from collections.abc import Mapping

import numpy as np

from sparewise.findings.choices import Choice, fleet_by
from sparewise.formats.wording import SHOWN, listed, percent
from sparewise.reading.findings import Findings
from sparewise.reading.records.usage import meanings, routes, selection, suspects
from sparewise.reading.records.usage.suspects import Counted
from sparewise.reading.records.usage.values import Values, sample, shown
from sparewise_model.arrays import Texts

_SHIP = re.compile(r"(?:M[/.]?[VT]|HM[AC]?S|USS|USNS|RFA)\.? +[A-Z]")  # such as "MV Tern"


def question(lines: Counted, roles: Mapping[int, str | None], findings: Findings) -> None:
    """`roles` are those of the places that are still open. One cause is one doubt."""
    asked: list[Values] = []
    left = np.ones(len(lines.rows), dtype=bool)  # the lines that the likely answers would keep
    if sites := _sites(lines, roles):
        asked.append(sites)
        count = len(sites.names)
        factor = Choice(
            f"Plan for the average of the {count:,}", "usage_factor", f"{1 / count:.6g}"
        )
        of_ships = meanings.topic(sites.header) == "ship"
        fleet = [fleet_by(sites.header, "usage_columns")] if of_ships else []
        findings.warn(
            "several-sites",
            f"the use of {count:,} ships or stores was added up, as if it were one's."
            f" {_has(sites, lines)}",
            choices=[*_each(sites, lines), factor, *fleet, selection.every(sites.header)],
        )
    for values, likely in suspects.among(lines, roles):
        good = values.where(set(likely).__contains__)
        rivals = (old for old in asked if (len(old.names) > 1) == (len(values.names) > 1))
        alike = any(values.follows(old.codes) for old in rivals)
        settled = good[left].all() or len(values.among(left).names) == 1 < len(values.names)
        if alike or settled:
            continue
        asked.append(values)
        first = [selection.only(values.header, likely)] if 0 < len(likely) <= 2 * SHOWN else []
        left &= good if first and good[left].any() else True
        findings.warn(
            "lines-in-doubt",
            f"some lines may not be this ship's demand, and were counted. {_has(values, lines)}",
            choices=[*first, *_each(values, lines), selection.every(values.header)],
        )


def _has(values: Values, lines: Counted) -> str:
    shares = values.shares(lines.quantities)
    each = (f"{shown(name)} ({percent(share)})" for name, share in shares.items())
    return f"By share of the quantity, {values.header!r} has {listed(each, len(shares))}."


def _each(values: Values, lines: Counted) -> list[Choice]:
    names = list(values.shares(lines.quantities))[:SHOWN]
    return [selection.only(values.header, [name]) for name in names if len(names) > 1]


def _are_ships(names: Texts) -> bool:
    return sum(bool(_SHIP.match(name)) for name in names) > len(names) / 2


def _sites(lines: Counted, roles: Mapping[int, str | None]) -> Values | None:
    """The first column of several ships; or else of stores, if a part is drawn from several."""
    vague = (at for at, role in roles.items() if role in (None, "harmless", "destination"))
    roles = {**roles, **{at: "ship" for at in vague if _are_ships(sample(lines.table, at))}}
    for wanted in ("ship", "store", "source"):
        for place in (place for place, role in roles.items() if role == wanted):
            values = lines.values(place)
            if wanted == "source":
                if any(meanings.place(name) != "store" for name in values.names):
                    continue
                values = values.renamed(routes.site)
            if len(values.names) > 1 and (wanted == "ship" or not values.follows(lines.part)):
                return values
    return None
