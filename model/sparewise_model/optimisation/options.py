"""From ships, floors and settings to options and limits."""

from collections.abc import Callable

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, distinct, stretches
from sparewise_model.demand.tables import Tables
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import (
    AVAILABILITY,
    COLUMN,
    COST_RATIO,
    DELAY,
    FILL_RATE,
    LIMITS,
    RUN_OUTS,
    SHORTAGE,
    SUPPORT,
    VOLUME,
    WEIGHT,
    Figure,
    measure,
)
from sparewise_model.optimisation.problem import Limits, Problem
from sparewise_model.optimisation.quantity_bounds import TOLERANCE, Ranges, offered, round_up

LAST_TAIL = 1e-12  # a part's options end where its chance of running out is this small
_BY_TAIL = (SUPPORT, AVAILABILITY, RUN_OUTS)  # a part adds at most about that chance to these

# A little inside the evaluator's tolerance, so that rounding cannot make the two disagree.
_MARGIN = 0.9 * TOLERANCE


def build_problem(
    fleet: Fleet,
    tables: Tables,
    allowed: Ranges,
    objective: Figure,
    over: Requirement | None = None,
    margin: float = _MARGIN,
    reach: Ints | int = 0,
) -> Problem:
    """Limit i of the problem is requirement i of the fleet.

    The objective is the fleet's total, or with `over` the total that this requirement limits.
    Options end where a part's own table does, or at its `reach` if that is further.
    """
    parts = fleet.parts
    enough = round_up(parts, np.maximum(_enough(fleet, tables), reach))
    highest = np.minimum(allowed.highest, np.maximum(enough, allowed.lowest)).astype(np.int64)
    quantity, start = offered(parts, tables.rounded, allowed.lowest, highest)
    sizes = np.diff(start)
    keys = [_key(requirement, fleet) for requirement in fleet.requirements]
    rows = list(dict.fromkeys(keys))
    measures = np.zeros((2 + len(rows), start[-1]))
    counted = _counted(fleet, objective, over)
    several, whole_objective = fleet.sisters.max() > 1, over is None or over.ship is None

    def of(name: str, whole: bool) -> Floats:
        """For the options of the stretch in hand."""
        values = measure(name, fleet, tables, part, quantity[options])
        return values * fleet.sisters[part] if whole and several else values

    for some, options in stretches(start):
        part = np.repeat(np.arange(some.start, some.stop), sizes[some])
        block = measures[:, options]
        _set_objective(block, objective, of, whole_objective)
        if counted is not None:
            block[:2] *= counted[part]
        for row, (name, whole, floor) in enumerate(rows, start=2):
            block[row] = of(name, whole)
            if name == COST_RATIO.measure:  # W ≥ floor is linear as floor × cost - used ≤ 0
                block[row] = floor * (1 - margin) * of("cost", whole) - block[row]
        # A price, volume or weight may be unknown, but only on a ship where nothing counts it.
        np.copyto(block, 0, where=np.isnan(block))
    if over is None and objective == AVAILABILITY:  # a geometric mean
        measures[0] /= fleet.afloat

    bundle, covers = _bundles(fleet)
    caps = np.array([cap(requirement, margin) for requirement in fleet.requirements])
    limited = np.array([2 + rows.index(key) for key in keys], dtype=np.int64)
    return Problem(
        start=start,
        bundle=bundle,
        quantity=quantity,
        measures=measures,
        limits=Limits(np.arange(len(keys)), limited, caps, covers),
        constant=np.array([0.0, objective != COST_RATIO]),
        resolution=0.0 if objective.measure in COLUMN else 1e-9,
    )


def weights_of_risk(fleet: Fleet, objective: Figure, over: Requirement | None = None) -> Floats:
    """(measure, part): how many times each measure of that problem counts a part's risk."""
    rows = dict.fromkeys(_key(requirement, fleet) for requirement in fleet.requirements)
    aim = (objective.measure, over is None or over.ship is None, 0.0)
    weights = np.zeros((2 + len(rows), len(fleet.parts)))
    for row, (name, whole, _) in ((0, aim), *enumerate(rows, start=2)):
        if name == SUPPORT.measure:
            weights[row] = fleet.sisters if whole else 1
    if (counted := _counted(fleet, objective, over)) is not None:
        weights[0] *= counted
    return weights


def cap(requirement: Requirement, margin: float = _MARGIN) -> float:
    figure = LIMITS[requirement.setting]
    if figure == COST_RATIO:
        return 0.0
    if figure.scale == "complement":  # 1 - a smaller floor would be lost in rounding
        return figure.to_solver(max(requirement.value * (1 - margin), TOLERANCE))
    if figure.is_chance:
        return figure.to_solver(requirement.value) + margin
    return requirement.value * (1 + margin)


def _counted(fleet: Fleet, objective: Figure, over: Requirement | None) -> Mask | None:
    """The parts that the objective counts; None for all."""
    if over is not None:
        return _covered(fleet, over)
    if objective in (VOLUME, WEIGHT):  # only what is aboard
        return ~np.array([ship.ashore for ship in fleet.ships])[fleet.ship_of]
    return None if objective.measure in COLUMN else fleet.essential


def _set_objective(
    measures: Floats, objective: Figure, of: Callable[[str, bool], Floats], whole: bool
) -> None:
    measures[0] = of(objective.measure, whole)
    if objective == COST_RATIO:
        measures[0] *= -1
        measures[1] = of("cost", whole)


def _key(requirement: Requirement, fleet: Fleet) -> tuple[str, bool, float]:
    """Requirements with the same key limit the same numbers."""
    figure = LIMITS[requirement.setting]
    whole = requirement.ship is None and any(ship.count > 1 for ship in fleet.ships)
    return figure.measure, whole, requirement.value if figure == COST_RATIO else 0.0


def _enough(fleet: Fleet, tables: Tables) -> Ints:
    """Where options end. A cap on risk or shortage that those could not meet gets more of them."""

    def share(figure: Figure) -> float:
        caps = (cap(r) for r in fleet.requirements if LIMITS[r.setting] == figure)
        return min(caps, default=np.inf) / (10 * len(fleet.parts))

    tail = min(LAST_TAIL, *map(share, _BY_TAIL))
    wanted = (tables.beyond > tail) | (tables.shortage > share(SHORTAGE))
    if fleet.supply is not None:
        wanted |= tables.unfilled > tables.each(tables.rate * min(LAST_TAIL, share(FILL_RATE)))
        if (delay := share(DELAY)) < np.inf:
            wanted |= tables.shortage * tables.each(tables.per_demand) > delay
    elif (unfilled := share(FILL_RATE)) < np.inf:
        wanted |= tables.shortage > tables.each(tables.mean * unfilled)
    return tables.count(wanted)


def _covered(fleet: Fleet, requirement: Requirement) -> Mask:
    covered = np.zeros(len(fleet.parts), dtype=bool)
    covered[fleet.scope(requirement)] = True
    return covered


def _bundles(fleet: Fleet) -> tuple[Ints, Mask]:
    """Each part's bundle, and the bundles that each requirement covers."""
    bundle = fleet.ship_of.copy()
    count = len(fleet.ships)
    for requirement in fleet.requirements:
        if not isinstance(inside := fleet.scope(requirement), slice):
            # Split each bundle into the parts inside and outside.
            old, place = np.unique(bundle[inside], return_inverse=True)
            bundle[inside] = count + place
            count += len(old)
    if count > len(fleet.ships):
        bundle = distinct([bundle])[1]
    covers = np.zeros((len(fleet.requirements), bundle.max() + 1), dtype=bool)
    for row, requirement in zip(covers, fleet.requirements, strict=True):
        row[bundle[fleet.scope(requirement)]] = True
    return bundle, covers
