"""The only module that talks to HiGHS: MILPs through Pyomo, and the small LPs directly."""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from sparewise_model.arrays import Floats, Ints
from sparewise_solvers.search import Clock

# Two threads in Pyomo's capture of the solver's output would hang.
_ONE_AT_A_TIME = threading.Lock()

# On a small core with a good start, these cost more than they find. RINS is left on: under many
# tight limits it finds the plans that end the search.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
}


@dataclass(frozen=True)
class Effort:
    """When a MILP may stop, and how it spends its time."""

    nodes: int | None = None
    heuristics: bool = True
    relative_gap: float = 0.0
    absolute_gap: float = 0.0


@dataclass(frozen=True)
class Answer:
    x: Floats | None
    bound: float  # infinite if there is no solution
    finished: bool


def solve_milp(model: Any, start: Ints | None, effort: Effort, clock: Clock) -> Answer:
    """Minimise. A time limit or Ctrl-C ends it with the best solution so far."""
    options: dict[str, Any] = {} if effort.heuristics else dict(_LEAN)
    options |= {"mip_abs_gap": effort.absolute_gap, "mip_rel_gap": effort.relative_gap}
    if effort.nodes is not None:
        options["mip_max_nodes"] = effort.nodes
    for variable, value in zip(model.x.values(), () if start is None else start, strict=False):
        variable.set_value(int(value), skip_validation=True)
    answer = _run(model, start is not None, options, clock)
    if answer.bound == np.inf:  # presolve has been known to say so wrongly
        answer = _run(model, start is not None, options | {"presolve": "off"}, clock)
    return answer


def _run(model: Any, warm: bool, options: dict[str, Any], clock: Clock) -> Answer:
    def stop_if_asked(event: Any) -> None:
        if clock.interrupted or clock.left <= 0:
            event.interrupt()

    with _ONE_AT_A_TIME, _noting_ctrl_c(clock), _quietly():
        solver = Highs()
        solver.set_instance(model)
        # Pyomo has no public way to stop a run or to read the solution of one that was stopped.
        highs = solver._solver_model
        highs.cbMipInterrupt.subscribe(stop_if_asked)
        results = solver.solve(
            model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            warmstart_discrete_vars=warm,
            time_limit=min(max(clock.left, 1e-3), 1e9),
            solver_options=options,
        )
    ending = results.termination_condition
    if ending in (
        TerminationCondition.provenInfeasible,
        TerminationCondition.infeasibleOrUnbounded,
    ):
        return Answer(None, np.inf, finished=True)
    x = None
    if results.incumbent_objective is not None:
        values = results.solution_loader.get_vars(list(model.x.values()))
        x = np.array([values[variable] for variable in model.x.values()])
    bound = results.objective_bound
    if bound is None or not np.isfinite(bound) or ending == TerminationCondition.error:
        bound = -np.inf
    return Answer(x, bound, ending == TerminationCondition.convergenceCriteriaSatisfied)


@contextmanager
def _quietly() -> Iterator[None]:
    """Pyomo reports a run that we stopped as an unknown status, on standard output."""
    logger = logging.getLogger(Highs.__module__)
    disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = disabled


@contextmanager
def _noting_ctrl_c(clock: Clock) -> Iterator[None]:
    """HiGHS swallows a KeyboardInterrupt and its plan with it, so note the signal instead."""

    def note(*_: object) -> None:
        if clock.interrupted:
            raise KeyboardInterrupt
        clock.interrupt()

    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


class LinearProgram:
    """Minimises over non-negative columns, and keeps its basis between changes."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("solver", "simplex")
        none = np.zeros(0, dtype=np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))

    def add_columns(self, count: int, column: Ints, row: Ints, value: Floats) -> None:
        """`count` columns at no cost, from their entries. `column` counts from 0."""
        order = np.argsort(column, kind="stable")
        starts = np.searchsorted(column[order], np.arange(count)).astype(np.int32)
        zeros, rows = np.zeros(count), row[order].astype(np.int32)
        self._highs.addCols(
            count, zeros, zeros, zeros + np.inf, len(row), starts, rows, value[order]
        )

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def cap_columns(self, columns: Ints, upper: float) -> None:
        zeros = np.zeros(len(columns))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros + upper)

    def cap_row(self, row: int, upper: float) -> None:
        self._highs.changeRowBounds(row, -np.inf, upper)

    def solve(self, clock: Clock) -> tuple[Floats, Floats] | None:
        """The columns' values and the rows' duals, or None if there is no optimum."""
        for _ in range(2):  # an old basis can be at fault, so try once more without it
            clock.check()
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + max(clock.left, 0))
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            self._highs.clearSolver()
        return None
