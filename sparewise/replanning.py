"""The user's own request, solved at each origin of a back-test from the earlier records alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sparewise.analysing import outturns
from sparewise.analysing.outturns import Outturn, Track
from sparewise.analysing.rehearsal import PLAN, STOCK, Entry, Rehearsal, Window
from sparewise.evaluating import evaluation
from sparewise.findings import findings_of
from sparewise.preparing.assembly import Assembly, assemble
from sparewise.preparing.case import prepare
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.learning import as_it_stood
from sparewise.results import assessment_of
from sparewise.solving import best_plan, prepared
from sparewise_model.arrays import Ints
from sparewise_model.errors import InfeasibleError, InputError, TimeLimitError
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Fleet
from sparewise_model.learning.usage import rules
from sparewise_model.optimisation.quantity_bounds import round_up
from sparewise_model.pacing import announce, heard_by

_Origins = dict[int, int]  # by ship: the periods that its plan may know
_STATUS = {InfeasibleError: "infeasible", TimeLimitError: "time_limit"}


def rehearse(inputs: Inputs, stock: Any) -> Rehearsal:
    """A request that cannot be solved today, as for want of any limit, is not replayed."""
    try:
        assembly, refused = assemble(inputs, "solve"), None
    except InputError as error:
        assembly, refused = assemble(inputs, "tabulate"), findings_of(error)[0]
    every = outturns.tracks(assembly, inputs.lists)
    tracks = [track for track in every if track.history.origins(track.periods)]
    present = (
        None if stock is None else assessment_of(evaluation(prepare(inputs, "evaluate"), stock))
    )
    windows, origins = [], _origins(tracks)
    for number, origin in enumerate(origins, 1):
        window = Window(origin)
        if refused is None:
            announce(f"Solving the request for window {number} of {len(origins)}")
            window = _replanned(inputs, tracks, origin)
        if present is not None:
            given = present.allowance
            mine = _among(present.case.assembly, inputs, origin)
            window.entries[STOCK] = _entry(given.fleet, given.quantity, mine, origin)
        windows.append(window)
    remarks = present.remarks if present else ()
    return Rehearsal(assembly.fleet, inputs.settings.objective, tracks, windows, refused, remarks)


def _origins(tracks: Sequence[Track]) -> list[_Origins]:
    """Ships may share a budget, so all set out together, as often as the longest mission allows.

    Each history is counted back from its own end.
    """
    if not tracks:
        return []
    longest = max(track.periods * track.history.period for track in tracks)
    steps = (int(np.ceil(longest / track.history.period - 1e-6)) for track in tracks)
    each = [t.history.origins(step) for t, step in zip(tracks, steps, strict=True)]
    if not all(each):  # the longest mission is more than some records hold, so they give one window
        latest = [(track.history, track.history.origins(track.periods)[-1]) for track in tracks]
        each = [[min(at for other, at in latest if other is history)] for history, _ in latest]
    ships, count = [track.ship for track in tracks], min(map(len, each))
    return [dict(zip(ships, (o[at] for o in each), strict=True)) for at in range(-count, 0)]


def _among(assembly: Assembly, inputs: Inputs, origin: _Origins) -> list[Track]:
    return [track for track in outturns.tracks(assembly, inputs.lists) if track.ship in origin]


def _replanned(inputs: Inputs, tracks: Sequence[Track], origin: _Origins) -> Window:
    try:
        with heard_by(None):
            case, clock = prepared(_earlier(inputs, tracks, origin))
            plan = best_plan(case, clock, explain=False)
    except (InfeasibleError, InputError, TimeLimitError) as error:
        return Window(origin, _STATUS.get(type(error), "refused"))
    if plan.stopped == "interrupted":
        raise KeyboardInterrupt
    allowance, tracks = assessment_of(plan).allowance, _among(case.assembly, inputs, origin)
    fleet, quantity = allowance.fleet, allowance.quantity
    entries = {PLAN: _entry(fleet, quantity, tracks, origin)}
    for name, rule in rules.RULES.items():
        entries[name] = _entry(fleet, _by_rule(rule, allowance, tracks, origin), tracks, origin)
    stated = {track.ship: Outturn.of(allowance, track, origin[track.ship]) for track in tracks}
    return Window(origin, plan.status, entries, stated)


def _earlier(inputs: Inputs, tracks: Sequence[Track], origin: _Origins) -> Inputs:
    """Each list as it stood, and each mission's usage as a whole number of periods."""
    ships, stood = list(inputs.ships), {}
    for track in tracks:
        ship, source = ships[track.ship], inputs.lists[track.ship]
        pace = {"usage_factor": ship.usage_factor * track.stretch}
        ships[track.ship] = ship.model_copy(update=pace)
        if source not in stood:
            stood[source] = as_it_stood(source, ship.trusted, origin[track.ship])
    lists = [stood.get(source, source) for source in inputs.lists]
    return replace(inputs, ships=ships, lists=lists, seconds_learning=0.0)


def _by_rule(rule: rules.Rule, plan: Allowance, tracks: Sequence[Track], origin: _Origins) -> Ints:
    """On each ship, the rule has the plan's money for the parts that are replayed.

    It keeps to stock aboard, packs and bounds on quantity, and is free of every other limit.
    """
    fleet, quantity = plan.fleet, plan.quantity.copy()
    for track in tracks:
        parts, price = fleet.parts[track.parts], outturns.prices(fleet.parts.cost)[track.parts]
        rate = track.rate(origin[track.ship])
        shelf = rules.Shelf(
            mean=rate * track.cover(fleet),
            rate=rate,
            price=price,
            lowest=round_up(parts, parts.min_quantity),
            highest=parts.max_quantity,
            pack=parts.pack,
            order=parts.order_quantity,
        )
        quantity[track.parts] = rules.stocked(
            rule, shelf, float(price @ plan.quantity[track.parts])
        )
    return quantity


def _entry(fleet: Fleet, quantity: Ints, tracks: Sequence[Track], origin: _Origins) -> Entry:
    served = {track.ship: track.served(fleet, quantity, origin[track.ship]) for track in tracks}
    return Entry(served, float(outturns.prices(fleet.parts.cost) @ (quantity * fleet.sisters)))
