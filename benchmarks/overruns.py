"""How far a solve runs past its time limit, on inputs whose work would take much longer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import families
import numpy as np
import pandas as pd
from measuring import Line, timed

import sparewise as sw
from sparewise.formats.display import summary_of

_LIMITS = (0.5, 1.0, 2.0)  # seconds
_MOST_OVERRUN = 1.0  # or a tenth of the limit, if that is more
_VOYAGE = {"mission": 2160, "min_support": 0.9, "objective": "min-cost"}
_SUPPLY = {"supply": "continuous", "min_availability": 0.9, "objective": "min-cost"}

Settings = dict[str, Any]


def _fitted(count: int) -> Settings:
    rng, table = np.random.default_rng(1), families.parts(count, 1)[["part", "installed", "cost"]]
    names = np.repeat(table["part"].to_numpy(), 8)
    time, failed = 9000 * rng.weibull(2, len(names)) + 1, rng.integers(2, size=len(names))
    lives = pd.DataFrame({"part": names, "time": time, "failed": failed})
    return _VOYAGE | {"parts": table, "lives": lives}


def _used(count: int) -> Settings:
    rng, months = np.random.default_rng(1), pd.period_range("2023-01", periods=24, freq="M")
    drawn = rng.negative_binomial(0.3, rng.uniform(0.02, 0.9, (count, 1)), (count, len(months)))
    usage = pd.DataFrame(drawn, columns=months.astype(str))
    return _VOYAGE | {"parts": families.parts(count, 1)[["part", "cost"]].join(usage)}


def _constant(count: int, **columns: object) -> pd.DataFrame:
    return families.parts(count, 1).drop(columns=["distribution", "shape"]).assign(**columns)


def _consumed(count: int) -> Settings:
    return _VOYAGE | {"parts": _constant(count, installed=400)}


def _standbys(count: int) -> Settings:
    return _VOYAGE | {"parts": _constant(count, installed=300, needed=100), "redundancy": "hot"}


def _supplied(count: int) -> Settings:
    parts = _constant(count, installed=200, needed=150, lead_time=4320, mttr=500)
    return _SUPPLY | {"parts": parts, "redundancy": "hot"}


def _with_depot(count: int) -> Settings:
    ships = [{"name": "Class", "count": 6, "parts": _constant(count, lead_time=2160)}]
    return _SUPPLY | {"ships": ships, "depot": {"ship_time": 240}}


_CASES: dict[str, tuple[Callable[[int], Settings], int]] = {
    "fitted lives": (_fitted, 20_000),
    "usage by month": (_used, 100_000),
    "long tables": (_consumed, 100_000),
    "hot standbys": (_standbys, 50_000),
    "continuous supply": (_supplied, 50_000),
    "a depot": (_with_depot, 20_000),
}


def _solve(scenario: sw.Scenario, limit: float) -> None:
    with suppress(sw.TimeLimitError):
        summary_of(sw.solve(scenario, time_limit=limit))  # with its back-test and gains


def _load_and_solve(settings: Settings, limit: float) -> None:
    with suppress(sw.TimeLimitError):
        summary_of(sw.solve(sw.Scenario(**settings, time_limit=limit)))


def overruns(quick: bool) -> Iterator[Line]:
    """Reading is outside the limit, so its time is taken off."""
    for name, (make, count) in _CASES.items():
        settings = make(count)
        if make in (_fitted, _used):  # these learn as they are read
            reading, _ = timed(partial(_load_and_solve, settings, 1e-9), 2)
            work = partial(_load_and_solve, settings)
        else:
            reading, work = 0.0, partial(_solve, sw.Scenario(**settings))
        limits = _LIMITS[1:2] if quick else _LIMITS
        worst = max(timed(partial(work, limit))[0] - reading - limit for limit in limits)
        yield Line(
            f"Past a time limit of up to {max(limits):g} s: {count:,} parts with {name}",
            f"{max(worst, 0):.2f} s",
            f"{_MOST_OVERRUN:g} s",
            worst <= _MOST_OVERRUN,
        )
