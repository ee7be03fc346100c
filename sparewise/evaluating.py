"""Figures without solving: of an allowance that the user has, and of each part by quantity."""

from typing import Any

import numpy as np
import pandas as pd

from sparewise.explaining import frames
from sparewise.preparing.case import Case, prepare
from sparewise.preparing.stock_list import read_stock
from sparewise.results import Evaluation
from sparewise.scenario import Scenario
from sparewise_model.arrays import Ints, ranges
from sparewise_model.evaluation import Allowance

_LAST_TAIL = np.nextafter(1e-9, 0)


def evaluate(scenario: Scenario, stock: Any) -> Evaluation:
    """The figures of an allowance, and the requirements that it breaks.

    `stock` is a header of the parts table; a file or DataFrame with `part` and `quantity` (and
    `ship`, in a fleet); a plan; a dict from part to quantity; or quantities in the parts' order.
    """
    return evaluation(prepare(scenario, "evaluate"), stock)


def evaluation(case: Case, stock: Any) -> Evaluation:
    if isinstance(stock, Evaluation):
        names, own = frames.names(stock._case.fleet), frames.names(case.fleet)
        if names.keys() == own.keys() and all(np.array_equal(names[n], own[n]) for n in own):
            return Evaluation(case, Allowance(case.fleet, case.tables, stock._allowance.quantity))
        stock = pd.DataFrame(names | {"quantity": stock._allowance.quantity})
    quantity, warnings = read_stock(stock, case.assembly, case.settings.decimal)
    return Evaluation(case, Allowance(case.fleet, case.tables, quantity), tuple(warnings))


def tables(scenario: Scenario) -> pd.DataFrame:
    """Each part's support and utilization by quantity, until running out is less likely than 1e-9.

    `allowed` marks the quantities that the part's own floors, bounds, stock and pack permit, and
    `run_out` is 1 - support without its rounding. `attrs["warnings"]` holds any warnings.
    """
    case = prepare(scenario, "tabulate")
    frame = by_quantity(case, np.arange(len(case.fleet.parts)))
    frame.attrs["warnings"] = case.assembly.warnings
    return frame


def by_quantity(case: Case, parts: Ints) -> pd.DataFrame:
    fleet, table, allowed = case.fleet, case.tables, case.allowed
    sizes = table.fewest(np.full(len(fleet.parts), _LAST_TAIL))[parts] + 1
    part, quantity = np.repeat(parts, sizes), ranges(np.zeros_like(sizes), sizes)
    entry = table.entry(quantity, part)
    highest = allowed.highest
    if case.settings.on_conflict == "refuse":
        highest = np.minimum(highest, allowed.well_used)
    within = (quantity >= allowed.lowest[part]) & (quantity <= highest[part])
    return pd.DataFrame(
        frames.names(fleet, part)
        | {
            "quantity": quantity,
            "support": table.support[entry],
            "utilization": table.used[entry] / np.where(quantity > 0, quantity, np.nan),
            "allowed": within & ((quantity - allowed.lowest[part]) % fleet.parts.pack[part] == 0),
            "run_out": table.tail[entry],
            "shortage": table.shortage[entry],
        }
    )
