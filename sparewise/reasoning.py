"""Why a part has its quantity, in a planner's words."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.evaluating import evaluate, evaluated_again
from sparewise.explaining import equipment, frames, remarks, service
from sparewise.explaining.changeover import apart, near
from sparewise.explaining.evidence import basis_in_words
from sparewise.explaining.riskiest import part_labels
from sparewise.explaining.which_part import find_part
from sparewise.explaining.why_quantity import Reasons, odds
from sparewise.figures import telling
from sparewise.findings import messages
from sparewise.formats.display import Section, Summarised, Summary, money, roughly
from sparewise.formats.plain import records
from sparewise.results import Evaluation, assessment_of
from sparewise.scenario import Scenario
from sparewise.settings.keywords import Changes, with_keywords
from sparewise.solving import solve
from sparewise_model.arrays import Ints
from sparewise_model.demand.tables import Tables
from sparewise_model.evaluation import Allowance
from sparewise_model.fleet import Parts
from sparewise_model.learning.totals import YEAR
from sparewise_model.optimisation import quantity_bounds

_SELDOM = 0.5  # a smaller demand is easier to grasp as one in so many


@with_keywords
def explain(
    plan: Evaluation | Scenario,
    part: object,
    *,
    ship: str | None = None,
    stock: Any = None,
    **settings: Unpack[Changes],
) -> "Explanation":
    """Why a part has its quantity, and what one fewer or one more would do.

    `part` is its number or its name; in a fleet, name the `ship` too. A scenario is solved first,
    unless `stock` gives an allowance as for `evaluate`.
    """
    if isinstance(plan, Evaluation):
        plan = evaluated_again(plan, settings, stock)
    elif stock is None:
        plan = solve(plan, **settings)
    else:
        plan = evaluate(plan, stock, **settings)
    result = assessment_of(plan)
    return Explanation(result, find_part(result.case, part, ship))


class Explanation(Summarised):
    """`demand` is what is expected in the mission, or under continuous supply in a resupply time.

    From usage it allows for surprises, where the `reason` quotes the records' own average.

    `alternatives` has the quantities around the one carried, with all else as it is: the part's
    chance to `run_out`, the `extra_cost`, and the kit's `support`, `run_outs` and `fill_rate`.
    `equipment` is the one that the part belongs to, or None.
    """

    def __init__(self, result: Assessment, at: int) -> None:
        self._result, self._at = result, at
        fleet, bases = result.case.fleet, frames.bases(result.case)
        self.part: str = fleet.parts.label[at]
        self.ship: str | None = fleet.ships[fleet.ship_of[at]].name
        self.quantity = int(result.allowance.quantity[at])
        self.demand = float(result.allowance.tables.mean[at])
        self.basis: str = "stated" if bases is None else bases[at]
        self.warnings: list[str] = messages(remarks.warnings(result))
        down, up = (self._steps(way) for way in (quantity_bounds.fewer, quantity_bounds.more))
        steps = {*down, -1, 0, 1, *up}
        near = sorted(self.quantity + step for step in steps if self.quantity + step >= 0)
        self.alternatives = pd.DataFrame(map(self._alternative, near)).astype({"extra_cost": float})
        self.alternatives.attrs["leading"] = service.shown(fleet, result.objective)[0].name
        rule = Reasons(result, np.array([at])).words(in_full=True)[0]
        self.equipment, serving = equipment.of_part(result.allowance, at)
        self._sentences = [
            f"{self._need()} {serving}".strip(),
            rule,
            *filter(None, map(self._step, (down[0], up[0]))),
        ]
        self.reason: str = " ".join(self._sentences)

    def _steps(self, way: Callable[[Parts, Tables, Ints, Ints], Ints]) -> list[int]:
        """From the quantity to the next two that a plan is offered, that way."""
        parts, tables = self._result.case.fleet.parts, self._result.allowance.tables
        first = way(parts, tables, np.array([self.quantity]), at := np.array([self._at]))
        return [int(each[0]) - self.quantity for each in (first, way(parts, tables, first, at))]

    def _with(self, quantity: int) -> Allowance:
        quantities = self._result.allowance.quantity.copy()
        quantities[self._at] = quantity
        return replace(self._result.allowance, quantity=quantities)

    def _alternative(self, quantity: int) -> dict[str, Any]:
        changed, fleet, at = self._with(quantity), self._result.case.fleet, self._at
        tail = changed.tables.at("tail", changed.quantity)[at]
        extra = (quantity - self.quantity) * fleet.parts.cost[at] * fleet.sisters[at]
        names = ("support", *service.mode_of(fleet).further)
        totals = {name: getattr(changed.total, name) for name in names}
        return {"quantity": quantity, "run_out": tail, "extra_cost": extra, **totals}

    def _need(self) -> str:
        allowance, fleet, at = self._result.allowance, self._result.case.fleet, self._at
        basis = basis_in_words(self.basis)
        there = fleet.parts.on_hand[at]
        carry = f"Carry {self.quantity:,}{f' ({there:,} aboard now)' if there else ''}."
        ashore = ""
        if allowance.depot and fleet.depot:
            ashore = f" The depot holds {allowance.depot.quantity[fleet.depot.of[at]]:,}."
        if fleet.withdrawn[at]:  # its reason has the records' own average, and not the model's
            aboard = f" Aboard now: {there:,}." if there else ""
            return f"It is planned from {basis}.{aboard}{ashore}"
        if fleet.supply is None:
            rarely = ""
            if 0 < self.demand < _SELDOM:
                rarely = f" (one in {roughly(1 / self.demand, 2)} missions)"
            needs = f"On average the mission needs {roughly(self.demand)}{rarely}"
            return f"{carry} {needs}, going by {basis}."
        if (order := allowance.order_quantity[at]) > 1:
            point = allowance.reorder_point[at]
            carry += f" Order {order:,} whenever it falls to {point:,}, counting what is on order."
        yearly = allowance.tables.rate[at] * YEAR
        often = f"{roughly(yearly)} times a year"
        if 0 < yearly < _SELDOM:
            often = f"once in {roughly(1 / yearly, 2)} years"
        return (
            f"{carry}{ashore} It is needed {often}, going by {basis}, and on average"
            f" {roughly(self.demand)} are on order or in repair."
        )

    def _step(self, step: int) -> str:
        lines, fleet = self.alternatives.set_index("quantity"), self._result.case.fleet
        if not step:
            return ""
        now, then = lines.loc[self.quantity], lines.loc[self.quantity + step]
        units = f"{'A pack of ' if abs(step) == fleet.parts.pack[self._at] else ''}{abs(step):,}"
        units = "One" if abs(step) == 1 else units
        sisters, there = fleet.sisters[self._at], fleet.parts.on_hand[self._at]
        each = f" on each of the {sisters:,} ships" if sisters > 1 else ""
        price = money(abs(then["extra_cost"]), self._result.case.inputs.currency)
        if np.isnan(then["extra_cost"]):
            costs = ""
        elif min(self.quantity, self.quantity + step) < there:  # that is paid for already
            costs = f"{'keep' if step > 0 else 'free'} stock worth {price}, and "
        else:
            costs = f"{'cost' if step > 0 else 'save'} {price}, and "
        sought = service.sought(fleet, self._result.objective)
        name, whole = sought.name, service.in_words(sought, fleet)
        before, after = apart(sought.total, now[name], then[name])
        effect = f"take {whole} from {before} to {after}"
        if before == after:
            effect = f"leave {whole} at {near(sought.total, now[name])}"
        return f"{units} {'more' if step > 0 else 'fewer'}{each} would {costs}{effect}."

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = ["part", "ship", "quantity", "demand", "basis", "reason", "warnings"]
        names += ["equipment"] if self._result.case.fleet.outfit else []
        return {name: getattr(self, name) for name in names} | {
            "alternatives": records(self.alternatives)
        }

    def _summary(self) -> Summary:
        case, mode = self._result.case, service.mode_of(self._result.case.fleet)
        shown = service.shown(case.fleet, self._result.objective)
        shown = telling(shown, self._result.allowance.total.support)
        headers = (mode.risk_heading, "Extra cost", *(each.heading for each in shown))
        rows = [
            (
                f"{line['quantity']:,}{' (this)' if line['quantity'] == self.quantity else ''}",
                odds(line["run_out"]),
                money(line["extra_cost"], case.inputs.currency),
                *(each.total.finely(line[each.name]) for each in shown),
            )
            for line in records(self.alternatives)
        ]
        (title,) = part_labels(case, np.array([self._at]))
        return Summary(
            title,
            [" ".join(self._sentences[:2]), *self._sentences[2:]],
            [Section(("Carry", *headers), rows)],
            remarks.warnings(self._result),
        )
