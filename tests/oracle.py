"""Small random fleets, and their optima by brute force over scipy's distributions.

Nothing here uses sparewise, so it checks reading, tables, options and solver together.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

MISSION = 1000.0
OBJECTIVES = {
    "cost-ratio": ("cost_ratio", -1),
    "min-cost": ("spend", 1),
    "min-weight": ("weight", 1),
    "min-volume": ("volume", 1),
    "max-support": ("risk", 1),
    "min-shortage": ("shortage", 1),
}
CAPS = {"budget": "spend", "max_volume": "volume", "max_weight": "weight"}
SUMS = ("cost", "used", "spend", "volume", "weight", "risk", "shortage")


def random_parts(rng, count, extras):
    prices = [
        np.round(rng.uniform(1, 100, count), 2),
        10.0 ** rng.uniform(-4, 10, count),
        rng.choice([0.0, 0.1, 0.2, 5.0], count),
        np.full(count, 10.0 ** rng.integers(-4, 10)),
    ]
    parts = pd.DataFrame(
        {
            "part": [f"P{n}" for n in range(count)],
            "rate": rng.choice([0.02, 0.3, 0.3, 1.0, 2.5, rng.uniform(0, 3)], count) / MISSION,
            "cost": prices[rng.integers(len(prices))],
            "volume": np.round(rng.uniform(0, 1, count), 1),
            "weight": rng.lognormal(0, 2, count),
            "min_quantity": rng.choice([0, 0, 0, 1], count),
            "max_quantity": rng.integers(3, 7, count),
            "min_support": rng.choice([0, 0, 0, 0.5], count),
            "min_utilization": rng.choice([0] * 7 + [0.2], count),
        }
    )
    if extras:
        parts["on_hand"] = rng.choice([0, 0, 1, 2, 7], count)
        parts["pack"] = rng.choice([1, 1, 2, 3], count)
        parts["group"] = rng.choice(["a", "b"], count)
        again = parts.sample(rng.integers(0, 3), replace=True, random_state=rng)
        again = again.assign(rate=0.4 / MISSION, group=rng.choice(["a", "b"], len(again)))
        parts = pd.concat([parts, again], ignore_index=True)
    return parts


def options(rows, mission):
    """A line for each quantity that one part may carry."""
    part, demand = rows.iloc[0], stats.poisson(rows["rate"].sum() * mission)
    aboard, pack = part.get("on_hand", 0), part.get("pack", 1)
    lines = []
    for n in range(aboard, max(part["max_quantity"], aboard) + 1, pack):
        used = demand.sf(np.arange(n)).sum()
        if n > aboard and used < part["min_utilization"] * n:
            continue
        if n >= part["min_quantity"] and demand.cdf(n) >= part["min_support"]:
            price, short = part["cost"], demand.sf(np.arange(n, 80)).sum()
            sizes = n * part["volume"], n * part["weight"]
            risk = -np.log1p(-demand.sf(n))
            lines.append((n * price, used * price, (n - aboard) * price, *sizes, risk, short))
    return np.array(lines).reshape(-1, len(SUMS))


def schemes(parts, mission):
    """The totals of every scheme of one ship, with each group's risk."""
    stocks = [rows for _, rows in parts.groupby("part", sort=False)]
    each = [options(rows, mission) for rows in stocks]
    picks = np.array(list(itertools.product(*map(range, map(len, each)))), dtype=int)
    taken = np.array([lines[picks[:, at]] for at, lines in enumerate(each)]) if len(picks) else None
    if taken is None:
        return pd.DataFrame(columns=[*SUMS, "a", "b"], dtype=float)
    totals = pd.DataFrame(taken.sum(axis=0), columns=SUMS)
    for group in "ab":
        inside = [group in rows.get("group", pd.Series()).tolist() for rows in stocks]
        totals[group] = taken[inside, :, SUMS.index("risk")].sum(axis=0)
    return totals.assign(**service(taken.swapaxes(0, 1), parts["rate"].sum() * mission))


def service(taken, demand):
    """From the sums by (scheme, part that counts), and the demand on those parts."""
    risk, shortage = (taken[:, :, SUMS.index(name)] for name in ("risk", "shortage"))
    return {
        "run_outs": -np.expm1(-risk).sum(axis=1),
        "fill_rate": 1 - shortage.sum(axis=1) / (demand or 1),
        "counted": taken.shape[1],
    }


def within(totals, settings):
    ok = np.ones(len(totals), dtype=bool)
    for setting, measure in (CAPS | {"max_shortage": "shortage"}).items():
        ok &= totals[measure] <= settings.get(setting, np.inf) * (1 + 1e-12)
    floors = {"risk": settings.get("min_support", 0), **settings.get("groups", {})}
    for measure, floor in floors.items():
        ok &= np.exp(-totals[measure]) >= floor * (1 - 1e-12)
    return totals[ok & (totals["used"] >= settings.get("min_cost_ratio", 0) * totals["cost"])]


def random_limits(rng, totals, parts):
    """Set around a random scheme, so that they bind, are hit exactly, or just fail."""
    if totals.empty:
        return {}
    near = totals.iloc[rng.integers(len(totals))]
    limits = {}
    for setting, measure in CAPS.items():
        if rng.random() < 0.6:
            limits[setting] = near[measure] * rng.choice([1, 1, 1 - 1e-9, 1.1, 1.5, 0.8])
    if rng.random() < 0.8:
        limits["min_support"] = float(
            np.exp(-near["risk"] * rng.choice([1.01, 1.3, 3, 0.9]) - 1e-6)
        )
    if rng.random() < 0.25:
        limits["max_shortage"] = near["shortage"] * rng.uniform(0.9, 2) + 1e-6
    if rng.random() < 0.25 and near["cost"]:
        limits["min_cost_ratio"] = min(near["used"] / near["cost"] * rng.uniform(0.8, 1.1), 1)
    groups = [g for g in sorted(set(parts.get("group", []))) if rng.random() < 0.6]
    return limits | {"groups": {g: float(np.exp(-near[g] * 1.1 - 1e-6)) for g in groups}}


@dataclass
class Known:
    settings: dict
    best: float | None  # None if there is no plan, and NaN for the ratio of a plan that is free

    @classmethod
    def of(cls, settings, feasible):
        measure, sign = OBJECTIVES[settings["objective"]]
        if feasible.empty:
            return cls(settings, None)
        if measure == "cost_ratio":
            free = (feasible["cost"] == 0).any()
            return cls(settings, np.nan if free else (feasible["used"] / feasible["cost"]).max())
        return cls(settings, sign * feasible[measure].min())


def _common(seed):
    objective = list(OBJECTIVES)[seed % len(OBJECTIVES)]
    return {"mission": MISSION, "objective": objective, "gap": 0, "min_part_support": 0.0}


def ship(seed, extras=False):
    rng = np.random.default_rng(seed)
    parts = random_parts(rng, rng.integers(1, 7), extras)
    totals = schemes(parts, MISSION)
    settings = {"parts": parts, **_common(seed), **random_limits(rng, totals, parts)}
    return Known.of(settings, within(totals, settings))


def fleet(seed):
    rng = np.random.default_rng(seed)
    ships, whole = [], pd.DataFrame(np.zeros((1, len(SUMS))), columns=SUMS)
    count = rng.integers(2, 4)
    for name in range(count):
        parts = random_parts(rng, rng.integers(1, 7 - count), extras=True)
        entry = {"name": f"S{name}", "parts": parts, "count": int(rng.integers(1, 4))}
        entry["mission"] = MISSION * rng.choice([0.5, 1, 1.5])
        totals = schemes(parts, entry["mission"])
        limits = random_limits(rng, totals, parts)
        if len(within(totals, limits)) or rng.random() < 0.2:
            entry |= limits
        own = within(totals, entry)[list(SUMS)].to_numpy() * entry["count"]
        sums = whole.to_numpy()[:, None] + own
        whole = pd.DataFrame(sums.reshape(-1, len(SUMS)), columns=SUMS)
        ships.append(entry)
    limits = random_limits(rng, whole, pd.DataFrame())
    shared = {name: limits[name] for name in ("budget", "min_cost_ratio") if name in limits}
    return Known.of({"ships": ships, **_common(seed), **shared}, within(whole, shared))
