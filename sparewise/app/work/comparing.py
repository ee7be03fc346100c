"""The allowances that are set beside a plan."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

import sparewise as sw
from sparewise.app.work.desk import Desk, Outcome
from sparewise.app.work.keeping import Other, Request

THIS, TODAY, RULE = "This plan", "current", "item by item"  # `sw.compare` adds the last two
MOST_COMPARED = 6
_TAKEN = (THIS, TODAY, RULE, "ship", "part", "name")  # by the columns of a comparison


class Side(NamedTuple):
    result: sw.Evaluation  # under its own request
    request: Request | None = None  # of a plan
    now: sw.Evaluation | None = None  # on this plan's list and under its request, if those differ


class Compared(NamedTuple):
    comparison: sw.Comparison
    sides: dict[str, Side]
    refused: list[str]
    quantities: pd.DataFrame  # where those that the user chose differ, or else this and the next


def title(desk: Desk, other: Other) -> str:
    if kept := desk.record.plan(other.plan):
        return kept.title
    return other.header or Path(other.file or "").name


def compared(desk: Desk, outcome: Outcome) -> Compared:
    assert outcome.plan is not None
    sides, refused = {THIS: Side(outcome.plan, outcome.request)}, []
    for other in desk.record.compared:
        if other.plan is not None and other.plan == desk.record.current:
            continue
        name = title(desk, other)
        while name in (*sides, *_TAKEN):
            name += " (2)"
        try:
            if other not in outcome.derived:
                outcome.derived[other] = _side(desk, outcome.plan, other)
            sides[name] = outcome.derived[other]
        except sw.InputError as error:
            refused.append(f"{name} cannot be compared. {error}")
    comparison = sw.compare({name: side.result for name, side in sides.items()})
    _ = comparison.changes, comparison.warnings  # they take time, and are kept
    added = {name: Side(each) for name, each in comparison.plans.items() if name not in sides}
    chosen = list(comparison.plans)[: max(len(sides), 2)]
    return Compared(comparison, sides | added, refused, comparison.among(*chosen))


def on_the_list(plan: sw.Evaluation, stock: object) -> sw.Evaluation:
    """Another year's allowance may have parts that this list lacks. A warning names them."""
    return sw.evaluate(plan.scenario, stock, on_bad_row="skip")


def _side(desk: Desk, plan: sw.Evaluation, other: Other) -> Side:
    if (kept := desk.record.plan(other.plan)) is None:
        return Side(on_the_list(plan, other.header or desk.work.path(other.file or "")))
    result = desk.as_kept(kept)
    try:
        return Side(result, kept.request, on_the_list(plan, result))
    except sw.InputError:  # as a fleet's plan on one ship's list; the comparison says why
        return Side(result, kept.request)
