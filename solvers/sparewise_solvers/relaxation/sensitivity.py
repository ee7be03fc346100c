"""What a little more of a limit is worth, estimated from the relaxation.

A price times the extra room would overstate it, since a tight limit's price falls fast as it eases.
So the relaxation is solved again with the cap raised.
"""

import numpy as np

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers.relaxation.lagrangian import price
from sparewise_solvers.search import Clock, Search

_ROUNDS = 12


def gains(problem: Problem, limits: Ints, share: float, clock: Clock) -> Floats:
    """How far the value would fall if each of those caps alone were larger by that share.

    Raises OutOfTime.
    """
    found, extra = np.zeros(len(limits)), share * problem.limits.cap
    problem = problem.restricted(np.ones(problem.options, dtype=bool)).problem
    if not problem.parts or (relaxation := price(Search(problem, 1e-4, clock))) is None:
        return found
    caps, prices = problem.limits.cap, relaxation.prices
    binding = np.flatnonzero(prices[limits] > 0)

    def raised(some: Ints) -> Floats:
        return caps + extra * np.isin(np.arange(len(caps)), some)

    def value(some: Ints) -> float:
        relaxation.move_caps(raised(some))
        relaxation.remix()
        return relaxation.q

    # Limits on one measure mostly cover different parts, so they can share the rounds of pricing.
    for measure in np.unique(problem.limits.measure[limits[binding]]):
        alike = limits[binding][problem.limits.measure[limits[binding]] == measure]
        relaxation.move_caps(raised(alike))
        at_most = prices @ (raised(alike) - caps) / (relaxation.size + 1e-200)
        relaxation.optimise(0.003 * float(at_most), _ROUNDS)
    base = value(limits[:0])
    found[binding] = [max(base - value(limits[[at]]), 0) for at in binding]
    return found
