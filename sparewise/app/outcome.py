"""Step 4: the plan and its cost curve, or why there is no plan."""

import re
from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.pieces import Actions, button, changing, heading, notice, table
from sparewise.app.reading import named
from sparewise.formats.display import chance, money, number

_MOST_CAUSES = 12
SETTINGS = {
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
        with notice(_in_plain_words(cause), "blocking"):
            if cause.attainable is None or cause.part is not None or cause.setting is None:
                continue
            key = ".".join(
                filter(None, [cause.ship and f"ships.{cause.ship}", cause.setting, cause.group])
            )
            what = SETTINGS.get(cause.setting, cause.group or cause.setting)
            shown = (_percent if cause.setting in _CHANCES else number)(cause.attainable)
            button(
                f"Set {what} to {shown}, and plan again",
                changing(page, {key: cause.attainable}, solve=True),
            )
    fixed = [k for k, v in page.desk.settings.items() if "fixed." in k and v is not None]
    if fixed:
        button("Free what you fixed, and plan again", changing(page, dict.fromkeys(fixed), True))
    if any(cause.setting == "min_utilization" for cause in error.causes):
        button(
            "Let each part's chance of lasting win",
            changing(page, {"on_conflict": "support"}, solve=True),
        )


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _in_plain_words(cause: Any) -> str:
    """With the fields' names for the settings', and chances in per cent."""

    def reworded(found: re.Match[str]) -> str:
        name = SETTINGS[found[1]].capitalize() if found.start() == 0 else SETTINGS[found[1]]
        if found[2] is None:
            return name
        return f"{name} at {_percent(float(found[2])) if found[1] in _CHANCES else found[2]}"

    if cause.part is not None:  # its own floors are columns of the list, and keep their names
        return cause.message.replace(' Or let support win: on_conflict = "support".', "")
    message = cause.message
    if cause.attainable is not None and cause.setting in _CHANCES:
        message = message.replace(f" {cause.attainable:,.15g}.", f" {_percent(cause.attainable)}.")
    figure = r"\d+(?:[,.]\d+)*(?:e[+-]\d+)?"
    return re.sub(
        rf"(?<![\w.])(?<!the )({'|'.join(SETTINGS)})\b(?: ({figure}))?", reworded, message
    )


def _plan(page: Actions, plan: "sw.Plan") -> None:
    currency = plan.scenario.currency or ""
    where = " on any ship" if plan.scenario.ships else ""
    tiles = {f"chance that nothing needed runs out{where}": chance(plan.support)}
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
    else:
        why = "You stopped the search" if plan.stopped == "interrupted" else "The search ended"
        notice(f"{why}. This plan meets all that you asked, but there may be a better.", "warning")
    check = page.desk.planned
    if plan.partial and check:
        notice(f"Left out, and not covered by these figures: {named(check.bad_parts)}.", "warning")
    doubted = {doubt.message for doubt in check.doubts} if check else set()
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
