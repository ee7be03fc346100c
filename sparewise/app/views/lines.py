"""The allowance line by line, to search, filter and sort."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from nicegui import ui

import sparewise as sw
from sparewise.app.views import outcome as of_plan
from sparewise.app.views import why
from sparewise.app.views.listing import Column, Listing, unless_nil
from sparewise.app.views.pieces import Actions, button, card, named, quiet
from sparewise.app.work import keys
from sparewise.app.work.desk import Outcome
from sparewise.figures import MODES
from sparewise.formats.display import chance, money, number, roughly

_RISKIEST = 50  # lines
_MONTH = 730.0  # hours
_DEMAND = (
    "Expected demand allows for trends, bursts and surprises, so it can differ from the records'"
    " own average, which the reasons quote."
)
_ABOUT = """<q-td :props="props" class="about">
    <div><b>{{ props.row.part }}</b> {{ props.row.name }}</div>
    <div class="reason">{{ props.row.reason }}</div>
</q-td>"""
_WHY = """<q-td :props="props" class="why">
    <q-btn flat dense no-caps color="primary" label="Why?"
        :aria-label="'Why ' + props.row.part" @click="$parent.$emit('why', props.row.id)" />
</q-td>"""


class _Filter(NamedTuple):
    chosen: Callable[[pd.DataFrame], pd.DataFrame]
    order: str
    needs: str = "part"  # a column


FILTERS = {
    "All": _Filter(lambda lines: lines, "spend"),
    "To buy": _Filter(lambda lines: lines[lines["buy"] > 0], "spend"),
    "Could be landed": _Filter(lambda lines: lines[lines["land"] > 0], "land"),
    "Most at risk": _Filter(lambda lines: lines.nlargest(_RISKIEST, "run_out"), "run_out"),
    "Never used": _Filter(lambda lines: lines[lines["used"] == 0], "spend", "used"),
    "Fixed": _Filter(lambda lines: lines[lines["fixed"]], "spend"),
}


def prepared(outcome: Outcome) -> pd.DataFrame:
    """The worksheet, with a column to search and one that marks the fixed quantities."""
    assert outcome.plan is not None
    lines = outcome.plan.worksheet
    text, fixed = lines["part"], pd.Series(False, lines.index)
    for name in lines.columns.intersection(["name", "class", "ship"]):
        text = text + " " + lines[name]
    for ship, key in map(keys.split, outcome.request.settings):
        if key.startswith("fixed."):
            same = lines["part"] == key.removeprefix("fixed.")
            fixed |= same & (lines["ship"] == ship) if ship else same
    return lines.assign(text=text.str.casefold(), fixed=fixed)


def show(page: Actions) -> None:
    if (outcome := page.desk.outcome) is None or (plan := outcome.plan) is None:
        return of_plan.none_yet(page)
    lines = page.later(
        outcome.derived, "lines", "Listing the parts", partial(prepared, outcome), "main"
    )
    if lines is None:
        return
    state = page.view.setdefault(
        "lines", {"search": "", "filter": "All", "reasons": True, "paging": {}}
    )
    sizes = {name: len(each.chosen(lines)) for name, each in FILTERS.items() if each.needs in lines}
    always = ("To buy", "Could be landed") if lines["on_hand"].any() else ()  # none is an answer
    offered = {name: f"{name} ({n:,})" for name, n in sizes.items() if n or name in always}
    state["filter"] = state["filter"] if state["filter"] in offered else "All"

    def refine(**changes: Any) -> None:
        state.update(changes)
        chosen, found = FILTERS[state["filter"]], lines
        for name in (name for name in ("ship", "class") if name in lines and state.get(name)):
            found = found[found[name] == state[name]]
        for word in (state["search"] or "").casefold().split():
            found = found[found["text"].str.contains(word, regex=False)]
        paging: dict[str, Any] = {"page": 1} if changes else {}
        if "filter" in changes or not state["paging"]:
            paging |= {"sortBy": listing.key(chosen.order), "descending": True}
        listing.show(found := chosen.chosen(found), **paging)
        total.text = _total(found, outcome, state["filter"])

    def with_reasons(wanted: bool) -> None:
        state["reasons"] = wanted
        listing.table.classes(replace="listing" if wanted else "listing terse")

    async def ask(event: Any) -> None:
        line, client = lines.loc[event.args], ui.context.client
        said = await asyncio.to_thread(sw.explain, plan, line["part"], ship=line.get("ship"))
        with client:
            why.show(page, said, f"{line['part']} {line.get('name', '')}", outcome.currency)

    async def take() -> None:
        frame = listing.in_order().drop(columns=["text", "fixed"])
        await page.download("lines.xlsx", partial(sw.save, frame))

    with card():
        with ui.row().classes("w-full items-center gap-2"):
            search = ui.input(placeholder="Search by part or description", value=state["search"])
            search.on_value_change(lambda event: refine(search=event.value))
            search.props("dense outlined clearable debounce=150").classes("w-64 grow")
            named(search, "Search by part or description")
            for name in lines.columns.intersection(["ship", "class"]):
                _narrowing(name, lines[name], state, refine)
            button("These lines", take, "download").tooltip("What is listed now, as a workbook.")
        with ui.row().classes("w-full items-center justify-between gap-2"):
            toggle = ui.toggle(offered, value=state["filter"])
            toggle.on_value_change(lambda event: refine(filter=event.value))
            toggle.props("no-caps unelevated").classes("toggle")
            reasons = ui.switch("Reasons", value=state["reasons"]).props("dense")
            reasons.on_value_change(lambda event: with_reasons(bool(event.value)))
        total = quiet("")
        listing = Listing(
            lines, _columns(lines, outcome), state["paging"], ["part", "name", "reason"]
        )
        listing.table.columns = [
            *listing.table.columns,
            {"name": "why", "label": "", "field": "id", "headerClasses": "why"},
        ]
        listing.table.add_slot(f"body-cell-{listing.key('part')}", _ABOUT)
        listing.table.on("why", ask).add_slot("body-cell-why", _WHY)
        refine()
        with_reasons(state["reasons"])
        if "used" in lines:
            quiet(_DEMAND)


def _narrowing(
    name: str, values: pd.Series, state: dict[str, Any], refine: Callable[..., None]
) -> None:
    options = [value for value in values.unique() if value][:500]
    state[name] = state.get(name) if state.get(name) in options else None
    select = ui.select(options, label=name.title(), value=state[name], clearable=True)
    select.on_value_change(lambda event: refine(**{name: event.value}))
    select.props("dense outlined options-dense").classes("w-40")


def _total(found: pd.DataFrame, outcome: Outcome, filter: str) -> str:
    said = f"{len(found):,} {'line' if len(found) == 1 else 'lines'}"
    if "spend" in found and found["spend"].any():
        said += f", with {money(found['spend'].sum(), outcome.currency)} to spend"
    assert outcome.plan is not None
    if (outcome.plan.ships["count"] > 1).any():
        said += " on one ship of each"
    if len(outcome.plan.depot):
        said += ", besides the depot"
    if filter == "Could be landed" and len(found):
        said += ". Once the purchases are aboard, all this can go, and every floor still holds"
    return f"{said}."


def _columns(lines: pd.DataFrame, outcome: Outcome) -> list[Column]:
    assert outcome.plan is not None
    spans = lines["used_over"].dropna().unique() if "used_over" in lines else []
    past = f"Used in {roughly(spans[0] / _MONTH)}\xa0months" if len(spans) == 1 else "Used"
    resupplied = "yearly_demand" in lines
    columns = [
        Column("ship", "Ship", str),
        Column("part", "Part", str),
        Column("class", "Class", str, "wide-only"),
        Column("on_hand", "Aboard"),
        Column("used", past, lambda value: "" if pd.isna(value) else number(value)),
        Column(
            "used_over",
            "In months",
            lambda value: "" if pd.isna(value) else roughly(value / _MONTH),
        ),
        Column(
            "yearly_demand" if resupplied else "demand",
            "Expected a year" if resupplied else "Expected demand",
            lambda value: roughly(value, 2),
        ),
        Column("quantity", "Maximum" if resupplied else "Carry", look="strong"),
        Column("reorder_point", "Reorder at", lambda value: "need" if value < 0 else number(value)),
        Column("order_quantity", "Order"),
        Column("depot_quantity", "At the depot"),
        Column("buy", "Buy", unless_nil(number)),
        Column("land", "Could land", unless_nil(number)),
        Column("spend", f"Spend {outcome.currency}".strip(), unless_nil(money)),
        Column("run_out", MODES[outcome.plan.scenario.supply].risk_heading, chance, "nowrap"),
    ]
    idle = {name for name in ("on_hand", "land") if not lines[name].any()}
    return [
        each
        for each in columns
        if each.name not in idle and (each.name != "used_over" or len(spans) > 1)
    ]
