"""Step 2: how each column was read, and the doubts to settle."""

from functools import partial
from typing import Any

from nicegui import ui

import sparewise as sw
from sparewise.app import request
from sparewise.app.pieces import Actions, button, fold, heading, notice, step
from sparewise.settings.columns import COLUMNS

_MEANINGS = {"": "Not used"} | {name: column.title for name, column in COLUMNS.items()}
_HINTS = {
    "UNIT": "Unit, such as days",
    "TIME": "Time, such as 30 d",
    "DATE": "Date, such as 2024-12-31",
    "SHARE": "Share, such as 0.5",
}
_MOST_NAMED = 20
_MOST_COLUMNS = 60


def show(page: Actions) -> None:
    if (check := page.desk.check) is None:
        return
    with step("2. Check how it was read"):
        for doubt in check.doubts:
            with notice(request.in_its_words(page.desk, doubt), doubt.weight):
                offer(page, doubt)
        if check.bad_parts and check.scenario is None:
            ui.label(f"The parts in those rows: {named(check.bad_parts)}.").classes("note")
        if all(doubt.weight == "minor" for doubt in check.doubts):
            ui.label("Nothing in doubt could change the plan.").classes("text-green-900")
        _choices_made(page)
        if len(check.columns):
            with fold(page, "Each column, and what it was taken for"):
                _columns(page, check)
                for line in check.reading:
                    ui.label(line).classes("note text-sm text-gray-600")


def named(parts: list[str]) -> str:
    """The first of them, and how many more there are."""
    more = f" and {len(parts) - _MOST_NAMED:,} more" if len(parts) > _MOST_NAMED else ""
    return "; ".join(parts[:_MOST_NAMED]) + more


def offer(page: Actions, doubt: Any, solve: bool = False) -> None:
    """The ways to settle a doubt. With `solve`, each plans again."""
    for choice in (choice for choice in doubt.choices if choice.needs != "FILE"):
        _offer(page, choice, solve)


def _offer(page: Actions, choice: Any, solve: bool) -> None:
    """A button for one way to settle a doubt, or a field where the user has to give a value."""

    async def choose(value: str | None = None) -> None:
        settings = choice.applied(page.desk.settings, value)
        if value is None and not isinstance(settings[choice.setting], list):
            page.desk.labels[choice.setting] = (choice.value, choice.label)
        await page.change(settings, solve)

    async def settle() -> None:
        if field.value:
            await choose(field.value)

    async def to_classes() -> None:
        page.desk.opened[request.MORE] = True
        client = ui.context.client
        await page.change(page.desk.settings | dict(choice.also))
        client.run_javascript("document.querySelector('.classes [tabindex=\"0\"]')?.focus()")

    if choice.setting == "essential" and page.desk.check and page.desk.check.classes:
        button("Say which classes matter, in step 3", to_classes)
        return
    if choice.needs is None:
        button(choice.label + (", and plan again" if solve else ""), lambda: choose())
        return
    field: ui.select | ui.input
    headers = (
        [] if page.desk.check is None else list(dict.fromkeys(page.desk.check.columns["header"]))
    )
    if choice.needs == "HEADER" and headers and not choice.setting.startswith("usage"):
        field = ui.select(headers, label=choice.label, on_change=settle)
    else:
        field = ui.input(choice.label, placeholder=_HINTS.get(choice.needs, "")).on(
            "keydown.enter", settle
        )
        with field.add_slot("append"):
            button("Apply", settle).props("flat dense")
    field.props("dense outlined bg-color=white").classes("w-96 max-w-full")


def _choices_made(page: Actions) -> None:
    """Each setting that has no field of its own, as a button that undoes it."""

    async def undo(key: str) -> None:
        await page.change(
            {other: kept for other, kept in page.desk.settings.items() if other != key}
        )

    settings = page.desk.settings
    made = {
        key: value
        for key, value in settings.items()
        if value is not None and not request.shows(key)
    }
    if not made:
        return
    with ui.row().classes("items-center gap-2"):
        heading("Your choices")
        for key, value in made.items():
            chosen, label = page.desk.labels.get(key, (None, ""))
            chip = button(label if chosen == value else _said(key, value), partial(undo, key))
            chip.props('dense rounded icon-right=close padding="2px 12px" title=Undo')


def _said(key: str, value: object) -> str:
    ship, fixed, part = key.removeprefix("ships.").partition("fixed.")
    if fixed:
        return f"{part} is fixed at {value}" + (f" on {ship.removesuffix('.')}" if ship else "")
    if (key, value) == ("trust", "stated"):
        return "Use records only where a part has no life"
    name = key.removeprefix("columns.")
    title = _MEANINGS.get(name) or name.replace("_", " ").replace(".", " ").capitalize()
    return f"{title}: {', '.join(map(str, value)) if isinstance(value, list) else value}"


def _columns(page: Actions, check: "sw.Check") -> None:
    async def chosen(header: str, event: Any) -> None:
        settings = {
            key: value
            for key, value in page.desk.settings.items()
            if not (key.startswith("columns.") and value == header)
        }
        ignored = [other for other in settings.pop("ignore", ()) if other != header]
        if event.value:
            settings[f"columns.{event.value}"] = header
        else:
            ignored.append(header)
        await page.change(settings | ({"ignore": ignored} if ignored else {}))

    lines = check.columns.drop_duplicates("header")
    periods = lines["header"][lines["read_as"] == "usage"]
    with ui.element("div").classes("grid w-full gap-x-4 gap-y-1 items-center grid-cols-3"):
        for title in ("Your header", "Its first values", "Taken for"):
            ui.label(title).classes("font-medium")
        for line in lines[lines["read_as"] != "usage"].head(_MOST_COLUMNS).itertuples():
            ui.label(line.header).classes("note")
            ui.label(line.examples).classes("truncate text-gray-600")
            meaning = _MEANINGS.get(line.read_as, line.read_as) + (
                f" ({line.unit})" if line.unit else ""
            )
            select = ui.select(
                _MEANINGS | {line.read_as: meaning},
                value=line.read_as,
                on_change=partial(chosen, line.header),
            )
            select.props("dense outlined options-dense").props["aria-label"] = (
                f"{line.header} is taken for"
            )
    if len(periods):
        ui.label(f"{periods.iloc[0]} to {periods.iloc[-1]}: usage by period.")
