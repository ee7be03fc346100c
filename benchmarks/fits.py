"""Fits of single units' lives, and the plans made from them.

    python benchmarks/fits.py [RECORDS]

RECORDS is a folder whose lives/ holds the five published data sets that docs/lives.md names. The
peers come with the `benchmarks` extra. All other records here are synthetic.
"""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Line, hardware

import sparewise as sw
from sparewise.fitting import fit

PUBLISHED = {
    "shockabsorber": ("weibull", {"shape": 3.160470, "scale": 27_718.72}),
    "bearingcage": ("weibull", {"shape": 2.035319, "scale": 11_792.18}),
    "fan": ("weibull", {"shape": 1.058446, "scale": 26_296.85}),
    "circuit_breaker": ("weibull", {"shape": 3.726746, "scale": 81.1473}),
    "heatexchanger": ("lognormal", {"mu": 3.737567, "sigma": 1.696286}),
}
MISSION = 2000.0
WATCHED = 20  # units of each part
KIT, KITS = 20, 60
PROMISE = {"mission": MISSION, "min_support": 0.9, "objective": "min-cost"}


def true_parts(rng: np.random.Generator, count: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "part": [f"P{number}" for number in range(count)],
            "distribution": "weibull",
            "shape": rng.uniform(0.8, 3.5, count),
            "scale": MISSION * rng.lognormal(np.log(2), 0.5, count),
            "installed": rng.integers(1, 9, count),
            "cost": rng.lognormal(5.5, 1, count).round() + 1,
        }
    )


def records(
    rng: np.random.Generator, parts: pd.DataFrame, failures: int, units: int
) -> pd.DataFrame:
    """Of each part, `units` are watched from new until `failures` of them have failed."""
    shape, scale = (parts[[name]].to_numpy() for name in ("shape", "scale"))
    lives = np.sort(scale * rng.weibull(shape, (len(parts), units)))
    return pd.DataFrame(
        {
            "part": parts["part"].repeat(units).to_numpy(),
            "time": np.minimum(lives, lives[:, [failures - 1]]).ravel(),
            "failed": np.tile(np.arange(units) < failures, len(parts)),
        }
    )


def outcome(true: pd.DataFrame, known: pd.DataFrame, **settings: object) -> tuple[float, float]:
    """The true support, and the cost, of the plan made from what is known."""
    plan = sw.solve(sw.Scenario(known, **PROMISE, **settings))
    actual = sw.evaluate(sw.Scenario(true, mission=MISSION), plan.parts[["part", "quantity"]])
    return actual.support, actual.cost


def published(folder: Path) -> Iterator[Line]:
    for name, (distribution, expected) in PUBLISHED.items():
        found = fit(folder / "lives" / f"{name}.csv", distribution).iloc[0]
        apart = max(abs(found[key] / value - 1) for key, value in expected.items())
        yield Line(f"The published fit of {name}", f"met to {apart:.0e}", "1e-5", apart < 1e-5)


def _processor_time(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def speed() -> Iterator[Line]:
    import surpyval
    from relife.lifetime_models import Weibull

    rng, count, sample = np.random.default_rng(1), 10_000, 100
    lives = records(rng, true_parts(rng, count), 10, WATCHED)
    shapes = fit(lives)["shape"][:sample]
    columns = (lives[name].to_numpy().reshape(count, -1)[:sample] for name in ("time", "failed"))
    each = list(zip(*columns, strict=True))
    peers = {
        "relife": lambda: [Weibull().fit(t, event=e).get_params()[0] for t, e in each],
        "surpyval": lambda: [surpyval.Weibull.fit(t, c=1 - e).params[1] for t, e in each],
    }
    for name, peer in peers.items():
        apart = np.median(np.abs(np.array(peer()) / shapes - 1))
        times = [(_processor_time(lambda: fit(lives)), _processor_time(peer)) for _ in range(3)]
        ours, theirs = np.min(times, axis=0)
        ratio = theirs / sample / (ours / count)
        yield Line(
            f"Fitting {count:,} parts of {WATCHED} units ({ours:.2f} s), against {name}, per part",
            f"{ratio:.0f}× faster; shapes typically agree to {apart:.0e}",
            "100×",
            ratio >= 100,
        )


def intervals() -> Iterator[Line]:
    rng = np.random.default_rng(2)
    true = true_parts(rng, 10_000)
    for failures in (3, 10, 50):
        fits = fit(records(rng, true, failures, max(WATCHED, 2 * failures)))
        held = (
            true[n].between(fits[f"{n}_low"], fits[f"{n}_high"]).mean() for n in ("shape", "scale")
        )
        work = f"95% intervals that hold the true shape, and scale, with {failures} failures"
        yield Line(work, ", ".join(f"{share:.0%}" for share in held))


def promises() -> Iterator[Line]:
    for failures in (3, 5, 10):
        rng, found = np.random.default_rng(failures), []
        for _ in range(KITS):
            true = true_parts(rng, KIT)
            lives, bare = records(rng, true, failures, WATCHED), true[["part", "installed", "cost"]]
            fitted = true.assign(**fit(lives)[["shape", "scale"]])
            found.append(
                [outcome(true, bare, lives=lives), outcome(true, fitted), outcome(true, true)]
            )
        (support, cost), (plain, _), (_, least) = np.mean(found, axis=0)
        yield Line(
            f"Kits of {KIT} promised 90%, from {failures} failures a part",
            f"{support:.1%}, at {cost / least:.1f}× the cost with the lives known;"
            f" {plain:.0%} on the fitted values alone",
            "88%",
            support >= 0.88,
        )


def stated_lives() -> Iterator[Line]:
    rng, wrong, right = np.random.default_rng(4), [], []
    for _ in range(KITS // 3):
        true = true_parts(rng, KIT)
        hopeful = true.assign(scale=3 * true["scale"])
        ample = records(rng, true, 100, 200)
        wrong.append([outcome(true, hopeful, lives=ample), outcome(true, hopeful)])
        # Two units of each part have run for a tenth of the mission, and neither has failed.
        few = true[["part"]].assign(time=MISSION / 10, failed=False, count=2)
        bare = true[["part", "installed", "cost"]]
        right.append([outcome(true, true, lives=few), outcome(true, bare, lives=few)])
    (both, _), (stated, _) = np.mean(wrong, axis=0)
    work = "Stated lives three times too long, and 100 failures a part"
    yield Line(work, f"{both:.1%}; {stated:.0%} on the stated lives alone", "88%", both >= 0.88)
    (both, cost), (_, alone) = np.mean(right, axis=0)
    work = "True stated lives, and two young units a part that have not failed"
    found = f"{both:.1%}, at {cost / alone:.0%} of the cost on those records alone"
    yield Line(work, found, "88%", both >= 0.88 and cost < alone)


def main() -> int:
    print(f"{hardware()}\n\n| work | found | target |\n|---|---|---|")
    met = True
    real = [published(Path(folder)) for folder in sys.argv[1:]]
    for lines in (*real, speed(), intervals(), promises(), stated_lives()):
        for line in lines:
            print(line, flush=True)
            met &= line.met
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
