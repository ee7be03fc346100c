"""Step 3: the mission and the limits, or resupply and a depot."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from nicegui import ui

from sparewise.app.desk import FLOORS, Desk
from sparewise.app.pieces import Actions, fold, step
from sparewise.figures import MODES, REQUIREMENTS, Mode, Service


@dataclass(frozen=True)
class _Field:
    label: str
    unit: str = ""  # money has none of its own
    size: float = 1.0  # of that unit, in the setting's own


MORE = "Critical parts, standbys and more"
_FIELDS = {  # besides those of the limits
    "mission": _Field("Length of the mission", "days", 24),
    "depot.ship_time": _Field("Delivery from the depot", "days", 24),
    "usage_factor": _Field("Pace, against that of the records", "×"),
    "time_limit": _Field("Time to search", "s"),
}
_CAPS = ("budget", "max_volume", "max_weight")
_STANDBYS = {"": "Do not count them", "cold": "They wait unused", "hot": "They run too"}
_ADVICE = (
    "This is a long list, planned from records. To promise that nothing at all runs out would take"
    " many years of stock. It is better to let 1% of the parts run out, and give each at least 90%."
)
_MOST_SHIPS = 12  # that are named
# What the fields hold until the user says otherwise.
_FIRST_DEPOT = {"ship_time": 240.0}
_FIRST_SUPPLY = {"min_availability": 0.95, "objective": "min-cost"}


def _services(mode: Mode) -> tuple[Service, ...]:
    return (*mode.service, *mode.on_request)


def shows(key: str) -> bool:
    """Is that setting one of this step's, or a file of the first?"""
    others = ("objective", "supply", "depot", "redundancy", "essential", "usage", "lives")
    floors = (each.limit.setting for mode in MODES.values() for each in _services(mode))
    own = (*_FIELDS, *_CAPS, *floors, "depot.budget", "min_part_support", *others)
    return key in own or key.startswith("criticality.")


def in_its_words(desk: Desk, doubt: Any) -> str:
    """A refusal of a value that was typed here, by the field's name and in the field's unit."""
    typed = desk.settings.get(doubt.setting)
    if isinstance(typed, str) and doubt.setting == "max_run_outs":
        return f"“{_field(doubt.setting).label}” is {typed}: {doubt.text}"
    if not isinstance(typed, int | float) or not shows(doubt.setting):
        return doubt.plain
    about = _field(doubt.setting)
    shown = f"{typed / about.size:,.10g} {about.unit}".strip()
    reason = "it must be from 0 to under 100%." if about.unit == "%" else doubt.text
    return f"“{about.label}” is {shown}, but {reason}"


def _field(key: str) -> _Field:
    if key in _FIELDS:
        return _FIELDS[key]
    setting, _, group = (key, "", "") if key in REQUIREMENTS else key.partition(".")
    limit = REQUIREMENTS[setting]
    label = limit.field.format(group=group)
    return _Field(label, "%", 0.01) if limit.total.is_share else _Field(label, limit.total.unit)


def show(page: Actions) -> None:
    desk = page.desk
    if desk.check is None:
        return
    supply = "continuous" if desk.value("supply") == "continuous" else "none"
    mode, voyage, depot = MODES[supply], supply == "none", desk.value("depot") is not None
    with step("3. Say what you need"):
        ui.radio(
            {name: each.choice for name, each in MODES.items()},
            value=supply,
            on_change=partial(_mode, page),
        ).props("inline")
        if desk.check.proposal:
            ui.label(_ADVICE).classes("note text-gray-700")
        # A floor that is in force is not hidden in the fold.
        own = ["min_part_support"]
        has_own = bool(desk.check.proposal or desk.value(own[0]))
        with _grid():
            floors = [each.limit.setting for each in _services(mode)] + (own if has_own else [])
            for key in ["mission", *floors] if voyage else floors:
                (_number_or_share if key == "max_run_outs" else _number)(page, key)
            aims = {name: aim.choice for name, aim in mode.aims.items()}
            aim = desk.value("objective") or "cost-ratio"
            _select(page, "objective", "Aim", aims | {aim: aims.get(aim, aim)}, aim)
            for key in _CAPS:
                _number(page, key)
        if not voyage:
            with _grid():
                ui.checkbox(
                    "A depot ashore stands behind the ships",
                    value=depot,
                    on_change=partial(_depot, page),
                )
                for key in ("depot.ship_time", "depot.budget") if depot else ():
                    _number(page, key)
        if ships := desk.check.settings.get("ships"):
            names = ", ".join(
                f"{ship['name']} × {ship.get('count', 1)}" for ship in ships[:_MOST_SHIPS]
            )
            said = "What a ship sets for itself in the scenario holds. The budget is the fleet's."
            ui.label(f"{names}. {said}").classes("note text-gray-600")
        with fold(page, MORE), _grid():
            _classes(page)
            _select(page, "redundancy", "Standby units", _STANDBYS, desk.value("redundancy") or "")
            for key in (*([] if has_own else own), "usage_factor", "time_limit"):
                _number(page, key)


def _grid() -> ui.element:
    return ui.element("div").classes("grid w-full gap-3 grid-cols-1 sm:grid-cols-2 lg:grid-cols-3")


def _set(page: Actions, key: str, value: Any) -> None:
    page.desk.settings[key] = value
    if key in FLOORS:
        page.desk.proposed = {}
    page.edited()


def _number(page: Actions, key: str) -> None:
    about, value, check = _field(key), page.desk.value(key), page.desk.check

    def typed(event: Any) -> None:
        field.props(remove="error")
        _set(page, key, None if event.value is None else float(f"{event.value * about.size:.12g}"))

    if isinstance(value, str) and check:  # as typed to settle a doubt, with its unit
        table, dot, entry = key.partition(".")
        value = check.settings.get(table, {}).get(entry) if dot else check.settings.get(key)
    shown = float(f"{value / about.size:.10g}") if isinstance(value, int | float) else None
    unit = about.unit or (check.scenario.currency if check and check.scenario else None)
    field = ui.number(about.label, value=shown, suffix=unit, format="%.10g", on_change=typed)
    field.props("outlined stack-label hide-bottom-space step=any")
    if check and any(doubt.setting == key for doubt in check.doubts):
        field.props("error")


def _number_or_share(page: Actions, key: str) -> None:
    """It is typed as text, which the setting itself reads."""
    value, check = page.desk.value(key), page.desk.check

    def typed(event: Any) -> None:
        field.props(remove="error")
        _set(page, key, event.value.strip() or None)

    shown = f"{value:.10g}" if isinstance(value, int | float) else value or ""
    field = ui.input(_field(key).label, placeholder="such as 20, or 1%", value=shown)
    field.on_value_change(typed).props("outlined stack-label hide-bottom-space")
    if check and any(doubt.setting == key for doubt in check.doubts):
        field.props("error")


def _select(page: Actions, key: str, label: str, options: dict[str, str], value: str) -> None:
    select = ui.select(
        options, label=label, value=value, on_change=lambda e: _set(page, key, e.value or None)
    )
    select.props("outlined")


def _classes(page: Actions) -> None:
    if not page.desk.check or not (classes := page.desk.check.classes):
        return
    essential = [name for name in classes if name in map(str, page.desk.value("essential") or ())]
    select = ui.select(
        classes, label="Classes that the mission needs (blank: all)", value=essential, multiple=True
    )
    select.props("outlined stack-label").classes("classes").on_value_change(
        lambda e: _set(page, "essential", e.value or None)
    )
    for name in classes:
        _number(page, f"criticality.{name}")


def _without_depot(page: Actions) -> dict[str, Any]:
    kept = {key: value for key, value in page.desk.settings.items() if not key.startswith("depot.")}
    return kept | {"depot": None}


async def _mode(page: Actions, event: Any) -> None:
    """Each mode refuses the other's settings, so they are lifted, and its own get a start."""
    floors = ("min_support", "max_run_outs", "min_availability", "min_fill_rate", "max_delay")
    lifted = dict.fromkeys(("mission", *floors))
    voyage = event.value == "none"
    start = page.desk.start_again(voyage) | ({} if voyage else _FIRST_SUPPLY)
    await page.change({**_without_depot(page), **lifted, **start, "supply": event.value})


async def _depot(page: Actions, event: Any) -> None:
    await page.change(_without_depot(page) | ({"depot": _FIRST_DEPOT} if event.value else {}))
