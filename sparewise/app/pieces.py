"""The small pieces that the steps share. Users' text only ever goes into labels and cells."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from nicegui import ui

from sparewise.app.desk import Desk

STYLE = """
body { background: #f3f5f8; font-size: 15px; }
.note { white-space: pre-line; overflow-wrap: anywhere; }
.q-btn:focus-visible, .q-checkbox:focus-visible, .q-radio:focus-visible, .q-item:focus-visible {
    outline: 3px solid #e69f00 !important; outline-offset: 2px;
}
.q-uploader__list { display: none; }
.q-table td, .q-table th { font-size: 14px; }
.q-table th { white-space: nowrap !important; }
@media (max-width: 1023px) { .q-table--dense .q-table :is(td, th) { padding: 4px !important; } }
[data-step] { outline: none; }
html { scroll-padding-bottom: 5rem; }
"""
# When a step is drawn again, the focus goes to the control of the same name, or else to the step.
KEEP_FOCUS = """<script>
let last = null;
const named = e => e.getAttribute("aria-label") || e.textContent;
addEventListener("focusin", ({target}) => {
    const step = target.closest("[data-step]");
    if (step) last = {target, step, name: named(target)};
});
new MutationObserver(() => {
    if (!last || last.target.isConnected || document.activeElement !== document.body) return;
    const controls = [...last.step.querySelectorAll("button, input, [tabindex='0']")];
    const twin = controls.find(e => last.name && named(e) === last.name && e.offsetParent);
    (twin || last.step).focus({preventScroll: true});
}).observe(document.documentElement, {childList: true, subtree: true});
</script>"""
# A browser would leave the page for a file that is dropped beside the boxes, and lose the plan.
KEEP_PAGE = """<script>
for (const kind of ["dragover", "drop"]) addEventListener(kind, event => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (kind === "drop") Quasar.Notify.create("Drop the file on one of the boxes in step 1.");
});
</script>"""
_TONES = {
    "blocking": ("error", "#fdecea", "#b3261e"),
    "warning": ("warning", "#fdf3e7", "#9a4a00"),
    "minor": ("info", "#eef4fa", "#1f3a5f"),
}


class Actions(Protocol):
    """What a step may ask of the page."""

    desk: Desk

    async def change(self, settings: Mapping[str, Any], solve: bool = False) -> None: ...
    async def reload(self, first: Callable[[], None]) -> None: ...
    async def download(self, name: str, write: Callable[[Path], None]) -> None: ...
    async def trace(self) -> None: ...
    def edited(self) -> None: ...


def changing(page: Actions, changes: Mapping[str, Any], solve: bool = False) -> Callable[[], Any]:
    """For a button: those changes, to the settings as they are when it is pressed."""
    return lambda: page.change({**page.desk.settings, **changes}, solve)


@contextmanager
def step(title: str) -> Iterator[None]:
    with ui.card().props("flat bordered").classes("w-full p-5 gap-3"):
        heading(title, level=2)
        yield


def fold(page: Actions, title: str) -> ui.expansion:
    """It stays open when its step is drawn again."""
    opened = page.desk.opened
    made = ui.expansion(title, value=opened.get(title, False))
    made.on_value_change(lambda event: opened.update({title: bool(event.value)}))
    return made.classes("w-full rounded border border-gray-300")


def heading(title: str, level: int = 3) -> ui.label:
    size = "text-xl" if level == 2 else "text-base"
    return ui.label(title).props(f"role=heading aria-level={level}").classes(f"font-medium {size}")


def notice(text: str, weight: str) -> ui.row:
    """Gives the row under the text, for the ways to settle it."""
    icon, ground, ink = _TONES[weight]
    with ui.row().classes("w-full no-wrap p-3 rounded").style(f"background: {ground}"):
        ui.icon(icon, size="sm").style(f"color: {ink}")
        with ui.column().classes("gap-2 min-w-0"):
            ui.label(text).classes("note")
            return ui.row().classes("gap-2 items-center empty:hidden")


def button(text: str, act: Callable[[], Any], icon: str | None = None) -> ui.button:
    return ui.button(text, on_click=act, icon=icon).props("outline no-caps")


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
    return (
        ui.table(columns=columns, rows=lines).props("flat dense wrap-cells").classes("max-w-full")
    )
