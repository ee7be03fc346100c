"""The request: the mission and the limits, or resupply and a depot."""

from typing import Any

from nicegui import ui

from sparewise.app.views import fields
from sparewise.app.views.pieces import Actions, fold, heading, quiet
from sparewise.app.work import keys, modes, naming
from sparewise.app.work.desk import Desk
from sparewise.figures import MODES, Mode

MORE, CLASSES = "More limits", "Critical parts and standbys"
_FURTHER = ("min_part_support", "max_volume", "max_weight", "usage_factor", "time_limit")
_SELECTED = ("objective", "supply", "depot", "redundancy", "essential", *naming.TITLES)


def shows(key: str) -> bool:
    """Has it a place here, or among the ships?"""
    return key in (*_SELECTED, "ships") or naming.field(key) is not None


def floors_of(mode: Mode) -> list[str]:
    return [each.limit.setting for each in (*mode.service, *mode.on_request)]


def show(page: Actions) -> None:
    """A setting that is in force is never hidden in a fold."""
    desk, settings = page.desk, page.desk.settings
    supply = modes.mode_of(settings)
    mode, voyage = MODES[supply], supply == "none"
    floors = floors_of(mode)
    first = ["mission", *floors[:2]] if voyage else floors[:2]
    depot = any(keys.under(settings, "depot"))
    of_depot = ["depot.ship_time", "depot.budget"] if depot else []
    of_classes = [f"criticality.{name}" for name in desk.classes]
    in_force = [
        k for k in {**settings, **desk.record.typed} if naming.field(k) and not keys.split(k)[0]
    ]
    placed = {*first, "budget", *of_depot, *of_classes}

    heading("What you need")
    ui.radio(
        {name: each.choice for name, each in MODES.items()},
        value=supply,
        on_change=lambda event: page.change({"supply": event.value}),
    ).props("dense").classes("modes")
    for key in [*first, *(key for key in in_force if key not in placed)]:
        fields.setting(page, key)
    aims, aim = (
        {n: aim.choice for n, aim in mode.aims.items()},
        settings.get("objective", "cost-ratio"),
    )
    _select(page, "objective", "Aim", aims | {aim: naming.shown("objective", aim)}, aim)
    fields.setting(page, "budget")
    if desk.ships:
        quiet(
            "The budget is the whole fleet's. The rest is each ship's, unless Ships says otherwise."
        )
    if depot or not voyage:
        ui.checkbox(
            "A depot ashore supplies the ships",
            value=depot,
            on_change=lambda event: page.change({"depot": {} if event.value else None}),
        ).props("dense")
    for key in of_depot:
        fields.setting(page, key)
    with fold(page, MORE):
        for key in (key for key in (*floors[2:], *_FURTHER) if key not in in_force):
            fields.setting(page, key)
    if any(key in settings or key in in_force for key in ("essential", "redundancy", *of_classes)):
        page.view[CLASSES] = True
    with fold(page, CLASSES):
        _classes(page, desk)
        for key in of_classes:
            fields.setting(page, key)
        _select(
            page, "redundancy", "Standby units", naming.STANDBYS, settings.get("redundancy", "")
        )


def _select(page: Actions, key: str, label: str, options: Any, value: Any) -> ui.select:
    def chosen(event: Any) -> None:
        page.desk.select(key, event.value or None)
        page.edited()

    made = ui.select(
        options, label=label, value=value, multiple=isinstance(value, list), on_change=chosen
    )
    return made.props("outlined dense stack-label options-dense").classes("w-full")


def _classes(page: Actions, desk: Desk) -> None:
    essential = [str(name) for name in desk.settings.get("essential", ())]
    if not desk.classes and not essential:
        quiet("With a column of criticality in your list, each class can have its own chance.")
        return
    names = list(dict.fromkeys([*desk.classes, *essential]))
    _select(
        page, "essential", "Classes that the mission needs (blank: all)", names, essential
    ).classes("classes")
