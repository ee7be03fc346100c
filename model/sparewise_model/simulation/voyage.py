"""Monte Carlo of the mission: draw every unit's life, and count the replacements.

It is the independent check of the tables, so it uses nothing from `demand`. Runs are made in
batches and only sums are kept, so memory does not grow with their number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, Ragged, offsets, ranges
from sparewise_model.equipment import NONE
from sparewise_model.fleet import Fleet, Withdrawals
from sparewise_model.learning.totals import Consumption
from sparewise_model.learning.usage import drawing
from sparewise_model.lifetimes import LIFETIMES
from sparewise_model.pacing import announce
from sparewise_model.simulation.equipment import Playout, played
from sparewise_model.simulation.lives import DRAWS_AT_ONCE, Log, parameters, replacements
from sparewise_model.simulation.resupply.ratios import Ratio
from sparewise_model.simulation.standbys import Failures, stopped

_Z = 1.959963984540054  # of a 95% interval


@dataclass
class Tally:
    """The mean over runs of each of several figures."""

    runs: int = 0
    total: Floats | float = 0.0
    squares: Floats | float = 0.0

    def add(self, values: Floats | Ints) -> None:
        """(run, figure)"""
        values = values.astype(float)
        self.runs += len(values)
        self.total = self.total + values.sum(axis=0)
        self.squares = self.squares + np.einsum("rf,rf->f", values, values)

    @property
    def mean(self) -> Floats:
        return np.asarray(self.total) / self.runs

    def share_interval(self) -> tuple[Floats, Floats]:
        """Wilson's 95% interval, for figures that are 0 or 1."""
        p, extra = self.mean, _Z**2 / self.runs
        half = np.sqrt(extra * p * (1 - p) + extra**2 / 4)
        low, high = (p + extra / 2 - half) / (1 + extra), (p + extra / 2 + half) / (1 + extra)
        return np.where(p == 0, 0, low), np.where(p == 1, 1, high)

    def interval(self, step: Floats | float) -> tuple[Floats, Floats]:
        """The normal 95% interval, widened for events of size `step` too rare to be seen."""
        variance = np.maximum(self.squares / self.runs - self.mean**2, 0)
        half = np.sqrt(_Z**2 * variance / self.runs + (_Z**2 * step / self.runs) ** 2)
        return np.maximum(self.mean - half, 0), self.mean + half


@dataclass(frozen=True)
class Outcomes:
    """For each of several sets of parts."""

    lasted: Tally = field(default_factory=Tally)  # none ran out
    run_outs: Tally = field(default_factory=Tally)
    used: Tally = field(default_factory=Tally)
    shortage: Tally = field(default_factory=Tally)
    unfilled: Ratio = field(default_factory=Ratio)  # the shortage, as a share of the demand


def simulate(
    fleet: Fleet, quantity: Ints, scopes: Sequence[slice | Ints], runs: int, seed: int
) -> tuple[Outcomes, Outcomes, Tally]:
    """Outcomes by part, in spares; for the whole fleet and then each scope, in money; and whether
    each equipment lasted.

    Parts and scopes are those of one ship of their entry. The whole fleet has every sister. It and
    the first scopes, which are the ships, count only essential parts, except in the use.
    """
    rng = np.random.default_rng(seed)
    by_part, by_scope, by_equipment = Outcomes(), Outcomes(), Tally()
    price = np.nan_to_num(fleet.parts.cost)
    counted = [*(ship.essential for ship in fleet.ships), *scopes[len(fleet.ships) :]]
    kit = slice(None) if fleet.essential.all() else fleet.essential
    for size in _batches(fleet, runs):
        announce(f"Simulated {by_scope.lasted.runs:,} of {runs:,} missions")
        stops, out, short, asked, value = np.zeros((5, size, 1 + len(scopes)))
        for sister in range(fleet.sisters.max()):
            demand, down, fatal, lost = _sailed(fleet, quantity, fleet.sisters > sister, size, rng)
            used = np.minimum(demand, quantity)
            unmet = demand - used
            stops[:, 0] += fatal[:, kit].any(axis=1)
            out[:, 0] += down[:, kit].sum(axis=1)
            short[:, 0] += unmet[:, kit].sum(axis=1)
            asked[:, 0] += demand[:, kit].sum(axis=1)
            value[:, 0] += np.einsum("rp,p->r", used, price)
            if sister == 0:
                _record(by_part, down, down, unmet, demand, used)
                by_equipment.add(1.0 - lost)
                for at, (scope, own) in enumerate(zip(scopes, counted, strict=True), start=1):
                    out[:, at], short[:, at] = down[:, own].sum(axis=1), unmet[:, own].sum(axis=1)
                    stops[:, at] = out[:, at] if fatal is down else fatal[:, own].any(axis=1)
                    asked[:, at] = demand[:, own].sum(axis=1)
                    value[:, at] = np.einsum("rp,p->r", used[:, scope], price[scope])
        _record(by_scope, stops, out, short, asked, value)
    return by_part, by_scope, by_equipment


def _sailed(
    fleet: Fleet, quantity: Ints, sailing: Mask, runs: int, rng: np.random.Generator
) -> tuple[Floats, Mask, Mask, Mask]:
    """By (run, part): the demand, whether it ran out, and whether that cost the ship something that
    it needs. And by (run, equipment), whether it was lost."""
    failures, apart = list[Failures](), played(fleet)
    demand = _demand(fleet, sailing, runs, rng, failures, apart)
    playout = Playout(fleet, quantity, sailing, demand, rng) if apart.any() else None
    demand = demand if playout is None else playout.demand
    unmet = np.maximum(demand - quantity, 0)
    down = stopped(fleet, quantity, unmet, failures) if fleet.redundant.any() else unmet > 0
    if (outfit := fleet.outfit) is None:
        return demand, down, down, np.zeros((runs, 0), dtype=bool)
    lost = playout.lost if playout else np.zeros((runs, len(outfit.kinds)), dtype=bool)
    rows = np.flatnonzero((outfit.of_row != NONE) & ~apart[fleet.stock])
    run, row = np.nonzero(down[:, fleet.stock[rows]])
    lost[run, outfit.of_row[rows[row]]] = True
    return demand, down, np.where(apart, playout.stops, down) if playout else down, lost


def frequencies(fleet: Fleet, runs: int, seed: int) -> Ragged:
    """For each part, the share of the runs that demanded 0, 1, 2, ... replacements."""
    rng, every = np.random.default_rng(seed), np.ones(len(fleet.parts), dtype=bool)
    seen = Ragged(np.zeros(len(every)), np.arange(len(every) + 1))
    for size in _batches(fleet, runs):
        demand = _demand(fleet, every, size, rng, [], ~every).astype(np.int64)
        start = offsets(np.maximum(demand.max(axis=0) + 1, seen.sizes))
        counts = np.bincount((start[:-1] + demand).ravel(), minlength=start[-1]).astype(float)
        counts[ranges(start[:-1], seen.sizes)] += seen.values
        seen = Ragged(counts, start)
    return Ragged(seen.values / runs, seen.start)


def _batches(fleet: Fleet, runs: int) -> Iterator[int]:
    kept = fleet.positions[(fleet.redundant | played(fleet))[fleet.stock]]  # each failure is kept
    failures = kept.installed @ (kept.horizon / np.minimum(kept.scale, kept.life_limit))
    step = max(DRAWS_AT_ONCE // int(fleet.positions.installed.sum() + failures), 1)
    return (min(step, runs - first) for first in range(0, runs, step))


def _record(
    outcomes: Outcomes,
    stops: Mask | Floats,
    down: Mask | Floats,
    unmet: Floats,
    demand: Floats,
    used: Floats,
) -> None:
    outcomes.lasted.add((stops == 0).astype(float))
    outcomes.run_outs.add(down.astype(float))
    outcomes.unfilled.add(unmet, demand)
    outcomes.used.add(used)
    outcomes.shortage.add(unmet)


def _demand(
    fleet: Fleet,
    sailing: Mask,
    runs: int,
    rng: np.random.Generator,
    failures: list[Failures],
    apart: Mask,
) -> Floats:
    """(run, part): the replacements demanded of the parts that sail.

    Those of parts with standbys are also added to `failures`, one by one. Of those that are played
    `apart`, it gives only the usage.
    """
    rows, parts = fleet.positions, len(fleet.parts)
    demand = np.zeros(runs * parts)
    believed = fleet.beliefs.draw(rng, runs) if len(fleet.beliefs) else None
    position = 0
    for kind, life in enumerate(LIFETIMES):
        mine = (rows.kind == kind) & (rows.horizon > 0) & (sailing & ~apart)[fleet.stock]
        if not mine.any():
            continue
        some, stock = rows[mine], fleet.stock[mine]
        shape, scale = parameters(fleet, some, believed, runs, rng)
        for row in _units(some.installed):
            log = Log(fleet.redundant[stock[row]], np.flatnonzero(mine)[row], position, failures)
            run, unit, count = replacements(life, some[row], shape[:, row], scale[:, row], rng, log)
            position += len(row)
            demand += np.bincount(run * parts + stock[row[unit]], count, len(demand))
    by_run = demand.reshape(runs, parts)
    for each in fleet.withdrawals:
        if sailing[each.stock].any():
            by_run[:, each.stock] = _with_usage(by_run[:, each.stock], each, rng)
    return by_run


def _with_usage(failures: Floats, drawn: Withdrawals, rng: np.random.Generator) -> Ints:
    """(run, row): the whole demand on those parts."""
    ordinary = failures.astype(np.int64) + _withdrawn(drawn, len(failures), rng)
    return drawn.surprises.strike(
        drawn.hours, ordinary, lambda rows: _withdrawn(drawn[rows], 1, rng)[0], rng
    )


def _withdrawn(withdrawals: Withdrawals, runs: int, rng: np.random.Generator) -> Ints:
    if isinstance(story := withdrawals.story, Consumption):
        return story.draw(withdrawals.hours, runs, rng)
    return drawing.draw(story, withdrawals.hours, runs, rng)


def _units(installed: Ints) -> Iterator[Ints]:
    """The row of each position, in batches."""
    ends = np.cumsum(installed)
    for first in range(0, ends[-1], DRAWS_AT_ONCE):
        units = np.arange(first, min(first + DRAWS_AT_ONCE, ends[-1]))
        yield np.searchsorted(ends, units, side="right")
