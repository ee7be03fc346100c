"""Step 4: the plan and its cost curve, or why there is no plan."""

from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.pieces import Actions, button, changing, heading, notice, table
from sparewise.formats.display import chance, money, number

_MOST_CAUSES = 12
_SETTINGS = {
    "min_support": "the chance that nothing runs out",
    "min_availability": "the availability",
    "min_fill_rate": "the share met at once",
    "budget": "the budget",
    "max_volume": "the room (m³)",
    "max_weight": "the weight (kg)",
    "depot.budget": "the depot's budget",
}
_CHANCES = ("min_support", "min_availability", "min_fill_rate", "groups", "criticality")


def show(page: Actions) -> None:
    desk = page.desk
    if isinstance(desk.failure, sw.InfeasibleError):
        _no_plan(page, desk.failure)
    elif desk.failure is not None:
        notice(str(desk.failure), "blocking")
    elif desk.plan is not None:
        _plan(page, desk.plan)


def _no_plan(page: Actions, error: sw.InfeasibleError) -> None:
    heading("No plan meets all that you asked")
    for cause in error.causes[:_MOST_CAUSES]:
        message = cause.message
        for setting in (setting for setting in _SETTINGS if "_" in setting):
            message = message.replace(setting, _SETTINGS[setting].removeprefix("the "))
        with notice(message[0].upper() + message[1:], "blocking"):
            if cause.attainable is None or cause.part is not None or cause.setting is None:
                continue
            key = ".".join(
                filter(None, [cause.ship and f"ships.{cause.ship}", cause.setting, cause.group])
            )
            what = _SETTINGS.get(cause.setting, cause.group or cause.setting)
            shown = (
                f"{100 * cause.attainable:.6g}%"
                if cause.setting in _CHANCES
                else number(cause.attainable)
            )
            button(
                f"Set {what} to {shown}, and plan again",
                changing(page, {key: cause.attainable}, solve=True),
            )
    if any(cause.setting == "min_utilization" for cause in error.causes):
        button(
            "Let each part's chance of lasting win",
            changing(page, {"on_conflict": "support"}, solve=True),
        )


def _plan(page: Actions, plan: "sw.Plan") -> None:
    currency = plan.scenario.currency or ""
    tiles = {"chance that nothing needed runs out": chance(plan.support)}
    if plan.availability is not None and plan.fill_rate is not None:
        tiles = {
            "availability": chance(plan.availability),
            "of demands met at once": chance(plan.fill_rate),
        }
    if plan.spend is not None:
        tiles["to spend"] = money(plan.spend, currency)
    tiles[f"spares to buy, of {len(plan.purchases):,} parts"] = f"{plan.purchases['buy'].sum():,}"
    with ui.row().classes("w-full gap-3"):
        for label, figure in tiles.items():
            with ui.column().classes("gap-0 p-3 rounded bg-slate-100 grow"):
                ui.label(figure).classes("text-2xl font-medium")
                ui.label(label).classes("text-gray-700")
    if plan.status == "optimal":
        near = f", to within {100 * plan.gap:.1g}%" if plan.gap else ""
        ui.label(f"This plan meets all that you asked, and is proven the best{near}.")
    if plan.partial:
        names = ", ".join(plan.skipped["part"].head(20))
        notice(
            f"{len(plan.skipped):,} left out, and not covered by these figures: {names}.", "warning"
        )
    doubted = {doubt.message for doubt in page.desk.check.doubts} if page.desk.check else set()
    for warning in (warning for warning in plan.warnings if warning not in doubted):
        notice(warning, "warning")
    for line in plan.notes:
        ui.label(line).classes("note text-gray-700")
    with ui.row().classes("gap-6 items-start empty:hidden"):
        figure = "support" if plan.availability is None else "availability"
        if plan.scenario.ships:
            _breakdown(plan.ships, "ship", figure, currency)
        if len(plan.classes):
            _breakdown(plan.classes, "class", figure, currency)
    with ui.row().classes("gap-2"):
        button("Workbook", partial(page.download, "plan.xlsx", plan.save), "download")
        button("Report to sign", partial(page.download, "report.html", plan.save), "download")
        scenario = partial(sw.save, plan.scenario)
        button("Scenario", partial(page.download, "scenario.zip", scenario), "download").tooltip(
            "Your files and choices. Unzipped, they give this plan again, here or as a command."
        )


def _breakdown(frame: pd.DataFrame, kind: str, figure: str, currency: str) -> None:
    names = frame.filter(["ship", "class"]).astype(str).agg(": ".join, axis=1)
    rows = zip(
        names,
        frame[figure].map(chance),
        (money(each, currency) for each in frame["spend"]),
        strict=True,
    )
    title = "Chance of lasting" if figure == "support" else "Availability"
    table((kind.title(), title, "Spend, each" if kind == "ship" else "Spend"), list(rows)[:40])


def show_curve(page: Actions) -> None:
    desk = page.desk
    if desk.curve is None or not len(points := desk.curve.dropna(subset=["spend"])):
        return
    floor, aim = str(points.columns[0]), desk.curve.attrs["objective"]
    figure, title = floor.removeprefix("min_"), _SETTINGS[floor].removeprefix("the ").capitalize()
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
            "name": "Best plan at each level",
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
