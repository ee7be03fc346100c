"""The state of a solve: the best plan, the best bound, and the time that is left."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import Problem, Restriction

if TYPE_CHECKING:
    from sparewise_solvers.relaxation.lagrangian import Relaxation

Stage = Literal["opening", "pricing", "closing"]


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
    """A line of a solve's history: what ran, and where things stood after it."""

    step: str  # one of the names in docs/solver.md
    options: int
    q: float  # Dinkelbach's q, or for a linear objective the value to beat
    value: float  # infinite until there is a plan
    bound: float
    seconds: float


@dataclass(frozen=True)
class Found:
    """The best plan that some method found for a linear objective. No plan is below `bound`."""

    choice: Ints | None
    bound: float
    by: str | None  # the method, for the history. None if there was no time for any


@dataclass(frozen=True, eq=False)
class Guess:
    """The relaxation's value and prices. Those of a similar problem only speed up a solve."""

    q: float
    prices: Floats

    def beyond(self, earlier: "Guess") -> "Guess":
        """For the next of a series of problems that change by like amounts."""
        known = earlier.prices > 0
        growth = np.divide(self.prices, earlier.prices, out=np.ones(len(known)), where=known)
        return Guess(2 * self.q - earlier.q, self.prices * growth.clip(0.5, 2))


@dataclass(frozen=True)
class Step:
    """One way to find a plan or tighten the bound, and when it is worth trying."""

    stage: Stage
    name: str
    run: Callable[["Search"], object]
    applies: Callable[["Search"], bool] = lambda _: True
    polishes: bool = False  # once there are prices, it runs even if the gap is closed
    final: bool = False  # if it closes the gap, nothing polishes its plan


@dataclass
class Search:
    """No plan has a value below `bound`. An infinite bound proves that there is no plan.

    In a branch of a larger search, `value` may be that of a plan outside it, with no `choice`.
    """

    problem: Problem
    gap: float
    clock: Clock
    report: Callable[[Round], None] | None = None
    guess: Guess | None = None  # from a similar problem, and then from this one once it is priced
    steps: tuple[Step, ...] = ()
    choice: Ints | None = None
    value: float = np.inf
    bound: float = -np.inf
    rounds: list[Round] = field(default_factory=list)
    relaxation: "Relaxation" = field(init=False, repr=False)  # set by `lagrangian.price`

    def run(self, *stages: Stage) -> None:
        """Take the steps of those stages that apply, in order, until the gap is closed."""
        if self.closed:
            return
        for step in (each for each in self.steps if each.stage in stages):
            if (step.polishes or not self.closed) and step.applies(self):
                step.run(self)
                if self.closed and (step.final or not hasattr(self, "relaxation")):
                    return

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

    def next_q(self, first: float) -> float:
        """Dinkelbach's q: just past the best plan's value, or `first` until there is a plan."""
        return first if self.value == np.inf else self.target

    def offer(self, choice: Ints | None, of: Restriction | None = None) -> bool:
        """Keep a plan, or one `of` a restriction, if it is within the limits and the best yet."""
        if of is not None and choice is not None:
            choice = of.lift(choice)
        if choice is None or not self.problem.allows(choice):
            return False
        if (value := self.problem.value(choice)) >= self.value:
            return False
        self.choice, self.value, self.bound = choice, value, min(self.bound, value)
        return True

    def prove(self, bound: float) -> None:
        self.bound = min(max(self.bound, float(bound)), self.value)

    def record(self, step: str, options: int, q: float) -> None:
        self.rounds.append(Round(step, options, q, self.value, self.bound, self.clock.elapsed))
        if self.report:
            self.report(self.rounds[-1])
