"""Under the plan: what more money buys, and a way to plan for any point of it."""

from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.views.pieces import Actions, button, card, quiet
from sparewise.app.work import keys
from sparewise.app.work.desk import Desk, Outcome
from sparewise.figures import Service, leading_in
from sparewise.formats.display import money, with_unit

_QUICK_PARTS = 10_000  # with more, ten further solves would slow the list while it is being read
DRAWING = "Drawing the cost curve"


def is_due(desk: Desk) -> bool:
    """Is it to be drawn unasked?"""
    if desk.outcome is None or desk.outcome.curve is not None or desk.plan is None:
        return False
    return getattr(desk.plan, "status", "") == "optimal" and len(desk.plan.parts) <= _QUICK_PARTS


def show(page: Actions, outcome: Outcome) -> None:
    curve = outcome.curve
    with card("What more money buys"):
        if is_due(page.desk):
            quiet(f"{DRAWING}…").classes("h-72")
        elif curve is None or curve.attrs.get("stopped"):
            with ui.row().classes("items-center"):
                button(
                    "Draw the cost curve",
                    partial(page.do, "unasked", DRAWING, page.desk.trace, "curve"),
                )
                quiet("It takes ten more searches.")
        if curve is not None and len(points := curve.dropna(subset=["spend"])):
            _offer(page, points, curve.attrs["objective"], outcome)
        elif curve is not None and not curve.attrs.get("stopped"):
            quiet("No cost curve could be drawn within these limits.")


def _offer(page: Actions, points: pd.DataFrame, objective: str, outcome: Outcome) -> None:
    """`points` are the rows of a frontier that have a plan."""
    along, currency = leading_in(points), outcome.currency
    floor = along.limit.setting

    async def pick(level: float | str) -> None:
        """As the curve was drawn: with no budgets, and that floor on every ship."""
        lifted = [key for key in page.desk.settings if keys.split(key)[1] in (floor, "budget")]
        await page.change(
            dict.fromkeys(lifted) | {floor: level, "objective": objective}, solve=True
        )

    async def clicked(event: Any) -> None:
        if event.series_index == 0:
            await pick(points[floor].tolist()[event.data_index])

    options = _chart(points["plan"], outcome.plan, along, currency)
    ui.echart(options, on_point_click=clicked).classes("w-full h-72")
    levels = {
        level: f"{_named(level, along)} for {money(spend, currency)}"
        for level, spend in zip(points[floor].tolist(), points["spend"], strict=True)
    }
    with ui.row().classes("items-center"):
        select = ui.select(
            levels, label="Plan for another level", on_change=lambda e: pick(e.value)
        )
        select.props("dense outlined options-dense").classes("w-64")
        quiet("Or click a point. Either lifts the budget, and keeps this plan under Compare.")


def _named(level: float | str, along: Service) -> str:
    if isinstance(level, str):
        return f"{level} of the parts"
    return along.total.shown(level) + ("" if along.total.is_share else " parts")


def _chart(
    plans: pd.Series, chosen: "sw.Evaluation | None", along: Service, currency: str
) -> dict[str, Any]:
    """ECharts' options. The curve is the first series, and a fleet goes by its weakest ship."""
    figure = along.total
    scale, unit = (100, "%") if figure.is_share else (1, "")
    title = figure.heading or figure.label

    def place(plan: "sw.Evaluation") -> list[float]:
        return [round(plan.spend or 0), round(scale * along.worst_of(plan.ships[figure.name]), 3)]

    series = [
        {
            "name": "A near-best plan at each level",
            "type": "line",
            "symbolSize": 13,
            "color": "#0072B2",
            "data": list(map(place, plans)),
        }
    ]
    if chosen is not None:
        series.append(
            {
                "name": "This plan",
                "type": "scatter",
                "symbol": "diamond",
                "symbolSize": 20,
                "color": "#D55E00",
                "z": 5,
                "data": [place(chosen)],
            }
        )
    axis = {"type": "value", "scale": True, "nameLocation": "middle"}
    return {
        "animation": False,
        "legend": {"top": 0},
        "tooltip": {"trigger": "axis"},
        "grid": {"left": 60, "right": 40, "top": 35, "bottom": 50},
        "xAxis": axis | {"name": with_unit("Spend", currency), "nameGap": 30},
        "yAxis": axis | {"name": with_unit(title, unit), "nameGap": 40},
        "series": series,
    }
