"""A piece of work on screen: the request at the side, and a tab for each job."""

import re
from collections.abc import Callable, Coroutine, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from nicegui import background_tasks, ui

from sparewise.app.views import alternatives, backtest, curve, files, lines, outcome, request, ships
from sparewise.app.views.pieces import Actions, button, named, notice
from sparewise.app.work import keys, naming, receiving
from sparewise.app.work.keeping import Other, harmless
from sparewise.app.work.office import Job, Room

if TYPE_CHECKING:
    from sparewise.app.tab import Tab

_Value = TypeVar("_Value")
_TABS: dict[str, Callable[[Actions], None]] = {
    "Files": files.show,
    "Request": outcome.show,  # a narrow window's, which shows the request in its place
    "Ships": ships.show,
    "Plan": outcome.show,
    "Allowance": lines.show,
    "Compare": alternatives.show,
    "Back-test": backtest.show,
}
_OF_THE_PLAN = ("Request", "Plan", "Allowance", "Compare", "Back-test")
_MOST_CHANGES = 4  # that are named


class Page:
    def __init__(self, tab: "Tab", room: Room) -> None:
        self._tab, self._room, self.desk = tab, room, room.desk
        self.view: dict[str, Any] = {}
        self._active = "Plan" if self.desk.record.current else "Files"
        self._regions: dict[str, tuple[ui.element, Callable[[], None]]] = {}
        self._pending: set[tuple[int, Any]] = set()
        self._request_seen: object = None
        self._opening = True
        with tab.title:
            self._name = ui.input(on_change=self._renamed).props(
                "dense dark borderless maxlength=100"
            )
            named(self._name.classes("name"), "Name of the ship or the work")
            self._kept = ui.label().classes("kept")
            button("All your work", partial(tab.go, None), look="flat dense color=white no-wrap")
        with ui.element("div").classes("work") as self._frame:
            with ui.element("div").classes("act"):
                button("Find the best plan", self.solve, "play_arrow", "unelevated")
            with ui.element("div").classes("tabs").props("role=tablist"):
                self.region("tabs", self._tabs)
            with ui.element("aside").classes("side"):
                self.region("request", partial(request.show, self))
            with ui.element("div").classes("main"):
                self.region("news", self._news)
                self.region("main", self._main)
        with ui.row().classes("busy") as self._bar:
            ui.spinner(size="sm", color="white")
            ui.label().props("role=status").bind_text_from(self.desk, "progress")
            self._stop = button(
                "Stop", lambda: self.desk.stop.set(), look="outline dense color=white"
            )
        room.watchers.append(self.redraw)
        self.redraw("status")
        self._start(self._open())

    def close(self) -> None:
        if self.redraw in self._room.watchers:
            self._room.watchers.remove(self.redraw)

    def _start(self, job: Coroutine[Any, Any, None]) -> None:
        background_tasks.create(job, context=self._tab.client.content)

    async def _open(self) -> None:
        def work() -> None:
            try:
                if self.desk.outcome is None:
                    self.desk.restore()
            finally:
                self._opening = False

        await self.do("further", "Opening your work", work)

    async def change(
        self, changes: Mapping[str, Any], label: str = "", solve: bool = False
    ) -> None:
        def work() -> None:
            self.desk.change(changes, label)
            self.desk.read()

        await self.do("change", "Reading", work, "status" if solve else "all")
        if solve:
            await self.do("search", "Reading", self._solve)

    async def solve(self) -> None:
        """To go on is to have noted the news."""
        self.desk.work.update(news=[])
        await self.do("search", "Reading", self._solve)

    def _solve(self) -> None:
        self.desk.solve()
        fresh = self.desk.plan is not None and not self.desk.changed_since
        if not fresh or self._active not in ("Allowance", "Compare"):
            self._active = "Plan"

    async def receive(self, key: str, paths: Sequence[Path]) -> None:
        def work() -> None:
            if key == alternatives.PLACE:
                for path in paths:
                    alternatives.include(self.desk, Other(file=self.desk.work.add(path)))
            else:
                receiving.receive(self.desk, key, paths)
                self._active = "Files"
                self.view["rows"] = "usage" if keys.split(key)[1] == "usage" else "parts"

        await self.do("change", "Reading", work)

    async def do(
        self, job: Job, progress: str, work: Callable[[], object], then: str = "all"
    ) -> None:
        with self._tab.reporting():
            await self._room.do(job, progress, work, then)

    async def download(self, name: str, write: Callable[[Path], None]) -> None:
        """Under the work's title, so that two ships' files are told apart."""
        title = re.sub(r"[/\\]", "", self.desk.record.title)  # as in "M/V"
        await self._tab.download(harmless(f"{title} - {name}"), write)

    def later(
        self,
        cache: dict[Any, Any],
        key: Any,
        progress: str,
        work: Callable[[], _Value],
        region: str,
    ) -> _Value | None:
        """What `work` gives. Until that is in the cache, it is None, and `region` waits for it."""

        def fill() -> None:
            cache[key] = None  # a failure is shown once, and not tried again
            try:
                cache[key] = work()
            finally:
                self._pending.discard((id(cache), key))

        if key not in cache and (id(cache), key) not in self._pending:
            self._pending.add((id(cache), key))
            self._start(self.do("further", progress, fill, region))
        return cache.get(key)

    def region(self, name: str, draw: Callable[[], None]) -> None:
        """A part of the screen that can be drawn again by itself."""
        with ui.column().classes("region").props("data-region tabindex=-1") as holder:
            self._regions[name] = holder, draw
            if name not in ("request", "main"):
                draw()

    def go(self, tab: str) -> None:
        self._active = tab
        self.redraw("all")
        self._tab.client.run_javascript("scrollTo(0, 0)")

    def edited(self) -> None:
        """A field was typed in. Only other tabs draw the fields again."""
        self.redraw("news")
        for watcher in (each for each in self._room.watchers if each != self.redraw):
            watcher("request")

    def redraw(self, what: str) -> None:
        """`what` is a region, "all", "status" or "deleted"."""
        desk, job = self.desk, self._room.job
        if what == "deleted":
            return self._tab.go(None)
        names = [what]
        if what == "all":
            seen = (desk.revision, desk.classes, bool(desk.ships), desk.currency)
            names = ["tabs", "news", "main", *(["request"] if seen != self._request_seen else [])]
            self._request_seen = seen
        for holder, draw in (self._regions[name] for name in names if name in self._regions):
            if not holder.is_deleted:
                with holder.clear():
                    draw()
        if (name := desk.settings.get("name", "")) != (self._name.value or "").strip():
            self._name.value = name
        self._name.props["placeholder"] = f"{desk.record.title} (type the ship's name here)"
        self._kept.text = f"Kept {desk.record.changed:%d %b, %H:%M}"
        due = self._active in ("Plan", "Request") and curve.is_due(desk) and not self._opening
        busy = bool(job or self._room.waiting or self._pending or due or self._opening)
        self._frame.props(f"data-tab={self._active} aria-busy={str(busy).lower()}")
        self._bar.visible, self._stop.visible = bool(job), job != "change"
        if due and not job and not self._room.waiting:
            self._start(self._trace())

    async def _trace(self) -> None:
        if not self._room.job and not self._room.waiting and curve.is_due(self.desk):
            await self.do("unasked", curve.DRAWING, self.desk.trace, "curve")

    def _renamed(self) -> None:
        if (name := (self._name.value or "").strip()) != self.desk.settings.get("name", ""):
            self.desk.select("name", name or None)
            self.edited()

    def _tabs(self) -> None:
        check = self.desk.check
        weights = [
            doubt.weight for doubt in (check.doubts if check else ()) if doubt.weight != "minor"
        ]
        if self._active == "Ships" and not self.desk.ships:
            self._active = "Plan"
        for name in (name for name in _TABS if name != "Ships" or self.desk.ships):
            with button(name, partial(self.go, name), look="flat").classes(f"tab {name}") as tab:
                named(
                    tab.props(f"role=tab aria-selected={str(name == self._active).lower()}"), name
                )
                if name == "Files" and weights:
                    colour = "negative" if "blocking" in weights else "warning"
                    ui.badge(str(len(weights)), color=colour).props("rounded").classes("ml-2")

    def _news(self) -> None:
        def dismiss() -> None:
            self.desk.work.update(news=[])
            self.redraw("news")

        if news := self.desk.record.news:
            with notice("\n".join(news), "minor"):
                button("Noted", dismiss)
        if self._active in _OF_THE_PLAN and self.desk.plan and (changed := self.desk.changed_since):
            changed = ["supply"] if "supply" in changed else changed  # the rest goes with it
            said = "; ".join(map(naming.title, changed[:_MOST_CHANGES]))
            more = "; and more" if len(changed) > _MOST_CHANGES else ""
            with notice(f"This plan is from before you changed: {said}{more}.", "warning"):
                button("Plan again", self.solve)

    def _main(self) -> None:
        if not self._opening:
            _TABS[self._active](self)
