"""The files, what is in doubt about them, and how they were read."""

from functools import partial
from pathlib import Path

from nicegui import ui

from sparewise.app.views import doubts, rows
from sparewise.app.views.pieces import (
    Actions,
    button,
    card,
    chooser,
    dropping,
    named,
    note,
    notice,
    quiet,
)
from sparewise.app.work import keys, naming

_HINTS = {
    "parts": "A row for each part",
    "usage": "What was drawn, by month or as a ledger",
    "lives": "How long single units lasted",
    "equipment": "Standbys and whole spares",
}


def show(page: Actions) -> None:
    desk, check = page.desk, page.desk.check
    with ui.element("div").classes("boxes"):
        _boxes(page)
    if check is None:
        return lacking(page)
    with card("To check"):
        if all(doubt.weight == "minor" for doubt in check.doubts):
            notice("Nothing in doubt could change the plan.", "good")
        doubts.show(page, (doubt for doubt in check.doubts if doubt.weight != "minor"))
        if check.bad_parts and check.scenario is None:
            note(f"The parts in those rows: {doubts.some(check.bad_parts)}.")
        doubts.show(page, (doubt for doubt in check.doubts if doubt.weight == "minor"))
    if doubts.choices_made(page):
        with card("Your choices", "Press one to undo it."):
            doubts.to_undo(page)
    if desk.check is not None:
        page.region("rows", partial(rows.show, page))


def lacking(page: Actions) -> None:
    """Why nothing was read."""
    if names := list(dict.fromkeys(page.desk.record.awaited.values())):
        said = f"The scenario names {doubts.some(names)}, which did not come with it."
        notice(f"{said} Give each under Files.", "blocking")
    elif not page.desk.record.request.lists:
        notice("A parts list is needed. Give it under Files.", "blocking")


def _boxes(page: Actions) -> None:
    """One for each file, and one for each kind that may be added."""
    record = page.desk.record
    held: dict[tuple[str, str], list[str]] = {}
    for key, file in (record.request.files | record.awaited).items():
        held.setdefault((keys.split(key)[1], file), []).append(key)
    for role in naming.FILES:
        for (_, file), places in (pair for pair in held.items() if pair[0][0] == role):
            _box(page, places, Path(file).name)
        if all(own != role for own, _ in held):
            _box(page, [role], "")


def _box(page: Actions, places: list[str], name: str) -> None:
    key, role = places[0], keys.split(places[0])[1]
    ships = ", ".join(filter(None, (keys.split(place)[0] for place in places)))
    title = naming.FILES[role] + (f" of {ships}" if ships else "")
    there = bool(name) and key not in page.desk.record.awaited
    with dropping(ui.column().classes("box held" if there else "box"), key):
        note(title).classes("font-medium")
        if there:
            note(name).classes("text-primary")
        else:
            quiet(f"Waiting for {name}" if name else _HINTS[role])
        with ui.row().classes("gap-1 mt-auto -ml-2"):
            verb = "Replace" if there else "Add"
            named(chooser(verb, key, "flat dense"), f"{verb} {title[0].lower()}{title[1:]}")
            if name and role != "parts":
                remove = button(
                    "Remove", partial(page.change, dict.fromkeys(places)), look="flat dense"
                )
                named(remove, f"Remove {title.lower()}")
