"""A dynamic program that sweeps over the parts, largest moves first, with partial plans as states.

A partial plan is dropped if at some price no completion of it can beat the best plan or, under one
limit, if another uses no more and scores no worse. Nearly identical parts, on which a MILP branches
without end, leave few. Independent blocks of parts are all swept at once, so that thousands of
small ones cost little more than one large one.
"""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, ranges
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.search import Clock

_FIRST_BEAM, _GROWTH = 16, 8  # a narrow beam finds good plans, and wider ones give the proof
_MOST_CELLS = 10_000_000  # of partial plans times options, in one sweep; a second or two
_MOST_AT_ONCE = 1_000_000
_SHIFTS = 4.0 ** np.arange(-6, 2)
# The factors on the prices at which completions are bounded. The first is the prices themselves.
_FACTORS = np.concatenate([[1, 0, 100], 1 + _SHIFTS, 1 / (1 + _SHIFTS)])
ROUNDING = 1e-14  # of a sum, relative to the sizes of its terms
_HALVINGS, _WIDEST = 22, 80.0  # of a range of prices, whose ends are e to this power apart


@dataclass(frozen=True, eq=False)
class Blocks:
    """Each block's k-th own limit is row k of `use` and `room`; where it has none, both are 0."""

    problem: Problem
    block: Ints  # by part
    limit: Ints  # (k, block): the problem's limit, or -1
    use: Floats  # (k, option)
    room: Floats  # (k, block): the cap, and a little for rounding

    @classmethod
    def of(cls, problem: Problem, block: Ints, own: Mask) -> "Blocks":
        """No limit that is `own` may cover two blocks. The others are left out."""
        limits, count = problem.limits, int(block.max()) + 1
        of_bundle = np.full(limits.covers.shape[1], -1)
        of_bundle[problem.bundle] = block
        rows = np.flatnonzero(own)
        owner = of_bundle[(limits.covers[rows] & (of_bundle >= 0)).argmax(axis=1)]
        order = np.argsort(owner, kind="stable")
        rows, owner = (each[order][owner[order] >= 0] for each in (rows, owner))
        rank = _ranks(owner)
        limit = np.full((rank.max(initial=0) + 1, count), -1)
        limit[rank, owner] = rows
        mine = limit[:, block[problem.part]]
        use: Floats = np.zeros(mine.shape)
        room: Floats = np.zeros(limit.shape)
        if len(limits):
            covered = limits.covers[mine, problem.option_bundle] & (mine >= 0)
            use = problem.measures[limits.measure[mine], np.arange(problem.options)] * covered
            room = limits.cap[limit] * (limit >= 0)
        sizes = np.array([np.bincount(block, np.abs(problem.least(row))) for row in use])
        return cls(problem, block, limit, use, room + ROUNDING * (np.abs(room) + sizes))

    def total(self, by_part: Floats) -> Floats:
        return np.bincount(self.block, by_part).astype(float)

    def fits(self, choice: Ints) -> Mask:
        used = np.array([self.total(row[choice]) for row in self.use])
        return np.asarray((used <= self.room).all(axis=0))

    def charge(self, prices: Floats) -> Floats:
        """What each option pays for its use of its block's own limits."""
        return (prices[:, self.block[self.problem.part]] * self.use).sum(axis=0)

    def prices(self, score: Floats) -> Floats:
        """(k, block): the least at which each block's best options fit, by bisection.

        Under one limit they are the relaxation's. Any prices give a valid bound.
        """
        problem, of = self.problem, self.block[self.problem.part]
        spare = self.room - np.array([self.total(problem.least(row)) for row in self.use])
        size = self.total(-problem.least(-score) - problem.least(score)) + 1e-100
        unit = (self.limit >= 0) * size / np.maximum(spare, 1e-100)
        charge = self.charge(unit)
        low = np.full(len(size), -_WIDEST / 2)
        for halving in range(1, _HALVINGS + 1):
            middle = low + _WIDEST / 2**halving
            low = np.where(
                self.fits(problem.best(score + np.exp(middle)[of] * charge)), low, middle
            )
        return unit * np.exp(low + _WIDEST / 2**_HALVINGS)

    def minimise(
        self, score: Floats, prices: Floats, start: Ints | None, allowed: float, clock: Clock
    ) -> tuple[Ints, float]:
        """The best plan found for each block, and a bound on their total score.

        It ends once the two are within `allowed`, or the partial plans are too many. The bound is
        infinite if some block has no plan.
        """
        problem = self.problem
        choice = problem.best(score + self.charge(prices)) if start is None else start.copy()
        value = np.where(self.fits(choice), self.total(score[choice]), np.inf)
        bound, beam = np.full(len(value), -np.inf), _FIRST_BEAM
        each = 0.9 * allowed / len(value)
        while True:
            wanted = np.where(bound < value - each, value - each, -np.inf)
            sweep = Sweep(self, score, prices, wanted)
            plans = sweep.run(beam, clock)
            better = plans.score < value[plans.block]
            plans.put(better, choice)
            value[plans.block[better]] = plans.score[better]
            np.minimum.at(sweep.bound, plans.block, plans.score - sweep.noise[1, plans.block])
            bound = np.maximum(bound, sweep.bound)
            done = (bound >= value - each).all() or bound.sum() >= value.sum() - allowed
            beam *= _GROWTH
            if done or sweep.cells * _GROWTH > _MOST_CELLS or beam > _MOST_AT_ONCE:
                return choice, float(np.inf if (bound == np.inf).any() else bound.sum())


@dataclass(frozen=True, eq=False)
class Plans:
    """Whole plans of single blocks. Each is `base`, but for its entries in `plan` and `option`."""

    block: Ints
    score: Floats
    plan: Ints
    option: Ints
    base: Ints  # a choice for all blocks
    of: Blocks

    def put(self, chosen: Mask, choice: Ints) -> None:
        """Write those plans, at most one a block, into a choice."""
        changed = np.isin(self.of.block, self.block[chosen])
        choice[changed] = self.base[changed]
        options = self.option[chosen[self.plan]]
        choice[self.of.problem.part[options]] = options

    def sums(self, values: Floats) -> Floats:
        """Each plan's total of a value by option."""
        change = values[self.option] - values[self.base[self.of.problem.part[self.option]]]
        changes = np.bincount(self.plan, change, len(self.block))
        return self.of.total(values[self.base])[self.block] + changes


class Sweep:
    """Looks in each block for the best plan that scores below `wanted`.

    Given a `pair` of measures, it looks for all such plans that no other beats in both. Any plan
    that it misses is beaten, or scores at least its block's `bound`.
    """

    def __init__(
        self,
        blocks: Blocks,
        score: Floats,
        prices: Floats,
        wanted: Floats,
        pair: Floats | None = None,
    ) -> None:
        problem, block, total = blocks.problem, blocks.block, blocks.total
        charge, self._keeps_all = blocks.charge(prices), pair is not None
        self._base = best = problem.best(priced := score + charge)
        self._paid = (prices * blocks.room).sum(axis=0)
        self.noise = ROUNDING * (
            total(np.abs(score[best]))
            + _FACTORS[:, None] * (total(np.abs(charge[best])) + np.abs(self._paid))
        )
        margin = wanted - (total(priced[best]) - self._paid - self.noise[0])
        keep = priced - priced[best][problem.part] < margin[block[problem.part]]
        keep[best] = True
        self._blocks, self._wanted, self._smaller = blocks, wanted, problem.restricted(keep)
        free, options, inner = self._smaller.free, self._smaller.options, self._smaller.problem
        # Rows: the score, the charge, the use of each own limit, and any pair.
        every = np.vstack([score, charge, blocks.use, *([] if pair is None else pair)])
        self._uses = slice(2, 2 + len(blocks.use))
        self._compared = [-2, -1] if self._keeps_all else [2, 0] if len(blocks.use) == 1 else []
        self._adds, self._block = every[:, options], block[free]
        self._live = np.flatnonzero(margin > 0)
        self._state = np.array([total(row[best] * ~free) for row in every])[:, self._live]
        bounds = (self._adds[0] + factor * self._adds[1] for factor in _FACTORS)
        self._least = np.array([inner.least(row) for row in (*bounds, *self._adds[self._uses])])
        self.bound, self.cells = wanted.copy(), 0

    def run(self, beam: int, clock: Clock) -> Plans:
        inner, count = self._smaller.problem, len(self._wanted)
        # A move is only as large as the lesser of what it gains and what it gives.
        best = inner.best(self._adds[0] + self._adds[1])[inner.part]
        move = -inner.least(-np.abs(self._adds[:2] - self._adds[:2, best]).min(axis=0))
        order = np.lexsort((-move, self._block))
        number = np.bincount(self._block, minlength=count)
        first = np.cumsum(number) - number
        rest = np.array([np.bincount(self._block, row, count) for row in self._least], dtype=float)
        block, state = self._live, self._state
        kept = self._promising(block, state, rest, beam)
        block, state = block[kept], state[:, kept]
        trail: list[tuple[Ints, Ints, Ints]] = []  # whole plans; the others' parents and options
        whole: list[tuple[Ints, Floats]] = []
        for rank in range(int(number.max()) + 1):
            clock.check()
            ended = np.flatnonzero(number[block] == rank)
            if not self._keeps_all:
                ended = ended[np.lexsort((state[0, ended], block[ended]))]
                ended = ended[_ranks(block[ended]) == 0]
            whole.append((block[ended], state[0, ended]))
            going = np.flatnonzero(number[block] > rank)
            part = order[first[block[going]] + rank]
            if inner.sizes[part].sum() > 4 * _MOST_AT_ONCE:
                self.bound[block[going]], self.cells = -np.inf, _MOST_CELLS
                going, part = going[:0], part[:0]
            parent = np.repeat(going, inner.sizes[part])
            option = ranges(inner.start[part], inner.sizes[part])
            taken = order[first[number > rank] + rank]
            rest[:, number > rank] -= self._least[:, taken]
            block, state = block[parent], state[:, parent] + self._adds[:, option]
            self.cells += len(block)
            kept = self._promising(block, state, rest, beam)
            block, state = block[kept], state[:, kept]
            trail.append((ended, parent[kept], option[kept]))
            if not len(block):
                break
        block, score = (np.concatenate(each) for each in zip(*reversed(whole), strict=True))
        return Plans(block, score, *self._traced(trail), self._base, self._blocks)

    def _promising(self, block: Ints, state: Floats, rest: Floats, beam: int) -> Ints:
        """The partial plans to go on with. Those that only the beam drops lower the bound."""
        factors, over = len(_FACTORS), state[1] - self._paid[block]
        fits = (state[self._uses] + rest[factors:, block] <= self._blocks.room[:, block]).all(
            axis=0
        )
        kept = np.flatnonzero(
            fits & (state[0] + over + (rest[0] - self.noise[0])[block] < self._wanted[block])
        )
        if self._compared:
            kept = kept[_undominated(block[kept], *state[np.ix_(np.array(self._compared), kept)])]
        bound = (
            _FACTORS[:, None] * over[kept] + (rest[:factors] - self.noise)[:, block[kept]]
        ).max(axis=0)
        bound += state[0, kept]
        hopeful = bound < self._wanted[block[kept]]
        kept, bound = kept[hopeful], bound[hopeful]
        if len(kept) <= beam:
            return kept
        order = np.lexsort((bound, block[kept]))
        kept, bound = kept[order], bound[order]
        beyond = _ranks(block[kept]) >= beam
        np.minimum.at(self.bound, block[kept[beyond]], bound[beyond])
        return kept[~beyond]

    def _traced(self, trail: list[tuple[Ints, Ints, Ints]]) -> tuple[Ints, Ints]:
        """The whole plans' options, where they differ from the base. The last found comes first."""
        plans, options, at = [], [], np.zeros(0, dtype=np.int64)
        for ended, parent, option in reversed(trail):
            taken = self._smaller.options[option[at]]
            plans.append(np.flatnonzero(taken != self._base[self._blocks.problem.part[taken]]))
            options.append(taken[plans[-1]])
            at = np.concatenate([parent[at], ended])
        return np.concatenate(plans), np.concatenate(options)


def _ranks(key: Ints) -> Ints:
    """Each entry's place among its equals, in a sorted array."""
    return np.arange(len(key)) - np.searchsorted(key, key)


def _undominated(block: Ints, use: Floats, score: Floats) -> Ints:
    """The places whose score is below that of all in their block that use no more."""
    order = np.lexsort((score, use, block))
    # Ranks that fall from block to block let one running minimum serve them all.
    rank = np.unique(score, return_inverse=True)[1][order] - block[order] * len(order)
    before = np.minimum.accumulate(np.concatenate([[len(order)], rank]))[:-1]
    return order[rank < before]
