"""A function's combinations, from those of the equipments that stand in for each other in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sparewise_model.arrays import Columns, Floats, Ints
from sparewise_model.equipment import either
from sparewise_model.optimisation.generated import ABSENT
from sparewise_model.pacing import checkpoint
from sparewise_solvers.generation.fronts import Front, Outlook, Width, beyond_the_beam, unbeaten

_PAIRS = 200_000  # at once


@dataclass(frozen=True, eq=False)
class Candidates(Columns):
    """Combinations of the members of one equipment, or of several."""

    score: Floats
    risk: Floats
    sums: Floats  # (·, measure)
    options: Ints  # (·, member), with ABSENT to fill

    @classmethod
    def joined(cls, tables: Sequence[Self]) -> Self:
        def filled(options: Ints) -> Ints:
            wide = np.full((len(options), members), ABSENT)
            wide[:, : options.shape[1]] = options
            return wide

        members = max(each.options.shape[1] for each in tables)
        return super().joined([replace(each, options=filled(each.options)) for each in tables])


def together(team: Sequence[Candidates], price: float, width: Width) -> tuple[Candidates, float]:
    """Those near the best at that price of risk; and the least by which one left out is behind."""
    reach = np.inf

    def near(some: Candidates, is_whole: bool) -> Ints:
        nonlocal reach
        kept, reached = _near(some, price, width, is_whole)
        reach = min(reach, reached)
        return kept

    so_far, *others = (each[near(each, len(team) == 1)] for each in team)
    for other in others:
        pieces, step = [], max(_PAIRS // len(other), 1)
        for first in range(0, len(so_far), step):
            checkpoint()
            pairs = _pairs(so_far, other, np.arange(first, min(first + step, len(so_far))))
            pairs = pairs[near(pairs, other is others[-1])]
            ours, theirs = pairs.options.T
            options = np.hstack([so_far.options[ours], other.options[theirs]])
            pieces.append(replace(pairs, options=options))
        so_far = Candidates.joined(pieces)
        so_far = so_far[near(so_far, other is others[-1])]
    return so_far, reach


def _pairs(one: Candidates, other: Candidates, some: Ints) -> Candidates:
    """Their `options` are only the place of each half."""
    ours, theirs = np.repeat(some, len(other)), np.tile(np.arange(len(other)), len(some))
    return Candidates(
        one.score[ours] + other.score[theirs],
        either(one.risk[ours], other.risk[theirs]),
        one.sums[ours] + other.sums[theirs],
        np.column_stack([ours, theirs]),
    )


def _near(some: Candidates, price: float, width: Width, is_whole: bool) -> tuple[Ints, float]:
    """While others are still to stand in, risk may have any price up to that."""
    if is_whole:
        behind = some.score + price * some.risk
        if not width.room:
            return np.array([behind.argmin()]), np.inf
        behind -= behind.min()
    else:
        hull = _hull(some.risk, some.score)
        if not width.room:
            return hull, np.inf
        behind = some.score - np.interp(some.risk, some.risk[hull], some.score[hull])
    close = np.flatnonzero(behind <= width.room)
    one, count = np.ones((1, 1)), len(close)
    track, lasts = np.zeros(count, dtype=np.int64), np.ones((1, count))
    front = Front(track, some.score[close], some.risk[close], lasts, some.sums[close].T)
    outlook = Outlook(one, one, np.array([price * is_whole]), np.array([price]))
    close = close[unbeaten(front, outlook, width.room)]
    beyond = beyond_the_beam(0 * close, behind[close], width)
    return np.delete(close, beyond), float(behind[close[beyond]].min(initial=np.inf))


def _hull(risk: Floats, score: Floats) -> Ints:
    """Those that are best at some price of risk, in rising risk."""
    hull = np.lexsort((score, risk))
    hull = hull[np.diff(np.minimum.accumulate(score[hull]), prepend=np.inf) < 0]
    while len(hull) > 2:
        across, down = np.diff(risk[hull]), np.diff(score[hull])
        if not len(bent := np.flatnonzero(down[:-1] * across[1:] >= down[1:] * across[:-1])):
            break
        hull = np.delete(hull, bent + 1)
    return hull
