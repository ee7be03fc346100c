"""What the request would have done in the past, beside the usual rules."""

from functools import partial
from typing import Any

from nicegui import ui

import sparewise as sw
from sparewise.app.views import alternatives
from sparewise.app.views import outcome as of_plan
from sparewise.app.views.pieces import (
    Actions,
    button,
    card,
    chooser,
    fold,
    note,
    notice,
    quiet,
    table,
)
from sparewise.app.work.desk import Desk, Outcome
from sparewise.formats.display import summary_of

_ABOUT = (
    "Your request is planned again at several past dates, each time from the records before that"
    " date, and checked against what was used next. The same money is also spent by two usual"
    " rules: the same months of cover for every part, and the same service level."
)
_NO_STOCK = "No other allowance"


def show(page: Actions) -> None:
    desk, outcome = page.desk, page.desk.outcome
    if outcome is None or outcome.plan is None:
        return of_plan.none_yet(page)

    async def run() -> None:
        page.view["stock"] = stock.value
        header = None if stock.value == _NO_STOCK else stock.value
        await page.do(
            "further", "Replaying the past", partial(_replay, desk, outcome, header), "main"
        )

    with card("Would it have worked?"):
        note(_ABOUT)
        with ui.row().classes("items-center gap-2"):
            button("Run the back-test", run, "history", "unelevated")
            headers = [_NO_STOCK, *alternatives.unread(desk)]
            chosen = page.view.get("stock") if page.view.get("stock") in headers else _NO_STOCK
            stock = ui.select(headers, label="Beside a column of your list", value=chosen)
            stock.props("dense outlined options-dense").classes("w-64").set_visibility(
                len(headers) > 1
            )
        if isinstance(found := outcome.derived.get("backtest"), sw.InputError):
            with notice(str(found), "warning"):
                if "usage" not in desk.record.request.files:
                    chooser("Add usage", "usage")
    if isinstance(found, sw.Backtest):
        _result(page, found)


def _replay(desk: Desk, outcome: Outcome, header: str | None) -> None:
    def heard(line: str) -> None:
        if desk.stop.is_set():
            raise KeyboardInterrupt
        desk.progress = f"{line}…"

    assert outcome.plan is not None
    try:
        outcome.derived["backtest"] = sw.backtest(
            outcome.plan.scenario, stock=header, progress=heard
        )
    except sw.InputError as error:
        outcome.derived["backtest"] = error
    except KeyboardInterrupt:
        outcome.derived["backtest"] = sw.InputError("The back-test was stopped.")


def _result(page: Actions, found: "sw.Backtest") -> None:
    summary = summary_of(found)
    leading = 2 if found.plan else 1  # its result, and that of the rules
    with card("What happened"):
        for line in summary.lines[:leading]:
            note(line).classes("text-base")
        for line in found.warnings:
            notice(line, "warning")
        for section in summary.sections[:1]:
            _section(section)
        for line in summary.lines[leading:]:
            quiet(line)
        with fold(page, "Window by window, and random kits"):
            for section in summary.sections[1:]:
                _section(section)
        button("Back-test report", partial(page.download, "backtest.html", found.save), "download")


def _section(section: Any) -> None:
    table(section.headers, section.rows, section.labels)
