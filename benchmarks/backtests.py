"""Back-tests on three public histories: python benchmarks/backtests.py FOLDER

FOLDER holds raf.csv, auto.csv and carparts.csv, whose sources docs/validation.md gives.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sparewise_model.arrays import Ints, Ragged
from sparewise_model.demand import counts
from sparewise_model.demand.tables import from_counts
from sparewise_model.learning.usage import priors
from sparewise_model.learning.usage.kits import hull_gains
from sparewise_model.learning.usage.learning import MONTH, History
from sparewise_model.learning.usage.replay import (
    Model,
    Trial,
    Window,
    learned,
    origins,
    poisson,
    replay,
    score,
)

NAMES = ("raf", "auto", "carparts")
MONTHS = (3, 6, 12)


def read(path: Path) -> History:
    """A blank is 0, and a list without prices is stocked by units."""
    frame = pd.read_csv(path)
    used = frame.filter(regex=r"^([A-Z]{3}\d\d|\d{4}-\d\d)$").fillna(0).to_numpy(np.int64)
    unknown = np.full(len(frame), np.nan)
    price = frame["PRICE (£)"].to_numpy(float) if "PRICE (£)" in frame else unknown
    return History(used, MONTH, price, unknown, unknown)


def negative_binomial(past: History, rows: Ints, periods: int) -> Ragged:
    """The baseline: beta-binomial months and beta-geometric batches, matched in two moments."""
    y, n = past.counts, past.counts.shape[1]
    weight, h = 0.95 ** np.arange(n)[::-1], (y > 0).sum(axis=1).astype(float)
    busy, idle, a, b = (y > 0) @ weight, (y == 0) @ weight, h.copy(), y.sum(axis=1) - h
    for some in priors.price_classes(past.price):
        alpha, beta = priors.fitted(h[some], n - h[some], (0.5, 2.0))
        a0, b0 = priors.fitted(h[some], b[some], (2.0, 1.0))
        for column, prior in ((busy, alpha), (idle, beta), (a, a0), (b, b0)):
            column[some] += prior
    a, b = np.maximum(a, 3), b * np.maximum(3 / a, 1)
    s = busy + idle
    p = busy / s
    k1 = periods * p
    k2 = k1**2 + k1 * (1 - p) * (s + periods) / (s + 1)
    e1 = b / (a - 1)
    e2 = e1 * (b + 1) / (a - 2)
    mean = k1 * (1 + e1)
    variance = k1 * (e1 + e2) + k2 * (1 + 2 * e1 + e2) - mean**2
    return counts.poisson(mean[rows], (np.sqrt(np.maximum(variance - mean, 0)) / mean)[rows])


def lasted(windows: list[Window], what: str) -> str:
    return f"{score(0, [getattr(window, what) for window in windows]).achieved:.1%}"


def cost(windows: list[Window], what: str) -> float:
    return float(np.mean([getattr(window, what).cost for window in windows]))


def costs_to_last(history: History, months: int, model: Model, share: float) -> list[float]:
    """What the whole list costs once the promise is raised until `share` of its parts lasted.

    First with one promise for every part; then as a min-cost plan does, cheap parts deepest.
    """
    price, rows = history.price, np.arange(len(history.price))
    tails = np.concatenate([np.linspace(0.12, 0.04, 9), 10.0 ** -np.arange(2, 16)])
    worths = 10.0 ** np.arange(2, 12, 0.25)  # of a unit of risk, in money
    found = []
    for origin in origins(history.counts.shape[1], months, Trial.windows):
        past = replace(history, counts=history.counts[:, :origin])
        drawn = history.counts[:, origin : origin + months].sum(axis=1)
        tables = from_counts(model(past, rows, months))
        gain = hull_gains(tables) / tables.each(np.maximum(price, 0.01))
        alike = [tables.fewest(np.full(len(rows), tail)) for tail in tails]
        cheapest = [tables.count(gain > 1 / worth) for worth in worths]
        found.append([((drawn <= q).mean(), price @ q) for q in alike + cheapest])
    curves = np.split(np.mean(found, axis=0), [len(tails)])
    return [float(np.interp(share, *curve.T, left=np.nan, right=np.nan)) for curve in curves]


def compare_promises(histories: dict[str, History]) -> None:
    print("| history | months | windows | kits of 20 | baseline | Poisson | cost over baseline's"
          " | kits of 100 | parts at 95% | parts at 99% |")  # fmt: skip
    print("|---" * 10 + "|")
    for name, history in histories.items():
        for months in MONTHS:
            ours, baseline, plain = (
                replay(history, months, Trial(), model)
                for model in (learned, negative_binomial, poisson)
            )
            large = replay(history, months, Trial(kit=100, kits=200, part_support=0.99))
            kits = [lasted(windows, "kits") for windows in (ours, baseline, plain)]
            ratio = f"{cost(ours, 'kits') / cost(baseline, 'kits'):.2f}"
            rest = lasted(large, "kits"), lasted(ours, "parts"), lasted(large, "parts")
            print("|", " | ".join(map(str, (name, months, len(ours), *kits, ratio, *rest))), "|")


def compare_costs(raf: History) -> None:
    print("\n| RAF, for 95% of parts to last | months | sparewise | baseline | Poisson | ratio |")
    print("|---" * 6 + "|")
    for months in MONTHS[:2]:
        models = (learned, negative_binomial, poisson)
        by_model = [costs_to_last(raf, months, model, 0.95) for model in models]
        for way, *costs in zip(("One promise for all", "At least cost"), *by_model, strict=True):
            shown = " | ".join(f"£{each / 1e6:.2f}M" for each in costs)
            print(f"| {way} | {months} | {shown} | {costs[0] / costs[2]:.2f} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    records = {name: read(Path(sys.argv[1]) / f"{name}.csv") for name in NAMES}
    compare_promises(records)
    compare_costs(records["raf"])
