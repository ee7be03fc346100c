"""How a fixed allowance fares if the mission is longer or the lives are worse."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.evaluating import evaluated_again
from sparewise.explaining import frames, summary
from sparewise.figures import MODES
from sparewise.results import Evaluation, assessment_of
from sparewise.scenario import Scenario
from sparewise.solving import as_result
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance

_MISSIONS = (1, 1.1, 1.2, 1.3, 1.4, 1.5)
_LEAD_TIMES = (1, 1.2, 1.4, 1.6, 1.8, 2)


def stress(
    plan: Evaluation | Scenario,
    *,
    mission: Sequence[float] = _MISSIONS,
    life: Sequence[float] = (1, 0.9, 0.8, 0.7, 0.6, 0.5),
    lead_time: Sequence[float] = _LEAD_TIMES,
) -> pd.DataFrame:
    """The same spares, with each factor on the mission's length, then each factor on all lives.

    `weakest` is the part most likely to run out, and `weakest_support` its chance of lasting.
    Under continuous supply `lead_time` takes the place of `mission`.
    """
    plan, rows = as_result(plan), []
    mode = MODES[plan.scenario.supply]
    if mode.horizon != "lead_time" and lead_time is not _LEAD_TIMES:
        raise InputError("A voyage with no resupply has no use for lead_time. Stress its mission.")
    if mode.horizon != "mission" and mission is not _MISSIONS:
        raise InputError("Continuous supply has no use for mission. Stress its lead_time.")
    longer = {"mission": mission, "lead_time": lead_time}[mode.horizon]
    totals = [
        *dict.fromkeys([mode.headline.name, *mode.further, "support"]),
        "shortage",
        "cost_ratio",
    ]
    for name, factors in ((mode.horizon, longer), ("life", life)):
        for factor in factors:
            result = _under(plan, name, factor)
            total, weakest = result.allowance.total, result.allowance.kit_risk.argmax()
            figures = [getattr(total, n) for n in totals]
            (label,) = summary.part_labels(result.case, np.array([weakest]))
            rows.append((name, float(factor), *figures, label, result.allowance.support[weakest]))
    columns = [*totals, "weakest", "weakest_support"]
    return pd.DataFrame(rows, columns=["stress", "factor", *columns]).astype({"cost_ratio": float})


def sensitivity(plan: Evaluation | Scenario, change: float = 0.2, count: int = 12) -> pd.DataFrame:
    """The parts that matter most: whole-kit support if one part's life is off by `change`.

    Under continuous supply it is the availability. With a depot, the life is off on every ship
    that has the part, and `quantity` is all that the ships and the depot hold.
    """
    if not 0 < change < 1:
        raise InputError("change is a share between 0 and 1: for 20% write 0.2.")
    plan = as_result(plan)
    case, allowance = assessment_of(plan).case, assessment_of(plan).allowance
    risk, sisters = allowance.kit_risk, case.fleet.sisters
    others = [_under(plan, "life", 1 + side * change).allowance for side in (-1, 1)]
    varied = [other.kit_risk for other in others]
    if any(len(other) != len(risk) for other in varied):
        raise InputError("With lives that much shorter, a part is past the limit on demand.")
    if case.fleet.supply is not None:
        frame = _of_availability(assessment_of(plan), others, count)
        frame.attrs["change"] = change
        return frame
    shorter, longer = (np.exp(-(risk @ sisters + (other - risk) * sisters)) for other in varied)
    top = summary.largest((varied[0] - varied[1]) * sisters, count)
    names = frames.names(case.fleet, top) | {"name": frames.descriptions(case)[top]}
    figures = {"shorter": shorter[top], "support": plan.support, "longer": longer[top]}
    frame = pd.DataFrame(names | {"quantity": allowance.quantity[top]} | figures)
    frame.attrs["change"] = change
    return frame


def _of_availability(plan: Assessment, varied: list[Allowance], count: int) -> pd.DataFrame:
    fleet, allowance = plan.case.fleet, plan.allowance
    of = fleet.depot.of if fleet.depot else np.arange(len(fleet.parts))
    weight = fleet.essential * fleet.sisters / fleet.afloat  # a fleet's is a geometric mean
    stated, shorter, longer = (np.bincount(of, a.downtime * weight) for a in (allowance, *varied))
    top = summary.largest((shorter - longer).astype(float), count)
    first = np.unique(of, return_index=True)[1][top]
    names, quantity = frames.names(fleet, first), allowance.quantity
    if allowance.depot:
        aboard = np.bincount(of, quantity * fleet.sisters).astype(np.int64)
        names, quantity = {"part": names["part"]}, aboard + allowance.depot.quantity
    columns = {"name": frames.descriptions(plan.case)[first], "quantity": quantity[top]}
    for name, downtime in (("shorter", shorter), ("availability", stated), ("longer", longer)):
        columns[name] = np.exp(-(stated.sum() + downtime[top] - stated[top]))
    return pd.DataFrame(names | columns)


def _under(plan: Evaluation, name: str, factor: float) -> Assessment:
    """The plan's allowance with that factor, on top of any that its scenario has."""
    stated = assessment_of(plan).case.settings.factors.get(name, 1)
    return assessment_of(evaluated_again(plan, {f"factors.{name}": stated * factor}))
