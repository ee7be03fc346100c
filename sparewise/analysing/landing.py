"""The stock aboard that could be landed, all together, with every floor still met."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparewise.analysing.assessment import Assessment
from sparewise_model.arrays import Floats, Ints
from sparewise_model.equipment import NONE
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Requirement
from sparewise_model.measures import AVAILABILITY, COLUMN, COST_RATIO, LIMITS, Figure, measure
from sparewise_model.optimisation.quantity_bounds import TOLERANCE, least_stocked, offered

_LIKELY = 0.01  # a spare with this chance of being used is never offered for landing
_WORSE = 0.01  # where support is the aim, landing may add this share to the risk


def is_sound(plan: Assessment) -> bool:
    """Does it meet every requirement, by the exact method too? If not, nothing is to be landed."""
    if plan.violations or plan.exactly is plan.allowance:
        return not plan.violations
    return not plan.exactly.violations(plan.case.settings.on_conflict == "support")


def worth_keeping(plan: Assessment) -> Ints:
    """The plan's quantities, less the stock aboard that can all go with every floor still met."""
    if not plan.case.fleet.parts.on_hand.any() or not is_sound(plan):
        return plan.allowance.quantity
    by_method = {plan.allowance, plan.exactly}
    kept = np.max([_thinned(each, plan.objective) for each in by_method], axis=0)
    # Only a floor on the cost ratio can fail here, since fewer spares may lower that ratio.
    broken = any(any(replace(each, quantity=kept).broken_requirements()) for each in by_method)
    return plan.allowance.quantity if broken else kept


def _thinned(allowance: Allowance, objective: Figure) -> Ints:
    """Units go in the order of their chance of being used for their price.

    One that a limit has no room for stays, and the rest are still tried.
    """
    fleet, tables, parts = allowance.fleet, allowance.tables, allowance.fleet.parts
    used = tables.beyond
    if fleet.supply is not None:  # a unit on the shelf also meets a demand at once
        used = tables.unfilled / tables.each(np.maximum(tables.rate, 1e-300))
    wanted = (used > _LIKELY) | (tables.support < tables.each(parts.min_support * (1 - TOLERANCE)))
    least = np.maximum(tables.count(wanted), parts.min_quantity.astype(np.int64))
    least = np.maximum(least, least_stocked(parts) * (least > 0))
    least = np.where(allowance.buy > 0, allowance.quantity, np.minimum(least, allowance.quantity))
    joint = np.zeros(len(parts), dtype=bool)
    if fleet.outfit is not None and tables.counted is not None:
        joint = fleet.outfit.function != NONE
        # These do more for their equipments than their own tables show.
        helps = np.bincount(fleet.stock, fleet.outfit.is_spare) + np.diff(tables.counted.first) > 0
        least = np.where(joint & helps, allowance.quantity, least)
    # Past the end of its table, no unit is used.
    most = np.clip(tables.quantity_at(tables.sizes - 1), least, allowance.quantity)

    # A step takes a part down from `before` to `after`. Units go singly, whatever their packs.
    loose = replace(parts, pack=np.ones_like(parts.pack), on_hand=0 * parts.on_hand)
    stops, start = offered(loose, tables.rounded, least, most)
    part = np.repeat(np.arange(len(parts)), np.diff(start) - 1)
    after, before = np.delete(stops, start[1:] - 1), np.delete(stops, start[:-1])
    price = np.where(parts.cost > 0, parts.cost, 1.0)
    order = np.lexsort((-after, used[tables.entry(after, part)] / price[part]))
    part, after, before = part[order], after[order], before[order]

    rooms: list[float] = []
    limits_of: list[list[tuple[int, list[float], float]]] = [[] for _ in range(len(parts))]
    harms: dict[str, list[float]] = {}
    for name, scope, weights, slack in _limits(allowance, objective):
        if name not in harms:
            then, now = (measure(name, fleet, tables, part, each) for each in (after, before))
            if name == "risk":  # at worst, an equipment stops whenever the part runs out
                now = np.where(joint[part] & (before == most[part]), 0, now)
            harms[name] = (then - now).tolist()
        for at, weight in zip(scope.tolist(), weights.tolist(), strict=True):
            limits_of[at].append((len(rooms), harms[name], weight))
        rooms.append(max(slack, 0.0))

    kept = most.tolist()
    steps = zip(part.tolist(), before.tolist(), after.tolist(), strict=True)
    for step, (at, held, fewer) in enumerate(steps):
        if kept[at] == held:
            left = [(i, rooms[i] - harm[step] * weight) for i, harm, weight in limits_of[at]]
            if all(slack >= 0 for _, slack in left):
                kept[at] = fewer
                for i, slack in left:
                    rooms[i] = slack
    return np.array(kept, dtype=np.int64)


def _limits(allowance: Allowance, objective: Figure) -> Iterator[tuple[str, Ints, Floats, float]]:
    """What landing uses up: the measure, the parts that count, their weights, and the room."""
    fleet, every = allowance.fleet, np.arange(len(allowance.quantity))
    for requirement in fleet.requirements:
        if (name := LIMITS[requirement.setting].measure) not in COLUMN:  # each is of one ship
            scope = every[fleet.scope(requirement)]
            yield name, scope, np.ones(len(scope)), room(allowance, requirement)
    if objective.measure not in COLUMN:
        weights = fleet.sisters / (fleet.afloat if objective == AVAILABILITY else 1)
        now = objective.to_solver(getattr(allowance.total, objective.name))
        yield objective.measure, every[fleet.essential], weights[fleet.essential], _WORSE * now


def room(allowance: Allowance, requirement: Requirement, tolerance: float = 0.0) -> float:
    """What its measure may yet grow by. For the cost ratio, that is floor × cost - used."""
    figure, reached = LIMITS[requirement.setting], allowance.reached(requirement)
    if reached is None:
        return np.inf
    limit = requirement.value * (1 - tolerance if figure.higher_is_better else 1 + tolerance)
    if figure != COST_RATIO:
        return figure.to_solver(limit) - figure.to_solver(reached)
    scope = allowance.fleet.scope(requirement)
    totals = allowance.total if requirement.ship is None else allowance.totals(scope)
    return (reached - limit) * (totals.cost or 0)
