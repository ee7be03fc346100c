"""Step 1: the parts list and the records."""

from functools import partial
from pathlib import Path

from nicegui import events, ui

import sparewise as sw
from sparewise.app.guard import MOST_UPLOAD_BYTES
from sparewise.app.pieces import Actions, button, changing, step

_EXAMPLES = {
    "tender": "A tender: planned from its records",
    "frigate": "A frigate: 2,115 parts, tight space",
    "cutter": "A cutter: classes and standbys",
    "squadron": "A squadron with a depot",
    "fleet": "Twelve ships, one budget",
    "paper": "Three parts",
}
_ROLES = {
    "parts": (
        "Parts list",
        "A row a part, with its life or its usage. Or a scenario and its tables.",
    ),
    "usage": ("Usage (optional)", "What was drawn from the store, by month or as a ledger."),
    "lives": ("Lives (optional)", "How long single units lasted."),
}


def show(page: Actions) -> None:
    with step("1. Your files"):
        with ui.element("div").classes("grid w-full gap-3 grid-cols-1 sm:grid-cols-3"):
            for role in _ROLES:
                _drop(page, role)
        with ui.row().classes("items-center gap-2"):
            with ui.dropdown_button("Open an example", auto_close=True).props("outline no-caps"):
                for name, title in _EXAMPLES.items():
                    ui.item(
                        title, on_click=partial(page.reload, partial(page.desk.open_example, name))
                    )
            button("Download a template", partial(page.download, "parts.xlsx", sw.template))
            ui.label("Excel or CSV. Nothing leaves this computer.").classes("text-gray-600")


def _drop(page: Actions, role: str) -> None:
    async def received(event: events.MultiUploadEventArguments) -> None:
        files = {file.name: await file.read() for file in event.files}
        await page.reload(partial(page.desk.receive, role, files))

    def too_large() -> None:
        ui.notify(f"Files are limited to {MOST_UPLOAD_BYTES // 10**6} MB.", type="negative")

    title, hint = _ROLES[role]
    held = page.desk.source if role == "parts" else page.desk.value(role)
    upload = ui.upload(
        multiple=role == "parts",
        auto_upload=True,
        max_total_size=MOST_UPLOAD_BYTES,
        on_multi_upload=received,
        on_rejected=too_large,
    )
    upload.props(f"flat data-role={role}").classes(
        "w-full rounded border-2 border-dashed border-gray-400"
    )
    with upload.add_slot("header"), ui.column().classes("bg-white text-black p-3 gap-1 h-full"):
        ui.element("q-uploader-add-trigger").classes("hidden")
        ui.label(title).classes("font-medium")
        ui.label(Path(held).name if held else hint).classes(
            "note font-bold" if held else "text-gray-600 text-sm"
        )
        if role == "parts" and (name := page.desk.value("name")):
            ui.label(name).classes("note text-gray-600 text-sm")
        with ui.row().classes("gap-2 items-center"):
            choose = ui.button(f"Choose {title.split(' (')[0].lower()}", icon="upload_file")
            choose.props(
                "no-caps unelevated" if role == "parts" and not held else "no-caps outline"
            )
            choose.on("click", js_handler=f"() => getElement({upload.id}).$refs.qRef.pickFiles()")
            if held and role != "parts":
                button("Remove", changing(page, {role: None})).props("flat")
            elif not held:
                ui.label("or drop it here").classes("text-gray-600 text-sm")
