"""Figures without solving: of an allowance that the user has, and of each part by quantity."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import frames
from sparewise.findings import Finding, as_attrs
from sparewise.preparing.case import Case, prepare
from sparewise.preparing.stock_list import read_stock
from sparewise.reading.stock.lines import DEPOT_DROPPED
from sparewise.results import Evaluation, assessment_of
from sparewise.scenario import Scenario, inputs_of
from sparewise.settings.keywords import Changes, with_keywords
from sparewise_model.arrays import Ints, ranges
from sparewise_model.optimisation.quantity_bounds import least_stocked

_LAST_TAIL = np.nextafter(1e-9, 0)  # a table ends once running out is less likely than 1e-9


@with_keywords
def evaluate(scenario: Scenario, stock: Any, **settings: Unpack[Changes]) -> Evaluation:
    """The figures of an allowance, and the requirements that it breaks.

    `stock` is a header of the parts table; a file or DataFrame with `part` and `quantity` (and
    `ship`, in a fleet); a plan; a dict from part to quantity; or quantities in the parts' order.
    A depot's stock is a column `depot_quantity`, or the lines of a ship called "depot".
    Under continuous supply the quantity is the maximum, and a table may have `reorder_point` or
    `order_quantity` beside it. Otherwise the scenario's order quantities hold.
    """
    return evaluation(prepare(inputs_of(scenario, settings), "evaluate"), stock)


def evaluated_again(
    result: Evaluation, changes: Mapping[str, Any], stock: Any = None
) -> Evaluation:
    """Its allowance, or else `stock`, under those changes. Tables that still hold are reused."""
    if not changes and stock is None:
        return result
    case = assessment_of(result).case
    if changes:
        case = prepare(inputs_of(result.scenario, changes), case.assembly.job, case)
    return evaluation(case, result if stock is None else stock)


def evaluation(case: Case, stock: Any) -> Evaluation:
    """As `evaluate`, for a case whose tables are at hand."""
    if isinstance(stock, Evaluation):
        given, stated = assessment_of(stock).allowance, assessment_of(stock).case.stated_orders
        names, own = frames.names(given.fleet), frames.names(case.fleet)
        if names.keys() == own.keys() and all(np.array_equal(names[n], own[n]) for n in own):
            same = given.stock if case.fleet.depot else given.quantity
            remarks = (DEPOT_DROPPED,) if given.depot and not case.fleet.depot else ()
            case = case.ordering(stated if bool(given.depot) == bool(case.fleet.depot) else None)
            return Evaluation(Assessment(case, case.allowance(same), remarks=remarks))
        stock = as_lines(stock)
    lenient = case.settings.on_bad_row == "skip"
    read = read_stock(stock, case.assembly, case.settings.decimal, lenient)
    case = case.ordering(read.orders)
    return Evaluation(Assessment(case, case.allowance(read.quantity), remarks=tuple(read.warnings)))


def as_lines(result: Evaluation) -> pd.DataFrame:
    """As a stock. It has order quantities only if they came from one, and not from its list."""
    given, stated = assessment_of(result).allowance, assessment_of(result).case.stated_orders
    columns = {"quantity": given.stock} | ({} if stated is None else {"order_quantity": stated})
    parts, depot = len(given.quantity), given.fleet.depot
    lines = frames.names(given.fleet) | {name: each[:parts] for name, each in columns.items()}
    if depot is not None:
        lines |= {f"depot_{name}": each[parts + depot.of] for name, each in columns.items()}
    return pd.DataFrame(lines)


@with_keywords
def tables(scenario: Scenario, **settings: Unpack[Changes]) -> pd.DataFrame:
    """Each part's support and utilization by quantity, until running out is less likely than 1e-9.

    `allowed` marks the quantities that the part's own floors, bounds, stock and pack permit, and
    `run_out` is 1 - support without its rounding. `attrs["warnings"]` holds any warnings.
    """
    case = prepare(inputs_of(scenario, settings), "tabulate")
    frame = by_quantity(case, np.arange(len(case.fleet.parts)))
    ashore = Finding("depot-as-it-is", "These tables are for a depot that holds its depot_on_hand.")
    frame.attrs |= as_attrs([*case.assembly.warnings, *([ashore] if case.fleet.depot else [])])
    return frame


def by_quantity(case: Case, parts: Ints) -> pd.DataFrame:
    """The lines of `tables` for the parts at those places."""
    fleet, table, allowed = case.fleet, case.tables, case.allowed
    last = table.entry(table.fewest(np.full(len(fleet.parts), _LAST_TAIL)))
    sizes = (last - table.start[:-1])[parts] + 1
    if fleet.supply is not None:  # a demand is met at once only by one spare more
        sizes += table.rate[parts] > 0
    part = np.repeat(parts, sizes)
    quantity = table.quantity_at(ranges(np.zeros_like(sizes), sizes), part)
    entry = table.entry(quantity, part)
    highest = allowed.highest
    if case.settings.on_conflict == "refuse":
        highest = np.minimum(highest, allowed.well_used)
    within = (quantity >= allowed.lowest[part]) & (quantity <= highest[part])
    within &= (quantity == 0) | (quantity >= least_stocked(fleet.parts, part))
    frame = pd.DataFrame(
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
    if fleet.supply is not None:
        rate = table.rate[part]
        frame["fill_rate"] = 1 - table.unfilled[entry] / np.where(rate > 0, rate, 1)
        frame["availability"] = np.exp(-table.downtime[entry])
    return frame
