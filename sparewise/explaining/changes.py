"""From an allowance to a plan: what to buy, and what could be landed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sparewise.explaining import frames
from sparewise.explaining.assessment import Assessment
from sparewise_model.arrays import Ints
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import COLUMN
from sparewise_model.ranges import TOLERANCE

_LIKELY = 0.01  # a spare with this chance of being used is never offered for landing
_WORSE = 1.01  # where support is the aim, landing may add this much to the risk
_HALVINGS = 24
_WIDEST = 60.0  # the natural logarithm of the range of thresholds that is searched


def worth_keeping(plan: Assessment) -> Ints:
    """The plan's quantities, less the stock aboard that can all go with every floor still met.

    Units go in the order of their chance of being used for their price.
    """
    allowance, parts = plan.allowance, plan.case.fleet.parts
    if not (spare := (allowance.buy == 0) & (allowance.quantity > 0)).any():
        return allowance.quantity
    tables, price = allowance.tables, np.where(parts.cost > 0, parts.cost, 1.0)
    own = tables.count(tables.support < tables.each(parts.min_support * (1 - TOLERANCE)))
    least = np.where(spare, np.maximum(own, parts.min_quantity), np.inf)
    used = tables.beyond
    if allowance.fleet.supply is not None:  # a unit on the shelf also meets a demand at once
        used = tables.unfilled / tables.each(np.maximum(tables.rate, 1e-300))

    def keeping(threshold: float) -> Ints:
        wanted = tables.count(used > tables.each(np.minimum(threshold * price, _LIKELY)))
        return np.minimum(np.maximum(wanted, least), allowance.quantity).astype(np.int64)

    high = float(np.log(_LIKELY / price.min()))
    low, kept = high - _WIDEST, allowance.quantity
    for trial in range(_HALVINGS):
        middle = high if trial == 0 else (low + high) / 2
        if _is_safe(plan, replace(allowance, quantity=(fewer := keeping(np.exp(middle))))):
            low, kept = middle, fewer
            if trial == 0:
                break
        else:
            high = middle
    return kept


def _is_safe(plan: Assessment, fewer: Allowance) -> bool:
    if (figure := plan.objective).measure not in COLUMN:
        now, then = (
            figure.to_solver(getattr(a.total, figure.name)) for a in (plan.allowance, fewer)
        )
        if then > _WORSE * now:
            return False
    return not any(fewer.broken_requirements())


def between(present: Allowance, plan: Assessment, kept: Ints) -> pd.DataFrame:
    """A line for each part to buy or to land. Money counts sister ships."""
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
    change, price = lines.pop("keep") - lines["present"], lines.pop("price")
    lines["buy"], lines["land"] = change.clip(lower=0), (-change).clip(lower=0)
    lines["buy_cost"], lines["land_value"] = lines["buy"] * price, lines["land"] * price
    order = (change.abs() * price.fillna(1))[change != 0].sort_values(
        ascending=False, kind="stable"
    )
    return lines.loc[order.index].reset_index(drop=True)
