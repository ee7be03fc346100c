"""The quick back-test that a plan from usage carries."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sparewise.preparing.inputs import Inputs
from sparewise.reading.parts.parts_list import PartsList
from sparewise_model.learning.usage import replay
from sparewise_model.learning.usage.learning import History
from sparewise_model.learning.usage.replay import Trial, Window
from sparewise_model.pacing import checked_by
from sparewise_solvers.search import Clock, OutOfTime


@dataclass(frozen=True, eq=False)
class Replayed:
    """For the `ships` that share a history and a request. With no `windows`, time ran out."""

    ships: list[str]
    history: History
    periods: int
    promised: float
    windows: list[Window] | None


def quick_backtests(inputs: Inputs, clock: Clock) -> list[Replayed]:
    stretch = inputs.settings.factors.get("mission", 1)
    ships: dict[tuple[History, int, float], list[str]] = {}
    for ship, parts in zip(inputs.ships, inputs.lists, strict=True):
        if (history := parts.records.history) is not None:
            periods = history.whole_periods((ship.mission or _lead_time(parts)) * stretch)
            promised = ship.min_support or Trial.kit_support
            ships.setdefault((history, periods, promised), []).append(ship.name)
    found = []
    for (history, periods, promised), names in ships.items():
        quick = Trial(kit_support=promised, windows=4, kits=150, parts=600)
        windows = None
        with suppress(OutOfTime), checked_by(clock.check):
            windows = replay.replay(history, periods, quick)
        found.append(Replayed(names, history, periods, promised, windows))
    return found


def _lead_time(parts: PartsList) -> float:
    """The horizon that a back-test under continuous supply takes."""
    return max(float(np.median(parts.resupply.supply.lead_time)), 1.0) if parts.resupply else 0.0
