"""A fleet with a depot, whose combinations are built only where they could matter.

At given prices the best combination is found list by list, without building any other. That gives
the next options for the prices' LP, and a bound on every plan. The usual solver then picks among
the combinations of least regret. If a gap is left, Dinkelbach's rounds close it on all the
combinations whose regret allows a better plan.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.echelons import ABSENT, Echelons
from sparewise_model.problem import DENOMINATOR, Problem
from sparewise_solvers.core import lowest
from sparewise_solvers.prices import Relaxation
from sparewise_solvers.search import Guess, OutOfTime, Search
from sparewise_solvers.solve import Solution, Task, solve

_MOST_ROUNDS = 100  # of pricing; it takes about ten
_NEIGHBOURS = 4  # for each part, in the first search for a plan
_FEWEST = 300  # neighbours, or options of a first core, however few the parts
_GROWTH = 4
_MOST_LINKS = 400_000_000  # cells of a core's table of limits by store
_ROUNDING = 1e-14  # of a sum, relative to the sizes of its terms


@dataclass(frozen=True, eq=False)
class _Priced:
    """Every plan within the limits scores at least `floor` plus the regrets of its combinations."""

    floor: float
    score: Floats  # by option, prices included
    best: Ints  # by list
    of_level: Floats  # the regret of a level's best combination
    cheapest: Ints  # each part's best combination

    @classmethod
    def at(cls, problem: Echelons, score: Floats, constant: float, prices: Floats) -> "_Priced":
        lists = problem.lists
        score = score + lists.charge(prices)
        best = lists.best(score)
        total = np.where(problem.barred, np.inf, np.bincount(problem.level, score[best]))
        least = np.minimum.reduceat(total, problem.first[:-1])
        regret = total - least[problem.owner]
        tied = np.flatnonzero(regret == 0)
        cheapest = _combinations(problem, best, tied[np.searchsorted(tied, problem.first[:-1])])
        sizes = np.abs(score[cheapest[cheapest != ABSENT]]).sum() + prices @ np.abs(
            lists.limits.cap
        )
        floor = (
            constant + least.sum() - prices @ lists.limits.cap - _ROUNDING * (sizes + abs(constant))
        )
        return cls(float(floor), score, best, regret, cheapest)

    def regret(self, problem: Echelons) -> Floats:
        """By option: that of the best combination which has it."""
        return (
            self.score + (self.of_level[problem.level] - self.score[self.best])[problem.lists.part]
        )


def _combinations(problem: Echelons, best: Ints, levels: Ints) -> Ints:
    lists = problem.table[levels]
    return np.where(lists == ABSENT, ABSENT, best[lists])


def solve_any(problem: Problem | Echelons, task: Task) -> Solution:
    return solve(problem, task) if isinstance(problem, Problem) else _Solver(problem, task).run()


class _Solver:
    def __init__(self, problem: Echelons, task: Task) -> None:
        self._problem, self._task = problem, task
        self._search = Search(problem.lists, task.gap, task.clock, task.report)
        self._pool: Ints = np.zeros((0, problem.table.shape[1]), dtype=np.int64)
        self._prices: Floats = np.zeros(len(problem.limits))
        self._level = 0.0

    def run(self) -> Solution:
        search = self._search
        if self._problem.hopeless.any():
            return Solution(None, np.inf, np.inf, proven=True)
        try:
            with suppress(OutOfTime):
                if (free := self._seed()) is not None:
                    return Solution(free, np.nan, np.nan, proven=True)
                if (priced := self._price()) is not None:
                    self._pick(priced)
                    self._close()
        except KeyboardInterrupt:
            search.clock.interrupt()
        if search.choice is None:
            return Solution(None, np.inf, search.bound, search.closed, np.inf)
        if np.isnan(search.value):
            return Solution(search.choice, np.nan, np.nan, proven=True)
        ending = (search.value, search.bound, search.closed, search.reached)
        guess = Guess(self._level, self._prices)
        return Solution(search.choice, *ending, tuple(search.rounds), guess)

    def _priced(self, level: float, prices: Floats) -> _Priced:
        self._search.clock.check()
        return _Priced.at(self._problem, *self._problem.lists.linear(level), prices)

    def _add(self, combinations: Ints) -> tuple[Problem, bool]:
        """The problem of all combinations so far, and whether any of these is new."""
        before = len(self._pool)
        combined, self._pool = self._problem.combined(np.vstack([self._pool, combinations]))
        return combined, len(self._pool) > before

    def _seed(self) -> Ints | None:
        """Start from the fewest spares. Returns a plan that costs nothing, where that is best."""
        problem, lists = self._problem, self._problem.lists
        self._add(_Priced.at(problem, lists.quantity + 0.0, 0, self._prices).cheapest)
        if guess := self._task.guess:
            self._add(self._priced(guess.level, guess.prices).cheapest)
        if lists.constant[DENOMINATOR] != 0:
            return None
        score = np.where(lists.measures[DENOMINATOR] > 0, 1e100, 1e-9 * lists.quantity)
        prices = 1 / np.maximum(problem.limits.cap, 1e-9)
        choice = problem.choice(_Priced.at(problem, score, 0, prices).cheapest)
        free = not lists.measures[DENOMINATOR, choice].any()
        return choice if free and (problem.overrun(choice) <= 0).all() else None

    def _price(self) -> _Priced | None:
        """Add best combinations until the prices hold for all. None if there is no plan."""
        problem, search, priced = self._problem, self._search, None
        combined, _ = self._add(self._pool[:0])
        for _ in range(_MOST_ROUNDS):
            relaxation = Relaxation(combined, search.clock)
            relaxation.add(combined.start[:-1])
            relaxation.add(combined.start[1:] - 1)
            if not relaxation.find_room():
                nothing = np.zeros(problem.lists.options)
                if (roomiest := _Priced.at(problem, nothing, 0, relaxation.prices)).floor > 0:
                    search.prove(np.inf)
                    return None
                combined, new = self._add(roomiest.cheapest)
                if not new:
                    break
                continue
            tolerance = max(search.gap / 10, 1e-8)
            relaxation.optimise(tolerance / 2)
            self._level, self._prices = relaxation.level, relaxation.prices
            priced = self._priced(self._level, self._prices)
            combined, new = self._add(priced.cheapest)
            if not new or -priced.floor <= tolerance * relaxation.size:
                break
        priced = priced or self._priced(self._level, self._prices)
        search.prove(self._bound(priced))
        search.record("prices", problem.lists.options, self._level)
        return priced

    def _bound(self, priced: _Priced) -> float:
        """Dinkelbach's iteration on the priced problem, as in `priced_bound`."""
        lists, level = self._problem.lists, self._level
        for _ in range(20):
            if not lists.is_ratio:
                return level + priced.floor / lists.constant[DENOMINATOR]
            if priced.floor >= 0:
                return level
            if (denominator := lists.fraction(self._problem.choice(priced.cheapest))[1]) <= 0:
                break
            level += 1.2 * priced.floor / denominator - 1e-15 * abs(level)
            priced = self._priced(level, self._prices)
        return -1.0  # no more can be used than is carried

    def _pick(self, priced: _Priced) -> None:
        """A plan from the best combinations, and those that differ from one in a single store."""
        problem, search = self._problem, self._search
        regret = priced.regret(problem)
        regret[priced.cheapest[priced.cheapest != ABSENT]] = np.inf
        near = lowest(regret, _NEIGHBOURS * len(priced.cheapest) + _FEWEST)
        near = near[np.isfinite(regret[near])]
        own = problem.lists.part[near]
        others = _combinations(problem, priced.best, problem.level[own])
        others = np.where(problem.table[problem.level[own]] == own[:, None], near[:, None], others)
        combined, _ = self._add(others)
        task = Task(max(search.gap / 3, 1e-6), search.clock.share(0.3, _pick_seconds(combined)))
        found = solve(combined, task)
        if found.choice is not None:
            self._offer(problem.choice(self._pool[found.choice]), found.value)
        search.record("combinations", combined.options, self._level)

    def _offer(self, choice: Ints, value: float) -> None:
        search = self._search
        if not value >= search.value:
            search.choice, search.value, search.bound = choice, value, min(search.bound, value)

    def _close(self) -> None:
        """Cores that grow until one holds every option that a better plan could use."""
        problem, search, size = self._problem, self._search, _FEWEST
        while not search.closed and not np.isnan(search.value):
            level = self._level if search.choice is None else search.target
            priced = self._priced(level, self._prices)
            regret, room = (
                priced.regret(problem),
                np.inf if search.choice is None else -priced.floor,
            )
            alive = np.isfinite(regret) & (regret <= room)
            kept = len(problem.choice(priced.cheapest)) + size
            if not (complete := np.count_nonzero(alive) <= 2 * kept):
                alive &= regret <= np.partition(regret, kept)[kept]
            core = self._whole_levels(alive, priced)
            if np.count_nonzero(core) * float(kept - size) > _MOST_LINKS:
                return
            linked, options = problem.linked(core)
            start = None if search.choice is None else np.searchsorted(options, search.choice)
            clock = search.clock if complete else search.clock.share(0.2, _pick_seconds(linked))
            found = solve(
                linked,
                replace(self._task, clock=clock, solver="textbook", report=None, guess=None),
                start,
            )
            if found.choice is not None:
                self._offer(options[found.choice], found.value)
            if complete:
                search.prove(min(found.bound, level if room < np.inf else np.inf))
            search.record("milp", linked.options, level)
            if complete:
                return
            size *= _GROWTH

    def _whole_levels(self, alive: Mask, priced: _Priced) -> Mask:
        """With the best plan's options, and one for every store at each level that is used."""
        problem, core = self._problem, alive.copy()
        core[problem.choice(priced.cheapest)] = True
        if self._search.choice is not None:
            core[self._search.choice] = True
        used = np.unique(problem.level[problem.lists.part[core]])
        best = _combinations(problem, priced.best, used)
        core[best[best != ABSENT]] = True
        return core


def _pick_seconds(problem: Problem) -> float:
    """For a search that can find a plan but prove nothing."""
    return 2 + problem.options / 10_000
