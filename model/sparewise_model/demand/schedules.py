"""Changes on schedule, under continuous supply. Positions that began together fall due together.

A failure puts its position out of step, so the share that is in step falls with each change. It is
taken at its mean over the first ten. Each function on a fleet gives independent counts of such
changes, and the part that each falls on.
"""

from collections.abc import Iterator

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, classes, distinct
from sparewise_model.demand import counts, positions
from sparewise_model.fleet import DUE, Fleet, Positions
from sparewise_model.lifetimes import LIFETIMES

_CHANGES = 10  # about as many as a ship sees between two refits of everything
_FEW = 1e-3  # a smaller share in step is taken as none


def _hazard(rows: Positions, hours: Floats) -> Floats:
    """-ln of the chance that a new unit lasts that long; 0 for a row with no limit."""
    hazard = np.zeros(len(rows))
    for kind, life in enumerate(LIFETIMES):
        mine = (rows.kind == kind) & np.isfinite(rows.scale) & np.isfinite(rows.life_limit)
        with np.errstate(divide="ignore", over="ignore"):
            hazard[mine] = -life.log_survival(hours[mine] / rows.scale[mine], rows.shape[mine])
    return hazard


def in_step(rows: Positions) -> Floats:
    """The share of each row's replacements that are changes on the common schedule."""
    lasts = np.exp(-_hazard(rows, rows.life_limit))
    share = (lasts[:, None] ** np.arange(1, _CHANGES + 1)).mean(axis=1)
    return np.where(np.isfinite(rows.life_limit) & (rows.horizon > 0) & (share > _FEW), share, 0)


def early(rows: Positions) -> Floats:
    """How much oftener than usual units fail just after a change, as a share of replacements."""
    soon = np.minimum(rows.horizon, rows.life_limit)
    failed = -np.expm1(-_hazard(rows, rows.life_limit))
    usual = np.where(in_step(rows) > 0, soon * positions.long_run_rate(rows), np.inf)
    return np.maximum(_hazard(rows, soon) / usual - failed, 0)


def several(fleet: Fleet) -> Mask:
    """The parts with more than one position that may be in step."""
    stepping = fleet.positions.installed * (in_step(fleet.positions) > 0)
    return np.bincount(fleet.stock, stepping, len(fleet.parts)) > 1


def evenly(mean: Floats) -> Ragged:
    """The count of events that come at equal intervals."""
    whole = mean.astype(np.int64)
    return counts.add(counts.certain(whole), _one_or_none(mean - whole))


def _one_or_none(chance: Floats) -> Ragged:
    return Ragged.trimmed(np.column_stack([1 - chance, chance]), 0.0)


def _changes(fleet: Fleet) -> tuple[Ints, Ints, Floats, Floats]:
    """By row in step: its part, its positions, the changes in its span, and who takes part."""
    share = in_step(fleet.positions)
    rows, mine = fleet.positions[share > 0], share > 0
    chance = np.minimum(share[mine] * rows.life_limit * positions.long_run_rate(rows), 1)
    return fleet.stock[mine], rows.installed, rows.horizon / rows.life_limit * (1 + 3 * DUE), chance


def staggered(fleet: Fleet) -> Iterator[tuple[Ints, Ragged]]:
    """One at a time, at equal intervals."""
    stock, installed, changes, chance = _changes(fleet)
    parts, part = np.unique(stock, return_inverse=True)
    yield parts, evenly(np.bincount(part, installed * changes * chance).astype(float))


def together(fleet: Fleet, away: Floats | None = None) -> Iterator[tuple[Ints, Ragged]]:
    """All at once. Rows with different intervals coincide as often as they can.

    With `away`, only that share of a part's batch is away, for a span that much longer.
    """
    stock, installed, changes, chance = _changes(fleet)
    if away is not None:
        changes, chance = changes / away[stock], chance * away[stock]
    batch, whole = counts.multiple(_one_or_none(chance), installed), changes.astype(np.int64)
    if len(sure := np.flatnonzero(whole)):
        yield stock[sure], counts.multiple(batch.take(sure), whole[sure])
    # One more change falls in the span with this chance. Where one does, the likelier ones do too.
    first, group = distinct([stock, changes - whole])
    order = np.lexsort((whole[first] - changes[first], stock[first]))
    batch, first = counts.pooled(batch, group).take(order), first[order]
    stock, likely = stock[first], (changes - whole)[first]
    rank = np.arange(len(stock)) - np.searchsorted(stock, stock)
    for rows in classes(rank)[1:]:
        batch = batch.replaced([(rows, counts.add(batch.take(rows - 1), batch.take(rows)))])
    weight = likely - np.append(likely[1:] * (rank[1:] > 0), 0)
    parts, part = np.unique(stock, return_inverse=True)
    none = counts.certain(np.zeros_like(parts))
    pool = np.append(part, np.arange(len(parts)))
    weights = np.append(weight, 1 - likely[rank == 0])
    yield parts, counts.mixed(Ragged.joined([batch, none]), pool, weights)


def in_batches(fleet: Fleet) -> Iterator[tuple[Ints, Ragged]]:
    """Batches that come at random, each as large as the one that a unit is in on average."""
    stock, installed, changes, chance = _changes(fleet)
    if not len(stock):
        return
    parts, part = np.unique(stock, return_inverse=True)
    size, own = (np.bincount(part, installed * chance**power) for power in (1, 2))
    step = np.ceil(size + 1 - own / size - 1e-6).astype(np.int64)
    mean = np.bincount(part, installed * changes * chance) / step
    yield parts, counts.stretched(counts.poisson(mean, 0 * mean), step)
