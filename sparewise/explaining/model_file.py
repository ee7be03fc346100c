"""The full model, with every option and in the user's own units, as an LP or MPS file."""

import os
import re
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sparewise.formats.destinations import replacing
from sparewise.preparing.case import Case
from sparewise_model.measures import COST_RATIO, OBJECTIVES
from sparewise_model.optimisation.options import build_problem
from sparewise_model.optimisation.problem import Problem

SUFFIXES = (".lp", ".mps")
_LONGEST_WORD = 60  # some solvers refuse long names
_SMALL = 0.01  # of a cap. Solvers let a row be broken by about 1e-6, whatever its size
_WRITING = threading.Lock()  # Pyomo's writers pause the garbage collector, one at a time


def write(path: str | os.PathLike[str], case: Case, cost_ratio: float) -> None:
    """Under `cost-ratio` it minimises `cost_ratio` × cost - used, which is 0 at the optimum."""
    import pyomo.repn.plugins

    from sparewise_model.optimisation.formulation import formulate

    pyomo.repn.plugins.load()
    fleet, figure = case.fleet, OBJECTIVES[case.settings.objective]
    problem = build_problem(fleet, case.tables, case.allowed, figure, margin=0)
    model = formulate(_magnified(problem), -cost_ratio if figure == COST_RATIO else 0.0)

    def part(at: int) -> str:
        return f"{at + 1}_{_word(fleet.parts.label[at])}"

    def label(component: Any) -> str:
        kind, at = component.parent_component().local_name, component.index()
        if kind == "x":
            return f"carry_{part(problem.part[at])}_{problem.quantity[at]}"
        if kind == "choose":
            return f"choose_{part(at)}"
        if kind == "limit":
            return f"{_word(fleet.describe(fleet.requirements[at]))}_{at + 1}"
        return kind

    options: dict[str, Any] = {"labeler": label}
    if Path(path).suffix.lower() == ".mps":
        options["skip_objective_sense"] = True  # GLPK refuses it, and to minimise is the default
    with _WRITING, replacing(Path(path)) as temporary:
        model.write(str(temporary), io_options=options)


def _magnified(problem: Problem) -> Problem:
    """With each measure that has a small cap times the power of ten that brings that cap to 1."""
    limits, factor = problem.limits, np.ones(len(problem.measures))
    small = (limits.cap > 0) & (limits.cap < _SMALL)
    np.maximum.at(factor, limits.measure[small], 10 ** np.ceil(-np.log10(limits.cap[small])))
    limits = replace(limits, cap=limits.cap * factor[limits.measure])
    return replace(problem, measures=problem.measures * factor[:, None], limits=limits)


def _word(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text)[:_LONGEST_WORD]
