"""The doubts to settle, and the choices that were made."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from nicegui import ui

from sparewise.app.views import fields, request, rows
from sparewise.app.views.pieces import Actions, button, chooser, named, notice
from sparewise.app.work import entries, keys, naming

_KINDS = {"TIME": entries.TIME, "SHARE": entries.CHANCE, "NUMBER": entries.NUMBER}
_HINTS = {"UNIT": "such as days", "DATE": "such as 2024-12-31"}
BOUNDS = ("min_quantity", "max_quantity")
_OF_BOUNDS = (
    "Taken so, it binds the plan. If it is only today's level, do not use it: Compare can still set"
    " it beside the plan."
)
_MOST_NAMED = 20
_MOST_CHOICES = 60


def show(page: Actions, doubts: Iterable[Any], solve: bool = False) -> None:
    """With `solve`, a choice is followed by a new plan."""
    for doubt in doubts:
        with notice(_in_its_words(page, doubt), doubt.weight):
            for choice in doubt.choices:
                offer(page, choice, solve)


def some(parts: list[str]) -> str:
    """The first of them, and how many more there are."""
    more = f" and {len(parts) - _MOST_NAMED:,} more" if len(parts) > _MOST_NAMED else ""
    return "; ".join(parts[:_MOST_NAMED]) + more


def _in_its_words(page: Actions, doubt: Any) -> str:
    if doubt.code == "bad-value" and doubt.setting in page.desk.settings:
        return f"{naming.said(doubt.setting, page.desk.settings[doubt.setting])}, but {doubt.text}"
    if doubt.code == "nothing-to-push-against":
        aim = naming.shown("objective", page.desk.settings.get("objective", "cost-ratio"))
        return f"The aim “{aim}” needs a limit to work to. Fill one in, or take one of these."
    if any(choice.setting.removeprefix("columns.") in BOUNDS for choice in doubt.choices):
        return f"{doubt.plain} {_OF_BOUNDS}"
    return str(doubt.plain)


def offer(page: Actions, choice: Any, solve: bool, ending: str = "") -> None:
    """A button for one way to settle a doubt, or a field where the user has to give a value."""

    async def choose(value: Any = None) -> None:
        settings = choice.applied(page.desk.settings, value)
        changes = {key: settings[key] for key in (choice.setting, *dict(choice.also))}
        plain = value is None and not isinstance(changes[choice.setting], list)
        await page.change(changes, choice.label if plain else "", solve)

    async def to_classes() -> None:
        client, page.view[request.CLASSES] = ui.context.client, True
        page.go("Request")
        await page.change(dict(choice.also))
        client.run_javascript("document.querySelector('.classes [tabindex=\"0\"]')?.focus()")

    headers = _headers(page, choice.setting) if choice.needs == "HEADER" else []
    if choice.needs == "FILE":
        chooser(choice.label, choice.setting)
    elif choice.setting == "essential" and page.desk.classes:
        button("Say which classes matter", to_classes)
    elif choice.needs is None:
        button(choice.label + ending, lambda: choose())
    elif headers:
        select = ui.select(headers, label=choice.label, on_change=lambda e: choose(e.value))
        select.props("dense outlined options-dense bg-color=white").classes("w-96 max-w-full")
    else:
        _answer(page, choice, choose)


def _headers(page: Actions, setting: str) -> list[str]:
    """Of the table that the setting is about, where they are known."""
    ship, own = keys.split(setting)
    if own.startswith("usage"):
        excerpt = rows.excerpt_of(page, "usage", ship or None, "main")
        return [] if excerpt is None else list(dict.fromkeys(excerpt.rows.columns))
    check = page.desk.check
    return [] if check is None else list(dict.fromkeys(check.columns["header"]))


def _answer(page: Actions, choice: Any, choose: Any) -> None:
    about = naming.field(choice.setting)
    kind = about.kind if about else _KINDS.get(choice.needs)
    if choice.setting.startswith("defaults.") and choice.needs == "NUMBER":
        kind = entries.MONEY if choice.setting == "defaults.cost" else None  # it may have any unit

    def is_clear() -> bool:
        return kind is None or fields.meaning(
            under, kind, field.value or "", page.desk.currency, choose
        )

    async def settle() -> None:
        if (text := (field.value or "").strip()) and is_clear():
            await choose(kind.read(text)[0] if kind else text)

    with ui.column().classes("field w-96 max-w-full"):
        hint = f"such as {kind.example}" if kind else _HINTS.get(choice.needs, "")
        field: ui.input = ui.input(choice.label, placeholder=hint, on_change=is_clear)
        field.props("dense outlined stack-label bg-color=white").classes("w-full").on(
            "keydown.enter", settle
        )
        with field.add_slot("append"):
            named(button("Apply", settle, look="flat dense"), f"Apply: {choice.label}")
        under = ui.row().classes("under")


def choices_made(page: Actions) -> dict[str, Any]:
    """The settings that have no field of their own."""
    return {key: value for key, value in page.desk.settings.items() if not request.shows(key)}


def to_undo(page: Actions) -> None:
    made, labels = choices_made(page), page.desk.record.labels
    with ui.row().classes("gap-2"):
        for key, value in list(made.items())[:_MOST_CHOICES]:
            said = labels.get(key) or naming.said(key, value)
            said += f" ({keys.split(key)[0]})" if key in labels and keys.split(key)[0] else ""
            chip = button(
                said,
                partial(page.change, {key: None}),
                look="unelevated dense color=blue-1 text-color=primary",
            )
            named(chip.props("icon-right=close").classes("chip"), f"Undo: {said}")
        if len(made) > _MOST_CHOICES:
            ui.label(f"and {len(made) - _MOST_CHOICES:,} more")
