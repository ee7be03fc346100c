"""A scenario made ready for one job: its fleet and its tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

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
    columns = ([fleet.stock, *vars(fleet.positions).values()] for fleet in (one, other))
    return all(map(np.array_equal, *columns))
