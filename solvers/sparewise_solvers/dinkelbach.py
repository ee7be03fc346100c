"""Dinkelbach's iteration. A plan beats the ratio q exactly if its N - qD is below 0.

So each round minimises N - qD, with q just past the best plan's value. It finds a better plan, or
shows that there is none, which closes the gap. A linear objective is the case D = 1.
"""

from dataclasses import replace

import numpy as np

from sparewise_model.arrays import Ints, Mask
from sparewise_model.optimisation.problem import DENOMINATOR, Problem
from sparewise_solvers.mip import milp, twins
from sparewise_solvers.mip.highs import Effort
from sparewise_solvers.relaxation.lagrangian import Regrets
from sparewise_solvers.search import Search


def iterate(
    search: Search,
    level: float,
    core: Mask,
    regrets: Regrets,
    effort: Effort,
    kin: Ints | None = None,
) -> bool:
    """One round on the core's options. `regrets` bound N - qD for the plans that use others.

    Parts of the same `kin` are joined. Returns whether it found a better plan.
    """
    problem = search.problem
    smaller = problem.restricted(core)
    linear = smaller.problem.minimising(*smaller.problem.linear(level))
    typical = problem.best(regrets.regret) if search.choice is None else search.choice
    margin = 0.5 * search.tolerance(level) if search.value == np.inf else search.value - level
    allowed = margin * problem.fraction(typical)[DENOMINATOR]
    effort = replace(effort, absolute_gap=0.9 * allowed)
    start = smaller.lower(search.choice)
    if kin is None or len(np.unique(kin[smaller.free])) == linear.parts:
        outcome = milp.minimise(linear, start, effort, search.clock)
    else:
        joined = twins.joined(linear, kin[smaller.free], start, search.clock)
        outcome = milp.minimise(joined.problem, joined.start, effort, search.clock)
        if outcome.choice is not None:
            outcome = replace(outcome, choice=joined.lift(outcome.choice))
    better = outcome.choice is not None and search.offer(smaller.lift(outcome.choice))
    search.prove(ratio_bound(problem, level, min(outcome.bound, regrets.outside(core)), regrets))
    search.record("milp", smaller.problem.options, level)
    search.clock.check()
    return better


def ratio_bound(problem: Problem, level: float, least: float, regrets: Regrets) -> float:
    """A bound on N / D, given that N - level × D is at least `least` for every plan."""
    if not np.isfinite(least):
        return least
    each, constant = problem.measures[DENOMINATOR], problem.constant[DENOMINATOR]
    if least >= 0:
        return level + least / (constant - problem.least(-each).sum())
    smallest = constant + problem.least(each).sum()
    if problem.is_ratio and regrets.floor < 0:
        # Only plans whose regrets sum to less than -floor matter, and that limits how small D is.
        typical = problem.fraction(problem.best(regrets.regret))[DENOMINATOR]
        for share in (0.003, 0.03, 0.3):
            price = share * typical / -regrets.floor
            priced = problem.least(each + price * regrets.regret).sum()
            smallest = max(smallest, constant + priced - share * typical - 1e-12 * typical)
    return level + least / smallest if smallest > 0 else -np.inf


def textbook(search: Search) -> None:
    """The baseline: every option is a binary in every round."""
    problem = search.problem
    everything, no_prices = np.ones(problem.options, dtype=bool), np.zeros(len(problem.limits))
    effort = Effort(relative_gap=0.0 if problem.is_ratio else 0.9 * search.gap)
    while not search.closed:
        level = search.bound if search.choice is None else search.target
        regrets = Regrets.at(problem, *problem.linear(level), no_prices)
        if not iterate(search, level, everything, regrets, effort):
            return
