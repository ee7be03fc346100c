"""Each part's class of criticality, and what the settings leave unprotected."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sparewise.findings import Finding, choices
from sparewise.findings.choices import Choice
from sparewise.formats.cells import texts
from sparewise.formats.wording import counted, listed
from sparewise.preparing.equipment import about
from sparewise.reading.headers import recognition
from sparewise.reading.parts.parts_list import PartsList
from sparewise.settings.schema import Reading, Settings, ShipSettings
from sparewise.settings.vocabulary import loosely
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.equipment import NONE, Outfit
from sparewise_model.fleet import Fleet
from sparewise_model.measures import COLUMN, LIMITS, OBJECTIVES

_MOST_OFFERED = 3  # classes, each as a choice
_MISSPELT = 0.6  # how alike "AA" is to "A", and "Vitl" more than that to "Vital"


@dataclass(frozen=True, eq=False)
class Classes:
    members: Mapping[str, Ints]  # the most critical first
    essential: Mask  # by part
    warnings: list[Finding]


def classes_of(parts: PartsList, reading: Reading) -> Texts:
    """By row, whether or not a setting asks for them. They are blank if there is no such column."""
    table = parts.table
    found, _ = recognition.match(table.headers, reading, parts.findings.aside(), ["criticality"])
    if "criticality" not in found:
        return np.full(len(table.numbers), "", dtype=object)
    return texts(table.columns[found["criticality"][0].place])


def classify(
    ship: ShipSettings,
    source: PartsList,
    kept: Mask,
    stock: Ints,
    parts: int,
    outfit: Outfit | None,
) -> Classes:
    """`stock` is the part of each kept row.

    A part's class is the most critical of its rows', and so is that of a function's rows.
    """
    if source.importance.classes is None:
        return Classes({}, np.ones(parts, dtype=bool), [])
    place, names = pd.factorize(source.importance.classes[kept])
    essential = list(map(loosely, ship.essential))
    floors = {loosely(name): floor for name, floor in ship.criticality.items()}

    def urgency(name: str) -> tuple[bool, int, float, str]:
        name = loosely(name)
        return not name, [*essential, name].index(name), -floors.get(name, 0), name

    ordered = sorted(names, key=urgency)
    rank = np.full(parts, len(ordered))
    stated = pd.Index(ordered).get_indexer(pd.Index(names))[place]
    np.minimum.at(rank, stock, taken := _least_of_function(stated, outfit))
    members = {
        name: found for at, name in enumerate(ordered) if len(found := np.flatnonzero(rank == at))
    }
    members.pop("", None)
    counts = np.array([not essential or not name or loosely(name) in essential for name in names])
    in_kit = (
        np.bincount(stock[_least_of_function(~counts[place], outfit) == 0], minlength=parts) > 0
    )

    findings, rows = source.findings.aside(), np.flatnonzero(kept)
    if (blank := np.array(ordered)[taken] == "").any():
        findings.warn(
            "no-class",
            "no class, so they count in whole-kit support, and under no class's floor.",
            rows=rows[blank],
            choices=[choices.default("criticality", "CLASS")],
        )
    own, held = (np.array([floors.get(loosely(n), 0) for n in each]) for each in (names, ordered))
    if (lowered := own[place] > held[rank[stock]]).any():
        findings.warn(
            "class-lowered",
            "their class's floor does not cover them, since another row puts the part in a more"
            " essential class. Give that class as high a floor.",
            rows=rows[lowered],
        )
    named = [*essential, *floors]
    for at, name in enumerate(names):
        if name and loosely(name) not in named and (meant := _meant(loosely(name), named, names)):
            findings.warn(
                "class-misspelt",
                f"no setting names the class {name!r}. If it is {meant!r}, correct it.",
                rows=rows[place == at],
                choices=[Choice(f"Class {name} needs no floor", f"criticality.{name}", "0")],
            )
    if outfit is not None:
        raised = (taken != stated) | (
            in_kit[stock] & ~counts[place] & (outfit.function[stock] >= 0)
        )
        text = "An equipment's parts all count in the most critical of their classes, as for"
        split = outfit.of_row[raised & ~outfit.is_spare].tolist()
        findings.warnings += about(outfit, split, "equipment-across-classes", text)
    return Classes(members, in_kit, findings.warnings)


def _least_of_function(values: Ints | Mask, outfit: Outfit | None) -> Ints:
    """By row. One that is in no function keeps its own."""
    own = values.astype(np.int64)
    if outfit is None:
        return own
    least = np.full(len(outfit.teams) + 1, own.max())
    np.minimum.at(least, outfit.row_function, own)
    return np.where(outfit.row_function == NONE, own, least[outfit.row_function])


def _meant(name: str, named: list[str], present: Texts) -> str | None:
    """The class of the settings that this may be a slip for, as the table spells it."""
    close = difflib.get_close_matches(name, named, n=1, cutoff=_MISSPELT)
    close += [other for other in named if other[0] == name[0] and 1 in (len(name), len(other))]
    return next((spelt for spelt in present if close and loosely(spelt) == close[0]), None)


def unprotected(settings: Settings, fleet: Fleet) -> Iterator[Finding]:
    """A warning of the parts that nothing gives a reason to stock."""
    if not any(ship.classes for ship in fleet.ships):
        return
    covered = (fleet.parts.min_support > 0) | (fleet.parts.min_quantity > 0)
    if OBJECTIVES[settings.objective].measure not in COLUMN:
        covered |= fleet.essential
    for requirement in fleet.requirements:
        if LIMITS[requirement.setting].measure not in COLUMN:
            covered[fleet.scope(requirement)] = True
    if not covered.any() or not len(bare := np.flatnonzero(~covered)):
        return
    classes = (
        n
        for ship in fleet.ships
        for n, members in ship.classes.items()
        if not covered[members].all()
    )
    names = list(dict.fromkeys(classes))
    of = f" of class {listed(names, len(names))}" if names else ""
    floors = [
        Choice(f"Give class {name} a floor", f"criticality.{name}", None, "SHARE")
        for name in names[:_MOST_OFFERED]
    ]
    yield Finding(
        "unprotected",
        f"{counted(len(bare), 'part')}{of} under no floor at all, so they may get no spare:"
        f" {listed(map(fleet.describe_part, bare), len(bare), 5)}.",
        choices=[*floors, Choice("Give every part a floor", "min_part_support", None, "SHARE")],
    )
