"""Promises that rest on risks too small for records to show, and the request to make instead."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sparewise.analysing import obstacles
from sparewise.preparing.case import Case, prepare
from sparewise.preparing.classes import classes_of
from sparewise.preparing.inputs import Inputs
from sparewise.settings import vocabulary
from sparewise_model.errors import InputError, SparewiseError
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Requirement
from sparewise_model.measures import LIMITS, OBJECTIVES
from sparewise_model.pacing import checked_by
from sparewise_solvers.search import Clock, OutOfTime
from sparewise_solvers.solve import Task, solve

THIN = 1e-3  # below this risk a part, replayed histories ran out oftener than was stated
LONG = 200  # parts from usage on one ship. At 90% they then have 1 in 2,000 each
_SHARE, _FLOOR = "1%", 0.9
PROPOSAL = {"max_run_outs": _SHARE, "min_part_support": _FLOOR}
OF_A_KIT = ("min_support", "min_availability", "max_run_outs")

_OF_SOME_PARTS = ("groups", "criticality")
MAXIMISED = {"max-support": "min_support", "max-availability": "min_availability"}
_THRIFTY = {"min-cost": "cost", "min-weight": "weight", "min-volume": "volume"}
_FOREMOST = ("vital", "critical", "essential", "high", "yes", "a", "v", "1")  # names of a class
_GAP = 2e-3  # the other plan is only quoted, to two digits


def is_long(inputs: Inputs) -> bool:
    """Is it a voyage, with a long list that is planned from usage?"""
    sizes = (sum(len(each.stock) for each in one.records.withdrawals) for one in inputs.lists)
    return inputs.settings.supply == "none" and max(sizes) >= LONG


def thin_promises(allowance: Allowance, objective: str) -> list[Requirement]:
    """Those that are met, with over half the risk that they allow in thin risks from usage.

    An objective that makes the most of a chance promises the one that it reaches.
    """
    fleet = allowance.fleet
    if not fleet.withdrawals:
        return []
    thin = allowance.tail * (fleet.withdrawn & (allowance.tail < THIN))
    broken = {(each.setting, each.ship, each.group) for each in allowance.broken_requirements()}
    stated = [
        each
        for each in fleet.requirements
        if each.setting in (*OF_A_KIT, *_OF_SOME_PARTS)
        and (each.setting, fleet.ship_name(each), each.group) not in broken
    ]
    return [
        each
        for each in (*stated, *_reached(allowance, objective))
        if thin[fleet.scope(each)].sum() > LIMITS[each.setting].to_solver(each.value) / 2
    ]


def _reached(allowance: Allowance, objective: str) -> Iterator[Requirement]:
    if setting := MAXIMISED.get(objective):
        for at in range(len(allowance.fleet.ships)):
            if value := allowance.reached(Requirement(setting, 0.0, at)):
                yield Requirement(setting, value, at)


def _floor(case: Case) -> dict[str, str | None]:
    """On each part, so that least cost does not abandon the dear ones."""
    has_one = (case.settings.min_part_support or 0) >= _FLOOR
    return {} if has_one else {"min_part_support": str(_FLOOR)}


def better_request(case: Case) -> dict[str, str | None]:
    """The changes that put `PROPOSAL` in the place of the promises for whole kits."""
    settings = case.settings
    changes = {"max_run_outs": _SHARE, **_floor(case)}
    changes |= {n: None for n in OF_A_KIT if getattr(settings, n) and n not in changes}
    for ship in settings.ships:
        changes |= {f"ships.{ship.name}.{n}": None for n in OF_A_KIT if getattr(ship, n)}
    if settings.objective not in _THRIFTY:
        changes["objective"] = thriftiest(case)
    return changes


def thriftiest(case: Case) -> str:
    """The objective of least cost, or else of least weight or volume, as far as the list tells."""
    parts = case.fleet.parts
    known = (aim for aim, name in _THRIFTY.items() if not np.isnan(getattr(parts, name)).any())
    return next(known, "min-run-outs")


def class_sizes(inputs: Inputs) -> Counter[str]:
    """The rows in each class, whether or not a setting reads them."""
    rows, spelt = Counter[str](), dict[str, str]()
    for parts in inputs.distinct_lists:
        for name, count in Counter(classes_of(parts, inputs.ships[0])).items():
            if (key := vocabulary.loosely(name)) and key not in vocabulary.UNKNOWN:
                rows[spelt.setdefault(key, name)] += count
    return rows


def essential_request(case: Case) -> dict[str, str | None] | None:
    """The changes that keep the promise for one class: the foremost by its name, or the smallest.

    None if the list has no classes to choose from, or the promise is for some already.
    """
    rows = class_sizes(case.inputs)
    if len(rows) < 2 or not case.fleet.essential.all():
        return None
    rank = {name: at for at, name in enumerate(_FOREMOST)}
    name = min(rows, key=lambda each: (rank.get(vocabulary.loosely(each), len(rank)), rows[each]))
    return {"essential": name, **_floor(case)}


@dataclass(frozen=True, eq=False)
class Instead:
    """What another request gives: its allowance, or None if that was not found out."""

    changes: dict[str, str | None]
    allowance: Allowance | Literal["infeasible"] | None


def tried(case: Case, changes: dict[str, str | None], clock: Clock | None) -> Instead:
    """Solved on the same tables. With no clock, the request is only named."""
    if clock is None:
        return Instead(changes, None)
    try:
        with checked_by(clock.check):
            other = prepare(case.inputs.replaced(changes), "solve", case)
            if obstacles.contradictions(other):
                return Instead(changes, "infeasible")
            problem = other.problem(OBJECTIVES[other.settings.objective])
        solution = solve(problem, Task(_GAP, clock))
    except InputError:
        return Instead(changes, "infeasible")
    except (OutOfTime, SparewiseError):
        return Instead(changes, None)
    if solution.choice is None or not solution.proven:
        return Instead(changes, "infeasible" if solution.proven else None)
    return Instead(changes, other.allowance(problem.quantity[solution.choice]))
