"""An allowance beside the records' own use: how long it would last, and what was never drawn."""

from dataclasses import dataclass

import numpy as np

from sparewise.preparing.case import Case
from sparewise.preparing.recorded import Recorded
from sparewise.preparing.service import pace
from sparewise_model.arrays import Floats, Mask
from sparewise_model.evaluation import Allowance
from sparewise_model.learning.surprises import MONTH


@dataclass(frozen=True, eq=False)
class Use:
    """By part of a fleet."""

    recorded: Recorded
    pace: Floats  # of its ship, over that of the records
    mission: Floats  # hours; 0 under continuous supply

    @property
    def rate(self) -> Floats:
        """Units an hour on one ship, by the records' own average."""
        return self.recorded.rate * self.pace


def use_of(case: Case) -> Use | None:
    """None if no part is planned from usage."""
    if not case.fleet.withdrawals:
        return None
    factors, ships, of = case.settings.factors, case.inputs.ships, case.fleet.ship_of
    recorded = [
        Recorded.none(len(each.parts))
        if (own := each.source.records.use) is None
        else own.only(each.present)
        for each in case.assembly.manifests
    ]
    paces = np.array([pace(ship, factors) for ship in ships])
    missions = np.array([ship.mission or 0.0 for ship in ships]) * factors.get("mission", 1)
    return Use(Recorded.joined(recorded), paces[of], missions[of])


@dataclass(frozen=True)
class Holding:
    """Spares count by their price, or each as one where no part from usage has a price."""

    months: float | None  # of the parts from usage. None if they were never used
    never_drawn: float  # a share of the whole allowance, like the next
    from_totals: float
    by_value: bool


def holding(allowance: Allowance, use: Use) -> Holding:
    """The depot's stock counts, and a part is drawn there if any ship drew it."""
    fleet, recorded = allowance.fleet, use.recorded
    by_value = bool((fleet.parts.cost[fleet.withdrawn] > 0).any())
    worth = np.nan_to_num(fleet.parts.cost) if by_value else np.ones(len(fleet.parts))
    aboard = worth * allowance.quantity * fleet.sisters

    def held(parts: Mask) -> float:
        if allowance.depot is None or fleet.depot is None:
            return float(aboard[parts].sum())
        only_those = np.bincount(fleet.depot.of, ~parts) == 0
        price = np.nan_to_num(fleet.depot.parts.cost) if by_value else 1.0
        return float(aboard[parts].sum() + (price * allowance.depot.quantity)[only_those].sum())

    monthly = float(np.nansum(worth * use.rate * fleet.sisters)) * MONTH
    whole = held(np.ones(len(worth), dtype=bool)) or np.inf
    return Holding(
        months=held(fleet.withdrawn) / monthly if monthly else None,
        never_drawn=held(recorded.used == 0) / whole,
        from_totals=held(fleet.withdrawn & np.isnan(recorded.period)) / whole,
        by_value=by_value,
    )
