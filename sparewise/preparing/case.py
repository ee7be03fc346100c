"""A scenario made ready for one job: its fleet and its tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sparewise.preparing.assembly import Assembly, assemble
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.review import Job
from sparewise.settings.schema import Settings
from sparewise_model import ranges
from sparewise_model.arrays import Mask
from sparewise_model.demand.tables import Tables, tabulate
from sparewise_model.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Case:
    inputs: Inputs
    assembly: Assembly
    tables: Tables

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @property
    def fleet(self) -> Fleet:
        return self.assembly.fleet

    @cached_property
    def allowed(self) -> ranges.Ranges:
        return ranges.allowed(self.fleet.parts, self.tables)

    @cached_property
    def conflicts(self) -> Mask:
        """The parts whose own floors and bounds allow no quantity."""
        refuse = self.settings.on_conflict == "refuse"
        return self.allowed.overfull | (self.allowed.underused & refuse)

    @cached_property
    def exact_tables(self) -> Tables:
        return self.tables if self.settings.method == "exact" else tabulate(self.fleet, "exact")


def prepare(
    inputs: Inputs,
    job: Job,
    like: Case | None = None,
    check: Callable[[], None] = lambda: None,
) -> Case:
    """The tables of `like` are used again if the demand is the same."""
    assembly, method = assemble(inputs, job), inputs.settings.method
    if like and like.settings.method == method and _same_demand(like.fleet, assembly.fleet):
        return Case(inputs, assembly, like.tables)
    return Case(inputs, assembly, tabulate(assembly.fleet, method, check))


def _same_demand(one: Fleet, other: Fleet) -> bool:
    these, those = list(_demand(one)), list(_demand(other))
    same = (np.array_equal(a, b, equal_nan=True) for a, b in zip(these, those, strict=True))
    return len(these) == len(those) and all(same)


def _demand(fleet: Fleet) -> Iterator[Any]:
    """Every array that the tables depend on."""
    yield from (fleet.stock, *vars(fleet.positions).values(), *vars(fleet.beliefs).values())
    yield from vars(fleet.redundancy).values()
    for each in fleet.withdrawals:
        yield from (each.stock, each.hours, *vars(each.story).values())
