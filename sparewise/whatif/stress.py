"""How a fixed allowance fares if the mission is longer or the lives are worse."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.evaluating import evaluated_again
from sparewise.explaining import frames, service
from sparewise.explaining.riskiest import largest, part_labels, riskiest
from sparewise.figures import MODES, Service
from sparewise.results import Evaluation, assessment_of
from sparewise.scenario import Scenario
from sparewise.solving import as_result
from sparewise_model.arrays import Floats
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import AVAILABILITY, FILL_RATE, SUPPORT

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

    `weakest` is the part or equipment most at risk, and `weakest_support` its chance of lasting.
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
            result = under(plan, name, factor)
            figures = [getattr(result.allowance.total, n) for n in totals]
            rows.append((name, float(factor), *figures, *_weakest(result)))
    columns = [*totals, "weakest", "weakest_support"]
    frame = pd.DataFrame(rows, columns=["stress", "factor", *columns]).astype({"cost_ratio": float})
    frame.attrs["leading"] = _leading(plan).name
    return frame


def _weakest(result: Assessment) -> tuple[str, float]:
    """Its label and its support. Where nothing has any risk, it is the first part."""
    top = riskiest(result.case, result.allowance, result.allowance.kit_risk, 1, whole=True)
    if top.labels:
        return top.labels[0], float(np.exp(-top.risk[0]))
    return part_labels(result.case, np.array([0]))[0], result.allowance.support[0]


def _leading(plan: Evaluation) -> Service:
    result = assessment_of(plan)
    return service.shown(result.case.fleet, result.objective)[0]


def sensitivity(plan: Evaluation | Scenario, change: float = 0.2, count: int = 12) -> pd.DataFrame:
    """The parts that matter most: whole-kit support if one part's life is off by `change`.

    Under continuous supply it is the availability, and where a plan asks for few run-outs or a
    voyage's fill rate, it is that. With a depot, the life is off on every ship that has the part,
    and `quantity` is all that the ships and the depot hold.
    """
    if not 0 < change < 1:
        raise InputError("change is a share between 0 and 1: for 20% write 0.2.")
    plan = as_result(plan)
    result, leading = assessment_of(plan), _leading(plan)
    varied = [under(plan, "life", 1 + side * change).allowance for side in (-1, 1)]
    if any(len(other.quantity) != len(result.allowance.quantity) for other in varied):
        raise InputError("With lives that much shorter, a part is past the limit on demand.")
    frame = _one_at_a_time(result, leading, varied, count)
    frame.attrs = {"change": change, "leading": leading.name, "supply": plan.scenario.supply}
    return frame


def _one_at_a_time(
    plan: Assessment, leading: Service, varied: list[Allowance], count: int
) -> pd.DataFrame:
    fleet, allowance, figure = plan.case.fleet, plan.allowance, leading.figure
    of = fleet.depot.of if fleet.depot else np.arange(len(fleet.parts))

    def others_as_stated(values: Callable[[Allowance], Floats]) -> Floats:
        """(stated, shorter or longer, part): the fleet's sum, if that part alone is so."""
        each = np.array([np.bincount(of, values(one)) for one in (allowance, *varied)])
        return each[0].sum() + (each - each[0])

    sums = others_as_stated(partial(service.harm, leading))
    if figure == SUPPORT and fleet.outfit is not None:  # its members' risks do not add up
        rises = [allowance.risk_rise(of, allowance.quantity, other) for other in varied]
        sums[1:] = sums[0] + np.array(rises) * fleet.essential * fleet.sisters
    elif figure == AVAILABILITY:  # a fleet's is a geometric mean
        sums = sums / fleet.afloat
    elif figure == FILL_RATE:  # a shorter life makes more demands, too
        demands = others_as_stated(lambda one: one.demands * fleet.essential * fleet.sisters)
        sums = sums / np.where(demands > 0, demands, np.inf)
    top = largest(np.abs(sums[1] - sums[2]), count)
    first = np.unique(of, return_index=True)[1][top]
    names, quantity = frames.names(fleet, first), allowance.quantity
    if allowance.depot:
        aboard = np.bincount(of, quantity * fleet.sisters).astype(np.int64)
        names, quantity = {"part": names["part"]}, aboard + allowance.depot.quantity
    columns = {"name": frames.descriptions(plan.case)[first], "quantity": quantity[top]}
    for name, at in (("shorter", 1), (leading.name, 0), ("longer", 2)):
        columns[name] = np.array([figure.from_solver(total) for total in sums[at, top]])
    return pd.DataFrame(names | columns)


def under(plan: Evaluation, name: str, factor: float) -> Assessment:
    """The plan's allowance with that factor, on top of any that its scenario has."""
    stated = assessment_of(plan).case.settings.factors.get(name, 1)
    return assessment_of(evaluated_again(plan, {f"factors.{name}": stated * factor}))
