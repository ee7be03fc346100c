"""A fleet with a depot: the time against none, and the plan against METRIC's."""

import tempfile
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

import families
import numpy as np
import pandas as pd
import solving
from measuring import Line, process, timed
from scipy import stats
from slow import measure

import sparewise as sw

AVAILABILITY, SHIP_TIME, SISTERS = 0.95, 240, 6
_ASKED = {"supply": "continuous", "objective": "min-cost", "min_availability": AVAILABILITY}
_DEPOT = {"ship_time": SHIP_TIME}


def _parts(count: int, seed: int = 1) -> pd.DataFrame:
    """With constant rates, which METRIC assumes, and lead times of one to six months."""
    table = families.parts(count, seed).drop(columns=["distribution", "shape"])
    return table.assign(lead_time=np.random.default_rng(0).choice([720, 1440, 2160, 4320], count))


def _small_fleet(seed: int) -> sw.Scenario:
    rng = np.random.default_rng(seed)
    table = _parts(rng.choice([10, 20, 30, 50]), seed)
    ships = [
        {"name": f"Class {at}", "count": int(rng.choice([1, 1, 2, 4])), "parts": own}
        for at in range(rng.integers(2, 5))
        for own in [table.assign(duty=table["duty"] * rng.choice([0.5, 0.7, 1]))]
    ]
    return sw.Scenario(ships=ships, depot=_DEPOT, **_ASKED)


def small(quick: bool) -> Iterator[Line]:
    """One dear unit is a large share of the cost, so the prices alone leave a wide gap."""
    cases = {
        f"{objective}, seed {seed}": _small_fleet(seed).replace(objective=objective)
        for seed in range(1, 4 if quick else 31)
        for objective in ("min-cost", "cost-ratio")
    }
    yield measure("10 to 50 parts on 2 to 4 entries with a depot", cases, solving.unit(), 50)


def speed(quick: bool) -> Iterator[Line]:
    count, rng = 1000 if quick else 5000, np.random.default_rng(2)
    table, settings = _parts(count), _ASKED | {"gap": 1e-3}
    text = "".join(f"{name} = {value!r}\n" for name, value in settings.items())
    with tempfile.TemporaryDirectory() as name:
        for at, sisters in enumerate((1, 2, 3, 1)):
            own = table.assign(duty=table["duty"] * rng.uniform(0.4, 1, count))
            own.to_csv(Path(name, f"{at}.csv"), index=False)
            text += f'[[ships]]\nname = "Class {at}"\ncount = {sisters}\nparts = "{at}.csv"\n'
        (path := Path(name, "fleet.toml")).write_text(text)
        command = ("-m", "sparewise", "solve", path, "--out", Path(name, "plan.csv"))
        plain, _, _ = process(*command, repeats=2)
        whole, memory, output = process(*command, f"--depot=ship_time={SHIP_TIME}", repeats=2)
        fleet = sw.load(path)
        alone, _ = timed(lambda: sw.solve(fleet), 3)
        supplied = fleet.replace(depot=_DEPOT)
        seconds, plan = timed(lambda: sw.solve(supplied), 2)
    yield Line(
        f"Four entries of {count:,} parts with a depot, to 1e-3 ({seconds:.1f} s), against none",
        f"{seconds / alone:.0f}× the time",
        "10×",
        plan.status == "optimal" and seconds <= 10 * alone,
    )
    yield Line(
        f"The same as a command ({whole:.1f} s)",
        f"{whole / plain:.1f}× the time, {memory:.1f} GB",
        "20×, 4 GB",
        "\nOptimal" in output and whole <= 20 * plain and memory <= 4,
    )


def _backorders(mean: np.ndarray, stock: np.ndarray) -> np.ndarray:
    return mean * stats.poisson.sf(stock - 1, mean) - stock * stats.poisson.sf(stock, mean)


def _curve(rate: float, lead_time: float) -> np.ndarray:
    """METRIC for one part: rows of all units, -ln availability, units ashore and units aboard.

    It takes a ship's units away to be Poisson, with the depot's mean delay added to the ship time.
    Only the lower convex hull is kept, as marginal analysis needs.
    """
    on_order, most = SISTERS * rate * lead_time, rate * (SHIP_TIME + lead_time)
    ashore, aboard = (np.arange(stats.poisson.isf(1e-9, mean) + 1) for mean in (on_order, most))
    away = rate * SHIP_TIME + _backorders(on_order, ashore[:, None]) / SISTERS
    down = -np.log(stats.poisson.cdf(aboard, away).clip(1e-300))
    ashore, aboard = np.broadcast_arrays(ashore[:, None], aboard)
    rows = np.stack([ashore + SISTERS * aboard, down, ashore, aboard]).reshape(4, -1).T
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    rows = rows[np.append(True, rows[1:, 1] < np.minimum.accumulate(rows[:-1, 1]))]
    hull = [0]
    while len(later := rows[hull[-1] + 1 :] - rows[hull[-1]]):
        hull.append(hull[-1] + 1 + int(np.argmin(later[:, 1] / later[:, 0])))
    return rows[hull]


class _Marginal:
    """Marginal analysis: the steps along all parts' curves, by gain for the money."""

    def __init__(self, table: pd.DataFrame) -> None:
        rate = table["installed"] * table["duty"] / table["mtbf"]
        self._names, self._curves = table["part"], list(map(_curve, rate, table["lead_time"]))
        units, down = np.vstack([np.diff(curve[:, :2], axis=0) for curve in self._curves]).T
        part = np.repeat(np.arange(len(table)), [len(curve) - 1 for curve in self._curves])
        order = np.argsort(down / (units * table["cost"].to_numpy()[part]), kind="stable")
        self._part = part[order]
        start = sum(curve[0, 1] for curve in self._curves)
        self.promised = np.exp(-start - np.append(0, np.cumsum(down[order])))  # by number of steps

    def stock(self, steps: int) -> dict[tuple[str, str], int]:
        taken = np.bincount(self._part[:steps], minlength=len(self._curves))
        return {
            (store, name): int(curve[at, column])
            for name, curve, at in zip(self._names, self._curves, taken, strict=True)
            for store, column in (("depot", 2), ("Class", 3))
        }


def metric(quick: bool) -> Iterator[Line]:
    """Every plan is judged by the exact figures."""
    table = _parts(200 if quick else 1000)
    ships = [{"name": "Class", "count": SISTERS, "parts": table}]
    fleet, marginal = sw.Scenario(ships=ships, depot=_DEPOT, **_ASKED), _Marginal(table)

    def judged(steps: int) -> sw.Evaluation:
        return sw.evaluate(fleet, marginal.stock(steps))

    steps = int(np.searchsorted(marginal.promised, AVAILABILITY))
    ours, theirs = sw.solve(fleet), judged(steps)
    yield Line(
        f"Availability delivered on {SISTERS} sisters of {len(table):,} parts, for {AVAILABILITY}",
        f"{ours.availability:.4f}; METRIC promises {marginal.promised[steps]:.4f} and delivers"
        f" {theirs.availability:.4f}",
        f"{AVAILABILITY}",
        ours.status == "optimal" and ours.availability >= AVAILABILITY * (1 - 1e-12),
    )
    enough = bisect_left(
        range(len(marginal.promised)), AVAILABILITY, key=lambda steps: judged(steps).availability
    )
    same = sw.solve(fleet, min_availability=theirs.availability)
    for what, baseline, plan in (
        (f"carried on until it delivers {AVAILABILITY}", judged(enough), ours),
        (f"at the {theirs.availability:.4f} that it delivers", theirs, same),
    ):
        yield Line(
            f"The cost of METRIC's plan, {what}, against ours ({plan.spend:,.0f})",
            f"{baseline.spend / plan.spend - 1:+.2%}",
            "no less",
            baseline.spend >= plan.bound,
        )
