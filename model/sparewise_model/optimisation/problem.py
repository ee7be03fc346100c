"""The one shape of every problem: pick an option for each part, within limits, at least value.

It is a multidimensional multiple-choice knapsack, with a linear or a fractional objective. Solvers
see only this. A plan is a `choice`: the index of the option that each part takes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, offsets, stretches
from sparewise_model.pacing import checkpoint

NUMERATOR, DENOMINATOR = 0, 1  # the first two measures
_LONG = 30  # options a part, from which it is quicker to work part by part
_ONE_PIECE = 400_000  # options, up to which it is quicker to work on all at once
_SLOW = 4_000_000  # options, from which each pass over them is a checkpoint
_DENSE = 10_000  # cells of `covers`, up to which it is quicker whole than by its entries


@dataclass(frozen=True, eq=False)
class Limits:
    """Limit i caps the sum of measure[i] over the bundles that it covers.

    A bundle is a set of parts that the same limits cover.
    """

    number: Ints  # which of the original problem's limits this is
    measure: Ints
    cap: Floats  # with any tolerance included
    covers: Mask  # (limit, bundle)

    def __len__(self) -> int:
        return len(self.cap)

    def __getitem__(self, kept: Mask | Ints) -> "Limits":
        return Limits(self.number[kept], self.measure[kept], self.cap[kept], self.covers[kept])

    def usage(self, totals: Floats) -> Floats:
        """The use of each limit, from totals by (measure, bundle)."""
        if self.covers.size <= _DENSE:
            return (totals[self.measure] * self.covers).sum(axis=1)
        row, bundle = self.entries
        return np.bincount(row, totals[self.measure[row], bundle], len(self)).astype(float)

    @cached_property
    def entries(self) -> tuple[Ints, Ints]:
        """The limit and the bundle, wherever one covers the other."""
        row, bundle = np.nonzero(self.covers)
        return row, bundle


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise (constant[0] + Σ numerator) / (constant[1] + Σ denominator).

    A linear objective has denominators of 0 and the constant 1. Every plan within the limits must
    have a positive denominator. Part i's options are start[i]:start[i + 1], in rising quantity.
    """

    start: Ints
    bundle: Ints  # by part
    quantity: Ints  # by option
    measures: Floats  # (measure, option)
    limits: Limits
    constant: Floats
    resolution: float = 0.0  # values this close count as equal; 0 means 1e-9, relatively

    @property
    def parts(self) -> int:
        return len(self.bundle)

    @property
    def options(self) -> int:
        return len(self.quantity)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.start)

    @cached_property
    def part(self) -> Ints:
        """The part of each option."""
        return np.repeat(np.arange(self.parts), self.sizes)

    @cached_property
    def option_bundle(self) -> Ints:
        return self.bundle[self.part]

    @cached_property
    def is_ratio(self) -> bool:
        return bool(self.measures[DENOMINATOR].any())

    @cached_property
    def lowest(self) -> Floats:
        """(measure, part): the least of each measure."""
        return np.array([self.least(values) for values in self.measures])

    @cached_property
    def highest(self) -> Floats:
        return np.array([-self.least(-values) for values in self.measures])

    def _pace(self) -> None:
        if self.options >= _SLOW:
            checkpoint()

    def least(self, score: Floats) -> Floats:
        """Each part's lowest score."""
        self._pace()
        if self.options > _LONG * self.parts:
            return np.minimum.reduceat(score, self.start[:-1])
        least = score.take(self.start[:-1])
        np.minimum.at(least, self.part, score)  # quicker than reduceat, on rows this short
        return least

    def each(self, values: Floats) -> Floats:
        """A value for each part, repeated for each of its options."""
        if self.options > _LONG * self.parts:
            return np.repeat(values, self.sizes)
        return values.take(self.part)

    def excess(self, measure: int | slice = slice(None)) -> Floats:
        """How far each option's measure is above its part's lowest."""
        self._pace()
        return self.measures[measure] - self.lowest[measure].take(self.part, axis=-1)

    def best(self, score: Floats) -> Ints:
        """The choice of lowest score, with the fewest spares among equals."""
        tied = np.flatnonzero(score == self.each(self.least(score)))
        return tied if len(tied) == self.parts else tied[np.searchsorted(tied, self.start[:-1])]

    def by_bundle(self, values: Floats, parts: Mask | slice = slice(None)) -> Floats:
        """Totals by (measure, bundle), from values by (measure, part)."""
        bundles = self.limits.covers.shape[1]
        if bundles == 1:
            return values.sum(axis=1, keepdims=True)
        bundle = self.bundle[parts]
        return np.array([np.bincount(bundle, row, bundles) for row in values], dtype=float)

    def totals(self, choice: Ints) -> Floats:
        return self.by_bundle(self.measures.take(choice, axis=1))

    def fraction(self, choice: Ints) -> Floats:
        """A plan's numerator and denominator."""
        return self.constant + self.measures[:2].take(choice, axis=1).sum(axis=1)

    def value(self, choice: Ints) -> float:
        numerator, denominator = self.fraction(choice)
        return float(numerator / denominator)

    def overrun(self, choice: Ints) -> Floats:
        return self.limits.usage(self.totals(choice)) - self.limits.cap

    def allows(self, choice: Ints) -> bool:
        return bool((self.overrun(choice) <= 0).all())

    def rates(self, prices: Floats) -> Floats:
        """(measure, bundle): the price of a unit, from a price for each limit."""
        rate = np.zeros((len(self.measures), self.limits.covers.shape[1]))
        row, bundle = self.limits.entries
        np.add.at(rate, (self.limits.measure[row], bundle), prices[row])
        return rate

    def charge(self, prices: Floats) -> Floats:
        """What each option pays for its use of the limits, at a price for each limit."""
        self._pace()
        rate = self.rates(prices)
        if rate.shape[1] == 1:
            return np.einsum("m,mo->o", rate[2:, 0], self.measures[2:])
        charge = np.zeros(self.options)
        for m in np.flatnonzero(rate.any(axis=1)):
            charge += rate[m].take(self.option_bundle) * self.measures[m]
        return charge

    def linear(self, q: float) -> tuple[Floats, float]:
        """Dinkelbach's N - q × D, by option and its constant. Below 0, a plan beats `q`."""
        self._pace()
        score = -q * self.measures[DENOMINATOR]
        score += self.measures[NUMERATOR]
        return score, float(self.constant[NUMERATOR] - q * self.constant[DENOMINATOR])

    def minimising(self, score: Floats, constant: float = 0.0) -> "Problem":
        """The same options and limits under a linear objective."""
        measures = self.measures.copy()
        measures[NUMERATOR], measures[DENOMINATOR] = score, 0
        return replace(self, measures=measures, constant=np.array([constant, 1.0]), resolution=0.0)

    def linearised(self, q: float) -> "Problem":
        """Dinkelbach's subproblem: minimise N - q × D."""
        return self.minimising(*self.linear(q))

    def capping(self, values: Floats, cap: float) -> "Problem":
        """With one more limit, on the sum of those values over all parts."""
        old = self.limits
        limits = Limits(
            np.append(old.number, old.number.max(initial=-1) + 1),
            np.append(old.measure, len(self.measures)),
            np.append(old.cap, cap),
            np.vstack([old.covers, np.ones(old.covers.shape[1], dtype=bool)]),
        )
        return replace(self, measures=np.vstack([self.measures, values]), limits=limits)

    def has_one_of(self, keep: Mask) -> bool:
        """Does every part have one of those options?"""
        return bool(np.logical_or.reduceat(keep, self.start[:-1]).all())

    def pieces(self) -> Iterator[tuple[slice, "Problem"]]:
        """Runs of parts, each with its options' place, and under all the limits.

        Work on one stays in the cache. They serve to score options, and are not to be solved.
        """
        if self.options <= _ONE_PIECE:
            yield slice(0, self.options), self
            return
        for parts, options in stretches(self.start):
            start = self.start[parts.start : parts.stop + 1] - options.start
            own = self.bundle[parts], self.quantity[options], self.measures[:, options]
            yield options, Problem(start, *own, self.limits, self.constant)

    def cheapest(self, q: float | None, prices: Floats) -> Ints:
        """The choice of least N - q × D plus charge; with no q, of least charge."""
        choice = []
        for options, piece in self.pieces():
            priced = piece.charge(prices)
            if q is not None:
                priced += piece.linear(q)[0]
            choice.append(options.start + piece.best(priced))
        return np.concatenate(choice)

    def held(self, choice: Ints) -> "Problem":
        """With that plan's options alone."""
        measures, start = self.measures.take(choice, axis=1), np.arange(self.parts + 1)
        return replace(self, start=start, quantity=self.quantity[choice], measures=measures)

    def taking(self, options: Ints) -> "Problem":
        """With those options alone, given in order, and without any part that has none."""
        sizes = np.diff(np.searchsorted(options, self.start))
        return replace(
            self,
            start=offsets(sizes[sizes > 0]),
            bundle=self.bundle[sizes > 0],
            quantity=self.quantity[options],
            measures=self.measures.take(options, axis=1),
        )

    def within(self, kept: Mask | Ints) -> "Problem":
        """Under those limits only."""
        return replace(self, limits=self.limits[kept])

    def alone(self, parts: Mask | Ints, choice: Ints) -> "Restriction":
        """Those parts, with every other held to its choice."""
        free = np.zeros(self.parts, dtype=bool)
        free[parts] = True
        keep = np.repeat(free, self.sizes)
        keep[choice] = True
        return self.restricted(keep)

    def whole(self) -> "Restriction":
        """The restriction that leaves out nothing, and copies no measure."""
        every = np.ones(self.parts, dtype=bool)
        return Restriction(self, np.arange(self.options, dtype=np.int32), every, self.start[:-1])

    def restricted(self, keep: Mask) -> "Restriction":
        """Only those options, at least one a part. Parts left with one become constants."""
        self._pace()
        kept = np.flatnonzero(keep)
        first = np.searchsorted(kept, self.start)
        count = np.diff(first)
        free, base = count > 1, kept[first[:-1]]
        options = kept[np.repeat(free, count)]
        fixed = self.by_bundle(self.measures.take(base[~free], axis=1), ~free)
        problem = replace(
            self,
            start=offsets(count[free]),
            bundle=self.bundle[free],
            quantity=self.quantity[options],
            measures=self.measures.take(options, axis=1),
            limits=replace(self.limits, cap=self.limits.cap - self.limits.usage(fixed)),
            constant=self.constant + fixed[:2].sum(axis=1),
        )
        return Restriction(problem, options, free, base)


@dataclass(frozen=True, eq=False)
class Restriction:
    """A smaller problem, and the way between its plans and those of the one that it came from."""

    problem: Problem
    options: Ints  # the larger problem's index of each option
    free: Mask  # the larger problem's parts that still have a choice
    base: Ints  # a choice in the larger problem, right for the other parts

    def lift(self, choice: Ints) -> Ints:
        whole = self.base.copy()
        whole[self.free] = self.options[choice]
        return whole

    def lower(self, choice: Ints | None) -> Ints | None:
        """None if the plan uses an option that was left out."""
        if choice is None:
            return None
        inner = np.searchsorted(self.options, choice[self.free]).clip(0, len(self.options) - 1)
        return inner if np.array_equal(self.lift(inner), choice) else None
