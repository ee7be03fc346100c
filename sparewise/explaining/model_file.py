"""The full model, with every option and in the user's own units, as an LP or MPS file."""

import os
import re
from pathlib import Path
from typing import Any

from sparewise.preparing.case import Case
from sparewise.writing.files import replacing
from sparewise_model.formulation import formulate
from sparewise_model.measures import COST_RATIO, OBJECTIVES
from sparewise_model.options import build_problem

SUFFIXES = (".lp", ".mps")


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
        return (
            f"{_word(fleet.describe(fleet.requirements[at]))}_{at + 1}" if kind == "limit" else kind
        )

    with replacing(Path(path)) as temporary:
        model.write(str(temporary), io_options={"labeler": label})


def _word(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text)[:60]
