"""Writes data/cutter, with classes and standbys. It is synthetic: python benchmarks/make_classes.py

Each part of a machine is one row, with a unit in each of the machines installed.
"""

import numpy as np
import pandas as pd
from make_examples import catalogue, write

# Each machine: class, installed, needed, standby.
EQUIPMENT = {
    "Main diesel": ("Vital", 2, 2, ""),
    "Gearbox": ("Vital", 2, 2, ""),
    "Lube oil pump": ("Vital", 2, 1, "cold"),
    "Sea water pump": ("Vital", 3, 2, "cold"),
    "Diesel generator": ("Vital", 3, 2, "cold"),
    "Switchboard": ("Vital", 1, 1, ""),
    "Steering gear": ("Vital", 2, 1, "cold"),
    "Fire pump": ("Vital", 3, 1, "cold"),
    "Navigation radar": ("Vital", 2, 1, "hot"),
    "Gyro compass": ("Vital", 2, 1, "hot"),
    "Fuel purifier": ("Essential", 2, 1, "cold"),
    "Search radar": ("Essential", 1, 1, ""),
    "HF radio": ("Essential", 2, 1, "hot"),
    "Air compressor": ("Essential", 2, 1, "cold"),
    "Desalinator": ("Essential", 1, 1, ""),
    "Boat davit": ("Essential", 1, 1, ""),
    "Stabiliser": ("Desirable", 2, 2, ""),
    "Autopilot": ("Desirable", 1, 1, ""),
    "Satellite terminal": ("Desirable", 1, 1, ""),
    "Chiller": ("Desirable", 1, 1, ""),
    "Ventilation": ("Desirable", 4, 4, ""),
    "Laundry": ("Desirable", 1, 1, ""),
}
SCENARIO = """name = "Cutter, 60 days, with classes and standbys (synthetic)"
parts = "parts.csv"
mission = "60 d"
objective = "min-cost"
min_support = 0.95
essential = ["Vital", "Essential"]
redundancy = "cold"

[criticality]
Vital = 0.98
Desirable = 0.5
"""

if __name__ == "__main__":
    parts = catalogue(np.random.default_rng(2028))
    parts = parts[parts["name"].str.contains(" fwd,")].drop(columns=["installed", "pack"])
    machines = pd.DataFrame.from_dict(
        EQUIPMENT, orient="index", columns=["criticality", "installed", "needed", "standby"]
    )
    parts = parts.assign(
        machine=parts["name"].str.partition(" fwd,")[0], name=parts["name"].str.replace(" fwd", "")
    ).join(machines, on="machine", how="inner")
    first = ["part", "name", "group", *machines]
    write("cutter", SCENARIO, {"parts": parts[first].join(parts.drop(columns=[*first, "machine"]))})
