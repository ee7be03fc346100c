"""Why each part has its quantity: the rule or limit that stands in the way of one fewer or more."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise.explaining.assessment import Assessment
from sparewise.formats.display import chance, money, number
from sparewise_model import ranges
from sparewise_model.arrays import Floats, Ints, Mask, Texts
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import COLUMN, COST_RATIO, LIMITS, measure

_FLOORS = {
    "min_support": "the {} asked for the whole kit",
    "groups": "the {} asked for {group}",
    "criticality": "the {} asked for class {group}",
    "min_availability": "the availability of {} that was asked for",
    "min_fill_rate": "the fill rate of {} that was asked for",
}
_CAPS = {
    "max_shortage": "the limit of {} on shortage",
    "max_delay": "the limit of {} h on the average wait",
    "max_volume": "the limit of {} m³",
    "max_weight": "the limit of {} kg",
}


def limit_in_words(requirement: Requirement, currency: str) -> str:
    if requirement.setting == "budget":
        return f"the budget of {money(requirement.value, currency)}"
    if words := _FLOORS.get(requirement.setting):
        return words.format(chance(requirement.value), group=requirement.group)
    return _CAPS[requirement.setting].format(number(requirement.value))


def in_short(result: Assessment) -> Texts:
    """By part."""
    return Reasons(result, np.arange(len(result.case.fleet.parts))).words()


@dataclass(eq=False)
class Reasons:
    """Arrays are for `parts` alone."""

    result: Assessment
    parts: Ints

    def words(self) -> Texts:
        said = np.full(len(self.parts), "", dtype=object)
        for holds, words in self._rules():
            for at in np.flatnonzero(holds & (said == "")):
                with_fewer = words.replace("{fewer}", chance(self._fewer_tail[at]), 1)
                said[at] = with_fewer.replace("{now}", chance(self._tail[at]))
        return said

    @cached_property
    def _fleet(self) -> Fleet:
        return self.result.case.fleet

    @cached_property
    def _quantity(self) -> Ints:
        return self.result.allowance.quantity[self.parts]

    @cached_property
    def _fewer(self) -> Ints:
        return np.maximum(self._quantity - self._fleet.parts.pack[self.parts], 0)

    @cached_property
    def _tail(self) -> Floats:
        tables = self.result.allowance.tables
        return tables.tail[tables.entry(self._quantity, self.parts)]

    @cached_property
    def _fewer_tail(self) -> Floats:
        tables = self.result.allowance.tables
        return tables.tail[tables.entry(self._fewer, self.parts)]

    def _rules(self) -> Iterator[tuple[Mask, str]]:
        """The first that holds for a part is its reason."""
        result, fleet, quantity = self.result, self._fleet, self._quantity
        parts, tables = fleet.parts[self.parts], result.allowance.tables
        risk = "chance of running out" if fleet.supply is None else "share of time waiting"
        fewer = f"Fewer would raise its {risk} to {{fewer}}"
        demand = (tables.mean if fleet.supply is None else tables.rate)[self.parts]
        every = np.ones(len(parts), dtype=bool)
        if result.solution is None:
            yield (quantity == 0) & (demand == 0), "None is expected to be needed."
            yield every, f"As given. Its {risk} is {{now}}."
            return
        yield self._fixed(), "Fixed by you."
        yield (quantity == parts.on_hand) & (demand == 0), "None is expected to be needed."
        bought = quantity > parts.on_hand
        yield (
            bought & (self._fewer < parts.min_quantity),
            "The least that its minimum quantity allows.",
        )
        unsupported = 1 - self._fewer_tail < parts.min_support * (1 - ranges.TOLERANCE)
        yield bought & unsupported, f"{fewer}, past its own floor."
        if result.objective.measure in COLUMN:
            for broken, limit in self._broken(self._fewer, by_floors=True):
                yield bought & broken, f"{fewer}, and miss {limit}."
        allowed = ranges.allowed(fleet.parts, tables)
        yield quantity >= allowed.bounded[self.parts], "The most that its maximum quantity allows."
        yield (
            quantity >= allowed.well_used[self.parts],
            "More would be used too seldom for its floor on utilization.",
        )
        if result.objective.measure not in COLUMN:
            for broken, limit in self._broken(quantity + parts.pack, by_floors=False):
                yield (
                    broken & fleet.essential[self.parts],
                    f"More would pass {limit}. Its {risk} is {{now}}.",
                )
            for broken, limit in self._broken(self._fewer, by_floors=True):
                yield bought & broken, f"{fewer}, and miss {limit}."
        yield ~bought & (quantity > 0), f"Enough is aboard: its {risk} is {{now}}."
        yield ~bought, f"The requirements are met without one. Its {risk} is {{now}}."
        if result.objective == COST_RATIO:
            cost_ratio = result.allowance.total.cost_ratio or 0
            yield (
                self._fewer_tail > cost_ratio,
                "The last one is likelier to be used than the average spare.",
            )
        yield every, f"{fewer}, for no gain worth having."

    def _fixed(self) -> Mask:
        fixed = np.zeros(len(self._fleet.parts), dtype=bool)
        for ship, own in zip(self._fleet.ships, self.result.case.inputs.ships, strict=True):
            if own.fixed:
                fixed[ship.parts] = [
                    label in own.fixed for label in self._fleet.parts.label[ship.parts]
                ]
        return fixed[self.parts]

    def _broken(self, quantity: Ints, by_floors: bool) -> Iterator[tuple[Mask, str]]:
        """For each limit on service, or else on money and space: where that quantity breaks it."""
        fleet, allowance = self._fleet, self.result.allowance
        changes: dict[str, Floats] = {}
        # The narrowest limit is the most telling.
        for requirement in sorted(fleet.requirements, key=lambda each: each.group is None):
            figure = LIMITS[requirement.setting]
            wanted = (figure.measure not in COLUMN) == by_floors and figure != COST_RATIO
            if (
                not wanted
                or requirement.ashore
                or (reached := allowance.reached(requirement)) is None
            ):
                continue
            if figure.measure not in changes:
                after, before = (
                    measure(figure.measure, fleet.parts, allowance.tables, self.parts, each)
                    for each in (quantity, self._quantity)
                )
                changes[figure.measure] = after - before
            covered = np.zeros(len(fleet.parts), dtype=bool)
            covered[fleet.scope(requirement)] = True
            times = fleet.sisters[self.parts] if requirement.ship is None else 1
            room = figure.to_solver(requirement.value) - figure.to_solver(reached)
            broken = covered[self.parts] & (
                changes[figure.measure] * times > room + 1e-12 * abs(reached)
            )
            yield broken, limit_in_words(requirement, self.result.case.inputs.currency)
