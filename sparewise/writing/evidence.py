"""Why a plan can be believed: its limits, its records, and how it fares if things go worse."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import quick_backtest, service
from sparewise.figures import REQUIREMENTS
from sparewise.formats.display import chance, number
from sparewise.results import Evaluation, assessment_of
from sparewise.whatif.stress import under
from sparewise.writing.extracts import Extract
from sparewise.writing.front import standing
from sparewise.writing.pictures import may_compute_again
from sparewise_model.errors import SparewiseError
from sparewise_model.fleet import Fleet, Requirement

_MOST_LIMITS = 14
# Two cases only, since each takes the tables of demand anew.
_LONGER = {
    "mission": (1.2, "If the mission is 20% longer"),
    "lead_time": (1.2, "If lead times are 20% longer"),
}
_SHORTER = (2 / 3, "If lives are a third shorter, so that demands come 50% oftener")


@dataclass(frozen=True)
class Evidence:
    limits: Extract
    records: list[str]
    if_worse: list[str]


def evidence_of(result: Evaluation) -> Evidence:
    return Evidence(_limits(result), _records(assessment_of(result)), list(_if_worse(result)))


def _limits(result: Evaluation) -> Extract:
    """Of many, those that are broken or nearest to it."""
    case, frame = assessment_of(result).case, result.limits
    fleet, currency = case.fleet, case.inputs.currency
    broken = {(each.setting, each.ship, each.group) for each in result.violations}
    rows = []
    for at in sorted(frame["use"].sort_values(ascending=False).index[:_MOST_LIMITS]):
        asked = fleet.requirements[at]
        limit, value = REQUIREMENTS[asked.setting], frame["value"][at]
        reached = number(value)
        if pd.notna(value):
            reached = chance(value) if limit.total.is_share else limit.amount(value, currency)
        is_met = (asked.setting, fleet.ship_name(asked), asked.group) not in broken
        row = _in_words(fleet, asked), limit.amount(asked.value, currency), reached
        rows.append([*row, "yes" if is_met else "NO"])
    note = f"These are the {len(rows)} tightest of {len(frame):,}." * (len(frame) > len(rows))
    headers = ["Requirement", "Asked for", "This allowance", "Met"]
    return Extract("What was asked for", headers, [False, True, True, True], rows, note)


def _in_words(fleet: Fleet, asked: Requirement) -> str:
    words = REQUIREMENTS[asked.setting].field.format(group=asked.group)
    ship = fleet.ship_name(asked)
    return f"{ship}: {words}" if ship else words


def _records(plan: Assessment) -> list[str]:
    lists = plan.case.inputs.distinct_lists
    read = [line for parts in lists for line in parts.records.how_read]
    replayed = [quick_backtest.remark(each)[0] for each in plan.backtests]
    untested = "No usage by period was given, so the plan has not been tried against the past."
    return list(dict.fromkeys([*read, *(replayed or [untested])]))


def _if_worse(result: Evaluation) -> Iterator[str]:
    """A case that cannot be computed, as when it passes the limit on demand, is left out."""
    plan = assessment_of(result)
    if not may_compute_again(result):
        return
    yield f"As planned, {standing(plan, plan.allowance)}."
    horizon = service.mode_of(plan.case.fleet).horizon
    for name, (factor, words) in ((horizon, _LONGER[horizon]), ("life", _SHORTER)):
        with suppress(SparewiseError):
            yield f"{words}, {standing(plan, under(result, name, factor).allowance)}."
