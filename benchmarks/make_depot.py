"""Writes data/squadron, a fleet with a depot. It is synthetic: python benchmarks/make_depot.py"""

import numpy as np
import pandas as pd
from make_examples import catalogue, write

PARTS, OF_THE_TENDER = 300, 180
SCENARIO = """name = "Squadron with a depot (synthetic)"
supply = "continuous"
objective = "min-cost"
min_availability = 0.95  # each ship's
gap = 1e-3

[depot]
ship_time = "7 d"

[[ships]]
name = "Patrol ship"
count = 6
parts = "patrol.csv"

[[ships]]
name = "Tender"
parts = "tender.csv"
"""


def supplied(parts: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Dear parts take longer to come, and the crew can repair some of the machinery."""
    days = np.round(25 * parts["cost"] ** 0.2 * rng.lognormal(0, 0.3, len(parts)), -1)
    repaired = parts["name"].str.contains("motor$|actuator|valve")
    listed = parts[["part", "name", "group", "installed", "duty", "mtbf", "cost", "volume"]]
    return listed.rename(columns={"mtbf": "mtbf (h)"}).assign(
        **{
            "lead_time (d)": days.astype(int),
            "repair_share": np.where(repaired, 0.5, np.nan),
            "repair_time (d)": pd.Series(4, parts.index, "Int64").where(repaired),
            "mttr (h)": np.where(parts["weight"] > 5, 3, 0.5),
        }
    )


if __name__ == "__main__":
    generator = np.random.default_rng(2028)
    patrol = supplied(catalogue(generator).sample(PARTS, random_state=generator), generator)
    tender = patrol.sample(OF_THE_TENDER, random_state=generator)
    tender["duty"] = (0.7 * tender["duty"]).round(3)
    write("squadron", SCENARIO, {"patrol": patrol.sort_index(), "tender": tender.sort_index()})
