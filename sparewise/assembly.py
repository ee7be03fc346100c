"""From settings and parts lists to the model's fleet, with every problem reported at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from sparewise import vocabulary
from sparewise.reading.findings import MEASURES, Problem, counted, listed
from sparewise.reading.parts_list import PartsList
from sparewise.screening import MOST_TOTAL_DEMAND, screen
from sparewise.settings import Settings, ShipSettings
from sparewise_model.arrays import Ints, Mask, offsets
from sparewise_model.errors import InputError
from sparewise_model.fleet import Fleet, Parts, Positions, Requirement, Ship
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

Job = Literal["solve", "evaluate", "tabulate"]

_CAPS = [setting for setting in LIMITS if setting != "groups"]


@dataclass(frozen=True, eq=False)
class Manifest:
    """One ship's part of a job: the rows of its parts list that are used."""

    source: PartsList
    kept: Mask
    parts: Parts
    positions: Positions
    stock: Ints
    groups: dict[str, Ints]

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.kept)

    @cached_property
    def first_rows(self) -> Ints:
        """The row of the list on which each part is first named."""
        return self.rows[np.unique(self.stock, return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class Assembly:
    fleet: Fleet
    manifests: list[Manifest]
    warnings: list[str]
    skipped: list[dict[str, object]]
    partial_totals: list[str]


def how_read(parts: PartsList) -> str:
    rows = counted(len(parts.stock), "row")
    return f"{parts.findings.source}: {'; '.join([rows, *parts.findings.notes])}."


def check(settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[PartsList]) -> None:
    """Refuses what no job could use. The message also says what solving would need."""
    review = _Review(settings, ships, lists, "tabulate")
    if review.refusals():
        _Review(settings, ships, lists, "solve").refuse()


def assemble(
    settings: Settings, ships: Sequence[ShipSettings], lists: Sequence[PartsList], job: Job
) -> Assembly:
    review = _Review(settings, ships, lists, job)
    if review.refusals():
        review.refuse()
    manifests = [review.manifest(ship) for ship in range(len(ships))]
    start = offsets(np.array([len(manifest.parts) for manifest in manifests])).tolist()
    fleet = Fleet(
        ships=tuple(
            Ship(
                ship.name if settings.ships else None,
                ship.count,
                slice(start[at], start[at + 1]),
                {name: members + start[at] for name, members in manifest.groups.items()},
            )
            for at, (ship, manifest) in enumerate(zip(ships, manifests, strict=True))
        ),
        parts=Parts.joined([manifest.parts for manifest in manifests]),
        positions=Positions.joined([manifest.positions for manifest in manifests]),
        stock=np.concatenate([m.stock + at for m, at in zip(manifests, start, strict=False)]),
        requirements=tuple(_requirements(settings, ships, manifests)),
    )
    partial = [m for m in MEASURES if 0 < np.isnan(getattr(fleet.parts, m)).sum() < start[-1]]
    warnings = list(dict.fromkeys([*review.warnings(), *_warnings(fleet, manifests, partial)]))
    return Assembly(fleet, manifests, warnings, list(review.skipped()), partial)


class _Review:
    """Each ship's problems for one job."""

    def __init__(
        self,
        settings: Settings,
        ships: Sequence[ShipSettings],
        lists: Sequence[PartsList],
        job: Job,
    ) -> None:
        self.settings, self.ships, self.lists, self.job = settings, ships, lists, job
        pairs = list(zip(ships, lists, strict=True))
        self.rows = [_in_service(parts.positions, ship, settings.factors) for ship, parts in pairs]
        screened = [screen(p, r, settings.method) for p, r in zip(lists, self.rows, strict=True)]
        self.screened = [findings for findings, _ in screened]
        self.problems = [
            parts.problems(self._needed(ship, parts)) + findings.problems
            for (ship, parts), findings in zip(pairs, self.screened, strict=True)
        ]
        self.kept = [np.ones(len(rows), dtype=bool) for rows in self.rows]
        for kept, problems in zip(self.kept, self.problems, strict=True):
            for problem in problems:
                kept[[] if problem.rows is None else problem.rows] = False
        self.demand = sum(d[kept].sum() for (_, d), kept in zip(screened, self.kept, strict=True))

    def _needed(self, ship: ShipSettings, parts: PartsList) -> dict[str, str]:
        """The measures that the job needs, and the setting that needs each."""
        if self.job == "tabulate":
            return {}
        users = {
            COLUMN.get(LIMITS[cap].measure): cap
            for cap in _CAPS
            if getattr(ship, cap) is not None or getattr(self.settings, cap) is not None
        }
        column = COLUMN.get(OBJECTIVES[self.settings.objective].measure)
        # An allowance is judged on the rows that a solve would keep.
        skips_alike = self.settings.on_bad_row == "skip" and column not in parts.absent
        if self.job == "solve" or skips_alike:
            users[column] = f"The objective {self.settings.objective}"
        return {column: user for column, user in users.items() if column}

    def refusals(self) -> list[str]:
        """Empty if the job can go on."""
        general = list(self._about_settings())
        skip = self.settings.on_bad_row == "skip"
        for parts, problems, kept in zip(self.lists, self.problems, self.kept, strict=True):
            if problems and (not skip or not kept.any() or any(p.rows is None for p in problems)):
                general.append(self._about_table(parts, problems, kept))
        return list(dict.fromkeys(general))

    def refuse(self) -> None:
        raise InputError("\n".join([*self.refusals(), *dict.fromkeys(self._reading_warnings())]))

    def _about_table(self, parts: PartsList, problems: list[Problem], kept: Mask) -> str:
        lines = [f"{parts.findings.source} has {counted(len(problems), 'problem')}:"]
        lines += [f"- {parts.findings.describe(problem)}" for problem in problems]
        if not kept.all() and self.settings.on_bad_row == "refuse":
            lines.append("To leave out the rows that stay bad, say --on-bad-row skip.")
        lines.append(f"Read {how_read(parts)}")
        if parts.unitless and not kept.any():
            column = parts.unitless[0]
            lines.append(
                f"{column} has no unit. If it is not hours, say --units {column}=UNIT (d, y)."
            )
        return "\n".join(lines)

    def _about_settings(self) -> Iterator[str]:
        for ship in self.ships:
            if ship.mission is None:
                whose = f" for {ship.name}" if ship.name else ""
                yield f'mission is missing{whose}. Give its length, as in --mission "90 d".'
        if self.demand > MOST_TOTAL_DEMAND:
            yield f"All parts together are past the limit of {MOST_TOTAL_DEMAND:,} expected demands."
        yield from self._about_groups()
        if self.job == "solve" and (lack := self._nothing_to_push_against()):
            yield f"The objective {self.settings.objective} needs something to push against: {lack}."

    def _about_groups(self) -> Iterator[str]:
        everywhere = {group for parts in self.lists for group in parts.groups}
        asked = [(self.settings.groups, everywhere, "")]
        for own, parts in zip(self.settings.ships, self.lists, strict=False):
            asked.append((own.groups, set(parts.groups), f" of {own.name}"))
        for floors, groups, whose in asked:
            known = {group.casefold() for group in groups}
            for name in (name for name in floors if name.strip().casefold() not in known):
                hint = f" There are {listed(sorted(groups), len(groups))}." if groups else ""
                yield f"groups: no part{whose} is in {name!r}.{vocabulary.nearest(name, known)}{hint}"

    def _nothing_to_push_against(self) -> str:
        def stated(*names: str) -> bool:
            levels = (self.settings, *self.ships)
            return any(getattr(s, name) not in (None, {}) for s in levels for name in names)

        lists = [parts.parts for parts in self.lists]
        if OBJECTIVES[self.settings.objective].measure not in COLUMN:
            own = any(((p.min_utilization > 0) | (p.max_quantity < np.inf)).any() for p in lists)
            if not own and not stated(
                "budget", "max_volume", "max_weight", "min_part_utilization", "min_cost_ratio"
            ):
                return "a budget, max_volume, max_weight, a utilization floor or maximum quantities"
        else:
            own = any(((p.min_support > 0) | (p.min_quantity > 0)).any() for p in lists)
            if not own and not stated("min_support", "min_part_support", "max_shortage", "groups"):
                return (
                    "a support floor (as in --min-support 0.9), max_shortage or minimum quantities"
                )
        return ""

    def _reading_warnings(self) -> Iterator[str]:
        for parts, screened in zip(self.lists, self.screened, strict=True):
            yield from parts.findings.warnings + screened.warnings

    def warnings(self) -> Iterator[str]:
        yield from self._reading_warnings()
        for parts, problems, kept in zip(self.lists, self.problems, self.kept, strict=True):
            if problems:
                yield (
                    f"{parts.findings.source}: {counted(int((~kept).sum()), 'row')} left out, so the"
                    " result is partial and its support does not count them:"
                    + "".join(f"\n- {parts.findings.describe(problem)}" for problem in problems)
                )

    def skipped(self) -> Iterator[dict[str, object]]:
        for ship, parts, problems in zip(self.ships, self.lists, self.problems, strict=True):
            first = {int(r): p for p in problems[::-1] if p.rows is not None for r in p.rows}
            for row, problem in sorted(first.items()):
                yield {
                    **({"ship": ship.name} if self.settings.ships else {}),
                    "row": int(parts.findings.numbers[row]),
                    "part": parts.parts.label[parts.stock[row]],
                    "column": problem.column,
                    "reason": problem.message,
                }

    def manifest(self, at: int) -> Manifest:
        ship, source, kept, factors = (
            self.ships[at],
            self.lists[at],
            self.kept[at],
            self.settings.factors,
        )
        present = np.bincount(source.stock[kept], minlength=len(source.parts)) > 0
        renumbered = (np.cumsum(present) - 1)[source.stock]
        parts = source.parts[present]
        parts = replace(
            parts,
            **{name: getattr(parts, name) * factors[name] for name in MEASURES if name in factors},
            min_support=np.nan_to_num(parts.min_support, nan=ship.min_part_support or 0),
            min_utilization=np.nan_to_num(
                parts.min_utilization, nan=ship.min_part_utilization or 0
            ),
        )
        groups = {
            name: np.unique(renumbered[rows[kept[rows]]]) for name, rows in source.groups.items()
        }
        groups = {name: members for name, members in groups.items() if len(members)}
        return Manifest(source, kept, parts, self.rows[at][kept], renumbered[kept], groups)


def _in_service(rows: Positions, ship: ShipSettings, factors: Mapping[str, float]) -> Positions:
    return replace(
        rows,
        scale=rows.scale * (factors.get("life", 1) / factors.get("rate", 1)),
        horizon=np.minimum(rows.horizon * factors.get("duty", 1), 1) * (ship.mission or 0),
        age=rows.age * factors.get("age", 1),
        life_limit=rows.life_limit * factors.get("life_limit", 1),
    )


def _requirements(
    settings: Settings, ships: Sequence[ShipSettings], manifests: Sequence[Manifest]
) -> Iterator[Requirement]:
    """A floor of 0 asks for nothing, so it is left out."""

    def asks(setting: str, value: float | None) -> bool:
        return value is not None and (value > 0 or not LIMITS[setting].higher_is_better)

    for setting in ("budget", "min_cost_ratio") if settings.ships else ():
        if asks(setting, value := getattr(settings, setting)):
            yield Requirement(setting, value)
    for at, (ship, manifest) in enumerate(zip(ships, manifests, strict=True)):
        for setting in _CAPS:
            if asks(setting, value := getattr(ship, setting)):
                yield Requirement(setting, value, at)
        floors = {name.strip().casefold(): floor for name, floor in ship.groups.items()}
        for group in manifest.groups:
            if floor := floors.get(group.casefold()):
                yield Requirement("groups", floor, at, group)


def _warnings(fleet: Fleet, manifests: Sequence[Manifest], partial: list[str]) -> Iterator[str]:
    for name in MEASURES:
        for manifest in manifests:
            findings = manifest.source.findings
            if problems := [p for p in findings.problems if p.column == name]:
                unknown = np.isnan(getattr(manifest.parts, name))
                rows = findings.rows(manifest.first_rows[unknown])
                said = [findings.describe(p) for p in problems if not p.message.startswith("blank")]
                if unknown.any():
                    yield " ".join(
                        [
                            f"{findings.source}: {rows}: no {name}, so the total {name} is partial.",
                            *said,
                        ]
                    )
            elif name in partial and name in manifest.source.absent:
                yield f"{findings.source} has no {name} column, so the total {name} is partial."
    if len(over := np.flatnonzero(fleet.parts.on_hand > fleet.parts.max_quantity)):
        names = listed(map(fleet.describe_part, over), len(over))
        yield f"Stock aboard is above max_quantity, so none is bought, for {names}."
