"""The first screen: what to bring, and the work that is kept."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from nicegui import ui

import sparewise as sw
from sparewise.app.views.pieces import (
    ask_for_name,
    button,
    card,
    chooser,
    dialog,
    dropping,
    heading,
    named,
    note,
    quiet,
)
from sparewise.app.work.keeping import Record

if TYPE_CHECKING:
    from sparewise.app.tab import Tab

_EXAMPLES = {
    "tender": "A tender: planned from its records",
    "frigate": "A frigate: 2,115 parts, tight space",
    "cutter": "A cutter: classes and standbys",
    "auxiliary": "An auxiliary: with an equipment list",
    "squadron": "A squadron with a depot",
    "fleet": "Twelve ships, one budget",
    "paper": "Three parts",
}
_TO_BRING = {
    "Your parts list": (
        "table_chart",
        "A row for each part, with its price, and its MTBF or how many were used. Your own"
        " headers, titles and subtotals can stay. For a fleet, a sheet for each ship.",
    ),
    "What was drawn, if you have it": (
        "receipt_long",
        "Your stores system's export of issues, or usage by month. The plan then rests on what"
        " happened, and can be tested against the past.",
    ),
    "What you need": (
        "flag",
        "The length of the mission and the risk that you accept, or a budget. You get the"
        " allowance, a reason for each line, and a report to sign.",
    ),
}


def show(tab: "Tab") -> None:
    recent = tab.office.recent()
    with ui.column().classes("home"):
        if not recent:
            heading("How many of each spare should the ship carry?", 1)
            quiet(
                "The least money for the risk that you accept, from the list that you already have."
            ).classes("text-base -mt-2")
        with dropping(ui.column().classes("box start"), "parts"):
            heading("Drop your parts list here to start" + (" new work" if recent else ""))
            quiet("Excel or CSV, or a scenario that you saved. Nothing leaves this computer.")
            with ui.row().classes("gap-2 mt-2 justify-center"):
                chooser("Choose a file", "parts", "unelevated")
                with ui.dropdown_button("Open an example", auto_close=True).props(
                    "outline no-caps"
                ):
                    for name, title in _EXAMPLES.items():
                        ui.item(
                            title, on_click=partial(tab.begin, partial(tab.office.example, name))
                        )
                button("Download a template", partial(tab.download, "parts.xlsx", sw.template))
        if recent:
            with card("Your work"), ui.column().classes("list"):
                for id, record in recent.items():
                    _work(tab, id, record)
        heading("What to bring").classes("mt-2")
        with ui.element("div").classes("bring"):
            for title, (icon, text) in _TO_BRING.items():
                with ui.column().classes("card gap-1"):
                    ui.icon(icon, size="28px", color="primary")
                    heading(title, 3)
                    quiet(text)
        quiet(f"Your work is kept as you go, in {tab.office.shelf.folder}")


def _work(tab: "Tab", id: str, record: Record | None) -> None:
    title = record.title if record else "Damaged work"
    actions = {"Delete": partial(_confirm, tab, id, title)}
    with ui.row().classes("item"):
        with ui.column().classes("gap-0 grow min-w-0 basis-0"):
            name = note(title).classes("font-medium text-base")
            if record is None:
                quiet(f"Its record cannot be read. Its tables are in the folder {id}.")
            else:
                name.classes("text-primary cursor-pointer").on("click", partial(tab.go, id))
                files = ", ".join(
                    dict.fromkeys(Path(f).name for f in record.request.files.values())
                )
                quiet(f"{record.changed:%d %b %Y, %H:%M} · {files}")
                quiet(kept.headline if (kept := record.plan(record.current)) else "No plan yet")
        if record is not None:
            named(button("Open", partial(tab.go, id)), f"Open {title}")
            rename = partial(tab.at_home, tab.office.rename, id)
            actions = {
                "Copy": partial(tab.at_home, tab.office.copy, id),
                "Rename": partial(ask_for_name, "Rename this work", title, rename),
            } | actions
        for verb, act in actions.items():
            named(button(verb, act, look="flat dense"), f"{verb} {title}")


def _confirm(tab: "Tab", id: str, title: str) -> None:
    def delete() -> None:
        asking.close()
        tab.at_home(tab.office.delete, id)

    with dialog() as asking:
        heading(f"Delete “{title}”?")
        note("Its plans, and the copies of your files that it holds, are deleted for good.")
        with ui.row().classes("gap-2"):
            button("Delete for good", delete, look="unelevated color=negative")
            button("Keep it", asking.close, look="flat autofocus")
