"""What tells one report from another, and ties it to its workbook."""

import datetime
import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparewise.explaining import frames
from sparewise.explaining.request import understood
from sparewise.formats.wording import listed
from sparewise.preparing.inputs import Inputs
from sparewise.scenario import inputs_of
from sparewise.writing.transition import Transition

_NAMED = 4  # ships or lists


@dataclass(frozen=True)
class Stamp:
    """Only an allowance has a `reference`. `ships` is empty where nothing names them."""

    date: str
    name: str = ""
    ships: str = ""
    is_fleet: bool = False
    lists: str = ""
    reference: str = ""

    @property
    def fields(self) -> list[tuple[str, str]]:
        """Under the title. A ship with no name gets a blank, to fill in by hand."""
        known = [("Date", self.date), ("Reference", self.reference)]
        unsaid = self.ships or (self.reference and not self.name)
        ships = [("Ships" if self.is_fleet else "Ship", self.ships)] if unsaid else []
        return ships + [(label, value) for label, value in known if value]

    @property
    def subject(self) -> str:
        """At the head of each printed page."""
        return self.name or self.ships or self.lists

    @property
    def footer(self) -> str:
        return f"Reference {self.reference}, {self.date}" if self.reference else self.date


def stamp_of(result: Any, change: Transition | None) -> Stamp:
    today = datetime.date.today()
    date = f"{today.day} {today:%B %Y}"
    if isinstance(result, pd.DataFrame):
        return Stamp(date)
    inputs = inputs_of(result.scenario)
    ships = [
        f"{ship.name} × {ship.count:,}" if ship.count > 1 else ship.name
        for ship in inputs.ships
        if ship.name
    ]
    lists = dict.fromkeys(parts.table.source for parts in inputs.distinct_lists)
    return Stamp(
        date,
        inputs.settings.name or "",
        listed(ships, len(ships), _NAMED) if ships else "",
        sum(ship.count for ship in inputs.ships) > 1,
        listed(lists, len(lists), _NAMED) if inputs.files else "",
        "" if change is None else _reference(inputs, change),
    )


def _reference(inputs: Inputs, change: Transition) -> str:
    """Of what is signed for: the request, and each part's quantity, present stock and price.

    No path or time counts, so the same plan has the same reference on any day and machine.
    """
    allowance, fleet = change.plan.allowance, change.plan.case.fleet
    names = [each.tolist() for each in frames.names(fleet).values()]
    words = [inputs.settings.name, understood(inputs), names]
    digest = hashlib.sha256(json.dumps(words, default=str).encode())
    figures = [allowance.stock, change.present.stock, fleet.sisters, fleet.parts.cost]
    if fleet.supply is not None:
        figures.append(fleet.order_quantity)
    digest.update(np.nan_to_num(np.concatenate(figures), nan=-1).astype("<f8").tobytes())
    code = digest.hexdigest().upper()
    return f"{code[:4]}-{code[4:8]}"
