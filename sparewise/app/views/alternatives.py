"""Other allowances beside the plan: earlier plans, today's stock, a file or a column."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from nicegui import ui

from sparewise.app.views import outcome as of_plan
from sparewise.app.views.listing import Column, Listing, unless_nil
from sparewise.app.views.pieces import (
    Actions,
    ask_for_name,
    button,
    card,
    chooser,
    dropping,
    named,
    note,
    notice,
    quiet,
    table,
)
from sparewise.app.work import comparing, modes, naming
from sparewise.app.work.comparing import MOST_COMPARED, Compared, Side
from sparewise.app.work.desk import Desk, Outcome
from sparewise.app.work.keeping import MOST_PLANS, Kept, Other
from sparewise.figures import MODES, shown_for
from sparewise.formats.display import money, number, summary_of

PLACE = "allowance"  # for a file that is given here
_TITLES = {comparing.TODAY: "Today's stock", comparing.RULE: "Equal shares"}
_FIGURES = ("run_outs", "fill_rate", "cost", "spend", "volume", "weight")
_LABELS = {"cost": "Value of the stock", "spend": "To spend"}
_RULE = "“Equal shares” gives every part an equal share of the risk, whatever its price."
_WORDS = {"ship": "Ship", "part": "Part", "name": "Description"}
_MOST_ROWS = 15  # of settings that differ


def show(page: Actions) -> None:
    desk, outcome = page.desk, page.desk.outcome
    if outcome is not None and outcome.plan is not None:
        key = tuple((other, comparing.title(desk, other)) for other in desk.record.compared)
        found = page.later(
            outcome.derived, key, "Comparing", partial(comparing.compared, desk, outcome), "main"
        )
        if found:
            _side_by_side(page, found, outcome)
        _others(page)
        if found:
            _parts(page, found, outcome.currency)
    else:
        of_plan.none_yet(page)
        if desk.record.plans:
            _others(page)


def include(desk: Desk, other: Other, wanted: bool = True) -> None:
    """Past the limit, the one that was added first makes room."""
    rest = [each for each in desk.record.compared if each != other]
    desk.work.update(compared=[*rest, *([other] if wanted else [])][-MOST_COMPARED:])


def _side_by_side(page: Actions, found: Compared, outcome: Outcome) -> None:
    fleet = found.sides[comparing.THIS].result.ships["count"].sum() > 1
    with card("Side by side", _RULE + (" The figures are for all ships at once." if fleet else "")):
        titles = [_TITLES.get(name, name) for name in found.sides]
        table(("", *titles), list(_rows(list(found.sides.values()), outcome))).classes("sides")
        for line in found.refused:
            notice(line, "warning")
        for line in _warnings(found):
            notice(line, "warning")
        save = partial(page.download, "comparison.xlsx", found.comparison.save)
        button("Comparison", save, "download").tooltip("With all that is to buy and to land.")


def _rows(sides: list[Side], outcome: Outcome) -> Iterator[list[str]]:
    settings, currency = sides[0].result.scenario.settings, outcome.currency
    supply = modes.mode_of(settings)
    leading = [each.total for each in shown_for(settings)]
    totals = {each.name: each for each in leading} | {n: MODES[supply].totals[n] for n in _FIGURES}
    for name, total in totals.items():
        cells = [
            # A figure of service means another thing in the other mode.
            ""
            if value is None
            or (
                (name in _FIGURES[:2] or total in leading) and side.result.scenario.supply != supply
            )
            else f"{total.shown(value, side.result.scenario.currency or '')} {total.unit}".strip()
            for side in sides
            for value in [getattr(side.result, name)]
        ]
        if any(cells):
            yield [_LABELS.get(name) or total.heading or total.label, *cells]
    if any(side.now for side in sides):
        now, first = (
            [
                side.now or (None if side.request and at else side.result)
                for at, side in enumerate(sides)
            ],
            leading[0],
        )
        label = f"{first.heading or first.label}, on this plan's list and mission"
        yield [label, *(first.shown(getattr(each, first.name)) if each else "" for each in now)]
    requests = [side.request for side in sides if side.request]
    for key in list(naming.differing(*requests))[:_MOST_ROWS]:
        values = (side.request and naming.whole(side.request) for side in sides)
        yield [
            naming.title(key),
            *(naming.shown(key, own.get(key), currency) if own else "" for own in values),
        ]


def _others(page: Actions) -> None:
    desk, record = page.desk, page.desk.record

    def tick(other: Other, wanted: bool) -> None:
        include(desk, other, wanted)
        page.redraw("main")

    hint = (
        f"Your last {MOST_PLANS} plans are kept, and any that you name. Tick up to {MOST_COMPARED}"
        " to set beside this one."
    )
    with card("Your plans", hint):
        with ui.column().classes("list"):
            for kept in reversed(record.plans):
                with ui.row().classes("item"):
                    other = Other(plan=kept.number)
                    box = ui.checkbox(
                        value=other in record.compared or kept.number == record.current
                    )
                    box.on_value_change(lambda event, other=other: tick(other, bool(event.value)))
                    named(box.props("dense"), f"Compare {kept.title}")
                    box.set_enabled(kept.number != record.current)
                    _kept(page, kept)
            for other in (other for other in record.compared if other.plan is None):
                with ui.row().classes("item"):
                    box = ui.checkbox(value=True, on_change=partial(tick, other, False)).props(
                        "dense"
                    )
                    named(box, f"Compare {comparing.title(desk, other)}")
                    note(comparing.title(desk, other)).classes("font-medium")
        if desk.plan is not None:
            with dropping(ui.row().classes("items-center gap-2"), PLACE):
                chooser("An allowance from a file", PLACE).tooltip(
                    "A workbook that sparewise wrote, or any table of parts and quantities."
                )
                headers = unread(desk)
                select = ui.select(
                    headers,
                    label="Or a column of your list",
                    on_change=lambda e: tick(Other(header=e.value), True),
                )
                select.props("dense outlined options-dense").classes("w-64").set_visibility(
                    bool(headers)
                )


def unread(desk: Desk) -> list[str]:
    """The headers of the list that may hold an allowance."""
    if desk.outcome is None:
        return []
    columns = desk.outcome.check.columns
    free = columns["read_as"].isin(["", "on_hand", "min_quantity", "max_quantity"])
    return list(dict.fromkeys(columns["header"][free & columns["examples"].str.match(r"\d")]))


def _kept(page: Actions, kept: Kept) -> None:
    desk, record = page.desk, page.desk.record

    def rename(name: str) -> None:
        plans = [
            p.model_copy(update={"name": name}) if p.number == kept.number else p
            for p in desk.record.plans
        ]
        desk.work.update(plans=plans)
        page.redraw("main")

    def back() -> None:
        titles = {key: desk.settings[key] for key in naming.TITLES if key in desk.settings}
        desk.adopt(kept.request.model_copy(update={"settings": kept.request.settings | titles}))
        desk.work.update(current=kept.number, news=[])
        desk.outcome = None
        desk.restore()

    shown = kept.number == record.current
    now = record.plan(record.current)
    differing = list(naming.differing(kept.request, now.request if now else record.request))
    own = naming.whole(kept.request)
    said = "; ".join(naming.said(key, own.get(key), desk.currency) for key in differing[:4])
    with ui.column().classes("gap-0 grow min-w-0 basis-0"):
        note(f"{kept.title}{' (this plan)' if shown else ''}").classes("font-medium")
        quiet(f"{kept.made:%d %b %Y, %H:%M} · {kept.headline}")
        if said:
            quiet(said + ("; …" if len(differing) > 4 else ""))
    actions: dict[str, Any] = {"Name": partial(ask_for_name, "Name this plan", kept.name, rename)}
    if not shown or desk.changed_since:
        actions["Go back to"] = partial(page.do, "search", "Opening that plan", back)
    for verb, act in actions.items():
        named(button(f"{verb} it", act, look="flat dense"), f"{verb} {kept.title}")


def _warnings(found: Compared) -> Iterator[str]:
    """Of what does not fit this plan's list. Each plan has its own warnings."""
    yield from (f.plain for f in summary_of(found.comparison).findings if f.code == "not-compared")
    own = {doubt.code for doubt in found.sides[comparing.THIS].result.doubts}
    for name, side in found.sides.items():
        if side.request is None and name not in _TITLES:
            some = (d for d in side.result.doubts if d.code not in own and not d.choices)
            yield from (f"{name}: {doubt.plain}" for doubt in some)


def _parts(page: Actions, found: Compared, currency: str) -> None:
    """Every allowance's quantities, or the way from one of them to this plan."""
    changes = found.comparison.changes
    views = {"": "Quantities"} | {
        name: f"From {_TITLES[name].lower() if name in _TITLES else name}"
        for name in changes["from"].unique()
    }

    def turn(name: str | None) -> None:
        page.view["from"] = name
        page.redraw("parts")

    def draw() -> None:
        source = page.view.get("from") if page.view.get("from") in views else ""
        toggle = ui.toggle(views, value=source, on_change=lambda event: turn(event.value))
        toggle.props("no-caps unelevated").classes("toggle")
        if source:
            note(f"{views[source]}: {found.comparison.changeover(source)}")
        lines = changes[changes["from"] == source] if source else found.quantities
        words = [Column(n, title, str) for n, title in _WORDS.items() if any(lines.get(n, ()))]
        figures = _of_changes(currency) if source else _of_quantities(found)
        if lines.empty:
            quiet("No quantity differs.")
        else:
            Listing(lines, [*words, *figures], {}).show(lines)

    with card("Part by part", "The largest differences by value come first."):
        page.region("parts", draw)


def _of_quantities(found: Compared) -> list[Column]:
    return [
        Column(name, _TITLES.get(name, name), look="strong" if name == comparing.THIS else "")
        for name in found.sides
    ]


def _of_changes(currency: str) -> list[Column]:
    return [
        Column("present", "Before"),
        Column("buy", "Buy", unless_nil(number)),
        Column("buy_cost", f"Cost {currency}".strip(), unless_nil(money)),
        Column("land", "Could land", unless_nil(number)),
        Column("land_value", f"Worth {currency}".strip(), unless_nil(money)),
        Column("keep", "After", look="strong"),
        Column("reorder_point", "Reorder at"),
    ]
