"""A Monte Carlo check of an allowance, beside its computed figures."""

import os
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np
import pandas as pd

from sparewise.evaluating import evaluation
from sparewise.explaining import frames, summary
from sparewise.formats.display import Section, Summarised, Summary, number
from sparewise.formats.plain import records
from sparewise.preparing.case import prepare
from sparewise.results import Evaluation, assessment_of, save_result
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.solving import solve
from sparewise_model import simulation
from sparewise_model.arrays import Floats, Ints
from sparewise_model.errors import InputError

FIGURES = ("support", "cost_ratio", "shortage")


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
    **settings: Unpack[Changes],
) -> "Simulation":
    """Sail the mission `runs` times with random lives.

    Give a plan, or a scenario with a `stock` as for `evaluate`. A scenario alone is solved first.
    """
    for name, value, least in (("runs", runs, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} is {value!r}, but it must be a whole number from {least}.")
    if isinstance(scenario, Evaluation):
        result, case = scenario, assessment_of(scenario).case
        if settings:
            case = prepare(inputs_of(result.scenario, settings), case.assembly.job, case)
        if settings or stock is not None:
            result = evaluation(case, result if stock is None else stock)
    elif stock is None:
        result = solve(scenario, **settings)
    else:
        result = evaluation(prepare(inputs_of(scenario, settings), "tabulate"), stock)
    return Simulation(result, int(runs), int(seed))


class Simulation(Summarised):
    """`support`, `cost_ratio` and `shortage` are estimates for the whole kit or fleet.

    `parts`, `groups`, `classes` and `ships` have four columns a figure, such as `support_low`. A
    part's cost ratio is its utilization.
    """

    def __init__(self, result: Evaluation, runs: int, seed: int) -> None:
        self.scenario, self.runs, self.seed, self._result = result.scenario, runs, seed, result
        self.warnings: list[str] = result.warnings
        self._case, self._allowance = assessment_of(result).case, assessment_of(result).allowance
        allowance, fleet = self._allowance, self._case.fleet
        scopes: list[slice | Ints] = [ship.parts for ship in fleet.ships]
        scopes += [members for ship in fleet.ships for members in ship.groups.values()]
        scopes += [members for ship in fleet.ships for members in ship.classes.values()]
        self._by_part, by_scope = simulation.simulate(fleet, allowance.quantity, scopes, runs, seed)

        totals = [allowance.total]
        totals += [allowance.totals(s, kit=at < len(fleet.ships)) for at, s in enumerate(scopes)]
        computed = {name: np.array([getattr(t, name) for t in totals], float) for name in FIGURES}
        price = np.nan_to_num(fleet.parts.cost) * (allowance.quantity > 0)
        step = np.array([price[scope].max() for scope in [slice(None), *scopes]])
        cost = np.array([total.cost for total in totals], dtype=float)
        self._scopes = _estimates(computed, by_scope, cost, step)
        kit = _nested(self._scopes.head(1))[0]
        self.support, self.cost_ratio, self.shortage = (Estimate(**kit[name]) for name in FIGURES)

    @cached_property
    def parts(self) -> pd.DataFrame:
        a = self._allowance
        computed = {"support": a.support, "cost_ratio": a.utilization, "shortage": a.shortage}
        names = pd.DataFrame(frames.names(a.fleet) | {"quantity": a.quantity})
        return names.join(_estimates(computed, self._by_part, a.quantity.astype(float), 1.0))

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
        return {
            "runs": self.runs,
            "seed": self.seed,
            **{name: getattr(self, name)._asdict() for name in FIGURES},
            "warnings": self.warnings,
            "partial": self._result.partial,
            **{name: _nested(getattr(self, name)) for name in tables},
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        headers = ("Computed", "Simulated", "95% from", "to")
        kit = [(summary.LABELS[n], *map(number, getattr(self, n))) for n in FIGURES]
        support = self.parts[[f"support_{field}" for field in Estimate._fields]].to_numpy()
        below = (support[:, 0] < support[:, 2]) & ~self._allowance.tables.bounded
        outside = int((below | (support[:, 0] > support[:, 3])).sum())
        top = summary.largest(self._allowance.kit_risk, 10)
        labels = summary.part_labels(self._case, top)
        rows = [(name, *map(number, support[at])) for name, at in zip(labels, top, strict=True)]
        lines = [
            f"{self.runs:,} simulated missions, seed {self.seed}.",
            f"The computed support of {outside:,} of {len(support):,} parts is outside its"
            " interval; chance alone puts about 1 in 20 there.",
        ]
        sections = [Section(("", *headers), kit)]
        sections.append(Section(("Support of the parts with most risk", *headers), rows))
        title = self.scenario.name or "Simulation"
        return Summary(title, lines, sections, self.warnings)


def _estimates(
    computed: dict[str, Floats],
    outcomes: simulation.Outcomes,
    carried: Floats,
    step: Floats | float,
) -> pd.DataFrame:
    """`carried` is what the use is a share of, and `step` the most that one spare adds to it."""
    carried = np.where(carried > 0, carried, np.nan)
    used = (outcomes.used.mean, *outcomes.used.interval(step))
    simulated = {
        "support": (outcomes.lasted.mean, *outcomes.lasted.share_interval()),
        "cost_ratio": tuple(np.minimum(value / carried, 1) for value in used),
        "shortage": (outcomes.shortage.mean, *outcomes.shortage.interval(1.0)),
    }
    return pd.DataFrame(
        {
            f"{name}_{field}": values
            for name in FIGURES
            for field, values in zip(
                Estimate._fields, (computed[name], *simulated[name]), strict=True
            )
        }
    )


def _nested(frame: pd.DataFrame) -> list[dict[str, Any]]:
    rows = records(frame)
    for row in rows:
        for name in FIGURES:
            row[name] = {field: row.pop(f"{name}_{field}") for field in Estimate._fields}
    return rows
