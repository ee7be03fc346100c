"""Near twins, joined into one part whose options are the ways worth sharing a total among them.

Parts of one price and weight whose lives differ slightly give a MILP countless plans that are
nearly alike. Of those with the same total quantity, few are not beaten in every measure by another.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparewise_model.arrays import Floats, Ints, Mask, classes, offsets
from sparewise_model.optimisation.problem import NUMERATOR, Problem
from sparewise_solvers.search import Clock

_MOST_WAYS = 2000  # options of a joined part; beyond that, the next twin begins another
_MOST_PAIRS = 200_000  # of ways and options, in one join
_MOST_JOINED = 64  # parts, so that their rounding stays far below the limits' tolerance
_MOST_KEPT = 30  # ways for each total that the others are compared with
_ROUNDING = 2e-15  # of a sum, relative to its size


def kinship(problem: Problem) -> Ints:
    """A number for each part, shared by those whose spares add the same price, weight and so on.

    It only says what is worth joining. No proof rests on it.
    """
    first, last = problem.start[:-1], problem.start[1:] - 1
    above = problem.quantity - problem.quantity[first][problem.part]
    keys, has_rate = [problem.bundle.astype(float)], np.zeros(problem.parts, dtype=bool)
    for row in problem.measures:
        rise = row - row[first][problem.part]
        rate = rise[last] / np.maximum(above[last], 1)
        bent = -problem.least(-np.abs(rise - rate[problem.part] * above))
        rate[(bent > 1e-9 * np.abs(rise[last])) | (problem.sizes < 3)] = 0
        keys.append(rate.astype(np.float32))
        has_rate |= rate > 0
    keys.append(np.where(has_rate, -1.0, np.arange(problem.parts)))
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


@dataclass(frozen=True, eq=False)
class Joined:
    """A problem with the same optimum, for a linear objective."""

    problem: Problem
    start: Ints | None
    ways: list[Ints]  # by joined part, (twin, option): the option that each twin then takes

    def lift(self, choice: Ints) -> Ints:
        places = choice - self.problem.start[:-1]
        return np.sort(np.concatenate([w[:, at] for w, at in zip(self.ways, places, strict=True)]))


def joined(problem: Problem, kin: Ints, start: Ints | None, clock: Clock) -> Joined:
    """The plan `start` stays among the options, even where it is beaten."""
    limits, ways = problem.limits, list[Ints]()
    for twins in classes(kin):
        clock.check()
        mine = limits.measure[limits.covers[:, problem.bundle[twins[0]]]]
        measures = problem.measures[np.union1d(mine, NUMERATOR)]
        for at, part in enumerate(twins):
            options = np.arange(problem.start[part], problem.start[part + 1])
            if at and (both := _join(problem, measures, ways[-1], options, start)) is not None:
                ways[-1] = both
            else:
                ways.append(options[None])
    edges = offsets(np.array([way.shape[1] for way in ways]))
    smaller = replace(
        problem,
        start=edges,
        bundle=problem.option_bundle[[way[0, 0] for way in ways]],
        quantity=np.concatenate([problem.quantity[way].sum(axis=0) for way in ways]),
        measures=np.hstack([problem.measures[:, way].sum(axis=1) for way in ways]),
    )
    if start is not None:
        start = edges[:-1] + np.array([_taken(problem, way, start).argmax() for way in ways])
    return Joined(smaller, start, ways)


def _join(
    problem: Problem, measures: Floats, ways: Ints, options: Ints, start: Ints | None
) -> Ints | None:
    """The ways with one more twin, in rising quantity. None if they are too many."""
    count = ways.shape[1]
    if len(ways) == _MOST_JOINED or count * len(options) > _MOST_PAIRS:
        return None
    way, option = np.repeat(np.arange(count), len(options)), np.tile(options, count)
    total = problem.quantity[ways].sum(axis=0)[way] + problem.quantity[option]
    kept = _unbeaten(total, measures[:, ways].sum(axis=1)[:, way] + measures[:, option])
    if start is not None:
        kept |= _taken(problem, ways, start)[way] & (option == start[problem.part[option]])
    if kept.sum() > _MOST_WAYS:
        return None
    order = np.flatnonzero(kept)[np.argsort(total[kept], kind="stable")]
    return np.vstack([ways[:, way[order]], option[order]])


def _taken(problem: Problem, ways: Ints, choice: Ints) -> Mask:
    return np.asarray((ways == choice[problem.part[ways]]).all(axis=0))


def _unbeaten(total: Ints, sums: Floats) -> Mask:
    """Leaves out only ways that a kept one of the same total matches or beats in every measure."""
    size = np.abs(sums) + 1e-200
    left = np.lexsort(((sums / size.max(axis=1, keepdims=True)).sum(axis=0), total))
    kept = np.zeros(len(total), dtype=bool)
    for _ in range(_MOST_KEPT):
        if not len(left):
            break
        leader = left[np.searchsorted(total[left], total[left])]
        kept[leader] = True
        left = left[(sums[:, left] + _ROUNDING * size[:, left] < sums[:, leader]).any(axis=0)]
    kept[left] = True
    return kept
