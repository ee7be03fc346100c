"""The columns of continuous supply: how each part is made good, and how soon."""

from dataclasses import dataclass

import numpy as np

from sparewise.reading import numbers
from sparewise.reading.findings import Findings
from sparewise.reading.optional import Extra, Optionals
from sparewise.settings.schema import Requirements
from sparewise_model.arrays import Floats, Ints
from sparewise_model.fleet import Supply

_ABOARD = ("lead_time", "repair_share", "repair_time", "mttr")
_ASHORE = ("ship_time", "depot_on_hand")
_SHORT = 120  # hours: lead times that are mostly shorter were probably meant in days


@dataclass(frozen=True, eq=False)
class Resupply:
    """By part. `ship_time` and `depot_on_hand` are NaN where blank."""

    supply: Supply
    depot_on_hand: Floats


def read_resupply(
    optionals: Optionals, settings: Requirements, stock: Ints, findings: Findings
) -> Resupply | None:
    if "supply" not in settings.asks:
        optionals.mention("lead_time", "--supply continuous")
        return None
    if "depot" not in settings.asks:
        optionals.mention("depot_on_hand", "--depot ship_time=TIME")
    extra = optionals.read(_ABOARD + _ASHORE if "depot" in settings.asks else _ABOARD, findings)
    values = {name: _by_part(extra, name, settings, stock) for name in _ABOARD + _ASHORE}
    share = np.nan_to_num(values["repair_share"])
    for name, needed in (("lead_time", share < 1), ("repair_time", share > 0)):
        lacking = (needed & np.isnan(values[name]))[stock] & ~extra.columns.given(name, {})
        every = f'give every part the same with --defaults {name}=TIME, as in "30 d".'
        if name in extra.found:
            extra.findings.bad_rows(name, lacking, f"blank. Fill it in, or {every}")
        elif lacking.any():
            extra.findings.problem(
                None,
                f"{'Continuous supply' if name == 'lead_time' else 'repair_share'} needs a {name}"
                f' column. Name it with --columns {name}="HEADER", or {every}',
            )
    _doubt_the_unit(extra, values["lead_time"])
    findings.adopt(extra.findings)
    optionals.take(extra)
    aboard = {name: np.nan_to_num(values[name]) for name in _ABOARD}
    supply = Supply(**aboard, ship_time=values["ship_time"])
    return Resupply(supply, values["depot_on_hand"])


def _by_part(extra: Extra, name: str, settings: Requirements, stock: Ints) -> Floats:
    least, most = np.full((2, stock.max() + 1), np.nan)
    if name in extra.found:
        np.fmin.at(least, stock, extra.columns.values[name])
        np.fmax.at(most, stock, extra.columns.values[name])
        message = "rows with the same part share one stock, so they must agree here or be blank."
        extra.findings.bad_rows(name, (most > least)[stock], message, extra.columns.cells[name])
    return np.where(np.isnan(most), settings.defaults.get(name, np.nan), most)


def _doubt_the_unit(extra: Extra, hours: Floats) -> None:
    if "lead_time" not in extra.found or extra.found["lead_time"][0].unit:
        return
    cells, title = extra.columns.cells["lead_time"], extra.findings.headers["lead_time"]
    bare, given = numbers.plain(cells) is not None, hours[hours > 0]
    if bare and len(given) and (title != "lead_time" or np.median(given) <= _SHORT):
        extra.findings.warn(
            f"{title!r} has no unit, and was read in hours. Name it with --units lead_time=d,"
            " --units lead_time=wk, --units lead_time=mo or --units lead_time=h."
        )
