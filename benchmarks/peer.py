"""Against RePyability 0.15, whose answers must agree with ours."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
from measuring import Line, timed

import sparewise as sw

MISSION = 2160.0


def _weibull_parts(count: int, typical_scale: float, spread: float) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "part": [f"P{number}" for number in range(count)],
            "distribution": "weibull",
            "shape": rng.uniform(0.8, 3.5, count),
            "scale": rng.lognormal(np.log(typical_scale), spread, count).clip(200),
            "cost": rng.lognormal(5.5, 1, count).round(),
        }
    )


def _in_series(parts: pd.DataFrame) -> tuple[list[tuple[str, str]], dict[str, object]]:
    from surpyval import Weibull

    lives = {p.part: Weibull.from_params([p.scale, p.shape]) for p in parts.itertuples()}
    return list(pairwise(["source", *lives, "sink"])), lives


def tables(quick: bool) -> Iterator[Line]:
    from repyability import RepairableRBD

    parts = _weibull_parts(10_000, 10_000, 1.6)
    scenario = sw.Scenario(parts, mission=MISSION)
    seconds, ours = timed(lambda: sw.tables(scenario), 3)
    sample = parts.head(50 if quick else 200)
    edges, lives = _in_series(sample)
    units = {
        name: {"reliability": life, "repairability": "instant"} for name, life in lives.items()
    }
    system = RepairableRBD(edges, units)
    slow, theirs = timed(lambda: system.spares_demand(MISSION), 2)
    apart = 0.0
    for name, support in ours[ours["part"].isin(sample["part"])].groupby("part")["support"]:
        pairs = zip(support, np.cumsum(theirs[name].probabilities), strict=False)
        apart = max(apart, *(abs(one - other) for one, other in pairs))
    ratio = slow / len(sample) / (seconds / len(parts))
    yield Line(
        f"Tables of 10,000 Weibull parts ({seconds:.2f} s), against RePyability, per part",
        f"{ratio:.0f}× faster; they agree to {apart:.0e}",
        "50×",
        ratio >= 50 and apart < 1e-4,
    )


def kit(quick: bool) -> Iterator[Line]:
    from repyability import NonRepairableRBD

    parts = _weibull_parts(10 if quick else 30, 2000, 0.6)
    budget = 2.5 * parts["cost"].sum()
    scenario = sw.Scenario(parts, mission=MISSION, objective="max-support", budget=budget, gap=0)
    seconds, plan = timed(lambda: sw.solve(scenario), 3)
    system, costs = NonRepairableRBD(*_in_series(parts)), parts.set_index("part")["cost"].to_dict()
    # Its quantities and its budget include the installed unit.
    slow, theirs = timed(
        lambda: system.allocate_redundancy(
            costs, budget=budget + parts["cost"].sum(), t=MISSION, strategy="cold"
        )
    )
    judged = sw.evaluate(scenario, [theirs.units[name] - 1 for name in parts["part"]])
    apart, loss = abs(theirs.reliability - judged.support), plan.support - judged.support
    yield Line(
        f"The best kit of {len(parts)} Weibull parts ({seconds:.2f} s), against RePyability",
        f"{slow / seconds:.0f}× faster; its kit is {loss:.0e} less safe, and we agree on that kit's"
        f" support to {apart:.0e}",
        "100×",
        (quick or slow >= 100 * seconds) and apart < 1e-4 and -1e-9 <= loss < 1e-4,
    )
