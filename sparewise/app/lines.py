"""Step 5: the allowance line by line, a page at a time, and why each line is as it is."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from nicegui import run, ui

import sparewise as sw
from sparewise.app.pieces import Actions, button, heading, step, table
from sparewise.formats.display import chance, money

_PAGE = 25
_WHY = """<q-td :props="props">
    <q-btn outline dense no-caps color="primary" padding="0 8px" label="Why?"
        :aria-label="'Why ' + props.row.part" @click="$parent.$emit('why', props.row.id)" />
</q-td>"""


def prepared(plan: "sw.Plan", check: "sw.Check") -> pd.DataFrame:
    """The lines to show, with a column to search. For many parts it is work for another thread."""
    parts = plan.parts
    lines = parts.filter(["ship", "part", "quantity", "buy", "depot_quantity", "spend"])
    named = [
        header
        for header in check.columns["header"][check.columns["read_as"] == "name"]
        if header in parts
    ]
    names = parts[named[0]].fillna("").astype(str) if named else pd.Series("", parts.index)
    lines = lines.assign(
        name=names.where(names != parts["part"], ""), risk=1 - parts["support"], reason=plan.reasons
    )
    return lines.assign(
        text=(lines["part"] + " " + lines["name"] + " " + lines.get("ship", "")).str.casefold()
    )


def show(page: Actions, plan: "sw.Plan", lines: pd.DataFrame) -> None:
    currency = plan.scenario.currency or ""
    risk = "Runs out" if plan.availability is None else "Time waiting"
    titles = {
        "ship": "Ship",
        "part": "Part",
        "name": "Description",
        "quantity": "Carry",
        "buy": "Buy",
    }
    titles |= {"depot_quantity": "At the depot", "spend": "Spend", "risk": risk, "reason": "Reason"}
    shown = [
        name for name in titles if name in lines and (name != "name" or (lines[name] != "").any())
    ]
    columns: list[dict[str, Any]] = [
        {
            "name": n,
            "field": n,
            "label": titles[n],
            "sortable": n != "reason",
            "align": "right" if lines[n].dtype.kind in "fi" else "left",
        }
        for n in shown
    ]
    for column in (column for column in columns if column["name"] not in ("name", "reason")):
        column["style"] = "white-space: pre; max-width: 20rem; overflow: hidden"
        column["classes"] = "text-ellipsis"
    columns[-1] |= {"classes": "max-lg:hidden text-gray-700", "headerClasses": "max-lg:hidden"}

    def turn(paging: dict[str, Any]) -> None:
        page.desk.search = search.value or ""
        found = (
            lines[lines["text"].str.contains(search.value.casefold(), regex=False)]
            if search.value
            else lines
        )
        if paging.get("sortBy") in shown:
            found = found.sort_values(
                paging["sortBy"], ascending=not paging.get("descending"), kind="stable"
            )
        some = found[(paging["page"] - 1) * _PAGE :][:_PAGE]
        texts = {"risk": some["risk"].map(chance), "id": some.index}
        if "spend" in some:
            texts["spend"] = [money(each, currency) for each in some["spend"]]
        listing.rows = some[shown].assign(**texts).to_dict("records")
        listing.pagination = paging | {"rowsPerPage": _PAGE, "rowsNumber": len(found)}

    async def ask(event: Any) -> None:
        line = lines.loc[event.args]
        if said := await run.io_bound(sw.explain, plan, line["part"], ship=line.get("ship")):
            _why(page, said, f"{line['part']} {line['name']}", currency)

    with step("5. The allowance, line by line"):
        search: ui.input = ui.input(
            "Search by part or description",
            value=page.desk.search,
            on_change=lambda: turn(listing.pagination | {"page": 1}),
        )
        search.props("dense outlined clearable debounce=150").classes("w-96 max-w-full")
        listing: ui.table = ui.table(
            columns=[*columns, {"name": "why", "label": "", "field": "id"}],
            rows=[],
            pagination=_PAGE,
        )
        listing.props(f'flat dense wrap-cells :rows-per-page-options="[{_PAGE}]"').classes("w-full")
        listing.props('no-data-label="No part matches."').add_slot("body-cell-why", _WHY)
        listing.on("request", lambda event: turn(event.args["pagination"])).on("why", ask)
        turn({"page": 1, "sortBy": "spend" if "spend" in shown else None, "descending": True})


def _why(page: Actions, said: "sw.Explanation", title: str, currency: str) -> None:
    key = f"ships.{said.ship}.fixed.{said.part}" if said.ship else f"fixed.{said.part}"

    async def fix(lift: bool) -> None:
        if lift or quantity.value is not None:
            dialog.close()
            await page.change(
                page.desk.settings | {key: None if lift else int(quantity.value or 0)}, solve=True
            )

    voyage = "availability" not in said.alternatives
    rows = [
        (
            f"{line.quantity:,}{' (this plan)' if line.quantity == said.quantity else ''}",
            chance(line.run_out),
            "" if np.isnan(line.extra_cost) else money(line.extra_cost, currency),
            f"{line.support if voyage else line.availability:.3%}",
        )
        for line in said.alternatives.itertuples()
    ]
    headers = (
        ("Runs out", "Extra cost", "Whole kit lasts")
        if voyage
        else ("Time waiting", "Extra cost", "Availability")
    )
    # Made outside the list, which a new plan replaces while this may still be closing.
    with (
        ui.context.client.content,
        ui.dialog() as dialog,
        ui.card().classes("w-[40rem] max-w-full p-5"),
    ):
        heading(title, level=2).classes("note")
        ui.label(said.reason).classes("note")
        table(("Carry", *headers), rows).classes("w-full")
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
