"""The quick back-test that a plan from usage carries.

Solving the request again at each origin would take several times as long as the plan did. So a
sample of the parts is stocked there, from the earlier records and within its own floors, at least
cost for the plan's run-outs a part. Each then bears about the risk that it would in the whole list.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from sparewise.analysing import outturns
from sparewise.analysing.outturns import Outturn, Track, Verdict
from sparewise.preparing.case import Case
from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.demand.tabulating import tabulate
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet, Ship, Withdrawals
from sparewise_model.learning.lives.beliefs import Beliefs
from sparewise_model.learning.usage.forecast import Known, forecast
from sparewise_model.learning.usage.learning import History
from sparewise_model.measures import COLUMN, OBJECTIVES
from sparewise_model.optimisation.quantity_bounds import allowed, round_up
from sparewise_model.pacing import checked_by, checkpoint
from sparewise_solvers.search import Clock, OutOfTime

_SAMPLE = 600  # parts
_WINDOWS, _YEARS = 4, 2  # on a voyage, and under continuous supply
MOST_SHIPS = 3  # that differ, for each takes as long as the first
_LOG_RANGE, _HALVINGS = 50.0, 14  # of the price of risk, which is then known to 1%

# Plans that are compared rest on one history, whose earlier forecasts are then made only once.
_FORECASTS: WeakKeyDictionary[History, dict[tuple[int, bytes], Withdrawals]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Replayed:
    """For the `ships` that share a history and a promise. With no `verdict`, `lack` says why."""

    ships: list[str]
    track: Track
    lack: Literal["depot", "history", "ships", "time"] | None = None
    verdict: Verdict | None = None
    of_units: bool = False  # the verdict is on the fill rate, and not on run-outs
    windows: int = 0
    sampled: int = 0  # parts
    whole: bool = False  # the sample is all the parts that count in the ship's promise
    support: float = 0.0  # that the plan states for the ship


def quick_backtests(case: Case, allowance: Allowance, clock: Clock) -> list[Replayed]:
    fleet, alike = allowance.fleet, dict[object, list[Track]]()
    for track in outturns.tracks(case.assembly, case.inputs.lists):
        key = track.history, track.hours, allowance.quantity[track.parts].tobytes()
        alike.setdefault(key, []).append(track)
    found, tried = [], 0
    for track, *others in sorted(alike.values(), key=lambda each: -len(each[0].parts)):
        none = Replayed([fleet.ships[each.ship].name or "" for each in (track, *others)], track)
        if fleet.depot is not None:
            found.append(replace(none, lack="depot"))
        elif not track.history.origins(track.periods):
            found.append(replace(none, lack="history"))
        elif (tried := tried + 1) > MOST_SHIPS:
            found.append(replace(none, lack="ships"))
        else:
            found.append(replace(none, lack="time"))
            with suppress(OutOfTime), checked_by(clock.check):
                found[-1] = _replayed(none, allowance, case.settings.objective)
    left = [each for each in found if each.lack == "ships"]
    found = [each for each in found if each.lack != "ships"]
    return found + [replace(each, ships=[s for r in left for s in r.ships]) for each in left[:1]]


def _replayed(found: Replayed, plan: Allowance, objective: str) -> Replayed:
    track, whole = found.track, plan.totals(found.track.parts)
    of_units = outturns.asks_for_units(plan.fleet, track.ship, objective)
    weighed = COLUMN.get(OBJECTIVES[objective].measure, "cost")
    results = []
    for origin, sample, fleet in _samples(track, plan.fleet):
        tables, price = tabulate(fleet, "exact"), outturns.prices(getattr(fleet.parts, weighed))
        if not of_units:
            risk, most = tables.tail, whole.run_outs * len(sample.parts) / len(track.parts)
        elif fleet.supply is None:
            risk, most = tables.shortage, (1 - whole.fill_rate) * tables.mean.sum()
        else:
            risk, most = tables.unfilled, (1 - whole.fill_rate) * tables.rate.sum()
        stocked = Allowance(fleet, tables, _stocked(fleet, tables, price, risk, most))
        results.append(Outturn.of(stocked, sample, origin))
    sampled, counted = len(results[0].tail), plan.fleet.ships[track.ship].essential
    return replace(
        found,
        verdict=(outturns.on_fill_rate if of_units else outturns.on_run_outs)(results),
        of_units=of_units,
        windows=len(results),
        sampled=sampled,
        whole=sampled == len(plan.quantity[counted]),
        support=plan.totals(counted).support,
    )


def _samples(track: Track, fleet: Fleet) -> Iterator[tuple[int, Track, Fleet]]:
    """At each origin, the sample as a ship of its own, with the demand that was known then."""
    places = np.sort(np.random.default_rng(0).permutation(len(track.parts))[:_SAMPLE])
    rows, parts, every = track.rows[places], track.parts[places], np.arange(len(places))
    history, made = track.history.of(rows), _FORECASTS.setdefault(track.history, {})
    sample, known = replace(track, history=history, rows=every, parts=every), Known()
    mine, span = np.flatnonzero(np.isin(fleet.stock, parts)), slice(0, len(parts))
    alone = Fleet(
        ships=(Ship(None, 1, span, {}, {}, span),),
        parts=fleet.parts[parts],
        positions=fleet.positions[mine],
        stock=np.searchsorted(parts, fleet.stock[mine]),
        requirements=(),
        beliefs=Beliefs.none(),
        withdrawals=(),
        redundancy=fleet.redundancy[mine],
        supply=None if fleet.supply is None else fleet.supply[parts],
    )
    for origin in history.origins(track.periods, _YEARS if track.resupplied else _WINDOWS):
        if (key := (origin, rows.tobytes())) not in made:
            made[key] = forecast(history.before(origin), known)
        drawn = replace(made[key], hours=made[key].hours * track.hours * track.stretch)
        if track.resupplied:
            drawn = replace(drawn, surprises=drawn.surprises.unthinned())
        yield origin, sample, replace(alone, withdrawals=(drawn,))


def _stocked(fleet: Fleet, tables: Tables, price: Floats, risk: Floats, most: float) -> Ints:
    """At the lowest price of risk that keeps its sum within `most`. `risk` is by entry."""
    bounds, quantity, first = allowed(fleet.parts, tables), tables.quantity, tables.start[:-1]
    held = round_up(fleet.parts, np.maximum(quantity, bounds.lowest[tables.part]), tables.part)
    cost = tables.each(price) * held

    def at(log_price: float) -> Ints:
        checkpoint()
        value = cost + np.exp(log_price) * risk
        best = np.flatnonzero(value == tables.each(np.minimum.reduceat(value, first)))
        wanted = held[best[np.searchsorted(best, first)]]
        return np.asarray(np.minimum(wanted, bounds.highest), dtype=np.int64)

    low, high = -_LOG_RANGE, _LOG_RANGE
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (
            (low, middle) if risk[tables.entry(at(middle))].sum() <= most else (middle, high)
        )
    return at(high)
