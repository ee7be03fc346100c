"""Column generation: the combinations that have been built so far, and the prices of their LP."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.echelons import Echelons
from sparewise_model.optimisation.equipment import Equipped
from sparewise_model.optimisation.generated import Combinations, Generated, Listed
from sparewise_solvers.generation.pricing import Priced
from sparewise_solvers.generation.pricing_equipment import PricedEquipment
from sparewise_solvers.generation.pricing_levels import PricedLevels
from sparewise_solvers.relaxation.lagrangian import Relaxation, iterated_bound
from sparewise_solvers.search import Clock, Guess

PRICING: dict[type[Generated], Callable[[Any, float | None, Floats], Priced[Generated]]] = {
    Echelons: PricedLevels,
    Equipped: PricedEquipment,
}
_MOST_ROUNDS = 100  # of pricing; it takes about ten
_AROUND = (0.7, 1.4)  # times a guess at the prices, so that the true ones are likely between
_OVERSHOOT = 1.2  # of each step towards a bound on a ratio, since one more pricing is dear
_SAMPLE_GAP = 1e-2


class Master:
    def __init__(self, problem: Generated, clock: Clock) -> None:
        self.problem, self._clock = problem, clock
        self.pool: Combinations | None = None
        self.prices: Floats = np.zeros(len(problem.limits))
        self.q = 0.0
        self.mix: tuple[Listed, Floats] | None = None  # the last LP, with each option's share

    def priced(self, q: float | None, prices: Floats | None = None) -> Priced[Generated]:
        self._clock.check()
        prices = self.prices if prices is None else prices
        return PRICING[type(self.problem)](self.problem, q, prices)

    def add(self, combinations: Combinations) -> bool:
        """Is any of them new?"""
        before = [] if self.pool is None else [self.pool]
        self.pool = Combinations.joined([*before, combinations]).distinct()
        return len(self.pool) > sum(map(len, before))

    def listed(self) -> Listed:
        assert self.pool is not None
        return self.problem.combined(self.pool)

    def only(self, keep: Mask) -> tuple["Master", Ints] | None:
        """As `Generated.only`. Each part must be left with some combination that has been built."""
        if (left := self.problem.only(keep)) is None:
            return None
        assert self.pool is not None
        master = Master(left[0], self._clock)
        master.pool, master.prices, master.q = self.pool.among(left[1]), self.prices, self.q
        return master, left[1]

    def seed(self, guess: Guess | None = None) -> None:
        """The first combinations: those around a guess, or else the extremes."""
        if guess := guess or self._sampled():
            for times in _AROUND:
                self.add(self.priced(guess.q, times * guess.prices).cheapest)
        else:
            self.add(self.problem.extremes)

    def _sampled(self) -> Guess | None:
        if (sample := self.problem.sample()) is None:
            return None
        master = Master(sample, self._clock)
        master.seed()
        return Guess(master.q, master.prices) if master.optimise(_SAMPLE_GAP) else None

    def optimise(self, gap: float, target: float | None = None) -> Priced[Generated] | None:
        """Add best combinations until the prices hold for all. None if there is no plan.

        With a `target`, only until it is known whether they can prove that no plan is below it.
        """
        tolerance, priced = max(gap / 4, 1e-8), None
        for _ in range(_MOST_ROUNDS):
            relaxation = Relaxation((listed := self.listed()).problem, self._clock)
            if not relaxation.find_room():
                if (roomiest := self.priced(None, relaxation.prices)).bound > 0:
                    return None
                if not self.add(roomiest.cheapest):
                    break
                continue
            relaxation.optimise(tolerance / 2)
            self.q, self.prices = relaxation.q, relaxation.prices
            self.mix = listed, relaxation.shares()
            priced = self.priced(self.q if target is None else target)
            is_new = self.add(priced.cheapest)
            if target is None:
                is_settled = -priced.bound <= tolerance * relaxation.size
            else:
                is_settled = priced.bound >= 0 or self.q < target
            if is_settled or not is_new:
                break
        return priced or self.priced(self.q if target is None else target)

    def bound(self, known: Priced[Generated]) -> float:
        """On the value of every plan."""

        def at(q: float) -> tuple[float, float]:
            priced = known if q == known.q else self.priced(q)
            return priced.bound, priced.denominator

        is_ratio = self.problem.lists.is_ratio
        bound = iterated_bound(at, known.q or 0.0, is_ratio, _OVERSHOOT)
        return max(bound, -1.0) if is_ratio else bound  # no more can be used than is carried
