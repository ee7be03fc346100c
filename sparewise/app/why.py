"""The dialog behind "Why?": a part's reason, the quantities near it, and a way to fix one."""

from functools import partial

import numpy as np
from nicegui import ui

import sparewise as sw
from sparewise.app.pieces import Actions, button, heading, table
from sparewise.figures import leading_in, mode_showing
from sparewise.formats.display import chance, money


def show(page: Actions, said: "sw.Explanation", title: str, currency: str) -> None:
    key = f"ships.{said.ship}.fixed.{said.part}" if said.ship else f"fixed.{said.part}"

    async def fix(lift: bool) -> None:
        if lift or quantity.value is not None:
            dialog.close()
            await page.change(
                page.desk.settings | {key: None if lift else int(quantity.value or 0)}, solve=True
            )

    # Made outside the list, which a new plan replaces while this may still be closing.
    with (
        ui.context.client.content,
        ui.dialog() as dialog,
        ui.card().classes("w-[40rem] max-w-full p-5"),
    ):
        heading(title, level=2).classes("note")
        ui.label(said.reason).classes("note")
        _alternatives(said, currency).classes("w-full")
        with ui.row().classes("items-center gap-2"):
            quantity = ui.number(
                "Fix the quantity at", value=said.quantity, min=0, precision=0, format="%d"
            )
            quantity.props("dense outlined autofocus").classes("w-40").on(
                "keydown.enter", partial(fix, False)
            )
            ui.button("Fix and plan again", on_click=partial(fix, False)).props(
                "no-caps unelevated"
            )
            if page.desk.value(key) is not None:
                button("Free it", partial(fix, True))
            button("Close", dialog.close).props("flat")
    dialog.open()


def _alternatives(said: "sw.Explanation", currency: str) -> ui.table:
    mode = mode_showing(said.alternatives)
    whole = leading_in(said.alternatives)
    rows = [
        (
            f"{line.quantity:,}{' (this plan)' if line.quantity == said.quantity else ''}",
            chance(line.run_out),
            "" if np.isnan(line.extra_cost) else money(line.extra_cost, currency),
            whole.total.finely(getattr(line, whole.name)),
        )
        for line in said.alternatives.itertuples()
    ]
    return table(("Carry", mode.risk_heading, "Extra cost", whole.heading), rows)
