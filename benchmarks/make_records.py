"""Writes data/tender, with usage and lives. It is synthetic: python benchmarks/make_records.py

The usage does not follow our own model: each part's pace wanders, and its batches are lognormal.
"""

import numpy as np
import pandas as pd
from make_examples import catalogue, write

MONTHS = pd.period_range("2022-01", "2025-12", freq="M")
PARTS = 400
SCENARIO = """name = "Tender, 90 days, planned from its records (synthetic)"
parts = "parts.csv"
usage = "usage.csv"
lives = "lives.csv"
mission = "90 d"
min_support = 0.9
objective = "min-cost"
"""


def ledger(parts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A line for each job that drew on the store."""
    units = parts["installed"] * parts["duty"] * 730 / parts["mtbf"]
    pace = units.to_numpy() * rng.lognormal(0.3, 0.8, len(parts))
    wander = np.exp(np.cumsum(rng.normal(0, 0.08, (len(MONTHS), len(parts))), axis=0))
    jobs = rng.poisson(pace * wander)
    month, part = np.repeat(np.nonzero(jobs), jobs[jobs > 0], axis=1)
    typical = np.where(parts["cost"] < 200, parts["installed"], 1)[part]
    days = pd.to_timedelta(rng.integers(0, MONTHS.days_in_month[month]), unit="D")
    lines = {
        "date": MONTHS[month].to_timestamp() + days,
        "part": parts["part"].to_numpy()[part],
        "quantity": np.maximum(np.round(typical * rng.lognormal(0, 0.4, len(part))), 1).astype(int),
    }
    return pd.DataFrame(lines).sort_values(["date", "part"])


def lives(parts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Twenty units of each part, each watched until it failed or its time was up."""
    units = parts.loc[parts.index.repeat(20)]
    life = units["mtbf"] * rng.weibull(units["shape"])
    watched = units["mtbf"] * rng.uniform(0.3, 1.5, len(units))
    failed = np.where(life < watched, "yes", "no")
    time = np.minimum(life, watched).round().astype(int) + 1
    return pd.DataFrame({"part": units["part"], "time": time, "failed": failed})


if __name__ == "__main__":
    generator = np.random.default_rng(2027)
    truth = catalogue(generator).sample(PARTS, random_state=generator).sort_index()
    tracked = truth[truth["name"].str.contains("injector")]
    # Only the electronics come with a maker's figure.
    stated = truth["mtbf"].where(truth["name"].str.contains("card|module|display")).astype("Int64")
    columns = ["part", "name", "group", "installed", "duty", "mtbf", "cost", "volume", "weight"]
    tables = {
        "parts": truth.assign(mtbf=stated)[columns],
        "usage": ledger(truth.drop(tracked.index), generator),
        "lives": lives(tracked, generator),
    }
    write("tender", SCENARIO, tables)
