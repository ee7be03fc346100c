"""Plans with classes and standbys, against brute force on a Markov chain's supports."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests import markov, oracle
from tests.oracle import MISSION, SUMS, Known
from tests.solvers.test_against_brute_force import check

RISK, SHORTAGE = SUMS.index("risk"), SUMS.index("shortage")


def random_ship(rng, count):
    parts = oracle.random_parts(rng, count, extras=True)
    installed = rng.integers(1, 4, len(parts))
    parts = parts.assign(
        rate=parts["rate"] / installed,
        installed=installed,
        needed=rng.integers(1, installed + 1),
        standby=rng.choice(["cold", "hot"], len(parts)),
        criticality=rng.choice(list("ABC"), len(parts)),
    )
    present = rng.permutation(sorted(set(parts["criticality"]))).tolist()
    floors = zip(present, rng.permutation([0.3, 0.6, 0.85]).tolist(), strict=False)
    return {
        "parts": parts,
        "redundancy": "cold",
        "criticality": dict(list(floors)[: rng.integers(1, 4)]),
        "essential": rng.permutation(present).tolist()[: rng.integers(0, 3)],
    }


def options(rows, mission):
    """A line for each quantity that one part may carry."""
    part, most = rows[0], max(rows[0]["max_quantity"], rows[0]["on_hand"])
    demand = sum(markov.running(row) * row["rate"] for row in rows) * mission
    beyond, support = stats.poisson.sf(np.arange(80), demand), markov.supports(rows, most, mission)
    lines = []
    for n in range(part["on_hand"], most + 1, part["pack"]):
        used, bought, price = beyond[:n].sum(), n - part["on_hand"], part["cost"]
        if bought and used < part["min_utilization"] * n:
            continue
        if n >= part["min_quantity"] and support[n] >= part["min_support"]:
            money = n * price, used * price, bought * price
            sizes = n * part["volume"], n * part["weight"]
            lines.append((*money, *sizes, max(-np.log(support[n]), 0), beyond[n:].sum()))
    return np.array(lines).reshape(-1, len(SUMS))


def schemes(ship, mission):
    """The totals of the schemes that meet the floors of the classes, with each group's risk."""
    essential, floors = ship["essential"], ship["criticality"]
    stocks = [rows.to_dict("records") for _, rows in ship["parts"].groupby("part", sort=False)]
    order = [*essential, *sorted(floors, key=floors.get, reverse=True), *"ABC"]
    classes = np.array([min((r["criticality"] for r in rows), key=order.index) for rows in stocks])
    each = [options(rows, mission) for rows in stocks]
    taken = np.array(list(itertools.product(*each))).reshape(-1, len(stocks), len(SUMS))
    for name, floor in floors.items():
        taken = taken[taken[:, classes == name, RISK].sum(axis=1) <= -np.log(floor)]
    totals = pd.DataFrame(taken.sum(axis=1), columns=SUMS)
    kit = np.isin(classes, essential or classes)
    totals[["risk", "shortage"]] = taken[:, kit][:, :, [RISK, SHORTAGE]].sum(axis=1)
    for group in "ab":
        inside = [any(row["group"] == group for row in rows) for rows in stocks]
        totals[group] = taken[:, inside, RISK].sum(axis=1)
    rates = np.array([sum(markov.running(row) * row["rate"] for row in rows) for rows in stocks])
    return totals.assign(**oracle.service(taken[:, kit], rates[kit].sum() * mission))


def common(seed):
    objective = list(oracle.OBJECTIVES)[seed % len(oracle.OBJECTIVES)]
    return {"mission": MISSION, "objective": objective, "gap": 0, "min_part_support": 0.0}


def known_ship(seed):
    rng = np.random.default_rng(seed)
    ship = random_ship(rng, rng.integers(2, 7))
    totals = schemes(ship, MISSION)
    settings = ship | common(seed) | oracle.random_limits(rng, totals, ship["parts"])
    if oracle.within(totals, settings).empty:  # once more, so that most ships have a plan
        settings = ship | common(seed) | oracle.random_limits(rng, totals, ship["parts"])
    return Known.of(settings, oracle.within(totals, settings))


def known_fleet(seed):
    rng = np.random.default_rng(seed)
    ships, whole = [], np.zeros((1, len(SUMS)))
    for name in "XY":
        ship = random_ship(rng, rng.integers(2, 5))
        ship |= {"name": name, "count": int(rng.integers(1, 4))}
        ship["mission"] = MISSION * rng.choice([0.5, 1])
        totals = schemes(ship, ship["mission"])
        limits = oracle.random_limits(rng, totals, ship["parts"])
        if len(oracle.within(totals, limits)):
            ship |= limits
        own = oracle.within(totals, ship)[list(SUMS)].to_numpy() * ship["count"]
        whole = (whole[:, None] + own).reshape(-1, len(SUMS))
        ships.append(ship)
    whole = pd.DataFrame(whole, columns=SUMS)
    limits = oracle.random_limits(rng, whole, pd.DataFrame())
    shared = {name: limits[name] for name in ("budget", "min_cost_ratio") if name in limits}
    return Known.of({"ships": ships, **common(seed), **shared}, oracle.within(whole, shared))


@pytest.mark.parametrize("seed", range(48))
def test_a_ship(seed):
    check(known_ship(seed))


@pytest.mark.parametrize("seed", range(1000, 1018))
def test_a_fleet(seed):
    check(known_fleet(seed))


@pytest.mark.parametrize("objective", oracle.OBJECTIVES)
def test_a_ship_of_the_fleet_with_no_essential_part(objective):
    rng = np.random.default_rng(5)
    entries, own = [], []
    for name, classes in (("X", list("ABA")), ("Y", list("BBB"))):
        parts = random_ship(rng, 3)["parts"].head(3)
        parts = parts.assign(criticality=classes, on_hand=0, pack=1, min_utilization=0)
        entries.append({"name": name, "parts": parts})
        settings = {"essential": ["A"], "criticality": {"B": 0.6}, "min_support": 0.9}
        totals = oracle.within(schemes({"parts": parts, **settings}, MISSION), settings)
        own.append(totals[list(SUMS)].to_numpy())
    whole = pd.DataFrame((own[0][:, None] + own[1]).reshape(-1, len(SUMS)), columns=SUMS)
    budget = {"budget": whole["spend"].median()}
    settings |= common(0) | budget | {"ships": entries, "redundancy": "cold"}
    known = Known.of(settings | {"objective": objective}, oracle.within(whole, budget))
    assert known.best is not None
    check(known)


@pytest.mark.parametrize("solver", ["textbook", "enumeration"])
@pytest.mark.parametrize("seed", range(2000, 2006))
def test_the_other_solvers(seed, solver):
    check(known_ship(seed), solver=solver)
