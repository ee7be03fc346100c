"""What solving and evaluating give back. Every figure in them comes from the evaluator."""

import os
from collections.abc import Iterator
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sparewise.explaining import frames
from sparewise.explaining.summary import of_result
from sparewise.formats.display import Summary, number
from sparewise.formats.plain import records
from sparewise.preparing.case import Case
from sparewise.reading.findings import listed
from sparewise.scenario import Scenario
from sparewise.writing import files
from sparewise_model.evaluation import Allowance, Totals, Violation
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES
from sparewise_model.options import build_problem
from sparewise_solvers.solve import Solution
from sparewise_solvers.worth import gains

_MORE = 0.01  # `gain` is for this much more of a limit


class Evaluation:
    """The figures of an allowance. Totals count every ship, and are None where undefined."""

    def __init__(self, case: Case, allowance: Allowance, warnings: tuple[str, ...] = ()) -> None:
        self._case, self._allowance, self._more_warnings = case, allowance, warnings
        total = allowance.total
        self.scenario: Scenario = case.scenario
        self.cost_ratio: float | None = total.cost_ratio
        self.support: float = total.support
        self.shortage: float = total.shortage
        self.cost: float | None = total.cost
        self.spend: float | None = total.spend
        self.volume: float | None = total.volume
        self.weight: float | None = total.weight
        self.partial: bool = bool(case.assembly.skipped)

    @cached_property
    def parts(self) -> pd.DataFrame:
        """One line a part, in input order, with the user's own columns after ours."""
        return frames.by_part(self._case, self._allowance)

    @cached_property
    def ships(self) -> pd.DataFrame:
        """The totals of one ship of each entry."""
        return frames.by_ship(self._allowance)

    @cached_property
    def groups(self) -> pd.DataFrame:
        return frames.by_group(self._allowance)

    @cached_property
    def limits(self) -> pd.DataFrame:
        """Each shared floor and cap, the value reached, and the share of it in `use`."""
        return frames.by_limit(self._allowance)

    @cached_property
    def purchases(self) -> pd.DataFrame:
        """What to buy, summed by part over the fleet."""
        return frames.purchases(self._case, self._allowance)

    @cached_property
    def skipped(self) -> pd.DataFrame:
        """The rows that `on_bad_row = "skip"` left out, and why."""
        rows = self._case.assembly.skipped
        return pd.DataFrame(rows, columns=None if rows else ["row", "part", "column", "reason"])

    @cached_property
    def violations(self) -> list[Violation]:
        return self._allowance.violations(self.scenario.on_conflict == "support")

    @cached_property
    def _exactly(self) -> Allowance:
        return Allowance(self._case.fleet, self._case.exact_tables, self._allowance.quantity)

    @property
    def exact(self) -> Totals:
        """The totals by the exact method. They differ only under `equivalent-rate`."""
        return self._exactly.total

    @cached_property
    def warnings(self) -> list[str]:
        return [*self._case.assembly.warnings, *self._more_warnings, *self._warnings()]

    def _warnings(self) -> Iterator[str]:
        if self.scenario.method != "exact":
            known = {(v.setting, v.part, v.ship, v.group) for v in self.violations}
            exactly = self._exactly.violations(self.scenario.on_conflict == "support")
            hidden = [v for v in exactly if (v.setting, v.part, v.ship, v.group) not in known]
            if hidden:
                yield (
                    "equivalent-rate makes requirements look met that the exact method shows are"
                    f" not: {listed((v.message for v in hidden), len(hidden), separator='; ')}."
                )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._figures() | {"violations": [asdict(v) for v in self.violations]}

    def _figures(self) -> dict[str, Any]:
        exact = {"exact": asdict(self.exact)} if self.scenario.method != "exact" else {}
        fleet = ("ships", "purchases") if self._case.settings.ships else ()
        tables = ("limits", "groups", *fleet, "skipped", "parts")
        return {
            **asdict(self._allowance.total),
            **exact,
            "warnings": self.warnings,
            "partial": self.partial,
            "partial_totals": self._case.assembly.partial_totals,
            "reading": self.scenario.reading,
            "settings": self.scenario.settings,
            **{name: records(getattr(self, name)) for name in tables},
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .csv (the allowance list), .json, .xlsx (a workbook) or .html (a report)."""
        files.save(self, path, self.scenario.files)

    def _summary(self, warnings: bool = True) -> Summary:
        return of_result(self, warnings)

    def summary(self) -> str:
        """The screen that the command prints."""
        return self._summary().text()

    def __repr__(self) -> str:
        shown = (n for n in ("status", "support", "cost_ratio", "spend") if getattr(self, n, None))
        figures = ", ".join(f"{name}={number(getattr(self, name))}" for name in shown)
        return f"{type(self).__name__}({figures})"

    def _repr_html_(self) -> str:
        return self._summary().html()


class Plan(Evaluation):
    """An allowance that meets every requirement. No plan has a better value than `bound`.

    `status` is "optimal" if the gap that was asked for is proven, and otherwise "feasible".
    `stopped` is None, "time_limit" or "interrupted".
    """

    def __init__(
        self,
        case: Case,
        allowance: Allowance,
        solution: Solution,
        stopped: str | None,
        seconds: float,
    ) -> None:
        super().__init__(case, allowance)
        self._solution, self._figure = solution, OBJECTIVES[case.settings.objective]
        self.objective: str = case.settings.objective
        self.status: str = "optimal" if solution.proven else "feasible"
        self.stopped, self.seconds = stopped, seconds
        self.value: float | None = getattr(self, self._figure.name)
        self.gap: float | None = solution.gap if np.isfinite(solution.gap) else None
        self.bound: float | None = self.value
        if self.value is not None and solution.gap > 0:
            self.bound = self._figure.from_solver(solution.bound)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The rounds of the solve. `level` is Dinkelbach's q: the value that a round must beat."""
        columns = ["step", "options", "level", "value", "bound", "seconds"]
        frame = pd.DataFrame(map(asdict, self._solution.rounds), columns=columns)
        for name in ("level", "value", "bound"):
            finite = frame[name].astype(float).where(np.isfinite(frame[name].astype(float)))
            frame[name] = finite.map(self._figure.from_solver)
        return frame

    @cached_property
    def limits(self) -> pd.DataFrame:
        """As for an evaluation. `gain` is what 1% more budget, space or weight would improve the
        objective by, in its own unit: an estimate from the relaxation.
        """
        case, frame = self._case, frames.by_limit(self._allowance)
        measures = [LIMITS[r.setting].measure for r in case.fleet.requirements]
        caps = np.flatnonzero([m in COLUMN and m != "used" for m in measures])
        frame["gain"] = np.nan
        if len(caps) and self.value is not None and self.stopped is None:
            problem = build_problem(case.fleet, case.tables, case.allowed, self._figure)
            value, convert = self._solution.value, self._figure.from_solver
            better = value - gains(problem, caps, _MORE)
            frame.loc[caps, "gain"] = [abs(convert(b) - convert(value)) for b in better]
        return frame

    def _warnings(self) -> Iterator[str]:
        yield from super()._warnings()
        fleet = self._case.fleet
        if len(won := np.flatnonzero(self._case.allowed.underused)):
            names = listed(map(fleet.describe_part, won), len(won), 100)
            yield f"The support floor won over the utilization floor for {names}."
        if self.status != "optimal":
            why = {"interrupted": "was interrupted", "time_limit": "reached its time limit"}
            ended = why.get(self.stopped or "", "reached the limits of its arithmetic")
            yield f"The search {ended}. This is the best plan so far, and is not proven optimal."
        if self.objective == "max-support" and self.support < 1e-6:
            yield "Support is nil within these limits. min-shortage may rank such plans better."

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        first = ("status", "objective", "value", "bound", "gap", "stopped")
        head = {name: getattr(self, name) for name in first}
        return head | self._figures() | {"history": records(self.history)}
