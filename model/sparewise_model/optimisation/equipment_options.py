"""From a fleet with equipments to its options."""

import numpy as np

from sparewise_model.arrays import Floats, Ints, offsets
from sparewise_model.demand.slack import Slack
from sparewise_model.demand.tables import Tables
from sparewise_model.equipment import NONE
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import Figure
from sparewise_model.optimisation.equipment import Equipped
from sparewise_model.optimisation.options import LAST_TAIL, build_problem, weights_of_risk
from sparewise_model.optimisation.problem import NUMERATOR, Problem
from sparewise_model.optimisation.quantity_bounds import Ranges


def build_equipped(
    fleet: Fleet,
    tables: Tables,
    allowed: Ranges,
    objective: Figure,
    over: Requirement | None = None,
) -> Problem | Equipped:
    """As `build_problem` does. Where nothing counts a function's risk, its parts choose alone."""
    assert fleet.outfit is not None
    outfit, slack = fleet.outfit, Slack(fleet.outfit, tables)
    lists = build_problem(fleet, tables, allowed, objective, over, reach=_reach(slack))
    weights = weights_of_risk(fleet, objective, over)
    limited = lists.rates(np.ones(len(lists.limits)))[:, lists.bundle]
    limited[NUMERATOR] = 1
    joint = (outfit.function != NONE) & (weights * limited).any(axis=0)
    if not joint.any():
        return lists
    lists.measures[np.ix_(weights.any(axis=1), joint[lists.part])] = 0
    functions, first = np.unique(outfit.function[joint], return_index=True)
    teams = [outfit.teams[function] for function in functions]
    equipments = np.concatenate(teams)

    def moves(at: int, spares: int, part: Ints, quantity: Ints) -> Floats:
        equipment = int(equipments[at])
        spares = min(spares, int(slack.counted.most[equipment]))
        return slack.moves(equipment, spares, part, quantity)

    return Equipped(
        lists,
        members=[outfit.members[equipment] for equipment in equipments],
        spare=outfit.kinds.spare[equipments],
        teams=np.split(np.arange(len(equipments)), offsets(np.array(list(map(len, teams))))[1:-1]),
        weights=weights[:, np.flatnonzero(joint)[first]],
        moves=moves,
        risks=lambda quantity: slack.by_function(slack.risks(quantity))[functions],
    )


def _reach(slack: Slack) -> Ints:
    """By part: the quantity up to which it helps its equipment, where its own table ends sooner."""
    counted, spare = slack.counted, slack.outfit.kinds.spare
    enough = counted.tables.fewest(np.full(len(counted.tables.sizes), LAST_TAIL))
    reach = np.where(np.diff(counted.first) > 0, enough[counted.first[1:] - 1], 0)
    reach[spare[spare != NONE]] = counted.most[spare != NONE]
    return reach
