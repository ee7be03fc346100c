"""Everything that stands in the way of a job, reported at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from sparewise.figures import REQUIREMENTS
from sparewise.findings import Finding, Place, Refusal, choices, ranked
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed
from sparewise.preparing import equipment, fleets, sense
from sparewise.preparing.learnt import LearntList
from sparewise.preparing.screening import MOST_TOTAL_DEMAND, screen
from sparewise.preparing.service import in_service
from sparewise.reading.findings import Fault
from sparewise.settings.schema import TABLES, Settings, ShipSettings
from sparewise_model.errors import InputError
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

Job = Literal["solve", "evaluate", "tabulate"]

SHIP_LIMITS = [setting for setting in LIMITS if setting.partition(".")[0] not in TABLES]


class ShipReview:
    """One ship's rows in service, their problems for a job, and the rows that have none."""

    def __init__(
        self, settings: Settings, ship: ShipSettings, source: LearntList, job: Job
    ) -> None:
        self.ship, self.source = ship, source
        self.service = in_service(source, ship, settings.factors)
        self.rows = self.service.rows
        screened, demand = screen(source, self.service, settings.method)

        if ship.groups and source.groups:
            grouped = np.concatenate(list(source.groups.values()))
            if len(rest := np.setdiff1d(np.arange(len(self.rows)), grouped)):
                above = Choice("A blank means “as above”", "fill_down", "true")
                text = "in no group, so no floor of a group counts them."
                screened.warn("no-group", text, rows=rest, choices=[above])
        # To skip bad rows is then also to say that these stay in.
        self._rescuing = ship.trusted == "stated" and ship.trust is None and source.rescued.any()
        self._skipping = settings.on_bad_row == "skip"
        if self._skipping and self._rescuing:
            text = "no life, but not skipped, since there are records to plan from."
            rows = np.flatnonzero(source.rescued)
            screened.warn("not-skipped", text, rows=rows, choices=[choices.TRUST["stated"]])
        self.warnings = source.findings.warnings + screened.warnings
        if ship.usage_factor < 1:  # which says that the usage is of more than this ship
            self.warnings = [each for each in self.warnings if each.code != "several-sites"]
        self.faults = source.faults(_needed(settings, ship, source, job)) + screened.faults
        self.kept = np.ones(len(self.rows), dtype=bool)
        for fault in self.faults:
            if fault.rows is not None:
                self.kept[fault.rows] = False
        self.demand = demand[self.kept].sum()

    @property
    def is_blocked(self) -> bool:
        can_skip = self.kept.any() and all(fault.rows is not None for fault in self.faults)
        return bool(self.faults) and not (self._skipping and can_skip)

    def refusal(self) -> Refusal:
        """Each fault of some rows also offers to leave them out. Its message offers that once."""
        source, after = self.source, [f"Read {self.source.how_read}"]
        skip = [] if self._skipping or self.kept.all() else [self._skip()]
        if source.unitless and not self.kept.any():
            column = source.unitless[0]
            after.append(f"{column} has no unit. {choices.advice([choices.unit(column)])}")
        refused = source.findings.refuse(self.faults, *filter(None, [choices.advice(skip)]), *after)
        findings = (
            replace(each, choices=[*each.choices, *skip])
            if each.place.rows and self.kept.any()
            else each
            for each in refused.findings
        )
        return Refusal(*findings, message=str(refused))

    def _skip(self) -> Choice:
        also = (("trust", "stated"),) if self._rescuing else ()
        return Choice(
            "Leave those rows out, and mark the plan as partial", "on_bad_row", "skip", also=also
        )

    def skipping(self) -> Finding:
        count, findings = counted(int((~self.kept).sum()), "row"), self.source.findings
        text = f"{count} left out, so the result is partial, and the plan does not cover them:"
        details = [findings.finding(fault, named=False) for fault in self.faults]
        return Finding("rows-skipped", text, place=Place(findings.source), details=details)

    def uncovered(self) -> Iterator[str]:
        source, ship = self.source, f" on {self.ship.name}" if self.ship.name else ""
        for row in np.flatnonzero(~self.kept):
            label = source.parts.label[source.stock[row]]
            name = "" if source.names is None or source.names[row] in label else source.names[row]
            yield f"{label} {name}".strip() + ship

    def skipped(self) -> Iterator[dict[str, object]]:
        first: dict[int, Fault] = {}
        for fault in reversed(self.faults):
            first |= dict.fromkeys([] if fault.rows is None else fault.rows.tolist(), fault)
        for row, fault in sorted(first.items()):
            yield {
                **({"ship": self.ship.name} if self.ship.name else {}),
                "row": int(self.source.table.numbers[row]),
                "part": self.source.parts.label[self.source.stock[row]],
                "column": fault.column,
                "reason": fault.text,
            }


def review(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[LearntList], job: Job
) -> list[ShipReview]:
    """Raises InputError unless the job can go on."""
    reviews = [ShipReview(settings, *pair, job) for pair in zip(ships, lists, strict=True)]
    if refused := obstacles(settings, reviews, job):
        raise refused
    return reviews


def obstacles(settings: Settings, reviews: Sequence[ShipReview], job: Job) -> Refusal | None:
    """All that blocks the job, and then the warnings, which may show why."""
    refusals = [Refusal(each) for each in _about_the_settings(settings, reviews, job)]
    refusals += _of_lists([each for each in reviews if each.is_blocked])
    if not refusals:
        return None
    warnings = ranked(fleets.merged([(each.ship, each.warnings) for each in reviews]))
    lines = [*map(str, refusals), *(f"Warning: {warning.message}" for warning in warnings)]
    findings = dict.fromkeys(finding for each in refusals for finding in each.findings)
    return Refusal(*findings, *warnings, message="\n".join(dict.fromkeys(lines)))


def _of_lists(blocked: Sequence[ShipReview]) -> Iterator[Refusal]:
    """Ships whose rows or sheets of one file have just the same faults are refused together."""
    alike: dict[tuple[object, ...], list[tuple[ShipReview, Refusal]]] = {}
    for each in blocked:
        refused = each.refusal()
        key = (each.source.table.digest or id(each), *(f.text for f in refused.findings))
        alike.setdefault(key, []).append((each, refused))
    for group in alike.values():
        first, refused = group[0]
        others = [each.ship.name for each, _ in group if each.source is not first.source]
        also = f"\nThe same holds for {listed(others, len(others))}." if others else ""
        findings = fleets.merged([(each.ship, own.findings) for each, own in group])
        yield Refusal(*findings, message=f"{refused}{also}")


def _about_the_settings(
    settings: Settings, reviews: Sequence[ShipReview], job: Job
) -> Iterator[Finding]:
    ships, lists = [each.ship for each in reviews], [each.source for each in reviews]
    yield from equipment.refusals(settings, lists)
    yield from sense.refusals(settings, ships, lists)
    if sum(each.demand for each in reviews) > MOST_TOTAL_DEMAND:
        text = f"All parts together are past the limit of {MOST_TOTAL_DEMAND:,} expected demands."
        yield Finding("too-much-demand", text, "blocking")
    if job == "solve":
        yield from sense.nothing_to_push_against(settings, ships, lists)


def check(settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[LearntList]) -> None:
    """Refuses what no job could use. The message then also says what solving would need."""
    try:
        review(settings, ships, lists, "tabulate")
        return
    except InputError:
        pass
    review(settings, ships, lists, "solve")


def _named(limit: str) -> str:
    return f"A limit on {REQUIREMENTS[limit].name} ({limit})"


def _needed(settings: Settings, ship: ShipSettings, source: LearntList, job: Job) -> dict[str, str]:
    """The measures that the job needs, and the setting that needs each."""
    if job == "tabulate":
        return {}
    users = {
        COLUMN.get(LIMITS[limit].measure): _named(limit)
        for limit in SHIP_LIMITS
        if getattr(ship, limit) is not None or getattr(settings, limit) is not None
    }
    for name in (name for name in ship.depot or () if f"depot.{name}" in LIMITS):
        users[COLUMN[LIMITS[name].measure]] = _named(f"depot.{name}")
    column = COLUMN.get(OBJECTIVES[settings.objective].measure)
    # An allowance is judged on the rows that a solve would keep.
    if job == "solve" or (settings.on_bad_row == "skip" and column not in source.absent):
        users[column] = f"The objective {settings.objective}"
    return {column: user for column, user in users.items() if column}
