"""A fleet with a depot, whose combinations are built only where they could matter.

At given prices the best combination is found list by list, without building any other. That gives
the next options for the prices' LP, and a bound on every plan. The usual solver then picks among
the combinations of least reduced cost. If a gap is left, Dinkelbach's rounds close it on all the
combinations whose reduced cost allows a better plan.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.echelons import ABSENT, Echelons
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers.dinkelbach import on_all_options
from sparewise_solvers.generation.pricing_levels import Priced
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.relaxation.lagrangian import Relaxation
from sparewise_solvers.search import Guess, OutOfTime, Search
from sparewise_solvers.solve import Solution, Task, solve

_MOST_ROUNDS = 100  # of pricing; it takes about ten
_NEIGHBOURS = 4  # for each part, in the first search for a plan
_FEWEST = 300  # neighbours, or options of a first core, however few the parts
_GROWTH = 4
_MOST_LINKS = 400_000_000  # cells of a core's table of limits by store
_MANY_OPTIONS = 500_000  # from here on, the first prices come from a sample of the parts
_SAMPLE, _FEWEST_SAMPLED = 20, 20  # one part in so many, if that makes enough
_TIE_GAP, _TIE_SECONDS = 1e-2, 3.0
_AROUND = (0.7, 1.4)  # times a guess at the prices, so that the true ones are likely between


def solve_any(problem: Problem | Echelons, task: Task) -> Solution:
    return solve(problem, task) if isinstance(problem, Problem) else _Solver(problem, task).run()


class _Solver:
    def __init__(self, problem: Echelons, task: Task) -> None:
        self._problem, self._task = problem, task
        self._search = Search(problem.lists, task.gap, task.clock, task.report)
        self._pool: Ints = np.zeros((0, problem.table.shape[1]), dtype=np.int64)
        self._prices: Floats = np.zeros(len(problem.limits))
        self._q = 0.0

    def run(self) -> Solution:
        search = self._search
        if self._problem.hopeless.any():
            return Solution(None, np.inf, np.inf, proven=True)
        try:
            with suppress(OutOfTime):
                if (free := self._free()) is not None:
                    return free
                self._seed()
                if (priced := self._price()) is not None:
                    self._pick(priced)
                    self._close()
                    self._among_equals()
        except KeyboardInterrupt:
            search.clock.interrupt()
        search.guess = Guess(self._q, self._prices)
        return Solution.of(search)

    def _priced(self, q: float, prices: Floats) -> Priced:
        self._search.clock.check()
        return Priced.at(self._problem, q, prices)

    def _add(self, combinations: Ints) -> tuple[Problem, bool]:
        """The problem of all combinations so far, and whether any of these is new."""
        before = len(self._pool)
        combined, self._pool = self._problem.combined(np.vstack([self._pool, combinations]))
        return combined, len(self._pool) > before

    def _free(self) -> Solution | None:
        """A plan that costs nothing has no ratio, and is best. None if there is surely none."""
        problem, lists = self._problem, self._problem.lists
        if lists.constant[DENOMINATOR] != 0:
            return None
        cost = lists.measures[DENOMINATOR]
        dear = np.bincount(problem.level, cost[lists.start[:-1]]) > 0
        if (free := replace(problem, barred=problem.barred | dear)).hopeless.any():
            return None
        free, options = free.only(~free.barred)
        counting = free.lists.minimising(free.quantity + 0.0).capping(cost[options] > 0, 0.5)
        found = solve_any(replace(free, lists=counting), Task(self._task.gap, self._task.clock))
        if found.choice is not None:
            return Solution(options[found.choice], np.nan, np.nan, proven=True)
        if not found.proven:
            return Solution(None, np.inf, -np.inf, proven=False)
        return None if lists.is_ratio else found

    def _seed(self) -> None:
        """The first combinations: those around a guess, or else the extremes."""
        problem = self._problem
        if guess := self._task.guess or self._sampled():
            for times in _AROUND:
                self._add(self._priced(guess.q, times * guess.prices).cheapest)
        else:
            self._add(self._priced(0.0, self._prices).cheapest)
            size = np.abs(problem.limits.cap)
            self._add(Priced.at(problem, None, 1 / np.where(size > 0, size, 1)).cheapest)

    def _sampled(self) -> Guess | None:
        """The prices for parts of every size, under their share of each limit."""
        problem, lists, parts = self._problem, self._problem.lists, len(self._problem.first) - 1
        if lists.options < _MANY_OPTIONS or parts < _SAMPLE * _FEWEST_SAMPLED:
            return None
        ends = lists.measures[NUMERATOR, [lists.start[:-1], lists.start[1:] - 1]]
        size = np.bincount(problem.level, np.abs(ends).max(axis=0))[problem.first[:-1]]
        chosen = np.argsort(size)[_SAMPLE // 2 :: _SAMPLE]
        sample, _ = problem.only(np.isin(problem.owner, chosen))
        limits = replace(lists.limits, cap=lists.limits.cap * len(chosen) / parts)
        sample = replace(sample, lists=replace(sample.lists, limits=limits))
        solver = _Solver(sample, Task(1e-2, self._task.clock))
        solver._seed()
        return Guess(solver._q, solver._prices) if solver._price() else None

    def _price(self) -> Priced | None:
        """Add best combinations until the prices hold for all. None if there is no plan."""
        problem, search, priced = self._problem, self._search, None
        combined, _ = self._add(self._pool[:0])
        for _ in range(_MOST_ROUNDS):
            relaxation = Relaxation(combined, search.clock)
            if not relaxation.find_room():
                search.clock.check()
                if (roomiest := Priced.at(problem, None, relaxation.prices)).bound > 0:
                    search.prove(np.inf)
                    return None
                combined, new = self._add(roomiest.cheapest)
                if not new:
                    break
                continue
            tolerance = max(search.gap / 4, 1e-8)
            relaxation.optimise(tolerance / 2)
            self._q, self._prices = relaxation.q, relaxation.prices
            priced = self._priced(self._q, self._prices)
            combined, new = self._add(priced.cheapest)
            if not new or -priced.bound <= tolerance * relaxation.size:
                break
        priced = priced or self._priced(self._q, self._prices)
        search.prove(self._bound(priced))
        search.record("prices", problem.lists.options, self._q)
        return priced

    def _bound(self, priced: Priced) -> float:
        """Dinkelbach's iteration on the priced problem, as in `priced_bound`."""
        lists, q = self._problem.lists, self._q
        for _ in range(20):
            if not lists.is_ratio:
                return q + priced.bound / lists.constant[DENOMINATOR]
            if priced.bound >= 0:
                return q
            if (denominator := lists.fraction(self._problem.choice(priced.cheapest))[1]) <= 0:
                break
            q += 1.2 * priced.bound / denominator - 1e-15 * abs(q)
            priced = self._priced(q, self._prices)
        return -1.0  # no more can be used than is carried

    def _pick(self, priced: Priced) -> None:
        """A plan from the best combinations, and those that differ from one in a single store."""
        problem, search = self._problem, self._search
        others = priced.neighbours(_NEIGHBOURS * len(priced.cheapest) + _FEWEST)
        combined, _ = self._add(others)
        task = Task(max(search.gap / 3, 1e-6), search.clock.share(0.3, _pick_seconds(combined)))
        found = solve(combined, task)
        if found.choice is not None:
            self._offer(problem.choice(self._pool[found.choice]), found.value)
        search.record("combinations", combined.options, self._q)

    def _offer(self, choice: Ints, value: float) -> None:
        search = self._search
        if value < search.value:
            search.choice, search.value, search.bound = choice, value, min(search.bound, value)

    def _close(self) -> None:
        """Cores that grow until one holds every option that a better plan could use."""
        problem, search, size = self._problem, self._search, _FEWEST
        while not search.closed:
            q = search.next_q(self._q)
            priced = self._priced(q, self._prices)
            reduced_cost = priced.reduced_cost()
            room = np.inf if search.choice is None else -priced.bound
            alive = np.isfinite(reduced_cost) & (reduced_cost <= room)
            kept = len(problem.choice(priced.cheapest)) + size
            if not (complete := np.count_nonzero(alive) <= 2 * kept):
                alive &= reduced_cost <= np.partition(reduced_cost, kept)[kept]
            core = self._whole_levels(alive, priced)
            if np.count_nonzero(core) * float(kept - size) > _MOST_LINKS:
                return
            linked, options = problem.linked(core)
            start = None if search.choice is None else np.searchsorted(options, search.choice)
            clock = search.clock if complete else search.clock.share(0.2, _pick_seconds(linked))
            inner = Search(linked, search.gap, clock, bound=search.bound)
            inner.offer(start)
            try:
                _rounds(inner, self._q)
            finally:
                if inner.choice is not None:
                    self._offer(options[inner.choice], inner.value)
                if complete:
                    search.prove(min(inner.bound, q if room < np.inf else np.inf))
            if inner.rounds or inner.closed:
                by_highs = any(each.step == "milp" for each in inner.rounds)
                search.record("milp" if by_highs else "presolve", linked.options, q)
            if complete:
                return
            size *= _GROWTH

    def _among_equals(self) -> None:
        """As good a plan with fewer spares, if a brief search finds one.

        It matters most where the objective does not count some, such as the weight ashore.
        """
        problem, lists, choice = self._problem, self._problem.lists, self._search.choice
        if choice is None or lists.is_ratio or lists.resolution:
            return
        first = np.searchsorted(problem.store, np.arange(len(choice)))
        least = np.minimum.reduceat(lists.quantity[lists.start[:-1]], first)
        values, spares = lists.measures[NUMERATOR], lists.quantity[choice]
        if self._task.gap and not ((values[choice] == 0) & (spares > least)).any():
            return
        capped = lists.capping(values, values[choice].sum() * (1 + 1e-13))
        counting = replace(problem, lists=capped.minimising(lists.quantity + 0.0))
        brief = Task(_TIE_GAP, self._search.clock.share(0.5, _TIE_SECONDS))
        if (found := solve_any(counting, brief)).choice is not None and found.value < spares.sum():
            self._search.choice = found.choice
            self._offer(found.choice, lists.value(found.choice))

    def _whole_levels(self, alive: Mask, priced: Priced) -> Mask:
        """With the best plan's options, and one for every store at each level that is used."""
        problem, core = self._problem, alive.copy()
        core[problem.choice(priced.cheapest)] = True
        if self._search.choice is not None:
            core[self._search.choice] = True
        used = np.unique(problem.level[problem.lists.part[core]])
        best = priced.best(used)
        core[best[best != ABSENT]] = True
        return core


def _rounds(search: Search, q: float) -> None:
    """Dinkelbach's rounds on all options. With a plan to start from, HiGHS is quicker if lean."""
    problem = search.problem
    free = not problem.is_ratio and problem.constant[DENOMINATOR] == 0
    if free or problem.options == problem.parts:
        search.offer(problem.start[:-1])  # the only plan; or all cost nothing, so none is allowed
        search.prove(np.inf)
    with suppress(OutOfTime):
        on_all_options(search, q, lambda: Effort(heuristics=search.choice is None))


def _pick_seconds(problem: Problem) -> float:
    """For a search that can find a plan but prove nothing."""
    return 2 + problem.options / 10_000
