"""The state of a solve: the best plan, the best bound, and the time that is left."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import Problem


class OutOfTime(Exception):
    """Unwinds a solve whose time is up."""


@dataclass
class Clock:
    seconds: float = np.inf
    began: float = field(default_factory=time.perf_counter)
    stop: threading.Event = field(default_factory=threading.Event)  # shared with its shares
    parent: "Clock | None" = None
    gave_up: bool = False  # some step was not begun, for want of time

    def give_up(self) -> None:
        self.gave_up = True
        if self.parent:
            self.parent.give_up()

    @property
    def interrupted(self) -> bool:
        return self.stop.is_set()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    def share(self, part: float, most: float = np.inf) -> "Clock":
        """A clock for that part of the time that is left, up to `most` seconds."""
        return Clock(min(self.left * part, most), stop=self.stop, parent=self)

    def interrupt(self) -> None:
        self.stop.set()

    def check(self) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        if self.left <= 0:
            raise OutOfTime


@dataclass(frozen=True)
class Round:
    """One step of a solve, and where things stood after it."""

    step: str  # shortlist, prices, dive, blocks, tree, split, repair, sweep, milp or enumeration
    options: int
    level: float  # Dinkelbach's q, or for a linear objective the value to beat
    value: float  # infinite until there is a plan
    bound: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Guess:
    """The relaxation's value and prices. Those of a similar problem only speed up a solve."""

    level: float
    prices: Floats

    def beyond(self, earlier: "Guess") -> "Guess":
        """For the next of a series of problems that change by like steps."""
        known = earlier.prices > 0
        growth = np.divide(self.prices, earlier.prices, out=np.ones(len(known)), where=known)
        return Guess(2 * self.level - earlier.level, self.prices * growth.clip(0.5, 2))


@dataclass
class Search:
    """No plan has a value below `bound`. An infinite bound proves that there is no plan.

    In a branch of a larger search, `value` may be that of a plan outside it, with no `choice`.
    """

    problem: Problem
    gap: float
    clock: Clock
    report: Callable[[Round], None] | None = None
    guess: Guess | None = None  # for a similar problem, once this one is priced
    choice: Ints | None = None
    value: float = np.inf
    bound: float = -np.inf
    rounds: list[Round] = field(default_factory=list)

    def resolution(self, value: float) -> float:
        """Differences from `value` up to this count as none."""
        size = abs(value)
        return max(self.problem.resolution or 1e-9 * size, 1e-13 * size, 1e-200)

    def tolerance(self, value: float) -> float:
        """How far the bound may be below a plan of that value for the gap to be closed."""
        return max(self.gap * abs(value), self.resolution(value))

    @property
    def closed(self) -> bool:
        if self.value == np.inf:
            return self.bound == np.inf
        return self.value - self.bound <= self.tolerance(self.value)

    @property
    def reached(self) -> float:
        """The relative gap."""
        if (difference := self.value - self.bound) <= self.resolution(self.value):
            return 0.0
        return difference / abs(self.value) if self.value else np.inf

    @property
    def target(self) -> float:
        """Showing that no plan is below this closes the gap, with room for rounding."""
        return self.value - 0.99 * self.tolerance(self.value)

    def offer(self, choice: Ints | None) -> bool:
        """Keep a plan if it is within the limits and the best so far."""
        if choice is None or not self.problem.allows(choice):
            return False
        if (value := self.problem.value(choice)) >= self.value:
            return False
        self.choice, self.value, self.bound = choice, value, min(self.bound, value)
        return True

    def prove(self, bound: float) -> None:
        self.bound = min(max(self.bound, float(bound)), self.value)

    def record(self, step: str, options: int, level: float) -> None:
        self.rounds.append(Round(step, options, level, self.value, self.bound, self.clock.elapsed))
        if self.report:
            self.report(self.rounds[-1])
