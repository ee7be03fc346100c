"""Equipments played out, with their standbys and the shelf. Nothing is stripped.

Every running unit's failures are drawn as if it were always mended. They hold until one finds no
spare. That equipment is then swapped for a whole spare, or else lost, and a standby starts: its
later failures are struck out, and the newcomer's are drawn. Once too few are left the failures go
on, as for any part that has run out.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints, Mask, classes, offsets, ranges
from sparewise_model.equipment import NONE, Outfit
from sparewise_model.fleet import Fleet
from sparewise_model.lifetimes import LIFETIMES
from sparewise_model.pacing import checkpoint
from sparewise_model.simulation.lives import Log, parameters, replacements
from sparewise_model.simulation.standbys import Failures

_RUNNING, _WAITING, _LOST = range(3)
_ANY = -2  # in the place of a slot, for usage, which does not say where it was needed


@dataclass(frozen=True, eq=False)
class _Demands(Columns):
    run: Ints
    row: Ints
    slot: Ints  # the place of one equipment, numbered through the fleet; or NONE, or _ANY
    time: Floats  # as a share of the mission


def played(fleet: Fleet) -> Mask:
    """The parts whose demand is played out here."""
    if fleet.outfit is None:
        return np.zeros(len(fleet.parts), dtype=bool)
    return np.bincount(fleet.stock, fleet.outfit.row_function != NONE) > 0


class Playout:
    """Some runs of one mission. Its arrays are (run, part), (run, equipment) or (run, slot)."""

    def __init__(
        self, fleet: Fleet, quantity: Ints, sailing: Mask, usage: Floats, rng: np.random.Generator
    ) -> None:
        """`usage` is the demand that is known apart from lives. It takes from the shelf first."""
        assert fleet.outfit is not None
        self._fleet, self._rng, runs = fleet, rng, len(usage)
        self._outfit: Outfit = fleet.outfit
        kinds, self._mine = self._outfit.kinds, played(fleet) & sailing
        self._first = offsets(kinds.installed * kinds.is_joint)
        self._kind = np.repeat(np.arange(len(kinds)), np.diff(self._first))  # by slot
        waits = kinds.cold[self._kind] & (self._places() >= kinds.needed[self._kind])
        self._state = np.tile(np.where(waits, _WAITING, _RUNNING), (runs, 1))
        self._spares = np.tile(np.where(kinds.spare == NONE, 0, quantity[kinds.spare]), (runs, 1))
        self._standbys = np.tile(kinds.installed - kinds.needed, (runs, 1))
        stocked = quantity.copy()
        stocked[kinds.spare[kinds.spare != NONE]] = 0  # only a swap mends those failures
        self._shelf = np.maximum(stocked - usage, 0).astype(np.int64)
        believed = fleet.beliefs.draw(rng, runs) if len(fleet.beliefs) else None
        self._shape, self._scale = parameters(fleet, fleet.positions, believed, runs, rng)
        self._dated = np.isfinite(fleet.positions.calendar_limit)
        rows = np.flatnonzero(self._mine[fleet.stock] & (self._outfit.row_function != NONE))
        self._rows = rows[np.argsort(self._outfit.of_row[rows], kind="stable")]
        self._starts = np.searchsorted(self._outfit.of_row[self._rows], np.arange(len(kinds) + 1))
        # Equipments that share no part cannot affect each other, and are played side by side.
        shares = np.append(self._outfit.any_row(self._outfit.shared[fleet.stock]), True)
        self._circle = np.where(shares, 0, 1 + np.arange(len(shares)))[self._outfit.of_row]

        self.demand = usage.copy()
        self.lost = np.zeros((runs, len(kinds)), dtype=bool)
        self.stops = np.zeros(usage.shape, dtype=bool)  # for want of the part, something is lost
        self._play(_Demands.joined([*self._at_the_start(), self._of_usage(usage, stocked)]))

    def _places(self) -> Ints:
        return np.arange(len(self._kind)) - self._first[self._kind]

    def _play(self, demands: _Demands) -> None:
        fleet, outfit, unmet = self._fleet, self._outfit, [demands[:0]]
        while len(demands):
            checkpoint()
            store = demands.run * len(fleet.parts) + fleet.stock[demands.row]
            order = np.argsort(store + demands.time * (1 - 1e-9), kind="stable")
            demands, store = demands[order], store[order]
            first = np.flatnonzero(np.diff(store, prepend=-1))
            before = ranges(0 * first, np.diff(first, append=len(store)))
            short = before >= self._shelf.ravel()[store]
            turns, now, acts = self._next_turns(demands, short)
            done = (demands.time <= now) & ~acts
            done[turns] = True
            np.add.at(self._shelf.ravel(), store[done & ~short], -1)
            np.add.at(self.demand.ravel(), store[done & (demands.slot != _ANY)], 1.0)
            unmet.append(demands[done & short])
            demands = self._replaced(demands[turns], demands[~done])
        every = _Demands.joined(unmet)
        kind, is_joint = outfit.of_row[every.row], outfit.row_function[every.row] != NONE
        self.lost[every.run[~is_joint & (kind != NONE)], kind[~is_joint & (kind != NONE)]] = True
        all_lost = np.column_stack([self.lost[:, team].all(axis=1) for team in outfit.teams])
        every = every[~is_joint | all_lost[every.run, outfit.row_function[every.row]]]
        self.stops[every.run, fleet.stock[every.row]] = True

    def _next_turns(self, demands: _Demands, short: Mask) -> tuple[Ints, Floats, Mask]:
        """In each run and circle, the first demand that costs an equipment. Then by demand: the
        time of that one, and whether it would cost one itself."""
        acts = short & (demands.slot != NONE)
        at = np.flatnonzero(acts)
        acts[at] = ~self.lost[demands.run[at], self._outfit.of_row[demands.row[at]]]
        circles, at = len(self._outfit.kinds) + 1, np.flatnonzero(acts)
        circle = demands.run * circles + self._circle[demands.row]
        at = at[np.argsort(demands.time[at], kind="stable")]
        turns = at[np.unique(circle[at], return_index=True)[1]]
        now = np.full(len(self.lost) * circles, np.inf)
        now[circle[turns]] = demands.time[turns]
        return turns, now[circle], acts

    def _replaced(self, turns: _Demands, later: _Demands) -> _Demands:
        """The demands that are to come, once those have found no spare."""
        run, kind = turns.run, self._outfit.of_row[turns.row]
        slot = np.where(turns.slot == _ANY, self._pick(run, kind, _RUNNING), turns.slot)
        swap, ran = self._spares[run, kind] > 0, self._state[run, slot] == _RUNNING
        self._spares[run[swap], kind[swap]] -= 1
        last = ~swap & (self._standbys[run, kind] == 0)
        self.lost[run[last], kind[last]] = True
        gone = ~swap & ~last
        self._standbys[run[gone], kind[gone]] -= 1
        self._state[run[gone], slot[gone]] = _LOST
        struck = np.zeros((len(self._state), len(self._kind) + 2), dtype=bool)  # for NONE and _ANY
        struck[run[~last], slot[~last]] = True

        starts = gone & ran & self._outfit.kinds.cold[kind]
        standby = self._pick(run[starts], kind[starts], _WAITING)
        self._state[run[starts], standby] = _RUNNING
        spares = self._fitted(replace(turns, slot=slot)[swap])
        started = self._fitted(replace(turns[starts], slot=standby))
        return _Demands.joined(
            [
                later[~struck[later.run, later.slot]],
                *self._failures(spares[self._ages(spares)], new=True),
                *self._failures(started[~self._dated[started.row]], new=False),
            ]
        )

    def _ages(self, units: _Demands) -> Mask:
        """A unit that is replaced by date is played as if it ran, even in a standby that waits."""
        return (self._state[units.run, units.slot] == _RUNNING) | self._dated[units.row]

    def _pick(self, run: Ints, kind: Ints, state: int) -> Ints:
        """At random, a slot of each of those equipments that is in that state."""
        sizes = np.diff(self._first)[kind]
        slot, owner = ranges(self._first[kind], sizes), np.repeat(np.arange(len(kind)), sizes)
        luck = self._rng.random(len(slot)) + (self._state[run[owner], slot] == state)
        return slot[np.lexsort((luck, owner))[np.cumsum(sizes) - 1]]

    def _fitted(self, slots: _Demands) -> _Demands:
        """A line for each position in those equipments, from their times on."""
        kind = self._kind[slots.slot]
        sizes = np.diff(self._starts)[kind]
        row = self._rows[ranges(self._starts[kind], sizes)]
        rows = replace(slots[np.repeat(np.arange(len(slots)), sizes)], row=row)
        return rows[np.repeat(np.arange(len(rows)), self._outfit.each[row])]

    def _at_the_start(self) -> list[_Demands]:
        fleet, slots = self._fleet, np.arange(len(self._kind))
        inside = self._fitted(_Demands(0 * slots, 0 * slots, slots, np.zeros(len(slots))))
        row = np.flatnonzero(self._mine[fleet.stock] & (self._outfit.row_function == NONE))
        row = np.repeat(row, fleet.positions.installed[row])
        outside = _Demands(0 * row, row, np.full(len(row), NONE), np.zeros(len(row)))
        one, runs = _Demands.joined([inside[self._ages(inside)], outside]), len(self._state)
        every = one[np.tile(np.arange(len(one)), runs)]
        return self._failures(replace(every, run=np.repeat(np.arange(runs), len(one))), new=False)

    def _failures(self, units: _Demands, new: bool) -> list[_Demands]:
        """Of units that enter service at those times, and of their successors."""
        rows, found = self._fleet.positions, []
        units = units[rows.horizon[units.row] > 0]
        for alike in classes(rows.kind[units.row].astype(np.int8)):
            some, failures = units[alike], list[Failures]()
            own = rows[some.row]
            own = replace(own, horizon=own.horizon * (1 - some.time), age=own.age * (not new))
            shape, scale = (each[some.run, some.row][None] for each in (self._shape, self._scale))
            log = Log(np.ones(len(some), dtype=bool), some.row, 0, failures)
            replacements(LIFETIMES[own.kind[0]], own, shape, scale, self._rng, log)
            failed = Failures.joined(failures)
            some = some[failed.position]
            found.append(replace(some, time=some.time + failed.time * (1 - some.time)))
        return found

    def _of_usage(self, usage: Floats, stocked: Ints) -> _Demands:
        """The demands that find no spare. They come together, and each falls on any position."""
        fleet, outfit = self._fleet, self._outfit
        run, part = np.nonzero((usage > stocked) & self._mine)
        short = (usage[run, part] - stocked[part]).astype(np.int64)
        time = self._rng.beta(stocked[part] + 1, short) * (1 - 1e-9)
        enough = len(self._kind) + int(self._spares[0].sum())  # to lose every equipment
        each = np.repeat(np.arange(len(run)), np.minimum(short, enough))
        rows = np.argsort(fleet.stock, kind="stable")
        positions = offsets(np.bincount(fleet.stock, fleet.positions.installed).astype(np.int64))
        position = self._rng.integers(positions[part[each]], positions[part[each] + 1])
        row = rows[np.searchsorted(np.cumsum(fleet.positions.installed[rows]), position, "right")]
        slot = np.where(outfit.row_function[row] == NONE, NONE, _ANY)
        return _Demands(run[each], row, slot, time[each])
