"""From an allowance to a plan: what to buy, and what could be landed."""

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.analysing.landing import is_sound
from sparewise.explaining import frames
from sparewise_model.arrays import Ints
from sparewise_model.demand import orders
from sparewise_model.evaluation import Allowance


def between(present: Allowance, plan: Assessment, kept: Ints) -> pd.DataFrame:
    """A line for each part to buy, to land or to reorder at another point, of one ship.

    Money counts sister ships.
    """
    case, fleet = plan.case, plan.case.fleet
    lines = pd.DataFrame(frames.names(fleet) | {"name": frames.descriptions(case)})
    lines = lines.assign(present=present.quantity, plan=plan.allowance.quantity, keep=kept)
    lines["price"] = fleet.parts.cost * fleet.sisters
    if present.depot and plan.allowance.depot and fleet.depot:
        ashore = frames.at_the_depot(case, plan.allowance)
        ashore = ashore.filter(["part", "name"]).assign(
            ship="depot", present=present.depot.quantity, price=fleet.depot.parts.cost
        )
        ashore["plan"] = ashore["keep"] = plan.allowance.depot.quantity
        lines = pd.concat([lines, ashore], ignore_index=True).fillna({"name": "", "ship": "aboard"})
        lines.insert(0, "ship", lines.pop("ship"))
    if not is_sound(plan):
        lines["keep"] = np.maximum(lines["keep"], lines["present"])
    change, price = lines["keep"] - lines["present"], lines.pop("price")
    lines["buy"], lines["land"] = change.clip(lower=0), (-change).clip(lower=0)
    lines["buy_cost"], lines["land_value"] = lines["buy"] * price, lines["land"] * price
    changed = change != 0
    if fleet.supply is not None:
        for name, held, given in (("present_", "present", present), ("", "keep", plan.allowance)):
            size = orders.size(given.fleet.order_quantity, lines[held].to_numpy())
            lines[f"{name}reorder_point"] = lines[held] - size
        changed |= lines["present_reorder_point"] != lines["reorder_point"]
    order = (change.abs() * price.fillna(1))[changed].sort_values(ascending=False, kind="stable")
    return lines.loc[order.index].reset_index(drop=True)
