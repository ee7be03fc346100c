"""Dinkelbach's iteration. A plan beats the ratio q exactly if its N - qD is below 0.

So each round minimises N - qD, with q just past the best plan's value. It finds a better plan, or
shows that there is none, which closes the gap. A linear objective is the case D = 1.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import DENOMINATOR, Restriction
from sparewise_solvers.mip import milp, twins
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.relaxation.lagrangian import Lagrangian
from sparewise_solvers.search import Found, Search


class Subproblem:
    """The round at `q`. A MILP, a beam search, a dynamic program or a decomposition solves it."""

    def __init__(self, search: Search, q: float, prices: Floats) -> None:
        self.search, self.problem, self.q = search, search.problem, q
        self.lagrangian = Lagrangian.at(self.problem, q, prices)

    @classmethod
    def next(cls, search: Search) -> "Subproblem":
        """At the relaxation's prices."""
        return cls(search, search.next_q(search.relaxation.q), search.relaxation.prices)

    @cached_property
    def cheapest(self) -> Ints:
        """Each part's best option at the prices."""
        return self.problem.best(self.lagrangian.reduced_cost)

    def alive(self) -> Mask:
        """Reduced-cost fixing: the options that a better plan could use."""
        room = np.inf if self.search.value == np.inf else -self.lagrangian.bound
        return self.lagrangian.reduced_cost <= room

    def denominator(self, choice: Ints | None = None) -> float:
        """D of that plan, or else of the cheapest. It scales a gap in value to one in N - qD."""
        return self.problem.fraction(self.cheapest if choice is None else choice)[DENOMINATOR]

    def conclude(
        self, found: Found, core: Mask | None = None, of: Restriction | None = None
    ) -> bool:
        """Keep the plan, prove the bound and record the round. True if the plan is the best yet.

        If only a `core` was searched, reduced costs bound the plans that use other options.
        """
        better = self.search.offer(found.choice, of)
        outside = np.inf if core is None else self.lagrangian.outside(core)
        self.search.prove(self._ratio_bound(min(found.bound, outside)))
        if found.by:
            self.search.record(found.by, (of.problem if of else self.problem).options, self.q)
        return better

    def _ratio_bound(self, least: float) -> float:
        """A bound on N / D, given that N - qD is at least `least` for every plan."""
        if not np.isfinite(least):
            return least
        problem, room = self.problem, -self.lagrangian.bound
        each, constant = problem.measures[DENOMINATOR], problem.constant[DENOMINATOR]
        if least >= 0:
            return self.q + least / (constant - problem.least(-each).sum())
        smallest = constant + problem.least(each).sum()
        if problem.is_ratio and room > 0:
            # Only plans whose reduced costs fit in the room matter, which limits how small D is.
            typical = self.denominator()
            for share in (0.003, 0.03, 0.3):
                price = share * typical / room
                priced = problem.least(each + price * self.lagrangian.reduced_cost).sum()
                smallest = max(smallest, constant + priced - share * typical - 1e-12 * typical)
        return self.q + least / smallest if smallest > 0 else -np.inf


def by_milp(subproblem: Subproblem, core: Mask, effort: Effort, kin: Ints | None = None) -> bool:
    """One round on the core, with parts of the same `kin` joined. True if the plan got better."""
    search, q = subproblem.search, subproblem.q
    smaller = search.problem.restricted(core)
    linear, start = smaller.problem.linearised(q), smaller.lower(search.choice)
    margin = 0.5 * search.tolerance(q) if search.value == np.inf else search.value - q
    effort = replace(effort, absolute_gap=0.9 * (margin * subproblem.denominator(search.choice)))
    if kin is None or len(np.unique(kin[smaller.free])) == linear.parts:
        found = milp.minimise(linear, start, effort, search.clock)
    else:
        joined = twins.joined(linear, kin[smaller.free], start, search.clock)
        found = milp.minimise(joined.problem, joined.start, effort, search.clock)
        if found.choice is not None:
            found = replace(found, choice=joined.lift(found.choice))
    better = subproblem.conclude(found, core, smaller)
    search.clock.check()
    return better


def on_all_options(search: Search, first_q: float, effort: Callable[[], Effort]) -> None:
    """Rounds in which every option is a binary, for as long as they find better plans."""
    problem = search.problem
    everything, no_prices = np.ones(problem.options, dtype=bool), np.zeros(len(problem.limits))
    while not search.closed:
        if not by_milp(Subproblem(search, search.next_q(first_q), no_prices), everything, effort()):
            return


def textbook(search: Search) -> None:
    """The baseline."""
    effort = Effort(relative_gap=0.0 if search.problem.is_ratio else 0.9 * search.gap)
    on_all_options(search, search.bound, lambda: effort)
