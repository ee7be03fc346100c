"""Pictures of one allowance."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sparewise.evaluating import by_quantity
from sparewise.explaining.riskiest import riskiest
from sparewise.explaining.which_part import find_part
from sparewise.figures import MODES, REQUIREMENTS, Mode
from sparewise.formats.display import money, number
from sparewise.plot import style
from sparewise.plot.style import BLUE, GREEN, GREY, ORANGE, RED, SKY
from sparewise.preparing.case import prepare
from sparewise.results import Evaluation, Plan, assessment_of
from sparewise.scenario import Scenario, inputs_of
from sparewise_model.measures import LIMITS

_NIL = 1e-4  # a smaller chance cannot be told from 0 in a picture
_FLAT_BEFORE, _FLAT_AFTER = 8, 2  # quantities shown on each side of those where support rises
_MOST_MARKED = 40  # quantities; more markers would run together
_MOST_USE = 1.5  # a limit that is broken by far would leave no room for the other bars
_MOST_STEPS_NAMED = 10  # under the axis, where more names would overlap


def part(source: Scenario | Evaluation, part: object, *, ship: str | None = None) -> Figure:
    """A part's support and utilization by quantity, its allowed range, and what is carried."""
    if isinstance(source, Evaluation):
        allowance = assessment_of(source).allowance
        case = replace(assessment_of(source).case, tables=allowance.tables)
    else:
        case, allowance = prepare(inputs_of(source), "tabulate"), None
    fleet, at = case.fleet, find_part(case, part, ship)
    table = by_quantity(case, np.array([at]))
    allowed = table["quantity"][table["allowed"]]
    carried = None if allowance is None else allowance.quantity[at]
    table = _where_support_rises(table, carried or 0)
    title = f"Support and utilization of {fleet.describe_part(at)}"
    if fleet.depot:
        ashore = (
            allowance.depot.quantity if allowance and allowance.depot else fleet.depot.parts.on_hand
        )
        title += f", with {ashore[fleet.depot.of[at]]:,} at the depot"
    with style.canvas(title) as (figure, axes):
        _curves(axes, table, MODES[case.settings.supply])
        if len(allowed):
            span = allowed.min() - 0.4, allowed.max() + 0.4
            axes.axvspan(*span, color=GREEN, alpha=0.13, lw=0, label="Allowed by its own floors")
        if carried is not None:
            axes.axvline(carried, color=GREY, ls=":", label=f"Carried: {carried:,}")
        style.legend(figure)
    return figure


def _where_support_rises(table: pd.DataFrame, carried: int) -> pd.DataFrame:
    """A part's table without its flat ends. The upper end stays as far as what is `carried`."""
    unfinished = table["run_out"].shift(_FLAT_AFTER, fill_value=1) > _NIL
    table = table[unfinished | (table["quantity"] <= carried)]
    return table[table["support"].shift(-_FLAT_BEFORE, fill_value=1) > _NIL]


def _curves(axes: Any, table: pd.DataFrame, mode: Mode) -> None:
    quantity = table["quantity"]

    def curve(column: str, label: str, line: str, marker: str, colour: str) -> None:
        marker = marker if len(table) <= _MOST_MARKED else ""
        axes.plot(quantity, table[column], line, marker=marker, color=colour, label=label)

    curve("support", f"Support: {mode.totals['support'].heading.lower()}", "-", "o", BLUE)
    if "fill_rate" in table:
        curve("fill_rate", mode.totals["fill_rate"].label, "-.", "^", ORANGE)
    curve("utilization", "Utilization", "--", "s", RED)
    axes.set(xlabel="Spares carried (units)", ylabel="Share, from 0 to 1")
    axes.set(xlim=(quantity.min() - 0.5, quantity.max() + 0.5), ylim=(0, 1.03))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def limits(plan: Evaluation, count: int = 16) -> Figure:
    """How much of each limit is taken up. For a floor on support, of the risk that it allows."""
    fleet, currency = assessment_of(plan).case.fleet, plan.scenario.currency or ""
    frame = plan.limits.assign(label=list(map(fleet.describe, fleet.requirements)))
    title = "Use of the limits"
    if len(frame) > count:
        title += f": the {count} most used of {len(frame)}, caps before floors"
        frame = frame.assign(cap=[not LIMITS[name].higher_is_better for name in frame["setting"]])
        frame = frame.sort_values(["cap", "use"], ascending=False).head(count)
    with style.canvas(title, style.height_of_bars(len(frame))) as (figure, axes):
        if frame.empty:
            style.nothing(axes, "This scenario has no shared limits.")
            return figure
        use = frame["use"].fillna(0).clip(upper=_MOST_USE)
        drawn = style.bars(axes, frame["label"], use, color=np.where(use > 1 + 1e-9, RED, SKY))
        for bar, line in zip(drawn, frame.itertuples(), strict=True):
            text = _against(line.setting, line.value, line.limit, currency)
            axes.text(0.012, bar.get_y() + bar.get_height() / 2, text, va="center", fontsize=8.5)
        axes.axvline(1, color=GREY, lw=1)
        axes.set(xlabel="Share of the limit used (for a floor: of the risk allowed)")
        axes.set_xlim(0, max(use.max(), 1) * 1.03)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _against(setting: str, value: float, limit: float, currency: str) -> str:
    is_money = REQUIREMENTS[setting].total.kind == "money"
    figures = (money(each, currency) if is_money else number(each) for each in (value, limit))
    return " against ".join(map(style.literal, figures))


def risks(plan: Evaluation, count: int = 10) -> Figure:
    """The parts most likely to run out or, under continuous supply, most often waited for."""
    case, allowance = assessment_of(plan).case, assessment_of(plan).allowance
    worst = riskiest(case, allowance, allowance.kit_risk, count, whole=True)
    top = worst.parts
    mode = MODES[case.settings.supply]
    title = "What is most likely to stop" if case.fleet.outfit else f"The parts {mode.riskiest}"
    with style.canvas(title, style.height_of_bars(len(top))) as (figure, axes):
        if not len(top):
            style.nothing(axes, f"No part has any {mode.risk}.")
            return figure
        chance = -np.expm1(-worst.risk)
        drawn = style.bars(axes, worst.labels, chance, color=BLUE)
        carried = [f"{quantity:,} carried" for quantity in worst.carried]
        if allowance.depot and case.fleet.depot:
            ashore = allowance.depot.quantity[case.fleet.depot.of[top]]
            carried = [f"{text}, {n:,} ashore" for text, n in zip(carried, ashore, strict=True)]
        axes.bar_label(drawn, carried, padding=4, fontsize=8.5)
        label = "Chance of stopping during the mission" if case.fleet.outfit else mode.risk_axis
        axes.set(xlabel=label, xlim=(0, chance.max() * (1.5 if allowance.depot else 1.2)))
        axes.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")
        axes.locator_params(axis="x", nbins=5)
    return figure


def convergence(plan: Plan) -> Figure:
    """The best plan and the bound after each round of Dinkelbach's iteration."""
    history = plan.history
    with style.canvas("How the gap was closed") as (figure, axes):
        if history.empty:
            style.nothing(axes, "The parts' own floors decided this plan: no round was needed.")
            return figure
        rounds = np.arange(1, len(history) + 1)
        axes.plot(rounds, history["bound"], "s--", color=RED, label="Bound: no plan is better")
        axes.plot(rounds, history["value"], "o-", color=BLUE, label="Best plan so far")
        axes.set(
            xlabel="Round",
            ylabel=style.axis_label(
                assessment_of(plan).objective.name,
                MODES[plan.scenario.supply],
                plan.scenario.currency or "",
            ),
            xlim=(0.5, len(rounds) + 0.5),
        )
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        if len(history) <= _MOST_STEPS_NAMED:
            axes.set_xticks(rounds, [f"{n}\n{step}" for n, step in enumerate(history["step"], 1)])
        style.readable(axes.yaxis)
        style.legend(figure)
    return figure
