"""An allowance in its case: what it breaks, what is doubtful, and how far it is proven best."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sparewise.explaining import backtests, frames, supply
from sparewise.findings import Finding, ranked
from sparewise.formats.wording import counted, listed
from sparewise.preparing.case import Case
from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.evaluation import Allowance, Totals, Violation
from sparewise_model.learning.usage.learning import History
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES, Figure
from sparewise_model.optimisation.options import build_problem
from sparewise_model.optimisation.quantity_bounds import allowed
from sparewise_model.pacing import checked_by
from sparewise_solvers.relaxation.sensitivity import gains
from sparewise_solvers.search import Clock, OutOfTime
from sparewise_solvers.solve import Solution

_MORE = 0.01  # `gain` is for this much more of a limit
_SAMPLE = 12_000  # parts, from which it is estimated
_LEAST_SECONDS = 0.3  # for that estimate, however little of the time limit is left
_LEAST_BACKTEST_SECONDS = 0.6  # likewise. Together they overrun the limit by less than a second
_NIL = 1e-6  # a support below this is too small to choose between plans by
_ENDINGS = {
    "interrupted": "was interrupted",
    "time_limit": "reached its time limit",
    None: "reached the limits of its arithmetic",
}


@dataclass(frozen=True, eq=False)
class Assessment:
    """What every result is made from. Only a plan has a `solution`."""

    case: Case
    allowance: Allowance
    solution: Solution | None = None
    stopped: str | None = None  # why the search ended early
    seconds_left: float = np.inf  # of the time limit, when it ended
    remarks: tuple[Finding, ...] = ()  # warnings from reading the allowance
    alone: Totals | str | None = None  # the best plan with no depot, or why there is none

    @property
    def objective(self) -> Figure:
        return OBJECTIVES[self.case.settings.objective]

    @property
    def value(self) -> float | None:
        """Of the objective. None for the cost ratio of a plan that costs nothing."""
        return getattr(self.allowance.total, self.objective.name)

    @property
    def bound(self) -> float | None:
        if self.solution and self.value is not None and self.solution.gap > 0:
            return self.objective.from_solver(self.solution.bound)
        return self.value

    @property
    def gap(self) -> float | None:
        return self.solution.gap if self.solution and np.isfinite(self.solution.gap) else None

    @cached_property
    def exactly(self) -> Allowance:
        """The same quantities, by the exact method."""
        if self.case.settings.method == "exact":
            return self.allowance
        return Allowance(self.case.fleet, self.case.exact_tables, self.allowance.quantity)

    @cached_property
    def violations(self) -> list[Violation]:
        return self.allowance.violations(self.case.settings.on_conflict == "support")

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A plan's also have the `gain` from more of each cap."""
        case, frame = self.case, frames.by_limit(self.allowance)
        if self.solution is None or self.solution.choice is None:
            return frame
        measures = [LIMITS[r.setting].measure for r in case.fleet.requirements]
        caps = np.flatnonzero([m in COLUMN and m != "used" for m in measures])
        frame["gain"] = np.nan
        if len(caps) and self.value is not None and self.stopped is None and not case.fleet.depot:
            clock = Clock(max(self.seconds_left, _LEAST_SECONDS))
            value, convert = self.solution.value, self.objective.from_solver
            with suppress(OutOfTime), checked_by(clock.check):
                better = value - self._gains(caps, clock)
                frame.loc[caps, "gain"] = [abs(convert(b) - convert(value)) for b in better]
        return frame

    def _gains(self, caps: Ints, clock: Clock) -> Floats:
        """Of very many parts a sample gets its share of the extra room, and the rest are held."""
        case, quantity = self.case, self.allowance.quantity
        stride = len(quantity) // _SAMPLE if len(quantity) >= 3 * _SAMPLE else 1
        free = case.allowed.holding(np.arange(len(quantity)) % stride > 0, quantity)
        problem = build_problem(case.fleet, case.tables, free, self.objective)
        return stride * gains(problem, caps, _MORE / stride, clock)

    @cached_property
    def findings(self) -> list[Finding]:
        given = [*self.case.assembly.warnings, *self.remarks]
        given += [Finding("promise-missed", line) for line, missed in self._backtests if missed]
        return ranked([*given, *self._about_the_method(), *self._about_the_search()])

    @property
    def notes(self) -> list[str]:
        """What the reader should know, although nothing is amiss."""
        found = [line for line, missed in self._backtests if not missed]
        return [
            *found,
            *self._about_standbys(),
            *supply.notes(self.allowance, self.alone, self.objective, self.case.inputs.currency),
        ]

    def _about_standbys(self) -> Iterator[str]:
        fleet = self.case.fleet
        if not fleet.redundant.any():
            return
        cold = fleet.redundancy.cold & (fleet.redundancy.margin > 0)
        yield (
            f"Standbys are counted for {counted(int(fleet.redundant.sum()), 'part')}, part by part:"
            " a good part is taken to be movable between redundant units"
            f"{', and a cold standby to be as new' if cold.any() else ''}."
        )

    @cached_property
    def _backtests(self) -> list[tuple[str, bool]]:
        inputs, stretch = self.case.inputs, self.case.settings.factors.get("mission", 1)
        ships: dict[tuple[History, float, float | None], list[str]] = {}
        for ship, parts in zip(inputs.ships, inputs.lists, strict=True):
            if (history := parts.records.history) is not None:
                hours = ship.mission or supply.usual_lead_time(parts)
                ships.setdefault((history, hours * stretch, ship.min_support), []).append(ship.name)
        found, clock = [], Clock(max(self.seconds_left, _LEAST_BACKTEST_SECONDS))
        for alike, names in ships.items():
            line, missed = "No back-test: the time limit was reached. `backtest` runs one.", False
            with suppress(OutOfTime), checked_by(clock.check):
                line, missed = backtests.remark(*alike)
            found.append((f"{listed(names, len(names))}: {line}" if names[0] else line, missed))
        return found

    def _about_the_method(self) -> Iterator[Finding]:
        yield from supply.approximations(self.case.fleet)
        if len(bounded := np.flatnonzero(self.allowance.tables.bounded)):
            names = listed(map(self.case.fleet.describe_part, bounded), len(bounded))
            yield Finding(
                "lower-bound",
                f"Support is a lower bound for {names}: no exact figure is known for such"
                " standbys.",
                "minor",
            )
        if self.case.settings.method == "exact":
            return
        known = {(v.setting, v.part, v.ship, v.group) for v in self.violations}
        exactly = self.exactly.violations(self.case.settings.on_conflict == "support")
        if hidden := [v for v in exactly if (v.setting, v.part, v.ship, v.group) not in known]:
            yield Finding(
                "method-flatters",
                "equivalent-rate makes requirements look met that the exact method shows are"
                f" not: {listed((v.message for v in hidden), len(hidden), separator='; ')}.",
            )

    @property
    def _underused(self) -> Mask:
        if self.allowance.tables is self.case.tables:
            return self.case.allowed.underused
        return allowed(self.case.fleet.parts, self.allowance.tables).underused

    def _about_the_search(self) -> Iterator[Finding]:
        if self.solution is None:
            return
        if len(won := np.flatnonzero(self._underused)):
            names = listed(map(self.case.fleet.describe_part, won), len(won), shown=100)
            yield Finding(
                "support-won", f"The support floor won over the utilization floor for {names}."
            )
        if not self.solution.proven:
            ended = _ENDINGS[self.stopped]
            yield Finding(
                "not-proven",
                f"The search {ended}. This is the best plan so far, and is not proven optimal.",
            )
        if self.case.settings.objective == "max-support" and self.allowance.total.support < _NIL:
            yield Finding(
                "nil-support",
                "Support is nil within these limits. min-shortage may rank such plans better.",
            )
