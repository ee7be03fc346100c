"""The methods of Gu, Zhai and Shao, Mathematics 14(1), 35, 2026, doi:10.3390/math14010035.

The paper sizes each part alone, for its own support floor, in three ways: analytic (our exact
method), approximate (`equivalent-rate`) and simulated.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sparewise.explaining import frames
from sparewise.figures import VOYAGE
from sparewise.preparing.case import Case, prepare
from sparewise.preparing.inputs import Inputs
from sparewise.scenario import Scenario, inputs_of
from sparewise_model.arrays import Floats, Ints
from sparewise_model.demand.tables import Tables, from_counts
from sparewise_model.errors import InputError
from sparewise_model.evaluation import Allowance
from sparewise_model.measures import OBJECTIVES
from sparewise_model.optimisation.options import build_problem
from sparewise_model.optimisation.quantity_bounds import equal_share
from sparewise_model.simulation import voyage
from sparewise_solvers import enumeration

__all__ = ["exponential_utilization", "ranges", "schemes", "sensitivity", "sizing"]

_METHODS = {"analytic": "exact", "approximate": "equivalent-rate"}


def exponential_utilization(demand: Any, quantity: Any) -> Any:
    """L(N) = λT P(N - 1) / N + 1 - P(N), where `demand` is λT and N ≥ 1. Takes arrays too."""
    demand, quantity = np.asarray(demand, dtype=float), np.asarray(quantity)
    if (demand < 0).any() or (quantity < 1).any():
        raise InputError("Utilization needs a demand from 0 and a quantity from 1.")
    return demand * special.pdtr(quantity - 1, demand) / quantity + special.pdtrc(quantity, demand)


def sizing(
    scenario: Scenario, *, at: str = "largest", runs: int = 10_000, seed: int = 0
) -> pd.DataFrame:
    """Each part's quantity by the three methods, and its utilization by each at one quantity.

    That `quantity` is the largest of the three, or the one that `at` names.
    """
    cases = {name: _case(scenario, name) for name in _METHODS}
    exact = cases["analytic"]
    tables = {name: case.tables for name, case in cases.items()}
    tables["simulated"] = from_counts(voyage.frequencies(exact.fleet, runs, seed))
    sizes = {name: equal_share(exact.fleet, table, ()) for name, table in tables.items()}
    choices = sizes | {"largest": np.max(list(sizes.values()), axis=0)}
    if at not in choices:
        raise InputError(f"at is {at!r}, but it must be one of {', '.join(choices)}.")
    return pd.DataFrame(
        frames.names(exact.fleet)
        | {f"quantity_{name}": size for name, size in sizes.items()}
        | {"quantity": choices[at]}
        | {f"utilization_{n}": _utilization(exact, t, choices[at]) for n, t in tables.items()}
    )


def sensitivity(
    scenario: Scenario,
    parameter: str,
    changes: Sequence[float] = (0.02, 0.04, 0.06, 0.08, 0.1),
    *,
    baseline: str = "analytic",
) -> pd.DataFrame:
    """Each part's exact utilization when a column is lowered and raised and the part sized anew.

    `error` is the larger of the two changes. The paper's Tables 4 and 5 take the `baseline` at the
    "approximate" quantity.
    """
    header = inputs_of(scenario).lists[0].findings.headers.get(parameter)
    table = scenario.parts
    if scenario.ships or header is None or table[header].dtype.kind not in "fi":
        raise InputError(f"sensitivity needs one ship, whose parts table has a {parameter} column.")
    exact = _case(scenario, "analytic")
    base = _utilization(exact, exact.tables, _sized(_case(scenario, baseline)))

    def varied(factor: float) -> Floats:
        parts = table.assign(**{header: table[header] * factor})
        case = _case(scenario.replace(parts=parts), "analytic")
        return _utilization(case, case.tables, _sized(case))

    pieces = []
    for change in changes:
        lower, higher = varied(1 - change), varied(1 + change)
        error = np.fmax(abs(lower - base), abs(higher - base))
        figures = {"baseline": base, "lower": lower, "higher": higher, "error": error}
        pieces.append(pd.DataFrame(frames.names(exact.fleet) | {"change": change} | figures))
    return pd.concat(pieces, ignore_index=True)


def ranges(scenario: Scenario) -> pd.DataFrame:
    """Each part's lowest quantity by its support floor, and highest by its utilization floor."""
    case = prepare(_of_a_voyage(scenario), "tabulate")
    highest = np.minimum(case.allowed.well_used, case.allowed.bounded)
    ends = {"lowest": case.allowed.lowest, "highest": highest}
    return pd.DataFrame(frames.names(case.fleet) | ends)


def schemes(scenario: Scenario, count: int = 100) -> pd.DataFrame:
    """The best schemes within all limits, by enumeration: a column a part, then the totals."""
    case = prepare(_of_a_voyage(scenario), "solve")
    fleet, figure = case.fleet, OBJECTIVES[scenario.objective]
    best = np.zeros((0, len(fleet.parts)), dtype=np.int64)
    if not case.conflicts.any():
        problem, values = build_problem(fleet, case.tables, case.allowed, figure), np.zeros(0)
        for choices, more in enumeration.schemes(problem):
            values = np.append(values, np.nan_to_num(more, nan=-np.inf))  # a free plan is best
            order = np.argsort(values, kind="stable")[:count]
            best, values = np.vstack([best, problem.quantity[choices]])[order], values[order]
    names = [": ".join(name) for name in zip(*frames.names(fleet).values(), strict=True)]
    totals = [vars(Allowance(fleet, case.tables, quantity).total) for quantity in best]
    figures = pd.DataFrame(totals, columns=frames.totals_of(VOYAGE), dtype=float)
    return pd.concat([pd.DataFrame(best, columns=names), figures], axis=1)


def _of_a_voyage(scenario: Scenario) -> Inputs:
    if (inputs := inputs_of(scenario)).settings.supply != "none":
        raise InputError("The paper's methods are for a voyage, and not for continuous supply.")
    if any(each.equipment for each in inputs.lists):
        raise InputError("The paper's methods are for single parts. Remove equipment.")
    return inputs


def _case(scenario: Scenario, method: str) -> Case:
    if method not in _METHODS:
        raise InputError(f"{method!r} must be analytic or approximate.")
    case = prepare(_of_a_voyage(scenario).replaced({"method": _METHODS[method]}), "tabulate")
    if not case.fleet.parts.min_support.any():
        raise InputError(
            "Sizing a part needs its floor: min_part_support, or a min_support column."
        )
    return case


def _sized(case: Case) -> Ints:
    return equal_share(case.fleet, case.tables, ())


def _utilization(case: Case, tables: Tables, quantity: Ints) -> Floats:
    return Allowance(case.fleet, tables, quantity).utilization
