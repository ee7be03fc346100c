"""The small pieces that the views share. Users' text only ever goes into labels and cells."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar
from urllib.parse import quote

from nicegui import ui

from sparewise.app.work.desk import Desk
from sparewise.app.work.office import Job

_Value = TypeVar("_Value")
_ICONS = {"blocking": "error", "warning": "warning", "minor": "info", "good": "check_circle"}


class Actions(Protocol):
    """What a view may ask of the page. `view` is what it remembers between drawings."""

    desk: Desk
    view: dict[str, Any]

    async def change(
        self, changes: Mapping[str, Any], label: str = "", solve: bool = False
    ) -> None: ...
    async def solve(self) -> None: ...
    async def do(
        self, job: Job, progress: str, work: Callable[[], object], then: str = "all"
    ) -> None: ...
    async def download(self, name: str, write: Callable[[Path], None]) -> None: ...
    def later(
        self,
        cache: dict[Any, Any],
        key: Any,
        progress: str,
        work: Callable[[], _Value],
        region: str,
    ) -> _Value | None: ...
    def region(self, name: str, draw: Callable[[], None]) -> None: ...
    def redraw(self, what: str) -> None: ...
    def edited(self) -> None: ...
    def go(self, tab: str) -> None: ...


@contextmanager
def card(title: str = "", hint: str = "") -> Iterator[None]:
    with ui.column().classes("card"):
        if title:
            with ui.column().classes("gap-0"):
                heading(title)
                if hint:
                    quiet(hint)
        yield


def fold(page: Actions, title: str) -> ui.expansion:
    """It stays open when it is drawn again."""
    made = ui.expansion(title, value=page.view.get(title, False))
    made.on_value_change(lambda event: page.view.update({title: bool(event.value)}))
    return made.props("dense").classes("fold")


def heading(title: str, level: int = 2) -> ui.label:
    return ui.label(title).props(f"role=heading aria-level={level}").classes(f"note h{level}")


def note(text: str) -> ui.label:
    return ui.label(text).classes("note")


def quiet(text: str) -> ui.label:
    return ui.label(text).classes("note quiet")


def notice(text: str, weight: str) -> ui.row:
    """Gives the row under the text, for the ways to settle it."""
    with ui.row().classes(f"notice {weight}"):
        ui.icon(_ICONS[weight], size="20px")
        with ui.column().classes("gap-2 min-w-0 grow"):
            note(text)
            return ui.row().classes("gap-2 items-start empty:hidden")


def button(
    text: str, act: Callable[[], Any] | None, icon: str | None = None, look: str = "outline"
) -> ui.button:
    return ui.button(text, on_click=act, icon=icon).props(f"{look} no-caps")


def dropping(element: ui.element, key: str) -> ui.element:
    """Files that are dropped on it go to that setting."""
    element.props["data-place"] = quote(key, safe="")
    return element


def chooser(
    text: str, key: str, look: str = "outline", icon: str | None = "upload_file"
) -> ui.button:
    made = button(text, None, icon, look)
    return made.on("click", js_handler=f"() => chooseFiles('{quote(key, safe='')}')")


def named(element: ui.element, name: str) -> None:
    """For those who cannot see what it stands beside."""
    element.props["aria-label"] = name


@contextmanager
def dialog() -> Iterator[ui.dialog]:
    """Made outside the views, which may be drawn again while it is open."""
    with ui.context.client.content, ui.dialog(value=True) as made, ui.column().classes("card ask"):
        yield made
    made.on("hide", made.delete)


def ask_for_name(title: str, name: str, take: Callable[[str], object]) -> None:
    def done() -> None:
        asking.close()
        take((field.value or "").strip())

    with dialog() as asking:
        heading(title)
        field = ui.input("Name", value=name).on("keydown.enter", done).classes("w-full")
        field.props("outlined dense autofocus maxlength=100")
        with ui.row().classes("gap-2"):
            button("Save the name", done, look="unelevated")
            button("Cancel", asking.close, look="flat")


def table(headers: Sequence[str], rows: Sequence[Sequence[str]], labels: int = 1) -> ui.table:
    """The first `labels` columns are text, and the rest figures."""
    columns = [
        {
            "name": f"c{at}",
            "field": f"c{at}",
            "label": title,
            "align": "left" if at < labels else "right",
        }
        for at, title in enumerate(headers)
    ]
    lines = [
        {"id": n, **{f"c{at}": cell for at, cell in enumerate(row)}} for n, row in enumerate(rows)
    ]
    return ui.table(columns=columns, rows=lines).props("flat dense wrap-cells").classes("w-full")
