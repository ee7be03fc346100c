"""One screen about a scenario or a result, as plain text or as HTML."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from rich.cells import cell_len, set_cell_size

from sparewise import frames
from sparewise.reading.findings import counted
from sparewise_model.arrays import Floats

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
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_WIDEST = 46
_TOP = 5


def printable(text: str) -> str:
    """Without the characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def _shortened(cell: str) -> str:
    cell = printable(cell).replace("\n", " ")
    return cell if cell_len(cell) <= _WIDEST else set_cell_size(cell, _WIDEST - 1) + "…"


def number(value: Any) -> str:
    """For reading: about five digits, and never a share rounded to 1."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if value is None or pd.isna(value):
        return "-"
    if abs(value) >= 1e5 or float(value).is_integer():
        return f"{value:,.0f}" if abs(value) < 1e15 else f"{value:.5g}"
    if 0.9999 < value < 1:
        return f"{min(value, 1 - 1e-9):.9f}".rstrip("0")
    return f"{value:,.3f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value:.5g}"


def percent(share: float | None) -> str:
    return "-" if share is None or pd.isna(share) else f"{share:.1%}"


@dataclass(frozen=True)
class Section:
    """A small table. The first `labels` columns are text, and the rest are numbers."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1

    @classmethod
    def of(cls, frame: pd.DataFrame, most: int = 40) -> "Section":
        rows = [list(map(number, row)) for row in frame.head(most).itertuples(index=False)]
        if len(frame) > most:
            rows.append([f"and {len(frame) - most:,} more", *[""] * (frame.shape[1] - 1)])
        numeric = [dtype.kind in "fiub" for dtype in frame.dtypes]
        return cls(list(map(str, frame.columns)), rows, [*numeric, True].index(True))

    def text(self) -> str:
        table = [list(map(_shortened, row)) for row in (self.headers, *self.rows)]
        widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]

        def fitted(cell: str, place: int) -> str:
            padding = " " * (widths[place] - cell_len(cell))
            return cell + padding if place < self.labels else padding + cell

        lines = ("  ".join(fitted(cell, at) for at, cell in enumerate(row)) for row in table)
        return "\n".join(line.rstrip() for line in lines if line.strip())

    def html(self) -> str:
        def line(row: Sequence[str], tag: str) -> str:
            sides = ["left"] * self.labels + ["right"] * len(row)
            pairs = zip((_shortened(cell) for cell in row), sides, strict=False)
            cells = (f'<{tag} style="text-align:{s}">{escape(c)}</{tag}>' for c, s in pairs)
            return f"<tr>{''.join(cells)}</tr>"

        head = f"<thead>{line(self.headers, 'th')}</thead>" * any(self.headers)
        return (
            f"<table>{head}<tbody>{''.join(line(row, 'td') for row in self.rows)}</tbody></table>"
        )


@dataclass(frozen=True)
class Summary:
    title: str
    lines: Sequence[str]
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()

    def text(self) -> str:
        head = printable("\n".join([self.title, *self.lines]))
        warnings = [printable("\n".join(f"Warning: {w}" for w in self.warnings))]
        return "\n\n".join(filter(None, [head, *(s.text() for s in self.sections), *warnings]))

    def html(self) -> str:
        lines = "<br>".join(map(escape, self.lines))
        warnings = "".join(f"<p><b>Warning:</b> {escape(w)}</p>" for w in self.warnings)
        tables = "".join(section.html() for section in self.sections)
        # The class keeps a notebook from typesetting text between two dollar signs.
        head = f"<p><b>{escape(self.title)}</b><br>{lines}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{head}{warnings}{tables}</div>'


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


def totals(result: "Evaluation") -> Section:
    headers = ("", "") if result.scenario.method == "exact" else ("", "equivalent-rate", "exact")
    return Section(headers, [list(map(number, row)) for row in total_rows(result)])


def limits(result: "Evaluation", most: int = 10) -> Section:
    """Of many limits: the fleet's own, then those that are worth most or are most used."""
    frame, fleet = result.limits.copy(), result._case.fleet
    frame["name"] = list(map(fleet.describe, fleet.requirements))
    frame["shared"] = [requirement.ship is None for requirement in fleet.requirements]
    gains = "gain" in frame and frame["gain"].notna().any()
    if len(frame) > most:
        order = ["shared", *["gain"] * bool(gains), "use"]
        frame = frame.fillna({"gain": 0}).sort_values(order, ascending=False)
    rows = [
        [line.name, number(line.limit), number(line.value), percent(line.use)]
        + (
            [f"{gain:.2g}" if (gain := result.limits["gain"][line.Index]) >= 0 else ""]
            if gains
            else []
        )
        for line in frame.head(most).itertuples()
    ]
    headers = ["Limit", "Set", "Reached", "Used", *["Gain from 1% more (estimate)"] * bool(gains)]
    if len(frame) > most:
        rows.append([f"and {len(frame) - most} more", *[""] * (len(headers) - 1)])
    return Section(headers, rows)


def part_labels(result: "Evaluation", parts: Any) -> list[str]:
    """Such as "Aurora: 1042 Shaft seal"."""
    names, described = frames.names(result._case.fleet, parts), frames.descriptions(result._case)
    ships = [f"{ship}: " for ship in names["ship"]] if "ship" in names else [""] * len(parts)
    each = zip(ships, names["part"], described[parts], strict=True)
    return [f"{ship}{part} {name}".strip() for ship, part, name in each]


def largest(values: Floats, count: int) -> Any:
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
    sections = [totals(result)]
    if fleet.requirements:
        sections.append(limits(result))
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
