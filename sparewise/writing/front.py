"""What the person who signs reads first, in a planner's words: for a report and a workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import frames, remarks, sense, service, summary
from sparewise.explaining.request import understood
from sparewise.explaining.riskiest import largest, riskiest
from sparewise.figures import AIMS, RUN_OUTS, Service, telling
from sparewise.formats.display import Section, at_most, chance, chance_against, money, number, span
from sparewise.formats.wording import counted, listed
from sparewise.writing.transition import Transition
from sparewise_model.evaluation import Allowance, Totals
from sparewise_model.fleet import Fleet
from sparewise_model.measures import COST_RATIO, SPEND, SUPPORT

TITLE = "Spares allowance"
SIGNERS = ("Prepared by", "Checked by", "Approved by")
_RISKS = 5  # parts, which with the rest fill one page
_NAMED = 3  # of the largest purchases
_MANY = 100_000  # spares
_BASES = {
    "stated": "stated lives",
    "usage": "records of use",
    "failures": "counts of failures",
    "lives": "records of failures",
}


@dataclass(frozen=True)
class Headline:
    label: str
    figure: str
    remark: str = ""


@dataclass(frozen=True)
class Front:
    """`alarms` qualify the decision itself, and `doubts` could change it.

    A plan from usage may have a `lead`, and says what it `holds` in months of use.
    """

    lead: list[str]
    holds: list[str]
    decision: list[str]
    alarms: list[str]
    headlines: list[Headline]
    doubts: list[str]
    changes: list[str]
    risks: Section
    assumptions: list[str]


def front_of(change: Transition) -> Front:
    plan = change.plan
    return Front(
        sense.lead(plan),
        sense.held(plan),
        list(_decision(plan)),
        list(_alarms(plan)),
        [_spend(change), *_qualified(plan, *_service(plan))],
        list(_doubts(plan)),
        list(_changes(change)),
        _risks(plan),
        list(_assumptions(plan)),
    )


def _money(plan: Assessment, value: float | None) -> str:
    return money(value, plan.case.inputs.currency)


def _decision(plan: Assessment) -> Iterator[str]:
    allowance, fleet = plan.allowance, plan.case.fleet
    spares = counted(int(allowance.quantity @ fleet.sisters), "spare")
    if fleet.afloat > 1:
        spares += f" aboard {fleet.afloat:,} ships"
    if allowance.depot:
        spares += f", and hold {allowance.depot.quantity.sum():,} at the depot"
    worth = "" if allowance.total.cost is None else f", worth {_money(plan, allowance.total.cost)}"
    yield f"Carry {spares}{worth}{' in all' if worth and allowance.depot else ''}."
    if not plan.violations:
        yield "It meets every requirement."
    if plan.solution is not None and plan.solution.proven and plan.value is not None:
        near = f", to within {at_most(plan.gap)}" if plan.gap else ""
        yield f"Of all plans that do, it {AIMS[plan.case.settings.objective].reached}{near}."


def _alarms(plan: Assessment) -> Iterator[str]:
    if plan.violations:
        yield f"This allowance breaks {counted(len(plan.violations), 'requirement')}."
    if plan.solution is not None and not plan.solution.proven:
        better = f"up to {at_most(plan.gap)} better" if plan.gap else "better"
        yield f"It is not proven to be the best: another plan could be {better}."
    if plan.case.assembly.skipped:
        left_out = summary.not_covered(plan.case)
        yield f"This result is partial: the risk of what was left out is not counted. {left_out}"


def _doubts(plan: Assessment) -> Iterator[str]:
    for violation in plan.violations[:_NAMED]:
        yield f"Not met: {violation.message}"
    if len(plan.violations) > _NAMED:
        yield f"The list “Not met” has {len(plan.violations) - _NAMED:,} more."
    if plan.case.settings.method != "exact":
        exactly = standing(plan, plan.exactly)
        yield f"These figures are approximate (equivalent-rate). By the exact method, {exactly}."
    yield from (each.plain for each in remarks.warnings(plan) if each.severity != "minor")


def _spend(change: Transition) -> Headline:
    plan, lines = change.plan, change.to_buy
    units = counted(int(lines["buy"].sum()), "spare")
    if plan.allowance.total.cost is None:
        return Headline("To buy", units, "no prices are given")
    if "cost" in plan.case.assembly.partial_totals:
        units += "; some have no price"
    elif change.origin is None and (budget := plan.case.settings.budget) is not None:
        units += f"; the budget is {_money(plan, budget)}"
    return Headline("To spend", _money(plan, lines["spend"].sum()), f"on {units}")


def _lasting(total: Any, ships: list[Any], fleet: Fleet) -> Iterator[Headline]:
    where = " on any ship" if ships else ""
    beyond = ", beyond its standbys" if fleet.redundant.any() else ""
    if fleet.outfit is not None and fleet.outfit.kinds.is_joint.any():
        beyond = ", beyond what standbys and whole spares make good"
    remark = f"of any {_part(fleet)}{where} during the mission{beyond}"
    yield Headline("Chance of running out", chance_against(total.support), remark)
    if risks := [1 - ship.support for ship in ships]:
        remark = f"on the ship most at risk; {chance(min(risks))} on the safest"
        yield Headline("For one ship", chance(max(risks)), remark)
    if total.cost_ratio is not None:
        remark = "of the value carried, on an average mission"
        yield Headline("Expected to be used", chance(total.cost_ratio), remark)


def _being_whole(total: Any, ships: list[Any], fleet: Fleet) -> Iterator[Headline]:
    remark = f"of the time, a ship has every {_part(fleet)} it needs"
    if ships:
        remark += f"; the lowest is {chance(min(ship.availability for ship in ships))}"
    yield Headline("Availability", chance(total.availability), remark)


def _running_out(allowance: Allowance, each: Service, ships: list[Any]) -> Headline:
    fleet, (low, high) = allowance.fleet, allowance.run_outs_range
    among = counted(int(fleet.essential @ fleet.sisters), _part(fleet))
    remark = f"of {among}{' on all ships' if ships else ''}"
    if low is not None:
        remark += f"; nine times in ten, {span(low, high)}"
    return Headline(each.total.label, each.total.shown(allowance.total.run_outs), remark)


def _part(fleet: Fleet) -> str:
    return "part" if fleet.essential.all() else "essential part"


# The services that take more than their label, value and caption.
_AT_LENGTH = {"support": _lasting, "availability": _being_whole}


def services(plan: Assessment) -> list[Service]:
    return telling(service.shown(plan.case.fleet, plan.objective), plan.allowance.total.support)


def _service(plan: Assessment) -> Iterator[Headline]:
    total, fleet = plan.allowance.total, plan.case.fleet
    ships = [plan.allowance.totals(ship.parts) for ship in fleet.ships] if fleet.afloat > 1 else []
    for each in services(plan):
        if each.name in _AT_LENGTH:
            yield from _AT_LENGTH[each.name](total, ships, fleet)
        elif each.name == RUN_OUTS.name:
            yield _running_out(plan.allowance, each, ships)
        else:
            shown = each.total.shown(getattr(total, each.name))
            yield Headline(each.total.label, shown, each.caption)
    if isinstance(plan.alone, Totals) and plan.objective in (SPEND, COST_RATIO):
        saved = (plan.alone.spend or 0) - (total.spend or 0)
        label = "The depot saves" if saved >= 0 else "The depot adds"
        yield Headline(label, _money(plan, abs(saved)), "against ships that stock alone")


def _qualified(plan: Assessment, leading: Headline, *others: Headline) -> list[Headline]:
    """A figure in large letters is believed, so one that records cannot confirm says so itself."""
    if any(each.group is None for each in plan.thin_promises):
        leading = replace(leading, figure=f"{leading.figure} on paper")
    return [leading, *others]


def standing(plan: Assessment, allowance: Allowance, by: Sequence[Service] = ()) -> str:
    """A clause on how that allowance serves, by default by the figures that head the plan."""
    clauses = []
    for each in by or services(plan):
        value = getattr(allowance.total, each.name)
        rest = chance_against(value) if each.total.is_share else ""
        rest += " for the fleet as a whole" if plan.case.fleet.afloat > 1 else ""
        clauses.append(each.standing.format(value=each.total.shown(value), rest=rest))
    return " and ".join(clauses)


def _changes(change: Transition) -> Iterator[str]:
    plan, buy, land = change.plan, change.to_buy, change.to_land

    def amount(units: pd.Series, value: pd.Series) -> str:
        worth = f" ({_money(plan, value.sum())})" if value.notna().any() else ""
        return f"{counted(int(units.sum()), 'spare')}{worth}"

    if change.origin not in (None, "current"):
        yield f"With “{change.origin}”, {standing(plan, change.present)}."
    elif change.present.stock.any():
        yield f"With today's stock, {standing(plan, change.present)}."
    else:
        yield "No stock is recorded on hand, so the whole allowance counts as new."
    if buy.empty:
        yield "Nothing needs to be bought."
    else:
        yield (
            f"Buy {amount(buy['buy'], buy['spend'])}, for {counted(len(buy), 'part')}."
            f"{_cheapest(plan, buy)} {_dearest(plan, buy)}".strip()
        )
    if len(land):
        yield (
            f"{'Once they are aboard, ' if len(buy) else ''}"
            f"{amount(land['land'], land['land_value'])} could be landed, all together. Every"
            f" floor still holds, and {standing(plan, change.after_landing)}."
        )
    elif change.present.stock.any():
        yield "Nothing is offered for landing."


def _cheapest(plan: Assessment, lines: pd.DataFrame) -> str:
    """Washers by the thousand make a count that alarms, and that says little of the money."""
    lines = lines.sort_values("cost")
    if (units := lines["buy"].sum()) < _MANY or lines["cost"].isna().any():
        return ""
    counts = np.diff(np.minimum(lines["buy"].cumsum(), 0.9 * units), prepend=0)
    spend = float(f"{counts @ lines['cost']:.2g}")
    return f" The cheapest nine tenths of the spares cost about {_money(plan, spend)} in all."


def _dearest(plan: Assessment, lines: pd.DataFrame) -> str:
    top = lines.iloc[largest(lines["spend"].to_numpy(float), _NAMED)]
    names = (top["part"] + " " + top.get("name", "")).str.strip()
    each = [f"{n} ({_money(plan, spend)})" for n, spend in zip(names, top["spend"], strict=True)]
    return f"The largest purchases are {'; '.join(each)}." if each and len(lines) > _NAMED else ""


def _risks(plan: Assessment) -> Section:
    """No header may say "Carry" or "Quantity", or the summary would read back as a stock."""
    allowance = plan.allowance
    sought, mode = service.sought(allowance.fleet, plan.objective), service.mode_of(allowance.fleet)
    whole = sought.figure == SUPPORT and allowance.equipment is not None
    top = riskiest(plan.case, allowance, service.harm(sought, allowance), _RISKS, whole)
    counts = {title: values[top.parts] for title, values in summary.ashore(allowance).items()}
    columns = {"Equipment or part" if whole else "Part": top.labels}
    columns |= {t: list(map(number, n)) for t, n in ({"Planned": top.carried} | counts).items()}
    if whole:
        title, shares = "Chance of stopping", -np.expm1(-top.risk)
    elif mode.of_part == "support":  # as the headline has it
        title, shares = mode.risk.capitalize(), allowance.tail[top.parts]
    else:
        title, shares = mode.totals[mode.of_part].label, getattr(allowance, mode.of_part)[top.parts]
    columns |= {
        title: list(map(chance, shares)),
        "Share of the risk": list(map(chance, top.shares)),
    }
    return Section(list(columns), list(zip(*columns.values(), strict=True)))


def _assumptions(plan: Assessment) -> Iterator[str]:
    case = plan.case
    yield understood(case.inputs)
    yield from service.assumptions(case.fleet)
    pairs = zip(case.inputs.ships, case.inputs.lists, strict=True)
    sources = dict.fromkeys(
        parts.table.source.removesuffix(f", sheet {ship.sheet}") for ship, parts in pairs
    )
    rests = "stated lives"
    if (bases := frames.bases(case)) is not None:
        rests = ", ".join(
            f"{' with '.join(_BASES[word] for word in str(basis).split('+'))}"
            f" for {counted(count, 'part')}"
            for basis, count in pd.Series(bases).value_counts().items()
        )
    yield f"Demand rests on {rests}. The parts are from {listed(sources, len(sources), _NAMED)}."
    yield from remarks.notes(plan)
