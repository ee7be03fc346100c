"""The only module that talks to HiGHS: the Pyomo model's MILPs, and the small LPs.

We are a guest in the user's process. Pyomo's own interface to HiGHS takes over the standard streams
while it runs, so the model's rows are handed to HiGHS here instead. And the first run on a thread
fixes HiGHS's thread count there, so we leave none fixed.
"""

import threading
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from sparewise_model.arrays import Floats, Ints, offsets
from sparewise_solvers.search import Clock

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_WITH_A_BOUND = (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kSolutionLimit, _STATUS.kInterrupt)
_LATE_A_COLUMN = 4e-5  # seconds by which HiGHS may pass its time limit, in a large first LP
_HEED_SECONDS = 0.1  # on Windows, Ctrl-C is seen only between waits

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
    arrays = _as_arrays(model)
    answer = _solve(arrays, start, options, clock)
    if answer.bound == np.inf:  # presolve has been known to say so wrongly
        answer = _solve(arrays, start, options | {"presolve": "off"}, clock)
    return answer


def _as_arrays(model: Any) -> Any:
    """The Pyomo model, row for row. Column i is x[i]."""
    from pyomo.core import Constraint
    from pyomo.repn.standard_repn import generate_standard_repn

    variables = list(model.x.values())
    column = {id(variable): at for at, variable in enumerate(variables)}
    constraints = list(model.component_data_objects(Constraint, active=True))
    rows = [generate_standard_repn(each.body, quadratic=False) for each in constraints]
    objective = generate_standard_repn(model.objective.expr, quadratic=False)
    costs = np.zeros(len(variables))
    costs[[column[id(variable)] for variable in objective.linear_vars]] = objective.linear_coefs
    ends = np.array([(each.lb, each.ub) for each in constraints], dtype=float)  # NaN if open
    ends -= np.array([[row.constant] for row in rows])

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(rows)
    lp.col_cost_, lp.offset_ = costs, objective.constant
    lp.col_lower_, lp.col_upper_ = np.array([each.bounds for each in variables], dtype=float).T
    lp.integrality_ = [highspy.HighsVarType(int(each.is_integer())) for each in variables]
    lp.row_lower_, lp.row_upper_ = np.where(np.isnan(ends), [-np.inf, np.inf], ends).T
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = offsets(np.array([len(row.linear_vars) for row in rows]))
    lp.a_matrix_.index_ = [column[id(variable)] for row in rows for variable in row.linear_vars]
    lp.a_matrix_.value_ = [value for row in rows for value in row.linear_coefs]
    return lp


def _solve(arrays: Any, start: Ints | None, options: dict[str, Any], clock: Clock) -> Answer:
    def stop_if_asked(event: Any) -> None:
        if clock.interrupted or clock.left <= 0:
            event.interrupt()

    seconds = clock.left - _LATE_A_COLUMN * arrays.num_col_
    highs = _solver(options | {"time_limit": max(seconds, 1e-3)})
    if highs.passModel(arrays) == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused a coefficient of the model")
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    highs.cbMipInterrupt.subscribe(stop_if_asked)
    _run_aside(highs, clock)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _STATUS.kTimeLimit:
        clock.give_up()
    if status in _NO_SOLUTION:
        return Answer(None, np.inf, finished=True)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if found else None
    bounded = status in _WITH_A_BOUND and np.isfinite(info.mip_dual_bound)
    return Answer(x, info.mip_dual_bound if bounded else -np.inf, status == _STATUS.kOptimal)


def _solver(options: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(name, value)
    return highs


def _run_here(highs: Any) -> None:
    """The scheduler is this thread's own, and the next run, ours or the host's, starts another."""
    highspy.Highs.resetThreadScheduler(False)
    try:
        highs.run()
    finally:
        highspy.Highs.resetThreadScheduler(False)


def _run_aside(highs: Any, clock: Clock) -> None:
    """On a thread of its own, so that a first Ctrl-C can end the run with its plan."""
    done, errors = threading.Event(), list[Exception]()

    def run() -> None:
        try:
            _run_here(highs)
        except Exception as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=run, name="HiGHS", daemon=True)
    try:
        thread.start()
        while not done.wait(_HEED_SECONDS):
            pass
    except KeyboardInterrupt:
        clock.interrupt()
        if thread.ident is None:
            raise
        done.wait()
    if errors:
        raise errors[0]


class LinearProgram:
    """Minimises over non-negative columns, and keeps its basis between changes."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._highs = _solver({"presolve": "off", "solver": "simplex", "threads": 1})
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
            _run_here(self._highs)
            if self._highs.getModelStatus() == _STATUS.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            self._highs.clearSolver()
        return None
