"""From reviewed ships to the model's fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sparewise.findings import Finding, ranked
from sparewise.findings.choices import Choice
from sparewise.formats.wording import listed
from sparewise.preparing import equipment, fleets
from sparewise.preparing.classes import unprotected
from sparewise.preparing.depot import gather
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.manifest import Manifest, manifest_of, unknown_measures
from sparewise.preparing.review import SHIP_LIMITS, Job, ShipReview, review
from sparewise.preparing.sense import overruled, without_their_files
from sparewise.reading.findings import MEASURES
from sparewise.settings.schema import Settings, ShipSettings
from sparewise.settings.values import among
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import offsets
from sparewise_model.fleet import (
    KNOWN,
    Fleet,
    Parts,
    Positions,
    Redundancy,
    Requirement,
    Ship,
    Supply,
)
from sparewise_model.learning.lives.beliefs import Beliefs
from sparewise_model.measures import LIMITS


@dataclass(frozen=True, eq=False)
class Assembly:
    job: Job
    fleet: Fleet
    manifests: list[Manifest]
    warnings: list[Finding]
    skipped: list[dict[str, object]]
    partial_totals: list[str]
    uncovered: list[str]  # the parts with a skipped row, as a reader knows them


def assemble(inputs: Inputs, job: Job) -> Assembly:
    settings, ships = inputs.settings, inputs.ships
    reviews = review(settings, ships, inputs.lists, job)
    manifests = [manifest_of(each, settings.factors) for each in reviews]
    start = offsets(np.array([len(manifest.parts) for manifest in manifests])).tolist()
    fleet = Fleet(
        ships=tuple(map(_ship, ships, manifests, start)),
        parts=Parts.joined([manifest.parts for manifest in manifests]),
        positions=Positions.joined(list(_renumbered(manifests))),
        stock=np.concatenate([m.stock + at for m, at in zip(manifests, start, strict=False)]),
        requirements=tuple(_requirements(settings, ships, manifests)),
        redundancy=Redundancy.joined([manifest.redundancy for manifest in manifests]),
        beliefs=Beliefs.joined([manifest.source.records.beliefs for manifest in manifests]),
        outfit=equipment.joined([m.outfit for m in manifests], [m.stock for m in manifests], start),
        withdrawals=tuple(
            replace(each, stock=each.stock + at)
            for manifest, at in zip(manifests, start, strict=False)
            for each in manifest.withdrawals
        ),
    )
    fleet, about_the_depot = _supplied(fleet, settings, reviews, manifests)
    partial = [m for m in MEASURES if 0 < np.isnan(getattr(fleet.parts, m)).sum() < start[-1]]
    warnings = fleets.merged([(each.ship, each.warnings) for each in reviews])
    warnings += fleets.doubts(settings, inputs.roll, ships, inputs.lists)
    warnings += [warning for each in manifests for warning in each.warnings]
    warnings += equipment.warnings(fleet)
    warnings += about_the_depot
    warnings += unprotected(settings, fleet)
    warnings += overruled(settings, sorted(settings.model_fields_set), every=True)
    warnings += without_their_files(ships)
    warnings += [each.skipping() for each in reviews if each.faults]
    warnings += [warning for each in manifests for warning in unknown_measures(each, partial)]
    if len(over := np.flatnonzero(fleet.parts.on_hand > fleet.parts.max_quantity)):
        names = listed(map(fleet.describe_part, over), len(over))
        text = f"Stock aboard is above the maximum quantity, so none is bought, for {names}."
        warnings.append(Finding("above-maximum", text, "minor"))
    skipped = [row for each in reviews for row in each.skipped()]
    uncovered = list(dict.fromkeys(name for each in reviews for name in each.uncovered()))
    return Assembly(job, fleet, manifests, ranked(warnings), skipped, partial, uncovered)


def _supplied(
    fleet: Fleet, settings: Settings, reviews: Sequence[ShipReview], manifests: Sequence[Manifest]
) -> tuple[Fleet, list[Finding]]:
    """With its continuous supply and its depot, if it has them; and warnings."""
    if settings.supply == "none":
        return fleet, []
    pairs = zip((each.service.supply for each in reviews), manifests, strict=True)
    supply = Supply.joined([own[manifest.present] for own, manifest in pairs if own is not None])
    if settings.depot is None:
        return replace(fleet, supply=supply).ordering(fleet.order_quantity), []
    on_hand = [m.source.resupply.depot_on_hand[m.present] for m in manifests if m.source.resupply]
    depot, warnings = gather(fleet.parts, supply, np.concatenate(on_hand))
    capped = settings.budget is not None or any(each.ashore for each in fleet.requirements)
    if settings.objective in ("min-weight", "min-volume") and not capped:
        text = (
            f"{settings.objective} counts only what is aboard, and nothing limits the depot's"
            " stock."
        )
        caps = (
            Choice("Set a budget", "budget", None, "NUMBER"),
            Choice("Set the depot's own budget", "depot.budget", None, "NUMBER"),
        )
        warnings.append(Finding("depot-unlimited", text, choices=caps))
    fleet = replace(fleet, supply=supply, depot=depot)
    return fleet.ordering(fleet.order_quantity), warnings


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
            value = getattr(ship, setting)
            if isinstance(value, str):  # a share. A ship with no part that counts has no cap
                value = among(value, int(manifest.classes.essential.sum())) or None
            if asks(setting, value):
                yield Requirement(setting, value, at)
        for setting, sets in (
            ("groups", manifest.groups),
            ("criticality", manifest.classes.members),
        ):
            floors = {loosely(name): floor for name, floor in getattr(ship, setting).items()}
            for name in sets:
                if floor := floors.get(loosely(name)):
                    yield Requirement(setting, floor, at, name)
