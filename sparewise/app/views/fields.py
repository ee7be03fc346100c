"""A field for a setting, with how its text was understood under it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from sparewise.app.views.pieces import Actions, button, named
from sparewise.app.work import entries, naming
from sparewise.app.work.entries import Kind


def setting(page: Actions, key: str, inherited: Any = None, labelled: bool = True) -> None:
    """Left blank, a ship's field has the value that is `inherited`."""
    desk, about = page.desk, naming.field(key)
    assert about is not None

    def typed() -> None:
        desk.type(key, field.value or "")
        tell()
        page.edited()

    def tell() -> None:
        text, value = desk.record.typed.get(key), desk.settings.get(key)
        if text is not None:
            said = meaning(under, about.kind, text, desk.currency, lambda v: page.change({key: v}))
            field.classes(**{"remove" if said else "add": "unclear"})
        elif key in desk.record.suggested:
            with under:
                ui.label("Our suggestion. Type your own.")
        elif about.kind is entries.TIME and value and "day" not in field.value:
            meaning(under, about.kind, field.value, "", lambda _: None)

    value = desk.settings.get(key)
    text = desk.record.typed.get(
        key, "" if value is None else naming.shown(key, value, desk.currency)
    )
    blank = "" if inherited is None else naming.shown(key, inherited, desk.currency)
    with ui.column().classes("field"):
        field = ui.input(
            about.label if labelled else None,
            value=text,
            placeholder=blank or (f"such as {about.kind.example}" if labelled else ""),
            on_change=typed,
        )
        field.props("outlined dense stack-label hide-bottom-space no-error-icon").classes("w-full")
        named(field.on("keydown.enter", page.solve), naming.title(key))
        under = ui.row().classes("under").props("role=status")
    tell()


def ask(page: Actions, key: str, under: ui.element) -> None:
    """About a field that stands in the way of a plan, which follows the answer."""
    desk, about = page.desk, naming.field(key)
    assert about is not None

    async def take(value: Any) -> None:
        await page.change({key: value}, solve=True)

    meaning(under.classes("under"), about.kind, desk.record.typed[key], desk.currency, take)


def meaning(
    under: ui.element, kind: Kind, text: str, currency: str, take: Callable[[Any], Any]
) -> bool:
    """Says how the text was understood, or asks. Has it just one meaning?"""
    with under.clear():
        try:
            meanings = kind.read(text)
        except ValueError as error:
            ui.label(str(error)).classes("wrong")
            return False
        if len(meanings) > 1:
            ui.label("Which do you mean?").classes("wrong")
            for value in meanings:
                button(kind.words(value, currency), partial(take, value)).props("dense size=sm")
        elif meanings != [None]:
            ui.label(f"Understood as {entries.understood(kind, meanings[0], currency)}")
    return len(meanings) == 1
