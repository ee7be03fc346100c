"""An allowance in its case: what it breaks, how far it is proven best, and what checks it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from sparewise.analysing import promises, real_chance
from sparewise.analysing.holding import Holding, Use, holding, use_of
from sparewise.analysing.replaying import Replayed, quick_backtests
from sparewise.findings import Finding
from sparewise.preparing.case import Case
from sparewise_model.arrays import Floats, Ints, Mask
from sparewise_model.evaluation import Allowance, Totals, Violation
from sparewise_model.fleet import Requirement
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
_INSTEAD_SECONDS, _INSTEAD_PARTS = 10.0, 30_000  # the most, to quote the plan of a better request
_INSTEAD_WITH_DEPOT = 1_000  # parts


@dataclass(frozen=True, eq=False)
class Assessment:
    """What every result is made from. Only a plan has a `solution`."""

    case: Case
    allowance: Allowance
    solution: Solution | None = None
    stopped: str | None = None  # why the search ended early
    seconds_left: float = np.inf  # of the time limit, when it ended
    remarks: tuple[Finding, ...] = ()  # warnings from reading the allowance
    alone: Totals | Literal["infeasible"] | None = None  # the best plan with no depot, if known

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
    def gains(self) -> Floats:
        """By requirement: what a little more of a cap on money or space would do for a plan."""
        case, found = self.case, np.full(len(self.case.fleet.requirements), np.nan)
        measures = [LIMITS[r.setting].measure for r in case.fleet.requirements]
        caps = np.flatnonzero([m in COLUMN and m != "used" for m in measures])
        if self.solution is None or self.value is None or self.stopped or case.fleet.depot:
            return found
        if case.fleet.outfit is not None and case.fleet.outfit.kinds.is_joint.any():
            return found
        clock = Clock(max(self.seconds_left, _LEAST_SECONDS))
        value, convert = self.solution.value, self.objective.from_solver
        with suppress(OutOfTime), checked_by(clock.check):
            better = value - self._gains(caps, clock) if len(caps) else found[caps]
            found[caps] = [abs(convert(b) - convert(value)) for b in better]
        return found

    def _gains(self, caps: Ints, clock: Clock) -> Floats:
        """Of very many parts a sample gets its share of the extra room, and the rest are held."""
        case, quantity = self.case, self.allowance.quantity
        stride = len(quantity) // _SAMPLE if len(quantity) >= 3 * _SAMPLE else 1
        free = case.allowed.holding(np.arange(len(quantity)) % stride > 0, quantity)
        problem = build_problem(case.fleet, case.tables, free, self.objective)
        return stride * gains(problem, caps, _MORE / stride, clock)

    @cached_property
    def backtests(self) -> list[Replayed]:
        clock = Clock(max(self.seconds_left, _LEAST_BACKTEST_SECONDS))
        return quick_backtests(self.case, self.allowance, clock)

    @cached_property
    def use(self) -> Use | None:
        return use_of(self.case)

    @cached_property
    def holding(self) -> Holding | None:
        return None if self.use is None else holding(self.allowance, self.use)

    @cached_property
    def thin_promises(self) -> list[Requirement]:
        aim = self.case.settings.objective if self.solution else ""
        return promises.thin_promises(self.allowance, aim)

    @cached_property
    def with_run_outs(self) -> promises.Instead:
        return self._instead(promises.better_request(self.case))

    @cached_property
    def for_one_class(self) -> promises.Instead | None:
        changes = promises.essential_request(self.case)
        return None if changes is None else self._instead(changes)

    @property
    def is_hopeless(self) -> bool:
        return self.solution is not None and real_chance.is_hopeless(self.case, self.bound)

    @cached_property
    def with_a_real_chance(self) -> promises.Instead:
        return self._instead(real_chance.request(self.case))

    def _instead(self, changes: dict[str, str | None]) -> promises.Instead:
        """It is solved only for a plan, and where that is quick."""
        fleet, clock = self.case.fleet, Clock(min(self.seconds_left / 3, _INSTEAD_SECONDS))
        most = _INSTEAD_PARTS if fleet.depot is None else _INSTEAD_WITH_DEPOT
        quick = not self.stopped and len(fleet.parts) <= most
        return promises.tried(self.case, changes, clock if self.solution and quick else None)

    @property
    def underused(self) -> Mask:
        """The parts whose floor on support asks for more than that on utilization allows."""
        if self.allowance.tables is self.case.tables:
            return self.case.allowed.underused
        return allowed(self.case.fleet.parts, self.allowance.tables).underused
