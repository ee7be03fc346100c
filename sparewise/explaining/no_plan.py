"""Why no plan exists, and the nearest values that would give one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from sparewise.formats.wording import listed
from sparewise.preparing.case import Case
from sparewise_model.arrays import Ints
from sparewise_model.errors import Cause
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import COST_RATIO, LIMITS, SUPPORT, Figure
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.problem import Problem
from sparewise_model.pacing import checked_by
from sparewise_solvers import conflicts
from sparewise_solvers.generation.echelons import solve_any
from sparewise_solvers.search import Clock, OutOfTime
from sparewise_solvers.solve import Task

_DIGITS = 5  # as many as the usual gap of 1e-4 makes true
_MOST_NAMED = 4  # of the other requirements, in one sentence
_MOST_SOLVES = 12  # in a fleet whose ships each have a plan, for the ships' own limits
# Explaining may take a tenth of the time limit, or if that is more, so many times what the tables
# and the proof took, or so many seconds.
_SHARE, _TIMES_THE_PROOF, _LEAST_SECONDS = 0.1, 8, 20.0
_ONE_VALUE = 0.15  # of that time, after which a value that works is good enough
_ANY_PLAN = 1e9  # a gap that the first plan closes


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


def part_conflicts(case: Case) -> list[Cause]:
    """One cause for each part whose own floors and bounds contradict."""
    fleet, allowed, parts = case.fleet, case.allowed, case.fleet.parts
    if not case.conflicts.any():
        return []
    most = np.minimum(
        allowed.well_used if case.settings.on_conflict == "refuse" else np.inf, allowed.bounded
    )
    enough = Allowance(fleet, case.tables, allowed.lowest)
    few = Allowance(fleet, case.tables, np.minimum(most, allowed.lowest).astype(np.int64))
    causes = []
    for part in np.flatnonzero(case.conflicts):
        need, have = allowed.lowest[part], few.quantity[part]
        fixes: dict[str, float] = {}
        if few.support[part] < parts.min_support[part]:
            fixes["min_support"] = towards_working(few.support[part], SUPPORT)
        if have < parts.min_quantity[part]:
            fixes["min_quantity"] = float(have)
        floors = {name: getattr(parts, name)[part] for name in fixes}
        raised: dict[str, float] = {}
        if allowed.overfull[part]:
            raised["max_quantity"] = float(need)
        if allowed.underused[part] and case.settings.on_conflict == "refuse":
            raised["min_utilization"] = towards_working(enough.utilization[part], COST_RATIO)
        caps = {name: getattr(parts, name)[part] for name in raised}
        message = (
            f"{fleet.describe_part(part)}: {_both(floors)} needs a quantity of {need:,}, and"
            f" {_both(caps)} allows {have:,}. {_both(raised)} would work, or {_both(fixes)}."
        )
        if not allowed.overfull[part]:
            message += ' Or let support win: on_conflict = "support".'
        setting, attainable = next(iter((raised if len(raised) == 1 else fixes).items()))
        ship = fleet.ships[fleet.ship_of[part]].name
        single = min(len(raised), len(fixes)) == 1
        causes.append(
            Cause(message, setting, attainable if single else None, parts.label[part], ship)
        )
    return causes


def _both(values: dict[str, float]) -> str:
    return " with ".join(f"{name} {value:,.15g}" for name, value in values.items())


def limit_conflicts(case: Case, problem: Problem | Echelons, clock: Clock) -> list[Cause]:
    """For a problem that is proven to have no plan. What time allows is explained."""
    causes: list[Cause] = []
    most = max(_SHARE * clock.seconds, _TIMES_THE_PROOF * clock.elapsed, _LEAST_SECONDS)
    try:
        for cause in _explained(case, problem, clock.share(1, most)):
            causes.append(cause)
    except OutOfTime:
        names = map(case.fleet.describe, case.fleet.requirements)
        message = (
            f"These cannot all be met: {listed(names, len(problem.limits))}. Time ran out in"
            " the search for values that would work; a longer time_limit gives it more."
        )
        causes.append(Cause(message, "time_limit"))
    return causes


def _explained(case: Case, problem: Problem | Echelons, clock: Clock) -> Iterator[Cause]:
    requirements = case.fleet.requirements
    ship_of = np.array([-1 if r.ship is None else r.ship for r in requirements])
    everything = np.arange(len(requirements))
    ships = [everything[ship_of == ship] for ship in np.unique(ship_of[ship_of >= 0])]
    if not case.settings.ships:
        yield from _within(case, problem, everything, everything, clock)
    elif failing := [own for own in ships if not conflicts.has_plan(problem, own, clock)]:
        # Where this ship is the only obstacle, the fleet's limits must hold as well.
        changes = 0
        for cause in _changes(case, everything, failing[0], clock) if len(failing) == 1 else ():
            changes += 1
            yield cause
        if not changes:
            for own in failing:
                yield from _within(case, problem, own, own, clock, " (for that ship alone)")
    else:
        floors = [
            at
            for at, r in enumerate(requirements)
            if r.setting in ("min_support", "min_availability", "min_fill_rate")
        ]
        own = everything[ship_of >= 0]
        tried = own if len(own) <= _MOST_SOLVES else floors if len(floors) <= _MOST_SOLVES else []
        suspects = np.append(everything[ship_of < 0], tried).astype(np.int64)
        yield from _within(case, problem, everything, suspects, clock)


def _within(
    case: Case,
    problem: Problem | Echelons,
    limits: Ints,
    suspects: Ints,
    clock: Clock,
    remark: str = "",
) -> Iterator[Cause]:
    """The single changes that mend those limits, or else a smallest set of them that conflict."""
    changes = 0
    for cause in _changes(case, limits, suspects, clock):
        changes += 1
        yield replace(cause, message=f"{cause.message.removesuffix('.')}{remark}.")
    if changes:
        return
    fleet = case.fleet
    conflict = [
        fleet.requirements[at] for at in conflicts.smallest_conflict(problem, limits, clock)
    ]
    for requirement in conflict:
        others = [_stated(fleet, other) for other in conflict if other is not requirement]
        against = listed(others, len(others)) or "the parts' own floors and bounds"
        message = (
            f"{_stated(fleet, requirement)} conflicts with {against}. No change to one setting"
            " gives a plan: ease one of these, and solve again."
        )
        yield _cause(fleet, requirement, message, None)


def _changes(case: Case, limits: Ints, suspects: Ints, clock: Clock) -> Iterator[Cause]:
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
        if found is None:
            continue
        (attainable, proven), floor = found, LIMITS[requirement.setting].higher_is_better
        rest = [_stated(fleet, other) for other in others]
        given = f"with {', '.join(rest)}" if rest else "within the parts' own floors and bounds"
        if len(rest) > _MOST_NAMED:
            given = "with the other requirements as they are"
        fitting = fleet.supply is not None and fleet.supply.mttr.any()
        if fitting and requirement.setting == "min_availability":
            given += " and the time to fit each part (mttr)"
        best = "the most you can reach is" if floor else "it needs to be"
        said = f"{best} {attainable:,.15g}"
        if not proven:
            nearer = "a higher" if floor else "a lower"
            said = f"{attainable:,.15g} would work. Time ran out before {nearer} one was ruled out"
        message = f"{_stated(fleet, requirement)} cannot be met: {given}, {said}."
        yield _cause(fleet, requirement, message, attainable)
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
    solution = solve_any(problem, Task(max(case.settings.gap, gap), clock))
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


def _stated(fleet: Fleet, requirement: Requirement) -> str:
    return f"{fleet.describe(requirement)} {requirement.value:,.12g}"


def _cause(fleet: Fleet, requirement: Requirement, message: str, value: float | None) -> Cause:
    ship = fleet.ship_name(requirement)
    return Cause(message, requirement.setting, value, ship=ship, group=requirement.group)
