"""The rows of one ship's list that a job uses, as parts and positions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sparewise.findings import Finding, Place
from sparewise.preparing import equipment
from sparewise.preparing.classes import Classes, classify
from sparewise.preparing.learnt import LearntList
from sparewise.preparing.review import ShipReview
from sparewise.reading import part_numbers
from sparewise.reading.findings import MEASURES
from sparewise.reading.parts.stocks import BLANK
from sparewise_model.arrays import Ints, Mask, Texts
from sparewise_model.equipment import Outfit
from sparewise_model.fleet import (
    Parts,
    Positions,
    Redundancy,
    Withdrawals,
)


@dataclass(frozen=True, eq=False)
class Manifest:
    """One ship's part of a job: the rows of its parts list that are used."""

    source: LearntList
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
    outfit: Outfit | None
    warnings: list[Finding]

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.kept)

    @cached_property
    def first_rows(self) -> Ints:
        """The row of the list on which each part is first named."""
        return self.rows[np.unique(self.stock, return_index=True)[1]]


def manifest_of(reviewed: ShipReview, factors: Mapping[str, float]) -> Manifest:
    ship, source, kept = reviewed.ship, reviewed.source, reviewed.kept
    present = np.bincount(source.stock[kept], minlength=len(source.parts)) > 0
    number = np.cumsum(present) - 1
    stock, parts = number[source.stock], source.parts.only(present)
    parts = replace(
        parts,
        **{name: getattr(parts, name) * factors[name] for name in MEASURES if name in factors},
        min_support=np.nan_to_num(parts.min_support, nan=ship.min_part_support or 0),
        min_utilization=np.nan_to_num(parts.min_utilization, nan=ship.min_part_utilization or 0),
    )
    parts = _with_fixed(parts, part_numbers.respelt(ship.fixed, source.parts.label))
    outfit, place = equipment.outfit_of(source, ship, kept, number, present), np.cumsum(kept) - 1
    own = stock[kept]
    grouped = {name: place[rows[kept[rows]]] for name, rows in source.groups.items()}
    warnings = list(
        equipment.doubt_the_standbys(source, ship, kept, reviewed.service.redundancy.margin)
    )
    if outfit is not None:
        grouped, split = equipment.in_whole(grouped, outfit)
        warnings += split if ship.groups else [replace(each, severity="minor") for each in split]
    groups = {name: np.unique(own[rows]) for name, rows in grouped.items() if len(rows)}
    withdrawals = [
        replace(each[mine], stock=number[each.stock[mine]])
        for each in reviewed.service.withdrawals
        if (mine := present[each.stock]).any()
    ]
    basis = None if source.records.basis is None else source.records.basis[present]
    rows = reviewed.rows.only(kept)
    classes = classify(ship, source, kept, own, len(parts), outfit)
    redundancy = reviewed.service.redundancy.only(kept)
    return Manifest(
        source,
        kept,
        parts,
        rows,
        own,
        groups,
        withdrawals,
        basis,
        redundancy,
        classes,
        present,
        outfit,
        [*classes.warnings, *warnings],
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


def unknown_measures(manifest: Manifest, partial: Sequence[str]) -> Iterator[Finding]:
    findings = manifest.source.findings
    for name in MEASURES:
        unknown = np.isnan(getattr(manifest.parts, name))
        if name in manifest.source.absent:
            if name in partial:
                text = f"{findings.source} has no {name} column, so the total {name} is partial."
                yield Finding("partial-total", text, "minor")
        elif unknown.any():
            faults = (f for f in findings.faults if f.column == name and f.code != BLANK)
            reasons = [findings.finding(fault, named=False) for fault in faults]
            rows = findings.rows(manifest.first_rows[unknown])
            total = "partial" if name in partial else "not known"
            text = f"{rows}: no {name}, so the total {name} is {total}."
            place = Place(findings.source, name)
            yield Finding("partial-total", text, "minor", place, details=reasons)
