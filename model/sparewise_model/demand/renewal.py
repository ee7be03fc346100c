"""The replacements at one position, for any life, age and life limit, by collocation.

Follow the time that is left of the mission from one replacement to the next. Time is cut into
panels as long as the longest life, so a life either stays in its panel or crosses into the next,
and every jump or kink that a life limit causes lies on a panel's edge. Within a panel the time left
is held as weights on a Chebyshev grid, which makes one replacement two matrix products. The weight
that leaves the last panel at step k is P(X = k).

Each row is computed on finer grids until two in succession agree. Times are in units of `scale`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, Ragged, classes
from sparewise_model.demand.counts import NEGLIGIBLE, certain
from sparewise_model.demand.grid import Grid, grid
from sparewise_model.fleet import DUE
from sparewise_model.lifetimes import Lifetime
from sparewise_model.pacing import checkpoint

_SIZES = (12, 16, 22, 30, 42, 60, 84, 120, 168, 240, 336, 480, 680)
_POWERS = np.array([1, 2, 3, 4, 6, 10, 16, 32])
_BATCH_CELLS = 1 << 16
_LOG_NEVER = np.log(1e-17)  # lives less likely than this are cut short


@dataclass(frozen=True)
class _Rows(Columns):
    shape: Floats
    horizon: Floats
    age: Floats
    span: Floats  # of a panel
    first: Floats  # the longest that the unit in place can last
    installed: Ints
    mean: Floats  # of a life, for a count in the long run; NaN for one from the unit in place

    def locate(self, time: Floats) -> tuple[Ints, Floats]:
        """The panel that holds the instant just before `time`, and the share of it up to there."""
        panel = np.maximum(np.ceil((time - DUE * self.horizon) / self.span) - 1, 0)
        return panel.astype(np.int64), np.clip(time / self.span - panel, 0, 1)


def replacements(
    life: Lifetime,
    shape: Floats,
    horizon: Floats,
    age: Floats,
    limit: Floats,
    installed: Ints,
) -> tuple[Ragged, Mask]:
    """P(X = k) for one position with age < limit, and the rows that missed the accuracy.

    `installed` only tightens the tolerance, because the positions' errors add up.
    """
    return _counts(life, shape, horizon, age, limit, installed, np.full(len(shape), np.nan))


def in_the_long_run(
    life: Lifetime, shape: Floats, horizon: Floats, mean: Floats, limit: Floats, installed: Ints
) -> tuple[Ragged, Mask]:
    """The same for a span from a random time. `mean` is that of a life cut at its limit."""
    return _counts(life, shape, horizon, np.zeros_like(shape), limit, installed, mean)


def _counts(
    life: Lifetime,
    shape: Floats,
    horizon: Floats,
    age: Floats,
    limit: Floats,
    installed: Ints,
    mean: Floats,
) -> tuple[Ragged, Mask]:
    with np.errstate(all="ignore"):  # a grid that is too coarse may overflow; it is then refined
        first = _reach(life, shape, age, np.minimum(limit - age, horizon))
        fresh = _reach(life, shape, np.zeros_like(age), np.minimum(limit, horizon))
        rows = _Rows(shape, horizon, age, np.maximum(first, fresh), first, installed, mean)
        power = np.searchsorted(_POWERS[:-1], 3 / life.onset(shape))
        panels = (np.frexp(rows.locate(horizon)[0])[1] + 1) // 2
        lives = (np.frexp(np.floor(horizon / life.mean(shape) / 2))[1] + 1) // 2
        pieces = [
            (batch[done], count)
            for batch in classes((power * 64 + panels) * 64 + lives)
            for done, count in _refine(life, rows[batch], int(_POWERS[power[batch[0]]]))
        ]
    failed = np.ones(len(shape), dtype=bool)
    for done, _ in pieces:
        failed[done] = False
    pieces.append((np.flatnonzero(failed), certain(np.zeros(failed.sum(), dtype=np.int64))))
    return Ragged.gathered(len(shape), pieces), failed


def _reach(life: Lifetime, shape: Floats, age: Floats, most: Floats) -> Floats:
    """The time within which a unit of that age all but surely fails, or `most` if sooner."""
    floor = life.log_survival(age, shape) + _LOG_NEVER
    rows = np.flatnonzero(life.log_survival(age + most, shape) < floor)
    reach = most.copy()
    for step in 2.0 ** -(2.0 ** np.arange(5, -7, -1)) if len(rows) else ():
        shorter = reach[rows] * step
        enough = life.log_survival(age[rows] + shorter, shape[rows]) < floor[rows]
        reach[rows[enough]] = shorter[enough]
    return reach


def _refine(life: Lifetime, rows: _Rows, power: int) -> Iterator[tuple[Ints, Ragged]]:
    """Rows and their counts, as they converge."""
    pending = np.arange(len(rows.shape))
    coarse = np.full((len(pending), 1), np.nan)
    # For a mission of several lives or several panels, the first grids are never enough.
    skipped = (
        2 if rows.locate(rows.horizon)[0].any() else (rows.horizon > life.mean(rows.shape)).all()
    )
    for size in _SIZES[int(skipped) :]:
        step = max(_BATCH_CELLS // size**2, 8)
        batches = (pending[at : at + step] for at in range(0, len(pending), step))
        blocks = [_chances(life, rows[batch], grid(size, power)) for batch in batches]
        width = max(block.shape[1] for block in [coarse, *blocks])
        fine = np.concatenate([_widened(block, width) for block in blocks])
        done = _agree(_widened(coarse, width), fine, rows.installed[pending])
        chances = np.maximum(fine[done], 0)
        chances /= chances.sum(axis=1, keepdims=True)
        yield pending[done], Ragged.trimmed(chances, NEGLIGIBLE)
        pending, coarse = pending[~done], fine[~done]
        if not len(pending):
            return


def _widened(block: Floats, width: int) -> Floats:
    return np.hstack([block, np.zeros((len(block), width - block.shape[1]))])


def _agree(coarse: Floats, fine: Floats, installed: Ints) -> Mask:
    tail = np.cumsum(fine[:, ::-1], axis=1)
    error = np.abs(tail - np.cumsum(coarse[:, ::-1], axis=1))
    allowed = np.minimum(2e-8, 1e-4 * np.abs(tail) + 2e-11) / np.sqrt(installed)[:, None]
    return (error <= allowed).all(axis=1) & (np.abs(tail[:, -1] - 1) <= allowed[:, -1])


def _chances(life: Lifetime, rows: _Rows, nodes: Grid) -> Floats:
    """(row, k): P(X = k) on one grid. A row that the grid clearly cannot resolve holds NaN."""
    last, _ = rows.locate(rows.horizon)
    shape, span = rows.shape[:, None], rows.span[:, None]
    log_alive = life.log_survival(span * nodes.nodes, shape)
    stay, seen = _stay(life, shape, span, log_alive, nodes)
    cross = _cross(life, shape, span, log_alive, nodes) if last.any() else None
    if cross is None and not rows.age.any():
        weights, none = stay[:, -1:], np.exp(log_alive[:, -1])
    else:
        weights, none, first_seen = _first_life(life, rows, nodes)
        seen &= first_seen

    weights, alive = weights * seen[:, None, None], np.exp(log_alive)[:, :, None]
    leaving = _within(weights, stay) if cross is None else _across(weights, stay, cross, last)
    chances = [np.where(seen, none, np.nan)]
    lives = (rows.horizon / np.minimum(life.mean(rows.shape), rows.span)).max()
    leaving = islice(leaving, int(4 * lives + 400 * np.sqrt(lives) + 200))
    if not np.isnan(rows.mean).any():
        return _from_any_time(life, rows, nodes, chances[0], leaving)
    for last_panel in leaving:
        checkpoint()
        chances.append((last_panel @ alive)[:, 0, 0])
    return np.stack(chances, axis=1)


def _from_any_time(
    life: Lifetime, rows: _Rows, nodes: Grid, none: Floats, leaving: Iterator[Floats]
) -> Floats:
    """As `_chances`, where the first life is what is left of one at a random time.

    Lives add in any order, so that one is taken last. After k whole lives with u left, the count is
    k if it outlasts u, and k + 1 if it does not but a whole life would.
    """
    shape, u = rows.shape[:, None], rows.span[:, None] * nodes.nodes
    log_alive = life.log_survival(u, shape)
    ended = (life.mean_below(u, shape) + u * np.exp(log_alive)) / rows.mean[:, None]
    outcomes = np.stack([1 - ended, ended + np.expm1(log_alive)], axis=2)
    within = rows.locate(rows.horizon)[0][:, None] == 0
    steps = [np.where(within, outcomes[:, -1] + 0 * none[:, None], none[:, None] * [0, 1])]
    for last_panel in leaving:
        checkpoint()
        steps.append((last_panel @ outcomes)[:, 0])
    same, more = np.stack(steps, axis=2).transpose(1, 0, 2)
    return np.pad(same, ((0, 0), (0, 1))) + np.pad(more, ((0, 0), (1, 0)))


def _within(weights: Floats, stay: Floats) -> Iterator[Floats]:
    """(row, 1, node): the weights after each replacement, where the mission is one panel."""
    while True:
        for _ in range(3):
            yield weights
            weights = weights @ stay
        if not _going(weights):
            return


def _across(weights: Floats, stay: Floats, cross: Floats, last: Ints) -> Iterator[Floats]:
    """The same for the last panel. weights[row, j] lies `passed + j` panels from the start."""
    each, passed = np.arange(len(last)), 0
    while True:
        moved = np.zeros((len(last), weights.shape[1] + 1, weights.shape[2]))
        at = last - passed
        inside = (at >= 0) & (at < weights.shape[1])
        yield (weights[each, at * inside] * inside[:, None])[:, None]
        moved[:, :-1] = weights @ stay
        moved[:, 1:] += weights @ cross
        moved[np.arange(moved.shape[1]) > at[:, None]] = 0
        held = np.flatnonzero((np.abs(moved) > 1e-30).any(axis=(0, 2)))
        if not len(held) or not _going(weights := moved[:, held[0] : held[-1] + 1]):
            return
        passed += int(held[0])


def _going(weights: Floats) -> bool:
    """Clears the rows that have no weight left, or have diverged. Is any row left?"""
    left = weights.sum(axis=(1, 2))
    going = (left > NEGLIGIBLE) & (left < 2)
    weights[~going] = 0
    return bool(going.any())


def _stay(
    life: Lifetime, shape: Floats, span: Floats, log_alive: Floats, nodes: Grid
) -> tuple[Floats, Mask]:
    """(row, from, to) for lives that end within the panel, and whether the rule saw their mass.

    What the rule misses lies at the shortest lives, where a density may be infinite. It goes to
    the diagonal, which makes every row's sum exact.
    """
    x, weight = nodes.rule
    u = (span * nodes.nodes)[:, :, None]
    mass = np.exp(life.log_density(u * x, shape[:, :, None]))
    mass *= u * weight
    mass[:, 0] = 0
    failed = -np.expm1(log_alive)
    missed = failed - mass.sum(axis=2)
    matrix = nodes.spread(mass, crossing=False)
    np.einsum("rnn->rn", matrix)[:] += missed
    return matrix, _saw(missed[:, -1], failed[:, -1])


def _cross(life: Lifetime, shape: Floats, span: Floats, log_alive: Floats, nodes: Grid) -> Floats:
    """(row, from, to) for lives that end in the next panel, those cut at the limit included."""
    x, weight = nodes.rule
    u, span = nodes.nodes[:, None], span[:, :, None]
    mass = np.exp(life.log_density(span * (u + (1 - u) * x), shape[:, :, None]))
    mass *= span * (1 - u) * weight
    alive = np.exp(log_alive)
    matrix = nodes.spread(mass, crossing=True)
    matrix[:, :, -1] += alive - alive[:, -1:] - mass.sum(axis=2)
    np.einsum("rnn->rn", matrix)[:] += alive[:, -1:]
    return matrix


def _first_life(life: Lifetime, rows: _Rows, nodes: Grid) -> tuple[Floats, Floats, Mask]:
    """Weights (row, 2 panels, node) after the first replacement, P(X = 0), and `seen`."""
    x, weight = nodes.rule
    last, share = rows.locate(rows.horizon)
    edge = np.where(last > 0, np.minimum(share * rows.span, rows.first), rows.first)
    ends = np.stack([np.zeros_like(edge), edge, rows.first], axis=1)
    shape, age, span = rows.shape[:, None], rows.age[:, None], rows.span[:, None]
    log_aged = life.log_survival(age, shape)
    log_alive = life.log_survival(age + ends, shape) - log_aged
    alive = np.exp(log_alive)

    weights = np.zeros((len(last), 2, nodes.size))
    seen = np.ones(len(last), dtype=bool)
    for panel in range(1 + last.any()):
        low, high = ends[:, panel, None], ends[:, panel + 1, None]
        lives = low + (high - low) * x
        mass = np.exp(life.log_density(age + lives, shape) - log_aged) * (high - low) * weight
        failed = -alive[:, panel] * np.expm1(log_alive[:, panel + 1] - log_alive[:, panel])
        missed = np.nan_to_num(failed) - mass.sum(axis=1)
        # A unit far past its time fails at once, so where the rule puts its mass does not matter.
        seen &= _saw(missed, failed) | (rows.first < 1e-10 * rows.span)
        left = share[:, None] + panel - np.hstack([low, lives]) / span
        mass = np.column_stack([missed, mass])
        weights[:, panel] = (mass[:, None] @ nodes.basis(left))[:, 0]

    due = rows.first < rows.horizon * (1 - DUE)
    due_in, share = rows.locate(rows.horizon - rows.first)
    at_limit = (alive[:, 2] * due)[:, None] * nodes.basis(share)
    weights[np.arange(len(last)), (last - due_in).clip(0, 1)] += at_limit
    outlasts = np.exp(life.log_survival(age + rows.horizon[:, None], shape) - log_aged)[:, 0]
    none = np.where(due, np.where(alive[:, 2] < 1e-16, outlasts, 0), alive[:, 2])
    return weights[:, : 1 + last.any()], none, seen


def _saw(missed: Floats, mass: Floats) -> Mask:
    """Two grids that both miss a narrow peak would agree, so that is tested apart."""
    return np.abs(missed) <= 0.2 * mass + 1e-13
