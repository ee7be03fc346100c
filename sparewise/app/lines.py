"""Step 5: the allowance line by line, a page at a time."""

from typing import Any

import pandas as pd
from nicegui import run, ui

import sparewise as sw
from sparewise.app import why
from sparewise.app.pieces import Actions, step
from sparewise.figures import MODES, Mode
from sparewise.formats.display import chance, money

_PAGE = 25  # lines
_ON_ONE_LINE = {
    "style": "white-space: pre; max-width: 20rem; overflow: hidden",
    "classes": "text-ellipsis",
}
_LOOKS = {  # these wrap, and a narrow window has no room for the reason
    "name": {},
    "reason": {"classes": "max-lg:hidden text-gray-700", "headerClasses": "max-lg:hidden"},
}
_WHY = """<q-td :props="props">
    <q-btn outline dense no-caps color="primary" padding="0 8px" label="Why?"
        :aria-label="'Why ' + props.row.part" @click="$parent.$emit('why', props.row.id)" />
</q-td>"""


def prepared(plan: "sw.Plan", check: "sw.Check") -> pd.DataFrame:
    """The lines to show, with a column to search. For many parts it is work for another thread."""
    parts = plan.parts
    # Where the plan has no such column, one of that name is the user's own.
    ours = {
        "ship": bool(plan.scenario.ships),
        "reorder_point": plan.availability is not None,
        "order_quantity": plan.availability is not None,
        "depot_quantity": not plan.depot.empty,
        "spend": plan.spend is not None,
    }
    lines = parts.filter(["part", "quantity", "buy", *filter(ours.get, ours)]).assign(
        name=_descriptions(parts, check), risk=1 - parts["support"], reason=plan.reasons
    )
    return lines.assign(
        text=(lines["part"] + " " + lines["name"] + " " + lines.get("ship", "")).str.casefold()
    )


def _descriptions(parts: pd.DataFrame, check: "sw.Check") -> pd.Series:
    """Blank where a part is known by it already. Each ship's list may have its own header."""
    names = pd.Series("", parts.index)
    for header in check.columns["header"][check.columns["read_as"] == "name"].unique():
        if header in parts:
            names = names.where(names != "", parts[header].fillna("").astype(str))
    return names.where(names != parts["part"], "")


def show(page: Actions, plan: "sw.Plan", lines: pd.DataFrame) -> None:
    currency = plan.scenario.currency or ""
    columns = _columns(lines, MODES[plan.scenario.supply])
    shown = [column["name"] for column in columns]

    def turn(paging: dict[str, Any]) -> None:
        """Only one page of lines goes to the browser, so they are found and sorted here."""
        page.desk.search = wanted = search.value or ""
        found = lines
        if wanted:
            found = lines[lines["text"].str.contains(wanted.casefold(), regex=False)]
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
            why.show(page, said, f"{line['part']} {line['name']}", currency)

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


def _columns(lines: pd.DataFrame, mode: Mode) -> list[dict[str, Any]]:
    """Those that the lines have, as Quasar's table takes them."""
    titles = {
        "ship": "Ship",
        "part": "Part",
        "name": "Description",
        "quantity": "Carry",
        "buy": "Buy",
        "reorder_point": "Reorder at",
        "order_quantity": "Order",
        "depot_quantity": "At the depot",
        "spend": "Spend",
        "risk": mode.risk_heading,
        "reason": "Reason",
    }
    if (lines["name"] == "").all():
        del titles["name"]
    return [
        {
            "name": name,
            "field": name,
            "label": title,
            "sortable": name != "reason",
            "align": "right" if lines[name].dtype.kind in "fi" else "left",
            **_LOOKS.get(name, _ON_ONE_LINE),
        }
        for name, title in titles.items()
        if name in lines
    ]
