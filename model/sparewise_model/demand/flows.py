"""The replacements of positions in a span of time, long after they were first fitted.

One position is a stationary renewal process. With F₍ⱼ₎ the distribution of j lives, and F₍₀₎ = 1,

    P(X ≥ j) = (1 / mean life) ∫₀^τ [F₍ⱼ₋₁₎(t) - F₍ⱼ₎(t)] dt.

Positions that have drifted apart add independently, which is exact. Where that may not be so, there
are several `Flow`s that the demand could be, and each figure is the worst of theirs.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged
from sparewise_model.demand import counts, positions, renewal, schedules
from sparewise_model.demand.sources import Flow
from sparewise_model.fleet import DUE, KNOWN, Fleet, Positions
from sparewise_model.lifetimes import LIFETIMES

_MOST_LIVES = 2_000  # at one position in the span. More are not worked out one by one
_OCTAVES, _POINTS = 40, 400  # of the sums for a life's variance


def is_random(rows: Positions) -> Mask:
    """The rows whose replacements are a Poisson process, or never come."""
    constant = np.array([life.constant_at for life in LIFETIMES])[rows.kind] == rows.shape
    constant = (constant & (rows.belief == KNOWN)) | np.isinf(rows.scale)
    return (constant & np.isinf(rows.life_limit)) | (rows.horizon == 0)


def comes_in_runs(rows: Positions) -> Mask:
    """The rows whose lives vary more than an exponential one."""
    runs = np.zeros(len(rows), dtype=bool)
    for kind, life in enumerate(LIFETIMES):
        runs |= (rows.kind == kind) & life.varies_widely(rows.shape)
    return runs & np.isfinite(rows.scale) & (rows.horizon > 0)


def at_random(rows: Positions) -> Ragged:
    """As if each row failed at random, at its long-run rate."""
    mean = rows.installed * rows.horizon / positions.in_the_long_run(rows).scale
    return counts.poisson(mean, rows.rate_cv)


def apart(rows: Positions, renewing: Mask | None = None) -> Ragged:
    """The exact count of independent positions. Any that are not `renewing` fail at random."""
    renewing = ~is_random(rows) & (True if renewing is None else renewing)
    if not renewing.any():
        return at_random(rows)
    some, others = rows[renewing], np.flatnonzero(~renewing)
    # A unit that comes just as it is demanded was not at hand, so the span includes both its ends.
    some = replace(some, horizon=some.horizon * (1 + 3 * DUE))
    exact = counts.multiple(_one_position(some), some.installed)
    pieces = [(np.flatnonzero(renewing), exact), (others, at_random(rows[others]))]
    return Ragged.gathered(len(rows), pieces)


def _one_position(rows: Positions) -> Ragged:
    mean, never = rows.horizon * positions.long_run_rate(rows), np.isinf(rows.scale)
    pieces, left = [(np.flatnonzero(never), schedules.evenly(mean[never]))], ~never
    for kind, life in enumerate(LIFETIMES):
        if len(at := np.flatnonzero(left & (rows.kind == kind) & (mean <= _MOST_LIVES))):
            some = rows[at]
            horizon, limit = some.horizon / some.scale, some.life_limit / some.scale
            count, failed = renewal.in_the_long_run(
                life, some.shape, horizon, horizon / mean[at], limit, some.installed
            )
            pieces.append((at[~failed], count.take(np.flatnonzero(~failed))))
            left[at[~failed]] = False
    pieces.append((np.flatnonzero(left), _roughly(rows[left], mean[left])))
    return Ragged.gathered(len(rows), pieces)


def _roughly(rows: Positions, mean: Floats) -> Ragged:
    """For a life that is too short or too nearly certain to work out: at random, or in runs.

    Over many lives, the count's variance is its mean times the cv² of a life.
    """
    excess = np.zeros(len(rows))
    for kind, life in enumerate(LIFETIMES):
        some = rows[mine := (rows.kind == kind) & comes_in_runs(rows)]
        longest = np.minimum(some.horizon, some.life_limit) / some.scale
        t = longest[:, None] * np.exp2(np.linspace(-_OCTAVES, 0, _POINTS))
        alive = np.exp(life.log_survival(t, some.shape[:, None]))[:, :-1]
        first, second = ((alive * np.diff(t**power)).sum(axis=1) for power in (1, 2))
        excess[mine] = np.maximum(second / first**2 - 2, 0)
    return counts.poisson(mean, np.sqrt(excess / np.maximum(mean, 1e-300)))


def _out_of_step(rows: Positions, exactly: bool = True) -> Ragged:
    """What is left beside the changes that fall due together.

    Only whole positions wear evenly, so a share of them is taken to fail at random.
    """
    share = schedules.in_step(rows)
    rest = replace(rows, horizon=rows.horizon * (1 - share + share * schedules.early(rows)))
    return apart(rest, comes_in_runs(rows) | ((share == 0) & exactly))


def _thinned(fleet: Fleet) -> Iterator[tuple[Ints, Ragged]]:
    """Some of a batch comes back early, and the rest is away for longer than τ."""
    assert fleet.supply is not None
    supply = fleet.supply
    longest = np.maximum(supply.lead_time, supply.repair_time)
    mean = supply.repair_share * supply.repair_time + (1 - supply.repair_share) * supply.lead_time
    return schedules.together(fleet, np.divide(mean, longest, out=0 * mean + 1, where=mean > 0))


APART = Flow(apart)
# A depot pools ships that are out of step with each other, so no regularity is credited there.
POOLED = Flow(partial(_out_of_step, exactly=False), schedules.in_batches)


def partly_repaired(fleet: Fleet) -> Mask:
    """The parts whose lives are not exponential, and whose units are away for two times."""
    assert fleet.supply is not None
    share = fleet.supply.repair_share
    return (share > 0) & (share < 1) & fleet.any_row(~is_random(fleet.positions))


def others(fleet: Fleet) -> Iterator[tuple[Mask, Flow]]:
    """What else than `APART` the demand could be, and of which parts."""
    batched, mixed = schedules.several(fleet), partly_repaired(fleet)
    yield batched, Flow(_out_of_step, schedules.together)
    yield batched, Flow(_out_of_step, schedules.staggered)
    yield batched & mixed, Flow(_out_of_step, _thinned)
    yield mixed, Flow(at_random)
