"""The paper's method: try every scheme. It is the oracle for small problems."""

import math
from collections.abc import Iterator

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.errors import InputError
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.search import Search

MOST_SCHEMES = 20_000_000
_AT_ONCE = 1 << 15


def schemes(problem: Problem) -> Iterator[tuple[Ints, Floats]]:
    """Batches of the plans within the limits (plan, part), and their values (NaN for 0 / 0)."""
    digits = np.log10(problem.sizes).sum()
    if digits > np.log10(MOST_SCHEMES):
        raise InputError(
            f"There are about 1e{digits:.0f} schemes, and enumeration takes at most"
            f" {MOST_SCHEMES:,}. Narrow each part's range, or solve with the default solver."
        )
    limits, count = problem.limits, math.prod(problem.sizes.tolist())
    place = count // np.cumprod(problem.sizes)
    batch = max(_AT_ONCE * 8 // max(problem.parts, 8), 1)
    for first in range(0, count, batch):
        numbers = np.arange(first, min(first + batch, count))
        choices = problem.start[:-1] + numbers[:, None] // place % problem.sizes
        for measure, cap, covers in zip(limits.measure, limits.cap, limits.covers, strict=True):
            usage = problem.measures[measure][choices[:, covers[problem.bundle]]].sum(axis=1)
            choices = choices[usage <= cap]
        numerator, denominator = problem.constant[:, None] + problem.measures[:2, choices].sum(2)
        with np.errstate(invalid="ignore"):
            values = numerator / denominator
        yield choices, values


def enumerate_all(search: Search) -> None:
    for choices, values in schemes(search.problem):
        if len(values):
            search.offer(choices[np.lexsort((search.problem.quantity[choices].sum(1), values))[0]])
        search.clock.check()
    search.prove(np.inf)
    search.record("enumeration", search.problem.options, search.value)
