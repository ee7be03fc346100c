"""The columns of continuous supply: how each part is made good, and how soon."""

from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import choices
from sparewise.findings.choices import Choice
from sparewise.reading.findings import Findings
from sparewise.reading.parts.stocks import by_part
from sparewise.reading.table import numbers
from sparewise.reading.table.optional import Extra, Optionals
from sparewise.settings.schema import Requirements
from sparewise.settings.vocabulary import in_words
from sparewise_model.arrays import Floats, Ints
from sparewise_model.fleet import Parts, Supply

_ABOARD = ("lead_time", "repair_share", "repair_time", "mttr")
_ASHORE = ("ship_time", "depot_on_hand")
_ORDER = "order_quantity"
_RESUPPLY = Choice("Plan with resupply", "supply", "continuous", also=(("mission", None),))
_DEPOT = Choice("Plan with a depot, and give its time to deliver", "depot.ship_time", None, "TIME")
_SHORT = 365  # hours: lead times that are mostly shorter may well have been meant in days


@dataclass(frozen=True, eq=False)
class Resupply:
    """By part. `ship_time`, `depot_on_hand` and `order_quantity` are NaN where blank."""

    supply: Supply
    depot_on_hand: Floats
    order_quantity: Floats

    def ordering(self, parts: Parts) -> Parts:
        """A pack is what is ordered at a time, unless that is stated. It rounds no stock."""
        order = np.where(np.isnan(self.order_quantity), parts.pack, self.order_quantity)
        return replace(parts, pack=np.ones_like(parts.pack), order_quantity=order.astype(np.int64))


def read_resupply(
    optionals: Optionals, settings: Requirements, stock: Ints, findings: Findings
) -> Resupply | None:
    if "supply" not in settings.asks:
        optionals.mention("lead_time", _RESUPPLY)
        return None
    if "depot" not in settings.asks:
        for name in _ASHORE:
            optionals.mention(name, _DEPOT)
    names = [*_ABOARD, *(_ASHORE if "depot" in settings.asks else ())]
    if _ORDER in settings.columns or _ORDER in settings.defaults:
        names.append(_ORDER)
    elif (place := optionals.place_of(_ORDER)) is not None:  # it may be what is on order today
        optionals.mention(_ORDER, choices.column(_ORDER, optionals.table.headers[place]))
    extra = optionals.read(names, findings)
    values = {n: _by_part(extra, n, settings, stock) for n in (*_ABOARD, *_ASHORE, _ORDER)}
    share = np.nan_to_num(values["repair_share"])
    for name, needed in (("lead_time", share < 1), ("repair_time", share > 0)):
        lacking = (needed & np.isnan(values[name]))[stock] & ~extra.columns.given(name, {})
        every = choices.default(name, "TIME")
        if name in extra.found:
            extra.findings.bad_rows("blank-time", name, lacking, "blank.", choices=[every])
        elif lacking.any():
            user = "Resupply" if name == "lead_time" else "A share repaired"
            text = f"{user} needs a column with {in_words(name)}."
            extra.findings.fault("no-column", None, text, choices=[choices.column(name), every])
    _doubt_the_units(extra, values["lead_time"])
    if "repair_time" in extra.found and np.isnan(values["repair_share"]).all():
        text = "the repair time is not used, since nothing says what share is repaired aboard."
        share_of_all = [choices.default("repair_share", "SHARE")]
        extra.findings.warn("repair-time-unused", text, choices=share_of_all)
    findings.adopt(extra.findings)
    optionals.take(extra)
    aboard = {name: np.nan_to_num(values[name]) for name in _ABOARD}
    supply = Supply(**aboard, ship_time=values["ship_time"])
    return Resupply(supply, values["depot_on_hand"], values[_ORDER])


def _by_part(extra: Extra, name: str, settings: Requirements, stock: Ints) -> Floats:
    values, _ = by_part(extra.columns, name, stock, extra.findings)
    return np.where(np.isnan(values), settings.defaults.get(name, np.nan), values)


def _doubt_the_units(extra: Extra, lead_time: Floats) -> None:
    """Bare numbers pass for hours only under our own headers, and beside long lead times."""
    bare = [
        name
        for name in ("lead_time", "repair_time", "ship_time")
        if name in extra.found
        and not extra.found[name][0].unit
        and numbers.plain(extra.columns.cells[name]) is not None
        and (extra.columns.values[name] > 0).any()
    ]
    titles, given = extra.findings.headers, lead_time[lead_time > 0]
    in_hours = "lead_time" in bare and titles["lead_time"] == "lead_time"
    in_hours = in_hours and len(given) > 0 and bool(np.median(given) > _SHORT)
    for name in bare:
        if not in_hours or titles[name] != name:
            text = f"{titles[name]!r} has no unit, and was read in hours."
            units = [choices.unit(name, unit) for unit in ("d", "wk", "mo", "h")]
            extra.findings.warn("time-in-hours", text, column=name, choices=units)
