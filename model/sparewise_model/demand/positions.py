"""The demand of rows of positions: each goes to the simplest method that is exact for it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged
from sparewise_model.demand import counts, renewal, series
from sparewise_model.fleet import DUE, Positions
from sparewise_model.lifetimes import EXPONENTIAL, LIFETIMES
from sparewise_model.pacing import checkpoint


def mean_life(rows: Positions) -> Floats:
    """In hours, without regard to a life limit."""
    mean = np.empty(len(rows))
    for kind, life in enumerate(LIFETIMES):
        mine = rows.kind == kind
        mean[mine] = life.mean(rows.shape[mine]) * rows.scale[mine]
    return mean


def by_date(rows: Positions, mission: float) -> Positions:
    """With each calendar limit as a limit on running time, given the mission's calendar hours.

    A unit runs evenly through its time in place. One that never runs never fails, but falls due.
    """
    if not mission or not (dated := np.isfinite(rows.calendar_limit)).any():
        return rows
    idle = dated & (rows.horizon == 0)
    horizon = np.where(idle, mission, rows.horizon)
    due = np.where(dated, rows.calendar_limit, 1) * (horizon / mission)
    limit = np.where(
        dated, np.minimum(np.where(idle, np.inf, rows.life_limit), due), rows.life_limit
    )
    return replace(
        rows, horizon=horizon, scale=np.where(idle, np.inf, rows.scale), life_limit=limit
    )


def long_run_rate(rows: Positions) -> Floats:
    """Replacements an hour at one running position: 1 / E[min(life, life_limit)]."""
    between = np.minimum(mean_life(rows), rows.life_limit)
    for kind, life in enumerate(LIFETIMES):
        mine = (rows.kind == kind) & np.isfinite(rows.life_limit) & np.isfinite(rows.scale)
        limit, shape = rows.life_limit[mine] / rows.scale[mine], rows.shape[mine]
        with np.errstate(divide="ignore", over="ignore"):
            mean = life.mean_below(limit, shape) + limit * np.exp(life.log_survival(limit, shape))
        between[mine] = mean * rows.scale[mine]
    return 1 / between


def in_the_long_run(rows: Positions) -> Positions:
    """Exponential lives that are replaced as often."""
    with np.errstate(divide="ignore"):
        scale = 1 / long_run_rate(rows)
    never, kind = np.full(len(rows), np.inf), np.full_like(rows.kind, EXPONENTIAL)
    steady = replace(
        rows, kind=kind, shape=np.ones(len(rows)), scale=scale, age=np.zeros(len(rows))
    )
    return replace(steady, life_limit=never, calendar_limit=never)


def equivalent_rate(rows: Positions) -> Positions:
    """The paper's shortcut: an exponential life as likely to survive min(horizon, mean life)."""
    scale, time = rows.scale.copy(), np.minimum(rows.horizon, mean_life(rows))
    for kind, life in enumerate(LIFETIMES):
        mine = (rows.kind == kind) & (kind != EXPONENTIAL) & (time > 0)
        with np.errstate(divide="ignore", over="ignore"):
            hazard = np.abs(life.log_survival(time[mine] / scale[mine], rows.shape[mine]))
            scale[mine] = time[mine] / hazard
    kind_of = np.full_like(rows.kind, EXPONENTIAL)
    return replace(rows, kind=kind_of, shape=np.ones(len(rows)), scale=scale)


def has_closed_form(rows: Positions) -> Mask:
    """Where the work does not grow with the number of replacements at a position."""
    closed = is_poisson(rows) | np.isinf(rows.scale)
    for kind, life in enumerate(LIFETIMES):
        closed |= (rows.kind == kind) & life.has_sum(rows.shape) & (rows.age == 0) & ~_is_due(rows)
    return closed


def demand(rows: Positions) -> tuple[Ragged, Mask]:
    """P(X = k) for each row, and the rows for which the accuracy was not reached."""
    failed = np.zeros(len(rows), dtype=bool)
    poisson = is_poisson(rows)
    simple, other = rows[poisson], np.flatnonzero(~poisson)
    mean = simple.installed * simple.horizon / simple.scale
    single, failed[other] = _one_position(rows[other])
    pieces = [
        (np.flatnonzero(poisson), counts.poisson(mean, simple.rate_cv)),
        (other, counts.multiple(single, rows.installed[other])),
    ]
    return Ragged.gathered(len(rows), pieces), failed


def _is_due(rows: Positions) -> Mask:
    return rows.life_limit - rows.age < rows.horizon * (1 - DUE)


def is_poisson(rows: Positions) -> Mask:
    """A constant hazard and no replacement on schedule; or no running time, so a mean of 0."""
    constant = np.array([life.constant_at for life in LIFETIMES])[rows.kind] == rows.shape
    return constant & ~_is_due(rows) | (rows.horizon == 0)


def _one_position(rows: Positions) -> tuple[Ragged, Mask]:
    overdue = rows.age >= rows.life_limit
    rows = replace(rows, age=np.where(overdue, 0, rows.age))
    failed = np.zeros(len(rows), dtype=bool)
    count = Ragged.gathered(len(rows), _pieces(rows, failed))
    if overdue.any():
        count = counts.add(counts.certain(overdue.astype(np.int64)), count)
    return count, failed


def _pieces(rows: Positions, failed: Mask) -> Iterator[tuple[Ints, Ragged]]:
    never, closed = np.isinf(rows.scale), has_closed_form(rows)
    due = (rows.horizon[never] * (1 - DUE) + rows.age[never]) / rows.life_limit[never]
    yield np.flatnonzero(never), counts.certain((np.ceil(due) - 1).clip(0).astype(np.int64))

    horizon = rows.horizon / rows.scale
    for kind, life in enumerate(LIFETIMES):
        checkpoint()
        mine = (rows.kind == kind) & ~never
        summed = mine & closed & life.has_sum(rows.shape)
        yield np.flatnonzero(summed), counts.renewals(life, rows.shape[summed], horizon[summed])
        left = mine & ~summed
        if life.name == "weibull":
            new = np.flatnonzero(left & (rows.age == 0) & ~_is_due(rows))
            for done, count in series.weibull(rows.shape[new], horizon[new]):
                left[new[done]] = False
                yield new[done], count
        if len(at := np.flatnonzero(left)):
            some = rows[at]
            age, limit = some.age / some.scale, some.life_limit / some.scale
            count, failed[at] = renewal.replacements(
                life, some.shape, horizon[at], age, limit, some.installed
            )
            yield at, count
