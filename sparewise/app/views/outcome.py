"""The plan's figures and its files, or else what stands in its way."""

from functools import partial
from pathlib import Path

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.views import curve, doubts, fields, files, rows
from sparewise.app.views.pieces import (
    Actions,
    button,
    card,
    fold,
    heading,
    note,
    notice,
    quiet,
    table,
)
from sparewise.app.work import naming
from sparewise.app.work.desk import Outcome, served
from sparewise.figures import RUN_OUTS, Total, shown_for, telling
from sparewise.formats.display import at_most, chance, money, span

_MOST_LINES = 40  # of a table of ships or classes; the workbook has them all
_MOST_DOUBTS, _MOST_NOTES = 3, 2
_MOST_CAUSES = _MOST_EQUIPMENTS = 12


def show(page: Actions) -> None:
    if _is_blocked(page) and page.desk.plan is None:
        return
    if (outcome := page.desk.outcome) is None:
        return none_yet(page)
    if isinstance(outcome.failure, sw.InfeasibleError):
        _no_plan(page, outcome.failure)
    elif outcome.failure is not None:
        notice(str(outcome.failure), "blocking")
    elif outcome.plan is not None:
        _plan(page, outcome, outcome.plan)
    page.region("curve", partial(curve.show, page, outcome))


def none_yet(page: Actions) -> None:
    with ui.column().classes("card items-center py-16"):
        ui.icon("sailing", size="48px").classes("quiet")
        heading("No plan is on show")
        quiet("Say what you need, and press “Find the best plan”.")


def _is_blocked(page: Actions) -> bool:
    desk, check = page.desk, page.desk.check
    blocking = [] if check is None else [d for d in check.doubts if d.weight == "blocking"]
    if desk.checked_for != desk.record.request:
        blocking = []
    if check is not None and not blocking and not desk.unsettled:
        return False
    with card("First settle this"):
        files.lacking(page)
        for key in desk.unsettled:
            said = f"“{naming.title(key)}” has “{desk.record.typed[key]}”, which is not clear."
            fields.ask(page, key, notice(said, "blocking"))
        doubts.show(page, blocking, solve=True)
    return True


def _no_plan(page: Actions, error: sw.InfeasibleError) -> None:
    offered = set()
    with card("No plan meets all that you asked"):
        for cause in error.causes[:_MOST_CAUSES]:
            with notice(cause.plain, "blocking"):
                for choice in (choice for choice in cause.choices if choice not in offered):
                    offered.add(choice)
                    doubts.offer(page, choice, True, ", and plan again")
        _bounds(page)


def _bounds(page: Actions) -> None:
    """The list's own bounds may be what stands in the way, and no field shows them."""
    if (check := page.desk.check) is None:
        return
    bounds = check.columns[check.columns["read_as"].isin(doubts.BOUNDS)]
    for header in dict.fromkeys(bounds["header"]):
        with notice(f"The column “{header}” of your list binds each part's quantity.", "minor"):
            changes = rows.taking(page.desk.settings, "parts", None, header, "")
            button(
                f"Do not use “{header}”, and plan again", partial(page.change, changes, solve=True)
            )


def _plan(page: Actions, outcome: Outcome, plan: "sw.Evaluation") -> None:
    with card():
        _tiles(plan, outcome.today, outcome.currency)
        _standing(page, outcome, plan)
        _downloads(page, plan)
        _notes(page, plan)
    figure = shown_for(plan.scenario.settings)[0].total
    if plan.scenario.ships or len(plan.depot):
        with card("By ship", "The figures are for one ship of each."):
            _by_ship(plan, figure, outcome.currency)
    if len(plan.classes):
        with card("By class"):
            _by_class(plan.classes.head(_MOST_LINES), figure, outcome.currency)
    if len(plan.equipment):
        with card("Equipment most at risk", f"The workbook has all {len(plan.equipment):,}."):
            _by_equipment(plan.equipment.head(_MOST_EQUIPMENTS), outcome.currency)


def _tiles(plan: "sw.Evaluation", today: "sw.Evaluation | None", currency: str) -> None:
    tiles: list[tuple[str, str, str | None]] = []
    for each in telling(shown_for(plan.scenario.settings), plan.support):
        figure, caption = served(plan, each)
        if each.total is RUN_OUTS:  # as a voyage has it
            caption += f" ({span(plan.run_outs_low, plan.run_outs_high)}, nine times in ten)"
        besides = [f"With today's stock: {served(today, each)[0]}"] if today else []
        if (whole := each.total.shown(getattr(plan, each.name))) != figure:
            how = "All ships at once" if each.name == "support" else "The whole fleet"
            besides.append(f"{how}: {whole}")
        tiles.append((figure, caption, "\n".join(besides)))
    if plan.spend is not None:
        now = f"Today's stock is worth {money(today.cost, currency)}" if today else None
        tiles.append((money(plan.spend, currency), "to spend", now))
    kinds = "1 part" if len(plan.purchases) == 1 else f"{len(plan.purchases):,} parts"
    landed = (plan.worksheet["land"] > 0).sum()
    now = (
        f"{landed:,} {'part has' if landed == 1 else 'parts have'} stock that could be landed"
        if landed
        else None
    )
    tiles.append((f"{plan.purchases['buy'].sum():,}", f"spares to buy, of {kinds}", now))
    with ui.element("div").classes("tiles"):
        for figure, caption, now in tiles:
            with ui.column().classes("tile"):
                ui.label(figure).classes("figure")
                ui.label(caption)
                if now:
                    ui.label(now).classes("today")


def _standing(page: Actions, outcome: Outcome, plan: "sw.Evaluation") -> None:
    """How far the plan is proven, and its warnings."""
    for line in plan.outlook:
        note(line)
    if not isinstance(plan, sw.Plan):
        broken = " It no longer meets all that was asked." if plan.violations else ""
        notice(
            f"These are the quantities that were kept. They are not proven the best.{broken}",
            "warning",
        )
    elif plan.status == "optimal":
        near = f", to within {at_most(plan.gap)}" if plan.gap else ""
        notice(f"This plan meets all that you asked, and is proven the best{near}.", "good")
    else:
        why = "You stopped the search" if plan.stopped == "interrupted" else "The search ended"
        notice(f"{why}. This plan meets all that you asked, but there may be a better.", "warning")
    if plan.partial:
        left = doubts.some(outcome.check.bad_parts)
        notice(f"Left out, and not covered by these figures: {left}.", "warning")
    read = outcome.check.doubts
    shown = [d for d in (*(d for d in plan.doubts if d not in read), *read) if d.weight != "minor"]
    doubts.show(page, shown[:_MOST_DOUBTS], solve=True)
    if rest := shown[_MOST_DOUBTS:]:
        with fold(page, "More warnings"):
            doubts.show(page, rest, solve=True)


def _notes(page: Actions, plan: "sw.Evaluation") -> None:
    read = page.desk.outcome.check.doubts if page.desk.outcome else []
    lines = [d.plain for d in plan.doubts if d.weight == "minor" and d not in read] + plan.notes
    for line in lines[:_MOST_NOTES]:
        quiet(line)
    if lines[_MOST_NOTES:]:
        with fold(page, "More notes"):
            for line in lines[_MOST_NOTES:]:
                quiet(line)


def _downloads(page: Actions, plan: "sw.Evaluation") -> None:
    async def take(name: str, what: str = "") -> None:
        """A title that was given since the plan is to be on it."""
        desk = page.desk
        if desk.outcome and any(
            desk.outcome.request.settings.get(key) != desk.settings.get(key)
            for key in naming.TITLES
        ):
            await page.do("further", "Putting the name on the plan", desk.restore)

        def write(path: Path) -> None:
            sw.save(getattr(now, what), path) if what else now.save(path)

        now = desk.plan or plan
        await page.download(name, write)

    with ui.row().classes("gap-2"):
        button("Report to sign", partial(take, "report.html"), "download", "unelevated")
        button("Workbook", partial(take, "plan.xlsx"), "download")
        if len(plan.levels):
            button("Reorder levels", partial(take, "levels.csv", "levels"), "download").tooltip(
                "Each part's reorder point, maximum and order quantity, for a stores system."
            )
        button("Scenario", partial(take, "scenario.zip", "scenario"), "download").tooltip(
            "Your files and choices. They give this plan again, on another computer too."
        )


def _by_ship(plan: "sw.Evaluation", figure: Total, currency: str) -> None:
    cells = [
        (
            line["ship"] or "Aboard",
            f"{line['count']:,}",
            figure.shown(line[figure.name]),
            money(line["spend"], currency),
        )
        for line in plan.ships.head(_MOST_LINES).fillna({"ship": ""}).to_dict("records")
    ]
    if len(plan.depot):
        cells.append(("The depot", "", "", money(plan.depot["spend"].sum(min_count=1), currency)))
    table(("Ship", "Number", figure.heading or figure.label, "Spend"), cells)


def _names(frame: pd.DataFrame, kind: str) -> pd.Series:
    """In a fleet, with the ship's."""
    return frame.filter(["ship", kind]).astype(str).agg(": ".join, axis=1)


def _by_class(frame: pd.DataFrame, figure: Total, currency: str) -> None:
    lines = zip(
        _names(frame, "class"), frame["parts"], frame[figure.name], frame["spend"], strict=True
    )
    cells = [
        (name, f"{n:,}", figure.shown(value), money(spend, currency))
        for name, n, value, spend in lines
    ]
    table(("Class", "Parts", figure.heading or figure.label, "Spend"), cells)


def _by_equipment(frame: pd.DataFrame, currency: str) -> None:
    cells = [
        (
            f"{name} (one of {line.one_of} is enough)" if pd.notna(line.one_of) else name,
            f"{line.needed:,} of {line.installed:,}",
            f"{line.whole_spares:,}",
            ("" if line.support_is == "exact" else "at least ") + chance(line.support),
            money(line.spend, currency),
        )
        for name, line in zip(_names(frame, "equipment"), frame.itertuples(), strict=True)
    ]
    table(("Equipment", "Needed", "Whole spares", "Keeps working", "Spend"), cells)
