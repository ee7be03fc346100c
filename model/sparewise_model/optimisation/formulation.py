"""The Pyomo model.

    minimise    Σ (N[o] - q D[o]) x[o]             Dinkelbach's objective; D is 0 if it is linear
    subject to  Σ x[o] = 1                         over the options of each part
                Σ measure[o] x[o] ≤ cap            over the options that each limit covers
                x[o] binary

A part that stands for several identical ones has integer x, which sum to the number of copies.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from sparewise_model.arrays import Floats, Ints
from sparewise_model.optimisation.problem import Problem


def formulate(problem: Problem, q: float = 0.0, copies: Ints | None = None) -> Any:
    """The model at Dinkelbach's `q`. Its x is indexed by option, and its `limit` by limit."""
    score, constant = problem.linear(q)
    limits, start = problem.limits, problem.start.tolist()
    counts = [1] * problem.parts if copies is None else copies.tolist()
    bundle = problem.option_bundle

    model = pyo.ConcreteModel("sparewise")
    model.x = pyo.Var(range(problem.options), domain=pyo.Binary)
    x = list(model.x.values())
    for part, count in enumerate(counts):
        for variable in x[start[part] : start[part + 1]] if count > 1 else ():
            variable.domain, variable.bounds = pyo.NonNegativeIntegers, (0, count)

    def total(values: Floats) -> Any:
        # A model file needs one term in every row, even if it is 0.
        options = np.flatnonzero(values).tolist() or [0]
        terms = zip(values[options].tolist(), (x[option] for option in options), strict=True)
        return LinearExpression([MonomialTermExpression(term) for term in terms])

    def choose_one(_: Any, part: int) -> Any:
        return LinearExpression(x[start[part] : start[part + 1]]) == counts[part]

    def stay_within(_: Any, limit: int) -> Any:
        usage = problem.measures[limits.measure[limit]] * limits.covers[limit, bundle]
        return total(usage) <= float(limits.cap[limit])

    model.choose = pyo.Constraint(range(problem.parts), rule=choose_one)
    model.limit = pyo.Constraint(range(len(limits)), rule=stay_within)
    model.objective = pyo.Objective(expr=total(score) + constant, sense=pyo.minimize)
    return model
