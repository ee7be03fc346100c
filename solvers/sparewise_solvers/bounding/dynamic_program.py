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
from sparewise_solvers.bounding.decomposition import numbered
from sparewise_solvers.dinkelbach import Subproblem
from sparewise_solvers.heuristics.repair import mend
from sparewise_solvers.search import Clock, Found, Search

_MOST_ROUNDS = 12
_ROUGH = 1e-2  # the gap of a round whose q is still far from the optimum
_FIRST_FACTOR, _FARTHEST = 1.05, 100  # on a price, while the best is not yet bracketed
_SETTLED = 1e-3  # a relative change of price too small to lift the bound
_FIRST_BEAM, _GROWTH = 16, 8  # a narrow beam finds good plans, and wider ones give the proof
_MOST_CELLS = 10_000_000  # of partial plans times options, in one sweep; a second or two
_MOST_AT_ONCE = 1_000_000
_SHIFTS = 4.0 ** np.arange(-6, 2)
# The factors on the prices at which completions are bounded. The first is the prices themselves.
_FACTORS = np.concatenate([[1, 0, 100], 1 + _SHIFTS, 1 / (1 + _SHIFTS)])
_ROUNDING = 1e-14  # of a sum, relative to the sizes of its terms
_HALVINGS, _WIDEST = 22, 80.0  # of a range of prices, whose ends are e to this power apart


def sweep_unpriced(search: Search) -> None:
    """All blocks at once, in the hope that any shared limits are slack."""
    shared, block = numbered(search.problem)
    by_sweeps(search, block, shared, np.zeros(len(shared)), search.bound)


def sweep_priced(search: Search) -> None:
    """All blocks at once, at the prices of the shared limits, if they have any."""
    shared, block = numbered(search.problem)
    if search.relaxation.prices[shared].any():
        by_sweeps(search, block, shared, search.relaxation.prices, search.relaxation.q)


def sweep_each_limit(search: Search) -> None:
    """All parts as one block. Each binding limit in turn is kept exactly, and the others priced."""
    prices, one = search.relaxation.prices, np.zeros(search.problem.parts, dtype=np.int64)
    for limit in np.flatnonzero(prices) if len(prices) > 1 else range(len(prices)):
        if not search.closed:
            by_sweeps(search, one, np.arange(len(prices)) != limit, prices, search.relaxation.q)


def by_sweeps(search: Search, block: Ints, shared: Mask, prices: Floats, first_q: float) -> None:
    """The `shared` limits are kept only by their prices, and then by mending the plan."""
    problem, prices = search.problem, prices * shared
    blocks, choice, bracket = Blocks.of(problem, block, ~shared), search.choice, _Bracket(problem)
    for _ in range(_MOST_ROUNDS):
        q, before, rough = search.next_q(first_q), search.value, choice is None
        score, constant = problem.linear(q)
        score += problem.charge(prices)
        own, all_prices = blocks.prices(score), prices.copy()
        all_prices[blocks.limit[blocks.limit >= 0]] = own[blocks.limit >= 0]
        subproblem = Subproblem(search, q, all_prices)
        if (size := subproblem.denominator(choice)) <= 0:
            return
        value = problem.value(subproblem.cheapest if choice is None else choice)
        allowed = (_ROUGH * abs(value) if rough else 0.3 * search.tolerance(value)) * size
        choice, least = blocks.minimise(score, own, choice, allowed, search.clock)
        paid = float(prices @ problem.limits.cap)
        least += constant - paid - _ROUNDING * (abs(constant) + abs(paid))
        subproblem.conclude(Found(choice, max(least, subproblem.lagrangian.bound), "sweep"))
        if prices.any() and not search.closed:
            mend(search, choice, q, all_prices)
            search.record("repair", problem.options, q)
        moved = bracket.next_prices(prices, choice, q) if len(blocks.room.T) > 1 else None
        stuck = (search.value == before and not rough) or search.choice is None
        if search.closed or (stuck and moved is None):
            return
        prices = prices if moved is None else moved


class _Bracket:
    """The best price of one shared limit, when the blocks' plans are whole.

    It is not the relaxation's, since small blocks overshoot their own floors.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._factor = problem, _FIRST_FACTOR
        self._plans: dict[bool, tuple[Ints, float]] = {}  # the last that broke it, and that kept it

    def next_prices(self, prices: Floats, choice: Ints, q: float) -> Floats | None:
        """After the plan that is best at those prices. None if they cannot be bettered."""
        if np.count_nonzero(prices) != 1:
            return None
        price, over = prices.max(), float(self._problem.overrun(choice)[prices.argmax()])
        self._plans[over > 0] = choice, over
        if len(self._plans) == 1:
            factor, self._factor = self._factor if over > 0 else 1 / self._factor, self._factor**2
            return prices * factor if factor < _FARTHEST and 1 / factor < _FARTHEST else None
        (broke, above), (kept, below) = self._plans[True], self._plans[False]
        score = self._problem.linear(q)[0]
        factor = float((score[kept] - score[broke]).sum()) / (above - below) / price
        return prices * factor if factor > 0 and abs(factor - 1) > _SETTLED else None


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
        return cls(problem, block, limit, use, room + _ROUNDING * (np.abs(room) + sizes))

    def total(self, by_part: Floats) -> Floats:
        return np.bincount(self.block, by_part).astype(float)

    def fits(self, choice: Ints) -> Mask:
        used = np.array([self.total(row[choice]) for row in self.use])
        return np.asarray((used <= self.room).all(axis=0))

    def prices(self, score: Floats) -> Floats:
        """(k, block): the least at which each block's best options fit, by bisection.

        Under one limit they are the relaxation's. Any prices give a valid bound.
        """
        problem, of = self.problem, self.block[self.problem.part]
        spare = self.room - np.array([self.total(problem.least(row)) for row in self.use])
        size = self.total(-problem.least(-score) - problem.least(score)) + 1e-100
        unit = (self.limit >= 0) * size / np.maximum(spare, 1e-100)
        charge = (unit[:, of] * self.use).sum(axis=0)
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
        charge = (prices[:, self.block[problem.part]] * self.use).sum(axis=0)
        choice = problem.best(score + charge) if start is None else start.copy()
        value = np.where(self.fits(choice), self.total(score[choice]), np.inf)
        bound, beam = np.full(len(value), -np.inf), _FIRST_BEAM
        each = 0.9 * allowed / len(value)
        while True:
            wanted = np.where(bound < value - each, value - each, -np.inf)
            sweep = _Sweep(self, score, charge, prices, wanted)
            sweep.run(beam, clock)
            found = sweep.value < value
            choice[found[self.block]] = sweep.choice[found[self.block]]
            value = np.minimum(value, sweep.value)
            bound = np.maximum(bound, sweep.bound)
            done = (bound >= value - each).all() or bound.sum() >= value.sum() - allowed
            beam *= _GROWTH
            if done or sweep.cells * _GROWTH > _MOST_CELLS or beam > _MOST_AT_ONCE:
                return choice, float(np.inf if (bound == np.inf).any() else bound.sum())


class _Sweep:
    """Looks in each block for the best plan that scores below `wanted`."""

    def __init__(
        self, blocks: Blocks, score: Floats, charge: Floats, prices: Floats, wanted: Floats
    ) -> None:
        problem, block, total = blocks.problem, blocks.block, blocks.total
        self.choice = best = problem.best(priced := score + charge)
        self._paid = (prices * blocks.room).sum(axis=0)
        self._noise = _ROUNDING * (
            total(np.abs(score[best]))
            + _FACTORS[:, None] * (total(np.abs(charge[best])) + np.abs(self._paid))
        )
        margin = wanted - (total(priced[best]) - self._paid - self._noise[0])
        keep = priced - priced[best][problem.part] < margin[block[problem.part]]
        keep[best] = True
        self._blocks, self._wanted, self._smaller = blocks, wanted, problem.restricted(keep)
        free, options, inner = self._smaller.free, self._smaller.options, self._smaller.problem
        # Rows: the score, the charge, and the use of each own limit.
        every = np.vstack([score, charge, blocks.use])
        self._adds, self._block = every[:, options], block[free]
        self._live = np.flatnonzero(margin > 0)
        self._state = np.array([total(row[best] * ~free) for row in every])[:, self._live]
        bounds = (self._adds[0] + factor * self._adds[1] for factor in _FACTORS)
        self._least = np.array([inner.least(row) for row in (*bounds, *self._adds[2:])])
        self.value, self.bound, self.cells = np.full(len(wanted), np.inf), wanted.copy(), 0

    def run(self, beam: int, clock: Clock) -> None:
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
        for rank in range(int(number.max()) + 1):
            clock.check()
            ended = self._note(np.flatnonzero(number[block] == rank), block, state[0])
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
        self._trace(trail)

    def _promising(self, block: Ints, state: Floats, rest: Floats, beam: int) -> Ints:
        """The partial plans to go on with. Those that only the beam drops lower the bound."""
        factors, over = len(_FACTORS), state[1] - self._paid[block]
        fits = (state[2:] + rest[factors:, block] <= self._blocks.room[:, block]).all(axis=0)
        kept = np.flatnonzero(
            fits & (state[0] + over + (rest[0] - self._noise[0])[block] < self._wanted[block])
        )
        if len(state) == 3:
            kept = kept[_undominated(block[kept], state[2, kept], state[0, kept])]
        bound = (
            _FACTORS[:, None] * over[kept] + (rest[:factors] - self._noise)[:, block[kept]]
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

    def _note(self, whole: Ints, block: Ints, score: Floats) -> Ints:
        """Of those whole plans, each block's best."""
        whole = whole[np.lexsort((score[whole], block[whole]))]
        best = whole[_ranks(block[whole]) == 0]
        at = block[best]
        self.value[at] = score[best]
        self.bound[at] = np.minimum(self.bound[at], score[best] - self._noise[1, at])
        return best

    def _trace(self, trail: list[tuple[Ints, Ints, Ints]]) -> None:
        problem, at = self._blocks.problem, np.zeros(0, dtype=np.int64)
        for ended, parent, option in reversed(trail):
            options = self._smaller.options[option[at]]
            self.choice[problem.part[options]] = options
            at = np.concatenate([parent[at], ended])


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
