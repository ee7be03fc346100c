"""A true bound where the depot's stock of a consumable is tried only in strides."""

from dataclasses import replace

import numpy as np

from sparewise.preparing.case import Case
from sparewise_model.measures import OBJECTIVES
from sparewise_model.optimisation import depot_options
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import Problem
from sparewise_solvers import solve as solvers
from sparewise_solvers.search import Round, Search

_SHARE = 0.6  # of the time, for the plan. The rest is for its bound


def of(case: Case) -> dict[str, int]:
    """The stride of each part that has one."""
    if case.levels is None or case.network is None or case.fleet.depot is None:
        return {}
    labels, strided = case.fleet.depot.parts.label, case.levels.strided
    return dict(zip(labels[strided], case.network.stride[strided].tolist(), strict=True))


def solve(case: Case, problem: Problem | Generated, task: solvers.Task) -> solvers.Solution:
    """The best plan among the stocks that are tried, with a bound on the plans with any stock."""
    if isinstance(problem, Problem) or not of(case):
        return solvers.solve(problem, task)

    def report(step: Round) -> None:
        if task.report:
            task.report(replace(step, bound=-np.inf))

    first = replace(task, gap=task.gap / 2, clock=task.clock.share(_SHARE), report=report)
    found = solvers.solve(problem, first)
    if found.choice is None or np.isnan(found.value):  # nothing beats a plan that costs nothing
        return found
    search = Search(problem.lists, task.gap, task.clock, guess=found.guess)
    search.choice, search.value = found.choice, found.value
    search.rounds = [replace(each, bound=-np.inf) for each in found.rounds]
    if not task.clock.interrupted:
        gap = max(task.gap, found.gap) / 2
        search.prove(_bound(case, replace(task, gap=gap, report=None, guess=found.guess)))
        search.record("strides", problem.lists.options, found.value)
    return solvers.Solution.of(search)


def _bound(case: Case, task: solvers.Task) -> float:
    assert case.levels is not None
    fleet, levels = depot_options.relaxed(case.fleet, case.levels)
    objective = OBJECTIVES[case.settings.objective]
    support_wins = case.settings.on_conflict == "support"
    try:
        problem = depot_options.build_echelons(fleet, levels, objective, support_wins)
    except KeyboardInterrupt:
        task.clock.interrupt()
        return -np.inf
    bound = solvers.solve(problem, task).bound
    return -np.inf if np.isnan(bound) else bound
