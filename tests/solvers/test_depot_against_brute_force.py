"""Continuous supply and a depot, against every plan of small fleets, on scipy's distributions."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sparewise as sw
from sparewise_model.optimisation import echelons
from sparewise_solvers.bounding import beam_search
from sparewise_solvers.generation import level_tree, searching
from sparewise_solvers.search import Clock, OutOfTime

K = np.arange(60)
SHIP_TIME = 100
MOST_ASHORE = 14  # demand is low enough for no best plan to need more
FIGURE = {
    "cost-ratio": "cost_ratio",
    "min-cost": "spend",
    "min-weight": "weight",
    "min-volume": "volume",
    "max-support": "support",
    "min-shortage": "shortage",
    "max-availability": "availability",
}
SHIP_LIMITS = ("min_availability", "min_fill_rate", "max_delay", "min_support", "max_volume")


def small_fleet(seed):
    """Two parts on one or two entries, and the settings that do not limit a plan."""
    rng = np.random.default_rng(seed)

    def some(*values):
        return rng.choice(values, 2)

    common = pd.DataFrame(
        {
            "part": ["a", "b"],
            "cost": some(1.0, 3, 7.5, 20, 20, 0),
            "volume": some(1.0, 2, 5),
            "weight": some(1.0, 3, 4),
            "lead_time": some(300, 800),
            "pack": some(1, 1, 2, 3, 4),
            "depot_on_hand": some(0, 0, 0, 1),
        }
    )
    common.loc[0, "cost"] += 1
    settings = {"supply": "continuous", "redundancy": "hot"}
    if rng.random() < 0.3:
        settings["essential"] = ["A"]
    if rng.random() < 0.8:
        settings["depot"] = {"ship_time": SHIP_TIME}
    ships = []
    for name in ["X", "Y"][: rng.choice([1, 2, 2])]:
        table = common.assign(
            mtbf=rng.uniform(3000, 12000, 2).round(),
            installed=2,
            needed=some(2, 2, 1),
            repair_share=some(0, 0, 0.4, 1),
            repair_time=some(50, 400),
            mttr=some(0, 20),
            on_hand=some(0, 0, 0, 1),
            max_quantity=some(2, 3, 3),
            min_support=some(0, 0, 0, 0.9, 0.995),
            min_utilization=some(0, 0, 0, 0, 0.05),
            criticality=["A", rng.choice(["A", "B"])],
        )
        lacks_one = name == "Y" and rng.random() < 0.3
        ships.append(
            {"name": name, "count": int(rng.integers(1, 4)), "parts": table[: 2 - lacks_one]}
        )
    return ships, settings


def stocks(aboard, most, pack):
    """The maxima that may be chosen, each with its order quantity."""
    if aboard and most < pack - 1:
        return [(most, most + 1)]
    return [(n, min(pack, n + 1)) for n in range(aboard, most + 1) if n == 0 or n >= pack - 1]


def with_cycle(chance, order):
    return np.convolve(chance, np.ones(order) / order)[: len(K)]


def away(row, ordered, stock, order):
    """P(X = k), if the fleet orders at that rate from a depot with that stock, or None."""
    rate, share = row.installed / row.mtbf, row.repair_share
    delivery = row.lead_time if stock is None else SHIP_TIME
    own = stats.poisson.pmf(K, rate * (share * row.repair_time + (1 - share) * delivery))
    if stock is None or not ordered:
        return own
    mine = stats.binom.pmf(K[:, None], np.maximum(K - stock, 0), rate * (1 - share) / ordered)
    return np.convolve(
        own, mine @ with_cycle(stats.poisson.pmf(K, ordered * row.lead_time), order)
    )[: len(K)]


def aboard(ship, row, singly, essential, pack):
    """The sums of each quantity that the row's own floors allow."""
    rate, margin, name = row.installed / row.mtbf, row.installed - row.needed, ship["name"]
    counts, sisters = row.criticality in essential, ship["count"]
    for n, order in stocks(row.on_hand, row.max_quantity, pack if row.repair_share < 1 else 1):
        chance = with_cycle(singly, order)
        support, used = chance[: n + margin + 1].sum(), chance @ np.minimum(K, n)
        if support < row.min_support or (n > row.on_hand and used / n < row.min_utilization):
            continue
        short = np.maximum(K - n, 0)
        up = chance[short <= margin] @ stats.poisson.cdf(
            margin - short[short <= margin], rate * row.mttr
        )
        own = {
            "risk": -np.log(support) * counts,
            "run_outs": (1 - support) * counts,
            "down": -np.log(up) * counts,
            "shortage": chance @ short * counts,
            "unfilled": rate * chance[n:].sum() * counts,
            "rate": rate * counts,
            "volume": n * row.volume,
            "weight": n * row.weight,
            "cost": n * row.cost,
            "spend": (n - row.on_hand) * row.cost,
            "used": used * row.cost,
        }
        yield {(name, key): value for key, value in own.items()} | {
            (None, key): value * sisters for key, value in own.items()
        }


def ashore(row, ordered, stock, order):
    used = with_cycle(stats.poisson.pmf(K, ordered * row.lead_time), order) @ np.minimum(K, stock)
    return (
        stock,
        order,
        {
            (None, "cost"): stock * row.cost,
            (None, "spend"): (stock - row.depot_on_hand) * row.cost,
            (None, "used"): used * row.cost,
            (None, "depot.budget"): (stock - row.depot_on_hand) * row.cost,
            (None, "depot.max_volume"): stock * row.volume,
        },
    )


def every_plan(ships, settings):
    """{(ship or None, figure or setting): its value in each plan}. None if a part has no option."""
    parts = []
    for part in "ab":
        rows = [(s, r) for s in ships for r in s["parts"].itertuples() if r.part == part]
        ordered = sum(s["count"] * r.installed / r.mtbf * (1 - r.repair_share) for s, r in rows)
        row = rows[0][1]
        held = stocks(row.depot_on_hand, MOST_ASHORE, row.pack if ordered else 1)
        levels = [ashore(row, ordered, *each) for each in held]
        options = []
        for stock, order, sums in levels if "depot" in settings else [(None, 1, {})]:
            essential = settings.get("essential", "AB")
            pack = row.pack if stock is None else 1
            lists = [aboard(s, r, away(r, ordered, stock, order), essential, pack) for s, r in rows]
            for each in product([sums], *lists):
                keys = {key for store in each for key in store}
                options.append({key: sum(store.get(key, 0) for store in each) for key in keys})
        if not options:
            return None
        parts.append({key: np.array([option[key] for option in options]) for key in options[0]})
    sizes = [len(part[None, "cost"]) for part in parts]
    plans = {
        key: np.add.outer(
            *(p.get(key, np.zeros(n)) for p, n in zip(parts, sizes, strict=True))
        ).ravel()
        for key in {*parts[0], *parts[1]}
    }
    for name in (ship["name"] for ship in ships):
        plans[name, "min_availability"] = np.exp(-plans[name, "down"])
        plans[name, "min_support"] = np.exp(-plans[name, "risk"])
        plans[name, "min_fill_rate"] = 1 - plans[name, "unfilled"] / plans[name, "rate"]
        plans[name, "max_delay"] = plans[name, "shortage"] / plans[name, "rate"]
        plans[name, "max_run_outs"] = plans[name, "run_outs"]
        plans[name, "max_volume"] = plans[name, "volume"]
    cost = plans[None, "cost"]
    ratio = np.divide(plans[None, "used"], cost, out=np.full(len(cost), np.inf), where=cost > 0)
    return plans | {
        (None, "cost_ratio"): ratio,
        (None, "min_cost_ratio"): ratio,
        (None, "budget"): plans[None, "spend"],
        (None, "support"): np.exp(-plans[None, "risk"]),
        (None, "availability"): np.exp(-plans[None, "down"] / sum(s["count"] for s in ships)),
    }


def some_limits(seed, ships, settings, plans, always):
    """Around the figures of one plan, or now and then of several, which may conflict."""
    rng = np.random.default_rng([seed, 1])
    keys = [(ship["name"], setting) for ship in ships for setting in SHIP_LIMITS]
    keys += [(None, "min_cost_ratio")]
    keys += [(None, "depot.budget"), (None, "depot.max_volume")] * ("depot" in settings)
    modest = np.flatnonzero(plans.get((None, "depot.budget"), 0) <= 0.6 * plans[None, "budget"])
    limits, plan, several = {}, rng.choice(modest) if len(modest) else 0, rng.random() < 0.5
    sure = [(ship["name"], setting) for ship in ships for setting in always]
    for key in [(None, "budget"), *sure, *(key for key in keys if rng.random() < 0.3)]:
        value = plans[key][rng.integers(len(plans[key])) if several else plan]
        eased = value * (1 - 1e-5) if key[1].startswith("min") else value * (1 + 1e-5) + 1e-5
        if eased < np.inf:
            limits[key] = float(eased) if eased > 1e-9 else 0.0
    return limits


def scenario(ships, settings, limits):
    ships, settings = [dict(ship) for ship in ships], dict(settings)
    for (name, setting), value in limits.items():
        if setting.startswith("depot."):
            settings["depot"] = settings["depot"] | {setting.removeprefix("depot."): value}
        else:
            next((ship for ship in ships if ship["name"] == name), settings)[setting] = value
    return sw.Scenario(ships=ships, gap=0, **settings)


def within(plans, limits):
    signs = {key: -1 if key[1].startswith("min") else 1 for key in limits}
    return np.all([signs[k] * (plans[k] - v) <= 1e-12 for k, v in limits.items()], axis=0)


def check(seed, aim=None, always=()):
    ships, settings = small_fleet(seed)
    objective, figure = aim or list(FIGURE.items())[seed % len(FIGURE)]
    settings["objective"] = objective
    if (plans := every_plan(ships, settings)) is None:
        with pytest.raises(sw.InfeasibleError):
            sw.solve(scenario(ships, settings, {(None, "budget"): 1e6, ("X", "min_support"): 0.1}))
        return "no option"
    limits = some_limits(seed, ships, settings, plans, always)
    if (objective.startswith("min") and objective != "min-shortage") or objective == "cost-ratio":
        limits.setdefault(("X", "min_availability"), 0.01)  # these need some floor
    if not (allowed := within(plans, limits)).any():
        with pytest.raises(sw.InfeasibleError) as refusal:
            sw.solve(scenario(ships, settings, limits))
        for cause in (c for c in refusal.value.causes if c.attainable is not None):
            if "alone" not in cause.message:
                eased = limits | {(cause.ship, cause.setting): cause.attainable}
                assert sw.solve(scenario(ships, settings, eased)).status == "optimal"
        return "no plan"
    plan, values = sw.solve(scenario(ships, settings, limits)), plans[None, figure][allowed]
    best = values.min() if objective.startswith("min") else values.max()
    assert plan.status == "optimal"
    if best == np.inf:
        assert plan.cost == 0
        return "free"
    assert getattr(plan, figure) == pytest.approx(best, rel=1e-7, abs=1e-8)
    assert plan.bound == pytest.approx(best, rel=1e-7, abs=1e-8)
    return "plan"


@pytest.mark.parametrize("seed", range(56))
def test_plans_equal_brute_force(seed):
    check(seed)


@pytest.mark.parametrize(
    ("depot", "base", "backorders"),
    [
        (0, 0, 3.508768),
        (2, 0, 1.924018),
        (1, 1, 0.607830),
        (2, 1, 0.361544),
        (3, 1, 0.226067),
        (2, 2, 0.053076),
    ],
)
def test_sherbrookes_five_bases(depot, base, backorders):
    """His inputs, as the R package xmetric has them, and the exact model's values."""
    row = {"part": "a", "rate": "23.2 per y", "lead_time": "0.02531 y", "cost": 1}
    parts = pd.DataFrame([row | {"repair_share": 0.2, "repair_time": "0.01 y"}])
    bases = sw.Scenario(
        ships=[{"name": "B", "count": 5, "parts": parts}],
        supply="continuous",
        depot={"ship_time": "0.01 y"},
    )
    found = sw.evaluate(bases, {("B", "a"): base, ("depot", "a"): depot})
    assert found.shortage == pytest.approx(backorders, abs=1e-6)


def larger_fleet(count, **settings):
    rng = np.random.default_rng(count)
    parts = pd.DataFrame({"part": [f"P{at}" for at in range(count)], "lead_time": 1500})
    parts["cost"] = rng.lognormal(4, 1, count).round(2)
    ships = [
        {"name": name, "count": 2, "parts": parts.assign(mtbf=rng.uniform(2e3, 2e4, count))}
        for name in "XY"
    ]
    common = {"supply": "continuous", "depot": {"ship_time": SHIP_TIME}, "min_availability": 0.9}
    return sw.Scenario(ships=ships, objective="min-cost", **common, **settings)


def trees_alone(monkeypatch, *beams):
    """With no plan to start from, no MILP to end with, and few prices."""
    monkeypatch.setattr(beam_search, "BEAMS", beams)
    monkeypatch.setattr(level_tree, "_NEWEST", 1)
    monkeypatch.setattr(searching._Solver, "_pick", lambda *_: None)
    monkeypatch.setattr(searching._Solver, "_by_cores", lambda *_: -np.inf)


@pytest.mark.parametrize("seed", [*range(100, 119), 2014, 2131])  # with floors on the cost ratio
def test_trees_alone_equal_brute_force(seed, monkeypatch):
    trees_alone(monkeypatch, 1, 10_000)
    check(seed)


@pytest.mark.parametrize("objective", ["min-cost", "cost-ratio"])
def test_trees_alone_prove_the_optimum_of_the_milps(objective, monkeypatch):
    fleet = larger_fleet(7, gap=0).replace(objective=objective)
    monkeypatch.setattr(beam_search, "BEAMS", ())
    best = sw.solve(fleet).value
    trees_alone(monkeypatch, 1, 4, 4096)
    plan, sign = sw.solve(fleet), 1 if objective == "min-cost" else -1
    assert plan.status == "optimal"
    assert plan.value == pytest.approx(best, rel=1e-8)
    assert (sign * (plan.history["bound"] - best) <= 1e-8 * best).all()


def test_prices_from_a_sample_change_no_proof(monkeypatch):
    fleet = larger_fleet(400, gap=1e-3)
    plain = sw.solve(fleet)
    monkeypatch.setattr(echelons, "_MANY_OPTIONS", 0)
    sampled = sw.solve(fleet)
    assert plain.status == sampled.status == "optimal"
    assert max(plain.bound, sampled.bound) <= min(plain.spend, sampled.spend)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, OutOfTime])
def test_a_search_that_is_cut_short_claims_no_more_than_it_proved(monkeypatch, stop):
    fleet, calls, last = larger_fleet(4, gap=0), 0, np.inf

    def counted(clock):
        nonlocal calls
        if (calls := calls + 1) >= last:
            raise stop

    monkeypatch.setattr(Clock, "check", counted)
    best, plans = sw.solve(fleet).spend, 0
    for last in np.linspace(1, calls, 7).astype(int):  # noqa: B007
        calls = 0
        try:
            plan = sw.solve(fleet)
        except (KeyboardInterrupt, sw.TimeLimitError):
            continue
        plans += 1
        assert plan.bound <= best * (1 + 1e-9) <= plan.spend * (1 + 2e-9)
        assert plan.status == "feasible" or plan.spend == pytest.approx(best)
    assert plans
