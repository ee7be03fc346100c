"""Everything that stands in the way of a job, reported at once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np

from sparewise.formats.wording import counted, listed, ranked
from sparewise.preparing.screening import MOST_TOTAL_DEMAND, screen
from sparewise.reading.findings import Problem
from sparewise.reading.parts_list import PartsList
from sparewise.settings import vocabulary
from sparewise.settings.schema import TABLES, Requirements, Settings, ShipSettings
from sparewise_model.demand.positions import by_date
from sparewise_model.errors import InputError
from sparewise_model.fleet import Positions, Redundancy, Withdrawals
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

Job = Literal["solve", "evaluate", "tabulate"]

SHIP_LIMITS = [setting for setting in LIMITS if setting not in TABLES]


class ShipReview:
    """One ship's rows in service, their problems for a job, and the rows that have none."""

    def __init__(self, settings: Settings, ship: ShipSettings, source: PartsList, job: Job) -> None:
        self.ship, self.source = ship, source
        self.rows = _in_service(source.positions, ship.mission or 0, settings.factors)
        self.redundancy = _redundancy(source, ship)
        waiting = self.redundancy.margin * self.redundancy.cold
        self.rows = replace(self.rows, installed=self.rows.installed - waiting)
        self.withdrawals = _withdrawals(source, ship, settings.factors)
        screened, demand = screen(source, self.rows, self.withdrawals, settings.method)
        self.warnings = source.findings.warnings + screened.warnings
        if ship.groups and source.groups:
            grouped = np.concatenate(list(source.groups.values()))
            if len(rest := np.setdiff1d(np.arange(len(self.rows)), grouped)):
                self.warnings.append(
                    f"{source.table.source}: {source.findings.rows(rest)}: in no group, so no"
                    ' floor of a group counts them. If a blank means "as above": --fill-down true.'
                )
        unasked = ship.trusted == "stated" and ship.trust is None
        if settings.on_bad_row == "skip" and unasked and source.rescued.any():
            rows = source.findings.rows(np.flatnonzero(source.rescued))
            self.warnings.append(
                f"{source.table.source}: {rows}: no life, but not skipped, since there are records"
                " to plan from. To say that this is meant: --trust stated."
            )
        self.problems = source.problems(_needed(settings, ship, source, job)) + screened.problems
        self.kept = np.ones(len(self.rows), dtype=bool)
        for problem in self.problems:
            if problem.rows is not None:
                self.kept[problem.rows] = False
        self.demand = demand[self.kept].sum()

    @property
    def can_skip(self) -> bool:
        return bool(self.kept.any()) and all(p.rows is not None for p in self.problems)

    def _listed(self) -> list[str]:
        return [f"- {self.source.findings.describe(problem)}" for problem in self.problems]

    def refusal(self, skip: bool) -> str:
        source = self.source
        lines = [f"{source.table.source} has {counted(len(self.problems), 'problem')}:"]
        lines += self._listed()
        if not self.kept.all() and not skip:
            lines.append("To leave out the rows that stay bad, say --on-bad-row skip.")
        lines.append(f"Read {source.how_read}")
        if source.unitless and not self.kept.any():
            column = source.unitless[0]
            lines.append(f"{column} has no unit. If hours are wrong, say --units {column}=UNIT.")
        return "\n".join(lines)

    def skipping(self) -> str:
        count = counted(int((~self.kept).sum()), "row")
        head = f"{count} left out, so the result is partial and its support does not count them:"
        return "\n".join([f"{self.source.table.source}: {head}", *self._listed()])

    def uncovered(self) -> Iterator[str]:
        source, ship = self.source, f" on {self.ship.name}" if self.ship.name else ""
        for row in np.flatnonzero(~self.kept):
            label = source.parts.label[source.stock[row]]
            name = "" if source.names is None or source.names[row] in label else source.names[row]
            yield f"{label} {name}".strip() + ship

    def skipped(self) -> Iterator[dict[str, object]]:
        first: dict[int, Problem] = {}
        for problem in reversed(self.problems):
            first |= dict.fromkeys([] if problem.rows is None else problem.rows.tolist(), problem)
        for row, problem in sorted(first.items()):
            yield {
                **({"ship": self.ship.name} if self.ship.name else {}),
                "row": int(self.source.table.numbers[row]),
                "part": self.source.parts.label[self.source.stock[row]],
                "column": problem.column,
                "reason": problem.message,
            }


def review(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[PartsList], job: Job
) -> list[ShipReview]:
    """Raises InputError unless the job can go on."""
    reviews = [ShipReview(settings, *pair, job) for pair in zip(ships, lists, strict=True)]
    refusals = list(_about_settings(settings, reviews))
    if job == "solve" and (lack := _nothing_to_push_against(settings, reviews)):
        refusals.append(f"{settings.objective} needs something to push against: {lack}.")
    skip = settings.on_bad_row == "skip"
    refusals += [r.refusal(skip) for r in reviews if r.problems and not (skip and r.can_skip)]
    if refusals:
        warnings = (f"Warning: {w}" for w in ranked(w for each in reviews for w in each.warnings))
        raise InputError("\n".join(dict.fromkeys([*refusals, *warnings])))
    return reviews


def check(settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[PartsList]) -> None:
    """Refuses what no job could use. The message then also says what solving would need."""
    try:
        review(settings, ships, lists, "tabulate")
        return
    except InputError:
        pass
    review(settings, ships, lists, "solve")


def overruled(settings: Settings, keys: Iterable[str], every: bool = False) -> Iterator[str]:
    """Warnings of the top-level keys that some ships, or `every` ship, set for themselves."""
    for key in (key for key in keys if key not in ("name", "budget", "min_cost_ratio", *TABLES)):
        own = [ship.name for ship in settings.ships if key in ship.model_fields_set]
        if own and (len(own) == len(settings.ships) or not every):
            hint = " To stretch every mission, use factors.mission." if key == "mission" else ""
            yield f"{key} has no effect on {listed(own, len(own))}, which set their own.{hint}"


def _in_service(rows: Positions, mission: float, factors: Mapping[str, float]) -> Positions:
    duty = np.minimum(rows.horizon * factors.get("duty", 1), 1)
    mission, limits = mission * factors.get("mission", 1), factors.get("life_limit", 1)
    running = replace(
        rows,
        scale=rows.scale * (factors.get("life", 1) / factors.get("rate", 1)),
        horizon=duty * mission,
        age=rows.age * factors.get("age", 1),
        life_limit=rows.life_limit * limits,
        calendar_limit=rows.calendar_limit * limits,
    )
    return by_date(running, mission)


def _redundancy(source: PartsList, ship: ShipSettings) -> Redundancy:
    """A standby that is replaced by date falls due as if it ran, so its row counts as hot."""
    stated = source.importance
    cold = stated.cold | (~stated.hot & (ship.redundancy == "cold"))
    return Redundancy(stated.margin, cold & np.isinf(source.positions.calendar_limit))


def _withdrawals(
    source: PartsList, ship: ShipSettings, factors: Mapping[str, float]
) -> list[Withdrawals]:
    """Usage is in calendar time, so duty does not change it. Shorter lives quicken it."""
    pace = ship.usage_factor * factors.get("rate", 1) / factors.get("life", 1)
    hours = (ship.mission or 0) * factors.get("mission", 1) * pace
    stories = source.records.stories
    return [Withdrawals(parts, np.full(len(parts), hours), story) for parts, story in stories]


def _needed(settings: Settings, ship: ShipSettings, source: PartsList, job: Job) -> dict[str, str]:
    """The measures that the job needs, and the setting that needs each."""
    if job == "tabulate":
        return {}
    users = {
        COLUMN.get(LIMITS[limit].measure): limit
        for limit in SHIP_LIMITS
        if getattr(ship, limit) is not None or getattr(settings, limit) is not None
    }
    column = COLUMN.get(OBJECTIVES[settings.objective].measure)
    # An allowance is judged on the rows that a solve would keep.
    if job == "solve" or (settings.on_bad_row == "skip" and column not in source.absent):
        users[column] = f"The objective {settings.objective}"
    return {column: user for column, user in users.items() if column}


def _about_settings(settings: Settings, reviews: Sequence[ShipReview]) -> Iterator[str]:
    for ship in (each.ship for each in reviews if each.ship.mission is None):
        whose = f" for {ship.name}" if ship.name else ""
        yield f'mission is missing{whose}. Give its length, as in --mission "90 d".'
    if sum(each.demand for each in reviews) > MOST_TOTAL_DEMAND:
        yield f"All parts together are past the limit of {MOST_TOTAL_DEMAND:,} expected demands."
    if settings.method != "exact" and any(e.source.records.basis is not None for e in reviews):
        yield f"method {settings.method} cannot plan from records. Use method exact."
    paced = [each for each in reviews if each.ship.usage_factor != 1]
    if paced and not any(each.withdrawals for each in paced):
        yield "usage_factor is set, and no demand rests on usage. Remove it, or give usage."
    yield from _strangers(settings, reviews)


def _strangers(settings: Settings, reviews: Sequence[ShipReview]) -> Iterator[str]:
    """The groups and classes that a setting names, and no part has."""
    levels: list[tuple[Requirements, Sequence[ShipReview], str]] = [(settings, reviews, "")]
    pairs = zip(settings.ships, reviews, strict=False)
    levels += [(own, [each], f" of {own.name}") for own, each in pairs]
    for (level, some, whose), setting in product(levels, ("groups", "criticality", "essential")):
        if not (asked := getattr(level, setting)):
            continue
        each = (
            s.source.groups if setting == "groups" else s.source.importance.classes for s in some
        )
        present = {name for names in each if names is not None for name in names} - {""}
        known = set(map(vocabulary.loosely, present))
        there = f"There are {listed(sorted(present), len(present))}." if present else ""
        for name in (name for name in asked if vocabulary.loosely(name) not in known):
            hint = vocabulary.nearest(name, known)
            yield f"{setting}: no part{whose} is in {name!r}.{hint} {there}".strip()


def _nothing_to_push_against(settings: Settings, reviews: Sequence[ShipReview]) -> str:
    lists = [each.source.parts for each in reviews]
    if OBJECTIVES[settings.objective].measure in COLUMN:
        own = any(((p.min_support > 0) | (p.min_quantity > 0)).any() for p in lists)
        names = ["min_support", "min_part_support", "max_shortage", "groups", "criticality"]
        lack = "a support floor (as in --min-support 0.9), max_shortage or minimum quantities"
    else:
        own = any(((p.min_utilization > 0) | (p.max_quantity < np.inf)).any() for p in lists)
        names = ["budget", "max_volume", "max_weight", "min_part_utilization", "min_cost_ratio"]
        lack = "a budget, max_volume, max_weight, a utilization floor or maximum quantities"
    levels = [settings, *(each.ship for each in reviews)]
    stated = any(getattr(level, name) not in (None, {}) for level in levels for name in names)
    return "" if own or stated else lack
