"""A ship's rows as they serve: on its mission or under its supply, with the factors applied."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sparewise.preparing.equipment import is_cold
from sparewise.preparing.learnt import LearntList
from sparewise.settings.schema import SUPPLY_TIMES, ShipSettings
from sparewise_model.demand.positions import by_date
from sparewise_model.equipment import NONE
from sparewise_model.fleet import Positions, Redundancy, Supply, Withdrawals


@dataclass(frozen=True, eq=False)
class Service:
    """Parts are numbered as in the list."""

    rows: Positions
    redundancy: Redundancy
    withdrawals: list[Withdrawals]
    supply: Supply | None


def in_service(source: LearntList, ship: ShipSettings, factors: Mapping[str, float]) -> Service:
    """Under continuous supply, the demand is that of one hour."""
    hours = 1.0 if source.resupply else (ship.mission or 0) * factors.get("mission", 1)
    redundancy = _redundancy(source, ship)
    rows = _running(source.positions, hours, factors)
    rows = replace(rows, installed=rows.installed - redundancy.margin * redundancy.cold)
    if (membership := source.equipment) is not None:
        cold = is_cold(membership, ship)[membership.of_row] & (membership.of_row != NONE)
        running = membership.each * membership.kinds.needed[membership.of_row]
        waits = cold & np.isinf(source.positions.calendar_limit)
        rows = replace(rows, installed=np.where(waits, running, rows.installed))
    paced = hours * pace(ship, factors)
    drawn = [replace(each, hours=each.hours * paced) for each in source.records.withdrawals]
    if source.resupply:  # thinning has no meaning for a flow, and leaving it out is the safe side
        drawn = [replace(each, surprises=each.surprises.unthinned()) for each in drawn]
    return Service(rows, redundancy, drawn, _supply(source, ship, factors))


def pace(ship: ShipSettings, factors: Mapping[str, float]) -> float:
    """Over that of its usage, which is in calendar time: shorter lives quicken it, and duty not."""
    return ship.usage_factor * factors.get("rate", 1) / factors.get("life", 1)


def _running(rows: Positions, hours: float, factors: Mapping[str, float]) -> Positions:
    duty, limits = (
        np.minimum(rows.horizon * factors.get("duty", 1), 1),
        factors.get("life_limit", 1),
    )
    running = replace(
        rows,
        scale=rows.scale * (factors.get("life", 1) / factors.get("rate", 1)),
        horizon=duty * hours,
        age=rows.age * factors.get("age", 1),
        life_limit=rows.life_limit * limits,
        calendar_limit=rows.calendar_limit * limits,
    )
    return by_date(running, hours)


def _redundancy(source: LearntList, ship: ShipSettings) -> Redundancy:
    """A standby that is replaced by date falls due as if it ran, so its row counts as hot."""
    stated = source.importance
    cold = stated.cold | (~stated.hot & (ship.redundancy == "cold"))
    margin = stated.margin
    if source.equipment is not None:  # a part of an equipment has no other standbys
        margin = (
            margin * (np.bincount(source.stock, source.equipment.of_row != NONE) == 0)[source.stock]
        )
    return Redundancy(margin, cold & np.isinf(source.positions.calendar_limit))


def _supply(source: LearntList, ship: ShipSettings, factors: Mapping[str, float]) -> Supply | None:
    if source.resupply is None:
        return None
    stated = source.resupply.supply
    usual = 0.0 if ship.depot is None else ship.depot.get("ship_time", np.nan)
    stated = replace(
        stated, ship_time=np.where(np.isnan(stated.ship_time), usual, stated.ship_time)
    )
    return replace(stated, **{n: getattr(stated, n) * factors.get(n, 1) for n in SUPPLY_TIMES})
