"""What a part at a quantity adds to a plan, and how objectives and settings use those sums."""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Parts

# The column of the parts table that each measure needs.
COLUMN = {"cost": "cost", "spend": "cost", "used": "cost", "volume": "volume", "weight": "weight"}
_LOGARITHMS = ("risk", "downtime")  # of support and of availability, which multiply over parts


def measure(name: str, parts: Parts, tables: Tables, part: Ints, quantity: Ints) -> Floats:
    """That measure of each given part at the given quantity."""
    if name in ("unfilled", "delay"):  # both are means over the demands on a ship
        values = tables.unfilled if name == "unfilled" else tables.shortage
        return values[tables.entry(quantity, part)] * tables.per_demand[part]
    if name not in COLUMN:
        return getattr(tables, name)[tables.entry(quantity, part)]
    if name == "used":
        units: Floats | Ints = tables.used[tables.entry(quantity, part)]
    else:
        units = quantity - parts.on_hand[part] if name == "spend" else quantity
    return units * getattr(parts, COLUMN[name])[part]


@dataclass(frozen=True)
class Figure:
    """A total that users see. Solvers minimise and cap `measure`, or `-used / cost`."""

    name: str
    measure: str
    higher_is_better: bool = False

    @property
    def is_chance(self) -> bool:
        return self.higher_is_better and self.measure != "used"

    def to_solver(self, value: float) -> float:
        if self.measure in _LOGARITHMS:
            return float(-np.log(value)) if value > 0 else np.inf
        if self.measure == "unfilled":
            return 1 - value
        return -value if self.higher_is_better else value

    def from_solver(self, total: float) -> float:
        if self.measure in _LOGARITHMS:
            return float(np.exp(-total))
        if self.measure == "unfilled":
            return 1 - total
        return 0.0 - total if self.higher_is_better else total


COST_RATIO = Figure("cost_ratio", "used", higher_is_better=True)
SUPPORT = Figure("support", "risk", higher_is_better=True)
SHORTAGE, SPEND, VOLUME, WEIGHT = (Figure(m, m) for m in ("shortage", "spend", "volume", "weight"))
AVAILABILITY = Figure("availability", "downtime", higher_is_better=True)
FILL_RATE = Figure("fill_rate", "unfilled", higher_is_better=True)
DELAY = Figure("delay", "delay")
OF_SUPPLY = (AVAILABILITY, FILL_RATE, DELAY)  # these mean nothing on a voyage

OBJECTIVES = {
    "cost-ratio": COST_RATIO,
    "min-cost": SPEND,
    "min-weight": WEIGHT,
    "min-volume": VOLUME,
    "max-support": SUPPORT,
    "min-shortage": SHORTAGE,
    "max-availability": AVAILABILITY,
}

LIMITS = {
    "min_support": SUPPORT,
    "groups": SUPPORT,
    "criticality": SUPPORT,
    "max_shortage": SHORTAGE,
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
