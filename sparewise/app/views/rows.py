"""The user's own rows, with what each column was taken for, and a ledger's lines that count."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
from nicegui import ui

from sparewise.app.views.pieces import Actions, button, card, fold, heading, note, quiet
from sparewise.app.work import keys, naming
from sparewise.settings.columns import COLUMNS
from sparewise.settings.schema import LEDGER_COLUMNS
from sparewise.settings.vocabulary import DIMENSION, unit_names

_UNUSED = {"": "Not used"}
_MEANINGS = {
    "parts": _UNUSED | dict(sorted(((n, c.title) for n, c in COLUMNS.items()), key=lambda p: p[1])),
    "usage": _UNUSED | {name: name.capitalize() for name in LEDGER_COLUMNS},
}
_TABLES = {"parts": "columns", "usage": "usage_columns"}
_HINTS = {
    "parts": "Above each column is what it was taken for, and its unit. Change either there.",
    "usage": "Above each column is what it was taken for. Lines in grey do not count as demand.",
}
_MEASURES = ("time", "rate", "weight", "volume")
_MOST_COLUMNS, _MOST_PERIODS, _AT_ONCE = 60, 3, 10
_HEAD = """<q-th :props="props" :class="{unused: !props.col.meaning}">
    <q-select v-if="props.col.options" dense outlined options-dense emit-value
        :class="{long: props.col.said.length > 18}"
        :model-value="props.col.meaning" :display-value="props.col.said"
        :options="props.col.options" :aria-label="props.col.label + ' is taken for'"
        @update:model-value="value => $parent.$emit('taken', [props.col.place, value])" />
    <div v-else class="fixed-meaning">{{ props.col.said }}</div>
    <div class="own">
        {{ props.col.label }}
        <q-select v-if="props.col.units" dense borderless options-dense :options="props.col.units"
            :model-value="props.col.unit" :aria-label="'Unit of ' + props.col.label"
            @update:model-value="value => $parent.$emit('unit', [props.col.place, value])" />
    </div>
</q-th>"""


def show(page: Actions) -> None:
    desk, check = page.desk, page.desk.check
    if check is None:
        return
    held = {keys.split(key)[1] for key in desk.record.request.files}
    of = page.view.get("rows", "parts") if "usage" in held else "parts"
    ship = (
        page.view.get("ship")
        if page.view.get("ship") in check.ships
        else next(iter(check.ships), None)
    )

    def turn(name: str, event: Any) -> None:
        page.view[name] = event.value
        page.redraw("rows")

    with card("Your rows", _HINTS[of]):
        with ui.row().classes("items-center empty:hidden"):
            if "usage" in held:
                tables = {name: naming.FILES[name] for name in _TABLES}
                ui.toggle(tables, value=of, on_change=partial(turn, "rows")).props(
                    "no-caps unelevated"
                ).classes("toggle")
            if len(check.ships) > 1 and (of == "parts" or "usage" not in desk.record.request.files):
                select = ui.select(
                    check.ships, label="Ship", value=ship, on_change=partial(turn, "ship")
                )
                select.props("dense outlined options-dense").classes("w-56")
        if (excerpt := excerpt_of(page, of, ship, "rows")) is not None:
            # A ship with a table of its own has choices of its own.
            whose = ship if keys.of_ship(ship, of) in desk.record.request.files else None
            _table(page, excerpt, of, whose)
            if excerpt.kinds is not None:
                _kinds(page, excerpt, whose)
        if check.reading:
            with fold(page, "All that was read, in words"):
                for line in check.reading:
                    quiet(line)


def excerpt_of(page: Actions, of: str, ship: str | None, region: str) -> Any:
    """None until it is read, when `region` is drawn again."""
    if (check := page.desk.check) is None:
        return None
    reading = partial(check.excerpt, of, ship)
    return page.later(page.desk.excerpts, (of, ship), "Reading the rows", reading, region)


def _stated(settings: Mapping[str, Any], of: str, ship: str | None) -> dict[str, str]:
    """By header, what the user took it for."""
    prefix = keys.of_ship(ship, f"{_TABLES[of]}.")
    return {h: key.removeprefix(prefix) for key, h in settings.items() if key.startswith(prefix)}


def taking(
    settings: Mapping[str, Any], of: str, ship: str | None, header: str, meaning: str
) -> dict[str, Any]:
    """The changes that give a column that meaning, or with "" none."""
    prefix, stated = keys.of_ship(ship, f"{_TABLES[of]}."), _stated(settings, of, ship)
    changes: dict[str, Any] = {prefix + stated[header]: None} if header in stated else {}
    changes |= {prefix + meaning: header} if meaning else {}
    if of == "parts":
        key = keys.of_ship(ship, "ignore")
        others = [h for h in settings.get(key, settings.get("ignore", ())) if h != header]
        changes[key] = (others if meaning else [*others, header]) or None
    return changes


def _table(page: Actions, excerpt: Any, of: str, ship: str | None) -> None:
    headers, stated = list(excerpt.rows.columns), _stated(page.desk.settings, of, ship)

    async def taken(event: Any) -> None:
        at, meaning = event.args
        await page.change(taking(page.desk.settings, of, ship, headers[at], meaning))

    async def in_unit(event: Any) -> None:
        at, unit = event.args
        await page.change({keys.of_ship(ship, f"units.{excerpt.read_as[at]}"): unit})

    def column(at: int) -> dict[str, Any]:
        meaning, unit = excerpt.read_as[at], excerpt.units[at]
        said = _MEANINGS[of].get(meaning, meaning.replace("_", " ").capitalize())
        if not meaning and (own := stated.get(headers[at])):
            said = f"{_MEANINGS[of].get(own, own)}, not used so far"
        # A ledger's column is freed by giving its meaning to another.
        offered = [n for n in _MEANINGS[of] if n or of == "parts" or headers[at] in stated]
        options = [{"value": name, "label": _MEANINGS[of][name]} for name in offered]
        measured = of == "parts" and DIMENSION.get(meaning) in _MEASURES
        return {
            **{"name": f"c{at}", "field": f"c{at}", "label": headers[at], "align": "left"},
            **{"place": at, "meaning": meaning, "said": said, "unit": unit},
            "units": unit_names(DIMENSION[meaning]).split(", ") if measured else None,
            "options": None if meaning == "usage" else options,
            "classes": "" if meaning else "unused",
        }

    periods = [at for at, meaning in enumerate(excerpt.read_as) if meaning == "usage"]
    places = [at for at in range(len(headers)) if at not in periods[_MOST_PERIODS:]]
    places = sorted(sorted(places, key=lambda at: not excerpt.read_as[at])[:_MOST_COLUMNS])
    cells = excerpt.rows.iloc[:, places].set_axis([f"c{at}" for at in places], axis=1)
    counted = True if excerpt.counted is None else excerpt.counted
    first = [{"name": "id", "field": "id", "label": "Row", "align": "right", "classes": "unused"}]
    if excerpt.counted is not None:
        cells["counts"] = excerpt.counted.map({True: "Yes", False: "No"})
        first.append({"name": "counts", "field": "counts", "label": "Counts", "align": "left"})
    table = ui.table(
        columns=[*first, *map(column, places)],
        rows=cells.assign(id=cells.index, counted=counted).to_dict("records"),
        pagination=_AT_ONCE,
    )
    table.props(f'flat dense bordered separator=cell :rows-per-page-options="[{_AT_ONCE}]"')
    table.props(""":table-row-class-fn="row => row.counted ? '' : 'unused'" """)
    table.classes("rows").on("taken", taken).on("unit", in_unit).add_slot("header-cell", _HEAD)
    said = [f"{excerpt.source} has {excerpt.size:,} rows{'' if of == 'usage' else ' of parts'}."]
    if len(cells) < excerpt.size:
        said.append("These are the first, and those in doubt.")
    if len(periods) > _MOST_PERIODS:
        said.append(f"Its usage runs from {headers[periods[0]]} to {headers[periods[-1]]}.")
    if len(places) == _MOST_COLUMNS < len(headers):
        said.append(f"Of its {len(headers):,} columns, {_MOST_COLUMNS} are shown.")
    quiet(" ".join(said))


def _kinds(page: Actions, excerpt: Any, ship: str | None) -> None:
    if excerpt.kinds.empty:
        return
    with ui.column().classes("gap-0"):
        heading("Which lines count", 3)
        quiet("Tick what is demand. A line must pass in every column, and be of a listed part.")
    with ui.element("div").classes("kinds"):
        for header, values in excerpt.kinds.groupby("header", sort=False):
            _kind(page, keys.of_ship(ship, f"usage_where.{header}"), header, values)


def _kind(page: Actions, key: str, header: str, values: pd.DataFrame) -> None:
    def ticked() -> list[str]:
        return [value for value, box in boxes.items() if box.value]

    stated = page.desk.settings.get(key)
    stated = stated if isinstance(stated, list) and {*stated} <= {*values["value"]} else None
    with ui.column().classes("gap-1"):
        note(header).classes("font-medium")
        boxes: dict[str, ui.checkbox] = {
            line.value: ui.checkbox(
                f"{line.value or 'blank'}: {line.counted:,} of {line.lines:,} count",
                value=line.value in stated if stated else bool(line.counted),
                on_change=lambda: apply.set_enabled(bool(ticked())),
            ).props("dense")
            for line in values.itertuples()
        }
        apply: ui.button = button(
            "Count only these", lambda: page.change({key: ticked()}), look="flat dense"
        )
        apply.props["aria-label"] = f"Count only these of {header}"
        apply.disable()
