"""Seeded families of synthetic ships and fleets, with limits that bind."""

import numpy as np
import pandas as pd

import sparewise as sw

MISSION = 2160
FAMILIES = ("tight", "loose", "identical", "price-by-rate", "aged")
GROUPS = ("propulsion", "power", "steering", "sensors", "damage control")
_JOBS = 0.4  # the chance that a unit drawn is a job's last


def parts(count: int, seed: int, family: str = "tight") -> pd.DataFrame:
    """Half exponential, the rest gamma and Weibull. Most parts rarely fail."""
    rng = np.random.default_rng(seed)
    kind = rng.choice(["exponential", "gamma", "weibull"], count, p=[0.55, 0.15, 0.3])
    life = rng.lognormal(np.log(10_000), 1.6, count).clip(200).round()
    weight = rng.lognormal(1, 1.4, count)
    table = pd.DataFrame(
        {
            "part": [f"P{number:07d}" for number in range(count)],
            "installed": rng.choice([1, 1, 1, 2, 2, 4, 8], count),
            "duty": rng.choice([0.25, 0.5, 1.0, 1.0], count),
            "distribution": kind,
            "mtbf": life,
            "shape": np.where(kind == "exponential", np.nan, rng.uniform(0.8, 3.5, count).round(3)),
            "cost": (weight**0.4 * rng.lognormal(5.3, 1.25, count)).round(2) + 0.01,
            "volume": (weight**0.75 * rng.lognormal(-6.3, 0.6, count)).round(5) + 1e-5,
            "weight": weight.round(3) + 0.001,
        }
    )
    if family == "identical":
        kinds = table.sample(max(count // 50, 3), random_state=rng)
        table = kinds.sample(count, replace=True, random_state=rng).assign(
            part=table["part"].values
        )
    elif family == "price-by-rate":
        table["cost"] = (3e6 / life).round(2) + 1
    elif family == "aged":
        table["age"] = (life * rng.uniform(0, 0.9, count) * (rng.random(count) < 0.6)).round()
        limit = (life * rng.uniform(0.3, 1.2, count)).round()
        table["life_limit"] = np.where(rng.random(count) < 0.3, limit, np.nan)
    return table.reset_index(drop=True).round({"cost": 2, "volume": 5, "weight": 3})


def with_usage(stated: pd.DataFrame, months: int, seed: int) -> pd.DataFrame:
    """In place of their lives, monthly records of those lives' demand, in geometric batches."""
    rng, headers = np.random.default_rng(seed), pd.period_range("2021-01", periods=months, freq="M")
    monthly = (stated["installed"] * stated["duty"] * 730 / stated["mtbf"]).to_numpy()
    jobs = rng.poisson(monthly[:, None] * _JOBS, (len(stated), months))
    drawn = jobs + rng.poisson(rng.gamma(jobs) * (1 / _JOBS - 1))
    usage = pd.DataFrame(drawn, columns=headers.astype(str))
    return stated[["part", "cost", "volume", "weight"]].join(usage)


def _with_limits(scenario: sw.Scenario, slack: float) -> sw.Scenario:
    """Caps around a plan that weighs money, volume and weight alike, so all three pull."""
    table = scenario.parts
    blend = sum(table[name] / table[name].mean() for name in ("cost", "volume", "weight"))
    blended = scenario.replace(parts=table.assign(cost=blend), objective="min-cost", gap=2e-3)
    carried = sw.solve(blended).parts["quantity"]
    cost, volume, weight = (float(carried @ table[name]) for name in ("cost", "volume", "weight"))
    return scenario.replace(
        budget=cost * (1 + 2 * slack),
        max_volume=volume * (1 + slack),
        max_weight=weight * (1 + slack),
    )


def ship(count: int, seed: int, family: str = "tight", **settings: object) -> sw.Scenario:
    scenario = sw.Scenario(parts(count, seed, family), mission=MISSION, min_support=0.9)
    return _with_limits(scenario, 0.5 if family == "loose" else 0.005).replace(**settings)


def fleet_ships(ships: int, count: int, seed: int) -> list[dict[str, object]]:
    """Entries for `ships`: each has a support floor, five group floors, volume and weight."""
    entries = []
    for number in range(ships):
        rng = np.random.default_rng([seed, number])
        table = parts(count, int(rng.integers(2**31)))
        table["group"] = rng.choice([*GROUPS, "hotel"], count, p=[0.14] * 5 + [0.3])
        own = {
            "parts": table,
            "mission": float(rng.choice([1440, 2160, 2880])),
            "min_support": 0.9,
            "groups": {group: round(rng.uniform(0.984, 0.993), 4) for group in GROUPS},
        }
        capped = _with_limits(sw.Scenario(**own), 0.01)
        space = {"max_volume": capped.max_volume, "max_weight": capped.max_weight}
        entries.append({"name": f"Ship {number + 1}", **own, **space})
    return entries
