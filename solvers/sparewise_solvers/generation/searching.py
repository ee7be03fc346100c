"""The search of a problem whose combinations are built only where they could matter.

At given prices each part's best combination is found without building the others. That gives the
next options for the prices' LP, and a bound on every plan. The usual solver then picks among
combinations of low reduced cost. If a gap is left, the core widens until it has every combination
whose reduced cost allows a better plan.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.generated import Combinations, Generated, Listed
from sparewise_model.optimisation.problem import DENOMINATOR, Problem
from sparewise_model.pacing import checked_by
from sparewise_solvers.dinkelbach import on_all_options
from sparewise_solvers.generation.pricing import Core, Priced
from sparewise_solvers.generation.pricing_levels import PricedLevels
from sparewise_solvers.listed import Solution, Task, search_listed
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.relaxation.lagrangian import Relaxation, iterated_bound
from sparewise_solvers.search import Clock, Guess, OutOfTime, Search

PRICING: dict[type[Generated], Callable[[Any, float | None, Floats], Priced[Generated]]] = {
    Echelons: PricedLevels,
}
FIRST_CORE = 300  # its size; also the neighbours in the first search for a plan, besides the next
_NEIGHBOURS = 4  # for each part
_GROWTH = 4
_MOST_ROUNDS = 100  # of pricing; it takes about ten
_AROUND = (0.7, 1.4)  # times a guess at the prices, so that the true ones are likely between
_OVERSHOOT = 1.2  # of each step towards a bound on a ratio, since one more pricing is dear


def search_generated(problem: Generated, start: Ints | None, task: Task) -> Solution:
    lists = problem.lists
    only_free = not lists.is_ratio and lists.constant[DENOMINATOR] == 0  # and `solve` found none
    if problem.is_hopeless or only_free:
        return Solution(None, np.inf, np.inf, proven=True)
    return _Solver(problem, task).run(start)


class _Solver:
    def __init__(self, problem: Generated, task: Task) -> None:
        self._problem, self._task = problem, task
        self._search = Search(problem.lists, task.gap, task.clock, task.report)
        self._pool: list[Combinations] = []
        self._prices: Floats = np.zeros(len(problem.limits))
        self._q = 0.0

    def run(self, start: Ints | None) -> Solution:
        search = self._search
        try:
            with suppress(OutOfTime), checked_by(search.clock.check):
                if start is not None:
                    self._offer(start, self._problem.value(start))
                    self._add(self._problem.combinations(start))
                self._seed()
                if (priced := self._price()) is not None:
                    self._pick(priced)
                    self._close()
        except KeyboardInterrupt:
            search.clock.interrupt()
        search.guess = Guess(self._q, self._prices)
        return Solution.of(search)

    def _priced(self, q: float | None, prices: Floats) -> Priced[Generated]:
        self._search.clock.check()
        return PRICING[type(self._problem)](self._problem, q, prices)

    def _add(self, combinations: Combinations) -> bool:
        """Is any of them new?"""
        before = sum(map(len, self._pool))
        self._pool = [Combinations.joined([*self._pool, combinations]).distinct()]
        return len(self._pool[0]) > before

    def _listed(self) -> Listed:
        """The problem of all combinations so far."""
        return self._problem.combined(self._pool[0])

    def _offer(self, choice: Ints, value: float) -> None:
        search = self._search
        if value < search.value:
            search.choice, search.value, search.bound = choice, value, min(search.bound, value)

    def _seed(self) -> None:
        """The first combinations: those around a guess, or else the extremes."""
        if guess := self._task.guess or self._sampled():
            for times in _AROUND:
                self._add(self._priced(guess.q, times * guess.prices).found)
        else:
            self._add(self._priced(0.0, self._prices).found)
            size = np.abs(self._problem.limits.cap)
            self._add(self._priced(None, 1 / np.where(size > 0, size, 1)).found)

    def _sampled(self) -> Guess | None:
        if (sample := self._problem.sample()) is None:
            return None
        solver = _Solver(sample, Task(1e-2, self._task.clock))
        solver._seed()
        return Guess(solver._q, solver._prices) if solver._price() else None

    def _price(self) -> Priced[Generated] | None:
        """Add best combinations until the prices hold for all. None if there is no plan."""
        search, priced = self._search, None
        for _ in range(_MOST_ROUNDS):
            relaxation = Relaxation(self._listed().problem, search.clock)
            if not relaxation.find_room():
                if (roomiest := self._priced(None, relaxation.prices)).bound > 0:
                    search.prove(np.inf)
                    return None
                if not self._add(roomiest.found):
                    break
                continue
            tolerance = max(search.gap / 4, 1e-8)
            relaxation.optimise(tolerance / 2)
            self._q, self._prices = relaxation.q, relaxation.prices
            priced = self._priced(self._q, self._prices)
            if not self._add(priced.found) or -priced.bound <= tolerance * relaxation.size:
                break
        priced = priced or self._priced(self._q, self._prices)
        search.prove(self._bound(priced))
        search.record("prices", self._problem.lists.options, self._q)
        return priced

    def _bound(self, known: Priced[Generated]) -> float:
        def at(q: float) -> tuple[float, float]:
            priced = known if q == known.q else self._priced(q, self._prices)
            return priced.bound, priced.denominator

        is_ratio = self._problem.lists.is_ratio
        bound = iterated_bound(at, self._q, is_ratio, _OVERSHOOT)
        return max(bound, -1.0) if is_ratio else bound  # no more can be used than is carried

    def _pick(self, priced: Priced[Generated]) -> None:
        """A plan from the best combinations and their neighbours. It proves nothing."""
        search = self._search
        self._add(priced.neighbours(_NEIGHBOURS * len(priced.cheapest) + FIRST_CORE))
        listed = self._listed()
        task = Task(max(search.gap / 3, 1e-6), _brief(search.clock, 0.3, listed.problem))
        found = search_listed(listed.problem, None, task)
        if found.choice is not None:
            self._offer(listed.lift(found.choice), found.value)
        search.record("combinations", listed.problem.options, self._q)

    def _close(self) -> None:
        """Cores that grow until one holds every combination that a better plan could use."""
        search, size = self._search, FIRST_CORE
        while not search.closed:
            q = search.next_q(self._q)
            priced = self._priced(q, self._prices)
            room = np.inf if search.choice is None else -priced.bound
            if (core := priced.core(room, size, search.choice)) is None:
                return
            complete = core.reach >= room
            if self._problem.lists.is_ratio:
                outside = (q if room < np.inf else np.inf) if complete else -np.inf
            else:
                outside = q + (priced.bound + core.reach) / priced.denominator
            self._on_core(core, q, outside, complete)
            if complete:
                return
            size *= _GROWTH

    def _on_core(self, core: Core, q: float, outside: float, complete: bool) -> None:
        """No plan that the core does not stand for has a value below `outside`."""
        search, listed = self._search, core.listed
        start = None if search.choice is None else listed.lower(search.choice)
        clock = search.clock if complete else _brief(search.clock, 0.2, listed.problem)
        task = replace(self._task, clock=clock, report=None, guess=None)
        if core.is_linked:
            found = _by_milps(listed.problem, start, task, self._q, search.bound)
        else:
            found = search_listed(listed.problem, start, task)
        if found.choice is not None:
            self._offer(listed.lift(found.choice), found.value)
        search.prove(min(found.bound, outside))
        if found.rounds or found.proven:
            step = found.rounds[-1].step if found.rounds else "presolve"
            search.record(step, listed.problem.options, q)


def _by_milps(problem: Problem, start: Ints | None, task: Task, q: float, bound: float) -> Solution:
    """Dinkelbach's rounds on all options. With a plan to start from, HiGHS is quicker if lean."""
    search = Search(problem, task.gap, task.clock, bound=bound)
    search.offer(start)
    free = not problem.is_ratio and problem.constant[DENOMINATOR] == 0
    if free or problem.options == problem.parts:
        search.offer(problem.start[:-1])  # the only plan; or all cost nothing, so none is allowed
        search.prove(np.inf)
    try:
        with suppress(OutOfTime):
            on_all_options(search, q, lambda: Effort(heuristics=search.choice is None))
    except KeyboardInterrupt:
        task.clock.interrupt()
    return Solution.of(search)


def _brief(clock: Clock, share: float, problem: Problem) -> Clock:
    """For a search that is not the last."""
    return clock.share(share, 2 + problem.options / 10_000)
