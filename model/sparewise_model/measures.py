"""What a part at a quantity adds to a plan, and how objectives and settings use those sums."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet

# The column of the parts table that each measure needs.
COLUMN = {"cost": "cost", "spend": "cost", "used": "cost", "volume": "volume", "weight": "weight"}


def measure(name: str, fleet: Fleet, tables: Tables, part: Ints, quantity: Ints) -> Floats:
    """That measure of each given part at the given quantity."""
    parts = fleet.parts
    if name == "unfilled" and fleet.supply is None:  # as a share of its ship's expected demand
        demand = np.bincount(fleet.ship_of, tables.mean * fleet.essential)[fleet.ship_of[part]]
        shortage = measure("shortage", fleet, tables, part, quantity)
        return shortage / np.where(demand > 0, demand, np.inf)
    if name in ("unfilled", "delay"):  # both are means over the demands on a ship
        column = "unfilled" if name == "unfilled" else "shortage"
        return tables.at(column, quantity, part) * tables.per_demand[part]
    if name not in COLUMN:
        return tables.at(name, quantity, part)
    if name == "used":
        units: Floats | Ints = tables.at("used", quantity, part)
    else:
        units = quantity - parts.on_hand[part] if name == "spend" else quantity
    return units * getattr(parts, COLUMN[name])[part]


@dataclass(frozen=True)
class Figure:
    """A total that users see. Solvers minimise and cap `measure`, or `-used / cost`."""

    name: str
    measure: str
    # How the total follows from the measure's sum s: as s, exp(-s), 1 - s or -s.
    scale: Literal["sum", "product", "complement", "negative"] = "sum"

    @property
    def higher_is_better(self) -> bool:
        return self.scale != "sum"

    @property
    def is_chance(self) -> bool:
        return self.scale in ("product", "complement")

    def to_solver(self, value: float) -> float:
        if self.scale == "product":
            return float(-np.log(value)) if value > 0 else np.inf
        return self._linear(value)

    def from_solver(self, total: float) -> float:
        return float(np.exp(-total)) if self.scale == "product" else self._linear(total)

    def _linear(self, value: float) -> float:
        """Each is its own inverse."""
        return {"sum": value, "complement": 1 - value, "negative": 0.0 - value}[self.scale]


COST_RATIO = Figure("cost_ratio", "used", "negative")
SUPPORT = Figure("support", "risk", "product")
SHORTAGE, SPEND, VOLUME, WEIGHT = (Figure(m, m) for m in ("shortage", "spend", "volume", "weight"))
RUN_OUTS = Figure("run_outs", "tail")
AVAILABILITY = Figure("availability", "downtime", "product")
FILL_RATE = Figure("fill_rate", "unfilled", "complement")
DELAY = Figure("delay", "delay")


OBJECTIVES = {
    "cost-ratio": COST_RATIO,
    "min-cost": SPEND,
    "min-weight": WEIGHT,
    "min-volume": VOLUME,
    "max-support": SUPPORT,
    "min-shortage": SHORTAGE,
    "min-run-outs": RUN_OUTS,
    "max-availability": AVAILABILITY,
}

LIMITS = {
    "min_support": SUPPORT,
    "groups": SUPPORT,
    "criticality": SUPPORT,
    "max_shortage": SHORTAGE,
    "max_run_outs": RUN_OUTS,
    "min_cost_ratio": COST_RATIO,
    "budget": SPEND,
    "max_volume": VOLUME,
    "max_weight": WEIGHT,
    "min_availability": AVAILABILITY,
    "min_fill_rate": FILL_RATE,
    "max_delay": DELAY,
    "depot.budget": SPEND,
    "depot.max_volume": VOLUME,
    "depot.max_weight": WEIGHT,
}
