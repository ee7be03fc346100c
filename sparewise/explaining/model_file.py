"""The full model, with every option and in the user's own units, as an LP or MPS file."""

import os
import re
import threading
from pathlib import Path
from typing import Any

from sparewise.formats.destinations import replacing
from sparewise.preparing.case import Case
from sparewise_model.formulation import formulate
from sparewise_model.measures import COST_RATIO, OBJECTIVES
from sparewise_model.options import build_problem

SUFFIXES = (".lp", ".mps")
_LONGEST_WORD = 60  # some solvers refuse long names
_WRITING = threading.Lock()  # Pyomo's writers pause the garbage collector, one at a time


def write(path: str | os.PathLike[str], case: Case, cost_ratio: float) -> None:
    """Under `cost-ratio` it minimises `cost_ratio` × cost - used, which is 0 at the optimum."""
    import pyomo.repn.plugins

    pyomo.repn.plugins.load()
    fleet, figure = case.fleet, OBJECTIVES[case.settings.objective]
    problem = build_problem(fleet, case.tables, case.allowed, figure, margin=0)
    model = formulate(problem, -cost_ratio if figure == COST_RATIO else 0.0)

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

    with _WRITING, replacing(Path(path)) as temporary:
        model.write(str(temporary), io_options={"labeler": label})


def _word(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text)[:_LONGEST_WORD]
