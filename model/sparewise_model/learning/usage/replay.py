"""The back-test: plan from the periods before an origin, and check against those after it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import pdtrc, stdtrit

from sparewise_model.arrays import Floats, Ints, Ragged
from sparewise_model.demand import counts, ladder, withdrawals
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.learning.usage.forecast import forecast
from sparewise_model.learning.usage.kits import stocked
from sparewise_model.learning.usage.learning import (
    LEAST_PERIODS,
    LEAST_SHARE,
    MOST_WINDOWS,
    History,
)
from sparewise_model.pacing import announce, checkpoint

_Z = 1.959964  # of a 95% interval
_DEALS = 10  # of all parts into kits. The parts are the same, so more deals tell little more
_KIT_CELLS = 50_000  # members of all of a window's kits together, which bounds time and memory

# The tables of an earlier history's parts, over a number of periods.
Model = Callable[[History, int], Tables]


def learned(past: History, periods: int) -> Tables:
    drawn = forecast(past)
    count = withdrawals.on_rungs(replace(drawn, hours=drawn.hours * periods * past.period))
    return from_counts(count, np.ones(len(count), dtype=bool))


def poisson(past: History, periods: int) -> Tables:
    """Steady demand at the rate observed, taken as known."""
    mean = past.counts.mean(axis=1, keepdims=True) * periods
    tail = pdtrc(ladder.RUNGS[: ladder.below(2 * mean.max() + 50)], mean)
    count = Ragged.trimmed(np.maximum(-np.diff(tail, prepend=1), 0), counts.NEGLIGIBLE)
    return from_counts(count, np.ones(len(count), dtype=bool))


@dataclass(frozen=True)
class Trial:
    kit: int = 20  # parts
    kit_support: float = 0.9
    part_support: float = 0.95
    seed: int = 0
    # The rest bound the work. All but the first hold for each window.
    windows: int = MOST_WINDOWS
    kits: int = 1000
    parts: int = 5000


@dataclass(frozen=True)
class Outcome:
    """Of single parts, or of kits, in one window."""

    achieved: float  # the share that lasted
    cost: float  # the mean for one; in units of stock where the list has no prices
    worth: float  # the number of independent trials that they amount to


@dataclass(frozen=True)
class Window:
    origin: int  # the number of periods planned from
    tested: int  # parts
    kit: int  # parts in a kit: fewer than asked for if there were no more
    parts: Outcome
    kits: Outcome


class Score(NamedTuple):
    """`low` and `high` bound the 95% interval of `achieved`."""

    promised: float
    achieved: float
    low: float
    high: float

    @property
    def missed(self) -> bool:
        return self.high < self.promised


def periods_needed(periods: int) -> int:
    """The shortest history that holds a window."""
    return periods + max(LEAST_PERIODS, int(np.ceil(periods * LEAST_SHARE / (1 - LEAST_SHARE))))


def longest_window(history: History, hours: float) -> int:
    """The whole periods nearest to that time, or as many of them as the history can test."""
    return next(filter(history.origins, range(history.whole_periods(hours), 0, -1)), 1)


def replay(history: History, periods: int, trial: Trial, model: Model = learned) -> list[Window]:
    """Every model meets the same parts and kits. A window before any demand is left out."""
    windows = []
    for origin in history.origins(periods, trial.windows):
        checkpoint()
        announce(f"Planning from the first {origin:,} periods, by the {model.__name__} model")
        past = history.before(origin)
        if (plans := planned(past, periods, trial, model)) is not None:
            windows.append(_checked(plans, history.during(origin, periods), origin))
    return windows


@dataclass(frozen=True, eq=False)
class Plans:
    rows: Ints  # the parts tested, as rows of the history
    price: Floats  # of each of those, like the next
    alone: Ints  # the quantity that keeps the promise for a single part
    kits: Ints  # (kit, member): places in `rows`
    quantity: Ints  # (kit, member)


def planned(past: History, periods: int, trial: Trial, model: Model = learned) -> Plans | None:
    """All that is decided at an origin. It is given nothing later.

    Only parts already used, or with a stated life, take part: the others may be on the list just
    because they were used later.
    """
    known = np.flatnonzero(past.counts.any(axis=1) | (past.stated_rate > 0))
    if not len(known):
        return None
    rng = np.random.default_rng([trial.seed, past.counts.shape[1]])
    known = rng.permutation(known)[: max(trial.parts, trial.kit)]
    past, count = past.of(known), len(known)
    tables = model(past, periods)

    priced = past.price > 0
    usual = np.median(past.price[priced]) if priced.any() else 1.0
    price = np.where(priced, past.price, usual)
    kits = _random_kits(count, min(trial.kit, count), trial.kits, rng)
    alone = tables.fewest(np.full(count, 1 - trial.part_support))
    return Plans(known, price, alone, kits, stocked(tables, price, kits, trial.kit_support))


def score(promised: float, outcomes: Sequence[Outcome]) -> Score:
    """Wilson's interval. A bad season hits many parts at once, so its low end is lowered to
    Student's over the windows. Its high end is not raised, or a ruinous window would hide a miss.
    """
    achieved, worth = np.array([(each.achieved, each.worth) for each in outcomes]).T
    share, trials = float(np.average(achieved, weights=worth)), worth.sum()
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    if (count := len(outcomes)) > 2:
        scatter = np.average((achieved - share) ** 2, weights=worth) / (count - 1)
        across = stdtrit(count - 1, 0.975) * np.sqrt(scatter)
    else:  # too few for a variance
        across = np.abs(achieved - share).max()
    low, high = min(centre - half, share - across), max(centre + half, share)
    return Score(promised, share, float(max(low, 0)), float(min(high, 1)))


def _random_kits(parts: int, size: int, wanted: int, rng: np.random.Generator) -> Ints:
    """The parts are shuffled and dealt into kits, again and again, so that all count alike."""
    each = parts // size
    wanted = 1 if size == parts else max(1, min(wanted, _DEALS * each, _KIT_CELLS // size))
    deals = [rng.permutation(parts)[: each * size] for _ in range(-(-wanted // each))]
    return np.concatenate(deals).reshape(-1, size)


def _checked(plans: Plans, later: Ints, origin: int) -> Window:
    drawn, (count, size) = later[plans.rows], plans.kits.shape
    parts = Outcome(
        float((drawn <= plans.alone).mean()), float((plans.price * plans.alone).mean()), len(drawn)
    )
    # Kits share parts, so however many are dealt, they are worth only those that share none.
    kits = Outcome(
        float((drawn[plans.kits] <= plans.quantity).all(axis=1).mean()),
        float((plans.price[plans.kits] * plans.quantity).sum(axis=1).mean()),
        min(count, len(drawn) / size),
    )
    return Window(origin, len(drawn), size, parts, kits)
