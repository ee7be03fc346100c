"""The time limit, for the work that comes before a search."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from sparewise_model.errors import TimeLimitError
from sparewise_model.pacing import checked_by
from sparewise_solvers.search import Clock, OutOfTime


@contextmanager
def within(clock: Clock, doing: str) -> Iterator[None]:
    """Ends the work at its first checkpoint past the limit, and says what it was `doing`."""
    try:
        with checked_by(clock.check):
            yield
    except OutOfTime:
        raise TimeLimitError(
            f"The time limit of {clock.seconds:g} s ran out while {doing}, before any plan was"
            " found. Raise time_limit."
        ) from None


@dataclass
class Stopwatch:
    """The time spent on fitting lives and learning usage, without the reading in between."""

    limit: float = math.inf
    spent: float = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        clock = Clock(self.limit, time.perf_counter() - self.spent)
        with within(clock, "learning from the records"):
            yield
        self.spent = clock.elapsed
