"""The purchases that do most for an allowance, for their cost, one after another."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from sparewise.analysing.assessment import Assessment
from sparewise_model.arrays import Floats, Ints
from sparewise_model.equipment import NONE
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import COLUMN, RUN_OUTS, Figure, measure
from sparewise_model.optimisation.quantity_bounds import more, round_up

_LEAST_GAIN = 1e-12  # a smaller one is rounding
_NEARLY_FREE = 1e-200  # the outlay of a spare that has none, which then ranks first
_FURTHER = 1.1  # each size of purchase that is tried is about so many times the last


def change(allowance: Allowance, name: str, part: Ints, quantity: Ints) -> Floats:
    """In that measure, if each of those parts alone had that quantity."""
    if name == "risk":
        return allowance.risk_rise(part, quantity)
    fleet, tables, now = allowance.fleet, allowance.tables, allowance.quantity[part]
    return measure(name, fleet, tables, part, quantity) - measure(name, fleet, tables, part, now)


def purchases(result: Assessment, figure: Figure) -> Iterator[tuple[int, int]]:
    """The part and its new quantity, by what that figure gains. Only `max_quantity` restricts."""
    fleet, tables, parts = result.case.fleet, result.allowance.tables, result.case.fleet.parts
    outlay = getattr(parts, COLUMN.get(result.objective.measure, "cost"))
    outlay = np.ones(len(parts)) if np.isnan(outlay).all() else outlay
    quantity = result.allowance.quantity.copy()
    # Below its least possible demand a part's support is 0, so its first step goes that far.
    possible = round_up(parts, tables.count(tables.support == 0) * (figure.measure == "risk"))
    # Against run-outs, the first spares of a busy part do little, and many together do much.
    reach = 2 * tables.mean * (figure == RUN_OUTS)
    # A fill rate is a share of one ship's demands, and the fleet's counts units.
    name = "shortage" if figure.measure == "unfilled" else figure.measure

    def worth(part: Ints, after: Ints) -> Floats:
        gain = -change(replace(result.allowance, quantity=quantity), name, part, after)
        gain *= fleet.essential[part]
        paid = np.maximum((after - quantity[part]) * outlay[part], _NEARLY_FREE)
        return np.where((gain > _LEAST_GAIN) & (after <= parts.max_quantity[part]), gain / paid, 0)

    def best(part: Ints) -> Iterator[tuple[float, int, int]]:
        """For each part that can gain, its purchase of most worth, as an entry of the queue."""
        after = np.maximum(more(parts, tables, quantity[part], part), possible[part])
        most, going = worth(part, after), np.arange(len(part))
        for packs in (int(_FURTHER**n) + n for n in count(1)):
            passed = quantity[part] + (packs - 1) * parts.pack[part]
            going = going[passed[going] < reach[part[going]]]
            if not len(going):
                break
            further = more(parts, tables, passed[going], part[going])
            better = (value := worth(part[going], further)) > most[going]
            most[going[better]], after[going[better]] = value[better], further[better]
        useful = most > 0
        return zip(*(each[useful].tolist() for each in (-most, part, after)), strict=True)

    queue = sorted(best(np.arange(len(parts))))
    while queue:
        _, part, after = heapq.heappop(queue)
        quantity[part] = after
        yield part, after
        changed = np.array([part])
        if name == "risk" and fleet.outfit is not None and fleet.outfit.function[part] != NONE:
            changed = np.flatnonzero(fleet.outfit.function == fleet.outfit.function[part])
            queue = sorted(entry for entry in queue if entry[1] not in changed)
        for further in best(changed):
            heapq.heappush(queue, further)
