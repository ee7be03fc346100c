"""A scenario made ready for one job: its fleet and its tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sparewise.preparing.assembly import Assembly, assemble
from sparewise.preparing.review import Job
from sparewise.scenario import Scenario
from sparewise.settings.schema import Settings
from sparewise_model import ranges
from sparewise_model.arrays import Mask
from sparewise_model.demand.tables import Tables, tabulate
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    assembly: Assembly
    tables: Tables

    @property
    def settings(self) -> Settings:
        return self.scenario._settings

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
    scenario: Scenario,
    job: Job,
    like: Case | None = None,
    check: Callable[[], None] = lambda: None,
) -> Case:
    """The tables of `like` are used again if the demand is the same."""
    if not isinstance(scenario, Scenario):
        raise InputError(
            "Give a scenario, from sw.load(path) or sw.Scenario(parts=..., mission=...)."
        )
    assembly = assemble(scenario._settings, scenario._ships, scenario._lists, job)
    if (
        like
        and like.settings.method == scenario.method
        and _same_demand(like.fleet, assembly.fleet)
    ):
        return Case(scenario, assembly, like.tables)
    return Case(scenario, assembly, tabulate(assembly.fleet, scenario.method, check))


def _same_demand(one: Fleet, other: Fleet) -> bool:
    columns = ([fleet.stock, *vars(fleet.positions).values()] for fleet in (one, other))
    return all(map(np.array_equal, *columns))
