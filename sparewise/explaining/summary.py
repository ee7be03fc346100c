"""What one screen says about a scenario or a result."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sparewise.explaining import frames
from sparewise.formats.display import Section, Summary, number, percent
from sparewise.reading.findings import counted
from sparewise_model.arrays import Floats, Ints

if TYPE_CHECKING:
    from sparewise.results import Evaluation
    from sparewise.scenario import Scenario

LABELS = {
    "support": "Whole-kit support",
    "cost_ratio": "Cost ratio",
    "shortage": "Expected shortage",
    "cost": "Cost",
    "spend": "Spend",
    "volume": "Volume (m³)",
    "weight": "Weight (kg)",
}
_TOP = 5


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
            yield prefix + name, ", ".join(value) if isinstance(value, tuple) else value


def of_scenario(scenario: "Scenario") -> Summary:
    stated = {k: v for k, v in scenario.settings.items() if k not in ("name", "parts", "ships")}
    rows = [(name, number(value)) for name, value in setting_lines(stated)]
    sections = [Section(("Setting", "Value"), rows)]
    if scenario.ships:
        pairs = zip(scenario._ships, scenario._lists, strict=True)
        ships = [(s.name, s.count, len(p.parts), s.mission, s.min_support) for s, p in pairs]
        columns = ["ship", "count", "parts", "mission", "min_support"]
        sections.append(Section.of(pd.DataFrame(ships, columns=columns)))
    return Summary(scenario.name or "Scenario", scenario.reading, sections, scenario.warnings)


def verdict(result: "Evaluation") -> str:
    from sparewise.results import Plan

    partial = " Partial: some rows are left out." * result.partial
    if not isinstance(result, Plan):
        broken = f"breaks {counted(len(result.violations), 'requirement')}"
        state = broken if result.violations else "meets every requirement"
        return f"The allowance {state}.{partial}"
    if result.value is None:
        return f"Optimal: a plan that costs nothing meets every requirement.{partial}"
    status = "Optimal" if result.status == "optimal" else "Feasible, not proven optimal"
    gap = "unknown" if result.gap is None else f"{result.gap:.1e}" if result.gap else "0"
    value, bound = (
        f"{figure:,.7g}" if abs(figure) < 1e6 else f"{figure:,.0f}"
        for figure in (result.value, result.bound or 0)
    )
    return f"{status}: {result.objective} {value}; no plan beats {bound} (gap {gap}).{partial}"


def total_rows(result: "Evaluation") -> list[tuple[Any, ...]]:
    """Each total's label and value. Under equivalent-rate, its exact value too."""
    partial = set(result._case.assembly.partial_totals)
    partial |= {"spend", "cost_ratio"} if "cost" in partial else set()
    labels = LABELS | (
        {"support": "Support of all ships together"} if result.scenario.ships else {}
    )
    methods = [result] if result.scenario.method == "exact" else [result, result.exact]
    return [
        (label + " (partial)" * (name in partial), *(getattr(each, name) for each in methods))
        for name, label in labels.items()
        if getattr(result, name) is not None and (name != "spend" or result.spend != result.cost)
    ]


def _totals(result: "Evaluation") -> Section:
    headers = ("", "") if result.scenario.method == "exact" else ("", "equivalent-rate", "exact")
    return Section(headers, [list(map(number, row)) for row in total_rows(result)])


def _limits(result: "Evaluation", most: int = 10) -> Section:
    """Of many limits: the fleet's own, then those that are worth most or are most used."""
    frame, fleet = result.limits, result._case.fleet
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


def part_labels(result: "Evaluation", parts: Ints) -> list[str]:
    """Such as "Aurora: 1042 Shaft seal"."""
    names, described = frames.names(result._case.fleet, parts), frames.descriptions(result._case)
    ships = [f"{ship}: " for ship in names["ship"]] if "ship" in names else [""] * len(parts)
    each = zip(ships, names["part"], described[parts], strict=True)
    return [f"{ship}{part} {name}".strip() for ship, part, name in each]


def largest(values: Floats, count: int) -> Ints:
    """The places of the largest positive values, in falling order."""
    order = np.argsort(-np.nan_to_num(values), kind="stable")[:count]
    return order[values[order] > 0]


def _top(result: "Evaluation", title: str, values: Floats) -> Iterator[Section]:
    allowance, parts = result._allowance, largest(values, _TOP)
    rows = [
        (label, number(allowance.quantity[at]), number(allowance.support[at]), percent(share))
        for label, at in zip(part_labels(result, parts), parts, strict=True)
        for share in [values[at] / np.nansum(values)]
    ]
    if rows:
        yield Section((title, "Carry", "Support", "Share"), rows)


def of_result(result: "Evaluation", warnings: bool = True) -> Summary:
    allowance, fleet = result._allowance, result._case.fleet
    carried = counted(int((allowance.quantity * fleet.sisters).sum()), "spare")
    bought = int((allowance.buy * fleet.sisters).sum())
    kinds = f"{np.count_nonzero(allowance.quantity):,} of {counted(len(fleet.parts), 'part')}"
    stock = f"{carried}, for {kinds}"
    if fleet.parts.on_hand.any():
        surplus = int((frames.surplus(result._case, allowance) * fleet.sisters).sum())
        stock += f"; {bought:,} to buy, and {surplus:,} aboard are surplus"
    sections = [_totals(result)]
    if fleet.requirements:
        sections.append(_limits(result))
    if result._case.settings.ships:
        shown = result.ships.drop(columns=["shortage", "cost"]).dropna(axis=1, how="all")
        sections.append(Section.of(shown, 20))
    sections += _top(result, "Most cost", allowance.quantity * fleet.parts.cost * fleet.sisters)
    sections += _top(result, "Most risk", allowance.risk * fleet.sisters)
    title = result.scenario.name or "Spares allowance"
    broken = [f"- {violation.message}" for violation in result.violations]
    lines = [
        verdict(result),
        *broken[:10],
        *[f"- and {len(broken) - 10:,} more"] * (len(broken) > 10),
        stock,
    ]
    return Summary(title, lines, sections, result.warnings if warnings else ())
