"""What puts the mission most at risk: single parts, and whole equipments in the place of theirs."""

from dataclasses import dataclass

import numpy as np

from sparewise.explaining import equipment, frames
from sparewise.preparing.case import Case
from sparewise_model.arrays import Floats, Ints
from sparewise_model.equipment import NONE
from sparewise_model.evaluation import Allowance


def part_labels(case: Case, parts: Ints) -> list[str]:
    """Such as "Aurora: 1042 Shaft seal"."""
    names, described = frames.names(case.fleet, parts), frames.descriptions(case)
    ships = [f"{ship}: " for ship in names["ship"]] if "ship" in names else [""] * len(parts)
    each = zip(ships, names["part"], described[parts], strict=True)
    return [f"{ship}{part} {name}".strip() for ship, part, name in each]


def largest(values: Floats, count: int) -> Ints:
    """The places of the largest positive values, in falling order."""
    order = np.argsort(-np.nan_to_num(values), kind="stable")[:count]
    return order[values[order] > 0]


@dataclass(frozen=True, eq=False)
class Riskiest:
    labels: list[str]
    parts: Ints  # each one's, or its first
    carried: Ints
    risk: Floats  # on one ship
    shares: Floats  # of all the harm


def riskiest(case: Case, allowance: Allowance, harm: Floats, count: int, whole: bool) -> Riskiest:
    """By each part's `harm`. If `whole`, the parts of a function count as one."""
    fleet, outfit, first = case.fleet, case.fleet.outfit, np.arange(len(harm))
    owned = np.flatnonzero(outfit.owner != NONE) if outfit and whole else first[:0]
    if outfit is not None:
        function = outfit.kinds.function[outfit.owner[owned]]
        _, firsts, place = np.unique(function, return_index=True, return_inverse=True)
        first[owned] = owned[firsts][place]

    def summed(values: Floats | Ints) -> Floats:
        return np.bincount(first, np.nan_to_num(values), len(first)).astype(float)

    top = largest(summed(harm), count)
    labels = part_labels(case, top)
    for at in np.flatnonzero(np.isin(top, owned)):
        assert outfit is not None
        leader, *others = outfit.teams[outfit.kinds.function[outfit.owner[top[at]]]]
        labels[at] = " or ".join([equipment.labels(fleet)[leader], *outfit.kinds.name[others]])
    carried = summed(allowance.quantity)[top].astype(np.int64)
    shares = summed(harm)[top] / np.nansum(harm)
    return Riskiest(labels, top, carried, summed(allowance.kit_risk)[top], shares)
