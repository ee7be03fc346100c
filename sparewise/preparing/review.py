"""Everything that stands in the way of a job, reported at once."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from sparewise.formats.wording import counted, ranked
from sparewise.preparing import sense
from sparewise.preparing.screening import MOST_TOTAL_DEMAND, screen
from sparewise.preparing.service import in_service
from sparewise.reading.findings import Problem
from sparewise.reading.parts.parts_list import PartsList
from sparewise.settings.schema import TABLES, Settings, ShipSettings
from sparewise_model.errors import InputError
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

Job = Literal["solve", "evaluate", "tabulate"]

SHIP_LIMITS = [setting for setting in LIMITS if setting.partition(".")[0] not in TABLES]


class ShipReview:
    """One ship's rows in service, their problems for a job, and the rows that have none."""

    def __init__(self, settings: Settings, ship: ShipSettings, source: PartsList, job: Job) -> None:
        self.ship, self.source = ship, source
        self.service = in_service(source, ship, settings.factors)
        self.rows = self.service.rows
        screened, demand = screen(source, self.service, settings.method)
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
    refusals = about_the_settings(settings, reviews, job)
    skip = settings.on_bad_row == "skip"
    refusals += [r.refusal(skip) for r in reviews if r.problems and not (skip and r.can_skip)]
    if refusals:
        warnings = (f"Warning: {w}" for w in ranked(w for each in reviews for w in each.warnings))
        raise InputError("\n".join(dict.fromkeys([*refusals, *warnings])))
    return reviews


def about_the_settings(settings: Settings, reviews: Sequence[ShipReview], job: Job) -> list[str]:
    ships, lists = [each.ship for each in reviews], [each.source for each in reviews]
    refusals = list(sense.refusals(settings, ships, lists))
    if sum(each.demand for each in reviews) > MOST_TOTAL_DEMAND:
        refusals.append(
            f"All parts together are past the limit of {MOST_TOTAL_DEMAND:,} expected demands."
        )
    if job == "solve" and (lack := sense.nothing_to_push_against(settings, ships, lists)):
        refusals.append(f"{settings.objective} needs something to push against: {lack}.")
    return refusals


def check(settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[PartsList]) -> None:
    """Refuses what no job could use. The message then also says what solving would need."""
    try:
        review(settings, ships, lists, "tabulate")
        return
    except InputError:
        pass
    review(settings, ships, lists, "solve")


def _needed(settings: Settings, ship: ShipSettings, source: PartsList, job: Job) -> dict[str, str]:
    """The measures that the job needs, and the setting that needs each."""
    if job == "tabulate":
        return {}
    users = {
        COLUMN.get(LIMITS[limit].measure): limit
        for limit in SHIP_LIMITS
        if getattr(ship, limit) is not None or getattr(settings, limit) is not None
    }
    for name in (name for name in ship.depot or () if f"depot.{name}" in LIMITS):
        users[COLUMN[LIMITS[name].measure]] = f"depot.{name}"
    column = COLUMN.get(OBJECTIVES[settings.objective].measure)
    # An allowance is judged on the rows that a solve would keep.
    if job == "solve" or (settings.on_bad_row == "skip" and column not in source.absent):
        users[column] = f"The objective {settings.objective}"
    return {column: user for column, user in users.items() if column}
