"""From reviewed ships to the model's fleet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sparewise.formats.wording import Minor, listed, ranked
from sparewise.preparing.classes import Classes, classify, unprotected
from sparewise.preparing.depot import gather
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.review import SHIP_LIMITS, Job, ShipReview, review
from sparewise.preparing.sense import overruled
from sparewise.reading.findings import MEASURES
from sparewise.reading.parts_list import PartsList
from sparewise.settings.schema import Settings, ShipSettings
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import Ints, Mask, Texts, offsets
from sparewise_model.fitting.beliefs import Beliefs
from sparewise_model.fleet import (
    KNOWN,
    Fleet,
    Parts,
    Positions,
    Redundancy,
    Requirement,
    Ship,
    Supply,
    Withdrawals,
)
from sparewise_model.measures import LIMITS


@dataclass(frozen=True, eq=False)
class Manifest:
    """One ship's part of a job: the rows of its parts list that are used."""

    source: PartsList
    kept: Mask
    parts: Parts
    positions: Positions
    stock: Ints
    groups: Mapping[str, Ints]
    withdrawals: list[Withdrawals]
    basis: Texts | None  # by part
    redundancy: Redundancy
    classes: Classes
    present: Mask  # the list's parts that are used

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.kept)

    @cached_property
    def first_rows(self) -> Ints:
        """The row of the list on which each part is first named."""
        return self.rows[np.unique(self.stock, return_index=True)[1]]


@dataclass(frozen=True, eq=False)
class Assembly:
    job: Job
    fleet: Fleet
    manifests: list[Manifest]
    warnings: list[str]
    skipped: list[dict[str, object]]
    partial_totals: list[str]
    uncovered: list[str]  # the parts with a skipped row, as a reader knows them


def assemble(inputs: Inputs, job: Job) -> Assembly:
    settings, ships = inputs.settings, inputs.ships
    reviews = review(settings, ships, inputs.lists, job)
    manifests = [_manifest(each, settings.factors) for each in reviews]
    start = offsets(np.array([len(manifest.parts) for manifest in manifests])).tolist()
    fleet = Fleet(
        ships=tuple(map(_ship, ships, manifests, start)),
        parts=Parts.joined([manifest.parts for manifest in manifests]),
        positions=Positions.joined(list(_renumbered(manifests))),
        stock=np.concatenate([m.stock + at for m, at in zip(manifests, start, strict=False)]),
        requirements=tuple(_requirements(settings, ships, manifests)),
        redundancy=Redundancy.joined([manifest.redundancy for manifest in manifests]),
        beliefs=Beliefs.joined([manifest.source.records.beliefs for manifest in manifests]),
        withdrawals=tuple(
            replace(each, stock=each.stock + at)
            for manifest, at in zip(manifests, start, strict=False)
            for each in manifest.withdrawals
        ),
    )
    fleet, about_the_depot = _supplied(fleet, settings, reviews, manifests)
    partial = [m for m in MEASURES if 0 < np.isnan(getattr(fleet.parts, m)).sum() < start[-1]]
    warnings = [warning for each in reviews for warning in each.warnings]
    warnings += [warning for each in manifests for warning in each.classes.warnings]
    warnings += about_the_depot
    warnings += unprotected(settings, fleet)
    warnings += overruled(settings, sorted(settings.model_fields_set), every=True)
    warnings += [each.skipping() for each in reviews if each.problems]
    warnings += [warning for each in manifests for warning in _unknown_measures(each, partial)]
    if len(over := np.flatnonzero(fleet.parts.on_hand > fleet.parts.max_quantity)):
        names = listed(map(fleet.describe_part, over), len(over))
        warnings.append(
            Minor(f"Stock aboard is above max_quantity, so none is bought, for {names}.")
        )
    skipped = [row for each in reviews for row in each.skipped()]
    uncovered = list(dict.fromkeys(name for each in reviews for name in each.uncovered()))
    return Assembly(job, fleet, manifests, ranked(warnings), skipped, partial, uncovered)


def _manifest(reviewed: ShipReview, factors: Mapping[str, float]) -> Manifest:
    ship, source, kept = reviewed.ship, reviewed.source, reviewed.kept
    present = np.bincount(source.stock[kept], minlength=len(source.parts)) > 0
    number = np.cumsum(present) - 1
    stock, parts = number[source.stock], source.parts[present]
    parts = replace(
        parts,
        **{name: getattr(parts, name) * factors[name] for name in MEASURES if name in factors},
        min_support=np.nan_to_num(parts.min_support, nan=ship.min_part_support or 0),
        min_utilization=np.nan_to_num(parts.min_utilization, nan=ship.min_part_utilization or 0),
    )
    parts = _with_fixed(parts, ship.fixed)
    members = ((name, stock[rows[kept[rows]]]) for name, rows in source.groups.items())
    groups = {name: np.unique(each) for name, each in members if len(each)}
    withdrawals = [
        Withdrawals(number[each.stock[mine]], each.hours[mine], each.story[mine])
        for each in reviewed.service.withdrawals
        if (mine := present[each.stock]).any()
    ]
    basis = None if source.records.basis is None else source.records.basis[present]
    rows = reviewed.rows[kept]
    classes = classify(ship, source, kept, stock[kept], len(parts))
    redundancy = reviewed.service.redundancy[kept]
    return Manifest(
        source,
        kept,
        parts,
        rows,
        stock[kept],
        groups,
        withdrawals,
        basis,
        redundancy,
        classes,
        present,
    )


def _with_fixed(parts: Parts, fixed: Mapping[str, int]) -> Parts:
    """A fixed quantity takes the place of the part's own floors and bounds."""
    if not fixed:
        return parts
    quantity = pd.Series(parts.label, dtype=object).map(dict(fixed)).to_numpy(dtype=float)
    own = np.isnan(quantity)
    return replace(
        parts,
        **{
            name: np.where(own, getattr(parts, name), 0)
            for name in ("min_support", "min_utilization")
        },
        **{
            name: np.where(own, getattr(parts, name), quantity)
            for name in ("min_quantity", "max_quantity")
        },
    )


def _supplied(
    fleet: Fleet, settings: Settings, reviews: Sequence[ShipReview], manifests: Sequence[Manifest]
) -> tuple[Fleet, list[str]]:
    """With its continuous supply and its depot, if it has them; and warnings."""
    if settings.supply == "none":
        return fleet, []
    pairs = zip((each.service.supply for each in reviews), manifests, strict=True)
    supply = Supply.joined([own[manifest.present] for own, manifest in pairs if own is not None])
    if settings.depot is None:
        return replace(fleet, supply=supply), []
    on_hand = [m.source.resupply.depot_on_hand[m.present] for m in manifests if m.source.resupply]
    depot, warnings = gather(fleet.parts, supply, np.concatenate(on_hand))
    capped = settings.budget is not None or any(each.ashore for each in fleet.requirements)
    if settings.objective in ("min-weight", "min-volume") and not capped:
        warnings.append(
            f"{settings.objective} counts only what is aboard, and nothing limits the depot's"
            " stock. Set --budget NUMBER or --depot budget=NUMBER."
        )
    return replace(fleet, supply=supply, depot=depot), warnings


def _ship(ship: ShipSettings, manifest: Manifest, first: int) -> Ship:
    """With its parts numbered from `first`."""
    parts, essential = slice(first, first + len(manifest.parts)), manifest.classes.essential
    groups, classes = (
        {name: members + first for name, members in sets.items()}
        for sets in (manifest.groups, manifest.classes.members)
    )
    kit = parts if essential.all() else np.flatnonzero(essential) + first
    return Ship(ship.name or None, ship.count, parts, groups, classes, kit)


def _renumbered(manifests: Sequence[Manifest]) -> Iterator[Positions]:
    """Each ship's positions, with beliefs numbered through the fleet."""
    before = 0
    for manifest in manifests:
        belief = manifest.positions.belief
        yield replace(manifest.positions, belief=np.where(belief == KNOWN, KNOWN, belief + before))
        before += len(manifest.source.records.beliefs)


def _requirements(
    settings: Settings, ships: Sequence[ShipSettings], manifests: Sequence[Manifest]
) -> Iterator[Requirement]:
    """A floor of 0 asks for nothing, so it is left out."""

    def asks(setting: str, value: float | None) -> bool:
        return value is not None and (value > 0 or not LIMITS[setting].higher_is_better)

    whole = ("budget", "min_cost_ratio") if settings.ships or settings.depot is not None else ()
    for setting in whole:
        if asks(setting, value := getattr(settings, setting)):
            yield Requirement(setting, value)
    for name, value in (settings.depot or {}).items():
        if f"depot.{name}" in LIMITS:
            yield Requirement(f"depot.{name}", value)
    for at, (ship, manifest) in enumerate(zip(ships, manifests, strict=True)):
        for setting in (s for s in SHIP_LIMITS if settings.ships or s not in whole):
            if asks(setting, value := getattr(ship, setting)):
                yield Requirement(setting, value, at)
        for setting, sets in (
            ("groups", manifest.groups),
            ("criticality", manifest.classes.members),
        ):
            floors = {loosely(name): floor for name, floor in getattr(ship, setting).items()}
            for name in sets:
                if floor := floors.get(loosely(name)):
                    yield Requirement(setting, floor, at, name)


def _unknown_measures(manifest: Manifest, partial: Sequence[str]) -> Iterator[str]:
    findings = manifest.source.findings
    for name in MEASURES:
        unknown = np.isnan(getattr(manifest.parts, name))
        if name in manifest.source.absent:
            if name in partial:
                yield Minor(
                    f"{findings.source} has no {name} column, so the total {name} is partial."
                )
        elif unknown.any():
            problems = (p for p in findings.problems if p.column == name)
            reasons = [findings.describe(p) for p in problems if not p.message.startswith("blank")]
            rows = findings.rows(manifest.first_rows[unknown])
            total = "partial" if name in partial else "not known"
            head = f"{findings.source}: {rows}: no {name}, so the total {name} is {total}."
            yield Minor("\n- ".join([head, *reasons]))
