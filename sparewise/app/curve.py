"""Under the plan: what more money buys, and a way to plan for any point of it."""

from typing import Any

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.desk import Desk
from sparewise.app.pieces import Actions, button, heading
from sparewise.figures import Service, leading_in
from sparewise.formats.display import money, with_unit

_QUICK_PARTS = 10_000  # with more, ten further solves would slow the list while it is being read


def is_quick(desk: Desk) -> bool:
    """Is the curve drawn unasked?"""
    return desk.plan is not None and len(desk.plan.parts) <= _QUICK_PARTS


def show(page: Actions) -> None:
    desk = page.desk
    if desk.planned is None:
        return
    if desk.curve is None or desk.curve.attrs.get("stopped"):
        with ui.row().classes("items-center"):
            button("Draw the cost curve", page.trace)
            if desk.plan is not None and not is_quick(desk):
                ui.label("It takes ten more searches, so for a list this long it waits for you.")
    if desk.curve is None:
        return
    if len(points := desk.curve.dropna(subset=["spend"])):
        _offer(page, points, desk.curve.attrs["objective"])
    else:
        ui.label("No cost curve could be drawn within these limits.").classes("text-gray-600")


def _offer(page: Actions, points: pd.DataFrame, objective: str) -> None:
    """`points` are the rows of a frontier that have a plan."""
    along, scenario = leading_in(points), points["plan"].iloc[0].scenario
    floor = along.limit.setting
    currency = scenario.currency or ""

    async def pick(level: float | str) -> None:
        """As the curve was drawn: with no budgets, and that floor on every ship."""
        own = (
            f"ships.{ship['name']}.{key}" for ship in scenario.ships for key in (floor, "budget")
        )
        chosen = dict.fromkeys(["budget", *own]) | {floor: level, "objective": objective}
        await page.change(page.desk.settings | chosen, solve=True)

    async def clicked(event: Any) -> None:
        if event.series_index == 0:
            await pick(points[floor].tolist()[event.data_index])

    heading("What more money buys")
    ui.label("Click a point, or choose it below, to plan for it. That lifts the budget.").classes(
        "text-gray-600"
    )
    options = _chart(points["plan"], page.desk.plan, along, currency)
    ui.echart(options, on_point_click=clicked).classes("w-full h-80")
    levels = {
        level: f"{_named(level, along)} for {money(spend, currency)}"
        for level, spend in zip(points[floor].tolist(), points["spend"], strict=True)
    }
    ui.select(levels, label="Plan for another level", on_change=lambda e: pick(e.value)).props(
        "dense outlined"
    ).classes("w-80")


def _named(level: float | str, along: Service) -> str:
    if isinstance(level, str):
        return f"{level} of the parts"
    return along.total.shown(level) + ("" if along.total.is_share else " parts")


def _chart(
    plans: pd.Series, chosen: "sw.Plan | None", along: Service, currency: str
) -> dict[str, Any]:
    """ECharts' options. The curve is the first series, and a fleet goes by its weakest ship."""
    figure = along.total
    scale, unit = (100, "%") if figure.is_share else (1, "")
    title = figure.heading or figure.label

    def place(plan: "sw.Plan") -> list[float]:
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
