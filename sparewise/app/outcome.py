"""Step 4: the plan's figures and its files, or else what went wrong."""

from functools import partial

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app import no_plan, reading
from sparewise.app.pieces import Actions, button, notice, table
from sparewise.figures import RUN_OUTS, Total, shown_for, telling
from sparewise.formats.display import at_most, money, span

_MOST_LINES = 40  # of a table of ships or classes; the workbook has them all


def show(page: Actions) -> None:
    desk = page.desk
    if isinstance(desk.failure, sw.InfeasibleError):
        no_plan.show(page, desk.failure)
    elif desk.failure is not None:
        notice(str(desk.failure), "blocking")
    elif desk.plan is not None:
        _plan(page, desk.plan)


def _plan(page: Actions, plan: "sw.Plan") -> None:
    currency = plan.scenario.currency or ""
    for line in plan.outlook:
        ui.label(line).classes("note text-lg")
    _tiles(plan, currency)
    _standing(page, plan, page.desk.planned)
    with ui.row().classes("gap-6 items-start empty:hidden"):
        figure = shown_for(plan.scenario.settings)[0].total
        if plan.scenario.ships:
            _breakdown(plan.ships, "ship", figure, currency)
        if len(plan.classes):
            _breakdown(plan.classes, "class", figure, currency)
    with ui.row().classes("gap-2"):
        button("Workbook", partial(page.download, "plan.xlsx", plan.save), "download")
        button("Report to sign", partial(page.download, "report.html", plan.save), "download")
        scenario = partial(sw.save, plan.scenario)
        button("Scenario", partial(page.download, "scenario.zip", scenario), "download").tooltip(
            "Your files and choices. They give this plan again, here or as a command."
        )


def _tiles(plan: "sw.Plan", currency: str) -> None:
    whole = ", for the whole fleet" if plan.scenario.ships else ""
    tiles = {}
    for each in telling(shown_for(plan.scenario.settings), plan.support):
        caption = each.caption + whole
        if each.total is RUN_OUTS:  # as a voyage has it
            caption += f" ({span(plan.run_outs_low, plan.run_outs_high)}, nine times in ten)"
        tiles[caption] = each.total.shown(getattr(plan, each.name))
    if plan.spend is not None:
        tiles["to spend"] = money(plan.spend, currency)
    kinds = "1 part" if len(plan.purchases) == 1 else f"{len(plan.purchases):,} parts"
    tiles[f"spares to buy, of {kinds}"] = f"{plan.purchases['buy'].sum():,}"
    with ui.row().classes("w-full gap-3"):
        for label, figure in tiles.items():
            with ui.column().classes("gap-0 p-3 rounded bg-slate-100 grow"):
                ui.label(figure).classes("text-2xl font-medium")
                ui.label(label).classes("text-gray-700")


def _standing(page: Actions, plan: "sw.Plan", check: "sw.Check | None") -> None:
    """How far the plan is proven, and the warnings that step 2 has not shown already."""
    if plan.status == "optimal":
        near = f", to within {at_most(plan.gap)}" if plan.gap else ""
        ui.label(f"This plan meets all that you asked, and is proven the best{near}.")
    else:
        why = "You stopped the search" if plan.stopped == "interrupted" else "The search ended"
        notice(f"{why}. This plan meets all that you asked, but there may be a better.", "warning")
    if plan.partial and check:
        notice(
            f"Left out, and not covered by these figures: {reading.named(check.bad_parts)}.",
            "warning",
        )
    for doubt in plan.doubts:
        if not check or doubt not in check.doubts:
            with notice(doubt.plain, "warning"):
                reading.offer(page, doubt, solve=True)
    for line in plan.notes:
        ui.label(line).classes("note text-gray-700")


def _breakdown(frame: pd.DataFrame, kind: str, figure: Total, currency: str) -> None:
    """`kind` is "ship" or "class". In a fleet, a class is named with its ship."""
    frame = frame.head(_MOST_LINES)
    names = frame.filter(["ship", "class"]).astype(str).agg(": ".join, axis=1)
    rows = [
        (name, figure.shown(share), money(spend, currency))
        for name, share, spend in zip(names, frame[figure.name], frame["spend"], strict=True)
    ]
    title = figure.heading or figure.label
    table((kind.title(), title, "Spend, each" if kind == "ship" else "Spend"), rows)
