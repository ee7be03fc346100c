"""Plans from synthetic life records, judged under the true lives that the records came from."""

import numpy as np
import pandas as pd
import pytest

import sparewise as sw

MISSION, KIT = 2000, 10


def kit(seed):
    rng = np.random.default_rng(seed)
    columns = {
        "part": [f"P{number}" for number in range(KIT)],
        "distribution": "weibull",
        "shape": rng.uniform(0.8, 3.5, KIT),
        "scale": 2 * MISSION * rng.lognormal(0, 0.5, KIT),
        "installed": rng.integers(1, 9, KIT),
        "cost": rng.integers(10, 500, KIT),
    }
    return rng, pd.DataFrame(columns)


def watched(rng, true, failures, units):
    """Each part's units run from new until that many have failed."""
    shape, scale = (true[[name]].to_numpy() for name in ("shape", "scale"))
    lives = np.sort(scale * rng.weibull(shape, (KIT, units)))
    columns = {
        "part": true["part"].repeat(units).to_numpy(),
        "time": np.minimum(lives, lives[:, [failures - 1]]).ravel(),
        "failed": np.tile(np.arange(units) < failures, KIT),
    }
    return pd.DataFrame(columns)


def delivered(true, known, **records):
    scenario = sw.Scenario(known, mission=MISSION, min_support=0.9, objective="min-cost", **records)
    stock = sw.solve(scenario).parts[["part", "quantity"]]
    return sw.evaluate(sw.Scenario(true, mission=MISSION), stock)


@pytest.mark.parametrize("failures", [3, 5, 10])
def test_kits_keep_their_promise_on_few_failures(failures):
    supports = [
        delivered(
            true, true[["part", "installed", "cost"]], lives=watched(rng, true, failures, 20)
        ).support
        for rng, true in map(kit, range(6))
    ]
    assert np.mean(supports) >= 0.88


def test_ample_records_overrule_a_wrong_stated_life():
    rng, true = kit(0)
    hopeful = true.assign(scale=3 * true["scale"])
    assert delivered(true, hopeful).support < 0.5
    assert delivered(true, hopeful, lives=watched(rng, true, 500, 1000)).support >= 0.88


def test_a_stated_life_protects_a_part_with_few_records():
    _, true = kit(0)
    few = true[["part"]].assign(time=MISSION / 10, failed=False, count=2)
    both = delivered(true, true, lives=few)
    assert both.support >= 0.9
    assert both.cost < delivered(true, true[["part", "installed", "cost"]], lives=few).cost / 2
