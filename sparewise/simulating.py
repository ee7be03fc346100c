"""A Monte Carlo check of an allowance, beside its computed figures."""

import os
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from sparewise.evaluating import evaluated_again, evaluation
from sparewise.explaining import equipment, frames, remarks, service
from sparewise.explaining.riskiest import largest, part_labels
from sparewise.figures import TOTALS
from sparewise.findings import Finding, messages
from sparewise.formats.display import Section, Summarised, Summary, number, with_unit
from sparewise.formats.plain import records
from sparewise.preparing.case import prepare
from sparewise.results import Evaluation, assessment_of, save_result
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.solving import solve
from sparewise_model.arrays import Floats, Ints
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.pacing import Progress, heard_by
from sparewise_model.simulation import voyage
from sparewise_model.simulation.equipment import played
from sparewise_model.simulation.resupply import runs as events
from sparewise_model.simulation.resupply.ratios import Interval
from sparewise_model.simulation.resupply.runs import Figures

FIGURES = ("support", "cost_ratio", "shortage")
_HEADERS = ("Computed", "Simulated", "95% from", "to")


class Estimate(NamedTuple):
    """`low` and `high` bound the 95% interval of `simulated`."""

    computed: float | None
    simulated: float | None
    low: float | None
    high: float | None


@with_keywords
def simulate(
    scenario: Scenario | Evaluation,
    stock: Any = None,
    *,
    runs: int = 10_000,
    seed: int = 0,
    progress: Progress | None = None,
    **settings: Unpack[Changes],
) -> "Simulation":
    """Sail the mission `runs` times with random lives.

    Give a plan, or a scenario with a `stock` as for `evaluate`. A scenario alone is solved first.
    Under continuous supply, a run plays out failures, repairs, orders and deliveries for about one
    time of resupply, after a warm-up. A large fleet gets fewer runs, with a warning.
    `progress` is called with a line now and then.
    """
    for name, value, least in (("runs", runs, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} is {value!r}, but it must be a whole number from {least}.")
    if isinstance(scenario, Evaluation):
        result = evaluated_again(scenario, settings, stock)
    elif stock is None:
        result = solve(scenario, progress=progress, **settings)
    else:
        result = evaluation(prepare(inputs_of(scenario, settings), "tabulate"), stock)
    with heard_by(progress):
        return Simulation(result, int(runs), int(seed))


class Simulation(Summarised):
    """`support`, `cost_ratio`, `shortage`, `run_outs` and `fill_rate` are for the kit or fleet.

    `parts`, `groups`, `classes` and `ships` have four columns a figure, such as `support_low`. A
    part's cost ratio is its utilization. Continuous supply adds `availability` and `delay`,
    which are None on a voyage; and `depot` has the shortage of each part ashore.
    """

    def __init__(self, result: Evaluation, runs: int, seed: int) -> None:
        self.scenario, self.runs, self.seed, self._result = result.scenario, runs, seed, result
        self._findings = remarks.warnings(assessment_of(result))
        self._case, self._allowance = assessment_of(result).case, assessment_of(result).allowance
        allowance, fleet = self._allowance, self._case.fleet
        scopes: list[slice | Ints] = [ship.parts for ship in fleet.ships]
        scopes += [members for ship in fleet.ships for members in ship.groups.values()]
        scopes += [members for ship in fleet.ships for members in ship.classes.values()]
        self._mode = service.mode_of(fleet)
        self._names = FIGURES + self._mode.further
        self._long_run, self._lasted = None, Interval(*np.zeros((3, 0)))
        if fleet.supply is None:
            self._by_part, by_scope, self._lasted = _of_voyages(allowance, scopes, runs, seed)
        else:
            self._long_run = made = events.simulate(fleet, allowance.stock, scopes, runs, seed)
            self._by_part, by_scope, self.runs = made.by_part, made.by_scope, made.runs
        if self.runs < runs:
            text = (
                f"Only {self.runs:,} of {runs:,} runs fit in the limit of {events.MOST_EVENTS:,}"
                " events. The intervals allow for that."
            )
            self._findings = [*self._findings, Finding("fewer-runs", text)]
        self.warnings: list[str] = messages(self._findings)

        totals = [allowance.total]
        totals += [allowance.totals(s, kit=at < len(fleet.ships)) for at, s in enumerate(scopes)]
        computed = {n: np.array([getattr(t, n) for t in totals], float) for n in self._names}
        cost = np.array([total.cost for total in totals], dtype=float)
        self._scopes = _estimates(computed, _with_cost_ratio(by_scope, cost))
        kit = _nested(self._scopes.head(1))[0]
        self.support, self.cost_ratio, self.shortage = (Estimate(**kit[name]) for name in FIGURES)
        self.run_outs, self.fill_rate = Estimate(**kit["run_outs"]), Estimate(**kit["fill_rate"])
        self.availability, self.delay = (
            Estimate(**kit[name]) if name in kit else None for name in ("availability", "delay")
        )

    @cached_property
    def parts(self) -> pd.DataFrame:
        a = self._allowance
        computed = {"support": a.support, "cost_ratio": a.utilization, "shortage": a.shortage}
        computed |= {n: a.tail if n == "run_outs" else getattr(a, n) for n in self._mode.further}
        names = pd.DataFrame(frames.names(a.fleet) | {"quantity": a.quantity})
        return names.join(_estimates(computed, _with_cost_ratio(self._by_part, a.quantity)))

    @cached_property
    def depot(self) -> pd.DataFrame:
        """Empty where there is none."""
        held, made = frames.at_the_depot(self._case, self._allowance), self._long_run
        simulated = (made and made.ashore) or Interval(*np.zeros((3, 0)))
        computed = {"shortage": held["shortage"].to_numpy(float)}
        return held[["part", "quantity"]].join(_estimates(computed, {"shortage": simulated}))

    @cached_property
    def equipment(self) -> pd.DataFrame:
        """Each one's support, in the order of the result's own table. Empty where there is none."""
        if (standing := self._allowance.equipment) is None:
            return self._result.equipment[["equipment"]]
        estimates = _estimates({"support": standing.support}, {"support": self._lasted})
        estimates = estimates.iloc[equipment.in_order(self._allowance)].reset_index(drop=True)
        return self._result.equipment.filter(["ship", "equipment", "support_is"]).join(estimates)

    @cached_property
    def ships(self) -> pd.DataFrame:
        return self._result.ships[["ship"]].join(self._scopes[1:].reset_index(drop=True))

    @cached_property
    def groups(self) -> pd.DataFrame:
        estimates = self._scopes[1 + len(self.ships) :].reset_index(drop=True)
        return self._result.groups.filter(["ship", "group"]).join(estimates)

    @cached_property
    def classes(self) -> pd.DataFrame:
        estimates = self._scopes[1 + len(self.ships) + len(self.groups) :].reset_index(drop=True)
        return self._result.classes.filter(["ship", "class"]).join(estimates)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        tables = [*(["ships"] if self.scenario.ships else []), "groups", "classes", "parts"]
        tables += ["depot"] if self._allowance.depot else []
        tables += ["equipment"] if self._allowance.equipment else []
        return {
            "runs": self.runs,
            "seed": self.seed,
            **{name: getattr(self, name)._asdict() for name in self._names},
            "warnings": self.warnings,
            "partial": self._result.partial,
            **{name: _nested(getattr(self, name)) for name in tables},
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        made = f"{self.runs:,} simulated missions"
        if self._long_run:
            made = f"{self.runs:,} runs of {self._long_run.length / 24:,.0f} days after a warm-up"
        totals = (self._mode.totals[name] for name in self._names)
        kit = [(with_unit(t.label, t.unit), *map(number, getattr(self, t.name))) for t in totals]
        support = self.parts[[f"support_{field}" for field in Estimate._fields]].to_numpy()
        below = (support[:, 0] < support[:, 2]) & ~self._allowance.tables.bounded
        below &= ~played(self._allowance.fleet)  # an equipment that is lost needs no more parts
        outside = int((below | (support[:, 0] > support[:, 3])).sum())
        top = largest(self._allowance.kit_risk, 10)
        labels = part_labels(self._case, top)
        rows = [(name, *map(number, support[at])) for name, at in zip(labels, top, strict=True)]
        lines = [
            f"{made}, seed {self.seed}.",
            f"The computed support of {outside:,} of {len(support):,} parts is outside its"
            " interval; chance alone puts about 1 in 20 there.",
        ]
        if self._long_run and self._allowance.fleet.afloat > 1:
            lines.append(
                "Ships can run short together, so their computed support is a lower bound."
            )
        sections = [Section(("", *_HEADERS), kit)]
        if (standing := self._allowance.equipment) is not None:
            sections.append(self._of_equipment())
            if standing.bounded.any():
                lines.append(
                    "The computed support is a lower bound, so the simulated may be above it."
                )
        sections.append(Section(("Support of the parts with most risk", *_HEADERS), rows))
        title = self.scenario.name or "Simulation"
        return Summary(title, lines, sections, self._findings)

    def _of_equipment(self) -> Section:
        top = self.equipment.head(10)
        labels = top.filter(["ship", "equipment"]).agg(": ".join, axis=1)
        figures = (top[f"support_{field}"].map(number) for field in Estimate._fields)
        rows = list(zip(labels, *figures, strict=True))
        return Section(("Support of the equipments with most risk", *_HEADERS), rows)


def _of_voyages(
    allowance: Allowance, scopes: list[slice | Ints], runs: int, seed: int
) -> tuple[Figures, Figures, Interval]:
    """By part, and by scope; and the support of each equipment."""

    def figures(outcomes: voyage.Outcomes, step: Floats | float) -> Figures:
        """`step` is the most that one spare adds to the use."""
        return {
            "support": Interval(outcomes.lasted.mean, *outcomes.lasted.share_interval()),
            "used": Interval(outcomes.used.mean, *outcomes.used.interval(step)),
            "shortage": Interval(outcomes.shortage.mean, *outcomes.shortage.interval(1.0)),
            "run_outs": Interval(outcomes.run_outs.mean, *outcomes.run_outs.interval(1.0)),
            "fill_rate": outcomes.unfilled.interval(1.0).complement(),
        }

    by_part, by_scope, kinds = voyage.simulate(
        allowance.fleet, allowance.quantity, scopes, runs, seed
    )
    price = np.nan_to_num(allowance.fleet.parts.cost) * (allowance.quantity > 0)
    dearest = np.array([price[scope].max() for scope in [slice(None), *scopes]])
    return (
        figures(by_part, 1.0),
        figures(by_scope, dearest),
        Interval(kinds.mean, *kinds.share_interval()),
    )


def _with_cost_ratio(figures: Figures, carried: Floats | Ints) -> Figures:
    """`carried` is what the use is a share of."""
    whole = np.where(carried > 0, carried, np.nan)
    return figures | {"cost_ratio": Interval(*(np.minimum(v / whole, 1) for v in figures["used"]))}


def _estimates(computed: dict[str, Floats], simulated: Figures) -> pd.DataFrame:
    return pd.DataFrame(
        {
            f"{name}_{field}": values
            for name in computed
            for field, values in zip(
                Estimate._fields, (computed[name], *simulated[name]), strict=True
            )
        }
    )


def _nested(frame: pd.DataFrame) -> list[dict[str, Any]]:
    rows, names = records(frame), [n for n in TOTALS if f"{n}_computed" in frame]
    for row in rows:
        for name in names:
            row[name] = {field: row.pop(f"{name}_{field}") for field in Estimate._fields}
    return rows
