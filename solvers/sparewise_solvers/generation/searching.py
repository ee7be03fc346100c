"""The search of a problem whose combinations are built only where they could matter.

At given prices each part's best combination is found without building the others. That gives the
next options for the prices' LP, and a bound on every plan. The usual solver then picks among
combinations of low reduced cost. If a gap is left, a core of all those that a better plan could
use closes it. While they are too many, the problem is split: branch and price. A depot's are
seldom needed, since a tree can choose among its stocks one at a time.
"""

import heapq
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from sparewise_model.arrays import Ints, Mask
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import DENOMINATOR, Problem
from sparewise_model.pacing import checked_by
from sparewise_solvers.bounding import beam_search
from sparewise_solvers.dinkelbach import on_all_options
from sparewise_solvers.generation.master import Master
from sparewise_solvers.generation.pricing import Core, Priced
from sparewise_solvers.listed import Solution, Task, search_listed
from sparewise_solvers.mip.core import move_sizes
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.search import Clock, Guess, OutOfTime, Search, Step
from sparewise_solvers.tuned import STEPS

FIRST_CORE = 300  # its size; also the neighbours in the first search for a plan, besides the next
_NEIGHBOURS = 4  # for each part
_GROWTH = 4  # of a core
_FIRST_PICK = 4  # branches, after which a plan is sought again, and then each time that they double
_LARGEST_CORE = 50_000  # beyond which, one that is too large ends the search
_NARROWER = 0.5  # of the least room that overfilled a core, for another to be tried
_QUICK = tuple(step for step in STEPS if step.name in ("prices", "dive", "repair"))  # before trees


def search_generated(problem: Generated, start: Ints | None, task: Task) -> Solution:
    lists = problem.lists
    only_free = not lists.is_ratio and lists.constant[DENOMINATOR] == 0  # and `solve` found none
    if problem.is_hopeless or only_free:
        return Solution(None, np.inf, np.inf, proven=True)
    return _Solver(problem, task).run(start)


@dataclass(frozen=True)
class _Cut:
    """A stock has at most that quantity, or else more."""

    stock: int
    quantity: int
    above: bool


@dataclass(order=True)
class _Branch:
    estimate: float  # the value of its parent's LP
    bound: float
    cuts: tuple[_Cut, ...] = field(default=(), compare=False)

    def keeps(self, problem: Generated) -> Mask:
        keep = np.ones(len(problem.quantity), dtype=bool)
        for cut in self.cuts:
            keep &= (problem.lists.part != cut.stock) | (
                (problem.quantity > cut.quantity) == cut.above
            )
        return keep


class _Solver:
    def __init__(self, problem: Generated, task: Task) -> None:
        self._problem, self._task = problem, task
        self._search = Search(problem.lists, task.gap, task.clock, task.report)
        self._master = Master(problem, task.clock)
        self._too_wide = np.inf  # the least room for which a first core was not complete

    def run(self, start: Ints | None) -> Solution:
        search, master = self._search, self._master
        try:
            with suppress(OutOfTime), checked_by(search.clock.check):
                if start is not None:
                    self._offer(start, self._problem.value(start))
                    master.add(self._problem.combinations(start))
                master.seed(self._task.guess)
                if (priced := master.optimise(search.gap)) is None:
                    search.prove(np.inf)
                else:
                    self._from_prices(priced)
        except KeyboardInterrupt:
            search.clock.interrupt()
        search.guess = Guess(master.q, master.prices)
        return Solution.of(search)

    def _from_prices(self, priced: Priced[Generated]) -> None:
        search, master = self._search, self._master
        search.prove(master.bound(priced))
        search.record("prices", self._problem.lists.options, master.q)
        master.add(priced.neighbours(_NEIGHBOURS * len(priced.cheapest) + FIRST_CORE))
        if not priced.has_linked_cores:
            self._pick()
            self._by_branches()
            return
        self._pick(_QUICK)
        for beam in beam_search.BEAMS:
            while not search.closed and self._by_tree(beam):
                pass
        if not search.closed:
            self._pick()
            search.prove(self._by_cores(master, np.arange(self._problem.lists.options)))

    def _by_tree(self, beam: int) -> bool:
        """True if it lowered a ratio, so that it is worth searching again at the new q."""
        search, problem, before = self._search, self._problem, self._search.value
        priced = self._master.priced(q := search.next_q(self._master.q))
        if (found := priced.by_tree(self._room(priced), beam, search.clock)) is None:
            return False
        if found.choice is not None and (problem.overrun(found.choice) <= 0).all():
            self._offer(found.choice, problem.value(found.choice))
        if not problem.lists.is_ratio or found.bound == np.inf:
            search.prove(q + found.bound)
        elif found.bound >= 0:
            search.prove(q)
        search.record(found.by or "tree", problem.lists.options, q)
        return problem.lists.is_ratio and search.value < before

    def _offer(self, choice: Ints, value: float) -> None:
        search = self._search
        if value < search.value:
            search.choice, search.value, search.bound = choice, value, min(search.bound, value)

    def _pick(self, steps: tuple[Step, ...] = STEPS, branch: _Branch | None = None) -> None:
        """A plan from the combinations so far, or from those in a branch. It proves nothing."""
        search, master, options = self._search, self._master, None
        if branch and (left := master.only(branch.keeps(self._problem))):
            master, options = left
        elif search.choice is not None:
            master.add(self._problem.combinations(search.choice))
        listed = master.listed()
        clock = _brief(search.clock, 0.3, listed.problem)
        task = Task(max(search.gap / 3, 1e-6), clock, steps=steps)
        start = None if search.choice is None or branch else listed.lower(search.choice)
        found = search_listed(listed.problem, start, task, search.value)
        if found.choice is not None:
            choice = listed.lift(found.choice)
            self._offer(choice if options is None else options[choice], found.value)
        search.record("combinations", listed.problem.options, master.q)

    def _by_branches(self) -> None:
        """The most promising first. Each is priced afresh, and all share their combinations."""
        search, count, next_pick = self._search, 0, _FIRST_PICK
        pending, settled = [_Branch(search.bound, search.bound)], np.inf
        while pending and not search.closed:
            branch = heapq.heappop(pending)
            bound, halves = self._examined(branch)
            for half in halves:
                heapq.heappush(pending, half)
            settled = settled if halves else min(settled, bound)
            search.prove(min([settled, *(each.bound for each in pending)]))
            if (count := count + 1) == next_pick and pending and not search.closed:
                self._pick(branch=pending[0])
                next_pick *= 2
        if count:
            search.record("branches", self._problem.lists.options, self._master.q)

    def _examined(self, branch: _Branch) -> tuple[float, list[_Branch]]:
        """Its bound, and its halves unless that settles it."""
        search, target = self._search, self._search.next_q(np.inf)
        if branch.bound >= target:
            return branch.bound, []
        if (left := self._master.only(branch.keeps(self._problem))) is None:
            return np.inf, []
        master, options = left
        priced = master.optimise(search.gap, None if search.choice is None else target)
        assert master.pool is not None
        self._master.add(master.pool.lifted(options))
        if priced is None:
            return np.inf, []
        bound = branch.bound
        if priced.bound >= 0 or not self._problem.lists.is_ratio:  # else it would take more pricing
            bound = max(bound, master.bound(priced))
        if bound >= target:
            return bound, []
        if (cuts := _cuts(master)) is None:
            return max(bound, self._by_cores(master, options)), []
        if (room := self._room(priced)) <= _NARROWER * self._too_wide:
            core = priced.core(room, FIRST_CORE, None, bound)
            if core and core.reach >= room:
                return max(bound, self._on_core(priced, core, options, None)), []
            self._too_wide = min(room, np.finfo(float).max)
        return bound, [_Branch(master.q, bound, (*branch.cuts, cut)) for cut in cuts]

    def _room(self, priced: Priced[Generated]) -> float:
        """For the reduced costs of a better plan."""
        return np.inf if self._search.choice is None else -priced.bound

    def _by_cores(self, master: Master, options: Ints) -> float:
        """A bound on those options, from cores that grow until one is complete."""
        search, size, bound = self._search, FIRST_CORE, self._search.bound
        while not search.closed and bound < search.next_q(np.inf):
            priced, start = master.priced(search.next_q(master.q)), None
            if search.choice is not None and np.isin(search.choice, options).all():
                start = options.searchsorted(search.choice)
            if (core := priced.core(room := self._room(priced), size, start, bound)) is not None:
                bound = max(bound, self._on_core(priced, core, options, start))
            if core.reach >= room if core else size > _LARGEST_CORE:
                break
            size *= _GROWTH
        return bound

    def _on_core(
        self, priced: Priced[Generated], core: Core, options: Ints, start: Ints | None
    ) -> float:
        """Takes its best plan, and returns a bound on all plans of the priced problem."""
        search, listed, q, room = self._search, core.listed, priced.q or 0.0, self._room(priced)
        complete = core.reach >= room
        clock = search.clock if complete else _brief(search.clock, 0.2, listed.problem)
        task = replace(self._task, clock=clock, report=None, guess=None)
        start = None if start is None else listed.lower(start)
        if priced.has_linked_cores:
            found = _by_milps(listed.problem, start, task, self._master.q, search.bound)
        else:
            found = search_listed(listed.problem, start, task, search.value)
        if found.choice is not None:
            self._offer(options[listed.lift(found.choice)], found.value)
        if self._problem.lists.is_ratio:
            outside = (q if room < np.inf else np.inf) if complete else -np.inf
        else:
            outside = q + (priced.bound + core.reach) / priced.denominator
        bound = min(found.bound, outside)
        if len(options) == self._problem.lists.options:
            search.prove(bound)
            if found.rounds or found.proven:
                step = found.rounds[-1].step if found.rounds else "presolve"
                search.record(step, listed.problem.options, q)
        return bound


def _cuts(master: Master) -> list[_Cut] | None:
    """Two that part the largest move which the LP leaves half made. None if it leaves none."""
    if master.mix is None:
        return None
    (listed, share), lists = master.mix, master.problem.lists
    choice = listed.problem.best(-share)
    doubt = np.sqrt(share) * (move_sizes(listed.problem, master.prices, choice) + 1e-200)
    doubt[choice] = 0
    if not doubt.any():
        return None
    rival = choice.copy()
    rival[listed.problem.part[doubt.argmax()]] = doubt.argmax()
    one, other = listed.lift(choice), listed.lift(rival)
    score = lists.linear(master.q)[0]
    size = move_sizes(lists, master.prices, one)[other] + np.abs(score[other] - score[one])
    stock = int(np.where(one == other, -1, size).argmax())
    middle = int(lists.quantity[one[stock]] + lists.quantity[other[stock]]) // 2
    return [_Cut(stock, middle, above) for above in (False, True)]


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
    """For a search that is not the last. Later ones get longer, or a slow machine ends none."""
    return clock.share(share, max(2 + problem.options / 10_000, clock.elapsed))
