"""Random lives of units, and the times at which they are replaced on a mission."""

from dataclasses import dataclass

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.fleet import DUE, KNOWN, Fleet, Positions
from sparewise_model.lifetimes import Lifetime
from sparewise_model.simulation.standbys import Failures

DRAWS_AT_ONCE = 1 << 19


@dataclass(frozen=True)
class Log:
    """Keeps the failures at some of a batch of positions."""

    wanted: Mask  # by position, like the next
    row: Ints
    first: int  # the number of its first position
    failures: list[Failures]

    def add(self, run: Ints, unit: Ints, times: Floats) -> None:
        """Times (draw, failure) are shares of the mission, and count if they are within it."""
        if self.wanted.any():
            draw, at = np.nonzero((times < 1) & self.wanted[unit, None])
            unit = unit[draw]
            self.failures.append(
                Failures(run[draw], self.row[unit], self.first + unit, times[draw, at])
            )


def parameters(
    fleet: Fleet,
    some: Positions,
    believed: tuple[Floats, Floats] | None,
    runs: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Shape and scale as (run, row). `believed` is a draw from the fleet's beliefs."""
    shape, scale = np.tile(some.shape, (runs, 1)), np.tile(some.scale, (runs, 1))
    if believed and (fitted := some.belief != KNOWN).any():  # one life a run, for all its rows
        belief = some.belief[fitted]
        shape[:, fitted] = believed[0][:, belief]
        scale[:, fitted] *= believed[1][:, belief] / fleet.beliefs.central()[1][belief]
    if (unsure := some.rate_cv > 0).any():  # one rate a run, for all of a row's positions
        variance = some.rate_cv[unsure] ** 2
        factor = rng.gamma(1 / variance, variance, (runs, len(variance)))
        scale[:, unsure] /= np.maximum(factor, 1e-100)
    return shape, scale


def lasts(
    life: Lifetime,
    rng: np.random.Generator,
    shape: Floats,
    scale: Floats,
    age: Floats,
    limit: Floats,
) -> Floats:
    """Random times until units of that age fail or fall due."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        failure = life.draw(rng, shape, age / scale) * scale
    return np.maximum(np.fmin(failure, limit) - age, 0)


def replacements(
    life: Lifetime,
    units: Positions,
    shape: Floats,
    scale: Floats,
    rng: np.random.Generator,
    log: Log,
) -> tuple[Ints, Ints, Ints]:
    """The run, the position and the count, wherever there is a replacement."""
    end = units.horizon * (1 - DUE)
    age = np.minimum(units.age, units.life_limit)
    clock = lasts(life, rng, shape, scale, age, units.life_limit)
    run, unit = np.nonzero(clock < end)
    clock, shape, scale = clock[run, unit], shape[run, unit], scale[run, unit]
    count = np.ones(len(run), dtype=np.int64)
    going = np.arange(len(run))
    log.add(run, unit, (clock / end[unit])[:, None])
    while len(going):
        # Few positions are left in the end, and each of them then draws many lives at once.
        ahead = int(np.clip(count[going[0]] // 2, 1, max(DRAWS_AT_ONCE // len(going), 1)))
        at = unit[going, None]
        shapes = np.broadcast_to(shape[going, None], (len(going), ahead))
        new = np.zeros(shapes.shape)
        lives = lasts(life, rng, shapes, scale[going, None], new, units.life_limit[at])
        times = clock[going, None] + np.cumsum(lives, axis=1)
        inside = times < end[at]
        log.add(run[going], unit[going], times / end[at])
        count[going] += inside.sum(axis=1)
        clock[going] = times[:, -1]
        going = going[inside[:, -1]]
    return run, unit, count
