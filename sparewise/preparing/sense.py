"""Whether the settings make sense together, and for these lists."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from sparewise.figures import CONTINUOUS, VOYAGE
from sparewise.findings import Finding, Place
from sparewise.findings.choices import Choice
from sparewise.formats.wording import listed
from sparewise.preparing.learnt import LearntList
from sparewise.reading import part_numbers
from sparewise.settings import vocabulary
from sparewise.settings.schema import SUPPLY_TIMES, TABLES, Requirements, Settings, ShipSettings
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

_OF_SUPPLY = [setting for setting in CONTINUOUS.limits if setting not in VOYAGE.limits]
_OF_A_FILE = {
    "usage": ("usage_sheet", "usage_where", "one_per_line"),
    "lives": ("lives_sheet",),
    "equipment": ("equipment_sheet",),
}
# A limit on service pushes a plan to buy, and one on money or space pushes it not to.
_ON_SERVICE = ["min_part_support", *(s for s in LIMITS if LIMITS[s].measure not in COLUMN)]
_ON_MEANS = [
    "min_part_utilization",
    *(s for s in LIMITS if LIMITS[s].measure in COLUMN and "." not in s),
]


EXACT = Choice("Use the exact method", "method", "exact")
_SHIP_TIME = Choice("Give the time in which a depot delivers", "depot.ship_time", None, "TIME")


def _blocking(code: str, text: str, *, choices: Sequence[Choice] = ()) -> Finding:
    return Finding(code, text, "blocking", choices=choices)


def _lacking(code: str, text: str, setting: str, ship: str = "") -> Finding:
    """Of a setting that names what no list has."""
    key = f"ships.{ship}.{setting}" if ship else setting
    return Finding(code, text, "blocking", Place(setting=key))


def refusals(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[LearntList]
) -> Iterator[Finding]:
    yield from (_under_supply if settings.supply == "continuous" else _on_a_voyage)(settings, ships)
    if settings.method != "exact" and any(each.records.basis is not None for each in lists):
        text = f"method {settings.method} cannot plan from records."
        yield _blocking("needs-exact", text, choices=[EXACT])
    paced = [each for ship, each in zip(ships, lists, strict=True) if ship.usage_factor != 1]
    if paced and not any(each.records.withdrawals for each in paced):
        yield _blocking(
            "no-usage",
            "usage_factor is set, and no demand rests on usage. Remove it, or give usage.",
        )
    yield from _strangers(settings, lists)
    yield from _unfixable(settings, ships, lists)


def _unfixable(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[LearntList]
) -> Iterator[Finding]:
    unknown = set(settings.fixed)
    for ship, parts in zip(ships, (each.parts for each in lists), strict=True):
        whose = f" on {ship.name}" if ship.name else ""
        place = {label: at for at, label in enumerate(parts.label)} if ship.fixed else {}
        fixed = part_numbers.respelt(ship.fixed, parts.label)
        unknown -= place.keys() | (ship.fixed.keys() - fixed.keys())
        for label, quantity in fixed.items():
            if (at := place.get(label)) is None:
                if label not in settings.fixed:
                    text = f"fixed: there is no part {label!r}{whose}."
                    yield _lacking("cannot-fix", text, f"fixed.{label}", ship.name)
            elif quantity < parts.on_hand[at]:
                yield _blocking(
                    "cannot-fix",
                    f"fixed: {label}{whose} has {parts.on_hand[at]:,} aboard, and they stay, so it"
                    f" cannot be fixed at {quantity:,}. To land some, lower its on_hand.",
                )
            elif (quantity - parts.on_hand[at]) % parts.pack[at]:
                yield _blocking(
                    "cannot-fix",
                    f"fixed: {label}{whose} is bought in packs of {parts.pack[at]:,}, and"
                    f" {parts.on_hand[at]:,} are aboard, which cannot make {quantity:,}.",
                )
    for label in sorted(unknown):
        yield _lacking("cannot-fix", f"fixed: there is no part {label!r}.", f"fixed.{label}")


def _on_a_voyage(settings: Settings, ships: Sequence[ShipSettings]) -> Iterator[Finding]:
    names = [n for n in (*_OF_SUPPLY, "depot") if any(getattr(s, n) is not None for s in ships)]
    names += [f"factors.{name}" for name in SUPPLY_TIMES if name in settings.factors]
    names += [
        f"{setting}.order_quantity"
        for setting in ("columns", "defaults")
        if any("order_quantity" in getattr(ship, setting) for ship in ships)
    ]
    if settings.objective not in VOYAGE.aims:
        names.append(f"the objective {settings.objective}")
    if names:
        text = (
            f"A voyage with no resupply has no use for {listed(names, len(names))}. Remove that,"
            " or plan with resupply."
        )
        resupply = Choice("Plan with resupply", "supply", "continuous", also=(("mission", None),))
        yield _blocking("not-on-a-voyage", text, choices=[resupply])
        return
    for ship in (ship for ship in ships if ship.mission is None):
        whose = f" for {ship.name}" if ship.name else ""
        length = Choice("Give its length, such as 90 d", "mission", None, "TIME")
        yield _blocking("no-mission", f"The mission is missing{whose}.", choices=[length])


def _under_supply(settings: Settings, ships: Sequence[ShipSettings]) -> Iterator[Finding]:
    names = ["mission"] if any(ship.mission is not None for ship in ships) else []
    names += [f"factors.{name}" for name in ("mission", "age") if name in settings.factors]
    if settings.method != "exact":
        names.append(f"method {settings.method}")
    if names:
        text = (
            f"Continuous supply has no use for {listed(names, len(names))}. Remove that, or plan a"
            " voyage."
        )
        drop = Choice("Drop the mission's length", "mission", None)
        droppable = names == ["mission"] and all(ship.mission is None for ship in settings.ships)
        voyage = Choice("Plan one voyage", "supply", "none")
        yield _blocking(
            "not-with-resupply", text, choices=[drop, voyage] if droppable else [voyage]
        )
    if settings.depot is None and "ship_time" in settings.factors:
        text = "factors.ship_time needs a depot. Remove it, or plan with one."
        yield _blocking("no-depot", text, choices=[_SHIP_TIME])
    if settings.depot is not None and settings.solver != "tuned":
        text = f"solver {settings.solver} cannot list a depot's options."
        yield _blocking(
            "needs-tuned", text, choices=[Choice("Use the usual solver", "solver", "tuned")]
        )
    if settings.depot is not None and any(vocabulary.loosely(s.name) == "depot" for s in ships):
        yield _blocking(
            "named-depot", "A ship is named depot, like the depot. Give it another name."
        )


def overruled(settings: Settings, keys: Iterable[str], every: bool = False) -> Iterator[Finding]:
    """Warnings of the top-level keys that some ships, or `every` ship, set for themselves."""
    for key in (key for key in keys if key not in ("name", "budget", "min_cost_ratio", *TABLES)):
        own = [ship.name for ship in settings.ships if key in ship.model_fields_set]
        if own and (len(own) == len(settings.ships) or not every):
            hint = " To stretch every mission, use factors.mission." if key == "mission" else ""
            yield Finding(
                "overruled",
                f"{key} has no effect on {listed(own, len(own))}, which set their own.{hint}",
            )


def without_their_files(ships: Sequence[ShipSettings]) -> Iterator[Finding]:
    """Warnings of settings that say how to read a file which is not given."""
    for source, settings in _OF_A_FILE.items():
        idle = [name for name in settings if any(getattr(ship, name) for ship in ships)]
        if idle and all(getattr(ship, source) is None for ship in ships):
            yield Finding(
                "setting-without-file",
                f"{source} is not set, so nothing was read by {listed(idle, len(idle))}. Give the"
                f" file as {source}, even if it is the parts' own workbook.",
            )


def _strangers(settings: Settings, lists: Sequence[LearntList]) -> Iterator[Finding]:
    """The groups and classes that a setting names, and no part has."""
    levels: list[tuple[Requirements, Sequence[LearntList], str]] = [(settings, lists, "")]
    pairs = zip(settings.ships, lists, strict=False)
    levels += [(own, [each], own.name) for own, each in pairs]
    for (level, some, ship), setting in product(levels, ("groups", "criticality", "essential")):
        if not (asked := getattr(level, setting)):
            continue
        each = (s.groups if setting == "groups" else s.importance.classes for s in some)
        present = {name for names in each if names is not None for name in names} - {""}
        known = set(map(vocabulary.loosely, present))
        there = f"There are {listed(sorted(present), len(present))}." if present else ""
        for name in (name for name in asked if vocabulary.loosely(name) not in known):
            hint = vocabulary.nearest(name, known)
            text = f"{setting}: no part{ship and f' of {ship}'} is in {name!r}.{hint} {there}"
            key = setting if setting == "essential" else f"{setting}.{name}"
            yield _lacking("no-such-set", text.strip(), key, ship)


def nothing_to_push_against(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[LearntList]
) -> Iterator[Finding]:
    parts = [each.parts for each in lists]
    if OBJECTIVES[settings.objective].measure in COLUMN:
        own = any(((p.min_support > 0) | (p.min_quantity > 0)).any() for p in parts)
        names = _ON_SERVICE
        lack = "a floor, such as on the chance that nothing runs out"
        offered = [Choice("Ask for a chance of 0.9 that nothing runs out", "min_support", "0.9")]
        if settings.supply == "continuous":
            lack = "a floor, such as on availability or the fill rate"
            offered = [
                Choice("Ask for an availability of 0.95", "min_availability", "0.95"),
                Choice("Ask for a fill rate of 0.95", "min_fill_rate", "0.95"),
            ]
    else:
        own = any(((p.min_utilization > 0) | (p.max_quantity < np.inf)).any() for p in parts)
        names = _ON_MEANS
        lack = "a budget, a limit on room or weight, a utilization floor or maximum quantities"
        offered = [Choice("Set a budget", "budget", None, "NUMBER")]
    levels = [settings, *ships]
    stated = any(getattr(level, name) not in (None, {}) for level in levels for name in names)
    if not own and not stated:
        text = f"The objective {settings.objective} needs something to push against: {lack}."
        yield _blocking("nothing-to-push-against", text, choices=offered)
