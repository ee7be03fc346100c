"""A tab of the browser. It shows the first screen or a piece of work, and takes and gives files."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from pathlib import Path
from urllib.parse import unquote

from nicegui import events, ui

import sparewise as sw
from sparewise.app.guard import MOST_UPLOAD_BYTES
from sparewise.app.page import Page
from sparewise.app.views import home
from sparewise.app.views.pieces import button, dialog, named, notice
from sparewise.app.work import receiving
from sparewise.app.work.keeping import harmless
from sparewise.app.work.office import Office

_OWN = files(__package__)


class Tab:
    """Its address names the work, so that a reload comes back to it."""

    def __init__(self, office: Office, work: str | None) -> None:
        self.office, self.client = office, ui.context.client
        self._page: Page | None = None
        ui.add_css(_OWN.joinpath("page.css").read_text("utf-8"))
        ui.add_head_html(f"<script>{_OWN.joinpath('page.js').read_text('utf-8')}</script>")
        ui.colors(primary="#1f4e79", negative="#b3261e", warning="#9a4a00")
        # Never drawn again, so that a file is not lost while it is being chosen.
        self._upload = ui.upload(
            multiple=True,
            auto_upload=True,
            max_total_size=MOST_UPLOAD_BYTES,
            on_multi_upload=self._received,
        ).classes("hidden")
        self._upload.props(f"data-most={MOST_UPLOAD_BYTES}")
        with ui.element("header").classes("top"):
            brand = button("sparewise", partial(self.go, None), "anchor", "flat color=white")
            named(brand.classes("brand"), "sparewise: the first screen")
            self.title = ui.row().classes("title")
        self._body = ui.column().classes("w-full gap-0")
        ui.on("moved", lambda event: self._show(event.args))
        self.client.on_delete(self._leave)
        self._show(work)

    def go(self, work: str | None) -> None:
        self._show(work)
        address = f"?work={work}" if self._page else "./"
        self.client.run_javascript(f"history.pushState(null, '', '{address}'); scrollTo(0, 0)")

    def _leave(self) -> None:
        if self._page is not None:
            self._page.close()
        self._page = None

    def _show(self, work: str | None) -> None:
        self._leave()
        self.title.clear()
        with self._body.clear():
            if work:
                with self.reporting():
                    self._page = Page(self, self.office.room(work))
            if self._page is None:
                home.show(self)

    def at_home(self, act: Callable[..., None], *given: str) -> None:
        with self.reporting():
            act(*given)
        self._show(None)

    async def begin(self, make: Callable[[], str]) -> None:
        """Opens the new work that `make` gives."""
        with self.reporting(), self._waiting("Reading…"):
            self.go(await asyncio.to_thread(make))

    async def _received(self, event: events.MultiUploadEventArguments) -> None:
        """Each file's name begins with the place at which it was given."""
        key = unquote(event.files[0].name.partition("@")[0])
        with self.reporting(), self.office.tray() as tray:
            paths = [tray / harmless(file.name.partition("@")[2]) for file in event.files]
            for file, path in zip(event.files, paths, strict=True):
                await file.save(path)
            if self._page is None or any(map(receiving.is_scenario, paths)):
                had = self._page
                await self.begin(partial(self.office.begin, paths, tray))
                if had and had is not self._page:
                    with self.client:
                        ui.notify(
                            f"Opened as new work. “{had.desk.record.title}” is kept as it was."
                        )
            else:
                await self._page.receive(key, paths)

    async def download(self, name: str, write: Callable[[Path], None]) -> None:
        """Beside any other work, which it must not stop."""
        with self.reporting(), self._waiting(f"Writing {name}…"):
            await asyncio.to_thread(write, path := self.office.new_folder() / name)
            with self.client:
                ui.download.file(path, name, "application/octet-stream")

    @contextmanager
    def _waiting(self, text: str) -> Iterator[None]:
        with self.client:
            waiting = ui.notification(text, spinner=True, timeout=None)
        try:
            yield
        finally:
            waiting.dismiss()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """A failure of the input or of the disk is shown, and the work goes on."""
        try:
            yield
        except (sw.SparewiseError, OSError) as error:
            self.report(error)

    def report(self, error: Exception) -> None:
        with self.client, dialog() as asking, notice(f"That did not work. {error}", "blocking"):
            button("Close", asking.close).props("autofocus")
