"""A scenario made ready for one job: its fleet and its tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparewise.preparing.assembly import Assembly, assemble
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.review import Job
from sparewise.settings.schema import Settings
from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.demand.depot import Network
from sparewise_model.demand.orders import MOST_ORDERED
from sparewise_model.demand.tables import Tables
from sparewise_model.demand.tabulating import tabulate
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import SUPPORT, Figure
from sparewise_model.optimisation import quantity_bounds
from sparewise_model.optimisation.depot_options import Levels, build_echelons
from sparewise_model.optimisation.equipment_options import build_equipped
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.options import build_problem
from sparewise_model.optimisation.problem import Problem


@dataclass(frozen=True, eq=False)
class Case:
    inputs: Inputs
    assembly: Assembly
    tables: Tables  # with a depot, at the stock that it has on hand
    network: Network | None = None
    levels: Levels | None = None  # of the depot's stock; only a solve needs them
    stated_orders: Floats | None = None  # by a stock, in the place of the list's; NaN where not

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def fleet(self) -> Fleet:
        return self.assembly.fleet

    @cached_property
    def allowed(self) -> quantity_bounds.Ranges:
        return quantity_bounds.allowed(self.fleet.parts, self.tables)

    @cached_property
    def conflicts(self) -> Mask:
        """The parts whose own floors and bounds allow no quantity."""
        refuse = self.settings.on_conflict == "refuse"
        conflicts = self.allowed.overfull | (self.allowed.underused & refuse)
        if self.fleet.depot is None or self.levels is None or not conflicts.any():
            return conflicts
        options = build_echelons(self.fleet, self.levels, SUPPORT, not refuse)
        return conflicts & options.hopeless[self.fleet.depot.of]  # whatever the depot holds

    def problem(
        self,
        objective: Figure,
        requirements: tuple[Requirement, ...] | None = None,
        over: Requirement | None = None,
    ) -> Problem | Generated:
        """A choice of its options has the `quantity` that `allowance` takes."""
        fleet = (
            self.fleet if requirements is None else replace(self.fleet, requirements=requirements)
        )
        if fleet.outfit is not None:
            return build_equipped(fleet, self.tables, self.allowed, objective, over)
        if self.levels is None:
            return build_problem(fleet, self.tables, self.allowed, objective, over)
        support_wins = self.settings.on_conflict == "support"
        return build_echelons(fleet, self.levels, objective, support_wins, over)

    def allowance(self, stock: Ints) -> Allowance:
        """From the ships' quantities and then the depot's, which without them has its own."""
        fleet = self.fleet
        if fleet.depot is None or self.network is None:
            return Allowance(fleet, self.tables, stock)
        aboard, ashore = np.split(stock, [len(fleet.parts)])
        tables = self.network.at(ashore) if len(ashore) else self.tables
        ashore = ashore if len(ashore) else fleet.depot.parts.on_hand
        depot = Allowance(fleet.depot.store, self.network.ashore, ashore)
        return Allowance(fleet, tables, aboard, depot)

    def ordering(self, stated: Floats | None) -> "Case":
        """With the order quantities that a stock states: the ships', and then the depot's."""
        if stated is None or self.fleet.supply is None:
            return self
        own = self.fleet.order_quantity
        fleet = self.fleet.ordering(np.where(np.isnan(stated), own, stated).astype(np.int64))
        if np.array_equal(fleet.order_quantity, own):
            return self
        case = _tabulated(self.inputs, replace(self.assembly, fleet=fleet), solving=False)
        return replace(case, stated_orders=stated)

    @cached_property
    def exact_tables(self) -> Tables:
        return self.tables if self.settings.method == "exact" else tabulate(self.fleet, "exact")


def prepare(inputs: Inputs, job: Job, like: Case | None = None) -> Case:
    """The tables of `like` are used again if the demand is the same."""
    assembly, method = assemble(inputs, job), inputs.settings.method
    enough = like and (like.levels or like.network is None or job != "solve")
    if (
        like
        and enough
        and like.settings.method == method
        and _same_demand(like.fleet, assembly.fleet)
    ):
        return replace(like, inputs=inputs, assembly=assembly, stated_orders=None)
    return _tabulated(inputs, assembly, job == "solve")


def _tabulated(inputs: Inputs, assembly: Assembly, solving: bool) -> Case:
    _check_orders(assembly.fleet)
    if (depot := assembly.fleet.depot) is None:
        return Case(inputs, assembly, tabulate(assembly.fleet, inputs.settings.method))
    network = Network(assembly.fleet)
    tables, levels = network.at(depot.parts.on_hand), Levels.of(network) if solving else None
    return Case(inputs, assembly, tables, network, levels)


def _check_orders(fleet: Fleet) -> None:
    if (total := (each := fleet.order_quantity - 1).sum()) > MOST_ORDERED:
        labels = np.append(fleet.parts.label, fleet.depot.parts.label if fleet.depot else [])
        raise InputError(
            f"The order quantities add up to {total:,}, and the limit is {MOST_ORDERED:,}. The"
            f" largest is {each.max() + 1:,}, of part {labels[each.argmax()]}. Check its pack or"
            " levels, or count it in a larger unit."
        )


def _same_demand(one: Fleet, other: Fleet) -> bool:
    these, those = list(_demand(one)), list(_demand(other))
    same = (np.array_equal(a, b, equal_nan=True) for a, b in zip(these, those, strict=True))
    return len(these) == len(those) and all(same)


def _demand(fleet: Fleet) -> Iterator[Any]:
    """Every array that the tables depend on."""
    yield from (fleet.stock, *vars(fleet.positions).values(), *vars(fleet.beliefs).values())
    yield from vars(fleet.redundancy).values()
    if (outfit := fleet.outfit) is not None:
        kinds = outfit.kinds
        yield from (outfit.of_row, outfit.each, kinds.installed, kinds.needed, kinds.spare)
    if fleet.supply is not None:
        yield from (fleet.essential, fleet.order_quantity, *vars(fleet.supply).values())
    if (depot := fleet.depot) is not None:
        yield from (fleet.sisters, depot.of, depot.lead_time, depot.parts.on_hand)
    for each in fleet.withdrawals:
        yield from (each.stock, each.hours, *vars(each.story).values())
        yield from vars(each.surprises).values()
