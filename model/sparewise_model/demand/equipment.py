"""The demand that an equipment's support counts, which is never less than the true one.

A part's own tables are of the equipments that run, as if the part always mended them. But a standby
that starts, or a whole spare that is fitted, brings other units into service:

    a constant rate; or a rising one, and no age     those that run: the newcomers are no worse
    a rising rate, with an age                       all n, since the standbys are as old
    a rate that falls, as with early failures        all n, and P new ones
"""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Ints, Mask, Ragged, offsets, ranges
from sparewise_model.demand import sources
from sparewise_model.demand.positions import is_poisson
from sparewise_model.demand.tables import Counted, Tables, from_counts
from sparewise_model.equipment import MOST_SLACK, NONE, Outfit
from sparewise_model.fleet import KNOWN, Fleet, Positions, Redundancy, Ship
from sparewise_model.lifetimes import LIFETIMES

# Where a whole spare adds to some part's demand, few are counted beyond those that the equipment's
# own failures take, at this chance. A member needs a table for each number of them; and a shared
# part has one table, which must allow for them all.
_OWN_FAILURES = 1e-4
_BEYOND_FOR_MEMBERS, _BEYOND_FOR_SHARED = 6, 2


def tabulate(fleet: Fleet, count: Ragged, rounded: Mask) -> tuple[Ragged, Tables]:
    """From each part's own demand: the demand that its stock is judged by, and its tables."""
    outfit, own = _outfit(fleet), from_counts(count, rounded)
    kinds, rows = outfit.kinds, fleet.positions
    slack, memoryless = np.append(kinds.has_slack, False)[outfit.of_row], _is_memoryless(fleet)
    young = slack & ~memoryless & ~_wears_out(fleet)
    waiting = rows.installed < outfit.each * kinds.installed[outfit.of_row]
    every = slack & ~memoryless & waiting & (young | (rows.age > 0))
    renewed = young & (kinds.spare[outfit.of_row] != NONE)
    most = _most_spares(outfit, own, renewed)

    def has(holds: Mask) -> Mask:
        return np.bincount(fleet.stock, holds) > 0

    levels = np.where(has(renewed) & ~outfit.shared, most[outfit.owner] + 1, has(every | renewed))
    varied = outfit.any_row((~memoryless | fleet.withdrawn[fleet.stock]) & _is_own(fleet))
    counted = Counted(own, offsets(levels), most, ~varied)
    if not levels.any():
        return count, replace(own, counted=counted)
    more, more_rounded = sources.on_rungs(_with_newcomers(fleet, counted, every, renewed))
    counted = replace(counted, tables=from_counts(more, more_rounded))
    if not len(shared := np.flatnonzero(outfit.shared & (levels > 0))):
        return count, replace(own, counted=counted)
    count = count.replaced([(shared, more.take(counted.first[shared]))])
    safe = from_counts(count, rounded)
    bounded = safe.bounded.copy()
    bounded[shared] = True
    used = own.at("used", safe.quantity, safe.part)  # more demand would flatter it
    return count, replace(safe, used=used, bounded=bounded, counted=counted)


def _outfit(fleet: Fleet) -> Outfit:
    assert fleet.outfit is not None
    return fleet.outfit


def _is_own(fleet: Fleet) -> Mask:
    return _outfit(fleet).owner[fleet.stock] != NONE


def _is_memoryless(fleet: Fleet) -> Mask:
    rows = fleet.positions
    return (is_poisson(rows) & (rows.belief == KNOWN)) | ~fleet.active


def _wears_out(fleet: Fleet) -> Mask:
    """The rows whose rate of failure does not fall at any age that the mission reaches.

    No life's rate falls and then rises, so the last age decides.
    """
    rows = fleet.positions
    wears = np.isinf(rows.scale)
    last = np.minimum(rows.age + rows.horizon, rows.life_limit) / rows.scale
    for kind, life in enumerate(LIFETIMES):
        mine = (rows.kind == kind) & np.isfinite(rows.scale)
        shape, ages = rows.shape[mine], (last[mine], 1.001 * last[mine])
        with np.errstate(all="ignore"):  # what is not a number does not count as wear
            now, later = (life.log_density(t, shape) - life.log_survival(t, shape) for t in ages)
            wears[mine] = (later > now) | (shape == life.constant_at)
    fitted = rows.belief != KNOWN
    wears[fitted] = fleet.beliefs.log_shape.min(axis=1)[rows.belief[fitted]] >= 0
    return wears


def _most_spares(outfit: Outfit, own: Tables, renewed: Mask) -> Ints:
    """By equipment: the whole spares that count."""
    kinds = outfit.kinds
    beyond = np.where(outfit.any_row(renewed), _BEYOND_FOR_MEMBERS, MOST_SLACK)
    beyond[outfit.any_row(renewed & outfit.shared[outfit.stock])] = _BEYOND_FOR_SHARED
    taken = own.fewest(np.full(len(own.sizes), _OWN_FAILURES))[kinds.spare]
    most = np.minimum(taken + beyond, MOST_SLACK - (kinds.installed - kinds.needed))
    return np.where(kinds.spare == NONE, 0, most)


def _with_newcomers(fleet: Fleet, counted: Counted, every: Mask, renewed: Mask) -> Fleet:
    """The fleet whose parts are those of `counted`.

    The rows of `every` are in all n equipments, and the `renewed` ones in the whole spares too.
    """
    outfit, levels = _outfit(fleet), np.diff(counted.first)
    row = np.repeat(np.arange(len(fleet.stock)), levels[fleet.stock])
    stock = ranges(counted.first[fleet.stock], levels[fleet.stock])
    part, kind, each = fleet.stock[row], outfit.of_row[row], outfit.each[row]
    rows = fleet.positions[row]
    installed = np.where(every[row], each * outfit.kinds.installed[kind], rows.installed)
    spares = np.where(outfit.shared[part], counted.most[kind], stock - counted.first[part])
    # Rows of one belief are summed before they are mixed, so each table needs a belief of its own.
    fitted, belief = rows.belief != KNOWN, rows.belief.copy()
    pairs = np.column_stack([rows.belief, stock])[fitted]
    pairs, place = np.unique(pairs, axis=0, return_inverse=True)
    belief[fitted] = place.ravel()
    rows = replace(rows, installed=installed, belief=belief)
    new = renewed[row] & (spares > 0)
    fitted_new = replace(rows, installed=each * spares, age=np.zeros(len(rows)))[new]
    positions, whole = Positions.joined([rows, fitted_new]), slice(0, int(levels.sum()))
    withdrawals = [
        replace(
            drawn[np.repeat(np.arange(len(drawn.stock)), levels[drawn.stock])],
            stock=ranges(counted.first[drawn.stock], levels[drawn.stock]),
        )
        for drawn in fleet.withdrawals
        if levels[drawn.stock].any()
    ]
    return Fleet(
        ships=(Ship(None, 1, whole, {}, {}, whole),),
        parts=fleet.parts[np.repeat(np.arange(len(levels)), levels)],
        positions=positions,
        stock=np.concatenate([stock, stock[new]]),
        requirements=(),
        beliefs=fleet.beliefs[pairs[:, 0]],
        withdrawals=tuple(withdrawals),
        redundancy=Redundancy.none(len(positions)),
    )
