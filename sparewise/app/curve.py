"""Under the plan: what more money buys, and a way to plan for any point of it."""

from typing import Any

from nicegui import ui

from sparewise.app.desk import Desk
from sparewise.app.outcome import SETTINGS
from sparewise.app.pieces import Actions, button, heading
from sparewise.formats.display import chance, money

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
    if not len(points := desk.curve.dropna(subset=["spend"])):
        ui.label("No cost curve could be drawn within these limits.").classes("text-gray-600")
        return
    floor, aim = str(points.columns[0]), desk.curve.attrs["objective"]
    figure, title = floor.removeprefix("min_"), SETTINGS[floor].removeprefix("the ").capitalize()
    scenario = points["plan"].iloc[0].scenario
    currency = scenario.currency or ""

    async def pick(level: float) -> None:
        own = (
            f"ships.{ship['name']}.{key}" for ship in scenario.ships for key in (floor, "budget")
        )
        chosen = dict.fromkeys(["budget", *own]) | {floor: level, "objective": aim}
        await page.change(desk.settings | chosen, solve=True)

    def place(plan: Any) -> list[float]:
        return [round(plan.spend or 0), round(100 * plan.ships[figure].min(), 3)]

    async def clicked(event: Any) -> None:
        if event.series_index == 0:
            await pick(float(points[floor].iloc[event.data_index]))

    heading("What more money buys")
    ui.label("Click a point, or choose it below, to plan for it. That lifts the budget.").classes(
        "text-gray-600"
    )
    series = [
        {
            "name": "A near-best plan at each level",
            "type": "line",
            "symbolSize": 13,
            "color": "#0072B2",
            "data": list(map(place, points["plan"])),
        }
    ]
    if desk.plan is not None:
        series.append(
            {
                "name": "This plan",
                "type": "scatter",
                "symbol": "diamond",
                "symbolSize": 20,
                "color": "#D55E00",
                "z": 5,
                "data": [place(desk.plan)],
            }
        )
    axis = {"type": "value", "scale": True, "nameLocation": "middle"}
    options = {
        "animation": False,
        "legend": {"top": 0},
        "tooltip": {"trigger": "axis"},
        "grid": {"left": 60, "right": 40, "top": 35, "bottom": 50},
        "xAxis": axis | {"name": f"Spend ({currency})" if currency else "Spend", "nameGap": 30},
        "yAxis": axis | {"name": f"{title} (%)", "nameGap": 40},
        "series": series,
    }
    ui.echart(options, on_point_click=clicked).classes("w-full h-80")
    levels = {
        float(level): f"{chance(level)} for {money(spend, currency)}"
        for level, spend in zip(points[floor], points["spend"], strict=True)
    }
    ui.select(levels, label="Plan for another level", on_change=lambda e: pick(e.value)).props(
        "dense outlined"
    ).classes("w-80")
