"""A ship's equipments as a job uses them, and what is to be said of that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sparewise.findings import Finding
from sparewise.findings.choices import Choice
from sparewise.formats.wording import counted, listed
from sparewise.preparing.learnt import LearntList
from sparewise.reading.parts.equipment import Membership
from sparewise.settings.schema import Settings, ShipSettings
from sparewise_model.arrays import Ints, Mask, classes, distinct
from sparewise_model.equipment import NONE, Equipments, Outfit
from sparewise_model.fleet import Fleet

_SEVERAL = 2  # parts with standbys that are alike in how they serve, and so may be one equipment


def is_cold(membership: Membership, ship: ShipSettings) -> Mask:
    """By equipment."""
    standby = membership.kinds.standby
    return np.asarray(np.where(standby == "", ship.redundancy or "hot", standby) == "cold")


def outfit_of(
    source: LearntList, ship: ShipSettings, kept: Mask, number: Ints, present: Mask
) -> Outfit | None:
    """Of the rows that are kept. `number` is each part's among those that are `present`."""
    if (membership := source.equipment) is None:
        return None
    kinds, of_row, spare = membership.kinds, membership.of_row[kept], membership.spare
    used = np.unique(of_row[of_row != NONE])
    one_of = kinds.one_of[used]
    function = np.where(one_of == "", len(used) + np.arange(len(used)), pd.factorize(one_of)[0])
    equipments = Equipments(
        name=kinds.name[used],
        one_of=one_of,
        function=pd.factorize(function)[0],
        installed=kinds.installed[used],
        needed=kinds.needed[used],
        cold=is_cold(membership, ship)[used],
        spare=np.where((spare != NONE) & present[spare], number[spare], NONE)[used],
    )
    of_row = np.where(of_row == NONE, NONE, np.searchsorted(used, of_row))
    outfit = Outfit(equipments, of_row, membership.each[kept], number[source.stock[kept]])
    return outfit if len(used) else None


def joined(
    outfits: Sequence[Outfit | None], stocks: Sequence[Ints], start: Sequence[int]
) -> Outfit | None:
    """The fleet's, from each ship's with its rows' parts, and the number of its first part."""
    if not any(outfits):
        return None
    kinds, of_rows, counts, functions = list[Equipments](), [], [], 0
    for outfit, stock, first in zip(outfits, stocks, start, strict=False):
        before = sum(map(len, kinds))
        of_row = outfit.of_row if outfit else np.full(len(stock), NONE)
        of_rows.append(np.where(of_row == NONE, NONE, of_row + before))
        counts.append(outfit.each if outfit else np.ones_like(stock))
        if outfit:
            own = outfit.kinds
            spare = np.where(own.spare == NONE, NONE, own.spare + first)
            kinds.append(replace(own, spare=spare, function=own.function + functions))
            functions += len(outfit.teams)
    stock = np.concatenate([stock + first for stock, first in zip(stocks, start, strict=False)])
    return Outfit(Equipments.joined(kinds), np.concatenate(of_rows), np.concatenate(counts), stock)


def in_whole(groups: Mapping[str, Ints], outfit: Outfit) -> tuple[dict[str, Ints], list[Finding]]:
    """Each group's rows, with all those of any function that it has a row of; and a warning."""
    function, whole, split = outfit.row_function, {}, list[int]()
    for name, rows in groups.items():
        inside = np.isin(function, function[rows]) & (function != NONE)
        inside[rows] = False
        whole[name] = np.union1d(rows, np.flatnonzero(inside))
        split += outfit.of_row[inside & ~outfit.is_spare].tolist()
    text = "A group that has some of an equipment's parts counts all of them, as for"
    return whole, list(about(outfit, split, "equipment-across-groups", text))


def about(outfit: Outfit, equipments: Sequence[int], code: str, text: str) -> Iterator[Finding]:
    if len(names := outfit.kinds.name[np.unique(equipments).astype(np.int64)]):
        yield Finding(code, f"{text} {listed(names, len(names))}.")


def refusals(settings: Settings, lists: Sequence[LearntList]) -> Iterator[Finding]:
    memberships = [each.equipment for each in lists if each.equipment]
    if not memberships:
        return
    if settings.supply != "none":
        yield Finding(
            "equipment-with-resupply",
            "Continuous supply cannot plan from an equipment list. Remove equipment, or plan a"
            " voyage.",
            "blocking",
            choices=[Choice("Plan one voyage", "supply", "none")],
        )
    if settings.solver != "tuned":
        yield Finding(
            "needs-tuned",
            f"solver {settings.solver} cannot list the options of equipments.",
            "blocking",
            choices=[Choice("Use the usual solver", "solver", "tuned")],
        )
    # Ships may share a list, and each lack some of it.
    alike: dict[tuple[str, ...], list[Membership]] = {}
    for each in memberships:
        alike.setdefault((each.kinds.findings.source, *each.kinds.name), []).append(each)
    for first, *others in alike.values():
        findings, unused = first.kinds.findings.aside(), [m.unused for m in (first, *others)]
        text = "no row of the parts table is in it. Check its spelling, or remove the row."
        findings.bad_rows("equipment-empty", "equipment", np.all(unused, 0), text, first.kinds.name)
        yield from map(findings.finding, findings.faults)


def warnings(fleet: Fleet) -> Iterator[Finding]:
    if (outfit := fleet.outfit) is None:
        return
    joint = np.bincount(fleet.stock, outfit.row_function != NONE) > 0
    if len(shared := np.flatnonzero(outfit.shared & joint)):
        names = listed(map(fleet.describe_part, shared), len(shared))
        yield Finding(
            "shared-parts",
            "A part that serves an equipment and anything else gets no credit for standbys or whole"
            f" spares, which is on the safe side: {names}.",
            "minor",
        )


def doubt_the_standbys(
    source: LearntList, ship: ShipSettings, kept: Mask, margin: Ints
) -> Iterator[Finding]:
    """Part-by-part redundancy, where several parts seem to be those of one equipment."""
    rows, positions = np.flatnonzero(kept & (margin > 0)), source.positions
    if len(rows) < _SEVERAL:
        return
    group = np.zeros(len(kept))
    for number, members in enumerate(source.groups.values(), start=1):
        group[members] = number
    # Each of two pumps may have several of a part, so it is the share that is needed that tells.
    share = (margin / positions.installed).round(9)
    alike = distinct([group[rows], share[rows], positions.horizon[rows]])[1]
    sets = [rows[own] for own in classes(alike) if len(set(source.stock[rows[own]])) >= _SEVERAL]
    if sets:
        parts = source.parts.label[np.unique(source.stock[min(sets, key=min)])]
        others = f", and so may {counted(len(sets) - 1, 'other set')}" if sets[1:] else ""
        yield Finding(
            "standbys-by-part",
            f"{listed(parts, len(parts), 4)}{f' on {ship.name}' if ship.name else ''} may be the"
            f" parts of one equipment{others}. The support holds only if the crew can move parts"
            " between equipments, to make a good one of two broken ones. If not, it is too high:"
            " move `needed` to an equipment list, and give that as the setting equipment.",
        )
