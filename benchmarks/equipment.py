"""Ships whose parts belong to equipments, most of them with standbys. All are synthetic."""

from collections.abc import Iterator

import make_equipment
import solving
from measuring import Line, timed
from slow import Variants, measure

import sparewise as sw

_TARGET = 100  # units, for 3,000 parts
_GROWTH = 15  # times the time, for ten times as many


def _ship(count: int, each: int, seed: int) -> sw.Scenario:
    tables = make_equipment.generated(count, each, seed)
    return sw.Scenario(**tables, mission="120 d", min_support=0.95, objective="min-cost")


def _variants(ship: sw.Scenario) -> Variants:
    """The cap on volume is halfway from the cheapest plan's to the least."""
    cheapest, smallest = (sw.solve(ship, gap=0.01, objective=o) for o in ("min-cost", "min-volume"))
    volume = (cheapest.volume + smallest.volume) / 2
    return {
        "min-cost": ship,
        "cost-ratio": ship.replace(objective="cost-ratio", max_volume=volume),
        "max-support": ship.replace(
            objective="max-support", min_support=None, budget=cheapest.spend
        ),
    }


def speed(quick: bool) -> Iterator[Line]:
    unit, seeds = solving.unit(), (1,) if quick else range(1, 6)
    for count, each in ((100, 30), (10, 30), (3, 10)):
        cases = {
            f"{name}, seed {seed}": case
            for seed in seeds
            for name, case in _variants(_ship(count, each, seed)).items()
        }
        yield measure(f"{count * each:,} parts in {count} equipments", cases, unit, _TARGET)
    if not quick:
        small, large = _ship(100, 30, 1), _ship(1000, 30, 1)
        (base, _), (seconds, plan) = (
            timed(lambda: sw.solve(small), 2),
            timed(lambda: sw.solve(large)),
        )
        yield Line(
            f"30,000 parts in 1,000 equipments ({seconds:.0f} s), against 3,000 in 100",
            f"{seconds / base:.1f}× the time",
            "about 10×",
            plan.status == "optimal" and seconds <= _GROWTH * base,
        )
