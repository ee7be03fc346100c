"""Limits so tight that no plan has a real chance, and the request that would give one."""

from sparewise.analysing import promises
from sparewise.preparing.case import Case
from sparewise_model.fleet import Requirement
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

NIL = 1e-6  # a chance below this is too small to choose between plans by
REAL = 0.9


def is_hopeless(case: Case, bound: float | None) -> bool:
    """Is the chance that the objective makes the most of nil, even at that bound?

    Where a floor gives each ship or group a real chance, their product may well be tiny.
    """
    aim = case.settings.objective
    if aim not in promises.MAXIMISED or bound is None or bound >= NIL:
        return False
    floors = (each for each in case.fleet.requirements if LIMITS[each.setting] == OBJECTIVES[aim])
    return all(each.value < NIL for each in floors)


def caps(case: Case) -> list[Requirement]:
    """The limits that hold the stock down."""
    return [each for each in case.fleet.requirements if LIMITS[each.setting].measure in COLUMN]


def request(case: Case) -> dict[str, str | None]:
    """The changes that ask for a `REAL` chance at least cost, in the place of those limits."""
    settings, names = case.settings, dict.fromkeys(each.setting for each in caps(case))
    changes: dict[str, str | None] = {promises.MAXIMISED[settings.objective]: str(REAL)}
    changes["objective"] = promises.thriftiest(case)
    changes |= {name: None for name in names if getattr(settings, name, True) is not None}
    for ship in settings.ships:
        given = (name for name in names if getattr(ship, name, None) is not None)
        changes |= {f"ships.{ship.name}.{name}": None for name in given}
    return changes
