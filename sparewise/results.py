"""What solving and evaluating give back. Every figure in them comes from the evaluator."""

import os
from collections.abc import Collection
from dataclasses import asdict, astuple
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import equipment, frames, remarks, sense, service, why_quantity, worksheet
from sparewise.explaining.doubts import Doubt, doubts_of
from sparewise.explaining.summary import of_result
from sparewise.findings import messages
from sparewise.formats.display import Summarised, Summary, number
from sparewise.formats.plain import records
from sparewise.scenario import Scenario, scenario_of
from sparewise_model.evaluation import Totals, Violation


class Evaluation(Summarised):
    """The figures of an allowance. Totals count every ship, and are None where undefined."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self._case, self._allowance = assessment.case, assessment.allowance
        total = self._allowance.total
        self.scenario: Scenario = scenario_of(self._case.inputs)
        self.cost_ratio: float | None = total.cost_ratio
        self.support: float = total.support
        self.shortage: float = total.shortage
        self.cost: float | None = total.cost
        self.spend: float | None = total.spend
        self.volume: float | None = total.volume
        self.weight: float | None = total.weight
        self.run_outs: float = total.run_outs
        self.fill_rate: float = total.fill_rate
        # Under continuous supply only. The delay is in hours.
        self.availability: float | None = getattr(total, "availability", None)
        self.delay: float | None = getattr(total, "delay", None)
        self.partial: bool = bool(self._case.assembly.skipped)

    @property
    def run_outs_low(self) -> int | None:
        """On nine voyages in ten, from this many parts to `run_outs_high` run out."""
        return self._allowance.run_outs_range[0]

    @property
    def run_outs_high(self) -> int | None:
        """Under continuous supply it is None, like `run_outs_low`."""
        return self._allowance.run_outs_range[1]

    @property
    def months_of_use(self) -> float | None:
        """What the parts planned from usage hold, by value, at the records' own average use."""
        return holding.months if (holding := self._assessment.holding) else None

    @property
    def never_drawn_share(self) -> float | None:
        """Of the money, in parts that the usage never shows drawn. None if there is no usage."""
        return holding.never_drawn if (holding := self._assessment.holding) else None

    @property
    def outlook(self) -> list[str]:
        """In words, for a plan from usage: what will run out of a long list, and those two."""
        return [*sense.lead(self._assessment), *sense.held(self._assessment)]

    @cached_property
    def parts(self) -> pd.DataFrame:
        """One line a part, in input order, with the user's own columns after ours."""
        return frames.by_part(self._case, self._allowance)

    @cached_property
    def reasons(self) -> pd.Series:
        """For each line of `parts`, why it has that quantity, in a few words."""
        return pd.Series(why_quantity.in_short(self._assessment), name="reason", dtype=object)

    @cached_property
    def worksheet(self) -> pd.DataFrame:
        """The lines of `parts` under our names alone, with what is `on_hand` and what to `land`.

        From usage, it has what was `used`, and in how many hours (`used_over`).
        """
        return worksheet.lines(self._assessment).assign(reason=self.reasons)

    @cached_property
    def ships(self) -> pd.DataFrame:
        """The totals of one ship of each entry."""
        return frames.by_ship(self._allowance)

    @cached_property
    def groups(self) -> pd.DataFrame:
        return frames.by_group(self._allowance)

    @cached_property
    def classes(self) -> pd.DataFrame:
        """As `groups`, for the classes of criticality."""
        return frames.by_group(self._allowance, "class")

    @cached_property
    def equipment(self) -> pd.DataFrame:
        """One line for each in the equipment list, from those that put the mission most at risk."""
        return equipment.by_equipment(self._allowance)

    @cached_property
    def limits(self) -> pd.DataFrame:
        """Each shared floor and cap, the value reached, and the share of it in `use`.

        In a plan, `gain` is what 1% more budget, space or weight would improve the objective by,
        in its own unit: an estimate from the relaxation.
        """
        return frames.by_limit(self._assessment)

    @cached_property
    def depot(self) -> pd.DataFrame:
        """The stock ashore, one line a part. It is empty if there is no depot."""
        return frames.at_the_depot(self._case, self._allowance)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Under continuous supply, each store's `reorder_point`, `maximum` and `order_quantity`."""
        return frames.levels(self._case, self._allowance)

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
        return self._assessment.violations

    @property
    def exact(self) -> Totals:
        """The totals by the exact method. They differ only under `equivalent-rate`."""
        return self._assessment.exactly.total

    @cached_property
    def warnings(self) -> list[str]:
        return messages(remarks.warnings(self._assessment))

    @cached_property
    def doubts(self) -> list[Doubt]:
        """The warnings, each with the choices that settle it."""
        return doubts_of(remarks.warnings(self._assessment))

    @property
    def notes(self) -> list[str]:
        """What is worth knowing although nothing is amiss, such as what a back-test found."""
        return remarks.notes(self._assessment)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return self._figures() | {"violations": [asdict(v) for v in self.violations]}

    def _figures(self) -> dict[str, Any]:
        exact = {"exact": asdict(self.exact)} if self.scenario.method != "exact" else {}
        fleet = (
            ["ships", "purchases"] if self._case.settings.ships or self._case.fleet.depot else []
        )
        if self._case.fleet.supply is not None:
            fleet.append("depot")
        if self._case.fleet.outfit is not None:
            fleet.append("equipment")
        of_usage = ("months_of_use", "never_drawn_share", "outlook") if self._assessment.use else ()
        tables = ("limits", "groups", "classes", *fleet, "skipped", "parts")
        return {
            **asdict(self._allowance.total),
            **frames.run_outs_range(self._allowance),
            **exact,
            **{name: getattr(self, name) for name in of_usage},
            "warnings": self.warnings,
            **({"notes": self.notes} if self.notes else {}),
            **({"currency": self.scenario.currency} if self.scenario.currency else {}),
            "partial": self.partial,
            "partial_totals": self._case.assembly.partial_totals,
            "reading": self.scenario.reading,
            "settings": self.scenario.settings,
            **{name: records(getattr(self, name)) for name in tables},
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .csv (the allowance list), .json, .xlsx (a workbook) or .html (a report)."""
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        return of_result(self._assessment)

    def summary(self) -> str:
        """The screen that the command prints."""
        return self._summary().text()

    def __repr__(self) -> str:
        leading = "support" if self.availability is None else "availability"
        if service.sought(self._case.fleet, self._assessment.objective).name == "run_outs":
            leading = "run_outs"
        shown = (n for n in ("status", leading, "cost_ratio", "spend") if getattr(self, n, None))
        figures = ", ".join(f"{name}={number(getattr(self, name))}" for name in shown)
        return f"{type(self).__name__}({figures})"


class Plan(Evaluation):
    """An allowance that meets every requirement. No plan has a better value than `bound`.

    `status` is "optimal" if the gap that was asked for is proven, and otherwise "feasible".
    `stopped` is None, "time_limit" or "interrupted".
    """

    def __init__(self, assessment: Assessment, seconds: float) -> None:
        super().__init__(assessment)
        assert assessment.solution is not None
        self._rounds = assessment.solution.rounds
        self.objective: str = self._case.settings.objective
        self.status: str = "optimal" if assessment.solution.proven else "feasible"
        self.stopped, self.seconds = assessment.stopped, seconds
        self.value: float | None = assessment.value
        self.gap: float | None = assessment.gap
        self.bound: float | None = assessment.bound

    @property
    def without_depot(self) -> Totals | None:
        """The totals of the best plan for ships that stock alone, if there is a depot and one."""
        return alone if isinstance(alone := self._assessment.alone, Totals) else None

    @cached_property
    def history(self) -> pd.DataFrame:
        """The rounds of the solve. `level` is Dinkelbach's q: the value that a round must beat."""
        columns = ["step", "options", "level", "value", "bound", "seconds"]
        frame = pd.DataFrame(map(astuple, self._rounds), columns=columns)
        for name in ("level", "value", "bound"):
            finite = frame[name].astype(float).where(np.isfinite(frame[name].astype(float)))
            frame[name] = finite.map(self._assessment.objective.from_solver)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        first = ("status", "objective", "value", "bound", "gap", "stopped")
        head = {name: getattr(self, name) for name in first}
        if self.without_depot:
            head["without_depot"] = asdict(self.without_depot)
        return head | self._figures() | {"history": records(self.history)}


def assessment_of(result: Evaluation) -> Assessment:
    """The record inside a result, for the layers above. It is not public."""
    return result._assessment  # noqa: SLF001


def save_result(result: Any, path: str | os.PathLike[str], inputs: Collection[Path]) -> None:
    """For every `save` method. It is the one import that runs upwards, so it is made late."""
    from sparewise.writing.files import save

    save(result, path, inputs)
