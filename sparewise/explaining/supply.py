"""Words about continuous supply and the depot."""

from collections.abc import Iterator

import numpy as np

from sparewise.formats.display import number
from sparewise.formats.wording import Minor, counted, listed
from sparewise.reading.parts_list import PartsList
from sparewise_model.demand.pipeline import is_steady
from sparewise_model.evaluation import Allowance, Totals
from sparewise_model.fleet import Fleet
from sparewise_model.measures import COST_RATIO, SPEND, Figure

LABELS = {
    "availability": "Availability",
    "fill_rate": "Fill rate",
    "delay": "Average wait for a spare (h)",
    "support": "Share of time with nothing waiting",
    "shortage": "Backorders, on average",
}


def usual_lead_time(parts: PartsList) -> float:
    """The horizon that a back-test under continuous supply takes."""
    return max(float(np.median(parts.resupply.supply.lead_time)), 1.0) if parts.resupply else 0.0


def notes(allowance: Allowance, alone: Totals | str | None, objective: Figure) -> Iterator[str]:
    if allowance.fleet.supply is None:
        return
    yield "These are long-run averages with resupply, not the chance of lasting a voyage."
    if (depot := allowance.depot) is None:
        return
    worth = "" if depot.total.cost is None else f", worth {number(depot.total.cost)}"
    held = f"The depot holds {counted(int(depot.quantity.sum()), 'spare')}{worth}."
    yield f"{held} {_saving(allowance.total, alone, objective)}".strip()
    if allowance.fleet.afloat > 1:
        yield "Ships on one depot run short together, so their joint support is a lower bound."


def _saving(total: Totals, alone: Totals | str | None, objective: Figure) -> str:
    if not isinstance(alone, Totals):
        return alone or ""
    if objective not in (SPEND, COST_RATIO):
        theirs, ours = (number(getattr(each, objective.name)) for each in (alone, total))
        return f"With no depot, the best {objective.name} would be {theirs}, against {ours}."
    saved = (alone.spend or 0) - (total.spend or 0)
    outcome = f"saves {number(saved)}" if saved >= 0 else f"costs {number(-saved)} more"
    return f"Ships that stock alone would spend {number(alone.spend)}, so the depot {outcome}."


def approximations(fleet: Fleet) -> Iterator[str]:
    if fleet.depot is not None and len(parts := np.flatnonzero(~is_steady(fleet))):
        names = listed(map(fleet.describe_part, parts), len(parts), 5)
        yield Minor(
            f"Demand is lumpy or its rate uncertain for {names}, so their waits at the depot are"
            " approximate. simulate shows by how much."
        )
