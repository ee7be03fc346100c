"""Plans side by side, and the spares most worth adding to one."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sparewise.evaluating import evaluation
from sparewise.explaining import frames, summary
from sparewise.explaining.assessment import Assessment
from sparewise.formats.display import Section, Summarised, Summary
from sparewise.results import Evaluation, assessment_of
from sparewise.scenario import Scenario
from sparewise.solving import as_result
from sparewise_model.errors import InputError
from sparewise_model.measures import COLUMN, OBJECTIVES
from sparewise_model.ranges import equal_share, round_up


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Summarised):
    """`totals` has a row a plan, and `parts` a column a plan, for the parts that differ."""

    totals: pd.DataFrame
    parts: pd.DataFrame
    plans: dict[str, Evaluation]

    def _summary(self) -> Summary:
        totals = self.totals.dropna(axis=1, how="all").reset_index()
        line = (
            f"Parts that differ: {len(self.parts):,}, with the largest differences in cost first."
        )
        sections = [Section.of(totals), Section.of(self.parts, 10)]
        return Summary("Comparison", [line], sections)


def compare(*plans: Any, stock: Any = None, **named: Evaluation | Scenario) -> Comparison:
    """Plans, evaluations or scenarios (which are solved), by position, by keyword or in a dict.

    Two more are added, both judged in the first one's scenario. "current" is `stock`, as for
    `evaluate`, or else what is on hand. "item by item" gives each part an equal share of the risk.
    `extra_spend` is what each spends beyond the first.
    """
    if isinstance(only := plans[0] if len(plans) == 1 else None, Mapping):
        plans, named = (), {**only, **named}
    elif isinstance(only, list | tuple):
        plans = tuple(only)
    labels = ["plan"] if len(plans) == 1 else [f"plan {at + 1}" for at in range(len(plans))]
    given = dict(zip(labels, plans, strict=True)) | named
    if not given:
        raise InputError("compare needs at least one plan or scenario.")
    results = {str(name): as_result(plan) for name, plan in given.items()}
    first = assessment_of(next(iter(results.values())))
    case, aboard = first.case, first.case.fleet.parts.on_hand
    if stock is not None or aboard.any():
        results.setdefault(
            "current",
            Evaluation(Assessment(case, case.allowance(aboard)))
            if stock is None
            else evaluation(case, stock),
        )
    rule = equal_share(case.fleet, case.tables, frames.support_floors(case, first.allowance))
    by_rule = case.allowance(round_up(case.fleet.parts, rule))
    results.setdefault("item by item", Evaluation(Assessment(case, by_rule)))

    inner = {name: assessment_of(result) for name, result in results.items()}
    totals = pd.DataFrame([vars(r.allowance.total) for r in inner.values()], dtype=float)
    totals.index = pd.Index(results, name="plan")
    totals["extra_spend"] = totals["spend"] - totals["spend"].iloc[0]
    totals["violations"] = [len(result.violations) for result in results.values()]
    return Comparison(totals, _differences(inner), results)


def _differences(results: Mapping[str, Assessment]) -> pd.DataFrame:
    """A part that a plan's list lacks counts as 0 there."""
    fleets = any(result.case.settings.ships for result in results.values())
    fleets = fleets or any(result.case.fleet.depot for result in results.values())

    def by_part(result: Assessment, values: Any) -> pd.Series:
        names = pd.DataFrame({"ship": ""} | frames.names(result.case.fleet))
        if depot := result.case.fleet.depot:
            names = pd.concat([names, pd.DataFrame({"ship": "depot", "part": depot.parts.label})])
            if len(values) < len(names):  # a price or a name holds ashore too
                values = np.append(values, values[np.unique(depot.of, return_index=True)[1]])
        return pd.Series(values, pd.MultiIndex.from_frame(names))

    each = {name: by_part(r, r.allowance.stock) for name, r in results.items()}
    quantities = pd.concat(each, axis=1, sort=False).fillna(0).astype(np.int64)
    first = next(iter(results.values()))
    price = by_part(first, first.case.fleet.parts.cost).reindex(quantities.index).fillna(1)
    spread = quantities.max(axis=1) - quantities.min(axis=1)
    names = by_part(first, frames.descriptions(first.case)).reindex(quantities.index).fillna("")
    if names.any():
        quantities.insert(0, "name", names, allow_duplicates=True)
    order = (spread * price)[spread > 0].sort_values(ascending=False, kind="stable").index
    differing = quantities.loc[order].reset_index(allow_duplicates=True)
    return differing if fleets else differing.iloc[:, 1:]


def next_spares(plan: Evaluation | Scenario, count: int = 20) -> pd.DataFrame:
    """The purchases that raise whole-kit support most for their cost, in order.

    Under min-weight or min-volume they are ranked by weight or volume. `support` is what is reached
    once a line and all above it are bought. Only `max_quantity` restricts them.
    """
    result = assessment_of(as_result(plan))
    fleet, tables, parts = result.case.fleet, result.allowance.tables, result.case.fleet.parts
    column = COLUMN.get(OBJECTIVES[result.case.settings.objective].measure, "cost")
    outlay = getattr(parts, column)
    outlay = np.ones(len(parts)) if np.isnan(outlay).all() else outlay
    # Below its least possible demand a part gains nothing, so its first step goes that far.
    possible = round_up(parts, tables.count(tables.support == 0))

    def step(part: Any, quantity: Any) -> tuple[Any, Any, Any]:
        after = np.maximum(quantity + parts.pack[part], possible[part])
        gain = tables.risk[tables.entry(quantity, part)] - tables.risk[tables.entry(after, part)]
        gain = gain * fleet.essential[part]
        worth = gain / np.maximum((after - quantity) * outlay[part], 1e-200)
        return np.where((gain > 1e-12) & (after <= parts.max_quantity[part]), worth, 0), after, gain

    quantity, risk = result.allowance.quantity.copy(), result.allowance.kit_risk @ fleet.sisters
    worth = step(np.arange(len(parts)), quantity)[0]
    queue = [(-worth[part], part) for part in summary.largest(worth, count)]
    taken: list[int] = []
    lines: list[tuple[Any, ...]] = []
    while queue and len(lines) < count:
        part = heapq.heappop(queue)[1]
        _, after, gain = step(part, quantity[part])
        buy, quantity[part] = (after - quantity[part]) * fleet.sisters[part], after
        risk -= gain * fleet.sisters[part]
        taken.append(part)
        lines.append((after, buy, buy * parts.cost[part], np.exp(-risk)))
        if (further := float(step(part, after)[0])) > 0:
            heapq.heappush(queue, (-further, part))
    at = np.array(taken, dtype=np.int64)
    names = pd.DataFrame(frames.names(fleet, at) | {"name": frames.descriptions(result.case)[at]})
    return names.join(pd.DataFrame(lines, columns=["quantity", "buy", "spend", "support"]))
