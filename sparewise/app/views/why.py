"""The dialog behind "Why?": a part's reason, the quantities near it, and a way to fix one."""

from functools import partial

import numpy as np
from nicegui import ui

import sparewise as sw
from sparewise.app.views.pieces import Actions, button, dialog, heading, note, table
from sparewise.app.work import keys
from sparewise.figures import leading_in, mode_showing
from sparewise.formats.display import chance, money


def show(page: Actions, said: "sw.Explanation", title: str, currency: str) -> None:
    key = keys.of_ship(said.ship, f"fixed.{said.part}")

    async def fix(lift: bool) -> None:
        text = (quantity.value or "").strip()
        if lift or (text.isascii() and text.isdecimal()):
            asking.close()
            await page.change({key: None if lift else int(text)}, solve=True)
        else:
            quantity.error = "Write a whole number."

    with dialog() as asking:
        heading(title)
        note(said.reason)
        _alternatives(said, currency)
        with ui.row().classes("items-start gap-2"):
            quantity = ui.input("Fix the quantity at", value=str(said.quantity), validation={})
            quantity.props(
                "dense outlined autofocus maxlength=10 inputmode=numeric hide-bottom-space"
            )
            quantity.classes("w-40").on("keydown.enter", partial(fix, False))
            button("Fix and plan again", partial(fix, False), look="unelevated")
            if key in page.desk.settings:
                button("Free it", partial(fix, True))
            button("Close", asking.close, look="flat")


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
