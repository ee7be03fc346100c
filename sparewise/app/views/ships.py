"""A fleet: each ship's count, mission and limits."""

from nicegui import ui

from sparewise.app.views import fields, request
from sparewise.app.views.pieces import Actions, card, note
from sparewise.app.work import keys, modes, naming
from sparewise.figures import MODES
from sparewise.settings.schema import NOT_INHERITED

_AT_ONCE = 12  # ships
_HINT = (
    "A blank field follows the request for all. Where a line stands for several sister ships, they"
    " get the same allowance, and its budget is for one of them."
)


def show(page: Actions) -> None:
    desk, settings = page.desk, page.desk.settings
    supply = modes.mode_of(settings)
    floors = request.floors_of(MODES[supply])
    own = [
        key
        for ship, key in map(keys.split, {**settings, **desk.record.typed})
        if ship and naming.field(key)
    ]
    wanted = [key for key in floors if key in settings] or floors[:1]
    mission = ["mission"] if supply == "none" else []
    columns = list(
        dict.fromkeys(["count", *mission, *wanted, "budget", "max_volume", "max_weight", *own])
    )
    pages = -(-len(desk.ships) // _AT_ONCE)
    at = min(page.view.get("ships", 1), pages)

    def turn(to: int | None) -> None:
        page.view["ships"] = to or 1
        page.redraw("main")

    with card("Your ships", _HINT):
        with ui.element("div").classes("ships").style(f"--columns: {len(columns)}"):
            for title in ("Ship", *map(naming.title, columns)):
                ui.label(title).classes("head")
            for ship in desk.ships[(at - 1) * _AT_ONCE :][:_AT_ONCE]:
                note(ship).classes("font-medium pt-2")
                for key in columns:
                    shared = (
                        1 if key == "count" else None if key in NOT_INHERITED else settings.get(key)
                    )
                    fields.setting(page, keys.of_ship(ship, key), shared, labelled=False)
        if pages > 1:
            ui.pagination(1, pages, value=at, on_change=lambda event: turn(event.value))
