"""What stands in the way of a plan, and the nearest values that would give one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from itertools import chain

import numpy as np

from sparewise.preparing.case import Case, prepare
from sparewise_model.arrays import Ints
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Requirement
from sparewise_model.measures import COST_RATIO, LIMITS, RUN_OUTS, SUPPORT, Figure
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import Problem
from sparewise_model.pacing import checked_by
from sparewise_solvers import conflicts
from sparewise_solvers.search import Clock, OutOfTime
from sparewise_solvers.solve import Task, solve

_DIGITS = 5  # as many as the usual gap of 1e-4 makes true

_MOST_SOLVES = 12  # in a fleet whose ships each have a plan, for the ships' own limits
# Explaining may take a tenth of the time limit, or if that is more, so many times what the tables
# and the proof took, or so many seconds.
_SHARE, _TIMES_THE_PROOF, _LEAST_SECONDS = 0.1, 8, 20.0
_ONE_VALUE = 0.15  # of that time, after which a value that works is good enough
_ANY_PLAN = 1e9  # a gap that the first plan closes


@dataclass(frozen=True)
class Contradiction:
    """A part whose `floors` need more than its `caps` allow. Each maps a column to two values:
    the one that it has, and the nearest that would work."""

    part: int
    needed: int
    allowed: int
    floors: dict[str, tuple[float, float]]
    caps: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Unmet:
    """A requirement that cannot hold with the `others`. If easing it alone gives no plan, nothing
    is `attainable`."""

    requirement: Requirement
    others: tuple[Requirement, ...]
    attainable: float | None = None
    proven: bool = True  # that no nearer value would work
    ship_alone: bool = False  # other ships have no plan either


@dataclass(frozen=True)
class Fixed:
    """Quantities that the user fixed, without which there is a plan, by their settings' keys."""

    parts: dict[str, str]  # such as {"ships.Aurora.fixed.P-1": "P-1"}


@dataclass(frozen=True)
class Undecided:
    """Time ran out in the search for the others."""


Obstacle = Contradiction | Unmet | Fixed | Undecided


def towards_working(value: float, figure: Figure) -> float:
    """To five digits (a high support, of its risk): down for a floor, and up for a cap."""
    if figure.is_chance and 0.9 < value < 1:
        digits = min(_DIGITS - 1 - math.floor(math.log10(1 - value)), 15)
    else:
        digits = _DIGITS if figure.higher_is_better else max(_DIGITS, len(f"{value:.0f}"))
    rounding = ROUND_FLOOR if figure.higher_is_better else ROUND_CEILING
    nearly = Context(prec=13).create_decimal(
        Decimal(min(value, 1 - 1e-12) if figure.is_chance else value)
    )
    return float(Context(prec=digits, rounding=rounding).plus(nearly))


def contradictions(case: Case) -> list[Contradiction]:
    """One for each part whose own floors and bounds contradict."""
    fleet, allowed, parts = case.fleet, case.allowed, case.fleet.parts
    if not case.conflicts.any():
        return []
    most = np.minimum(
        allowed.well_used if case.settings.on_conflict == "refuse" else np.inf, allowed.bounded
    )
    enough = Allowance(fleet, case.tables, allowed.lowest)
    few = Allowance(fleet, case.tables, np.minimum(most, allowed.lowest).astype(np.int64))
    found = []
    for part in np.flatnonzero(case.conflicts):
        need, have = allowed.lowest[part], few.quantity[part]
        fixes: dict[str, float] = {}
        if few.support[part] < parts.min_support[part]:
            fixes["min_support"] = towards_working(few.support[part], SUPPORT)
        if have < parts.min_quantity[part]:
            fixes["min_quantity"] = float(have)

        raised: dict[str, float] = {}
        if allowed.overfull[part]:
            raised["max_quantity"] = float(need)
        if allowed.underused[part] and case.settings.on_conflict == "refuse":
            raised["min_utilization"] = towards_working(enough.utilization[part], COST_RATIO)
        floors, caps = (
            {name: (getattr(parts, name)[part], value) for name, value in each.items()}
            for each in (fixes, raised)
        )
        found.append(Contradiction(int(part), int(need), int(have), floors, caps))
    return found


def of_limits(case: Case, problem: Problem | Generated, clock: Clock) -> list[Obstacle]:
    """For a problem that is proven to have no plan. What time allows is found."""
    found: list[Obstacle] = []
    most = max(_SHARE * clock.seconds, _TIMES_THE_PROOF * clock.elapsed, _LEAST_SECONDS)
    clock = clock.share(1, most)
    try:
        each: Iterator[Obstacle] = chain(_fixed(case, clock), _unmet(case, problem, clock))
        for obstacle in each:
            found.append(obstacle)
    except OutOfTime:
        found.append(Undecided())
    if any(isinstance(each, Fixed) for each in found):  # then one change does give a plan
        return [o for o in found if not isinstance(o, Unmet) or o.attainable is not None]
    return found


def _fixed(case: Case, clock: Clock) -> Iterator[Fixed]:
    """Each fixed quantity that alone is in the way; or else all of them, if together they are."""
    settings = case.settings
    parts = {f"fixed.{part}": part for part in settings.fixed}
    parts |= {f"ships.{s.name}.fixed.{part}": part for s in settings.ships for part in s.fixed}

    def has_plan_without(keys: Iterable[str]) -> bool:
        with checked_by(clock.check):
            freed = prepare(case.inputs.replaced(dict.fromkeys(keys)), "solve", case)
            if freed.conflicts.any():
                return False
            problem = freed.problem(SUPPORT)
        return conflicts.has_plan(problem, np.arange(len(freed.fleet.requirements)), clock)

    if parts and has_plan_without(parts):
        tried = parts if 1 < len(parts) <= _MOST_SOLVES else {}
        alone = [Fixed({key: part}) for key, part in tried.items() if has_plan_without([key])]
        yield from alone or [Fixed(parts)]


def _unmet(case: Case, problem: Problem | Generated, clock: Clock) -> Iterator[Unmet]:
    requirements = case.fleet.requirements
    ship_of = np.array([-1 if r.ship is None else r.ship for r in requirements])
    everything = np.arange(len(requirements))
    ships = [everything[ship_of == ship] for ship in np.unique(ship_of[ship_of >= 0])]
    if not case.settings.ships:
        yield from _within(case, problem, everything, everything, clock)
    elif failing := [own for own in ships if not conflicts.has_plan(problem, own, clock)]:
        # Where this ship is the only obstacle, the fleet's limits must hold as well.
        changes = 0
        for unmet in _changes(case, everything, failing[0], clock) if len(failing) == 1 else ():
            changes += 1
            yield unmet
        if not changes:
            for own in failing:
                yield from _within(case, problem, own, own, clock, ship_alone=True)
    else:
        floors = [
            at
            for at, r in enumerate(requirements)
            if (LIMITS[r.setting].is_chance or LIMITS[r.setting] == RUN_OUTS) and not r.group
        ]
        own = everything[ship_of >= 0]
        tried = own if len(own) <= _MOST_SOLVES else floors if len(floors) <= _MOST_SOLVES else []
        suspects = np.append(everything[ship_of < 0], tried).astype(np.int64)
        yield from _within(case, problem, everything, suspects, clock)


def _within(
    case: Case,
    problem: Problem | Generated,
    limits: Ints,
    suspects: Ints,
    clock: Clock,
    ship_alone: bool = False,
) -> Iterator[Unmet]:
    """The single changes that mend those limits, or else a smallest set of them that conflict."""
    changes = 0
    for unmet in _changes(case, limits, suspects, clock):
        changes += 1
        yield replace(unmet, ship_alone=ship_alone)
    if not changes:
        conflict = [
            case.fleet.requirements[at]
            for at in conflicts.smallest_conflict(problem, limits, clock)
        ]
        for requirement in conflict:
            yield Unmet(requirement, tuple(other for other in conflict if other is not requirement))


def _changes(case: Case, limits: Ints, suspects: Ints, clock: Clock) -> Iterator[Unmet]:
    """For each suspect, the best value that a plan within the other limits reaches.

    A suspect that time leaves open does not hold up the others. It raises OutOfTime at the end.
    """
    fleet, undecided = case.fleet, False
    for suspect in suspects:
        requirement = fleet.requirements[suspect]
        others = tuple(fleet.requirements[at] for at in limits if at != suspect)
        try:
            found = _in_its_share(case, requirement, others, clock)
        except OutOfTime:
            clock.check()
            found, undecided = None, True
        if found is not None:
            yield Unmet(requirement, others, *found)
    if undecided:
        raise OutOfTime


def _in_its_share(
    case: Case, requirement: Requirement, others: tuple[Requirement, ...], clock: Clock
) -> tuple[float, bool] | None:
    """The nearest value in one value's share of the time, or else any value in half the rest."""
    try:
        return nearest(case, requirement, others, clock.share(0.5, _ONE_VALUE * clock.seconds))
    except OutOfTime:
        found = nearest(case, requirement, others, clock.share(0.5), _ANY_PLAN)
        return None if found is None else (found[0], False)


def nearest(
    case: Case,
    requirement: Requirement,
    others: tuple[Requirement, ...],
    clock: Clock,
    gap: float = 1e-4,
) -> tuple[float, bool] | None:
    """The best value that the other requirements allow, rounded towards working; and if proven."""
    figure, fleet = LIMITS[requirement.setting], case.fleet
    with checked_by(clock.check):
        problem, lift = case.problem(figure, others, over=requirement), None
    quantity = problem.quantity
    if isinstance(problem, Problem):  # only the parts that these limits cover need be solved
        covered = np.zeros(len(fleet.parts), dtype=bool)
        for each in (requirement, *others):
            covered[fleet.scope(each)] = True
        relevant = problem.whole() if covered.all() else problem.alone(covered, problem.start[:-1])
        problem, lift = relevant.problem, relevant.lift
    solution = solve(problem, Task(max(case.settings.gap, gap), clock))
    if clock.interrupted:
        raise KeyboardInterrupt
    if solution.choice is None:
        if solution.proven:
            return None
        raise OutOfTime
    value = case.allowance(quantity[lift(solution.choice) if lift else solution.choice]).reached(
        requirement
    )
    if value is None:  # a plan that costs nothing passes any floor on the cost ratio
        return None
    return towards_working(value, figure), solution.proven
