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
from sparewise_model.arrays import Floats
from sparewise_model.errors import SparewiseError
from sparewise_model.fleet import Fleet, Requirement
from sparewise_model.measures import COLUMN, LIMITS, SUPPORT

_MOST_LIMITS = 14
# A factor's name, its value and its words. They are few, since each takes the tables anew.
_LONGER = {
    "mission": ("mission", 1.2, "the mission is 20% longer"),
    "lead_time": ("lead_time", 1.2, "lead times are 20% longer"),
}
_SHORTER = ("life", 2 / 3, "lives are a third shorter")
_OFTENER = ("life", 2 / 3, "parts are drawn 50% oftener")


@dataclass(frozen=True)
class Evidence:
    limits: Extract
    records: list[str]
    if_worse: list[str]


def evidence_of(result: Evaluation) -> Evidence:
    return Evidence(_limits(result), _records(assessment_of(result)), list(_if_worse(result)))


def _limits(result: Evaluation) -> Extract:
    """Of many, those that are broken or nearest to it."""
    plan, frame = assessment_of(result), result.limits
    fleet, currency = plan.case.fleet, plan.case.inputs.currency
    broken = {(v.setting, v.ship, v.group) for v in plan.violations if v.part is None}
    rows = []
    for at in sorted(frame["use"].sort_values(ascending=False).index[:_MOST_LIMITS]):
        asked = fleet.requirements[at]
        limit, value = REQUIREMENTS[asked.setting], frame["value"][at]
        reached = number(value)
        if pd.notna(value):
            reached = chance(value) if limit.total.is_share else limit.amount(value, currency)
        is_met = (asked.setting, fleet.ship_name(asked), asked.group) not in broken
        row = _in_words(fleet, asked), limit.amount(asked.value, currency), reached
        met = "on paper only" if asked in plan.thin_promises else "yes"
        rows.append([*row, met if is_met else "NO"])
    note = f"These are the {len(rows)} tightest of {len(frame):,}." * (len(frame) > len(rows))
    rows += _own_floors(plan)
    headers = ["Requirement", "Asked for", "This allowance", "Met"]
    return Extract("What was asked for", headers, [False, True, True, True], rows, note)


def _own_floors(plan: Assessment) -> Iterator[list[str]]:
    floors = plan.case.fleet.parts.min_support
    if (has_one := floors > 0).any():
        is_met = not any(v.part is not None and v.setting == "min_support" for v in plan.violations)
        chances = map(_from_least, (floors[has_one], plan.allowance.support[has_one]))
        yield [REQUIREMENTS["min_part_support"].field, *chances, "yes" if is_met else "NO"]


def _from_least(chances: Floats) -> str:
    least = chance(chances.min())
    return least if least == chance(chances.max()) else f"{least} or more"


def _in_words(fleet: Fleet, asked: Requirement) -> str:
    words = REQUIREMENTS[asked.setting].field.format(group=asked.group)
    words += ", on average" * (asked.setting == "max_run_outs")
    is_service = asked.group is None and LIMITS[asked.setting].measure not in COLUMN
    words += " (essential parts only)" * (is_service and not fleet.essential.all())
    has_standbys = fleet.redundant.any() or (fleet.outfit and fleet.outfit.kinds.is_joint.any())
    if has_standbys and REQUIREMENTS[asked.setting].total.name == SUPPORT.name:
        words += " (beyond what standbys or whole spares make good)"
    ship = fleet.ship_name(asked)
    return f"{ship}: {words}" if ship else words


def _records(plan: Assessment) -> list[str]:
    evidence = [parts.evidence for parts in plan.case.inputs.distinct_lists]
    read = [kept.how_read for each in evidence for kept in (each.drawn, each.lives) if kept]
    replayed = [quick_backtest.remark(each)[0] for each in plan.backtests]
    untested = "No usage by period was given, so the plan has not been tried against the past."
    return list(dict.fromkeys([*read, *(replayed or [untested])]))


def _if_worse(result: Evaluation) -> Iterator[str]:
    """A case that cannot be computed, as when it passes the limit on demand, is left out."""
    plan = assessment_of(result)
    if not may_compute_again(result):
        return
    fleet = plan.case.fleet
    horizon, sought = service.mode_of(fleet).horizon, [service.sought(fleet, plan.objective)]
    yield f"As planned, {standing(plan, plan.allowance, sought)}."
    cases = [_LONGER[horizon], _SHORTER]
    if fleet.withdrawn.all():  # then a longer mission is the same case as a busier one
        cases = [_OFTENER] if fleet.supply is None else [_LONGER[horizon], _OFTENER]
    for name, factor, words in cases:
        with suppress(SparewiseError):
            yield f"If {words}, {standing(plan, under(result, name, factor).allowance, sought)}."
