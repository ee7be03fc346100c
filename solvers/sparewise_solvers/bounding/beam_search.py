"""Beam search under several limits: a tree of partial plans, grown breadth first, part by part.

Any prices bound every partial plan, by one product of matrices. So the LP is solved for only a few
of them, and its prices are tried on all. The parts that those LPs leave fractional are taken next.
A MILP solves an LP at every node, and so takes far longer over a tree of the same size.

A partial plan is a row: its score, and then its use of each limit less the cap. Prices are a row
that starts with 1, so that their product is the plan's priced score.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import NUMERATOR, Problem
from sparewise_solvers import presolve
from sparewise_solvers.bounding.completion_lp import CompletionLP
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.mip import core
from sparewise_solvers.mip.twins import kinship
from sparewise_solvers.search import Clock, Found, Search

BEAMS = (16, 256, 2048, 16_384)  # narrow ones find good plans, and wide ones give the proof
FIRST_CORE = 80  # options for each limit, in the first tree
_PROGRESS = 0.9  # the share of the gap that a beam may leave, for a wider one to be tried
_MOST_PLANS = 10_000_000  # partial ones, over all the depths of a tree
_MOST_OPTIONS = 100  # of one part. A consumable's multiply the partial plans
_UNLIKE = 0.7  # the least share of parts that are not twins, whose partial plans would tie
_ROUNDING = 1e-14  # of a sum, relative to the sizes of its terms
MOST_AT_ONCE = 500_000  # partial plans, before they are pruned
_CELLS = 1 << 18  # of one product, which then stays in the cache and on one thread
_NEWEST = 60  # prices that are kept, besides those that give some partial plan its bound
_PLANS_AN_LP = 300  # a depth of so many gets one LP, and others as the square root of their size
_FEWEST_LPS = 0.3  # a depth, on top of that
_FADING = 0.5  # of a part's claim to be next, each time that LPs are solved
_DOUBT = 0.01  # the weight of its moves at the first prices, which orders the parts with no claim
_LAST_BEAM = 32  # enough that one of them can still be made to fit
_MARGIN = 0.1  # of a typical move, kept free under each limit while any plan would do


def by_beams(search: Search, most_parts: int) -> None:
    """A narrow beam on a core, then ever wider ones on all that could matter, while they gain.

    It does nothing if more than `most_parts` still have a choice.
    """
    problem, relaxation = search.problem, search.relaxation
    for number, beam in enumerate(BEAMS):
        subproblem = Subproblem.next(search)
        options = subproblem.alive()
        if not number:
            if not _suits(problem, options, most_parts):
                return
            ranks = core.rank(problem, relaxation.prices, subproblem.lagrangian.reduced_cost)
            ranks[~options] = np.inf
            options &= core.lowest_by_bundle(problem, ranks, FIRST_CORE) | relaxation.mix()
            options[subproblem.cheapest] = True
        before = search.value - search.bound
        _by_beam(subproblem, options, beam)
        gained = search.value < np.inf and search.value - search.bound <= _PROGRESS * before
        if search.closed or (number and not gained):
            return


def _suits(problem: Problem, options: Mask, most_parts: int) -> bool:
    sizes = np.add.reduceat(options, problem.start[:-1], dtype=np.int64)
    free = np.flatnonzero(sizes > 1)
    if len(free) > most_parts or sizes.max() > _MOST_OPTIONS:
        return False
    some = problem.alone(free, problem.start[:-1]).problem
    return len(free) > 0 and len(np.unique(kinship(some))) >= _UNLIKE * len(free)


def _by_beam(subproblem: Subproblem, options: Mask, beam: int) -> None:
    search, found = subproblem.search, Found(None, np.inf, "presolve")
    if (smaller := presolve.reduced(search.problem, options, passes=2)) is not None:
        linear = smaller.problem.linearised(subproblem.q)
        if not (linear.parts and len(linear.limits)):
            return
        kept = np.searchsorted(search.problem.limits.number, linear.limits.number)
        tree = Tree(linear, search.relaxation.prices[kept], search.clock)
        wanted = np.inf if search.value == np.inf else 0.0
        negligible = search.tolerance(subproblem.q) * subproblem.denominator()
        found = tree.search(wanted, min(beam, _MOST_PLANS // linear.parts), negligible)
    subproblem.conclude(found, options, smaller)


class Tree:
    """For one search, under a linear objective. The first `prices` affect only its speed."""

    def __init__(self, problem: Problem, prices: Floats, clock: Clock) -> None:
        limits, self._problem, self._clock = problem.limits, problem, clock
        use = problem.measures[limits.measure] * limits.covers[:, problem.option_bundle]
        self._adds = np.column_stack([problem.measures[NUMERATOR], *use])  # a row an option
        self._least_use = np.minimum.reduceat(self._adds[:, 1:], problem.start[:-1])
        ends = np.append(problem.constant[NUMERATOR], -limits.cap)
        self._root = root_of(ends, np.maximum.reduceat(np.abs(self._adds), problem.start[:-1]))
        self._prices = np.append(1.0, prices)[None]
        self._least = self._cheapest(self._prices)
        self._completion = CompletionLP(problem, self._adds, prices, clock)
        self._left = np.ones(problem.parts, dtype=bool)
        self._claim = np.zeros(problem.parts)  # to be next, from what the LPs left undecided

    def search(self, wanted: float, beam: int, negligible: float = 0.0) -> Found:
        """The best plan found that scores below `wanted`, with so many partial plans a depth.

        The least bound of those that the beam leaves out counts in the tree's own. Once the moves
        that are left are `negligible`, so is the choice among partial plans, and few are kept.
        With nothing to beat they keep a margin, or the last parts often could not make them fit.
        """
        problem, left, doubt = self._problem, self._left, self._completion.doubt
        margin = _MARGIN * self._completion.typical * (wanted == np.inf)
        plans, dropped = (self._root + np.append(0, margin))[None], np.inf
        trail: list[tuple[Ints, Ints]] = []  # each partial plan's parent, and its last option
        lps = 2.0  # that are due. Their prices are worth taking in only two or more at a time
        while left.any():
            self._clock.check()
            part = int(np.where(left, self._claim + _DOUBT * doubt, -1).argmax())
            first, size = problem.start[part], problem.sizes[part]
            if len(plans) * size > MOST_AT_ONCE:
                return Found(None, -np.inf, "tree")
            left[part] = False
            self._completion.fix(part)
            plans = (plans[:, None] + self._adds[first : first + size]).reshape(-1, len(self._root))
            kept = np.flatnonzero((plans[:, 1:] + left @ self._least_use <= margin).all(axis=1))
            bound, used = highest(plans[kept], self._prices, self._least @ left)
            kept, bound = kept[bound < wanted], bound[bound < wanted]
            lps += _FEWEST_LPS + np.sqrt(min(len(kept), beam) / _PLANS_AN_LP)
            if lps >= 2 and len(kept) and left.any():
                ranked = kept[np.argsort(bound)[:beam]]
                some = ranked[np.unique(np.arange(int(lps)) * len(ranked) // int(lps))]
                bound, lps = np.maximum(bound, self._reprice(plans[kept], plans[some], used)), 0
                kept, bound = kept[bound < wanted], bound[bound < wanted]
                if max(self._claim.sum(), doubt[left].max()) < negligible:
                    beam = min(beam, _LAST_BEAM)
            if len(kept) > beam:
                order = np.argpartition(bound, beam)
                kept = kept[order[:beam]]
                dropped = -np.inf if margin.any() else min(dropped, bound[order[beam]])
            if not len(kept):
                return Found(None, min(wanted, dropped), "tree")
            plans = plans[kept]
            trail.append((kept // size, first + kept % size))
        best = int(plans[:, 0].argmin())
        return Found(traced(trail, best), min(plans[best, 0], wanted, dropped), "tree")

    def _reprice(self, plans: Floats, some: Floats, used: Ints) -> Floats:
        """Bounds at the prices of `some`, which replace old ones that were not `used`."""
        new, undecided = self._completion.solve(some, self._left)
        self._claim = _FADING * self._claim + undecided
        kept, least = np.bincount(used, minlength=len(self._prices)) > 0, self._cheapest(new)
        kept[-_NEWEST:] = True
        self._prices = np.vstack([self._prices[kept], new])
        self._least = np.vstack([self._least[kept], least])
        return highest(plans, new, least @ self._left)[0]

    def _cheapest(self, prices: Floats) -> Floats:
        """(prices, part): the least priced score of its options."""
        priced = np.einsum("pr,or->po", prices, self._adds)
        return np.minimum.reduceat(priced, self._problem.start[:-1], axis=1)


def root_of(ends: Floats, sizes: Floats) -> Floats:
    """The empty plan, less the rounding of a sum of rows of those sizes."""
    return np.asarray(ends - _ROUNDING * (sizes.sum(axis=0) + np.abs(ends)))


def highest(
    plans: Floats, prices: Floats, rest: Floats, kind: Ints | None = None
) -> tuple[Floats, Ints]:
    """Each partial plan's best bound, and the prices that give it.

    `rest` is what is to come, with a row for each `kind` of plan if that is given.
    """
    bound, by = np.empty(len(plans)), np.empty(len(plans), dtype=np.int64)
    batch = max(_CELLS // prices.size, 1)
    for at in range(0, len(plans), batch):
        every = plans[at : at + batch] @ prices.T
        every += rest if kind is None else rest[kind[at : at + batch]]
        by[at : at + batch] = best = every.argmax(axis=1)
        bound[at : at + batch] = every[np.arange(len(best)), best]
    return np.fmax(bound, -np.inf), by  # a sum that is not a number must prune nothing


def traced(trail: list[tuple[Ints, Ints]], at: int) -> Ints:
    options = []
    for parent, option in reversed(trail):
        options.append(option[at])
        at = parent[at]
    return np.sort(np.array(options, dtype=np.int64))
