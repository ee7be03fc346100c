"""What one screen says about a scenario or a result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import equipment, frames, remarks, sense, service
from sparewise.explaining.request import understood
from sparewise.explaining.riskiest import riskiest
from sparewise.figures import RUN_OUTS, VOYAGE, Total
from sparewise.formats.display import Section, Summary, number, percent, span, with_unit
from sparewise.formats.wording import counted, listed
from sparewise.preparing.assembly import assemble
from sparewise.preparing.case import Case
from sparewise.preparing.inputs import Inputs
from sparewise_model.arrays import Floats, Ints
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import SUPPORT

_TOP = 5  # parts, in a list of the dearest or the riskiest
_RANGE = ("Their range on nine voyages in ten: from", "Their range on nine voyages in ten: to")
_MOST_LINES = 10  # of limits or violations, so that a summary fits on a screen


def setting_lines(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Settings as flat names and values, such as ("Aurora: groups.hull", 0.98)."""
    for name, value in settings.items():
        if name == "ships":
            for ship in value:
                own = {key: entry for key, entry in ship.items() if key != "name"}
                yield from setting_lines(own, f"{ship['name']}: ")
        elif isinstance(value, dict):
            yield from setting_lines(value, f"{prefix}{name}.")
        else:
            yield prefix + name, ", ".join(map(str, value)) if isinstance(value, tuple) else value


def of_inputs(inputs: Inputs) -> Summary:
    settings = inputs.settings
    stated = {k: v for k, v in settings.shown().items() if k not in ("name", "parts", "ships")}
    rows = [(name, number(value)) for name, value in setting_lines(stated)]
    sections = [Section(("Setting", "Value"), rows)]
    if settings.ships:
        pairs = zip(inputs.ships, inputs.lists, strict=True)
        ships = [(s.name, s.count, len(p.parts), s.mission, s.min_support) for s, p in pairs]
        columns = ["ship", "count", "parts", "mission", "min_support"]
        sections.append(Section.of(pd.DataFrame(ships, columns=columns)))
    warnings = assemble(inputs, "tabulate").warnings
    return Summary(settings.name or "Scenario", inputs.how_read, sections, warnings)


def verdict(result: Assessment) -> str:
    partial = f" Partial: {not_covered(result.case)}" if result.case.assembly.skipped else ""
    if result.solution is None:
        broken = f"breaks {counted(len(result.violations), 'requirement')}"
        state = broken if result.violations else "meets every requirement"
        return f"The allowance {state}.{partial}"
    if result.value is None:
        return f"Optimal: a plan that costs nothing meets every requirement.{partial}"
    status = "Optimal" if result.solution.proven else "Feasible, not proven optimal"
    reached = f"{result.case.settings.objective} {_precisely(result.value)}"
    proof = f"no plan beats {_precisely(result.bound or 0)} (gap {_gap(result.gap)})"
    return f"{status}: {reached}; {proof}.{partial}"


def not_covered(case: Case) -> str:
    """Names the parts whose rows were skipped."""
    names = case.assembly.uncovered
    verb = "is" if len(names) == 1 else "are"
    return f"{counted(len(names), 'part')} {verb} not covered: {listed(names, len(names), _TOP)}."


def _precisely(figure: float) -> str:
    return f"{figure:,.7g}" if abs(figure) < 1e6 else f"{figure:,.0f}"


def _gap(gap: float | None) -> str:
    if gap is None:
        return "unknown"
    return f"{gap:.1e}" if gap else "0"


def total_rows(result: Assessment, briefly: bool = False) -> list[tuple[Any, ...]]:
    """Each total's label and value. Under equivalent-rate, its exact value too.

    `briefly` is for a screen: the range of run-outs shares their line, and a voyage's fill rate is
    left out where support leads.
    """
    settings, total = result.case.settings, result.allowance.total
    partial = set(result.case.assembly.partial_totals)
    if "cost" in partial:
        partial |= {"spend", "cost_ratio"}
    methods = [result.allowance, *([] if settings.method == "exact" else [result.exactly])]
    left_out = {"spend"} if total.spend == total.cost else set()
    if briefly and service.shown(result.case.fleet, result.objective) == [*VOYAGE.service]:
        left_out.add("fill_rate")
    rows: list[tuple[Any, ...]] = []
    for name, figure in service.mode_of(result.case.fleet).totals.items():
        if getattr(total, name) is None or name in left_out:
            continue
        label = _label(figure, result.case) + (" (partial)" if name in partial else "")
        if briefly and figure is RUN_OUTS:  # as a voyage has it
            rows.append((label, *map(_with_range, methods)))
            continue
        rows.append((label, *(getattr(method.total, name) for method in methods)))
        if figure is RUN_OUTS:
            rows += zip(_RANGE, *(method.run_outs_range for method in methods), strict=True)
    return rows


def _with_range(allowance: Allowance) -> str:
    return f"{number(allowance.total.run_outs)} ({span(*allowance.run_outs_range)})"


def _label(figure: Total, case: Case) -> str:
    label = figure.label if case.fleet.afloat == 1 else figure.of_fleet or figure.label
    if figure.of_essential and not case.fleet.essential.all():
        return f"{label} (essential)"
    return with_unit(label, figure.unit_in(case.inputs.currency))


def _totals(result: Assessment) -> Section:
    headers = (
        ("", "") if result.case.settings.method == "exact" else ("", "equivalent-rate", "exact")
    )
    return Section(headers, [list(map(number, row)) for row in total_rows(result, True)])


def _limits(result: Assessment, most: int = _MOST_LINES) -> Section:
    """Of many limits: the fleet's own, then those that are worth most or are most used."""
    frame, fleet = frames.by_limit(result), result.case.fleet
    gain = frame.get("gain", pd.Series(np.nan, frame.index))
    table = pd.DataFrame(
        {
            "Limit": list(map(fleet.describe, fleet.requirements)),
            "Set": frame["limit"].map(number),
            "Reached": frame["value"].map(number),
            "Used": frame["use"].map(percent),
        }
    )
    if gain.notna().any():
        table["Gain from 1% more (estimate)"] = gain.map("{:.2g}".format).where(gain.notna(), "")
    if len(table) > most:
        own = [requirement.ship is not None for requirement in fleet.requirements]
        table = table.iloc[np.lexsort((-frame["use"], -gain.fillna(0), own))]
    return replace(Section.of(table, most), labels=1)


def _classes(result: Assessment) -> Section:
    allowance = result.allowance
    titles = {"ship": "Ship", "class": "Class", "parts": "Parts", "min_support": "Floor"}
    titles |= {"support": "Support"}
    if leading := service.on_request(allowance.fleet, result.objective):
        titles[leading.name] = leading.total.heading or leading.total.label
    titles |= {"cost": "Cost", "spend": "Spend"}
    frame = frames.by_group(allowance, "class").filter(titles).dropna(axis=1, how="all")
    if not allowance.fleet.parts.on_hand.any():
        frame = frame.drop(columns="spend", errors="ignore")
    return Section.of(frame.rename(columns=titles), 2 * _MOST_LINES)


def ashore(allowance: Allowance) -> dict[str, Ints]:
    """A column of what the depot holds of each part, if there is a depot."""
    depot = allowance.fleet.depot
    return {"Depot": allowance.depot.quantity[depot.of]} if depot and allowance.depot else {}


def _top(result: Assessment, title: str, values: Floats, whole: bool = False) -> Iterator[Section]:
    """If `whole`, an equipment stands in the place of its parts."""
    allowance = result.allowance
    top, name = (
        riskiest(result.case, allowance, values, _TOP, whole),
        service.mode_of(allowance.fleet).of_part,
    )
    shown = {depot: each[top.parts] for depot, each in ashore(allowance).items()}
    own = (
        np.exp(-top.risk) if whole and allowance.equipment else getattr(allowance, name)[top.parts]
    )
    shown[name.replace("_", " ").capitalize()] = own
    columns = (map(number, each) for each in (top.carried, *shown.values()))
    if rows := list(zip(top.labels, *columns, map(percent, top.shares), strict=True)):
        yield Section((title, "Carry", *shown, "Share"), rows)


def _equipment(result: Assessment) -> Section:
    titles = {"ship": "Ship", "equipment": "Equipment", "whole_spares": "Whole spares"}
    titles |= {"support": "Support", "support_is": "It is", "one_of_support": "With stand-ins"}
    titles |= {"utilization": "Utilization", "cost": "Cost"}
    frame = equipment.by_equipment(result.allowance).filter(titles)
    shown = frame.columns[frame.head(_TOP).notna().any()]
    return Section.of(frame[shown].rename(columns=titles), _TOP)


def of_result(result: Assessment) -> Summary:
    allowance, fleet = result.allowance, result.case.fleet
    carried = counted(int((allowance.quantity * fleet.sisters).sum()), "spare")
    bought = int((allowance.buy * fleet.sisters).sum())
    kinds = f"{np.count_nonzero(allowance.quantity):,} of {counted(len(fleet.parts), 'part')}"
    stock = f"{carried}{' aboard' if fleet.depot else ''}, for {kinds}"
    if fleet.parts.on_hand.any():
        surplus = int((frames.surplus(result.case, allowance) * fleet.sisters).sum())
        stock += f"; {bought:,} to buy, and {surplus:,} aboard are surplus"
    sections = [_totals(result)]
    if fleet.requirements:
        sections.append(_limits(result))
    if result.case.settings.ships:
        asked = [each.name for each in service.shown(fleet, result.objective)]
        hidden = [name for name in service.mode_of(fleet).not_by_ship if name not in asked]
        shown = frames.by_ship(allowance).drop(columns=hidden).dropna(axis=1, how="all")
        sections.append(Section.of(shown, 20))
    if any(ship.classes for ship in fleet.ships):
        sections.append(_classes(result))
    if fleet.outfit is not None:
        sections.append(_equipment(result))
    dear = "Most cost aboard" if fleet.depot else "Most cost"
    sections += _top(result, dear, allowance.quantity * fleet.parts.cost * fleet.sisters)
    sought = service.sought(fleet, result.objective)
    sections += _top(
        result, sought.worst, service.harm(sought, allowance), sought.figure == SUPPORT
    )
    title = result.case.settings.name or "Spares allowance"
    broken = [f"- {violation.message}" for violation in result.violations]
    if len(broken) > _MOST_LINES:
        broken[_MOST_LINES:] = [f"- and {len(broken) - _MOST_LINES:,} more"]
    head = [*sense.lead(result), verdict(result), *broken, understood(result.case.inputs)]
    return Summary(
        title,
        [*head, stock, *sense.held(result), *remarks.notes(result)],
        sections,
        remarks.warnings(result),
    )
