"""Words about continuous supply and the depot."""

from collections.abc import Iterator

import numpy as np

from sparewise.analysing import strides
from sparewise.explaining.service import sought
from sparewise.figures import FILL_RATE
from sparewise.findings import Finding
from sparewise.formats.display import money, number
from sparewise.formats.wording import counted, listed
from sparewise.preparing.case import Case
from sparewise_model.demand import flows, schedules
from sparewise_model.demand.depot import is_steady
from sparewise_model.evaluation import Allowance, Totals
from sparewise_model.fleet import Fleet
from sparewise_model.measures import COST_RATIO, SPEND, Figure

_LOW = 0.5  # an availability that would puzzle beside a good fill rate


def notes(
    allowance: Allowance, alone: Totals | str | None, objective: Figure, currency: str
) -> Iterator[str]:
    if allowance.fleet.supply is None:
        return
    yield "These are long-run averages with resupply, not the chance of lasting a voyage."
    if sought(allowance.fleet, objective).total is FILL_RATE and _availability(allowance) < _LOW:
        yield (
            "Availability is low because it needs every part at once, which the limits do not ask"
            " for. If it matters, set min_availability, and name what counts with essential."
        )
    yield from _on_the_safe_side(allowance.fleet)
    if (depot := allowance.depot) is None:
        return
    worth = "" if depot.total.cost is None else f", worth {money(depot.total.cost, currency)}"
    held = f"The depot holds {counted(int(depot.quantity.sum()), 'spare')}{worth}"
    held += f"; {bought:,} to buy." if (bought := depot.buy.sum()) < depot.quantity.sum() else "."
    yield f"{held} {_saving(allowance.total, alone, objective, currency)}".strip()
    if allowance.fleet.afloat > 1:
        yield "Ships on one depot run short together, so their joint support is a lower bound."


def _on_the_safe_side(fleet: Fleet) -> Iterator[str]:
    """Where the figures are the worst of several that could be true."""
    batched = schedules.several(fleet)
    if len(parts := np.flatnonzero(batched)):
        yield (
            f"Scheduled changes of {listed(map(fleet.describe_part, parts), len(parts), 5)} may"
            " fall due together or evenly apart, and each figure is the worse of the two. Other"
            " timings can be a few points worse."
        )
    if len(parts := np.flatnonzero(flows.partly_repaired(fleet) & ~batched)):
        yield (
            f"The figures of {listed(map(fleet.describe_part, parts), len(parts), 5)} are on the"
            " safe side: no exact form is known for such lives where some are repaired aboard."
        )


def _availability(allowance: Allowance) -> float:
    return float(getattr(allowance.total, "availability", 1))


def _saving(total: Totals, alone: Totals | str | None, objective: Figure, currency: str) -> str:
    if not isinstance(alone, Totals):
        return "With no depot, no plan would meet the requirements." if alone else ""
    if objective not in (SPEND, COST_RATIO):
        theirs, ours = (number(getattr(each, objective.name)) for each in (alone, total))
        return f"With no depot, the best {objective.name} would be {theirs}, against {ours}."
    saved = (alone.spend or 0) - (total.spend or 0)
    outcome = (
        f"saves {money(saved, currency)}" if saved >= 0 else f"costs {money(-saved, currency)} more"
    )
    spend = money(alone.spend, currency)
    return f"Ships that stock alone would spend {spend}, so the depot {outcome}."


def approximations(fleet: Fleet) -> Iterator[Finding]:
    if fleet.depot is not None and len(parts := np.flatnonzero(~is_steady(fleet))):
        names = listed(map(fleet.describe_part, parts), len(parts), 5)
        yield Finding(
            "depot-approximate",
            f"Demand is lumpy or its rate uncertain for {names}, so their waits at the depot are"
            " approximate. simulate shows by how much.",
            "minor",
        )


def in_strides(case: Case) -> str:
    """Empty if every stock was tried."""
    if not (found := strides.of(case)):
        return ""
    steps = listed((f"{size:,} for {part}" for part, size in found.items()), len(found), 5)
    return f"The depot's stock was tried in steps of {steps}"


def short_orders(allowance: Allowance) -> Iterator[Finding]:
    for held in filter(None, (allowance, allowance.depot)):
        cut = (held.order_quantity < held.fleet.parts.order_quantity) & (held.quantity > 0)
        if len(parts := np.flatnonzero(cut)):
            names = listed(map(held.fleet.describe_part, parts), len(parts))
            yield Finding(
                "order-cut",
                f"The maximum has no room for a whole pack or order quantity of {names}. Each is"
                " judged as ordered only when a demand is waiting, in orders of its maximum and one"
                " more.",
            )
