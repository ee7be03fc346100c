"""One solve of many, as a row in which having no plan is a status and not an error."""

from collections.abc import Iterable, Mapping
from threading import Event
from typing import Any

import pandas as pd

from sparewise.explaining.frames import RANGE, totals_of
from sparewise.figures import TOTALS, VOYAGE, Mode
from sparewise.preparing.case import Case
from sparewise.preparing.inputs import Inputs
from sparewise.results import Plan
from sparewise.solving import best_plan, prepared
from sparewise_model.errors import InfeasibleError, TimeLimitError
from sparewise_solvers.search import Guess

_PROOF = ["value", "bound", "gap"]
FIGURES = [*_PROOF, *TOTALS, *RANGE]

Row = dict[str, Any]


def attempt(
    inputs: Inputs, like: Case | None, guess: Guess | None = None, stop: Event | None = None
) -> tuple[Row, Plan | None, Case | None]:
    """The row, the plan if there is one, and its case if that could be prepared."""
    case = None
    try:
        case, clock = prepared(inputs, like, stop)
        plan = best_plan(case, clock, explain=False, guess=guess)
    except InfeasibleError as error:
        message = error.causes[0].plain if error.causes else "No plan meets every requirement."
        return {"status": "infeasible", "message": message}, None, case
    except TimeLimitError as error:
        return {"status": "time_limit", "message": str(error)}, None, case
    row = {name: getattr(plan, name) for name in ("status", *FIGURES, "partial", "stopped")}
    return row | {"message": "Interrupted." if plan.stopped == "interrupted" else ""}, plan, case


def tidy(varied: Iterable[Mapping[str, Any]], rows: Iterable[Row], mode: Mode) -> pd.DataFrame:
    """A line a case: the settings that were varied, then its status and figures."""
    figures = [*_PROOF, *totals_of(mode), *(RANGE if mode is VOYAGE else ())]
    columns = ["status", *figures, "partial", "message"]
    outcomes = pd.DataFrame(list(rows), columns=columns).astype(dict.fromkeys(figures, float))
    outcomes["partial"] = outcomes["partial"].eq(True)
    return pd.concat([pd.DataFrame(list(varied)), outcomes], axis=1)
