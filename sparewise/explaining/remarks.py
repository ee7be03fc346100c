"""What a reader should be told of a result: its warnings, and notes where nothing is amiss."""

from collections.abc import Iterator

import numpy as np

from sparewise.analysing.assessment import Assessment
from sparewise.explaining import equipment, frames, no_chance, quick_backtest, sense, supply
from sparewise.findings import Finding, ranked
from sparewise.formats.wording import counted, listed

_ENDINGS = {
    "interrupted": "was interrupted",
    "time_limit": "reached its time limit",
    None: "reached the limits of its arithmetic",
}


def warnings(result: Assessment) -> list[Finding]:
    given = [*result.case.assembly.warnings, *result.remarks]
    replayed = map(quick_backtest.remark, result.backtests)
    given += [Finding("promise-missed", line) for line, missed in replayed if missed]
    return ranked(
        [*given, *sense.doubts(result), *_about_the_method(result), *_about_the_search(result)]
    )


def notes(result: Assessment) -> list[str]:
    currency = result.case.inputs.currency
    replayed = map(quick_backtest.remark, result.backtests)
    return [
        *(line for line, missed in replayed if not missed),
        *sense.notes(result),
        *equipment.notes(result.case.fleet),
        *_about_standbys(result),
        *supply.notes(result.allowance, result.alone, result.objective, currency),
        *_about_levels(result),
    ]


def _about_levels(result: Assessment) -> Iterator[str]:
    """A plan never holds less than is aboard, and a store would reorder up to that for ever."""
    fleet = result.case.fleet
    if fleet.supply is None or result.solution is None or not fleet.parts.on_hand.any():
        return
    if len(over := np.flatnonzero(frames.surplus(result.case, result.allowance))):
        yield (
            f"The maximum of {listed(map(fleet.describe_part, over), len(over), 5)} is today's"
            " stock, which is more than is needed. A store that loads these levels will keep it"
            " so. For levels that let it run down, plan without the column of stock aboard."
        )


def _about_standbys(result: Assessment) -> Iterator[str]:
    fleet = result.case.fleet
    if not fleet.redundant.any():
        return
    cold = fleet.redundancy.cold & (fleet.redundancy.margin > 0)
    yield (
        f"Standbys are counted for {counted(int(fleet.redundant.sum()), 'part')}, part by part:"
        " a good part is taken to be movable between redundant units"
        f"{', and a cold standby to be as new' if cold.any() else ''}."
    )


def _about_the_method(result: Assessment) -> Iterator[Finding]:
    yield from supply.approximations(result.case.fleet)
    yield from supply.short_orders(result.allowance)
    if len(bounded := np.flatnonzero(result.allowance.tables.bounded)):
        names = listed(map(result.case.fleet.describe_part, bounded), len(bounded))
        yield Finding(
            "lower-bound",
            f"Support is a lower bound for {names}: no exact figure is known for such standbys.",
            "minor",
        )
    yield from equipment.bounds(result.allowance)
    if result.case.settings.method == "exact":
        return
    known = {(v.setting, v.part, v.ship, v.group) for v in result.violations}
    exactly = result.exactly.violations(result.case.settings.on_conflict == "support")
    if hidden := [v for v in exactly if (v.setting, v.part, v.ship, v.group) not in known]:
        yield Finding(
            "method-flatters",
            "equivalent-rate makes requirements look met that the exact method shows are"
            f" not: {listed((v.message for v in hidden), len(hidden), separator='; ')}.",
        )


def _about_the_search(result: Assessment) -> Iterator[Finding]:
    if result.solution is None:
        return
    if len(won := np.flatnonzero(result.underused)):
        names = listed(map(result.case.fleet.describe_part, won), len(won), shown=100)
        yield Finding(
            "support-won", f"The support floor won over the utilization floor for {names}."
        )
    if result.is_hopeless:
        yield no_chance.warning(result)
    if result.solution.proven or (result.is_hopeless and not result.stopped):
        return
    if not result.stopped and (steps := supply.in_strides(result.case)):
        yield Finding(
            "not-proven",
            f"{steps}. The plan meets every requirement, and one between the steps may be better,"
            " by the gap at most.",
            "minor",
        )
    else:
        ended = _ENDINGS[result.stopped]
        yield Finding(
            "not-proven",
            f"The search {ended}. This is the best plan so far, and is not proven optimal.",
        )
