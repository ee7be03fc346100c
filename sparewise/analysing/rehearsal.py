"""A request replayed on its whole list, beside other ways of stocking it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparewise.analysing import outturns
from sparewise.analysing.outturns import Outturn, Track, Verdict
from sparewise.findings import Finding
from sparewise_model.fleet import Fleet
from sparewise_model.learning.usage.serving import Served

PLAN, STOCK = "plan", "stock"  # the other ways are the rules
_FIGURES = ("run_outs", "support", "fill_rate")
_COLUMNS = [*(f"{name}{end}" for name in _FIGURES for end in ("_promised", "")), "cost"]


class Entry(NamedTuple):
    """One way of stocking, in one window."""

    served: dict[int, Served]  # by ship
    cost: float  # of the whole allowance


@dataclass(frozen=True, eq=False)
class Window:
    origin: dict[int, int]  # by ship: the periods planned from
    status: str | None = None  # the plan's, or why there is none. None if none was asked for
    entries: dict[str, Entry] = field(default_factory=dict)
    stated: dict[int, Outturn] = field(default_factory=dict)  # by ship; empty with no plan


@dataclass(frozen=True, eq=False)
class Rehearsal:
    fleet: Fleet  # as it is today
    objective: str
    tracks: list[Track]
    windows: list[Window]
    refused: Finding | None  # why the request cannot be solved at all
    remarks: tuple[Finding, ...]  # from reading the present allowance

    @property
    def planned(self) -> list[Window]:
        return [window for window in self.windows if window.stated]

    @property
    def of_units(self) -> bool:
        """Is the request about the units that are short, on every ship?"""
        ships = (track.ship for track in self.tracks)
        return all(outturns.asks_for_units(self.fleet, ship, self.objective) for ship in ships)

    @property
    def unused(self) -> int:
        """The parts of which the rules knew no demand, in the first window that had a plan."""
        origin = self.planned[0].origin
        return sum(int((track.rate(origin[track.ship]) == 0).sum()) for track in self.tracks)

    @cached_property
    def by_window(self) -> pd.DataFrame:
        """A line for each window and way of stocking."""
        first = ["window", "planned_from", "stocked_by", "status"]
        frame = pd.DataFrame(self._lines(), columns=[*first, *_COLUMNS])
        return frame.astype(dict.fromkeys(_COLUMNS, float))

    @cached_property
    def means(self) -> pd.DataFrame:
        """A line for each way, over the same windows: those that had a plan, if any had."""
        kept = [at for at, w in enumerate(self.windows, 1) if w.stated or not self.planned]
        lines = self.by_window[self.by_window["window"].isin(kept)].dropna(subset="cost")
        return lines.groupby("stocked_by", sort=False)[_COLUMNS].mean().reset_index()

    def verdicts(self) -> Iterator[tuple[Track, bool, Verdict, float]]:
        """For each ship: whether it asks for units, the verdict, and its stated support."""
        for track in self.tracks:
            if each := [w.stated[track.ship] for w in self.planned if track.ship in w.stated]:
                of_units = outturns.asks_for_units(self.fleet, track.ship, self.objective)
                judge = outturns.on_fill_rate if of_units else outturns.on_run_outs
                yield track, of_units, judge(each), float(np.mean([o.support for o in each]))

    def _lines(self) -> Iterator[dict[str, Any]]:
        for number, window in enumerate(self.windows, 1):
            head = {"window": number, "planned_from": min(window.origin.values())}
            if window.status and not window.stated:
                yield head | {"stocked_by": PLAN, "status": window.status}
            for name, entry in window.entries.items():
                own = {"status": window.status, **self._promised(window)} if name == PLAN else {}
                yield head | {"stocked_by": name, "cost": entry.cost, **self._seen(entry), **own}

    def _seen(self, entry: Entry) -> dict[str, float]:
        """Sisters count, in all but support. That is one ship's, since they share their records."""
        sisters = np.array([self.fleet.ships[ship].count for ship in entry.served])
        sums = [[np.sum(values) for values in served] for served in entry.served.values()]
        ran_out, unfilled, drawn, lasted = sisters @ np.array(sums).reshape(-1, 4)
        fill_rate = 1 - unfilled / drawn if drawn else np.nan
        return {"run_outs": ran_out, "support": lasted / sisters.sum(), "fill_rate": fill_rate}

    def _promised(self, window: Window) -> dict[str, float]:
        sisters = np.array([self.fleet.ships[ship].count for ship in window.stated])
        each = window.stated.values()
        demand = sisters * [o.demand for o in each]
        return {
            "run_outs_promised": sisters @ [o.tail.sum() for o in each],
            "support_promised": sisters @ [o.support for o in each] / sisters.sum(),
            "fill_rate_promised": 1
            - demand @ [1 - o.fill_rate for o in each] / (demand.sum() or 1),
        }
