"""Ships with equipments, against every plan of small ones, on scipy's distributions."""

from functools import reduce
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise_solvers.generation import pricing_equipment, searching
from sparewise_solvers.generation.fronts import Width
from tests.equipments import K, stated_support

FIGURE = {
    "cost-ratio": "cost_ratio",
    "min-cost": "spend",
    "min-weight": "weight",
    "min-volume": "volume",
    "max-support": "support",
    "min-shortage": "shortage",
    "min-run-outs": "run_outs",
}
LIMITS = {
    "min_support": "support",
    "groups.G": "group",
    "budget": "spend",
    "max_volume": "volume",
    "max_weight": "weight",
    "max_shortage": "shortage",
    "max_run_outs": "run_outs",
    "min_cost_ratio": "cost_ratio",
}


@pytest.fixture(autouse=True)
def _the_cores_do_the_work(monkeypatch):
    """With no neighbours, and a first core that is too small."""
    monkeypatch.setattr(searching, "FIRST_CORE", 2)
    monkeypatch.setattr(searching, "_NEIGHBOURS", 0)
    monkeypatch.setattr(pricing_equipment, "_NEIGHBOURS", Width(0, 1))


def small_ship(seed):
    """Two or three equipments and a loose part: at most nine stocks, of a few quantities each."""
    rng, kinds, rows = np.random.default_rng(seed), [], [("loose", "")]
    for at, members in enumerate([(3, 3), (4, 2), (2, 2, 1), (5, 1)][rng.integers(4)]):
        installed, needed = [(2, 1), (3, 2), (3, 1), (1, 1), (2, 2)][rng.integers(5)]
        spare = f"whole{at}" * (rng.random() < 0.5)
        kinds.append((f"E{at}", installed, needed, rng.choice(["cold", "hot"]), spare, ""))
        rows += [(f"p{at}{n}", f"E{at}") for n in range(members)] + [(spare, f"E{at}")] * bool(
            spare
        )
    columns = ["equipment", "installed", "needed", "standby", "spare", "one_of"]
    equipment = pd.DataFrame(kinds, columns=columns)
    if rng.random() < 0.35:
        equipment.loc[: rng.choice([1, 2]), "one_of"] = "either"
    parts, count = pd.DataFrame(rows, columns=["part", "equipment"]), len(rows)
    whole = parts["part"].str.startswith("whole")
    parts = parts.assign(
        rate=np.where(whole, rng.choice([0, 0.1], count), rng.uniform(0.05, 0.8, count).round(2)),
        cost=rng.choice([1, 2, 3.5, 7, 12, 30], count) * np.where(whole, 2, 1),
        volume=rng.integers(1, 9, count) * 1.0,
        weight=rng.uniform(1, 9, count).round(2),
        on_hand=rng.choice([0, 0, 0, 0, 1], count),
        pack=rng.choice([1, 1, 1, 1, 2], count),
        max_quantity=np.where(whole, 2, rng.choice([2, 3, 3], count)),
        group=np.where(parts["equipment"].isin(["E1", ""]), "G", "H"),
    )
    if rng.random() < 0.3:  # like parts, whose partial plans tie
        parts.loc[2, ["rate", "cost", "volume", "weight"]] = parts.loc[1]
    return parts, equipment


def _options(rows, kinds):
    """The sums of each option of those rows, which serve those equipments or none."""
    running = {k.equipment: k.needed if k.standby == "cold" else k.installed for k in kinds}
    means = [row.rate * running.get(row.equipment, 1) for row in rows]
    chances = [stats.poisson.pmf(K, mean) for mean in means]
    stocks = np.array(list(product(*(range(r.on_hand, r.max_quantity + 1, r.pack) for r in rows))))
    sums = {
        name: stocks @ [getattr(r, name) for r in rows] for name in ("cost", "volume", "weight")
    }
    used = np.column_stack([np.minimum(stocks[:, [i]], K) @ p for i, p in enumerate(chances)])
    sums["used"], sums["shortage"] = used @ [row.cost for row in rows], (means - used).sum(axis=1)
    sums["spend"] = sums["cost"] - sum(row.on_hand * row.cost for row in rows)
    sums["run_outs"] = stats.poisson.sf(stocks, means).sum(axis=1)
    fails = np.ones(len(stocks)) if kinds else sums["run_outs"]
    for kind in kinds:
        own = [
            i for i, r in enumerate(rows) if r.equipment == kind.equipment and r.part != kind.spare
        ]
        whole = [i for i, row in enumerate(rows) if row.part == kind.spare]
        mine, place = np.unique(stocks[:, own + whole], axis=0, return_inverse=True)
        shape = (kind.installed, kind.needed, kind.standby == "cold")
        rates, own_rate = [rows[i].rate for i in own], sum(rows[i].rate for i in whole)
        each = [
            stated_support(rates, n[: len(own)], *shape, n[len(own) :].sum(), own_rate)
            for n in mine
        ]
        fails = fails * (1 - np.array(each))[place.ravel()]
    sums["risk"] = -np.log1p(-fails)
    sums["group_risk"] = sums["risk"] * any(row.group == "G" for row in rows)
    return sums


def every_plan(parts, equipment):
    kinds, rows = list(equipment.itertuples()), list(parts.itertuples())
    functions = [[kind] for kind in kinds if not kind.one_of] + [[k for k in kinds if k.one_of]]
    each = [_options([row for row in rows if not row.equipment], [])]
    for team in filter(None, functions):
        each.append(_options([r for r in rows if r.equipment in [k.equipment for k in team]], team))
    plans = {name: reduce(np.add.outer, [one[name] for one in each]).ravel() for name in each[0]}
    ratio = np.full(len(plans["cost"]), np.inf)
    np.divide(plans["used"], plans["cost"], out=ratio, where=plans["cost"] > 0)
    supports = {"support": np.exp(-plans["risk"]), "group": np.exp(-plans["group_risk"])}
    return plans | supports | {"cost_ratio": ratio}


def _is_floor(setting):
    return setting.startswith(("min", "groups"))


def some_limits(seed, plans):
    """Around the figures of one plan, or now and then of several, which may conflict."""
    rng, limits = np.random.default_rng([seed, 1]), {}
    plan, several = rng.integers(len(plans["cost"])), rng.random() < 0.35
    for setting, figure in LIMITS.items():
        if setting in ("min_support", "budget") or rng.random() < 0.3:
            value = plans[figure][rng.integers(len(plans[figure])) if several else plan]
            if value < np.inf:
                limits[setting] = value * (1 - 1e-6) if _is_floor(setting) else value + 1e-6
    return limits


def check(seed):
    parts, equipment = small_ship(seed)
    objective, figure = list(FIGURE.items())[seed % len(FIGURE)]
    plans = every_plan(parts, equipment)
    limits = some_limits(seed, plans)
    within = [(plans[LIMITS[s]] - v) * (-1 if _is_floor(s) else 1) <= 0 for s, v in limits.items()]
    ship = sw.Scenario(parts=parts, equipment=equipment, mission=1, objective=objective, gap=0)
    if not (allowed := np.all(within, axis=0)).any():
        with pytest.raises(sw.InfeasibleError) as refusal:
            sw.solve(ship, **limits)
        for cause in (c for c in refusal.value.causes if c.attainable is not None):
            setting = "groups.G" if cause.setting == "groups" else cause.setting
            others = np.all([ok for s, ok in zip(limits, within, strict=True) if s != setting], 0)
            nearest = (np.max if _is_floor(setting) else np.min)(plans[LIMITS[setting]][others])
            assert cause.attainable == pytest.approx(nearest, rel=1e-3, abs=1e-9)
        return
    plan, values = sw.solve(ship, **limits), plans[figure][allowed]
    best = values.min() if objective.startswith("min") else values.max()
    assert plan.status == "optimal"
    if best == np.inf:
        assert plan.cost == 0
    else:
        assert getattr(plan, figure) == pytest.approx(best, rel=1e-8, abs=1e-9)
        assert plan.bound == pytest.approx(best, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("seed", range(21))
def test_plans_equal_brute_force(seed):
    check(seed)
