"""The Lagrangian relaxation of the limits, whose multipliers are called prices.

At given prices each part picks its best option alone. What a bundle's parts pick together is one
column of a small Dantzig-Wolfe master LP, whose duals are the next prices. Any prices at all give a
valid bound, so the LP's accuracy affects only the speed of a solve and never its proof.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.optimisation.problem import DENOMINATOR, NUMERATOR, Problem
from sparewise_solvers.mip.highs import LinearProgram
from sparewise_solvers.search import Clock, Guess, Search

_MOST_ROUNDS = 400
_ROUNDING = 2e-15  # of a sum, relative to the sizes of its terms


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """Every plan within the limits scores at least `bound` plus its options' reduced costs."""

    bound: float
    reduced_cost: Floats

    @classmethod
    def at(cls, problem: Problem, q: float | None, prices: Floats) -> "Lagrangian":
        """The score is N - qD; with no q it is 0, so that a positive bound leaves no plan."""
        score, constant = (np.zeros(problem.options), 0.0) if q is None else problem.linear(q)
        priced = problem.charge(prices)
        priced += score
        best = problem.best(priced)
        usage = problem.limits.usage(problem.by_bundle(np.abs(problem.measures.take(best, axis=1))))
        sizes = (
            abs(constant) + np.abs(score[best]).sum() + prices @ (usage + abs(problem.limits.cap))
        )
        bound = constant + priced[best].sum() - prices @ problem.limits.cap - _ROUNDING * sizes
        priced -= problem.each(priced[best])
        return cls(float(bound), priced)

    def outside(self, core: Mask) -> float:
        """The least score of a plan that uses some option which is not in the core."""
        return self.bound + float(self.reduced_cost.min(where=~core, initial=np.inf))


def priced_bound(problem: Problem, q: float, prices: Floats) -> float:
    """No plan's value is below this."""

    def at(q: float) -> tuple[float, float]:
        best = problem.held(problem.cheapest(q, prices))
        return Lagrangian.at(best, q, prices).bound, best.fraction(best.start[:-1])[DENOMINATOR]

    return iterated_bound(at, q, problem.is_ratio)


def iterated_bound(
    at: Callable[[float], tuple[float, float]], q: float, is_ratio: bool, overshoot: float = 1.01
) -> float:
    """Dinkelbach's iteration on a priced problem. `at` gives the bound on N - qD, and its D."""
    for _ in range(20):
        bound, denominator = at(q)
        if not is_ratio:
            return q + bound / denominator
        if bound >= 0:
            return q
        if denominator <= 0:
            break
        q += overshoot * bound / denominator - 1e-15 * abs(q)
    return -np.inf


class Relaxation:
    """The master LP. `prices` are in units of N - qD, and `q` is the value that it reaches.

    It starts with the emptiest plan and the fullest.
    """

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self._clock = problem, clock
        limits = problem.limits
        self.prices: Floats = np.zeros(len(limits))
        self.q = 0.0
        self._bundles = limits.covers.shape[1]
        # Each row is measured from its least possible use, in units of the room above that.
        self._least = problem.by_bundle(problem.lowest)
        room = limits.cap - limits.usage(self._least)
        self._unit = np.where(room > 0, room, 1.0)
        ones = np.ones(self._bundles)
        lower = np.concatenate([np.full(len(limits), -np.inf), ones])
        self._lp = LinearProgram(lower, np.concatenate([room / self._unit, ones]))
        # Column 0 stretches every limit, so the master always has a solution.
        rows = np.arange(len(limits))
        self._lp.add_columns(1, np.zeros_like(rows), rows, -np.ones(len(rows)))
        self._choices: list[Ints] = []
        self._fractions = np.zeros((2, 0))
        self._weights = np.zeros(0)
        self.add(problem.start[:-1])
        self.add(problem.start[1:] - 1)

    def add(self, choice: Ints) -> Floats:
        """Add a plan, one column a bundle. Returns its totals."""
        limits, totals = self.problem.limits, self.problem.totals(choice)
        row, column = np.nonzero(limits.covers)
        usage = (totals - self._least)[limits.measure[row], column] / self._unit[row]
        each = np.arange(self._bundles)
        self._lp.add_columns(
            self._bundles,
            np.concatenate([column, each]),
            np.concatenate([row, len(limits) + each]),
            np.concatenate([usage.clip(0, 1e9), np.ones(self._bundles)]),
        )
        self._choices.append(choice.astype(np.int32))
        self._fractions = np.hstack([self._fractions, totals[:2]])
        return totals

    def find_room(self) -> bool:
        """Look for a mix of plans within the limits. False proves that no plan is within them."""
        problem, stretch = self.problem, 0.0
        for _ in range(_MOST_ROUNDS):
            if not (solved := self._solve(np.zeros(self._fractions.shape[1]), stretch_cost=1.0)):
                break
            stretch, prices = solved
            if stretch <= 0:
                break
            choice = problem.cheapest(None, prices)
            least = prices @ (problem.limits.usage(self.add(choice)) - problem.limits.cap)
            if least > 0 and Lagrangian.at(problem.held(choice), None, prices).bound > 0:
                self.prices = prices
                return False
            if stretch - least < 1e-9:
                break
        self._lp.cap_columns(np.zeros(1, dtype=np.int64), max(stretch, 0))
        return True

    def optimise(self, tolerance: float, rounds: int = _MOST_ROUNDS) -> None:
        """Improve the prices until the bound is within a relative `tolerance` of `q`."""
        problem, least_gap = self.problem, np.inf
        for _ in range(rounds):
            if (prices := self.remix()) is None:
                return
            totals = self.add(problem.cheapest(self.q, prices))
            numerator, denominator = problem.constant + totals[:2].sum(axis=1)
            gain = self.q * denominator - numerator
            gap = gain - prices @ (problem.limits.usage(totals) - problem.limits.cap)
            if gap < least_gap:
                self.prices, least_gap = prices, gap
            if gap <= max(tolerance * self.size, problem.resolution / 10):
                return

    def remix(self) -> Floats | None:
        """Find the best mix of the plans so far, and return its prices."""
        self.q, size = self._mixed_value(), max(self.size, self.problem.resolution, 1e-100)
        costs = self._fractions[NUMERATOR] - self.q * self._fractions[DENOMINATOR]
        costs = costs.reshape(-1, self._bundles)
        # Costs are taken from the present mix, and large, against the LP's tolerances.
        costs = (costs - (costs * self._padded_weights()).sum(axis=0)) * (1e3 / size)
        if not (solved := self._solve(costs.ravel().clip(-1e12, 1e12))):
            return None
        self.q = self._mixed_value()
        return solved[1] * size / 1e3

    def move_caps(self, caps: Floats) -> None:
        limits = replace(self.problem.limits, cap=caps)
        self.problem = replace(self.problem, limits=limits)
        for row, upper in enumerate((caps - limits.usage(self._least)) / self._unit):
            self._lp.cap_row(row, upper)

    @property
    def size(self) -> float:
        """Of the mix's numerator."""
        return abs(float(self._mixed()[NUMERATOR]))

    def shares(self) -> Floats:
        """Each option's in the relaxed optimum."""
        shares = np.zeros(self.problem.options)
        for choice, weight in zip(self._choices, self._padded_weights(), strict=True):
            if weight.any():
                shares[choice] += weight[self.problem.bundle]
        return shares

    def mix(self) -> Mask:
        """The options that it uses."""
        return self.shares() > 0

    def mean(self) -> Floats:
        """Each part's quantity in it."""
        return np.add.reduceat(self.shares() * self.problem.quantity, self.problem.start[:-1])

    def _solve(self, costs: Floats, stretch_cost: float = 0.0) -> tuple[float, Floats] | None:
        self._lp.set_costs(np.concatenate([[stretch_cost], costs]))
        if (solution := self._lp.solve(self._clock)) is None:
            return None
        values, duals = solution
        self._weights = values[1:].clip(0)
        return float(values[0]), (-duals[: len(self._unit)]).clip(0) / self._unit

    def _padded_weights(self) -> Floats:
        """(plan, bundle): the mix, with 0 for plans added since the last solve."""
        weights = np.zeros(self._fractions.shape[1])
        weights[: len(self._weights)] = self._weights
        return weights.reshape(-1, self._bundles)

    def _mixed(self) -> Floats:
        return self.problem.constant + self._fractions @ self._padded_weights().ravel()

    def _mixed_value(self) -> float:
        numerator, denominator = self._mixed()
        return float(numerator / denominator) if denominator > 0 else 0.0


def price(search: Search) -> Relaxation | None:
    """Find the best prices, and prove their bound. None if there is no plan."""
    problem = search.problem
    relaxation = Relaxation(problem, search.clock)
    if search.choice is not None:
        relaxation.add(search.choice)
    if not relaxation.find_room():
        search.prove(np.inf)
        return None
    relaxation.optimise(max(search.gap / 20, 1e-8))
    search.prove(priced_bound(problem, relaxation.q, relaxation.prices))
    search.relaxation, search.guess = relaxation, Guess(relaxation.q, relaxation.prices)
    search.record("prices", problem.options, relaxation.q)
    return relaxation
