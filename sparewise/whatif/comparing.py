"""Plans side by side, and the spares most worth adding to one."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparewise.analysing import landing, topping_up
from sparewise.analysing.assessment import Assessment
from sparewise.evaluating import as_lines, evaluation
from sparewise.explaining import changeover, changes, frames, remarks, service, summary
from sparewise.findings import Finding, messages
from sparewise.formats.display import Section, Summarised, Summary
from sparewise.formats.plain import records
from sparewise.formats.wording import listed
from sparewise.preparing.case import Case
from sparewise.results import Evaluation, assessment_of, save_result
from sparewise.scenario import Scenario
from sparewise.solving import as_result
from sparewise_model.arrays import Ints
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import SUPPORT
from sparewise_model.optimisation.quantity_bounds import equal_share, round_up

_RULE = "item by item"
_OF_ONE_STOCK = ("order-cut",)  # warnings that would be taken for the first plan's


class _Others(NamedTuple):
    """The other allowances on the first one's list, and warnings of what does not fit it."""

    allowances: dict[str, Allowance]
    warnings: list[str]


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Summarised):
    """`totals` has a row a plan, and `parts` a column a plan, for the parts that differ."""

    totals: pd.DataFrame
    parts: pd.DataFrame
    plans: dict[str, Evaluation]

    @property
    def _first(self) -> Evaluation:
        return next(iter(self.plans.values()))

    @property
    def scenario(self) -> Scenario:
        """That of the first plan."""
        return self._first.scenario

    @property
    def warnings(self) -> list[str]:
        return messages(self._findings)

    @property
    def _findings(self) -> list[Finding]:
        own = [
            replace(each, text=f"{name}: {each.text}") if each.code in _OF_ONE_STOCK else each
            for name, plan in self.plans.items()
            for each in remarks.warnings(assessment_of(plan))
        ]
        return [*own, *(Finding("not-compared", text) for text in self._others.warnings)]

    @cached_property
    def _others(self) -> _Others:
        case, found, warnings = assessment_of(self._first).case, {}, []
        for name, other in list(self.plans.items())[1:]:
            if name == _RULE:
                continue
            stock, dropped = _on_the_list(case, other)
            if dropped:
                warnings.append(
                    f"{name} has stock that the first plan does not cover, which is not offered for"
                    f" landing: {listed(dropped, len(dropped))}."
                )
            ashore = assessment_of(other).allowance.depot
            if case.fleet.depot is None and ashore is not None and ashore.quantity.any():
                warnings.append(
                    f"{name} has stock at a depot, and the first plan has no depot. The changes"
                    " leave that stock out, although it could take the place of purchases."
                )
            try:
                found[name] = assessment_of(evaluation(case, stock)).allowance
            except InputError as error:
                warnings.append(f"No changes from {name} are listed. {error}")
        return _Others(found, warnings)

    @cached_property
    def _kept(self) -> Ints:
        return landing.worth_keeping(assessment_of(self._first))

    @cached_property
    def changes(self) -> pd.DataFrame:
        """To go `from` each other allowance to the first: what to `buy`, `land` and so `keep`.

        Once the purchases are aboard, all that is offered can be landed together, and every floor
        still holds. Nothing is offered if the first allowance itself breaks a limit.
        """
        first = assessment_of(self._first)
        each = [
            changes.between(present, first, self._kept).assign(**{"from": name})
            for name, present in (self._others.allowances or {"": first.allowance}).items()
        ]
        lines = pd.concat(each, ignore_index=True)
        lines.insert(0, "from", lines.pop("from"))
        return lines if self._others.allowances else lines[:0]

    def among(self, *names: str) -> pd.DataFrame:
        """As `parts`, for just those plans."""
        if not names or not self.plans.keys() >= {*names}:
            raise InputError(f"Name some of the plans: {listed(self.plans, len(self.plans))}.")
        return _differences({name: assessment_of(self.plans[name]) for name in names})

    def changeover(self, name: str) -> str:
        """In words, what it takes to go from the allowance of that name to the first."""
        if name not in self._others.allowances:
            raise InputError(f"There are no changes from {name!r}.")
        some, first = self.changes[self.changes["from"] == name], assessment_of(self._first)
        return " ".join(
            changeover.sentences(self._others.allowances[name], first, self._kept, some)
        )

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        tables = {"totals": self.totals.reset_index(), "changes": self.changes, "parts": self.parts}
        return {name: records(table) for name, table in tables.items()} | {
            "warnings": self.warnings
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .csv (the changes), .json, .xlsx or .html."""
        save_result(self, path, self.scenario.files)

    def _summary(self) -> Summary:
        first = assessment_of(self._first)
        lines = [summary.verdict(first)]
        sections = [Section.of(self.totals.dropna(axis=1, how="all").reset_index())]
        lines += [f"From {name}: {self.changeover(name)}" for name in self._others.allowances]
        if len(self.changes):
            shown = self.changes.drop(columns=["plan", "buy_cost", "land_value"])
            shown = shown.drop(columns="present_reorder_point", errors="ignore")
            sections.append(Section.of(shown, 10))
        else:
            sections.append(Section.of(self.parts, 10))
        lines.append(
            f"Parts that differ: {len(self.parts):,}, with the largest differences in cost first."
        )
        return Summary("Comparison", lines, sections, self._findings)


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
    ashore = case.fleet.depot is not None and case.fleet.depot.parts.on_hand.any()
    if stock is not None or aboard.any() or ashore:
        results.setdefault(
            "current",
            Evaluation(Assessment(case, case.allowance(aboard)))
            if stock is None
            else evaluation(case, stock),
        )
    rule = equal_share(case.fleet, case.tables, frames.support_floors(case, first.allowance))
    by_rule = case.allowance(round_up(case.fleet.parts, rule))
    results.setdefault(_RULE, Evaluation(Assessment(case, by_rule)))

    inner = {name: assessment_of(result) for name, result in results.items()}
    lines = [asdict(r.allowance.total) | frames.run_outs_range(r.allowance) for r in inner.values()]
    totals = pd.DataFrame(lines, dtype=float)
    totals.index = pd.Index(results, name="plan")
    totals["extra_spend"] = totals["spend"] - totals["spend"].iloc[0]
    totals["violations"] = [len(result.violations) for result in results.values()]
    return Comparison(totals, _differences(inner), results)


def _on_the_list(case: Case, other: Evaluation) -> tuple[Any, list[str]]:
    """That allowance less the parts that the case has not, and those of them that it stocks."""
    given = assessment_of(other).allowance
    lines, ours = (pd.DataFrame(frames.names(fleet)) for fleet in (given.fleet, case.fleet))
    keys = list(lines.columns.intersection(ours.columns))
    known = pd.MultiIndex.from_frame(lines[keys]).isin(pd.MultiIndex.from_frame(ours[keys]))
    if known.all():
        return other, []
    lines = as_lines(other)
    stocked = lines.filter(["quantity", "depot_quantity"]).sum(axis=1).to_numpy()
    return lines[known], [
        given.fleet.describe_part(at) for at in np.flatnonzero(~known & (stocked > 0))
    ]


def _differences(results: Mapping[str, Assessment]) -> pd.DataFrame:
    """A part that a plan's list lacks counts as 0 there."""
    fleets = any(
        result.case.settings.ships or result.case.fleet.depot for result in results.values()
    )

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

    Where the plan asks for few run-outs or a voyage's fill rate, they do most for that, which has a
    column too. Under min-weight or min-volume they are ranked by weight or volume. `support` is
    what is reached once a line and all above it are bought. Only `max_quantity` restricts them.
    """
    result = assessment_of(as_result(plan))
    fleet, allowance = result.case.fleet, result.allowance
    leading = service.on_request(fleet, result.objective)
    figure = leading.figure if leading else SUPPORT
    shown = list(dict.fromkeys(["support", figure.name]))
    taken, lines = [], []
    for part, after in islice(topping_up.purchases(result, figure), max(count, 0)):
        quantity = allowance.quantity.copy()
        buy, quantity[part] = (after - quantity[part]) * fleet.sisters[part], after
        allowance = replace(allowance, quantity=quantity)
        reached = (getattr(allowance.total, name) for name in shown)
        taken.append(part)
        lines.append((after, buy, buy * fleet.parts.cost[part], *reached))
    at = np.array(taken, dtype=np.int64)
    names = pd.DataFrame(frames.names(fleet, at) | {"name": frames.descriptions(result.case)[at]})
    return names.join(pd.DataFrame(lines, columns=["quantity", "buy", "spend", *shown]))


def allowances_of(comparison: Comparison) -> dict[str, Allowance]:
    """The others, on the first plan's list, for the layers above. It is not public."""
    return comparison._others.allowances  # noqa: SLF001
