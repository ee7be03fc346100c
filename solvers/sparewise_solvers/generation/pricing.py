"""A generated problem at given prices: what the search asks of each kind."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic, TypeVar

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.generated import Combinations, Generated, Listed
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers.relaxation.lagrangian import Lagrangian
from sparewise_solvers.search import Clock, Found

_Kind = TypeVar("_Kind", bound=Generated, covariant=True)


@dataclass(frozen=True, eq=False)
class Core:
    """For any plan whose reduced costs are all within `reach`, it has one that is as good."""

    listed: Listed
    reach: float


@dataclass(frozen=True, eq=False)
class Priced(ABC, Generic[_Kind]):
    """The score is N - qD, or with no q nothing, plus the priced overruns of the limits.

    Every plan within the limits scores at least `bound` plus its reduced costs.
    """

    problem: _Kind
    q: float | None
    prices: Floats
    # Its cores stay small by tying stocks together with limits. They suit a MILP, and no splitting.
    has_linked_cores: ClassVar[bool] = False

    @cached_property
    def rate(self) -> Floats:
        """(measure, bundle): an option's score is its measures at these rates."""
        rate = self.problem.lists.rates(self.prices)
        if self.q is not None:
            rate[NUMERATOR], rate[DENOMINATOR] = 1, -self.q * self.problem.lists.is_ratio
        return rate

    @cached_property
    def plan(self) -> Problem:
        """With each part's best option alone."""
        listed = self.problem.combined(self.cheapest).problem
        return listed.held(listed.cheapest(self.q, self.prices))

    @cached_property
    def bound(self) -> float:
        return Lagrangian.at(self.plan, self.q, self.prices).bound - self.doubt

    @property
    def denominator(self) -> float:
        """D of the plan of least score."""
        return float(self.plan.fraction(np.arange(self.plan.parts))[DENOMINATOR])

    @property
    def doubt(self) -> float:
        """How much more `cheapest` may score than the true least."""
        return 0.0

    @cached_property
    @abstractmethod
    def cheapest(self) -> Combinations:
        """Each part's best combination."""

    @abstractmethod
    def neighbours(self, count: int) -> Combinations:
        """About that many of low reduced cost, among which to look for a plan."""

    def by_tree(self, room: float, beam: int, clock: Clock) -> Found | None:
        """A beam search of N - qD, for a plan below 0 if `room` is finite. None if none suits."""
        return None

    @abstractmethod
    def core(self, room: float, size: int, choice: Ints | None, bound: float) -> Core | None:
        """It has that plan, and reaches as far towards `room` as its size allows.

        No plan has a value below `bound`. None if there is no useful core of that size.
        """
