"""The main job: from a scenario to a plan that the evaluator has checked."""

import os
import time
from dataclasses import replace
from threading import Event
from typing import Literal, Unpack

import numpy as np

from sparewise.analysing import obstacles, real_chance, strides
from sparewise.analysing.assessment import Assessment
from sparewise.explaining import model_file, no_plan
from sparewise.formats import destinations
from sparewise.preparing.case import Case, prepare
from sparewise.preparing.inputs import Inputs
from sparewise.preparing.timing import within
from sparewise.results import Evaluation, Plan, assessment_of
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise_model.errors import InfeasibleError, InputError, SparewiseError, TimeLimitError
from sparewise_model.evaluation import Totals
from sparewise_model.measures import OBJECTIVES
from sparewise_model.optimisation.generated import Generated
from sparewise_model.optimisation.problem import Problem
from sparewise_model.pacing import Phase, Progress, Stage, checked_by
from sparewise_solvers import solve as solvers
from sparewise_solvers.search import Clock, Guess, OutOfTime, Round

_COMPARING_GAP, _COMPARING_SECONDS = 1e-3, 10.0  # for the plan with no depot, which is only quoted
_HOPELESS_SECONDS = 1.0  # more, once no plan has a real chance; or as long again as that took


@with_keywords
def solve(
    scenario: Scenario,
    *,
    write_model: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    stop: Event | None = None,
    **settings: Unpack[Changes],
) -> Plan:
    """The best allowance under the scenario's objective and limits.

    A time limit or Ctrl-C gives back the best plan so far, with `stopped` set. `write_model` names
    an .lp or .mps file for the full model. `progress` is given a line at each phase and round.
    Setting `stop` from another thread does what Ctrl-C does.

    Raises InputError, InfeasibleError, or TimeLimitError if time runs out before any plan.
    """
    inputs = inputs_of(scenario, settings)
    if write_model is not None:
        destinations.check(write_model, model_file.SUFFIXES, inputs.files)
        if inputs.settings.depot is not None:
            raise InputError("write_model cannot list a depot's options, which are too many.")
        if any(each.equipment for each in inputs.lists):
            raise InputError(
                "write_model cannot list the options of equipment, which are too many."
            )
    _say(progress, "Computing the tables of demand; no plan yet", "preparing")
    case, clock = prepared(inputs, stop=stop)
    try:
        plan = best_plan(case, clock, progress)
    except (InfeasibleError, TimeLimitError):
        if write_model is not None and not case.conflicts.any():
            model_file.write(write_model, case, 0.0)
        raise
    if write_model is not None:
        model_file.write(write_model, case, plan.cost_ratio or 0.0)
    if case.fleet.depot is None or plan.stopped:
        return plan
    _say(progress, "Comparing with no depot", "checking")
    return Plan(replace(assessment_of(plan), alone=_without_depot(inputs, clock)), clock.elapsed)


def _say(progress: Progress | None, line: str, phase: Phase) -> None:
    if progress:
        progress(Stage(line, phase))


def _without_depot(inputs: Inputs, clock: Clock) -> Totals | Literal["infeasible"] | None:
    """The best plan for ships that order from the supplier themselves, if time allows."""
    try:
        alone = inputs.replaced({"depot": None, "gap": max(inputs.settings.gap, _COMPARING_GAP)})
        brief = clock.share(0.5, max(clock.elapsed, _COMPARING_SECONDS))
        with checked_by(brief.check):
            case = prepare(alone, "solve")
        plan = best_plan(case, brief, explain=False)
    except InfeasibleError:
        return "infeasible"
    except (OutOfTime, SparewiseError, KeyboardInterrupt):
        return None
    return assessment_of(plan).allowance.total if plan.status == "optimal" else None


def as_result(given: Evaluation | Scenario) -> Evaluation:
    """A scenario is solved."""
    return given if isinstance(given, Evaluation) else solve(given)


def prepared(
    inputs: Inputs, like: Case | None = None, stop: Event | None = None
) -> tuple[Case, Clock]:
    """The case, and the clock that has run since its tables were begun and while it learnt."""
    began = time.perf_counter() - inputs.seconds_learning
    clock = Clock(inputs.settings.time_limit, began, stop or Event())
    with within(clock, "computing the tables of demand"):
        return prepare(inputs, "solve", like), clock


def best_plan(
    case: Case,
    clock: Clock,
    progress: Progress | None = None,
    explain: bool = True,
    guess: Guess | None = None,
) -> Plan:
    settings, figure = case.settings, OBJECTIVES[case.settings.objective]
    _say(progress, "Listing each part's options; no plan yet", "preparing")
    with within(clock, "listing each part's options"):
        if found := obstacles.contradictions(case):
            raise InfeasibleError(no_plan.causes(case, found))
        problem = case.problem(figure)

    def report(step: Round) -> None:
        found = step.value < np.inf
        best = f"{figure.from_solver(step.value):,.7g}" if found else "no plan yet"
        bound = figure.from_solver(step.bound)
        line = f"{settings.objective}: {best}"
        line += f", bound {bound:,.7g}" if step.bound > -np.inf else ""
        _say(progress, line, "improving" if found else "searching")
        if found and real_chance.is_hopeless(case, bound):
            clock.seconds = min(clock.seconds, step.seconds + max(step.seconds, _HOPELESS_SECONDS))

    _say(progress, "Searching; no plan yet", "searching")
    task = solvers.Task(settings.gap, clock, settings.solver, report, guess)
    limit, solution = clock.seconds, strides.solve(case, problem, task)
    if clock.seconds < limit:  # it was not the user's time that ran short
        clock.seconds, clock.gave_up = limit, False
    if solution.choice is None and solution.proven:
        _say(progress, "No plan exists; finding values that would work", "diagnosing")
        in_the_way = obstacles.of_limits(case, problem, clock) if explain else []
        raise InfeasibleError([*no_plan.causes(case, in_the_way), *no_plan.between_strides(case)])
    return checked(case, problem, solution, clock)


def checked(
    case: Case, problem: Problem | Generated, solution: solvers.Solution, clock: Clock
) -> Plan:
    if solution.choice is None:
        raise KeyboardInterrupt if clock.interrupted else _out_of_time(clock)
    allowance = case.allowance(problem.quantity[solution.choice])
    if broken := allowance.violations(case.settings.on_conflict == "support"):
        raise RuntimeError(f"The solver's plan failed its check: {broken[0].message}")
    stopped = None
    if clock.interrupted:
        stopped = "interrupted"
    elif not solution.proven and (clock.gave_up or clock.left < clock.seconds / 2):
        stopped = "time_limit"
    return Plan(Assessment(case, allowance, solution, stopped, clock.left), clock.elapsed)


def _out_of_time(clock: Clock) -> TimeLimitError:
    return TimeLimitError(
        f"The time limit of {clock.seconds:g} s ended the search before it found a plan or showed"
        " that there is none. Raise time_limit, or ease the tightest limit."
    )
