"""The page: five steps, one under the other, and the work that runs between them."""

import asyncio
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from nicegui import run, ui

import sparewise as sw
from sparewise.app import curve, files, lines, outcome, reading, request
from sparewise.app.desk import Desk
from sparewise.app.pieces import KEEP_FOCUS, KEEP_PAGE, STYLE, button, notice, step


class Page:
    def __init__(self, desk: Desk) -> None:
        self.desk, self._client, self._turn = desk, ui.context.client, asyncio.Lock()
        self._lines: pd.DataFrame | None = None
        ui.add_css(STYLE)
        ui.add_head_html(KEEP_FOCUS + KEEP_PAGE)
        ui.colors(primary="#1f3a5f")
        with ui.column().classes("w-full max-w-6xl mx-auto gap-4 pb-20"):
            with ui.row().classes("items-baseline"):
                ui.label("sparewise").props("role=heading aria-level=1").classes(
                    "text-3xl font-medium"
                )
                ui.label("How many of each spare to carry").classes("text-gray-700")
            self._steps = {
                name: ui.column().classes("w-full empty:hidden")
                for name in ("files", "reading", "request")
            }
            with ui.column().classes("w-full") as self._last, step("4. The plan"):
                with ui.row().classes("items-center"):
                    ui.button("Find the best plan", on_click=self._solve).props(
                        "no-caps unelevated size=lg"
                    )
                    self._hint = ui.label().classes("text-orange-900").props("role=status")
                self._steps["outcome"] = ui.column().classes("w-full gap-3 empty:hidden")
                self._steps["curve"] = ui.column().classes("w-full gap-2 empty:hidden")
            self._steps["lines"] = ui.column().classes("w-full empty:hidden")
        with ui.row().classes(
            "fixed bottom-0 inset-x-0 z-10 p-3 items-center justify-center no-wrap bg-amber-100"
        ) as self._bar:
            ui.spinner(size="md")
            ui.label().props("role=status").bind_text_from(desk, "progress")
            self._stop = ui.button("Stop", on_click=lambda: desk.stop.set()).props(
                "no-caps outline"
            )
        self._bar.visible = False
        for column in self._steps.values():
            column.props("data-step tabindex=-1")
        self._draw(*self._steps)
        if desk.source is not None:
            ui.timer(0, lambda: self.change(desk.settings), once=True)

    async def change(self, settings: Mapping[str, Any], solve: bool = False) -> None:
        self.desk.settings = dict(settings)
        if solve:
            await self._solve()
        else:
            await self._work("Reading", self.desk.read, "files", "reading", "request")

    async def reload(self, first: Callable[[], None]) -> None:
        """After new files, which leave no plan standing."""

        def work() -> None:
            self.desk.forget_plan()
            first()
            self.desk.read()

        await self._work("Reading", work, *self._steps)

    async def download(self, name: str, write: Callable[[Path], None]) -> None:
        """Beside any other work, which it must not stop."""
        with self._client:
            waiting = ui.notification(f"Writing {name}…", spinner=True, timeout=None)
            try:
                if path := await run.io_bound(self.desk.saved, name, write):
                    ui.download.file(path, name, "application/octet-stream")
            except Exception as error:
                self._failed(error)
            finally:
                waiting.dismiss()

    async def trace(self) -> None:
        self._steps["curve"].clear()
        await self._work("Drawing the cost curve", self.desk.trace, "curve", stoppable=True)

    def edited(self) -> None:
        desk = self.desk
        stale = desk.planned is not None and desk.planned_for != desk.state
        self._hint.text = "Something has changed since this plan. Plan again." if stale else ""
        if desk.check and desk.check.scenario is None and desk.checked_for == desk.state:
            self._hint.text = "First settle what is marked in red above."
        self._last.visible = desk.check is not None

    async def _solve(self) -> None:
        def work() -> None:
            desk.solve()
            if desk.plan is not None and desk.planned is not None:
                self._lines = lines.prepared(desk.plan, desk.planned)

        desk, had_plan = self.desk, self.desk.plan is not None
        await self._work("Reading", work, *self._steps, stoppable=True)
        if desk.failure or (desk.plan and not had_plan):  # else the reader keeps their place
            self._client.run_javascript(
                f"getHtmlElement({self._last.id}).scrollIntoView({{block: 'start'}})"
            )
        if curve.is_quick(desk) and not desk.stop.is_set():
            await self.trace()

    async def _work(
        self, what: str, work: Callable[[], object], *steps: str, stoppable: bool = False
    ) -> None:
        """One piece of work at a time, on another thread. A search gives way to what is next."""
        if self._stop.visible and self._turn.locked():
            self.desk.stop.set()
        async with self._turn:
            self.desk.progress, self.desk.stop = f"{what}…", threading.Event()
            self._bar.visible, self._stop.visible = True, stoppable
            try:
                await run.io_bound(work)
            except Exception as error:
                self._failed(error)
            finally:
                self._bar.visible = False
                self._draw(*steps)

    def _failed(self, error: Exception) -> None:
        said = f"That did not work. {error}"
        with self._client, ui.dialog(value=True) as dialog, ui.card(), notice(said, "blocking"):
            button("Close", dialog.close).props("autofocus")
        if not isinstance(error, sw.SparewiseError):
            raise error

    def _draw(self, *names: str) -> None:
        shows: dict[str, Callable[[Page], None]] = {
            "files": files.show,
            "reading": reading.show,
            "request": request.show,
            "outcome": outcome.show,
            "curve": curve.show,
            "lines": lambda _: self._show_lines(),
        }
        for name in names:
            self._steps[name].clear()
            with self._steps[name]:
                shows[name](self)
        self.edited()

    def _show_lines(self) -> None:
        if self.desk.plan is not None and self._lines is not None:
            lines.show(self, self.desk.plan, self._lines)
